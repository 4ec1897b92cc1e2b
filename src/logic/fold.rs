//! Simplifying one atom. Every item that it names is taken to be in the graph.

use super::{Atom, Formula, Label, LabelType, MarkTest, Operator, Order, Rewrite};
use crate::graph::Mark;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

pub(super) fn fold(atom: &Atom) -> Formula {
    match Constants.atom(atom) {
        Atom::SameNode(a, b) if a == b => Formula::TRUE,
        Atom::SameEdge(a, b) if a == b => Formula::TRUE,
        Atom::SameMark(a, b) if a == b => Formula::TRUE,
        Atom::Present(..) => Formula::TRUE,
        Atom::HasMark(when, item, MarkTest::Any) => {
            !Formula::Atom(Atom::HasMark(when, item, MarkTest::Is(Mark::None)))
        }
        Atom::HasType(kind, label) => label.has_type(kind),
        Atom::Equal(a, b) => equal_lists(a.parts(), b.parts()),
        Atom::Compare(order, a, b) => compare(order, a, b),
        atom => atom.into(),
    }
}

/// Two lists are equal if their items at the same end are, and what remains is.
fn equal_lists(a: &[Label], b: &[Label]) -> Formula {
    match (a, b) {
        ([x], [y]) => equal(x.clone(), y.clone()),
        ([x, a @ ..], [y, b @ ..]) if x.is_atomic() && y.is_atomic() => {
            Formula::and([equal(x.clone(), y.clone()), equal_lists(a, b)])
        }
        ([a @ .., x], [b @ .., y]) if x.is_atomic() && y.is_atomic() => {
            Formula::and([equal_lists(a, b), equal(x.clone(), y.clone())])
        }
        ([], rest) | (rest, []) if rest.iter().any(Label::is_atomic) => Formula::FALSE,
        _ => equal(Label::list(a.to_vec()), Label::list(b.to_vec())),
    }
}

fn equal(a: Label, b: Label) -> Formula {
    let (a, b) = move_constant(a, b);
    match (&a, &b) {
        _ if a == b => a.defined(),
        (Label::Int(_), Label::Int(_)) | (Label::Str(_), Label::Str(_)) => Formula::FALSE,
        _ if !a.kind().is_within(b.kind()) && !b.kind().is_within(a.kind()) => Formula::FALSE,
        (Label::Int(_) | Label::Str(_), _) => Atom::Equal(b, a).into(),
        _ => Atom::Equal(a, b).into(),
    }
}

fn compare(order: Order, a: Label, b: Label) -> Formula {
    let holds = |ordering: std::cmp::Ordering| match order {
        Order::Less => ordering.is_lt(),
        Order::AtMost => ordering.is_le(),
        Order::Greater => ordering.is_gt(),
        Order::AtLeast => ordering.is_ge(),
    };
    match move_constant(a, b) {
        (Label::Int(a), Label::Int(b)) => Formula::Const(holds(a.cmp(&b))),
        (a, b)
            if [&a, &b]
                .iter()
                .any(|side| side.has_type(LabelType::Int) == Formula::FALSE) =>
        {
            Formula::FALSE
        }
        (a, b) => Atom::Compare(order, a, b).into(),
    }
}

/// Comparing `t + j` with `k` is comparing `t` with `k - j`. Both comparisons are false if `t` is no integer.
fn move_constant(a: Label, b: Label) -> (Label, Label) {
    match (offset(&a), &b) {
        (Some((term, j)), Label::Int(k)) => (term.clone(), Label::Int(k - j)),
        _ => (a, b),
    }
}

/// `t + k` or `t - k` as `t` and the signed constant.
fn offset(label: &Label) -> Option<(&Label, BigInt)> {
    let Label::Arithmetic(operator, term, constant) = label else {
        return None;
    };
    match (operator, &**constant) {
        (Operator::Add, Label::Int(k)) => Some((term, k.clone())),
        (Operator::Subtract, Label::Int(k)) => Some((term, -k)),
        _ => None,
    }
}

impl Label {
    /// `self + k`, in its plainest form.
    pub fn plus(self, k: BigInt) -> Label {
        if let Some((term, j)) = offset(&self) {
            return term.clone().plus(j + k);
        }
        match self {
            Label::Int(n) => Label::Int(n + k),
            // `t + 0` is undefined unless `t` is an integer, so the 0 may have to stay.
            _ if k.is_zero() && self.kind() == LabelType::Int => self,
            _ if k.is_negative() => Label::arithmetic(Operator::Subtract, self, Label::Int(-k)),
            _ => Label::arithmetic(Operator::Add, self, Label::Int(k)),
        }
    }
}

struct Constants;

impl Rewrite for Constants {
    fn label(&mut self, label: &Label) -> Label {
        let label = label.descend(self);
        if let Some((term, k)) = offset(&label) {
            return term.clone().plus(k);
        }
        match &label {
            Label::Arithmetic(operator, a, b) => match (operator, &**a, &**b) {
                (Operator::Multiply, Label::Int(a), Label::Int(b)) => Label::Int(a * b),
                (Operator::Divide, Label::Int(a), Label::Int(b)) if !b.is_zero() => {
                    Label::Int(a / b)
                }
                _ => label,
            },
            Label::Join(pieces) => {
                let text = |piece: &Label| {
                    if let Label::Str(text) = piece {
                        Some(text.to_string())
                    } else {
                        None
                    }
                };
                pieces
                    .iter()
                    .map(text)
                    .collect::<Option<String>>()
                    .map_or(label, |text| Label::Str(text.into()))
            }
            Label::Length(list)
                if list.parts().iter().all(Label::is_atomic) && list.defined() == Formula::TRUE =>
            {
                Label::int(list.parts().len())
            }
            _ => label,
        }
    }
}
