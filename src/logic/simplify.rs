//! Simplification to an equivalent formula in negation normal form that a person can read.

use super::{Atom, Formula, Item, LabelType, MarkTest, Order, Quantifier, When, fold::fold, scope};
use crate::graph::Mark;
use indexmap::IndexMap;

/// An equivalent formula. Its free node and edge variables are taken to be in the graph.
pub fn simplify(formula: &Formula) -> Formula {
    // With `old` an item can be missing from a graph, and even `mark(x) = mark(x)` is no longer true.
    if formula.reads(When::Old) {
        return formula.clone();
    }
    Known::default().simplify(formula, true)
}

/// The literals that hold wherever the formula at hand matters.
#[derive(Default)]
pub(super) struct Known(Vec<(bool, Atom)>);

impl Known {
    /// Simplifies the formula, or with `sign` false its negation.
    pub(super) fn simplify(&mut self, formula: &Formula, sign: bool) -> Formula {
        match formula {
            Formula::Const(value) => Formula::Const(*value == sign),
            Formula::Not(inner) => self.simplify(inner, !sign),
            Formula::Atom(atom) => match fold(atom) {
                Formula::Atom(folded) if folded == *atom => self.literal(folded, sign),
                other => self.simplify(&other, sign),
            },
            Formula::And(parts) => self.junction(sign, parts.iter().map(|part| (sign, part)).collect()),
            Formula::Or(parts) => self.junction(!sign, parts.iter().map(|part| (sign, part)).collect()),
            Formula::Implies(a, b) => self.junction(!sign, vec![(!sign, a), (sign, b)]),
            Formula::Iff(a, b) => match (self.simplify(a, true), self.simplify(b, sign)) {
                (Formula::Const(value), side) | (side, Formula::Const(value)) => signed(side, value),
                (a, b) => a.iff(b),
            },
            Formula::Quantified(quantifier, ..) => {
                let (binders, body) = formula.block(*quantifier);
                let hidden = |atom: &Atom| {
                    binders.iter().any(|binder| atom.any_term(&mut |term| term.var() == Some(binder.var())))
                };
                let mut inner = Known(self.0.iter().filter(|(_, atom)| !hidden(atom)).cloned().collect());
                let exists = *quantifier == Quantifier::Exists;
                let body = inner.simplify(body, exists);
                signed(
                    scope::exists(binders.into_iter().cloned().collect(), body, &mut inner),
                    exists == sign,
                )
            }
        }
    }

    fn literal(&self, atom: Atom, sign: bool) -> Formula {
        if let Some((value, _)) = self.0.iter().find(|(_, known)| known.is_same_as(&atom)) {
            return Formula::Const(*value == sign);
        }
        match &atom {
            Atom::HasMark(_, item, test) => {
                if let Some(mark) = self.mark(item) {
                    return Formula::Const(test.admits(mark) == sign);
                }
            }
            Atom::SameMark((_, a), (_, b)) => {
                for (known, other) in [(a, b), (b, a)] {
                    if let Some(mark) = self.mark(known) {
                        return self
                            .literal(Atom::HasMark(When::Now, other.clone(), MarkTest::Is(mark)), sign);
                    }
                }
            }
            _ => {}
        }
        signed(atom.into(), sign)
    }

    fn mark(&self, item: &Item) -> Option<Mark> {
        self.0.iter().find_map(|known| match known {
            (true, Atom::HasMark(_, marked, MarkTest::Is(mark))) if marked == item => Some(*mark),
            _ => None,
        })
    }

    /// A conjunction if `unit`, else a disjunction. A part only matters if each literal beside it is `unit`.
    fn junction(&mut self, unit: bool, parts: Vec<(bool, &Formula)>) -> Formula {
        let depth = self.0.len();
        let mut results = vec![Formula::Const(unit); parts.len()];
        let mut order: Vec<usize> = (0..parts.len()).collect();
        order.sort_by_key(|&at| as_literal(parts[at].1).is_none());
        for at in order {
            let result = self.simplify(parts[at].1, parts[at].0);
            if result == Formula::Const(!unit) {
                self.0.truncate(depth);
                return result;
            }
            let literals = operands(&result, unit).iter().filter_map(as_literal);
            self.0.extend(literals.map(|(sign, atom)| (sign == unit, atom.clone())));
            results[at] = result;
        }
        self.0.truncate(depth);
        factor(unit, &Formula::junction(unit, results))
    }
}

fn as_literal(formula: &Formula) -> Option<(bool, &Atom)> {
    match formula {
        Formula::Atom(atom) => Some((true, atom)),
        Formula::Not(inner) => as_literal(inner).map(|(sign, atom)| (!sign, atom)),
        _ => None,
    }
}

/// The conjuncts if `unit`, else the disjuncts.
pub(super) fn operands(formula: &Formula, unit: bool) -> &[Formula] {
    match (formula, unit) {
        (Formula::And(parts), true) | (Formula::Or(parts), false) => parts,
        (Formula::Const(value), _) if *value == unit => &[],
        _ => std::slice::from_ref(formula),
    }
}

/// Drops repeated parts, and turns `a and b or a and c` into `a and (b or c)`; likewise the dual.
pub(super) fn factor(unit: bool, formula: &Formula) -> Formula {
    let parts = operands(formula, unit);
    if parts.len() < 2 {
        return formula.clone();
    }
    let mut keyed: Vec<IndexMap<Formula, &Formula>> = Vec::new();
    for part in parts {
        let factors: IndexMap<_, _> =
            operands(part, !unit).iter().map(|factor| (factor.canonical(), factor)).collect();
        let within =
            |a: &IndexMap<Formula, _>, b: &IndexMap<Formula, _>| a.keys().all(|key| b.contains_key(key));
        if !keyed.iter().any(|earlier| within(earlier, &factors)) {
            keyed.retain(|earlier| !within(&factors, earlier));
            keyed.push(factors);
        }
    }
    let shared = |key: &Formula| keyed.iter().all(|factors| factors.contains_key(key));
    let pick = |factors: &IndexMap<Formula, &Formula>, wanted: bool| {
        let picked = factors.iter().filter(|(key, _)| shared(key) == wanted);
        Formula::junction(!unit, picked.map(|(_, factor)| (*factor).clone()))
    };
    let rest = Formula::junction(unit, keyed.iter().map(|factors| pick(factors, false)));
    Formula::junction(!unit, [pick(&keyed[0], true), rest])
}

/// A formula in negation normal form, or with `sign` false its negation in that form.
fn signed(formula: Formula, sign: bool) -> Formula {
    if sign {
        return formula;
    }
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
        Formula::And(parts) => Formula::or(parts.into_iter().map(|part| signed(part, false))),
        Formula::Or(parts) => Formula::and(parts.into_iter().map(|part| signed(part, false))),
        Formula::Iff(a, b) => a.iff(signed(*b, false)),
        Formula::Quantified(quantifier, binder, body) => {
            Formula::quantified(quantifier.dual(), [binder], signed(*body, false))
        }
        other => !other,
    }
}
