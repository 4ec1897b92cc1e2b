//! The truth of a formula in a graph of which only a few items are known, and those only by their kinds.

use super::labels::{Bindings, Piece, Truth, bound, matches};
use crate::graph::Mark;
use crate::logic::{
    Atom, Binder, End, Formula, Item, ItemKind, Label, LabelType, Node, Order, Quantifier, Var,
    When,
};
use num_traits::ToPrimitive;

/// What is known of one item.
#[derive(Clone, Copy)]
pub struct Known<'a> {
    pub kind: ItemKind,
    pub mark: Option<Mark>,
    pub is_root: Option<bool>,
    pub label: Option<&'a [Piece]>,
    /// For an edge, the positions of its ends among the known items.
    pub ends: Option<[usize; 2]>,
}

impl Known<'_> {
    pub fn nothing(kind: ItemKind) -> Self {
        Known {
            kind,
            mark: None,
            is_root: None,
            label: None,
            ends: None,
        }
    }
}

#[derive(Default)]
pub struct Partial<'a> {
    /// They all differ.
    items: Vec<Known<'a>>,
    /// What each further item of some kind is like, if anything is known of that.
    others: Option<(ItemKind, Vec<Known<'a>>)>,
    names: Vec<(Var, usize)>,
    pub labels: Bindings,
}

impl<'a> Partial<'a> {
    pub fn with(items: Vec<Known<'a>>) -> Self {
        Partial {
            items,
            ..Partial::default()
        }
    }

    /// A graph in which each item of this kind is like one of these.
    pub fn among(kind: ItemKind, others: Vec<Known<'a>>) -> Self {
        Partial {
            others: Some((kind, others)),
            ..Partial::default()
        }
    }

    pub fn truth(&mut self, formula: &Formula) -> Truth {
        crate::work::tick(1);
        match formula {
            Formula::Const(truth) => (*truth).into(),
            Formula::Atom(atom) => self.of_atom(atom).unwrap_or(Truth::Unknown),
            Formula::Not(inner) => !self.truth(inner),
            Formula::And(parts) => parts.iter().fold(Truth::True, |all, part| {
                if all == Truth::False {
                    all
                } else {
                    all.min(self.truth(part))
                }
            }),
            Formula::Or(parts) => parts.iter().fold(Truth::False, |any, part| {
                if any == Truth::True {
                    any
                } else {
                    any.max(self.truth(part))
                }
            }),
            Formula::Implies(premise, conclusion) => match self.truth(premise) {
                Truth::False => Truth::True,
                premise => (!premise).max(self.truth(conclusion)),
            },
            Formula::Iff(left, right) => match [left, right].map(|side| self.truth(side)) {
                [Truth::Unknown, _] | [_, Truth::Unknown] => Truth::Unknown,
                [left, right] => (left == right).into(),
            },
            // An equation gives the variable its value, before anything else reads it.
            Formula::Quantified(_, Binder::Label(_), body) => {
                let depth = self.labels.len();
                let truth = self.truth(body);
                self.labels.truncate(depth);
                truth
            }
            Formula::Quantified(quantifier, binder, body) => {
                let Some((known, others)) = self.cases(binder, body) else {
                    return Truth::Unknown;
                };
                let decisive = Truth::from(*quantifier == Quantifier::Exists);
                match () {
                    _ if known.contains(&decisive) => decisive,
                    _ if known.iter().chain(&others).all(|truth| *truth == !decisive) => !decisive,
                    _ => Truth::Unknown,
                }
            }
        }
    }

    /// The truth of the body for each known item, and for each sort of further item.
    fn cases(&mut self, binder: &Binder, body: &Formula) -> Option<(Vec<Truth>, Vec<Truth>)> {
        let kind = binder
            .item()
            .filter(|_| binder.when() == Some(When::Now))?
            .kind();
        if self.names.len() > crate::budgets::NESTED_ITEMS {
            return None;
        }
        let at = |this: &mut Self, position: usize| {
            this.names.push((binder.var().clone(), position));
            let depth = this.labels.len();
            let truth = this.truth(body);
            this.labels.truncate(depth);
            this.names.pop();
            truth
        };
        let positions: Vec<usize> = (0..self.items.len())
            .filter(|position| self.items[*position].kind == kind)
            .collect();
        let known = positions
            .into_iter()
            .map(|position| at(self, position))
            .collect();
        let others = match &self.others {
            Some((known, others)) if *known == kind && self.names.is_empty() => others.clone(),
            _ => vec![Known::nothing(kind)],
        };
        let others = others.into_iter().map(|other| {
            self.items.push(other);
            let truth = at(self, self.items.len() - 1);
            self.items.pop();
            truth
        });
        Some((known, others.collect()))
    }

    fn position(&self, item: &Item) -> Option<usize> {
        let named = |var: &Var| {
            self.names
                .iter()
                .rfind(|(known, _)| known == var)
                .map(|(_, at)| *at)
        };
        match item {
            Item::Node(Node::Var(node)) => named(&node.0),
            Item::Edge(edge) => named(&edge.0),
            Item::Node(Node::End(_, end, edge)) => {
                Some(self.items[named(&edge.0)?].ends?[usize::from(*end == End::Target)])
            }
        }
    }

    fn known(&self, item: &Item) -> Option<Known<'a>> {
        Some(self.items[self.position(item)?])
    }

    fn sketch(&self, term: &Label) -> Option<Vec<Piece>> {
        match term {
            Label::Of(When::Now, item) => Some(self.known(item)?.label?.to_vec()),
            Label::Var(var) => bound(&self.labels, &var.0).cloned(),
            _ => None,
        }
    }

    fn of_atom(&mut self, atom: &Atom) -> Option<Truth> {
        let are_same =
            |a: Item, b: Item| Some(Truth::from(self.position(&a)? == self.position(&b)?));
        match atom {
            Atom::SameNode(a, b) => are_same(Item::Node(a.clone()), Item::Node(b.clone())),
            Atom::SameEdge(a, b) => are_same(a.item(), b.item()),
            Atom::HasMark(When::Now, item, test) => {
                Some(test.admits(self.known(item)?.mark?).into())
            }
            Atom::Root(When::Now, node) => {
                Some(self.known(&Item::Node(node.clone()))?.is_root?.into())
            }
            Atom::HasType(LabelType::List, _) => None,
            Atom::HasType(wanted, term) => Some(match &self.sketch(term)?[..] {
                [piece] => piece.has_type(*wanted),
                _ => Truth::False,
            }),
            Atom::Equal(a, b) => match [(a, b), (b, a)]
                .into_iter()
                .find_map(|(known, other)| Some((self.sketch(known)?, other)))
            {
                Some((sketch, other)) => Some(matches(other, &sketch, &mut self.labels)),
                None => Some(self.is_at_most(a, b, 0).min(self.is_at_most(b, a, 0))),
            },
            Atom::Compare(Order::AtMost, a, b) | Atom::Compare(Order::AtLeast, b, a) => {
                Some(self.is_at_most(a, b, 0))
            }
            Atom::Compare(Order::Less, a, b) | Atom::Compare(Order::Greater, b, a) => {
                Some(self.is_at_most(a, b, 1))
            }
            _ => None,
        }
    }

    /// Whether both are integers, and the first is at least `gap` below the second.
    fn is_at_most(&mut self, first: &Label, second: &Label, gap: i64) -> Truth {
        match self.range(first).zip(self.range(second)) {
            Some(([_, most], [least, _])) if most.saturating_add(gap) <= least => Truth::True,
            Some(([least, _], [_, most])) if least.saturating_add(gap) <= most => Truth::Unknown,
            _ => Truth::False,
        }
    }

    /// The least and the greatest integer that a term may be. `None` if it is no integer.
    fn range(&mut self, term: &Label) -> Option<[i64; 2]> {
        const ANY: [i64; 2] = [i64::MIN, i64::MAX];
        match (term, self.sketch(term).as_deref()) {
            (Label::Int(number), _) | (_, Some([Piece::Literal(Label::Int(number))])) => {
                Some(number.to_i64().map_or(ANY, |number| [number; 2]))
            }
            (_, Some([Piece::Other(LabelType::Int)])) => Some(ANY),
            (_, Some(_)) => None,
            (Label::Total(total), _)
                if let [binder] = &total.of.sum.items[..]
                    && total.of.sum.value == Label::int(1) =>
            {
                let Some((known, others)) = self.cases(binder, &total.of.sum.guard) else {
                    return Some(ANY);
                };
                let at_least = |truth| known.iter().filter(|known| **known >= truth).count() as i64;
                let has_more = others.iter().any(|truth| *truth != Truth::False);
                Some([
                    at_least(Truth::True),
                    if has_more {
                        i64::MAX
                    } else {
                        at_least(Truth::Unknown)
                    },
                ])
            }
            _ => Some(ANY),
        }
    }
}
