//! From a precondition to a left application condition: Split, Dang, Val and Lift.
//!
//! The variables of the rule's items serve as the paper's node and edge constants.

use super::Unsupported;
use super::schema::{Generalised, Side, end_of};
use crate::logic::{
    Atom, Binder, Direction, EdgeVar, End, Formula, Item, Label, MarkTest, Node, NodeVar, Quantifier,
    Rewrite, Substitution, Term, When, simplify,
};
use crate::program::Dialect;

/// Lift(c, w) = Val(Split(c ∧ ac_L, r) ∧ Dang(r), r), given the result of Split.
pub fn lift(split: Formula, w: &Generalised, dialect: Dialect) -> Formula {
    val(&Formula::and([split, dang(&w.left, &w.right)]), w, dialect)
}

/// Split(∃x (c), r) = ⋁ᵢ Split(c[x ↦ vᵢ], r) ∨ ∃x (⋀ᵢ x ≠ vᵢ ∧ Split(c, r))
///
/// The vᵢ are only those items of L where the rule changes something that `c` reads: of the others, `c` says the
/// same before and after. The ends of an edge outside L are told apart in the atoms that read them.
pub fn split(c: &Formula, w: &Generalised, limit: usize) -> Result<Formula, Unsupported> {
    let mut room = limit;
    let result = split_within(&c.map_atoms(&mut Atom::unfolded), w, &mut room);
    if room == 0 { Err(Unsupported::TooLarge) } else { Ok(result) }
}

fn split_within(c: &Formula, w: &Generalised, room: &mut usize) -> Formula {
    *room = room.saturating_sub(1);
    match c {
        _ if *room == 0 => Formula::TRUE,
        Formula::Atom(atom) => inc(atom, w, &[]),
        Formula::Quantified(quantifier, binder, body) if let Some(x) = binder.item() => {
            let matters = |v: &Binder| {
                v.item().is_some_and(|v| {
                    v.kind() == x.kind()
                        && (w.right.find(&v).is_none() || body.any_atom(|atom| changes(w, &v, atom, &x)))
                })
            };
            let constants: Vec<Binder> = w.left.binders().into_iter().filter(matters).collect();
            let inside =
                constants.iter().map(|v| Substitution::default().rename(binder.var(), v.var()).apply(body));
            let inside: Vec<Formula> = inside.map(|instance| split_within(&instance, w, room)).collect();
            let outside = restrict(
                *quantifier,
                binder,
                constants.iter().filter_map(Binder::item),
                split_within(body, w, room),
            );
            Formula::junction(*quantifier == Quantifier::Forall, inside.into_iter().chain([outside]))
        }
        _ => c.map_children(|child| split_within(child, w, room)),
    }
}

/// A quantifier that leaves out some items.
pub(super) fn restrict(
    quantifier: Quantifier,
    binder: &Binder,
    except: impl Iterator<Item = Item>,
    body: Formula,
) -> Formula {
    let other = Formula::and(except.filter_map(|v| Some(!Atom::same(binder.item()?, v))));
    let body =
        if quantifier == Quantifier::Forall { other.implies(body) } else { Formula::and([other, body]) };
    Formula::quantified(quantifier, [binder.clone()], body)
}

/// inc(a, r) = ⋁ᵢ (s(x) = vᵢ ∧ a[s(x) ↦ vᵢ]) ∨ (⋀ᵢ s(x) ≠ vᵢ ∧ a), and likewise for t(x).
fn inc(atom: &Atom, w: &Generalised, done: &[Node]) -> Formula {
    let mut open = None;
    atom.any_term(&mut |term| {
        if let Term::Node(end @ Node::End(_, _, edge)) = term
            && w.left.edge(edge).is_none()
            && !done.contains(end)
        {
            open = Some(end.clone());
        }
        open.is_some()
    });
    let Some(end) = open else { return atom.clone().into() };
    // By Dang, an edge outside L never ends at a deleted node; and a kept edge ends at kept nodes.
    let changed =
        |v: &&NodeVar| w.right.node(v).is_some() && changes(w, &v.item(), atom, &Item::Node(end.clone()));
    let constants: Vec<&NodeVar> = w.left.nodes.iter().map(|node| &node.var).filter(changed).collect();
    let at = |v: &NodeVar| Formula::Atom(Atom::SameNode(end.clone(), v.term()));
    let inside = constants.iter().map(|v| {
        Formula::and([
            at(v),
            Formula::Atom(atom.clone())
                .replace_node(&end, &v.term())
                .map_atoms(&mut |atom| inc(atom, w, done)),
        ])
    });
    let rest = inc(atom, w, &[done, std::slice::from_ref(&end)].concat());
    Formula::or(inside.chain([Formula::and(constants.iter().map(|v| !at(v)).chain([rest]))]))
}

/// Whether the rule changes, at its kept item `v`, something that the atom reads of `x`.
fn changes(w: &Generalised, v: &Item, atom: &Atom, x: &Item) -> bool {
    let (Some(before), Some(after)) = (w.left.find(v), w.right.find(v)) else { return true };
    let node = if let Item::Node(Node::Var(v)) = v { w.left.node(v).zip(w.right.node(v)) } else { None };
    let is_x = |node: &Node| matches!(x, Item::Node(x) if x == node);
    match atom {
        Atom::HasMark(_, item, _) => item == x && before.1 != after.1,
        Atom::SameMark((_, a), (_, b)) => (a == x || b == x) && before.1 != after.1,
        Atom::Root(_, at) => is_x(at) && node.is_some_and(|(before, after)| before.root != after.root),
        _ => atom.any_term(&mut |term| match term {
            Term::Label(Label::Of(_, item)) => item == x && before.0 != after.0,
            Term::Label(Label::Degree(_, direction, at)) => {
                is_x(at) && node.is_some_and(|(v, _)| gain(w, *direction, &v.var) != 0)
            }
            _ => false,
        }),
    }
}

/// By how much the rule raises the degree of a kept node.
pub(super) fn gain(w: &Generalised, direction: Direction, v: &NodeVar) -> i64 {
    w.right.degree(direction, v) - w.left.degree(direction, v)
}

/// Dang(r) = ∀x (⋀ⱼ x ≠ eⱼ ⇒ ⋀ᵢ s(x) ≠ vᵢ ∧ t(x) ≠ vᵢ), for the vᵢ that `side` has and `other` lacks.
///
/// The paper says the same with degrees, which a solver finds much harder.
pub fn dang(side: &Side, other: &Side) -> Formula {
    let x = EdgeVar::fresh("e");
    let lone = side.nodes.iter().map(|node| &node.var).filter(|v| other.node(v).is_none());
    Formula::and(lone.map(|v| {
        let own = side
            .edges
            .iter()
            .filter(|edge| edge.source == *v || edge.target == *v)
            .map(|edge| edge.var.item());
        let away = End::BOTH.map(|end| !Formula::Atom(Atom::SameNode(x.end(end), v.term())));
        restrict(Quantifier::Forall, &x.binder(), own, Formula::and(away))
    }))
}

/// Val(c, r) replaces each term about a constant by its value in L.
///
/// A mark that is `any` is an unknown among the real marks, and so is a root that L leaves open. If the rule keeps
/// it, the term stays, as it means the same afterwards. If not, every value is tried.
pub fn val(c: &Formula, w: &Generalised, dialect: Dialect) -> Formula {
    let mut result = simplify(&evaluate(c, w));
    let mut try_each = |choices: Vec<Generalised>| {
        let cases: Vec<Formula> = choices.iter().map(|choice| evaluate(&result, choice)).collect();
        if cases.iter().any(|case| *case != result) {
            result = simplify(&Formula::or(cases));
        }
    };
    for (v, _, mark) in w.left.items() {
        if mark == MarkTest::Any && w.right.find(&v).is_none_or(|(_, after)| after != MarkTest::Any) {
            let marks = dialect.marks(v.kind()).into_iter().filter(|mark| MarkTest::Any.admits(*mark));
            try_each(marks.map(|mark| with_mark(w, &v, MarkTest::Is(mark))).collect());
        }
    }
    for (at, node) in w.left.nodes.iter().enumerate() {
        if node.root.is_none() && w.right.node(&node.var).is_none_or(|after| after.root.is_some()) {
            let with_root = |root| {
                let mut choice = w.clone();
                choice.left.nodes[at].root = Some(root);
                choice
            };
            try_each(vec![with_root(false), with_root(true)]);
        }
    }
    result
}

fn with_mark(w: &Generalised, v: &Item, mark: MarkTest) -> Generalised {
    let mut choice = w.clone();
    choice.left.nodes.iter_mut().filter(|node| node.var.item() == *v).for_each(|node| node.mark = mark);
    choice.left.edges.iter_mut().filter(|edge| edge.var.item() == *v).for_each(|edge| edge.mark = mark);
    choice
}

fn evaluate(c: &Formula, w: &Generalised) -> Formula {
    let mark = |item: &Item| w.left.find(item).map(|(_, mark)| mark);
    let has_mark = |item: &Item, test: MarkTest| match mark(item) {
        Some(MarkTest::Is(mark)) => Formula::Const(test.admits(mark)),
        _ => Atom::HasMark(When::Now, item.clone(), test).into(),
    };
    c.map_atoms(&mut |atom| match Values(w).atom(atom) {
        // A match is injective.
        Atom::SameNode(Node::Var(a), Node::Var(b)) if w.left.node(&a).and(w.left.node(&b)).is_some() => {
            Formula::Const(a == b)
        }
        Atom::SameEdge(a, b) if w.left.edge(&a).and(w.left.edge(&b)).is_some() => Formula::Const(a == b),
        Atom::HasMark(_, item, test) => has_mark(&item, test),
        Atom::SameMark((_, a), (_, b)) if let Some(test @ MarkTest::Is(_)) = mark(&a) => has_mark(&b, test),
        Atom::SameMark((_, a), (_, b)) if let Some(test @ MarkTest::Is(_)) = mark(&b) => has_mark(&a, test),
        Atom::Root(_, Node::Var(v)) if let Some(root) = w.left.node(&v).and_then(|node| node.root) => {
            Formula::Const(root)
        }
        atom => atom.into(),
    })
}

struct Values<'a>(&'a Generalised);

impl Rewrite for Values<'_> {
    fn node(&mut self, node: &Node) -> Node {
        match node {
            Node::End(_, end, e) if let Some(edge) = self.0.left.edge(e) => end_of(edge, *end).term(),
            _ => node.clone(),
        }
    }

    fn label(&mut self, label: &Label) -> Label {
        let (left, right) = (&self.0.left, &self.0.right);
        match label.descend(self) {
            Label::Of(_, item) if let Some((list, _)) = left.find(&item) => list.clone(),
            // By Dang, a deleted node has no edges outside L. A kept node's degree is left to Adj.
            Label::Degree(_, direction, Node::Var(v))
                if left.node(&v).is_some() && right.node(&v).is_none() =>
            {
                Label::int(left.degree(direction, &v))
            }
            label => label,
        }
    }
}
