//! From a precondition to a left application condition: Split, Dang, Val and Lift.
//!
//! The variables of the rule's items serve as the paper's node and edge constants.

use super::schema::{Generalised, Side, end_of};
use super::{Aspect, Calculus, Change, Unsupported};
use crate::logic::{
    Atom, Binder, Direction, EdgeVar, End, Formula, Item, Label, MarkTest, Node, NodeVar,
    Quantifier, Rewrite, Substitution, Term, When, simplify,
};
use crate::program::Dialect;
use itertools::Itertools;

impl Calculus<'_> {
    /// Lift(c, w) = Val(Split(c ∧ ac_L, r) ∧ Dang(r), r)
    pub(super) fn lift(&self, c: &Formula, w: &Generalised) -> Result<Formula, Unsupported> {
        let split = split(
            &Formula::and([c.clone(), w.left.condition.clone()]),
            w,
            self.room_for_split(),
        )?;
        let (dang, dialect) = (dang(&w.left, &w.right), self.program.dialect);
        self.note("Split", || split.clone());
        self.note("Dang", || dang.clone());
        self.note("Val", || val(&split, w, dialect));
        Ok(self.noted("Lift", val(&Formula::and([split, dang]), w, dialect)))
    }
}

/// Split(∃x (c), r) = ⋁ᵢ Split(c[x ↦ vᵢ], r) ∨ ∃x (⋀ᵢ x ≠ vᵢ ∧ Split(c, r))
///
/// The vᵢ are only those items of L where the rule changes something that `c` reads: of the others, `c` says the
/// same before and after. The ends of an edge outside L are told apart in the atoms that read them.
fn split(c: &Formula, w: &Generalised, room: usize) -> Result<Formula, Unsupported> {
    Splitter {
        w,
        changes: w.changes(),
        room,
    }
    .split(&c.map_atoms(&mut Atom::unfolded))
}

struct Splitter<'a> {
    w: &'a Generalised,
    changes: Vec<Change>,
    /// How many more subformulas may be visited.
    room: usize,
}

impl Splitter<'_> {
    fn split(&mut self, c: &Formula) -> Result<Formula, Unsupported> {
        self.room = self.room.checked_sub(1).ok_or(Unsupported::TooLarge)?;
        Ok(match c {
            Formula::Atom(atom) => self.inc(atom, &[]),
            Formula::Quantified(quantifier, binder, body) if let Some(x) = binder.item() => {
                let matters = |v: &Item| {
                    v.kind() == x.kind()
                        && (self.has(v, Aspect::Deleted)
                            || body.any_atom(|atom| self.alters(v, atom, &x)))
                };
                let mut constants = self.w.left.binders();
                constants.retain(|v| v.item().is_some_and(|v| matters(&v)));
                let inside = constants.iter().map(|v| {
                    Substitution::default()
                        .rename(binder.var(), v.var())
                        .apply(body)
                });
                let mut cases: Vec<Formula> =
                    inside.map(|instance| self.split(&instance)).try_collect()?;
                cases.push(restrict(
                    *quantifier,
                    binder,
                    constants.iter().filter_map(Binder::item),
                    self.split(body)?,
                ));
                Formula::junction(quantifier.junction(), cases)
            }
            _ => {
                let mut children = c
                    .children()
                    .map(|child| self.split(child))
                    .try_collect::<_, Vec<_>, _>()?
                    .into_iter();
                c.map_children(|_| children.next().expect("each child has been split"))
            }
        })
    }

    /// inc(a, r) = ⋁ᵢ (s(x) = vᵢ ∧ a[s(x) ↦ vᵢ]) ∨ (⋀ᵢ s(x) ≠ vᵢ ∧ a), and likewise for t(x).
    fn inc(&self, atom: &Atom, done: &[Node]) -> Formula {
        let mut open = None;
        atom.any_term(&mut |term| {
            if let Term::Node(end @ Node::End(_, _, edge)) = term
                && self.w.left.edge(edge).is_none()
                && !done.contains(end)
            {
                open = Some(end.clone());
            }
            open.is_some()
        });
        let Some(end) = open else {
            return atom.clone().into();
        };
        // By Dang, an edge outside L never ends at a deleted node; and a kept edge ends at kept nodes.
        let changed = |v: &&NodeVar| {
            !self.has(&v.item(), Aspect::Deleted)
                && self.alters(&v.item(), atom, &Item::Node(end.clone()))
        };
        let constants: Vec<&NodeVar> = self
            .w
            .left
            .nodes
            .iter()
            .map(|node| &node.var)
            .filter(changed)
            .collect();
        let at = |v: &NodeVar| Formula::Atom(Atom::SameNode(end.clone(), v.term()));
        let inside = constants.iter().map(|v| {
            let instance = Formula::Atom(atom.clone()).replace_node(&end, &v.term());
            Formula::and([at(v), instance.map_atoms(&mut |atom| self.inc(atom, done))])
        });
        let rest = self.inc(atom, &[done, std::slice::from_ref(&end)].concat());
        Formula::or(inside.chain([Formula::and(constants.iter().map(|v| !at(v)).chain([rest]))]))
    }

    fn has(&self, v: &Item, aspect: Aspect) -> bool {
        self.changes
            .iter()
            .any(|change| change.item == *v && change.aspect == aspect)
    }

    /// Whether the rule changes, at its kept item `v`, something that the atom reads of `x`.
    fn alters(&self, v: &Item, atom: &Atom, x: &Item) -> bool {
        let is_x = |node: &Node| matches!(x, Item::Node(x) if x == node);
        match atom {
            Atom::HasMark(_, item, _) => item == x && self.has(v, Aspect::Mark),
            Atom::SameMark((_, a), (_, b)) => (a == x || b == x) && self.has(v, Aspect::Mark),
            Atom::Root(_, at) => is_x(at) && self.has(v, Aspect::Root),
            _ => atom.any_term(&mut |term| match (term, v) {
                (Term::Label(Label::Of(_, item)), _) => item == x && self.has(v, Aspect::List),
                (Term::Label(Label::Degree(_, direction, at)), Item::Node(Node::Var(v))) => {
                    is_x(at) && gain(self.w, *direction, v) != 0
                }
                _ => false,
            }),
        }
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
    let body = if quantifier == Quantifier::Forall {
        other.implies(body)
    } else {
        Formula::and([other, body])
    };
    Formula::quantified(quantifier, [binder.clone()], body)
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
    let lone = side
        .nodes
        .iter()
        .map(|node| &node.var)
        .filter(|v| other.node(v).is_none());
    Formula::and(lone.map(|v| {
        let matched = side
            .edges
            .iter()
            .filter(|edge| edge.source == *v || edge.target == *v)
            .map(|edge| edge.var.item());
        let away = End::BOTH.map(|end| !Formula::Atom(Atom::SameNode(x.end(end), v.term())));
        restrict(Quantifier::Forall, &x.binder(), matched, Formula::and(away))
    }))
}

/// Val(c, r) replaces each term about a constant by its value in L.
///
/// A mark that is `any` is an unknown among the real marks, and so is a root that L leaves open. If the rule keeps
/// it, the term stays, as it means the same afterwards. If not, every value is tried.
fn val(c: &Formula, w: &Generalised, dialect: Dialect) -> Formula {
    let mut result = simplify(&evaluate(c, w));
    let mut try_each = |choices: Vec<Generalised>| {
        let cases: Vec<Formula> = choices
            .iter()
            .map(|choice| evaluate(&result, choice))
            .collect();
        if cases.iter().any(|case| *case != result) {
            result = simplify(&Formula::or(cases));
        }
    };
    for (v, _, mark) in w.left.items() {
        if mark == MarkTest::Any
            && w.right
                .find(&v)
                .is_none_or(|(_, after)| after != MarkTest::Any)
        {
            let marks = dialect
                .marks(v.kind())
                .into_iter()
                .filter(|mark| MarkTest::Any.admits(*mark));
            try_each(
                marks
                    .map(|mark| with_mark(w, &v, MarkTest::Is(mark)))
                    .collect(),
            );
        }
    }
    for (at, node) in w.left.nodes.iter().enumerate() {
        if node.root.is_none()
            && w.right
                .node(&node.var)
                .is_none_or(|after| after.root.is_some())
        {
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
    choice
        .left
        .nodes
        .iter_mut()
        .filter(|node| node.var.item() == *v)
        .for_each(|node| node.mark = mark);
    choice
        .left
        .edges
        .iter_mut()
        .filter(|edge| edge.var.item() == *v)
        .for_each(|edge| edge.mark = mark);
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
        Atom::SameNode(Node::Var(a), Node::Var(b))
            if w.left.node(&a).and(w.left.node(&b)).is_some() =>
        {
            Formula::Const(a == b)
        }
        Atom::SameEdge(a, b) if w.left.edge(&a).and(w.left.edge(&b)).is_some() => {
            Formula::Const(a == b)
        }
        Atom::HasMark(_, item, test) => has_mark(&item, test),
        Atom::SameMark((_, a), (_, b)) if let Some(test @ MarkTest::Is(_)) = mark(&a) => {
            has_mark(&b, test)
        }
        Atom::SameMark((_, a), (_, b)) if let Some(test @ MarkTest::Is(_)) = mark(&b) => {
            has_mark(&a, test)
        }
        Atom::Root(_, Node::Var(v))
            if let Some(root) = w.left.node(&v).and_then(|node| node.root) =>
        {
            Formula::Const(root)
        }
        atom => atom.into(),
    })
}

struct Values<'a>(&'a Generalised);

impl Rewrite for Values<'_> {
    fn node(&mut self, node: &Node) -> Node {
        match node {
            Node::End(_, end, e) if let Some(edge) = self.0.left.edge(e) => {
                end_of(edge, *end).term()
            }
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
