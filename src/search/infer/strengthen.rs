//! Has the learner find what the open obligations lack, and keeps what it proves.

use super::learn::{Given, Learner};
use super::vicinity::Vicinity;
use super::{Inference, MaySpend, Tier, measures};
use crate::budgets;
use crate::calculus::{InvariantMap, Site};
use crate::kernel::{Decrease, Obligation, Strictness, Summary};
use crate::search::prove::distinct;
use itertools::Itertools;

impl Inference<'_> {
    /// Learns and proves invariants for the goals. Gives the goals that then have a proof.
    pub(super) fn learn<'o>(
        &mut self,
        learner: &mut Learner,
        goals: &[Obligation<'o>],
        summaries: &[Summary],
        may_spend: MaySpend,
    ) -> Vec<Obligation<'o>> {
        let (prover, mut goals) = (self.prover, goals.to_vec());
        while learner
            .saturate(
                &mut goals,
                Given {
                    facts: &self.facts,
                    summaries,
                },
                &|| may_spend(0),
            )
            .is_some()
            && may_spend(learner.next_cost())
        {
            if prover.has_cuts {
                let candidates = self.with_cuts(&learner.conjectures.held);
                self.accept(
                    learner,
                    &prover.largest_inductive(&self.facts, candidates, may_spend),
                );
            }
            if let Some(mut needed) = learner.prove(
                &mut goals,
                Given {
                    facts: &self.facts,
                    summaries,
                },
                &self.needed,
            ) {
                self.accept(learner, &needed);
                learner.minimise(
                    &goals,
                    Given {
                        facts: &self.facts,
                        summaries,
                    },
                    &self.needed,
                    &mut needed,
                );
                self.needed.add_all(&needed);
                return goals;
            }
        }
        Vec::new()
    }

    /// Conjectures that have been proved become facts.
    fn accept(&mut self, learner: &mut Learner, proved: &InvariantMap) {
        for (site, all) in &proved.0 {
            let new = all
                .iter()
                .filter(|it| !self.facts.at(*site).contains(it))
                .cloned()
                .collect_vec();
            self.facts.add(*site, new);
            learner
                .conjectures
                .held
                .0
                .entry(*site)
                .or_default()
                .retain(|it| !all.contains(it));
        }
    }

    /// Where no measure can be proved, takes the one that the samples suggest and learns the invariants for it.
    pub(super) fn learn_measures(&mut self, learner: &mut Learner, may_spend: MaySpend) {
        let prover = self.prover;
        self.measure(&learner.conjectures.observations, Tier::All);
        for id in self.unmeasured() {
            for _ in (0..budgets::MEASURE_GUESSES).take_while(|_| may_spend(0)) {
                let seen = learner.conjectures.observations.rounds(id).len();
                let Some(measures) = measures::guess(prover, id, &learner.conjectures.observations)
                else {
                    break;
                };
                tracing::debug!(id = id.0, measures = %measures.iter().format(", "), "guess");
                let (span, invariants) = (prover.program[id].span, prover.invariants(&self.facts));
                let rounds = prover
                    .flow
                    .loops
                    .iter()
                    .filter(|it| it.id == id)
                    .map(|it| Decrease {
                        measures: measures.clone(),
                        since: it.head,
                        strictness: Strictness::Below,
                    });
                let goals = rounds
                    .flat_map(|round| Obligation::of_rounds(prover.flow, &round, span))
                    .collect_vec();
                if self
                    .learn(
                        learner,
                        &goals,
                        &prover.summaries(id, &measures, span, &invariants),
                        may_spend,
                    )
                    .len()
                    == goals.len()
                {
                    self.measures.insert(id, measures);
                }
                if self.measures.contains_key(&id)
                    || learner.conjectures.observations.rounds(id).len() == seen
                {
                    break;
                }
            }
        }
    }

    /// Proves what it can of the conjectures, so that a report starts from a graph that meets them.
    pub(super) fn keep_conjectures(&mut self, learner: &Learner, may_spend: MaySpend) {
        let mut first = learner.conjectures.held.clone();
        first
            .0
            .values_mut()
            .for_each(|all| all.truncate(budgets::REPORTED_CONJECTURES));
        let proved = self
            .prover
            .largest_inductive(&self.facts, self.with_cuts(&first), may_spend);
        self.facts.add_all(&proved);
    }

    /// What holds at a loop often has to be carried through the cuts near it.
    fn with_cuts(&self, conjectures: &InvariantMap) -> InvariantMap {
        let mut all = conjectures.clone();
        for (site, nearest) in self
            .sites()
            .into_iter()
            .filter(|it| matches!(it.0, Site::Cut(_)))
        {
            let carried = Vicinity::of(self.prover, nearest)
                .loops
                .into_iter()
                .flat_map(|id| conjectures.at(Site::Loop(id)));
            all.add(
                site,
                distinct(
                    carried
                        .filter(|it| !self.facts.at(site).contains(it))
                        .cloned(),
                ),
            );
        }
        all
    }
}
