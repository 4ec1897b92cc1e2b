//! The York compiler's defects that show in a rule's condition.

use super::Warnings;
use super::rules::Types;
use crate::logic::LabelType;
use crate::program::check::vocabulary::{as_name, direction, operator};
use crate::syntax::{self, Binary, Chain, Expr, ExprKind};
use std::collections::HashSet;

pub fn warn(rule: &syntax::Rule, warnings: &mut Warnings) {
    if let Some(condition) = &rule.condition {
        let held = rule.left.nodes.iter().flat_map(|node| {
            node.label
                .list
                .walk()
                .filter_map(Expr::head)
                .map(|variable| (node.name.key(), variable))
        });
        Conditions {
            held: held.collect(),
            types: Types::of(rule),
            warnings,
        }
        .connective(condition);
    }
}

struct Conditions<'r, 'd> {
    /// Each left node with each variable in its label.
    held: HashSet<(&'r str, &'r str)>,
    types: Types<'r>,
    warnings: &'r mut Warnings<'d>,
}

fn is_degree(expr: &Expr) -> bool {
    expr.head().and_then(direction).is_some()
}

impl Conditions<'_, '_> {
    fn connective(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Not(inner) => {
                match inner.kind {
                    ExprKind::Not(_) => {
                        self.warnings
                            .add(expr.span, "reads `not not` as `not`", "drop both")
                    }
                    ExprKind::Chain(..) => {
                        let defect = "cannot build `not` around `and` or `or`";
                        self.warnings
                            .add(expr.span, defect, "move the `not` inwards");
                    }
                    _ => {}
                }
                self.connective(inner);
            }
            ExprKind::Chain(chain, parts) => {
                if *chain == Chain::Or {
                    let defect = "can miss matches of a rule whose condition has `or`";
                    self.warnings
                        .add(expr.span, defect, "write one rule for each case");
                }
                parts.iter().for_each(|part| self.connective(part));
            }
            _ => self.test(expr),
        }
    }

    fn test(&mut self, test: &Expr) {
        let is_list = |expr: &Expr| self.types.is(expr, LabelType::List);
        match &test.kind {
            ExprKind::Name(_) => {}
            ExprKind::Apply(name, arguments, _) if name.text == "edge" => self.edge(arguments),
            _ if !test
                .walk()
                .any(|part| self.types.is_variable(part) || is_degree(part)) =>
            {
                let defect = "ignores a constant test, which mentions no variable and no node";
                self.warnings.add(test.span, defect, "proofs evaluate it");
            }
            ExprKind::Apply(name, ..) if name.text == "char" => {
                self.warnings.add(
                    test.span,
                    "cannot build the test `char`",
                    "declare the variable `char`",
                );
            }
            ExprKind::Binary(Binary::Equal | Binary::Unequal, left, right)
                if is_list(left) && is_degree(right) || is_degree(left) && is_list(right) =>
            {
                let defect = "cannot build a comparison of a `list` variable with a bare degree";
                self.warnings
                    .add(test.span, defect, "declare the variable `int`");
            }
            _ => {}
        }
    }

    fn edge(&mut self, arguments: &[Expr]) {
        let [source, target, list, ..] = arguments else {
            return;
        };
        let ends = [source, target].map(|end| as_name(end).map_or("", |name| name.key()));
        let is_bound = |name| ends.iter().any(|&end| self.held.contains(&(end, name)));
        let mut variables = list
            .walk()
            .filter(|part| self.types.is_variable(part))
            .peekable();
        let is_arithmetic =
            |part: &Expr| matches!(part.kind, ExprKind::Binary(it, ..) if operator(it).is_some());
        if variables.peek().is_some() && list.walk().any(is_arithmetic) {
            let defect = "cannot build arithmetic on variables in an `edge` test";
            self.warnings
                .add(list.span, defect, "match the edge on the left instead");
        } else if let Some(late) =
            variables.find(|part| part.head().is_some_and(|name| !is_bound(name)))
        {
            let defect = "may read this variable before it is matched";
            self.warnings.add(
                late.span,
                defect,
                "only variables in the labels of the test's two nodes are safe",
            );
        }
    }
}
