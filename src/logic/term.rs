//! Terms. A function of an item that its graph lacks is undefined, and so is every term around it.

use super::{Closure, EdgeVar, ItemKind, LabelVar, NodeVar};
use crate::graph::{Direction, Mark};
use num_bigint::BigInt;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The graph that a function reads. `old(...)` is pushed down to these tags, so whatever stands under an
/// `Old` tag is itself `Old`, or a variable or constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum When {
    /// The graph at hand.
    Now,
    /// The input graph.
    Old,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum End {
    Source,
    Target,
}

impl End {
    pub const BOTH: [End; 2] = [End::Source, End::Target];

    pub fn other(self) -> End {
        match self {
            End::Source => End::Target,
            End::Target => End::Source,
        }
    }

    /// The function that gives this end, in annotations and in solver scripts.
    pub fn name(self) -> &'static str {
        match self {
            End::Source => "source",
            End::Target => "target",
        }
    }
}

impl Direction {
    /// The end at which a node must be for an edge to count toward this degree.
    pub fn end(self) -> End {
        match self {
            Direction::In => End::Target,
            Direction::Out => End::Source,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Var(NodeVar),
    /// `source(e)` or `target(e)`. An edge never changes its ends, so under `old` a new edge has them too.
    End(When, End, EdgeVar),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Node(Node),
    Edge(EdgeVar),
}

impl Item {
    pub fn kind(&self) -> ItemKind {
        match self {
            Item::Node(_) => ItemKind::Node,
            Item::Edge(_) => ItemKind::Edge,
        }
    }
}

/// A mark as written in a rule or a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MarkTest {
    Is(Mark),
    /// Every mark but `none`.
    Any,
}

impl MarkTest {
    pub fn admits(self, mark: Mark) -> bool {
        match self {
            MarkTest::Is(wanted) => mark == wanted,
            MarkTest::Any => mark != Mark::None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Truncates toward zero; undefined for a zero divisor.
    Divide,
}

/// What a run counts as it goes. What is undone later stays counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Counter {
    /// The rule applications.
    Steps,
    /// The calls of a rule or a rule set, the failed ones included.
    Calls,
}

impl Counter {
    pub const BOTH: [Counter; 2] = [Counter::Steps, Counter::Calls];

    pub fn name(self) -> &'static str {
        match self {
            Counter::Steps => "steps",
            Counter::Calls => "calls",
        }
    }
}

/// A GP 2 list expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Int(BigInt),
    Str(Arc<str>),
    Var(LabelVar),
    /// `a:b:c`, or `empty` with no parts. Built by [`Label::list`], so it is flat and never has one part.
    List(Vec<Label>),
    /// `a.b.c`, with two parts or more; undefined unless each is one string.
    Join(Vec<Label>),
    /// Undefined unless the operand is one integer.
    Negate(Box<Label>),
    /// Undefined unless each operand is one integer.
    Arithmetic(Operator, Box<Label>, Box<Label>),
    /// `label(x)`.
    Of(When, Item),
    Degree(When, Direction, Node),
    /// `length(t)` where it counts list items.
    Length(Box<Label>),
    /// `length(v)` of a `string`, `char` or `atom` variable: its characters, or 1 if it holds an integer.
    Characters(LabelVar),
    /// `count`, `sum` or `card`.
    Total(Closure),
    /// `steps` or `calls`.
    Counter(Counter),
}

impl Label {
    pub const EMPTY: Label = Label::List(Vec::new());

    pub fn int(n: impl Into<BigInt>) -> Label {
        Label::Int(n.into())
    }

    /// The concatenation of lists.
    pub fn list(parts: impl IntoIterator<Item = Label>) -> Label {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Label::List(inner) => flat.extend(inner),
                part => flat.push(part),
            }
        }
        if flat.len() == 1 {
            flat.remove(0)
        } else {
            Label::List(flat)
        }
    }

    /// The concatenation of two strings or more.
    pub fn join(parts: impl IntoIterator<Item = Label>) -> Label {
        let pieces = |part| {
            if let Label::Join(inner) = part {
                inner
            } else {
                vec![part]
            }
        };
        Label::Join(parts.into_iter().flat_map(pieces).collect())
    }

    /// Minus a term; minus a literal is a literal.
    pub fn negate(operand: Label) -> Label {
        match operand {
            Label::Int(n) => Label::Int(-n),
            operand => Label::Negate(Box::new(operand)),
        }
    }

    pub fn arithmetic(operator: Operator, left: Label, right: Label) -> Label {
        Label::Arithmetic(operator, Box::new(left), Box::new(right))
    }

    /// The parts between the colons.
    pub fn parts(&self) -> &[Label] {
        match self {
            Label::List(parts) => parts,
            part => std::slice::from_ref(part),
        }
    }
}
