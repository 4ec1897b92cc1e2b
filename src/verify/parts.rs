//! Verifies the parts of a program side by side.

use super::decide::{Circumstances, Tell, decide};
use super::time;
use crate::budgets::{PARTS_AT_ONCE, STACK};
use crate::kernel::Annotations;
use crate::outcome::{Outcome, StopReason, Verdict, Wishes, merged};
use crate::program::{Part, Program};
use crate::search::{self, Options, Storing};
use crate::smt::Clock;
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
    merged(
        &parts,
        outcomes,
        Wishes {
            is_partial: options.only.is_some(),
            stores: options.storing != Storing::No,
        },
    )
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
