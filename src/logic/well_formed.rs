//! What the checker guarantees of every formula that it reads, as a test for formulas from elsewhere.

use super::{
    Abstraction, Argument, Atom, Binder, Callee, Closure, Equation, Formula, Label, LabelType,
    LabelVar, Measure, Negatives, Node, Term,
};
use crate::graph::is_character;

impl Formula {
    /// Whether it is closed, uses each variable at the sort of its binder, and has only terms that can be written.
    pub fn is_well_formed(&self) -> bool {
        self.is_well_formed_within(&[], &[])
    }

    /// Likewise where these variables are bound, and these equations may be called recursively.
    pub fn is_well_formed_within(&self, bound: &[Binder], equations: &[Equation]) -> bool {
        match self {
            Formula::Atom(atom) => {
                !atom.any_term(&mut |term| !is_good(term, bound))
                    && atom.closures().into_iter().all(is_good_closure)
                    && match atom {
                        Atom::Call(_, Callee::Defined(it), arguments) => {
                            fit(arguments, &it.equation().parameters)
                        }
                        Atom::Call(_, Callee::Recursive(at), arguments) => equations
                            .get(*at)
                            .is_some_and(|it| fit(arguments, &it.parameters)),
                        Atom::Path(when, route, ..) => route.guard().is_none_or(|guard| {
                            let sum = &guard.of.sum;
                            matches!(sum.items[..], [Binder::Edge(graph, _)] if graph == *when)
                                && sum.value == Label::int(1)
                        }),
                        _ => true,
                    }
            }
            Formula::Quantified(_, binder, body) => body
                .is_well_formed_within(&[bound, std::slice::from_ref(binder)].concat(), equations),
            _ => self
                .children()
                .all(|child| child.is_well_formed_within(bound, equations)),
        }
    }
}

impl Measure {
    pub fn is_well_formed(&self) -> bool {
        let is_natural_and_closed =
            |of: &Abstraction| of.sum.negatives == Negatives::Skipped && of.parameters.is_empty();
        self.formula().is_well_formed()
            && !matches!(self, Measure::Multiset(of) if !is_natural_and_closed(of))
    }
}

fn fit(arguments: &[Argument], parameters: &[Binder]) -> bool {
    arguments.len() == parameters.len()
        && arguments
            .iter()
            .zip(parameters)
            .all(|(it, parameter)| it.fits(parameter))
}

fn is_good_closure(Closure { of, arguments }: &Closure) -> bool {
    fit(arguments, &of.parameters)
        && of.sum.items.iter().all(|binder| binder.item().is_some())
        && of.text.is_well_formed_within(&of.parameters, &[])
}

/// Of the term itself, and not of those inside it.
fn is_good(term: Term, bound: &[Binder]) -> bool {
    let binder = term
        .var()
        .and_then(|var| bound.iter().rfind(|binder| binder.var() == var));
    match (term, binder) {
        (Term::Node(Node::Var(_)), Some(Binder::Node(..)))
        | (Term::Edge(_), Some(Binder::Edge(..))) => true,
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
