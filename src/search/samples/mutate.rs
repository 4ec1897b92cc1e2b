//! The one mutator of graphs, which all kinds of sampling share.

use super::Sampler;
use crate::graph::{Edge, EdgeId, Graph, Node, NodeId};
use crate::interpreter::{Culprits, apply, matches};
use crate::logic::ItemKind;
use crate::program::RuleId;
use crate::work;
use indexmap::IndexMap;
use itertools::Itertools;

/// How many instances of a left side are drawn to get one that meets the rule's condition.
const MATCH_DRAFTS: usize = 12;

/// Adds a copy of another graph, and gives the copies of its nodes.
pub fn add_copy(graph: &mut Graph, other: &Graph) -> Vec<NodeId> {
    let ids: IndexMap<_, _> = other
        .nodes()
        .map(|(id, node)| (id, graph.add_node(node.clone())))
        .collect();
    for (_, edge) in other.edges() {
        graph.add_edge(Edge {
            source: ids[&edge.source],
            target: ids[&edge.target],
            ..edge.clone()
        });
    }
    ids.into_values().collect()
}

impl Sampler<'_> {
    /// Changes the structure of a graph at a random place. Most changes copy what the graph has, so that an admitted
    /// graph often stays admitted.
    pub(super) fn vary(&mut self, graph: &mut Graph) {
        work::tick(4 * graph.size());
        let rng = &mut self.vocabulary.rng;
        let nodes = graph.nodes().map(|(id, _)| id).collect_vec();
        let (Some(&one), Some(&other)) = (rng.choice(&nodes), rng.choice(&nodes)) else {
            return self.edit(graph, &Culprits::default());
        };
        let twins = nodes
            .iter()
            .copied()
            .filter(|id| *id != one && graph[*id] == graph[one])
            .collect_vec();
        let edges = graph.incident(one).map(|(id, _)| id).unique().collect_vec();
        let rule = rng.choice(0..self.program.rules.len()).map(RuleId);
        match (
            rng.usize(..16),
            rng.choice(twins),
            rng.choice(&edges).copied(),
            rule,
        ) {
            (0, ..) => graph.set_node(
                one,
                Node {
                    list: graph[other].list.clone(),
                    ..graph[one]
                },
            ),
            (kind @ 1..=3, ..) => {
                let new = graph.add_node(Node {
                    root: false,
                    ..graph[other].clone()
                });
                graph.add_edge(if kind == 1 {
                    self.edge(new, one)
                } else {
                    self.edge(one, new)
                });
            }
            (4 | 5, ..) => {
                let copy = graph.add_node(Node {
                    root: false,
                    ..graph[one].clone()
                });
                let keeps_all = rng.bool();
                for id in edges.into_iter().filter(|_| keeps_all || rng.bool()) {
                    graph.add_edge(moved(&graph[id], one, copy));
                }
            }
            (6, ..) => drop(graph.remove_node(one)),
            (7, Some(twin), Some(edge), _) => graph.set_edge(edge, moved(&graph[edge], one, twin)),
            (8, Some(twin), ..) => graph.merge_nodes(twin, one),
            (9, _, Some(edge), _) => {
                // This makes a list or a cycle longer.
                let middle = graph.add_node(Node {
                    root: false,
                    ..graph[other].clone()
                });
                graph.add_edge(Edge {
                    source: middle,
                    ..graph[edge].clone()
                });
                graph.set_edge(
                    edge,
                    Edge {
                        target: middle,
                        ..graph[edge].clone()
                    },
                );
            }
            (10 | 11, .., Some(rule)) => self.add_match(rule, graph),
            (12, .., Some(rule)) => {
                let rule = &self.program[rule];
                if let Some(at) = rng.choice(matches(rule, self.program.dialect, graph)) {
                    *graph = apply(rule, self.program.dialect.roots, &at, graph);
                }
            }
            _ => self.edit(graph, &Culprits::default()),
        }
    }

    /// Adds a graph to which the rule applies. Now and then its nodes are glued to some that are there.
    pub(super) fn add_match(&mut self, rule: RuleId, graph: &mut Graph) {
        let rule = &self.program[rule];
        let drafts = (0..MATCH_DRAFTS).map(|_| self.vocabulary.left_side(rule));
        let Some(left) =
            drafts.find_or_last(|draft| !matches(rule, self.program.dialect, draft).is_empty())
        else {
            return;
        };
        let old = graph.nodes().map(|(id, _)| id).collect_vec();
        let rng = &mut self.vocabulary.rng;
        let is_apart = rng.bool();
        for planted in add_copy(graph, &left) {
            let Some(&kept) = rng.choice(&old).filter(|_| !is_apart && rng.bool()) else {
                continue;
            };
            if rng.bool() {
                graph.set_node(kept, graph[planted].clone());
            }
            graph.merge_nodes(kept, planted);
        }
    }

    /// Changes one of the items that are `blamed`, or any item if none is.
    pub(super) fn edit(&mut self, graph: &mut Graph, blamed: &Culprits) {
        let rng = &mut self.vocabulary.rng;
        let all = graph.nodes().map(|(id, _)| id).collect_vec();
        let Some(anyone) = rng.choice(&all).copied() else {
            graph.add_node(self.node());
            return;
        };
        let (mut node, mut edge) = (
            rng.choice(&blamed.nodes).map(|n| n.1),
            rng.choice(&blamed.edges).map(|e| e.1),
        );
        if node.is_none() && edge.is_none() {
            // Something is missing, and any item could become it.
            node = rng.choice(&all).copied();
            edge = graph
                .edges()
                .nth(rng.usize(..=graph.edge_count()))
                .map(|(id, _)| id);
        }
        match (node, edge) {
            (Some(node), edge) if edge.is_none() || rng.bool() => {
                self.edit_node(graph, node, anyone)
            }
            (_, Some(edge)) => self.edit_edge(graph, edge, anyone),
            _ => {}
        }
    }

    fn edit_node(&mut self, graph: &mut Graph, id: NodeId, other: NodeId) {
        let was = graph[id].clone();
        match self.vocabulary.rng.usize(..16) {
            0..3 => graph.set_node(
                id,
                Node {
                    mark: self.vocabulary.mark(ItemKind::Node),
                    ..was
                },
            ),
            3..6 => graph.set_node(
                id,
                Node {
                    list: self.vocabulary.list(ItemKind::Node),
                    ..was
                },
            ),
            6..8 => graph.set_node(
                id,
                Node {
                    root: self.vocabulary.roots && !was.root,
                    ..was
                },
            ),
            8..10 => graph.set_node(
                id,
                Node {
                    list: was.list,
                    ..Node::default()
                },
            ),
            10..12 => graph.set_node(id, self.node()),
            12 => drop(graph.add_edge(self.edge(id, other))),
            13 => drop(graph.add_edge(self.edge(other, id))),
            14 if self.vocabulary.one_in(2) => drop(graph.add_edge(self.edge(id, id))),
            14 if self.vocabulary.one_in(2) => drop(graph.add_node(self.node())),
            _ => {
                let edges = graph.incident(id).collect_vec();
                match self.vocabulary.rng.choice(edges) {
                    Some((edge, _)) => drop(graph.remove_edge(edge)),
                    None => drop(graph.remove_node(id)),
                }
            }
        }
    }

    fn edit_edge(&mut self, graph: &mut Graph, id: EdgeId, other: NodeId) {
        let was = graph[id].clone();
        match self.vocabulary.rng.usize(..16) {
            0..2 => graph.set_edge(
                id,
                Edge {
                    mark: self.vocabulary.mark(ItemKind::Edge),
                    ..was
                },
            ),
            2..4 => graph.set_edge(
                id,
                Edge {
                    mark: Default::default(),
                    ..was
                },
            ),
            4..7 => graph.set_edge(
                id,
                Edge {
                    list: self.vocabulary.list(ItemKind::Edge),
                    ..was
                },
            ),
            7..9 => graph.set_edge(id, self.edge(was.source, was.target)),
            9 => graph.set_edge(
                id,
                Edge {
                    source: was.target,
                    target: was.source,
                    ..was
                },
            ),
            10 => graph.set_edge(
                id,
                Edge {
                    target: other,
                    ..was
                },
            ),
            11 => drop(graph.add_edge(Edge {
                source: was.target,
                target: was.source,
                ..was
            })),
            12 => self.edit_node(graph, was.source, other),
            13 => self.edit_node(graph, was.target, other),
            _ => drop(graph.remove_edge(id)),
        }
    }
}

/// The edge with one node in place of another.
fn moved(edge: &Edge, from: NodeId, to: NodeId) -> Edge {
    let [source, target] = [edge.source, edge.target].map(|end| if end == from { to } else { end });
    Edge {
        source,
        target,
        ..edge.clone()
    }
}
