//! The order in which proofs and counterexamples are looked for, and the verdict that comes of it.

use super::infer::{Inference, clauses};
use super::prove::{Checked, Diligence, Finding, Prover, Support};
use super::refute::{Reach, Refuter};
use super::{
    Encoding, Fault, Obligation, ObligationKind, Options, Outcome, Status, Verdict, Weakness, describe,
    replay, tree, vacuity,
};
use crate::calculus::{Flow, Knowledge};
use crate::interpreter::{BadRun, walk};
use crate::logic::{Atom, Formula};
use crate::program::{LoopId, Program};

/// A proof, perhaps with holes.
pub(super) struct Attempt<'p> {
    pub support: Support,
    pub checked: Vec<Checked<'p>>,
    /// The loops that must end and have no measure.
    pub unmeasured: Vec<LoopId>,
}

impl<'p> Attempt<'p> {
    /// Poses every obligation of a proof with this support.
    fn new(prover: &Prover<'p>, support: Support, diligence: Diligence) -> Attempt<'p> {
        let knowledge = prover.knowledge(&support.facts);
        let (termination, unmeasured) = prover.termination_tasks(&support, &knowledge);
        let tasks = prover.tasks(&support).into_iter().chain(termination).collect();
        Attempt { checked: prover.discharge(tasks, &knowledge, diligence), support, unmeasured }
    }

    /// Tries harder where the solver gave no answer.
    fn insist(&mut self, prover: &Prover<'p>) {
        use rayon::prelude::*;
        let knowledge = prover.knowledge(&self.support.facts);
        let again = |checked: Checked<'p>| match checked.finding {
            Finding::Open(_) if !checked.thorough => {
                prover.discharge(vec![checked.task], &knowledge, Diligence::Thorough)
            }
            _ => vec![checked],
        };
        self.checked = std::mem::take(&mut self.checked).into_par_iter().flat_map_iter(again).collect();
    }

    fn is_proof(&self) -> bool {
        self.unmeasured.is_empty() && self.checked.iter().all(Checked::is_proved)
    }

    fn is_doubted(&self) -> bool {
        !self.unmeasured.is_empty() || self.checked.iter().any(|checked| checked.finding == Finding::Doubted)
    }
}

/// Looks for a proof, and between the stages asks `refute` for a bad run, with growing reach.
/// Also gives all the facts that were shown on the way, whether a proof needs them or not.
fn search<'p>(
    prover: &Prover<'p>,
    refute: impl Fn(Reach) -> Option<BadRun>,
) -> (Attempt<'p>, Knowledge, Option<BadRun>) {
    // A proof has no need of these runs, but they cost little and save a hopeless search.
    let mut bad = refute(Reach::Samples);
    let diligence = if bad.is_some() { Diligence::Glance } else { Diligence::Quick };
    let mut attempt =
        Attempt::new(prover, Support { facts: prover.lemmas(), ..Support::default() }, diligence);
    let mut inference = Inference::new(prover, attempt.support.facts.clone());
    for reach in [Reach::Small, Reach::Large] {
        if bad.is_some() || attempt.is_proof() || prover.out_of_time() {
            break;
        }
        if let Some((support, holes)) =
            inference.advance(reach == Reach::Large, &attempt.checked).filter(|_| !prover.out_of_time())
        {
            attempt = Attempt::new(prover, support, Diligence::Quick);
            // A proof that the solver found among many facts can elude it among few.
            if holes == 0 && attempt.unmeasured.is_empty() && !attempt.is_proof() {
                attempt.insist(prover);
                if !attempt.is_proof() {
                    attempt = Attempt::new(prover, inference.all(), Diligence::Quick);
                }
            }
        }
        if reach == Reach::Small && !attempt.is_proof() {
            bad = refute(reach);
        }
        if bad.is_none() && !attempt.is_proof() && !attempt.is_doubted() {
            attempt.insist(prover);
        }
        if reach == Reach::Large && !attempt.is_proof() {
            bad = refute(reach);
        }
    }
    (attempt, inference.facts, bad)
}

/// Whether the search for a proof succeeds when no bad run can stop it.
#[cfg(test)]
pub fn proves(program: &Program, options: &Options) -> bool {
    let flow = Flow::new(program);
    search(&Prover::new(&flow, options), |_| None).0.is_proof()
}

/// Proves or refutes a program's specification, on the threads of the current rayon pool.
pub fn verify(program: &Program, options: &Options) -> Outcome {
    if !program.is_specified() && !options.proof {
        return Outcome::new(Verdict::Unspecified);
    }
    let flow = Flow::new(program);
    let prover = Prover::new(&flow, options);
    let refuter = Refuter::new(&prover);
    let (attempt, facts, bad) = search(&prover, |reach| refuter.bad_run(reach));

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
        let unmeasured = attempt.unmeasured.first().filter(|_| !prover.out_of_time()).map(|id| Weakness {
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
        } else if prover.out_of_time() {
            outcome.gave_up =
                Some(format!("the time limit of {} s was reached", options.timeout.as_secs_f64()));
        }
    }
    if outcome.verdict != Verdict::Refuted {
        outcome.inferred = clauses(&prover, &attempt.support);
    }
    outcome.roots = speaks_of_roots(&prover).then_some(program.dialect.roots);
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
