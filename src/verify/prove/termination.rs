//! The obligations for termination.
//!
//! A loop ends if each full round lowers a measure in a well-founded order. What an inner loop does to that measure
//! is known by induction: if no round of it raises some leading parts, neither does the whole inner loop.

use super::{Diligence, Finding, Prover, Support, Task};
use crate::calculus::{Claim, Duty, InnerLoop, Knowledge, Point};
use crate::logic::Measure;
use crate::program::LoopId;
use crate::smt::isolated;
use crate::source::Span;
use itertools::Itertools;

impl<'a> Prover<'a> {
    /// The loops that can go round again and must be shown to end, inner ones first.
    pub fn loops_to_end(&self) -> Vec<LoopId> {
        let wanted = |id: LoopId| {
            self.program.specification.terminates.is_some() || self.program[id].decreases.is_some()
        };
        self.flow
            .loops
            .iter()
            .filter(|run| run.again != Point::NEVER && wanted(run.id))
            .map(|run| run.id)
            .unique()
            .collect()
    }

    /// The obligations of the loops that have a measure, and the loops that need one and have none.
    pub fn termination_tasks(
        &self,
        support: &Support,
        knowledge: &Knowledge,
    ) -> (Vec<Task<'a>>, Vec<LoopId>) {
        let (mut tasks, mut without) = (Vec::new(), Vec::new());
        for id in self.loops_to_end() {
            match (&self.program[id].decreases, support.measures.get(&id)) {
                (Some(written), _) => {
                    tasks.extend(self.descent(id, &written.measures, true, written.span, knowledge))
                }
                (None, Some(measures)) => {
                    tasks.extend(self.descent(id, measures, true, self.program[id].span, knowledge))
                }
                (None, None) => without.push(id),
            }
        }
        (tasks, without)
    }

    /// That each round of the loop lowers the measures, or unless `strictly` does not raise them; with the
    /// obligations for what that assumes of inner loops.
    pub fn descent(
        &self,
        id: LoopId,
        measures: &[Measure],
        strictly: bool,
        span: Span,
        knowledge: &Knowledge,
    ) -> Vec<Task<'a>> {
        let (loops, mut tasks) = (&self.flow.loops, Vec::new());
        let round = |at: usize, measures: &[Measure], strictly: bool, known: &[InnerLoop]| -> Vec<Task<'a>> {
            let (run, inside) = (&loops[at], &loops[at - loops[at].inner..at]);
            // What lowers some leading measures need not lower fewer of them.
            let shortened = |own: &InnerLoop| InnerLoop {
                leading: own.leading.min(measures.len()),
                lowers: own.lowers && own.leading <= measures.len(),
                ..*own
            };
            let inner = known
                .iter()
                .filter(|own| inside.iter().any(|run| run.head == own.head))
                .map(shortened)
                .collect();
            let claim = Claim::Falls { measures: measures.to_vec(), since: run.head, strictly, inner };
            self.flow
                .disjuncts(run.again)
                .into_iter()
                .map(|point| Task::new(point, Duty::Descend(run.head), claim.clone(), span))
                .collect()
        };
        for at in loops.iter().positions(|run| run.id == id && run.again != Point::NEVER) {
            let mut known = Vec::new();
            for (inner, run) in loops.iter().enumerate().take(at).skip(at - loops[at].inner) {
                let holding = |leading: usize, lowers| {
                    let tasks = round(inner, &measures[..leading], lowers, &known);
                    self.all_hold(&tasks, knowledge)
                        .then_some((InnerLoop { head: run.head, leading, lowers }, tasks))
                };
                if let Some(steady) = (1..=measures.len()).rev().find_map(|leading| holding(leading, false)) {
                    let (summary, shown) = holding(steady.0.leading, true).unwrap_or(steady);
                    known.push(summary);
                    tasks.extend(shown);
                }
            }
            tasks.extend(round(at, measures, strictly, &known));
        }
        tasks
    }

    /// Whether a quick try proves all the tasks.
    pub fn all_hold(&self, tasks: &[Task], knowledge: &Knowledge) -> bool {
        let proved = |task: &Task| {
            matches!(
                self.ask(
                    task,
                    knowledge,
                    &[],
                    if has_paths(task) { Diligence::Quick } else { Diligence::Glance }
                ),
                Finding::Proved(_)
            )
        };
        isolated(|| tasks.iter().rev().all(proved))
    }
}

fn has_paths(task: &Task) -> bool {
    matches!(&task.claim, Claim::Falls { measures, .. } if measures.iter().flat_map(|measure| &measure.0).any(|summand| summand.guard.has_paths()))
}
