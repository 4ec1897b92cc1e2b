//! Sums and paths.

use super::evaluator::Evaluation;
use super::goal::Goal;
use super::scope::{Bound, Scope, Slot};
use crate::budgets::REACHABLE_SETS;
use crate::graph::{Edge, EdgeId, Graph, NodeId};
use crate::logic::{Binder, Closure, Direction, MarkTest, Negatives, Sign, Sum, When};
use num_bigint::BigInt;
use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

/// The nodes that one reaches, by the graph, whether paths are directed, their mark, and that node.
pub type Reachable = FxHashMap<(When, bool, Option<MarkTest>, NodeId), FxHashSet<NodeId>>;

impl Evaluation<'_> {
    /// The parameters, with the values of their arguments.
    fn entered<'c>(&self, closure: &'c Closure, scope: Scope) -> Option<Vec<Slot<'c>>> {
        let values = self
            .terms(scope)
            .values(&closure.of.parameters, &closure.arguments)?;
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
        let (sum, mut total) = (&closure.of.sum, BigInt::ZERO);
        self.each_term(
            sum,
            &sum.items,
            Scope::new(&self.entered(closure, scope)?),
            &mut |_, term| total += term,
        )?;
        Some(total)
    }

    /// Visits what each tuple of the `items` adds to the sum, in a scope that binds them.
    pub fn each_term(
        &self,
        sum: &Sum,
        items: &[Binder],
        scope: Scope,
        visit: &mut dyn FnMut(Scope, BigInt),
    ) -> Option<()> {
        if let Some((first, rest)) = items.split_first() {
            return self
                .range(first)
                .flatten()
                .try_for_each(|slot| self.each_term(sum, rest, scope.with(&slot), visit));
        }
        let labels: Vec<Slot> = sum
            .labels
            .iter()
            .map(|var| Slot::new(&var.0, None))
            .collect();
        let scope = scope.with_all(&labels);
        if self
            .solve(&[Goal::new(&sum.guard, Sign::Positive, scope)])
            .or_else(|| self.give_up())?
        {
            let value = self.terms(scope).integer(&sum.value);
            value
                .filter(|it| sum.negatives == Negatives::Added || it.is_positive())
                .into_iter()
                .for_each(|term| visit(scope, term));
        }
        Some(())
    }

    /// A formula mostly asks for many paths from one node, so all that it reaches is kept.
    pub fn reaches(
        &self,
        when: When,
        directed: bool,
        test: Option<MarkTest>,
        [from, to]: [NodeId; 2],
    ) -> bool {
        let (graph, mut known) = (
            self.terms(Scope::default()).at(when),
            self.reachable.borrow_mut(),
        );
        if known.len() > REACHABLE_SETS {
            known.clear();
        }
        let search = || {
            reached(graph, directed, from, None, |_, edge| {
                test.is_none_or(|it| it.admits(edge.mark))
            })
        };
        known
            .entry((when, directed, test, from))
            .or_insert_with(search)
            .contains(&to)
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
        let (inner, graph) = (
            Scope::new(&parameters),
            self.terms(scope).at(items[0].when()?),
        );
        let mut is_exact = true;
        let found = reached(graph, directed, from, Some(to), |id, _| {
            let meets = self.truth(
                guard,
                inner.with(&Slot::new(items[0].var(), Some(Bound::Edge(id)))),
            );
            is_exact &= meets.is_some();
            meets == Some(true)
        })
        .contains(&to);
        if found || is_exact {
            Some(found)
        } else {
            self.give_up()
        }
    }
}

/// The nodes that `from` reaches. The search stops at the `goal`.
pub fn reached(
    graph: &Graph,
    directed: bool,
    from: NodeId,
    goal: Option<NodeId>,
    mut may_use: impl FnMut(EdgeId, &Edge) -> bool,
) -> FxHashSet<NodeId> {
    let (mut seen, mut pending) = (FxHashSet::from_iter([from]), vec![from]);
    while let Some(node) = pending.pop().filter(|it| Some(*it) != goal) {
        for (id, edge, direction, other) in graph.neighbours(node) {
            if (direction == Direction::Out || !directed)
                && !seen.contains(&other)
                && may_use(id, edge)
            {
                seen.insert(other);
                pending.push(other);
            }
        }
    }
    seen
}
