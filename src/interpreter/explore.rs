//! Visits the runs of a program from one graph, and merges states that are isomorphic.

use super::control::{Control, Stop, Store};
use super::evaluator::Counters;
use super::matching::{Effect, Match, Matcher, Start};
use super::rewrite::rewrite;
use super::trail::{Entry, Snapshot, Trail};
use crate::graph::Graph;
use crate::program::{Clause, Command, LoopId, Program, RuleError, RuleId};
use crate::source::Span;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::rc::Rc;

/// An event of a run that a specification can speak of.
pub enum Sight<'a> {
    Result,
    Fails(Span),
    Assert(&'a Clause),
    /// A round of some loop is about to start.
    Round,
    Error(RuleError, RuleId, &'a Match),
    /// The loop is back at a graph isomorphic to the one that it had after so many steps.
    Diverges(LoopId, usize),
}

/// Which runs come first.
#[derive(Clone, Copy)]
pub enum Strategy<'a> {
    /// Breadth first, but these steps, taken in order, cost nothing.
    Near(&'a [(RuleId, Match)]),
    /// Depth first, which finds a cycle whenever there is one.
    Deep,
}

/// What tells apart two states whose graphs are isomorphic.
#[derive(Clone, Copy, Default)]
pub struct Merging {
    /// The isomorphism has to leave the input's items in place, since `old` can tell them apart.
    pub fixes_input: bool,
    /// The two have to be after equally many steps.
    pub counts_steps: bool,
}

pub struct Limits {
    /// How many rule calls and choices to visit.
    pub states: usize,
    /// The [`Graph::size`] beyond which a run is abandoned.
    pub graph_size: usize,
    /// The sum of the sizes of all graphs, which bounds time and memory where they are large.
    pub total_size: usize,
}

/// Where one run stands.
#[derive(Clone)]
pub struct Place {
    pub snapshot: Rc<Snapshot>,
    /// The graph after the latest step, even if that was taken back: it knows which identifiers are used.
    latest: Rc<Snapshot>,
    pub counters: Counters,
    /// The end of this run in the trail.
    pub entry: Option<usize>,
}

#[derive(Clone)]
struct State<'p> {
    control: Control<'p, (Rc<Snapshot>, usize)>,
    place: Place,
    hints_followed: usize,
}

/// A state to go on from, after a step that is made only when its turn comes.
type Pending<'p> = (Rc<State<'p>>, Option<(RuleId, Match)>);

/// The commands under way with the classes of their saved graphs, the class of the graph, the hints followed, and the
/// steps if they count.
type Key = (
    Vec<(*const Command, Option<usize>)>,
    usize,
    usize,
    Option<Counters>,
);

/// Is called on each event, and says whether the search is over.
pub type Visit<'v> = &'v mut dyn FnMut(Sight, &Place, &Trail) -> bool;

pub struct Explorer<'p> {
    program: &'p Program,
    strategy: Strategy<'p>,
    counts_steps: bool,
    limits: Limits,
    matchers: Vec<Option<Matcher<'p>>>,
    trail: Trail<'p>,
    pending: VecDeque<Pending<'p>>,
    visited: FxHashSet<Key>,
    complete: bool,
}

impl<'p> Explorer<'p> {
    pub fn new(
        program: &'p Program,
        input: &'p Graph,
        merging: Merging,
        strategy: Strategy<'p>,
        limits: Limits,
    ) -> Self {
        let snapshot = Snapshot::new(input.clone());
        let place = Place {
            snapshot: snapshot.clone(),
            latest: snapshot,
            counters: Counters::default(),
            entry: None,
        };
        let start = State {
            control: Control::new(&program.main),
            place,
            hints_followed: 0,
        };
        Explorer {
            program,
            strategy,
            counts_steps: merging.counts_steps,
            limits,
            matchers: program.rules.iter().map(|_| None).collect(),
            trail: Trail::new(merging.fixes_input.then_some(input)),
            pending: VecDeque::from([(Rc::new(start), None)]),
            visited: FxHashSet::default(),
            complete: true,
        }
    }

    /// Says whether every state was visited.
    pub fn explore(mut self, visit: Visit) -> bool {
        while let Some((state, step)) = self.pending.pop_front() {
            let mut state = Rc::unwrap_or_clone(state);
            if let Some((rule, at)) = step {
                let size = self.step(&mut state, rule, at);
                let Some(left) = self.limits.total_size.checked_sub(size) else {
                    return false;
                };
                self.limits.total_size = left;
                if size > self.limits.graph_size {
                    self.complete = false;
                    continue;
                }
            }
            if self.follow(state, visit) {
                return false;
            }
        }
        self.complete
    }

    /// Applies a rule, and gives the size of the result.
    fn step(&mut self, state: &mut State, rule: RuleId, at: Match) -> usize {
        state.hints_followed += usize::from(self.is_hinted(state, rule, &at));
        let place = &mut state.place;
        let mut graph = place.snapshot.graph.clone();
        // The copy is hashed and compared with earlier graphs.
        crate::work::tick(16 * graph.size());
        graph.reserve_ids(&place.latest.graph);
        rewrite(
            &self.program[rule],
            self.program.dialect.roots,
            &at,
            &mut graph,
            &mut Vec::new(),
        );
        let size = graph.size();
        place.latest = Snapshot::new(graph);
        let before = std::mem::replace(&mut place.snapshot, place.latest.clone());
        self.trail.push(
            &mut place.entry,
            Entry::Step {
                rule,
                at,
                before,
                after: place.latest.clone(),
            },
        );
        place.counters.count_step();
        size
    }

    fn is_hinted(&self, state: &State, rule: RuleId, at: &Match) -> bool {
        let Strategy::Near(hints) = self.strategy else {
            return false;
        };
        let hint = hints.get(state.hints_followed);
        hint.is_some_and(|(id, hint)| {
            *id == rule && hint.nodes == at.nodes && hint.edges == at.edges
        })
    }

    /// Goes on until the run ends, branches or meets a known state. Says whether the whole search is over.
    fn follow(&mut self, mut state: State<'p>, visit: Visit) -> bool {
        loop {
            let stop = state
                .control
                .advance(&mut Recorder(&mut state.place, &mut self.trail));
            if let Stop::Head { id, activation, .. } = stop {
                if visit(Sight::Round, &state.place, &self.trail) {
                    return true;
                }
                let Place {
                    snapshot,
                    entry,
                    counters: Counters { steps, .. },
                    ..
                } = &mut state.place;
                if let Some(since) = self.trail.head(entry, activation, snapshot, *steps) {
                    let has_counted = since < *steps;
                    let is_over = visit(Sight::Diverges(id, since), &state.place, &self.trail);
                    if is_over || !(self.counts_steps && has_counted) {
                        return is_over;
                    }
                }
            }
            if let Stop::Call(_) | Stop::Choice(_) = stop {
                if !self.is_new(&state) {
                    return false;
                } else if self.visited.len() > self.limits.states {
                    return true;
                }
            }
            match stop {
                Stop::Done => return visit(Sight::Result, &state.place, &self.trail),
                Stop::Failed(span) => return visit(Sight::Fails(span), &state.place, &self.trail),
                Stop::Assert(clause) if visit(Sight::Assert(clause), &state.place, &self.trail) => {
                    return true;
                }
                Stop::Assert(_) | Stop::Head { .. } => {}
                Stop::Choice([left, right]) => {
                    let mut other = state.clone();
                    other.control.choose(right);
                    self.pending.push_front((Rc::new(other), None));
                    state.control.choose(left);
                }
                Stop::Call(rules) => {
                    let found = self.matches(rules, &state.place.snapshot.graph);
                    if !found.is_empty() {
                        return self.branch(state, found, visit);
                    }
                    state.place.counters.calls += 1;
                    state.control.fail();
                }
            }
        }
    }

    fn is_new(&mut self, state: &State) -> bool {
        let position = state.control.position();
        let position = position.map(|(at, saved)| {
            (
                std::ptr::from_ref(at),
                saved.map(|s| self.trail.class(&s.0)),
            )
        });
        let key = (
            position.collect(),
            self.trail.class(&state.place.snapshot),
            state.hints_followed,
            self.counts_steps.then_some(Counters {
                calls: if self.program.dialect.counts_calls {
                    state.place.counters.calls
                } else {
                    0
                },
                ..state.place.counters
            }),
        );
        self.visited.insert(key)
    }

    fn matches(&mut self, rules: &[RuleId], graph: &Graph) -> Vec<(RuleId, Match, Effect)> {
        let mut found = Vec::new();
        for &rule in rules {
            let new = || Matcher::new(&self.program[rule], self.program.dialect);
            let cut = self.matchers[rule.0].get_or_insert_with(new).search(
                graph,
                Start::default(),
                &mut |at, effect| {
                    self.limits.total_size =
                        self.limits.total_size.saturating_sub(1 + at.nodes.len());
                    found.push((rule, at, effect));
                    self.limits.total_size == 0
                },
            );
            self.complete &= !cut;
        }
        found
    }

    fn branch(
        &mut self,
        state: State<'p>,
        mut found: Vec<(RuleId, Match, Effect)>,
        visit: Visit,
    ) -> bool {
        let deep = matches!(self.strategy, Strategy::Deep);
        if deep {
            found.reverse();
        }
        let state = Rc::new(state);
        for (rule, at, effect) in found {
            if let Effect::Errs(error) = effect {
                if visit(Sight::Error(error, rule, &at), &state.place, &self.trail) {
                    return true;
                }
            } else if deep || self.is_hinted(&state, rule, &at) {
                self.pending.push_front((state.clone(), Some((rule, at))));
            } else {
                self.pending.push_back((state.clone(), Some((rule, at))));
            }
        }
        false
    }
}

/// Saves and restores the graph of one run, and notes in the trail what is taken back.
struct Recorder<'a, 'p>(&'a mut Place, &'a mut Trail<'p>);

impl Store for Recorder<'_, '_> {
    type Saved = (Rc<Snapshot>, usize);

    fn save(&mut self) -> Self::Saved {
        (self.0.snapshot.clone(), self.0.counters.steps)
    }

    fn restore(&mut self, (snapshot, steps): Self::Saved) {
        self.0.snapshot = snapshot;
        if steps < self.0.counters.steps {
            self.1.push(&mut self.0.entry, Entry::Undo { to: steps });
        }
    }
}
