//! The assertions of a proof tree, kept symbolic, and the places where something must be shown of them.
//!
//! Assertions share their parts, so a program has about as many as it has commands.

mod build;
mod invariants;

use super::Effects;
use crate::program::{
    Clause, Command, LoopId, ProcedureId, Program, RuleError, RuleId, Specification,
};
use crate::source::Span;
use indexmap::IndexSet;
pub use invariants::{Horizon, InvariantMap, Site};

/// Names an assertion. Its parts have smaller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Point(usize);

impl Point {
    /// `false`
    pub const NEVER: Point = Point(0);
    /// The precondition.
    pub const START: Point = Point(1);
}

pub enum Assertion<'p> {
    Never,
    Start,
    /// Slp(c, r)
    Slp(Point, RuleId),
    /// c ∧ Fail(R), for a call of rules, or for `fail` with no rules.
    Blocked(Point, &'p Command, Vec<RuleId>),
    /// c ∧ Success(C) or c ∧ Fail(C): the graph is that of `base`, and a run of C from it got to `witness`.
    Tested {
        base: Point,
        witness: Point,
        command: &'p Command,
        test: Test,
    },
    /// A procedure with a contract, called at `entry`, has given a graph or has failed. One that fails leaves no graph, so
    /// that point keeps the graph of the entry.
    Returned {
        entry: Point,
        call: &'p Command,
        procedure: ProcedureId,
        exit: Exit,
        effects: Effects,
    },
    Or(Vec<Point>),
    /// The invariants of a loop, at the start of some round.
    Head {
        entry: Point,
        id: LoopId,
        effects: Effects,
    },
    /// A place between two commands where lemmas may stand in for all that came before.
    Cut(Point),
    /// c ∧ F, after `assert F`.
    Asserted(Point, &'p Clause),
    /// Any graph that meets the lemmas before the one at this position. It is no point of a run.
    AnyGraph(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    Succeeded,
    Failed,
    /// The body of a loop failed, which ends the loop.
    Exhausted,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Result,
    Failure,
}

impl Exit {
    /// What a contract says of this exit.
    pub fn clauses(self, contract: &Specification) -> Vec<&Clause> {
        match self {
            Exit::Result => contract.postconditions().collect(),
            Exit::Failure => contract.succeeds_if.iter().collect(),
        }
    }
}

/// A clause that a caller needs in a contract, for a claim of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Guarantee {
    Succeeds,
    Terminates,
    Time,
}

impl Guarantee {
    pub fn keyword(self) -> &'static str {
        match self {
            Guarantee::Succeeds => "succeeds",
            Guarantee::Terminates => "terminates",
            Guarantee::Time => "time",
        }
    }
}

impl Assertion<'_> {
    pub fn parts(&self) -> Vec<Point> {
        match self {
            Assertion::Never | Assertion::Start | Assertion::AnyGraph(_) => Vec::new(),
            Assertion::Slp(before, _)
            | Assertion::Blocked(before, ..)
            | Assertion::Head { entry: before, .. }
            | Assertion::Returned { entry: before, .. }
            | Assertion::Cut(before)
            | Assertion::Asserted(before, _) => vec![*before],
            Assertion::Tested { base, witness, .. } => vec![*base, *witness],
            Assertion::Or(parts) => parts.clone(),
        }
    }
}

/// What must be shown at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ObligationKind {
    Postcondition,
    /// The program fails here, so with `succeeds` no run may get here.
    Success,
    /// The invariants or lemmas of a site hold on the way in.
    Initiation(Site),
    /// The invariants hold after a round.
    Consecution(LoopId),
    /// The `assert` holds, which this later point then assumes.
    Assertion(Point),
    /// The rule does not have this error.
    Safety(RuleError, RuleId),
    /// The contract lacks this clause, so no run may get to the call at this place.
    Uncovered(Guarantee, ProcedureId, Span),
    /// The `lemma` at this position holds of every graph.
    Lemma(usize),
    /// A measure is lower than at this loop head. The kernel adds these, once there is a measure.
    Decrease(Point),
}

impl ObligationKind {
    /// The site whose facts are to be shown.
    pub fn site(self) -> Option<Site> {
        match self {
            ObligationKind::Initiation(site) => Some(site),
            ObligationKind::Consecution(id) => Some(Site::Loop(id)),
            _ => None,
        }
    }
}

/// One occurrence of a loop; a loop in a procedure has one for each call.
pub struct LoopRun {
    pub id: LoopId,
    pub head: Point,
    /// Where a round is over and the next begins.
    pub again: Point,
    /// How many loops are inside it. They are the ones just before it in [`Flow::loops`].
    pub inner: usize,
}

/// A command with the assertions around it, which is the skeleton of the proof tree.
pub struct Triple<'p> {
    pub command: &'p Command,
    pub pre: Point,
    pub post: Point,
    pub fails: Point,
    pub breaks: Point,
    pub children: Vec<Triple<'p>>,
}

pub struct Flow<'p> {
    pub program: &'p Program,
    assertions: Vec<(Assertion<'p>, Effects)>,
    /// In the order of the program. A point here is never a disjunction.
    pub obligations: Vec<(Point, ObligationKind)>,
    /// Inner loops first.
    pub loops: Vec<LoopRun>,
    /// In an unrolled program, the starts of two rounds of one loop: the earlier, then the later.
    pub rounds: Vec<(Point, Point)>,
    pub main: Triple<'p>,
    /// The lemmas that may be assumed. They have their obligations here, or else in the flow of `Main`.
    pub lemmas: &'p [Clause],
}

/// The flow of a whole program with no loop unrolled, which is the outline of its proof. It cannot be altered.
pub struct Outline<'p>(Flow<'p>);

impl<'p> std::ops::Deref for Outline<'p> {
    type Target = Flow<'p>;

    fn deref(&self) -> &Flow<'p> {
        &self.0
    }
}

impl<'p> std::ops::Index<Point> for Flow<'p> {
    type Output = Assertion<'p>;

    fn index(&self, point: Point) -> &Assertion<'p> {
        &self.assertions[point.0].0
    }
}

impl Flow<'_> {
    pub fn points(&self) -> impl Iterator<Item = Point> + use<> {
        (0..self.assertions.len()).map(Point)
    }

    /// All that can have changed between the input and this point.
    pub fn effects_so_far(&self, point: Point) -> Effects {
        self.assertions[point.0].1
    }

    pub fn disjuncts(&self, point: Point) -> Vec<Point> {
        disjuncts(&self.assertions, point)
    }

    /// The site whose facts hold at this point, if it is a loop head or a cut.
    pub fn site(&self, point: Point) -> Option<Site> {
        match self[point] {
            Assertion::Head { id, .. } => Some(Site::Loop(id)),
            Assertion::Cut(_) => Some(Site::Cut(point)),
            _ => None,
        }
    }

    /// The loops inside the one at this position in [`Flow::loops`].
    pub fn loops_inside(&self, at: usize) -> &[LoopRun] {
        &self.loops[at - self.loops[at].inner..at]
    }

    /// Whether the point stands for any graph, and is no point of a run.
    pub fn is_of_lemma(&self, point: Point) -> bool {
        matches!(self[point], Assertion::AnyGraph(_))
    }

    /// The lemmas that may be assumed at a point.
    pub fn lemmas_at(&self, point: Point) -> &[Clause] {
        if let Assertion::AnyGraph(at) = self[point] {
            &self.lemmas[..at]
        } else {
            self.lemmas
        }
    }

    /// Where to point for something about a site that was not written.
    pub fn span(&self, site: Site) -> Span {
        match site {
            Site::Loop(id) => self.program[id].span,
            Site::Cut(point) => {
                self.main
                    .command_at(point)
                    .unwrap_or(&self.program.main)
                    .span
            }
        }
    }

    /// The place of the loop, if this is its head.
    pub fn loop_span(&self, point: Point) -> Option<Span> {
        if let Assertion::Head { id, .. } = self[point] {
            Some(self.program[id].span)
        } else {
            None
        }
    }

    /// The assertions that make up this one, back to the horizon, in rising order.
    pub fn ancestry(&self, point: Point, horizon: Horizon) -> Vec<Point> {
        self.ancestry_until(point, |at| horizon.stops_at(self, at))
    }

    /// The loop heads and cuts among those.
    pub fn sites_before(&self, point: Point, horizon: Horizon) -> impl Iterator<Item = Site> {
        self.ancestry(point, horizon)
            .into_iter()
            .filter_map(|at| self.site(at))
    }

    pub fn ancestry_until(&self, point: Point, stop: impl Fn(Point) -> bool) -> Vec<Point> {
        let mut seen = IndexSet::from([point]);
        let mut next = 0;
        while let Some(&point) = seen.get_index(next) {
            if !stop(point) {
                seen.extend(self[point].parts());
            }
            next += 1;
        }
        seen.sort();
        seen.into_iter().collect()
    }

    /// How many rule calls an assertion is made of, back to the horizon.
    pub fn steps(&self, point: Point, horizon: Horizon) -> usize {
        self.ancestry(point, horizon)
            .into_iter()
            .filter(|point| {
                matches!(
                    self[*point],
                    Assertion::Slp(..) | Assertion::Returned { .. }
                )
            })
            .count()
    }
}

fn disjuncts(assertions: &[(Assertion, Effects)], point: Point) -> Vec<Point> {
    let (mut seen, mut found, mut pending) = (IndexSet::new(), Vec::new(), vec![point]);
    while let Some(point) = pending.pop() {
        match &assertions[point.0].0 {
            _ if !seen.insert(point) => {}
            Assertion::Never => {}
            Assertion::Or(parts) => pending.extend(parts.iter().rev()),
            _ => found.push(point),
        }
    }
    found
}

impl<'p> Triple<'p> {
    /// The outermost command that starts at this point.
    pub fn command_at(&self, point: Point) -> Option<&'p Command> {
        if self.pre == point {
            Some(self.command)
        } else {
            self.children
                .iter()
                .find_map(|child| child.command_at(point))
        }
    }
}
