//! Finds the matches of a rule, from roots and along edges where it can.

use super::evaluator::{Evaluation, Evaluator, NoOracle};
use super::scope::{Bound, Scope, Slot};
use super::terms::Terms;
use super::walk;
use crate::graph::{Direction, Edge, EdgeId, Graph, List, Mark, NodeId};
use crate::logic::{End, Label, MarkTest};
use crate::program::{Dialect, Integers, Plan, Roots, Rule, RuleError, Stage};
use std::cell::Cell;

/// The images of a rule's left nodes, left edges and variables, in the rule's order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Match {
    pub nodes: Vec<NodeId>,
    pub edges: Vec<EdgeId>,
    pub values: Vec<List>,
}

/// What a match leads to, unless the rule's condition is false there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Applies,
    Errs(RuleError),
}

/// The matches at which the rule applies without error.
pub fn matches(rule: &Rule, dialect: Dialect, graph: &Graph) -> Vec<Match> {
    let mut all = Vec::new();
    Matcher::new(rule, dialect).search(graph, Start::default(), &mut |found, effect| {
        all.extend((effect == Effect::Applies).then_some(found));
        false
    });
    all
}

/// A match at which the rule has the error: anywhere in its condition, or on the right if the condition holds.
pub fn erring_match(
    rule: &Rule,
    dialect: Dialect,
    error: RuleError,
    graph: &Graph,
) -> Option<Match> {
    let mut first = None;
    Matcher::new(rule, dialect).search(graph, Start::default(), &mut |found, effect| {
        first = (effect == Effect::Errs(error)).then_some(found);
        first.is_some()
    });
    first
}

/// Open slots for a rule's left nodes, then its left edges, then its variables.
pub fn slots(rule: &Rule) -> Vec<Slot<'_>> {
    let nodes = rule.left.nodes.iter().map(|node| &node.var.0);
    let edges = rule.left.edges.iter().map(|edge| &edge.var.0);
    nodes
        .chain(edges)
        .chain(rule.variables.iter().map(|var| &var.0))
        .map(|var| Slot::new(var, None))
        .collect()
}

/// Where a search begins.
#[derive(Clone, Copy, Default)]
pub struct Start {
    /// The only node to try for the first node of the plan.
    pub anchor: Option<NodeId>,
    /// Rotates each list of candidates, so that other matches come first.
    pub turn: u64,
}

/// One step of a search plan. Nodes and edges are positions in the left graph.
#[derive(Clone, Copy)]
enum Step {
    Node(usize),
    /// An edge at the matched node `from`, with its direction there.
    Edge {
        edge: usize,
        from: usize,
        to: usize,
        direction: Direction,
    },
}

/// A rule with its search plan.
pub struct Matcher<'a> {
    rule: &'a Rule,
    dialect: Dialect,
    plan: Vec<Step>,
    /// For each left node that the rule deletes, how many edge ends it has in the left graph.
    deleted_degree: Vec<Option<usize>>,
    slots: Vec<Slot<'a>>,
}

/// Is called on each match, and says whether the search is over.
type Visit<'v> = &'v mut dyn FnMut(Match, Effect) -> bool;

impl<'a> Matcher<'a> {
    pub fn new(rule: &'a Rule, dialect: Dialect) -> Self {
        let left = &rule.left;
        let index = |var| walk::position(left, var);
        let ends: Vec<[usize; 2]> = left
            .edges
            .iter()
            .map(|edge| [index(&edge.source), index(&edge.target)])
            .collect();
        let degree = |node| ends.iter().flatten().filter(|end| **end == node).count();
        let rarity = |at: &usize| {
            let node = &left.nodes[*at];
            (
                node.root,
                node.mark != MarkTest::Is(Mark::None),
                degree(*at),
                std::cmp::Reverse(*at),
            )
        };
        let mut placed = vec![false; left.nodes.len()];
        let mut edges: Vec<usize> = (0..ends.len()).collect();
        let mut plan = Vec::new();
        loop {
            let known = |edge: usize| ends[edge].iter().filter(|end| placed[**end]).count();
            if let Some(at) = (0..edges.len())
                .filter(|at| known(edges[*at]) > 0)
                .max_by_key(|at| known(edges[*at]))
            {
                let edge = edges.remove(at);
                let [source, target] = ends[edge];
                let (from, to, direction) = if placed[source] {
                    (source, target, Direction::Out)
                } else {
                    (target, source, Direction::In)
                };
                placed[to] = true;
                plan.push(Step::Edge {
                    edge,
                    from,
                    to,
                    direction,
                });
            } else if let Some(node) = (0..placed.len())
                .filter(|at| !placed[*at])
                .max_by_key(rarity)
            {
                placed[node] = true;
                plan.push(Step::Node(node));
            } else {
                break;
            }
        }
        let deleted = left
            .nodes
            .iter()
            .map(|node| rule.right.node(&node.var).is_none());
        let deleted_degree = deleted
            .enumerate()
            .map(|(at, deleted)| deleted.then(|| degree(at)))
            .collect();
        Matcher {
            rule,
            dialect,
            plan,
            deleted_degree,
            slots: slots(rule),
        }
    }

    /// Whether a search has to try every node of the graph, for want of a root to begin at.
    pub fn scans(&self) -> bool {
        matches!(self.plan.first(), Some(Step::Node(node)) if !self.rule.left.nodes[*node].root)
    }

    /// Visits the matches until `visit` returns true, and says whether it did.
    pub fn search(&self, graph: &Graph, start: Start, visit: Visit) -> bool {
        let terms = Terms::of_rule(graph, Scope::new(&self.slots));
        let stopped = self.follow(&terms, &self.plan, start, visit);
        if stopped {
            self.slots.iter().for_each(|slot| slot.set(None));
        }
        stopped
    }

    fn follow(&self, terms: &Terms, plan: &[Step], start: Start, visit: Visit) -> bool {
        crate::work::tick(1 + terms.graph.node_count());
        let Some((step, rest)) = plan.split_first() else {
            return self
                .effect(terms)
                .is_some_and(|effect| visit(self.current(), effect));
        };
        let graph = terms.graph;
        let later = Start {
            anchor: None,
            turn: start.turn.rotate_right(7),
        };
        let mut go_on = || self.follow(terms, rest, later, visit);
        let turn = |count: usize| start.turn as usize % count.max(1);
        match *step {
            Step::Node(node) => {
                let mut place = |id| self.place_node(terms, node, id, &mut go_on);
                if let Some(anchor) = start.anchor {
                    graph.node(anchor).is_some() && place(anchor)
                } else if self.rule.left.nodes[node].root {
                    let turn = turn(graph.roots().take(64).count());
                    graph
                        .roots()
                        .skip(turn)
                        .chain(graph.roots().take(turn))
                        .any(place)
                } else {
                    let first = graph.nodes().nth(turn(graph.node_count().min(64)));
                    first.is_some_and(|(first, _)| graph.nodes_from(first).any(place))
                }
            }
            Step::Edge {
                edge,
                from,
                to,
                direction,
            } => {
                let Some(here) = self.slots[from].node() else {
                    return false;
                };
                let wanted = &self.rule.left.edges[edge];
                let candidates = || {
                    // A loop is listed both ways, and is one match all the same.
                    graph.neighbours(here).filter(|&(_, host, way, other)| {
                        (way == direction || wanted.bidirectional && other != here)
                            && wanted.mark.admits(host.mark)
                    })
                };
                let turn = if start.turn == 0 {
                    0
                } else {
                    turn(candidates().take(16).count())
                };
                candidates().skip(turn).chain(candidates().take(turn)).any(
                    |(id, host, _, other)| {
                        self.place_edge(terms, (edge, id, host), (to, other), &mut go_on)
                    },
                )
            }
        }
    }

    /// The first match that a given plan finds. `tried` counts the items that it takes from a list.
    pub fn first_by_plan(
        &self,
        plan: &Plan,
        graph: &Graph,
        tried: &mut usize,
    ) -> Option<(Match, Effect)> {
        let terms = Terms::of_rule(graph, Scope::new(&self.slots));
        let count = Cell::new(0);
        let mut found = None;
        self.take_stages(&terms, &plan.order(), &count, &mut || {
            for ((end, _), nodes) in plan.scans.iter().zip(self.rule.edge_tests()) {
                let (node, way) = if *end == End::Source {
                    (&nodes[0], Direction::Out)
                } else {
                    (&nodes[1], Direction::In)
                };
                let position = self
                    .rule
                    .left
                    .nodes
                    .iter()
                    .position(|left| left.var.term() == *node);
                let incident = position
                    .and_then(|at| self.slots[at].node())
                    .into_iter()
                    .flat_map(|id| graph.incident(id));
                count
                    .set(count.get() + incident.filter(|(_, direction)| *direction == way).count());
            }
            found = self.effect(&terms).map(|effect| (self.current(), effect));
            found.is_some()
        });
        *tried += count.get();
        found
    }

    fn take_stages(
        &self,
        terms: &Terms,
        stages: &[Stage],
        tried: &Cell<usize>,
        at_end: &mut dyn FnMut() -> bool,
    ) -> bool {
        let Some((stage, rest)) = stages.split_first() else {
            return at_end();
        };
        let (graph, left) = (terms.graph, &self.rule.left);
        let count = || tried.set(tried.get() + 1);
        let mut go_on = || self.take_stages(terms, rest, tried, at_end);
        match *stage {
            Stage::Root { node } => graph
                .roots()
                .inspect(|_| count())
                .any(|id| self.place_node(terms, node, id, &mut go_on)),
            Stage::Node { node } => {
                let listed = graph
                    .nodes()
                    .filter(|(_, host)| left.nodes[node].mark.admits(host.mark));
                listed
                    .inspect(|_| count())
                    .any(|(id, _)| self.place_node(terms, node, id, &mut go_on))
            }
            Stage::Edge { edge, from } => {
                let Some(here) = self.slots[from].node() else {
                    return false;
                };
                let ([source, target], wanted) = (self.rule.ends(edge), &left.edges[edge]);
                let (to, direction) = if from == source {
                    (target, Direction::Out)
                } else {
                    (source, Direction::In)
                };
                let listed = graph.neighbours(here).filter(|&(_, host, way, other)| {
                    let is_oriented = way == direction || wanted.bidirectional && other != here;
                    wanted.mark.admits(host.mark) && (other == here) == (to == from) && is_oriented
                });
                listed.inspect(|_| count()).any(|(id, host, _, other)| {
                    self.place_edge(terms, (edge, id, host), (to, other), &mut go_on)
                })
            }
        }
    }

    /// Matches a left edge to a host edge, and its end `to` to that one's `other` end.
    fn place_edge(
        &self,
        terms: &Terms,
        (edge, id, host): (usize, EdgeId, &Edge),
        (to, other): (usize, NodeId),
        go_on: &mut dyn FnMut() -> bool,
    ) -> bool {
        let left = &self.rule.left;
        let edge_slots = &self.slots[left.nodes.len()..][..left.edges.len()];
        if edge_slots.iter().any(|slot| slot.edge() == Some(id)) {
            return false;
        }
        edge_slots[edge].set(Some(Bound::Edge(id)));
        let mut label = || terms.unify(&left.edges[edge].list, &host.list, go_on);
        let stopped = match self.slots[to].node() {
            Some(placed) => placed == other && label(),
            None => self.place_node(terms, to, other, &mut label),
        };
        edge_slots[edge].set(None);
        stopped
    }

    fn place_node(
        &self,
        terms: &Terms,
        node: usize,
        id: NodeId,
        go_on: &mut dyn FnMut() -> bool,
    ) -> bool {
        let (wanted, host) = (&self.rule.left.nodes[node], &terms.graph[id]);
        let root_fits =
            wanted.root == host.root || host.root && self.dialect.roots == Roots::Preserve;
        // Edges match one to one, so nothing dangles exactly if the degrees agree.
        let dangles = |degree| terms.graph.incident(id).take(degree + 1).count() != degree;
        if !root_fits
            || !wanted.mark.admits(host.mark)
            || self.slots[..self.rule.left.nodes.len()]
                .iter()
                .any(|slot| slot.node() == Some(id))
            || self.deleted_degree[node].is_some_and(dangles)
        {
            return false;
        }
        self.slots[node].set(Some(Bound::Node(id)));
        let stopped = terms.unify(&wanted.list, &host.list, go_on);
        self.slots[node].set(None);
        stopped
    }

    fn effect(&self, terms: &Terms) -> Option<Effect> {
        let (
            Rule {
                left,
                condition,
                right,
                ..
            },
            integers,
        ) = (self.rule, self.dialect.integers);
        let error = Cell::new(None);
        let mut errs = |term| {
            let overflows = || integers != Integers::Unbounded && terms.overflows(term, integers);
            error.set(if terms.is_zero_division(term) {
                Some(RuleError::DivisionByZero)
            } else {
                overflows().then_some(RuleError::Overflow)
            });
            error.get().is_some()
        };
        // To match `-i`, the rule negates what it reads.
        let negation_overflows = |part: &Label| matches!(part, Label::Negate(i) if terms.integer(i).is_some_and(|n| !integers.include(&n)));
        if left.lists().flat_map(Label::parts).any(negation_overflows) {
            return Some(Effect::Errs(RuleError::Overflow));
        }
        if !walk::any_term(condition, &mut errs) {
            Evaluation::new(Evaluator::of_input(terms.graph, &NoOracle))
                .truth(condition, terms.scope)
                .filter(|holds| *holds)?;
            right.lists().any(|list| walk::any_subterm(list, &mut errs));
        }
        Some(error.get().map_or(Effect::Applies, Effect::Errs))
    }

    fn current(&self) -> Match {
        Match {
            nodes: self.slots.iter().filter_map(Slot::node).collect(),
            edges: self.slots.iter().filter_map(Slot::edge).collect(),
            values: self.slots.iter().filter_map(Slot::list).collect(),
        }
    }
}
