//! Small graphs that meet the precondition, to run the program on before the solver is asked anything.

pub mod aimed;
mod crossed;
mod guided;

use super::prove::Prover;
use super::query::Features;
use super::vocabulary::Vocabulary;
use crate::budgets;
use crate::graph::{Classes, Edge, EdgeId, Graph, Node, NodeId};
use crate::interpreter::{Culprits, Evaluator, Oracle};
use crate::logic::{Formula, ItemKind};
use crate::program::{Clause, Program};
pub use crossed::crossed;
pub use guided::Corpus;
use indexmap::IndexMap;
use itertools::Itertools;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Up to `count` admitted graphs, smallest first and no two isomorphic. They depend on the program alone.
pub fn inputs(program: &Program, count: usize, oracle: &dyn Oracle) -> Vec<Graph> {
    let mut sampler = Sampler::new(program, count, 0, oracle);
    let (mut graphs, mut classes) = (Vec::new(), Classes::default());
    for size in [0]
        .into_iter()
        .chain(budgets::SAMPLE_SIZES.into_iter().cycle())
    {
        if graphs.len() >= count || sampler.meter.is_spent() {
            break;
        }
        let draft = sampler.draft(size);
        if let Some(graph) = sampler.repair(draft).filter(|graph| classes.insert(graph)) {
            sampler.remember(&graph);
            graphs.push(graph);
        }
    }
    graphs.sort_by_key(|graph| (graph.node_count(), graph.edge_count()));
    graphs
}

/// Gives the copies of the nodes.
fn add_copy(graph: &mut Graph, other: &Graph) -> Vec<NodeId> {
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

/// The nodes, and the edges, up to which an input may grow.
fn largest_input(prover: &Prover) -> usize {
    let is_dear = prover
        .known_conjuncts()
        .iter()
        .any(|it| Features::of(it).is_dear_to_evaluate());
    if is_dear {
        budgets::GUIDED_GRAPH.1
    } else {
        budgets::GUIDED_GRAPH.0
    }
}

/// Counts the effort spent, and stops asking the oracle when there is none left.
struct Meter<'a> {
    oracle: &'a dyn Oracle,
    spent: AtomicUsize,
    limit: usize,
}

impl Meter<'_> {
    fn is_spent(&self) -> bool {
        self.spent.load(Ordering::Relaxed) >= self.limit
    }

    fn evaluator<'a>(&'a self, graph: &'a Graph) -> Evaluator<'a> {
        self.spent.fetch_add(1, Ordering::Relaxed);
        Evaluator::of_input(graph, self)
    }

    fn distance(&self, graph: &Graph, formula: &Formula, most: usize) -> usize {
        self.distance_in(Evaluator::of_input(graph, self), formula, most)
    }

    fn distance_in(&self, evaluator: Evaluator, formula: &Formula, most: usize) -> usize {
        let (distance, work) = evaluator.distance(formula, most);
        self.spent
            .fetch_add(1 + work / budgets::EVALUATION_WORK, Ordering::Relaxed);
        distance
    }
}

impl Oracle for Meter<'_> {
    fn decide(&self, closed: &Formula) -> Option<bool> {
        self.spent
            .fetch_add(budgets::ORACLE_EVALUATIONS, Ordering::Relaxed);
        if self.is_spent() {
            None
        } else {
            self.oracle.decide(closed)
        }
    }
}

struct Sampler<'a> {
    program: &'a Program,
    precondition: Formula,
    meter: Meter<'a>,
    vocabulary: Vocabulary<'a>,
    /// The items of admitted graphs, whose like will probably be admitted again.
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

impl<'a> Sampler<'a> {
    /// With the budget for so many inputs.
    fn new(program: &'a Program, count: usize, seed: u64, oracle: &'a dyn Oracle) -> Self {
        Sampler {
            program,
            precondition: Clause::all(&program.specification.requires),
            meter: Meter {
                oracle,
                spent: AtomicUsize::new(0),
                limit: budgets::SAMPLE_EVALUATIONS * count,
            },
            vocabulary: Vocabulary::new(program, seed),
            nodes: Vec::new(),
            edges: Vec::new(),
        }
    }

    fn remember(&mut self, admitted: &Graph) {
        self.nodes
            .extend(admitted.nodes().map(|(_, node)| node.clone()));
        self.edges
            .extend(admitted.edges().map(|(_, edge)| edge.clone()));
    }

    fn node(&mut self) -> Node {
        let fresh = self.vocabulary.node();
        let rng = &mut self.vocabulary.rng;
        match (rng.choice(&self.nodes), rng.usize(..8)) {
            (None, _) | (_, 0) => fresh,
            (Some(known), 1..4) => Node {
                list: fresh.list,
                ..*known
            },
            (Some(known), _) => known.clone(),
        }
    }

    fn edge(&mut self, source: NodeId, target: NodeId) -> Edge {
        let fresh = self.vocabulary.edge(source, target);
        let rng = &mut self.vocabulary.rng;
        match (rng.choice(&self.edges), rng.usize(..8)) {
            (None, _) | (_, 0) => fresh,
            (Some(known), 1..4) => Edge {
                mark: known.mark,
                ..fresh
            },
            (Some(known), _) => Edge {
                source,
                target,
                ..known.clone()
            },
        }
    }

    /// A path, tree, cycle or forest with a few more edges, now and then grown from the left side of a rule.
    fn draft(&mut self, size: usize) -> Graph {
        let mut graph = Graph::default();
        let rule = self.vocabulary.rng.choice(&self.program.rules);
        let mut ids = match rule.filter(|rule| size > 0 && rule.left.nodes.len() <= size + 2) {
            Some(rule) if self.vocabulary.one_in(3) => self.vocabulary.plant(rule, &mut graph),
            _ => Vec::new(),
        };
        if !ids.is_empty() && self.vocabulary.one_in(3) {
            // One more edge could dangle.
            return graph;
        }
        let [path, cycle, forest, undirected] =
            [2, 3, 4, 4].map(|odds| self.vocabulary.one_in(odds));
        let mut ends = Vec::new();
        while ids.len() < size {
            let id = graph.add_node(self.node());
            let parent = if path {
                ids.last()
            } else {
                self.vocabulary.rng.choice(&ids)
            };
            ends.extend(
                parent
                    .filter(|_| !forest || self.vocabulary.rng.bool())
                    .map(|parent| (*parent, id)),
            );
            ids.push(id);
        }
        if let (Some(&first), Some(&last)) = (ids.first(), ids.last()) {
            ends.extend(cycle.then_some((last, first)));
            for _ in 0..[0, 0, 0, 1, 1, 2][self.vocabulary.rng.usize(..6)] {
                let [source, target] =
                    [(); 2].map(|()| ids[self.vocabulary.rng.usize(..ids.len())]);
                ends.push((source, target));
            }
        }
        for (source, target) in ends {
            let reversed = undirected && self.vocabulary.rng.bool();
            graph.add_edge(if reversed {
                self.edge(target, source)
            } else {
                self.edge(source, target)
            });
        }
        graph
    }

    /// Edits the culprits until the precondition holds, never moving away from it.
    fn repair(&mut self, mut graph: Graph) -> Option<Graph> {
        let mut distance = self
            .meter
            .distance(&graph, &self.precondition, budgets::BLAME_DISTANCE);
        let (mut culprits, mut patience) = (None, budgets::SAMPLE_EDITS);
        while distance > 0 {
            patience = patience.checked_sub(1).filter(|_| !self.meter.is_spent())?;
            let blamed = culprits
                .get_or_insert_with(|| self.meter.evaluator(&graph).culprits(&self.precondition));
            let mut edited = graph.clone();
            self.edit(&mut edited, blamed);
            if edited == graph {
                continue;
            }
            let new = self
                .meter
                .distance(&edited, &self.precondition, distance + 1);
            // Losing or gaining an item for nothing would let sizes drift.
            let same_items = (edited.node_count(), edited.edge_count())
                == (graph.node_count(), graph.edge_count());
            if new < distance || new == distance && same_items {
                patience = if new < distance {
                    budgets::SAMPLE_EDITS
                } else {
                    patience
                };
                (graph, distance, culprits) = (edited, new, None);
            }
        }
        self.program
            .dialect
            .oversized(&graph)
            .is_none()
            .then(|| graph.renumbered())
    }

    fn edit(&mut self, graph: &mut Graph, blamed: &Culprits) {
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

#[cfg(test)]
mod tests {
    use super::*;

    use crate::interpreter::admits;
    use crate::interpreter::fixtures::program;
    use crate::interpreter::{NoOracle, matches};

    const RULE: &str = r#"Main = r
        r(i: int; s: string) [ (m, i:"k".s # green) (n, i) | (e, m, n, 77 # dashed) ] => [ | ] interface = {}"#;

    #[test]
    fn meets_picky_preconditions() {
        for precondition in [
            "forall x: node (mark(x) = none and not root(x) and label(x) = empty) and forall e: edge (label(e) > 0)",
            "exists x: node (root(x) and forall y: node (path(x, y) and (root(y) implies x = y) and indeg(y) <= 1))",
            "forall e: edge (source(e) != target(e) and edge(target(e), source(e)))",
            "forall x, y: node (exists i: int (label(x) = i:\"z\") and (label(x) = label(y) implies x = y))",
        ] {
            let program = program(&format!("//@ requires {precondition}\n{RULE}"));
            let graphs = inputs(&program, 20, &NoOracle);
            assert!(graphs.len() >= 15, "{precondition}: {}", graphs.len());
            assert!(
                graphs
                    .iter()
                    .all(|graph| admits(&program, graph, &NoOracle)),
                "{precondition}"
            );
            assert!(
                graphs
                    .iter()
                    .any(|graph| graph.node_count() >= 3 && graph.edge_count() >= 2),
                "{precondition}"
            );
        }
    }

    #[test]
    fn plants_left_sides_whatever_the_rules_are_called() {
        let [named, renamed] = [
            RULE.into(),
            RULE.replace("= r", "= q").replace("r(i", "q(i"),
        ]
        .map(|text: String| program(&text));
        let graphs = inputs(&named, 40, &NoOracle);
        assert!(
            graphs
                .iter()
                .any(|graph| !matches(&named.rules[0], named.dialect, graph).is_empty())
        );
        assert_eq!(graphs, inputs(&renamed, 40, &NoOracle));
    }

    #[test]
    fn gives_up_on_a_false_precondition() {
        let program = program(&format!(
            "//@ requires exists x: node (root(x) and not root(x))\n{RULE}"
        ));
        assert_eq!(inputs(&program, 20, &NoOracle), []);
    }
}
