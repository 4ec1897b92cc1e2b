//! The main loop of the search for a proof.
//!
//! The file's own obligations are goals from the start. A conjecture becomes a goal only once a proof assumes it, so
//! no work goes into one that is not needed. A goal that a small graph breaks goes to inference, and the others get
//! one round after another.

use super::first_try::{Conjunction, by_point};
use super::rungs::Standing;
use crate::budgets::CONJECTURE_ROUNDS;
use crate::calculus::{ObligationKind, Site};
use crate::kernel::{self, Annotations, Obligation};
use crate::logic::Formula;
use crate::outcome::Engine;
use crate::program::LoopId;
use crate::search::board::{Doubt, Owner, Support};
use crate::search::goal::parts;
use crate::search::infer::Inference;
use crate::search::{Assumptions, Goal, Problem, Search, Stop, first_found};
use futures_util::FutureExt;
use futures_util::future::join_all;
use itertools::Itertools;
use std::sync::Arc;

/// A goal with no proof.
pub struct OpenGoal {
    pub goal: Goal,
    pub owner: Owner,
    pub standing: Standing,
}

impl<'p> Problem<'p> {
    /// What is to be shown with these annotations, and the loops that must end and have no measure.
    pub fn obligations(&self, annotations: &Annotations) -> (Vec<Obligation<'p>>, Vec<LoopId>) {
        let (mut obligations, unmeasured) = kernel::obligations(self.flow, annotations);
        let of_safety = obligations
            .iter_mut()
            .filter(|obligation| matches!(obligation.kind, ObligationKind::Safety(..)));
        for (obligation, same) in of_safety.zip_eq(&self.safety) {
            obligation.clone_from(same);
        }
        obligations.retain(|obligation| {
            obligation.clause.is_none()
                || self.options.only.is_none_or(|only| obligation.span == only)
        });
        (obligations, unmeasured)
    }

    fn is_about_a_missing_clause(&self, goal: &Goal) -> bool {
        let mut due = self.flow.obligations.iter();
        goal.formula() == Some(&Formula::FALSE)
            && due.any(|(point, kind)| {
                *point == goal.point && matches!(kind, ObligationKind::Uncovered(..))
            })
    }

    /// That a fact holds on the way into its site, and after each round if that is a loop.
    pub fn goals_of_fact<'a>(
        &'a self,
        site: Site,
        fact: &'a Formula,
    ) -> impl Iterator<Item = (Goal, Owner)> + 'a {
        let ways_in = self
            .flow
            .obligations
            .iter()
            .filter(move |(_, kind)| kind.site() == Some(site));
        ways_in.map(move |(point, _)| (Goal::holds(*point, fact), Owner::Conjecture(site)))
    }
}

impl<'p> Search<'p> {
    /// Goes on until every goal is proved, or there is nothing left to try.
    pub async fn prove_program(&self) -> Stop {
        let is_hopeless = self
            .until(|board| board.false_help.is_some())
            .map(|()| Some(Stop::Weak));
        let stop = first_found([
            self.prove_goals().map(Some).boxed_local(),
            is_hopeless.boxed_local(),
        ])
        .await;
        stop.expect("both give a reason")
    }

    async fn prove_goals(&self) -> Stop {
        if self.replay_stored().await {
            return Stop::Proved;
        } else if self.problem.options.is_replay {
            return Stop::Stale;
        }
        let mut inference = Inference::default();
        inference.conjecture_lemmas(self).await;
        self.summarise().await;
        loop {
            let (open, assumptions) = self.open_goals().await;
            let is_measured = self.unmeasured().is_empty();
            if open.is_empty() && is_measured {
                return Stop::Proved;
            }
            let is_suspect = |open: &OpenGoal| {
                !matches!(
                    open.standing,
                    Standing::Open {
                        seems_valid: true,
                        round: ..=CONJECTURE_ROUNDS
                    }
                )
            };
            self.board
                .borrow_mut()
                .raise_doubt(if open.iter().any(is_suspect) {
                    Doubt::Suspect
                } else {
                    Doubt::Open
                });

            let round_of = |open: &OpenGoal| {
                if let Standing::Open { round, .. } = open.standing {
                    Some(round)
                } else {
                    None
                }
            };
            let round = open.iter().filter_map(round_of).min();
            // Round 1 shows which goals need inference, but one that is known to need it is reason enough.
            let is_broken = open
                .iter()
                .any(|open| matches!(open.standing, Standing::Broken(_)));
            // No invariant makes up for a clause that a contract lacks.
            let lacks_clause = open.iter().any(|open| {
                matches!(open.standing, Standing::Broken(_))
                    && self.problem.is_about_a_missing_clause(&open.goal)
            });
            if (round != Some(1) || is_broken)
                && !lacks_clause
                && (self.give_up_guesses(&open, &mut inference)
                    || inference.respond(self, &open).await)
            {
                self.summarise().await;
                continue;
            }
            // A proof is out of reach then, and the other goals get only as far as is cheap, for the report.
            let is_weak = is_broken || !is_measured;
            let Some(round) = round.filter(|round| !is_weak || *round <= 1) else {
                self.board.borrow_mut().is_inference_spent = inference.is_spent(self);
                return if is_weak { Stop::Weak } else { Stop::Exhausted };
            };
            let due = open.iter().filter(|open| round_of(open) == Some(round));
            let rounds = due.map(|open| {
                let advance = async {
                    self.next_round(engine_for(open.owner), &open.goal, &assumptions)
                        .await;
                    let standing = self.standing(&open.goal, &assumptions);
                    if open.owner == Owner::Written && matches!(standing, Standing::Proved) {
                        self.board.borrow_mut().hard_won.insert(open.goal.clone());
                    }
                    matches!(standing, Standing::Broken(_)).then_some(())
                };
                advance.boxed_local()
            });
            // Once a goal is broken the conjectures will change, and work on the others may be in vain.
            first_found(rounds).await;
        }
    }

    /// Withdraws the conjectures and inferred measures that have had their rounds. Says whether there were any.
    fn give_up_guesses(&self, open: &[OpenGoal], inference: &mut Inference) -> bool {
        let is_too_hard = |open: &&OpenGoal| match open.standing {
            Standing::Open { round, .. } => round > CONJECTURE_ROUNDS,
            Standing::Exhausted => true,
            Standing::Proved | Standing::Broken(_) => false,
        };
        let guesses = open
            .iter()
            .filter(|open| open.owner != Owner::Written)
            .filter(is_too_hard);
        guesses.map(|open| inference.give_up(self, open)).count() > 0
    }

    /// The obligations of the file and of the inferred measures, each with its parts.
    fn roots(&self) -> Vec<(Conjunction, Owner)> {
        let measures = self.board.borrow().measures.clone();
        let (obligations, _) = self.problem.obligations(&Annotations {
            measures,
            ..Annotations::default()
        });
        let root = |obligation: &Obligation| {
            let owner = match (
                obligation.kind,
                self.problem.flow.site(round_start(obligation)),
            ) {
                (ObligationKind::Decrease(_), Some(Site::Loop(id)))
                    if self.problem.program[id].decreases.is_none() =>
                {
                    Owner::Measure(id)
                }
                _ => Owner::Written,
            };
            (
                Conjunction {
                    whole: Goal::of(obligation),
                    parts: parts(obligation).iter().map(Goal::of).collect(),
                },
                owner,
            )
        };
        obligations.iter().map(root).collect()
    }

    /// The loops that must end and have no measure.
    pub fn unmeasured(&self) -> Vec<LoopId> {
        let lacks_one = |id: &LoopId| {
            self.problem.program[*id].decreases.is_none()
                && !self.board.borrow().measures.contains_key(id)
        };
        kernel::loops_to_end(self.problem.flow)
            .into_iter()
            .filter(lacks_one)
            .collect()
    }

    /// What the proofs of the roots rest on, as far as they assume no more than this.
    pub fn support(&self, assumptions: &Assumptions) -> Support {
        self.support_of(&self.roots(), assumptions)
    }

    fn support_of(&self, roots: &[(Conjunction, Owner)], assumptions: &Assumptions) -> Support {
        let goals = roots
            .iter()
            .flat_map(|(root, owner)| root.parts.iter().map(|part| (part.clone(), *owner)));
        self.board
            .borrow()
            .support(self.problem, goals.collect(), assumptions)
    }

    /// Gives each goal in the support its first try, and lists those that stay open, with what they may assume.
    pub async fn open_goals(&self) -> (Vec<OpenGoal>, Arc<Assumptions>) {
        let roots = self.roots();
        loop {
            let mut assumptions = self.board.borrow().assumptions(self.problem);
            let support = self.support_of(&roots, &assumptions);
            // A conjecture that is needed anyway is free to use, so that two which say the same are not both kept.
            for (site, facts) in &mut assumptions.optional.0 {
                facts.retain(|fact| !support.conjectures.at(*site).contains(fact));
            }
            let assumptions = Arc::new(assumptions);
            let open = support.open.into_iter().unique_by(|(goal, _)| goal.clone());
            let open = open
                .map(|(goal, owner)| OpenGoal {
                    standing: self.standing(&goal, &assumptions),
                    goal,
                    owner,
                })
                .collect_vec();
            let untried = open
                .iter()
                .filter(|open| matches!(open.standing, Standing::Open { round: 0, .. }))
                .collect_vec();
            if untried.is_empty() {
                return (open, assumptions);
            }
            let (guessed, stated): (Vec<_>, Vec<_>) = untried
                .into_iter()
                .partition(|open| matches!(open.owner, Owner::Conjecture(_)));
            let mut stated: indexmap::IndexSet<&Goal> =
                stated.iter().map(|open| &open.goal).collect();
            let whole = roots.iter().map(|(root, _)| root).filter(|root| {
                !root.parts.is_empty() && root.parts.iter().all(|part| stated.contains(part))
            });
            let mut conjunctions = whole.unique_by(|root| &root.whole).cloned().collect_vec();
            stated.retain(|goal| !conjunctions.iter().any(|root| root.parts.contains(goal)));
            conjunctions.extend(stated.into_iter().cloned().map(Conjunction::from));
            let guessed = by_point(guessed.iter().map(|open| open.goal.clone()));
            join_all([
                self.first_try(Engine::Proving, conjunctions, &assumptions),
                self.first_try(Engine::Inference, guessed, &assumptions),
            ])
            .await;
        }
    }
}

/// The loop head that an obligation about measures compares with, or else its own point.
fn round_start(obligation: &Obligation) -> crate::calculus::Point {
    if let ObligationKind::Decrease(head) = obligation.kind {
        head
    } else {
        obligation.point
    }
}

fn engine_for(owner: Owner) -> Engine {
    if owner == Owner::Written {
        Engine::Proving
    } else {
        Engine::Inference
    }
}
