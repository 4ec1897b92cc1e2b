//! Houdini: assume every candidate, drop those that cannot be shown, and repeat until none goes.

use super::{Diligence, Finding, Prover, Task};
use crate::calculus::{Claim, Duty, Knowledge, Point, Site};
use crate::logic::Formula;
use crate::smt::{Answer, Axioms, Question, Session, isolated};
use indexmap::IndexSet;
use rayon::prelude::*;

const STEPS_TOGETHER: u32 = 100_000;
const STEPS_ALONE: u32 = 30_000;

impl Prover<'_> {
    /// The candidates that are inductive together, given the written invariants and `proved`.
    pub fn largest_inductive(&self, proved: &Knowledge, mut candidates: Knowledge) -> Knowledge {
        let duties: Vec<(Point, Duty, Site)> =
            self.flow.duties.iter().filter_map(|(point, duty)| Some((*point, *duty, duty.site()?))).collect();
        let mut changed: Option<IndexSet<Site>> = None;
        while changed.as_ref().is_none_or(|sites| !sites.is_empty()) {
            if self.out_of_time() {
                return Knowledge::default();
            }
            let mut knowledge = self.knowledge(proved);
            knowledge.add_all(&candidates);
            let stale = |point: Point| {
                let mut sites = self
                    .flow
                    .ancestry(point, self.horizon(point))
                    .into_iter()
                    .filter_map(|at| self.flow.site(at));
                changed.as_ref().is_none_or(|changed| sites.any(|site| changed.contains(&site)))
            };
            let due: Vec<_> = duties
                .iter()
                .filter(|(point, _, site)| !candidates.at(*site).is_empty() && stale(*point))
                .collect();
            let failures: Vec<(Site, Vec<usize>)> = due
                .par_iter()
                .map(|(point, duty, site)| {
                    (*site, self.unprovable(*point, *duty, candidates.at(*site), &knowledge))
                })
                .collect();
            let failed: IndexSet<(Site, usize)> =
                failures.iter().flat_map(|(site, failed)| failed.iter().map(|at| (*site, *at))).collect();
            for (site, facts) in &mut candidates.0 {
                let mut positions = 0..;
                facts.retain(|_| positions.next().is_some_and(|at| !failed.contains(&(*site, at))));
            }
            tracing::info!(checked = due.len(), dropped = failed.len(), "houdini round");
            changed = Some(failed.iter().map(|(site, _)| *site).collect());
        }
        candidates
    }

    /// Which of the facts cannot be shown at a point.
    fn unprovable(&self, point: Point, duty: Duty, facts: &[Formula], knowledge: &Knowledge) -> Vec<usize> {
        let open: Vec<usize> =
            (0..facts.len()).filter(|at| !self.is_untouched(point, &facts[*at], knowledge)).collect();
        if open.is_empty() {
            return open;
        }
        let claims: Vec<Claim> = open.iter().map(|at| Claim::Holds(facts[*at].clone())).collect();
        let premise = self.staged(knowledge, point, self.horizon(point), &[]);
        let axioms = Axioms { edges_per_degree: 1, ..Axioms::default() };
        let Some(script) = Question { program: self.program, premise, claims: &claims }.script(axioms, 0)
        else {
            return open;
        };
        isolated(|| {
            let session = Session::new(&script);
            let (mut rest, mut suspects): (Vec<usize>, Vec<usize>) =
                ((0..claims.len()).collect(), Vec::new());
            while !rest.is_empty() {
                match session.check(&rest, self.effort(STEPS_TOGETHER)) {
                    Answer::Valid(_) => break,
                    Answer::Invalid(broken) if !broken.is_empty() => {
                        rest.retain(|claim| !broken.contains(claim));
                        suspects.extend(broken);
                    }
                    _ => suspects.extend(rest.drain(..).filter(|claim| {
                        !matches!(session.check(&[*claim], self.effort(STEPS_ALONE)), Answer::Valid(_))
                    })),
                }
            }
            // With more axioms, a claim about paths, sets, degrees or lists may hold after all.
            let rescued = |claim: &usize| {
                let task = Task::new(point, duty, claims[*claim].clone(), self.program.main.span);
                !script.is_exact()
                    && needs_axioms(&facts[open[*claim]])
                    && matches!(self.ask(&task, knowledge, &[], Diligence::Quick), Finding::Proved(_))
            };
            suspects.into_iter().filter(|claim| !rescued(claim)).map(|claim| open[claim]).collect()
        })
    }

    /// Whether the fact is assumed at every site just before the point, and no rule since changes what it reads.
    /// That saves a query; the final proof takes no such shortcut.
    fn is_untouched(&self, point: Point, fact: &Formula, knowledge: &Knowledge) -> bool {
        use crate::calculus::{Assertion, Effects, Horizon};
        self.flow.ancestry(point, Horizon::Near).into_iter().all(|at| {
            match (&self.flow[at], self.flow.site(at)) {
                (_, Some(site)) => knowledge.at(site).contains(fact),
                (Assertion::Start, _) => self
                    .program
                    .specification
                    .requires
                    .iter()
                    .flat_map(|clause| &clause.conjuncts)
                    .any(|known| known.formula == *fact),
                (Assertion::Slp(_, rule), _) => !Effects::of_rule(&self.program[*rule]).touch(fact),
                _ => true,
            }
        })
    }
}

fn needs_axioms(fact: &Formula) -> bool {
    use crate::logic::{Label, Term};
    fact.has_paths()
        || fact.has_sets()
        || fact.any_term(|term| matches!(term, Term::Label(Label::Degree(..) | Label::Length(_))))
}
