//! Decides the verdict of one program.

mod options;
mod outcome;
mod proof;
mod replay;

pub use options::{EncodingChoice, Options};
pub use outcome::*;
pub use proof::*;
