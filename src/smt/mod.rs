//! Obligations to Z3, and models back to graphs. No other module names `z3`.

mod clock;
mod context;
mod datum;
mod encode;
mod expr;
mod label;
mod oracle;
#[cfg(test)]
mod pinned;
mod question;
mod script;
mod search;
mod session;
mod solver;
mod version;

pub use clock::Clock;
pub use context::{in_batches, isolated};
pub use encode::{Axioms, Bounds, Burden, Guessing};
pub use oracle::LabelOracle;
#[cfg(test)]
pub use pinned::{bounded_truth, refutes_on};
pub use question::{Premise, Question, Staging};
pub use script::Script;
pub use search::{Model, Move, Search};
pub use session::Session;
pub use solver::{Answer, Effort, OUT_OF_TIME};
pub use version::{distrust_of_sequences, version};
