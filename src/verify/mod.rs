//! Runs the search, and makes the outcome from what the kernel and the interpreter certify.

mod decide;
mod explain;
mod false_clauses;
mod obligations;
mod progress;
#[cfg(test)]
mod tests;
mod tree;
mod vacuity;
mod weakness;

pub use crate::outcome::*;
pub use crate::search::{EncodingChoice, Options};
pub use decide::{verify, verify_and_tell};
