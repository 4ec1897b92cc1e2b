//! What is true of all finite graphs and of all lists, and cannot be had by definition.
//!
//! Each axiom is a schema: a function whose result is true for any arguments, given a suitable value for each Skolem
//! symbol that it makes. The arguments exist before those symbols, so they cannot depend on them.

mod degrees;
mod finiteness;
mod lists;
pub mod paths;
mod totals;

use super::labels::Lists;
use super::{Attribute, Link, Source, Translator, sorts};
use crate::logic::{End, ItemKind, LabelType};
use crate::smt::{Bool, Function, Predicate, Term, every};

/// A schema with its arguments. Functions, relations, links and totals are named by their positions in the
/// [`Translator`], so an axiom is always about what the symbol really stands for.
#[derive(Clone, PartialEq)]
pub enum Axiom {
    Length,
    Append,
    LengthOfAppend,
    /// The labels of this unknown function keep to GP 2's characters.
    Alphabet(usize),
    /// This unknown degree counts edges, of which so many at each node get a name.
    Degree {
        function: usize,
        named_edges: usize,
    },
    /// This unknown degree of the node counts no more than these edges, unless it has another.
    DegreeAtMost {
        function: usize,
        node: Term,
        edges: Vec<Term>,
    },
    /// The relation is reflexive and transitive, and has its edges.
    Closure(usize),
    /// A path has a first and a last edge.
    Unfolding(usize),
    Link(usize),
    /// The node has an edge of the relation at this end, or else no path that way.
    DeadEnd {
        relation: usize,
        node: Term,
        end: End,
    },
    /// If no two edges share this end, the paths from there do not branch.
    Linear {
        relation: usize,
        end: End,
    },
    /// Induction along paths, for a property of some parameters and then a node.
    Induction {
        relation: usize,
        property: Predicate,
    },
    /// Among the nodes or edges with a property, one is farthest toward this end of the edges.
    Extreme {
        relation: usize,
        toward: End,
        property: Predicate,
        example: Option<Term>,
    },
    /// Among the nodes or edges with a property, one has the highest rank.
    Highest {
        property: Predicate,
        rank: Function,
    },
    /// Some integer or string is the label of no item, by these functions of a node or an edge.
    Unused {
        kind: LabelType,
        labels: Vec<Function>,
    },
    /// A total falls if one term does and none rises.
    TotalIsMonotone(usize),
    /// A total changes by what the touched tuples change, or less, if no other term rises.
    TotalIsLocal(usize),
    /// The same, with the change of any one other tuple added.
    TotalWithOneMore(usize),
}

impl Translator {
    pub(super) fn instantiate(&mut self, axiom: &Axiom) -> usize {
        let formula = self.axiom(axiom).unwrap_or(true.into());
        self.add(formula, Source::Instance)
    }

    /// `None` if the schema does not apply to the arguments.
    fn axiom(&mut self, axiom: &Axiom) -> Option<Bool> {
        let (labels, relations, totals) = (&self.labels, &self.paths.relations, &self.totals.unknowns);
        let datatype = matches!(labels.theory.lists, Lists::Cons | Lists::Snoc).then_some(labels);
        let guarded = |relation: &usize, schema: &dyn Fn(&super::Relation) -> Bool| {
            relations.get(*relation).map(|it| it.guard.implies(schema(it)))
        };
        // Only the sorts of items are finite.
        let is_of_items =
            |function: &Function| [[sorts::NODE], [sorts::EDGE]].iter().any(|it| it == function.arguments());
        match axiom {
            Axiom::Length => datatype.map(lists::length),
            Axiom::Append => datatype.map(lists::append),
            Axiom::LengthOfAppend => datatype.map(lists::length_of_append),
            Axiom::Alphabet(function) => {
                let unknown = self.graphs.unknowns.get(*function)?;
                let Attribute::List(kind) = unknown.attribute else { return None };
                Some(every([sorts::items(kind)], |[x]| {
                    labels.is_legal(LabelType::List, &unknown.function.of(x))
                }))
            }
            Axiom::Degree { function, .. } | Axiom::DegreeAtMost { function, .. } => {
                let unknown = self.graphs.unknowns.get(*function)?.clone();
                let Attribute::Degree(direction) = unknown.attribute else { return None };
                let has = self.graphs.has(unknown.state, ItemKind::Edge);
                let (degree, end) = (&unknown.function, direction.end());
                Some(self.graphs.guard(unknown.state).implies(match axiom {
                    Axiom::DegreeAtMost { node, edges, .. } => {
                        degrees::at_most(degree, end, &has, node, edges)
                    }
                    Axiom::Degree { named_edges, .. } => {
                        degrees::edges_are_numbered(degree, end, &has, *named_edges)
                    }
                    _ => return None,
                }))
            }
            Axiom::Closure(relation) => guarded(relation, &paths::closure),
            Axiom::Unfolding(relation) => guarded(relation, &paths::unfolding),
            Axiom::Induction { relation, property } => {
                guarded(relation, &|it| paths::induction(it, property))
            }
            Axiom::Extreme { relation, toward, property, example } => {
                guarded(relation, &|it| paths::extreme(it, *toward, property, example.as_ref()))
            }
            Axiom::DeadEnd { relation, node, end } => {
                guarded(relation, &|it| paths::dead_end(it, node, *end))
            }
            Axiom::Linear { relation, end } => guarded(relation, &|it| paths::linear(it, *end)),
            Axiom::Highest { property, rank } => {
                is_of_items(&property.any()).then(|| finiteness::highest(property, rank))
            }
            Axiom::Unused { kind: kind @ (LabelType::Int | LabelType::String), labels }
                if labels.iter().all(is_of_items) =>
            {
                finiteness::unused(&mut self.labels, *kind, labels)
            }
            Axiom::Unused { .. } => None,
            Axiom::Link(link) => {
                let (guard, link) = self.paths.links.get(*link)?;
                Some(guard.implies(match link {
                    Link::Subset { less, more } => paths::subset(&relations[*less], &relations[*more]),
                    Link::Deletion { before, after, edge } => {
                        paths::deletion(&relations[*before], &relations[*after], edge)
                    }
                    Link::Isolated { relation, node } => paths::isolated(&relations[*relation], node),
                }))
            }
            Axiom::TotalIsMonotone(total) => {
                totals::Change::of(totals.get(*total)?).map(|it| it.is_monotone())
            }
            Axiom::TotalIsLocal(total) => totals::Change::of(totals.get(*total)?).map(|it| it.is_local()),
            Axiom::TotalWithOneMore(total) => {
                totals::Change::of(totals.get(*total)?).map(|it| it.with_one_more())
            }
        }
    }
}
