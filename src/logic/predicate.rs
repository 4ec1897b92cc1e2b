//! The user's predicates. Formulas have their calls expanded, and folding puts those back for a reader.

use super::{
    Argument, Atom, Binder, Callee, End, Equation, Equations, Formula, Inductive, Item, Label,
    Node, Sign, Substitution, When, simplify,
};
use crate::order::Sorting;
use itertools::{Itertools, iproduct};
use std::sync::Arc;

/// A predicate that is not inductive.
#[derive(Clone, Debug)]
pub struct Predicate {
    pub name: Arc<str>,
    pub parameters: Vec<Binder>,
    pub body: Formula,
}

/// The most ways to call one predicate that are tried on the variables in scope.
const CALLS: usize = 64;

impl Predicate {
    /// What a call means whose items are of the parameters' sorts.
    pub fn expand(&self, arguments: &[Argument]) -> Formula {
        let (mut names, mut labels, mut equations) =
            (Substitution::default(), Vec::new(), Vec::new());
        for (parameter, argument) in self.parameters.iter().zip(arguments) {
            match (parameter, argument) {
                (Binder::Label(var), Argument::Label(label)) => {
                    labels.push(parameter.clone());
                    equations.push(Atom::Equal(Label::Var(var.clone()), label.clone()).into());
                }
                // Nothing under `old` may read the graph at hand, and an edge has the same ends in both.
                (Binder::Node(_, var), Argument::Item(Item::Node(Node::End(_, end, edge))))
                    if self.body.reads(When::Old) =>
                {
                    names = names.with_node(var, Node::End(When::Old, *end, edge.clone()))
                }
                _ => names = names.with(parameter, argument),
            }
        }
        let body = names.apply(&self.body);
        if labels.is_empty() {
            return body;
        }
        simplify(&Formula::exists(
            labels,
            Formula::and(equations.into_iter().chain([body])),
        ))
    }

    /// Its head and its body as they are to be printed, with calls of these `others`.
    pub fn definition(&self, others: &[Predicate]) -> (String, String) {
        let others = others
            .iter()
            .filter(|it| !matches!(it.body, Formula::Const(_)))
            .rev()
            .collect_vec();
        let calls = others
            .iter()
            .flat_map(|it| it.calls(&self.parameters, None))
            .collect_vec();
        let names = self.parameters.iter().map(|it| it.var().name()).join(", ");
        let head = if names.is_empty() {
            self.name.to_string()
        } else {
            format!("{}({names})", self.name)
        };
        (
            head,
            fold(&self.body, &others, &self.parameters, &calls).to_string(),
        )
    }

    /// The calls with arguments made of these variables. They serve only to be printed.
    fn calls(&self, scope: &[Binder], new: Option<&Binder>) -> Vec<Call> {
        let terms = |parameter: &Binder| {
            let items = scope.iter().flat_map(|binder| {
                let ends = End::BOTH.into_iter().filter_map(move |end| match binder {
                    Binder::Edge(when, edge) => {
                        Some((Item::Node(Node::End(*when, end, edge.clone())), None))
                    }
                    _ => None,
                });
                binder
                    .item()
                    .map(|item| (item, binder.when()))
                    .into_iter()
                    .chain(ends)
            });
            let fitting = items.filter_map(|(item, when)| match parameter.item() {
                None => Some(Argument::Label(Label::Of(When::Now, item))),
                Some(it) => (it.kind() == item.kind()
                    && [Some(When::Now), when].contains(&parameter.when()))
                .then_some(Argument::Item(item)),
            });
            fitting.collect_vec()
        };
        let Some(equations) = Equations::new(vec![Equation::new(
            &self.name,
            self.parameters.clone(),
            [&Formula::TRUE; 2],
        )]) else {
            return Vec::new();
        };
        let arguments = self.parameters.iter().map(terms).multi_cartesian_product();
        let arguments = arguments
            .filter(|all| new.is_none_or(|new| all.iter().any(|it| it.term().mentions(new.var()))));
        let mut calls = Vec::new();
        for arguments in arguments.take(CALLS) {
            let meaning = self.expand(&arguments);
            let call = Formula::from(Atom::Call(
                When::Now,
                Callee::Defined(Inductive(equations.clone(), 0)),
                arguments,
            ));
            let in_old = meaning
                .reads(When::Now)
                .then(|| (call.at(When::Old), meaning.at(When::Old)));
            let both = [(call, meaning)].into_iter().chain(in_old);
            calls.extend(iproduct!(both, [Sign::Positive, Sign::Negative]).map(
                |((call, meaning), sign)| Call {
                    written: sign.apply(call),
                    meaning: sign.apply(meaning),
                },
            ));
        }
        calls
    }
}

#[derive(Clone)]
struct Call {
    written: Formula,
    meaning: Formula,
}

fn key(formula: &Formula) -> Formula {
    formula.normal().canonical()
}

/// Puts a call for any of the `parts` that together are all the `pieces` of its meaning.
fn fold_among(
    mut parts: Vec<Formula>,
    calls: &[Call],
    pieces: impl Fn(&Formula) -> Vec<Formula>,
) -> Vec<Formula> {
    let mut keys = parts.iter().map(key).collect_vec();
    for call in calls {
        let wanted = pieces(&call.meaning);
        let places = wanted
            .iter()
            .map(|piece| keys.iter().position(|it| *it == key(piece)));
        let Some(places) = places
            .collect::<Option<Vec<usize>>>()
            .filter(|it| it.len() > 1)
        else {
            continue;
        };
        for (rank, at) in places
            .into_iter()
            .ordered()
            .dedup()
            .enumerate()
            .collect_vec()
            .into_iter()
            .rev()
        {
            if rank == 0 {
                (parts[at], keys[at]) = (call.written.clone(), call.written.clone());
            } else {
                _ = (parts.remove(at), keys.remove(at));
            }
        }
    }
    parts
}

fn fold(formula: &Formula, predicates: &[&Predicate], scope: &[Binder], calls: &[Call]) -> Formula {
    let wanted = key(formula);
    if let Some(call) = calls.iter().find(|call| key(&call.meaning) == wanted) {
        return call.written.clone();
    }
    let inner = |child: &Formula| fold(child, predicates, scope, calls);
    let same_junction = |meaning: &Formula| match (formula, meaning) {
        (Formula::And(_), Formula::And(parts)) | (Formula::Or(_), Formula::Or(parts)) => {
            parts.clone()
        }
        _ => Vec::new(),
    };
    match formula {
        Formula::And(parts) => Formula::and(
            fold_among(parts.clone(), calls, same_junction)
                .iter()
                .map(inner),
        ),
        Formula::Or(parts) => Formula::or(
            fold_among(parts.clone(), calls, same_junction)
                .iter()
                .map(inner),
        ),
        Formula::Quantified(quantifier, binder, body) if binder.item().is_some() => {
            let scope = [scope, std::slice::from_ref(binder)].concat();
            let more = predicates
                .iter()
                .flat_map(|it| it.calls(&scope, Some(binder)));
            let calls = more
                .chain(calls.iter().cloned())
                .filter(|it| it.meaning.size() <= body.size() + 1);
            Formula::quantified(
                *quantifier,
                [binder.clone()],
                fold(body, predicates, &scope, &calls.collect_vec()),
            )
        }
        _ => formula.map_children(inner),
    }
}

/// Closed formulas as they are to be printed: with a call wherever a part is the expansion of one.
pub fn in_words(formulas: &[Formula], predicates: &[Predicate]) -> Vec<Formula> {
    let useful = predicates
        .iter()
        .filter(|it| !matches!(it.body, Formula::Const(_)) && !formulas.is_empty());
    let predicates = useful
        .ordered_by(|it| usize::MAX - it.body.size())
        .collect_vec();
    let closed = predicates
        .iter()
        .flat_map(|it| it.calls(&[], None))
        .collect_vec();
    // The formulas may have been cut up as finely as can be, or only at their outermost `and`.
    let conjuncts = |it: &Formula| {
        if let Formula::And(parts) = it {
            parts.clone()
        } else {
            Vec::new()
        }
    };
    let folded = fold_among(
        fold_among(formulas.to_vec(), &closed, conjuncts),
        &closed,
        Formula::parts,
    );
    folded
        .iter()
        .map(|it| fold(it, &predicates, &[], &closed))
        .unique_by(Formula::to_string)
        .collect()
}
