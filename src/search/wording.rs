//! Takes out of a program what is only a matter of wording, so that it changes no verdict.

use crate::calculus::{Generalised, spec};
use crate::logic::Formula;
use crate::program::{Program, Roots, Rule};

/// The program with its annotations in normal form, and its rules in an order that depends only on their form.
pub fn prepared(program: &Program) -> Program {
    program.with_rules_sorted(rule_key).in_normal_form()
}

/// A description of a rule that leaves out every name.
fn rule_key(rule: &Rule) -> String {
    let w = Generalised::new(rule, Roots::Reflect);
    let formula = Formula::and([spec(&w.left), w.left.condition.clone(), spec(&w.right)]);
    Formula::exists(formula.free(), formula)
        .canonical()
        .to_string()
}
