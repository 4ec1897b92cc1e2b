//! What the annotations say, with predicates expanded.

use crate::logic::{Formula, Measure, NodeVar};
use crate::source::Span;

/// One clause that states a formula, such as `requires` or `invariant`.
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
        Formula::and(
            self.conjuncts
                .iter()
                .map(|conjunct| conjunct.formula.clone()),
        )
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
    /// For each `fails if F`, that the input does not meet `F`. It has to hold of every result.
    pub fails_if: Vec<Clause>,
    /// For each `succeeds if F`, the same. It has to hold wherever the program fails.
    pub succeeds_if: Vec<Clause>,
    pub succeeds: Option<Span>,
    pub terminates: Option<Span>,
    pub properties: Vec<Property>,
}

impl Specification {
    /// What has to hold of every result.
    pub fn postconditions(&self) -> impl Iterator<Item = &Clause> {
        self.ensures.iter().chain(&self.fails_if)
    }

    /// Whether the clause at this place is a `fails if` or a `fails iff`.
    pub fn is_about_failure(&self, clause: Span) -> bool {
        self.fails_if.iter().any(|it| it.span == clause)
    }

    /// The claims about how a run ends.
    pub fn conclusions(&self) -> impl Iterator<Item = &Clause> {
        self.postconditions().chain(&self.succeeds_if)
    }
}
