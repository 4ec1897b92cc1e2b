//! Works on goals in rounds. Each round gives every strategy three times the budget of the round before, so none gets
//! a large budget before all have had a small one. A finite search runs beside them, on larger graphs in each round.

use super::attempt::{Miss, Proof, Sequent};
use super::strategy::{STRATEGIES, Strategy, budget};
use crate::budgets::{DEEPENING_ROUNDS, FINITE_SIZES, GOALS_PER_CONTEXT};
use crate::calculus::{Horizon, InvariantMap};
use crate::order::Sorting;
use crate::outcome::{Encoding, Engine};
use crate::search::board::{Attempts, Evidence, PremiseId};
use crate::search::finite::{Cti, Size, SmallGraphs, Want, counterexample};
use crate::search::{Assumptions, EncodingChoice, Goal, Offer, Search, Task, first_found};
use crate::smt::isolated;
use futures_util::FutureExt;
use futures_util::future::join_all;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::sync::Arc;

/// How far a goal has got under some assumptions.
#[derive(Clone)]
pub enum Standing {
    Proved,
    /// This round is due. Round 0 is the first try.
    Open {
        round: u32,
        seems_valid: bool,
    },
    /// The assumptions are too weak, as this graph shows.
    Broken(Arc<Cti>),
    /// No strategy would gain from more steps, and no graph was found against it.
    Exhausted,
}

/// One premise for a goal.
#[derive(Clone)]
struct Rung {
    id: PremiseId,
    horizon: Horizon,
    assumptions: Arc<Assumptions>,
}

/// A goal, and the parts that a proof of it proves too.
#[derive(Clone)]
pub struct Conjunction {
    pub whole: Goal,
    pub parts: Vec<Goal>,
}

impl From<Goal> for Conjunction {
    fn from(goal: Goal) -> Self {
        Conjunction {
            whole: goal.clone(),
            parts: vec![goal],
        }
    }
}

impl Attempts {
    fn strategies_left(&self) -> impl Iterator<Item = &'static Strategy> {
        STRATEGIES.iter().filter(|strategy| {
            self.miss != Some(Miss::Invalid) && !self.exhausted.contains(&strategy.name)
        })
    }
}

impl<'p> Search<'p> {
    /// The premises to try for a goal, the weakest first.
    fn rungs(&self, goal: &Goal, assumptions: &Arc<Assumptions>) -> Vec<Rung> {
        let problem = self.problem;
        let rung = |horizon, assumptions: Arc<Assumptions>| {
            let facts = problem
                .flow
                .sites_before(goal.point, horizon)
                .map(|site| assumptions.invariants.at(site))
                .collect_vec();
            let summaries = goal.formula().is_none().then_some(&assumptions.summaries);
            Rung {
                id: PremiseId(horizon, FxBuildHasher.hash_one((facts, summaries))),
                horizon,
                assumptions,
            }
        };
        let ladder = problem.ladder(goal);
        let usual = problem.usual_horizon(goal);
        // Written invariants are mostly meant to be all that is known at their loop. A measure mostly falls by its round alone.
        let is_written = problem
            .flow
            .sites_before(goal.point, ladder[0])
            .all(|site| !problem.written.at(site).is_empty());
        let is_conjecture = goal.formula().is_some_and(|claim| {
            assumptions
                .invariants
                .0
                .iter()
                .any(|(site, facts)| facts[problem.written.at(*site).len()..].contains(claim))
        });
        let first = if is_written && !is_conjecture {
            let written = Assumptions {
                summaries: assumptions.summaries.clone(),
                ..problem.invariants(&InvariantMap::default()).into()
            };
            Some(rung(ladder[0], Arc::new(written)))
        } else {
            goal.formula()
                .is_none()
                .then(|| rung(ladder[0], assumptions.clone()))
        };
        let further = ladder
            .into_iter()
            .skip_while(|horizon| *horizon != usual)
            .map(|horizon| rung(horizon, assumptions.clone()));
        first
            .into_iter()
            .chain(further)
            .unique_by(|rung| rung.id)
            .collect()
    }

    fn attempts(&self, goal: &Goal, rung: &Rung) -> Attempts {
        self.board
            .borrow()
            .attempts
            .get(&(goal.clone(), rung.id))
            .cloned()
            .unwrap_or_default()
    }

    fn note(&self, goal: &Goal, rung: &Rung, change: impl FnOnce(&mut Attempts)) {
        change(
            self.board
                .borrow_mut()
                .attempts
                .entry((goal.clone(), rung.id))
                .or_default(),
        );
    }

    /// The rungs that are still worth work, and a graph against the widest of the others.
    fn open_rungs(
        &self,
        goal: &Goal,
        assumptions: &Arc<Assumptions>,
    ) -> (Vec<(Rung, Attempts)>, Option<Arc<Cti>>) {
        let rungs = self.rungs(goal, assumptions);
        let mut open = Vec::new();
        let mut against = None;
        for (at, rung) in rungs.iter().enumerate() {
            let attempts = self.attempts(goal, rung);
            let wants_larger_graphs =
                at + 1 == rungs.len() && attempts.rounds as usize <= FINITE_SIZES.len();
            match &attempts.evidence {
                Evidence::Broken(cti) => {
                    open.clear();
                    against = Some(cti.clone())
                        .filter(|_| self.problem.starts_at_loops(goal.point, rung.horizon));
                }
                // The graph against a nearer rung is the best that can be had.
                Evidence::TooLarge if against.is_some() => {}
                _ if attempts.strategies_left().next().is_none() && !wants_larger_graphs => {}
                _ => open.push((rung.clone(), attempts)),
            }
        }
        (open, against)
    }

    pub fn standing(&self, goal: &Goal, assumptions: &Arc<Assumptions>) -> Standing {
        if self.board.borrow().proof(goal, assumptions).is_some() {
            return Standing::Proved;
        }
        let (open, against) = self.open_rungs(goal, assumptions);
        match (open.first(), against) {
            (Some((_, attempts)), _) => Standing::Open {
                round: attempts.rounds,
                seems_valid: matches!(attempts.evidence, Evidence::SeemsValid | Evidence::Unasked)
                    && attempts.miss != Some(Miss::Invalid),
            },
            // It counts only if it meets all the assumptions, and the first rung may lack some.
            (None, Some(cti)) if cti.meets(self.problem, assumptions) => Standing::Broken(cti),
            (None, _) => Standing::Exhausted,
        }
    }

    /// A graph against the goal that meets the written invariants alone, if one has been found.
    pub fn against_written(&self, goal: &Goal) -> Option<Arc<Cti>> {
        self.open_rungs(goal, &Arc::new(self.problem.written.clone().into()))
            .1
    }

    /// The most telling reason why a goal has no proof.
    pub fn miss(&self, goal: &Goal, assumptions: &Arc<Assumptions>) -> Option<Miss> {
        let rungs = self.rungs(goal, assumptions);
        let (widest, nearer) = rungs.split_last()?;
        let of_nearer = nearer
            .iter()
            .filter_map(|rung| self.attempts(goal, rung).miss)
            .filter(|miss| *miss != Miss::Invalid);
        of_nearer.chain(self.attempts(goal, widest).miss).max()
    }

    /// Round 0: the plain strategies on a small budget, first for each conjunction and then for the parts of those that
    /// are left. Nine in ten goals need no more.
    pub async fn first_try(
        &self,
        engine: Engine,
        conjunctions: Vec<Conjunction>,
        assumptions: &Arc<Assumptions>,
    ) {
        let proved = self.try_each(engine, &conjunctions, assumptions).await;
        let left = conjunctions
            .into_iter()
            .zip(proved)
            .filter(|(conjunction, is_proved)| !is_proved && conjunction.parts.len() > 1);
        let parts = left.flat_map(|(conjunction, _)| conjunction.parts).unique();
        let open = parts.filter(|part| {
            matches!(
                self.standing(part, assumptions),
                Standing::Open { round: 0, .. }
            )
        });
        self.try_each(
            engine,
            &open.map(Conjunction::from).collect_vec(),
            assumptions,
        )
        .await;
    }

    /// Says of each whether it is proved. The queries are short, so several share a task and its Z3 context.
    pub(super) async fn try_each(
        &self,
        engine: Engine,
        conjunctions: &[Conjunction],
        assumptions: &Arc<Assumptions>,
    ) -> Vec<bool> {
        let tasks = conjunctions
            .len()
            .div_ceil(GOALS_PER_CONTEXT)
            .next_multiple_of(2)
            .min(conjunctions.len());
        let offer = |first: usize| {
            let batch = conjunctions.iter().skip(first).step_by(tasks);
            let batch = batch
                .map(|Conjunction { whole, .. }| (whole.clone(), self.rungs(whole, assumptions)))
                .collect_vec();
            self.agenda
                .offer(Offer::new(engine, "first try", budget(0)), move |task| {
                    isolated(|| {
                        batch
                            .iter()
                            .map(|(goal, rungs)| first_proof(task, goal, rungs))
                            .collect_vec()
                            .into_iter()
                    })
                })
        };
        let mut results = join_all((0..tasks).map(offer)).await;
        let mut proved = Vec::new();
        for (at, Conjunction { whole, parts }) in conjunctions.iter().enumerate() {
            let result = results[at % tasks].next().expect("each goal has a result");
            proved.push(result.is_ok());
            match (result, &parts[..]) {
                (Ok(proof), _) => {
                    for goal in parts.iter().chain([whole]).unique() {
                        self.board
                            .borrow_mut()
                            .add_proof(goal.clone(), proof.clone());
                    }
                }
                (Err(miss), [only]) => {
                    for rung in self.rungs(only, assumptions) {
                        self.note(only, &rung, |attempts| {
                            attempts.rounds = attempts.rounds.max(1);
                            attempts
                                .miss
                                .get_or_insert(miss.clone().min(Miss::OutOfSteps));
                        });
                    }
                }
                (Err(_), _) => {}
            }
        }
        proved
    }

    /// Gives an open goal its next round, on its nearest open rung. The rung after that follows some rounds behind.
    pub async fn next_round(&self, engine: Engine, goal: &Goal, assumptions: &Arc<Assumptions>) {
        let (open, _) = self.open_rungs(goal, assumptions);
        let Some((_, nearest)) = open.first() else {
            return;
        };
        let lag = if matches!(nearest.evidence, Evidence::SeemsValid) {
            2
        } else {
            1
        };
        let due = open
            .iter()
            .enumerate()
            .filter(|(at, (_, attempts))| attempts.rounds + lag * *at as u32 <= nearest.rounds);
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
        let round = attempts.rounds;
        let wins = |strategy: &Strategy| {
            self.board
                .borrow()
                .wins
                .get(strategy.name)
                .copied()
                .unwrap_or(0)
        };
        let due = attempts
            .strategies_left()
            .filter(|strategy| strategy.from_round <= round);
        let strategies = due
            .ordered_by(|strategy| std::cmp::Reverse(wins(strategy)))
            .enumerate();
        let proofs = strategies.map(|(place, strategy)| {
            let offer = Offer::new(engine, strategy.name, budget(round))
                .ranked(round * STRATEGIES.len() as u32 + place as u32);
            self.by_strategy(offer, goal, rung, strategy, round)
                .boxed_local()
        });
        let graphs = self.on_small_graphs(goal, rung, round).boxed_local();
        let settled = first_found([graphs].into_iter().chain(proofs)).await;
        self.note(goal, rung, |attempts| attempts.rounds = round + 1);
        settled
    }

    async fn by_strategy(
        &self,
        offer: Offer,
        goal: &Goal,
        rung: &Rung,
        strategy: &'static Strategy,
        round: u32,
    ) -> Option<()> {
        if std::env::var("SKIP").is_ok_and(|names| names.split(';').any(|it| it == strategy.name))
            || std::env::var("ONLY")
                .is_ok_and(|names| !names.split(';').any(|it| it == strategy.name))
        {
            self.note(goal, rung, |attempts| {
                attempts.exhausted.push(strategy.name)
            });
            return None;
        }
        let (own_goal, own_rung) = (goal.clone(), rung.clone());
        let attempt = self.agenda.offer(offer, move |task| {
            let sequent = Sequent::new(task, &own_goal, &own_rung.assumptions, own_rung.horizon);
            sequent.attempt_alone(task, *strategy, round)
        });
        match attempt.await {
            Ok(proof) => {
                tracing::info!(point = ?goal.point, round, strategy.name, claim = %goal.formula().map(|it| it.to_string()).unwrap_or_default(), "PROVED");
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

    async fn on_small_graphs(&self, goal: &Goal, rung: &Rung, round: u32) -> Option<()> {
        let items = *FINITE_SIZES.get(round as usize - 1)?;
        let size =
            Size::square(items).for_rules_before(self.problem.flow, goal.point, rung.horizon);
        let offer = Offer::new(
            Engine::FiniteSearch,
            "counterexample to induction",
            budget(round + 1),
        )
        .ranked(round);
        let (own_goal, own_rung) = (goal.clone(), rung.clone());
        let search = self.agenda.offer(offer, move |task| {
            counterexample(
                task,
                &own_goal,
                &own_rung.assumptions,
                own_rung.horizon,
                size,
                Want::Any,
            )
        });
        let found = search.await;
        let is_broken = matches!(found, SmallGraphs::Break(_));
        self.note(goal, rung, |attempts| match (found, &attempts.evidence) {
            (SmallGraphs::Break(cti), _) => attempts.evidence = Evidence::Broken(cti.into()),
            (SmallGraphs::DoNotBreak, _) => attempts.evidence = Evidence::SeemsValid,
            (SmallGraphs::TooLarge, Evidence::Unasked) => attempts.evidence = Evidence::TooLarge,
            (SmallGraphs::Undecided, Evidence::Unasked) => attempts.evidence = Evidence::Undecided,
            (SmallGraphs::TooLarge | SmallGraphs::Undecided, _) => {}
        });
        is_broken.then_some(())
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

/// Tries the recipes, the explicit encoding while it stays small, and then the nearest rungs.
fn first_proof<'p>(task: &Task<'p>, goal: &Goal, rungs: &[Rung]) -> Result<Proof<'p>, Miss> {
    let staged = rungs
        .iter()
        .map(|rung| Sequent::new(task, goal, &rung.assumptions, rung.horizon))
        .collect_vec();
    // An explicit premise is one formula, so no core could tell which conjectures a proof needs.
    let has_conjectures = task
        .flow
        .sites_before(goal.point, Horizon::Near)
        .any(|site| !staged[0].assumptions.optional.at(site).is_empty());
    let explicit = Sequent {
        horizon: Horizon::Near,
        encoding: Encoding::Explicit,
        ..staged[0]
    };
    let explicit =
        (task.options.encoding == EncodingChoice::Auto && !has_conjectures).then_some(explicit);
    if let Some(proof) = explicit
        .iter()
        .chain(&staged)
        .find_map(|sequent| sequent.by_recipe(task))
    {
        return Ok(proof);
    }
    let strategies = STRATEGIES
        .iter()
        .filter(|strategy| strategy.from_round == 0)
        .copied()
        .collect_vec();
    if let Some(proof) =
        explicit.and_then(|sequent| sequent.attempt(task, &strategies[..2], 0).ok())
    {
        return Ok(proof);
    }
    let usual = staged
        .iter()
        .rposition(|sequent| sequent.horizon == task.usual_horizon(goal))
        .unwrap_or(0);
    let mut miss = Miss::Inapplicable;
    for sequent in &staged[..=usual] {
        match sequent.attempt(task, &strategies, 0) {
            Ok(proof) => return Ok(proof),
            // A wider premise has all that made Z3 run out of steps.
            Err(Miss::OutOfSteps) => return Err(Miss::OutOfSteps),
            Err(other) => miss = other,
        }
    }
    Err(miss)
}
