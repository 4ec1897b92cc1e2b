//! Formulas, and constructors that fold the Boolean constants away.

use super::{
    Argument, Binder, Callee, Closure, EdgeVar, End, Item, Label, LabelType, MarkTest, Node,
    SetVar, Sum, When,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// The edges that a path may use, and how.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Route {
    /// `path` follows directions; `linked` does not.
    pub directed: bool,
    pub edges: Edges,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Edges {
    /// All, or those with a mark. A rule's text tells what it does to these.
    Marked(Option<MarkTest>),
    /// Those that this `count` of edges counts.
    Meeting(Closure),
}

impl Edges {
    /// The edges of a graph that meet the guard.
    pub fn meeting(when: When, edge: EdgeVar, guard: Formula) -> Edges {
        match guard {
            Formula::Const(true) => Edges::Marked(None),
            Formula::Atom(Atom::HasMark(read, item, test))
                if read == when && item == edge.item() =>
            {
                Edges::Marked(Some(test))
            }
            guard => Edges::Meeting(Sum::count(vec![Binder::Edge(when, edge)], guard).closed()),
        }
    }
}

/// An atomic formula. It is false if one of its terms is undefined.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    SameNode(Node, Node),
    SameEdge(EdgeVar, EdgeVar),
    Equal(Label, Label),
    /// False unless both sides are integers.
    Compare(Order, Label, Label),
    HasType(LabelType, Label),
    HasMark(When, Item, MarkTest),
    SameMark((When, Item), (When, Item)),
    Root(When, Node),
    Present(When, Item),
    /// `edge(...)`. `edge(a, b, l)` has the mark `none`; only `edge(a, b)` leaves the mark open.
    Edge {
        when: When,
        source: Node,
        target: Node,
        list: Option<Label>,
        mark: Option<MarkTest>,
    },
    /// Reachability by zero or more edges; false for a node that the graph lacks.
    Path(When, Route, Node, Node),
    In(Item, SetVar),
    /// A call of an inductive predicate, which is also false if an argument is not of its parameter's sort.
    Call(When, Callee, Vec<Argument>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Const(bool),
    Atom(Atom),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<Formula>, Box<Formula>),
    Iff(Box<Formula>, Box<Formula>),
    Quantified(Quantifier, Binder, Box<Formula>),
}

/// Whether a formula is meant as it stands, or negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Positive,
    Negative,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Junction {
    And,
    Or,
}

impl Sign {
    /// The formula, its truth value or its translation, negated if the sign is negative.
    pub fn apply<T: std::ops::Not<Output = T>>(self, value: T) -> T {
        if self == Sign::Positive {
            value
        } else {
            !value
        }
    }
}

impl std::ops::Not for Sign {
    type Output = Sign;

    fn not(self) -> Sign {
        if self == Sign::Positive {
            Sign::Negative
        } else {
            Sign::Positive
        }
    }
}

impl Junction {
    pub fn dual(self) -> Junction {
        if self == Junction::And {
            Junction::Or
        } else {
            Junction::And
        }
    }

    /// Its truth value when it has no parts.
    pub fn unit(self) -> bool {
        self == Junction::And
    }
}

impl Quantifier {
    /// What joins the instances when the quantifier is written out.
    pub fn junction(self) -> Junction {
        if self == Quantifier::Forall {
            Junction::And
        } else {
            Junction::Or
        }
    }

    /// The sign with which it is existential: `forall x (F)` is `not exists x (not F)`.
    pub fn existential_sign(self) -> Sign {
        if self == Quantifier::Exists {
            Sign::Positive
        } else {
            Sign::Negative
        }
    }

    pub fn dual(self) -> Quantifier {
        match self {
            Quantifier::Forall => Quantifier::Exists,
            Quantifier::Exists => Quantifier::Forall,
        }
    }
}

impl Atom {
    /// `a = b` for two items; a node is never an edge.
    pub fn same(a: Item, b: Item) -> Formula {
        match (a, b) {
            (Item::Node(a), Item::Node(b)) => Atom::SameNode(a, b).into(),
            (Item::Edge(a), Item::Edge(b)) => Atom::SameEdge(a, b).into(),
            _ => Formula::FALSE,
        }
    }

    /// The atom, with the quantifier that `edge(...)` hides written out.
    pub fn unfolded(&self) -> Formula {
        let Atom::Edge {
            when,
            source,
            target,
            list,
            mark,
        } = self
        else {
            return self.clone().into();
        };
        let e = EdgeVar::fresh("e");
        let at = |end, node: &Node| Atom::SameNode(Node::End(*when, end, e.clone()), node.clone());
        let tests = [
            Some(at(End::Source, source)),
            Some(at(End::Target, target)),
            list.clone()
                .map(|list| Atom::Equal(Label::Of(*when, e.item()), list)),
            mark.map(|mark| Atom::HasMark(*when, e.item(), mark)),
        ];
        Formula::exists(
            [Binder::Edge(*when, e.clone())],
            Formula::and(tests.into_iter().flatten().map(Formula::Atom)),
        )
    }
}

impl From<Atom> for Formula {
    fn from(atom: Atom) -> Formula {
        Formula::Atom(atom)
    }
}

impl std::ops::Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        match self {
            Formula::Const(value) => Formula::Const(!value),
            Formula::Not(inner) => *inner,
            other => Formula::Not(Box::new(other)),
        }
    }
}

impl Formula {
    pub const TRUE: Formula = Formula::Const(true);
    pub const FALSE: Formula = Formula::Const(false);

    pub fn and(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::junction(Junction::And, parts)
    }

    pub fn or(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::junction(Junction::Or, parts)
    }

    pub fn junction(junction: Junction, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Formula::Const(value) if value == junction.unit() => {}
                Formula::Const(_) => return part,
                Formula::And(inner) if junction == Junction::And => flat.extend(inner),
                Formula::Or(inner) if junction == Junction::Or => flat.extend(inner),
                part => flat.push(part),
            }
        }
        match flat.len() {
            0 => Formula::Const(junction.unit()),
            1 => flat.remove(0),
            _ if junction == Junction::And => Formula::And(flat),
            _ => Formula::Or(flat),
        }
    }

    pub fn implies(self, conclusion: Formula) -> Formula {
        match (self, conclusion) {
            (Formula::Const(false), _) | (_, Formula::Const(true)) => Formula::TRUE,
            (Formula::Const(true), conclusion) => conclusion,
            (premise, Formula::Const(false)) => !premise,
            (premise, conclusion) => Formula::Implies(Box::new(premise), Box::new(conclusion)),
        }
    }

    pub fn iff(self, other: Formula) -> Formula {
        match (self, other) {
            (Formula::Const(true), side) | (side, Formula::Const(true)) => side,
            (Formula::Const(false), side) | (side, Formula::Const(false)) => !side,
            (left, right) => Formula::Iff(Box::new(left), Box::new(right)),
        }
    }

    /// Binds variables, the first outermost. A graph may be empty, so `forall x (false)` is not `false`.
    pub fn quantified(
        quantifier: Quantifier,
        binders: impl IntoIterator<Item = Binder>,
        body: Formula,
    ) -> Formula {
        if body == Formula::Const(quantifier == Quantifier::Forall) {
            return body;
        }
        let binders: Vec<Binder> = binders.into_iter().collect();
        binders.into_iter().rfold(body, |body, binder| {
            Formula::Quantified(quantifier, binder, Box::new(body))
        })
    }

    pub fn forall(binders: impl IntoIterator<Item = Binder>, body: Formula) -> Formula {
        Formula::quantified(Quantifier::Forall, binders, body)
    }

    pub fn exists(binders: impl IntoIterator<Item = Binder>, body: Formula) -> Formula {
        Formula::quantified(Quantifier::Exists, binders, body)
    }
}
