//! Compares the prover with the interpreter on random programs, formulas and graphs. See docs/testing.md.

mod calculus;
mod formulas;
mod generate;
mod harness;
mod hints;
mod judge;
mod parts;
mod plausible;
mod witnessed;
