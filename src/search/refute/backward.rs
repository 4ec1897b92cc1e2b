//! Searches backward from a counterexample to induction, one loop head at a time, for an input that leads to it.

use super::Refuter;
use super::course::Course;
use crate::budgets;
use crate::calculus::{Horizon, InvariantMap, ObligationKind, Point};
use crate::graph::{Classes, Graph, List};
use crate::interpreter::{Refuted, literal, replay};
use crate::kernel::Claim;
use crate::logic::{Atom, EdgeVar, End, Formula, Item, ItemKind, Label, MarkTest, NodeVar, When};
use crate::order::Sorting;
use crate::search::bounded::{BoundedQuery, Bounds, Polish, Target, Universe};
use crate::search::prove::Attempt;
use indexmap::IndexMap;
use itertools::Itertools;

impl Refuter<'_> {
    pub fn bad_run_behind(&self, attempt: &Attempt, known: &InvariantMap) -> Option<Refuted> {
        let _span = tracing::info_span!("backward").entered();
        let flow = self.prover.flow;
        let ctis = self
            .ctis(attempt, known, Polish::AnyModel)
            .into_iter()
            .zip(&attempt.checked);
        // A graph that merely breaks the claim is far less likely to have a predecessor than one from which a round does.
        let ctis = ctis
            .filter_map(|(cti, checked)| Some(self.more_telling(cti?, &checked.obligation, known)));
        ctis.take(budgets::BACKWARD_STARTS).find_map(|cti| {
            let mut at = flow
                .points()
                .find(|at| flow.loop_span(*at) == cti.from_loop && *at >= Point::START)?;
            let (mut graph, mut seen) = (cti.trace?.start, IndexMap::<Point, Classes>::new());
            for _ in (0..budgets::BACKWARD_STEPS).take_while(|_| !self.prover.out_of_time()) {
                // The graph may well be an admitted input as it is.
                let states = if at == Point::START {
                    budgets::MOST_STATES
                } else {
                    budgets::MORE_STATES
                };
                let run = replay(self.program, &graph, &[], states, &self.prover.oracle);
                if run.is_some() || at == Point::START {
                    return run;
                }
                seen.entry(at).or_default().insert(&graph).then_some(())?;
                (at, graph) = self.predecessor(at, &graph, known)?;
            }
            None
        })
    }

    /// An input or a graph at a loop head, from which a run gets to this graph at this head and passes no other.
    fn predecessor(
        &self,
        head: Point,
        graph: &Graph,
        known: &InvariantMap,
    ) -> Option<(Point, Graph)> {
        let (prover, flow, claim) = (self.prover, self.prover.flow, Claim::Holds(!diagram(graph)));
        let ways_in = flow
            .obligations
            .iter()
            .filter(|(_, kind)| kind.site() == flow.site(head));
        // The way into the loop is nearer to the input than another round.
        let (entries, rounds): (Vec<_>, Vec<_>) =
            ways_in.partition(|(_, kind)| matches!(kind, ObligationKind::Initiation(_)));
        [entries, rounds]
            .into_iter()
            .filter(|ways| !ways.is_empty())
            .find_map(|ways| {
                let targets = &ways
                    .iter()
                    .map(|(point, _)| (*point, Target::Breaks(claim.clone())))
                    .collect_vec();
                let points = ways
                    .iter()
                    .flat_map(|(point, _)| flow.ancestry(*point, Horizon::Loops))
                    .ordered()
                    .dedup()
                    .collect_vec();
                let bounds = Bounds::with_room(
                    flow,
                    points.iter().copied(),
                    graph.node_count() + 1,
                    graph.edge_count() + 1,
                );
                let universe = Universe::new(bounds.suit(points.len()).then_some(bounds)?);
                let lookback = prover.lookback(Horizon::Loops);
                let query = BoundedQuery {
                    flow,
                    assumptions: known.into(),
                    lookback,
                    targets,
                    universe,
                    rlimit: budgets::INPUT_RLIMIT,
                };
                let course = Course::follow(
                    flow,
                    known,
                    &query.find(prover, Polish::AnyModel)?,
                    &prover.oracle,
                )?;
                let stage = ways
                    .iter()
                    .find_map(|(point, _)| course.stages.get(point))?;
                Some((stage.origin, stage.trace.start.clone()))
            })
    }
}

/// The formula that is true of this graph alone, up to isomorphism.
fn diagram(graph: &Graph) -> Formula {
    let nodes: IndexMap<_, _> = graph
        .nodes()
        .map(|(id, _)| (id, NodeVar::fresh("x")))
        .collect();
    let edges = graph
        .edges()
        .map(|(_, edge)| (edge, EdgeVar::fresh("e")))
        .collect_vec();
    let labelled = |item: Item, list: &List, mark| {
        [
            Atom::Equal(Label::Of(When::Now, item.clone()), literal(list)),
            Atom::HasMark(When::Now, item, MarkTest::Is(mark)),
        ]
        .map(Formula::Atom)
    };
    let mut facts = Vec::new();
    for (id, x) in &nodes {
        let root = Formula::Atom(Atom::Root(When::Now, x.term()));
        facts.extend(labelled(x.item(), &graph[*id].list, graph[*id].mark));
        facts.push(if graph[*id].root { root } else { !root });
    }
    for (edge, e) in &edges {
        facts.extend(labelled(e.item(), &edge.list, edge.mark));
        let ends = [(End::Source, edge.source), (End::Target, edge.target)];
        facts.extend(
            ends.map(|(end, id)| Formula::Atom(Atom::SameNode(e.end(end), nodes[&id].term()))),
        );
    }
    let items = [
        nodes.values().map(NodeVar::item).collect_vec(),
        edges.iter().map(|(_, e)| e.item()).collect(),
    ];
    for (kind, items) in ItemKind::BOTH.into_iter().zip(items) {
        let (x, any) = kind.variable();
        facts.extend(
            items
                .iter()
                .cloned()
                .tuple_combinations()
                .map(|(a, b)| !Atom::same(a, b)),
        );
        facts.push(Formula::forall(
            [x],
            Formula::or(items.into_iter().map(|item| Atom::same(any.clone(), item))),
        ));
    }
    let binders = nodes
        .values()
        .map(NodeVar::binder)
        .chain(edges.iter().map(|(_, e)| e.binder()));
    Formula::exists(binders, Formula::and(facts))
}
