//! Reachability. First-order axioms cannot define it, so the solver gets some that are true of every finite graph.
//!
//! A relation here covers the whole universe, where a node that the graph lacks reaches only itself.

use super::state::Origin;
use super::{Attribute, Encoder, Scope, State};
use crate::calculus::Generalised;
use crate::logic::{Item, ItemKind, MarkTest, Route};
use crate::program::RuleEdge;
use crate::smt::expr::{Expr, Parameter, Sort, and, ite, or, sx};
use indexmap::{IndexMap, IndexSet};

/// The closure `reach` of the edges that satisfy `uses`, in a graph that exists if `guard` holds.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Relation {
    pub reach: Expr,
    pub uses: Expr,
    pub directed: bool,
    pub guard: Expr,
}

#[derive(Default)]
pub(super) struct Paths {
    known: IndexMap<(State, Route), Relation>,
    /// The relations that formulas speak of.
    pub mentioned: IndexSet<Relation>,
}

pub(super) fn pair() -> [Parameter; 2] {
    [(sx!("x"), Sort::Node), (sx!("y"), Sort::Node)]
}

impl Relation {
    /// The ways to cross an edge, each from one end to the other.
    pub fn crossings(&self, e: &Expr) -> Vec<(Expr, Expr)> {
        let (source, target) = (sx!("(source {e})"), sx!("(target {e})"));
        if self.directed {
            vec![(source, target)]
        } else {
            vec![(source.clone(), target.clone()), (target, source)]
        }
    }

    /// That `x` reaches one end of the edge and its other end reaches `y`.
    fn through(&self, e: &Expr) -> Expr {
        let reach = &self.reach;
        or(self.crossings(e).iter().map(|(from, to)| sx!("(and ({reach} x {from}) ({reach} {to} y))")))
    }
}

impl Encoder {
    pub(super) fn reachability(&mut self, state: State, route: Route) -> Expr {
        let relation = self.relation(state, route);
        self.paths.mentioned.insert(relation.clone());
        relation.reach
    }

    fn relation(&mut self, state: State, route: Route) -> Relation {
        if let Some(relation) = self.paths.known.get(&(state, route)) {
            return relation.clone();
        }
        let relation = match &*self.states.origin(state) {
            _ if self.universe.is_some() => self.exact_relation(state, route),
            Origin::Input => self.unknown_relation(state, route),
            Origin::Step(rule, scope) => self.relation_after_step(state, route, rule, scope),
            Origin::Merge(selector, first, second) => {
                match (self.relation(*first, route), self.relation(*second, route)) {
                    (first, second) if first == second => first,
                    (first, second) => {
                        let merged = ite(
                            selector.clone(),
                            sx!("({} x y)", first.reach),
                            sx!("({} x y)", second.reach),
                        );
                        let reach = self.out.define("reach", &pair(), Sort::Bool, merged);
                        Relation { reach, ..self.edges_of(state, route) }
                    }
                }
            }
            Origin::Later(before, effects) => {
                let remarked = route.mark.is_some() && effects.edges.marks;
                let (grows, shrinks) = (effects.edges.creates || remarked, effects.edges.deletes || remarked);
                match (grows, shrinks) {
                    (false, false) => self.relation(*before, route),
                    (true, true) => self.unknown_relation(state, route),
                    // More edges give more paths.
                    _ => {
                        let (earlier, later) =
                            (self.relation(*before, route), self.unknown_relation(state, route));
                        let (less, more) = if grows {
                            (&earlier.reach, &later.reach)
                        } else {
                            (&later.reach, &earlier.reach)
                        };
                        self.axiom(&later.guard, sx!("(=> ({less} x y) ({more} x y))"));
                        later
                    }
                }
            }
        };
        self.paths.known.insert((state, route), relation.clone());
        relation
    }

    /// Asserts something of all nodes `x` and `y`.
    fn axiom(&mut self, guard: &Expr, claim: Expr) {
        self.out.assert(guard.clone().implies(sx!("(forall ((x Node) (y Node)) {claim})")));
    }

    /// A relation that lacks only its `reach`.
    fn edges_of(&mut self, state: State, route: Route) -> Relation {
        let present = Attribute::Present(ItemKind::Edge);
        let mut uses = self.function(state, present);
        if let Some(test) = route.mark {
            let mark = self.function(state, Attribute::Mark(ItemKind::Edge));
            let marked = self.has_mark(ItemKind::Edge, &mark.of(&sx!("x")), test);
            uses = self.pointwise(present, |x| and([uses.of(x), marked]));
        }
        Relation { reach: false.into(), uses, directed: route.directed, guard: self.states.guard(state) }
    }

    fn unknown_relation(&mut self, state: State, route: Route) -> Relation {
        let edges = self.edges_of(state, route);
        self.closure(edges, state)
    }

    /// A new predicate with the axioms of a closure. The edges' ends are nodes of `state`.
    fn closure(&mut self, edges: Relation, state: State) -> Relation {
        self.approximate = true;
        let relation =
            Relation { reach: self.out.function("reach", &[Sort::Node, Sort::Node], Sort::Bool), ..edges };
        let Relation { reach, uses, guard, directed } = &relation;
        let has = self.function(state, Attribute::Present(ItemKind::Node));
        let on_pair = format!(":pattern (({reach} x y))");
        // The empty path; an edge is a path; paths join; a path that has an edge is within the graph.
        self.out.assert(guard.clone().implies(and([
            sx!("(forall ((x Node)) ({reach} x x))"),
            sx!("(forall ((e Edge)) (! (=> ({uses} e) ({reach} (source e) (target e))) :pattern ((source e)) :pattern ((target e))))"),
            sx!(
                "(forall ((x Node) (y Node) (z Node)) (! (=> (and ({reach} x y) ({reach} y z)) ({reach} x z)) \
                 :pattern (({reach} x y) ({reach} y z))))"
            ),
        ])));
        self.axiom(guard, sx!("(! (=> ({reach} x y) (or (= x y) (and ({has} x) ({has} y)))) {on_pair})"));
        if !directed {
            // Without directions a path can be walked back.
            self.axiom(guard, sx!("(! (=> ({reach} x y) ({reach} y x)) {on_pair})"));
        }
        if self.axioms.unfolding {
            self.unfold(&relation);
        }
        relation
    }

    fn unfold(&mut self, relation: &Relation) {
        let Relation { reach, uses, guard, directed } = relation;
        // A shortest path between two nodes leaves the first by an edge, and enters the last by one. The weight keeps
        // the solver from unfolding the rest of the path too.
        for forward in [true, false].into_iter().take(if *directed { 2 } else { 1 }) {
            let e = sx!("({} x y)", self.out.function("step", &[Sort::Node, Sort::Node], Sort::Edge));
            let ways = relation.crossings(&e).into_iter().map(|(from, to)| match forward {
                true => sx!("(and (= {from} x) (not (= {to} x)) ({reach} {to} y))"),
                false => sx!("(and (= {to} y) (not (= {from} y)) ({reach} x {from}))"),
            });
            let claim = sx!("(=> (and ({reach} x y) (not (= x y))) (and ({uses} {e}) {}))", or(ways));
            self.axiom(guard, sx!("(! {claim} :pattern (({reach} x y)) :weight 9)"));
        }
    }

    fn relation_after_step(
        &mut self,
        state: State,
        route: Route,
        rule: &Generalised,
        scope: &Scope,
    ) -> Relation {
        let (left, right, guard) = (&rule.left, &rule.right, self.states.guard(state));
        let surely = |mark: MarkTest| match (route.mark, mark) {
            (None, _) | (Some(MarkTest::Any), MarkTest::Any) => true,
            (Some(test), MarkTest::Is(mark)) => test.admits(mark),
            (Some(MarkTest::Is(_)), MarkTest::Any) => false,
        };
        let perhaps = |mark: MarkTest| surely(mark) || mark == MarkTest::Any;
        let mut relation = self.relation(scope.state, route);
        let lone = |encoder: &mut Encoder, relation: &Relation, nodes: Vec<Item>| {
            // A node that is new, or is being deleted and has lost its edges, has no paths to others.
            for node in nodes.iter().filter(|item| item.kind() == ItemKind::Node) {
                let (node, reach) = (encoder.constant_of(node, scope), &relation.reach);
                let isolated =
                    sx!("(forall ((x Node)) (=> (or ({reach} x {node}) ({reach} {node} x)) (= x {node})))");
                encoder.out.assert(guard.clone().implies(isolated));
            }
        };
        let stays = |edge: &RuleEdge| {
            right.edge(&edge.var).is_some_and(|after| after.mark == edge.mark || surely(after.mark))
        };
        for edge in left.edges.iter().filter(|edge| perhaps(edge.mark) && !stays(edge)) {
            let e = self.constant_of(&edge.var.item(), scope);
            let uses = self
                .pointwise(Attribute::Present(ItemKind::Edge), |x| and([relation.uses.of(x), !x.equals(&e)]));
            let without =
                self.closure(Relation { uses, guard: guard.clone(), ..relation.clone() }, scope.state);
            let (before, after) = (&relation.reach, &without.reach);
            // No path is new, and a shortest path that is lost crossed the edge once.
            self.axiom(&guard, sx!("(=> ({after} x y) ({before} x y))"));
            self.axiom(&guard, sx!("(=> ({before} x y) (or ({after} x y) {}))", without.through(&e)));
            relation = without;
        }
        lone(self, &relation, left.minus(right).chain(right.minus(left)).collect());
        for edge in right.edges.iter().filter(|edge| {
            surely(edge.mark) && !left.edge(&edge.var).is_some_and(|before| surely(before.mark))
        }) {
            // A shortest path crosses the new edge once or not at all.
            let e = self.constant_of(&edge.var.item(), scope);
            let reach = self.out.define(
                "reach",
                &pair(),
                Sort::Bool,
                or([sx!("({} x y)", relation.reach), relation.through(&e)]),
            );
            relation = Relation { reach, ..self.edges_of(state, route) };
        }
        relation
    }

    /// Warshall's algorithm over a finite universe.
    fn exact_relation(&mut self, state: State, route: Route) -> Relation {
        let edges = self.edges_of(state, route);
        let (nodes, all_edges) = (self.slots(ItemKind::Node), self.slots(ItemKind::Edge));
        let joins = |e: &Expr| {
            and([
                edges.uses.of(e),
                or(edges.crossings(e).iter().map(|(from, to)| sx!("(and (= {from} x) (= {to} y))"))),
            ])
        };
        let direct = or(all_edges.iter().map(joins).chain([sx!("(= x y)")]));
        let direct = self.out.define("reach", &pair(), Sort::Bool, direct);
        let reach = nodes.iter().fold(direct, |reach, via| {
            self.out.define(
                "reach",
                &pair(),
                Sort::Bool,
                sx!("(or ({reach} x y) (and ({reach} x {via}) ({reach} {via} y)))"),
            )
        });
        Relation { reach, ..edges }
    }
}
