//! What the annotations say, with predicates expanded.

use crate::logic::{Formula, Measure, NodeVar};
use crate::source::Span;

/// One `requires`, `ensures`, `invariant` or `assert`.
#[derive(Clone, Debug)]
pub struct Clause {
    /// From the keyword to the end of the formula.
    pub span: Span,
    /// At least one. The formula is cut at each `and`, through predicates and under `forall`.
    pub conjuncts: Vec<Conjunct>,
}

#[derive(Clone, Debug)]
pub struct Conjunct {
    /// Closed: a part that stood under a `forall` has that `forall` around it.
    pub formula: Formula,
    /// The part's own text, which may be in a predicate's definition.
    pub span: Span,
}

impl Clause {
    pub fn formula(&self) -> Formula {
        Formula::and(self.conjuncts.iter().map(|conjunct| conjunct.formula.clone()))
    }

    /// The conjunction of several clauses.
    pub fn all(clauses: &[Clause]) -> Formula {
        Formula::and(clauses.iter().map(Clause::formula))
    }
}

#[derive(Clone, Debug)]
pub struct Loop {
    /// The body and its `!`.
    pub span: Span,
    pub invariants: Vec<Clause>,
    pub decreases: Option<Decreases>,
}

/// A lexicographic measure, most significant part first.
#[derive(Clone, Debug)]
pub struct Decreases {
    pub span: Span,
    pub measures: Vec<Measure>,
}

/// `induct x: node (F)`: a property of `x`, for which the prover tries induction along paths.
#[derive(Clone, Debug)]
pub struct Property {
    pub node: NodeVar,
    /// Its other free variables stay fixed along the path.
    pub formula: Formula,
}

#[derive(Clone, Debug, Default)]
pub struct Specification {
    pub requires: Vec<Clause>,
    pub ensures: Vec<Clause>,
    pub succeeds: Option<Span>,
    pub terminates: Option<Span>,
    pub properties: Vec<Property>,
}
