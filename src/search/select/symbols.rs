//! Which function symbols some terms speak of.

use crate::smt::{Function, Node, Operator, Term};
use rustc_hash::FxHashSet;

/// A set of symbols, which also has those that its macros use. The symbols must outlive it.
#[derive(Default)]
pub struct Symbols(FxHashSet<usize>);

impl Symbols {
    pub fn add<S>(&mut self, term: &Term<S>) {
        match term.node() {
            Node::Apply(operator, arguments) => {
                if let Operator::Function(function) = operator {
                    self.add_function(function);
                }
                arguments.iter().for_each(|argument| self.add(argument));
            }
            Node::Quantified(quantified) => self.add(&quantified.body),
            _ => {}
        }
    }

    pub fn add_function<S>(&mut self, function: &Function<S>) {
        if self.0.insert(function.address())
            && let Some((_, body)) = function.definition()
        {
            self.add(body);
        }
    }

    pub fn has<S>(&self, function: &Function<S>) -> bool {
        self.0.contains(&function.address())
    }

    pub fn has_constant<S>(&self, constant: &Term<S>) -> bool {
        matches!(constant.node(), Node::Apply(Operator::Function(function), _) if self.has(function))
    }
}

/// The arguments of each application of a function in a term, outside its macros.
pub fn applications<S>(term: &Term<S>, function: &Function, found: &mut Vec<Vec<Term>>) {
    match term.node() {
        Node::Apply(operator, arguments) => {
            if matches!(operator, Operator::Function(it) if it.address() == function.address()) {
                found.push(arguments.clone());
            }
            arguments
                .iter()
                .for_each(|argument| applications(argument, function, found));
        }
        Node::Quantified(quantified) => applications(&quantified.body, function, found),
        _ => {}
    }
}
