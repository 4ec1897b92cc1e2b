//! Variables, one type per sort.

use super::{End, Item, Node, When};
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
        Var {
            id: NEXT.fetch_add(1, Ordering::Relaxed),
            name: name.into(),
        }
    }

    /// The variable that stands for every binder at this depth in a canonical formula.
    pub(super) fn at_depth(depth: usize) -> Var {
        Var {
            id: u64::MAX - depth as u64,
            name: Arc::default(),
        }
    }

    /// The same variable, to be printed with another name.
    pub(super) fn named(self, name: &str) -> Var {
        Var {
            name: name.into(),
            ..self
        }
    }

    /// The inverse of [`Var::at_depth`].
    pub(super) fn depth(&self) -> Option<usize> {
        (self.id > u64::MAX / 2).then(|| (u64::MAX - self.id) as usize)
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

impl ItemKind {
    pub const BOTH: [ItemKind; 2] = [ItemKind::Node, ItemKind::Edge];

    /// A fresh variable over the graph at hand, as a binder and as a term.
    pub fn variable(self) -> (Binder, Item) {
        let (x, e) = (NodeVar::fresh("x"), EdgeVar::fresh("e"));
        if self == ItemKind::Node {
            (x.binder(), x.item())
        } else {
            (e.binder(), e.item())
        }
    }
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
        self == other
            || matches!(
                (self, other),
                (_, List) | (Int | String | Char, Atom) | (Char, String)
            )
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

    /// The same range, for another variable.
    pub fn with_var(&self, var: Var) -> Binder {
        match self {
            Binder::Node(when, _) => Binder::Node(*when, NodeVar(var)),
            Binder::Edge(when, _) => Binder::Edge(*when, EdgeVar(var)),
            Binder::Label(LabelVar(_, kind)) => Binder::Label(LabelVar(var, *kind)),
            Binder::Set(when, SetVar(_, kind)) => Binder::Set(*when, SetVar(var, *kind)),
        }
    }

    /// The same variable, ranging over this graph.
    pub fn at(&self, when: When) -> Binder {
        match self.clone() {
            Binder::Node(_, var) => Binder::Node(when, var),
            Binder::Edge(_, var) => Binder::Edge(when, var),
            Binder::Set(_, var) => Binder::Set(when, var),
            label => label,
        }
    }

    /// The graph that the variable ranges over; labels range over none.
    pub fn when(&self) -> Option<When> {
        match self {
            Binder::Node(when, _) | Binder::Edge(when, _) | Binder::Set(when, _) => Some(*when),
            Binder::Label(_) => None,
        }
    }

    /// The variable as a term, if it is a node or an edge.
    pub fn item(&self) -> Option<Item> {
        match self {
            Binder::Node(_, var) => Some(var.item()),
            Binder::Edge(_, var) => Some(var.item()),
            Binder::Label(_) | Binder::Set(..) => None,
        }
    }
}

impl NodeVar {
    pub fn fresh(name: &str) -> NodeVar {
        NodeVar(Var::fresh(name))
    }

    pub fn term(&self) -> Node {
        Node::Var(self.clone())
    }

    pub fn item(&self) -> Item {
        Item::Node(self.term())
    }

    /// Ranges over the graph at hand.
    pub fn binder(&self) -> Binder {
        Binder::Node(When::Now, self.clone())
    }
}

impl EdgeVar {
    pub fn fresh(name: &str) -> EdgeVar {
        EdgeVar(Var::fresh(name))
    }

    pub fn item(&self) -> Item {
        Item::Edge(self.clone())
    }

    /// Its source or target in the graph at hand.
    pub fn end(&self, end: End) -> Node {
        Node::End(When::Now, end, self.clone())
    }

    /// Ranges over the graph at hand.
    pub fn binder(&self) -> Binder {
        Binder::Edge(When::Now, self.clone())
    }
}
