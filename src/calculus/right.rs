//! From a left application condition to a postcondition: Adj, Spec, Shift and Post.

use super::left::{dang, gain, restrict};
use super::schema::{Generalised, Side};
use super::{Calculus, Unsupported};
use crate::logic::{Atom, Binder, End, Formula, Item, Label, Node, NodeVar, Rewrite, When};
use itertools::Itertools;

impl Calculus<'_> {
    /// Post(c, w) = ∃x₁, ..., xₙ (Var(Shift(c, w)))
    pub(super) fn post(&self, c: &Formula, w: &Generalised) -> Result<Formula, Unsupported> {
        let binders = w
            .right
            .binders()
            .into_iter()
            .chain(w.variables.iter().cloned().map(Binder::Label));
        let closed = Formula::exists(
            binders,
            Formula::and([injective(&w.right), self.shift(c, w)?]),
        );
        Ok(self.noted("Post", self.tidy(closed)?))
    }

    /// Shift(c, w) = Adj(Lift(c, w), r) ∧ ac_R ∧ Spec(R) ∧ Dang(r⁻¹)
    fn shift(&self, c: &Formula, w: &Generalised) -> Result<Formula, Unsupported> {
        let adjusted = self.noted("Adj", self.tidy(adj(&self.lift(c, w)?, w))?);
        let spec = self.noted("Spec", spec(&w.right));
        Ok(self.noted(
            "Shift",
            Formula::and([
                spec,
                w.right.condition.clone(),
                dang(&w.right, &w.left),
                adjusted,
            ]),
        ))
    }
}

/// Adj(c, r) says of the graph after the step what `c` says of the graph before:
/// nothing equals a deleted item, quantifiers leave out the created items, and degrees move by what the rule adds.
///
/// Val must come first, or a deleted item would not even equal itself.
fn adj(c: &Formula, w: &Generalised) -> Formula {
    let deleted = |item: Item| w.left.minus(&w.right).contains(&item);
    match c {
        Formula::Atom(Atom::SameNode(a, b))
            if [a, b].iter().any(|v| deleted(Item::Node((*v).clone()))) =>
        {
            Formula::FALSE
        }
        Formula::Atom(Atom::SameEdge(a, b)) if deleted(a.item()) || deleted(b.item()) => {
            Formula::FALSE
        }
        Formula::Atom(atom) => Degrees(w).atom(atom).into(),
        Formula::Quantified(quantifier, binder, body) => {
            restrict(*quantifier, binder, w.right.minus(&w.left), adj(body, w))
        }
        _ => c.map_children(|child| adj(child, w)),
    }
}

struct Degrees<'a>(&'a Generalised);

impl Rewrite for Degrees<'_> {
    fn label(&mut self, label: &Label) -> Label {
        match label {
            Label::Degree(_, direction, Node::Var(v)) => {
                label.clone().plus((-gain(self.0, *direction, v)).into())
            }
            _ => label.descend(self),
        }
    }
}

/// Spec(R) = ⋀ᵢ l(vᵢ) = l_R(vᵢ) ∧ m(vᵢ) = m_R(vᵢ) ∧ Root_R(vᵢ) ∧ ⋀ⱼ s(eⱼ) = s_R(eⱼ) ∧ t(eⱼ) = t_R(eⱼ) ∧ ...
///
/// The variables carry their types, so Type(x) is not needed.
pub fn spec(side: &Side) -> Formula {
    let ends = side.edges.iter().map(|edge| {
        let runs = |source: &NodeVar, target: &NodeVar| {
            let at = |end, node: &NodeVar| Atom::SameNode(edge.var.end(end), node.term()).into();
            Formula::and([at(End::Source, source), at(End::Target, target)])
        };
        let back = if edge.bidirectional {
            runs(&edge.target, &edge.source)
        } else {
            Formula::FALSE
        };
        Formula::or([runs(&edge.source, &edge.target), back])
    });
    let labels = side.items().flat_map(|(item, list, mark)| {
        [
            Atom::HasMark(When::Now, item.clone(), mark).into(),
            Atom::Equal(Label::Of(When::Now, item), list.clone()).into(),
        ]
    });
    let roots = side.nodes.iter().filter_map(|node| {
        Some(Formula::Atom(Atom::Root(When::Now, node.var.term())).iff(Formula::Const(node.root?)))
    });
    Formula::and(ends.chain(labels).chain(roots))
}

/// That the items of a side are different from one another.
pub fn injective(side: &Side) -> Formula {
    let items: Vec<Item> = side.items().map(|(item, ..)| item).collect();
    Formula::and(
        items
            .iter()
            .tuple_combinations()
            .map(|(a, b)| !Atom::same(a.clone(), b.clone())),
    )
}
