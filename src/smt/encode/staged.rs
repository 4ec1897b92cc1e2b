//! The staged encoding: each assertion of the proof tree is a guard and a graph.
//!
//! A guard implies what the assertion says of its graph and of the earlier ones. A real run makes true the guards of
//! the points that it passes, and passes none twice, since each loop is cut at its head.

use super::state::Origin;
use super::universe::item_sort;
use super::{Attribute, Binding, Encoder, Polarity, Scope, State};
use crate::calculus::{
    Assertion, Effects, Flow, Generalised, Horizon, Knowledge, Point, Site, applicable, left_binders, matched,
};
use crate::graph::Mark;
use crate::logic::{Formula, ItemKind, MarkTest};
use crate::program::RuleId;
use crate::smt::expr::{Expr, Sort, and, ite, sx};
use indexmap::IndexMap;

/// How a run gets to a point, in the terms that a model gives values to.
pub enum Way {
    /// The graph is not defined by an earlier one.
    Unknown(State),
    /// The constants for the left side's items, and for those that the rule creates; nodes first.
    Step { matched: Vec<(Expr, Sort)>, created: Vec<(Expr, Sort)> },
    /// From the first part whose selector holds, or else from the last.
    Choice(Vec<Expr>),
    /// The assertion says how.
    Same,
}

pub struct Staged<'a> {
    pub encoder: Encoder,
    pub(super) flow: &'a Flow<'a>,
    knowledge: &'a Knowledge,
    horizon: Horizon,
    /// Whether a loop head or cut is known by more than its facts.
    frames: bool,
    pub points: IndexMap<Point, (Expr, State, Way)>,
    /// The facts that get a switch, which tells whether a proof uses them.
    pub tracked: &'a [(Site, usize)],
    pub switches: IndexMap<(Site, usize), Expr>,
    applicable: IndexMap<RuleId, Formula>,
}

impl<'a> Staged<'a> {
    pub fn new(
        mut encoder: Encoder,
        flow: &'a Flow<'a>,
        knowledge: &'a Knowledge,
        horizon: Horizon,
        frames: bool,
    ) -> Self {
        let program = flow.program;
        encoder.definable.written = program.specification.properties.clone();
        let marks = program.rules.iter().flat_map(|rule| [&rule.left, &rule.right]).flat_map(|side| {
            side.nodes.iter().map(|node| node.mark).chain(side.edges.iter().map(|edge| edge.mark))
        });
        let used: Vec<MarkTest> = marks.collect();
        encoder
            .definable
            .marks
            .extend(Mark::ALL.into_iter().filter(|mark| used.contains(&MarkTest::Is(*mark))));
        let mut staged = Staged {
            encoder,
            flow,
            knowledge,
            horizon,
            frames,
            points: IndexMap::new(),
            tracked: &[],
            switches: IndexMap::new(),
            applicable: IndexMap::new(),
        };
        if frames {
            staged.reach(Point::START);
        }
        staged
    }

    /// The guard and the graph of a point.
    pub fn reach(&mut self, point: Point) -> (Expr, State) {
        if !self.points.contains_key(&point) {
            // Parts come before what they make up, so this needs no recursion.
            for next in
                self.flow.ancestry_until(point, |at| self.points.contains_key(&at) || self.stops_at(at))
            {
                if !self.points.contains_key(&next) {
                    let encoded = self.encode(next);
                    self.points.insert(next, encoded);
                }
            }
        }
        let (guard, state, _) = &self.points[&point];
        (guard.clone(), *state)
    }

    fn stops_at(&self, point: Point) -> bool {
        self.horizon.stops_at(self.flow, point)
            || (!self.frames && matches!(self.flow[point], Assertion::Head { .. }))
    }

    fn encode(&mut self, point: Point) -> (Expr, State, Way) {
        let flow = self.flow;
        let guard = match flow[point] {
            Assertion::Never => return (false.into(), State::INPUT, Way::Same),
            Assertion::Start => true.into(),
            _ => self.encoder.out.constant("at", Sort::Bool),
        };
        let mut facts = Vec::new();
        let mut after = |staged: &mut Self, earlier: &Point| {
            let (guard, state) = staged.reach(*earlier);
            facts.push(guard);
            state
        };
        let later = |staged: &mut Self, before, effects| {
            let state = staged.encoder.states.add(Origin::Later(before, effects), guard.clone());
            (state, Way::Unknown(state))
        };
        let (state, way) = match &flow[point] {
            _ if self.stops_at(point) => {
                later(self, State::INPUT, if self.frames { flow.effects_so_far(point) } else { Effects::ALL })
            }
            Assertion::Never | Assertion::Start => {
                for conjunct in
                    flow.program.specification.requires.iter().flat_map(|clause| &clause.conjuncts)
                {
                    facts.push(self.encoder.premise(&conjunct.formula, State::INPUT));
                }
                (State::INPUT, Way::Unknown(State::INPUT))
            }
            Assertion::Slp(before, rule) => {
                let before = after(self, before);
                self.step(before, *rule, &guard, &mut facts)
            }
            Assertion::Blocked(before, _, rules) => {
                let state = after(self, before);
                for rule in rules {
                    let success = self
                        .applicable
                        .entry(*rule)
                        .or_insert_with(|| applicable(&flow.program[*rule], flow.program.dialect.roots));
                    facts.push(!self.encoder.formula(success, Polarity::Denied, &Scope::new(state)));
                }
                (state, Way::Same)
            }
            Assertion::Tested { base, witness, .. } => {
                after(self, witness);
                (after(self, base), Way::Same)
            }
            Assertion::Or(parts) => {
                // A guard cannot serve as the selector, since a run can pass two of the parts.
                let selectors: Vec<Expr> =
                    parts[1..].iter().map(|_| self.encoder.out.constant("branch", Sort::Bool)).collect();
                let (mut taken, mut state) = self.reach(parts[parts.len() - 1]);
                for (part, selector) in parts.iter().zip(&selectors).rev() {
                    let (own_guard, own) = self.reach(*part);
                    taken = ite(selector.clone(), own_guard, taken);
                    if own != state {
                        state = self.encoder.states.add(
                            Origin::Merge(selector.clone(), own, state),
                            and([guard.clone(), taken.clone()]),
                        );
                    }
                }
                facts.push(taken);
                (state, Way::Choice(selectors))
            }
            Assertion::Head { entry, effects, .. } => {
                let before = after(self, entry);
                later(self, before, *effects)
            }
            Assertion::Cut(before) => (after(self, before), Way::Same),
            Assertion::Asserted(before, clause) => {
                let state = after(self, before);
                facts.extend(
                    clause.conjuncts.iter().map(|conjunct| self.encoder.premise(&conjunct.formula, state)),
                );
                (state, Way::Same)
            }
        };
        if let Some(site) = flow.site(point) {
            for (at, fact) in self.knowledge.at(site).iter().enumerate() {
                let switch = self.tracked.contains(&(site, at)).then(|| {
                    self.switches
                        .entry((site, at))
                        .or_insert_with(|| self.encoder.out.constant("use", Sort::Bool))
                        .clone()
                });
                facts.push(switch.unwrap_or(true.into()).implies(self.encoder.premise(fact, state)));
            }
        }
        for fact in facts {
            self.encoder.out.assert(guard.clone().implies(fact));
        }
        (guard, state, way)
    }

    /// Names a match and the items that the rule creates.
    fn step(&mut self, before: State, rule: RuleId, guard: &Expr, facts: &mut Vec<Expr>) -> (State, Way) {
        let (program, encoder) = (self.flow.program, &mut self.encoder);
        let w = Generalised::new(&program[rule], program.dialect.roots).guarded();
        let (binders, applies) = (left_binders(&w), Formula::and([matched(&w), w.left.condition.clone()]));
        let binders: Vec<_> = binders.iter().collect();
        let (applies, mut scope) =
            encoder.some(&binders, &applies.conjuncts(true), Polarity::Asserted, &Scope::new(before));
        facts.push(applies);
        let new = w
            .right
            .binders()
            .into_iter()
            .filter_map(|binder| Some((binder.item()?, binder)))
            .filter(|(item, _)| w.left.find(item).is_none());
        let mut created: Vec<(ItemKind, Expr)> = Vec::new();
        for (item, binder) in new {
            // What a rule creates is new: neither in this graph nor in the input, and no two are the same.
            let (kind, term) = (item.kind(), encoder.out.constant("new", item_sort(item.kind())));
            facts.extend(
                [before, State::INPUT]
                    .map(|state| !encoder.function(state, Attribute::Present(kind)).of(&term)),
            );
            facts
                .push(!term.is_among(created.iter().filter(|(own, _)| *own == kind).map(|(_, other)| other)));
            facts.push(encoder.in_universe(kind, &term));
            scope.bindings.push((binder.var().clone(), Binding::Item(term.clone(), None)));
            created.push((kind, term));
        }
        for edge in w.right.edges.iter().filter(|edge| w.left.edge(&edge.var).is_none()) {
            let [e, source, target] = [edge.var.item(), edge.source.item(), edge.target.item()]
                .map(|item| encoder.constant_of(&item, &scope));
            facts.push(sx!("(and (= (source {e}) {source}) (= (target {e}) {target}))"));
        }
        let matched = w
            .left
            .items()
            .map(|(item, ..)| (encoder.constant_of(&item, &scope), item_sort(item.kind())))
            .collect();
        encoder.definable.created.extend(created.iter().cloned());
        created.iter().for_each(|(kind, term)| encoder.definable.name(*kind, term));
        let state = encoder.states.add(Origin::Step(Box::new(w), scope), guard.clone());
        (
            state,
            Way::Step {
                matched,
                created: created.into_iter().map(|(kind, term)| (term, item_sort(kind))).collect(),
            },
        )
    }
}
