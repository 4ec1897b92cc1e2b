//! The York compiler's defects that show in a rule's variables, labels and edges.

use super::Warnings;
use crate::logic::{Label, LabelType, MarkTest, Node};
use crate::program::{Rule, RuleEdge};
use crate::syntax::{self, Chain, Expr, ExprKind};
use itertools::Itertools;
use std::collections::{HashMap, HashSet};

pub fn warn(written: &syntax::Rule, rule: &Rule, warnings: &mut Warnings) {
    let types = Types::of(written);
    groups(written, warnings);
    let lists = written
        .left
        .labels()
        .chain(written.right.labels())
        .map(|label| &label.list);
    for expr in lists.chain(&written.condition).flat_map(Expr::walk) {
        value(expr, &types, warnings);
    }
    patterns(written, &types, warnings);
    right_labels(written, rule, warnings);
    edges(written, rule, warnings);
}

/// The declared types of a rule's variables.
pub struct Types<'a>(HashMap<&'a str, &'a str>);

impl<'a> Types<'a> {
    pub fn of(rule: &syntax::Rule<'a>) -> Self {
        Types(
            rule.variables
                .iter()
                .map(|variable| (variable.name.text, variable.sort.text))
                .collect(),
        )
    }

    /// Whether the expression is a variable of this type.
    pub fn is(&self, expr: &Expr, wanted: LabelType) -> bool {
        matches!(expr.kind, ExprKind::Name(name) if self.0.get(name) == Some(&wanted.name()))
    }

    pub fn is_variable(&self, expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::Name(name) if self.0.contains_key(name))
    }
}

fn is_text(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Text(_))
}

fn groups(written: &syntax::Rule, warnings: &mut Warnings) {
    let groups = written
        .variables
        .iter()
        .map(|variable| variable.sort)
        .dedup_by(|a, b| a.span == b.span);
    let by_type = groups.into_group_map_by(|sort| sort.text);
    if let Some(third) = by_type
        .values()
        .filter_map(|sorts| Some(sorts.get(2)?.span))
        .min()
    {
        warnings.add(
            third,
            "crashes on a third group of variables of one type",
            "join the groups",
        );
    }
}

fn value(expr: &Expr, types: &Types, warnings: &mut Warnings) {
    match &expr.kind {
        ExprKind::Number(digits) if digits.parse::<i32>().is_err() => {
            warnings.add(
                expr.span,
                "wraps this number round at 32 bits",
                "proofs take integers as unbounded",
            );
        }
        ExprKind::Text(text) if text.contains('\\') => {
            warnings.add(
                expr.span,
                "reads a backslash as a C escape",
                "proofs take it as an ordinary character",
            );
        }
        ExprKind::Apply(name, operand, _)
            if name.text == "length" && types.is(&operand[0], LabelType::List) =>
        {
            let defect = "counts characters here when the list is one string";
            warnings.add(expr.span, defect, "proofs give such a list the length 1");
        }
        _ => {}
    }
}

fn patterns(written: &syntax::Rule, types: &Types, warnings: &mut Warnings) {
    let is_mixed = |part| types.is(part, LabelType::List) || types.is(part, LabelType::Atom);
    let mut seen = HashSet::new();
    let mut joins_with_literals = 0;
    for part in written.left.labels().flat_map(|label| label.list.walk()) {
        match &part.kind {
            ExprKind::Name(name) if is_mixed(part) && !seen.insert(name) => {
                let defect = "ignores the kind of value when it matches a repeated variable";
                let effect = "to it `empty` equals 0, and an integer against a string is a crash";
                warnings.add(part.span, defect, effect);
            }
            ExprKind::Negate(operand) if types.is_variable(operand) => {
                let remedy = "match the variable itself, and negate it where it is used";
                warnings.add(
                    part.span,
                    "gives no value to a variable that is matched negated",
                    remedy,
                );
            }
            ExprKind::Chain(Chain::Join, pieces) => {
                let has_literal = pieces.iter().any(is_text);
                joins_with_literals += usize::from(has_literal);
                let defect = match pieces
                    .iter()
                    .position(|piece| types.is(piece, LabelType::String))
                {
                    None => "cannot build a string pattern with no `string` variable",
                    Some(_) if has_literal && joins_with_literals > 1 => {
                        "cannot build a rule with two string patterns that hold literals"
                    }
                    Some(at) if pieces[at..].iter().any(is_text) => {
                        "splits a string at the wrong place when a literal follows the `string` variable"
                    }
                    Some(at) if at + 1 < pieces.len() => {
                        "crashes when this pattern meets the empty string"
                    }
                    Some(_) if written.condition.is_some() => {
                        "skips the rule's condition when this pattern's `string` variable is empty"
                    }
                    Some(_) => continue,
                };
                warnings.add(part.span, defect, "proofs match the pattern as written");
            }
            _ => {}
        }
    }
}

fn right_labels(written: &syntax::Rule, rule: &Rule, warnings: &mut Warnings) {
    let deleted = rule
        .left
        .edges
        .iter()
        .filter(|edge| rule.right.edge(&edge.var).is_none());
    let created = rule
        .right
        .edges
        .iter()
        .filter(|edge| rule.left.edge(&edge.var).is_none());
    let touched: HashSet<_> = deleted
        .chain(created)
        .flat_map(|edge| [&edge.source, &edge.target])
        .collect();
    let lists = rule
        .right
        .nodes
        .iter()
        .map(|node| &node.list)
        .chain(rule.right.edges.iter().map(|edge| &edge.list));
    for (label, list) in written.right.labels().zip(lists) {
        if list.parts().iter().any(
            |part| matches!(part, Label::Degree(_, _, Node::Var(node)) if touched.contains(node)),
        ) {
            let defect = "reads a bare degree during the step, after it has deleted or added edges";
            warnings.add(
                label.list.span,
                defect,
                "add `+ 0` to get the degree before the step, as proofs do",
            );
        }
        for join in label.list.walk() {
            if matches!(&join.kind, ExprKind::Chain(Chain::Join, pieces) if pieces.iter().any(is_text))
            {
                let defect = "cannot build a string literal inside `.` on the right";
                warnings.add(join.span, defect, "take the string from a matched label");
            }
        }
    }
}

fn edges(written: &syntax::Rule, rule: &Rule, warnings: &mut Warnings) {
    let same = |a: &RuleEdge, b: &RuleEdge| a.source == b.source && a.target == b.target;
    let parallel = |a: &RuleEdge, b: &RuleEdge| {
        same(a, b)
            || (a.bidirectional || b.bidirectional) && a.source == b.target && a.target == b.source
    };
    for (edge, name) in rule
        .left
        .edges
        .iter()
        .zip(written.left.edges.iter().map(|edge| edge.name))
    {
        let kept = rule.right.edge(&edge.var);
        let is_crowded =
            |side: &[RuleEdge]| side.iter().filter(|other| parallel(edge, other)).count() > 1;
        if kept.is_some_and(|kept| kept.bidirectional || kept.mark == MarkTest::Any)
            && (is_crowded(&rule.left.edges) || is_crowded(&rule.right.edges))
        {
            let defect = "pairs parallel edges in reverse order, which can lose an `any` mark or turn a `(B)` edge";
            warnings.add(
                name.span,
                defect,
                "write one rule for each mark or direction",
            );
        } else if edge.bidirectional
            && kept.is_none()
            && rule.right.edges.iter().any(|new| same(edge, new))
        {
            let defect = "keeps the host edge's direction where a `(B)` edge becomes a plain one";
            warnings.add(name.span, defect, "write one rule for each direction");
        }
    }
}
