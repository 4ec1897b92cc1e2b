//! Passes the arguments of a predicate call.
//!
//! A call is an atomic formula: it is false unless each argument is defined and of its parameter's sort. A `node`,
//! `edge`, `nodeset` or `edgeset` parameter takes items of either graph, and an `old` one only those of the input.

use super::formulas::{Binding, Elaborator};
use super::terms::Term;
use crate::logic::{
    Atom, Binder, EdgeVar, Formula, Item, ItemKind, Label, Node, NodeVar, SetVar, Var, When,
};
use crate::syntax::{Expr, Predicate, Variable};
use std::collections::HashMap;

/// Which graph, the input or the current one, the value of each variable is known to belong to.
#[derive(Default)]
pub struct Ranges {
    graphs: HashMap<Var, When>,
    /// In a precondition the current graph is the input.
    pub in_precondition: bool,
}

impl Ranges {
    pub fn add(&mut self, binder: &Binder) {
        self.graphs
            .extend(binder.when().map(|when| (binder.var().clone(), when)));
    }

    /// For a variable that may stand for an item of either graph.
    pub fn forget(&mut self, var: &Var) {
        self.graphs.remove(var);
    }

    pub fn graph(&self, var: &Var) -> Option<When> {
        self.graphs.get(var).copied()
    }

    fn is_within(&self, var: &Var, when: When) -> bool {
        self.in_precondition || self.graphs.get(var) == Some(&when)
    }

    /// The condition for a node, edge or set to be defined. Only an end of a deleted edge can be undefined.
    fn defined(&self, value: &Term) -> Formula {
        match value {
            Term::Node(Node::End(When::Now, _, edge)) if !self.is_within(&edge.0, When::Now) => {
                Atom::Present(When::Now, edge.item()).into()
            }
            _ => Formula::TRUE,
        }
    }

    /// The condition for a node, edge or set that is defined to belong to the input.
    fn in_input(&self, value: &Term) -> Formula {
        let was_present = |item: Item| Formula::from(Atom::Present(When::Old, item));
        let (var, condition) = match value {
            Term::Node(Node::Var(node)) => (&node.0, was_present(node.item())),
            // An edge has the same ends under `old`, even a new one.
            Term::Node(Node::End(_, end, edge)) => (
                &edge.0,
                was_present(Item::Node(Node::End(When::Old, *end, edge.clone()))),
            ),
            Term::Edge(edge) => (&edge.0, was_present(edge.item())),
            Term::Set(set @ SetVar(var, kind)) => {
                let member = Var::fresh("member");
                let (binder, item) = match kind {
                    ItemKind::Node => (NodeVar(member.clone()).binder(), NodeVar(member).item()),
                    ItemKind::Edge => (EdgeVar(member.clone()).binder(), EdgeVar(member).item()),
                };
                let is_member = Formula::from(Atom::In(item.clone(), set.clone()));
                (
                    var,
                    Formula::forall([binder], is_member.implies(was_present(item))),
                )
            }
            Term::Label(_) | Term::Mark(_) => return Formula::TRUE,
        };
        if self.is_within(var, When::Old) {
            Formula::TRUE
        } else {
            condition
        }
    }
}

/// One argument. The call is `exists variable (condition and body)`.
pub struct Passed<'a> {
    pub binding: Binding<'a>,
    pub variable: Option<Binder>,
    pub condition: Formula,
}

impl<'a> Elaborator<'a, '_> {
    /// A fresh variable for the parameter, the argument, and what must hold of that if the parameter is `old`.
    pub fn argument(
        &mut self,
        argument: &'a Expr<'a>,
        declared: Variable<'a>,
    ) -> Option<(Binder, Term, Formula)> {
        let binder = self.binder(&declared)?;
        let (wanted, value) = (Term::of(&binder).sort(), self.term(argument)?);
        if value.sort() != wanted {
            return self.mismatch(argument, wanted, &value);
        }
        let sorted = if declared.old {
            self.ranges.in_input(&value)
        } else {
            Formula::TRUE
        };
        Some((binder, value, sorted))
    }

    /// Passes an argument by value. Where substituting it could change its meaning, the parameter becomes a
    /// fresh variable, with an equation that binds it to the argument.
    pub fn pass(
        &mut self,
        argument: &'a Expr<'a>,
        declared: Variable<'a>,
        to: &Predicate,
    ) -> Option<Passed<'a>> {
        let (binder, value, sorted) = self.argument(argument, declared)?;
        let parameter = Term::of(&binder);
        // An equation with an undefined side is false, so it also says that the argument is defined.
        let (variable, defined) = match (binder, &value) {
            (Binder::Label(wanted), Term::Label(Label::Var(var))) if var.1.is_within(wanted.1) => {
                (None, Formula::TRUE)
            }
            (Binder::Label(var), Term::Label(label)) => (
                Some(Binder::Label(var.clone())),
                Atom::Equal(Label::Var(var), label.clone()).into(),
            ),
            (Binder::Node(_, var), Term::Node(end @ Node::End(When::Now, ..)))
                if self.predicates.reads_old(to) =>
            {
                (
                    Some(var.binder()),
                    Atom::SameNode(var.term(), end.clone()).into(),
                )
            }
            _ => (None, self.ranges.defined(&value)),
        };
        let binding = Binding {
            declared,
            value: if variable.is_some() { parameter } else { value },
        };
        Some(Passed {
            binding,
            variable,
            condition: Formula::and([defined, sorted]),
        })
    }
}
