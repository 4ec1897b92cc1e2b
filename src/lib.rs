//! An automatic prover for GP 2 graph programs.
//!
//! ```
//! let program = "
//!     //@ requires forall x: node (mark(x) = none and not root(x))
//!     //@ ensures forall x: node (mark(x) = red)
//!     Main = paint!
//!     paint(a: list) [ (n1, a) | ] => [ (n1, a # red) | ] interface = {n1}";
//! let answer = gpprove::verify("paint.gp2", program.as_bytes());
//! assert_eq!(answer.verdict(), gpprove::Verdict::Verified);
//! ```

#![warn(missing_docs)]

mod api;
mod budgets;
mod calculus;
pub mod cli;
#[cfg(test)]
mod comparison;
mod graph;
mod interpreter;
mod kernel;
mod logic;
mod lsp;
mod oracle;
mod order;
mod outcome;
mod program;
mod report;
mod search;
mod smt;
mod source;
mod syntax;
mod verify;
mod work;
mod worker;

pub use api::{Answer, verify};
#[cfg(fuzzing)]
pub use program::fuzzing::read_everything;
pub use verify::Verdict;
