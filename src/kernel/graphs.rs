//! The graphs of a run, each a few functions that are defined from those of the graphs before it.

use super::sorts::{self, EDGE, Marks, source, target};
use crate::calculus::{Aspect, Effects};
use crate::logic::{Counter, Direction, ItemKind, MarkTest};
use crate::program::Dialect;
use crate::smt::{Bool, Function, Int, Predicate, Sort, Term, and, every, ite, or, sum};
use std::collections::HashMap;
use std::sync::Arc;

/// Names a graph, with the number of steps that it took to get there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State(usize);

impl State {
    pub const INPUT: State = State(0);
}

/// One of the functions that make up a graph. A list, mark or root means nothing at an item that the graph lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Attribute {
    Present(ItemKind),
    List(ItemKind),
    Mark(ItemKind),
    Root,
    Degree(Direction),
}

impl Attribute {
    pub fn kind(self) -> ItemKind {
        match self {
            Attribute::Present(kind) | Attribute::List(kind) | Attribute::Mark(kind) => kind,
            Attribute::Root | Attribute::Degree(_) => ItemKind::Node,
        }
    }

    fn stem(self) -> &'static str {
        match self {
            Attribute::Present(ItemKind::Node) => "has_node",
            Attribute::Present(ItemKind::Edge) => "has_edge",
            Attribute::List(_) => "label",
            Attribute::Mark(_) => "mark",
            Attribute::Root => "root",
            Attribute::Degree(Direction::In) => "indeg",
            Attribute::Degree(Direction::Out) => "outdeg",
        }
    }

    /// Whether commands with these effects can change it at an item that was there before.
    fn is_changed_by(self, effects: Effects) -> bool {
        match self {
            Attribute::Present(kind) => effects.reshapes(kind),
            Attribute::List(kind) => effects.has(kind, Aspect::List),
            Attribute::Mark(kind) => effects.has(kind, Aspect::Mark),
            Attribute::Root => effects.has(ItemKind::Node, Aspect::Root),
            Attribute::Degree(_) => effects.reshapes(ItemKind::Edge),
        }
    }
}

/// How a graph comes about.
pub(super) enum Descent {
    Input,
    Step(Step),
    /// The first graph if the selector holds, else the second.
    Merge(Bool, State, State),
    /// Any graph that commands with these effects can make from an earlier one.
    Havoc(State, Effects),
    /// The first graph again, after the steps that led to the second were taken back.
    Undone(State, State),
    /// The same graph, after a call that has failed.
    Unmatched(State),
}

/// One rule application.
pub(super) struct Step {
    pub before: State,
    /// The matched items and the created ones, which all differ.
    pub touched: Vec<Term>,
    /// The new value of an attribute at an item. Degrees follow from the presence of edges.
    pub updates: Vec<(Attribute, Term, Term)>,
    /// Each edge that is deleted, created or marked anew, with its mark before and after.
    pub edges: Vec<(Term, Option<MarkTest>, Option<MarkTest>)>,
}

impl Step {
    /// The items of a kind that come or go, each with whether it comes.
    pub fn arrivals_and_departures(&self, kind: ItemKind) -> impl Iterator<Item = (&Term, bool)> {
        let presences = self
            .updates
            .iter()
            .filter(move |(attribute, ..)| *attribute == Attribute::Present(kind));
        presences.map(|(_, item, value)| (item, value.bool().truth() == Some(true)))
    }
}

/// A function of a graph that is not defined from others.
#[derive(Clone)]
pub struct Unknown {
    pub state: State,
    pub attribute: Attribute,
    pub function: Function,
}

pub struct Graphs {
    pub(super) dialect: Dialect,
    lists: Sort,
    /// With each graph, the guard that holds if the run has it. Nothing is said of it otherwise.
    states: Vec<(Arc<Descent>, Bool)>,
    /// A function is defined only once something reads it.
    functions: HashMap<(State, Attribute), Function>,
    pub unknowns: Vec<Unknown>,
    counters: HashMap<(State, Counter), Int>,
    /// What has become known of a function, and is not among the premises yet.
    pub(super) facts: Vec<(Function, Bool)>,
}

impl Graphs {
    pub(super) fn new(dialect: Dialect, lists: Sort) -> Graphs {
        let states = vec![(Arc::new(Descent::Input), true.into())];
        let (functions, unknowns, counters, facts) = Default::default();
        Graphs {
            dialect,
            lists,
            states,
            functions,
            unknowns,
            counters,
            facts,
        }
    }

    pub(super) fn add(&mut self, descent: Descent, guard: Bool) -> State {
        self.states.push((Arc::new(descent), guard));
        State(self.states.len() - 1)
    }

    pub(super) fn descent(&self, state: State) -> Arc<Descent> {
        self.states[state.0].0.clone()
    }

    pub(super) fn guard(&self, state: State) -> Bool {
        self.states[state.0].1.clone()
    }

    pub fn marks(&self, kind: ItemKind) -> Marks {
        Marks(self.dialect, kind)
    }

    pub(super) fn has(&mut self, state: State, kind: ItemKind) -> Predicate {
        self.function(state, Attribute::Present(kind)).predicate()
    }

    pub(super) fn function(&mut self, state: State, attribute: Attribute) -> Function {
        if let Some(known) = self.functions.get(&(state, attribute)) {
            return known.clone();
        }
        let descent = self.descent(state);
        let function = match &*descent {
            Descent::Input => self.unknown(state, attribute),
            Descent::Step(step) => self.after_step(step, attribute),
            Descent::Merge(selector, first, second) => {
                match [first, second].map(|it| self.function(*it, attribute)) {
                    [first, second] if first == second => first,
                    [first, second] => {
                        pointwise(attribute, |x| ite(selector, first.of(x), second.of(x)))
                    }
                }
            }
            Descent::Undone(restored, _) | Descent::Unmatched(restored) => {
                self.function(*restored, attribute)
            }
            Descent::Havoc(before, effects) => {
                self.after_havoc(state, *before, *effects, attribute)
            }
        };
        self.functions.insert((state, attribute), function.clone());
        // For the other graphs this follows from their definitions.
        let may_dangle = match &*descent {
            Descent::Input => true,
            Descent::Havoc(_, it) => {
                it.has(ItemKind::Node, Aspect::Deleted) || it.has(ItemKind::Edge, Aspect::Created)
            }
            Descent::Step(_) | Descent::Merge(..) | Descent::Undone(..) | Descent::Unmatched(_) => {
                false
            }
        };
        if may_dangle && attribute == Attribute::Present(ItemKind::Edge) {
            // The ends of an edge are in its graph.
            let (edges, nodes) = (function.predicate(), self.has(state, ItemKind::Node));
            let closed = every([EDGE], |[e]| {
                edges
                    .of(e)
                    .implies(and([nodes.of(&source(e)), nodes.of(&target(e))]))
            });
            self.facts
                .push((function.clone(), self.guard(state).implies(closed)));
        }
        function
    }

    /// The value of `steps` or `calls` at a graph, if a formula has read it.
    pub fn known_counter(&self, state: State, counter: Counter) -> Option<&Int> {
        self.counters.get(&(state, counter))
    }

    pub(super) fn counter(&mut self, state: State, counter: Counter) -> Int {
        if let Some(known) = self.known_counter(state, counter) {
            return known.clone();
        }
        let value = match &*self.descent(state) {
            Descent::Input => Int::from(0),
            Descent::Step(step) => self.counter(step.before, counter) + Int::from(1),
            Descent::Unmatched(before) => {
                self.counter(*before, counter) + Int::from(i32::from(counter == Counter::Calls))
            }
            Descent::Merge(selector, first, second) => ite(
                selector,
                self.counter(*first, counter),
                self.counter(*second, counter),
            ),
            Descent::Undone(_, latest) => self.counter(*latest, counter),
            Descent::Havoc(before, _) => {
                let earlier = self.counter(*before, counter);
                let later = Function::fresh(counter.name(), &[], Sort::Int);
                self.facts
                    .push((later.clone(), earlier.at_most(&later.at([]).int())));
                later.at([]).int()
            }
        };
        let value = Function::define(counter.name(), &[], value).at([]);
        self.counters.insert((state, counter), value.clone());
        value
    }

    fn unknown(&mut self, state: State, attribute: Attribute) -> Function {
        let result = match attribute {
            Attribute::Present(_) | Attribute::Root => Sort::Bool,
            Attribute::List(_) => self.lists,
            Attribute::Mark(kind) => self.marks(kind).sort(),
            Attribute::Degree(_) => Sort::Int,
        };
        let function = Function::fresh(attribute.stem(), &[sorts::items(attribute.kind())], result);
        self.unknowns.push(Unknown {
            state,
            attribute,
            function: function.clone(),
        });
        function
    }

    fn after_step(&mut self, step: &Step, attribute: Attribute) -> Function {
        let before = self.function(step.before, attribute);
        let updates: Vec<_> = step
            .updates
            .iter()
            .filter(|update| update.0 == attribute)
            .collect();
        // A degree gains the edges that are created at the node, and loses those that are deleted.
        let gains: Vec<(Term, i32)> = match attribute {
            Attribute::Degree(direction) => (step.arrivals_and_departures(ItemKind::Edge))
                .map(|(edge, comes)| {
                    (
                        sorts::end(direction.end(), edge),
                        if comes { 1 } else { -1 },
                    )
                })
                .collect(),
            _ => Vec::new(),
        };
        if updates.is_empty() && gains.is_empty() {
            return before;
        }
        pointwise(attribute, |x| {
            let updated =
                updates
                    .iter()
                    .fold(before.of(x), |rest, (_, item, value)| match value.sort() {
                        Sort::Bool if value.bool().truth() == Some(true) => {
                            or([x.equals(item), rest.bool()]).any()
                        }
                        Sort::Bool if value.bool().truth() == Some(false) => {
                            and([!x.equals(item), rest.bool()]).any()
                        }
                        _ => ite(&x.equals(item), value.clone(), rest),
                    });
            let gained = gains
                .iter()
                .map(|(node, gain)| ite(&x.equals(node), Int::from(*gain), Int::from(0)));
            if gains.is_empty() {
                updated
            } else {
                sum([updated.int()].into_iter().chain(gained)).any()
            }
        })
    }

    /// The frame: what no rule changes is as it was, at every item that was there before.
    fn after_havoc(
        &mut self,
        state: State,
        before: State,
        effects: Effects,
        attribute: Attribute,
    ) -> Function {
        let kind = attribute.kind();
        let (changes, creates) = (
            attribute.is_changed_by(effects),
            effects.has(kind, Aspect::Created),
        );
        match attribute {
            _ if !changes && !creates => self.function(before, attribute),
            Attribute::Present(_) => {
                let function = self.unknown(state, attribute);
                let (has, had, input) = (
                    function.predicate(),
                    self.has(before, kind),
                    self.has(State::INPUT, kind),
                );
                // Items come only if a rule creates, and go only if one deletes. Those of the input never come back.
                let bounds = every([sorts::items(kind)], |[x]| {
                    let comes = if creates {
                        or([had.of(x), !input.of(x)])
                    } else {
                        had.of(x)
                    };
                    let comes = if creates && had == input {
                        true.into()
                    } else {
                        has.of(x).implies(comes)
                    };
                    let stays = had.of(x).implies(has.of(x));
                    and([
                        comes,
                        or([effects.has(kind, Aspect::Deleted).into(), stays]),
                    ])
                });
                self.facts
                    .push((function.clone(), self.guard(state).implies(bounds)));
                function
            }
            _ if changes => self.unknown(state, attribute),
            _ => {
                let (earlier, had) = (self.function(before, attribute), self.has(before, kind));
                // No edge is new if degrees do not change, so a new node has none.
                let new = (!matches!(attribute, Attribute::Degree(_)))
                    .then(|| self.unknown(state, attribute));
                pointwise(attribute, |x| {
                    ite(
                        &had.of(x),
                        earlier.of(x),
                        new.map_or(Int::from(0).any(), |new| new.of(x)),
                    )
                })
            }
        }
    }

    /// That two graphs agree in all that these effects can change.
    pub(super) fn agree(&mut self, a: State, b: State, effects: Effects) -> Bool {
        let of_kind = |kind| {
            [
                Attribute::Present(kind),
                Attribute::List(kind),
                Attribute::Mark(kind),
            ]
        };
        let attributes = of_kind(ItemKind::Node)
            .into_iter()
            .chain([Attribute::Root])
            .chain(of_kind(ItemKind::Edge));
        and(attributes
            .filter(|attribute| attribute.is_changed_by(effects))
            .map(|attribute| {
                let (f, g, has) = (
                    self.function(a, attribute),
                    self.function(b, attribute),
                    self.has(a, attribute.kind()),
                );
                let everywhere = Bool::from(matches!(attribute, Attribute::Present(_)));
                every([sorts::items(attribute.kind())], |[x]| {
                    or([everywhere, has.of(x)]).implies(f.of(x).equals(&g.of(x)))
                })
            }))
    }
}

fn pointwise(attribute: Attribute, value: impl FnOnce(&Term) -> Term) -> Function {
    Function::lambda(attribute.stem(), [sorts::items(attribute.kind())], |[x]| {
        value(x)
    })
}
