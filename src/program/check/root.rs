//! `root` as a term. It is undefined unless the graph has exactly one root.
//!
//! The term becomes a variable, which the nearest atomic formula, `sum` or measure around it binds to the one root.

use super::formulas::Elaborator;
use crate::logic::{Atom, Binder, Formula, Label, Negatives, Node, NodeVar, Sum};

/// Some variables, and the condition that each is the one root of its graph.
pub struct Roots {
    pub binders: Vec<Binder>,
    /// What does not depend on the variables.
    are_unique: Formula,
    are_roots: Formula,
}

impl Roots {
    pub fn condition(self) -> Formula {
        Formula::and([self.are_unique, self.are_roots])
    }
}

impl Elaborator<'_, '_> {
    /// The variable for the root of the graph at hand.
    pub fn the_root(&mut self) -> Node {
        if let Some(known) = self
            .roots
            .iter()
            .find(|binder| binder.when() == Some(self.when))
        {
            return NodeVar(known.var().clone()).term();
        }
        let root = NodeVar::fresh("r");
        self.roots.push(root.binder().at(self.when));
        self.ranges.add(&root.binder().at(self.when));
        root.term()
    }

    /// Runs `inner`, and gives the variables for the `root` terms that it has met.
    pub fn with_roots<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> (T, Roots) {
        let outer = std::mem::take(&mut self.roots);
        let result = inner(self);
        let binders = std::mem::replace(&mut self.roots, outer);
        let (mut are_unique, mut are_roots) = (Vec::new(), Vec::new());
        for binder in &binders {
            let Binder::Node(when, root) = binder else {
                continue;
            };
            let is_root = |node: &NodeVar| Formula::from(Atom::Root(*when, node.term()));
            let [x, y] = ["x", "y"].map(NodeVar::fresh);
            let are_same =
                Formula::and([is_root(&x), is_root(&y)]).implies(Atom::same(x.item(), y.item()));
            are_unique.push(Formula::forall(
                [x, y].map(|node| node.binder().at(*when)),
                are_same,
            ));
            are_roots.push(is_root(root));
        }
        (
            result,
            Roots {
                binders,
                are_unique: Formula::and(are_unique),
                are_roots: Formula::and(are_roots),
            },
        )
    }

    /// Checks an atomic formula, which is false if one of its `root` terms is undefined.
    pub fn atomic(&mut self, inner: impl FnOnce(&mut Self) -> Option<Formula>) -> Option<Formula> {
        let (formula, roots) = self.with_roots(inner);
        if roots.binders.is_empty() {
            return formula;
        }
        let of_root = Formula::exists(roots.binders, Formula::and([roots.are_roots, formula?]));
        Some(Formula::and([roots.are_unique, of_root]))
    }

    /// Checks an integer term that stands in no formula. It is 0 if one of its `root` terms is undefined.
    pub fn standing_alone(
        &mut self,
        inner: impl FnOnce(&mut Self) -> Option<Label>,
    ) -> Option<Label> {
        let (term, roots) = self.with_roots(inner);
        if roots.binders.is_empty() {
            return term;
        }
        let count = Sum::count(roots.binders.clone(), roots.condition());
        Some(
            Sum {
                value: term?,
                negatives: Negatives::Added,
                ..count
            }
            .total(),
        )
    }
}
