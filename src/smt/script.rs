//! Collects declarations and assertions into an SMT-LIB script.

use super::expr::{Expr, Parameter, Sort, exists, parameters, sx};
use crate::calculus::Site;
use itertools::Itertools;
use std::collections::HashMap;
use std::fmt::Write;

/// The axiom that some values of the constants make the exception true, or else the conclusion holds. There are too
/// many to assert, so the solver gets the conclusions of those whose exceptions it can rule out.
#[derive(PartialEq, Eq)]
pub struct Offer {
    pub constants: Vec<Parameter>,
    pub exception: Expr,
    pub conclusion: Expr,
}

/// Names say what a thing is for and never come from the user's text, so renaming changes no question.
#[derive(Default)]
pub struct Writer {
    declarations: String,
    assertions: Vec<Expr>,
    offers: Vec<Offer>,
    definitions: HashMap<(String, Expr), Expr>,
    names: usize,
    bytes: usize,
}

impl Writer {
    pub fn name(&mut self, stem: &str) -> Expr {
        self.names += 1;
        sx!("{stem}!{}", self.names)
    }

    /// Counts text that is not in the script yet, so that a term which explodes is noticed in time.
    pub fn charge(&mut self, bytes: usize) {
        self.bytes += bytes;
    }

    pub fn size(&self) -> usize {
        self.bytes + self.declarations.len()
    }

    pub fn function(&mut self, stem: &str, arguments: &[Sort], result: Sort) -> Expr {
        let name = self.name(stem);
        let _ =
            writeln!(self.declarations, "(declare-fun {name} ({}) {result})", arguments.iter().format(" "));
        name
    }

    pub fn constant(&mut self, stem: &str, sort: Sort) -> Expr {
        self.function(stem, &[], sort)
    }

    /// A macro. The same definition gets the same name, which tells later code that two functions are one.
    pub fn define(&mut self, stem: &str, variables: &[Parameter], result: Sort, body: Expr) -> Expr {
        let key = (parameters(variables), body);
        if let Some(name) = self.definitions.get(&key) {
            return name.clone();
        }
        let name = self.name(stem);
        let _ = writeln!(self.declarations, "(define-fun {name} ({}) {result} {})", key.0, key.1);
        self.definitions.insert(key, name.clone());
        name
    }

    pub fn assert(&mut self, fact: Expr) {
        if fact.constant() != Some(true) {
            self.assertions.push(fact);
        }
    }

    pub fn offer(&mut self, offer: Offer) {
        self.offers.push(offer);
    }

    pub fn finish(self, preamble: String, goals: Vec<Expr>) -> Script {
        let mut text = preamble + &self.declarations;
        for fact in self.assertions.iter().chain(&goals) {
            let _ = writeln!(text, "(assert {fact})");
        }
        let (premises, goals, offers) = (self.assertions.len(), goals.len(), self.offers);
        Script {
            text,
            premises,
            goals,
            offers,
            facts: Vec::new(),
            exact: true,
            alternates: false,
            sequences: true,
        }
    }
}

#[derive(PartialEq, Eq)]
pub struct Script {
    /// The assertions that always hold, then the negation of each claim.
    pub(super) text: String,
    pub(super) premises: usize,
    pub(super) goals: usize,
    pub(super) offers: Vec<Offer>,
    /// The switch of each fact whose use is tracked.
    pub(super) facts: Vec<(Expr, (Site, usize))>,
    /// No axiom was left out, so stronger ones will not turn `sat` into `unsat`.
    pub(super) exact: bool,
    /// It says that for every item there is another, so the search for a model may never end.
    pub(super) alternates: bool,
    /// It uses the solver's strings or sequences.
    pub(super) sequences: bool,
}

impl Script {
    /// The script for any solver, if it has one claim, with these of its offers. `unsat` means that the claim is valid.
    pub fn stand_alone(&self, offers: &[usize]) -> String {
        let axiom = |offer: &Offer| {
            format!(
                "(assert (or {} {}))\n",
                exists(&offer.constants, offer.exception.clone()),
                offer.conclusion
            )
        };
        let axioms = offers.iter().map(|at| axiom(&self.offers[*at]));
        format!("(set-logic ALL)\n{}{}(check-sat)\n", self.text, axioms.format(""))
    }

    /// Whether Z3 is likely to settle it either way.
    pub fn is_easy(&self) -> bool {
        self.exact && !self.alternates
    }

    pub fn is_exact(&self) -> bool {
        self.exact
    }
}
