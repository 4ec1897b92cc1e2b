//! Visits the parts of formulas and terms.

use crate::logic::{Argument, Atom, Formula, Label, NodeVar};
use crate::program::RuleGraph;

/// The place of a node in the rule graph that has it.
pub fn position(side: &RuleGraph, var: &NodeVar) -> usize {
    side.nodes
        .iter()
        .take_while(|node| node.var != *var)
        .count()
}

/// Whether `test` holds of the formula or of one inside it.
pub fn any_formula<'a>(formula: &'a Formula, test: &mut impl FnMut(&'a Formula) -> bool) -> bool {
    test(formula)
        || match formula {
            Formula::Const(_) | Formula::Atom(_) => false,
            Formula::Not(inner) | Formula::Quantified(_, _, inner) => any_formula(inner, test),
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().any(|part| any_formula(part, test))
            }
            Formula::Implies(a, b) | Formula::Iff(a, b) => {
                any_formula(a, test) || any_formula(b, test)
            }
        }
}

/// Whether `test` holds of the term or of one inside it.
pub fn any_subterm<'a>(term: &'a Label, test: &mut impl FnMut(&'a Label) -> bool) -> bool {
    test(term)
        || match term {
            Label::List(parts) | Label::Join(parts) => {
                parts.iter().any(|part| any_subterm(part, test))
            }
            Label::Negate(inner) | Label::Length(inner) => any_subterm(inner, test),
            Label::Total(closure) => any_argument(&closure.arguments, test),
            Label::Arithmetic(_, a, b) => any_subterm(a, test) || any_subterm(b, test),
            _ => false,
        }
}

/// Whether `test` holds of a list expression anywhere in the formula.
pub fn any_term<'a>(formula: &'a Formula, test: &mut impl FnMut(&'a Label) -> bool) -> bool {
    any_formula(formula, &mut |part| match part {
        Formula::Atom(Atom::Equal(a, b) | Atom::Compare(_, a, b)) => {
            any_subterm(a, test) || any_subterm(b, test)
        }
        Formula::Atom(Atom::Call(_, _, arguments)) => any_argument(arguments, test),
        Formula::Atom(Atom::Path(_, route, ..)) => route
            .guard()
            .is_some_and(|it| any_argument(&it.arguments, test)),
        Formula::Atom(
            Atom::HasType(_, term)
            | Atom::Edge {
                list: Some(term), ..
            },
        ) => any_subterm(term, test),
        _ => false,
    })
}

fn any_argument<'a>(arguments: &'a [Argument], test: &mut impl FnMut(&'a Label) -> bool) -> bool {
    arguments
        .iter()
        .any(|it| matches!(it, Argument::Label(term) if any_subterm(term, test)))
}
