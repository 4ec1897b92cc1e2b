//! What measures are made of: how many items have a feature, how large their labels are, and how far work has to go.

use super::Repertoire;
use super::features::{Feature, Features};
use super::shapes::Shape;
use super::vicinity::Vicinity;
use crate::calculus::{Effects, Generalised, left_binders, matched};
use crate::logic::{
    Atom, Binder, EdgeVar, End, Formula, Item, ItemKind, Label, LabelType, LabelVar, MarkTest,
    Measure, NodeVar, Operator, Order, Sign, Substitution, Sum, Term, Var, When, simplify,
};
use crate::program::Command;
use itertools::{Itertools, iproduct};

/// The measures that these [`sums`] give as numbers.
pub fn numbers(found: &[Sum]) -> Vec<Measure> {
    // Negative values count as 0, so a sum and its mirror image together are the sum of the absolute values.
    let absolute = |sum: &Sum| {
        let value = Label::arithmetic(Operator::Subtract, Label::int(0), sum.value.clone());
        Measure::of_sums([
            sum.clone(),
            Sum {
                value,
                ..sum.clone()
            },
        ])
    };
    // Evening two numbers out keeps their sum, and lowers that of their squares.
    let squares = |sum: &Sum| {
        let value = Label::arithmetic(Operator::Multiply, sum.value.clone(), sum.value.clone());
        Measure::of_sums([Sum {
            value,
            ..sum.clone()
        }])
    };
    let of_fields = found
        .iter()
        .filter(|it| matches!(it.value, Label::Of(..) | Label::Var(_)));
    // A number that rises along the edges mostly stays within the number of nodes.
    let headroom = |sum: &Sum| {
        let nodes = Sum::count(vec![ItemKind::Node.variable().0], Formula::TRUE).total();
        let value = Label::arithmetic(Operator::Subtract, nodes.plus(1.into()), sum.value.clone());
        Measure::of_sums([Sum {
            value,
            ..sum.clone()
        }])
    };
    let signed = of_fields
        .clone()
        .map(absolute)
        .chain(of_fields.clone().map(squares))
        .chain(of_fields.map(headroom));
    found
        .iter()
        .map(|sum| Measure::of_sums([sum.clone()]))
        .chain(signed)
        .unique()
        .collect()
}

/// Sums whose terms are worth comparing as a multiset: for loops that replace an item by any number of smaller ones,
/// or a match by any number of later ones.
pub fn for_multisets(near: &Vicinity, body: &Command, found: Vec<Sum>) -> Vec<Sum> {
    let sizes = found
        .into_iter()
        .filter(|it| it.items.len() == 1 && it.value != Label::int(1));
    sizes.chain(ways_to_go(near, body)).collect()
}

/// In an acyclic graph, work that is passed on along the edges comes to an end. So each edge at which a rule matches
/// gets the number of nodes that lie ahead of it, or behind it.
fn ways_to_go(near: &Vicinity, body: &Command) -> Vec<Sum> {
    let (program, edge, node) = (near.program, EdgeVar::fresh("e"), NodeVar::fresh("y"));
    let at_edge = |id| {
        matches_at(
            &Generalised::new(&program[id], program.dialect.roots).guarded(),
            &edge,
        )
    };
    let guard = Formula::or(body.called().unique().map(at_edge));
    let routes = near.atoms().into_iter().filter_map(|atom| match atom {
        Atom::Path(_, route, ..) if route.directed && route.guard().is_none() => {
            Some(route.clone())
        }
        _ => None,
    });
    let (source, target) = (edge.end(End::Source), edge.end(End::Target));
    let ways = [(target, node.term()), (node.term(), source)];
    let measure = |(route, (from, to))| Sum {
        value: Sum::count(
            vec![node.binder()],
            Atom::Path(When::Now, route, from, to).into(),
        )
        .total(),
        ..Sum::count(vec![edge.binder()], guard.clone())
    };
    iproduct!(routes.unique(), ways)
        .filter(|_| guard != Formula::FALSE)
        .map(measure)
        .collect()
}

/// That the rule has a match with this edge in it.
fn matches_at(w: &Generalised, edge: &EdgeVar) -> Formula {
    let applies = Formula::and([matched(w), w.left.condition.clone()]);
    let cases = w
        .left
        .edges
        .iter()
        .filter(|it| !it.bidirectional)
        .map(|it| {
            let mut names = Substitution::default()
                .rename(&it.var.0, &edge.0)
                .with_node(&it.source, edge.end(End::Source))
                .with_node(&it.target, edge.end(End::Target));
            let others = left_binders(w)
                .into_iter()
                .filter(|other| ![&it.var.0, &it.source.0, &it.target.0].contains(&other.var()));
            Formula::exists(others, names.apply(&applies))
        });
    simplify(&Formula::or(cases))
}

/// The sums that the body of a loop can change, simplest first.
pub fn sums(near: &Vicinity, body: &Command, repertoire: Repertoire) -> Vec<Sum> {
    let (program, mut found) = (near.program, Vec::new());
    let features = if repertoire == Repertoire::All {
        Features::all(near)
    } else {
        Features::plain(near)
    };
    let rules = body
        .called()
        .unique()
        .map(|id| Generalised::new(&program[id], program.dialect.roots))
        .collect_vec();
    let signs = [Sign::Positive, Sign::Negative];
    for kind in ItemKind::BOTH {
        let family = features.of_item(kind);
        let count = |guard| Sum::count(family.variables.clone(), guard);
        let Some(item) = family.variables[0].item() else {
            continue;
        };
        found.push(count(Formula::TRUE));
        let is_tried = |it: &&Feature| {
            repertoire == Repertoire::All
                || matches!(
                    it.formula,
                    Formula::Atom(Atom::HasMark(..) | Atom::Root(..))
                )
        };
        found.extend(
            iproduct!(signs, family.features.iter().filter(is_tried))
                .map(|(sign, it)| count(sign.apply(it.formula.clone()))),
        );
        let label = Label::Of(When::Now, item.clone());
        let sum = |labels, guard, value| Sum {
            labels,
            value,
            ..count(guard)
        };
        found.extend(
            [label.clone(), Label::Length(Box::new(label.clone()))]
                .map(|value| sum(vec![], Formula::TRUE, value)),
        );
        if rules
            .iter()
            .flat_map(|w| &w.variables)
            .any(|var| matches!(var.1, LabelType::String | LabelType::Char))
        {
            let text = LabelVar(Var::fresh("w"), LabelType::String);
            found.push(sum(
                vec![text.clone()],
                Atom::Equal(label, Label::Var(text.clone())).into(),
                Label::Characters(text),
            ));
        }
        for it in Shape::all(near, kind)
            .iter()
            .map(|it| it.unpack(When::Now, &item))
            .filter(|it| it.variables.len() > 1)
        {
            found.extend(
                it.fields
                    .iter()
                    .map(|field| sum(it.variables.clone(), it.equation.clone(), field.clone())),
            );
        }
    }
    let (x, y) = (NodeVar::fresh("x"), NodeVar::fresh("y"));
    let edge = Formula::from(Atom::Edge {
        when: When::Now,
        source: x.term(),
        target: y.term(),
        list: None,
        mark: None,
    });
    found.push(Sum::count(vec![x.binder(), y.binder()], !edge));
    found.extend(rules.iter().flat_map(of_rule));
    // Of a rule that is one edge with its ends, the edges at which it has a match.
    let edge = EdgeVar::fresh("e");
    let of_one_edge = rules.iter().filter(|w| {
        repertoire == Repertoire::All && w.left.edges.len() == 1 && w.left.nodes.len() <= 2
    });
    let guards = of_one_edge
        .map(|w| matches_at(&w.clone().guarded(), &edge))
        .filter(|guard| *guard != Formula::FALSE)
        .collect_vec();
    let of_all = (guards.len() > 1).then(|| Formula::or(guards.clone()));
    found.extend(
        guards
            .into_iter()
            .chain(of_all)
            .map(|guard| Sum::count(vec![edge.binder()], guard)),
    );
    let pairs = &features.0[3];
    for (at, items) in iproduct!(
        0..pairs.features.len(),
        [[x.item(), y.item()], [y.item(), x.item()]]
    ) {
        let related = pairs.instance(at, &items);
        found.extend(
            signs
                .map(|sign| Sum::count(vec![x.binder(), y.binder()], sign.apply(related.clone())))
                .into_iter()
                .filter(|_| items[0] == x.item()),
        );
        // A root that moves on leaves fewer nodes ahead of it.
        let from_root = Formula::exists(
            [y.binder()],
            Formula::and([Atom::Root(When::Now, y.term()).into(), related]),
        );
        found.extend(
            near.has_roots()
                .then(|| Sum::count(vec![x.binder()], from_root)),
        );
    }
    let effects = Effects::of_command(program, body);
    found.retain(|sum| {
        effects.touch(&Formula::exists(
            sum.items.clone(),
            Formula::and([
                sum.guard.clone(),
                !Formula::from(Atom::Equal(sum.value.clone(), Label::int(0))),
            ]),
        ))
    });
    found
}

/// What a rule seems to use up: the items like those that it matches, and the gap in each comparison that it makes.
fn of_rule(w: &Generalised) -> Vec<Sum> {
    let mut found = Vec::new();
    let conditions = w.left.condition.conjuncts();
    // An edge may be used up by moving it, or by marking one of its ends.
    for edge in w.left.edges.iter().filter(|edge| !edge.bidirectional) {
        let of_ends = w.left.nodes.iter().flat_map(|node| {
            let ends = [(End::Source, &edge.source), (End::Target, &edge.target)];
            ends.into_iter()
                .filter(|(_, end)| **end == node.var)
                .map(|(end, _)| (Item::Node(edge.var.end(end)), node.mark))
        });
        let marks = [(edge.var.item(), edge.mark)].into_iter().chain(of_ends);
        let like = marks.map(|(item, mark)| Atom::HasMark(When::Now, item, mark).into());
        found.push(Sum::count(vec![edge.var.binder()], Formula::and(like)));
    }
    let over = |items: &[(Item, &Label, MarkTest)]| {
        let labels: Vec<LabelVar> = w
            .variables
            .iter()
            .filter(|var| {
                items
                    .iter()
                    .any(|(_, list, _)| Term::Label(list).mentions(&var.0))
            })
            .cloned()
            .collect();
        let like = items.iter().flat_map(|(item, list, mark)| {
            [
                Atom::HasMark(When::Now, item.clone(), *mark),
                Atom::Equal(Label::Of(When::Now, item.clone()), (*list).clone()),
            ]
        });
        let binders = w
            .left
            .binders()
            .into_iter()
            .filter(|binder| {
                items
                    .iter()
                    .any(|(item, ..)| binder.item().as_ref() == Some(item))
            })
            .collect();
        Sum {
            labels,
            ..Sum::count(binders, Formula::and(like.map(Formula::Atom)))
        }
    };
    let within = |sum: &Sum, formula: &Formula| {
        formula.free().iter().all(|free| {
            sum.items.contains(free) || sum.labels.iter().any(|var| var.0 == *free.var())
        })
    };
    for items in (1..=2).flat_map(|size| w.left.items().combinations(size)) {
        let sum = over(&items);
        let local: Vec<Formula> = conditions
            .iter()
            .filter(|(_, part)| within(&sum, part))
            .map(|(sign, part)| sign.apply((*part).clone()))
            .collect();
        if items.len() == 1 || !local.is_empty() {
            let labels = sum.labels.iter().cloned().map(Binder::Label);
            found.push(Sum::count(
                sum.items.clone(),
                simplify(&Formula::exists(
                    labels,
                    Formula::and([sum.guard.clone(), Formula::and(local.clone())]),
                )),
            ));
        }
        for condition in local {
            let Formula::Atom(Atom::Compare(order, a, b)) = condition else {
                continue;
            };
            let (high, low) = if matches!(order, Order::Greater | Order::AtLeast) {
                (a, b)
            } else {
                (b, a)
            };
            let gap = Label::arithmetic(Operator::Subtract, high, low);
            let value = if matches!(order, Order::AtMost | Order::AtLeast) {
                gap.plus(1.into())
            } else {
                gap
            };
            found.push(Sum {
                value,
                ..sum.clone()
            });
        }
    }
    found
}
