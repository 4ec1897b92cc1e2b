//! Translates connectives and atoms.

use super::{Attribute, Binding, Encoder, Scope};
use crate::logic::{Atom, Formula, Item, LabelType, MarkTest, Node, Order};
use crate::smt::expr::{Expr, and, junction, or, sx};

/// How a formula is used in an assertion. The translation may be stronger where a witness can be chosen, and
/// weaker where only some instances can be given, so it has to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    Asserted,
    Denied,
    /// Its exact truth value is needed.
    Both,
}

impl Polarity {
    pub(super) fn flipped(self, flip: bool) -> Polarity {
        match self {
            Polarity::Asserted if flip => Polarity::Denied,
            Polarity::Denied if flip => Polarity::Asserted,
            same => same,
        }
    }
}

impl Encoder {
    pub fn formula(&mut self, formula: &Formula, polarity: Polarity, scope: &Scope) -> Expr {
        if self.overflowed() {
            return true.into();
        }
        let flipped = polarity.flipped(true);
        match formula {
            Formula::Const(value) => (*value).into(),
            Formula::Atom(atom @ Atom::Edge { .. }) => self.formula(&atom.unfolded(), polarity, scope),
            Formula::Atom(atom) => {
                let mut defined = Vec::new();
                let claim = self.atom(atom, scope, &mut defined);
                let atom = and(defined.into_iter().chain([claim]));
                self.out.charge(atom.0.len());
                atom
            }
            Formula::Not(inner) => !self.formula(inner, flipped, scope),
            Formula::And(parts) | Formula::Or(parts) => junction(
                matches!(formula, Formula::And(_)),
                parts.iter().map(|part| self.formula(part, polarity, scope)),
            ),
            Formula::Implies(a, b) => {
                self.formula(a, flipped, scope).implies(self.formula(b, polarity, scope))
            }
            Formula::Iff(a, b) if polarity == Polarity::Both || !has_quantifiers(formula) => {
                self.formula(a, Polarity::Both, scope).equals(&self.formula(b, Polarity::Both, scope))
            }
            Formula::Iff(a, b) => and([(a, b), (b, a)]
                .map(|(a, b)| self.formula(a, flipped, scope).implies(self.formula(b, polarity, scope)))),
            Formula::Quantified(..) => self.quantified(formula, polarity, scope),
        }
    }

    fn atom(&mut self, atom: &Atom, scope: &Scope, defined: &mut Vec<Expr>) -> Expr {
        let node = |node: &Node| Item::Node(node.clone());
        match atom {
            Atom::SameNode(a, b) => {
                self.item(&node(a), scope, defined).equals(&self.item(&node(b), scope, defined))
            }
            Atom::SameEdge(a, b) => {
                self.item(&a.item(), scope, defined).equals(&self.item(&b.item(), scope, defined))
            }
            Atom::Equal(a, b) => {
                let (a, b) = (self.label(a, scope, defined), self.label(b, scope, defined));
                self.labels.equal(a, b)
            }
            Atom::Compare(order, a, b) => {
                let [a, b] = [a, b].map(|side| self.typed(side, LabelType::Int, scope, defined));
                match order {
                    Order::Less => sx!("(< {a} {b})"),
                    Order::AtMost => sx!("(<= {a} {b})"),
                    Order::Greater => sx!("(> {a} {b})"),
                    Order::AtLeast => sx!("(>= {a} {b})"),
                }
            }
            Atom::HasType(kind, label) => {
                self.typed(label, *kind, scope, defined);
                true.into()
            }
            Atom::HasMark(when, item, test) => {
                let mark = self.read(*when, Attribute::Mark(item.kind()), item, scope, defined);
                self.has_mark(item.kind(), &mark, *test)
            }
            Atom::SameMark((v, a), (w, b)) => {
                let [m, n] = [(v, a), (w, b)]
                    .map(|(when, item)| self.read(*when, Attribute::Mark(item.kind()), item, scope, defined));
                if a.kind() == b.kind() {
                    return m.equals(&n);
                }
                let both = |mark| and([self.has_mark(a.kind(), &m, mark), self.has_mark(b.kind(), &n, mark)]);
                or(self.dialect.marks(a.kind()).into_iter().map(MarkTest::Is).map(both))
            }
            Atom::Root(when, at) => self.read(*when, Attribute::Root, &node(at), scope, defined),
            Atom::Present(when, item) => {
                self.item_in(*when, item, scope, defined);
                true.into()
            }
            Atom::Path(when, route, from, to) => {
                let [from, to] = [from, to].map(|end| self.item_in(*when, &node(end), scope, defined));
                self.reachability(scope.graph(*when), *route).apply([&from, &to])
            }
            Atom::In(item, set) => {
                let Binding::Set(member, has) = scope.get(&set.0) else {
                    unreachable!("a variable has one sort")
                };
                let item = self.item(item, scope, defined);
                and([has.of(&item), member.of(&item)])
            }
            Atom::Edge { .. } => unreachable!("`edge` is unfolded first"),
        }
    }
}

fn has_quantifiers(formula: &Formula) -> bool {
    formula.any(&mut |part| matches!(part, Formula::Quantified(..) | Formula::Atom(Atom::Edge { .. })))
}
