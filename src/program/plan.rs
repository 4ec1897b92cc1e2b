//! Search plans: the order in which a matcher takes the items of a rule's left side, and the lists that it takes them from.
//!
//! The lists are those of Ismaili Alaoui and Plump (ICGT 2024): one of the roots, one of the nodes of each mark, and at
//! each node one of the edges of each mark and orientation (in, out, loop).

use super::Rule;

use crate::logic::{Atom, End, Formula, Node};
use serde::{Deserialize, Serialize};

/// One stage of a plan. Nodes and edges are positions in the left graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    /// The node is taken from the list of roots.
    Root { node: usize },
    /// The node is taken from the list of its mark.
    Node { node: usize },
    /// The edge is taken from a list at the node `from`, which is in hand. Its other end comes with it.
    Edge { edge: usize, from: usize },
}

/// Why a stage wastes little time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Limit {
    /// At most so many of its candidates do not extend to a match.
    Failures(usize),
    /// It has at most so many candidates.
    Candidates(usize),
    /// Its node has at most so many edges that point the right way.
    Degree(usize),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Plan {
    pub stages: Vec<(Stage, Limit)>,
    /// For each `edge` test of the condition, the end whose edges are scanned, and a bound on their number.
    pub scans: Vec<(End, usize)>,
}

impl Limit {
    pub fn number(self) -> usize {
        let (Limit::Failures(number) | Limit::Candidates(number) | Limit::Degree(number)) = self;
        number
    }
}

impl Rule {
    /// The positions of the source and the target of a left edge.
    pub fn ends(&self, edge: usize) -> [usize; 2] {
        let edge = &self.left.edges[edge];
        [&edge.source, &edge.target].map(|end| {
            let position = self.left.nodes.iter().position(|node| node.var == *end);
            position.expect("an edge has its ends in its graph")
        })
    }

    /// For each left node and each left edge, whether it is in hand after these stages.
    pub fn taken(&self, stages: &[Stage]) -> (Vec<bool>, Vec<bool>) {
        let mut nodes = vec![false; self.left.nodes.len()];
        let mut edges = vec![false; self.left.edges.len()];
        for stage in stages {
            match *stage {
                Stage::Root { node } | Stage::Node { node } => nodes[node] = true,
                Stage::Edge { edge, .. } => {
                    edges[edge] = true;
                    self.ends(edge)
                        .into_iter()
                        .for_each(|end| nodes[end] = true);
                }
            }
        }
        (nodes, edges)
    }

    /// The stages that can follow these, the likeliest first. There are none just if all items are in hand.
    pub fn next_stages(&self, stages: &[Stage]) -> Vec<Stage> {
        let (nodes, edges) = self.taken(stages);
        let mut next = Vec::new();
        for edge in (0..edges.len()).filter(|edge| !edges[*edge]) {
            let ends = self.ends(edge).into_iter().filter(|end| nodes[*end]);
            next.extend(ends.map(|from| Stage::Edge { edge, from }));
        }
        let open = (0..nodes.len()).filter(|node| !nodes[*node]);
        next.extend(
            open.clone()
                .filter(|node| self.left.nodes[*node].root)
                .map(|node| Stage::Root { node }),
        );
        next.extend(open.map(|node| Stage::Node { node }));
        next.dedup();
        next
    }

    /// The source and the target of each `edge` test in the condition.
    pub fn edge_tests(&self) -> Vec<[Node; 2]> {
        let tests = self
            .condition
            .subformulas()
            .into_iter()
            .filter_map(|part| match part {
                Formula::Atom(Atom::Edge { source, target, .. }) => {
                    Some([source.clone(), target.clone()])
                }
                _ => None,
            });
        tests.collect()
    }
}

impl Plan {
    /// The plan that takes the first stage on offer each time. Its limits mean nothing.
    pub fn likeliest(rule: &Rule) -> Plan {
        let mut plan = Plan {
            stages: Vec::new(),
            scans: vec![(End::Source, 0); rule.edge_tests().len()],
        };
        while let Some(stage) = rule.next_stages(&plan.order()).first() {
            plan.stages.push((*stage, Limit::Failures(0)));
        }
        plan
    }

    pub fn order(&self) -> Vec<Stage> {
        self.stages.iter().map(|(stage, _)| *stage).collect()
    }

    /// Whether it takes each left item of the rule in a possible order, and scans a node for each `edge` test.
    pub fn fits(&self, rule: &Rule) -> bool {
        let order = self.order();
        (0..order.len()).all(|at| rule.next_stages(&order[..at]).contains(&order[at]))
            && rule.next_stages(&order).is_empty()
            && self.stages.iter().all(|(stage, limit)| {
                matches!(stage, Stage::Edge { .. }) || !matches!(limit, Limit::Degree(_))
            })
            && self.scans.len() == rule.edge_tests().len()
    }

    /// The most candidates that fail at any stage.
    pub fn constant(&self) -> usize {
        let of_stages = self.stages.iter().map(|(_, limit)| limit.number());
        of_stages
            .chain(self.scans.iter().map(|(_, degree)| *degree))
            .max()
            .unwrap_or(0)
    }

    /// The limit of each stage and then of each scan.
    pub fn limits(&self) -> impl Iterator<Item = Limit> {
        let of_stages = self.stages.iter().map(|(_, limit)| *limit);
        of_stages.chain(self.scans.iter().map(|(_, degree)| Limit::Degree(*degree)))
    }
}
