//! Random predicates and their calls, measures, and properties for induction.

use super::Generator;
use super::expressions::Names;
use super::formulas::{Scope, Sort};
use crate::logic::{ItemKind, When};
use itertools::Itertools;

#[derive(Clone)]
pub struct Signature {
    pub name: String,
    pub parameters: Vec<(String, Sort)>,
}

impl Signature {
    pub fn declarations(&self) -> String {
        self.parameters
            .iter()
            .map(|(name, sort)| format!("{name}: {sort}"))
            .join("; ")
    }
}

/// A call of a predicate, and what the manual says that it means, in a formula without that predicate.
pub struct Call {
    /// The `predicate` clause.
    pub definition: String,
    /// The variables that the other two may mention, as they are declared.
    pub variables: String,
    pub call: String,
    pub meaning: String,
}

impl Generator {
    /// A `predicate` clause. The formulas that are generated afterwards may call it.
    pub fn predicate(&mut self) -> String {
        let count = self.pick(&[0, 1, 1, 1, 2, 2, 3]);
        self.define(count).0
    }

    /// The clause that defines a predicate with so many parameters, and its body.
    fn define(&mut self, count: usize) -> (String, String) {
        let mut scope = Scope {
            old: self.features.old,
            ..Scope::default()
        };
        let mut parameter = |this: &mut Self| {
            let sort = match this.rng.usize(..10) {
                0..2 => this.label_sort(),
                2..5 if this.features.sets => this.set_sort(&scope),
                _ => this.item_sort(&scope),
            };
            (this.bind(&mut scope, sort), sort)
        };
        let parameters = (0..count).map(|_| parameter(self)).collect_vec();
        scope.old &= self.chance(50);
        let (name, body) = (self.name("p"), self.compound(&scope, 1));
        let signature = Signature { name, parameters };
        let clause = format!(
            "predicate {} = {body}",
            self.with_arguments(&signature.name, &signature.declarations())
        );
        self.predicates.push(signature);
        (clause, body)
    }

    fn with_arguments(&mut self, name: &str, arguments: &str) -> String {
        if arguments.is_empty() && self.chance(70) {
            name.into()
        } else {
            format!("{name}({arguments})")
        }
    }

    /// A term for a parameter. It may be undefined, of another label type, or new where the parameter is `old`.
    pub(super) fn argument(&mut self, scope: &Scope, sort: Sort) -> Option<String> {
        let names = self.names(scope);
        match sort {
            Sort::Item(_, ItemKind::Node) => self.rng.choice(names.nodes),
            Sort::Item(_, ItemKind::Edge) => self.rng.choice(&scope.edges).cloned(),
            Sort::Set(_, kind) => {
                let fitting = scope.sets.iter().filter(|set| set.1 == kind).collect_vec();
                self.rng.choice(fitting).map(|set| set.0.clone())
            }
            Sort::Label(_) => Some(self.term(scope, &names, 1)),
        }
    }

    /// A call of one of the predicates so far, if the scope has arguments for it.
    pub(super) fn call(&mut self, scope: &Scope) -> Option<String> {
        let Signature { name, parameters } = self.rng.choice(&self.predicates)?.clone();
        let arguments: Option<Vec<_>> = parameters
            .iter()
            .map(|(_, sort)| self.argument(scope, *sort))
            .collect();
        Some(self.with_arguments(&name, &arguments?.join(", ")))
    }

    /// A call with one argument. It holds if some value of the parameter's sort equals the argument and meets the body.
    pub fn call_with_meaning(&mut self) -> Call {
        let (definition, body) = self.define(1);
        let Signature { name, parameters } = self.predicates.pop().expect("one was just defined");
        let (parameter, sort) = &parameters[0];
        let (variables, argument) = self.retry(|this| {
            let mut scope = Scope {
                old: true,
                ..Scope::default()
            };
            let mut variables = this.item_binder(&mut scope);
            if let Sort::Set(..) = sort {
                let sort = this.set_sort(&scope);
                variables += &format!("; {}: {sort}", this.bind(&mut scope, sort));
            }
            Some((variables, this.argument(&scope, *sort)?))
        });
        let in_old = self.chance(25);
        let around = |text: &str| {
            if in_old {
                format!("old({text})")
            } else {
                text.to_string()
            }
        };
        let (ranges, equal) = match *sort {
            Sort::Item(when, kind) => (
                [when, When::Old].map(|when| Sort::Item(when, kind)),
                format!("{parameter} = {}", around(&argument)),
            ),
            Sort::Set(when, kind) => {
                let agree = |when| {
                    format!(
                        "forall m: {} (m in {parameter} iff m in {argument})",
                        Sort::Item(when, kind)
                    )
                };
                (
                    [when, When::Old].map(|when| Sort::Set(when, kind)),
                    [When::Now, When::Old].map(agree).join(" and "),
                )
            }
            Sort::Label(_) => ([*sort; 2], format!("{parameter} = {}", around(&argument))),
        };
        let body = around(&body);
        let mut cases = ranges
            .iter()
            .dedup()
            .map(|sort| format!("exists {parameter}: {sort} ({equal} and {body})"));
        Call {
            definition,
            variables,
            call: around(&format!("{name}({argument})")),
            meaning: cases.join(" or "),
        }
    }

    /// One part of a `decreases` clause.
    pub fn measure(&mut self) -> String {
        let (count, scope) = (
            self.pick(&[1, 1, 1, 1, 2]),
            Scope {
                is_of_measure: true,
                ..Scope::default()
            },
        );
        let sum = (0..count).map(|_| self.summand(&scope)).join(" + ");
        match () {
            _ if count == 1 && sum.starts_with("sum ") && self.chance(50) => {
                sum.replacen("sum", "multiset", 1)
            }
            _ if self.features.steps && self.chance(20) => format!("{sum} + 3 - steps"),
            _ if self.features.totals && self.chance(20) => format!("4 - {sum}"),
            _ => sum,
        }
    }

    /// A `count` or a `sum`, perhaps with a factor.
    pub(super) fn summand(&mut self, outer: &Scope) -> String {
        let mut scope = outer.clone();
        let mut binders = (0..self.pick(&[1, 1, 1, 1, 2]))
            .map(|_| self.item_binder(&mut scope))
            .collect_vec();
        let mut guard = Vec::new();
        scope.old = self.features.old && self.chance(30) && (outer.old || outer.is_of_measure);
        if self.chance(15) {
            let (equation, variables) = self.equation(&scope);
            binders.extend((!variables.is_empty()).then(|| Names::declarations(&variables)));
            guard.push(equation);
            scope.labels.extend(variables);
        }
        let is_sum = (self.features.integers || self.features.untyped) && self.chance(30);
        if self.chance(if is_sum { 30 } else { 75 }) {
            guard.push(if self.chance(15) {
                self.compound(&scope, 1)
            } else {
                self.literal(&scope)
            });
        }
        let factor = if self.chance(15) {
            format!("{} * ", self.rng.usize(..4))
        } else {
            String::new()
        };
        let (binders, guard) = (binders.join("; "), guard.join(" and "));
        if !is_sum {
            return format!(
                "{factor}count {binders} ({})",
                if guard.is_empty() { "true" } else { &guard }
            );
        }
        let names = self.names(&scope);
        let value = if self.features.untyped {
            self.term(&scope, &names, 1)
        } else {
            self.integer(&names, 1)
        };
        format!(
            "{factor}sum {binders} ({value}{}{guard})",
            if guard.is_empty() { "" } else { " where " }
        )
    }

    /// An `induct` clause. It claims nothing, so it fits any program.
    pub(super) fn property(&mut self) -> String {
        let mut scope = Scope {
            old: self.features.old,
            ..Scope::default()
        };
        let node = self.bind(&mut scope, Sort::Item(When::Now, ItemKind::Node));
        let fixed = match self.rng.usize(..10) {
            0..3 => Some(self.item_sort(&scope)),
            3 => Some(self.label_sort()),
            4 if self.features.sets => Some(self.set_sort(&scope)),
            _ => None,
        };
        let fixed = fixed.map(|sort| format!("; {}: {sort}", self.bind(&mut scope, sort)));
        format!(
            "induct {node}: node{} ({})",
            fixed.unwrap_or_default(),
            self.compound(&scope, 1)
        )
    }
}
