//! A proof, perhaps with holes.

use super::{Checked, Effort, Finding, Prover, is_same, parts};
use crate::calculus::Site;
use crate::kernel::{self, Annotations, Claim, Obligation, Verified};
use crate::program::LoopId;
use crate::search::query::Assumptions;
use crate::smt::isolated;
use rayon::prelude::*;

pub struct Attempt<'p> {
    pub annotations: Annotations,
    /// Every obligation of a proof with those annotations, or the parts of it.
    pub checked: Vec<Checked<'p>>,
    /// The loops that must end and have no measure.
    pub unmeasured: Vec<LoopId>,
}

impl<'p> Attempt<'p> {
    /// With the written annotations, and but for the least effort the lemmas that they give.
    pub fn first(prover: &Prover<'p>, effort: Effort) -> Attempt<'p> {
        let invariants = if effort > Effort::Least {
            prover.lemmas()
        } else {
            Default::default()
        };
        Attempt::new(
            prover,
            Annotations {
                invariants,
                ..Annotations::default()
            },
            effort,
            None,
        )
    }

    /// With other annotations. A proof is used again if what it assumed is still there.
    pub fn with(&self, prover: &Prover<'p>, annotations: Annotations) -> Attempt<'p> {
        Attempt::new(prover, annotations, Effort::Usual, Some(self))
    }

    fn new(
        prover: &Prover<'p>,
        mut annotations: Annotations,
        effort: Effort,
        earlier: Option<&Self>,
    ) -> Attempt<'p> {
        let invariants = &prover.invariants(&annotations.invariants);
        // Summaries that have served stay, since further facts can hide their proofs from a quick try.
        let has_served = |it: &&Self| {
            let mut decreases = it
                .checked
                .iter()
                .filter(|it| matches!(it.obligation.claim, Claim::Decreases(_)));
            let is_kept = |(site, facts): (&Site, &Vec<_>)| {
                facts
                    .iter()
                    .all(|it| annotations.invariants.at(*site).contains(it))
            };
            it.annotations.measures == annotations.measures
                && decreases.all(Checked::is_proved)
                && it.annotations.invariants.0.iter().all(is_kept)
        };
        annotations.summaries = match earlier.filter(has_served) {
            Some(earlier) => earlier.annotations.summaries.clone(),
            None => prover.summaries_for_all(&annotations, invariants),
        };
        // With no new fact, what is open would stay open.
        let is_unchanged =
            earlier.is_some_and(|it| it.annotations.invariants == annotations.invariants);
        let stands = |old: &&Checked| {
            old.proof()
                .map_or(is_unchanged, |proof| proof.is_supported_by(&annotations))
        };
        let earlier: Vec<&Checked> = earlier
            .iter()
            .flat_map(|it| &it.checked)
            .filter(stands)
            .collect();
        let settled = |new: &Obligation| {
            earlier
                .iter()
                .copied()
                .find(|old| is_same(&old.obligation, new))
        };
        let split = |whole: Obligation<'p>| {
            let parts = if earlier.is_empty() || settled(&whole).is_some() {
                Vec::new()
            } else {
                parts(&whole)
            };
            if parts.iter().any(|part| settled(part).is_some()) {
                parts
            } else {
                vec![whole]
            }
        };
        let (mut obligations, unmeasured) = kernel::obligations(prover.flow, &annotations);
        obligations.retain(|it| {
            it.clause.is_none() || prover.options.only.is_none_or(|only| it.span == only)
        });
        let obligations: Vec<Obligation> = obligations.into_iter().flat_map(split).collect();
        let new: Vec<Obligation> = obligations
            .iter()
            .filter(|it| settled(it).is_none())
            .cloned()
            .collect();
        let assumptions = Assumptions {
            invariants,
            summaries: &annotations.summaries,
        };
        let mut results = prover.discharge(&new, assumptions, effort).into_iter();
        let result = |obligation| match settled(obligation) {
            Some(old) => vec![old.clone()],
            None => results.next().expect("each new obligation has a result"),
        };
        Attempt {
            checked: obligations.iter().flat_map(result).collect(),
            annotations,
            unmeasured,
        }
    }

    /// Gives each obligation that is undecided this round of the portfolio, unless it has had it.
    pub fn retry(&mut self, prover: &Prover<'p>, round: u32) {
        let (invariants, effort) = (
            &prover.invariants(&self.annotations.invariants),
            Effort::Round(round),
        );
        let assumptions = Assumptions {
            invariants,
            summaries: &self.annotations.summaries,
        };
        let again = |checked: Checked<'p>| {
            if checked.effort >= effort || !checked.deserves(round) {
                return checked;
            }
            let new = isolated(|| prover.check(checked.obligation.clone(), assumptions, effort));
            Checked {
                script: new.script.clone().or(checked.script),
                ..new
            }
        };
        self.checked = std::mem::take(&mut self.checked)
            .into_par_iter()
            .with_max_len(1)
            .map(again)
            .collect();
    }

    /// Whether this round might complete the proof.
    pub fn deserves(&self, round: u32) -> bool {
        self.unmeasured.is_empty()
            && self
                .checked
                .iter()
                .all(|checked| checked.is_proved() || checked.deserves(round))
    }

    /// Whether nothing suggests that an annotation is missing.
    pub fn seems_valid(&self) -> bool {
        self.unmeasured.is_empty()
            && self
                .checked
                .iter()
                .all(|it| it.is_proved() || it.seems_valid)
    }

    pub fn is_complete(&self) -> bool {
        self.unmeasured.is_empty() && self.checked.iter().all(Checked::is_proved)
    }

    pub fn conclude(&self, prover: &Prover<'p>) -> Option<Verified<'p>> {
        let verified = kernel::conclude(
            prover.flow,
            &self.annotations,
            self.checked.iter().filter_map(Checked::proof),
        );
        debug_assert!(
            verified.is_some() || !self.is_complete(),
            "the kernel misses an obligation"
        );
        verified
    }

    /// Whether the solver has a model against some obligation, so that trying harder is of no use.
    pub fn has_unconfirmed_model(&self) -> bool {
        self.checked
            .iter()
            .any(|checked| matches!(checked.finding, Finding::UnconfirmedModel))
    }
}
