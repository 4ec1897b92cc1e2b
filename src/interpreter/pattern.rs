//! Finds the values of variables that make a list expression equal to a given list.

use super::scope::Bound;
use super::terms::{Terms, has_type};
use crate::graph::Value;
use crate::logic::{Argument, Label, LabelType, Operator};
use num_bigint::BigInt;
use num_traits::Zero;

/// Is called on each solution, and says whether the search is over.
pub type Found<'f> = &'f mut dyn FnMut() -> bool;

impl Terms<'_> {
    /// Gives values to the open variables in every way that could make `pattern` equal `values`, until `found`
    /// accepts one, which then stays in place. A part that cannot be solved, such as `i * j`, matches anything.
    pub fn unify(&self, pattern: &Label, values: &[Value], found: Found) -> bool {
        match (pattern, values) {
            (Label::List(parts), _) => self.unify_list(parts, values, found),
            (Label::Var(var), _) if self.scope.open(var).is_some() => {
                let Some(slot) = self.scope.open(var).filter(|_| has_type(values, var.1)) else {
                    return false;
                };
                slot.set(Some(Bound::List(values.into())));
                found() || {
                    slot.set(None);
                    false
                }
            }
            _ if self.scope.fixes_term(pattern) => {
                self.list(pattern).is_some_and(|list| *list == *values) && found()
            }
            (Label::Join(parts), [Value::Str(text)]) => self.unify_text(parts, text, found),
            (Label::Join(_), _) => false,
            (_, [Value::Int(n)]) => match self.invert(pattern, n) {
                Some((operand, value)) => self.unify(operand, &[Value::Int(value)], found),
                None => found(),
            },
            _ => false,
        }
    }

    /// Likewise for the labels among some arguments.
    pub fn unify_all(&self, arguments: &[Argument], values: &[Bound], found: Found) -> bool {
        match (arguments, values) {
            ([Argument::Label(first), arguments @ ..], [Bound::List(list), values @ ..]) => self
                .unify(first, list, &mut || {
                    self.unify_all(arguments, values, found)
                }),
            ([_, arguments @ ..], [_, values @ ..]) => self.unify_all(arguments, values, found),
            _ => found(),
        }
    }

    /// Whether each solution of [`Terms::unify`] gives a value to some open variable.
    pub fn binds(&self, pattern: &Label) -> bool {
        match pattern {
            Label::Var(var) => self.scope.open(var).is_some(),
            Label::List(parts) | Label::Join(parts) => parts.iter().any(|part| self.binds(part)),
            _ => self
                .invert(pattern, &BigInt::zero())
                .is_some_and(|(operand, _)| self.binds(operand)),
        }
    }

    /// The open operand of an integer operation, and the only value that could make the result `n`.
    fn invert<'t>(&self, term: &'t Label, n: &BigInt) -> Option<(&'t Label, BigInt)> {
        let (operator, left, right) = match term {
            Label::Negate(operand) => return Some((operand, -n)),
            Label::Arithmetic(operator, left, right) => (operator, left, right),
            _ => return None,
        };
        let left_is_open = self.scope.fixes_term(right);
        let (open, known) = if left_is_open {
            (left, right)
        } else {
            (right, left)
        };
        let known = self.integer(known)?;
        let value = match operator {
            Operator::Add => n - known,
            Operator::Subtract if left_is_open => n + known,
            Operator::Subtract => known - n,
            Operator::Multiply if !known.is_zero() => n / known,
            Operator::Multiply | Operator::Divide => return None,
        };
        Some((open, value))
    }

    fn unify_list(&self, parts: &[Label], values: &[Value], found: Found) -> bool {
        let Some((first, rest)) = parts.split_first() else {
            return values.is_empty() && found();
        };
        let width = |part: &Label| match part {
            Label::Var(var) if var.1 == LabelType::List => None,
            Label::Of(..) | Label::List(_) => None,
            _ => Some(1),
        };
        cuts(values.len(), width(first), rest.iter().map(width).sum()).any(|at| {
            self.unify(first, &values[..at], &mut || {
                self.unify_list(rest, &values[at..], found)
            })
        })
    }

    fn unify_text(&self, parts: &[Label], text: &str, found: Found) -> bool {
        let Some((first, rest)) = parts.split_first() else {
            return text.is_empty() && found();
        };
        let width = |part: &Label| match part {
            Label::Var(var) if var.1 == LabelType::Char => Some(1),
            Label::Str(literal) => Some(literal.len()),
            _ => None,
        };
        cuts(text.len(), width(first), rest.iter().map(width).sum()).any(|at| {
            let Some((head, tail)) = text.split_at_checked(at) else {
                return false;
            };
            self.unify(first, &[Value::Str(head.into())], &mut || {
                self.unify_text(rest, tail, found)
            })
        })
    }
}

/// Where a sequence can be cut in two, given what is known of the lengths of the two pieces.
fn cuts(length: usize, first: Option<usize>, rest: Option<usize>) -> std::ops::Range<usize> {
    match (first, rest) {
        (Some(known), _) | (None, Some(known)) if known > length => 0..0,
        (Some(first), _) => first..first + 1,
        (None, Some(rest)) => length - rest..length - rest + 1,
        (None, None) => 0..length + 1,
    }
}
