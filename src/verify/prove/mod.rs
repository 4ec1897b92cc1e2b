//! Lists the obligations of a proof and discharges them. Whatever is `verified` has passed through here.

mod attempt;
mod discharge;
mod houdini;
mod ladder;
mod task;
mod termination;

use super::{EncodingChoice, Options};
use crate::calculus::{Duty, Flow, Horizon, Knowledge, Point, Site};
use crate::interpreter::walk;
use crate::logic::{Formula, Measure};
use crate::program::{LoopId, Program};
use crate::smt::{Clock, Effort, LabelOracle, Premise, Session, Staging};
use crate::source::Span;
pub use attempt::Attempt;
pub use discharge::{Checked, Finding};
use indexmap::IndexMap;
use itertools::Itertools;
pub use ladder::Diligence;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
pub use task::{Task, claims};

/// A premise of at most this many rule calls is encoded back to the input.
const SHORT: usize = 8;

/// What a proof rests on besides the annotations. All of it is proposed, and then proved like them.
#[derive(Clone, Default)]
pub struct Support {
    /// Inferred invariants and lemmas.
    pub facts: Knowledge,
    /// For loops with no `decreases`.
    pub measures: IndexMap<LoopId, Vec<Measure>>,
}

pub struct Prover<'a> {
    pub program: &'a Program,
    pub flow: &'a Flow<'a>,
    pub options: &'a Options,
    pub clock: Arc<Clock>,
    pub oracle: LabelOracle,
    /// The conjuncts of the written invariants.
    written: Knowledge,
    pub has_cuts: bool,
    /// The cost of all attempts at proof so far.
    spent: AtomicUsize,
}

impl<'a> Prover<'a> {
    pub fn new(flow: &'a Flow<'a>, options: &'a Options, clock: Clock) -> Prover<'a> {
        let program = flow.program;
        let mut written = Knowledge::default();
        for run in &flow.loops {
            let conjuncts = program[run.id].invariants.iter().flat_map(|clause| &clause.conjuncts);
            written
                .0
                .insert(Site::Loop(run.id), conjuncts.map(|conjunct| conjunct.formula.clone()).collect());
        }
        let clock = Arc::new(clock);
        let oracle = LabelOracle::new(clock.clone());
        let has_cuts = flow.duties.iter().any(|(_, duty)| matches!(duty, Duty::Enter(Site::Cut(_))));
        Prover { program, flow, options, has_cuts, clock, oracle, written, spent: AtomicUsize::new(0) }
    }

    pub fn out_of_time(&self) -> bool {
        self.clock.is_up()
    }

    /// Between parallel stages this is the same on every run, so it can limit inference where a clock cannot.
    pub fn spent(&self) -> usize {
        self.spent.load(Ordering::Relaxed)
    }

    fn charge(&self, session: &Session) {
        self.spent.fetch_add(session.cost(), Ordering::Relaxed);
    }

    /// Whether a site knows the fact without being told: the precondition has it, and nothing since can change it.
    pub fn is_framed(&self, site: Site, fact: &Formula) -> bool {
        let mut required = self.program.specification.requires.iter().flat_map(|clause| &clause.conjuncts);
        let mut points = self.flow.points().filter(|point| self.flow.site(*point) == Some(site));
        self.frames()
            && required.any(|known| known.formula.canonical() == fact.canonical())
            && points.all(|point| !self.flow.effects_so_far(point).touch(fact))
    }

    pub fn effort(&self, steps: u32) -> Effort<'_> {
        Effort { steps, models: true, clock: &self.clock }
    }

    /// The written invariants of each site, and then these facts.
    pub fn knowledge(&self, facts: &Knowledge) -> Knowledge {
        let mut all = self.written.clone();
        all.add_all(facts);
        all
    }

    pub fn written(&self, site: Site) -> &[Formula] {
        self.written.at(site)
    }

    /// Whether premises may use what loops leave unchanged, which the paper's calculus does not.
    pub fn frames(&self) -> bool {
        self.options.encoding != EncodingChoice::Explicit
    }

    /// The horizon to try first.
    pub fn horizon(&self, point: Point) -> Horizon {
        if !self.has_cuts && self.flow.steps(point, Horizon::Far) <= SHORT {
            Horizon::Far
        } else {
            Horizon::Near
        }
    }

    pub fn staged<'b>(
        &'b self,
        knowledge: &'b Knowledge,
        point: Point,
        horizon: Horizon,
        tracked: &'b [(Site, usize)],
    ) -> Premise<'b> {
        Premise::Staged(Staging {
            flow: self.flow,
            knowledge,
            point,
            horizon,
            frames: self.frames(),
            tracked,
        })
    }

    /// Where to point for something about a site that was not written.
    pub fn span(&self, site: Site) -> Span {
        match site {
            Site::Loop(id) => self.program[id].span,
            Site::Cut(point) => self.flow.main.command_at(point).unwrap_or(&self.program.main).span,
        }
    }

    /// The conjuncts of all annotations, each once.
    pub fn known_conjuncts(&self) -> Vec<Formula> {
        let specification = &self.program.specification;
        let invariants = self.program.loops.iter().flat_map(|own| &own.invariants);
        let asserted = walk::assertions(self.program);
        let clauses =
            specification.requires.iter().chain(&specification.ensures).chain(invariants).chain(asserted);
        distinct(clauses.flat_map(|clause| &clause.conjuncts).map(|conjunct| conjunct.formula.clone()))
    }

    /// The known conjuncts that can be shown to hold at each cut of a long program.
    pub fn lemmas(&self) -> Knowledge {
        let known = self.known_conjuncts();
        let cuts = self.flow.points().filter(|point| self.flow.site(*point) == Some(Site::Cut(*point)));
        self.largest_inductive(
            &Knowledge::default(),
            Knowledge(cuts.map(|cut| (Site::Cut(cut), known.clone())).collect()),
            usize::MAX,
        )
    }
}

/// The formulas without `true`, and without those that repeat an earlier one.
pub fn distinct(formulas: impl IntoIterator<Item = Formula>) -> Vec<Formula> {
    formulas.into_iter().filter(|formula| *formula != Formula::TRUE).unique_by(Formula::canonical).collect()
}
