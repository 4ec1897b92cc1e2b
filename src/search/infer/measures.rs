//! Finds a lexicographic measure among the usual ones.

use super::observe::Observations;
use super::shapes::{Literals, pattern};
use crate::budgets;
use crate::calculus::{Effects, Generalised, InvariantMap};
use crate::kernel::Strictness;
use crate::logic::{
    Atom, Binder, Formula, Item, ItemKind, Label, LabelType, LabelVar, MarkTest, Measure, NodeVar, Operator,
    Order, Sum, Term, Var, When, simplify,
};
use crate::program::{Command, LoopId, Rule};
use crate::search::prove::Prover;
use itertools::Itertools;
use std::cmp::Ordering;

pub fn find(
    prover: &Prover,
    id: LoopId,
    invariants: &InvariantMap,
    observations: &Observations,
) -> Option<Vec<Measure>> {
    let body = prover.program.body(id)?;
    let falls = |measures: &[Measure], strictness| prover.decreases(id, measures, strictness, invariants);
    let rounds = observations.rounds(id);
    // With no round seen, the loop may never go round at all, and then any measure does.
    let trivial = vec![Measure::of_sums([Sum::count(vec![ItemKind::Node.variable().0], Formula::TRUE)])];
    if rounds.is_empty() && falls(&trivial, Strictness::Below) {
        return Some(trivial);
    }
    let changes = |measure: &Measure| {
        rounds
            .iter()
            .map(|(before, after)| {
                after.evaluator().measure(measure).cmp(&before.evaluator().measure(measure))
            })
            .collect()
    };
    let mut candidates: Vec<(Vec<Ordering>, Measure)> =
        usual(prover, body).into_iter().map(|measure| (changes(&measure), measure)).collect();
    let (mut chosen, mut open): (Vec<Measure>, Vec<usize>) = (Vec::new(), (0..rounds.len()).collect());
    for _ in 0..budgets::MEASURE_PARTS {
        let tally = |changes: &[Ordering], wanted| open.iter().filter(|at| changes[**at] == wanted).count();
        let plausible = candidates.iter().positions(|(changes, _)| tally(changes, Ordering::Greater) == 0);
        let ranked: Vec<usize> = plausible
            .sorted_by_key(|at| tally(&candidates[*at].0, Ordering::Equal))
            .take(budgets::MEASURE_TRIES)
            .collect();
        let with = |at: &usize| [&chosen[..], std::slice::from_ref(&candidates[*at].1)].concat();
        let mut last = ranked.iter().filter(|at| tally(&candidates[**at].0, Ordering::Equal) == 0).map(with);
        if let Some(mut measures) = last.find(|measures| falls(measures, Strictness::Below)) {
            for at in (0..measures.len() - 1).rev() {
                let fewer = [&measures[..at], &measures[at + 1..]].concat();
                measures = if falls(&fewer, Strictness::Below) { fewer } else { measures };
            }
            return Some(measures);
        }
        let (changes, measure) =
            candidates.remove(*ranked.iter().find(|at| falls(&with(at), Strictness::AtMost))?);
        open.retain(|at| changes[*at] == Ordering::Equal);
        chosen.push(measure);
    }
    None
}

/// The measures that the body can change, simplest first.
fn usual(prover: &Prover, body: &Command) -> Vec<Measure> {
    let (program, mut found) = (prover.program, Vec::new());
    let rules: Vec<&Rule> = body.called().unique().map(|id| &program[id]).collect();
    let sides: Vec<Generalised> =
        rules.iter().map(|rule| Generalised::new(rule, program.dialect.roots)).collect();
    for kind in ItemKind::BOTH {
        let (x, item) = kind.variable();
        let used = |mark: &MarkTest| {
            sides
                .iter()
                .flat_map(|w| w.left.items().chain(w.right.items()))
                .any(|(other, _, test)| other.kind() == kind && test == *mark)
        };
        let marked = program
            .dialect
            .marks(kind)
            .into_iter()
            .map(MarkTest::Is)
            .filter(used)
            .map(|mark| Atom::HasMark(When::Now, item.clone(), mark));
        let root =
            if let Item::Node(node) = &item { Some(Atom::Root(When::Now, node.clone())) } else { None };
        let tests: Vec<Formula> = marked.chain(root).map(Formula::Atom).collect();
        let guards =
            [Formula::TRUE].into_iter().chain(tests.clone()).chain(tests.into_iter().map(|test| !test));
        found.extend(guards.map(|guard| Sum::count(vec![x.clone()], guard)));
        let label = Label::Of(When::Now, item.clone());
        let text = LabelVar(Var::fresh("w"), LabelType::String);
        let sum = |labels, guard, value| Sum { labels, value, ..Sum::count(vec![x.clone()], guard) };
        found.extend([
            sum(vec![], Formula::TRUE, label.clone()),
            sum(vec![], Formula::TRUE, Label::Length(Box::new(label.clone()))),
        ]);
        if sides
            .iter()
            .flat_map(|w| &w.variables)
            .any(|var| matches!(var.1, LabelType::String | LabelType::Char))
        {
            found.push(sum(
                vec![text.clone()],
                Atom::Equal(label.clone(), Label::Var(text.clone())).into(),
                Label::Characters(text),
            ));
        }
        for (_, list, _) in
            sides.iter().flat_map(|w| w.left.items()).filter(|(other, ..)| other.kind() == kind)
        {
            let (labels, shape) = pattern(list, Literals::Kept);
            let guard = Formula::Atom(Atom::Equal(label.clone(), shape));
            let values = labels
                .iter()
                .filter(|var| var.1 == LabelType::Int && list.parts().len() > 1)
                .cloned()
                .map(Label::Var);
            found.extend(values.map(|value| sum(labels.clone(), guard.clone(), value)));
        }
    }
    let (x, y) = (NodeVar::fresh("x"), NodeVar::fresh("y"));
    found.push(Sum::count(
        vec![x.binder(), y.binder()],
        !Formula::Atom(Atom::Edge {
            when: When::Now,
            source: x.term(),
            target: y.term(),
            list: None,
            mark: None,
        }),
    ));
    found.extend(sides.iter().flat_map(of_rule));
    let effects = Effects::of_command(program, body);
    let changes = |sum: &Sum| {
        effects.touch(&Formula::exists(
            sum.items.clone(),
            Formula::and([sum.guard.clone(), sum.value.is_zero()]),
        )) || sum.value == Label::int(1)
            && effects.touch(&Formula::exists(sum.items.clone(), sum.guard.clone()))
    };
    // Negative values count as 0, so a sum and its mirror image together are the sum of the absolute values.
    let absolute = |sum: &Sum| {
        let value = Label::arithmetic(Operator::Subtract, Label::int(0), sum.value.clone());
        Measure::of_sums([sum.clone(), Sum { value, ..sum.clone() }])
    };
    found.retain(changes);
    let signed = found.iter().filter(|it| matches!(it.value, Label::Of(..) | Label::Var(_))).map(absolute);
    found
        .iter()
        .map(|sum| Measure::of_sums([sum.clone()]))
        .chain(signed)
        .unique_by(ToString::to_string)
        .collect()
}

/// What a rule seems to use up: the items like those that it matches, and the gap in each comparison that it makes.
fn of_rule(w: &Generalised) -> Vec<Sum> {
    let mut found = Vec::new();
    let conditions = w.left.condition.conjuncts();
    let over = |items: &[(Item, &Label, MarkTest)]| {
        let labels: Vec<LabelVar> = w
            .variables
            .iter()
            .filter(|var| items.iter().any(|(_, list, _)| Term::Label(list).mentions(&var.0)))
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
            .filter(|binder| items.iter().any(|(item, ..)| binder.item().as_ref() == Some(item)))
            .collect();
        Sum { labels, ..Sum::count(binders, Formula::and(like.map(Formula::Atom))) }
    };
    let within = |sum: &Sum, formula: &Formula| {
        formula
            .free()
            .iter()
            .all(|free| sum.items.contains(free) || sum.labels.iter().any(|var| var.0 == *free.var()))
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
            let Formula::Atom(Atom::Compare(order, a, b)) = condition else { continue };
            let (high, low) = if matches!(order, Order::Greater | Order::AtLeast) { (a, b) } else { (b, a) };
            let gap = Label::arithmetic(Operator::Subtract, high, low);
            let value =
                if matches!(order, Order::AtMost | Order::AtLeast) { gap.plus(1.into()) } else { gap };
            found.push(Sum { value, ..sum.clone() });
        }
    }
    found
}
