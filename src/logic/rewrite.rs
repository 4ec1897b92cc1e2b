//! Rebuilding formulas term by term.

use super::{
    Argument, Atom, Closure, EdgeVar, Edges, Formula, Item, Label, Node, Route, SetVar, When,
};

/// A replacement of terms. Each method defaults to rebuilding its term from the replaced parts.
pub trait Rewrite: Sized {
    fn when(&mut self, when: When) -> When {
        when
    }

    fn edge(&mut self, edge: &EdgeVar) -> EdgeVar {
        edge.clone()
    }

    fn set(&mut self, set: &SetVar) -> SetVar {
        set.clone()
    }

    fn node(&mut self, node: &Node) -> Node {
        node.descend(self)
    }

    fn label(&mut self, label: &Label) -> Label {
        label.descend(self)
    }

    fn item(&mut self, item: &Item) -> Item {
        match item {
            Item::Node(node) => Item::Node(self.node(node)),
            Item::Edge(edge) => Item::Edge(self.edge(edge)),
        }
    }

    fn argument(&mut self, argument: &Argument) -> Argument {
        match argument {
            Argument::Item(item) => Argument::Item(self.item(item)),
            Argument::Label(label) => Argument::Label(self.label(label)),
            Argument::Set(set) => Argument::Set(self.set(set)),
        }
    }

    /// The body of a closure has variables of its own, so by default only the arguments are replaced.
    fn closure(&mut self, closure: &Closure) -> Closure {
        closure.descend(self)
    }

    fn atom(&mut self, atom: &Atom) -> Atom {
        match atom {
            Atom::SameNode(a, b) => Atom::SameNode(self.node(a), self.node(b)),
            Atom::SameEdge(a, b) => Atom::SameEdge(self.edge(a), self.edge(b)),
            Atom::Equal(a, b) => Atom::Equal(self.label(a), self.label(b)),
            Atom::Compare(order, a, b) => Atom::Compare(*order, self.label(a), self.label(b)),
            Atom::HasType(kind, label) => Atom::HasType(*kind, self.label(label)),
            Atom::HasMark(when, item, mark) => {
                Atom::HasMark(self.when(*when), self.item(item), *mark)
            }
            Atom::SameMark((v, a), (w, b)) => {
                Atom::SameMark((self.when(*v), self.item(a)), (self.when(*w), self.item(b)))
            }
            Atom::Root(when, node) => Atom::Root(self.when(*when), self.node(node)),
            Atom::Present(when, item) => Atom::Present(self.when(*when), self.item(item)),
            Atom::Edge {
                when,
                source,
                target,
                list,
                mark,
            } => Atom::Edge {
                when: self.when(*when),
                source: self.node(source),
                target: self.node(target),
                list: list.as_ref().map(|list| self.label(list)),
                mark: *mark,
            },
            Atom::Path(when, route, a, b) => {
                let edges = match &route.edges {
                    Edges::Meeting(guard) => Edges::Meeting(self.closure(guard)),
                    marked => marked.clone(),
                };
                Atom::Path(
                    self.when(*when),
                    Route { edges, ..*route },
                    self.node(a),
                    self.node(b),
                )
            }
            Atom::Call(when, callee, arguments) => Atom::Call(
                self.when(*when),
                callee.clone(),
                arguments.iter().map(|it| self.argument(it)).collect(),
            ),
            Atom::In(item, set) => Atom::In(self.item(item), self.set(set)),
        }
    }
}

impl Node {
    pub fn descend(&self, rewrite: &mut impl Rewrite) -> Node {
        match self {
            Node::Var(_) => self.clone(),
            Node::End(when, end, edge) => Node::End(rewrite.when(*when), *end, rewrite.edge(edge)),
        }
    }
}

impl Closure {
    pub fn descend(&self, rewrite: &mut impl Rewrite) -> Closure {
        Closure {
            of: self.of.clone(),
            arguments: self
                .arguments
                .iter()
                .map(|it| rewrite.argument(it))
                .collect(),
        }
    }
}

/// Makes every function read one graph.
struct At(When);

impl Rewrite for At {
    fn when(&mut self, _: When) -> When {
        self.0
    }

    fn label(&mut self, label: &Label) -> Label {
        if matches!((label, self.0), (Label::Counter(_), When::Old)) {
            Label::int(0)
        } else {
            label.descend(self)
        }
    }

    fn closure(&mut self, closure: &Closure) -> Closure {
        closure.descend(self).map(|sum| sum.at(self.0))
    }
}

impl Label {
    /// The term with every function reading this graph.
    pub fn at(&self, when: When) -> Label {
        At(when).label(self)
    }

    pub fn descend(&self, rewrite: &mut impl Rewrite) -> Label {
        match self {
            Label::Int(_)
            | Label::Str(_)
            | Label::Var(_)
            | Label::Characters(_)
            | Label::Counter(_) => self.clone(),
            Label::Total(closure) => Label::Total(rewrite.closure(closure)),
            Label::List(parts) => Label::list(parts.iter().map(|part| rewrite.label(part))),
            Label::Join(parts) => Label::join(parts.iter().map(|part| rewrite.label(part))),
            Label::Negate(inner) => Label::negate(rewrite.label(inner)),
            Label::Arithmetic(operator, a, b) => {
                Label::arithmetic(*operator, rewrite.label(a), rewrite.label(b))
            }
            Label::Of(when, item) => Label::Of(rewrite.when(*when), rewrite.item(item)),
            Label::Degree(when, direction, node) => {
                Label::Degree(rewrite.when(*when), *direction, rewrite.node(node))
            }
            Label::Length(inner) => Label::Length(Box::new(rewrite.label(inner))),
        }
    }
}

impl Formula {
    /// The same connective or quantifier over replaced children.
    pub fn map_children(&self, mut f: impl FnMut(&Formula) -> Formula) -> Formula {
        match self {
            Formula::Const(_) | Formula::Atom(_) => self.clone(),
            Formula::Not(inner) => !f(inner),
            Formula::And(parts) => Formula::and(parts.iter().map(f)),
            Formula::Or(parts) => Formula::or(parts.iter().map(f)),
            Formula::Implies(a, b) => f(a).implies(f(b)),
            Formula::Iff(a, b) => f(a).iff(f(b)),
            Formula::Quantified(quantifier, binder, body) => {
                Formula::quantified(*quantifier, [binder.clone()], f(body))
            }
        }
    }

    pub fn map_atoms(&self, f: &mut impl FnMut(&Atom) -> Formula) -> Formula {
        match self {
            Formula::Atom(atom) => f(atom),
            _ => self.map_children(|child| child.map_atoms(f)),
        }
    }

    /// Replaces terms with no regard to binders.
    pub fn rewrite(&self, rewrite: &mut impl Rewrite) -> Formula {
        self.map_atoms(&mut |atom| rewrite.atom(atom).into())
    }

    /// Replaces a node term whose variable is free by one that no binder captures.
    pub fn replace_node(&self, from: &Node, to: &Node) -> Formula {
        struct Replace<'a>(&'a Node, &'a Node);
        impl Rewrite for Replace<'_> {
            fn node(&mut self, node: &Node) -> Node {
                if node == self.0 { self.1 } else { node }.clone()
            }
        }
        self.rewrite(&mut Replace(from, to))
    }

    /// The formula with every function and quantifier reading this graph; for `Old` that is `old(F)`.
    pub fn at(&self, when: When) -> Formula {
        match self {
            Formula::Atom(atom) => At(when).atom(atom).into(),
            Formula::Quantified(quantifier, binder, body) => {
                Formula::quantified(*quantifier, [binder.at(when)], body.at(when))
            }
            _ => self.map_children(|child| child.at(when)),
        }
    }
}
