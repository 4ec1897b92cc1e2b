//! Checks what the kernel tells the solver on every small graph, with no solver.

mod runs;
mod schemas;
mod search;
mod structure;
