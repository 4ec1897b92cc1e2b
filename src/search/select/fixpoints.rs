//! Chooses the properties for induction on inductive predicates.

use super::premises::Selector;
use super::properties::Guessing;
use crate::budgets::GENERATION_LIMIT;
use crate::calculus::Assertion;
use crate::kernel::{Attribute, Axiom, Claim, Fixpoint, Scope, State, sorts};
use crate::logic::{
    Argument, Atom, Binder, Callee, Formula, ItemKind, Label, Quantifier, Sign, Substitution, Var,
    When,
};
use crate::smt::{Function, Predicate, Variable, and};
use itertools::Itertools;
use std::sync::Arc;

impl Selector<'_, '_, '_> {
    /// Those whose symbols occur, with their positions. Several can have the same symbols.
    fn fixpoints(&self) -> Vec<(usize, Fixpoint)> {
        let all = self
            .query
            .encoding
            .symbols()
            .fixpoints
            .iter()
            .cloned()
            .enumerate();
        all.filter(|(_, it)| it.symbols.iter().any(|symbol| self.symbols.has(symbol)))
            .collect()
    }

    fn distinct_fixpoints(&self) -> Vec<(usize, Fixpoint)> {
        self.fixpoints()
            .into_iter()
            .unique_by(|(_, it)| it.symbols[0].address())
            .collect()
    }

    pub(super) fn equations(&self) -> Vec<Axiom> {
        let weight = (GENERATION_LIMIT / self.axioms.depth as u32).max(2) - 1;
        self.distinct_fixpoints()
            .into_iter()
            .map(|(fixpoint, _)| Axiom::Equations { fixpoint, weight })
            .collect()
    }

    /// Induction for what a claim says of all solutions, and to compare the solutions in two graphs.
    pub(super) fn relate_fixpoints(&mut self) {
        let (flow, mut axioms) = (self.query.encoding.flow(), Vec::new());
        for (fixpoint, equations) in self.fixpoints() {
            let goal = &self.query.encoding[self.query.goal];
            let (Claim::Holds(claim), state) = (&goal.claim, goal.state) else {
                continue;
            };
            if equations.when == When::Now && equations.state != state {
                continue;
            }
            // The parts of a lemma may hold only together.
            let whole = if let Assertion::AnyGraph(at) = flow[goal.point] {
                Some(flow.lemmas[at].formula())
            } else {
                None
            };
            for claim in [claim.clone()]
                .into_iter()
                .chain(whole.filter(|_| self.axioms.induction != Guessing::None))
            {
                let instances = self.of_claim(&claim, &equations, state).into_iter();
                axioms.extend(instances.map(|properties| Axiom::Leastness {
                    fixpoint,
                    properties,
                }));
            }
        }
        let others = self
            .distinct_fixpoints()
            .into_iter()
            .filter(|_| self.axioms.induction != Guessing::None);
        for pair in others
            .permutations(2)
            .filter(|pair| Arc::ptr_eq(&pair[0].1.equations, &pair[1].1.equations))
            .collect_vec()
        {
            let (fixpoint, other) = (pair[0].0, &pair[1].1);
            axioms.push(Axiom::Leastness {
                fixpoint,
                properties: other.symbols.clone(),
            });
            let present = ItemKind::BOTH.map(|kind| {
                [&pair[0].1, other].map(|it| {
                    self.query
                        .encoding
                        .function(it.state, Attribute::Present(kind))
                        .predicate()
                })
            });
            if present.iter().any(|[first, second]| first != second) {
                axioms.push(Axiom::Leastness {
                    fixpoint,
                    properties: other
                        .symbols
                        .iter()
                        .map(|it| where_present(it, &present))
                        .collect(),
                });
            }
        }
        axioms
            .into_iter()
            .for_each(|axiom| self.choose_axiom(axiom));
    }

    /// Each part of the claim that assumes a call gives its predicate a property. The first instance takes the first call
    /// of each part, and so on.
    fn of_claim(
        &mut self,
        claim: &Formula,
        fixpoint: &Fixpoint,
        state: State,
    ) -> Vec<Vec<Predicate>> {
        let parts = claim.parts();
        let calls = parts
            .iter()
            .map(|part| assumed_calls(part, Sign::Positive, fixpoint))
            .collect_vec();
        let instance = |turn: usize| {
            let property = |(at, equation): (usize, &crate::logic::Equation)| {
                let parameters = equation
                    .parameters
                    .iter()
                    .map(|it| it.with_var(Var::fresh("v")))
                    .collect_vec();
                let of_part = |(part, calls): (&Formula, &Vec<(usize, &Formula)>)| {
                    let (_, call) = calls.get(turn).filter(|(callee, _)| *callee == at)?;
                    Some(said_of(part, call, &parameters))
                };
                let property = Formula::and(parts.iter().zip(&calls).filter_map(of_part));
                self.query
                    .encoding
                    .property(&property, &parameters, &Scope::new(state))
                    .ok()
            };
            fixpoint
                .equations
                .iter()
                .enumerate()
                .map(property)
                .collect()
        };
        (0..calls.iter().map(Vec::len).max().unwrap_or(0))
            .filter_map(instance)
            .collect()
    }
}

/// The predicate, or that one of its arguments is not in both of two graphs.
fn where_present(predicate: &Predicate, present: &[[Predicate; 2]; 2]) -> Predicate {
    let variables = predicate
        .arguments()
        .iter()
        .copied()
        .map(Variable::fresh)
        .collect_vec();
    let arguments = variables.iter().map(|it| it.term()).collect_vec();
    let cases = arguments
        .iter()
        .cartesian_product(ItemKind::BOTH)
        .filter(|(it, kind)| it.sort() == sorts::items(*kind));
    let are_present =
        and(cases.flat_map(|(it, kind)| present[kind as usize].iter().map(|has| has.of(it))));
    Function::define(
        "property",
        &variables,
        are_present.implies(predicate.at(&arguments)),
    )
}

/// The calls of the fixpoint's predicates that stand negatively, each with its predicate's position.
fn assumed_calls<'f>(
    formula: &'f Formula,
    sign: Sign,
    fixpoint: &Fixpoint,
) -> Vec<(usize, &'f Formula)> {
    match formula {
        Formula::Atom(Atom::Call(when, Callee::Defined(callee), _)) => {
            let is_assumed = sign == Sign::Negative
                && *when == fixpoint.when
                && Arc::ptr_eq(&callee.0, &fixpoint.equations);
            Vec::from_iter(is_assumed.then_some((callee.1, formula)))
        }
        Formula::Not(inner) => assumed_calls(inner, !sign, fixpoint),
        Formula::Implies(a, b) => [
            assumed_calls(a, !sign, fixpoint),
            assumed_calls(b, sign, fixpoint),
        ]
        .concat(),
        Formula::Iff(..) => Vec::new(),
        _ => formula
            .children()
            .flat_map(|child| assumed_calls(child, sign, fixpoint))
            .collect(),
    }
}

/// What a formula says of one solution: it has, in place of the call, that the arguments equal the parameters.
fn said_of(formula: &Formula, call: &Formula, parameters: &[Binder]) -> Formula {
    fn replaced(formula: &Formula, call: &Formula, by: &Formula) -> Formula {
        if std::ptr::eq(formula, call) {
            by.clone()
        } else {
            formula.map_children(|child| replaced(child, call, by))
        }
    }
    let Formula::Atom(Atom::Call(_, _, arguments)) = call else {
        return Formula::TRUE;
    };
    let (mut binders, body) = formula.block(Quantifier::Forall);
    let (mut names, mut equations, mut ranges) = (Substitution::default(), Vec::new(), Vec::new());
    for (parameter, argument) in parameters.iter().zip(arguments) {
        // A variable of the parameter's sort simply becomes the parameter.
        let is_argument = |it: &&Binder| {
            Argument::of(it) == *argument
                && it.at(When::Now) == parameter.at(When::Now).with_var(it.var().clone())
        };
        match (
            binders.iter().position(is_argument),
            Argument::of(parameter),
            argument.clone(),
        ) {
            (Some(at), ..) => {
                let binder = binders.remove(at);
                names = names.rename(binder.var(), parameter.var());
                ranges.extend(
                    binder
                        .when()
                        .zip(parameter.item())
                        .map(|(when, item)| Atom::Present(when, item).into()),
                );
            }
            (_, Argument::Item(a), Argument::Item(b)) => equations.push(Atom::same(a, b)),
            (_, Argument::Label(a @ Label::Var(_)), Argument::Label(b)) => {
                equations.push(Atom::Equal(a, b).into())
            }
            _ => {}
        }
    }
    let body = names.apply(&replaced(body, call, &Formula::and(equations)));
    Formula::and(ranges).implies(Formula::forall(binders.into_iter().cloned(), body))
}
