//! Reads graphs and steps out of a model.

use super::{FiniteQuery, Universe, labels};

use crate::calculus::Point;
use crate::graph::{Edge, EdgeId, Graph, List, Mark, Node, NodeId};
use crate::interpreter::Counters;
use crate::kernel::labels::{Labels, Value as LabelTerm};
use crate::kernel::sorts::{self, EDGE};
use crate::kernel::{Attribute, Encoding, State, Way};
use crate::logic::{Counter, End, ItemKind, MarkTest};
use crate::smt::{Bool, Int, Term, Value};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

#[derive(Clone)]
pub struct Model {
    /// The positions of some targets that it meets.
    pub targets: Vec<usize>,
    pub input: Graph,
    /// The points that it passes, in order.
    pub moves: Vec<(Point, Move)>,
}

impl Model {
    /// With the item in this slot taken out of each graph. That may leave no run at all.
    pub fn without(&self, kind: ItemKind, slot: u32) -> Model {
        let mut model = self.clone();
        let later = model.moves.iter_mut().filter_map(|(_, way)| {
            if let Move::Graph(graph, _) = way {
                Some(graph)
            } else {
                None
            }
        });
        for graph in later.chain([&mut model.input]) {
            match kind {
                ItemKind::Node => _ = graph.remove_node(NodeId(slot)),
                ItemKind::Edge => _ = graph.remove_edge(EdgeId(slot)),
            }
        }
        model
    }
}

/// How a model gets to a point. Items are numbered by their slots in the universe.
#[derive(Clone)]
pub enum Move {
    /// The input, or some graph at a loop head or after a call.
    Graph(Graph, Counters),
    /// The slots of the left side's items and of those that the rule creates; nodes first.
    Step {
        matched: Vec<u32>,
        created: Vec<u32>,
    },
    /// The graph is that of an earlier point.
    From(Point),
}

/// How many integers from 0 a small model prefers as labels.
const SMALL_INTEGERS: usize = 4;

/// The position of a term among those whose values are read.
type Probe = usize;

struct Slot {
    kind: ItemKind,
    present: Probe,
    list: Probe,
    mark: Probe,
    /// Whether a node is a root, or the two ends of an edge.
    rest: Vec<Probe>,
}

enum ProbedWay {
    /// With `steps` and `calls`, as far as they matter.
    Unknown(State, [Option<Probe>; 2]),
    Step {
        matched: Vec<Probe>,
        created: Vec<Probe>,
    },
    Choice(Vec<Probe>),
    Same,
}

#[derive(Default)]
pub struct Reader {
    terms: Vec<Term>,
    slots: [Vec<Probe>; 2],
    hits: Vec<Probe>,
    ways: IndexMap<Point, ProbedWay>,
    graphs: IndexMap<State, Vec<Slot>>,
}

impl Reader {
    /// `hits` tell which target a model meets.
    pub fn new(encoding: &mut Encoding, universe: &Universe, hits: &[Bool]) -> Reader {
        let (mut reader, mut states) = (Reader::default(), IndexSet::from([State::INPUT]));
        reader.slots =
            [ItemKind::Node, ItemKind::Edge].map(|kind| reader.probe(universe.slots(kind)));
        reader.hits = reader.probe(hits);
        for (point, way) in encoding.ways() {
            let probed = match way {
                Way::Unknown(state) => {
                    let counters = Counter::BOTH.map(|counter| {
                        let value = encoding.symbols().graphs.known_counter(*state, counter)?;
                        Some(reader.probe(std::slice::from_ref(value))[0])
                    });
                    ProbedWay::Unknown(*state, counters)
                }
                Way::Step { matched, created } => ProbedWay::Step {
                    matched: reader.probe(matched),
                    created: reader.probe(created),
                },
                Way::Choice(selectors) => ProbedWay::Choice(reader.probe(selectors)),
                Way::Same => ProbedWay::Same,
            };
            states.extend(if let Way::Unknown(state) = way {
                Some(*state)
            } else {
                None
            });
            reader.ways.insert(point, probed);
        }
        for (state, kind) in states
            .into_iter()
            .cartesian_product([ItemKind::Node, ItemKind::Edge])
        {
            reader.graphs.entry(state).or_default();
            for slot in universe.slots(kind) {
                let mut read = |attribute| encoding.function(state, attribute).of(slot);
                let rest = match kind {
                    ItemKind::Node => reader.probe(&[read(Attribute::Root)]),
                    ItemKind::Edge => reader.probe(&End::BOTH.map(|end| sorts::end(end, slot))),
                };
                let [present, list, mark] = [Attribute::Present, Attribute::List, Attribute::Mark]
                    .map(|it| reader.probe(&[read(it(kind))])[0]);
                reader.graphs[&state].push(Slot {
                    kind,
                    present,
                    list,
                    mark,
                    rest,
                });
            }
        }
        reader
    }

    fn probe<S>(&mut self, terms: &[Term<S>]) -> Vec<Probe> {
        self.terms.extend(terms.iter().map(Term::any));
        (self.terms.len() - terms.len()..self.terms.len()).collect()
    }

    /// The terms whose values make up a model.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The positions of the targets that a model says it meets.
    pub fn targets_met(&self, values: &[Value]) -> impl Iterator<Item = usize> {
        self.hits
            .iter()
            .positions(|hit| matches!(&values[*hit], Value::Apply(truth, _) if truth == "true"))
    }

    /// What makes a model small, the most wanted first: that each item is absent, then that its label is a small
    /// number, then that it has no label, mark or root.
    pub fn soft_constraints(&self, encoding: &Encoding) -> Vec<Bool> {
        let (known, term) = (encoding.symbols(), |probe: Probe| &self.terms[probe]);
        let mut labels = Labels::new(known.labels.theory);
        let lists = [vec![]]
            .into_iter()
            .chain((0..SMALL_INTEGERS).map(|n| vec![LabelTerm::Int(Int::from(n))]));
        let small = lists
            .filter_map(|parts| labels.concatenate(parts).ok())
            .collect_vec();
        let slots = || self.graphs.values().flatten();
        let plain = slots().flat_map(|slot| {
            let unmarked = known
                .graphs
                .marks(slot.kind)
                .passes(term(slot.mark), MarkTest::Is(Mark::None));
            let no_root = (slot.kind == ItemKind::Node).then(|| !term(slot.rest[0]).bool());
            [term(slot.list).equals(&small[0]), unmarked]
                .into_iter()
                .chain(no_root)
        });
        let absent = slots().map(|slot| !term(slot.present).bool());
        absent
            .chain(slots().map(|slot| term(slot.list).is_among(&small)))
            .chain(plain)
            .collect()
    }

    pub fn read(&self, query: &FiniteQuery, labels: &Labels, values: &[Value]) -> Option<Model> {
        let lists = self
            .graphs
            .values()
            .flatten()
            .map(|slot| slot.list)
            .collect_vec();
        let decoded = labels::decode(
            labels,
            &lists.iter().map(|probe| &values[*probe]).collect_vec(),
        )?;
        let model = Values {
            reader: self,
            values,
            lists: lists.into_iter().zip(decoded).collect(),
        };
        let target = self.targets_met(values).next()?;
        let mut moves = IndexMap::new();
        model.trace(query, query.targets[target].point(), &mut moves)?;
        Some(Model {
            targets: vec![target],
            input: model.graph(State::INPUT)?,
            moves: moves.into_iter().collect(),
        })
    }
}

struct Values<'a> {
    reader: &'a Reader,
    values: &'a [Value],
    lists: IndexMap<Probe, List>,
}

impl Values<'_> {
    fn name(&self, probe: Probe) -> &str {
        if let Value::Apply(name, _) = &self.values[probe] {
            name
        } else {
            ""
        }
    }

    fn is_true(&self, probe: Probe) -> bool {
        self.name(probe) == "true"
    }

    fn number(&self, probe: Probe) -> Option<usize> {
        if let Value::Int(n) = &self.values[probe] {
            u32::try_from(n).ok().map(|n| n as usize)
        } else {
            None
        }
    }

    fn slot(&self, item: Probe) -> Option<u32> {
        let slots = &self.reader.slots[usize::from(self.reader.terms[item].sort() == EDGE)];
        Some(
            slots
                .iter()
                .position(|slot| self.name(*slot) == self.name(item))? as u32,
        )
    }

    fn graph(&self, state: State) -> Option<Graph> {
        let (mut graph, nodes) = (Graph::default(), self.reader.slots[0].len());
        for (at, slot) in self.reader.graphs[&state]
            .iter()
            .enumerate()
            .filter(|(_, slot)| self.is_true(slot.present))
        {
            let mark = Mark::ALL
                .into_iter()
                .find(|mark| self.name(slot.mark).ends_with(mark.name()))?;
            let list = self.lists[&slot.list].clone();
            if slot.kind == ItemKind::Node {
                graph.set_node(
                    NodeId(at as u32),
                    Node {
                        list,
                        mark,
                        root: self.is_true(slot.rest[0]),
                    },
                );
            } else {
                let end = |end: usize| {
                    self.slot(slot.rest[end])
                        .map(NodeId)
                        .filter(|id| graph.node(*id).is_some())
                };
                graph.set_edge(
                    EdgeId((at - nodes) as u32),
                    Edge {
                        source: end(0)?,
                        target: end(1)?,
                        list,
                        mark,
                    },
                );
            }
        }
        Some(graph)
    }

    fn trace(
        &self,
        query: &FiniteQuery,
        point: Point,
        moves: &mut IndexMap<Point, Move>,
    ) -> Option<()> {
        if moves.contains_key(&point) {
            return Some(());
        }
        let slots = |items: &[Probe]| {
            items
                .iter()
                .map(|item| self.slot(*item))
                .collect::<Option<Vec<u32>>>()
        };
        let parts = query.flow[point].parts();
        let counted = |probe: &Option<Probe>| probe.map_or(Some(0), |probe| self.number(probe));
        let (before, last) = match self.reader.ways.get(&point)? {
            ProbedWay::Unknown(state, [steps, calls]) => (
                if query.lookback.stops_at(query.flow, point) {
                    Vec::new()
                } else {
                    parts
                },
                Move::Graph(
                    self.graph(*state)?,
                    Counters {
                        steps: counted(steps)?,
                        calls: counted(calls)?,
                    },
                ),
            ),
            ProbedWay::Step { matched, created } => (
                parts,
                Move::Step {
                    matched: slots(matched)?,
                    created: slots(created)?,
                },
            ),
            ProbedWay::Choice(selectors) => {
                let part = parts[selectors
                    .iter()
                    .position(|it| self.is_true(*it))
                    .unwrap_or(selectors.len())];
                (vec![part], Move::From(part))
            }
            ProbedWay::Same => (parts.clone(), Move::From(*parts.first()?)),
        };
        before
            .into_iter()
            .try_for_each(|earlier| self.trace(query, earlier, moves))?;
        moves.insert(point, last);
        Some(())
    }
}
