//! Checks the clauses that guide a proof and state no formula: `decreases` and `induct`.

use super::context::all;
use super::formulas::Elaborator;
use super::messages::Mistake;
use crate::logic::{Binder, Formula, Label, LabelType, Measure, Negatives, Operator};
use crate::program::{Decreases, Property};
use crate::source::Span;
use crate::syntax::{Binary, Expr, ExprKind, Variable};

impl<'a> Elaborator<'a, '_> {
    pub fn decreases(&mut self, measures: &'a [Expr<'a>], span: Span) -> Option<Decreases> {
        Some(Decreases {
            span,
            measures: all(measures.iter().map(|written| self.measure(written)))?,
        })
    }

    pub fn measure(&mut self, written: &'a Expr<'a>) -> Option<Measure> {
        if let ExprKind::Multiset(terms) = &written.kind {
            let sum = self.sum(terms, "`multiset`")?;
            return Some(if sum.guard == Formula::FALSE {
                Measure::of_sums([])
            } else {
                Measure::multiset(sum)
            });
        }
        match self.standing_alone(|this| this.outermost(written))? {
            term if term.has_type(LabelType::Int) == Formula::FALSE => {
                self.context.fail(written.span, Mistake::MeasureNoInteger)
            }
            term => Some(Measure::Number(term)),
        }
    }

    /// A measure, or a part that is only added and multiplied by literals to give one. A `sum` there skips negative values.
    fn outermost(&mut self, expr: &'a Expr<'a>) -> Option<Label> {
        let (operator, left, right) = match &expr.kind {
            ExprKind::Total(total) => return self.total(total, Negatives::Skipped),
            ExprKind::Binary(Binary::Add, left, right) => (Operator::Add, left, right),
            ExprKind::Binary(Binary::Multiply, left, right)
                if [left, right]
                    .iter()
                    .any(|it| matches!(it.kind, ExprKind::Number(_))) =>
            {
                (Operator::Multiply, left, right)
            }
            _ => return self.label(expr),
        };
        let (left, right) = (self.outermost(left), self.outermost(right));
        Some(Label::arithmetic(operator, left?, right?))
    }

    pub fn property(
        &mut self,
        variables: &[Variable<'a>],
        body: &'a Expr<'a>,
        span: Span,
    ) -> Option<Property> {
        self.binding(variables, |this, mut parameters| {
            match parameters.remove(0) {
                Binder::Node(_, node) => Some(Property {
                    span,
                    node,
                    formula: this.formula(body, &[])?,
                }),
                _ => this
                    .context
                    .fail(variables[0].name.span, Mistake::InductionNoNode),
            }
        })
    }
}
