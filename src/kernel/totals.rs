//! Termination measures. A sum over a graph is a constant, of which `axioms::totals` tells how steps change it.

use super::graphs::{Descent, State};
use super::{Polarity, Scope, Strictness, Translated, Translator, sorts};
use crate::logic::{LabelType, Measure, Summand};
use crate::smt::{Bool, Function, Int, Sort, Term, and, ite, or, sum};
use std::collections::HashMap;

/// `value` stands for the sum of `weight` over all tuples of items. A weight is never negative.
#[derive(Clone)]
pub struct Total {
    pub value: Int,
    pub weight: Function,
}

/// A total that is an uninterpreted constant.
#[derive(Clone)]
pub struct UnknownTotal {
    pub total: Total,
    /// The total of the graph before, unless this one is the input's.
    pub before: Option<Total>,
    /// If the guard holds, these items all differ.
    pub touched: Vec<Term>,
    pub guard: Bool,
}

#[derive(Default)]
pub struct Totals {
    pub unknowns: Vec<UnknownTotal>,
    known: HashMap<(State, Summand), Total>,
}

impl Translator {
    /// That the measures are lexicographically lower in `after` than in `before`, or not higher.
    pub(super) fn decreases(
        &mut self,
        measures: &[Measure],
        [before, after]: [State; 2],
        strictness: Strictness,
    ) -> Translated<Bool> {
        measures.iter().try_rfold(Bool::from(strictness == Strictness::AtMost), |rest, measure| {
            let (before, after) = (self.measure(before, measure)?, self.measure(after, measure)?);
            Ok(or([after.below(&before), and([before.equals(&after), rest])]))
        })
    }

    fn measure(&mut self, state: State, Measure(summands): &Measure) -> Translated<Int> {
        let terms = summands.iter().map(|it| Ok(Int::from(it.factor) * self.total(state, it)?.value));
        Ok(sum(terms.collect::<Translated<Vec<_>>>()?))
    }

    fn total(&mut self, state: State, summand: &Summand) -> Translated<Total> {
        if let Some(known) = self.totals.known.get(&(state, summand.clone())) {
            return Ok(known.clone());
        }
        let weight = self.weight(state, summand)?;
        let value = match &*self.graphs.descent(state) {
            Descent::Input => self.unknown_total(state, &weight, None, &[]),
            Descent::Merge(selector, first, second) => {
                let merged =
                    ite(selector, self.total(*first, summand)?.value, self.total(*second, summand)?.value);
                Function::define("total", &[], merged).at([])
            }
            Descent::Havoc(before, _) => {
                let before = self.total(*before, summand)?;
                self.unknown_total(state, &weight, Some(before), &[])
            }
            Descent::Step(step) => {
                let before = self.total(step.before, summand)?;
                self.unknown_total(state, &weight, Some(before), &step.touched)
            }
        };
        self.totals
            .known
            .insert((state, summand.clone()), Total { value: value.clone(), weight: weight.clone() });
        Ok(Total { value, weight })
    }

    fn unknown_total(
        &mut self,
        state: State,
        weight: &Function,
        before: Option<Total>,
        touched: &[Term],
    ) -> Int {
        // The same weights have the same sum.
        if let Some(same) = before.as_ref().filter(|before| before.weight == *weight) {
            return same.value.clone();
        }
        let value = Term::constant("total", Sort::Int).int();
        let total = Total { value: value.clone(), weight: weight.clone() };
        self.totals.unknowns.push(UnknownTotal {
            total,
            before,
            touched: touched.to_vec(),
            guard: self.graphs.guard(state),
        });
        value
    }

    /// What one tuple of items adds to the sum, which is 0 unless the graph has them all.
    fn weight(&mut self, state: State, summand: &Summand) -> Translated<Function> {
        let (mut scope, mut counts) = (Scope::new(state), Vec::new());
        for binder in &summand.items {
            let item =
                scope.bind_variable(sorts::items(binder.item().expect("a sum ranges over items").kind()));
            counts.push(self.bind_item(binder, item, &mut scope));
        }
        // Equations of the guard give the label variables their values. Should one be left open and be used in the value,
        // it is free there, and no script can be printed.
        let labels: Vec<_> = summand.labels.iter().collect();
        counts.push(self.some_labels(&labels, &summand.guard.conjuncts(), Polarity::Both, &mut scope)?);
        let value = self.typed(&summand.value, LabelType::Int, &scope, &mut counts)?.int();
        counts.push(Int::from(0).below(&value));
        Ok(Function::define("weight", &scope.bound, ite(&and(counts), value, Int::from(0)).any()))
    }
}
