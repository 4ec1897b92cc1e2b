//! An automatic prover for GP 2 graph programs.

#![warn(missing_docs)]
#![allow(dead_code, unused_imports)]

mod calculus;
pub mod cli;
#[cfg(test)]
mod comparison;
mod graph;
mod interpreter;
mod logic;
mod lsp;
mod program;
mod report;
mod smt;
mod source;
mod syntax;
mod verify;
mod worker;

#[cfg(fuzzing)]
pub use program::fuzzing::read_everything;
