//! Quantifiers over sets.
//!
//! A set that is said to exist is a Skolem predicate. Otherwise the quantifier is replaced by a new symbol for its
//! truth value, of which the solver learns only by instances. The variables bound around it also range over items that
//! the graph lacks, and over strings that GP 2 lacks. There the symbol is true if some set meets the body as translated.

use super::{Binding, Polarity, Scope, Source, Translator};
use crate::kernel::{Translated, sorts};
use crate::logic::{Formula, SetVar, When};
use crate::smt::{Bool, Function, Predicate, Sort, Term, Variable, forall};

/// A set, as a predicate that lacks only its last argument.
#[derive(Clone, PartialEq)]
pub struct Member {
    pub predicate: Predicate,
    pub arguments: Vec<Term>,
}

impl Member {
    pub fn of(&self, item: &Term) -> Bool {
        self.predicate.at(self.arguments.iter().chain([item]))
    }
}

/// `symbol`, at the bound variables of the scope, stands for `exists set (body)`.
#[derive(Clone)]
pub struct SetQuantifier {
    pub symbol: Predicate,
    pub when: When,
    pub set: SetVar,
    pub body: Formula,
    pub scope: Scope,
}

#[derive(Default)]
pub struct Sets {
    /// The Skolem predicates.
    pub witnesses: Vec<Predicate>,
    pub quantifiers: Vec<SetQuantifier>,
}

impl Translator {
    /// `exists set (body)`
    pub(super) fn some_set(
        &mut self,
        when: When,
        set: &SetVar,
        body: &Formula,
        polarity: Polarity,
        scope: &Scope,
    ) -> Translated<Bool> {
        let arguments: Vec<Term> = scope.bound.iter().map(|variable| variable.term()).collect();
        let sorts: Vec<Sort> = arguments.iter().map(Term::sort).collect();
        if polarity == Polarity::Positive {
            let predicate = Function::fresh(
                "member",
                &[&sorts[..], &[sorts::items(set.1)]].concat(),
                Sort::Bool,
            )
            .predicate();
            self.sets.witnesses.push(predicate.clone());
            let scope = self.bind_set(
                when,
                set,
                Member {
                    predicate,
                    arguments,
                },
                scope,
            );
            return self.formula(body, polarity, &scope);
        }
        let symbol = Function::fresh("some_set", &sorts, Sort::Bool).predicate();
        if polarity == Polarity::Both {
            // If some set meets the body, a Skolem predicate does.
            let witnessed = self.some_set(when, set, body, Polarity::Positive, scope)?;
            self.add(
                forall(&scope.bound, symbol.at(&arguments).implies(witnessed)),
                Source::Definition(symbol.any()),
            );
        }
        let (set, body, scope) = (set.clone(), body.clone(), scope.clone());
        self.sets.quantifiers.push(SetQuantifier {
            symbol: symbol.clone(),
            when,
            set,
            body,
            scope,
        });
        Ok(symbol.at(&arguments))
    }

    /// If this set meets the body, some set does. Any predicate defines a set, for all values of the variables.
    pub(in crate::kernel) fn instantiate_set(
        &mut self,
        quantifier: usize,
        variables: &[Variable],
        member: Member,
    ) -> Translated<usize> {
        let SetQuantifier {
            symbol,
            when,
            set,
            body,
            scope,
        } = self.sets.quantifiers[quantifier].clone();
        let some_set = symbol.at(&Vec::from_iter(
            scope.bound.iter().map(|variable| variable.term()),
        ));
        let mut scope = self.bind_set(when, &set, member, &scope);
        scope.bound.extend(variables);
        let meets = self.formula(&body, Polarity::Negative, &scope)?;
        Ok(self.add(
            forall(&scope.bound, meets.implies(some_set)),
            Source::Instance,
        ))
    }

    fn bind_set(&mut self, when: When, set: &SetVar, member: Member, scope: &Scope) -> Scope {
        let mut scope = scope.clone();
        scope.bindings.push((
            set.0.clone(),
            Binding::Set(member, self.graphs.has(scope.graph(when), set.1)),
        ));
        scope
    }
}
