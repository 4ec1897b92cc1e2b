//! GP 2's lists, strings and integers in the weakest theory that serves.

mod decode;
mod operations;
mod theory;

pub use operations::{Labels, Value};
pub use theory::{Lists, Needs, Theory};
