//! Searches backward from a counterexample to induction, one loop head at a time, for an input that leads to it.

use crate::budgets::{BACKWARD_STEPS, MOST_STATES, SMALL_GRAPH, UNROLLING_STEPS};
use crate::calculus::{Horizon, ObligationKind, Point, Site};
use crate::graph::{Classes, Graph, List};
use crate::interpreter::{Refuted, literal, replay};
use crate::logic::{Atom, EdgeVar, End, Formula, Item, ItemKind, Label, MarkTest, NodeVar, When};
use crate::outcome::Engine;
use crate::search::finite::{
    Course, Cti, FiniteQuery, Size, SmallGraphs, Target, Want, counterexample,
};
use crate::search::prove::Gap;
use crate::search::{Assumptions, Goal, Offer, Search, Task, first_found};
use futures_util::FutureExt;
use indexmap::IndexMap;
use itertools::Itertools;

impl Search<'_> {
    /// Starts from the graphs against the first two broken obligations.
    pub(super) async fn search_backward(&self) -> Option<Refuted> {
        let standings = self.standings();
        let broken = standings
            .checked
            .into_iter()
            .filter_map(|checked| match checked.result {
                Err(Gap::Broken(cti)) => Some(cti),
                _ => None,
            });
        let searches = broken.take(2).map(|cti| {
            let known = standings.known.clone();
            let offer = Offer::new(Engine::FiniteSearch, "backward", 4 * UNROLLING_STEPS).ranked(2);
            self.agenda
                .offer(offer, move |task| bad_run_behind(task, &cti, &known))
                .boxed_local()
        });
        first_found(searches).await
    }
}

/// A round of the loop at which a counterexample starts, from a graph that meets the candidate to one that does not.
pub fn round_against(
    task: &Task,
    cti: &Cti,
    candidate: &Formula,
    known: &Assumptions,
    want: Want,
) -> Option<Cti> {
    let head = cti.end().origin;
    let Some(site @ Site::Loop(id)) = task.flow.site(head) else {
        return None;
    };
    let mut assumptions = known.clone();
    assumptions.invariants.add(site, [candidate.clone()]);
    let rounds = task
        .flow
        .obligations
        .iter()
        .filter(|(_, kind)| *kind == ObligationKind::Consecution(id));
    (1..=SMALL_GRAPH)
        .flat_map(|nodes| [nodes - 1, nodes].map(|edges| Size { nodes, edges }))
        .cartesian_product(rounds.collect_vec())
        .find_map(|(size, (point, _))| {
            let goal = Goal::holds(*point, candidate);
            let horizon = task.horizon_to_show(&goal);
            match counterexample(task, &goal, &assumptions, horizon, size, want) {
                SmallGraphs::Break(round) if task.flow.site(round.end().origin) == Some(site) => {
                    Some(*round)
                }
                _ => None,
            }
        })
}

fn bad_run_behind(task: &Task, cti: &Cti, known: &Assumptions) -> Option<Refuted> {
    // Its steps may well be those of a real run.
    let at_once = replay(
        task.suspects.claims,
        &cti.model.input,
        &cti.course.applications,
        MOST_STATES / 16,
        &task.oracle,
    );
    if at_once.is_some() {
        task.note_success();
        return at_once;
    }
    // A graph that merely breaks the claim is far less likely to have a predecessor than one from which a round does.
    let claim = cti
        .goal
        .formula()
        .filter(|_| cti.end().trace.steps.iter().all(|step| step.undone));
    let round = claim.and_then(|claim| round_against(task, cti, claim, known, Want::Any));
    let start = round.as_ref().unwrap_or(cti).end();
    let mut at = start.origin;
    let mut graph = start.trace.start.clone();
    let mut seen = IndexMap::<Point, Classes>::new();
    for _ in (0..BACKWARD_STEPS).take_while(|_| !task.is_over()) {
        // The graph may well be an admitted input as it is.
        let states = if at == Point::START {
            MOST_STATES
        } else {
            MOST_STATES / 16
        };
        if let Some(run) = replay(task.suspects.claims, &graph, &[], states, &task.oracle) {
            task.note_success();
            return Some(run);
        }
        if task.flow.site(at).is_none() || !seen.entry(at).or_default().insert(&graph) {
            return None;
        }
        (at, graph) = predecessor(task, at, &graph, known)?;
    }
    None
}

/// An input or a graph at a loop head, from which a run gets to this graph at this head and passes no other.
fn predecessor(
    task: &Task,
    head: Point,
    graph: &Graph,
    known: &Assumptions,
) -> Option<(Point, Graph)> {
    let flow = task.flow;
    let is_other_graph = !diagram(graph);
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
            let targets = ways
                .iter()
                .map(|(point, _)| Target::Breaks(Goal::holds(*point, &is_other_graph)))
                .collect_vec();
            let size = Size {
                nodes: graph.node_count() + 1,
                edges: graph.edge_count() + 1,
            };
            let model =
                FiniteQuery::new(flow, known, task.lookback(Horizon::Loops), &targets, size)
                    .model(task, Want::Any)?;
            let course = Course::follow(flow, &known.invariants, &model, &task.oracle)?;
            let stage = ways
                .iter()
                .find_map(|(point, _)| course.stages.get(point))?;
            Some((stage.origin, stage.trace.start.clone()))
        })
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
