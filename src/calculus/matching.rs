//! What it takes for a rule to apply, said of the graph before the step.

use super::left::dang;
use super::right::{injective, spec};
use super::schema::Generalised;
use crate::budgets;
use crate::logic::{Binder, Formula, simplify};
use crate::program::{Dialect, Roots, Rule, RuleError};

/// The nodes, edges and variables of the left side, in that order.
pub fn left_binders(w: &Generalised) -> Vec<Binder> {
    w.left
        .binders()
        .into_iter()
        .chain(w.variables.iter().cloned().map(Binder::Label))
        .collect()
}

/// That [`left_binders`] are a match of the left graph, whatever the condition says.
pub fn matched(w: &Generalised) -> Formula {
    Formula::and([injective(&w.left), spec(&w.left), dang(&w.left, &w.right)])
}

fn some_match(w: Generalised, wanted: &Formula) -> Formula {
    let ways = if w.two_way_edges() <= budgets::ORIENTED_EDGES {
        w.orientations()
    } else {
        vec![w]
    };
    simplify(&Formula::or(ways.iter().map(|w| {
        Formula::exists(left_binders(w), Formula::and([matched(w), wanted.clone()]))
    })))
}

/// Success(r). It is Slp(true, r⁻¹), in which only Spec(L), ac_L and Dang(r) remain.
pub fn applicable(rule: &Rule, roots: Roots) -> Formula {
    let w = Generalised::new(rule, roots).guarded();
    let condition = w.left.condition.clone();
    some_match(w, &condition)
}

/// That no match has the error: in the condition at any match, on the right at one that meets the condition.
/// `None` if no term of the rule could have it.
pub fn is_safe(rule: &Rule, dialect: Dialect, error: RuleError) -> Option<Formula> {
    let w = Generalised::new(rule, dialect.roots);
    let (given, (in_condition, on_right)) = match error {
        RuleError::DivisionByZero => (Formula::TRUE, w.divisors_are_not_zero()),
        RuleError::Overflow => w.integers_are_within(&dialect.integers.range()?),
    };
    let unsafe_match = Formula::or([
        !in_condition,
        Formula::and([w.left.condition.clone(), !on_right]),
    ]);
    (unsafe_match != Formula::FALSE).then(|| !some_match(w, &Formula::and([given, unsafe_match])))
}
