//! One form for the many ways to word a formula, so that no heuristic depends on the wording.
//!
//! Only laws of propositional logic and the duality of the quantifiers are used, which hold of undefined terms too.

use super::{
    Atom, Closure, EdgeVar, Formula, Junction, Label, LabelVar, Node, NodeVar, Order, Rewrite,
    SetVar, Sign, Sum, Var,
};
use crate::order::Sorting;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

impl Formula {
    /// An equivalent formula. Negations stand at atoms, and the parts of a junction are sorted by their shapes and not
    /// repeated. The negative parts of a disjunction are written as the premise of an implication.
    pub fn normal(&self) -> Formula {
        with_implications(&negation_normal(self, Sign::Positive))
    }

    /// A number that is the same for formulas that differ only in their variables, and on every run.
    pub fn shape(&self) -> (usize, u64) {
        fn anonymous(formula: &Formula) -> Formula {
            match formula {
                Formula::Atom(atom) => Anonymous.atom(atom).into(),
                Formula::Quantified(quantifier, binder, body) => Formula::Quantified(
                    *quantifier,
                    binder.with_var(Var::at_depth(0)),
                    Box::new(anonymous(body)),
                ),
                _ => formula.map_children(anonymous),
            }
        }
        (self.size(), FxBuildHasher.hash_one(anonymous(self)))
    }
}

fn negation_normal(formula: &Formula, sign: Sign) -> Formula {
    let join = |junction: Junction, parts: Vec<Formula>| {
        sorted(Formula::junction(
            if sign == Sign::Positive {
                junction
            } else {
                junction.dual()
            },
            parts,
        ))
    };
    let all = |parts: &[Formula]| {
        parts
            .iter()
            .map(|part| negation_normal(part, sign))
            .collect()
    };
    match formula {
        Formula::Const(value) => Formula::Const(sign.apply(*value)),
        Formula::Atom(atom) => sign.apply(oriented(&NormalBodies.atom(atom)).into()),
        Formula::Not(inner) => negation_normal(inner, !sign),
        Formula::And(parts) => join(Junction::And, all(parts)),
        Formula::Or(parts) => join(Junction::Or, all(parts)),
        Formula::Implies(a, b) => join(
            Junction::Or,
            vec![negation_normal(a, !sign), negation_normal(b, sign)],
        ),
        Formula::Iff(a, b) => {
            // A negation can stand on either side, so it is put on the second.
            let mut sides = [a, b].map(|side| negation_normal(side, Sign::Positive));
            let mut sign = sign;
            for side in sides.iter_mut().filter(|side| is_better_negated(side)) {
                (*side, sign) = (negated(side), !sign);
            }
            sides.sort_by_cached_key(Formula::shape);
            let [first, second] = sides;
            first.iff(if sign == Sign::Positive {
                second
            } else {
                negated(&second)
            })
        }
        Formula::Quantified(quantifier, binder, body) => {
            let quantifier = if sign == Sign::Positive {
                *quantifier
            } else {
                quantifier.dual()
            };
            Formula::quantified(quantifier, [binder.clone()], negation_normal(body, sign))
        }
    }
}

/// The negation of a formula in negation normal form, in that form.
fn negated(formula: &Formula) -> Formula {
    match formula {
        Formula::And(parts) => sorted(Formula::or(parts.iter().map(negated))),
        Formula::Or(parts) => sorted(Formula::and(parts.iter().map(negated))),
        Formula::Iff(a, b) => (**a).clone().iff(negated(b)),
        Formula::Quantified(quantifier, binder, body) => {
            Formula::quantified(quantifier.dual(), [binder.clone()], negated(body))
        }
        _ => !formula.clone(),
    }
}

fn sorted(formula: Formula) -> Formula {
    let sort = |parts: Vec<Formula>| {
        parts
            .into_iter()
            .unique_by(Formula::canonical)
            .ordered_by(Formula::shape)
    };
    match formula {
        Formula::And(parts) => Formula::and(sort(parts)),
        Formula::Or(parts) => Formula::or(sort(parts)),
        other => other,
    }
}

/// Whether most of its literals are negated. Just one of a formula and its negation is, unless that is a tie.
fn is_negative(formula: &Formula) -> bool {
    balance(formula) < 0
}

/// The same, with a tie broken by the shapes, so that a formula and its negation make one choice.
fn is_better_negated(formula: &Formula) -> bool {
    is_negative(formula) || balance(formula) == 0 && negated(formula).shape() < formula.shape()
}

fn balance(formula: &Formula) -> isize {
    match formula {
        Formula::Atom(_) => 1,
        Formula::Not(_) => -1,
        Formula::Iff(..) => 0,
        _ => formula.children().map(balance).sum(),
    }
}

/// Whether it is a conjunction of quantified formulas, perhaps under `forall`, which are best proved one by one.
fn splits(formula: &Formula) -> bool {
    let is_quantified = |part: &Formula| matches!(part, Formula::Quantified(..));
    match formula.block(super::Quantifier::Forall) {
        (binders, Formula::And(parts)) => !binders.is_empty() || parts.iter().any(is_quantified),
        _ => false,
    }
}

fn with_implications(formula: &Formula) -> Formula {
    match formula {
        Formula::Or(parts) if parts.iter().any(splits) => {
            let mut others = parts.clone();
            let conclusion =
                others.remove(parts.iter().rposition(splits).expect("one of them splits"));
            with_implications(&sorted(Formula::and(others.iter().map(negated))))
                .implies(with_implications(&conclusion))
        }
        Formula::Or(parts) if parts.iter().any(is_negative) && !parts.iter().all(is_negative) => {
            let (premises, conclusions): (Vec<_>, Vec<_>) =
                parts.iter().partition(|part| is_negative(part));
            let premise = sorted(Formula::and(premises.into_iter().map(negated)));
            with_implications(&premise)
                .implies(Formula::or(conclusions.into_iter().map(with_implications)))
        }
        _ => formula.map_children(with_implications),
    }
}

/// A comparison with its more complex side first, as in `label(x) >= 0`.
fn oriented(atom: &Atom) -> Atom {
    let rank = |side: &Label| {
        let shape = Formula::Atom(Atom::Equal(side.clone(), Label::EMPTY)).shape();
        let reads_graph = super::Term::Label(side).any(&mut |term| {
            term.when().is_some() || matches!(term, super::Term::Label(Label::Total(_)))
        });
        (
            !matches!(side, Label::Of(..)),
            !reads_graph,
            matches!(side, Label::Int(_) | Label::Str(_)),
            shape,
        )
    };
    match atom.clone() {
        Atom::Equal(a, b) if rank(&b) < rank(&a) => Atom::Equal(b, a),
        Atom::Compare(order, a, b)
            if (rank(&b), matches!(order, Order::Less | Order::AtMost)) < (rank(&a), true) =>
        {
            let converse = match order {
                Order::Less => Order::Greater,
                Order::AtMost => Order::AtLeast,
                Order::Greater => Order::Less,
                Order::AtLeast => Order::AtMost,
            };
            Atom::Compare(converse, b, a)
        }
        Atom::SameNode(a @ Node::Var(_), b @ Node::End(..)) => Atom::SameNode(b, a),
        same => same,
    }
}

/// Brings the bodies of closures into normal form.
struct NormalBodies;

impl Rewrite for NormalBodies {
    fn closure(&mut self, closure: &Closure) -> Closure {
        let normal = |sum: &Sum| Sum {
            guard: sum.guard.normal(),
            value: NormalBodies.label(&sum.value),
            ..sum.clone()
        };
        closure.descend(self).map(normal)
    }
}

/// Puts one variable for all.
struct Anonymous;

impl Rewrite for Anonymous {
    fn edge(&mut self, _: &EdgeVar) -> EdgeVar {
        EdgeVar(Var::at_depth(0))
    }

    fn set(&mut self, set: &SetVar) -> SetVar {
        SetVar(Var::at_depth(0), set.1)
    }

    fn node(&mut self, node: &Node) -> Node {
        if let Node::Var(_) = node {
            NodeVar(Var::at_depth(0)).term()
        } else {
            node.descend(self)
        }
    }

    fn label(&mut self, label: &Label) -> Label {
        match label {
            Label::Var(var) => Label::Var(LabelVar(Var::at_depth(0), var.1)),
            Label::Characters(var) => Label::Characters(LabelVar(Var::at_depth(0), var.1)),
            _ => label.descend(self),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::interpreter::fixtures::formula;

    #[test]
    fn parts_that_differ_only_in_a_free_variable_are_both_kept() {
        let both =
            formula("forall x: node (exists y: node (edge(x, y)) and exists y: node (edge(y, y)))");
        for version in [both.canonical(), both] {
            assert_eq!(version.normal().size(), version.size());
        }
    }
}
