//! The first try at a goal, which most goals need no more than.

use super::attempt::{Miss, Proof, Sequent};
use super::rungs::{Rung, Standing};
use super::strategy::{STRATEGIES, budget};
use crate::budgets::GOALS_PER_CONTEXT;
use crate::calculus::Horizon;
use crate::kernel::Claim;
use crate::logic::Formula;
use crate::outcome::{Encoding, Engine};
use crate::search::{Assumptions, EncodingChoice, Goal, Offer, Search, Task};
use crate::smt::isolated;
use futures_util::future::join_all;
use indexmap::IndexMap;
use itertools::Itertools;
use std::sync::Arc;

/// A goal, and the parts that a proof of it proves too.
#[derive(Clone)]
pub struct Conjunction {
    pub whole: Goal,
    pub parts: Vec<Goal>,
}

impl From<Goal> for Conjunction {
    fn from(goal: Goal) -> Self {
        Conjunction {
            whole: goal.clone(),
            parts: vec![goal],
        }
    }
}

impl Search<'_> {
    /// Round 0: the plain strategies on a small budget, first for each conjunction and then for the parts of those that
    /// are left. Nine in ten goals need no more.
    pub async fn first_try(
        &self,
        engine: Engine,
        conjunctions: Vec<Conjunction>,
        assumptions: &Arc<Assumptions>,
    ) {
        let proved = self.try_each(engine, &conjunctions, assumptions).await;
        let left = conjunctions
            .into_iter()
            .zip(proved)
            .filter(|(conjunction, is_proved)| !is_proved && conjunction.parts.len() > 1);
        let parts = left.flat_map(|(conjunction, _)| conjunction.parts).unique();
        let open = parts.filter(|part| {
            matches!(
                self.standing(part, assumptions),
                Standing::Open { round: 0, .. }
            )
        });
        self.try_each(
            engine,
            &open.map(Conjunction::from).collect_vec(),
            assumptions,
        )
        .await;
    }

    /// Says of each whether it is proved. The queries are short, so several share a task and its Z3 context.
    pub(super) async fn try_each(
        &self,
        engine: Engine,
        conjunctions: &[Conjunction],
        assumptions: &Arc<Assumptions>,
    ) -> Vec<bool> {
        let tasks = conjunctions
            .len()
            .div_ceil(GOALS_PER_CONTEXT)
            .next_multiple_of(2)
            .min(conjunctions.len());
        let offer = |first: usize| {
            let batch = conjunctions.iter().skip(first).step_by(tasks);
            let batch = batch
                .map(|Conjunction { whole, .. }| (whole.clone(), self.rungs(whole, assumptions)))
                .collect_vec();
            self.agenda
                .offer(Offer::new(engine, "first try", budget(0)), move |task| {
                    isolated(|| {
                        batch
                            .iter()
                            .map(|(goal, rungs)| first_proof(task, goal, rungs))
                            .collect_vec()
                            .into_iter()
                    })
                })
        };
        let mut results = join_all((0..tasks).map(offer)).await;
        let mut proved = Vec::new();
        for (at, Conjunction { whole, parts }) in conjunctions.iter().enumerate() {
            let result = results[at % tasks].next().expect("each goal has a result");
            proved.push(result.is_ok());
            match (result, &parts[..]) {
                (Ok(proof), _) => {
                    for goal in parts.iter().chain([whole]).unique() {
                        self.board
                            .borrow_mut()
                            .add_proof(goal.clone(), proof.clone());
                    }
                }
                (Err(miss), [only]) => {
                    for rung in self.rungs(only, assumptions) {
                        self.note(only, &rung, |attempts| {
                            attempts.rounds = attempts.rounds.max(1);
                            attempts
                                .miss
                                .get_or_insert(miss.clone().min(Miss::OutOfSteps));
                        });
                    }
                }
                (Err(_), _) => {}
            }
        }
        proved
    }
}

/// Tries the explicit encoding while it stays small, and then the nearest rungs.
fn first_proof<'p>(task: &Task<'p>, goal: &Goal, rungs: &[Rung]) -> Result<Proof<'p>, Miss> {
    let staged = rungs
        .iter()
        .map(|rung| Sequent::new(task, goal, &rung.assumptions, rung.horizon))
        .collect_vec();
    // An explicit premise is one formula, so no core could tell which conjectures a proof needs.
    let has_conjectures = task
        .flow
        .sites_before(goal.point, Horizon::Near)
        .any(|site| !staged[0].assumptions.optional.at(site).is_empty());
    let explicit = Sequent {
        horizon: Horizon::Near,
        encoding: Encoding::Explicit,
        ..staged[0]
    };
    let explicit =
        (task.options.encoding == EncodingChoice::Auto && !has_conjectures).then_some(explicit);

    let strategies = STRATEGIES
        .iter()
        .filter(|strategy| strategy.is_in_first_try)
        .copied()
        .collect_vec();
    if let Some(proof) =
        explicit.and_then(|sequent| sequent.attempt(task, &strategies[..2], 0).ok())
    {
        return Ok(proof);
    }
    let usual = staged
        .iter()
        .rposition(|sequent| sequent.horizon == task.usual_horizon(goal))
        .unwrap_or(0);
    let mut miss = Miss::Inapplicable;
    for sequent in &staged[..=usual] {
        match sequent.attempt(task, &strategies, 0) {
            Ok(proof) => return Ok(proof),
            // A wider premise has all that made Z3 run out of steps.
            Err(Miss::OutOfSteps) => return Err(Miss::OutOfSteps),
            Err(other) => miss = other,
        }
    }
    Err(miss)
}

/// The goals, with the formulas at each point as one conjunction.
pub(super) fn by_point(goals: impl Iterator<Item = Goal>) -> Vec<Conjunction> {
    let mut formulas = IndexMap::<_, Vec<Goal>>::new();
    let mut conjunctions = Vec::new();
    for goal in goals.unique() {
        match goal.claim {
            Claim::Holds(_) => formulas.entry(goal.point).or_default().push(goal),
            Claim::Decreases(_) => conjunctions.push(goal.into()),
        }
    }
    conjunctions.extend(formulas.into_iter().map(|(point, parts)| {
        let whole = Goal::holds(
            point,
            &Formula::and(parts.iter().filter_map(Goal::formula).cloned()),
        );
        Conjunction { whole, parts }
    }));
    conjunctions
}
