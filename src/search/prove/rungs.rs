//! The premises with which a goal is tried, and how far it has got with each.
//!
//! A goal has a [ladder](crate::search::horizons) of premises, which know more and more. A graph against one *rung* sends the
//! search on to the next, and only a graph against the last shows that the assumptions are too weak.

use super::attempt::Miss;
use super::strategy::{STRATEGIES, Strategy};
use crate::budgets::FINITE_SIZES;
use crate::calculus::{Horizon, InvariantMap};
use crate::search::board::{Attempts, Evidence, PremiseId};
use crate::search::finite::{Cti, SmallGraphs};
use crate::search::{Assumptions, Goal, Search};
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
pub(super) struct Rung {
    id: PremiseId,
    pub horizon: Horizon,
    pub assumptions: Arc<Assumptions>,
}

impl Attempts {
    pub(super) fn add_evidence(&mut self, found: SmallGraphs) {
        let is_first = matches!(self.evidence, Evidence::Unasked);
        let (evidence, core) = match found {
            SmallGraphs::Break(cti) => (Some(Evidence::Broken(cti.into())), None),
            SmallGraphs::DoNotBreak(core) => (Some(Evidence::SeemsValid), core),
            SmallGraphs::Undecided(core) => (is_first.then_some(Evidence::Undecided), core),
            SmallGraphs::TooLarge => (is_first.then_some(Evidence::TooLarge), None),
        };
        if let Some(evidence) = evidence {
            self.evidence = evidence;
        }
        let core = core
            .into_iter()
            .chain(self.core.clone())
            .reduce(|new, known| new.joined(&known));
        // A strategy that had nothing left to try may have lacked a premise.
        if core != self.core {
            self.exhausted.clear();
            self.core = core;
        }
    }

    pub(super) fn strategies_left(&self) -> impl Iterator<Item = &'static Strategy> {
        STRATEGIES.iter().filter(|strategy| {
            self.miss != Some(Miss::Invalid) && !self.exhausted.contains(&strategy.name)
        })
    }
}

impl Search<'_> {
    /// The premises to try for a goal, the weakest first.
    pub(super) fn rungs(&self, goal: &Goal, assumptions: &Arc<Assumptions>) -> Vec<Rung> {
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
            // So are inferred ones. A phase of a long program then costs what it would cost alone.
            let mut sites = problem.flow.sites_before(goal.point, ladder[0]);
            let is_described = sites.all(|site| !assumptions.invariants.at(site).is_empty());
            (goal.formula().is_none() || is_described).then(|| rung(ladder[0], assumptions.clone()))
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

    /// The rung with the other claims at the goal's point that were hard to prove, if there are any.
    pub(super) fn with_proved_claims(
        &self,
        goal: &Goal,
        rung: &Rung,
        assumptions: &Assumptions,
    ) -> Option<Rung> {
        let board = self.board.borrow();
        let proved = board.hard_won.iter().filter(|other| {
            other.point == goal.point && board.plain_proof(other, assumptions).is_some()
        });
        let claims = proved.filter_map(Goal::formula).cloned().collect_vec();
        (!claims.is_empty() && self.problem.keeps_frames()).then(|| Rung {
            id: PremiseId(rung.horizon, FxBuildHasher.hash_one((rung.id, &claims))),
            horizon: rung.horizon,
            assumptions: Arc::new(Assumptions {
                claims,
                ..(*rung.assumptions).clone()
            }),
        })
    }

    pub(super) fn attempts(&self, goal: &Goal, rung: &Rung) -> Attempts {
        self.board
            .borrow()
            .attempts
            .get(&(goal.clone(), rung.id))
            .cloned()
            .unwrap_or_default()
    }

    pub(super) fn note(&self, goal: &Goal, rung: &Rung, change: impl FnOnce(&mut Attempts)) {
        change(
            self.board
                .borrow_mut()
                .attempts
                .entry((goal.clone(), rung.id))
                .or_default(),
        );
    }

    /// The rungs that are still worth work, and a graph against the widest of the others.
    pub(super) fn open_rungs(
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
                seems_valid: !matches!(attempts.evidence, Evidence::TooLarge)
                    && attempts.miss != Some(Miss::Invalid),
            },
            // It counts only if it meets all the assumptions, and the first rung may lack some.
            (None, Some(cti)) if cti.meets(self.problem, assumptions) => Standing::Broken(cti),
            (None, _) => Standing::Exhausted,
        }
    }

    /// A graph against the goal that meets the written invariants alone, if one has been found.
    pub fn against_written(&self, goal: &Goal) -> Option<Arc<Cti>> {
        match self.standing(goal, &Arc::new(self.problem.written.clone().into())) {
            Standing::Broken(cti) => Some(cti),
            _ => None,
        }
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
}
