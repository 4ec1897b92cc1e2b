//! Finds what a question needs the largest, the least or an unused value of.
//!
//! A finite graph contradicts "for each item there is a higher one". So wherever an existential quantifier that Z3
//! has to instantiate again and again compares a number of its item, that number has a maximum and a minimum. Where
//! it equates one, the numbers may be consecutive, and are then bounded by the number of items.

use super::properties::distinct;
use crate::kernel::Axiom;
use crate::kernel::sorts::{EDGE, NODE};
use crate::logic::LabelType;
use crate::smt::{
    Bool, Function, Node, Operator, Predicate, Quantified, Quantifier, Sort, Term, Variable, and,
};
use itertools::Itertools;

/// Instances for some formulas that speak of these `counts`, in a theory with this sort of lists.
pub fn instances<'a>(
    formulas: impl Iterator<Item = &'a Bool>,
    lists: Sort,
    counts: &[(usize, Sort)],
) -> Vec<Axiom> {
    let (mut existentials, mut axioms, mut labels) = (Vec::new(), Vec::new(), Vec::new());
    let mut has_label_quantifier = false;
    formulas.for_each(|formula| {
        collect(
            &formula.any(),
            Quantifier::Exists,
            &mut existentials,
            &mut has_label_quantifier,
        )
    });
    for quantified in existentials {
        for item in quantified
            .variables
            .iter()
            .copied()
            .filter(|it| [NODE, EDGE].contains(&it.sort))
        {
            let body = claim_of(&quantified);
            let property = property_of(&body, item);
            for rank in equated(&body.any(), item) {
                let is_number = match rank.node() {
                    Node::Apply(Operator::Named("a.number"), atom) => atom[0].is("a.int"),
                    _ => true.into(),
                };
                let property = Function::define(
                    "property",
                    &[item],
                    and([property.of(&item.term()), is_number]),
                );
                let rank = Function::define("rank", &[item], rank);
                let totals = counts.iter().filter(|(_, sort)| *sort == item.sort);
                axioms.extend(totals.map(|&(total, _)| Axiom::Consecutive {
                    total,
                    property: property.clone(),
                    rank: rank.clone(),
                }));
            }
            for (operator, side) in sides(&body.any())
                .into_iter()
                .filter(|(_, side)| is_function_of(side, item))
            {
                if side.sort() == Sort::Int && operator != "=" {
                    let ranks = [side.int(), -side.int()]
                        .map(|rank| Function::define("rank", &[item], rank.any()));
                    axioms.extend(ranks.map(|rank| Axiom::Highest {
                        property: property.clone(),
                        rank,
                    }));
                } else if side.sort() == lists {
                    labels.push(Function::define("label", &[item], side));
                }
            }
        }
    }
    if has_label_quantifier && !labels.is_empty() {
        let labels = distinct(labels);
        axioms.extend(
            [LabelType::Int, LabelType::String].map(|kind| Axiom::Unused {
                kind,
                labels: labels.clone(),
            }),
        );
    }
    distinct(axioms)
}

/// The quantifiers that are `wanted` in negation normal form; and whether another is over labels.
fn collect(term: &Term, wanted: Quantifier, found: &mut Vec<Quantified>, over_labels: &mut bool) {
    let dual = if wanted == Quantifier::Forall {
        Quantifier::Exists
    } else {
        Quantifier::Forall
    };
    match term.node() {
        Node::Quantified(quantified) => {
            found.extend((quantified.quantifier == wanted).then(|| quantified.clone()));
            *over_labels |= quantified.quantifier != wanted
                && quantified
                    .variables
                    .iter()
                    .any(|it| ![NODE, EDGE].contains(&it.sort));
            collect(&quantified.body.any(), wanted, found, over_labels);
        }
        Node::Apply(operator, parts) => {
            for (at, part) in parts.iter().enumerate() {
                let is_negated = *operator == Operator::Named("not")
                    || (*operator == Operator::Named("=>") && at == 0);
                collect(
                    part,
                    if is_negated { dual } else { wanted },
                    found,
                    over_labels,
                );
            }
        }
        _ => {}
    }
}

fn conjuncts(formula: &Bool) -> Vec<Bool> {
    match formula.node() {
        Node::Apply(Operator::Named("and"), parts) => parts
            .iter()
            .flat_map(|part| conjuncts(&part.bool()))
            .collect(),
        _ => vec![formula.clone()],
    }
}

/// The sides of the comparisons and equations in a formula.
fn sides(term: &Term) -> Vec<(&'static str, Term)> {
    match term.node() {
        Node::Apply(Operator::Named(name @ ("<" | "<=" | "=")), parts) => {
            parts.iter().map(|it| (*name, it.clone())).collect()
        }
        Node::Apply(_, parts) => parts.iter().flat_map(sides).collect(),
        _ => Vec::new(),
    }
}

/// The numbers of an item that a formula equates with something, perhaps after adding to them.
fn equated(formula: &Term, item: Variable) -> Vec<Term> {
    fn numbers(term: &Term, item: Variable) -> Vec<Term> {
        match term.node() {
            Node::Apply(Operator::Named("+" | "-"), parts) => {
                parts.iter().flat_map(|it| numbers(it, item)).collect()
            }
            _ => Vec::from_iter(is_function_of(term, item).then(|| term.clone())),
        }
    }
    /// Those of `side`, which has the form of `other`.
    fn like(side: Term, other: &Term, item: Variable) -> Vec<Term> {
        match other.node() {
            Node::Apply(Operator::Named("a.int"), number) => [
                numbers(&side.field("a.number"), item),
                numbers(&number[0], item),
            ]
            .concat(),
            Node::Apply(Operator::Named("l.cons"), parts) => ["l.head", "l.tail"]
                .iter()
                .zip(parts)
                .flat_map(|(field, part)| like(side.field(field), part, item))
                .collect(),
            _ if side.sort() == Sort::Int => numbers(&side, item),
            _ => Vec::new(),
        }
    }
    let equations = sides(formula)
        .into_iter()
        .tuples()
        .filter(|((operator, _), _)| *operator == "=");
    distinct(
        equations
            .flat_map(|((_, a), (_, b))| [like(a.clone(), &b, item), like(b, &a, item)].concat()),
    )
}

/// Whether this is the term's one variable.
fn is_function_of(term: &Term, variable: Variable) -> bool {
    fn variables(term: &Term) -> Vec<Option<Variable>> {
        match term.node() {
            Node::Variable(variable) => vec![Some(*variable)],
            Node::Apply(_, parts) => parts.iter().flat_map(variables).collect(),
            Node::Quantified(_) => vec![None],
            _ => Vec::new(),
        }
    }
    distinct(variables(term)) == [Some(variable)]
}

/// For each existential quantifier, what it says of its item alone. In a finite graph, one such item is the last.
pub fn witness_properties<'a>(formulas: impl Iterator<Item = &'a Bool>) -> Vec<Predicate> {
    let mut existentials = Vec::new();
    formulas.for_each(|formula| {
        collect(
            &formula.any(),
            Quantifier::Exists,
            &mut existentials,
            &mut false,
        )
    });
    let properties = existentials.iter().flat_map(|quantified| {
        let items = quantified
            .variables
            .iter()
            .filter(|variable| [NODE, EDGE].contains(&variable.sort));
        items.map(|item| property_of(&claim_of(quantified), *item))
    });
    distinct(properties)
}

/// What a quantifier that is existential in its place says of its witnesses.
fn claim_of(quantified: &Quantified) -> Bool {
    match quantified.quantifier {
        Quantifier::Exists => quantified.body.clone(),
        Quantifier::Forall => !quantified.body.clone(),
    }
}

fn property_of(claim: &Bool, item: Variable) -> Predicate {
    let about_item = conjuncts(claim)
        .into_iter()
        .filter(|part| is_function_of(&part.any(), item));
    Function::define("property", &[item], and(about_item))
}

/// Induction on numbers: among the counterexamples to a claim, one is least and one is greatest in each of the
/// integers that the claim compares.
pub fn least_counterexamples(counterexamples: &Predicate) -> Vec<Axiom> {
    fn ranks(formula: &Term, item: Variable) -> Vec<Term> {
        match formula.node() {
            Node::Apply(Operator::Named("<" | "<="), sides) => sides
                .iter()
                .filter(|side| is_function_of(side, item))
                .cloned()
                .collect(),
            Node::Apply(Operator::Function(function), arguments)
                if formula.sort() == Sort::Bool =>
            {
                let Some((parameters, body)) = function.definition() else {
                    return Vec::new();
                };
                let values = parameters
                    .iter()
                    .copied()
                    .zip(arguments.iter().cloned())
                    .collect_vec();
                ranks(&body.substituted(&values), item)
            }
            Node::Apply(_, parts) => parts.iter().flat_map(|part| ranks(part, item)).collect(),
            Node::Quantified(quantified) => ranks(&quantified.body.any(), item),
            _ => Vec::new(),
        }
    }
    let item = Variable::fresh(counterexamples.arguments()[0]);
    let ranks = distinct(ranks(&counterexamples.of(&item.term()).any(), item));
    let both_ways = ranks.iter().flat_map(|rank| [-rank.int(), rank.int()]);
    both_ways
        .map(|rank| Axiom::Highest {
            property: counterexamples.clone(),
            rank: Function::define("rank", &[item], rank.any()),
        })
        .collect()
}
