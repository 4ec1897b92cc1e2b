//! Tells how a search stands while it runs. It only reads the board, so the verdict does not depend on it.

use super::decide::with_dialect;
use super::explain::Explainer;
use super::obligations::obligations;
use crate::budgets::PROGRESS_INTERVAL;
use crate::outcome::{
    CounterexampleToInduction, Outcome, Status, StopReason, StoredProof, Verdict,
};
use crate::search::{Search, Storing};
use crate::smt::Clock;
use std::cell::{Cell, RefCell};
use std::time::Instant;

/// What is known against the written invariants, the least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Weakness {
    None,
    NotInductive,
    Wrong,
}

pub struct Progress<'s, 'p> {
    search: &'s Search<'p>,
    tell: &'s dyn Fn(&Outcome),
    next_update: Cell<Instant>,
    told: RefCell<Vec<Status>>,
    told_weakness: Cell<Weakness>,
}

impl<'s, 'p> Progress<'s, 'p> {
    pub fn new(search: &'s Search<'p>, tell: &'s dyn Fn(&Outcome)) -> Self {
        Progress {
            search,
            tell,
            next_update: Instant::now().into(),
            told: RefCell::default(),
            told_weakness: Weakness::None.into(),
        }
    }

    /// Tells what has changed, unless the last update was a moment ago.
    pub fn update(&self) {
        let started = Instant::now();
        if started < self.next_update.get() {
            return;
        }
        let problem = self.search.problem;
        let standings = self.search.standings();
        let obligations = obligations(problem, &standings, StopReason::TimeLimit);
        let statuses: Vec<Status> = obligations
            .iter()
            .map(|obligation| obligation.status.clone())
            .collect();
        if self.told.replace(statuses.clone()) != statuses {
            (self.tell)(&with_dialect(
                Outcome {
                    obligations,
                    stored: (problem.options.storing != Storing::No)
                        .then(|| StoredProof::new(vec![self.search.stored_as_found(&standings)])),
                    ..Outcome::new(Verdict::Unknown)
                },
                problem,
            ));
        }
        let explainer = Explainer {
            search: self.search,
            clock: &Clock::new(PROGRESS_INTERVAL),
        };
        let weakness = match self.search.board.borrow().false_help {
            Some(_) => Weakness::Wrong,
            None => Weakness::NotInductive,
        };
        if self.told_weakness.get() < weakness
            && let Some(cti) = explainer.against_written_invariants()
        {
            self.told_weakness.set(weakness);
            (self.tell)(&Outcome {
                cti: Some(CounterexampleToInduction {
                    procedure: problem.program.procedure_name(),
                    ..cti
                }),
                ..Outcome::new(Verdict::Unproved)
            });
        }
        // In a long program an update is dear, and it is to take only a small part of the time.
        self.next_update
            .set(started + PROGRESS_INTERVAL.max(50 * started.elapsed()));
    }
}
