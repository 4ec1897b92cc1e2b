//! Makes one outcome of those of a program's parts.
//!
//! The file is `verified` only if `Main` and every procedure with a contract are, and each `possible` clause has a
//! replayed run. A `possible` clause is `refuted` only if its negation is verified, and so are all contracts.

use super::{
    Counterexample, Encoding, Inference, Inferred, ObligationReport, Outcome, Proof, ReportedKind,
    Status, StopReason, StoredPart, StoredProof, Verdict, joined_ledgers,
};
use crate::order::Sorting;
use crate::program::{Clause, Part, Program, Role};
use crate::source::Diagnostics;
use itertools::Itertools;

/// What the user has asked for.
#[derive(Clone, Copy)]
pub struct Wishes {
    /// Only one clause is checked.
    pub is_partial: bool,
    pub stores: bool,
}

/// The outcome of a `possible` clause, from that of the claim that no run gives such a graph.
fn of_possibility(
    part: &Program,
    denial: Outcome,
    are_contracts_proved: bool,
    wishes: Wishes,
) -> Outcome {
    let Clause { span, .. } = part.specification.ensures[0];
    let mut outcome = Outcome {
        roots: denial.roots,
        integers: denial.integers,
        ledger: denial.ledger,
        ..Outcome::new(Verdict::Unknown)
    };
    let is_witness = |run: &Counterexample| {
        run.fault
            .falsehood()
            .is_some_and(|falsehood| falsehood.role == Role::Impossibility)
    };
    let status = match denial.counterexample {
        Some(run) if is_witness(&run) => {
            let witness = Some(run.trace.start.to_string());
            let stored = StoredPart {
                name: part.part_name(),
                witness,
                ..StoredPart::default()
            };
            outcome.stored = (wishes.stores).then(|| StoredProof::new(vec![stored]));
            outcome.witnesses.push(run);
            (outcome.verdict, outcome.stop) = (
                if wishes.is_partial {
                    Verdict::Partial
                } else {
                    Verdict::Verified
                },
                Some(StopReason::Proof),
            );
            Status::Valid
        }
        None if denial.verdict == Verdict::Verified && are_contracts_proved => {
            outcome.impossible.push(span);
            (outcome.verdict, outcome.stop) = (Verdict::Refuted, Some(StopReason::Proof));
            Status::Invalid
        }
        _ => {
            outcome.gave_up = denial.gave_up;
            outcome.stop = Some(
                denial
                    .stop
                    .filter(|stop| matches!(stop, StopReason::TimeLimit | StopReason::StaleProof))
                    .unwrap_or(StopReason::Exhausted),
            );
            Status::Unknown("no such run was found, and no proof that there is none".to_owned())
        }
    };
    outcome.obligations.push(ObligationReport {
        status,
        ..ObligationReport::new(
            ReportedKind::Possibility,
            span,
            Encoding::Staged,
            String::new(),
        )
    });
    outcome
}

/// The verdicts from the least grave to the most, of which the file gets the gravest.
const GRAVITY: [Verdict; 6] = [
    Verdict::Unspecified,
    Verdict::Verified,
    Verdict::Partial,
    Verdict::Unknown,
    Verdict::Unproved,
    Verdict::Refuted,
];

/// The outcome of a file, from that of each of its parts.
pub fn merged(parts: &[Program], outcomes: Vec<Outcome>, wishes: Wishes) -> Outcome {
    let of_procedures = parts
        .iter()
        .zip(&outcomes)
        .filter(|(part, _)| matches!(part.part, Part::Procedure(_)));
    let are_contracts_proved = of_procedures
        .clone()
        .all(|(_, outcome)| outcome.verdict == Verdict::Verified);
    let outcomes = parts
        .iter()
        .zip(outcomes)
        .map(|(part, outcome)| match part.part {
            Part::Impossibility(_) => of_possibility(part, outcome, are_contracts_proved, wishes),
            Part::Main | Part::Procedure(_) => outcome,
        });
    let mut whole = outcomes
        .reduce(joined)
        .unwrap_or(Outcome::new(Verdict::Unspecified));
    whole.inferred = by_written_loop(whole.inferred);
    if whole.verdict != Verdict::Verified {
        whole.vacuous = None;
    }
    if whole.verdict == Verdict::Refuted {
        whole.inferred.clear();
        whole.cti = None;
    }
    if whole.verdict != Verdict::Unknown {
        whole.gave_up = None;
    }
    whole
}

/// The outcome of two parts together.
fn joined(mut first: Outcome, mut second: Outcome) -> Outcome {
    let gravity = |verdict| GRAVITY.iter().position(|known| *known == verdict);
    if gravity(second.verdict) > gravity(first.verdict) {
        (first.verdict, first.stop) = (second.verdict, second.stop);
    }
    if let Some(proof) = &mut second.proof {
        shift(&mut proof.root, first.obligations.len());
    }
    let mut runs = first
        .counterexample
        .into_iter()
        .chain(second.counterexample);
    Outcome {
        stop: first.stop,
        verdict: first.verdict,
        diagnostics: Diagnostics::merge(first.diagnostics, second.diagnostics),
        roots: first.roots.or(second.roots),
        integers: first.integers,
        obligations: [first.obligations, second.obligations].concat(),
        counterexample: runs.next(),
        cti: first.cti.or(second.cti),
        also_false: runs
            .chain(first.also_false)
            .chain(second.also_false)
            .collect(),
        vacuous: first.vacuous.or(second.vacuous),
        gave_up: first.gave_up.or(second.gave_up),
        inferred: [first.inferred, second.inferred].concat(),
        proof: first
            .proof
            .into_iter()
            .chain(second.proof)
            .reduce(joined_proofs),
        weakness_so_far: first.weakness_so_far.or(second.weakness_so_far),
        idle_inductions: [first.idle_inductions, second.idle_inductions].concat(),
        witnesses: [first.witnesses, second.witnesses].concat(),
        impossible: [first.impossible, second.impossible].concat(),
        timings: [first.timings, second.timings].concat(),
        stored: first
            .stored
            .into_iter()
            .chain(second.stored)
            .reduce(|a, b| StoredProof::new([a.parts, b.parts].concat())),
        ledger: first
            .ledger
            .into_iter()
            .chain(second.ledger)
            .reduce(joined_ledgers),
    }
}

/// Renumbers the obligations of a proof tree, for so many that come before them.
fn shift(inference: &mut Inference, by: usize) {
    let obligations = inference
        .implications
        .iter_mut()
        .flat_map(|implication| &mut implication.obligations);
    obligations.for_each(|at| *at += by);
    inference
        .premises
        .iter_mut()
        .for_each(|premise| shift(premise, by));
}

/// The proof of `Main` and those of the procedures are the premises of one inference.
fn joined_proofs(
    Proof {
        mut root,
        definitions,
    }: Proof,
    procedure: Proof,
) -> Proof {
    const RULE: &str = "contracts";
    if root.rule != RULE {
        root = Inference {
            rule: RULE.to_owned(),
            beyond_syn: Some(
                "each procedure is proved once, and its calls rest on its contract".to_owned(),
            ),
            premises: vec![root.clone()],
            implications: Vec::new(),
            breaks: None,
            ..root
        };
    }
    root.premises.push(procedure.root);
    let all = definitions.into_iter().chain(procedure.definitions);
    Proof {
        root,
        definitions: all
            .unique_by(|definition| definition.name.clone())
            .collect(),
    }
}

/// One entry for a loop whose copies all have the same clauses, and else one for each copy that has any.
fn by_written_loop(inferred: Vec<Inferred>) -> Vec<Inferred> {
    let mut merged = Vec::new();
    let mut by_span = indexmap::IndexMap::<_, Vec<Inferred>>::new();
    for copy in inferred.into_iter().ordered_by(|copy| copy.loop_span.start) {
        by_span.entry(copy.loop_span).or_default().push(copy);
    }
    for copies in by_span.values() {
        if copies.iter().map(|copy| &copy.clauses).all_equal() {
            merged.push(Inferred {
                calls: Vec::new(),
                ..copies[0].clone()
            });
        } else {
            merged.extend(copies.iter().cloned());
        }
    }
    merged.retain(|copy| !copy.clauses.is_empty());
    merged
}
