//! Decides the verdict of one program.

mod canonical;
mod decide;
mod describe;
mod explain;
mod infer;
mod options;
mod outcome;
mod proof;
mod prove;
mod refute;
mod replay;
mod samples;
mod shrink;
#[cfg(test)]
mod tests;
mod tree;
mod vacuity;
mod vocabulary;

#[cfg(test)]
pub use decide::proves;
pub use decide::{verify, verify_in_stages};
pub use options::{EncodingChoice, Options};
pub use outcome::*;
pub use proof::*;
#[cfg(test)]
pub use {replay::admits, samples::inputs, vocabulary::Vocabulary};
