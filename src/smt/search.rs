//! Searches a finite universe for graphs that break a claim. Nothing found here is trusted until it is replayed.

use super::context::isolated;
use super::datum::Datum;
use super::encode::{Attribute, Axioms, Bounds, Encoder, Staged, State, Way};
use super::expr::{Expr, Sort, or, sx};
use super::label::{Labels, Value};
use super::question::in_theory;
use super::script::Offer;
use super::session::Session;
use super::solver::Effort;
use crate::calculus::{Claim, Flow, Horizon, Knowledge, Point};
use crate::graph::{Edge, EdgeId, Graph, List, Mark, Node, NodeId};
use crate::logic::{ItemKind, MarkTest};
use indexmap::{IndexMap, IndexSet};

/// Whether a run of small graphs gets to one of some points with its claim false.
pub struct Search<'a> {
    pub flow: &'a Flow<'a>,
    pub knowledge: &'a Knowledge,
    pub horizon: Horizon,
    pub frames: bool,
    pub targets: &'a [(Point, Claim)],
    /// Spend some more queries on a model with few items and plain labels.
    pub tidy: bool,
}

/// How a model gets to a point. Items are numbered by their slots in the universe.
pub enum Move {
    /// The input, or some graph at a loop head.
    Graph(Graph),
    /// The slots of the left side's items and of those that the rule creates; nodes first.
    Step { matched: Vec<u32>, created: Vec<u32> },
    /// The graph is that of an earlier point.
    From(Point),
}

pub struct Model {
    pub input: Graph,
    /// The points that it passes, in order.
    pub moves: Vec<(Point, Move)>,
}

/// The terms whose values a model is read from.
#[derive(Default)]
struct Probes(IndexMap<Expr, Sort>);

/// For each slot: presence, list, mark, and whether it is a root or else its two ends.
struct GraphTerms {
    nodes: Vec<[Expr; 4]>,
    edges: Vec<[Expr; 5]>,
}

struct Reader {
    probes: Probes,
    labels: Labels,
    ways: IndexMap<Point, Way>,
    graphs: IndexMap<State, GraphTerms>,
    slots: [Vec<Expr>; 2],
    hits: Vec<Expr>,
}

impl Search<'_> {
    pub fn run(&self, bounds: Bounds, effort: Effort) -> Option<Model> {
        let encoded = in_theory(0, true, |theory| {
            let encoder = Encoder::new(self.flow.program.dialect, theory, Axioms::default(), Some(bounds));
            let mut staged = Staged::new(encoder, self.flow, self.knowledge, self.horizon, self.frames);
            let mut hits = Vec::new();
            for (point, claim) in self.targets {
                let (violation, hit) =
                    (staged.violation(*point, claim), staged.encoder.out.constant("hit", Sort::Bool));
                staged.encoder.out.assert(hit.clone().implies(violation));
                hits.push(hit);
            }
            let mut encoder = staged.encoder;
            let ways = staged.points.into_iter().map(|(point, (_, _, way))| (point, way)).collect();
            let mut reader = Reader::new(&mut encoder, ways, hits.clone());
            if self.tidy {
                reader.wish(&mut encoder);
            }
            let sorts: Vec<Sort> = reader.probes.0.values().copied().collect();
            let probe = encoder.out.function("probe", &sorts, Sort::Bool).apply(reader.probes.0.keys());
            let script = encoder.finish(vec![or(hits), probe]);
            reader.labels = encoder.labels;
            let needs = reader.labels.needs;
            (script.map(|script| (script, reader)), needs)
        });
        let (script, reader) = encoded?;
        let values = isolated(|| Session::new(&script)?.find_model(effort))?;
        reader.read(self, &values)
    }
}

impl Reader {
    fn new(encoder: &mut Encoder, ways: IndexMap<Point, Way>, hits: Vec<Expr>) -> Reader {
        let slots = [ItemKind::Node, ItemKind::Edge].map(|kind| encoder.slots(kind));
        let mut probes = Probes::default();
        let mut probe = |term: Expr, sort| {
            probes.0.insert(term.clone(), sort);
            term
        };
        slots[0].iter().for_each(|slot| drop(probe(slot.clone(), Sort::Node)));
        slots[1].iter().for_each(|slot| drop(probe(slot.clone(), Sort::Edge)));
        hits.iter().for_each(|hit| drop(probe(hit.clone(), Sort::Bool)));
        let mut states = IndexSet::from([State::INPUT]);
        for way in ways.values() {
            match way {
                Way::Unknown(state) => states.extend([*state]),
                Way::Step { matched, created } => {
                    matched.iter().chain(created).for_each(|(term, sort)| drop(probe(term.clone(), *sort)))
                }
                Way::Choice(selectors) => {
                    selectors.iter().for_each(|selector| drop(probe(selector.clone(), Sort::Bool)))
                }
                Way::Same => {}
            }
        }
        let graphs = states.into_iter().map(|state| {
            let mut terms = |kind, mark_sort, slot: &Expr| {
                [
                    (Attribute::Present(kind), Sort::Bool),
                    (Attribute::List(kind), Sort::Label),
                    (Attribute::Mark(kind), mark_sort),
                ]
                .map(|(attribute, sort)| (encoder.function(state, attribute).of(slot), sort))
            };
            let nodes: Vec<_> =
                slots[0].iter().map(|slot| terms(ItemKind::Node, Sort::NodeMark, slot)).collect();
            let edges: Vec<_> =
                slots[1].iter().map(|slot| terms(ItemKind::Edge, Sort::EdgeMark, slot)).collect();
            let root = encoder.function(state, Attribute::Root);
            let nodes = nodes
                .into_iter()
                .zip(&slots[0])
                .map(|([has, list, mark], x)| [has, list, mark, (root.of(x), Sort::Bool)]);
            let nodes = nodes.map(|terms| terms.map(|(term, sort)| probe(term, sort))).collect();
            let edges = edges.into_iter().zip(&slots[1]).map(|([has, list, mark], e)| {
                [has, list, mark, (sx!("(source {e})"), Sort::Node), (sx!("(target {e})"), Sort::Node)]
            });
            (
                state,
                GraphTerms {
                    nodes,
                    edges: edges.map(|terms| terms.map(|(term, sort)| probe(term, sort))).collect(),
                },
            )
        });
        let graphs = graphs.collect();
        Reader { probes, labels: Labels::default(), ways, graphs, slots, hits }
    }

    /// Wishes each item away, and failing that its label small, and then plain.
    fn wish(&self, encoder: &mut Encoder) {
        let empty = encoder.labels.concatenate(Vec::new());
        let small: Vec<Expr> =
            (0..4).map(|n| encoder.labels.list(Value::Int(Expr::int(n)))).chain([empty.clone()]).collect();
        let mut wishes = Vec::new();
        for GraphTerms { nodes, edges } in self.graphs.values() {
            let items = nodes
                .iter()
                .map(|terms| (ItemKind::Node, &terms[..]))
                .chain(edges.iter().map(|terms| (ItemKind::Edge, &terms[..])));
            for (kind, terms) in items {
                let (has, list) = (&terms[0], &terms[1]);
                let unmarked = encoder.has_mark(kind, &terms[2], MarkTest::Is(Mark::None));
                wishes.extend([
                    (0, !has.clone()),
                    (1, list.is_among(&small)),
                    (2, list.equals(&empty)),
                    (2, unmarked),
                ]);
            }
            wishes.extend(nodes.iter().map(|[.., root]| (2, !root.clone())));
        }
        wishes.sort_by_key(|(rank, _)| *rank);
        for (_, conclusion) in wishes {
            encoder.out.offer(Offer { constants: Vec::new(), exception: true.into(), conclusion });
        }
    }

    fn read(&self, search: &Search, values: &[Datum]) -> Option<Model> {
        let lists: Vec<(&Expr, &Datum)> = self
            .probes
            .0
            .iter()
            .zip(values)
            .filter(|((_, sort), _)| **sort == Sort::Label)
            .map(|((term, _), value)| (term, value))
            .collect();
        let decoded = self.labels.decode(&lists.iter().map(|(_, value)| *value).collect::<Vec<_>>())?;
        let model = Values {
            reader: self,
            values,
            lists: lists.iter().map(|(term, _)| *term).zip(decoded).collect(),
        };
        let target = self.hits.iter().position(|hit| model.is_true(hit))?;
        let mut moves = IndexMap::new();
        model.trace(search, search.targets[target].0, &mut moves)?;
        Some(Model { input: model.graph(State::INPUT)?, moves: moves.into_iter().collect() })
    }
}

struct Values<'a> {
    reader: &'a Reader,
    values: &'a [Datum],
    lists: IndexMap<&'a Expr, List>,
}

impl Values<'_> {
    fn name(&self, term: &Expr) -> Option<&str> {
        let Datum::Apply(name, _) = self.values.get(self.reader.probes.0.get_index_of(term)?)? else {
            return None;
        };
        Some(name)
    }

    fn is_true(&self, term: &Expr) -> bool {
        self.name(term) == Some("true")
    }

    fn slot(&self, term: &Expr, sort: Sort) -> Option<u32> {
        let slots = &self.reader.slots[usize::from(sort == Sort::Edge)];
        Some(slots.iter().position(|slot| self.name(slot) == self.name(term))? as u32)
    }

    fn graph(&self, state: State) -> Option<Graph> {
        let mark = |term: &Expr| {
            Mark::ALL.into_iter().find(|mark| self.name(term).is_some_and(|name| name.ends_with(mark.name())))
        };
        let (terms, mut graph) = (&self.reader.graphs[&state], Graph::default());
        for (slot, [_, list, own, root]) in
            terms.nodes.iter().enumerate().filter(|(_, [has, ..])| self.is_true(has))
        {
            graph.set_node(
                NodeId(slot as u32),
                Node { list: self.lists[list].clone(), mark: mark(own)?, root: self.is_true(root) },
            );
        }
        for (slot, [_, list, own, source, target]) in
            terms.edges.iter().enumerate().filter(|(_, [has, ..])| self.is_true(has))
        {
            let [source, target] = [source, target]
                .map(|end| self.slot(end, Sort::Node).map(NodeId).filter(|id| graph.node(*id).is_some()));
            graph.set_edge(
                EdgeId(slot as u32),
                Edge { source: source?, target: target?, list: self.lists[list].clone(), mark: mark(own)? },
            );
        }
        Some(graph)
    }

    fn trace(&self, search: &Search, point: Point, moves: &mut IndexMap<Point, Move>) -> Option<()> {
        if moves.contains_key(&point) {
            return Some(());
        }
        let slots = |terms: &[(Expr, Sort)]| {
            terms.iter().map(|(term, sort)| self.slot(term, *sort)).collect::<Option<Vec<u32>>>()
        };
        let parts = search.flow[point].parts();
        let (before, own) = match self.reader.ways.get(&point)? {
            Way::Unknown(state) => {
                let cut_off = !search.frames || search.horizon.stops_at(search.flow, point);
                (if cut_off { Vec::new() } else { parts }, Move::Graph(self.graph(*state)?))
            }
            Way::Step { matched, created } => {
                (parts, Move::Step { matched: slots(matched)?, created: slots(created)? })
            }
            Way::Choice(selectors) => {
                let part = parts
                    [selectors.iter().position(|selector| self.is_true(selector)).unwrap_or(selectors.len())];
                (vec![part], Move::From(part))
            }
            Way::Same => (parts.clone(), Move::From(*parts.first()?)),
        };
        before.into_iter().try_for_each(|earlier| self.trace(search, earlier, moves))?;
        moves.insert(point, own);
        Some(())
    }
}
