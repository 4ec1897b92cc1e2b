//! Reachability in each graph of a run.
//!
//! Each [`Relation`] stands for the reflexive and transitive closure of some edges, over all of the sort `Node`. First-order
//! logic cannot define that, so it is an uninterpreted predicate unless it can be defined from an earlier one, and
//! `axioms::paths` has what is true of it. Where any formula picks the edges, there is a [`Family`] of relations.

use super::graphs::{Attribute, Descent, Graphs, State, Step};
use super::sorts::{EDGE, NODE, source, target};
use crate::calculus::Aspect;
use crate::logic::{ItemKind, MarkTest};
use crate::smt::{Bool, Function, Predicate, Sort, Term, and, ite, or};
use indexmap::{IndexMap, IndexSet};

#[derive(Clone)]
pub struct Relation {
    /// The closure of the edges that meet `uses`.
    pub reach: Predicate,
    pub uses: Predicate,
    /// Whether edges are followed from source to target only.
    pub directed: bool,
    /// If the guard holds, `nodes` holds of the ends of those edges.
    pub guard: Bool,
    pub nodes: Predicate,
    /// Whether `reach` is defined from the relation before a step, or from those of two branches.
    pub is_derived: bool,
}

/// For each value of some parameters, the closure of the edges that meet a formula. Both predicates take those first.
#[derive(Clone)]
pub struct Family {
    pub reach: Predicate,
    pub uses: Predicate,
    pub directed: bool,
}

/// All edges, or those with a mark. The text of a rule tells exactly which of them a step adds and removes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Route {
    pub directed: bool,
    pub mark: Option<MarkTest>,
}

/// How relations are related, if the guard beside it holds. They are named by their positions.
#[derive(Clone)]
pub enum Link {
    /// The edges of `less` are among those of `more`.
    Subset { less: usize, more: usize },
    /// The edges of `after` are those of `before`, but for `edge`.
    Deletion {
        before: usize,
        after: usize,
        edge: Term,
    },
    /// No edge of the relation ends at the node.
    Isolated { relation: usize, node: Term },
}

#[derive(Default)]
pub struct Paths {
    pub relations: Vec<Relation>,
    pub links: Vec<(Bool, Link)>,
    /// The relations that formulas speak of.
    pub mentioned: IndexSet<usize>,
    pub families: Vec<Family>,
    known: IndexMap<(State, Route), usize>,
}

impl Relation {
    /// The ways to cross an edge, each from one end to the other.
    pub fn crossings(&self, e: &Term) -> Vec<(Term, Term)> {
        Relation::ways(self.directed, e)
    }

    pub fn ways(directed: bool, e: &Term) -> Vec<(Term, Term)> {
        let back = (!directed).then(|| (target(e), source(e)));
        [(source(e), target(e))].into_iter().chain(back).collect()
    }

    /// That `x` reaches one end of the edge, and its other end reaches `y`.
    pub fn through(&self, x: &Term, e: &Term, y: &Term) -> Bool {
        or(self
            .crossings(e)
            .iter()
            .map(|(from, to)| and([self.reach.at([x, from]), self.reach.at([to, y])])))
    }
}

impl Paths {
    /// The relations that stand for `path` or `linked` in some graph, each with that graph and the mark of its edges.
    pub fn of_graphs(&self) -> impl Iterator<Item = (usize, State, Option<MarkTest>)> {
        self.known
            .iter()
            .map(|((state, route), at)| (*at, *state, route.mark))
    }

    /// `path` or `linked` in a graph.
    pub(super) fn reach(&mut self, graphs: &mut Graphs, state: State, route: Route) -> Predicate {
        let at = self.relation(graphs, state, route);
        self.mentioned.insert(at);
        self.relations[at].reach.clone()
    }

    /// The same edges have the same paths.
    pub(super) fn family(&mut self, uses: Predicate, directed: bool) -> Predicate {
        self.families
            .iter()
            .find(|it| it.uses == uses && it.directed == directed)
            .map(|it| it.reach.clone())
            .unwrap_or_else(|| {
                let parameters = uses
                    .arguments()
                    .strip_suffix(&[EDGE])
                    .expect("the last argument is an edge");
                let reach =
                    Function::fresh("reach", &[parameters, &[NODE, NODE]].concat(), Sort::Bool)
                        .predicate();
                self.families.push(Family {
                    reach: reach.clone(),
                    uses,
                    directed,
                });
                reach
            })
    }

    /// The position of a family's relation for these arguments, which may be any terms without variables.
    pub(super) fn member(&mut self, family: usize, arguments: &[Term]) -> usize {
        let Family {
            reach,
            uses,
            directed,
        } = &self.families[family];
        let reach = Function::lambda("reach", [NODE, NODE], |ends| {
            reach.at(arguments.iter().chain(ends))
        });
        let at = self
            .relations
            .iter()
            .position(|it| it.reach == reach)
            .unwrap_or_else(|| {
                let uses =
                    Function::lambda("uses", [EDGE], |edge| uses.at(arguments.iter().chain(edge)));
                let nodes = Function::lambda("anywhere", [NODE], |_| true.into());
                self.relations.push(Relation {
                    reach,
                    uses,
                    directed: *directed,
                    guard: true.into(),
                    nodes,
                    is_derived: false,
                });
                self.relations.len() - 1
            });
        self.mentioned.insert(at);
        at
    }

    fn relation(&mut self, graphs: &mut Graphs, state: State, route: Route) -> usize {
        if let Some(known) = self.known.get(&(state, route)) {
            return *known;
        }
        let at = match &*graphs.descent(state) {
            Descent::Input => self.unknown(graphs, state, route),
            Descent::Undone(restored, _) | Descent::Unmatched(restored) => {
                self.relation(graphs, *restored, route)
            }
            Descent::Step(step) => self.after_step(graphs, state, route, step),
            Descent::Merge(selector, first, second) => match [first, second]
                .map(|it| self.relation(graphs, *it, route))
            {
                [first, second] if first == second => first,
                [first, second] => {
                    let (a, b) = (&self.relations[first], &self.relations[second]);
                    let reach =
                        |[x, y]: [&Term; 2]| ite(selector, a.reach.at([x, y]), b.reach.at([x, y]));
                    let uses = Function::lambda("uses", [EDGE], |[e]| {
                        ite(selector, a.uses.of(e), b.uses.of(e))
                    });
                    self.add(
                        graphs,
                        state,
                        route,
                        Function::lambda("reach", [NODE, NODE], reach),
                        uses,
                    )
                }
            },
            Descent::Havoc(before, effects) => {
                let may = |aspect| effects.has(ItemKind::Edge, aspect);
                let remarks = route.mark.is_some() && may(Aspect::Mark);
                match (
                    may(Aspect::Created) || remarks,
                    may(Aspect::Deleted) || remarks,
                ) {
                    (false, false) => self.relation(graphs, *before, route),
                    (true, true) => self.unknown(graphs, state, route),
                    (grows, _) => {
                        let (earlier, later) = (
                            self.relation(graphs, *before, route),
                            self.unknown(graphs, state, route),
                        );
                        let (less, more) = if grows {
                            (earlier, later)
                        } else {
                            (later, earlier)
                        };
                        self.links
                            .push((graphs.guard(state), Link::Subset { less, more }));
                        later
                    }
                }
            }
        };
        self.known.insert((state, route), at);
        at
    }

    /// Takes out the edges that may no longer be on the route, one by one, and then puts in those that newly are.
    fn after_step(
        &mut self,
        graphs: &mut Graphs,
        state: State,
        route: Route,
        step: &Step,
    ) -> usize {
        let surely = |mark: Option<MarkTest>| match (route.mark, mark) {
            (_, None) | (Some(MarkTest::Is(_)), Some(MarkTest::Any)) => false,
            (None, _) | (Some(MarkTest::Any), Some(MarkTest::Any)) => true,
            (Some(test), Some(MarkTest::Is(mark))) => test.admits(mark),
        };
        let perhaps = |mark| surely(mark) || mark == Some(MarkTest::Any);
        let (guard, mut at) = (
            graphs.guard(state),
            self.relation(graphs, step.before, route),
        );
        for (edge, ..) in step
            .edges
            .iter()
            .filter(|(_, before, after)| perhaps(*before) && !surely(*after))
        {
            let before = &self.relations[at];
            let uses = Function::lambda("uses", [EDGE], |[e]| {
                and([before.uses.of(e), !e.equals(edge)])
            });
            self.relations.push(Relation {
                reach: fresh_reach(),
                uses,
                guard: guard.clone(),
                is_derived: false,
                ..before.clone()
            });
            let after = self.relations.len() - 1;
            self.links.push((
                guard.clone(),
                Link::Deletion {
                    before: at,
                    after,
                    edge: edge.clone(),
                },
            ));
            at = after;
        }
        // A deleted node has lost all its edges by now, by the dangling condition, and a new one has none yet.
        for (node, _) in step.arrivals_and_departures(ItemKind::Node) {
            self.links.push((
                guard.clone(),
                Link::Isolated {
                    relation: at,
                    node: node.clone(),
                },
            ));
        }
        for (edge, ..) in step
            .edges
            .iter()
            .filter(|(_, before, after)| !surely(*before) && surely(*after))
        {
            // A shortest path crosses the new edge once or not at all.
            let before = &self.relations[at];
            let reach =
                |[x, y]: [&Term; 2]| or([before.reach.at([x, y]), before.through(x, edge, y)]);
            let uses = Function::lambda("uses", [EDGE], |[e]| {
                or([e.equals(edge), before.uses.of(e)])
            });
            at = self.add(
                graphs,
                state,
                route,
                Function::lambda("reach", [NODE, NODE], reach),
                uses,
            );
        }
        at
    }

    fn unknown(&mut self, graphs: &mut Graphs, state: State, route: Route) -> usize {
        let mut uses = graphs.has(state, ItemKind::Edge);
        if let Some(test) = route.mark {
            let (mark, marks) = (
                graphs.function(state, Attribute::Mark(ItemKind::Edge)),
                graphs.marks(ItemKind::Edge),
            );
            uses = Function::lambda("uses", [EDGE], |[e]| {
                and([uses.of(e), marks.passes(&mark.of(e), test)])
            });
        }
        self.add(graphs, state, route, fresh_reach(), uses)
    }

    fn add(
        &mut self,
        graphs: &mut Graphs,
        state: State,
        route: Route,
        reach: Predicate,
        uses: Predicate,
    ) -> usize {
        let (guard, nodes) = (graphs.guard(state), graphs.has(state, ItemKind::Node));
        self.relations.push(Relation {
            is_derived: reach.definition().is_some(),
            reach,
            uses,
            directed: route.directed,
            guard,
            nodes,
        });
        self.relations.len() - 1
    }
}

fn fresh_reach() -> Predicate {
    Function::fresh("reach", &[NODE, NODE], Sort::Bool).predicate()
}
