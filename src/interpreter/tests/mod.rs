//! Tests of the interpreter through its interface.

mod formulas;
mod recorded;
mod runs;
