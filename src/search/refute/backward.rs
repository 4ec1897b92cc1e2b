//! Searches backward from a counterexample to induction, one loop head at a time, for an input that leads to it.

use super::diagram::diagram;
use crate::budgets::{BACKWARD_STEPS, MOST_STATES, SMALL_GRAPH, UNROLLING_STEPS};
use crate::calculus::{Assertion, Horizon, ObligationKind, Point, Site};
use crate::graph::{Classes, Graph};
use crate::interpreter::{Refuted, replay};
use crate::logic::{Formula, When};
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
    let is_other_graph = !diagram(graph, None);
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

/// The head of the earliest loop from which the first graph of a counterexample can come, with no round of any loop in
/// between. No invariant at a later loop can rule that graph out, unless this loop has one that does.
pub fn earliest_origin(task: &Task, cti: &Cti, known: &Assumptions) -> Option<Point> {
    let flow = task.flow;
    let reads_old = task
        .conjuncts
        .iter()
        .any(|conjunct| conjunct.reads(When::Old));
    let mut earliest: Option<Cti> = None;
    loop {
        let later = earliest.as_ref().unwrap_or(cti);
        let (head, graph) = (later.end().origin, &later.end().trace.start);
        let Assertion::Head { entry, .. } = flow[head] else {
            break;
        };
        let is_other_graph = !diagram(graph, reads_old.then_some(&later.model.input));
        let size = Size {
            nodes: graph.node_count().max(later.model.input.node_count()) + 1,
            edges: graph.edge_count().max(later.model.input.edge_count()) + 1,
        };
        let earlier = flow.disjuncts(entry).into_iter().find_map(|point| {
            let goal = Goal::holds(point, &is_other_graph);
            match counterexample(
                task,
                &goal,
                known,
                task.horizon_to_show(&goal),
                size,
                Want::Any,
            ) {
                SmallGraphs::Break(earlier) if flow.loop_span(earlier.end().origin).is_some() => {
                    Some(*earlier)
                }
                _ => None,
            }
        });
        match earlier {
            Some(earlier) => earliest = Some(earlier),
            None => break,
        }
    }
    earliest.map(|cti| cti.end().origin)
}
