//! What is to be proved, and what one task knows of it.

use super::Options;
use super::refute::Suspects;
use crate::budgets::RUN_LENGTH;
use crate::calculus::{Effects, InvariantMap, ObligationKind, Outline, Site};
use crate::kernel::{self, Annotations, Obligation};
use crate::logic::{Formula, When};
use crate::oracle::{Answers, LabelOracle};
use crate::order::Sorting;
use crate::outcome::StoredPart;
use crate::program::{Clause, CommandKind, Program};
use crate::smt::Clock;
use crate::work::{Meter, Steps};
use itertools::Itertools;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The part of a search that never changes.
pub struct Problem<'p> {
    pub program: &'p Program,
    pub flow: &'p Outline<'p>,
    pub options: &'p Options,
    /// The conjuncts of the written invariants.
    pub written: InvariantMap,
    /// The parts of all annotations, each once, in an order that does not depend on the wording.
    pub conjuncts: Vec<Formula>,
    /// The programs whose runs are searched for a fault.
    pub suspects: Suspects<'p>,
    /// The obligations that no rule has an error. They are made once, since each making gives them new variables.
    pub(super) safety: Vec<Obligation<'p>>,
    /// What is stored of an earlier proof.
    pub stored: Option<&'p StoredPart>,
    /// How many searches share the threads, this one included.
    pub searches: Arc<AtomicUsize>,
    answers: Arc<Answers>,
}

impl<'p> Problem<'p> {
    #[cfg(test)]
    pub fn new(flow: &'p Outline<'p>, options: &'p Options) -> Self {
        Problem::with_claims(flow, options, flow.program)
    }

    /// Only a run that breaks the `claims` counts as bad. They are the program's own, or some of those.
    pub fn with_claims(flow: &'p Outline<'p>, options: &'p Options, claims: &'p Program) -> Self {
        let program = flow.program;
        let mut written = InvariantMap::default();
        for id in flow.loops.iter().map(|occurrence| occurrence.id).unique() {
            let conjuncts = program[id]
                .invariants
                .iter()
                .flat_map(|clause| &clause.conjuncts);
            written.add(
                Site::Loop(id),
                conjuncts.map(|conjunct| conjunct.formula.clone()),
            );
        }
        let invariants = program.loops.iter().flat_map(|each| &each.invariants);
        let (mut safety, _) = kernel::obligations(flow, &Annotations::default());
        safety.retain(|obligation| matches!(obligation.kind, ObligationKind::Safety(..)));
        Problem {
            safety,
            program,
            flow,
            options,
            written,
            conjuncts: conjuncts_with(program, invariants),
            suspects: Suspects::new(claims),
            stored: options
                .stored
                .as_ref()
                .and_then(|proof| proof.part(&program.part_name())),
            searches: Arc::new(1.into()),
            answers: Arc::default(),
        }
    }

    /// The written invariants of each site, and then these facts.
    pub fn invariants(&self, facts: &InvariantMap) -> InvariantMap {
        let mut all = self.written.clone();
        all.add_all(facts);
        all
    }

    /// The frame of a site: the parts of the precondition that nothing on the way there can change.
    pub fn framed(&self, site: Site) -> Vec<Formula> {
        let points = self
            .flow
            .points()
            .filter(|point| self.flow.site(*point) == Some(site));
        let effects = points
            .map(|point| self.flow.effects_so_far(point))
            .fold(Effects::default(), Effects::or);
        let required = self
            .program
            .specification
            .requires
            .iter()
            .flat_map(|clause| &clause.conjuncts);
        required
            .flat_map(|conjunct| conjunct.formula.parts())
            .map(|part| part.normal())
            .filter(|part| self.keeps_frames() && !effects.touch(part))
            .collect()
    }

    /// Enough rule calls for a sample run to go round each loop a few times.
    pub fn run_length(&self) -> usize {
        RUN_LENGTH * (1 + self.flow.loops.len()) + self.flow.points().count()
    }
}

/// The parts of the annotations, with only these of the invariants.
pub fn conjuncts_with<'p>(
    program: &'p Program,
    invariants: impl Iterator<Item = &'p Clause>,
) -> Vec<Formula> {
    let specification = &program.specification;
    let called = program
        .main
        .in_view()
        .filter_map(|command| match command.kind {
            CommandKind::Contracted(id, _) => Some(id),
            _ => None,
        });
    let guaranteed = called
        .unique()
        .flat_map(|id| &program[id].contract.ensures)
        .flat_map(|clause| &clause.conjuncts);
    // In a contract, `old` and `steps` speak of the call.
    let guaranteed = guaranteed
        .filter(|conjunct| !conjunct.formula.reads(When::Old) && !conjunct.formula.has_steps());
    let parts = (specification.requires.iter())
        .chain(specification.conclusions())
        .chain(invariants)
        .chain(program.assertions())
        .flat_map(|clause| &clause.conjuncts)
        .chain(guaranteed)
        .flat_map(|conjunct| conjunct.formula.parts());
    distinct(parts.map(|part| part.normal()).ordered_by(Formula::shape))
}

/// The formulas without `true`, and without those that repeat an earlier one.
pub fn distinct(formulas: impl IntoIterator<Item = Formula>) -> Vec<Formula> {
    formulas
        .into_iter()
        .filter(|formula| *formula != Formula::TRUE)
        .unique_by(Formula::canonical)
        .collect()
}

/// One piece of work under way, with its budget.
pub struct Task<'p> {
    problem: &'p Problem<'p>,
    pub clock: Arc<Clock>,
    pub oracle: LabelOracle,
    pub budget: Steps,
    meter: Meter,
    successes: AtomicUsize,
}

impl<'p> Task<'p> {
    pub fn new(problem: &'p Problem<'p>, clock: Arc<Clock>, budget: Steps) -> Self {
        Task {
            problem,
            oracle: LabelOracle::sharing(problem.answers.clone(), clock.clone()),
            clock,
            budget,
            meter: Meter::start(),
            successes: AtomicUsize::new(0),
        }
    }

    /// A piece of this task with a budget of its own.
    pub fn with_budget(&self, budget: Steps) -> Task<'p> {
        Task::new(self.problem, self.clock.clone(), budget)
    }

    pub fn spent(&self) -> Steps {
        self.meter.spent()
    }

    pub fn steps_left(&self) -> Steps {
        self.budget.saturating_sub(self.spent())
    }

    /// Whether the budget is spent, the time is up, or the task has become moot.
    pub fn is_over(&self) -> bool {
        self.steps_left() == 0 || self.clock.is_up()
    }

    /// Notes for the ledger that the task has found something.
    pub fn note_success(&self) {
        self.successes.fetch_add(1, Ordering::Relaxed);
    }

    pub fn successes(&self) -> usize {
        self.successes.load(Ordering::Relaxed)
    }
}

impl<'p> std::ops::Deref for Task<'p> {
    type Target = &'p Problem<'p>;

    fn deref(&self) -> &&'p Problem<'p> {
        &self.problem
    }
}
