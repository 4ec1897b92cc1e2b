//! The staged encoding: each point of the proof outline has a guard and a graph.
//!
//! A run may pass a point many times. Follow it back from its last moment, and at each loop head skip the earlier
//! rounds, back to where the loop was entered. Steps that were undone, in a condition or in a round that failed,
//! stay in it. What is left passes each point at most once. The guards of the points
//! that it passes are true, and all others false. Each premise here says what such a passage implies.

use super::graphs::{Attribute, Descent, State, Step};
use super::sorts::{self, source, target};
use super::{Decrease, Origin, Polarity, Scope, Source, Strictness, Translated, Translator, Unfit};
use crate::calculus::{
    Aspect, Assertion, Change, Effects, Flow, Generalised, Horizon, InvariantMap, Point,
    applicable, left_binders, matched,
};
use crate::logic::{Direction, Formula, Item, ItemKind, MarkTest};
use crate::program::{Clause, CommandKind, RuleId};
use crate::smt::{Bool, Int, Sort, Term, and, ite, or};
use indexmap::IndexMap;

/// How much of the run before a point is encoded. Leaving out more only weakens the premises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lookback {
    pub horizon: Horizon,
    pub frames: Frames,
}

/// Whether what a loop cannot change is known at its head without an invariant. In the paper's calculus it is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frames {
    Kept,
    Forgotten,
}

/// How a run gets to a point, in terms that a model gives values to.
#[derive(Clone)]
pub enum Way {
    /// The graph is not defined by an earlier one.
    Unknown(State),
    /// The left side's items, and those that the rule creates; nodes first.
    Step {
        matched: Vec<Term>,
        created: Vec<Term>,
    },
    /// From the first part whose selector holds, or else from the last.
    Choice(Vec<Bool>),
    /// With the graph of the assertion's first part.
    Same,
}

pub(super) struct Stage {
    guard: Bool,
    state: State,
    pub way: Way,
}

pub(super) struct Stages<'p, 'a> {
    flow: &'p Flow<'p>,
    pub invariants: &'a InvariantMap,
    lookback: Lookback,
    pub points: IndexMap<Point, Stage>,
    /// Success(r) for each rule so far.
    applicable: IndexMap<RuleId, Formula>,
}

impl Lookback {
    /// Whether the point is known by its facts alone, and not by what came before.
    pub fn stops_at(self, flow: &Flow, point: Point) -> bool {
        let is_head = matches!(flow[point], Assertion::Head { .. });
        self.horizon.stops_at(flow, point) || (self.frames == Frames::Forgotten && is_head)
    }
}

impl<'p, 'a> Stages<'p, 'a> {
    pub fn new(flow: &'p Flow<'p>, invariants: &'a InvariantMap, lookback: Lookback) -> Self {
        Stages {
            flow,
            invariants,
            lookback,
            points: IndexMap::new(),
            applicable: IndexMap::new(),
        }
    }

    pub fn reach(&mut self, point: Point, out: &mut Translator) -> Translated<(Bool, State)> {
        // The graph of a lemma stands in for the input, so nothing else may be said of that.
        let is_of_lemma = |at: &Point| matches!(self.flow[*at], Assertion::AnyGraph(_));
        match self.points.first() {
            Some((first, _)) if *first != point && (is_of_lemma(first) || is_of_lemma(&point)) => {
                return Err(Unfit::NotAlone);
            }
            None if !is_of_lemma(&point) && self.lookback.frames == Frames::Kept => {
                let start = self.encode(Point::START, out)?;
                self.points.insert(Point::START, start);
            }
            _ => {}
        }
        let is_boundary =
            |at| self.points.contains_key(&at) || self.lookback.stops_at(self.flow, at);
        // Parts come before what they make up, so this needs no recursion.
        for next in self.flow.ancestry_until(point, is_boundary) {
            if !self.points.contains_key(&next) {
                let stage = self.encode(next, out)?;
                self.points.insert(next, stage);
            }
        }
        out.collect_facts();
        Ok((self.points[&point].guard.clone(), self.points[&point].state))
    }

    fn encode(&mut self, point: Point, out: &mut Translator) -> Translated<Stage> {
        let (flow, program) = (self.flow, self.flow.program);
        let guard = match flow[point] {
            Assertion::Never => false.into(),
            Assertion::Start | Assertion::AnyGraph(_) => true.into(),
            _ => Term::constant("at", Sort::Bool).bool(),
        };
        // A run gets here only by way of the earlier point.
        let after = |out: &mut Translator, earlier: &Point| {
            out.add(
                guard.implies(self.points[earlier].guard.clone()),
                Source::Run,
            );
            self.points[earlier].state
        };
        let havoc = |out: &mut Translator, before, effects| {
            let state = out
                .graphs
                .add(Descent::Havoc(before, effects), guard.clone());
            (state, Way::Unknown(state))
        };
        let assume = |out: &mut Translator, clauses: &[Clause], state, origin| {
            let mut conjuncts = clauses.iter().flat_map(|clause| &clause.conjuncts);
            conjuncts.try_for_each(|conjunct| out.assume(&guard, &conjunct.formula, state, origin))
        };
        let (state, way) = match &flow[point] {
            Assertion::Never => (State::INPUT, Way::Same),
            Assertion::Start => {
                assume(
                    out,
                    &program.specification.requires,
                    State::INPUT,
                    Origin::Precondition,
                )?;
                (State::INPUT, Way::Unknown(State::INPUT))
            }
            Assertion::AnyGraph(_) => (State::INPUT, Way::Unknown(State::INPUT)),
            _ if self.lookback.stops_at(flow, point) => {
                let effects = if self.lookback.frames == Frames::Kept {
                    flow.effects_so_far(point)
                } else {
                    Effects::ALL
                };
                havoc(out, State::INPUT, effects)
            }
            Assertion::Head { entry, effects, .. } => {
                let before = after(out, entry);
                havoc(out, before, *effects)
            }
            Assertion::Slp(before, rule) => {
                let before = after(out, before);
                step(
                    out,
                    &Generalised::new(&program[*rule], program.dialect.roots).guarded(),
                    before,
                    &guard,
                )?
            }
            // The procedure's own proof shows its contract, from a graph that meets the precondition asserted at the entry.
            Assertion::Returned {
                entry,
                procedure,
                exit,
                effects,
                ..
            } => {
                let before = after(out, entry);
                let (state, way) = havoc(out, before, *effects);
                for clause in exit.clauses(&program[*procedure].contract) {
                    out.assume_between(
                        &guard,
                        &clause.formula(),
                        [before, state],
                        Origin::Contract,
                    )?;
                }
                (state, way)
            }
            Assertion::Blocked(before, command, rules) => {
                let state = after(out, before);
                for rule in rules {
                    let success = self
                        .applicable
                        .entry(*rule)
                        .or_insert_with(|| applicable(&program[*rule], program.dialect.roots));
                    let succeeds = out.formula(success, Polarity::Negative, &Scope::new(state))?;
                    out.add(guard.implies(!succeeds), Source::Failure);
                }
                let is_counted =
                    program.dialect.counts_calls && matches!(command.kind, CommandKind::Call(_));
                (
                    if is_counted {
                        out.graphs.add(Descent::Unmatched(state), guard.clone())
                    } else {
                        state
                    },
                    Way::Same,
                )
            }
            // The condition's run is undone, but what it showed of the earlier graph stays true.
            Assertion::Tested { base, witness, .. } => {
                let (latest, restored) = (after(out, witness), after(out, base));
                let undone = (latest != restored).then(|| {
                    out.graphs
                        .add(Descent::Undone(restored, latest), guard.clone())
                });
                (undone.unwrap_or(restored), Way::Same)
            }
            Assertion::Or(parts) => self.choice(out, parts, &guard),
            Assertion::Cut(before) => (after(out, before), Way::Same),
            Assertion::Asserted(before, clause) => {
                let state = after(out, before);
                assume(out, std::slice::from_ref(clause), state, Origin::Assertion)?;
                (state, Way::Same)
            }
        };
        if let Some(site) = flow.site(point) {
            for (at, fact) in self.invariants.at(site).iter().enumerate() {
                out.assume(&guard, fact, state, Origin::Fact(site, at))?;
            }
        }
        if matches!(way, Way::Unknown(_))
            || matches!(flow[point], Assertion::Asserted(..) | Assertion::Cut(_))
        {
            out.assume_lemmas(&guard, flow.lemmas_at(point), state)?;
        }
        Ok(Stage { guard, state, way })
    }

    fn choice(&self, out: &mut Translator, parts: &[Point], guard: &Bool) -> (State, Way) {
        // A guard cannot serve as the selector, since a run can pass two of the parts.
        let selectors: Vec<Bool> = parts[1..]
            .iter()
            .map(|_| Term::constant("branch", Sort::Bool).bool())
            .collect();
        let last = &self.points[&parts[parts.len() - 1]];
        let (mut taken, mut state) = (last.guard.clone(), last.state);
        for (part, selector) in parts
            .iter()
            .map(|part| &self.points[part])
            .zip(&selectors)
            .rev()
        {
            taken = ite(selector, part.guard.clone(), taken);
            if part.state != state {
                state = out.graphs.add(
                    Descent::Merge(selector.clone(), part.state, state),
                    and([guard.clone(), taken.clone()]),
                );
            }
        }
        out.add(guard.implies(taken), Source::Run);
        (state, Way::Choice(selectors))
    }

    /// If no round raises the measures, they are at most what they were on entry. If each round lowers them, they are
    /// lower, or else there has been no round and the graph is as it was.
    pub fn assume_summary(&mut self, round: &Decrease, out: &mut Translator) -> Translated<()> {
        let Assertion::Head { entry, effects, .. } = self.flow[round.since] else {
            return Ok(());
        };
        let ((guard, head), (_, entry)) = (self.reach(round.since, out)?, self.reach(entry, out)?);
        let mut summary = out.decreases(&round.measures, [entry, head], Strictness::AtMost)?;
        if round.strictness == Strictness::Below {
            let lower = out.decreases(&round.measures, [entry, head], Strictness::Below)?;
            summary = and([summary, or([lower, out.graphs.agree(entry, head, effects)])]);
        }
        out.add(guard.implies(summary), Source::Summary(round.clone()));
        Ok(())
    }
}

/// Names a match and the items that the rule creates, and defines the graph after the step.
fn step(
    out: &mut Translator,
    w: &Generalised,
    before: State,
    guard: &Bool,
) -> Translated<(State, Way)> {
    let (binders, applies) = (
        left_binders(w),
        Formula::and([matched(w), w.left.condition.clone()]),
    );
    let mut scope = Scope::new(before);
    let applies = out.some(
        &Vec::from_iter(&binders),
        &applies.conjuncts(),
        Polarity::Positive,
        &mut scope,
    )?;
    out.add(guard.implies(applies), Source::Run);

    let mut created: Vec<Term> = Vec::new();
    for item in w.right.minus(&w.left) {
        // What a rule creates is new: neither in this graph nor in the input, and no two are the same.
        let term = out.witness("new", sorts::items(item.kind()));
        let is_old =
            [before, State::INPUT].map(|state| out.graphs.has(state, item.kind()).of(&term));
        let is_twin = term.is_among(created.iter().filter(|other| other.sort() == term.sort()));
        out.add(
            guard.implies(!or(is_old.into_iter().chain([is_twin]))),
            Source::Run,
        );
        scope.name_item(&item, term.clone());
        created.push(term);
    }
    let term = |item: &Item| scope.item(item);
    for edge in w
        .right
        .edges
        .iter()
        .filter(|edge| w.left.edge(&edge.var).is_none())
    {
        let [e, from, to] = [edge.var.item(), edge.source.item(), edge.target.item()]
            .each_ref()
            .map(term);
        out.add(
            guard.implies(and([source(&e).equals(&from), target(&e).equals(&to)])),
            Source::Run,
        );
    }

    let matched: Vec<Term> = w.left.items().map(|(item, ..)| term(&item)).collect();
    let mut step = Step {
        before,
        touched: [&matched[..], &created].concat(),
        updates: Vec::new(),
        edges: Vec::new(),
    };
    for Change { item, aspect } in w.changes() {
        let (kind, marks) = (
            item.kind(),
            [&w.left, &w.right].map(|side| side.find(&item).map(|(_, mark)| mark)),
        );
        if kind == ItemKind::Edge
            && matches!(aspect, Aspect::Deleted | Aspect::Created | Aspect::Mark)
        {
            step.edges.push((term(&item), marks[0], marks[1]));
        }
        let mut update = |attribute, value| step.updates.push((attribute, term(&item), value));
        let Some((list, mark)) = w.right.find(&item) else {
            update(Attribute::Present(kind), Bool::from(false).any());
            continue;
        };
        let sets = |attribute| aspect == attribute || aspect == Aspect::Created;
        if sets(Aspect::List) {
            // The guard has it that no divisor is zero, and all else in a rule is defined.
            let value = out.label(list, &scope, &mut Vec::new())?;
            update(Attribute::List(kind), out.labels.list(value)?);
        }
        if let (true, MarkTest::Is(mark)) = (sets(Aspect::Mark), mark) {
            update(Attribute::Mark(kind), out.graphs.marks(kind).constant(mark));
        }
        if let (true, Some(root)) = (sets(Aspect::Root), w.right.root(&item)) {
            update(Attribute::Root, Bool::from(root).any());
        }
        if aspect == Aspect::Created {
            update(Attribute::Present(kind), Bool::from(true).any());
            for direction in [Direction::In, Direction::Out]
                .into_iter()
                .filter(|_| kind == ItemKind::Node)
            {
                update(Attribute::Degree(direction), Int::from(0).any());
            }
        }
    }
    Ok((
        out.graphs.add(Descent::Step(step), guard.clone()),
        Way::Step { matched, created },
    ))
}
