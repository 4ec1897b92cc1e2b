//! Proposes invariants and measures. Nothing here is trusted: the proposals are proved like written annotations.

mod basics;
mod features;
mod learn;
mod measures;
mod observe;
mod strengthen;
mod trim;

use super::Inferred;
use super::prove::{Checked, Diligence, Finding, Prover, Support, Task, distinct};
use crate::calculus::{Duty, Knowledge, Site};
use crate::logic::Formula;
use crate::program::LoopId;
use crate::smt::isolated;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use observe::Observations;
use rayon::prelude::*;

/// A batch of candidates is skipped if, counted once for each place where it must be shown, it is larger than this.
const MOST_CHECKS: usize = 6_000;

/// Where a batch of candidates comes from.
#[derive(Clone, Copy, Debug)]
enum Batch {
    /// No candidates: perhaps only a measure is missing.
    Nothing,
    Basics,
    /// Clauses over single items, learnt from sample runs.
    Items,
    /// Clauses over pairs of nodes too.
    Pairs,
    /// What the open obligations lack.
    Strengthened,
}

const FIRST: [Batch; 2] = [Batch::Nothing, Batch::Basics];
const FURTHER: [Batch; 5] =
    [Batch::Items, Batch::Pairs, Batch::Strengthened, Batch::Pairs, Batch::Strengthened];

pub struct Inference<'a> {
    prover: &'a Prover<'a>,
    /// Everything that has been shown to be inductive.
    pub facts: Knowledge,
    measures: IndexMap<LoopId, Vec<crate::logic::Measure>>,
    /// The candidates that were dropped. They get another chance beside later ones, but are not learnt again.
    dropped: IndexMap<Site, IndexSet<Formula>>,
    observations: Option<Observations>,
}

impl<'a> Inference<'a> {
    pub fn new(prover: &'a Prover<'a>, lemmas: Knowledge) -> Self {
        Inference {
            prover,
            facts: lemmas,
            measures: IndexMap::new(),
            dropped: IndexMap::new(),
            observations: None,
        }
    }

    /// Tries the first batches of candidates, or the `further` ones. Gives the support for a proof that has fewer
    /// holes than the one `so_far`, if there is one, and how many holes that has.
    pub fn advance(&mut self, further: bool, so_far: &[Checked<'a>]) -> Option<(Support, usize)> {
        let prover = self.prover;
        if prover.flow.loops.is_empty() {
            return None;
        }
        let _span = tracing::info_span!("infer", further).entered();
        let observations = self.observations.take().unwrap_or_else(|| Observations::new(prover, false));
        let observations = if further { Observations::new(prover, true) } else { observations };
        // No help can make a false invariant inductive.
        let infer = prover.options.infer && !observations.break_invariant(prover);
        let mut open: Vec<Task> = so_far
            .iter()
            .filter(|checked| !checked.is_proved())
            .map(|checked| checked.task.clone())
            .collect();
        let before = (open.len(), self.measures.len());
        let batches: &[Batch] = if further { &FURTHER } else { &FIRST };
        for &batch in batches.iter().filter(|batch| infer || matches!(batch, Batch::Nothing)) {
            let known = self.facts.count();
            let candidates = self.candidates(batch, &observations, &open);
            self.keep_inductive(candidates);
            tracing::info!(?batch, facts = self.facts.count());
            let knowledge = prover.knowledge(&self.facts);
            if self.facts.count() > known {
                let fails = |task: &Task| {
                    !matches!(
                        isolated(|| prover.ask(task, &knowledge, &[], Diligence::Quick)),
                        Finding::Proved(_)
                    )
                };
                open = open.into_par_iter().filter(fails).collect();
            }
            let unmeasured = |measures: &IndexMap<_, _>| {
                let needs =
                    |id: &LoopId| prover.program[*id].decreases.is_none() && !measures.contains_key(id);
                prover.loops_to_end().into_iter().filter(needs).collect::<Vec<_>>()
            };
            if self.facts.count() > known || matches!(batch, Batch::Nothing) {
                let found = unmeasured(&self.measures)
                    .into_par_iter()
                    .filter_map(|id| Some((id, measures::find(prover, id, &knowledge, &observations)?)));
                self.measures.extend(found.collect::<Vec<_>>());
            }
            if (open.is_empty() && unmeasured(&self.measures).is_empty()) || prover.out_of_time() {
                break;
            }
        }
        self.observations = Some(observations);
        (before != (open.len(), self.measures.len()))
            .then(|| (trim::needed(prover, &self.all(), &open), open.len()))
    }

    /// The support with nothing trimmed.
    pub fn all(&self) -> Support {
        Support { facts: self.facts.clone(), measures: self.measures.clone() }
    }

    fn candidates(&self, batch: Batch, observations: &Observations, open: &[Task]) -> Knowledge {
        let (prover, mut candidates) = (self.prover, Knowledge::default());
        let knowledge = prover.knowledge(&self.facts);
        let ids: Vec<LoopId> = prover.flow.loops.iter().map(|run| run.id).unique().collect();
        let shared = match batch {
            Batch::Nothing => return candidates,
            Batch::Basics => basics::candidates(prover),
            Batch::Items => basics::further_candidates(prover),
            Batch::Pairs => Vec::new(),
            Batch::Strengthened => strengthen::candidates(prover, open),
        };
        let none = IndexSet::new();
        let for_loop = |id: &LoopId| {
            let site = Site::Loop(*id);
            if prover.out_of_time() {
                return (site, Vec::new());
            }
            let (known, dropped) = (knowledge.at(site), self.dropped.get(&site).unwrap_or(&none));
            let mut own: Vec<Formula> =
                shared.iter().filter(|candidate| observations.admit(*id, candidate)).cloned().collect();
            if matches!(batch, Batch::Items | Batch::Pairs) {
                own.extend(learn::clauses(
                    prover,
                    observations.at(*id),
                    known,
                    dropped,
                    matches!(batch, Batch::Pairs),
                ));
            }
            (site, own)
        };
        candidates.0.extend(ids.par_iter().map(for_loop).collect::<Vec<_>>());
        // What holds at one loop often has to be carried through the others.
        let all = distinct(candidates.0.values().chain(self.facts.0.values()).flatten().cloned());
        for site in prover.flow.points().filter_map(|point| prover.flow.site(point)).unique() {
            let fits = |candidate: &&Formula| {
                if let Site::Loop(id) = site { observations.admit(id, candidate) } else { true }
            };
            let carried = all.iter().filter(|_| ids.len() <= 4 || matches!(site, Site::Cut(_))).filter(fits);
            let known: IndexSet<Formula> =
                knowledge.at(site).iter().flat_map(Formula::parts).map(|part| part.canonical()).collect();
            let own =
                candidates.at(site).iter().chain(carried).chain(self.dropped.get(&site).unwrap_or(&none));
            let own = distinct(own.filter(|candidate| !known.contains(&candidate.canonical())).cloned());
            candidates.0.insert(site, own);
        }
        candidates
    }

    fn keep_inductive(&mut self, candidates: Knowledge) {
        let checks = self
            .prover
            .flow
            .duties
            .iter()
            .filter_map(|(_, duty): &(_, Duty)| duty.site())
            .map(|site| candidates.at(site).len());
        let is_new = |(site, facts): (&Site, &Vec<Formula>)| {
            facts.len() > self.dropped.get(site).map_or(0, IndexSet::len)
        };
        if checks.sum::<usize>() > MOST_CHECKS || !candidates.0.iter().any(is_new) {
            return;
        }
        let kept = self.prover.largest_inductive(&self.facts, candidates.clone());
        for (site, facts) in candidates.0 {
            self.dropped
                .insert(site, facts.into_iter().filter(|fact| !kept.at(site).contains(fact)).collect());
        }
        self.facts.add_all(&kept);
    }
}

/// The inferred part of a proof's support, as clauses to paste.
pub fn clauses(prover: &Prover, support: &Support) -> Vec<Inferred> {
    let ids = prover
        .flow
        .loops
        .iter()
        .map(|run| run.id)
        .unique()
        .sorted_by_key(|id| prover.program[*id].span.start);
    let inferred = ids.map(|id| {
        let invariants = support.facts.at(Site::Loop(id)).iter().map(|fact| format!("invariant {fact}"));
        let measure =
            support.measures.get(&id).map(|measures| format!("decreases {}", measures.iter().format(", ")));
        Inferred { loop_span: prover.program[id].span, clauses: invariants.chain(measure).collect() }
    });
    inferred.filter(|inferred| !inferred.clauses.is_empty()).collect()
}
