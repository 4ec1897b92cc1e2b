//! Proposes invariants and measures. Nothing here is trusted: the proposals are proved like written annotations.

mod basics;
mod features;
mod learn;
mod measures;
mod observe;
mod shapes;
mod strengthen;
mod trim;
mod vicinity;

use super::prove::{Checked, Effort, Prover, distinct, is_same};
use super::query::Assumptions;
use crate::budgets;
use crate::calculus::{InvariantMap, Site};
use crate::kernel::{self, Annotations, Claim, Obligation};
use crate::logic::{Formula, Measure};
use crate::outcome::Inferred;
use crate::program::LoopId;
use crate::smt::isolated;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use learn::Scope;
use observe::Observations;
use rayon::prelude::*;
use vicinity::Vicinity;

/// Where a batch of candidates comes from.
#[derive(Clone, Copy, Debug)]
enum Batch {
    /// No candidates: perhaps only a measure is missing.
    Nothing,
    /// The conjuncts of the annotations.
    Stated,
    Basics,
    /// Clauses that are learnt from sample runs.
    Learnt(Scope),
    /// What the open obligations lack.
    Strengthened,
}

/// How much to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    Measures,
    Basics,
    All,
}

impl Tier {
    fn batches(self) -> &'static [Batch] {
        match self {
            Tier::Measures => &[Batch::Nothing],
            Tier::Basics => &[Batch::Nothing, Batch::Stated, Batch::Basics],
            Tier::All => &[
                Batch::Learnt(Scope::Items),
                Batch::Learnt(Scope::Pairs),
                Batch::Strengthened,
                Batch::Learnt(Scope::Pairs),
                Batch::Strengthened,
            ],
        }
    }
}

pub struct Inference<'a> {
    prover: &'a Prover<'a>,
    /// Everything that has been shown to be inductive.
    pub facts: InvariantMap,
    measures: IndexMap<LoopId, Vec<Measure>>,
    /// The candidates that were dropped. They get another chance beside later ones, but are not learnt again.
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
        let before = (open.len(), self.measures.len());
        for &batch in tier.batches().iter().filter(|batch| infer || matches!(batch, Batch::Nothing)) {
            let (known, spent) = (self.facts.count(), prover.spent());
            self.keep_inductive(self.candidates(batch, &observations, &open), go_on);
            if !go_on(self.spent + prover.spent() - spent) {
                return None;
            }
            tracing::info!(?batch, facts = self.facts.count());
            let (invariants, more) = (prover.invariants(&self.facts), self.facts.count() > known);
            if more {
                let summaries = prover.summaries_for_all(&self.all(), &invariants);
                let fails = |obligation: &Obligation| {
                    !isolated(|| {
                        prover.is_provable(
                            obligation,
                            Assumptions { invariants: &invariants, summaries: &summaries },
                            Effort::Usual,
                        )
                    })
                };
                open = open.into_par_iter().with_max_len(1).filter(fails).collect();
            }
            if more || !std::mem::replace(&mut self.measured, true) {
                let found = self
                    .unmeasured()
                    .into_par_iter()
                    .filter_map(|id| Some((id, measures::find(prover, id, &invariants, &observations)?)));
                self.measures.extend(found.collect::<Vec<_>>());
            }
            self.spent += prover.spent() - spent;
            if (open.is_empty() && self.unmeasured().is_empty()) || prover.out_of_time() || self.is_spent() {
                break;
            }
        }
        (before != (open.len(), self.measures.len())).then(|| (self.trimmed(so_far, &open), open.len()))
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= self.budget
    }

    fn unmeasured(&self) -> Vec<LoopId> {
        let needs =
            |id: &LoopId| self.prover.program[*id].decreases.is_none() && !self.measures.contains_key(id);
        kernel::loops_to_end(self.prover.flow).into_iter().filter(needs).collect()
    }

    /// The facts that the proof so far has, and those that the newly closed obligations need.
    fn trimmed(&mut self, so_far: &[Checked<'a>], open: &[Obligation]) -> Annotations {
        let (prover, mut all) = (self.prover, self.all());
        let closed = so_far.iter().filter(|checked| {
            !checked.is_proved() && !open.iter().any(|obligation| is_same(obligation, &checked.obligation))
        });
        let mut obligations: Vec<Obligation> = closed.map(|checked| checked.obligation.clone()).collect();
        if all.invariants != self.needed {
            all.summaries = prover.summaries_for_all(&all, &prover.invariants(&all.invariants));
            let termination = kernel::obligations(prover.flow, &all)
                .0
                .into_iter()
                .filter(|it| matches!(it.claim, Claim::Decreases(_)));
            obligations.extend(
                termination.filter(|obligation| {
                    !so_far.iter().any(|checked| is_same(&checked.obligation, obligation))
                }),
            );
            self.needed = trim::needed(prover, &all, &self.needed, obligations);
        }
        Annotations { invariants: self.needed.clone(), ..all }
    }

    /// The annotations with nothing trimmed.
    pub fn all(&self) -> Annotations {
        Annotations { invariants: self.facts.clone(), measures: self.measures.clone(), summaries: Vec::new() }
    }

    fn candidates(&self, batch: Batch, observations: &Observations, open: &[Obligation]) -> InvariantMap {
        let (prover, mut candidates) = (self.prover, InvariantMap::default());
        let pulled_back = match batch {
            Batch::Nothing => return candidates,
            Batch::Strengthened => strengthen::candidates(prover, open),
            _ => InvariantMap::default(),
        };
        let (invariants, none) = (prover.invariants(&self.facts), IndexSet::new());
        let dropped = |site: Site| self.dropped.get(&site).unwrap_or(&none);
        let for_loop = |id: LoopId| {
            let (site, near) = (Site::Loop(id), Vicinity::of(prover, id));
            let mut found = match batch {
                _ if prover.out_of_time() => Vec::new(),
                Batch::Stated => distinct(near.conjuncts.iter().flat_map(Formula::parts)),
                Batch::Basics => basics::candidates(&near),
                Batch::Learnt(Scope::Items) => basics::further_candidates(&near),
                _ => near.loops.iter().flat_map(|id| pulled_back.at(Site::Loop(*id))).cloned().collect(),
            };
            found.retain(|candidate| observations.admit(id, candidate));
            if let (Batch::Learnt(scope), false) = (batch, prover.out_of_time()) {
                found.extend(learn::clauses(
                    &near,
                    observations.at(id),
                    invariants.at(site),
                    dropped(site),
                    scope,
                ));
            }
            (id, (found, near.loops))
        };
        let ids: Vec<LoopId> = prover.flow.loops.iter().map(|it| it.id).unique().collect();
        let by_loop: IndexMap<_, _> =
            ids.into_par_iter().map(for_loop).collect::<Vec<_>>().into_iter().collect();

        // What holds at one loop often has to be carried through the loops and cuts near it.
        let (mut sites, mut latest) = (IndexMap::new(), prover.flow.loops[0].id);
        for site in prover.flow.points().filter_map(|point| prover.flow.site(point)) {
            latest = if let Site::Loop(id) = site { id } else { latest };
            sites.entry(site).or_insert(latest);
        }
        let for_site = |(site, nearest): (Site, LoopId)| {
            let (first, nearby) = &by_loop[&nearest];
            let carried =
                nearby.iter().flat_map(|id| by_loop[id].0.iter().chain(self.facts.at(Site::Loop(*id))));
            let known = invariants.at(site).iter().flat_map(Formula::parts).chain(prover.framed(site));
            let known: IndexSet<Formula> = known.map(|part| part.canonical()).collect();
            let fits = |candidate: &Formula| {
                !known.contains(&candidate.canonical())
                    && (site != Site::Loop(nearest) || observations.admit(nearest, candidate))
            };
            let all = distinct(first.iter().chain(carried).chain(dropped(site)).cloned());
            (site, all.into_iter().filter(fits).take(budgets::CANDIDATES).collect())
        };
        candidates.0.extend(Vec::from_iter(sites).into_par_iter().map(for_site).collect::<Vec<_>>());
        candidates
    }

    fn keep_inductive(&mut self, candidates: InvariantMap, go_on: &dyn Fn(usize) -> bool) {
        let is_new = |(site, facts): (&Site, &Vec<Formula>)| {
            facts.iter().any(|fact| self.dropped.get(site).is_none_or(|dropped| !dropped.contains(fact)))
        };
        if !candidates.0.iter().any(is_new) {
            return;
        }
        let start = self.prover.spent();
        let may_spend = |next: usize| {
            let spent = self.spent + self.prover.spent() - start;
            spent < self.budget && go_on(spent + next)
        };
        let kept = self.prover.largest_inductive(&self.facts, candidates.clone(), &may_spend);
        for (site, facts) in candidates.0 {
            self.dropped
                .insert(site, facts.into_iter().filter(|fact| !kept.at(site).contains(fact)).collect());
        }
        self.facts.add_all(&kept);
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
        .sorted_by_key(|id| prover.program[*id].span.start);
    let inferred = ids.map(|id| {
        let invariants =
            annotations.invariants.at(Site::Loop(id)).iter().map(|fact| format!("invariant {fact}"));
        let measure = annotations
            .measures
            .get(&id)
            .map(|measures| format!("decreases {}", measures.iter().format(", ")));
        Inferred { loop_span: prover.program[id].span, clauses: invariants.chain(measure).collect() }
    });
    inferred.filter(|inferred| !inferred.clauses.is_empty()).collect()
}
