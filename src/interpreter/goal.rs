//! A formula together with the truth value that it should have.

use super::scope::{Scope, Slot};
use crate::logic::{Binder, Formula, Sign};

#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub formula: &'a Formula,
    /// Positive if the formula should be true.
    pub sign: Sign,
    pub scope: Scope<'a>,
}

/// What it takes to meet a goal. The goal under a quantifier still lacks the slot of its variable.
pub enum Shape<'a> {
    Literal,
    All(Vec<Goal<'a>>),
    Any(Vec<Goal<'a>>),
    /// Both goals of one pair: the two cases of an `iff`.
    Cases([[Goal<'a>; 2]; 2]),
    Every(&'a Binder, Goal<'a>),
    Some(&'a Binder, Goal<'a>),
}

impl<'a> Goal<'a> {
    /// Moves leading negations into the sign.
    pub fn new(formula: &'a Formula, sign: Sign, scope: Scope<'a>) -> Self {
        match formula {
            Formula::Not(inner) => Goal::new(inner, !sign, scope),
            _ => Goal {
                formula,
                sign,
                scope,
            },
        }
    }

    pub fn opposite(self) -> Self {
        Goal {
            sign: !self.sign,
            ..self
        }
    }

    pub fn with(&'a self, slot: &'a Slot<'a>) -> Self {
        Goal {
            scope: self.scope.with(slot),
            ..*self
        }
    }

    /// Whether no variable waits for a value.
    pub fn is_fixed(&self) -> bool {
        self.scope.fixes(self.formula)
    }

    pub fn shape(&self) -> Shape<'a> {
        let sign = self.sign;
        let goal = |formula, sign| Goal::new(formula, sign, self.scope);
        let junction = |sign, parts| {
            if sign == Sign::Positive {
                Shape::All(parts)
            } else {
                Shape::Any(parts)
            }
        };
        match self.formula {
            Formula::Const(_) | Formula::Atom(_) | Formula::Not(_) => Shape::Literal,
            Formula::And(parts) => {
                junction(sign, parts.iter().map(|part| goal(part, sign)).collect())
            }
            Formula::Or(parts) => {
                junction(!sign, parts.iter().map(|part| goal(part, sign)).collect())
            }
            Formula::Implies(a, b) => junction(!sign, vec![goal(a, !sign), goal(b, sign)]),
            Formula::Iff(a, b) => Shape::Cases([
                [goal(a, Sign::Positive), goal(b, sign)],
                [goal(a, Sign::Negative), goal(b, !sign)],
            ]),
            Formula::Quantified(quantifier, binder, body)
                if quantifier.existential_sign() != sign =>
            {
                Shape::Every(binder, goal(body, sign))
            }
            Formula::Quantified(_, binder, body) => Shape::Some(binder, goal(body, sign)),
        }
    }
}
