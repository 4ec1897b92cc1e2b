//! Ground instances of quantifiers, so that a proof can do without Z3's own instantiation.
//!
//! A closed quantified formula gets a *name*: a new Boolean constant that stands for its truth value. Every formula
//! here is true once each name has that value, and each new Skolem constant is a counterexample if there is one. An
//! existential formula is the negation of a universal one, so only universal formulas have names.

use super::{Translated, Unfit};
use crate::smt::{Bool, Node, Operator, Quantified, Quantifier, Script, Sort, Term, Variable};
use indexmap::IndexMap;

/// A universal formula, by its position among those that have names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Universal(pub usize);

/// Each universal formula with its name.
#[derive(Default)]
pub struct Names(IndexMap<Bool, Bool>);

impl Names {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn name(&self, universal: Universal) -> &Bool {
        &self.0[universal.0]
    }

    pub fn quantified(&self, universal: Universal) -> &Quantified {
        match self.formula(universal).node() {
            Node::Quantified(quantified) => quantified,
            _ => unreachable!("only quantified formulas have names"),
        }
    }

    fn formula(&self, universal: Universal) -> &Bool {
        self.0
            .get_index(universal.0)
            .expect("the formula has a name")
            .0
    }

    /// The same formula, with a name in place of each outermost quantifier.
    pub(super) fn abstracted(&mut self, formula: &Bool) -> Translated<Bool> {
        // A name would hide a free variable, for which no script can be printed.
        Script::new([formula], &|_| None).map_err(|_| Unfit::IllFormed)?;
        Ok(self.with_names(&formula.any()).bool())
    }

    /// What holds of all values holds of these.
    pub(super) fn instance(&mut self, universal: Universal, values: &[Term]) -> Translated<Bool> {
        let sorts = self
            .quantified(universal)
            .variables
            .iter()
            .map(|variable| variable.sort);
        // A macro with a quantifier would be written out, and nothing here would see a free variable in it.
        let is_plain = |value: &Term| value.is_ground() && !value.has_quantifiers();
        if !values.iter().map(Term::sort).eq(sorts) || !values.iter().all(is_plain) {
            return Err(Unfit::IllFormed);
        }
        let body = self.body_at(universal, values);
        Ok(self.name(universal).implies(body))
    }

    /// What does not hold of all values has a counterexample. Gives the Skolem constants for it too.
    pub(super) fn counterexample(&mut self, universal: Universal) -> (Bool, Vec<Term>) {
        let variables = &self.quantified(universal).variables;
        let constants: Vec<Term> = variables
            .iter()
            .map(|variable| Term::constant("some", variable.sort))
            .collect();
        let body = self.body_at(universal, &constants);
        (body.implies(self.name(universal).clone()), constants)
    }

    /// The formula itself, for Z3 to instantiate.
    pub(super) fn meaning(&self, universal: Universal) -> Bool {
        self.name(universal)
            .implies(self.formula(universal).clone())
    }

    fn body_at(&mut self, universal: Universal, values: &[Term]) -> Bool {
        let Quantified {
            variables, body, ..
        } = self.quantified(universal);
        let body = body.substituted(&bindings(variables, values));
        self.with_names(&body.any()).bool()
    }

    /// The term is closed, and so is each part of it that is outside all quantifiers.
    fn with_names(&mut self, term: &Term) -> Term {
        match term.node() {
            _ if !term.has_quantifiers() => term.clone(),
            Node::Quantified(quantified) => self.literal(quantified).any(),
            Node::Apply(Operator::Function(function), arguments)
                if let Some((parameters, body)) = function.definition()
                    && body.has_quantifiers() =>
            {
                self.with_names(&body.substituted(&bindings(parameters, arguments)))
            }
            _ => term.map_arguments(|argument| self.with_names(argument)),
        }
    }

    /// A name or its negation, which has the truth value of the formula.
    fn literal(&mut self, quantified: &Quantified) -> Bool {
        if quantified.quantifier == Quantifier::Exists {
            let denial = Quantified {
                quantifier: Quantifier::Forall,
                body: !quantified.body.clone(),
                ..quantified.clone()
            };
            return !self.literal(&denial);
        }
        let name = self.0.entry(quantified.clone().into());
        name.or_insert_with(|| Term::constant("all", Sort::Bool).bool())
            .clone()
    }
}

fn bindings(variables: &[Variable], values: &[Term]) -> Vec<(Variable, Term)> {
    variables
        .iter()
        .copied()
        .zip(values.iter().cloned())
        .collect()
}
