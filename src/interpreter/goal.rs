//! A formula together with the truth value that it should have.

use super::scope::{Scope, Slot};
use crate::logic::{Binder, Formula, Quantifier};

#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub formula: &'a Formula,
    pub wanted: bool,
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
    /// A goal whose formula is no negation.
    pub fn new(formula: &'a Formula, wanted: bool, scope: Scope<'a>) -> Self {
        match formula {
            Formula::Not(inner) => Goal::new(inner, !wanted, scope),
            _ => Goal { formula, wanted, scope },
        }
    }

    pub fn opposite(self) -> Self {
        Goal { wanted: !self.wanted, ..self }
    }

    pub fn with(&'a self, slot: &'a Slot<'a>) -> Self {
        Goal { scope: self.scope.with(slot), ..*self }
    }

    /// Whether no variable waits for a value.
    pub fn is_fixed(&self) -> bool {
        self.scope.fixes(self.formula)
    }

    pub fn shape(&self) -> Shape<'a> {
        let wanted = self.wanted;
        let goal = |formula, wanted| Goal::new(formula, wanted, self.scope);
        let junction = |all, parts| if all { Shape::All(parts) } else { Shape::Any(parts) };
        match self.formula {
            Formula::Const(_) | Formula::Atom(_) | Formula::Not(_) => Shape::Literal,
            Formula::And(parts) => junction(wanted, parts.iter().map(|part| goal(part, wanted)).collect()),
            Formula::Or(parts) => junction(!wanted, parts.iter().map(|part| goal(part, wanted)).collect()),
            Formula::Implies(a, b) => junction(!wanted, vec![goal(a, !wanted), goal(b, wanted)]),
            Formula::Iff(a, b) => {
                Shape::Cases([true, false].map(|side| [goal(a, side), goal(b, side == wanted)]))
            }
            Formula::Quantified(quantifier, binder, body)
                if (*quantifier == Quantifier::Forall) == wanted =>
            {
                Shape::Every(binder, goal(body, wanted))
            }
            Formula::Quantified(_, binder, body) => Shape::Some(binder, goal(body, wanted)),
        }
    }
}
