//! What is true of all finite graphs and of all lists, and cannot be had by definition.
//!
//! Each axiom is a schema: a function whose result is true for any arguments, given a suitable value for each Skolem
//! symbol that it makes. The arguments exist before those symbols, so they cannot depend on them.

mod degrees;
mod divisibility;
mod finiteness;
mod induction;
mod lists;
mod paths;
mod totals;

pub use totals::{Combination, OneMore};

use super::labels::{DIVISIBILITY, Lists};
use super::{Attribute, Link, Source, State, Translator, sorts};
use crate::logic::{Direction, End, ItemKind, LabelType};
use crate::smt::{Bool, Function, Int, Predicate, Sort, Term, and, every};
use std::sync::LazyLock;

/// Stands for the predicate that is true of all integers. In a pattern, it steers Z3 to those of which it is asserted.
pub static TRIGGER: LazyLock<Predicate> =
    LazyLock::new(|| Function::fresh("trigger", &[Sort::Int], Sort::Bool).predicate());

/// A schema with its arguments. Functions, relations, links and totals are named by their positions in the
/// [`Translator`], so an axiom is always about what the symbol really stands for.
#[derive(Clone, PartialEq)]
pub enum Axiom {
    Length,
    Append,
    LengthOfAppend,
    Divisibility,
    /// These integers meet [`TRIGGER`].
    Trigger(Vec<Int>),
    /// The labels of this unknown function keep to GP 2's characters.
    Alphabet(usize),
    /// This unknown degree counts edges, of which so many at each node get a name.
    Degree {
        function: usize,
        named_edges: usize,
    },
    /// This unknown degree is at least `count` just where there are so many edges.
    DegreeAtLeast {
        function: usize,
        count: usize,
    },
    /// This unknown degree of the node counts no more than these edges, unless it has another.
    DegreeAtMost {
        function: usize,
        node: Term,
        edges: Vec<Term>,
    },
    /// The degrees of the nodes with a property, in this graph, balance the edges that enter and leave those.
    Balance(State, Predicate),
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
    /// If no two edges share this end, the deletion that this link is about cuts every path through its edge.
    Severed {
        link: usize,
        end: End,
    },
    /// Among the natural numbers with a property, one is least; and among the lists, one is shortest.
    Least(Predicate),
    /// Induction along paths, for a property of some parameters and then a node.
    Induction {
        relation: usize,
        property: Predicate,
    },
    /// The same for one path at a time, so that only the edges between its ends count.
    Crossing {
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
    /// The items of a count whose ranks are consecutive numbers are no more than it.
    Consecutive {
        total: usize,
        property: Predicate,
        rank: Function,
    },
    /// Some integer or string is the label of no item, by these functions of a node or an edge.
    Unused {
        kind: LabelType,
        labels: Vec<Function>,
    },
    /// If the second relation has all edges of the first, it has all its paths.
    Subset([usize; 2]),
    /// A path of the first relation is one of the second, but for the edges that this lacks. With ends, that is said of
    /// the path between those only.
    Detour([usize; 2], Option<[Term; 2]>),
    /// A count is not negative, and the total after a choice is that of the branch taken.
    Total(usize),
    Bounded(Combination),
    /// The product of two counts is the number of pairs.
    Product([usize; 2]),
    /// A total over edges is the sum of its parts at each node.
    ByNode(usize, End),
    /// A total stays the same if two items change places.
    Exchange(usize, [Term; 2]),
    /// A degree in this graph is the count of its edges at the node.
    DegreeIsCount(State, Direction),
    /// The closure rule and inversion for these inductive predicates, with Z3's weight for them.
    Equations {
        fixpoint: usize,
        weight: u32,
    },
    /// Induction on them, with a property for each.
    Leastness {
        fixpoint: usize,
        properties: Vec<Predicate>,
    },
    /// The integers in the labels of this unknown function are in range, as far as so many items of a list.
    /// Unlike the others, this is true only until a rule overflows, so a proof records that it has used it.
    Range {
        function: usize,
        items: usize,
    },
}

impl Translator {
    pub(super) fn instantiate(&mut self, axiom: &Axiom) -> usize {
        let formula = self.axiom(axiom).unwrap_or(true.into());
        let position = self.add(formula, Source::Instance);
        if matches!(axiom, Axiom::Range { .. }) {
            self.without_overflow.push(position);
        }
        position
    }

    /// `None` if the schema does not apply to the arguments.
    fn axiom(&mut self, axiom: &Axiom) -> Option<Bool> {
        let (labels, relations, totals) = (&self.labels, &self.paths.relations, &self.totals.all);
        let datatype = matches!(labels.theory.lists, Lists::Cons | Lists::Snoc).then_some(labels);
        let guarded = |relation: &usize, schema: &dyn Fn(&super::Relation) -> Bool| {
            relations
                .get(*relation)
                .map(|it| it.guard.implies(schema(it)))
        };
        // Only the sorts of items are finite.
        let is_of_items = |function: &Function| {
            [[sorts::NODE], [sorts::EDGE]]
                .iter()
                .any(|it| it == function.arguments())
        };
        match axiom {
            Axiom::Trigger(integers) => Some(and(integers.iter().map(|it| TRIGGER.of(&it.any())))),
            Axiom::Divisibility => Some(divisibility::divisibility(&DIVISIBILITY)),
            Axiom::Length => datatype.map(lists::length),
            Axiom::Append => datatype.map(lists::append),
            Axiom::LengthOfAppend => datatype.map(lists::length_of_append),
            Axiom::Alphabet(function) => {
                let unknown = self.graphs.unknowns.get(*function)?;
                let Attribute::List(kind) = unknown.attribute else {
                    return None;
                };
                Some(every([sorts::items(kind)], |[x]| {
                    labels.is_legal(LabelType::List, &unknown.function.of(x))
                }))
            }
            Axiom::Degree { function, .. }
            | Axiom::DegreeAtMost { function, .. }
            | Axiom::DegreeAtLeast { function, .. } => {
                let unknown = self.graphs.unknowns.get(*function)?.clone();
                let Attribute::Degree(direction) = unknown.attribute else {
                    return None;
                };
                let has = self.graphs.has(unknown.state, ItemKind::Edge);
                let (degree, end) = (&unknown.function, direction.end());
                Some(self.graphs.guard(unknown.state).implies(match axiom {
                    Axiom::DegreeAtMost { node, edges, .. } => {
                        degrees::at_most(degree, end, &has, node, edges)
                    }
                    Axiom::Degree { named_edges, .. } => {
                        degrees::edges_are_numbered(degree, end, &has, *named_edges)
                    }
                    Axiom::DegreeAtLeast { count, .. } => {
                        degrees::at_least(degree, end, &has, *count)
                    }
                    _ => return None,
                }))
            }
            Axiom::Closure(relation) => guarded(relation, &paths::closure),
            Axiom::Unfolding(relation) => guarded(relation, &paths::unfolding),
            Axiom::Induction { relation, property } => {
                guarded(relation, &|it| paths::induction(it, property))
            }
            Axiom::Crossing { relation, property } => {
                guarded(relation, &|it| paths::crossing(it, property))
            }
            Axiom::Extreme {
                relation,
                toward,
                property,
                example,
            } => guarded(relation, &|it| {
                paths::extreme(it, *toward, property, example.as_ref())
            }),
            Axiom::DeadEnd {
                relation,
                node,
                end,
            } => guarded(relation, &|it| paths::dead_end(it, node, *end)),
            Axiom::Linear { relation, end } => guarded(relation, &|it| paths::linear(it, *end)),
            Axiom::Severed { link, end } => {
                let (
                    guard,
                    Link::Deletion {
                        before,
                        after,
                        edge,
                    },
                ) = self.paths.links.get(*link)?
                else {
                    return None;
                };
                let (before, after) = (&relations[*before], &relations[*after]);
                before
                    .directed
                    .then(|| guard.implies(paths::severed(before, after, edge, *end)))
            }
            Axiom::Least(property) => match property.arguments() {
                [Sort::Int] => Some(induction::least_number(property)),
                [sort] if *sort == labels.sorts.list => {
                    datatype.map(|labels| induction::shortest_list(labels.sorts, property))
                }
                _ => None,
            },
            Axiom::Balance(state, set) if set.arguments() == [sorts::NODE] => {
                let degrees = [Direction::In, Direction::Out]
                    .map(|direction| self.graphs.function(*state, Attribute::Degree(direction)));
                let has = ItemKind::BOTH.map(|kind| self.graphs.has(*state, kind));
                Some(
                    self.graphs
                        .guard(*state)
                        .implies(degrees::balance(&degrees, &has, set)),
                )
            }
            Axiom::Balance(..) => None,
            Axiom::Highest { property, rank } => {
                is_of_items(&property.any()).then(|| finiteness::highest(property, rank))
            }
            Axiom::Consecutive {
                total,
                property,
                rank,
            } => {
                let count = totals
                    .get(*total)
                    .filter(|it| it.weight.parameters == 0 && it.weight.amount.is_none())?;
                (is_of_items(&property.any()) && count.weight.items() == property.arguments())
                    .then(|| finiteness::consecutive(count, property, rank))
            }
            Axiom::Unused {
                kind: kind @ (LabelType::Int | LabelType::String),
                labels,
            } if labels.iter().all(is_of_items) => {
                finiteness::unused(&mut self.labels, *kind, labels)
            }
            Axiom::Unused { .. } => None,
            Axiom::Link(link) => {
                let (guard, link) = self.paths.links.get(*link)?;
                Some(guard.implies(match link {
                    Link::Subset { less, more } => {
                        paths::subset(&relations[*less], &relations[*more])
                    }
                    Link::Deletion {
                        before,
                        after,
                        edge,
                    } => paths::deletion(&relations[*before], &relations[*after], edge),
                    Link::Isolated { relation, node } => {
                        paths::isolated(&relations[*relation], node)
                    }
                }))
            }
            Axiom::Subset([a, b]) | Axiom::Detour([a, b], _) => {
                let (a, b) = (
                    relations.get(*a)?,
                    relations
                        .get(*b)
                        .filter(|b| relations[*a].directed || !b.directed)?,
                );
                Some(
                    and([a.guard.clone(), b.guard.clone()]).implies(match axiom {
                        Axiom::Detour(_, Some([x, y])) => paths::detour(a, b, x, y),
                        Axiom::Detour(_, None) => paths::detours(a, b),
                        _ => paths::subset_unless_an_edge_lacks(a, b),
                    }),
                )
            }
            Axiom::Total(total) => Some(totals::by_construction(totals.get(*total)?, totals)),
            Axiom::Bounded(combination) => combination.is_bounded(totals),
            Axiom::Product(factors) => Some(self.totals.product(*factors)?.1),
            Axiom::ByNode(total, end) => Some(self.totals.by_node(*total, *end)?.1),
            Axiom::Exchange(total, items) => Some(self.totals.exchanged(*total, items)?.1),
            &Axiom::DegreeIsCount(state, direction) => {
                let edges = self.edge_count(state);
                let ([count, _], _) = self.totals.by_node(edges, direction.end())?;
                let (degree, has) = (
                    self.graphs.function(state, Attribute::Degree(direction)),
                    self.graphs.has(state, ItemKind::Node),
                );
                Some(self.graphs.guard(state).implies(degrees::is_count(
                    &degree,
                    &self.totals.all[count].value,
                    &has,
                )))
            }
            Axiom::Equations { fixpoint, weight } => {
                Some(self.fixpoints.get(*fixpoint)?.unfolding(*weight))
            }
            Axiom::Leastness {
                fixpoint,
                properties,
            } => self.induction(&self.fixpoints.get(*fixpoint)?.clone(), properties),
            Axiom::Range { function, items } => {
                let (unknown, range) = (
                    self.graphs.unknowns.get(*function)?,
                    self.graphs.dialect.integers.range()?,
                );
                let Attribute::List(kind) = unknown.attribute else {
                    return None;
                };
                Some(every([sorts::items(kind)], |[x]| {
                    let list = unknown.function.of(x);
                    lists::in_range(labels, &list, *items, &range.map(Int::from)).on(&[list])
                }))
            }
        }
    }
}
