//! The order in which proofs and bad runs are looked for.

use super::infer::{Inference, Tier};
use super::prove::{Attempt, Checked, Effort, Prover};
use super::refute::{Reach, Refuter};
use crate::calculus::InvariantMap;
use crate::interpreter::Refuted;

/// What a search came to.
pub struct Found<'p> {
    pub attempt: Attempt<'p>,
    /// All the facts that were shown on the way, whether the proof needs them or not.
    pub facts: InvariantMap,
    pub refuted: Option<Refuted>,
    pub is_inference_spent: bool,
}

/// The stages of the search after the first try with the written annotations.
#[derive(Clone, Copy)]
enum Stage {
    Infer(Tier),
    Refute(Reach),
    /// Look for a run to a graph that breaks an open obligation.
    Backward,
    /// Try harder on what is open, unless something is known to be missing anyway.
    Retry,
}

/// Looks for a proof, and between the stages has the `refuter` look for a bad run, with growing reach. That run
/// goes to `found` at once.
pub fn search<'p>(prover: &'p Prover<'p>, refuter: Option<&Refuter>, found: impl Fn(&Refuted)) -> Found<'p> {
    use Stage::*;
    let refute = |reach| refuter?.bad_run(reach).inspect(&found);
    // A proof has no need of these runs, but they cost little and save a hopeless search.
    let mut refuted = refute(Reach::Samples);
    // In a long program, even the lemmas cost more than further runs.
    if refuted.is_none() && prover.has_cuts {
        refuted = refute(Reach::Guided);
    }

    let effort = if refuted.is_some() { Effort::Least } else { Effort::Usual };
    let mut attempt = Attempt::first(prover, effort);
    let mut inference = Inference::new(prover, attempt.annotations.invariants.clone());
    // Where every loop has an invariant, the user probably wrote all that is needed.
    let annotated = prover.flow.loops.iter().all(|run| !prover.program[run.id].invariants.is_empty());
    let opening: &[Stage] = match annotated && !attempt.has_unconfirmed_model() {
        true => &[
            Infer(Tier::Measures),
            Refute(Reach::Tiny),
            Retry,
            Refute(Reach::Small),
            Infer(Tier::Basics),
            Retry,
            Infer(Tier::All),
        ],
        false => &[Infer(Tier::Basics), Refute(Reach::Tiny), Retry, Infer(Tier::All), Refute(Reach::Small)],
    };
    for stage in opening.iter().chain(&[Retry, Refute(Reach::Medium), Backward, Refute(Reach::Large)]) {
        match *stage {
            _ if refuted.is_some() || attempt.is_complete() || prover.out_of_time() => break,
            Refute(reach) => refuted = refute(reach),
            Backward => {
                refuted = refuter
                    .and_then(|it| it.bad_run_behind(&attempt, &prover.invariants(&inference.facts)))
                    .inspect(&found)
            }
            Retry if attempt.has_unconfirmed_model() => {}
            Retry => attempt.retry(prover, 0),
            Infer(tier) => {
                let Some((annotations, holes)) =
                    inference.advance(tier, &attempt.checked).filter(|_| !prover.out_of_time())
                else {
                    continue;
                };
                attempt = attempt.with(prover, annotations);
                // A proof that the solver found among many facts can elude it among few.
                if holes == 0 && !attempt.checked.iter().all(Checked::is_proved) {
                    attempt.retry(prover, 0);
                    if !attempt.checked.iter().all(Checked::is_proved) {
                        attempt = attempt.with(prover, inference.all());
                    }
                }
            }
        }
    }
    // Budgets grow until the time is up, for as long as nothing shows that an annotation is missing.
    for round in 1.. {
        if refuted.is_some() || attempt.is_complete() || prover.out_of_time() || !attempt.deserves(round) {
            break;
        }
        attempt.retry(prover, round);
        if !attempt.is_complete() {
            refuted = refute(Reach::Round(round));
        }
    }
    Found { attempt, is_inference_spent: inference.budget == 0, facts: inference.facts, refuted }
}

/// Whether the search for a proof succeeds when no bad run can stop it.
#[cfg(test)]
pub fn proves(program: &crate::program::Program, options: &super::Options) -> bool {
    let program = super::prepared(program);
    let flow = super::outline(&program);
    let prover = Prover::new(&flow, options, crate::smt::Clock::patient(options.timeout));
    search(&prover, None, |_| {}).attempt.conclude(&prover).is_some()
}
