//! Finds a lexicographic measure from how the rounds of sample runs change some [`quantities`].

use super::learner::samples_of;
use super::linear::{self, Vector};
use super::observe::{Observations, Round};
use super::vicinity::Vicinity;
use super::{Repertoire, quantities};
use crate::budgets::{self, TASK_STEPS};
use crate::interpreter::MeasureValue;
use crate::kernel::{Decrease, Strictness};
use crate::logic::{Formula, ItemKind, Label, Measure, Operator, Sum};
use crate::order::Sorting;
use crate::outcome::Engine;
use crate::program::LoopId;
use crate::search::prove::Standing;
use crate::search::{Assumptions, Offer, Search, Task};
use itertools::Itertools;
use num_traits::ToPrimitive;
use std::sync::Arc;

/// A measure, with what it does in the sample rounds.
#[derive(Clone)]
struct Candidate {
    measure: Measure,
    /// By how much each round lowers it. Of a multiset only the sign is known, and what cannot be compared counts as a rise.
    falls: Vector,
}

/// The search for the measure of one loop.
pub struct MeasureSearch<'s, 'p> {
    search: &'s Search<'p>,
    id: LoopId,
    observations: Arc<Observations>,
    repertoire: Repertoire,
    /// What a measure is to be proved from. With none, it is enough that it falls in the samples.
    assumptions: Option<Assumptions>,
    /// Rounds between small graphs in which an earlier candidate did not fall. Each saves the tries at many others.
    counterexamples: Vec<Round>,
    /// How many candidates have had neither a proof nor such a round.
    undecided: usize,
}

impl<'s, 'p> MeasureSearch<'s, 'p> {
    /// For a measure that a short try proves from the conjectures on the board.
    pub fn proving(
        search: &'s Search<'p>,
        id: LoopId,
        observations: &Arc<Observations>,
        repertoire: Repertoire,
    ) -> Self {
        let assumptions = Some(search.board.borrow().assumptions(search.problem));
        MeasureSearch {
            repertoire,
            assumptions,
            ..MeasureSearch::guessing(search, id, observations)
        }
    }

    /// For one that falls in every round of the samples.
    pub fn guessing(search: &'s Search<'p>, id: LoopId, observations: &Arc<Observations>) -> Self {
        MeasureSearch {
            search,
            id,
            observations: observations.clone(),
            repertoire: Repertoire::All,
            assumptions: None,
            counterexamples: Vec::new(),
            undecided: 0,
        }
    }

    pub async fn find(mut self) -> Option<Vec<Measure>> {
        if self.observations.rounds(self.id).is_empty() {
            // Nothing ranks the candidates then. And the loop may never go round at all, so that any measure does.
            let nodes = vec![Measure::of_sums([Sum::count(
                vec![ItemKind::Node.variable().0],
                Formula::TRUE,
            )])];
            for measures in self.of_inner_loops().into_iter().chain([nodes]) {
                if self.falls(&measures, Strictness::Below).await {
                    return Some(measures);
                }
            }
        }
        let (id, repertoire, observations) = (self.id, self.repertoire, self.observations.clone());
        let numbers = self
            .offer(move |task| numbers(task, id, &observations, repertoire))
            .await;
        if let Some(measures) = self.lexicographic(numbers.clone()).await {
            return Some(measures);
        }
        // A number is easier to prove and to read. So a multiset comes last, and only where its sum would not do.
        if self.repertoire == Repertoire::Plain {
            return None;
        }
        let (observations, known) = (self.observations.clone(), numbers.clone());
        let multisets = self
            .offer(move |task| multisets(task, id, &observations, &known))
            .await;
        if multisets.is_empty() {
            return None;
        }
        self.lexicographic([multisets, numbers].concat()).await
    }

    fn offer<T: Send + 'p>(
        &self,
        work: impl FnOnce(&Task<'p>) -> T + Send + 'p,
    ) -> impl Future<Output = T> {
        self.search.agenda.offer(
            Offer::new(Engine::Inference, "rating measures", TASK_STEPS),
            work,
        )
    }

    fn of_inner_loops(&self) -> Vec<Vec<Measure>> {
        let (flow, board) = (self.search.problem.flow, self.search.board.borrow());
        let inner = flow
            .loops
            .iter()
            .positions(|run| run.id == self.id)
            .flat_map(|at| flow.loops_inside(at));
        let known = |id: LoopId| {
            flow.program[id]
                .decreases
                .as_ref()
                .map(|written| &written.measures)
                .or(board.measures.get(&id))
        };
        inner
            .filter_map(|run| known(run.id))
            .unique()
            .cloned()
            .collect()
    }

    /// Whether each round lowers the measures, or does not raise them.
    async fn falls(&mut self, measures: &[Measure], strictness: Strictness) -> bool {
        let Some(assumptions) = &self.assumptions else {
            let rounds = self.observations.rounds(self.id);
            return strictness == Strictness::AtMost
                || rounds
                    .iter()
                    .all(|round| falls_in(round, measures, strictness));
        };
        if self.undecided >= budgets::MEASURE_TRIES
            || !self
                .counterexamples
                .iter()
                .all(|round| falls_in(round, measures, strictness))
        {
            return false;
        }
        let flow = self.search.problem.flow;
        let summaries = self.search.summaries(self.id, measures, assumptions).await;
        let assumptions = Arc::new(Assumptions {
            summaries,
            ..assumptions.clone()
        });
        let occurrences = flow
            .loops
            .iter()
            .filter(|run| run.id == self.id)
            .collect_vec();
        let rounds = occurrences
            .iter()
            .map(|run| Decrease {
                measures: measures.to_vec(),
                since: run.head,
                strictness,
            })
            .collect_vec();
        let result = self.search.rounds_do(&rounds, &assumptions).await;
        tracing::debug!(id = self.id.0, measures = %measures.iter().format(", "), ?strictness, is_proved = result.is_ok(), "measure");
        match result {
            Ok(()) => return true,
            // What an inner loop can do in a model depends on its summary, and so on the measure.
            Err(Standing::Broken(cti)) if occurrences[0].inner == 0 => {
                let (heads, after) = samples_of(&cti, flow, &self.observations);
                self.counterexamples
                    .extend(heads.into_iter().next().map(|head| (head.graph, after)));
            }
            Err(_) => self.undecided += 1,
        }
        false
    }

    /// Picks one part after another: a candidate that does not rise in the rounds that those before it leave unchanged.
    async fn lexicographic(&mut self, mut candidates: Vec<Candidate>) -> Option<Vec<Measure>> {
        let mut chosen: Vec<Measure> = Vec::new();
        let mut open = (0..candidates.first()?.falls.len()).collect_vec();
        self.undecided = 0;
        for _ in 0..budgets::MEASURE_PARTS {
            let never_rises =
                |candidate: &Candidate| open.iter().all(|at| candidate.falls[*at] >= 0);
            let stays =
                |candidate: &Candidate| open.iter().filter(|at| candidate.falls[**at] == 0).count();
            if self.repertoire == Repertoire::All
                && !candidates
                    .iter()
                    .any(|candidate| never_rises(candidate) && stays(candidate) < open.len())
            {
                let (parts, rounds) = (candidates.clone(), open.clone());
                candidates.extend(
                    self.offer(move |task| weighted(task, &parts, &rounds))
                        .await,
                );
            }
            let ranked = candidates
                .iter()
                .positions(never_rises)
                .ordered_by(|at| stays(&candidates[*at]));
            let ranked = ranked.take(budgets::MEASURE_TRIES).collect_vec();
            let with =
                |at: usize| [&chosen[..], std::slice::from_ref(&candidates[at].measure)].concat();
            for at in ranked
                .iter()
                .copied()
                .filter(|at| stays(&candidates[*at]) == 0)
            {
                if self.falls(&with(at), Strictness::Below).await {
                    return Some(self.without_idle_parts(with(at)).await);
                }
            }
            let mut next = None;
            for at in ranked {
                // A part that has never been seen to fall is of no use. No round is recorded of a loop with inner loops.
                let alone = std::slice::from_ref(&candidates[at].measure);
                let is_useful = stays(&candidates[at]) < open.len()
                    || self
                        .counterexamples
                        .iter()
                        .any(|round| falls_in(round, alone, Strictness::Below))
                    || self
                        .search
                        .problem
                        .flow
                        .loops
                        .iter()
                        .any(|run| run.id == self.id && run.inner > 0);
                if is_useful && self.falls(&with(at), Strictness::AtMost).await {
                    next = Some(at);
                    break;
                }
            }
            let Candidate { measure, falls } = candidates.remove(next?);
            open.retain(|at| falls[*at] == 0);
            chosen.push(measure);
        }
        None
    }

    async fn without_idle_parts(&mut self, mut measures: Vec<Measure>) -> Vec<Measure> {
        for at in (0..measures.len() - 1).rev() {
            let fewer = [&measures[..at], &measures[at + 1..]].concat();
            if self.falls(&fewer, Strictness::Below).await {
                measures = fewer;
            }
        }
        measures
    }
}

fn falls_in((before, after): &Round, measures: &[Measure], strictness: Strictness) -> bool {
    let [before, after] = [before, after].map(|sample| {
        measures
            .iter()
            .map(|measure| sample.evaluator().measure(measure))
            .collect_vec()
    });
    if strictness == Strictness::Below {
        after < before
    } else {
        after <= before
    }
}

/// The measures that can be evaluated in some rounds of the samples, each with what it does in those.
fn rated(measures: Vec<Measure>, rounds: &[Round]) -> Vec<Candidate> {
    // The latest rounds are the counterexamples to earlier guesses.
    let stride = rounds.len().div_ceil(budgets::MEASURED_ROUNDS).max(1);
    let is_taken =
        |at: usize| at.is_multiple_of(stride) || at + budgets::MEASURE_GUESSES >= rounds.len();
    let rate = |measure: Measure| {
        let fall = |(before, after): &Round| match (
            before.evaluator().measure(&measure)?,
            after.evaluator().measure(&measure)?,
        ) {
            (MeasureValue::Number(before), MeasureValue::Number(after)) => (before - after)
                .clamp(i32::MIN.into(), i32::MAX.into())
                .to_i64(),
            (before, after) => Some(before.partial_cmp(&after).map_or(-1, |order| order as i64)),
        };
        let falls = (0..rounds.len())
            .filter(|at| is_taken(*at))
            .map(|at| fall(&rounds[at]))
            .collect::<Option<Vector>>()?;
        Some(Candidate { measure, falls })
    };
    measures.into_iter().filter_map(rate).collect()
}

fn numbers(
    task: &Task,
    id: LoopId,
    observations: &Observations,
    repertoire: Repertoire,
) -> Vec<Candidate> {
    let Some(body) = task.program.body(id) else {
        return Vec::new();
    };
    let sums = quantities::sums(&Vicinity::of(task, id), body, repertoire);
    rated(quantities::numbers(&sums), observations.rounds(id))
}

/// The multisets that fall in some round and rise in none, where the sum of their members does rise.
fn multisets(
    task: &Task,
    id: LoopId,
    observations: &Observations,
    numbers: &[Candidate],
) -> Vec<Candidate> {
    let Some(body) = task.program.body(id) else {
        return Vec::new();
    };
    let near = Vicinity::of(task, id);
    let never_rises = |candidate: &Candidate| candidate.falls.iter().all(|fall| *fall >= 0);
    let steady = numbers
        .iter()
        .filter(|number| never_rises(number))
        .map(|number| &number.measure)
        .collect_vec();
    let mut sums =
        quantities::for_multisets(&near, body, quantities::sums(&near, body, Repertoire::All));
    sums.retain(|sum| !steady.contains(&&Measure::of_sums([sum.clone()])));
    let mut multisets = rated(
        sums.into_iter().map(Measure::multiset).unique().collect(),
        observations.rounds(id),
    );
    multisets.retain(|multiset| never_rises(multiset) && multiset.falls.contains(&1));
    multisets
}

/// A sum of multiples of the candidates that each of these rounds lowers.
fn weighted(task: &Task, candidates: &[Candidate], rounds: &[usize]) -> Option<Candidate> {
    let numbers = candidates
        .iter()
        .filter_map(|Candidate { measure, falls }| match measure {
            Measure::Number(term) => Some((term, falls)),
            Measure::Multiset(_) => None,
        });
    let changing = numbers.filter(|(_, falls)| rounds.iter().any(|at| falls[*at] != 0));
    let parts = changing
        .unique_by(|(_, falls)| *falls)
        .take(budgets::WEIGHTED_QUANTITIES)
        .collect_vec();
    let of_round = |at: usize| parts.iter().map(|(_, falls)| falls[at]).collect_vec();
    let natural = (0..parts.len()).map(|at| {
        (
            (0..parts.len())
                .map(|other| i64::from(other == at))
                .collect(),
            0,
        )
    });
    let bounds = rounds
        .iter()
        .map(|at| (of_round(*at), 1))
        .chain(natural)
        .collect_vec();
    let weights = linear::separate(task, &bounds, budgets::COEFFICIENT_SUM)?;
    let multiples = parts
        .iter()
        .zip(&weights)
        .filter(|(_, weight)| **weight > 0)
        .map(|(&(term, _), weight)| match weight {
            1 => term.clone(),
            _ => Label::arithmetic(Operator::Multiply, Label::int(*weight), term.clone()),
        });
    let measure = Measure::Number(multiples.reduce(|a, b| Label::arithmetic(Operator::Add, a, b))?);
    let falls = (0..candidates[0].falls.len())
        .map(|at| linear::dot(&weights, &of_round(at)).signum() as i64)
        .collect();
    Some(Candidate { measure, falls })
}
