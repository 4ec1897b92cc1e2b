//! The order in which proofs and counterexamples are looked for, and the verdict that comes of it.

use super::canonical::canonical;
use super::infer::{Ambition, Inference, clauses};
use super::prove::{Attempt, Checked, Diligence, Finding, Prover};
use super::refute::{Reach, Refuter};
use super::{
    Encoding, Fault, Obligation, ObligationKind, Options, Outcome, Status, Verdict, Weakness, describe,
    replay, tree, vacuity,
};
use crate::calculus::{Flow, Knowledge};
use crate::interpreter::BadRun;
use crate::logic::{Atom, Formula};
use crate::program::Program;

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
    search(&Prover::new(&flow, options, options.timeout), |_| None).0.is_proof()
}

/// Proves or refutes a program's specification, on the threads of the current rayon pool.
pub fn verify(program: &Program, options: &Options) -> Outcome {
    if !program.is_specified() && !options.proof {
        return Outcome::new(Verdict::Unspecified);
    }
    let program = &canonical(program);
    let flow = Flow::new(program);
    // A little of the time is kept back, to explain what the search leaves open.
    let (seeker, prover) =
        (Prover::new(&flow, options, options.timeout / 10 * 9), Prover::new(&flow, options, options.timeout));
    let refuter = Refuter::new(&seeker);
    let (attempt, facts, bad) = search(&seeker, |reach| refuter.bad_run(reach));
    let (hurried, refuter) = (seeker.out_of_time(), refuter.with(&prover));

    let mut outcome = Outcome::new(Verdict::Unknown);
    let known = prover.knowledge(&facts);
    let weaknesses = refuter.weaknesses(&attempt, &known, bad.is_none());
    outcome.obligations = attempt
        .checked
        .iter()
        .zip(&weaknesses)
        .map(|(checked, weakness)| obligation(&flow, checked, weakness.is_some()))
        .collect();
    outcome.obligations.extend(attempt.unmeasured.iter().map(|id| Obligation {
        kind: ObligationKind::Termination,
        status: Status::Unknown("no measure was found".to_string()),
        encoding: Encoding::Staged,
        span: program[*id].span,
        conjunct: None,
        moment: "over a round of the loop".to_string(),
        script: None,
    }));
    if let Some(run) = bad {
        outcome.verdict = Verdict::Refuted;
        outcome.counterexample = Some(replay::counterexample(program, &refuter.minimise(run)));
        // The bad run shows that some obligation is invalid; if only one is open, that is the one.
        if let [only] =
            &mut outcome.obligations.iter_mut().filter(|own| own.status != Status::Valid).collect::<Vec<_>>()
                [..]
        {
            only.status = Status::Invalid;
        }
    } else if attempt.is_proof() {
        outcome.verdict = if program.is_specified() { Verdict::Verified } else { Verdict::Unspecified };
        outcome.diagnostics =
            vacuity::warnings(&prover, &prover.knowledge(&attempt.support.facts), refuter.samples());
    } else {
        let unmeasured = attempt.unmeasured.first().filter(|_| !hurried).map(|id| Weakness {
            fault: Fault::NoMeasure { loop_span: program[*id].span },
            moment: "over a round of the loop".to_string(),
            from_loop: None,
            trace: None,
            old: None,
        });
        outcome.weakness =
            refuter.wrong_invariant().or(weaknesses.into_iter().flatten().next()).or(unmeasured);
        if outcome.weakness.is_some() {
            outcome.verdict = Verdict::Unproved;
        } else if hurried || prover.out_of_time() {
            outcome.gave_up =
                Some(format!("the time limit of {} s was reached", options.timeout.as_secs_f64()));
        }
    }
    if outcome.verdict != Verdict::Refuted {
        outcome.inferred = clauses(&prover, &attempt.support);
    }
    let shows_root =
        outcome.counterexample.as_ref().is_some_and(|found| found.trace.start.roots().next().is_some());
    outcome.roots = (shows_root || speaks_of_roots(&prover)).then_some(program.dialect.roots);
    outcome.proof = options.proof.then(|| tree::proof(&prover, &attempt));
    outcome
}

fn obligation(flow: &Flow, checked: &Checked, shown_invalid: bool) -> Obligation {
    let Checked { task, finding, encoding, script, .. } = checked;
    Obligation {
        kind: task.kind(),
        status: match finding {
            Finding::Proved(_) => Status::Valid,
            _ if shown_invalid => Status::Invalid,
            Finding::Doubted => Status::Unknown("Z3 has a model, but no small graph confirms it".to_string()),
            Finding::Open(reason) => Status::Unknown(reason.clone()),
        },
        encoding: *encoding,
        span: task.span,
        conjunct: task.conjunct.map(|conjunct| conjunct.span),
        moment: describe::moment(flow, task.point, task.duty),
        script: script.clone(),
    }
}

fn speaks_of_roots(prover: &Prover) -> bool {
    let mut nodes =
        prover.program.rules.iter().flat_map(|rule| rule.left.nodes.iter().chain(&rule.right.nodes));
    let mentions = |formula: &Formula| formula.any_atom(|atom| matches!(atom, Atom::Root(..)));
    nodes.any(|node| node.root)
        || prover.known_conjuncts().iter().any(mentions)
        || prover.program.dialect.roots != Default::default()
}
