//! Splits an obligation that is too hard as a whole.

use crate::kernel::{Claim, Obligation};
use crate::logic::Formula;

/// Smaller obligations that together say the same.
pub fn parts<'p>(whole: &Obligation<'p>) -> Vec<Obligation<'p>> {
    let Claim::Holds(formula) = &whole.claim else {
        return vec![whole.clone()];
    };
    let split = |formula: &Formula, conjunct| {
        formula.parts().into_iter().map(move |part| Obligation {
            claim: Claim::Holds(part),
            conjunct,
            ..*whole
        })
    };
    match (whole.clause, whole.conjunct) {
        (Some(clause), None) => clause
            .conjuncts
            .iter()
            .flat_map(|it| split(&it.formula, Some(it)))
            .collect(),
        _ => split(formula, whole.conjunct).collect(),
    }
}

pub fn is_same(a: &Obligation, b: &Obligation) -> bool {
    (a.point, a.kind, a.span, &a.claim) == (b.point, b.kind, b.span, &b.claim)
}
