//! The language server: errors and a verdict while typing, the inferred clauses, and help with names.

mod client;
mod completion;
mod document;
mod guard;
mod includes;
mod inferred;
mod lines;
mod names;
mod params;
mod progress;
mod protocol;
mod queue;
mod requests;
mod server;
mod settings;
mod status;
#[cfg(test)]
mod tests;
mod transport;

pub use server::{Farewell, serve};
