//! What the engines have found out so far. It lives on the agenda's thread, and no task reads it.

use super::finite::{Core, Cti};
use super::prove::{Miss, Proof};
use super::refute::InputQuery;
use super::{Assumptions, Goal, Problem};
use crate::calculus::{Horizon, InvariantMap, Site};
use crate::graph::Graph;
use crate::interpreter::Refuted;
use crate::kernel::{Annotations, Assumption, Decrease, Obligation, Summary};
use crate::logic::Measure;
use crate::program::LoopId;
use indexmap::{IndexMap, IndexSet};
use std::sync::Arc;
use std::task::Waker;

#[derive(Default)]
pub struct Board<'p> {
    /// Invariants, and lemmas at cuts, that a proof may assume. Whichever it does assume become goals.
    pub conjectures: InvariantMap,
    /// For loops with no `decreases`.
    pub measures: IndexMap<LoopId, Vec<Measure>>,
    /// What the rounds of inner loops do to the measures of the loops around them.
    pub summaries: Vec<Summary>,
    pub proofs: IndexMap<Goal, Vec<Proof<'p>>>,
    /// What has been tried on each goal, by the premise that it was tried with.
    pub attempts: IndexMap<(Goal, PremiseId), Attempts>,
    /// The file's own goals whose proofs took more than the first try.
    pub hard_won: IndexSet<Goal>,
    /// How many proofs each strategy has found.
    pub wins: IndexMap<&'static str, usize>,
    /// Admitted inputs from random testing, and those that Z3 was asked for.
    pub samples: Vec<Graph>,
    pub inputs: IndexMap<InputQuery, Option<Graph>>,
    /// A run that breaks a written invariant, or a graph that breaks a lemma. No proof can then be found.
    pub false_help: Option<Refuted>,
    pub doubt: Doubt,
    /// The stored proof has covered every obligation.
    pub is_replayed: bool,
    /// Inference has stopped at its budget.
    pub is_inference_spent: bool,
    /// The engines that wait for a change of `doubt` or `false_help`.
    pub(super) waiting: Vec<Waker>,
}

/// How the search for a proof is going. The engines that look for a bad run start as it gets worse.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    #[default]
    None,
    /// The first try has left a goal open.
    Open,
    /// A goal may be false of some small graph.
    Suspect,
    /// The search for a proof has given up.
    GivenUp,
}

/// Tells one premise of a goal from another: by its horizon, and a hash of what it assumes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PremiseId(pub Horizon, pub u64);

/// What has been tried on one goal with one premise.
#[derive(Clone, Default)]
pub struct Attempts {
    /// How many rounds are over. The first try is round 0.
    pub rounds: u32,
    /// The strategies that a larger budget would not help.
    pub exhausted: Vec<&'static str>,
    /// The most telling reason why no strategy has given a proof.
    pub miss: Option<Miss>,
    pub evidence: Evidence,
    /// The premises that rule out the largest graphs so far.
    pub core: Option<Core>,
}

/// What the finite search has shown of a goal.
#[derive(Clone, Default)]
pub enum Evidence {
    #[default]
    Unasked,
    /// No small graph breaks it, so it more likely lacks steps than invariants.
    SeemsValid,
    Undecided,
    TooLarge,
    Broken(Arc<Cti>),
}

/// Why a goal has to be proved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// The file claims it.
    Written,
    /// It is about the inferred measure of this loop.
    Measure(LoopId),
    /// A proof assumes this site's conjecture.
    Conjecture(Site),
    /// A proof assumes this summary.
    Summary,
}

/// What the proofs of some goals rest on, directly or not.
#[derive(Default)]
pub struct Support {
    pub conjectures: InvariantMap,
    pub summaries: Vec<Decrease>,
    /// The goals on the way that have no proof.
    pub open: Vec<(Goal, Owner)>,
}

impl<'p> Board<'p> {
    /// All that a proof may assume at present.
    pub fn assumptions(&self, problem: &Problem) -> Assumptions {
        Assumptions {
            invariants: problem.invariants(&self.conjectures),
            summaries: self
                .summaries
                .iter()
                .map(|summary| summary.round.clone())
                .collect(),
            optional: self.conjectures.clone(),
            claims: Vec::new(),
        }
    }

    /// A proof that assumes no more than this, and than other claims that have a plain proof.
    pub fn proof(&self, goal: &Goal, assumptions: &Assumptions) -> Option<&Proof<'p>> {
        let is_given = |assumed: &Assumption| match assumed {
            Assumption::Claim(point, claim) => self
                .plain_proof(&Goal::holds(*point, claim), assumptions)
                .is_some(),
            _ => assumptions.include(assumed),
        };
        self.plain_proof(goal, assumptions)
            .or_else(|| self.proof_from(goal, is_given))
    }

    /// A proof that assumes no more than this.
    pub fn plain_proof(&self, goal: &Goal, assumptions: &Assumptions) -> Option<&Proof<'p>> {
        self.proof_from(goal, |assumed| assumptions.include(assumed))
    }

    fn proof_from(
        &self,
        goal: &Goal,
        is_given: impl Fn(&Assumption) -> bool,
    ) -> Option<&Proof<'p>> {
        let is_usable = |proof: &&Proof| proof.proved.assumptions().iter().all(&is_given);
        self.proofs.get(goal)?.iter().rfind(is_usable)
    }

    pub fn add_proof(&mut self, goal: Goal, proof: Proof<'p>) {
        self.proofs.entry(goal).or_default().push(proof);
    }

    /// Follows the proofs of the goals to what they assume, the proofs of that to what those assume, and so on.
    pub fn support(
        &self,
        problem: &Problem,
        mut goals: Vec<(Goal, Owner)>,
        assumptions: &Assumptions,
    ) -> Support {
        let mut support = Support::default();
        let mut next = 0;
        while let Some((goal, owner)) = goals.get(next).cloned() {
            next += 1;
            let Some(proof) = self.proof(&goal, assumptions) else {
                support.open.push((goal, owner));
                continue;
            };
            for assumption in proof.proved.assumptions() {
                match assumption {
                    Assumption::Fact(site, fact)
                        if problem.written.at(*site).contains(fact)
                            || support.conjectures.at(*site).contains(fact) => {}
                    Assumption::Fact(site, fact) => {
                        support.conjectures.add(*site, [fact.clone()]);
                        goals.extend(problem.goals_of_fact(*site, fact));
                    }
                    // It is one of the file's own goals.
                    Assumption::Claim(..) => {}
                    Assumption::Summary(round) if support.summaries.contains(round) => {}
                    Assumption::Summary(round) => {
                        support.summaries.push(round.clone());
                        let obligations =
                            Obligation::of_rounds(problem.flow, round, problem.program.main.span);
                        goals.extend(
                            obligations
                                .iter()
                                .map(|obligation| (Goal::of(obligation), Owner::Summary)),
                        );
                    }
                }
            }
        }
        support
    }

    /// The largest set of conjectures that are proved from one another, and from the written invariants.
    pub fn established(&self, problem: &Problem) -> InvariantMap {
        let mut facts = self.conjectures.clone();
        loop {
            let count = facts.count();
            let assumptions = Assumptions::from(problem.invariants(&facts));
            for (site, facts) in &mut facts.0 {
                facts.retain(|fact| {
                    problem
                        .goals_of_fact(*site, fact)
                        .all(|(goal, _)| self.proof(&goal, &assumptions).is_some())
                });
            }
            if facts.count() == count {
                return facts;
            }
        }
    }

    /// The inferred measures, with these conjectures and summaries.
    pub fn annotations(&self, support: &Support) -> Annotations {
        // In the order in which they were conjectured, which is the easier to read.
        let mut invariants = self.conjectures.clone();
        for (site, facts) in &mut invariants.0 {
            facts.retain(|fact| support.conjectures.at(*site).contains(fact));
        }
        let mut summaries = self.summaries.clone();
        summaries.retain(|summary| support.summaries.contains(&summary.round));
        Annotations {
            invariants,
            measures: self.measures.clone(),
            summaries,
        }
    }

    /// Gives a conjecture up.
    pub fn retire(&mut self, site: Site, conjecture: &crate::logic::Formula) {
        tracing::debug!(?site, %conjecture, "retired");
        self.conjectures
            .0
            .entry(site)
            .or_default()
            .retain(|other| other != conjecture);
    }

    pub fn raise_doubt(&mut self, doubt: Doubt) {
        if doubt > self.doubt {
            self.doubt = doubt;
            self.wake();
        }
    }

    pub fn wake(&mut self) {
        self.waiting.drain(..).for_each(Waker::wake);
    }
}
