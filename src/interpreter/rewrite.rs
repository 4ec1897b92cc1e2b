//! Applies a rule at a match, and takes that back.

use super::matching::{Match, slots};
use super::scope::{Bound, Scope};
use super::terms::Terms;
use super::walk;
use crate::graph::{Edge, EdgeId, Graph, Mark, Node, NodeId};
use crate::logic::MarkTest;
use crate::program::{Roots, Rule};

/// What an item was before a step; `None` if the step created it.
pub enum Change {
    Node(NodeId, Option<Node>),
    Edge(EdgeId, Option<Edge>),
}

/// The result of the rule at one of its [`matches`](super::matches). Nodes and edges are created in the order
/// of the right graph, with rising identifiers that the graph has never used.
pub fn apply(rule: &Rule, roots: Roots, at: &Match, graph: &Graph) -> Graph {
    let mut result = graph.clone();
    rewrite(rule, roots, at, &mut result, &mut Vec::new());
    result
}

/// Applies the rule in place, and notes each change in the journal.
pub fn rewrite(
    rule: &Rule,
    roots: Roots,
    at: &Match,
    graph: &mut Graph,
    journal: &mut Vec<Change>,
) {
    let slots = slots(rule);
    crate::work::tick(8 * slots.len());
    let nodes = at.nodes.iter().copied().map(Bound::Node);
    let images = nodes
        .chain(at.edges.iter().copied().map(Bound::Edge))
        .chain(at.values.iter().cloned().map(Bound::List));
    slots
        .iter()
        .zip(images)
        .for_each(|(slot, image)| slot.set(Some(image)));
    let scope = Scope::new(&slots);

    // Degrees on the right are those before the step, so every list is computed first.
    let terms = Terms::of_rule(graph, scope);
    let value = |list| {
        terms
            .list(list)
            .expect("the right side is defined at a match that applies")
    };
    let node_lists: Vec<_> = rule
        .right
        .nodes
        .iter()
        .map(|node| value(&node.list))
        .collect();
    let edge_lists: Vec<_> = rule
        .right
        .edges
        .iter()
        .map(|edge| value(&edge.list))
        .collect();
    let mark = |written, was: Mark| {
        if let MarkTest::Is(mark) = written {
            mark
        } else {
            was
        }
    };

    for (edge, id) in rule.left.edges.iter().zip(&at.edges) {
        if rule.right.edge(&edge.var).is_none() {
            journal.push(Change::Edge(*id, graph.remove_edge(*id)));
        }
    }
    for (node, id) in rule.left.nodes.iter().zip(&at.nodes) {
        if rule.right.node(&node.var).is_none() {
            journal.push(Change::Node(*id, graph.remove_node(*id)));
        }
    }
    let mut placed = Vec::new();
    for (node, list) in rule.right.nodes.iter().zip(node_lists) {
        let id = match scope.slot(&node.var.0).and_then(|slot| slot.node()) {
            Some(id) => {
                let was = graph[id].clone();
                let unseen_root = roots == Roots::Preserve
                    && rule.left.node(&node.var).is_some_and(|left| !left.root);
                let root = node.root || was.root && unseen_root;
                graph.set_node(
                    id,
                    Node {
                        list,
                        mark: mark(node.mark, was.mark),
                        root,
                    },
                );
                journal.push(Change::Node(id, Some(was)));
                id
            }
            None => {
                let id = graph.add_node(Node {
                    list,
                    mark: mark(node.mark, Mark::None),
                    root: node.root,
                });
                journal.push(Change::Node(id, None));
                id
            }
        };
        placed.push(id);
    }
    let end = |var| placed[walk::position(&rule.right, var)];
    for (edge, list) in rule.right.edges.iter().zip(edge_lists) {
        match scope.slot(&edge.var.0).and_then(|slot| slot.edge()) {
            Some(id) => {
                let was = graph[id].clone();
                graph.set_edge(
                    id,
                    Edge {
                        list,
                        mark: mark(edge.mark, was.mark),
                        ..was
                    },
                );
                journal.push(Change::Edge(id, Some(was)));
            }
            None => {
                let (source, target) = (end(&edge.source), end(&edge.target));
                let id = graph.add_edge(Edge {
                    source,
                    target,
                    list,
                    mark: mark(edge.mark, Mark::None),
                });
                journal.push(Change::Edge(id, None));
            }
        }
    }
}

/// Takes back the latest change. The graph remembers the identifiers that were used.
pub fn undo(change: Change, graph: &mut Graph) {
    match change {
        Change::Node(id, Some(node)) => graph.set_node(id, node),
        Change::Edge(id, Some(edge)) => graph.set_edge(id, edge),
        Change::Node(id, None) => drop(graph.remove_node(id)),
        Change::Edge(id, None) => drop(graph.remove_edge(id)),
    }
}
