//! Follows a model of the solver in the interpreter, and checks each thing that the model claims on the way.

use super::{Model, Move};
use crate::calculus::{Assertion, Exit, Flow, InvariantMap, Point};
use crate::graph::{Edge, EdgeId, Graph, NodeId};
use crate::interpreter::{Counters, Evaluator, Match, Oracle, apply, matches};
use crate::kernel::{Claim, Strictness};
use crate::outcome::{CallJump, Jump, Step, Trace, runs};
use crate::program::{Command, CommandKind, RuleId};
use crate::search::Goal;
use indexmap::IndexMap;

/// Where the model is at one point.
#[derive(Clone)]
pub struct Stage {
    /// The input, or the loop head, that the trace starts from.
    pub origin: Point,

    pub trace: Trace,
    /// Before the trace, and at its end.
    pub counters: [Counters; 2],
    /// The identifiers of created items, by their slots. Any other item's identifier is its slot.
    nodes: IndexMap<u32, NodeId>,
    edges: IndexMap<u32, EdgeId>,
}

#[derive(Default)]
pub struct Course {
    pub stages: IndexMap<Point, Stage>,
    /// In order, with those that are taken back.
    pub applications: Vec<(RuleId, Match)>,
}

impl Course {
    /// `None` if the interpreter cannot confirm something.
    pub fn follow(
        flow: &Flow,
        invariants: &InvariantMap,
        model: &Model,
        oracle: &dyn Oracle,
    ) -> Option<Course> {
        let (program, mut course) = (flow.program, Course::default());
        let (roots, mut used) = (program.dialect.roots, model.input.clone());
        for (point, way) in &model.moves {
            let mut stage = match (way, &flow[*point]) {
                (Move::Graph(..), Assertion::Returned { entry, .. }) => {
                    course.stages.get(entry)?.clone()
                }
                (Move::Graph(graph, counters), _) => Stage {
                    counters: [*counters; 2],
                    origin: *point,
                    trace: Trace::at(graph),
                    nodes: IndexMap::new(),
                    edges: IndexMap::new(),
                },
                (Move::From(earlier), _) | (Move::Step { .. }, Assertion::Slp(earlier, _)) => {
                    course.stages.get(earlier)?.clone()
                }
                (Move::Step { .. }, _) => return None,
            };
            stage.trace.end.reserve_ids(&used);
            if let (Move::Step { matched, created }, Assertion::Slp(_, id)) = (way, &flow[*point]) {
                let (rule, before) = (&program[*id], stage.trace.end.clone());
                let (nodes, edges) = matched.split_at(rule.left.nodes.len());
                let nodes: Vec<NodeId> = nodes
                    .iter()
                    .map(|slot| stage.nodes.get(slot).copied().unwrap_or(NodeId(*slot)))
                    .collect();
                let edges: Vec<EdgeId> = edges
                    .iter()
                    .map(|slot| stage.edges.get(slot).copied().unwrap_or(EdgeId(*slot)))
                    .collect();
                let at = matches(rule, program.dialect, &before)
                    .into_iter()
                    .find(|at| at.nodes == nodes && at.edges == edges)?;
                let after = apply(rule, roots, &at, &before);
                let mut slots = created.iter().copied();
                stage.nodes.extend(
                    after
                        .nodes()
                        .filter(|(id, _)| before.node(*id).is_none())
                        .filter_map(|(id, _)| Some((slots.next()?, id))),
                );
                stage.edges.extend(
                    after
                        .edges()
                        .filter(|(id, _)| before.edge(*id).is_none())
                        .filter_map(|(id, _)| Some((slots.next()?, id))),
                );
                stage
                    .trace
                    .steps
                    .push(runs::step(rule, &at, before, after.clone()));
                stage.trace.end = after;
                stage.counters[1].count_step();
                course.applications.push((*id, at));
            }
            match (way, &flow[*point]) {
                (
                    Move::Graph(graph, counters),
                    &Assertion::Returned {
                        call,
                        procedure,
                        exit,
                        ..
                    },
                ) => {
                    let jump = CallJump {
                        span: call.span,
                        procedure: program[procedure].name.to_string(),
                        fails: exit == Exit::Failure,
                    };
                    let (entry, counted) = stage.return_with(graph, *counters, jump);
                    let at_exit = Evaluator {
                        graph: &stage.trace.end,
                        old: &entry,
                        counters: counted,
                        oracle,
                    };
                    let clauses = exit.clauses(&program[procedure].contract);
                    if clauses
                        .iter()
                        .any(|clause| at_exit.holds(&clause.formula()) != Some(true))
                    {
                        return None;
                    }
                }
                (
                    _,
                    Assertion::Blocked(
                        _,
                        Command {
                            kind: CommandKind::Call(_),
                            ..
                        },
                        _,
                    ),
                ) => stage.counters[1].calls += 1,
                _ => {}
            }
            used.reserve_ids(&stage.trace.end);
            let evaluator = Evaluator {
                graph: &stage.trace.end,
                old: &model.input,
                counters: stage.counters[1],
                oracle,
            };
            let facts = flow
                .site(*point)
                .into_iter()
                .flat_map(|site| invariants.at(site));
            let confirmed = match &flow[*point] {
                Assertion::Blocked(_, _, rules) => rules.iter().all(|rule| {
                    matches(&program[*rule], program.dialect, evaluator.graph).is_empty()
                }),
                Assertion::Asserted(_, clause) => evaluator.holds(&clause.formula()) == Some(true),
                _ => facts
                    .into_iter()
                    .all(|fact| evaluator.holds(fact) == Some(true)),
            };
            if !confirmed {
                return None;
            }
            if let Assertion::Tested { witness, .. } = flow[*point] {
                stage.take_back(flow, course.stages.get(&witness)?);
            }
            course.stages.insert(*point, stage);
        }
        Some(course)
    }
}

impl Course {
    /// Evaluates formulas in the graph at a point.
    pub fn evaluator<'a>(
        &'a self,
        point: Point,
        input: &'a Graph,
        oracle: &'a dyn Oracle,
    ) -> Option<Evaluator<'a>> {
        let stage = self.stages.get(&point)?;
        Some(Evaluator {
            graph: &stage.trace.end,
            old: input,
            counters: stage.counters[1],
            oracle,
        })
    }

    /// Whether the claim is false at the goal's point. It is `None` if the course does not pass that, or it cannot be decided.
    pub fn breaks(&self, goal: &Goal, input: &Graph, oracle: &dyn Oracle) -> Option<bool> {
        match &goal.claim {
            Claim::Holds(formula) => {
                Some(!self.evaluator(goal.point, input, oracle)?.holds(formula)?)
            }
            Claim::Decreases(round) => {
                let values = |point| {
                    let evaluator = self.evaluator(point, input, oracle)?;
                    round
                        .measures
                        .iter()
                        .map(|measure| evaluator.measure(measure))
                        .collect::<Option<Vec<_>>>()
                };
                let before = values(round.since)?;
                let after = values(goal.point)?;
                let falls =
                    after < before || after == before && round.strictness == Strictness::AtMost;
                Some(!falls)
            }
        }
    }
}

impl Stage {
    /// Goes on with the graph that a call gives, whose items are numbered by their slots. Gives the graph before the call,
    /// and what the call has added to the counters.
    fn return_with(
        &mut self,
        by_slots: &Graph,
        counters: Counters,
        call: CallJump,
    ) -> (Graph, Counters) {
        let entry = &self.trace.end;
        let mut graph = Graph::default();
        graph.reserve_ids(entry);
        graph.reserve_ids(by_slots);
        let mut ids = IndexMap::new();
        for (slot, node) in by_slots.nodes() {
            let is_own = entry.node(slot).is_some() && !self.nodes.values().any(|id| *id == slot);
            let id = match self.nodes.get(&slot.0).copied().or(is_own.then_some(slot)) {
                Some(id) => {
                    graph.set_node(id, node.clone());
                    id
                }
                None => *self
                    .nodes
                    .entry(slot.0)
                    .or_insert(graph.add_node(node.clone())),
            };
            ids.insert(slot, id);
        }
        for (slot, edge) in by_slots.edges() {
            let edge = Edge {
                source: ids[&edge.source],
                target: ids[&edge.target],
                ..edge.clone()
            };
            let is_own = entry.edge(slot).is_some() && !self.edges.values().any(|id| *id == slot);
            match self.edges.get(&slot.0).copied().or(is_own.then_some(slot)) {
                Some(id) => graph.set_edge(id, edge),
                None => drop(self.edges.insert(slot.0, graph.add_edge(edge))),
            }
        }
        // A model has a counter only if some formula reads it.
        let before = self.counters[1];
        let counted = Counters {
            steps: counters.steps.saturating_sub(before.steps),
            calls: counters.calls.saturating_sub(before.calls),
        };
        self.counters[1] = before.plus(counted);
        self.trace.jumps.push(Jump {
            after_steps: self.trace.steps.len(),
            graph: graph.clone(),
            into_loop: None,
            call: Some(call),
        });
        (std::mem::replace(&mut self.trace.end, graph), counted)
    }

    /// Adds the run of a condition that started here and got to `tested`, and goes back to the graph at hand.
    fn take_back(&mut self, flow: &Flow, tested: &Stage) {
        let undone = |step: &Step| Step {
            undone: true,
            ..step.clone()
        };
        self.counters[1] = tested.counters[1];
        let (trace, run) = (&mut self.trace, &tested.trace);
        if tested.origin == self.origin {
            // The condition's trace goes on from this one.
            trace
                .steps
                .extend(run.steps.iter().skip(trace.steps.len()).map(undone));
            let has_jumped = run.jumps.len() > trace.jumps.len();
            trace.jumps.clone_from(&run.jumps);
            if !has_jumped {
                return;
            }
        } else if self.origin == Point::START {
            // The trace must not pass for a real run, so it starts at the graph that no run may get to.
            let steps = run.steps.iter().map(undone).collect();
            self.counters = tested.counters;
            (self.origin, *trace) = (
                tested.origin,
                Trace {
                    steps,
                    end: trace.end.clone(),
                    ..run.clone()
                },
            );
        } else {
            let offset = trace.steps.len();
            let into_loop = flow.loop_span(tested.origin);
            trace.jumps.push(Jump {
                after_steps: offset,
                graph: run.start.clone(),
                into_loop,
                call: None,
            });
            let moved = |jump: &Jump| Jump {
                after_steps: offset + jump.after_steps,
                ..jump.clone()
            };
            trace.jumps.extend(run.jumps.iter().map(moved));
            trace.steps.extend(run.steps.iter().map(undone));
        }
        if trace.jumps.last().is_some_and(|last| {
            last.after_steps == trace.steps.len() && last.into_loop.is_none() && last.call.is_none()
        }) {
            trace.jumps.pop();
        }
        trace.jumps.push(Jump {
            after_steps: trace.steps.len(),
            graph: trace.end.clone(),
            into_loop: None,
            call: None,
        });
    }
}
