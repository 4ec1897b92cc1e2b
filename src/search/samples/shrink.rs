//! Makes the input of a bad run as small as a greedy search can.

use crate::budgets::{MOST_STATES, QUICK_STATES};
use crate::order::Sorting;

use crate::graph::{Edge, EdgeId, Graph, List, Mark, Node, NodeId, Value};
use crate::interpreter::{Application, Match, Oracle, Refuted, Violation, admits, replay};
use crate::program::{Program, RuleId};
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::Signed;
use std::mem::discriminant;

/// The items up to which two are also dropped at once.
const DROPPED_IN_PAIRS: usize = 6;

/// A bad run of the same kind from an admitted input that is no larger, with items numbered from 0.
pub fn shrink(
    program: &Program,
    run: Refuted,
    oracle: &dyn Oracle,
    is_over: &dyn Fn() -> bool,
) -> Refuted {
    let mut shrinker = Shrinker {
        program,
        oracle,
        best: run,
        is_over,
    };
    let passes: [fn(&Graph) -> Vec<Graph>; 5] = [
        fewer_items,
        merged_nodes,
        plainer_items,
        simpler_values,
        simpler_lists,
    ];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for pass in passes {
            // What failed before an edit mostly fails after it, so a pass goes on from where it was.
            let mut done = 0;
            while let Some(at) = pass(&shrinker.best.input)
                .iter()
                .skip(done)
                .position(|input| shrinker.accepts(input))
            {
                (done, changed) = (done + at, true);
            }
        }
    }
    shrinker.finish()
}

struct Shrinker<'a> {
    program: &'a Program,
    oracle: &'a dyn Oracle,
    best: Refuted,
    is_over: &'a dyn Fn() -> bool,
}

impl Shrinker<'_> {
    fn search(&self, input: &Graph, hints: &[(RuleId, Match)], budget: usize) -> Option<Refuted> {
        let run = replay(self.program, input, hints, budget, self.oracle)?;
        (discriminant::<Violation>(&run.violation) == discriminant(&self.best.violation))
            .then_some(run)
    }

    fn budget(&self) -> usize {
        5 * QUICK_STATES + 4 * self.best.steps.len()
    }

    fn accepts(&mut self, input: &Graph) -> bool {
        if (self.is_over)() || !admits(self.program, input, self.oracle) {
            return false;
        }
        let dropped = |step: &&Application| {
            step.at
                .nodes
                .iter()
                .any(|id| self.best.input.node(*id).is_some() && input.node(*id).is_none())
                || step
                    .at
                    .edges
                    .iter()
                    .any(|id| self.best.input.edge(*id).is_some() && input.edge(*id).is_none())
        };
        let hints = self
            .best
            .steps
            .iter()
            .filter(|step| !dropped(step))
            .map(|step| (step.rule, step.at.clone()));
        self.search(input, &hints.collect_vec(), self.budget())
            .map(|run| self.best = run)
            .is_some()
    }

    /// Renumbers the input, and looks for a shorter run from it.
    fn finish(self) -> Refuted {
        let input = self.best.input.renumbered();
        // Items are created with rising identifiers, so ranks among all that the run uses are the new numbers.
        let graphs = || {
            std::iter::once(&self.best.input).chain(self.best.steps.iter().map(|step| &step.after))
        };
        let nodes = graphs()
            .flat_map(Graph::nodes)
            .map(|(id, _)| id)
            .ordered()
            .dedup()
            .collect_vec();
        let edges = graphs()
            .flat_map(Graph::edges)
            .map(|(id, _)| id)
            .ordered()
            .dedup()
            .collect_vec();
        let renumber = |at: &Match| Match {
            nodes: at
                .nodes
                .iter()
                .map(|id| NodeId(nodes.partition_point(|other| other < id) as u32))
                .collect(),
            edges: at
                .edges
                .iter()
                .map(|id| EdgeId(edges.partition_point(|other| other < id) as u32))
                .collect(),
            values: at.values.clone(),
        };
        let hints = self
            .best
            .steps
            .iter()
            .map(|step| (step.rule, renumber(&step.at)))
            .collect_vec();
        let runs = [
            self.search(&input, &[], MOST_STATES / 4),
            self.search(&input, &hints, self.budget()),
        ];
        runs.into_iter()
            .flatten()
            .min_by_key(|run| run.steps.len())
            .unwrap_or(self.best)
    }
}

fn edited(graph: &Graph, edit: impl FnOnce(&mut Graph)) -> Graph {
    let mut copy = graph.clone();
    edit(&mut copy);
    copy
}

/// Without one node or two, or without one edge or two. A precondition may admit items only in pairs.
fn fewer_items(graph: &Graph) -> Vec<Graph> {
    let nodes = graph.nodes().map(|(id, _)| id).collect_vec();
    let edges = graph.edges().map(|(id, _)| id).collect_vec();
    let sizes = |count: usize| 1..=if count <= DROPPED_IN_PAIRS { 2 } else { 1 };
    let node_sets = sizes(nodes.len()).flat_map(|size| nodes.iter().combinations(size));
    let edge_sets = sizes(edges.len()).flat_map(|size| edges.iter().combinations(size));
    let without_nodes = node_sets.map(|set| {
        edited(graph, |g| {
            set.iter().for_each(|id| drop(g.remove_node(**id)))
        })
    });
    let without_edges = edge_sets.map(|set| {
        edited(graph, |g| {
            set.iter().for_each(|id| drop(g.remove_edge(**id)))
        })
    });
    without_nodes.chain(without_edges).collect()
}

/// With an edge contracted into either of its ends, which shortens a path or cycle without breaking it.
fn merged_nodes(graph: &Graph) -> Vec<Graph> {
    let proper = graph.edges().filter(|(_, edge)| edge.source != edge.target);
    let contractions = proper.flat_map(|(id, edge)| {
        [
            (id, edge.source, edge.target),
            (id, edge.target, edge.source),
        ]
    });
    let contract = |(contracted, kept, gone)| {
        edited(graph, |copy| {
            copy.remove_edge(contracted);
            copy.merge_nodes(kept, gone);
        })
    };
    contractions.map(contract).collect()
}

/// With one mark or root less.
fn plainer_items(graph: &Graph) -> Vec<Graph> {
    let mut graphs = Vec::new();
    for (id, node) in graph.nodes() {
        let plainer = [
            Node {
                mark: Mark::None,
                ..node.clone()
            },
            Node {
                root: false,
                ..node.clone()
            },
        ];
        graphs.extend(
            plainer
                .into_iter()
                .filter(|new| new != node)
                .map(|new| edited(graph, |g| g.set_node(id, new))),
        );
    }
    for (id, edge) in graph.edges().filter(|(_, edge)| edge.mark != Mark::None) {
        graphs.push(edited(graph, |g| {
            g.set_edge(
                id,
                Edge {
                    mark: Mark::None,
                    ..edge.clone()
                },
            )
        }));
    }
    graphs
}

fn lists(graph: &Graph) -> impl Iterator<Item = &List> {
    graph
        .nodes()
        .map(|(_, node)| &node.list)
        .chain(graph.edges().map(|(_, edge)| &edge.list))
}

/// The graph with each list replaced; `new` is also given its position in [`lists`].
fn relabelled(graph: &Graph, new: impl Fn(usize, &List) -> List) -> Graph {
    edited(graph, |copy| {
        for (at, (id, node)) in graph.nodes().enumerate() {
            copy.set_node(
                id,
                Node {
                    list: new(at, &node.list),
                    ..*node
                },
            );
        }
        for (at, (id, edge)) in graph.edges().enumerate() {
            copy.set_edge(
                id,
                Edge {
                    list: new(graph.node_count() + at, &edge.list),
                    ..*edge
                },
            );
        }
    })
}

/// With a value made simpler wherever it occurs, or with all integers moved toward 0 by the same amount.
fn simpler_values(graph: &Graph) -> Vec<Graph> {
    let values = lists(graph)
        .flat_map(|list| list.iter())
        .ordered()
        .dedup()
        .collect_vec();
    let everywhere =
        |new: &dyn Fn(&Value) -> Value| relabelled(graph, |_, list| list.iter().map(new).collect());
    let mut graphs = Vec::new();
    let integers = values
        .iter()
        .filter_map(|value| {
            if let Value::Int(n) = value {
                Some(n)
            } else {
                None
            }
        })
        .collect_vec();
    if let [least, .., most] = integers[..]
        && least.signum() == most.signum()
    {
        let shift = if least.is_positive() { least } else { most };
        graphs.push(everywhere(&|value| {
            if let Value::Int(n) = value {
                Value::Int(n - shift)
            } else {
                value.clone()
            }
        }));
    }
    for old in values {
        for new in simpler(old) {
            graphs.push(everywhere(&|value| {
                if value == old {
                    new.clone()
                } else {
                    value.clone()
                }
            }));
        }
    }
    graphs
}

/// With a list made simpler, wherever it occurs or in one place.
fn simpler_lists(graph: &Graph) -> Vec<Graph> {
    let mut graphs = Vec::new();
    for (place, old) in lists(graph)
        .enumerate()
        .filter(|(_, list)| !list.is_empty())
    {
        let splice = |at: usize, new: Option<Value>| -> List {
            old[..at]
                .iter()
                .cloned()
                .chain(new)
                .chain(old[at + 1..].iter().cloned())
                .collect()
        };
        let shorter = [List::default()]
            .into_iter()
            .chain((0..old.len()).map(|at| splice(at, None)))
            .unique();
        let places = lists(graph).positions(|list| list == old).collect_vec();
        for new in shorter {
            if places.len() > 1 && places[0] == place {
                graphs.push(relabelled(graph, |_, list| {
                    if list == old {
                        new.clone()
                    } else {
                        list.clone()
                    }
                }));
            }
            graphs.push(relabelled(graph, |at, list| {
                if at == place {
                    new.clone()
                } else {
                    list.clone()
                }
            }));
        }
        for (at, value) in old.iter().enumerate() {
            // A value that occurs once has been tried already.
            if lists(graph)
                .flat_map(|list| list.iter())
                .filter(|other| *other == value)
                .count()
                > 1
            {
                graphs.extend(simpler(value).into_iter().map(|new| {
                    relabelled(graph, |p, list| {
                        if p == place {
                            splice(at, Some(new.clone()))
                        } else {
                            list.clone()
                        }
                    })
                }));
            }
        }
    }
    graphs
}

/// Simpler values, simplest first. No chain of them is endless.
fn simpler(value: &Value) -> Vec<Value> {
    let zero = Value::Int(BigInt::ZERO);
    let values: Vec<Value> = match value {
        Value::Int(n) => {
            let small = [0, 1, -1, 2, 3]
                .map(BigInt::from)
                .into_iter()
                .filter(|small| small.abs() < n.abs());
            // Steps of falling size find a threshold as bisection would.
            let nearer = (1..n.bits())
                .step_by(1 + n.bits() as usize / 32)
                .map(|shift| n - n.signum() * (n.abs() >> shift));
            small
                .chain([n.abs()])
                .chain(nearer)
                .map(Value::Int)
                .collect()
        }
        Value::Str(text) => {
            let splice = |at: usize, new: &str| {
                Value::Str(format!("{}{new}{}", &text[..at], &text[at + 1..]).into())
            };
            let shorter = (0..text.len()).map(|at| splice(at, ""));
            let plainer = text.char_indices().flat_map(|(at, old)| {
                let letters = ["a", "b", "c"]
                    .into_iter()
                    .take_while(move |letter| !letter.starts_with(old));
                letters.map(move |letter| splice(at, letter))
            });
            [zero, Value::Str("".into())]
                .into_iter()
                .chain(shorter)
                .chain(plainer)
                .collect()
        }
    };
    values
        .into_iter()
        .filter(|new| new != value)
        .unique()
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interpreter::NoOracle;
    use crate::interpreter::fixtures::{graph, program};

    fn shrunk(text: &str, input: &str) -> Refuted {
        let program = program(text);
        shrink(
            &program,
            replay(&program, &graph(input), &[], 10_000, &NoOracle).unwrap(),
            &NoOracle,
            &|| false,
        )
    }

    #[test]
    fn drops_all_that_the_fault_does_not_need() {
        let run = shrunk(
            "//@ ensures forall x: node (mark(x) != red)
             Main = r!  r(i: int; a: list) [ (n, i:a) | ] => [ (n, a # red) | ] interface = {n} where i > 4710",
            r#"[ (3(R), "x" # blue) (7, 90000:"abc":5) (9, 5000) | (4, 3, 7, 1 # dashed) (6, 7, 7, empty) ]"#,
        );
        assert_eq!(
            (run.input.to_string().as_str(), run.steps.len()),
            ("[ (0, 4711) | ]", 1)
        );
    }

    #[test]
    fn keeps_the_precondition_and_equal_labels() {
        let run = shrunk(
            "//@ requires forall x: node (outdeg(x) = 1 and indeg(x) = 1 and not edge(x, x) and int(label(x)))
             //@ succeeds
             Main = if r then fail
             r(i: int) [ (m, i) (n, i) | ] => [ (m, i) (n, i) | ] interface = {m, n}",
            "[ (0, 57) (1, 8) (2, 57) (3, 9) | (0, 0, 1, 1) (1, 1, 2, 2) (2, 2, 3, 3) (3, 3, 0, 4) ]",
        );
        let expected = graph("[ (0, 0) (1, 0) | (0, 0, 1, empty) (1, 1, 0, empty) ]");
        assert!(
            crate::graph::isomorphic(&run.input, &expected),
            "{}",
            run.input
        );
    }
}
