//! Connectives and atoms.

use super::{Binding, Scope, Translator};
use crate::kernel::paths::Route;
use crate::kernel::{Attribute, Translated, Unfit};
use crate::logic::{Atom, Callee, Edges, Formula, Item, LabelType, MarkTest, Node, Order, Sign};
use crate::smt::{Bool, and, or};
use itertools::Itertools;

/// Where a formula stands within a premise or a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    /// Under an even number of negations: the translation must be true if the formula is.
    Positive,
    /// Under an odd number: the translation must be false if the formula is.
    Negative,
    Both,
}

impl Polarity {
    pub(super) fn under(self, sign: Sign) -> Polarity {
        match (self, sign) {
            (Polarity::Positive, Sign::Negative) => Polarity::Negative,
            (Polarity::Negative, Sign::Negative) => Polarity::Positive,
            _ => self,
        }
    }
}

impl Translator {
    pub fn formula(
        &mut self,
        formula: &Formula,
        polarity: Polarity,
        scope: &Scope,
    ) -> Translated<Bool> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Unfit::TooLarge)?;
        let negated = polarity.under(Sign::Negative);
        let mut implication = |a, b| {
            Ok(self
                .formula(a, negated, scope)?
                .implies(self.formula(b, polarity, scope)?))
        };
        Ok(match formula {
            Formula::Const(value) => (*value).into(),
            Formula::Implies(a, b) => implication(a, b)?,
            // As two implications, each side has a polarity, so that its quantifiers can be skolemised.
            Formula::Iff(a, b) if polarity != Polarity::Both && has_quantifiers(formula) => {
                and([implication(a, b)?, implication(b, a)?])
            }
            Formula::Iff(a, b) => self
                .formula(a, Polarity::Both, scope)?
                .equals(&self.formula(b, Polarity::Both, scope)?),
            Formula::Not(inner) => !self.formula(inner, negated, scope)?,
            Formula::And(parts) => and(self.formulas(parts, polarity, scope)?),
            Formula::Or(parts) => or(self.formulas(parts, polarity, scope)?),
            Formula::Quantified(quantifier, binder, body) => {
                self.quantified(formula, (*quantifier, binder, body), polarity, scope)?
            }
            Formula::Atom(atom @ Atom::Edge { .. }) => {
                self.formula(&atom.unfolded(), polarity, scope)?
            }
            // An atom is false if one of its terms is undefined.
            Formula::Atom(atom) => {
                let mut defined = Vec::new();
                let holds = self.atom(atom, scope, &mut defined)?;
                and(defined.into_iter().chain([holds]))
            }
        })
    }

    fn formulas(
        &mut self,
        parts: &[Formula],
        polarity: Polarity,
        scope: &Scope,
    ) -> Translated<Vec<Bool>> {
        parts
            .iter()
            .map(|part| self.formula(part, polarity, scope))
            .try_collect()
    }

    fn atom(&mut self, atom: &Atom, scope: &Scope, defined: &mut Vec<Bool>) -> Translated<Bool> {
        let node = |node: &Node| Item::Node(node.clone());
        Ok(match atom {
            Atom::SameNode(a, b) => {
                self.item(&node(a), scope, defined)
                    .equals(&self.item(&node(b), scope, defined))
            }
            Atom::SameEdge(a, b) => scope.item(&a.item()).equals(&scope.item(&b.item())),
            Atom::Equal(a, b) => {
                let (a, b) = (
                    self.label(a, scope, defined)?,
                    self.label(b, scope, defined)?,
                );
                self.labels.equal(a, b)?
            }
            Atom::Compare(order, a, b) => {
                let a = self.typed(a, LabelType::Int, scope, defined)?.int();
                let b = self.typed(b, LabelType::Int, scope, defined)?.int();
                match order {
                    Order::Less => a.below(&b),
                    Order::AtMost => a.at_most(&b),
                    Order::Greater => b.below(&a),
                    Order::AtLeast => b.at_most(&a),
                }
            }
            Atom::HasType(kind, label) => {
                self.typed(label, *kind, scope, defined)?;
                true.into()
            }
            Atom::HasMark(when, item, test) => {
                let mark = self.read(*when, Attribute::Mark(item.kind()), item, scope, defined);
                self.graphs.marks(item.kind()).passes(&mark, *test)
            }
            Atom::SameMark((v, a), (w, b)) => {
                let [m, n] = [(v, a), (w, b)].map(|(when, it)| {
                    self.read(*when, Attribute::Mark(it.kind()), it, scope, defined)
                });
                let (of_a, of_b) = (self.graphs.marks(a.kind()), self.graphs.marks(b.kind()));
                let both = |mark| {
                    and([
                        of_a.passes(&m, MarkTest::Is(mark)),
                        of_b.passes(&n, MarkTest::Is(mark)),
                    ])
                };
                if a.kind() == b.kind() {
                    m.equals(&n)
                } else {
                    or(self.graphs.dialect.marks(a.kind()).into_iter().map(both))
                }
            }
            Atom::Root(when, at) => self
                .read(*when, Attribute::Root, &node(at), scope, defined)
                .bool(),
            Atom::Present(when, item) => {
                self.item_in(*when, item, scope, defined);
                true.into()
            }
            Atom::Path(when, route, from, to) => {
                let ends = [from, to].map(|end| self.item_in(*when, &node(end), scope, defined));
                match &route.edges {
                    &Edges::Marked(mark) => self
                        .paths
                        .reach(
                            &mut self.graphs,
                            scope.graph(*when),
                            Route {
                                directed: route.directed,
                                mark,
                            },
                        )
                        .at(&ends),
                    Edges::Meeting(guard) => {
                        let (inner, arguments) =
                            self.enter(&guard.of.parameters, &guard.arguments, scope, defined)?;
                        let uses = self.weight(&guard.of, &inner)?.counts;
                        self.paths
                            .family(uses, route.directed)
                            .at(arguments.iter().chain(&ends))
                    }
                }
            }
            Atom::Call(when, callee, arguments) => {
                let (symbol, equation) = match (callee, &scope.recursion) {
                    (Callee::Defined(it), _) => (self.inductive(it, *when, scope)?, it.equation()),
                    (Callee::Recursive(at), Some((equations, symbols))) => {
                        (symbols[*at].clone(), &equations[*at])
                    }
                    (Callee::Recursive(_), None) => return Err(Unfit::IllFormed),
                };
                symbol.at(&self
                    .enter(&equation.parameters, arguments, scope, defined)?
                    .1)
            }
            // A set holds only items of its graph.
            Atom::In(item, set) => {
                let Binding::Set(member, has) = scope.get(&set.0) else {
                    unreachable!("a variable has one sort")
                };
                let item = self.item(item, scope, defined);
                and([has.of(&item), member.of(&item)])
            }
            Atom::Edge { .. } => unreachable!("`edge` is unfolded first"),
        })
    }
}

fn has_quantifiers(formula: &Formula) -> bool {
    formula.any(&mut |part| {
        matches!(
            part,
            Formula::Quantified(..) | Formula::Atom(Atom::Edge { .. })
        )
    })
}
