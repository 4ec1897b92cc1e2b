//! Termination measures: natural numbers computed from a graph.

use super::{Binder, Formula, Label, LabelVar};

/// The sum of its summands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Measure(pub Vec<Summand>);

/// `factor` times the sum of `value` over the tuples of `items` that meet `guard`. A value that is negative or
/// no integer counts as 0, so a measure is never negative. `count x: node (F)` has the value 1 and the guard `F`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Summand {
    pub factor: u32,
    /// Node and edge variables, all over the graph at hand.
    pub items: Vec<Binder>,
    /// Variables that `guard` fixes: each stands in a conjunct `label(x) = pattern`, with a pattern as on the
    /// left of a rule.
    pub labels: Vec<LabelVar>,
    pub guard: Formula,
    pub value: Label,
}
