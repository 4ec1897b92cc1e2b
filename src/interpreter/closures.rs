//! Sums, and paths along the edges that meet a formula.

use super::evaluator::Evaluation;
use super::goal::Goal;
use super::scope::{Bound, Scope, Slot};
use super::terms::reaches;
use crate::graph::NodeId;
use crate::logic::{Binder, Closure, Negatives, Sign, Sum};
use num_bigint::BigInt;
use num_traits::Signed;

impl Evaluation<'_> {
    /// The parameters, with the values of their arguments.
    fn entered<'c>(&self, closure: &'c Closure, scope: Scope) -> Option<Vec<Slot<'c>>> {
        let values = self.terms(scope).values(&closure.of.parameters, &closure.arguments)?;
        Some(
            closure
                .of
                .parameters
                .iter()
                .zip(values)
                .map(|(it, value)| Slot::new(it.var(), Some(value)))
                .collect(),
        )
    }

    pub fn total(&self, closure: &Closure, scope: Scope) -> Option<BigInt> {
        self.sum(&closure.of.sum, &closure.of.sum.items, Scope::new(&self.entered(closure, scope)?))
    }

    fn sum(&self, sum: &Sum, items: &[Binder], scope: Scope) -> Option<BigInt> {
        if let Some((first, rest)) = items.split_first() {
            return self.range(first).flatten().map(|slot| self.sum(sum, rest, scope.with(&slot))).sum();
        }
        let labels: Vec<Slot> = sum.labels.iter().map(|var| Slot::new(&var.0, None)).collect();
        let scope = scope.with_all(&labels);
        if !self.solve(&[Goal::new(&sum.guard, Sign::Positive, scope)]).or_else(|| self.give_up())? {
            return Some(BigInt::ZERO);
        }
        let value = self.terms(scope).integer(&sum.value);
        Some(value.filter(|it| sum.negatives == Negatives::Added || it.is_positive()).unwrap_or_default())
    }

    /// Whether there is a path whose edges all meet the guard.
    pub fn reaches_along(
        &self,
        guard: &Closure,
        directed: bool,
        [from, to]: [NodeId; 2],
        scope: Scope,
    ) -> Option<bool> {
        let (parameters, Sum { items, guard, .. }) = (self.entered(guard, scope)?, &guard.of.sum);
        let (inner, graph) = (Scope::new(&parameters), self.terms(scope).at(items[0].when()?));
        let mut is_exact = true;
        let found = reaches(graph, directed, [from, to], |id, _| {
            let meets = self.truth(guard, inner.with(&Slot::new(items[0].var(), Some(Bound::Edge(id)))));
            is_exact &= meets.is_some();
            meets == Some(true)
        });
        if found || is_exact { Some(found) } else { self.give_up() }
    }
}
