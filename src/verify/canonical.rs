//! Puts rules in an order that depends only on their form, so that naming and ordering them changes no verdict.

use crate::calculus::{Generalised, spec};
use crate::logic::Formula;
use crate::program::{Command, CommandKind, Program, Roots, Rule, RuleId};
use itertools::Itertools;

pub fn canonical(program: &Program) -> Program {
    let order =
        (0..program.rules.len()).sorted_by_cached_key(|at| outline(&program.rules[*at])).collect_vec();
    let mut places = vec![RuleId(0); order.len()];
    order.iter().enumerate().for_each(|(place, old)| places[*old] = RuleId(place));
    let rules = order.iter().map(|at| program.rules[*at].clone()).collect();
    Program { rules, main: renumbered(&program.main, &places), ..program.clone() }
}

fn renumbered(command: &Command, places: &[RuleId]) -> Command {
    let CommandKind::Call(rules) = &command.kind else {
        return command.map_children(|child| renumbered(child, places));
    };
    Command {
        kind: CommandKind::Call(rules.iter().map(|old| places[old.0]).sorted().collect()),
        span: command.span,
    }
}

/// A description of a rule that leaves out every name.
fn outline(rule: &Rule) -> String {
    let w = Generalised::new(rule, Roots::Reflect);
    let sides = [spec(&w.left), w.left.condition.clone(), spec(&w.right)];
    let formula = Formula::and(sides);
    Formula::exists(formula.free(), formula).canonical().to_string()
}
