//! The calculus of Wulandari and Plump.
