//! Reading an equation as a statement about divisibility.

use super::{Atom, Formula, Label, LabelType, LabelVar, Operator, Sign, Term};
use itertools::Itertools;

/// The equation `k₁ * p₁ + … + kₙ * pₙ = t`, up to signs and order, where the unknown `kᵢ` occur nowhere else.
/// By Bézout's identity it has a solution just if the greatest common divisor of the `pᵢ` divides `t`.
pub struct Multiples<'a> {
    pub factors: Vec<&'a Label>,
    /// The summands of `t`.
    pub total: Vec<(Sign, &'a Label)>,
}

impl<'a> Multiples<'a> {
    pub fn of(equation: &'a Formula, unknowns: &[&LabelVar]) -> Option<Multiples<'a>> {
        let Formula::Atom(Atom::Equal(left, right)) = equation else {
            return None;
        };
        let is_known = |term: &Label| {
            unknowns
                .iter()
                .all(|var| !Term::Label(term).mentions(&var.0))
        };
        let all = [
            summands(left, Sign::Positive),
            summands(right, Sign::Negative),
        ]
        .concat();
        let (total, products): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|(_, term)| is_known(term));
        // A factor has no unknown, so different unknowns find different products.
        let factor = |var: &&LabelVar| {
            products.iter().find_map(|(_, product)| {
                let Label::Arithmetic(Operator::Multiply, a, b) = product else {
                    return None;
                };
                let is_var = |term: &Label| matches!(term, Label::Var(it) if it == *var);
                [(a, b), (b, a)]
                    .into_iter()
                    .find(|(k, p)| is_var(k) && is_known(p))
                    .map(|(_, p)| &**p)
            })
        };
        let factors: Vec<&Label> = unknowns.iter().map(factor).collect::<Option<_>>()?;
        let are_integers = unknowns.iter().all(|var| var.1 == LabelType::Int);
        (are_integers
            && !factors.is_empty()
            && factors.len() == products.len()
            && unknowns.iter().all_unique())
        .then_some(Multiples { factors, total })
    }
}

fn summands(term: &Label, sign: Sign) -> Vec<(Sign, &Label)> {
    match term {
        Label::Arithmetic(Operator::Add, a, b) => [summands(a, sign), summands(b, sign)].concat(),
        Label::Arithmetic(Operator::Subtract, a, b) => {
            [summands(a, sign), summands(b, !sign)].concat()
        }
        _ => vec![(sign, term)],
    }
}
