//! Keeps Z3 from making ever more items by instantiating `forall ... exists`.

use crate::budgets::FERTILE_WEIGHT;
use crate::smt::{Node, Operator, Quantified, Quantifier, Sort, Term, Triggers};

/// A weight for each quantifier whose instances bring new items.
pub fn triggers(quantified: &Quantified) -> Option<Triggers> {
    let inner =
        if quantified.quantifier == Quantifier::Forall { Quantifier::Exists } else { Quantifier::Forall };
    let is_fertile =
        quantified.triggers.patterns.is_empty() && binds_items(quantified) && has(&quantified.body, inner);
    is_fertile.then(|| Triggers { patterns: Vec::new(), weight: Some(FERTILE_WEIGHT) })
}

fn binds_items(quantified: &Quantified) -> bool {
    quantified.variables.iter().any(|variable| matches!(variable.sort, Sort::Uninterpreted(_)))
}

/// Whether the formula's negation normal form has such a quantifier over items.
pub fn has<S>(formula: &Term<S>, wanted: Quantifier) -> bool {
    let dual = if wanted == Quantifier::Forall { Quantifier::Exists } else { Quantifier::Forall };
    match formula.node() {
        Node::Quantified(it) => (it.quantifier == wanted && binds_items(it)) || has(&it.body, wanted),
        Node::Apply(Operator::Named("not"), inner) => has(&inner[0], dual),
        Node::Apply(Operator::Named("=>"), sides) => has(&sides[0], dual) || has(&sides[1], wanted),
        Node::Apply(Operator::Named("and" | "or"), parts) => parts.iter().any(|part| has(part, wanted)),
        Node::Apply(_, parts) => {
            parts.iter().any(|it| it.sort() == Sort::Bool && (has(it, wanted) || has(it, dual)))
        }
        _ => false,
    }
}
