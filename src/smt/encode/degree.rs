//! Degrees: tied to the edges of an unknown graph, and exact from step to step.

use super::{Attribute, Encoder, Scope, State};
use crate::calculus::Generalised;
use crate::logic::{Direction, ItemKind};
use crate::smt::expr::{Expr, Sort, and, ite, sum, sx};

fn end_function(direction: Direction) -> Expr {
    sx!("{}", direction.end().name())
}

impl Encoder {
    /// In a finite graph, the edges at one end of a node can be numbered from 1 to its degree.
    pub(super) fn tie_degree(&mut self, state: State, direction: Direction, degree: &Expr) {
        self.approximate = true;
        let (end, guard) = (end_function(direction), self.states.guard(state));
        let has = self.function(state, Attribute::Present(ItemKind::Edge));
        let number = self.out.function("number", &[Sort::Edge], Sort::Int);
        let nth = self.out.function("nth_edge", &[Sort::Node, Sort::Int], Sort::Edge);
        // Every edge has a number in that range, and no other edge at that node has it.
        let numbered = sx!(
            "(forall ((e Edge)) (! (=> ({has} e) (and (<= 1 ({number} e)) (<= ({number} e) ({degree} ({end} e))) \
             (= ({nth} ({end} e) ({number} e)) e))) :pattern (({end} e))))"
        );
        // Every number in that range is that of an edge.
        let provided = (1..=self.axioms.edges_per_degree).map(|i| {
            let e = sx!("({nth} x {i})");
            sx!("(=> (>= ({degree} x) {i}) (and ({has} {e}) (= ({end} {e}) x) (= ({number} {e}) {i})))")
        });
        let natural = sx!("(forall ((x Node)) (! (>= ({degree} x) 0) :pattern (({degree} x))))");
        // The weight keeps the solver from walking on and on along the edges that it is given.
        let provided = sx!("(forall ((x Node)) (! {} :pattern (({degree} x)) :weight 7))", and(provided));
        self.out.assert(guard.implies(and([natural, numbered, provided])));
    }

    /// Adds to `degree` the edges that the step creates at a node, and takes off those that it deletes.
    pub(super) fn degree_after_step(
        &mut self,
        rule: &Generalised,
        scope: &Scope,
        direction: Direction,
        degree: Expr,
    ) -> Expr {
        let (left, right, end) = (&rule.left, &rule.right, end_function(direction));
        let changes = left.minus(right).map(|item| (item, -1)).chain(right.minus(left).map(|item| (item, 1)));
        let changes: Vec<(Expr, i32)> = changes
            .filter(|(item, _)| item.kind() == ItemKind::Edge)
            .map(|(edge, change)| (end.of(&self.constant_of(&edge, scope)), change))
            .collect();
        if changes.is_empty() {
            return degree;
        }
        self.pointwise(Attribute::Degree(direction), |x| {
            let changes =
                changes.iter().map(|(node, change)| ite(x.equals(node), Expr::int(*change), Expr::int(0)));
            sum(std::iter::once(degree.of(x)).chain(changes))
        })
    }

    /// The degree in a finite universe.
    pub(super) fn counted_degree(&mut self, state: State, direction: Direction) -> Expr {
        let (has, end) = (self.function(state, Attribute::Present(ItemKind::Edge)), end_function(direction));
        let edges = self.slots(ItemKind::Edge);
        self.pointwise(Attribute::Degree(direction), |x| {
            sum(edges.iter().map(|e| ite(and([has.of(e), end.of(e).equals(x)]), Expr::int(1), Expr::int(0))))
        })
    }
}
