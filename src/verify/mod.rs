//! Runs the search, and makes the outcome from what the kernel and the interpreter certify.

mod decide;
mod explain;
mod false_clauses;
mod induct_clauses;
mod obligations;
mod parts;
mod progress;
#[cfg(test)]
mod tests;
mod time;
mod timing;
mod tree;
mod vacuity;
mod weakness;

pub use crate::outcome::*;
pub use crate::search::{EncodingChoice, Options, Storing};
pub use parts::{verify, verify_and_tell};
pub use time::plans_for_runs;
