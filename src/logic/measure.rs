//! Termination measures.

use super::{Abstraction, Atom, Formula, Label, LabelType, Negatives, Operator, Sum};
use std::sync::Arc;

/// Gives each graph a value in a well-founded order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    /// A closed integer term. It counts as 0 where it is negative or undefined, so it is a natural number.
    Number(Label),
    /// The positive terms of a closed sum, in the multiset order of Dershowitz and Manna.
    Multiset(Arc<Abstraction>),
}

impl Measure {
    /// The positive terms of some sums, added up.
    pub fn of_sums(sums: impl IntoIterator<Item = Sum>) -> Measure {
        let totals = sums.into_iter().map(|sum| {
            Sum {
                negatives: Negatives::Skipped,
                ..sum
            }
            .total()
        });
        Measure::Number(
            totals
                .reduce(|a, b| Label::arithmetic(Operator::Add, a, b))
                .unwrap_or(Label::int(0)),
        )
    }

    /// A multiset of ones is ordered as their count is, which is the simpler measure.
    pub fn multiset(sum: Sum) -> Measure {
        if sum.value == Label::int(1) {
            return Measure::of_sums([sum]);
        }
        Measure::Multiset(
            Sum {
                negatives: Negatives::Skipped,
                ..sum
            }
            .closed()
            .of,
        )
    }

    /// A formula that reads what the measure reads.
    pub fn formula(&self) -> Formula {
        let term = match self {
            Measure::Number(term) => term.clone(),
            Measure::Multiset(of) => of.sum.total(),
        };
        Atom::HasType(LabelType::Int, term).into()
    }
}
