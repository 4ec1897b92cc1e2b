//! What labels look like, read off the rules.

use super::vicinity::Vicinity;
use crate::budgets;
use crate::logic::{
    Atom, Binder, Direction, Formula, Item, ItemKind, Label, LabelType, LabelVar, MarkTest, Order, Term, Var,
    When, simplify,
};
use crate::program::{Rule, RuleGraph};
use crate::search::prove::distinct;
use itertools::Itertools;

/// The lists and marks of one kind of item on one side of a rule.
pub(super) fn labels(side: &RuleGraph, kind: ItemKind) -> Vec<(Item, &Label, MarkTest)> {
    match kind {
        ItemKind::Node => side.nodes.iter().map(|node| (node.var.item(), &node.list, node.mark)).collect(),
        ItemKind::Edge => side.edges.iter().map(|edge| (edge.var.item(), &edge.list, edge.mark)).collect(),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Literals {
    Kept,
    Dropped,
}

/// A pattern that the values of a list expression match. All but the literals that are kept becomes a variable.
pub(super) fn pattern(list: &Label, literals: Literals) -> (Vec<LabelVar>, Label) {
    let mut variables = Vec::new();
    let parts = list
        .parts()
        .iter()
        .coalesce(|a, b| if a.is_atomic() || b.is_atomic() { Err((a, b)) } else { Ok(a) })
        .map(|part| match part {
            Label::Int(_) | Label::Str(_) if literals == Literals::Kept => part.clone(),
            _ => {
                let kind = if matches!(part, Label::Str(_)) { LabelType::String } else { part.kind() };
                let name = match kind {
                    LabelType::List => "a",
                    LabelType::Int => "i",
                    LabelType::Atom => "h",
                    LabelType::String | LabelType::Char => "w",
                };
                variables.push(LabelVar(Var::fresh(name), kind));
                Label::Var(variables[variables.len() - 1].clone())
            }
        });
    let pattern = Label::list(parts.collect::<Vec<_>>());
    (variables, pattern)
}

pub(super) fn has_shape(
    item: &Item,
    (variables, pattern): &(Vec<LabelVar>, Label),
    more: Formula,
) -> Formula {
    let equation = Atom::Equal(Label::Of(When::Now, item.clone()), pattern.clone()).into();
    simplify(&Formula::exists(variables.iter().cloned().map(Binder::Label), Formula::and([equation, more])))
}

fn looks_like(item: &Item, (_, list, mark): (Item, &Label, MarkTest)) -> Formula {
    Formula::and([
        Atom::HasMark(When::Now, item.clone(), mark).into(),
        has_shape(item, &pattern(list, Literals::Kept), Formula::TRUE),
    ])
}

/// That the item looks like one of those in the loop's own rules, on either side.
pub(super) fn as_in_own_rules(near: &Vicinity, item: &Item) -> Formula {
    let items = near
        .own_rules
        .iter()
        .flat_map(|rule| [&rule.left, &rule.right])
        .flat_map(|side| labels(side, item.kind()));
    Formula::or(distinct(items.map(|other| looks_like(item, other))))
}

/// For each item that a rule changes or creates, what it looks like afterwards.
pub(super) fn right_sides(near: &Vicinity, item: &Item) -> Vec<Formula> {
    let of_rule = |rule: &'_ Rule| -> Vec<Formula> {
        let before = labels(&rule.left, item.kind());
        let changed = labels(&rule.right, item.kind()).into_iter().filter(|item| !before.contains(item));
        changed.map(|other| looks_like(item, other)).collect()
    };
    distinct(near.rules.iter().copied().flat_map(of_rule))
}

/// The shapes of the lists in the rules, with bounds on their integers.
pub(super) fn shapes(near: &Vicinity, item: &Item) -> Vec<Formula> {
    let lists = || {
        near.rules
            .iter()
            .flat_map(|rule| [&rule.right, &rule.left])
            .flat_map(|side| labels(side, item.kind()))
            .map(|(_, list, _)| list)
    };
    let literals = lists().flat_map(Label::parts).filter(|part| matches!(part, Label::Int(_))).cloned();
    let bounds: Vec<Label> =
        [Label::int(0)].into_iter().chain(literals).unique().take(budgets::LOWER_BOUNDS).collect();
    let limits = compared_literals(near);
    let mut found = Vec::new();
    for list in lists() {
        let loose = pattern(list, Literals::Dropped);
        found.extend([
            has_shape(item, &loose, Formula::TRUE),
            has_shape(item, &pattern(list, Literals::Kept), Formula::TRUE),
        ]);
        let integers: Vec<Label> =
            loose.0.iter().filter(|var| var.1 == LabelType::Int).cloned().map(Label::Var).collect();
        for (i, bound) in integers
            .iter()
            .cartesian_product(&bounds)
            .chain(integers.iter().cartesian_product(&integers).filter(|(a, b)| a != b))
        {
            found.push(has_shape(
                item,
                &loose,
                Atom::Compare(Order::AtLeast, i.clone(), bound.clone()).into(),
            ));
        }
        for (i, (order, limit)) in integers.iter().cartesian_product(&limits) {
            found.push(has_shape(item, &loose, Atom::Compare(*order, i.clone(), limit.clone()).into()));
        }
        // A degree that was written into a label may still be that degree.
        if let (Item::Node(node), true) =
            (item, Term::Label(list).any(&mut |term| matches!(term, Term::Label(Label::Degree(..)))))
        {
            for (i, direction) in integers.iter().cartesian_product([Direction::In, Direction::Out]) {
                found.push(has_shape(
                    item,
                    &loose,
                    Atom::Equal(i.clone(), Label::Degree(When::Now, direction, node.clone())).into(),
                ));
            }
        }
    }
    found
}

/// The bounds that the rules' conditions and the annotations suggest: a number that is tested to be below `n` often
/// stays at most `n`, and one that is tested to be at most `n` stays at most `n + 1`.
fn compared_literals(near: &Vicinity) -> Vec<(Order, Label)> {
    let atoms =
        near.rules.iter().map(|rule| &rule.condition).chain(&near.conjuncts).flat_map(Formula::subformulas);
    let bounds = atoms.flat_map(|atom| match atom {
        Formula::Atom(Atom::Compare(order, _, Label::Int(n))) => match order {
            Order::Less => vec![(Order::AtMost, n.clone())],
            Order::AtMost => vec![(Order::AtMost, n + 1)],
            Order::Greater => vec![(Order::AtLeast, n.clone())],
            Order::AtLeast => vec![(Order::AtLeast, n - 1)],
        },
        Formula::Atom(Atom::Equal(_, Label::Int(n)) | Atom::Compare(_, Label::Int(n), _)) => {
            vec![(Order::AtMost, n.clone()), (Order::AtLeast, n.clone())]
        }
        _ => Vec::new(),
    });
    bounds.unique().take(budgets::COMPARED_BOUNDS).map(|(order, n)| (order, Label::Int(n))).collect()
}
