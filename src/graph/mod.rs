//! Host graphs and their labels.

mod host;
mod label;

pub use host::{Edge, EdgeId, Graph, Node, NodeId};
pub use label::{List, Mark, Value, is_character};
