//! Candidates that are read off the text: the annotations, the marks, the roots, and the exits of loops.

use super::vicinity::Vicinity;
use super::{features, shapes};
use crate::budgets;
use crate::calculus::Calculus;
use crate::logic::{
    Atom, Formula, Item, ItemKind, Label, MarkTest, NodeVar, Quantifier, Substitution, When, simplify,
};
use crate::search::prove::distinct;

pub fn candidates(near: &Vicinity) -> Vec<Formula> {
    let known = &near.conjuncts;
    let mut found: Vec<Formula> = known.iter().flat_map(pieces).collect();
    for kind in ItemKind::BOTH {
        let (x, item) = kind.variable();
        let lacks = |mark| {
            Formula::forall(
                [x.clone()],
                !Formula::Atom(Atom::HasMark(When::Now, item.clone(), MarkTest::Is(mark))),
            )
        };
        found.extend(near.program.dialect.marks(kind).into_iter().map(lacks));
        found.extend([
            Formula::forall([x.clone()], Formula::FALSE),
            Formula::exists([x.clone()], Formula::TRUE),
            Formula::forall([x.clone()], shapes::as_in_own_rules(near, &item)),
        ]);
    }
    let (x, y) = (NodeVar::fresh("x"), NodeVar::fresh("y"));
    let root = |node: &NodeVar| Formula::Atom(Atom::Root(When::Now, node.term()));
    found.push(Formula::forall([x.binder()], !root(&x)));
    if near.rules.iter().any(|rule| rule.right.nodes.iter().any(|node| node.root)) {
        found.push(Formula::exists([x.binder()], root(&x)));
        found.push(Formula::forall(
            [x.binder(), y.binder()],
            Formula::and([root(&x), root(&y)]).implies(Atom::same(x.item(), y.item())),
        ));
    }
    if known.iter().any(|conjunct| conjunct.reads(When::Old)) {
        found.extend(unchanged());
    }
    if near.bodies.len() > 1 {
        found.extend(exits(near));
    }
    distinct(found)
}

/// Candidates that fewer programs need.
pub fn further_candidates(near: &Vicinity) -> Vec<Formula> {
    let mut found = Vec::new();
    for conjunct in &near.conjuncts {
        found.extend(as_some_rule_leaves_it(near, conjunct));
        // What is said of the input and of the result may be one and the same thing all along.
        for part in conjunct
            .subformulas()
            .into_iter()
            .filter(|part| matches!(part, Formula::Quantified(..)) && part.free().is_empty())
        {
            let (now, old) = (part.at(When::Now), part.at(When::Old));
            if part.reads(When::Old) || part.has_paths() {
                found.extend([now.clone().implies(old.clone()), old.implies(now.clone())]);
            }
            found.extend([now.clone(), !now]);
        }
    }
    found.extend(features::witnesses(near));
    distinct(found)
}

/// The parts of a conjunct, and those of its disjuncts.
pub(super) fn pieces(formula: &Formula) -> Vec<Formula> {
    let alternatives = if let Formula::Or(parts) = formula { parts.as_slice() } else { &[] };
    formula.parts().into_iter().chain(alternatives.iter().flat_map(pieces)).collect()
}

/// Old items stay, no item is new, and each keeps its label, mark and root.
fn unchanged() -> Vec<Formula> {
    let mut found = Vec::new();
    for kind in ItemKind::BOTH {
        let (x, item) = kind.variable();
        let present = |when| Formula::Atom(Atom::Present(when, item.clone()));
        found.extend([
            Formula::forall([x.at(When::Old)], present(When::Now)),
            Formula::forall([x.clone()], present(When::Old)),
        ]);
        let mut same: Vec<Formula> = vec![
            Atom::Equal(Label::Of(When::Now, item.clone()), Label::Of(When::Old, item.clone())).into(),
            Atom::SameMark((When::Now, item.clone()), (When::Old, item.clone())).into(),
        ];
        if let Item::Node(node) = &item {
            same.push(
                Formula::Atom(Atom::Root(When::Now, node.clone()))
                    .iff(Atom::Root(When::Old, node.clone()).into()),
            );
        }
        found.extend(
            same.into_iter().map(|same| Formula::forall([x.clone()], present(When::Old).implies(same))),
        );
    }
    found
}

/// What is known when a loop's body has failed.
fn exits(near: &Vicinity) -> Vec<Formula> {
    let calculus = Calculus::new(near.program, budgets::CANDIDATE_FORMULA);
    let failures = near.bodies.iter().filter_map(|body| calculus.fail(body).ok());
    failures.flat_map(|failure| pieces(&failure)).filter(|piece| *piece != Formula::FALSE).collect()
}

/// From `forall x (F)`: each item is as in `F`, or as the right side of some rule has it.
fn as_some_rule_leaves_it(near: &Vicinity, conjunct: &Formula) -> Option<Formula> {
    let Formula::Quantified(Quantifier::Forall, binder, body) = conjunct else { return None };
    let (x, item) = binder.item()?.kind().variable();
    let body = Substitution::default().rename(binder.var(), x.var()).apply(body);
    let left = shapes::right_sides(near, &item);
    Some(Formula::forall([x], simplify(&Formula::or(std::iter::once(body).chain(left)))))
}
