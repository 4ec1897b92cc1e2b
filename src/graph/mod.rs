//! Host graphs and their labels.

mod host;
mod isomorphism;
mod label;

pub use host::{Direction, Edge, EdgeId, Graph, Node, NodeId};
pub use isomorphism::Classes;
#[cfg(test)]
pub use isomorphism::isomorphic;
pub use label::{List, Mark, Value, is_character};
