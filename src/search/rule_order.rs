//! An order of rules that depends only on their form, so that naming and ordering them changes no verdict.

use crate::calculus::{Generalised, spec};
use crate::logic::Formula;
use crate::program::{Roots, Rule};

/// A description of a rule that leaves out every name.
pub fn rule_key(rule: &Rule) -> String {
    let w = Generalised::new(rule, Roots::Reflect);
    let formula = Formula::and([spec(&w.left), w.left.condition.clone(), spec(&w.right)]);
    Formula::exists(formula.free(), formula).canonical().to_string()
}
