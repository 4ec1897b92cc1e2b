//! Termination measures.

use super::{Label, Negatives, Operator, Sum};

/// A closed integer term. It counts as 0 where it is negative or undefined, so it is a natural number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Measure(pub Label);

impl Measure {
    /// The positive terms of some sums, added up.
    pub fn of_sums(sums: impl IntoIterator<Item = Sum>) -> Measure {
        let totals = sums.into_iter().map(|sum| Sum { negatives: Negatives::Skipped, ..sum }.total());
        Measure(totals.reduce(|a, b| Label::arithmetic(Operator::Add, a, b)).unwrap_or(Label::int(0)))
    }

    /// A formula that reads what the measure reads.
    pub fn formula(&self) -> super::Formula {
        super::Atom::HasType(super::LabelType::Int, self.0.clone()).into()
    }
}
