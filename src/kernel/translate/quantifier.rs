//! Quantifiers. The solver's sorts are never empty and hold more than one graph, so each node and edge variable is
//! guarded by its presence.

use super::matching::{Unsolved, sides};
use super::{Binding, Polarity, Scope, Translator};
use crate::kernel::labels::Value;
use crate::kernel::{State, Translated, Unfit, sorts};
use crate::logic::{Binder, Formula, LabelVar, Quantifier, Sign, Signed};
use crate::smt::{Bool, Sort, Term, and, exists, or};

/// Whether an existential quantifier here can be replaced by a constant for its witness.
fn skolemises(polarity: Polarity, scope: &Scope) -> bool {
    polarity == Polarity::Positive && scope.bound.is_empty()
}

impl Translator {
    /// `forall` is `not exists not`.
    pub(super) fn quantified(
        &mut self,
        formula: &Formula,
        (quantifier, first, inner): (Quantifier, &Binder, &Formula),
        polarity: Polarity,
        scope: &Scope,
    ) -> Translated<Bool> {
        let sign = quantifier.existential_sign();
        let polarity = polarity.under(sign);
        let some = if let Binder::Set(when, set) = first {
            self.some_set(*when, set, &sign.apply(inner.clone()), polarity, scope)?
        } else {
            let (binders, body) = leading(formula, quantifier, |binder| {
                !matches!(binder, Binder::Set(..))
            });
            self.some(
                &binders,
                &body.conjuncts_as(sign),
                polarity,
                &mut scope.clone(),
            )?
        };
        Ok(sign.apply(some))
    }

    /// That a closed formula is false of a graph: one of its conjuncts is. A counterexample breaks just one conjunct
    /// of one goal, so all of them can share the Skolem constants for their leading variables.
    pub(in crate::kernel) fn denial(
        &mut self,
        formula: &Formula,
        state: State,
    ) -> Translated<Bool> {
        let mut cases = Vec::new();
        for (sign, conjunct) in formula.conjuncts() {
            let universal = if sign == Sign::Positive {
                Quantifier::Forall
            } else {
                Quantifier::Exists
            };
            let (binders, body) = leading(conjunct, universal, |binder| binder.item().is_some());
            let (mut scope, mut unused, mut case) =
                (Scope::new(state), self.culprits.clone(), Vec::new());
            for binder in binders {
                let sort = sorts::items(binder.item().expect("it was chosen so").kind());
                let culprit = unused
                    .iter()
                    .position(|it| it.sort() == sort)
                    .map(|at| unused.remove(at));
                let culprit = culprit.unwrap_or_else(|| {
                    let new = self.witness("bad", sort);
                    self.culprits.push(new.clone());
                    new
                });
                case.push(self.bind_item(binder, culprit, &mut scope));
            }
            case.push(self.some(
                &[],
                &body.conjuncts_as(!sign),
                Polarity::Positive,
                &mut scope,
            )?);
            cases.push(and(case));
        }
        Ok(or(cases))
    }

    /// `exists binders (conjuncts)`. If it is skolemised, the scope has the witnesses afterwards.
    pub(in crate::kernel) fn some(
        &mut self,
        binders: &[&Binder],
        conjuncts: &[Signed],
        polarity: Polarity,
        scope: &mut Scope,
    ) -> Translated<Bool> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Unfit::TooLarge)?;
        let labels = binders.iter().filter_map(|binder| {
            if let Binder::Label(var) = binder {
                Some(var)
            } else {
                None
            }
        });
        let (labels, skolemised) = (Vec::from_iter(labels), skolemises(polarity, scope));
        if !skolemised && let Some(cases) = expose_equation(binders, &labels, conjuncts) {
            let cases = cases
                .iter()
                .map(|(binders, body)| self.some(binders, body, polarity, &mut scope.clone()));
            return Ok(or(cases.collect::<Translated<Vec<_>>>()?));
        }
        let (depth, mut parts) = (scope.bound.len(), Vec::new());
        for (binder, item) in binders
            .iter()
            .filter_map(|binder| Some((binder, binder.item()?)))
        {
            let term = self.variable(sorts::items(item.kind()), polarity, scope);
            parts.push(self.bind_item(binder, term, scope));
        }
        parts.push(self.some_labels(&labels, conjuncts, polarity, scope)?);
        self.scopes.extend(skolemised.then(|| scope.clone()));
        Ok(exists(&scope.bound.split_off(depth), and(parts)))
    }

    /// A Skolem constant where that is possible, and else a bound variable.
    fn variable(&mut self, sort: Sort, polarity: Polarity, scope: &mut Scope) -> Term {
        if skolemises(polarity, scope) {
            self.witness("the", sort)
        } else {
            scope.bind_variable(sort)
        }
    }

    /// Lets a node or edge variable stand for a term. The caller has to put the returned guard beside each use.
    pub(in crate::kernel) fn bind_item(
        &mut self,
        binder: &Binder,
        term: Term,
        scope: &mut Scope,
    ) -> Bool {
        let (when, item) = binder
            .when()
            .zip(binder.item())
            .expect("only items are bound to terms");
        let has = self.graphs.has(scope.graph(when), item.kind());
        let guard = has.of(&term);
        scope
            .bindings
            .push((binder.var().clone(), Binding::Item(term, Some(has))));
        guard
    }

    /// `exists labels (conjuncts)`. Only variables that no equation determines are left to the solver.
    pub(in crate::kernel) fn some_labels(
        &mut self,
        labels: &[&LabelVar],
        conjuncts: &[Signed],
        polarity: Polarity,
        scope: &mut Scope,
    ) -> Translated<Bool> {
        let (depth, mut rest) = (scope.bound.len(), conjuncts.to_vec());
        let mut unsolved = Unsolved {
            variables: labels.to_vec(),
            equations: Vec::new(),
            tests: Vec::new(),
        };
        loop {
            self.solve_equations(&mut unsolved, &mut rest, scope)?;
            self.solve_for_multiples(&mut unsolved, &mut rest, scope)?;
            let Some(var) = unsolved.variables.pop() else {
                break;
            };
            let term = self.variable(self.labels.sorts.of(var.1), polarity, scope);
            unsolved
                .tests
                .push(self.labels.range(var.1, &term, polarity)?);
            scope
                .bindings
                .push((var.0.clone(), Binding::Label(Value::new(var.1, term))));
        }
        let mut parts = unsolved.tests;
        for (value, expected) in unsolved.equations {
            let expected = self.label(&expected, scope, &mut parts)?;
            parts.push(self.labels.equal(value, expected)?);
        }
        for (sign, conjunct) in rest {
            parts.push(sign.apply(self.formula(conjunct, polarity.under(sign), scope)?));
        }
        Ok(exists(&scope.bound.split_off(depth), and(parts)))
    }
}

/// `exists binders (conjuncts)`
type Existential<'a> = (Vec<&'a Binder>, Vec<Signed<'a>>);

/// If the equation for a label variable hides in a disjunction or in an inner `exists`, gives an equivalent
/// disjunction in which it is nearer the top: ∃x (A ∧ (B ∨ C)) is ∃x (A ∧ B) ∨ ∃x (A ∧ C), and ∃x (A ∧ ∃y B) is
/// ∃x, y (A ∧ B) if y is new to A.
fn expose_equation<'a>(
    binders: &[&'a Binder],
    labels: &[&LabelVar],
    conjuncts: &[Signed<'a>],
) -> Option<Vec<Existential<'a>>> {
    let fixes =
        |formula: &Formula, var: &LabelVar| sides(formula).any(|(_, pattern)| pattern.fixes(var));
    let is_equation = |(sign, it): &Signed, var| *sign == Sign::Positive && fixes(it, var);
    let open = labels
        .iter()
        .find(|var| !conjuncts.iter().any(|it| is_equation(it, var)))?;
    let mut hiding = conjuncts
        .iter()
        .enumerate()
        .filter(|(_, (_, it))| it.any(&mut |part| fixes(part, open)));
    hiding.find_map(|(at, &(sign, conjunct))| {
        let with =
            |parts: Vec<Signed<'a>>| [&conjuncts[..at], &conjuncts[at + 1..], &parts].concat();
        let negated_cases = conjunct.conjuncts_as(!sign);
        if negated_cases.len() > 1 {
            let case =
                |(sign, case): Signed<'a>| (binders.to_vec(), with(case.conjuncts_as(!sign)));
            return Some(negated_cases.into_iter().map(case).collect());
        }
        let existential = if sign == Sign::Positive {
            Quantifier::Exists
        } else {
            Quantifier::Forall
        };
        let (inner, body) = leading(conjunct, existential, |binder| {
            !matches!(binder, Binder::Set(..))
        });
        let clashes = |binder: &&Binder| {
            binders.iter().any(|outer| outer.var() == binder.var())
                || conjuncts
                    .iter()
                    .any(|(_, other)| other.mentions(binder.var()))
        };
        (!inner.is_empty() && !inner.iter().any(clashes))
            .then(|| vec![([binders, &inner].concat(), with(body.conjuncts_as(sign)))])
    })
}

/// The leading variables of a quantifier as far as they pass the test, and what follows them.
fn leading(
    formula: &Formula,
    quantifier: Quantifier,
    test: fn(&Binder) -> bool,
) -> (Vec<&Binder>, &Formula) {
    let binders: Vec<&Binder> = formula
        .block(quantifier)
        .0
        .into_iter()
        .take_while(|binder| test(binder))
        .collect();
    let body = binders.iter().fold(formula, |formula, _| {
        formula.children().next().unwrap_or(formula)
    });
    (binders, body)
}
