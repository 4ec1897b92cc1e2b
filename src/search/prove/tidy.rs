//! Sorts out the conjectures once the search has ended, for the report.

use super::first_try::{Conjunction, by_point};
use crate::budgets::MINIMISING_STEPS;
use crate::calculus::Site;
use crate::kernel::{Claim, Obligation};
use crate::logic::Formula;
use crate::order::Sorting;
use crate::outcome::Engine;
use crate::search::{Assumptions, Goal, Search};
use itertools::Itertools;
use std::sync::Arc;

impl Search<'_> {
    /// Makes a complete proof easier to read. It keeps only the conjectures that the others cannot do without, and gives
    /// the obligations a proof as a whole, in the explicit encoding where that serves.
    pub async fn tidy(&self) {
        self.keep_support();
        let conjectures = self.board.borrow().conjectures.clone();
        // A stored proof was tidied when it was found.
        let stored = self.problem.stored_annotations().invariants;
        let is_stored = |(site, facts): (&Site, &Vec<_>)| {
            facts.iter().all(|fact| stored.at(*site).contains(fact))
        };
        if self.problem.stored.is_some() && conjectures.0.iter().all(is_stored) {
            return;
        }

        let all = conjectures
            .0
            .iter()
            .flat_map(|(site, facts)| facts.iter().map(move |fact| (*site, fact)));
        let limit = self.agenda.spent_by(Engine::Inference) + MINIMISING_STEPS;
        let is_at_loop = |(site, _): &(Site, _)| matches!(site, Site::Loop(_));
        // A conjecture that few proofs use is the likeliest to be free to go, and the cheapest to try without.
        let users = |(site, fact): &(Site, &Formula)| {
            let mut fewer = self.board.borrow().assumptions(self.problem);
            fewer.invariants.0[site].retain(|other| other != *fact);
            self.support(&fewer).open.len()
        };
        for (site, fact) in all
            .filter(is_at_loop)
            .ordered_by(users)
            .take_while(|_| self.agenda.spent_by(Engine::Inference) < limit)
        {
            let mut fewer = self.board.borrow().assumptions(self.problem);
            if !fewer.optional.at(site).contains(fact) {
                continue;
            }
            fewer.optional = Default::default();
            fewer.invariants.0[&site].retain(|other| other != fact);
            if self.reprove(Arc::new(fewer)).await {
                self.board.borrow_mut().retire(site, fact);
                self.keep_support();
            }
        }
        let assumptions = Arc::new(Assumptions {
            optional: Default::default(),
            ..self.board.borrow().assumptions(self.problem)
        });
        if self.board.borrow().conjectures.count() > 0 {
            let annotations = self.board.borrow().annotations(&self.support(&assumptions));
            let (obligations, _) = self.problem.obligations(&annotations);
            let is_easy = |obligation: &&Obligation| {
                obligation.clause.is_none()
                    || self
                        .board
                        .borrow()
                        .proof(&Goal::of(obligation), &assumptions)
                        .is_some()
            };
            let formulas = obligations
                .iter()
                .filter(|obligation| matches!(obligation.claim, Claim::Holds(_)))
                .filter(is_easy);
            let wholes = formulas.map(|obligation| Conjunction {
                whole: Goal::of(obligation),
                parts: Vec::new(),
            });
            self.try_each(Engine::Proving, &wholes.collect_vec(), &assumptions)
                .await;
        }
    }

    /// Retires the conjectures that no proof of a root rests on.
    fn keep_support(&self) {
        let support = self.support(&self.board.borrow().assumptions(self.problem));
        let annotations = self.board.borrow().annotations(&support);
        self.board.borrow_mut().conjectures = annotations.invariants;
    }

    /// Whether a first try mends each proof that assumes more than this.
    async fn reprove(&self, assumptions: Arc<Assumptions>) -> bool {
        loop {
            let open = self.support(&assumptions).open;
            if open.is_empty() {
                return true;
            }
            let conjunctions = by_point(open.into_iter().map(|(goal, _)| goal));
            if self
                .try_each(Engine::Inference, &conjunctions, &assumptions)
                .await
                .contains(&false)
            {
                return false;
            }
        }
    }

    /// Gives all conjectures a first try, needed or not, so that a report can list those that hold.
    pub async fn try_all_conjectures(&self) {
        loop {
            let assumptions = Arc::new(Assumptions {
                optional: Default::default(),
                ..self.board.borrow().assumptions(self.problem)
            });
            let conjectures = self.board.borrow().conjectures.clone();
            let facts = || {
                conjectures
                    .0
                    .iter()
                    .flat_map(|(site, facts)| facts.iter().map(move |fact| (*site, fact)))
            };
            let is_open = |goal: &Goal| self.board.borrow().proof(goal, &assumptions).is_none();
            let goals = facts()
                .flat_map(|(site, fact)| self.problem.goals_of_fact(site, fact))
                .map(|(goal, _)| goal);
            self.first_try(
                Engine::Inference,
                by_point(goals.filter(is_open)),
                &assumptions,
            )
            .await;
            let missed = facts()
                .filter(|(site, fact)| {
                    self.problem
                        .goals_of_fact(*site, fact)
                        .any(|(goal, _)| is_open(&goal))
                })
                .collect_vec();
            if missed.is_empty() {
                return;
            }
            missed
                .into_iter()
                .for_each(|(site, fact)| self.board.borrow_mut().retire(site, fact));
        }
    }
}
