//! The tree of the runs explored so far, and the isomorphism classes of their graphs.

use super::matching::Match;
use crate::graph::{Classes, Edge, Graph, List, Node, Value};
use crate::program::RuleId;
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use std::rc::Rc;

/// One rule application in a run.
#[derive(Clone, Debug)]
pub struct Application {
    pub rule: RuleId,
    pub at: Match,
    pub before: Graph,
    pub after: Graph,
    /// The run took the step back later.
    pub undone: bool,
}

/// A graph with its classes, which are computed when first needed.
pub struct Snapshot {
    pub graph: Graph,
    class: OnceCell<usize>,
    tagged_class: OnceCell<usize>,
}

impl Snapshot {
    pub fn new(graph: Graph) -> Rc<Snapshot> {
        Rc::new(Snapshot {
            graph,
            class: OnceCell::new(),
            tagged_class: OnceCell::new(),
        })
    }
}

pub enum Entry {
    Step {
        rule: RuleId,
        at: Match,
        before: Rc<Snapshot>,
        after: Rc<Snapshot>,
    },
    /// All steps but the first `to` are taken back.
    Undo { to: usize },
    /// An activation of a loop was at its head with a graph of this class, after so many steps.
    Head {
        activation_and_class: (usize, usize),
        steps: usize,
    },
}

/// A run is the position of its last entry; `None` is the run that has not begun.
pub struct Trail<'a> {
    /// Each entry with the one before it.
    entries: Vec<(Option<usize>, Entry)>,
    /// The loop heads of all runs together. A head that is not among them needs no search of the current run.
    heads: FxHashSet<(usize, usize)>,
    classes: Classes,
    /// The input, if the identities of its items matter.
    fixed_input: Option<&'a Graph>,
}

impl<'a> Trail<'a> {
    pub fn new(fixed_input: Option<&'a Graph>) -> Self {
        Trail {
            entries: Vec::new(),
            heads: FxHashSet::default(),
            classes: Classes::default(),
            fixed_input,
        }
    }

    pub fn push(&mut self, run: &mut Option<usize>, entry: Entry) {
        self.entries.push((run.replace(self.entries.len()), entry));
    }

    fn backwards(&self, run: Option<usize>) -> impl Iterator<Item = &Entry> {
        std::iter::successors(run, |at| self.entries[*at].0).map(|at| &self.entries[at].1)
    }

    /// Graphs of one class have the same futures, and the same formulas hold in them.
    pub fn class(&mut self, snapshot: &Snapshot) -> usize {
        match self.fixed_input {
            Some(input) => *snapshot
                .tagged_class
                .get_or_init(|| self.classes.number(&tagged(&snapshot.graph, input))),
            None => self.plain_class(snapshot),
        }
    }

    fn plain_class(&mut self, snapshot: &Snapshot) -> usize {
        *snapshot
            .class
            .get_or_init(|| self.classes.number(&snapshot.graph))
    }

    /// Notes a loop head. If this activation has had an isomorphic graph, says after how many steps.
    pub fn head(
        &mut self,
        run: &mut Option<usize>,
        activation: usize,
        at: &Snapshot,
        steps: usize,
    ) -> Option<usize> {
        let here = (activation, self.plain_class(at));
        let earlier = |entry: &Entry| match entry {
            Entry::Head {
                activation_and_class,
                steps,
            } if *activation_and_class == here => Some(*steps),
            _ => None,
        };
        let since = if self.heads.insert(here) {
            None
        } else {
            self.backwards(*run).find_map(earlier)
        };
        self.push(
            run,
            Entry::Head {
                activation_and_class: here,
                steps,
            },
        );
        since
    }

    /// The steps of a run, in order.
    pub fn steps(&self, run: Option<usize>) -> Vec<Application> {
        let mut steps: Vec<Application> = Vec::new();
        for entry in self.backwards(run).collect::<Vec<_>>().into_iter().rev() {
            match entry {
                Entry::Step {
                    rule,
                    at,
                    before,
                    after,
                } => steps.push(Application {
                    rule: *rule,
                    at: at.clone(),
                    before: before.graph.clone(),
                    after: after.graph.clone(),
                    undone: false,
                }),
                Entry::Undo { to } => steps[*to..].iter_mut().for_each(|step| step.undone = true),
                Entry::Head { .. } => {}
            }
        }
        steps
    }
}

/// The graph with each list extended by the item's identifier, or by -1 if the input lacks the item.
fn tagged(graph: &Graph, input: &Graph) -> Graph {
    let tag = |list: &List, id: Option<u32>| -> List {
        list.iter()
            .cloned()
            .chain([Value::Int(id.map_or(-1, i64::from).into())])
            .collect()
    };
    let mut result = graph.clone();
    for (id, node) in graph.nodes() {
        result.set_node(
            id,
            Node {
                list: tag(&node.list, input.node(id).map(|_| id.0)),
                ..*node
            },
        );
    }
    for (id, edge) in graph.edges() {
        result.set_edge(
            id,
            Edge {
                list: tag(&edge.list, input.edge(id).map(|_| id.0)),
                ..*edge
            },
        );
    }
    result
}
