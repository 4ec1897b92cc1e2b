//! Reading a list expression as a pattern, whose variables a value determines.

use super::{Label, LabelType, LabelVar, Operator};
use num_traits::Zero;

/// A concatenation: parts of known size at both ends, and between them whatever is left.
pub struct Shape<'a> {
    pub front: &'a [Label],
    /// Empty if the size of every part is known; all parts are then in `front`.
    pub middle: &'a [Label],
    pub back: &'a [Label],
}

impl<'a> Shape<'a> {
    fn new(parts: &'a [Label], sized: impl Fn(&Label) -> bool) -> Self {
        let (front, rest) = parts.split_at(parts.iter().take_while(|part| sized(part)).count());
        let (middle, back) =
            rest.split_at(rest.len() - rest.iter().rev().take_while(|part| sized(part)).count());
        Shape {
            front,
            middle,
            back,
        }
    }

    pub fn of_list(list: &'a Label) -> Self {
        Shape::new(list.parts(), Label::is_atomic)
    }

    pub fn of_string(pieces: &'a [Label]) -> Self {
        Shape::new(pieces, |piece| piece.width().is_some())
    }

    /// The parts whose values can be read off the value of the whole.
    fn determined(&self) -> impl Iterator<Item = &'a Label> {
        let middle = if self.middle.len() == 1 {
            self.middle
        } else {
            &[]
        };
        self.front.iter().chain(middle).chain(self.back)
    }
}

impl Label {
    /// The number of characters, where the form of the term gives it.
    pub fn width(&self) -> Option<usize> {
        match self {
            Label::Str(text) => Some(text.len()),
            Label::Var(LabelVar(_, LabelType::Char)) => Some(1),
            _ => None,
        }
    }

    /// Whether the value of this term leaves `var` at most one value.
    pub fn fixes(&self, var: &LabelVar) -> bool {
        match self {
            Label::Var(found) => found == var,
            Label::Negate(inner) => inner.fixes(var),
            Label::Arithmetic(operator, a, b) => {
                [(a, b), (b, a)].into_iter().any(|(unknown, known)| {
                    let Label::Int(constant) = &**known else {
                        return false;
                    };
                    unknown.fixes(var)
                        && *operator != Operator::Divide
                        && (*operator != Operator::Multiply || !constant.is_zero())
                })
            }
            Label::List(_) => Shape::of_list(self)
                .determined()
                .any(|part| part.fixes(var)),
            Label::Join(pieces) => Shape::of_string(pieces)
                .determined()
                .any(|piece| piece.fixes(var)),
            _ => false,
        }
    }
}
