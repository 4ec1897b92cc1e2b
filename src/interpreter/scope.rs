//! The values of variables during matching and evaluation.

use super::walk;
use crate::graph::{EdgeId, List, NodeId};
use crate::logic::{Formula, Label, LabelVar, Var};
use std::cell::RefCell;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    Node(NodeId),
    Edge(EdgeId),
    List(List),
    Set(Vec<Bound>),
}

/// A variable with its value, or with none while a search for one is under way.
pub struct Slot<'a> {
    var: &'a Var,
    value: RefCell<Option<Bound>>,
}

impl<'a> Slot<'a> {
    pub fn new(var: &'a Var, value: Option<Bound>) -> Self {
        Slot {
            var,
            value: RefCell::new(value),
        }
    }

    pub fn set(&self, value: Option<Bound>) {
        self.value.replace(value);
    }

    pub fn is_open(&self) -> bool {
        self.value.borrow().is_none()
    }

    pub fn value(&self) -> Option<Bound> {
        self.value.borrow().clone()
    }

    pub fn node(&self) -> Option<NodeId> {
        if let Some(Bound::Node(id)) = *self.value.borrow() {
            Some(id)
        } else {
            None
        }
    }

    pub fn edge(&self) -> Option<EdgeId> {
        if let Some(Bound::Edge(id)) = *self.value.borrow() {
            Some(id)
        } else {
            None
        }
    }

    pub fn list(&self) -> Option<List> {
        if let Some(Bound::List(list)) = &*self.value.borrow() {
            Some(list.clone())
        } else {
            None
        }
    }

    pub fn contains(&self, item: &Bound) -> bool {
        matches!(&*self.value.borrow(), Some(Bound::Set(items)) if items.contains(item))
    }
}

/// A chain of slots, innermost first.
#[derive(Clone, Copy, Default)]
pub struct Scope<'a> {
    slots: &'a [Slot<'a>],
    outer: Option<&'a Scope<'a>>,
}

impl<'a> Scope<'a> {
    pub fn new(slots: &'a [Slot<'a>]) -> Self {
        Scope { slots, outer: None }
    }

    pub fn with(&'a self, slot: &'a Slot<'a>) -> Self {
        self.with_all(std::slice::from_ref(slot))
    }

    pub fn with_all(&'a self, slots: &'a [Slot<'a>]) -> Self {
        Scope {
            slots,
            outer: Some(self),
        }
    }

    pub fn slot(&self, var: &Var) -> Option<&'a Slot<'a>> {
        self.slots
            .iter()
            .find(|slot| slot.var == var)
            .or_else(|| self.outer?.slot(var))
    }

    /// The variable's slot, if it has no value yet.
    pub fn open(&self, var: &LabelVar) -> Option<&'a Slot<'a>> {
        self.slot(&var.0).filter(|slot| slot.is_open())
    }

    /// Whether no variable of the term waits for a value.
    pub fn fixes_term(&self, term: &Label) -> bool {
        !walk::any_subterm(term, &mut |term| self.is_open(term))
    }

    /// Whether no variable of the formula waits for a value.
    pub fn fixes(&self, formula: &Formula) -> bool {
        !walk::any_term(formula, &mut |term| self.is_open(term))
    }

    fn is_open(&self, term: &Label) -> bool {
        matches!(term, Label::Var(var) | Label::Characters(var) if self.open(var).is_some())
    }
}
