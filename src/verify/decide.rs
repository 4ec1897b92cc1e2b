//! The verdict.

use super::explain::{bound_undecided, explain};
use super::obligations::obligations;
use super::{tree, vacuity};
use crate::budgets;

use crate::interpreter::Refuted;
use crate::logic::{Atom, Formula};
use crate::outcome::{Counterexample, Outcome, Verdict};
use crate::program::{Program, Roots};
use crate::search::infer::clauses;
use crate::search::prove::{Attempt, Finding, Prover};
use crate::search::refute::Refuter;
use crate::search::{self, Found, Options, search};
use crate::smt::{Clock, distrust_of_sequences};
use std::time::Instant;

/// Proves or refutes a program's specification, on the threads of the current rayon pool.
pub fn verify(program: &Program, options: &Options) -> Outcome {
    verify_in_stages(program, options, &|_| {})
}

/// As [`verify`]. A refutation goes to `so_far` as soon as it is found, so that nothing slow can lose it. With
/// [`Options::recipes`], so does the proof after each stage.
pub fn verify_in_stages(
    program: &Program,
    options: &Options,
    so_far: &dyn Fn(&Outcome),
) -> Outcome {
    if !program.is_specified() && !options.proof {
        return Outcome::new(Verdict::Unspecified);
    }
    let (written, started) = (program, Instant::now());
    let mut program = search::prepared(written);
    // The clause alone is to be refuted. Its proof may assume the invariants, the assertions and the lemmas.
    let alone = options
        .only
        .map(|only| program.with_claims(|span| span == only));
    if let Some(alone) = &alone {
        program.specification = alone.specification.clone();
        program
            .loops
            .iter_mut()
            .zip(&alone.loops)
            .for_each(|(it, alone)| it.decreases.clone_from(&alone.decreases));
    }
    let flow = search::outline(&program);
    let mut slice = budgets::STRING_QUERY_TIME;
    loop {
        let left = options.timeout.saturating_sub(started.elapsed());
        // A little of the time is kept back, to explain what the search leaves open.
        let [seeker, explainer] = [left / 10 * budgets::SEARCH_TENTHS, left]
            .map(|time| Prover::new(&flow, options, Clock::new(time, slice)));
        let outcome = decide(
            &seeker,
            &explainer,
            written,
            alone.as_ref().unwrap_or(&program),
            so_far,
        );
        if outcome.verdict != Verdict::Unknown
            || !(was_interrupted(&seeker) || was_interrupted(&explainer))
            || seeker.out_of_time()
        {
            return outcome;
        }
        slice *= budgets::STRING_TIME_FACTOR;
    }
}

/// Whether a query about strings might have an answer with more time. That of an old Z3 would not be believed.
fn was_interrupted(prover: &Prover) -> bool {
    prover.clock.interruptions() > 0 && distrust_of_sequences().is_none()
}

/// `seeker` looks for a proof and for a run that breaks the `claims`, and `prover` has the time to explain.
fn decide<'p>(
    seeker: &'p Prover<'p>,
    prover: &'p Prover<'p>,
    written: &Program,
    claims: &'p Program,
    so_far: &dyn Fn(&Outcome),
) -> Outcome {
    let (program, options) = (prover.program, prover.options);
    let tell = |run: &Refuted| {
        let mut outcome = Outcome::new(Verdict::Unknown);
        outcome.refute(claims, run);
        so_far(&Outcome {
            roots: roots(prover, outcome.counterexample.as_ref()),
            integers: program.dialect.integers,
            ..outcome
        });
        // The verdict is settled, and a fuller report is not worth a long wait.
        seeker.clock.tolerate(0);
        prover.clock.tolerate(1);
    };
    let progress = |attempt: &Attempt| {
        if options.recipes.is_some() {
            so_far(&Outcome {
                obligations: obligations(prover.flow, attempt, options),
                ..Outcome::new(Verdict::Unknown)
            });
        }
    };
    let refuter = Refuter::new(seeker).about(claims);
    let Found {
        attempt,
        facts,
        refuted,
        false_lemma,
        is_inference_spent,
    } = search(seeker, Some(&refuter), tell, progress);
    let cut_short = |prover: &Prover| prover.out_of_time() || was_interrupted(prover);
    let (hurried, refuter) = (cut_short(seeker), refuter.with(prover));
    let distrust = seeker
        .clock
        .distrust
        .get()
        .map_or(String::new(), |why| format!(", and {why}"));
    let time_limit = format!(
        "the time limit of {} s was reached{distrust}",
        options.timeout.as_secs_f64()
    );

    let mut outcome = Outcome::new(Verdict::Unknown);
    outcome.obligations = obligations(prover.flow, &attempt, options);
    if refuted.is_none() && options.only.is_some() && attempt.is_complete() {
        outcome.verdict = Verdict::Partial;
    } else if refuted.is_none()
        && options.only.is_none()
        && let Some(verified) = attempt.conclude(prover)
    {
        let times = attempt.checked.iter().map(|it| {
            if let Finding::Proved(_, time) = it.finding {
                time.as_secs_f64()
            } else {
                0.0
            }
        });
        tracing::info!(
            seconds = times.sum::<f64>(),
            "the queries of the final proof"
        );
        let vacuity = vacuity::check(prover, &prover.invariants(&facts), refuter.samples());
        if vacuity.reason.is_none() && cut_short(prover) {
            outcome.gave_up = Some(format!(
                "{time_limit} while checking that the proof is not vacuous"
            ));
        } else {
            outcome.verify(program, verified);
            (outcome.diagnostics, outcome.vacuous) =
                (vacuity.warnings, vacuity.reason.map(str::to_string));
        }
    } else if refuted.is_none() && false_lemma.is_none() && hurried {
        // A graph against these invariants would show nothing: the search might have found better ones.
        outcome.gave_up = Some(time_limit);
    } else {
        if let Some(run) = refuted.map(|run| refuter.minimise(run)).inspect(tell) {
            outcome.refute(claims, &run);
        }
        explain(
            &mut outcome,
            prover,
            &refuter,
            &attempt,
            &prover.invariants(&facts),
            false_lemma,
        );
        if outcome.verdict == Verdict::Unknown && cut_short(prover) {
            outcome.gave_up = Some(time_limit);
        }
    }
    if outcome.verdict == Verdict::Unknown {
        bound_undecided(&mut outcome, prover, &attempt);
    }
    outcome
        .cti
        .iter_mut()
        .for_each(|it| it.is_inference_spent = is_inference_spent);
    if outcome.verdict != Verdict::Refuted {
        outcome.inferred = clauses(prover, &attempt.annotations);
    }
    (outcome.roots, outcome.integers) = (
        roots(prover, outcome.counterexample.as_ref()),
        program.dialect.integers,
    );
    outcome.proof = options
        .proof
        .then(|| tree::proof(prover, &attempt, written));
    outcome
}

/// The root mode, if it matters to the reader.
fn roots(prover: &Prover, shown: Option<&Counterexample>) -> Option<Roots> {
    let shows_root = shown.is_some_and(|found| found.trace.start.roots().next().is_some());
    (shows_root || speaks_of_roots(prover)).then_some(prover.program.dialect.roots)
}

fn speaks_of_roots(prover: &Prover) -> bool {
    let mut nodes = prover
        .program
        .rules
        .iter()
        .flat_map(|rule| rule.left.nodes.iter().chain(&rule.right.nodes));
    let mentions = |formula: &Formula| {
        formula.any_within(&mut |part| matches!(part, Formula::Atom(Atom::Root(..))))
    };
    nodes.any(|node| node.root)
        || prover.known_conjuncts().iter().any(mentions)
        || prover.program.dialect.roots != Default::default()
}
