//! Decides the verdict of one program.

mod options;
mod outcome;
mod proof;
mod replay;
mod samples;
mod shrink;
mod vocabulary;

pub use options::{EncodingChoice, Options};
pub use outcome::*;
pub use proof::*;
#[cfg(test)]
pub use {replay::admits, samples::inputs, vocabulary::Vocabulary};
