//! Host graphs. An item keeps its identifier for life and none is used twice, which is what `old` relies on.

use super::{List, Mark};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct NodeId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct EdgeId(pub u32);

/// Whether an edge enters a node or leaves it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Direction {
    In,
    Out,
}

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
    roots: BTreeSet<NodeId>,
    /// An index of the edges by node: (node, direction, other end, edge). Each edge is in it twice.
    ends: BTreeSet<(NodeId, Direction, NodeId, EdgeId)>,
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

    /// All nodes, rising from `start` and then from the lowest.
    pub fn nodes_from(&self, start: NodeId) -> impl Iterator<Item = NodeId> {
        self.nodes
            .range(start..)
            .chain(self.nodes.range(..start))
            .map(|(id, _)| *id)
    }

    pub fn roots(&self) -> impl Iterator<Item = NodeId> {
        self.roots.iter().copied()
    }

    /// The edges at a node, each with its direction. A loop comes twice, once either way.
    pub fn incident(&self, id: NodeId) -> impl Iterator<Item = (EdgeId, Direction)> {
        let all = (id, Direction::In, NodeId(0), EdgeId(0))
            ..=(id, Direction::Out, NodeId(u32::MAX), EdgeId(u32::MAX));
        self.ends
            .range(all)
            .map(|&(_, direction, _, edge)| (edge, direction))
    }

    /// The edges from one node to another.
    pub fn between(&self, source: NodeId, target: NodeId) -> impl Iterator<Item = &Edge> {
        let all = (source, Direction::Out, target, EdgeId(0))
            ..=(source, Direction::Out, target, EdgeId(u32::MAX));
        self.ends.range(all).map(|(.., edge)| &self.edges[edge])
    }

    /// The edges at a node, each with its direction and the node at its other end.
    pub fn neighbours(
        &self,
        id: NodeId,
    ) -> impl Iterator<Item = (EdgeId, &Edge, Direction, NodeId)> {
        self.incident(id).map(|(id, direction)| {
            let edge = &self.edges[&id];
            (
                id,
                edge,
                direction,
                if direction == Direction::Out {
                    edge.target
                } else {
                    edge.source
                },
            )
        })
    }

    /// The number of items, plus the size of their lists.
    pub fn size(&self) -> usize {
        let lists = self
            .nodes
            .values()
            .map(|node| &node.list)
            .chain(self.edges.values().map(|edge| &edge.list));
        lists.map(|list| 1 + list.size()).sum()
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
        if node.root {
            self.roots.insert(id);
        } else {
            self.roots.remove(&id);
        }
        self.nodes.insert(id, node);
    }

    /// Adds or replaces the edge with this identifier. Its ends must be in the graph.
    pub fn set_edge(&mut self, id: EdgeId, edge: Edge) {
        self.next_edge = self.next_edge.max(id.0 + 1);
        if self
            .edges
            .get(&id)
            .is_none_or(|was| (was.source, was.target) != (edge.source, edge.target))
        {
            self.remove_edge(id);
            self.ends.extend([
                (edge.source, Direction::Out, edge.target, id),
                (edge.target, Direction::In, edge.source, id),
            ]);
        }
        self.edges.insert(id, edge);
    }

    /// Removes a node and the edges at it.
    pub fn remove_node(&mut self, id: NodeId) -> Option<Node> {
        for (edge, _) in self.incident(id).collect::<Vec<_>>() {
            self.remove_edge(edge);
        }
        self.roots.remove(&id);
        self.nodes.remove(&id)
    }

    pub fn remove_edge(&mut self, id: EdgeId) -> Option<Edge> {
        let edge = self.edges.remove(&id)?;
        self.ends
            .remove(&(edge.source, Direction::Out, edge.target, id));
        self.ends
            .remove(&(edge.target, Direction::In, edge.source, id));
        Some(edge)
    }

    /// Moves the edges at `gone` to `kept`, and removes `gone`.
    pub fn merge_nodes(&mut self, kept: NodeId, gone: NodeId) {
        let moved = |end| if end == gone { kept } else { end };
        for (id, _) in self.incident(gone).collect::<Vec<_>>() {
            let was = self[id].clone();
            self.set_edge(
                id,
                Edge {
                    source: moved(was.source),
                    target: moved(was.target),
                    ..was
                },
            );
        }
        self.remove_node(gone);
    }

    /// The same graph with its items numbered from 0, in their order.
    pub fn renumbered(&self) -> Graph {
        let mut graph = Graph::default();
        let ids: BTreeMap<_, _> = self
            .nodes()
            .map(|(id, node)| (id, graph.add_node(node.clone())))
            .collect();
        for edge in self.edges.values() {
            graph.add_edge(Edge {
                source: ids[&edge.source],
                target: ids[&edge.target],
                ..edge.clone()
            });
        }
        graph
    }

    /// Keeps later items from taking an identifier that `other` has used.
    pub fn reserve_ids(&mut self, other: &Graph) {
        self.next_node = self.next_node.max(other.next_node);
        self.next_edge = self.next_edge.max(other.next_edge);
    }
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[&id]
    }
}

impl std::ops::Index<EdgeId> for Graph {
    type Output = Edge;

    fn index(&self, id: EdgeId) -> &Edge {
        &self.edges[&id]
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
            write!(
                f,
                " ({}{}, {})",
                id.0,
                if node.root { "(R)" } else { "" },
                label(&node.list, node.mark)
            )?;
        }
        f.write_str(" |")?;
        for (id, edge) in self.edges() {
            write!(
                f,
                " ({}, {}, {}, {})",
                id.0,
                edge.source.0,
                edge.target.0,
                label(&edge.list, edge.mark)
            )?;
        }
        f.write_str(" ]")
    }
}
