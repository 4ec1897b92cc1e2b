//! Small graphs that meet the precondition, to run the program on.

pub mod aimed;
mod guided;
mod mutate;
mod shrink;
pub mod vocabulary;

use super::Task;
use super::select::Features;
use crate::budgets::{self, LARGEST_INPUT, SAMPLE_STEPS};
use crate::graph::{Classes, Edge, Graph, Node, NodeId};
use crate::interpreter::{Evaluator, Oracle};
use crate::logic::Formula;
use crate::program::{Clause, Program};
use crate::smt::Clock;
use crate::work::{self, Meter, Steps};
pub use guided::{Corpus, busy_inputs};
pub use shrink::shrink;
use vocabulary::Vocabulary;

/// The nodes that new graphs are to have, in turn.
const SAMPLE_SIZES: [usize; 12] = [1, 2, 3, 2, 4, 3, 1, 5, 2, 3, 4, 6];

/// Up to `count` admitted graphs, smallest first and no two isomorphic. They depend on the program alone.
pub fn inputs(program: &Program, count: usize, oracle: &dyn Oracle) -> Vec<Graph> {
    let mut sampler = Sampler::new(program, count, 0, oracle);
    let mut graphs = Vec::new();
    let mut classes = Classes::default();
    for size in [0].into_iter().chain(SAMPLE_SIZES.into_iter().cycle()) {
        if graphs.len() >= count || sampler.is_over() {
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

/// Makes random graphs, and repairs them until they meet the precondition.
struct Sampler<'a> {
    program: &'a Program,
    precondition: Formula,
    oracle: &'a dyn Oracle,
    meter: Meter,
    budget: Steps,
    clock: Option<&'a Clock>,
    /// The nodes, and the edges, up to which an input may grow.
    largest: usize,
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
            oracle,
            meter: Meter::start(),
            budget: SAMPLE_STEPS * count as Steps,
            clock: None,
            largest: LARGEST_INPUT,
            vocabulary: Vocabulary::new(program, seed),
            nodes: Vec::new(),
            edges: Vec::new(),
        }
    }

    /// With the budget of a task.
    fn of_task(task: &'a Task, program: &'a Program, seed: u64) -> Self {
        // To evaluate those, all subsets or all triples of items may have to be tried.
        let is_dear = task
            .conjuncts
            .iter()
            .any(|conjunct| Features::of(conjunct).is_dear_to_evaluate());
        Sampler {
            budget: task.steps_left(),
            clock: Some(&task.clock),
            largest: if is_dear {
                LARGEST_INPUT * 2 / 5
            } else {
                LARGEST_INPUT
            },
            ..Sampler::new(program, 0, seed, &task.oracle)
        }
    }

    fn is_over(&self) -> bool {
        self.meter.spent() >= self.budget || self.clock.is_some_and(Clock::is_up)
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

    /// Edits the items that break the precondition until it holds, and never moves further away from it.
    fn repair(&mut self, mut graph: Graph) -> Option<Graph> {
        let (oracle, precondition) = (self.oracle, self.precondition.clone());
        let distance_of = |graph: &Graph, most| {
            work::tick(8 + 4 * graph.size());
            Evaluator::of_input(graph, oracle).distance(&precondition, most)
        };
        if graph.node_count().max(graph.edge_count()) > self.largest {
            return None;
        }
        let mut distance = distance_of(&graph, budgets::BLAME_DISTANCE);
        let mut culprits = None;
        let mut patience = budgets::SAMPLE_EDITS;
        while distance > 0 {
            patience = patience.checked_sub(1).filter(|_| !self.is_over())?;
            let blamed = culprits
                .get_or_insert_with(|| Evaluator::of_input(&graph, oracle).culprits(&precondition));
            let mut edited = graph.clone();
            self.edit(&mut edited, blamed);
            if edited == graph {
                continue;
            }
            let new = distance_of(&edited, distance + 1);
            // Losing or gaining an item for nothing would let sizes drift.
            let same_items = (edited.node_count(), edited.edge_count())
                == (graph.node_count(), graph.edge_count());
            if new < distance {
                patience = budgets::SAMPLE_EDITS;
            }
            if new < distance || new == distance && same_items {
                graph = edited;
                distance = new;
                culprits = None;
            }
        }
        self.program
            .dialect
            .oversized(&graph)
            .is_none()
            .then(|| graph.renumbered())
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
