//! A claim at a point, and what a proof of it may assume.

use crate::calculus::{InvariantMap, Point, Site};
use crate::kernel::{
    Annotations, Assumption, Claim, Decrease, Encoding, GoalId, Obligation, Unfit,
};
use crate::logic::Formula;

/// That a claim holds whenever a run gets to a point.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Goal {
    pub point: Point,
    pub claim: Claim,
}

impl Goal {
    pub fn holds(point: Point, formula: &Formula) -> Goal {
        Goal {
            point,
            claim: Claim::Holds(formula.clone()),
        }
    }

    pub fn of(obligation: &Obligation) -> Goal {
        Goal {
            point: obligation.point,
            claim: obligation.claim.clone(),
        }
    }

    pub fn formula(&self) -> Option<&Formula> {
        match &self.claim {
            Claim::Holds(formula) => Some(formula),
            Claim::Decreases(_) => None,
        }
    }
}

/// What a proof may take for granted.
#[derive(Clone, Default)]
pub struct Assumptions {
    /// At each site, the written invariants and then the conjectures.
    pub invariants: InvariantMap,
    /// What each round of some inner loops does to a measure.
    pub summaries: Vec<Decrease>,
    /// The conjectures that a proof should do without if it can. Its unsatisfiable core tells which it needs.
    pub optional: InvariantMap,
    /// Other claims at the point of the goal, which have been proved.
    pub claims: Vec<Formula>,
}

impl From<InvariantMap> for Assumptions {
    fn from(invariants: InvariantMap) -> Self {
        Assumptions {
            invariants,
            ..Assumptions::default()
        }
    }
}

impl Assumptions {
    /// The written invariants, and all of these annotations.
    pub fn of(problem: &super::Problem, annotations: &Annotations) -> Assumptions {
        Assumptions {
            summaries: annotations
                .summaries
                .iter()
                .map(|summary| summary.round.clone())
                .collect(),
            ..problem.invariants(&annotations.invariants).into()
        }
    }

    pub fn include(&self, assumption: &Assumption) -> bool {
        match assumption {
            Assumption::Fact(site, fact) => self.invariants.at(*site).contains(fact),
            Assumption::Summary(round) => self.summaries.contains(round),
            Assumption::Claim(_, claim) => self.claims.contains(claim),
        }
    }

    /// Whether the invariant at this position is optional.
    pub fn is_optional(&self, site: Site, position: usize) -> bool {
        self.optional
            .at(site)
            .contains(&self.invariants.at(site)[position])
    }

    /// Denies a claim. One about measures gets the summaries of the loops within its round, for the same measures.
    pub fn deny(&self, encoding: &mut Encoding, goal: &Goal) -> Result<GoalId, Unfit> {
        let denied = encoding.deny(goal.point, &goal.claim)?;
        for claim in &self.claims {
            encoding.assume_claim(goal.point, claim)?;
        }
        let Claim::Decreases(claim) = &goal.claim else {
            return Ok(denied);
        };
        for round in &self.summaries {
            let is_inside =
                round.since > claim.since && encoding.ways().any(|(at, _)| at == round.since);
            if is_inside && round.measures.first() == claim.measures.first() {
                encoding.assume_summary(round)?;
            }
        }
        Ok(denied)
    }
}

/// Smaller obligations that together say the same.
pub fn parts<'p>(whole: &Obligation<'p>) -> Vec<Obligation<'p>> {
    let Claim::Holds(formula) = &whole.claim else {
        return vec![whole.clone()];
    };
    let split = |formula: &Formula, conjunct| {
        let parts = formula.parts().into_iter();
        parts.map(move |part| Obligation {
            claim: Claim::Holds(part),
            conjunct,
            ..*whole
        })
    };
    match (whole.clause, whole.conjunct) {
        (Some(clause), None) => clause
            .conjuncts
            .iter()
            .flat_map(|conjunct| split(&conjunct.formula, Some(conjunct)))
            .collect(),
        _ => split(formula, whole.conjunct).collect(),
    }
}
