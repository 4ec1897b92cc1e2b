//! The order in which proofs and bad runs are looked for.

use super::Polish;
use super::infer::{Inference, Tier};
use super::prove::{Attempt, Checked, Effort, Prover};
use super::refute::{Reach, Refuter};
use crate::budgets::INTERLUDES;
use crate::calculus::{InvariantMap, ObligationKind};
use crate::interpreter::Refuted;
use crate::logic::Formula;
use crate::outcome::CounterexampleToInduction;
use std::cell::{OnceCell, RefCell};

/// What a search came to.
pub struct Found<'p> {
    pub attempt: Attempt<'p>,
    /// All the facts that were shown on the way, whether the proof needs them or not.
    pub facts: InvariantMap,
    pub refuted: Option<Refuted>,
    /// A graph against a lemma. No proof is looked for then.
    pub false_lemma: Option<CounterexampleToInduction>,
    pub is_inference_spent: bool,
}

/// The stages of the search after the first try with the written annotations.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Infer(Tier),
    Refute(Reach),
    /// Look for a run to a graph that breaks an open obligation.
    Backward,
    /// Try harder on what is open, unless something is known to be missing anyway.
    Retry,
    /// Harder still, if all that is open holds of small graphs.
    RetryIfLikely,
}

/// The searches for a bad run, each of which is made once.
struct Hunt<'a> {
    prover: &'a Prover<'a>,
    refuter: Option<&'a Refuter<'a>>,
    found: &'a dyn Fn(&Refuted),
    done: RefCell<Vec<Stage>>,
    refuted: OnceCell<Refuted>,
}

impl Hunt<'_> {
    fn run(&self, stage: Stage, attempt: Option<&Attempt>) {
        let Some(refuter) = self
            .refuter
            .filter(|_| !self.is_over() && !self.done.borrow().contains(&stage))
        else {
            return;
        };
        self.done.borrow_mut().push(stage);
        let run = match stage {
            Stage::Refute(reach) => refuter.bad_run(reach),
            _ => attempt.and_then(|it| {
                refuter.bad_run_behind(it, &self.prover.invariants(&it.annotations.invariants))
            }),
        };
        if let Some(run) = run {
            (self.found)(self.refuted.get_or_init(|| run));
        }
    }

    fn is_over(&self) -> bool {
        self.refuted.get().is_some() || self.prover.out_of_time()
    }
}

/// Looks for a proof, and between the stages has the `refuter` look for a bad run, with growing reach. That run
/// goes to `found` at once. The proof so far goes to `progress` after each stage.
pub fn search<'p>(
    prover: &'p Prover<'p>,
    refuter: Option<&Refuter>,
    found: impl Fn(&Refuted),
    progress: impl Fn(&Attempt),
) -> Found<'p> {
    use Stage::*;
    let hunt = Hunt {
        prover,
        refuter,
        found: &found,
        done: RefCell::default(),
        refuted: OnceCell::new(),
    };
    // A proof has no need of these runs, but they cost little and save a hopeless search.
    hunt.run(Refute(Reach::Samples), None);
    // In a long program, even the lemmas cost more than further runs.
    if prover.has_cuts {
        hunt.run(Refute(Reach::Guided), None);
    }
    let mut attempt = Attempt::first(
        prover,
        if hunt.is_over() {
            Effort::Least
        } else {
            Effort::Usual
        },
    );
    let has_open_lemma = |attempt: &Attempt| {
        attempt
            .checked
            .iter()
            .any(|it| !it.is_proved() && matches!(it.obligation.kind, ObligationKind::Lemma(_)))
    };
    let against_lemmas = |attempt: &Attempt, reaches: &[Reach]| {
        let refuter = refuter.filter(|_| has_open_lemma(attempt) && !hunt.is_over())?;
        reaches.iter().find_map(|reach| refuter.false_lemma(*reach))
    };
    let mut false_lemma = against_lemmas(&attempt, &[Reach::Samples, Reach::Tiny]);
    let mut inference = Inference::new(prover, attempt.annotations.invariants.clone());
    // Where every loop has an invariant, the user probably wrote all that is needed.
    let annotated = prover
        .flow
        .loops
        .iter()
        .all(|run| !prover.program[run.id].invariants.is_empty());
    let [tiny, small, medium] = [Reach::Tiny, Reach::Small, Reach::Medium].map(Refute);
    let opening: &[Stage] = match annotated && !attempt.has_unconfirmed_model() {
        true => &[
            Infer(Tier::Measures),
            tiny,
            Retry,
            small,
            RetryIfLikely,
            Infer(Tier::Seeds),
            Retry,
            Infer(Tier::All),
        ],
        false => &[
            Refute(Reach::Aimed),
            Infer(Tier::Seeds),
            tiny,
            Retry,
            Infer(Tier::All),
            small,
        ],
    };
    for &stage in opening
        .iter()
        .chain(&[Retry, medium, Backward, Refute(Reach::Large)])
    {
        if hunt.is_over() || attempt.is_complete() {
            break;
        }
        progress(&attempt);
        match stage {
            Refute(_) | Backward => hunt.run(stage, Some(&attempt)),
            _ if false_lemma.is_some() => {}
            Retry if attempt.has_unconfirmed_model() => {}
            Retry => attempt.retry(prover, 0),
            RetryIfLikely if attempt.seems_valid() => attempt.retry(prover, 1),
            RetryIfLikely => {}
            Infer(tier) => {
                let go_on = |cost: usize| {
                    let due = INTERLUDES.iter().take_while(|after| cost >= **after);
                    [tiny, small, Backward, medium]
                        .into_iter()
                        .zip(due)
                        .for_each(|(stage, _)| hunt.run(stage, Some(&attempt)));
                    !hunt.is_over()
                };
                let Some((annotations, holes)) = inference
                    .advance(tier, &attempt.checked, &go_on)
                    .filter(|_| !hunt.is_over())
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
    false_lemma = false_lemma.or_else(|| against_lemmas(&attempt, &[Reach::Small, Reach::Medium]));
    // Z3 seldom has a model where a predicate is inductive, so only a graph can show that trying harder is of no use.
    let is_hopeless = |refuter: &Refuter| {
        let known = prover.invariants(&inference.facts);
        refuter.false_invariant().is_some()
            || refuter
                .ctis(&attempt, &known, Polish::AnyModel)
                .iter()
                .any(Option::is_some)
    };
    let has_calls = prover.known_conjuncts().iter().any(Formula::has_calls);
    let is_hopeless = false_lemma.is_some()
        || has_calls
            && !hunt.is_over()
            && !attempt.is_complete()
            && refuter.is_some_and(is_hopeless);
    // Budgets grow until the time is up, for as long as nothing shows that an annotation is missing.
    for round in 1.. {
        if is_hopeless || hunt.is_over() || attempt.is_complete() || !attempt.deserves(round) {
            break;
        }
        progress(&attempt);
        attempt.retry(prover, round);
        if !attempt.is_complete() {
            hunt.run(Refute(Reach::Round(round)), None);
        }
    }
    Found {
        attempt,
        false_lemma,
        is_inference_spent: inference.is_spent(),
        facts: inference.facts,
        refuted: hunt.refuted.into_inner(),
    }
}

/// Whether the search for a proof succeeds when no bad run can stop it.
#[cfg(test)]
pub fn proves(program: &crate::program::Program, options: &super::Options) -> bool {
    let program = super::prepared(program);
    let flow = super::outline(&program);
    let prover = Prover::new(&flow, options, crate::smt::Clock::patient(options.timeout));
    search(&prover, None, |_| {}, |_| {})
        .attempt
        .conclude(&prover)
        .is_some()
}
