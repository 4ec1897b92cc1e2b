//! Simplification to an equivalent formula in negation normal form that a person can read.

use super::{
    Atom, Formula, Item, Junction, LabelType, MarkTest, Order, Sign, Signed, When, fold::fold,
    scope,
};
use crate::graph::Mark;
use indexmap::IndexMap;

/// An equivalent formula. Its free node and edge variables are taken to be in the graph.
pub fn simplify(formula: &Formula) -> Formula {
    // With `old` an item can be missing from a graph, and even `mark(x) = mark(x)` is no longer true.
    if formula.reads(When::Old) {
        return formula.clone();
    }
    Known::default().simplify(formula, Sign::Positive)
}

/// The literals that hold wherever the formula at hand matters.
#[derive(Default)]
pub(super) struct Known(Vec<(Sign, Atom)>);

impl Known {
    /// Simplifies the formula, or with a negative sign its negation.
    pub(super) fn simplify(&mut self, formula: &Formula, sign: Sign) -> Formula {
        // De Morgan's laws.
        let and = if sign == Sign::Positive {
            Junction::And
        } else {
            Junction::Or
        };
        match formula {
            Formula::Const(value) => Formula::Const(sign.apply(*value)),
            Formula::Not(inner) => self.simplify(inner, !sign),
            Formula::Atom(atom) => match fold(atom) {
                Formula::Atom(folded) if folded == *atom => self.literal(folded, sign),
                other => self.simplify(&other, sign),
            },
            Formula::And(parts) => {
                self.junction(and, parts.iter().map(|part| (sign, part)).collect())
            }
            Formula::Or(parts) => {
                self.junction(and.dual(), parts.iter().map(|part| (sign, part)).collect())
            }
            Formula::Implies(a, b) => self.junction(and.dual(), vec![(!sign, a), (sign, b)]),
            Formula::Iff(a, b) => {
                match (self.simplify(a, Sign::Positive), self.simplify(b, sign)) {
                    (Formula::Const(true), side) | (side, Formula::Const(true)) => side,
                    (Formula::Const(false), side) | (side, Formula::Const(false)) => negated(side),
                    (a, b) => a.iff(b),
                }
            }
            Formula::Quantified(quantifier, ..) => {
                let (binders, body) = formula.block(*quantifier);
                let hidden = |atom: &Atom| {
                    binders
                        .iter()
                        .any(|binder| atom.any_term(&mut |term| term.var() == Some(binder.var())))
                };
                let mut inner = Known(
                    self.0
                        .iter()
                        .filter(|(_, atom)| !hidden(atom))
                        .cloned()
                        .collect(),
                );
                let existential = quantifier.existential_sign();
                let body = inner.simplify(body, existential);
                let some = scope::exists(binders.into_iter().cloned().collect(), body, &mut inner);
                if sign == existential {
                    some
                } else {
                    negated(some)
                }
            }
        }
    }

    fn literal(&self, atom: Atom, sign: Sign) -> Formula {
        if let Some((known_sign, _)) = self.0.iter().find(|(_, known)| known.is_same_as(&atom)) {
            return Formula::Const(*known_sign == sign);
        }
        match &atom {
            Atom::HasMark(_, item, test) => {
                if let Some(mark) = self.mark(item) {
                    return Formula::Const(sign.apply(test.admits(mark)));
                }
            }
            Atom::SameMark((_, a), (_, b)) => {
                for (known, other) in [(a, b), (b, a)] {
                    if let Some(mark) = self.mark(known) {
                        return self.literal(
                            Atom::HasMark(When::Now, other.clone(), MarkTest::Is(mark)),
                            sign,
                        );
                    }
                }
            }
            _ => {}
        }
        if sign == Sign::Positive {
            atom.into()
        } else {
            negated(atom.into())
        }
    }

    fn mark(&self, item: &Item) -> Option<Mark> {
        self.0.iter().find_map(|known| match known {
            (Sign::Positive, Atom::HasMark(_, marked, MarkTest::Is(mark))) if marked == item => {
                Some(*mark)
            }
            _ => None,
        })
    }

    /// Each part is simplified given that the literals beside it are true (in a disjunction, false), since it does
    /// not matter otherwise.
    fn junction(&mut self, junction: Junction, parts: Vec<Signed>) -> Formula {
        let depth = self.0.len();
        let mut results = vec![Formula::Const(junction.unit()); parts.len()];
        let mut order: Vec<usize> = (0..parts.len()).collect();
        order.sort_by_key(|&at| as_literal(parts[at].1).is_none());
        for at in order {
            let result = self.simplify(parts[at].1, parts[at].0);
            if result == Formula::Const(!junction.unit()) {
                self.0.truncate(depth);
                return result;
            }
            let literals = operands(&result, junction).iter().filter_map(as_literal);
            let given = |sign: Sign| {
                if junction == Junction::And {
                    sign
                } else {
                    !sign
                }
            };
            self.0
                .extend(literals.map(|(sign, atom)| (given(sign), atom.clone())));
            results[at] = result;
        }
        self.0.truncate(depth);
        factor(junction, &Formula::junction(junction, results))
    }
}

fn as_literal(formula: &Formula) -> Option<(Sign, &Atom)> {
    match formula {
        Formula::Atom(atom) => Some((Sign::Positive, atom)),
        Formula::Not(inner) => as_literal(inner).map(|(sign, atom)| (!sign, atom)),
        _ => None,
    }
}

/// The conjuncts or the disjuncts.
pub(super) fn operands(formula: &Formula, junction: Junction) -> &[Formula] {
    match (formula, junction) {
        (Formula::And(parts), Junction::And) | (Formula::Or(parts), Junction::Or) => parts,
        (Formula::Const(value), _) if *value == junction.unit() => &[],
        _ => std::slice::from_ref(formula),
    }
}

/// Drops repeated parts, and turns `a and b or a and c` into `a and (b or c)`; likewise the dual.
pub(super) fn factor(junction: Junction, formula: &Formula) -> Formula {
    let parts = operands(formula, junction);
    if parts.len() < 2 {
        return formula.clone();
    }
    let mut keyed: Vec<IndexMap<Formula, &Formula>> = Vec::new();
    for part in parts {
        let factors: IndexMap<_, _> = operands(part, junction.dual())
            .iter()
            .map(|factor| (factor.canonical(), factor))
            .collect();
        let within = |a: &IndexMap<Formula, _>, b: &IndexMap<Formula, _>| {
            a.keys().all(|key| b.contains_key(key))
        };
        if !keyed.iter().any(|earlier| within(earlier, &factors)) {
            keyed.retain(|earlier| !within(&factors, earlier));
            keyed.push(factors);
        }
    }
    let shared = |key: &Formula| keyed.iter().all(|factors| factors.contains_key(key));
    let pick = |factors: &IndexMap<Formula, &Formula>, keep: &dyn Fn(&Formula) -> bool| {
        let picked = factors.iter().filter(|(key, _)| keep(key));
        Formula::junction(junction.dual(), picked.map(|(_, factor)| (*factor).clone()))
    };
    let rest = Formula::junction(
        junction,
        keyed
            .iter()
            .map(|factors| pick(factors, &|key| !shared(key))),
    );
    Formula::junction(junction.dual(), [pick(&keyed[0], &shared), rest])
}

/// The negation of a formula in negation normal form, in that form.
fn negated(formula: Formula) -> Formula {
    let total = |label: &super::Label| label.has_type(LabelType::Int) == Formula::TRUE;
    match formula {
        Formula::Atom(Atom::Compare(order, a, b)) if total(&a) && total(&b) => {
            let opposite = match order {
                Order::Less => Order::AtLeast,
                Order::AtMost => Order::Greater,
                Order::Greater => Order::AtMost,
                Order::AtLeast => Order::Less,
            };
            Atom::Compare(opposite, a, b).into()
        }
        Formula::And(parts) => Formula::or(parts.into_iter().map(negated)),
        Formula::Or(parts) => Formula::and(parts.into_iter().map(negated)),
        Formula::Iff(a, b) => a.iff(negated(*b)),
        Formula::Quantified(quantifier, binder, body) => {
            Formula::quantified(quantifier.dual(), [binder], negated(*body))
        }
        other => !other,
    }
}
