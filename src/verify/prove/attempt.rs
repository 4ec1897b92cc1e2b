//! A proof, perhaps with holes.

use super::{Checked, Diligence, Finding, Prover, Support, Task};
use crate::program::LoopId;
use crate::smt::isolated;
use rayon::prelude::*;

pub struct Attempt<'p> {
    pub support: Support,
    /// Every obligation of a proof with that support, or the parts of it.
    pub checked: Vec<Checked<'p>>,
    /// The loops that must end and have no measure.
    pub unmeasured: Vec<LoopId>,
}

impl<'p> Attempt<'p> {
    /// With the written annotations, and the lemmas that they give.
    pub fn first(prover: &Prover<'p>, diligence: Diligence) -> Attempt<'p> {
        Attempt::new(prover, Support { facts: prover.lemmas(), ..Support::default() }, diligence, &[])
    }

    /// With other support. What was proved stays proved, if every fact that it could use is still there.
    pub fn with(&self, prover: &Prover<'p>, support: Support) -> Attempt<'p> {
        let kept = self
            .support
            .facts
            .0
            .iter()
            .all(|(site, facts)| facts.iter().all(|fact| support.facts.at(*site).contains(fact)));
        // With no new fact, what is open would stay open.
        let same = support.facts.count() == self.support.facts.count();
        let earlier: Vec<Checked> =
            self.checked.iter().filter(|old| kept && (same || old.is_proved())).cloned().collect();
        Attempt::new(prover, support, Diligence::Quick, &earlier)
    }

    fn new(
        prover: &Prover<'p>,
        support: Support,
        diligence: Diligence,
        earlier: &[Checked<'p>],
    ) -> Attempt<'p> {
        let knowledge = prover.knowledge(&support.facts);
        let (termination, unmeasured) = prover.termination_tasks(&support, &knowledge);
        let settled = |task: &Task| earlier.iter().find(|old| old.task.is_same_as(task)).cloned();
        let split = |task: Task<'p>| {
            let parts =
                if earlier.is_empty() || settled(&task).is_some() { Vec::new() } else { task.parts() };
            if parts.iter().any(|part| settled(part).is_some()) { parts } else { vec![task] }
        };
        let tasks: Vec<Task> =
            prover.tasks(&support).into_iter().chain(termination).flat_map(split).collect();
        let new: Vec<Task> = tasks.iter().filter(|task| settled(task).is_none()).cloned().collect();
        let mut results = prover.discharge(&new, &knowledge, diligence).into_iter();
        let result = |task| {
            settled(task).map_or_else(|| results.next().expect("each new task has a result"), |old| vec![old])
        };
        Attempt { checked: tasks.iter().flat_map(result).collect(), support, unmeasured }
    }

    /// Tries harder where the solver gave no answer.
    pub fn insist(&mut self, prover: &Prover<'p>) {
        let knowledge = prover.knowledge(&self.support.facts);
        let again = |checked: Checked<'p>| match checked.finding {
            Finding::Open(_) if !checked.thorough => {
                isolated(|| prover.check(checked.task, &knowledge, Diligence::Thorough))
            }
            _ => checked,
        };
        self.checked = std::mem::take(&mut self.checked).into_par_iter().with_max_len(1).map(again).collect();
    }

    pub fn is_proof(&self) -> bool {
        self.unmeasured.is_empty() && self.checked.iter().all(Checked::is_proved)
    }

    /// Whether the solver has a model against some obligation, so that trying harder is of no use.
    pub fn is_doubted(&self) -> bool {
        self.checked.iter().any(|checked| checked.finding == Finding::Doubted)
    }
}
