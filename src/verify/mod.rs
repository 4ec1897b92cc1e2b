//! Runs the search, and makes the outcome from what the kernel and the interpreter certify.

mod decide;
mod explain;
mod obligations;
mod tree;
mod vacuity;
mod watch;

pub use crate::outcome::*;
pub use crate::search::{EncodingChoice, Options};
pub use decide::{verify, verify_in_stages};
pub use watch::watched;
