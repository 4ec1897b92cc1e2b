//! Candidates that are tried before anything is learnt, since most programs need no more.

use super::features::Features;
use super::vicinity::Vicinity;
use crate::logic::{Binder, Formula, Sign, When};
use itertools::iproduct;

/// The parts of the annotations, and those of their disjuncts.
pub fn stated(near: &Vicinity) -> Vec<Formula> {
    fn pieces(formula: &Formula) -> Vec<Formula> {
        let alternatives = if let Formula::Or(parts) = formula { parts.as_slice() } else { &[] };
        formula.parts().into_iter().chain(alternatives.iter().flat_map(pieces)).collect()
    }
    near.conjuncts.iter().flat_map(pieces).collect()
}

/// The clauses of one literal with a plain feature.
pub fn units(near: &Vicinity) -> Vec<Formula> {
    let mut found = Vec::new();
    for family in &Features::plain(near).0[..3] {
        for (feature, sign) in iproduct!(&family.features, [Sign::Positive, Sign::Negative]) {
            let is_presence =
                matches!(feature.formula, Formula::Atom(crate::logic::Atom::Present(When::Now, _)));
            let variables = family
                .variables
                .iter()
                .map(|it| if is_presence { it.at(When::Old) } else { Binder::clone(it) });
            found.push(Formula::forall(variables, sign.apply(feature.formula.clone())));
        }
    }
    found
}
