//! What the annotations say, with predicates expanded.

use crate::logic::{
    Atom, Counter, Formula, ItemKind, Label, Measure, NodeVar, Operator, Order, Sum, When,
};
use crate::source::Span;
use serde::{Deserialize, Serialize};

/// One clause that states a formula, such as `requires` or `invariant`.
#[derive(Clone, Debug)]
pub struct Clause {
    /// From the keyword to the end of the formula.
    pub span: Span,
    /// At least one. The formula is cut at each `and`, through predicates and under `forall`.
    pub conjuncts: Vec<Conjunct>,
    pub role: Role,
}

/// Why a clause is claimed. That matters only to reports.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    /// It is written as it stands.
    #[default]
    Stated,
    /// It is the `requires` of this procedure, and has the place of a call.
    Precondition(String),
    /// It bounds the calls, for a `time` clause.
    Time,
    /// It bounds the candidates at one stage of a search plan, for a `time` clause. Its conjunct has the place of the call.
    Matching { rule: String, stage: String },
    /// It denies a `possible` clause, so a run that breaks it is a witness.
    Impossibility,
}

#[derive(Clone, Debug)]
pub struct Conjunct {
    /// Closed: a part that stood under a `forall` has that `forall` around it.
    pub formula: Formula,
    /// The part's own text, which may be in a predicate's definition.
    pub span: Span,
}

impl Clause {
    /// One that is not cut into conjuncts.
    pub fn of(formula: Formula, span: Span, role: Role) -> Clause {
        Clause {
            span,
            conjuncts: vec![Conjunct { formula, span }],
            role,
        }
    }

    pub fn formula(&self) -> Formula {
        Formula::and(
            self.conjuncts
                .iter()
                .map(|conjunct| conjunct.formula.clone()),
        )
    }

    pub(super) fn normalise(&mut self) {
        for conjunct in &mut self.conjuncts {
            conjunct.formula = conjunct.formula.normal();
        }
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
    /// The calls of procedures that lead to it, the outermost first.
    pub calls: Vec<Span>,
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
    pub span: Span,
    pub node: NodeVar,
    /// Its other free variables stay fixed along the path.
    pub formula: Formula,
}

/// `time T` or `time linear`.
#[derive(Clone, Debug)]
pub struct Time {
    pub span: Span,
    /// The most calls, as a term about the input. For `time linear` the search has to supply it.
    pub bound: Option<Label>,
    /// The bound, if the search has supplied it.
    pub linear: Option<Linear>,
    /// Whether each call has the assertions of its search plans. No proof counts before that.
    pub has_plans: bool,
}

/// `factor * (nodes + edges) + constant`, of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Linear {
    pub factor: u64,
    pub constant: u64,
}

impl Linear {
    pub fn term(self) -> Label {
        let [nodes, edges] =
            ItemKind::BOTH.map(|kind| Sum::count(vec![kind.variable().0], Formula::TRUE).total());
        let size = Label::arithmetic(Operator::Add, nodes, edges).at(When::Old);
        let product = match self.factor {
            1 => size,
            factor => Label::arithmetic(Operator::Multiply, Label::int(factor), size),
        };
        Label::arithmetic(Operator::Add, product, Label::int(self.constant))
    }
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
    pub time: Option<Time>,
    /// For each `possible F`, the clause `not F`.
    pub possibilities: Vec<Clause>,
    pub properties: Vec<Property>,
}

impl Specification {
    /// Gives the `time` clause its bound, and claims that every run ends within it, with a graph or by failing.
    pub fn bound_time(&mut self, bound: Label) {
        let Some(time) = &mut self.time else { return };
        let is_within = Atom::Compare(Order::AtMost, Label::Counter(Counter::Calls), bound.clone());
        let clause = Clause::of(is_within.into(), time.span, Role::Time);
        time.bound = Some(bound);
        self.terminates.get_or_insert(time.span);
        self.succeeds_if.push(clause.clone());
        self.ensures.push(clause);
    }

    /// Takes out the claims that [`Specification::bound_time`] has made about `calls`.
    pub fn drop_time_bound(&mut self) {
        self.ensures.retain(|clause| clause.role != Role::Time);
        self.succeeds_if.retain(|clause| clause.role != Role::Time);
    }

    /// The clause that [`Specification::bound_time`] has made.
    pub fn time_bound(&self) -> Option<&Clause> {
        self.ensures.iter().find(|clause| clause.role == Role::Time)
    }

    /// The places of its claims.
    pub fn claims(&self) -> impl Iterator<Item = Span> {
        let clauses = self
            .conclusions()
            .chain(&self.possibilities)
            .map(|clause| clause.span);
        clauses
            .chain(self.succeeds)
            .chain(self.terminates)
            .chain(self.time.as_ref().map(|time| time.span))
    }

    /// Puts its formulas in normal form.
    pub(super) fn normalise(&mut self) {
        let Specification {
            requires,
            ensures,
            fails_if,
            succeeds_if,
            properties,
            ..
        } = self;
        [requires, ensures, fails_if, succeeds_if]
            .into_iter()
            .flatten()
            .for_each(Clause::normalise);
        for property in properties {
            property.formula = property.formula.normal();
        }
    }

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
