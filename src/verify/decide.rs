//! The order in which proofs and counterexamples are looked for, and the verdict that comes of it.

use super::canonical::canonical;
use super::explain::explain;
use super::infer::{Ambition, Inference, clauses};
use super::prove::{Attempt, Checked, Diligence, Finding, Prover};
use super::refute::{Reach, Refuter};
use super::{
    Counterexample, Encoding, Obligation, ObligationKind, Options, Outcome, Status, Verdict, describe,
    replay, tree, vacuity,
};
use crate::calculus::{Duty, Flow, Knowledge};
use crate::interpreter::BadRun;
use crate::logic::{Atom, Formula};
use crate::program::{Program, Roots};
use crate::smt::Clock;
use std::time::{Duration, Instant};

/// How long a query about strings may take at first.
const FIRST_SLICE: Duration = Duration::from_secs(1);

/// The stages of the search after the first try with the written annotations.
#[derive(Clone, Copy)]
enum Stage {
    Infer(Ambition),
    Refute(Reach),
    /// Try harder on what is open, unless something is known to be missing anyway.
    Insist,
}

/// Looks for a proof, and between the stages asks `refute` for a bad run, with growing reach.
/// Also gives all the facts that were shown on the way, whether a proof needs them or not.
fn search<'p>(
    prover: &'p Prover<'p>,
    refute: impl Fn(Reach) -> Option<BadRun>,
) -> (Attempt<'p>, Knowledge, Option<BadRun>) {
    use Stage::*;
    // A proof has no need of these runs, but they cost little and save a hopeless search.
    let mut bad = refute(Reach::Samples);
    let diligence = if bad.is_some() { Diligence::Glance } else { Diligence::Quick };
    let mut attempt = Attempt::first(prover, diligence);
    let mut inference = Inference::new(prover, attempt.support.facts.clone());
    // Where every loop has an invariant, the user probably wrote all that is needed.
    let annotated = prover.flow.loops.iter().all(|run| !prover.program[run.id].invariants.is_empty());
    let opening: &[Stage] = match annotated && !attempt.is_doubted() {
        true => &[Infer(Ambition::Measures), Refute(Reach::Small), Insist, Infer(Ambition::Basics), Insist],
        false => &[Infer(Ambition::Basics), Refute(Reach::Small), Insist],
    };
    for stage in opening.iter().chain(&[Infer(Ambition::All), Insist, Refute(Reach::Large)]) {
        match *stage {
            _ if bad.is_some() || attempt.is_proof() || prover.out_of_time() => break,
            Refute(reach) => bad = refute(reach),
            Insist if attempt.is_doubted() => {}
            Insist => attempt.insist(prover),
            Infer(ambition) => {
                let Some((support, holes)) =
                    inference.advance(ambition, &attempt.checked).filter(|_| !prover.out_of_time())
                else {
                    continue;
                };
                attempt = attempt.with(prover, support);
                // A proof that the solver found among many facts can elude it among few.
                if holes == 0 && !attempt.checked.iter().all(Checked::is_proved) {
                    attempt.insist(prover);
                    if !attempt.checked.iter().all(Checked::is_proved) {
                        attempt = attempt.with(prover, inference.all());
                    }
                }
            }
        }
    }
    (attempt, inference.facts, bad)
}

/// Whether the search for a proof succeeds when no bad run can stop it.
#[cfg(test)]
pub fn proves(program: &Program, options: &Options) -> bool {
    let program = canonical(program);
    let flow = Flow::new(&program);
    search(&Prover::new(&flow, options, Clock::patient(options.timeout)), |_| None).0.is_proof()
}

/// Proves or refutes a program's specification, on the threads of the current rayon pool.
pub fn verify(program: &Program, options: &Options) -> Outcome {
    verify_in_stages(program, options, &|_| {})
}

/// As [`verify`]. A refutation goes to `so_far` as soon as it is found, so that nothing slow can lose it.
pub fn verify_in_stages(program: &Program, options: &Options, so_far: &dyn Fn(&Outcome)) -> Outcome {
    if !program.is_specified() && !options.proof {
        return Outcome::new(Verdict::Unspecified);
    }
    let (program, started) = (&canonical(program), Instant::now());
    let flow = Flow::new(program);
    let mut slice = FIRST_SLICE;
    loop {
        let left = options.timeout.saturating_sub(started.elapsed());
        // A little of the time is kept back, to explain what the search leaves open.
        let [seeker, explainer] =
            [left / 10 * 9, left].map(|time| Prover::new(&flow, options, Clock::new(time, slice)));
        let outcome = decide(&seeker, &explainer, so_far);
        let interrupted = seeker.clock.interruptions() + explainer.clock.interruptions() > 0;
        if outcome.verdict != Verdict::Unknown || !interrupted || seeker.out_of_time() {
            return outcome;
        }
        slice *= 4;
    }
}

fn decide<'p>(seeker: &'p Prover<'p>, prover: &'p Prover<'p>, so_far: &dyn Fn(&Outcome)) -> Outcome {
    let (program, options) = (prover.program, prover.options);
    let tell = |run: &BadRun| {
        let counterexample = replay::counterexample(program, run);
        let roots = roots(prover, Some(&counterexample));
        so_far(&Outcome { counterexample: Some(counterexample), roots, ..Outcome::new(Verdict::Refuted) });
        // The verdict is settled, and a fuller report is not worth a long wait.
        seeker.clock.tolerate(0);
        prover.clock.tolerate(1);
    };
    let refuter = Refuter::new(seeker);
    let (attempt, facts, bad) = search(seeker, |reach| refuter.bad_run(reach).inspect(tell));
    let cut_short = |prover: &Prover| prover.out_of_time() || prover.clock.interruptions() > 0;
    let (hurried, refuter) = (cut_short(seeker), refuter.with(prover));
    let time_limit = format!("the time limit of {} s was reached", options.timeout.as_secs_f64());

    let mut outcome = Outcome::new(Verdict::Unknown);
    outcome.obligations = obligations(prover.flow, &attempt);
    if bad.is_none() && attempt.is_proof() {
        let vacuity = vacuity::check(prover, &prover.knowledge(&facts), refuter.samples());
        if vacuity.reason.is_none() && cut_short(prover) {
            outcome.gave_up = Some(format!("{time_limit} while checking that the proof is not vacuous"));
        } else {
            outcome.verdict = if program.is_specified() { Verdict::Verified } else { Verdict::Unspecified };
            (outcome.diagnostics, outcome.vacuous) = (vacuity.warnings, vacuity.reason.map(str::to_string));
        }
    } else if bad.is_none() && hurried {
        // A graph against these invariants would show nothing: the search might have found better ones.
        outcome.gave_up = Some(time_limit);
    } else {
        let bad = bad.map(|run| refuter.minimise(run)).inspect(tell);
        outcome.counterexample = bad.map(|run| replay::counterexample(program, &run));
        explain(&mut outcome, &refuter, &attempt, &prover.knowledge(&facts));
        if outcome.verdict == Verdict::Unknown && cut_short(prover) {
            outcome.gave_up = Some(time_limit);
        }
    }
    if outcome.verdict != Verdict::Refuted {
        outcome.inferred = clauses(prover, &attempt.support);
    }
    outcome.roots = roots(prover, outcome.counterexample.as_ref());
    outcome.proof = options.proof.then(|| tree::proof(prover, &attempt));
    outcome
}

fn obligations(flow: &Flow, attempt: &Attempt) -> Vec<Obligation> {
    let checked = attempt.checked.iter().map(|Checked { task, finding, encoding, script, .. }| Obligation {
        kind: task.kind(),
        status: match finding {
            Finding::Proved(_) => Status::Valid,
            Finding::Doubted => Status::Unknown("Z3 has a model, but no small graph confirms it".to_string()),
            Finding::Open(reason) => Status::Unknown(reason.clone()),
        },
        encoding: *encoding,
        span: task.span,
        conjunct: task.conjunct.map(|conjunct| conjunct.span),
        ending_loop: if let Duty::Descend(head) = task.duty { flow.loop_span(head) } else { None },
        moment: describe::moment(flow, task.point, task.duty),
        script: script.clone(),
    });
    let unmeasured = attempt.unmeasured.iter().map(|id| Obligation {
        kind: ObligationKind::Termination,
        status: Status::Unknown("no measure was found".to_string()),
        encoding: Encoding::Staged,
        span: flow.program[*id].span,
        conjunct: None,
        ending_loop: Some(flow.program[*id].span),
        moment: "over a round of the loop".to_string(),
        script: None,
    });
    checked.chain(unmeasured).collect()
}

/// The root mode, if it matters to the reader.
fn roots(prover: &Prover, shown: Option<&Counterexample>) -> Option<Roots> {
    let shows_root = shown.is_some_and(|found| found.trace.start.roots().next().is_some());
    (shows_root || speaks_of_roots(prover)).then_some(prover.program.dialect.roots)
}

fn speaks_of_roots(prover: &Prover) -> bool {
    let mut nodes =
        prover.program.rules.iter().flat_map(|rule| rule.left.nodes.iter().chain(&rule.right.nodes));
    let mentions = |formula: &Formula| formula.any_atom(|atom| matches!(atom, Atom::Root(..)));
    nodes.any(|node| node.root)
        || prover.known_conjuncts().iter().any(mentions)
        || prover.program.dialect.roots != Default::default()
}
