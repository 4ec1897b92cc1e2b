//! Checks the expressions and the condition of a rule. Types go by declaration alone.

use super::context::{Context, all};
use super::messages::{self, Extension, Mistake};
use super::rules::{Nodes, node};
use super::vocabulary::{as_name, direction, integer, label_type, mark_test, operator, order};
use crate::logic::{Atom, Formula, ItemKind, Label, LabelType, LabelVar, Node, When};
use crate::source::Span;
use crate::syntax::{Binary, Chain, Expr, ExprKind, Name};
use indexmap::{IndexMap, IndexSet};
use std::collections::HashSet;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
    Condition,
}

pub struct Declared {
    pub var: LabelVar,
    pub span: Span,
}

/// What the expressions of one rule can name.
pub struct Labels<'a, 'c> {
    pub variables: IndexMap<&'a str, Declared>,
    /// The variables seen on the left so far.
    pub matched: IndexSet<LabelVar>,
    /// The left nodes.
    pub nodes: &'c Nodes<'a>,
    pub interface: HashSet<&'a str>,
    pub side: Side,
    pub context: &'c mut Context,
}

fn type_of(label: &Label) -> LabelType {
    match label {
        Label::Var(var) => var.1,
        Label::Str(_) | Label::Join(_) => LabelType::String,
        Label::List(_) | Label::Of(..) => LabelType::List,
        _ => LabelType::Int,
    }
}

impl<'a> Labels<'a, '_> {
    pub fn list(&mut self, expr: &Expr<'a>) -> Option<Label> {
        if expr.parenthesised
            && matches!(
                expr.kind,
                ExprKind::Chain(Chain::List, _) | ExprKind::Name("empty")
            )
        {
            self.context
                .lenient(expr.span, Extension::ListInParentheses);
        }
        match &expr.kind {
            ExprKind::Name("empty") => Some(Label::EMPTY),
            ExprKind::Name(text) => self
                .variable(Name {
                    text,
                    span: expr.span,
                })
                .map(Label::Var),
            ExprKind::Number(digits) => Some(Label::Int(integer(digits))),
            ExprKind::Text(text) => Some(Label::Str((*text).into())),
            ExprKind::Chain(Chain::List, parts) => {
                all(parts.iter().map(|part| self.list(part))).map(Label::list)
            }
            ExprKind::Chain(Chain::Join, parts) => all(parts
                .iter()
                .map(|part| self.typed(part, LabelType::String, "`.` takes strings")))
            .map(Label::join),
            ExprKind::Negate(operand) => {
                match self.typed(operand, LabelType::Int, "arithmetic takes integers")? {
                    // A pattern may have two signs. Elsewhere each negation can overflow.
                    Label::Negate(inner) if self.side == Side::Left => Some(*inner),
                    operand => Some(Label::negate(operand)),
                }
            }
            ExprKind::Binary(binary, left, right) if operator(*binary).is_some() => {
                let [left, right] = [left, right]
                    .map(|it| self.typed(it, LabelType::Int, "arithmetic takes integers"));
                Some(Label::arithmetic(operator(*binary)?, left?, right?))
            }
            ExprKind::Apply(name, arguments, mark)
                if matches!(name.text, "indeg" | "outdeg" | "length") =>
            {
                match (arguments.as_slice(), mark, direction(name.text)) {
                    ([node], None, Some(direction)) => {
                        Some(Label::Degree(When::Now, direction, self.node(node)?))
                    }
                    ([operand], None, None) => self.length(operand),
                    _ => self.context.fail(expr.span, Mistake::Arguments(name.text)),
                }
            }
            ExprKind::TooDeep => self.context.fail(expr.span, Mistake::DeepExpression),
            _ => self.context.fail(expr.span, Mistake::ConditionForList),
        }
    }

    /// An expression of the `wanted` type; `demand` says what needs it.
    fn typed(&mut self, expr: &Expr<'a>, wanted: LabelType, demand: &str) -> Option<Label> {
        let label = self.list(expr)?;
        let found = type_of(&label);
        if found.is_within(wanted) {
            return Some(label);
        }
        self.context.report(messages::wrong_type(
            expr.span, demand, &label, found, wanted,
        ))
    }

    fn variable(&mut self, name: Name) -> Option<LabelVar> {
        let Some(Declared { var, span }) = self.variables.get(name.text) else {
            if name.text == "rand_int" {
                return self.context.fail(name.span, Mistake::RandomInteger);
            }
            if mark_test(name.text).is_some() {
                return self
                    .context
                    .fail(name.span, Mistake::MarkForList(name.text));
            }
            let error = Mistake::UndeclaredVariable(name.text).at(name.span);
            return self.context.unknown(
                error,
                name.text,
                self.variables.keys().copied().chain(["empty"]),
            );
        };
        self.context.links.push((name.span, *span));
        if self.side == Side::Left {
            self.matched.insert(var.clone());
        } else if !self.matched.contains(var) {
            return self
                .context
                .fail(name.span, Mistake::UnmatchedVariable(name.text));
        }
        Some(var.clone())
    }

    fn node(&mut self, expr: &Expr<'a>) -> Option<Node> {
        let Some(name) = as_name(expr) else {
            return self.context.fail(expr.span, Mistake::NoNameOfNode);
        };
        let var = node(self.nodes, name, "the left graph", self.context)?;
        if self.side != Side::Left && !self.interface.contains(name.key()) {
            self.context
                .lenient(name.span, Extension::NodeOutsideInterface);
        }
        Some(Node::Var(var))
    }

    fn length(&mut self, operand: &Expr<'a>) -> Option<Label> {
        let ExprKind::Name(text) = operand.kind else {
            return self.context.fail(operand.span, Mistake::LengthOfExpression);
        };
        let var = self.variable(Name {
            text,
            span: operand.span,
        })?;
        if matches!(var.1, LabelType::Int | LabelType::Char) {
            self.context
                .lenient(operand.span, Extension::LengthOfIntOrChar);
        }
        Some(match var.1 {
            LabelType::List | LabelType::Int => Label::Length(Box::new(Label::Var(var))),
            _ => Label::Characters(var),
        })
    }

    pub fn condition(&mut self, expr: &Expr<'a>) -> Option<Formula> {
        match &expr.kind {
            ExprKind::Name(word @ ("true" | "false")) => {
                self.context.lenient(expr.span, Extension::TruthValue);
                // Simplifying with a constant could drop an operand whose division by zero must still be detected.
                let truth = Formula::from(Atom::Equal(Label::EMPTY, Label::EMPTY));
                Some(if *word == "true" { truth } else { !truth })
            }
            ExprKind::Not(inner) => Some(!self.condition(inner)?),
            ExprKind::Chain(Chain::And, parts) => Some(Formula::and(all(parts
                .iter()
                .map(|part| self.condition(part)))?)),
            ExprKind::Chain(Chain::Or, parts) => Some(Formula::or(all(parts
                .iter()
                .map(|part| self.condition(part)))?)),
            ExprKind::Binary(binary @ (Binary::Equal | Binary::Unequal), left, right) => {
                let [left, right] = [left, right].map(|side| self.list(side));
                let equal = Formula::from(Atom::Equal(left?, right?));
                Some(if *binary == Binary::Equal {
                    equal
                } else {
                    !equal
                })
            }
            ExprKind::Binary(binary, left, right) if order(*binary).is_some() => {
                let demand = "an order comparison takes integers";
                let [left, right] =
                    [left, right].map(|side| self.typed(side, LabelType::Int, demand));
                Some(Atom::Compare(order(*binary)?, left?, right?).into())
            }
            ExprKind::Apply(Name { text: "edge", .. }, arguments, mark) => self
                .edge(expr.span, arguments, mark.as_deref().copied())
                .map(Formula::from),
            ExprKind::Apply(name, arguments, mark) if label_type(name.text).is_some() => {
                let ([operand], None) = (arguments.as_slice(), mark) else {
                    return self.context.fail(expr.span, Mistake::Arguments(name.text));
                };
                let label = self.list(operand)?;
                if !matches!(label, Label::Var(_)) {
                    self.context
                        .lenient(operand.span, Extension::TypeTestOfExpression);
                }
                Some(Atom::HasType(label_type(name.text)?, label).into())
            }
            ExprKind::TooDeep => self.context.fail(expr.span, Mistake::DeepExpression),
            _ => self.context.fail(expr.span, Mistake::ListForCondition),
        }
    }

    fn edge(&mut self, span: Span, arguments: &[Expr<'a>], mark: Option<Name<'a>>) -> Option<Atom> {
        let as_mark = |expr: &Expr<'a>| {
            as_name(expr).filter(|name| {
                mark_test(name.text).is_some() && !self.variables.contains_key(name.text)
            })
        };
        let (list, mark) = match (arguments, mark, arguments.last().and_then(as_mark)) {
            ([_, _], None, _) => (None, None),
            ([_, _, list @ ..], None, Some(mark)) if list.len() <= 2 => {
                self.context.lenient(mark.span, Extension::MarkWithoutList);
                (list[..list.len() - 1].first(), Some(mark))
            }
            ([_, _, list], mark, _) => (Some(list), mark),
            _ => {
                return self.context.fail(span, Mistake::ArgumentsOfEdgeTest);
            }
        };
        let [source, target] = [0, 1].map(|at| self.node(&arguments[at]));
        let mark = match (list, mark) {
            (None, None) => None,
            _ => Some(self.context.item_mark(mark, ItemKind::Edge)?),
        };
        let list = match list {
            Some(list) => Some(self.list(list)?),
            None => None,
        };
        Some(Atom::Edge {
            when: When::Now,
            source: source?,
            target: target?,
            list,
            mark,
        })
    }
}
