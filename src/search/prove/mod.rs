//! Looks for a proof of each obligation, and has the kernel check it.

mod attempt;
mod discharge;
mod horizons;
mod houdini;
mod leads;
mod parts;
mod portfolio;
mod recipes;
mod small_graphs;
mod termination;

use super::{EncodingChoice, Options};
use crate::budgets::{
    BYTES_PER_COST, LONG_PREMISE, OBSERVED_STEPS, QUERY_COST, STEPS_PER_COST, UNDECIDED_COST,
};
use crate::calculus::{Assertion, Effects, Horizon, InvariantMap, ObligationKind, Outline, Site};
use crate::order::Sorting;

use crate::kernel::{Frames, Lookback};
use crate::logic::Formula;
use crate::oracle::LabelOracle;
use crate::program::{Clause, Program};
use crate::smt::{Answer, Clock, Solver};
pub use attempt::Attempt;
pub use discharge::{Checked, Finding};
use itertools::Itertools;
use leads::Leads;
pub use parts::{is_same, parts};
pub use portfolio::{Effort, in_batches};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// What all parts of one search share.
pub struct Prover<'p> {
    pub program: &'p Program,
    pub flow: &'p Outline<'p>,
    pub options: &'p Options,
    pub clock: Arc<Clock>,
    pub oracle: LabelOracle,
    /// The conjuncts of the written invariants.
    written: InvariantMap,
    pub has_cuts: bool,
    /// The cost of all attempts at proof so far.
    spent: AtomicUsize,
    leads: Leads,
}

impl<'p> Prover<'p> {
    pub fn new(
        flow: &'p Outline<'p>,
        options: &'p Options,
        clock: impl Into<Arc<Clock>>,
    ) -> Prover<'p> {
        let (program, clock, mut written) = (flow.program, clock.into(), InvariantMap::default());
        for occurrence in &flow.loops {
            let conjuncts = program[occurrence.id]
                .invariants
                .iter()
                .flat_map(|clause| &clause.conjuncts);
            written.0.insert(
                Site::Loop(occurrence.id),
                conjuncts.map(|conjunct| conjunct.formula.clone()).collect(),
            );
        }
        let has_cuts = flow
            .obligations
            .iter()
            .any(|(_, kind)| matches!(kind, ObligationKind::Initiation(Site::Cut(_))));
        let oracle = LabelOracle::new(clock.clone());
        let (spent, leads) = Default::default();
        Prover {
            program,
            flow,
            options,
            has_cuts,
            clock,
            oracle,
            written,
            spent,
            leads,
        }
    }

    pub fn out_of_time(&self) -> bool {
        self.clock.is_up()
    }

    /// Between parallel stages this is the same on every run, so it can limit inference where a clock cannot.
    pub fn spent(&self) -> usize {
        self.spent.load(Ordering::Relaxed)
    }

    fn charge(&self, answer: &Answer, bytes: usize, rlimit: u32) {
        let cost = if matches!(answer, Answer::Unknown(_)) {
            UNDECIDED_COST.max((rlimit / STEPS_PER_COST) as usize)
        } else {
            QUERY_COST
        };
        self.spend(cost + bytes / BYTES_PER_COST);
    }

    pub fn spend(&self, cost: usize) {
        self.spent.fetch_add(cost, Ordering::Relaxed);
    }

    /// Checks, and counts the cost.
    pub fn charged(&self, solver: &mut Solver, assumed: &[usize]) -> Answer {
        let answer = solver.check(assumed);
        self.charge(&answer, solver.script().bytes(), solver.rlimit());
        answer
    }

    /// What a site knows without being told: the precondition has it, and nothing since can change it.
    pub fn framed(&self, site: Site) -> Vec<Formula> {
        let required = self
            .program
            .specification
            .requires
            .iter()
            .flat_map(|clause| &clause.conjuncts);
        let points = self
            .flow
            .points()
            .filter(|point| self.flow.site(*point) == Some(site));
        let effects = points
            .map(|point| self.flow.effects_so_far(point))
            .fold(Effects::default(), Effects::or);
        let is_kept = |fact: &Formula| {
            self.lookback(Horizon::Far).frames == Frames::Kept && !effects.touch(fact)
        };
        required
            .flat_map(|known| known.formula.parts())
            .map(|part| part.normal())
            .filter(is_kept)
            .collect()
    }

    /// Whether a bounded search through whole runs takes Z3 seconds just to read: each rule call multiplies the terms for
    /// a path. That is not worth it once the verdict is known.
    pub fn has_heavy_runs(&self) -> bool {
        self.flow
            .points()
            .filter(|at| matches!(self.flow[*at], Assertion::Slp(..)))
            .count()
            > LONG_PREMISE
            && self.known_conjuncts().iter().any(Formula::has_paths)
    }

    /// Enough rule calls for a sample run to go round each loop a few times.
    pub fn run_length(&self) -> usize {
        OBSERVED_STEPS * (1 + self.flow.loops.len()) + self.flow.points().count()
    }

    /// The written invariants of each site, and then these facts.
    pub fn invariants(&self, facts: &InvariantMap) -> InvariantMap {
        let mut all = self.written.clone();
        all.add_all(facts);
        all
    }

    pub fn written(&self, site: Site) -> &[Formula] {
        self.written.at(site)
    }

    pub fn lookback(&self, horizon: Horizon) -> Lookback {
        let frames = if self.options.encoding == EncodingChoice::Explicit {
            Frames::Forgotten
        } else {
            Frames::Kept
        };
        Lookback { horizon, frames }
    }

    /// The parts of all annotations, each once, in an order that does not depend on the wording.
    pub fn known_conjuncts(&self) -> Vec<Formula> {
        self.conjuncts_with(self.program.loops.iter().flat_map(|it| &it.invariants))
    }

    /// The same, with only these of the invariants.
    pub fn conjuncts_with(&self, invariants: impl Iterator<Item = &'p Clause>) -> Vec<Formula> {
        let specification = &self.program.specification;
        let asserted = self.program.assertions();
        let clauses = specification
            .requires
            .iter()
            .chain(specification.conclusions())
            .chain(invariants)
            .chain(asserted);
        let parts = clauses
            .flat_map(|clause| &clause.conjuncts)
            .flat_map(|conjunct| conjunct.formula.parts());
        distinct(parts.map(|part| part.normal()).ordered_by(Formula::shape))
    }

    /// The known conjuncts that can be shown to hold at each cut of a long program.
    pub fn lemmas(&self) -> InvariantMap {
        let known = self.known_conjuncts();
        let cuts = self
            .flow
            .points()
            .filter(|point| self.flow.site(*point) == Some(Site::Cut(*point)));
        let candidates = InvariantMap(cuts.map(|cut| (Site::Cut(cut), known.clone())).collect());
        self.largest_inductive(&InvariantMap::default(), candidates, &|_| true)
    }
}

/// The formulas without `true`, and without those that repeat an earlier one.
pub fn distinct(formulas: impl IntoIterator<Item = Formula>) -> Vec<Formula> {
    formulas
        .into_iter()
        .filter(|formula| *formula != Formula::TRUE)
        .unique_by(Formula::canonical)
        .collect()
}
