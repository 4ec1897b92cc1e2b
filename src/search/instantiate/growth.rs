//! What the instances of a formula add to a model.

use crate::kernel::sorts::{self, EDGE, NODE};
use crate::logic::End;
use crate::smt::{Bool, Node, Operator, Quantified, Quantifier, Term};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Growth {
    None,
    /// Only edges between the nodes that it has. That comes to an end, so adjacency is as harmless as a relation.
    Adjacency,
    Items,
}

impl Growth {
    /// That of the existential quantifiers in the negation normal form of a formula.
    pub fn of(formula: &Bool) -> Growth {
        growth(&formula.any(), Quantifier::Exists)
    }

    /// How much further from the goal the new items of an instance are than its old ones.
    pub fn distance(self) -> u32 {
        match self {
            Growth::None => 0,
            Growth::Adjacency => 1,
            Growth::Items => 3,
        }
    }
}

/// `existential` is the quantifier that is one in this place.
fn growth(term: &Term, existential: Quantifier) -> Growth {
    match term.node() {
        _ if !term.has_quantifiers() => Growth::None,
        Node::Quantified(quantified) => {
            let binds_items = quantified
                .variables
                .iter()
                .any(|variable| [NODE, EDGE].contains(&variable.sort));
            let own = if quantified.quantifier != existential || !binds_items {
                Growth::None
            } else if gives_all_ends(quantified) {
                Growth::Adjacency
            } else {
                Growth::Items
            };
            own.max(growth(&quantified.body.any(), existential))
        }
        _ => {
            let parts = parts(term, existential).into_iter();
            parts
                .map(|(part, existential)| growth(&part, existential))
                .max()
                .unwrap_or(Growth::None)
        }
    }
}

/// Whether it binds only edges, and equates both ends of each with nodes from outside.
fn gives_all_ends(quantified: &Quantified) -> bool {
    fn equations(term: &Term) -> Vec<&[Term]> {
        match term.node() {
            Node::Apply(Operator::Named("and"), parts) => {
                parts.iter().flat_map(equations).collect()
            }
            Node::Apply(Operator::Named("="), sides) => vec![sides],
            _ => Vec::new(),
        }
    }
    let body = quantified.body.any();
    let equations = equations(&body);
    let is_given = |end: Term| equations.iter().any(|sides| sides.contains(&end));
    quantified.quantifier == Quantifier::Exists
        && quantified.variables.iter().all(|variable| {
            variable.sort == EDGE
                && End::BOTH
                    .into_iter()
                    .all(|end| is_given(sorts::end(end, &variable.term())))
        })
}

/// Whether the negation normal form has an existential quantifier outside all others.
pub fn has_outer_existential(formula: &Bool) -> bool {
    fn has(term: &Term, existential: Quantifier) -> bool {
        match term.node() {
            _ if !term.has_quantifiers() => false,
            Node::Quantified(quantified) => quantified.quantifier == existential,
            _ => parts(term, existential)
                .iter()
                .any(|(part, existential)| has(part, *existential)),
        }
    }
    has(&formula.any(), Quantifier::Exists)
}

/// The arguments of an application and the body of its macro, each with the quantifier that is existential there.
fn parts(term: &Term, existential: Quantifier) -> Vec<(Term, Quantifier)> {
    let Node::Apply(operator, arguments) = term.node() else {
        return Vec::new();
    };
    let mut parts = Vec::new();
    for (at, argument) in arguments.iter().enumerate() {
        let quantifiers: &[Quantifier] = match (operator, at) {
            (Operator::Named("not" | "=>"), 0) => &[existential.dual()],
            (Operator::Named("and" | "or" | "=>"), _) => &[existential],
            _ => &[Quantifier::Exists, Quantifier::Forall],
        };
        parts.extend(
            quantifiers
                .iter()
                .map(|quantifier| (argument.clone(), *quantifier)),
        );
    }
    if let Operator::Function(function) = operator {
        parts.extend(
            function
                .definition()
                .map(|(_, body)| (body.clone(), existential)),
        );
    }
    parts
}
