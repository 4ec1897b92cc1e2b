//! Termination measures. A sum over a graph is a number that is known only by how steps change it.

use super::state::Origin;
use super::universe::item_sort;
use super::{Encoder, Polarity, Scope, State};
use crate::logic::{Item, ItemKind, LabelType, Measure, Summand};
use crate::smt::expr::{Expr, Parameter, Sort, and, forall, ite, or, sum, sx};
use itertools::Itertools;
use std::collections::HashMap;

/// The total of each weight function. Graphs with the same weights share it.
#[derive(Default)]
pub(super) struct Measures(HashMap<(State, Summand), (Expr, Expr)>);

fn kinds(summand: &Summand) -> Vec<ItemKind> {
    summand.items.iter().filter_map(|binder| Some(binder.item()?.kind())).collect()
}

impl Encoder {
    /// That the measures are lexicographically lower in `after` than in `before`; or, unless `strictly`, equal.
    pub(super) fn falls(
        &mut self,
        measures: &[Measure],
        before: State,
        after: State,
        strictly: bool,
    ) -> Expr {
        measures.iter().rfold((!strictly).into(), |rest, measure| {
            let [before, after] = [before, after].map(|state| {
                sum(measure
                    .0
                    .iter()
                    .map(|summand| sx!("(* {} {})", summand.factor, self.total(state, summand).1)))
            });
            or([sx!("(< {after} {before})"), and([before.equals(&after), rest])])
        })
    }

    /// What one tuple of items adds to the sum, which is 0 unless the graph has them all.
    fn weight(&mut self, state: State, summand: &Summand) -> Expr {
        let (mut scope, mut counts) = (Scope::new(state), Vec::new());
        for (binder, kind) in summand.items.iter().zip(kinds(summand)) {
            let term = self.variable(item_sort(kind), false, &mut scope);
            counts.push(self.bind(binder, term, &mut scope));
        }
        let labels: Vec<_> = summand.labels.iter().collect();
        counts.push(self.some_labels(&labels, &summand.guard.conjuncts(true), Polarity::Both, &mut scope));
        let value = self.typed(&summand.value, LabelType::Int, &scope, &mut counts);
        counts.push(sx!("(> {value} 0)"));
        self.out.define("weight", &scope.bound, Sort::Int, ite(and(counts), value, Expr::int(0)))
    }

    /// The weight function and its sum.
    fn total(&mut self, state: State, summand: &Summand) -> (Expr, Expr) {
        if let Some(known) = self.measures.0.get(&(state, summand.clone())) {
            return known.clone();
        }
        let weight = self.weight(state, summand);
        let total = match (&self.universe, &*self.states.origin(state)) {
            (Some(universe), _) => {
                let tuples =
                    kinds(summand).into_iter().map(|kind| universe.slots(kind)).multi_cartesian_product();
                sum(tuples.map(|tuple| weight.apply(tuple)))
            }
            (None, Origin::Input) => self.unknown_total(),
            (None, Origin::Merge(selector, first, second)) => {
                let merged =
                    ite(selector.clone(), self.total(*first, summand).1, self.total(*second, summand).1);
                self.out.define("total", &[], Sort::Int, merged)
            }
            (None, Origin::Later(before, _)) => self.total_after(state, *before, summand, &weight, &[]),
            (None, Origin::Step(rule, scope)) => {
                let items: Vec<Item> =
                    rule.left.items().map(|(item, ..)| item).chain(rule.right.minus(&rule.left)).collect();
                let touched: Vec<_> =
                    items.iter().map(|item| (item.kind(), self.constant_of(item, scope))).collect();
                self.total_after(state, scope.state, summand, &weight, &touched)
            }
        };
        self.measures.0.insert((state, summand.clone()), (weight.clone(), total.clone()));
        (weight, total)
    }

    fn unknown_total(&mut self) -> Expr {
        self.approximate = true;
        self.out.constant("total", Sort::Int)
    }

    /// A finite sum changes by the sum of the changes of its terms. Those of the touched items, which all differ,
    /// are added up. If no other term rises, the sum changes by at most that, plus the change of any one other term.
    fn total_after(
        &mut self,
        state: State,
        before: State,
        summand: &Summand,
        weight: &Expr,
        touched: &[(ItemKind, Expr)],
    ) -> Expr {
        let (old_weight, old_total) = self.total(before, summand);
        if old_weight == *weight {
            return old_total;
        }
        let (total, kinds) = (self.unknown_total(), kinds(summand));
        let of_kind =
            |kind: ItemKind| touched.iter().filter(move |(own, _)| *own == kind).map(|(_, item)| item);
        let change = |tuple: &[&Expr]| {
            sx!("(- {} {})", weight.apply(tuple.iter().copied()), old_weight.apply(tuple.iter().copied()))
        };
        let inside =
            |tuple: &[&Expr]| and(tuple.iter().zip(&kinds).map(|(item, kind)| item.is_among(of_kind(*kind))));
        let tuples = kinds.iter().map(|kind| of_kind(*kind).collect::<Vec<_>>()).multi_cartesian_product();
        let changes: Vec<Expr> = tuples.map(|tuple| change(&tuple)).collect();
        let one_falls = or(changes.iter().map(|change| sx!("(< {change} 0)")));
        let bound = sum(changes.into_iter().chain([old_total.clone()]));
        let bound = self.out.define("bound", &[], Sort::Int, bound);
        let chosen: Vec<Expr> =
            kinds.iter().map(|kind| self.out.constant("rising", item_sort(*kind))).collect();
        let chosen: Vec<&Expr> = chosen.iter().collect();
        let variables: Vec<Parameter> =
            kinds.iter().enumerate().map(|(at, kind)| (sx!("x{at}"), item_sort(*kind))).collect();
        let any: Vec<&Expr> = variables.iter().map(|(name, _)| name).collect();
        if kinds.len() > 1 && !self.axioms.unfolding {
            // A long sum is hard on the solver. If no term at all rises, it is enough that one falls.
            let (rises, lower) =
                (sx!("(> {} 0)", change(&chosen)), one_falls.implies(sx!("(< {total} {old_total})")));
            self.out.assert(
                self.states.guard(state).implies(or([rises, and([sx!("(<= {total} {old_total})"), lower])])),
            );
            return total;
        }
        let rises = and([!inside(&chosen), sx!("(> {} 0)", change(&chosen))]);
        let sharper =
            forall(&variables, or([inside(&any), sx!("(<= {total} (+ {bound} {}))", change(&any))]));
        let sharper = if self.axioms.unfolding || touched.is_empty() { sharper } else { true.into() };
        self.out.assert(
            self.states.guard(state).implies(or([rises, and([sx!("(<= {total} {bound})"), sharper])])),
        );
        total
    }
}
