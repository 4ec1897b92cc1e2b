//! Finds out which premises it takes to rule out all small counterexamples. A proof for all graphs most likely needs the
//! same ones, and Z3 finds it far sooner without the others.

use crate::kernel::{Premise, Source};
use crate::order::Sorting;
use crate::search::Task;
use crate::search::select::{Features, can_be_left_out};
use crate::smt::{Answer, Bool, Solver, Sort, Term};
use itertools::Itertools;

/// Some of the premises that [can be left out](can_be_left_out), by their positions among those.
#[derive(Clone, PartialEq, Eq)]
pub struct Core(Vec<usize>);

impl Core {
    /// The candidates that are not costly.
    pub(super) fn of_cheap(candidates: &[Candidate]) -> Core {
        let cheap = candidates.iter().filter(|candidate| !candidate.is_costly());
        Core(
            cheap
                .map(|candidate| candidate.position)
                .ordered()
                .collect(),
        )
    }

    pub fn joined(&self, other: &Core) -> Core {
        Core(
            self.0
                .iter()
                .chain(&other.0)
                .copied()
                .ordered()
                .dedup()
                .collect(),
        )
    }

    pub fn has(&self, position: usize) -> bool {
        self.0.contains(&position)
    }
}

/// A premise that the solver gets only once a model violates it.
pub(super) struct Candidate {
    position: usize,
    formula: Bool,
    /// In how many ways it is costly for a proof, and then its size.
    cost: (usize, usize),
}

impl Candidate {
    fn is_costly(&self) -> bool {
        self.cost.0 > 0
    }
}

/// Takes the candidates out of the formulas, of which the first are those of these premises.
pub(super) fn take_candidates(formulas: &mut [Bool], premises: &[Premise]) -> Vec<Candidate> {
    let pairs = formulas
        .iter_mut()
        .zip(premises)
        .filter(|(_, premise)| can_be_left_out(premise));
    let candidates = pairs
        .enumerate()
        .map(|(position, (formula, premise))| Candidate {
            position,
            formula: std::mem::replace(formula, true.into()),
            cost: match &premise.source {
                Source::Formula { part, .. } => (Features::of(part).count(), part.size()),
                _ => (0, 0),
            },
        });
    candidates.ordered_by(|candidate| candidate.cost).collect()
}

/// The candidates that a solver has been given, each under a Boolean constant that switches it on.
#[derive(Default)]
pub(super) struct Taken(Vec<(Candidate, Bool)>);

impl Taken {
    pub fn core(&self) -> Core {
        Core(
            self.0
                .iter()
                .map(|(candidate, _)| candidate.position)
                .ordered()
                .collect(),
        )
    }

    /// Checks with all but one of the candidates. After `unsat`, only those in Z3's unsatisfiable core are kept.
    fn check(&mut self, task: &Task, solver: &mut Solver, without: Option<usize>) -> Answer {
        let others = self
            .0
            .iter()
            .filter(|(candidate, _)| Some(candidate.position) != without);
        let switches = others.map(|(_, switch)| switch.clone()).collect_vec();
        solver.settings.steps = task.steps_left();
        let answer = solver.check(&switches);
        if answer == Answer::Unsat {
            let needed = solver.core(&switches);
            self.0
                .retain(|(_, switch)| needed.iter().any(|at| switches[*at] == *switch));
        }
        answer
    }

    /// Adds the cheapest candidate that each model violates, until a model meets them all or there is none. Gives Z3's
    /// last answer.
    pub fn grow(
        &mut self,
        task: &Task,
        solver: &mut Solver,
        mut candidates: Vec<Candidate>,
    ) -> Answer {
        loop {
            let answer = self.check(task, solver, None);
            if !solver.has_model() {
                return answer;
            }
            let mut violated = Vec::new();
            for (at, candidate) in candidates.iter().enumerate() {
                // Those with no costly feature do no harm, so they come all at once.
                if candidate.is_costly() && !violated.is_empty() {
                    break;
                }
                if !solver.satisfies(&candidate.formula) {
                    violated.push(at);
                }
            }
            if violated.is_empty() {
                return answer;
            }
            for at in violated.into_iter().rev() {
                let candidate = candidates.remove(at);
                let switch = Term::constant("use", Sort::Bool).bool();
                solver.assert([&switch.implies(candidate.formula.clone())]);
                self.0.push((candidate, switch));
            }
        }
    }

    /// Minimises the core by deleting one costly premise at a time, the costliest first.
    pub fn minimise(&mut self, task: &Task, solver: &mut Solver) {
        let costly = self
            .0
            .iter()
            .map(|(candidate, _)| candidate)
            .filter(|candidate| candidate.is_costly());
        let positions = costly
            .ordered_by(|candidate| candidate.cost)
            .map(|candidate| candidate.position)
            .collect_vec();
        for position in positions.into_iter().rev() {
            if self.core().has(position) && !task.is_over() {
                self.check(task, solver, Some(position));
            }
        }
    }
}
