//! Variables, one type per sort.

use super::When;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// An identity and a name for printing. Identities depend on thread timing, so they are never ordered or shown.
#[derive(Clone, Debug)]
pub struct Var {
    id: u64,
    name: Arc<str>,
}

impl Var {
    /// A variable that differs from every other.
    pub fn fresh(name: &str) -> Var {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Var { id: NEXT.fetch_add(1, Ordering::Relaxed), name: name.into() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Var) -> bool {
        self.id == other.id
    }
}

impl Eq for Var {}

impl Hash for Var {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NodeVar(pub Var);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EdgeVar(pub Var);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LabelVar(pub Var, pub LabelType);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SetVar(pub Var, pub ItemKind);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ItemKind {
    Node,
    Edge,
}

/// GP 2's types: `list` ⊃ `atom` ⊃ `string` ⊃ `char`, and `atom` ⊃ `int`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LabelType {
    List,
    Atom,
    Int,
    String,
    Char,
}

impl LabelType {
    pub fn name(self) -> &'static str {
        match self {
            LabelType::List => "list",
            LabelType::Atom => "atom",
            LabelType::Int => "int",
            LabelType::String => "string",
            LabelType::Char => "char",
        }
    }

    pub fn is_within(self, other: LabelType) -> bool {
        use LabelType::*;
        self == other || matches!((self, other), (_, List) | (Int | String | Char, Atom) | (Char, String))
    }
}

/// A quantified variable with its range. Nodes, edges and sets range over the graph that `When` names.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Binder {
    Node(When, NodeVar),
    Edge(When, EdgeVar),
    Label(LabelVar),
    Set(When, SetVar),
}

impl Binder {
    pub fn var(&self) -> &Var {
        match self {
            Binder::Node(_, NodeVar(var))
            | Binder::Edge(_, EdgeVar(var))
            | Binder::Label(LabelVar(var, _))
            | Binder::Set(_, SetVar(var, _)) => var,
        }
    }
}
