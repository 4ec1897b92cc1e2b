//! The properties of items that learnt invariants are made of, drawn from the rules and the annotations.

use super::shapes::{Literals, has_shape, labels, pattern, shapes};
use super::vicinity::Vicinity;
use crate::budgets;
use crate::logic::{
    Atom, Binder, EdgeVar, End, Formula, Item, ItemKind, Label, LabelType, LabelVar, MarkTest, Node, NodeVar,
    Order, Substitution, When,
};
use crate::program::Rule;
use crate::search::prove::distinct;
use itertools::Itertools;

/// The parts of the annotations and of the rules' conditions whose free variables are all nodes or edges.
/// An edge's ends count as nodes of their own where nothing else is said of the edge.
fn open_parts(near: &Vicinity) -> Vec<(Vec<Binder>, Formula)> {
    let mut formulas = near.conjuncts.clone();
    formulas.extend(near.rules.iter().copied().map(condition_on_items));
    let mut found = Vec::new();
    for whole in &formulas {
        let mut pending = vec![whole];
        while let Some(part) = pending.pop() {
            pending.extend(part.children().collect::<Vec<_>>().into_iter().rev());
            let is_leaf = matches!(part, Formula::Atom(_) | Formula::Quantified(..)) && !part.has_sets();
            if is_leaf
                && part.size() <= budgets::FEATURE_FORMULA
                && part.free().iter().all(|binder| binder.item().is_some())
            {
                found.extend(
                    [part.clone(), without_edges(part)].into_iter().dedup().map(|part| (part.free(), part)),
                );
            }
        }
    }
    found
}

/// The rule's condition, with each variable that is a whole label replaced by `label(...)`.
fn condition_on_items(rule: &Rule) -> Formula {
    let whole = ItemKind::BOTH.into_iter().flat_map(|kind| labels(&rule.left, kind));
    let names = whole.fold(Substitution::default(), |names, (item, list, _)| match list {
        Label::Var(var) => names.with_label(var, Label::Of(When::Now, item)),
        _ => names,
    });
    names.clone().apply(&rule.condition)
}

fn without_edges(part: &Formula) -> Formula {
    let edges = part
        .free()
        .into_iter()
        .filter_map(|binder| if let Binder::Edge(_, edge) = binder { Some(edge) } else { None });
    let mut replaced = part.clone();
    for (edge, end) in edges.cartesian_product(End::BOTH) {
        let node = NodeVar::fresh("x").term();
        replaced = [When::Now, When::Old]
            .into_iter()
            .fold(replaced, |part, when| part.replace_node(&Node::End(when, end, edge.clone()), &node));
    }
    if replaced.free().iter().any(|binder| matches!(binder, Binder::Edge(..))) {
        part.clone()
    } else {
        replaced
    }
}

/// The formula with these items for its free variables, if they are of the right sorts.
fn instance((free, formula): &(Vec<Binder>, Formula), items: &[Item]) -> Option<Formula> {
    let mut names = (free.len() == items.len()).then(Substitution::default)?;
    for (binder, item) in free.iter().zip(items) {
        names = match (binder, item) {
            // Only `Old` may stand under `Old`; the end is the same node either way.
            (Binder::Node(_, var), Item::Node(Node::End(_, end, edge))) if formula.reads(When::Old) => {
                names.with_node(var, Node::End(When::Old, *end, edge.clone()))
            }
            (Binder::Node(_, var), Item::Node(node)) => names.with_node(var, node.clone()),
            (Binder::Edge(_, var), Item::Edge(edge)) => names.rename(&var.0, &edge.0),
            _ => return None,
        };
    }
    Some(names.apply(formula))
}

pub(super) struct Features<'a> {
    near: &'a Vicinity<'a>,
    parts: Vec<(Vec<Binder>, Formula)>,
    relational: bool,
}

impl<'a> Features<'a> {
    pub fn new(near: &'a Vicinity<'a>) -> Self {
        let relational = near.conjuncts.iter().any(|conjunct| conjunct.reads(When::Old));
        Features { near, parts: open_parts(near), relational }
    }

    fn instances(&self, items: &[Item]) -> Vec<Formula> {
        self.parts.iter().filter_map(|part| instance(part, items)).collect()
    }

    /// Marks and roots.
    fn simple(&self, item: &Item) -> Vec<Formula> {
        let program = self.near.program;
        let sides = self.near.rules.iter().flat_map(|rule| [&rule.left, &rule.right]);
        let used: Vec<MarkTest> = sides
            .flat_map(|side| labels(side, item.kind()))
            .map(|(.., mark)| mark)
            .chain([MarkTest::Is(Default::default())])
            .collect();
        let marks = program
            .dialect
            .marks(item.kind())
            .into_iter()
            .map(MarkTest::Is)
            .filter(|mark| used.contains(mark));
        let root = if let Item::Node(node) = item { Some(Atom::Root(When::Now, node.clone())) } else { None };
        marks
            .map(|mark| Atom::HasMark(When::Now, item.clone(), mark))
            .chain(root)
            .map(Formula::Atom)
            .collect()
    }

    pub fn of_item(&self, item: &Item) -> Vec<Formula> {
        let mut found = self.simple(item);
        found.extend(self.instances(std::slice::from_ref(item)));
        found.extend(shapes(self.near, item));
        if self.relational && !matches!(item, Item::Node(Node::End(..))) {
            let same = Atom::Equal(Label::Of(When::Now, item.clone()), Label::Of(When::Old, item.clone()));
            found.extend(
                [
                    Atom::Present(When::Old, item.clone()),
                    same,
                    Atom::SameMark((When::Now, item.clone()), (When::Old, item.clone())),
                ]
                .map(Formula::Atom),
            );
        }
        tidy(found)
    }

    pub fn of_edge(&self, edge: &EdgeVar) -> Vec<Formula> {
        let [source, target] = End::BOTH.map(|end| Item::Node(edge.end(end)));
        let mut found = self.of_item(&edge.item());
        found.extend([self.simple(&source), self.simple(&target), self.between(&source, &target)].concat());
        found.extend(
            [self.instances(std::slice::from_ref(&source)), self.instances(std::slice::from_ref(&target))]
                .concat(),
        );
        tidy(found)
    }

    pub fn of_old_edge(&self, edge: &EdgeVar) -> Vec<Formula> {
        let now = self
            .of_edge(edge)
            .into_iter()
            .filter(|feature| !feature.reads(When::Old) || !feature.reads(When::Now));
        let mut found = vec![Formula::Atom(Atom::Present(When::Now, edge.item()))];
        found.extend(now.filter(|_| self.relational).map(|feature| feature.at(When::Old)));
        tidy(found)
    }

    pub fn of_pair(&self, x: &NodeVar, y: &NodeVar) -> Vec<Formula> {
        let (x, y) = (x.item(), y.item());
        let unary = |item: &Item| [self.simple(item), self.instances(std::slice::from_ref(item))].concat();
        tidy([self.between(&x, &y), unary(&x), unary(&y)].concat())
    }

    /// How two nodes relate.
    fn between(&self, x: &Item, y: &Item) -> Vec<Formula> {
        let mut found = vec![Atom::same(x.clone(), y.clone())];
        found.extend(
            [self.instances(&[x.clone(), y.clone()]), self.instances(&[y.clone(), x.clone()])].concat(),
        );
        let lists = self
            .near
            .rules
            .iter()
            .flat_map(|rule| labels(&rule.right, ItemKind::Node))
            .map(|(_, list, _)| list);
        let numbered = lists
            .map(|list| pattern(list, Literals::Dropped))
            .filter(|(variables, _)| variables.iter().filter(|var| var.1 == LabelType::Int).count() == 1);
        let numbered: Vec<_> = numbered
            .unique_by(|(variables, _)| variables.iter().map(|var| var.1).collect::<Vec<_>>())
            .take(budgets::NUMBERED_SHAPES)
            .collect();
        for (first, order) in numbered.iter().cartesian_product([Order::Less, Order::Greater]) {
            let second = pattern(&first.1, Literals::Dropped);
            let number = |(variables, _): &(Vec<LabelVar>, Label)| {
                variables.iter().find(|var| var.1 == LabelType::Int).cloned().map(Label::Var)
            };
            if let (Some(i), Some(j)) = (number(first), number(&second)) {
                found.push(has_shape(x, first, has_shape(y, &second, Atom::Compare(order, i, j).into())));
            }
        }
        found
    }
}

fn tidy(features: Vec<Formula>) -> Vec<Formula> {
    let positive = |feature| if let Formula::Not(inner) = feature { *inner } else { feature };
    distinct(features.into_iter().map(positive).filter(|feature| !matches!(feature, Formula::Const(_))))
}

/// That some item has a feature.
pub(super) fn witnesses(near: &Vicinity) -> Vec<Formula> {
    let features = Features::new(near);
    let of_kind = |kind: ItemKind| {
        let (x, item) = kind.variable();
        let of_item = [features.simple(&item), features.instances(std::slice::from_ref(&item))].concat();
        tidy(of_item).into_iter().map(move |feature| Formula::exists([x.clone()], feature))
    };
    ItemKind::BOTH.into_iter().flat_map(of_kind).collect()
}
