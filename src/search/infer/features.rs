//! The *features* that invariants are made of: formulas about up to two items.

use super::vicinity::Vicinity;
use crate::budgets;
use crate::logic::{
    Argument, Atom, Binder, Edges, End, Formula, Item, ItemKind, LabelType, Node, NodeVar, Route,
    Substitution, When,
};
use crate::order::Sorting;
use ItemKind::{Edge as E, Node as N};
use itertools::Itertools;

/// The items that a feature can be about. A feature is known by a position here, and one within its [`Family`].
pub const SIGNATURES: [&[ItemKind]; 6] = [&[], &[N], &[E], &[N, N], &[E, N], &[E, E]];

/// What a feature adds to the cost of a clause. The cheapest clause that serves is learnt.
pub const SAME: usize = 1;
pub const PLAIN: usize = 2;
pub const GUESSED: usize = 3;
pub const REMOTE: usize = 4;

pub struct Feature {
    pub formula: Formula,
    pub cost: usize,
    pub is_symmetric: bool,
    /// It, its negation and their mirror images, in normal form.
    variants: Vec<Formula>,
}

/// The features of one signature, which share their variables.
pub struct Family {
    pub variables: Vec<Binder>,
    pub features: Vec<Feature>,
}

pub struct Features(pub [Family; 6]);

/// The formula with these items for its variables.
fn instance(variables: &[Binder], formula: &Formula, items: &[Item]) -> Formula {
    let names =
        variables
            .iter()
            .zip(items)
            .fold(
                Substitution::default(),
                |names, (variable, item)| match item {
                    // Nothing under `old` may read the graph at hand, and an edge has the same ends in both.
                    Item::Node(Node::End(_, end, edge)) if formula.reads(When::Old) => names.with(
                        variable,
                        &Argument::Item(Item::Node(Node::End(When::Old, *end, edge.clone()))),
                    ),
                    _ => names.with(variable, &Argument::Item(item.clone())),
                },
            );
    names.clone().apply(formula)
}

impl Family {
    pub fn instance(&self, feature: usize, items: &[Item]) -> Formula {
        instance(&self.variables, &self.features[feature].formula, items)
    }
}

/// With nodes of their own for the ends of edges, if nothing else is said of those edges.
fn without_ends(formula: &Formula) -> Formula {
    formula
        .free()
        .iter()
        .fold(formula.clone(), |formula, binder| {
            let Binder::Edge(_, edge) = binder else {
                return formula;
            };
            let replaced = End::BOTH.into_iter().fold(formula.clone(), |part, end| {
                let node = NodeVar::fresh("x").term();
                [When::Now, When::Old].into_iter().fold(part, |part, when| {
                    part.replace_node(&Node::End(when, end, edge.clone()), &node)
                })
            });
            if replaced.mentions(&edge.0) {
                formula
            } else {
                replaced
            }
        })
}

/// Leaves out `int(a)` beside a comparison with `a`, which says as much as matters.
fn without_types(formula: &Formula) -> Formula {
    let Formula::And(parts) = formula else {
        return formula.map_children(without_types);
    };
    let is_implied = |part: &Formula| {
        let Formula::Atom(Atom::HasType(LabelType::Int, term)) = part else {
            return false;
        };
        parts.iter().any(|it| match it {
            Formula::Atom(Atom::Compare(_, a, b) | Atom::Equal(a, b)) => a == term || b == term,
            _ => false,
        })
    };
    Formula::and(parts.iter().filter(|it| !is_implied(it)).cloned())
}

impl Features {
    /// Those that cost at most `PLAIN`, and the closed ones.
    pub fn plain(near: &Vicinity) -> Features {
        let family = |kinds: &[ItemKind]| Family {
            variables: kinds.iter().map(|it| it.variable().0).collect(),
            features: Vec::new(),
        };
        let mut features = Features(SIGNATURES.map(family));
        features.add_structure(near);
        features
    }

    pub fn all(near: &Vicinity) -> Features {
        let mut features = Features::plain(near);
        features.add_annotations(near);
        features.add_rules(near);
        features.add_relations(near);
        features.add_comparisons(near);
        features
    }

    pub fn of_item(&self, kind: ItemKind) -> &Family {
        &self.0[1 + kind as usize]
    }

    /// Does nothing if the formula fits no signature, or says nothing new.
    pub(super) fn add(&mut self, formula: impl Into<Formula>, cost: usize) {
        self.add_as_it_is(without_ends(&formula.into()), cost)
    }

    pub(super) fn add_as_it_is(&mut self, formula: Formula, cost: usize) {
        let formula = match formula {
            Formula::Const(_) => return,
            Formula::Not(inner) => *inner,
            formula => without_types(&formula),
        };
        let free = formula
            .free()
            .into_iter()
            .ordered_by(|it| !matches!(it, Binder::Edge(..)))
            .collect_vec();
        let Some(kinds) = free
            .iter()
            .map(|it| Some(it.item()?.kind()))
            .collect::<Option<Vec<_>>>()
        else {
            return;
        };
        let Some(at) = SIGNATURES.iter().position(|it| *it == kinds) else {
            return;
        };
        let family = &mut self.0[at];
        let items = family
            .variables
            .iter()
            .filter_map(Binder::item)
            .collect_vec();
        let formula = instance(&free, &formula, &items);
        let key = formula.normal().canonical();
        if family.features.len() >= budgets::FEATURES[at]
            || family.features.iter().any(|it| it.variants.contains(&key))
        {
            return;
        }
        let mirrored = (kinds.len() == 2 && kinds[0] == kinds[1]).then(|| {
            instance(
                &family.variables,
                &formula,
                &[items[1].clone(), items[0].clone()],
            )
        });
        let is_symmetric = match (&formula, &mirrored) {
            (
                Formula::Atom(Atom::Path(
                    _,
                    Route {
                        directed: false,
                        edges: Edges::Marked(_),
                    },
                    ..,
                )),
                _,
            ) => true,
            (Formula::Atom(a), Some(Formula::Atom(b))) => a.is_same_as(b),
            _ => false,
        };
        let variants = mirrored
            .into_iter()
            .chain([formula.clone()])
            .flat_map(|it| [!it.clone(), it]);
        let variants = variants.map(|it| it.normal().canonical()).collect();
        family.features.push(Feature {
            formula,
            cost,
            is_symmetric,
            variants,
        });
    }
}
