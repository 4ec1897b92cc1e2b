//! Verifies the parts of a program side by side, and makes one outcome of theirs.
//!
//! This is trusted: the file is `verified` only if `Main` and every procedure with a contract are, and each `possible`
//! clause has a replayed run.

use super::decide::{Circumstances, Tell, decide};
use super::time;
use crate::budgets::{PARTS_AT_ONCE, STACK};
use crate::kernel::Annotations;
use crate::order::Sorting;
use crate::outcome::{
    Encoding, Inference, Inferred, ObligationReport, Outcome, Proof, ReportedKind, Status,
    StopReason, StoredPart, StoredProof, Verdict,
};
use crate::program::{Clause, Part, Program, Role};
use crate::search::{self, Options, Storing};
use crate::smt::Clock;
use crate::source::Diagnostics;
use itertools::Itertools;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Proves or refutes a program's specification, on the threads of the current rayon pool.
pub fn verify(program: &Program, options: &Options) -> Outcome {
    verify_and_tell(program, options, None)
}

/// As [`verify`]. Meanwhile `so_far` is told what the outcome would be if nothing more were found: the standing of each
/// obligation (`unknown`), a graph against a written invariant (`unproved`), and a bad run as soon as it is found.
pub fn verify_and_tell(program: &Program, options: &Options, so_far: Option<Tell>) -> Outcome {
    if !program.is_specified() && !options.proof {
        return Outcome::new(Verdict::Unspecified);
    }
    let clock = Clock::new(options.timeout);
    let program = search::time::with_linear_bounds(program, &clock);
    let has_claim = |part: &Program| {
        let is_of_main = |only| {
            part.part == Part::Main
                && program
                    .specification
                    .possibilities
                    .iter()
                    .any(|clause| clause.span == only)
        };
        match (options.only, part.part) {
            (None, _) => true,
            (Some(only), Part::Impossibility(_)) => part.specification.ensures[0].span == only,
            (Some(only), _) => part.claims().contains(&only) && !is_of_main(only),
        }
    };
    let parts = program
        .parts()
        .into_iter()
        .map(|part| program.part(part))
        .filter(has_claim)
        .collect_vec();
    let team = Team {
        outcomes: Mutex::new(
            parts
                .iter()
                .map(|_| (Outcome::new(Verdict::Unknown), Duration::ZERO))
                .collect(),
        ),
        parts: &parts,
        options,
        clock: &clock,
        so_far,
        searches: Arc::default(),
    };
    team.verify(&(0..parts.len()).collect_vec());
    team.verify(&team.worth_another_try());
    let outcomes = lock(&team.outcomes)
        .drain(..)
        .map(|(outcome, _)| outcome)
        .collect_vec();
    merged(&parts, outcomes, options)
}

/// The threads that work through the parts.
struct Team<'t> {
    parts: &'t [Program],
    options: &'t Options,
    clock: &'t Clock,
    so_far: Option<Tell<'t>>,
    searches: Arc<AtomicUsize>,
    /// The latest outcome of each part, with the time that it was given.
    outcomes: Mutex<Vec<(Outcome, Duration)>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Team<'_> {
    fn threads(&self, parts: usize) -> usize {
        parts.min(rayon::current_num_threads()).min(PARTS_AT_ONCE)
    }

    /// The time for one of so many parts that are left. A hard part must leave the others theirs.
    fn share(&self, threads: usize, left: usize) -> Duration {
        self.clock.left() / left.div_ceil(threads.max(1)).max(1) as u32
    }

    /// Verifies the parts at these positions.
    fn verify(&self, positions: &[usize]) {
        let threads = self.threads(positions.len());
        let next = AtomicUsize::new(0);
        let work = || {
            self.searches.fetch_add(1, Ordering::Relaxed);
            loop {
                let turn = next.fetch_add(1, Ordering::Relaxed);
                let Some(&at) = positions.get(turn) else {
                    break;
                };
                let time = self.share(threads, positions.len() - turn);
                let outcome = self.verify_one(at, time);
                lock(&self.outcomes)[at] = (outcome, time);
            }
            self.searches.fetch_sub(1, Ordering::Relaxed);
        };
        // A thread of rayon's pool would take up another part while it waits for a task, and its own time would run out.
        std::thread::scope(|scope| {
            for _ in 1..threads {
                // With no memory for another thread, the others do its work.
                drop(
                    std::thread::Builder::new()
                        .stack_size(STACK)
                        .spawn_scoped(scope, work),
                );
            }
            work();
        });
    }

    fn verify_one(&self, at: usize, time: Duration) -> Outcome {
        let part = &self.parts[at];
        let _span = tracing::info_span!("part", name = part.part_name()).entered();
        let tell = |outcome: &Outcome| self.tell(at, outcome);
        let is_told = self.so_far.is_some() && !matches!(part.part, Part::Impossibility(_));
        let circumstances = Circumstances {
            options: self.options,
            clock: &self.clock.with_time(time),
            searches: &self.searches,
            so_far: is_told.then_some(&tell),
        };
        if part
            .specification
            .time
            .as_ref()
            .is_some_and(|time| self.options.only.is_none_or(|only| only == time.span))
        {
            time::decide_timed(part, circumstances)
        } else {
            decide(part, Annotations::default(), circumstances)
        }
    }

    /// Passes a finding on. News of one part's obligations goes out with the latest of the others.
    fn tell(&self, at: usize, outcome: &Outcome) {
        let Some(so_far) = self.so_far else { return };
        if outcome.verdict != Verdict::Unknown {
            return so_far(outcome);
        }
        let mut outcomes = lock(&self.outcomes);
        outcomes[at].0 = outcome.clone();
        let obligations = outcomes
            .iter()
            .flat_map(|(outcome, _)| outcome.obligations.iter().cloned());
        so_far(&Outcome {
            obligations: obligations.collect(),
            ..outcome.clone()
        });
    }

    /// The parts that have run out of time, if the others have left them much more and have shown no fault.
    fn worth_another_try(&self) -> Vec<usize> {
        let outcomes = lock(&self.outcomes);
        let is_late = |(outcome, _): &(Outcome, Duration)| {
            outcome.verdict == Verdict::Unknown && outcome.stop == Some(StopReason::TimeLimit)
        };
        let mut late = outcomes.iter().positions(is_late).collect_vec();
        let shows_fault = |(part, (outcome, _)): (&Program, &(Outcome, Duration))| {
            outcome.verdict == Verdict::Refuted && !matches!(part.part, Part::Impossibility(_))
        };
        let share = self.share(self.threads(late.len()), late.len());
        let is_settled = self.parts.iter().zip(outcomes.iter()).any(shows_fault);
        late.retain(|at| !is_settled && share > outcomes[*at].1 * 5 / 4);
        late
    }
}

/// The outcome of a `possible` clause, from that of the claim that no run gives such a graph.
fn of_possibility(
    part: &Program,
    denial: Outcome,
    are_contracts_proved: bool,
    options: &Options,
) -> Outcome {
    let Clause { span, .. } = part.specification.ensures[0];
    let mut outcome = Outcome {
        roots: denial.roots,
        integers: denial.integers,
        ledger: denial.ledger,
        ..Outcome::new(Verdict::Unknown)
    };
    let is_witness = |run: &crate::outcome::Counterexample| {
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
            outcome.stored =
                (options.storing != Storing::No).then(|| StoredProof::new(vec![stored]));
            outcome.witnesses.push(run);
            (outcome.verdict, outcome.stop) = (
                if options.only.is_some() {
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

fn merged(parts: &[Program], outcomes: Vec<Outcome>, options: &Options) -> Outcome {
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
            Part::Impossibility(_) => of_possibility(part, outcome, are_contracts_proved, options),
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
            .reduce(crate::outcome::joined_ledgers),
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
