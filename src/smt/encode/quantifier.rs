//! Translates quantifiers. A solver's sorts are never empty and hold more than the graph, so each node and edge
//! variable is guarded by its presence.

use super::universe::item_sort;
use super::{Attribute, Binding, Encoder, Polarity, Scope};
use crate::logic::{Binder, Formula, LabelVar, Quantifier, Signed};
use crate::smt::expr::{Expr, Parameter, Sort, and, exists, or, sx};
use crate::smt::label::Value;
use itertools::Itertools;

/// In a finite universe a quantifier is written out, unless that takes more copies than this.
const MOST_COPIES: usize = 300;

impl Encoder {
    /// `forall` is `not exists not`.
    pub(super) fn quantified(&mut self, formula: &Formula, polarity: Polarity, scope: &Scope) -> Expr {
        let Formula::Quantified(quantifier, first, inner) = formula else {
            unreachable!("the caller saw a quantifier")
        };
        let sign = *quantifier == Quantifier::Exists;
        let polarity = polarity.flipped(!sign);
        let some = if let Binder::Set(when, set) = first {
            self.some_set(*when, set, &inner.clone().iff(Formula::Const(sign)), polarity, scope)
        } else {
            let (binders, body) = block(formula, *quantifier);
            self.some(&binders, &body.conjuncts(sign), polarity, scope).0
        };
        if sign { some } else { !some }
    }

    /// `exists binders (conjuncts)`, and a scope that names the witnesses if they are constants.
    pub(super) fn some(
        &mut self,
        binders: &[&Binder],
        conjuncts: &[Signed],
        polarity: Polarity,
        scope: &Scope,
    ) -> (Expr, Scope) {
        let labels: Vec<&LabelVar> = binders
            .iter()
            .filter_map(|binder| if let Binder::Label(var) = binder { Some(var) } else { None })
            .collect();
        if let Some(result) = self.expose_equations(binders, &labels, conjuncts, polarity, scope) {
            return (result, scope.clone());
        }
        let items: Vec<(&Binder, _)> =
            binders.iter().filter_map(|binder| Some((*binder, binder.item()?.kind()))).collect();
        let choose = polarity == Polarity::Asserted && scope.bound.is_empty();
        if let Some(universe) = self.universe.as_ref().filter(|_| !choose && !items.is_empty()) {
            let slots: Vec<Vec<Expr>> =
                items.iter().map(|(_, kind)| universe.slots(*kind).to_vec()).collect();
            if slots
                .iter()
                .try_fold(1usize, |copies, slots| copies.checked_mul(slots.len()))
                .is_some_and(|copies| copies <= MOST_COPIES)
            {
                let copies = slots.into_iter().multi_cartesian_product().map(|terms| {
                    let mut scope = scope.clone();
                    let mut guards: Vec<Expr> = items
                        .iter()
                        .zip(terms)
                        .map(|((binder, _), term)| self.bind(binder, term, &mut scope))
                        .collect();
                    guards.push(self.some_labels(&labels, conjuncts, polarity, &mut scope));
                    and(guards)
                });
                return (or(copies), scope.clone());
            }
        }
        let mut inner = scope.clone();
        let mut guards = Vec::new();
        for (binder, kind) in items {
            let term = self.variable(item_sort(kind), choose, &mut inner);
            if choose {
                self.definable.name(kind, &term);
            }
            guards.extend([self.in_universe(kind, &term), self.bind(binder, term, &mut inner)]);
        }
        let variables: Vec<Parameter> = inner.bound[scope.bound.len()..].to_vec();
        let earlier = self.choices;
        guards.push(self.some_labels(&labels, conjuncts, polarity, &mut inner));
        // Each instance of this quantifier brings new items, so the weight keeps the solver to two generations of them.
        let fertile = self.choices > earlier && polarity != Polarity::Asserted && !variables.is_empty();
        self.choices += usize::from(polarity != Polarity::Denied && !variables.is_empty());
        if choose && self.witnesses.is_some() {
            let body = Formula::and(
                conjuncts.iter().map(|(sign, conjunct)| (*conjunct).clone().iff(Formula::Const(*sign))),
            );
            self.definable.goals.push((body, inner.clone()));
        }
        let body = and(guards);
        (
            exists(
                &variables,
                if fertile && body.constant().is_none() { sx!("(! {body} :weight 7)") } else { body },
            ),
            inner,
        )
    }

    /// A constant for a witness that can be chosen once and for all, else a bound variable.
    pub(super) fn variable(&mut self, sort: Sort, choose: bool, scope: &mut Scope) -> Expr {
        if choose {
            return self.witness(sort);
        }
        // Named by depth, so that equal formulas have equal text.
        let name = Expr(format!("v{}", scope.bound.len()));
        scope.bound.push((name.clone(), sort));
        name
    }

    /// A constant that nothing has been said of. Claims are denied one at a time, so they can share theirs.
    pub(super) fn witness(&mut self, sort: Sort) -> Expr {
        let Some(taken) = &mut self.witnesses else { return self.out.constant("the", sort) };
        let key = (sort, taken.iter().filter(|own| **own == sort).count());
        taken.push(sort);
        self.shared.entry(key).or_insert_with(|| self.out.constant("bad", sort)).clone()
    }

    /// Lets a node or edge variable stand for a term, which must meet the returned guard.
    pub(super) fn bind(&mut self, binder: &Binder, term: Expr, scope: &mut Scope) -> Expr {
        let (Some(when), Some(item)) = (binder.when(), binder.item()) else {
            unreachable!("only items are bound to terms")
        };
        let has = self.function(scope.graph(when), Attribute::Present(item.kind()));
        let guard = has.of(&term);
        scope.bindings.push((binder.var().clone(), Binding::Item(term, Some(has))));
        guard
    }

    /// `exists labels (conjuncts)`. Only variables that no equation determines are left to the solver.
    pub(super) fn some_labels(
        &mut self,
        labels: &[&LabelVar],
        conjuncts: &[Signed],
        polarity: Polarity,
        scope: &mut Scope,
    ) -> Expr {
        let (mut open, mut rest, mut parts) = (labels.to_vec(), conjuncts.to_vec(), Vec::new());
        let (depth, choose) = (scope.bound.len(), polarity == Polarity::Asserted && scope.bound.is_empty());
        let mut checks = Vec::new();
        loop {
            self.solve_equations(&mut open, &mut rest, &mut checks, scope, &mut parts);
            let Some(var) = open.pop() else { break };
            let term = self.variable(Value::sort(var.1), choose, scope);
            self.labels.range(var.1, &term, self.strict || polarity != Polarity::Asserted, &mut parts);
            scope.bindings.push((var.0.clone(), Binding::Label(Value::new(var.1, term))));
        }
        for (value, expected) in checks {
            let expected = self.label(&expected, scope, &mut parts);
            parts.push(self.labels.equal(value, expected));
        }
        for (sign, conjunct) in rest {
            let part = self.formula(conjunct, polarity.flipped(!sign), scope);
            parts.push(if sign { part } else { !part });
        }
        let variables = scope.bound.split_off(depth);
        exists(&variables, and(parts))
    }

    /// If the equation for a label variable hides in an inner `exists` or in the cases of a disjunction, translates
    /// with that quantifier pulled out or those cases apart.
    fn expose_equations(
        &mut self,
        binders: &[&Binder],
        labels: &[&LabelVar],
        conjuncts: &[Signed],
        polarity: Polarity,
        scope: &Scope,
    ) -> Option<Expr> {
        if self.overflowed() || (polarity == Polarity::Asserted && scope.bound.is_empty()) {
            return None;
        }
        let fixes = |formula: &Formula, var: &LabelVar| {
            super::matching::sides(formula).any(|(_, pattern)| pattern.fixes(var))
        };
        let open = labels
            .iter()
            .find(|var| !conjuncts.iter().any(|(sign, conjunct)| *sign && fixes(conjunct, var)))?;
        conjuncts
            .iter()
            .enumerate()
            .filter(|(_, (_, conjunct))| conjunct.any(&mut |part| fixes(part, open)))
            .find_map(|(at, (sign, conjunct))| {
                let with = |parts| [&conjuncts[..at], &conjuncts[at + 1..], parts].concat();
                let cases = conjunct.conjuncts(!sign);
                if cases.len() > 1 {
                    let mut case = |(sign, case): Signed| {
                        let conjuncts =
                            [&conjuncts[..at], &conjuncts[at + 1..], &case.conjuncts(!sign)].concat();
                        self.some(binders, &conjuncts, polarity, scope).0
                    };
                    return Some(or(cases.into_iter().map(&mut case)));
                }
                let (inner, body) =
                    block(conjunct, if *sign { Quantifier::Exists } else { Quantifier::Forall });
                let clashes = |binder: &&Binder| {
                    binders.iter().any(|outer| outer.var() == binder.var())
                        || conjuncts.iter().any(|(_, other)| other.mentions(binder.var()))
                };
                let body = body.conjuncts(*sign);
                (!inner.is_empty() && !inner.iter().any(clashes))
                    .then(|| self.some(&[binders, &inner].concat(), &with(&body), polarity, scope).0)
            })
    }
}

/// The leading variables of a quantifier up to the first set, and what follows them.
fn block(formula: &Formula, quantifier: Quantifier) -> (Vec<&Binder>, &Formula) {
    let (mut binders, _) = formula.block(quantifier);
    binders.truncate(binders.iter().take_while(|binder| !matches!(binder, Binder::Set(..))).count());
    let body = binders.iter().fold(formula, |formula, _| formula.children().next().unwrap_or(formula));
    (binders, body)
}
