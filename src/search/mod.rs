//! Looks for proofs and for bad runs. Nothing here is trusted: a proof counts only once the kernel has checked it, and
//! a bad run only once the interpreter has replayed it. Both are about the program that [`prepared`] gives, which
//! rests on `logic::normal` alone.

mod bounded;
mod cuts;
pub mod infer;
mod options;
#[cfg(test)]
pub mod pinned;
pub mod prove;
mod query;
pub mod refute;

pub mod samples;
mod shrink;
mod stages;
#[cfg(test)]
mod tests;
pub mod vocabulary;

pub use bounded::Polish;
pub use cuts::outline;
pub use options::{EncodingChoice, Options};
pub use query::Assumptions;
#[cfg(test)]
pub use stages::proves;
pub use stages::{Found, search};
pub use wording::prepared;
mod wording;
