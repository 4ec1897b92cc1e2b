//! Candidates that are tried before anything is learnt, since most programs need no more.

use super::features::Features;
use super::observe::Observations;
use super::vicinity::Vicinity;
use super::{Inference, MaySpend};
use crate::budgets;
use crate::calculus::{InvariantMap, Site};
use crate::logic::{Atom, Formula, Sign, When};
use crate::program::LoopId;
use crate::search::prove::distinct;
use indexmap::{IndexMap, IndexSet};
use itertools::{Itertools, iproduct};
use rayon::prelude::*;

/// The parts of the annotations, and those of their disjuncts.
pub fn stated(near: &Vicinity) -> Vec<Formula> {
    fn pieces(formula: &Formula) -> Vec<Formula> {
        let alternatives = if let Formula::Or(parts) = formula {
            parts.as_slice()
        } else {
            &[]
        };
        formula
            .parts()
            .into_iter()
            .chain(alternatives.iter().flat_map(pieces))
            .collect()
    }
    near.conjuncts.iter().flat_map(pieces).collect()
}

/// The clauses of one literal with a plain feature.
pub fn units(near: &Vicinity) -> Vec<Formula> {
    let mut found = Vec::new();
    for family in &Features::plain(near).0[..3] {
        for (feature, sign) in iproduct!(&family.features, [Sign::Positive, Sign::Negative]) {
            let is_presence = matches!(feature.formula, Formula::Atom(Atom::Present(When::Now, _)));
            let variables = family.variables.iter().map(|it| {
                if is_presence {
                    it.at(When::Old)
                } else {
                    it.clone()
                }
            });
            found.push(Formula::forall(
                variables,
                sign.apply(feature.formula.clone()),
            ));
        }
    }
    found
}

impl Inference<'_> {
    pub(super) fn candidates(
        &self,
        seeds: fn(&Vicinity) -> Vec<Formula>,
        observations: &Observations,
    ) -> InvariantMap {
        let (prover, mut candidates) = (self.prover, InvariantMap::default());
        let (invariants, none) = (prover.invariants(&self.facts), IndexSet::new());
        let dropped = |site: Site| self.dropped.get(&site).unwrap_or(&none);
        let for_loop = |id: LoopId| {
            let near = Vicinity::of(prover, id);
            let mut found = if prover.out_of_time() {
                Vec::new()
            } else {
                distinct(seeds(&near))
            };
            found.retain(|candidate| observations.admit(id, candidate));
            (id, (found, near.loops))
        };
        let ids: Vec<LoopId> = prover.flow.loops.iter().map(|it| it.id).unique().collect();

        let by_loop: IndexMap<_, _> = ids
            .into_par_iter()
            .map(for_loop)
            .collect::<Vec<_>>()
            .into_iter()
            .collect();

        // What holds at one loop often has to be carried through the loops and cuts near it.
        let for_site = |(site, nearest): (Site, LoopId)| {
            let (first, nearby) = &by_loop[&nearest];
            let carried = nearby
                .iter()
                .flat_map(|id| by_loop[id].0.iter().chain(self.facts.at(Site::Loop(*id))));
            let known = invariants
                .at(site)
                .iter()
                .flat_map(Formula::parts)
                .chain(prover.framed(site));
            let known: IndexSet<Formula> = known.map(|part| part.canonical()).collect();
            let fits = |candidate: &Formula| {
                !known.contains(&candidate.canonical())
                    && (site != Site::Loop(nearest) || observations.admit(nearest, candidate))
            };
            let all = distinct(first.iter().chain(carried).chain(dropped(site)).cloned());
            (
                site,
                all.into_iter()
                    .filter(fits)
                    .take(budgets::CANDIDATES)
                    .collect(),
            )
        };
        candidates.0.extend(
            self.sites()
                .into_par_iter()
                .map(for_site)
                .collect::<Vec<_>>(),
        );
        candidates
    }

    /// Says whether there are new facts.
    pub(super) fn keep_inductive(&mut self, candidates: InvariantMap, may_spend: MaySpend) -> bool {
        let is_new = |(site, facts): (&Site, &Vec<Formula>)| {
            facts.iter().any(|fact| {
                self.dropped
                    .get(site)
                    .is_none_or(|dropped| !dropped.contains(fact))
            })
        };
        if !candidates.0.iter().any(is_new) {
            return false;
        }
        let kept = self
            .prover
            .largest_inductive(&self.facts, candidates.clone(), may_spend);
        for (site, facts) in candidates.0 {
            self.dropped.insert(
                site,
                facts
                    .into_iter()
                    .filter(|fact| !kept.at(site).contains(fact))
                    .collect(),
            );
        }
        self.facts.add_all(&kept);
        tracing::info!(facts = self.facts.count());
        kept.count() > 0
    }
}
