//! Proposes invariants and measures. Nothing here is trusted: the proposals are proved like written annotations.

mod clauses;
mod conjectures;
mod ctis;
mod features;
mod generalise;
mod learn;
mod linear;
mod measures;
mod numbers;
mod observe;
mod quantities;
mod question;
mod seeds;
mod shapes;
mod sources;
mod strengthen;
mod table;
mod trim;
mod vicinity;
mod witnesses;

use super::prove::{Checked, Effort, Prover, is_same};
use super::query::Assumptions;
use crate::budgets;
use crate::calculus::{InvariantMap, Site};
use crate::kernel::{self, Annotations, Claim, Obligation, Summary};
use crate::logic::{Formula, Measure, in_words};
use crate::order::Sorting;
use crate::outcome::Inferred;
use crate::program::LoopId;
use crate::smt::isolated;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use learn::Learner;
use observe::Observations;
use rayon::prelude::*;

/// How much to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    Measures,
    /// Also the invariants among the [`seeds`].
    Seeds,
    /// Also those that are learnt.
    All,
}

/// Whether there is cost left for a step that takes at least so much.
type MaySpend<'a> = &'a dyn Fn(usize) -> bool;

pub struct Inference<'a> {
    prover: &'a Prover<'a>,
    /// Everything that has been shown to be inductive.
    pub facts: InvariantMap,
    measures: IndexMap<LoopId, Vec<Measure>>,
    /// The candidates that were dropped. They get another chance beside later ones.
    dropped: IndexMap<Site, IndexSet<Formula>>,
    /// The facts that the latest proof has.
    needed: InvariantMap,
    /// Measures have been looked for.
    measured: bool,
    /// The cost so far, and the most that it may be.
    spent: usize,
    budget: usize,
}

impl<'a> Inference<'a> {
    pub fn new(prover: &'a Prover<'a>, lemmas: InvariantMap) -> Self {
        Inference {
            prover,
            needed: lemmas.clone(),
            facts: lemmas,
            measures: IndexMap::new(),
            dropped: IndexMap::new(),
            measured: false,
            spent: 0,
            budget: budgets::INFERENCE_COST.0 + budgets::INFERENCE_COST.1 * prover.flow.loops.len(),
        }
    }

    /// Gives the annotations for a proof that has fewer holes than the one `so_far`, if there is one, and how many of
    /// its obligations are still open. Now and then `go_on` is told the cost so far, and may end the inference.
    pub fn advance(
        &mut self,
        tier: Tier,
        so_far: &[Checked<'a>],
        go_on: &dyn Fn(usize) -> bool,
    ) -> Option<(Annotations, usize)> {
        let prover = self.prover;
        let mut open: Vec<Obligation> = so_far
            .iter()
            .filter(|checked| !checked.is_proved())
            .map(|checked| checked.obligation.clone())
            .collect();
        if prover.flow.loops.is_empty()
            || self.is_spent()
            || (self.unmeasured().is_empty() && (tier == Tier::Measures || !prover.options.infer))
        {
            return None;
        }

        let _span = tracing::info_span!("infer", ?tier).entered();
        let observations = Observations::new(prover, tier);
        // No help can make a false invariant inductive.
        let infer = prover.options.infer && !observations.break_invariant(prover);
        let (before, start, spent, budget) = (
            (open.len(), self.measures.len()),
            prover.spent(),
            self.spent,
            self.budget,
        );
        let cost = || spent + prover.spent() - start;
        let may_spend =
            &|next: usize| cost() < budget && go_on(cost() + next) && !prover.out_of_time();
        if !std::mem::replace(&mut self.measured, true) {
            self.measure(&observations, tier);
        }
        let mut learnt = Vec::new();
        match tier {
            Tier::Seeds if infer => {
                for seeds in [seeds::stated, seeds::units] {
                    let is_done = open.is_empty() && self.unmeasured().is_empty();
                    if !is_done
                        && may_spend(0)
                        && self.keep_inductive(self.candidates(seeds, &observations), may_spend)
                    {
                        open = self.unprovable(open);
                        self.measure(&observations, tier);
                    }
                }
            }
            Tier::All if infer => {
                let mut learner = Learner::new(prover, observations);
                learnt = self.learn(&mut learner, &open, &self.summaries_for(&open), may_spend);
                open.retain(|it| !learnt.iter().any(|other| is_same(it, other)));
                if open.is_empty() && may_spend(0) {
                    self.learn_measures(&mut learner, may_spend);
                } else {
                    self.keep_conjectures(&learner, may_spend);
                }
            }
            Tier::All => self.measure(&observations, tier),
            _ => {}
        }
        self.spent = cost();
        let is_better = go_on(self.spent) && before != (open.len(), self.measures.len());
        is_better.then(|| {
            (
                self.trimmed(so_far, &[&open[..], &learnt].concat()),
                open.len(),
            )
        })
    }

    /// The obligations that a quick try does not prove from the facts.
    fn unprovable<'o>(&self, open: Vec<Obligation<'o>>) -> Vec<Obligation<'o>> {
        let (invariants, summaries) = (
            &self.prover.invariants(&self.facts),
            &self.summaries_for(&open),
        );
        let fails = |it: &Obligation| {
            !isolated(|| {
                self.prover.is_provable(
                    it,
                    Assumptions {
                        invariants,
                        summaries,
                    },
                    Effort::Usual,
                )
            })
        };
        open.into_par_iter().with_max_len(1).filter(fails).collect()
    }

    fn summaries_for(&self, goals: &[Obligation]) -> Vec<Summary> {
        match goals
            .iter()
            .any(|it| matches!(it.claim, Claim::Decreases(_)))
        {
            true => self
                .prover
                .summaries_for_all(&self.all(), &self.prover.invariants(&self.facts)),
            false => Vec::new(),
        }
    }

    fn measure(&mut self, observations: &Observations, tier: Tier) {
        let (prover, loops) = (self.prover, &self.prover.flow.loops);
        let invariants = &prover.invariants(&self.facts);
        let inside = |id: LoopId| {
            loops
                .iter()
                .positions(move |it| it.id == id)
                .flat_map(|at| prover.flow.loops_inside(at))
        };
        // A loop with no sample round waits for the measures of the loops inside it.
        let (late, early): (Vec<_>, Vec<_>) = (self.unmeasured().into_iter())
            .partition(|id| observations.rounds(*id).is_empty() && inside(*id).next().is_some());
        for ids in [early, late] {
            let known = |id: LoopId| {
                prover.program[id]
                    .decreases
                    .as_ref()
                    .map(|it| &it.measures)
                    .or(self.measures.get(&id))
            };
            let find = |id| {
                let inner = inside(id)
                    .filter_map(|it| known(it.id))
                    .unique()
                    .cloned()
                    .collect_vec();
                Some((
                    id,
                    measures::find(prover, id, &inner, invariants, observations, tier)?,
                ))
            };
            let found: Vec<_> = ids.into_par_iter().filter_map(find).collect();
            self.measures.extend(found);
        }
    }

    /// Each site with the loop that is nearest before it, or else the first.
    fn sites(&self) -> Vec<(Site, LoopId)> {
        let flow = self.prover.flow;
        let (mut sites, mut latest) = (IndexMap::new(), flow.loops[0].id);
        for site in flow.points().filter_map(|point| flow.site(point)) {
            latest = if let Site::Loop(id) = site {
                id
            } else {
                latest
            };
            sites.entry(site).or_insert(latest);
        }
        sites.into_iter().collect()
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= self.budget
    }

    fn unmeasured(&self) -> Vec<LoopId> {
        let needs = |id: &LoopId| {
            self.prover.program[*id].decreases.is_none() && !self.measures.contains_key(id)
        };
        kernel::loops_to_end(self.prover.flow)
            .into_iter()
            .filter(needs)
            .collect()
    }

    /// The facts that the proof so far has, and those that the obligations need which are no longer `open`.
    fn trimmed(&mut self, so_far: &[Checked<'a>], open: &[Obligation]) -> Annotations {
        let (prover, mut all) = (self.prover, self.all());
        let closed = so_far.iter().filter(|checked| {
            !checked.is_proved()
                && !open
                    .iter()
                    .any(|obligation| is_same(obligation, &checked.obligation))
        });
        let mut obligations: Vec<Obligation> =
            closed.map(|checked| checked.obligation.clone()).collect();
        if all.invariants != self.needed {
            all.summaries = prover.summaries_for_all(&all, &prover.invariants(&all.invariants));
            let termination = kernel::obligations(prover.flow, &all)
                .0
                .into_iter()
                .filter(|it| matches!(it.claim, Claim::Decreases(_)));
            obligations.extend(termination.filter(|obligation| {
                !so_far
                    .iter()
                    .any(|checked| is_same(&checked.obligation, obligation))
            }));
            self.needed = trim::needed(prover, &all, &self.needed, obligations);
        }
        Annotations {
            invariants: self.needed.clone(),
            ..all
        }
    }

    /// The annotations with nothing trimmed.
    pub fn all(&self) -> Annotations {
        Annotations {
            invariants: self.facts.clone(),
            measures: self.measures.clone(),
            summaries: Vec::new(),
        }
    }
}

/// The inferred part of a proof's annotations, as clauses to paste.
pub fn clauses(prover: &Prover, annotations: &Annotations) -> Vec<Inferred> {
    let ids = prover
        .flow
        .loops
        .iter()
        .map(|run| run.id)
        .unique()
        .ordered_by(|id| prover.program[*id].span.start);
    let inferred = ids.map(|id| {
        let invariants = in_words(
            annotations.invariants.at(Site::Loop(id)),
            &prover.program.predicates,
        )
        .into_iter()
        .map(|fact| format!("invariant {fact}"));
        let measure = annotations
            .measures
            .get(&id)
            .map(|measures| format!("decreases {}", measures.iter().format(", ")));
        let loop_span = prover.program[id].span;
        let shares_start = prover.program.loops.iter().any(|it| {
            it.span != loop_span && it.span.contains(loop_span) && it.span.start == loop_span.start
        });
        Inferred {
            loop_span,
            shares_start,
            clauses: invariants.chain(measure).collect(),
        }
    });
    inferred
        .filter(|inferred| !inferred.clauses.is_empty())
        .collect()
}
