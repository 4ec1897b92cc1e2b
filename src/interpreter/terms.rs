//! The values of terms and atomic formulas. `None` stands for undefined.

use super::evaluator::Evaluation;
use super::scope::{Bound, Scope};
use crate::graph::{Edge, Graph, List, Mark, NodeId, Value};
use crate::logic::{
    Argument, Atom, Binder, EdgeVar, Edges, End, Item, Label, LabelType, Node, Operator, Order,
    When,
};
use crate::program::Integers;
use num_bigint::BigInt;
use num_traits::Zero;

pub fn has_type(values: &[Value], wanted: LabelType) -> bool {
    match (wanted, values) {
        (LabelType::List, _)
        | (LabelType::Atom, [_])
        | (LabelType::Int, [Value::Int(_)])
        | (LabelType::String, [Value::Str(_)]) => true,
        (LabelType::Char, [Value::Str(text)]) => text.len() == 1,
        _ => false,
    }
}

/// All that a term depends on.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub graph: &'a Graph,
    pub old: &'a Graph,
    pub scope: Scope<'a>,
    /// For the terms that only annotations have.
    pub evaluation: Option<&'a Evaluation<'a>>,
}

impl<'a> Terms<'a> {
    /// For the terms of a rule.
    pub fn of_rule(graph: &'a Graph, scope: Scope<'a>) -> Self {
        Terms {
            graph,
            old: graph,
            scope,
            evaluation: None,
        }
    }

    pub fn at(&self, when: When) -> &'a Graph {
        match when {
            When::Now => self.graph,
            When::Old => self.old,
        }
    }

    fn edge(&self, when: When, var: &EdgeVar) -> Option<&'a Edge> {
        self.at(when).edge(self.scope.slot(&var.0)?.edge()?)
    }

    fn node(&self, node: &Node) -> Option<NodeId> {
        match node {
            Node::Var(var) => self.scope.slot(&var.0)?.node(),
            Node::End(when, end, edge) => {
                // An edge never changes its ends, so under `old` a new edge has them too.
                let edge = self
                    .edge(*when, edge)
                    .or_else(|| self.edge(When::Now, edge))?;
                Some(if *end == End::Source {
                    edge.source
                } else {
                    edge.target
                })
            }
        }
    }

    fn node_in(&self, when: When, node: &Node) -> Option<NodeId> {
        self.node(node)
            .filter(|id| self.at(when).node(*id).is_some())
    }

    fn item(&self, item: &Item) -> Option<Bound> {
        match item {
            Item::Node(node) => self.node(node).map(Bound::Node),
            Item::Edge(var) => self.scope.slot(&var.0)?.edge().map(Bound::Edge),
        }
    }

    fn label(&self, when: When, item: &Item) -> Option<(&'a List, Mark)> {
        match item {
            Item::Node(node) => self
                .at(when)
                .node(self.node(node)?)
                .map(|node| (&node.list, node.mark)),
            Item::Edge(var) => self.edge(when, var).map(|edge| (&edge.list, edge.mark)),
        }
    }

    /// Undefined unless it is of the parameter's sort.
    pub fn value(&self, parameter: &Binder, argument: &Argument) -> Option<Bound> {
        match (argument, parameter) {
            (Argument::Item(item), _) => self.item(item),
            (Argument::Set(set), _) => self.scope.slot(&set.0)?.value(),
            (Argument::Label(label), Binder::Label(var)) => self
                .list(label)
                .filter(|it| has_type(it, var.1))
                .map(Bound::List),
            (Argument::Label(_), _) => None,
        }
    }

    pub fn values(&self, parameters: &[Binder], arguments: &[Argument]) -> Option<Vec<Bound>> {
        parameters
            .iter()
            .zip(arguments)
            .map(|(parameter, argument)| self.value(parameter, argument))
            .collect()
    }

    pub fn list(&self, term: &Label) -> Option<List> {
        match term {
            Label::Var(var) => self.scope.slot(&var.0)?.list(),
            Label::Of(when, item) => Some(self.label(*when, item)?.0.clone()),
            Label::Str(text) => Some(Value::Str(text.clone()).into()),
            Label::List(parts) => {
                let mut values = Vec::new();
                for part in parts {
                    values.extend_from_slice(&self.list(part)?);
                }
                Some(values.into_iter().collect())
            }
            Label::Join(parts) => {
                let mut text = String::new();
                for part in parts {
                    let [Value::Str(piece)] = &*self.list(part)? else {
                        return None;
                    };
                    text.push_str(piece);
                }
                Some(Value::Str(text.into()).into())
            }
            _ => Some(Value::Int(self.integer(term)?).into()),
        }
    }

    pub fn integer(&self, term: &Label) -> Option<BigInt> {
        match term {
            Label::Int(n) => Some(n.clone()),
            Label::Negate(operand) => Some(-self.integer(operand)?),
            Label::Arithmetic(operator, left, right) => {
                let (left, right) = (self.integer(left)?, self.integer(right)?);
                match operator {
                    Operator::Add => Some(left + right),
                    Operator::Subtract => Some(left - right),
                    Operator::Multiply => Some(left * right),
                    Operator::Divide => (!right.is_zero()).then(|| left / right),
                }
            }
            Label::Degree(when, direction, node) => {
                let edges = self.at(*when).incident(self.node_in(*when, node)?);
                Some(edges.filter(|(_, way)| way == direction).count().into())
            }
            Label::Total(closure) => self.evaluation?.total(closure, self.scope),
            Label::Counter(counter) => Some(self.evaluation?.on.counters.of(*counter).into()),
            Label::Length(list) => Some(self.list(list)?.len().into()),
            Label::Characters(var) => match &*self.scope.slot(&var.0)?.list()? {
                [Value::Str(text)] => Some(text.len().into()),
                values => Some(values.len().into()),
            },
            Label::Var(_) | Label::Of(..) | Label::Str(_) | Label::List(_) | Label::Join(_) => {
                if let [Value::Int(n)] = &*self.list(term)? {
                    Some(n.clone())
                } else {
                    None
                }
            }
        }
    }

    /// Whether this very term, not one inside it, divides by zero.
    pub fn is_zero_division(&self, term: &Label) -> bool {
        let Label::Arithmetic(Operator::Divide, _, divisor) = term else {
            return false;
        };
        self.integer(divisor).is_some_and(|n| n.is_zero())
    }

    /// Whether this very term is a literal or the result of arithmetic, and out of range.
    pub fn overflows(&self, term: &Label, integers: Integers) -> bool {
        matches!(
            term,
            Label::Int(_) | Label::Negate(_) | Label::Arithmetic(..)
        ) && self.integer(term).is_some_and(|n| !integers.include(&n))
    }

    /// The lists of the edges that an `edge(...)` test looks at; none for any other atom.
    pub fn edge_lists(&self, atom: &Atom) -> Vec<&'a List> {
        let Atom::Edge {
            when,
            source,
            target,
            mark,
            ..
        } = atom
        else {
            return Vec::new();
        };
        let (Some(source), Some(target)) = (self.node(source), self.node(target)) else {
            return Vec::new();
        };
        let edges = self.at(*when).between(source, target);
        edges
            .filter(|edge| mark.is_none_or(|mark| mark.admits(edge.mark)))
            .map(|edge| &edge.list)
            .collect()
    }

    pub fn holds(&self, atom: &Atom) -> bool {
        self.atom(atom).unwrap_or(false)
    }

    fn atom(&self, atom: &Atom) -> Option<bool> {
        Some(match atom {
            Atom::SameNode(a, b) => self.node(a)? == self.node(b)?,
            Atom::SameEdge(a, b) => {
                self.scope.slot(&a.0)?.edge()? == self.scope.slot(&b.0)?.edge()?
            }
            Atom::Equal(a, b) => self.list(a)? == self.list(b)?,
            Atom::Compare(order, a, b) => {
                let ordering = self.integer(a)?.cmp(&self.integer(b)?);
                match order {
                    Order::Less => ordering.is_lt(),
                    Order::AtMost => ordering.is_le(),
                    Order::Greater => ordering.is_gt(),
                    Order::AtLeast => ordering.is_ge(),
                }
            }
            Atom::HasType(wanted, term) => has_type(&self.list(term)?, *wanted),
            Atom::HasMark(when, item, test) => test.admits(self.label(*when, item)?.1),
            Atom::SameMark(a, b) => self.label(a.0, &a.1)?.1 == self.label(b.0, &b.1)?.1,
            Atom::Root(when, node) => self.at(*when).node(self.node(node)?)?.root,
            Atom::Present(when, item) => self.label(*when, item).is_some(),
            Atom::Edge { list: None, .. } => !self.edge_lists(atom).is_empty(),
            Atom::Edge {
                list: Some(list), ..
            } => self.edge_lists(atom).contains(&&self.list(list)?),
            Atom::Path(when, route, from, to) => {
                let ends = [self.node_in(*when, from)?, self.node_in(*when, to)?];
                match &route.edges {
                    Edges::Marked(test) => {
                        self.evaluation?.reaches(*when, route.directed, *test, ends)
                    }
                    Edges::Meeting(guard) => {
                        self.evaluation?
                            .reaches_along(guard, route.directed, ends, self.scope)?
                    }
                }
            }
            Atom::Call(when, callee, arguments) => self
                .evaluation?
                .call(*when, callee, arguments, self.scope)?,
            Atom::In(item, set) => self.scope.slot(&set.0)?.contains(&self.item(item)?),
        })
    }
}
