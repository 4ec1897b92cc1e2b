//! What the checker guarantees of every formula that it reads, as a test for formulas from elsewhere.

use super::{Binder, Formula, Label, LabelType, LabelVar, Measure, Node, Term, When};
use crate::graph::is_character;

impl Formula {
    /// Whether it is closed, uses each variable at the sort of its binder, and has only terms that can be written.
    pub fn is_well_formed(&self) -> bool {
        is_well_formed(self, &mut Vec::new())
    }
}

impl Measure {
    /// Likewise; and each sum ranges over the graph at hand.
    pub fn is_well_formed(&self) -> bool {
        self.0.iter().all(|summand| {
            let mut bound: Vec<Binder> = summand.labels.iter().cloned().map(Binder::Label).collect();
            bound.splice(0..0, summand.items.iter().cloned());
            summand.items.iter().all(|binder| binder.item().is_some() && binder.when() == Some(When::Now))
                && !Term::Label(&summand.value).any(&mut |term| !is_good(term, &bound))
                && is_well_formed(&summand.guard, &mut bound)
        })
    }
}

fn is_well_formed(formula: &Formula, bound: &mut Vec<Binder>) -> bool {
    match formula {
        Formula::Atom(atom) => !atom.any_term(&mut |term| !is_good(term, bound)),
        Formula::Quantified(_, binder, body) => {
            bound.push(binder.clone());
            let is_good = is_well_formed(body, bound);
            bound.pop();
            is_good
        }
        _ => formula.children().all(|child| is_well_formed(child, bound)),
    }
}

/// Of the term itself, and not of those inside it.
fn is_good(term: Term, bound: &[Binder]) -> bool {
    let binder = term.var().and_then(|var| bound.iter().rfind(|binder| binder.var() == var));
    match (term, binder) {
        (Term::Node(Node::Var(_)), Some(Binder::Node(..))) | (Term::Edge(_), Some(Binder::Edge(..))) => true,
        (Term::Set(set), Some(Binder::Set(_, declared))) => set == declared,
        (Term::Label(Label::Characters(LabelVar(_, LabelType::List | LabelType::Int))), _) => false,
        (Term::Label(Label::Var(var) | Label::Characters(var)), Some(Binder::Label(declared))) => {
            var == declared
        }
        (Term::Label(Label::Str(text)), _) => text.chars().all(is_character),
        (Term::Label(Label::Join(pieces)), _) => pieces.len() > 1,
        (Term::Label(Label::List(parts)), _) => {
            parts.len() != 1 && !parts.iter().any(|it| matches!(it, Label::List(_)))
        }
        _ => term.var().is_none(),
    }
}
