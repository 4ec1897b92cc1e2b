//! GP 2's lists, strings and integers in one of the solver's theories.
//!
//! In each theory every GP 2 value is one value of the solver, and each operation here agrees with GP 2's on those.
//! An operation that the theory cannot express is an error. Only the solver's strings have values that GP 2 lacks.

mod operations;
mod theory;

pub use operations::{Labels, Middle, Value};
pub use theory::{
    DIVISIBILITY, Divisibility, ListFunctions, Lists, Multiples, Sorts, Strings, Theory, Usage,
};
