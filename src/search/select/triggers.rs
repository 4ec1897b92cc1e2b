//! Steers E-matching: which terms a quantifier is instantiated on, and how deep that goes.

use crate::budgets::{FERTILE_WEIGHT, GENERATION_LIMIT};
use crate::kernel::axioms::TRIGGER;
use crate::smt::{
    Function, Node, Operator, Quantified, Quantifier, Sort, Term, Triggers, Variable,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Triggering {
    /// On the patterns that Z3 infers, with two generations of new items.
    Inferred,
    /// On all items so far. Those are the goal's constants and what has come of them, in so many generations.
    NearGoal { depth: u32 },
    /// Likewise, and on the integers that have constants.
    NearIntegers { depth: u32 },
}

impl Triggering {
    pub fn triggers(self, quantified: &Quantified) -> Option<Triggers> {
        let is_steered = binds_items(quantified)
            || matches!(self, Triggering::NearIntegers { .. })
                && quantified.variables.iter().all(|it| it.sort == Sort::Int);
        if !quantified.triggers.patterns.is_empty() || !is_steered {
            return None;
        }
        let inner = quantified.quantifier.dual();
        let (weight, pattern) = match self {
            Triggering::Inferred => (FERTILE_WEIGHT, None),
            Triggering::NearGoal { depth } | Triggering::NearIntegers { depth } => {
                let guards = quantified.variables.iter().map(|variable| match self {
                    Triggering::NearIntegers { .. } if variable.sort == Sort::Int => {
                        Some(TRIGGER.of(&variable.term()).any())
                    }
                    _ => guard(&quantified.body.any(), *variable),
                });
                (
                    (GENERATION_LIMIT / depth).max(2) - 1,
                    guards.collect::<Option<Vec<Term>>>(),
                )
            }
        };
        // Each instance of such a quantifier brings new items.
        let weight = has_quantifier(&quantified.body, inner).then_some(weight);
        Some(Triggers {
            patterns: Vec::from_iter(pattern),
            weight,
        })
    }
}

/// The first uninterpreted predicate of just this variable, through macros. For a guarded variable that is its
/// presence in some graph, which Z3 has met for every item.
fn guard(term: &Term, variable: Variable) -> Option<Term> {
    fn underlying(function: &Function) -> Option<Function> {
        let Some((parameters, body)) = function.definition() else {
            return Some(function.clone());
        };
        if let Node::Apply(Operator::Function(found), _) = guard(body, parameters[0])?.node() {
            Some(found.clone())
        } else {
            None
        }
    }
    let Node::Apply(operator, arguments) = term.node() else {
        return None;
    };
    match operator {
        Operator::Function(function)
            if term.sort() == Sort::Bool && *arguments == [variable.term()] =>
        {
            Some(underlying(function)?.of(&arguments[0]))
        }
        _ => arguments
            .iter()
            .find_map(|argument| guard(argument, variable)),
    }
}

fn binds_items(quantified: &Quantified) -> bool {
    quantified
        .variables
        .iter()
        .any(|variable| matches!(variable.sort, Sort::Uninterpreted(_)))
}

/// Whether the formula's negation normal form has such a quantifier over items.
pub fn has_quantifier<S>(formula: &Term<S>, wanted: Quantifier) -> bool {
    let dual = wanted.dual();
    match formula.node() {
        _ if !formula.has_quantifiers() => false,
        Node::Apply(Operator::Function(function), _)
            if let Some((_, body)) = function.definition() =>
        {
            has_quantifier(body, wanted)
        }
        Node::Quantified(it) => {
            (it.quantifier == wanted && binds_items(it)) || has_quantifier(&it.body, wanted)
        }
        Node::Apply(Operator::Named("not"), inner) => has_quantifier(&inner[0], dual),
        Node::Apply(Operator::Named("=>"), sides) => {
            has_quantifier(&sides[0], dual) || has_quantifier(&sides[1], wanted)
        }
        Node::Apply(Operator::Named("and" | "or"), parts) => {
            parts.iter().any(|part| has_quantifier(part, wanted))
        }
        Node::Apply(_, parts) => parts.iter().any(|it| {
            it.sort() == Sort::Bool && (has_quantifier(it, wanted) || has_quantifier(it, dual))
        }),
        _ => false,
    }
}
