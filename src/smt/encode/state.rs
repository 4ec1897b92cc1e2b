//! The graphs of a run, each defined by the ones before it.

use super::universe::{item_sort, mark_constant};
use super::{Encoder, Scope};
use crate::calculus::{Effects, Generalised, Side};
use crate::logic::{Direction, Item, ItemKind, LabelType, MarkTest};
use crate::smt::expr::{Expr, Sort, and, forall, ite, or, sx};
use std::{collections::HashMap, rc::Rc};

/// Names a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State(usize);

impl State {
    pub const INPUT: State = State(0);
}

/// One of the functions that make up a graph. Only `Present` means anything at an item that the graph lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Attribute {
    Present(ItemKind),
    List(ItemKind),
    Mark(ItemKind),
    Root,
    Degree(Direction),
}

impl Attribute {
    fn kind(self) -> ItemKind {
        match self {
            Attribute::Present(kind) | Attribute::List(kind) | Attribute::Mark(kind) => kind,
            Attribute::Root | Attribute::Degree(_) => ItemKind::Node,
        }
    }

    fn signature(self) -> (&'static str, Sort) {
        match self {
            Attribute::Present(ItemKind::Node) => ("has_node", Sort::Bool),
            Attribute::Present(ItemKind::Edge) => ("has_edge", Sort::Bool),
            Attribute::List(_) => ("label", Sort::Label),
            Attribute::Mark(ItemKind::Node) => ("mark", Sort::NodeMark),
            Attribute::Mark(ItemKind::Edge) => ("mark", Sort::EdgeMark),
            Attribute::Root => ("root", Sort::Bool),
            Attribute::Degree(Direction::In) => ("indeg", Sort::Int),
            Attribute::Degree(Direction::Out) => ("outdeg", Sort::Int),
        }
    }
}

pub(super) enum Origin {
    Input,
    /// A rule was applied. The scope is over the graph before, and binds the variables and items of both sides.
    Step(Box<Generalised>, Scope),
    /// The first graph if the selector holds, else the second.
    Merge(Expr, State, State),
    /// Some graph that commands with these effects can make from an earlier one.
    Later(State, Effects),
}

pub(super) struct States {
    /// With each graph, the guard that holds if the run gets to it. Nothing is said of it otherwise.
    all: Vec<(Rc<Origin>, Expr)>,
    functions: HashMap<(State, Attribute), Expr>,
}

impl Default for States {
    fn default() -> States {
        States { all: vec![(Rc::new(Origin::Input), true.into())], functions: HashMap::new() }
    }
}

impl States {
    pub fn add(&mut self, origin: Origin, guard: Expr) -> State {
        self.all.push((Rc::new(origin), guard));
        State(self.all.len() - 1)
    }

    pub fn origin(&self, state: State) -> Rc<Origin> {
        self.all[state.0].0.clone()
    }

    pub fn guard(&self, state: State) -> Expr {
        self.all[state.0].1.clone()
    }
}

impl Encoder {
    /// The name of one function of a graph.
    pub fn function(&mut self, state: State, attribute: Attribute) -> Expr {
        if let Some(name) = self.states.functions.get(&(state, attribute)) {
            return name.clone();
        }
        let origin = self.states.origin(state);
        let name = match (&*origin, attribute) {
            (_, Attribute::Degree(direction)) if self.universe.is_some() => {
                self.counted_degree(state, direction)
            }
            (Origin::Input, _) => self.unknown_function(state, attribute),
            (Origin::Step(rule, scope), _) => self.after_step(rule, scope, attribute),
            (Origin::Merge(selector, first, second), _) => {
                let (first, second) = (self.function(*first, attribute), self.function(*second, attribute));
                let merged = |x: &Expr| ite(selector.clone(), first.of(x), second.of(x));
                if first == second { first } else { self.pointwise(attribute, merged) }
            }
            (Origin::Later(before, effects), _) => self.later(state, *before, *effects, attribute),
        };
        self.states.functions.insert((state, attribute), name.clone());
        let reshaped = match &*origin {
            Origin::Input => true,
            Origin::Later(_, effects) => effects.nodes.deletes || effects.edges.creates,
            Origin::Step(..) | Origin::Merge(..) => false,
        };
        if reshaped && attribute == Attribute::Present(ItemKind::Edge) {
            // The ends of an edge are in its graph.
            let nodes = self.function(state, Attribute::Present(ItemKind::Node));
            let closed = self.for_all_items(ItemKind::Edge, |e| {
                name.of(e).implies(sx!("(and ({nodes} (source {e})) ({nodes} (target {e})))"))
            });
            self.out.assert(self.states.guard(state).implies(closed));
        }
        name
    }

    pub(super) fn for_all_items(&self, kind: ItemKind, claim: impl Fn(&Expr) -> Expr) -> Expr {
        match &self.universe {
            Some(universe) => and(universe.slots(kind).iter().map(claim)),
            None => forall(&[(sx!("x"), item_sort(kind))], claim(&sx!("x"))),
        }
    }

    pub(super) fn pointwise(&mut self, attribute: Attribute, body: impl FnOnce(&Expr) -> Expr) -> Expr {
        let ((stem, sort), x) = (attribute.signature(), sx!("x"));
        self.out.define(stem, &[(x.clone(), item_sort(attribute.kind()))], sort, body(&x))
    }

    /// A function of which only what holds of all graphs is known.
    fn unknown_function(&mut self, state: State, attribute: Attribute) -> Expr {
        let ((stem, sort), kind) = (attribute.signature(), attribute.kind());
        let name = self.out.function(stem, &[item_sort(kind)], sort);
        match (attribute, &self.universe) {
            (Attribute::List(_), _) => {
                self.labels.used = true;
                self.out
                    .assert(self.for_all_items(kind, |x| self.labels.legal(LabelType::List, &name.of(x))));
            }
            (Attribute::Degree(direction), _) => self.tie_degree(state, direction, &name),
            (Attribute::Present(_), Some(universe)) => {
                // No search needs to try the input's items in every order of slots.
                let (input, spare) = universe.slots(kind).split_at(universe.input_slots(kind));
                if state == State::INPUT {
                    self.out.assert(and(input
                        .windows(2)
                        .map(|pair| name.of(&pair[1]).implies(name.of(&pair[0])))));
                    self.out.assert(and(spare.iter().map(|slot| !name.of(slot))));
                }
                if universe.slots(ItemKind::Node).is_empty() {
                    self.out.assert(self.for_all_items(kind, |x| !name.of(x)));
                }
            }
            _ => {}
        }
        name
    }

    fn after_step(&mut self, rule: &Generalised, scope: &Scope, attribute: Attribute) -> Expr {
        let before = self.function(scope.state, attribute);
        let (left, right) = (&rule.left, &rule.right);
        let mut updates = Vec::new();
        for (item, list, mark) in right.items().filter(|(item, ..)| item.kind() == attribute.kind()) {
            let kept = left.find(&item);
            let root =
                |side: &Side| side.nodes.iter().find(|node| node.var.item() == item).map(|node| node.root);
            let value = match (attribute, mark) {
                (Attribute::Present(_), _) if kept.is_none() => true.into(),
                (Attribute::List(_), _) if kept.is_none_or(|(old, _)| old != list) => {
                    // The step's guard has it that no divisor is zero, and all else in a rule is defined.
                    let value = self.label(list, scope, &mut Vec::new());
                    self.labels.list(value)
                }
                (Attribute::Mark(kind), MarkTest::Is(new)) if kept.is_none_or(|(_, old)| old != mark) => {
                    mark_constant(kind, new)
                }
                (Attribute::Root, _)
                    if let Some(Some(new)) = root(right)
                        && root(left) != root(right) =>
                {
                    new.into()
                }
                (Attribute::Degree(_), _) if kept.is_none() => Expr::int(0),
                _ => continue,
            };
            updates.push((self.constant_of(&item, scope), value));
        }
        if let Attribute::Present(kind) = attribute {
            let deleted: Vec<Item> = left.minus(right).filter(|item| item.kind() == kind).collect();
            updates.extend(deleted.iter().map(|item| (self.constant_of(item, scope), false.into())));
        }
        let updated = |x: &Expr| {
            updates.iter().fold(before.of(x), |rest, (at, value)| match value.constant() {
                Some(true) => or([x.equals(at), rest]),
                Some(false) => and([!x.equals(at), rest]),
                None => ite(x.equals(at), value.clone(), rest),
            })
        };
        let name = if updates.is_empty() { before } else { self.pointwise(attribute, updated) };
        if let Attribute::Degree(direction) = attribute {
            self.degree_after_step(rule, scope, direction, name)
        } else {
            name
        }
    }

    /// The frame: what no rule changes is as it was, at every item that was there before.
    fn later(&mut self, state: State, before: State, effects: Effects, attribute: Attribute) -> Expr {
        let kind = attribute.kind();
        let own = effects.on(kind);
        let changes = match attribute {
            Attribute::Present(_) => own.reshapes(),
            Attribute::List(_) => own.lists,
            Attribute::Mark(_) => own.marks,
            Attribute::Root => effects.roots,
            Attribute::Degree(_) => effects.edges.reshapes(),
        };
        if !changes && !own.creates {
            return self.function(before, attribute);
        }
        if changes && !matches!(attribute, Attribute::Present(_)) {
            return self.unknown_function(state, attribute);
        }
        let (earlier, was) =
            (self.function(before, attribute), self.function(before, Attribute::Present(kind)));
        if let Attribute::Degree(_) = attribute {
            // No edge is new, so a new node has none.
            return self.pointwise(attribute, |x| ite(was.of(x), earlier.of(x), Expr::int(0)));
        }
        let unknown = self.unknown_function(state, attribute);
        if !changes {
            return self.pointwise(attribute, |x| ite(was.of(x), earlier.of(x), unknown.of(x)));
        }
        // Items come only if a rule creates, go only if one deletes, and those of the input never come back.
        let input = self.function(State::INPUT, attribute);
        let bounds = self.for_all_items(kind, |x| {
            let may_come = if own.creates { or([was.of(x), !input.of(x)]) } else { was.of(x) };
            let stays = if own.deletes { true.into() } else { was.of(x).implies(unknown.of(x)) };
            and([
                if own.creates && was == input { true.into() } else { unknown.of(x).implies(may_come) },
                stays,
            ])
        });
        self.out.assert(self.states.guard(state).implies(bounds));
        unknown
    }
}

#[cfg(test)]
impl Encoder {
    pub fn any_later_graph(&mut self) -> State {
        self.states.add(Origin::Later(State::INPUT, Effects::ALL), true.into())
    }
}
