//! Host graphs. An item keeps its identifier for life and none is used twice, which is what `old` relies on.

use super::{List, Mark};
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, fmt};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct NodeId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct EdgeId(pub u32);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Node {
    pub list: List,
    pub mark: Mark,
    pub root: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Edge {
    pub source: NodeId,
    pub target: NodeId,
    pub list: List,
    pub mark: Mark,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Graph {
    nodes: BTreeMap<NodeId, Node>,
    edges: BTreeMap<EdgeId, Edge>,
    next_node: u32,
    next_edge: u32,
}

impl Graph {
    /// The nodes, by rising identifier.
    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.nodes.iter().map(|(id, node)| (*id, node))
    }

    /// The edges, by rising identifier.
    pub fn edges(&self) -> impl Iterator<Item = (EdgeId, &Edge)> {
        self.edges.iter().map(|(id, edge)| (*id, edge))
    }

    pub fn node(&self, id: NodeId) -> Option<&Node> {
        self.nodes.get(&id)
    }

    pub fn edge(&self, id: EdgeId) -> Option<&Edge> {
        self.edges.get(&id)
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn add_node(&mut self, node: Node) -> NodeId {
        let id = NodeId(self.next_node);
        self.set_node(id, node);
        id
    }

    pub fn add_edge(&mut self, edge: Edge) -> EdgeId {
        let id = EdgeId(self.next_edge);
        self.set_edge(id, edge);
        id
    }

    /// Adds or replaces the node with this identifier.
    pub fn set_node(&mut self, id: NodeId, node: Node) {
        self.next_node = self.next_node.max(id.0 + 1);
        self.nodes.insert(id, node);
    }

    /// Adds or replaces the edge with this identifier. Its ends must be in the graph.
    pub fn set_edge(&mut self, id: EdgeId, edge: Edge) {
        self.next_edge = self.next_edge.max(id.0 + 1);
        self.edges.insert(id, edge);
    }

    /// Keeps later items from taking an identifier that `other` has used.
    pub fn reserve_ids(&mut self, other: &Graph) {
        self.next_node = self.next_node.max(other.next_node);
        self.next_edge = self.next_edge.max(other.next_edge);
    }
}

/// GP 2's host syntax, on one line.
impl fmt::Display for Graph {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let label = |list: &List, mark| match mark {
            Mark::None => list.to_string(),
            mark => format!("{list} # {mark}"),
        };
        f.write_str("[")?;
        for (id, node) in self.nodes() {
            write!(f, " ({}{}, {})", id.0, if node.root { "(R)" } else { "" }, label(&node.list, node.mark))?;
        }
        f.write_str(" |")?;
        for (id, edge) in self.edges() {
            write!(f, " ({}, {}, {}, {})", id.0, edge.source.0, edge.target.0, label(&edge.list, edge.mark))?;
        }
        f.write_str(" ]")
    }
}
