//! Finds a lexicographic measure from how the rounds of sample runs change some [`quantities`].

use super::ctis::Cti;
use super::linear::{self, Vector};
use super::observe::{Observations, Round};
use super::vicinity::Vicinity;
use super::{Tier, quantities};
use crate::budgets;
use crate::calculus::InvariantMap;
use crate::interpreter::MeasureValue;
use crate::kernel::{Decrease, Obligation, Strictness};
use crate::logic::{Formula, ItemKind, Label, Measure, Operator, Sum};
use crate::order::Sorting;
use crate::program::LoopId;
use crate::search::bounded::{BoundedQuery, Bounds, Polish, Target, Universe};
use crate::search::prove::Prover;
use itertools::Itertools;
use num_traits::ToPrimitive;
use rayon::prelude::*;

/// A measure, and by how much each round lowers it. Of a multiset only the sign is known, and what
/// cannot be compared counts as a rise.
type Candidate = (Measure, Vector);

/// One that a quick try proves from the invariants. A round against one candidate saves the tries at many others.
///
/// Where the samples have no round, nothing ranks the candidates. So the measures of the loops inside come first, and
/// the search ends after a few tries that give no round either.
pub fn find(
    prover: &Prover,
    id: LoopId,
    of_inner_loops: &[Vec<Measure>],
    invariants: &InvariantMap,
    observations: &Observations,
    tier: Tier,
) -> Option<Vec<Measure>> {
    // What an inner loop can do in a model depends on its summary, and so on the measure.
    let mut may_ask = prover
        .flow
        .loops
        .iter()
        .all(|it| it.id != id || it.inner == 0);
    let mut rounds: Vec<Round> = Vec::new();
    let (is_blind, mut blind_tries) = (observations.rounds(id).is_empty(), 0);
    let mut falls = |measures: &[Measure], strictness| {
        if blind_tries >= budgets::BLIND_MEASURE_TRIES
            || !rounds
                .iter()
                .all(|round| falls_in(round, measures, strictness))
        {
            return false;
        }
        blind_tries += usize::from(is_blind && rounds.is_empty());
        let is_proved = prover.decreases(id, measures, strictness, invariants);
        tracing::debug!(id = id.0, measures = %measures.iter().format(", "), ?strictness, is_proved, "measure");
        if !is_proved && may_ask {
            let round = round_against(prover, id, (measures, strictness), invariants, observations);
            may_ask = round.is_some();
            rounds.extend(round);
        }
        is_proved
    };
    let inherited = of_inner_loops
        .iter()
        .filter(|_| is_blind)
        .find(|it| falls(it, Strictness::Below))
        .cloned();
    inherited.or_else(|| search(prover, id, observations, tier, &mut falls))
}

/// A round between small graphs that the invariants allow, and in which the measures do not fall.
fn round_against(
    prover: &Prover,
    id: LoopId,
    (measures, strictness): (&[Measure], Strictness),
    invariants: &InvariantMap,
    observations: &Observations,
) -> Option<Round> {
    let flow = prover.flow;
    let rounds = flow
        .loops
        .iter()
        .filter(|it| it.id == id)
        .map(|it| Decrease {
            measures: measures.to_vec(),
            since: it.head,
            strictness,
        });
    rounds
        .flat_map(|it| Obligation::of_rounds(flow, &it, prover.program[id].span))
        .find_map(|goal| {
            let horizon = prover.horizons(&goal)[0];
            let points = flow.ancestry(goal.point, horizon);
            let bounds = Bounds::with_room(
                flow,
                points.iter().copied(),
                budgets::TINY_ITEMS,
                budgets::TINY_ITEMS,
            );
            let query = BoundedQuery {
                flow,
                assumptions: invariants.into(),
                lookback: prover.lookback(horizon),
                targets: &[(goal.point, Target::Breaks(goal.claim.clone()))],
                universe: Universe::new(bounds.suit(points.len()).then_some(bounds)?),
                rlimit: budgets::HOUDINI_RLIMIT,
            };
            let model = query.find(prover, Polish::AnyModel)?;
            let cti = Cti::new(
                prover,
                observations,
                invariants,
                (goal.point, &goal.claim),
                model,
            )?;
            Some((cti.heads.into_iter().next()?.2, cti.after))
        })
}

fn falls_in((before, after): &Round, measures: &[Measure], strictness: Strictness) -> bool {
    let [before, after] = [before, after].map(|it| {
        measures
            .iter()
            .map(|measure| it.evaluator().measure(measure))
            .collect_vec()
    });
    if strictness == Strictness::Below {
        after < before
    } else {
        after <= before
    }
}

/// One that falls in every round of the samples.
pub fn guess(prover: &Prover, id: LoopId, observations: &Observations) -> Option<Vec<Measure>> {
    search(
        prover,
        id,
        observations,
        Tier::All,
        &mut |measures, strictness| {
            strictness == Strictness::AtMost
                || observations
                    .rounds(id)
                    .iter()
                    .all(|round| falls_in(round, measures, strictness))
        },
    )
}

fn search(
    prover: &Prover,
    id: LoopId,
    observations: &Observations,
    tier: Tier,
    falls: &mut dyn FnMut(&[Measure], Strictness) -> bool,
) -> Option<Vec<Measure>> {
    // The latest rounds are the counterexamples to earlier guesses.
    let rounds = observations.rounds(id);
    let stride = rounds.len().div_ceil(budgets::MEASURED_ROUNDS).max(1);
    let rounds = rounds
        .iter()
        .enumerate()
        .filter(|(at, _)| at % stride == 0 || at + budgets::MEASURE_GUESSES >= rounds.len())
        .map(|it| it.1)
        .collect_vec();
    // With no round seen, the loop may never go round at all, and then any measure does.
    let trivial = vec![Measure::of_sums([Sum::count(
        vec![ItemKind::Node.variable().0],
        Formula::TRUE,
    )])];
    if rounds.is_empty() && falls(&trivial, Strictness::Below) {
        return Some(trivial);
    }
    let with_falls = |measure: Measure| {
        let falls = rounds.iter().map(|(before, after)| {
            match (
                before.evaluator().measure(&measure)?,
                after.evaluator().measure(&measure)?,
            ) {
                (MeasureValue::Number(before), MeasureValue::Number(after)) => (before - after)
                    .clamp(i32::MIN.into(), i32::MAX.into())
                    .to_i64(),
                (before, after) => Some(before.partial_cmp(&after).map_or(-1, |it| it as i64)),
            }
        });
        falls
            .collect::<Option<Vector>>()
            .map(|falls| (measure, falls))
    };
    let (near, body) = (Vicinity::of(prover, id), prover.program.body(id)?);
    let rated = |all: Vec<Measure>| {
        all.into_par_iter()
            .filter_map(with_falls)
            .collect::<Vec<Candidate>>()
    };
    let sums = quantities::sums(&near, body, tier);
    let numbers = rated(quantities::numbers(&sums));
    // A number is easier to prove and to read. So a multiset comes last, and only where its sum would not do.
    lexicographic(prover, numbers.clone(), rounds.len(), tier, falls).or_else(|| {
        (tier == Tier::All).then_some(())?;
        let never_rises = |falls: &Vector| falls.iter().all(|it| *it >= 0);
        let steady = numbers
            .iter()
            .filter(|it| never_rises(&it.1))
            .map(|it| &it.0)
            .collect_vec();
        let mut sums = quantities::for_multisets(&near, body, sums);
        sums.retain(|it| !steady.contains(&&Measure::of_sums([it.clone()])));
        let mut multisets = rated(sums.into_iter().map(Measure::multiset).unique().collect());
        multisets.retain(|(_, falls)| never_rises(falls) && falls.contains(&1));
        let all = [&multisets[..], &numbers].concat();
        (!multisets.is_empty()).then(|| lexicographic(prover, all, rounds.len(), tier, falls))?
    })
}

/// Picks one part after another: a candidate that does not rise in the rounds that those before it leave unchanged.
fn lexicographic(
    prover: &Prover,
    mut candidates: Vec<Candidate>,
    rounds: usize,
    tier: Tier,
    falls: &mut dyn FnMut(&[Measure], Strictness) -> bool,
) -> Option<Vec<Measure>> {
    let (mut chosen, mut open): (Vec<Measure>, Vec<usize>) = (Vec::new(), (0..rounds).collect());
    for _ in 0..budgets::MEASURE_PARTS {
        let never_rises = |it: &Candidate| open.iter().all(|at| it.1[*at] >= 0);
        let stays = |it: &Candidate| open.iter().filter(|at| it.1[**at] == 0).count();
        if tier == Tier::All
            && !candidates
                .iter()
                .any(|it| never_rises(it) && stays(it) < open.len())
        {
            candidates.extend(weighted(prover, &candidates, &open));
        }
        let ranked = candidates
            .iter()
            .positions(never_rises)
            .ordered_by(|at| stays(&candidates[*at]));
        let ranked = ranked.take(budgets::MEASURE_TRIES).collect_vec();
        let with = |at: &usize| [&chosen[..], std::slice::from_ref(&candidates[*at].0)].concat();
        let mut last = ranked
            .iter()
            .filter(|at| stays(&candidates[**at]) == 0)
            .map(with);
        if let Some(mut measures) = last.find(|measures| falls(measures, Strictness::Below)) {
            for at in (0..measures.len() - 1).rev() {
                let fewer = [&measures[..at], &measures[at + 1..]].concat();
                measures = if falls(&fewer, Strictness::Below) {
                    fewer
                } else {
                    measures
                };
            }
            return Some(measures);
        }
        let (measure, falls) = candidates.remove(
            *ranked
                .iter()
                .find(|at| falls(&with(at), Strictness::AtMost))?,
        );
        open.retain(|at| falls[*at] == 0);
        chosen.push(measure);
    }
    None
}

/// A sum of multiples of the candidates that each of these rounds lowers.
fn weighted(prover: &Prover, candidates: &[Candidate], rounds: &[usize]) -> Option<Candidate> {
    let numbers = candidates.iter().filter_map(|(measure, falls)| {
        if let Measure::Number(term) = measure {
            Some((term, falls))
        } else {
            None
        }
    });
    let changing = numbers.filter(|it| rounds.iter().any(|at| it.1[*at] != 0));
    let parts = changing
        .unique_by(|it| it.1)
        .take(budgets::WEIGHTED_QUANTITIES)
        .collect_vec();
    let of_round = |at: usize| parts.iter().map(|it| it.1[at]).collect_vec();
    let natural =
        (0..parts.len()).map(|at| ((0..parts.len()).map(|it| i64::from(it == at)).collect(), 0));
    let bounds = rounds
        .iter()
        .map(|at| (of_round(*at), 1))
        .chain(natural)
        .collect_vec();
    let weights = linear::separate(prover, &bounds, budgets::BOUND_SIZE.0)?;
    let multiples = parts
        .iter()
        .zip(&weights)
        .filter(|(_, n)| **n > 0)
        .map(|(&(term, _), n)| match n {
            1 => term.clone(),
            _ => Label::arithmetic(Operator::Multiply, Label::int(*n), term.clone()),
        });
    let falls = (0..parts.first()?.1.len())
        .map(|at| linear::dot(&weights, &of_round(at)).signum() as i64)
        .collect();
    Some((
        Measure::Number(multiples.reduce(|a, b| Label::arithmetic(Operator::Add, a, b))?),
        falls,
    ))
}
