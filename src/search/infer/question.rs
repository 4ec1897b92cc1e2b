//! Claims at one point that the learner asks about together, and the facts that their proofs rest on.

use crate::calculus::{ObligationKind, Point, Site};
use crate::kernel::{Claim, Obligation};
use crate::logic::Formula;
use crate::order::Sorting;
use crate::search::prove::{Effort, Prover};
use crate::search::query::{Assumptions, Fact};
use itertools::Itertools;

/// For a claim whose proof has been missed so many times.
pub const EFFORTS: [Effort; 4] = [
    Effort::Least,
    Effort::Usual,
    Effort::Round(0),
    Effort::Round(1),
];

/// The facts and conjectures that a proof may rest on.
type Core = Vec<Fact>;

pub struct Question {
    pub point: Point,
    /// The site whose invariants the claims are. Otherwise they are goals.
    pub site: Option<Site>,
    pub misses: usize,
    /// The position among the sizes for its search for counterexamples.
    pub size: usize,
    pub claims: Vec<Claim>,
}

impl Question {
    pub fn obligation<'p>(&self, prover: &Prover, claim: &Claim) -> Obligation<'p> {
        Obligation::new(
            self.point,
            ObligationKind::Postcondition,
            claim.clone(),
            prover.program.main.span,
        )
    }

    /// Its claims as one, if they are several formulas.
    pub fn together(&self) -> Option<Claim> {
        let formulas = self
            .claims
            .iter()
            .map(|it| formula(it).cloned())
            .collect::<Option<Vec<_>>>()?;
        (formulas.len() > 1).then(|| Claim::Holds(Formula::and(formulas)))
    }

    /// For each claim that is proved, those of the `tracked` facts that it may rest on.
    ///
    /// Several conjectures are often hard for one reason. So one that is missed for the first time gets a second try,
    /// with lemmas: the conjectures that are `hard` at this point already, and others that are missed with it.
    /// Its core then has the lemmas, and only they get more effort.
    pub fn cores(
        &self,
        prover: &Prover,
        assumptions: Assumptions,
        tracked: &[Fact],
        hard: &[Fact],
    ) -> Vec<Option<Core>> {
        let prove = |claim: &Claim, tracked: &[Fact]| {
            let effort = *EFFORTS.get(self.misses)?;
            prover.facts_used(
                &self.obligation(prover, claim),
                assumptions,
                tracked,
                effort,
            )
        };
        if let Some(core) = self.together().and_then(|all| prove(&all, tracked)) {
            return vec![Some(core); self.claims.len()];
        }
        // A fact that an earlier claim uses is free, so that two facts which say the same are not both kept.
        let mut used = Core::new();
        let mut with_earlier = |claim: &Claim| {
            let further = tracked
                .iter()
                .filter(|it| !used.contains(*it))
                .copied()
                .collect_vec();
            used.extend(prove(claim, &further)?);
            Some(used.clone())
        };
        let mut cores = self.claims.iter().map(&mut with_earlier).collect_vec();

        let Some(site) = self.site.filter(|_| self.misses == 0) else {
            return cores;
        };
        let all = assumptions.invariants.at(site);
        let position = |claim| all.iter().position(|it| Some(it) == formula(claim));
        let missed = cores
            .iter()
            .positions(Option::is_none)
            .filter_map(|at| Some((at, position(&self.claims[at])?)));
        let mut missed = missed
            .ordered_by(|(_, position)| all[*position].size())
            .collect_vec();
        // First from the smaller ones, then what is left from the larger ones. So no two rest on each other.
        for is_first in [true, false] {
            let mut lemmas = hard.to_vec();
            missed.retain(|&(at, position)| {
                let given = Formula::and(lemmas.iter().map(|(_, position)| all[*position].clone()));
                let claim = Claim::Holds(Formula::implies(given, all[position].clone()));
                let is_new = lemmas.len() > if is_first { 0 } else { hard.len() };
                cores[at] = is_new
                    .then(|| with_earlier(&claim))
                    .flatten()
                    .map(|core| [core, lemmas.clone()].concat());
                lemmas.extend(cores[at].is_none().then_some((site, position)));
                cores[at].is_none()
            });
            missed.reverse();
        }
        cores
    }
}

fn formula(claim: &Claim) -> Option<&Formula> {
    if let Claim::Holds(formula) = claim {
        Some(formula)
    } else {
        None
    }
}
