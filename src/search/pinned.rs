//! The encodings of a formula on one given graph, for comparison with the evaluator.

use super::finite::{Bounds, FiniteQuery, Target, Universe};
use super::select::{
    Axioms, Counting, Finiteness, Form, Guessing, LabelTheory, Premises, Query, Triggering,
};
use super::{Assumptions, Goal};
use crate::calculus::{Horizon, Outline};
use crate::graph::{Graph, List, Mark, Value};
use crate::interpreter::fixtures::program;
use crate::interpreter::literal;
use crate::kernel::labels::{Labels, Value as LabelTerm};
use crate::kernel::sorts::{self, source, target};
use crate::kernel::{Attribute, Encoding, Frames, Lookback, State};
use crate::logic::{Atom, Formula, ItemKind, MarkTest};
use crate::program::{Dialect, Program};
use crate::smt::{
    self, Answer, Bool, Clock, Instantiation, Int, Script, Settings, Term, and, every, isolated,
};
use itertools::Itertools;
use std::time::Duration;

/// With this, the head of a loop has any graph at all.
const LOOKBACK: Lookback = Lookback {
    horizon: Horizon::Loops,
    frames: Frames::Forgotten,
};

/// A graph and an earlier state of it.
pub struct Pinned<'a> {
    pub now: &'a Graph,
    pub old: &'a Graph,
    pub dialect: Dialect,
}

impl Pinned<'_> {
    /// Whether the kernel's encoding, with every axiom and in some theory of labels, shows the formula false.
    pub fn refutes(&self, formula: &Formula) -> bool {
        let strong = Axioms {
            edges_per_degree: 3,
            unfolding: true,
            finiteness: Finiteness::All,
            induction: Guessing::FromAll,
            sets: Guessing::FromAll,
            forests: true,
            detours: true,
            counting: Counting::Regions,
            depth: 3,
            is_model_guided: false,
            one_path_at_a_time: false,
        };
        let attempts = [
            (Axioms::PLAIN, LabelTheory::Fast),
            (Axioms::PLAIN, LabelTheory::Sequences),
            (strong, LabelTheory::Fast),
            (
                Axioms {
                    edges_per_degree: 3,
                    is_model_guided: true,
                    ..Axioms::PLAIN
                },
                LabelTheory::Fast,
            ),
        ];
        let program = self.program();
        let assumptions = Assumptions::default();
        let flow = Outline::new(&program, &|_| Vec::new());
        let goal = self.goal(&flow, formula);
        attempts.into_iter().any(|(axioms, lists)| {
            let form = Form::Staged(&assumptions, LOOKBACK);
            let Ok(mut query) = Query::new(&flow, form, &goal, lists) else {
                return false;
            };
            let universe = Universe::new(self.bounds());
            let state = query.encoding[query.goal].state;
            let mut formulas = self.pins(&mut query.encoding, &universe, state);
            let selection = query.select(Premises::All, axioms);
            formulas.extend(
                selection
                    .premises
                    .iter()
                    .map(|at| query.encoding.premises()[*at].formula.clone()),
            );
            formulas.push(query.encoding[query.goal].violation.clone());
            answer(formulas) == Some(Answer::Unsat)
        })
    }

    /// The truth of the formula in a finite universe.
    pub fn bounded_truth(&self, formula: &Formula) -> Option<bool> {
        let program = self.program();
        let flow = &Outline::new(&program, &|_| Vec::new());
        let query = FiniteQuery {
            flow,
            assumptions: &Assumptions::default(),
            lookback: LOOKBACK,
            targets: &[Target::Breaks(self.goal(flow, formula))],
            bounds: self.bounds(),
        };
        let universe = Universe::new(query.bounds);
        let (mut encoding, goals) = query
            .encode(&universe)
            .ok()
            .filter(|(encoding, _)| universe.is_exact(encoding))?;
        let (_, state) = encoding.reach(flow.loops[0].head).ok()?;
        let mut formulas = self.pins(&mut encoding, &universe, state);
        formulas.push(goals[0].clone());
        let grounded: Vec<_> = formulas.iter().map(|it| universe.ground(it)).collect();
        let premises = universe.premises(&mut encoding, &grounded);
        match answer([grounded, premises].concat())? {
            Answer::Unsat => Some(false),
            Answer::Sat => Some(true),
            _ => None,
        }
    }

    fn program(&self) -> Program {
        Program {
            dialect: self.dialect,
            ..program("Main = (skip)!")
        }
    }

    /// A goal at the head of the loop that is false just if the formula is true. It names the graphs' lists,
    /// so that the theory has them.
    fn goal(&self, flow: &Outline, formula: &Formula) -> Goal {
        let lists = [self.now, self.old].map(|it| {
            it.nodes()
                .map(|it| &it.1.list)
                .chain(it.edges().map(|it| &it.1.list))
        });
        let named = lists.into_iter().flatten().map(literal);
        let trivial = named.map(|list| Formula::Atom(Atom::Equal(list.clone(), list)));
        // `Formula::and` would drop the names beside a `false`.
        let claim = !Formula::And(trivial.chain([formula.clone()]).collect());
        Goal::holds(flow.loops[0].head, &claim)
    }

    /// The identifiers of both graphs, the old ones first.
    fn ids(&self, kind: ItemKind) -> Vec<u32> {
        let of = |graph: &Graph| match kind {
            ItemKind::Node => graph.nodes().map(|(id, _)| id.0).collect_vec(),
            ItemKind::Edge => graph.edges().map(|(id, _)| id.0).collect_vec(),
        };
        of(self.old)
            .into_iter()
            .chain(of(self.now))
            .unique()
            .collect()
    }

    fn bounds(&self) -> Bounds {
        let (nodes, edges) = (self.old.node_count(), self.old.edge_count());
        Bounds {
            nodes,
            edges,
            spare_nodes: self.ids(ItemKind::Node).len() - nodes,
            spare_edges: self.ids(ItemKind::Edge).len() - edges,
            lists: None,
        }
    }

    /// That the input and the graph in this state are the two given ones.
    fn pins(&self, encoding: &mut Encoding, universe: &Universe, state: State) -> Vec<Bool> {
        let slot = |kind, id: u32| {
            &universe.slots(kind)[self.ids(kind).iter().position(|it| *it == id).unwrap()]
        };
        let mut labels = Labels::new(encoding.symbols().labels.theory);
        labels
            .literals
            .clone_from(&encoding.symbols().labels.literals);
        let mut facts = Vec::from_iter(
            encoding
                .symbols()
                .graphs
                .known_counter(state, crate::logic::Counter::Steps)
                .map(|it| it.equals(&Int::from(0))),
        );
        for (state, graph) in [(State::INPUT, self.old), (state, self.now)] {
            let mut items: Vec<(ItemKind, &Term, &List, Mark)> = Vec::new();
            for (id, node) in graph.nodes() {
                let x = slot(ItemKind::Node, id.0);
                facts.push(
                    encoding
                        .function(state, Attribute::Root)
                        .of(x)
                        .bool()
                        .equals(&node.root.into()),
                );
                items.push((ItemKind::Node, x, &node.list, node.mark));
            }
            for (id, edge) in graph.edges() {
                let (e, [from, to]) = (
                    slot(ItemKind::Edge, id.0),
                    [edge.source, edge.target].map(|it| slot(ItemKind::Node, it.0)),
                );
                facts.push(and([source(e).equals(from), target(e).equals(to)]));
                items.push((ItemKind::Edge, e, &edge.list, edge.mark));
            }
            for (kind, item, list, mark) in &items {
                let term = |value: &Value| match value {
                    Value::Int(n) => LabelTerm::Int(Int::from(n.clone())),
                    Value::Str(text) => LabelTerm::Str(labels.literal(text)),
                };
                let parts = list.iter().map(term).collect();
                facts.push(
                    encoding
                        .function(state, Attribute::List(*kind))
                        .of(item)
                        .equals(&labels.concatenate(parts).unwrap()),
                );
                let marked = encoding.function(state, Attribute::Mark(*kind)).of(item);
                facts.push(
                    encoding
                        .symbols()
                        .graphs
                        .marks(*kind)
                        .passes(&marked, MarkTest::Is(*mark)),
                );
            }
            for kind in [ItemKind::Node, ItemKind::Edge] {
                let has = encoding
                    .function(state, Attribute::Present(kind))
                    .predicate();
                let present = items
                    .iter()
                    .filter(|item| item.0 == kind)
                    .map(|item| item.1)
                    .collect_vec();
                facts.extend(present.iter().map(|item| has.of(item)));
                facts.push(every([sorts::items(kind)], |[x]| {
                    has.of(x).implies(x.is_among(present))
                }));
                facts.extend(
                    universe
                        .slots(kind)
                        .iter()
                        .tuple_combinations()
                        .map(|(a, b)| !a.equals(b)),
                );
            }
        }
        facts
    }
}

fn answer(all: Vec<Bool>) -> Option<Answer> {
    let script = Script::new(&all, &|quantified| {
        Triggering::Inferred.triggers(quantified)
    })
    .ok()?;
    let clock = Clock::new(Duration::from_secs(2));
    let settings = Settings::new(100_000, Instantiation::EmatchingAndMbqi);
    Some(isolated(|| smt::check(&script, settings, &clock)))
}
