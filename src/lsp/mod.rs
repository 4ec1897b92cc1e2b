//! The language server: errors and a verdict while typing, the inferred clauses, and help with names.

mod completion;
mod document;
mod inferred;
mod lines;
mod names;
mod params;
mod progress;
mod protocol;
mod requests;
mod server;
mod settings;
mod status;
mod transport;

pub use server::{Farewell, serve};
