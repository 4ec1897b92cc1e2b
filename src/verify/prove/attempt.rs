//! A proof, perhaps with holes.

use super::{Checked, Diligence, Finding, Prover, Support, Task};
use crate::program::LoopId;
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
        Attempt::new(prover, support, Diligence::Quick, if kept { &self.checked } else { &[] })
    }

    fn new(
        prover: &Prover<'p>,
        support: Support,
        diligence: Diligence,
        earlier: &[Checked<'p>],
    ) -> Attempt<'p> {
        let knowledge = prover.knowledge(&support.facts);
        let (termination, unmeasured) = prover.termination_tasks(&support, &knowledge);
        let tasks: Vec<Task> = prover.tasks(&support).into_iter().chain(termination).collect();
        let settled =
            |task: &Task| earlier.iter().find(|old| old.is_proved() && old.task.is_same_as(task)).cloned();
        let discharge = |task: Task<'p>| {
            let parts = task.parts();
            match settled(&task) {
                Some(old) => vec![old],
                None if parts.iter().any(|part| settled(part).is_some()) => {
                    let one = |part: Task<'p>| {
                        settled(&part)
                            .map_or_else(|| prover.discharge(part, &knowledge, diligence), |old| vec![old])
                    };
                    parts.into_par_iter().flat_map_iter(one).collect()
                }
                None => prover.discharge(task, &knowledge, diligence),
            }
        };
        Attempt {
            checked: tasks.into_par_iter().with_max_len(1).flat_map_iter(discharge).collect(),
            support,
            unmeasured,
        }
    }

    /// Tries harder where the solver gave no answer.
    pub fn insist(&mut self, prover: &Prover<'p>) {
        let knowledge = prover.knowledge(&self.support.facts);
        let again = |checked: Checked<'p>| match checked.finding {
            Finding::Open(_) if !checked.thorough => {
                prover.discharge(checked.task, &knowledge, Diligence::Thorough)
            }
            _ => vec![checked],
        };
        self.checked =
            std::mem::take(&mut self.checked).into_par_iter().with_max_len(1).flat_map_iter(again).collect();
    }

    pub fn is_proof(&self) -> bool {
        self.unmeasured.is_empty() && self.checked.iter().all(Checked::is_proved)
    }

    /// Whether the solver has a model against some obligation, so that trying harder is of no use.
    pub fn is_doubted(&self) -> bool {
        self.checked.iter().any(|checked| checked.finding == Finding::Doubted)
    }
}
