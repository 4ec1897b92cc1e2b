//! Proposes invariants and measures. Nothing here is trusted: the proposals are proved like written annotations.

mod basics;
mod features;
mod learn;
mod measures;
mod observe;
mod shapes;
mod strengthen;
mod trim;

use super::Inferred;
use super::prove::{Checked, Diligence, Finding, Prover, Support, Task, distinct};
use crate::calculus::{Duty, Knowledge, Site};
use crate::logic::{Formula, Measure};
use crate::program::LoopId;
use crate::smt::isolated;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use observe::Observations;
use rayon::prelude::*;

/// A batch of candidates is skipped if, counted once for each place where it must be shown, it is larger than this.
const MOST_CHECKS: usize = 1_500;
/// A program with more loops gets only the basic candidates.
const MOST_LOOPS: usize = 10;
/// No round of inference starts once it has cost this much, which takes about two seconds.
const BUDGET: usize = 2_500;

/// Where a batch of candidates comes from.
#[derive(Clone, Copy, Debug)]
enum Batch {
    /// No candidates: perhaps only a measure is missing.
    Nothing,
    /// The annotations' own conjuncts.
    Stated,
    Basics,
    /// Clauses over single items, learnt from sample runs.
    Items,
    /// Clauses over pairs of nodes too.
    Pairs,
    /// What the open obligations lack.
    Strengthened,
}

/// How much to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ambition {
    Measures,
    Basics,
    All,
}

impl Ambition {
    fn batches(self) -> &'static [Batch] {
        match self {
            Ambition::Measures => &[Batch::Nothing],
            Ambition::Basics => &[Batch::Nothing, Batch::Stated, Batch::Basics],
            Ambition::All => {
                &[Batch::Items, Batch::Pairs, Batch::Strengthened, Batch::Pairs, Batch::Strengthened]
            }
        }
    }
}

pub struct Inference<'a> {
    prover: &'a Prover<'a>,
    /// Everything that has been shown to be inductive.
    pub facts: Knowledge,
    measures: IndexMap<LoopId, Vec<Measure>>,
    /// The candidates that were dropped. They get another chance beside later ones, but are not learnt again.
    dropped: IndexMap<Site, IndexSet<Formula>>,
    /// The facts that the latest proof has.
    needed: Knowledge,
    /// Measures have been looked for.
    measured: bool,
    /// How much of the [`BUDGET`] is left.
    budget: usize,
}

impl<'a> Inference<'a> {
    pub fn new(prover: &'a Prover<'a>, lemmas: Knowledge) -> Self {
        Inference {
            prover,
            needed: lemmas.clone(),
            facts: lemmas,
            measures: IndexMap::new(),
            dropped: IndexMap::new(),
            measured: false,
            budget: BUDGET,
        }
    }

    /// Gives the support for a proof that has fewer holes than the one `so_far`, if there is one, and how many of
    /// its obligations are still open.
    pub fn advance(&mut self, ambition: Ambition, so_far: &[Checked<'a>]) -> Option<(Support, usize)> {
        let prover = self.prover;
        let mut open: Vec<Task> = so_far
            .iter()
            .filter(|checked| !checked.is_proved())
            .map(|checked| checked.task.clone())
            .collect();
        if prover.flow.loops.is_empty()
            || self.budget == 0
            || (self.unmeasured().is_empty() && (ambition == Ambition::Measures || !prover.options.infer))
        {
            return None;
        }
        if ambition == Ambition::All && prover.flow.loops.len() > MOST_LOOPS {
            return None;
        }
        let _span = tracing::info_span!("infer", ?ambition).entered();
        let observations = Observations::new(prover, ambition == Ambition::All);
        // No help can make a false invariant inductive.
        let infer = prover.options.infer && !observations.break_invariant(prover);
        let before = (open.len(), self.measures.len());
        for &batch in ambition.batches().iter().filter(|batch| infer || matches!(batch, Batch::Nothing)) {
            let (known, spent) = (self.facts.count(), prover.spent());
            self.keep_inductive(self.candidates(batch, &observations, &open));
            tracing::info!(?batch, facts = self.facts.count());
            let (knowledge, more) = (prover.knowledge(&self.facts), self.facts.count() > known);
            if more {
                let fails = |task: &Task| {
                    !matches!(
                        isolated(|| prover.ask(task, &knowledge, &[], Diligence::Quick)),
                        Finding::Proved(_)
                    )
                };
                open = open.into_par_iter().with_max_len(1).filter(fails).collect();
            }
            if more || !std::mem::replace(&mut self.measured, true) {
                let found = self
                    .unmeasured()
                    .into_par_iter()
                    .filter_map(|id| Some((id, measures::find(prover, id, &knowledge, &observations)?)));
                self.measures.extend(found.collect::<Vec<_>>());
            }
            self.budget = self.budget.saturating_sub(prover.spent() - spent);
            if (open.is_empty() && self.unmeasured().is_empty()) || prover.out_of_time() || self.budget == 0 {
                break;
            }
        }
        (before != (open.len(), self.measures.len())).then(|| (self.trimmed(so_far, &open), open.len()))
    }

    fn unmeasured(&self) -> Vec<LoopId> {
        let needs =
            |id: &LoopId| self.prover.program[*id].decreases.is_none() && !self.measures.contains_key(id);
        self.prover.loops_to_end().into_iter().filter(needs).collect()
    }

    /// The facts that the proof so far has, and those that the newly closed obligations need.
    fn trimmed(&mut self, so_far: &[Checked<'a>], open: &[Task]) -> Support {
        let (prover, all) = (self.prover, self.all());
        let closed = so_far.iter().filter(|checked| {
            !checked.is_proved() && !open.iter().any(|task| task.is_same_as(&checked.task))
        });
        let mut tasks: Vec<Task> = closed.map(|checked| checked.task.clone()).collect();
        if all.facts != self.needed {
            let termination = prover.termination_tasks(&all, &prover.knowledge(&all.facts)).0;
            tasks.extend(
                termination
                    .into_iter()
                    .filter(|task| !so_far.iter().any(|checked| checked.task.is_same_as(task))),
            );
            self.needed = trim::needed(prover, &all.facts, &self.needed, tasks);
        }
        Support { facts: self.needed.clone(), ..all }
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
            Batch::Stated => basics::stated(prover),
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
            let own = distinct(
                own.filter(|candidate| {
                    !known.contains(&candidate.canonical()) && !prover.is_framed(site, candidate)
                })
                .cloned(),
            );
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
        let kept =
            self.prover.largest_inductive(&self.facts, candidates.clone(), self.prover.spent() + self.budget);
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
