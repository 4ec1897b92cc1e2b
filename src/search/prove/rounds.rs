//! Works on goals in rounds. Each round gives every strategy three times the budget of the round before, so none gets
//! a large budget before all have had a small one. A finite search runs beside them, on larger graphs in each round.

use super::attempt::{Miss, Sequent};
use super::first_try::Conjunction;
use super::rungs::{Rung, Standing};
use super::strategy::{STRATEGIES, Strategy, budget};
use crate::budgets::{CONJECTURE_ROUNDS, DEEPENING_ROUNDS, FINITE_SIZES};
use crate::order::Sorting;
use crate::outcome::Engine;
use crate::search::board::{Attempts, Evidence};
use crate::search::finite::{Size, SmallGraphs, Want, counterexample};
use crate::search::{Assumptions, Goal, Offer, Search, first_found};
use futures_util::FutureExt;
use std::sync::Arc;

impl<'p> Search<'p> {
    /// Gives an open goal its next round, on its nearest open rung. The rung after that follows some rounds behind.
    pub async fn next_round(&self, engine: Engine, goal: &Goal, assumptions: &Arc<Assumptions>) {
        let (open, _) = self.open_rungs(goal, assumptions);
        let Some((rung, nearest)) = open.first() else {
            return;
        };
        // Claims at one point often share their hard step, such as that a loop has left nothing undone.
        if nearest.rounds > 1
            && let Some(helped) = self.with_proved_claims(goal, rung, assumptions)
            && self.attempts(goal, &helped).rounds == 0
        {
            self.note(goal, &helped, |attempts| attempts.rounds = 1);
            if self.by_strategies(engine, goal, &helped, 1).await.is_some() {
                return;
            }
        }
        let lag = if matches!(nearest.evidence, Evidence::SeemsValid) {
            2
        } else {
            1
        };
        let due = open.iter().enumerate().filter(|(at, (_, attempts))| {
            attempts.rounds.max(1) + lag * *at as u32 <= nearest.rounds.max(1)
        });
        first_found(due.map(|(_, (rung, attempts))| {
            self.round_on_rung(engine, goal, rung, attempts)
                .boxed_local()
        }))
        .await;
    }

    /// `Some` if the round has settled the rung, by a proof or by a graph.
    async fn round_on_rung(
        &self,
        engine: Engine,
        goal: &Goal,
        rung: &Rung,
        attempts: &Attempts,
    ) -> Option<()> {
        // A wider rung has no first try of its own.
        let round = attempts.rounds.max(1);
        let graphs = self.on_small_graphs(engine, goal, rung, round);
        let proofs = async {
            if round == 2 && attempts.core.is_some() {
                self.minimise_core(goal, rung).await;
            }
            self.by_strategies(engine, goal, rung, round).await
        };
        // No hard proof is tried before the smallest graphs have been.
        let settled = match round {
            1 => match graphs.await {
                Some(()) => Some(()),
                None => proofs.await,
            },
            _ => first_found([proofs.boxed_local(), graphs.boxed_local()]).await,
        };
        self.note(goal, rung, |attempts| attempts.rounds = round + 1);
        settled
    }

    /// Tries the strategies that are due, first those that have found the most proofs.
    async fn by_strategies(
        &self,
        engine: Engine,
        goal: &Goal,
        rung: &Rung,
        round: u32,
    ) -> Option<()> {
        let wins = |strategy: &Strategy| {
            self.board
                .borrow()
                .wins
                .get(strategy.name)
                .copied()
                .unwrap_or(0)
        };
        let attempts = self.attempts(goal, rung);
        let due = attempts
            .strategies_left()
            .filter(|strategy| strategy.budget(round) > 0);
        let strategies = due
            .ordered_by(|strategy| std::cmp::Reverse(wins(strategy)))
            .enumerate();
        let proofs = strategies.map(|(place, strategy)| {
            let offer = Offer::new(engine, strategy.name, strategy.budget(round))
                .ranked(round * STRATEGIES.len() as u32 + place as u32);
            self.by_strategy(offer, goal, rung, strategy, round)
                .boxed_local()
        });
        first_found(proofs).await
    }

    async fn by_strategy(
        &self,
        offer: Offer,
        goal: &Goal,
        rung: &Rung,
        strategy: &'static Strategy,
        round: u32,
    ) -> Option<()> {
        let (own_goal, own_rung) = (goal.clone(), rung.clone());
        let core = self.attempts(goal, rung).core;

        let attempt = self.agenda.offer(offer, move |task| {
            let sequent = Sequent {
                core: core.as_ref(),
                ..Sequent::new(task, &own_goal, &own_rung.assumptions, own_rung.horizon)
            };
            sequent.attempt_alone(task, *strategy, round)
        });
        match attempt.await {
            Ok(proof) => {
                let mut board = self.board.borrow_mut();
                *board.wins.entry(strategy.name).or_default() += 1;

                board.add_proof(goal.clone(), proof);
                Some(())
            }
            Err(miss) => {
                let may_gain = miss == Miss::OutOfSteps
                    || miss != Miss::Inapplicable && round < DEEPENING_ROUNDS;
                self.note(goal, rung, |attempts| {
                    attempts
                        .exhausted
                        .extend((!may_gain).then_some(strategy.name));
                    attempts.miss = attempts.miss.take().max(Some(miss));
                });
                None
            }
        }
    }

    async fn on_small_graphs(
        &self,
        engine: Engine,
        goal: &Goal,
        rung: &Rung,
        round: u32,
    ) -> Option<()> {
        let items = *FINITE_SIZES.get(round as usize - 1)?;
        // The proofs wait for the smallest graphs, and inference waits for any graph. Neither is to queue behind the search for a bad run.
        let payer = match () {
            _ if round == 1 => engine,
            _ if round <= CONJECTURE_ROUNDS && self.board.borrow().conjectures.count() > 0 => {
                Engine::Inference
            }
            _ => Engine::FiniteSearch,
        };
        let offer = Offer::new(payer, "counterexample to induction", budget(round + 1));
        let found = self
            .finite_search(offer.ranked(round), goal, rung, items, Want::ModelOrCore)
            .await;
        let is_broken = matches!(found, SmallGraphs::Break(_));
        self.note(goal, rung, |attempts| attempts.add_evidence(found));
        is_broken.then_some(())
    }

    /// Most goals are proved without this, so it waits for the second round.
    async fn minimise_core(&self, goal: &Goal, rung: &Rung) {
        let offer = Offer::new(Engine::Proving, "minimising a core", budget(3));
        let found = self
            .finite_search(offer, goal, rung, FINITE_SIZES[0], Want::ModelOrMinimalCore)
            .await;
        if let SmallGraphs::DoNotBreak(Some(core)) | SmallGraphs::Undecided(Some(core)) = found {
            self.note(goal, rung, |attempts| attempts.core = Some(core));
        }
    }

    fn finite_search(
        &self,
        offer: Offer,
        goal: &Goal,
        rung: &Rung,
        items: usize,
        want: Want,
    ) -> impl Future<Output = SmallGraphs> {
        let size =
            Size::square(items).for_rules_before(self.problem.flow, goal.point, rung.horizon);
        let (goal, rung) = (goal.clone(), rung.clone());
        self.agenda.offer(offer, move |task| {
            counterexample(task, &goal, &rung.assumptions, rung.horizon, size, want)
        })
    }

    /// Proves all the goals by this round at the latest. Otherwise it gives the standing of one that is not proved.
    pub async fn prove_by_round(
        &self,
        engine: Engine,
        goals: &[Goal],
        assumptions: &Arc<Assumptions>,
        last_round: u32,
    ) -> Result<(), Standing> {
        let untried = goals.iter().filter(|goal| {
            matches!(
                self.standing(goal, assumptions),
                Standing::Open { round: 0, .. }
            )
        });
        self.first_try(
            engine,
            untried.cloned().map(Conjunction::from).collect(),
            assumptions,
        )
        .await;
        let prove = async |goal| loop {
            match self.standing(goal, assumptions) {
                Standing::Proved => return None,
                Standing::Open { round, .. } if round <= last_round => {
                    self.next_round(engine, goal, assumptions).await
                }
                other => return Some(other),
            }
        };
        first_found(goals.iter().map(|goal| prove(goal).boxed_local()))
            .await
            .map_or(Ok(()), Err)
    }
}
