//! Counterexamples to induction: graphs that break a goal, though perhaps no run gets to them.

use super::course::Stage;
use super::{Bounds, Core, Course, FiniteQuery, Model, Move, Rest, Size, Target, Want};
use crate::calculus::{Horizon, InvariantMap};
use crate::interpreter::{Evaluator, NoOracle, admits};

use crate::logic::ItemKind;
use crate::search::{Assumptions, Goal, Problem, Task};
use itertools::Itertools;

/// A counterexample to induction that the interpreter has confirmed, and cut down to the items that matter.
pub struct Cti {
    pub goal: Goal,
    pub model: Model,
    pub course: Course,
}

/// What the graphs up to some size say of a goal.
pub enum SmallGraphs {
    Break(Box<Cti>),
    DoNotBreak(Option<Core>),
    Undecided(Option<Core>),
    TooLarge,
}

/// Looks for a graph that meets the assumptions at the horizon, and leads to a violation of the goal.
pub fn counterexample(
    task: &Task,
    goal: &Goal,
    assumptions: &Assumptions,
    horizon: Horizon,
    size: Size,
    want: Want,
) -> SmallGraphs {
    let targets = [Target::Breaks(goal.clone())];
    let found = FiniteQuery::new(
        task.flow,
        assumptions,
        task.lookback(horizon),
        &targets,
        size,
    )
    .search(task, want);
    let confirm = |model| Cti::confirm(task, goal, &assumptions.invariants, model);
    match (found.models.into_iter().find_map(confirm), found.rest) {
        (Some(cti), _) => {
            task.note_success();
            SmallGraphs::Break(Box::new(cti))
        }
        (None, Rest::Impossible) => SmallGraphs::DoNotBreak(found.core),
        (None, Rest::TooLarge) => SmallGraphs::TooLarge,
        (None, Rest::Undecided | Rest::Unasked) => SmallGraphs::Undecided(found.core),
    }
}

/// Whether Z3 finds that no run breaks the goal whose graphs all have at most so many nodes and edges.
pub fn holds_up_to(task: &Task, goal: &Goal, assumptions: &Assumptions, items: usize) -> bool {
    let targets = [Target::Breaks(goal.clone())];
    [task.ladder(goal)[0], task.usual_horizon(goal)]
        .into_iter()
        .dedup()
        .any(|horizon| {
            let Some(bounds) =
                Bounds::for_all_runs(task.flow, &task.flow.ancestry(goal.point, horizon), items)
            else {
                return false;
            };
            let query = FiniteQuery {
                flow: task.flow,
                assumptions,
                lookback: task.lookback(horizon),
                targets: &targets,
                bounds,
            };
            query.search(task, Want::Any).rest == Rest::Impossible
        })
}

impl Cti {
    /// `None` unless the input is admitted, the steps can be made, the invariants hold on the way, and the claim is false.
    pub fn confirm(
        task: &Task,
        goal: &Goal,
        invariants: &InvariantMap,
        model: Model,
    ) -> Option<Cti> {
        let mut cti = Cti::checked(task, goal, invariants, model)?;
        let graphs = cti.model.moves.iter().filter_map(|(_, way)| match way {
            Move::Graph(graph, _) => Some(graph),
            _ => None,
        });
        let items = graphs.flat_map(|graph| {
            let nodes = graph.nodes().map(|(id, _)| (ItemKind::Node, id.0));
            graph
                .edges()
                .map(|(id, _)| (ItemKind::Edge, id.0))
                .chain(nodes)
        });
        // An invariant against an item that plays no part would only bring the same counterexample back without it.
        for (kind, id) in items.unique().collect_vec() {
            cti = Cti::checked(task, goal, invariants, cti.model.without(kind, id)).unwrap_or(cti);
        }
        Some(cti)
    }

    /// Where it is at the goal's point.
    pub fn end(&self) -> &Stage {
        &self.course.stages[&self.goal.point]
    }

    /// Whether the graphs at the loop heads on its way meet the assumed invariants.
    pub fn meets(&self, problem: &Problem, assumptions: &Assumptions) -> bool {
        self.course.stages.iter().all(|(point, stage)| {
            let evaluator = Evaluator {
                graph: &stage.trace.end,
                old: &self.model.input,
                counters: stage.counters[1],
                oracle: &NoOracle,
            };
            let facts = problem
                .flow
                .site(*point)
                .map_or(&[][..], |site| assumptions.invariants.at(site));
            facts
                .iter()
                .all(|fact| evaluator.holds(fact) != Some(false))
        })
    }

    fn checked(task: &Task, goal: &Goal, invariants: &InvariantMap, model: Model) -> Option<Cti> {
        let course = Course::follow(task.flow, invariants, &model, &task.oracle)?;
        let is_broken = course.breaks(goal, &model.input, &task.oracle)?;
        // A lemma speaks of every graph, and without frames the input plays no part.
        let has_input = task.keeps_frames() && !task.flow.is_of_lemma(goal.point)
            || course.stages.contains_key(&crate::calculus::Point::START);
        let is_confirmed =
            is_broken && (!has_input || admits(task.program, &model.input, &task.oracle));
        is_confirmed.then(|| Cti {
            goal: goal.clone(),
            model,
            course,
        })
    }
}
