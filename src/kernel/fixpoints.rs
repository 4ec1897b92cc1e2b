//! Inductive predicates. Each is an uninterpreted predicate that stands for the least solution of its equation, and is
//! false of the strings that GP 2 lacks.

use super::{Polarity, Scope, State, Translated, Translator};
use crate::logic::{Binder, Equations, Inductive, When};
use crate::smt::{Bool, Function, Predicate, Sort, Term, Triggers, Variable, and, forall_with, or};
use std::sync::Arc;

/// Some equations in one graph.
#[derive(Clone)]
pub struct Fixpoint {
    pub equations: Arc<Equations>,
    pub when: When,
    pub state: State,
    /// The graph that `old` reads in the equations.
    old: State,
    pub symbols: Vec<Predicate>,
    /// The right sides, with the symbols of the first fixpoint of these equations for the recursive calls.
    operator: Vec<Predicate>,
    /// For each equation, variables for its parameters, the closure rule, and inversion.
    rules: Vec<(Vec<Variable>, [Bool; 2])>,
}

fn variables(symbol: &Predicate) -> (Vec<Variable>, Vec<Term>) {
    symbol
        .arguments()
        .iter()
        .copied()
        .map(Variable::fresh)
        .map(|it| (it, it.term()))
        .unzip()
}

impl Fixpoint {
    /// The predicates solve their equations. `weight` limits how often Z3 unfolds them.
    pub(super) fn unfolding(&self, weight: u32) -> Bool {
        and(self
            .symbols
            .iter()
            .zip(&self.rules)
            .flat_map(|(symbol, (variables, rules))| {
                let call = symbol
                    .any()
                    .at(&Vec::from_iter(variables.iter().map(|it| it.term())));
                rules.clone().map(|rule| {
                    forall_with(
                        variables,
                        rule,
                        Triggers {
                            patterns: vec![vec![call.clone()]],
                            weight: Some(weight),
                        },
                    )
                })
            }))
    }
}

impl Translator {
    /// Equations that are the same in two graphs have the same least solution, and so get the same symbols.
    pub(super) fn inductive(
        &mut self,
        Inductive(equations, at): &Inductive,
        when: When,
        scope: &Scope,
    ) -> Translated<Predicate> {
        let old = scope.old;
        let state = if when == When::Old { old } else { scope.state };
        let others: Vec<Fixpoint> = self
            .fixpoints
            .iter()
            .filter(|it| Arc::ptr_eq(&it.equations, equations))
            .cloned()
            .collect();
        if let Some(known) = others
            .iter()
            .find(|it| (it.when, it.state, it.old) == (when, state, old))
        {
            return Ok(known.symbols[*at].clone());
        }
        let sorts = equations
            .iter()
            .map(|it| Vec::from_iter(it.parameters.iter().map(|it| self.sort_of(it))));
        let symbols = sorts
            .map(|sorts| Function::fresh("inductive", &sorts, Sort::Bool).predicate())
            .collect();
        let mut new = Fixpoint {
            equations: equations.clone(),
            when,
            state,
            old,
            symbols,
            operator: Vec::new(),
            rules: Vec::new(),
        };
        new.operator = self.right_sides(&new, &others.first().unwrap_or(&new).symbols)?;
        if let Some(same) = others.into_iter().find(|it| it.operator == new.operator) {
            new = Fixpoint {
                when,
                state,
                old,
                ..same
            };
        }
        for at in new.rules.len()..equations.len() {
            let (variables, arguments) = variables(&new.symbols[at]);
            let mut side = |polarity| {
                self.right_side(&new, at, (&variables, &arguments), &new.symbols, polarity)
            };
            let holds = new.symbols[at].at(&arguments);
            let rules = [
                side(Polarity::Negative)?.implies(holds.clone()),
                holds.implies(side(Polarity::Positive)?),
            ];
            new.rules.push((variables, rules));
        }
        self.fixpoints.push(new);
        Ok(self.fixpoints[self.fixpoints.len() - 1].symbols[*at].clone())
    }

    pub(super) fn right_sides(
        &mut self,
        of: &Fixpoint,
        recursion: &[Predicate],
    ) -> Translated<Vec<Predicate>> {
        let side = |(at, symbol)| {
            let (variables, arguments) = variables(symbol);
            let meets =
                self.right_side(of, at, (&variables, &arguments), recursion, Polarity::Both)?;
            Ok(Function::define("meets", &variables, meets))
        };
        of.symbols.iter().enumerate().map(side).collect()
    }

    /// That the arguments, which have these variables, are values of GP 2 and meet the right side of one equation.
    fn right_side(
        &mut self,
        of: &Fixpoint,
        at: usize,
        (bound, arguments): (&[Variable], &[Term]),
        recursion: &[Predicate],
        polarity: Polarity,
    ) -> Translated<Bool> {
        let (mut scope, mut parts) = (
            Scope::within(of.old, of.state, bound, &of.equations, recursion),
            Vec::new(),
        );
        for (parameter, argument) in of.equations[at].parameters.iter().zip(arguments) {
            scope.name(parameter, argument.clone());
            if let Binder::Label(var) = parameter {
                parts.push(self.labels.range(var.1, argument, polarity)?);
            }
        }
        parts.push(self.formula(of.equations[at].body(of.when), polarity, &scope)?);
        Ok(and(parts))
    }

    /// Each predicate implies its property, unless a right side leads from calls that have theirs to one that does not.
    pub(super) fn induction(&mut self, of: &Fixpoint, properties: &[Predicate]) -> Option<Bool> {
        let (mut hypotheses, mut conclusions, mut steps) = (Vec::new(), Vec::new(), Vec::new());
        for (at, symbol) in of.symbols.iter().enumerate() {
            let (variables, arguments) = variables(symbol);
            let (holds, has) = (symbol.at(&arguments), properties.get(at)?.at(&arguments));
            hypotheses.push(Function::define(
                "hypothesis",
                &variables,
                and([holds.clone(), has.clone()]),
            ));
            conclusions.push(forall_with(
                &variables,
                holds.implies(has),
                Triggers::on([holds.any()]),
            ));
        }
        for (at, property) in properties.iter().enumerate().take(of.symbols.len()) {
            let arguments: Vec<Term> = property
                .arguments()
                .iter()
                .map(|sort| self.witness("case", *sort))
                .collect();
            let meets = self
                .right_side(of, at, (&[], &arguments), &hypotheses, Polarity::Positive)
                .ok()?;
            steps.push(and([meets, !property.at(&arguments)]));
        }
        Some(or([or(steps), and(conclusions)]))
    }
}
