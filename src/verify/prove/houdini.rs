//! Houdini: assume every candidate, drop those that cannot be shown, and repeat until none goes.

use super::{Diligence, Finding, Prover, Task};
use crate::calculus::{Assertion, Claim, Duty, Effects, Horizon, Knowledge, Point, Site};
use crate::logic::Formula;
use crate::smt::{Axioms, Burden, Effort, Question, Script, Session, in_batches};
use indexmap::IndexSet;

const STEPS: u32 = 150_000;

impl Prover<'_> {
    /// The candidates that are inductive together, given the written invariants and `proved`. There are none if
    /// [`Prover::spent`] reaches `limit` first.
    pub fn largest_inductive(
        &self,
        proved: &Knowledge,
        mut candidates: Knowledge,
        limit: usize,
    ) -> Knowledge {
        let duties: Vec<(Point, Duty, Site)> =
            self.flow.duties.iter().filter_map(|(point, duty)| Some((*point, *duty, duty.site()?))).collect();
        let mut changed: Option<IndexSet<Site>> = None;
        while changed.as_ref().is_none_or(|sites| !sites.is_empty()) {
            if self.out_of_time() || self.spent() >= limit {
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
            let due =
                duties.iter().filter(|(point, _, site)| !candidates.at(*site).is_empty() && stale(*point));
            let jobs = due.flat_map(|&(point, duty, site)| {
                self.groups(point, candidates.at(site), &knowledge)
                    .into_iter()
                    .map(move |group| (point, duty, site, group))
            });
            let due: Vec<_> = jobs.collect();
            let failures = in_batches(&due, |(point, duty, site, group)| {
                let claims: Vec<Claim> =
                    group.iter().map(|at| Claim::Holds(candidates.at(*site)[*at].clone())).collect();
                self.unprovable(*point, *duty, &claims, &knowledge)
                    .into_iter()
                    .map(|claim| (*site, group[claim]))
                    .collect::<Vec<_>>()
            });
            let failed: IndexSet<(Site, usize)> = failures.into_iter().flatten().collect();
            for (site, facts) in &mut candidates.0 {
                let mut positions = 0..;
                facts.retain(|_| positions.next().is_some_and(|at| !failed.contains(&(*site, at))));
            }
            tracing::info!(checked = due.len(), dropped = failed.len(), "houdini round");
            changed = Some(failed.iter().map(|(site, _)| *site).collect());
        }
        candidates
    }

    /// The facts that need a query at a point, with those together that burden the solver alike.
    fn groups(&self, point: Point, facts: &[Formula], knowledge: &Knowledge) -> Vec<Vec<usize>> {
        let mut groups: Vec<(Burden, Vec<usize>)> = Vec::new();
        for at in (0..facts.len()).filter(|at| !self.is_untouched(point, &facts[*at], knowledge)) {
            let burden = Burden::of(&facts[at]);
            match groups.iter_mut().find(|(own, _)| *own == burden) {
                Some((_, group)) => group.push(at),
                None => groups.push((burden, vec![at])),
            }
        }
        groups.into_iter().map(|(_, group)| group).collect()
    }

    /// Which of the claims cannot be shown at a point.
    fn unprovable(&self, point: Point, duty: Duty, claims: &[Claim], knowledge: &Knowledge) -> Vec<usize> {
        let premise = self.staged(knowledge, point, self.horizon(point), &[]);
        let (question, all) =
            (Question { program: self.program, premise, claims }, (0..claims.len()).collect());
        let Some(script) = (!self.out_of_time()).then(|| question.script(Axioms::LEAN, 0)).flatten() else {
            return all;
        };
        let (mut broken, mut undecided) =
            self.sift(&script, all, Effort { models: script.is_easy(), ..self.effort(STEPS) });
        if !script.is_easy() {
            undecided.append(&mut broken);
            broken = self.false_in_the_small(&question, &undecided);
            undecided.retain(|claim| !broken.contains(claim));
        }
        // On its own, and with more axioms, a claim may hold after all.
        let holds = |claim: &usize| {
            let task = Task::new(point, duty, claims[*claim].clone(), self.program.main.span);
            matches!(self.ask(&task, knowledge, &[], Diligence::Quick), Finding::Proved(_))
        };
        broken.into_iter().chain(undecided.into_iter().filter(|claim| !holds(claim))).collect()
    }

    /// The claims that tiny graphs make false, which saves trying stronger axioms on them.
    pub(super) fn false_in_the_small(&self, question: &Question, claims: &[usize]) -> Vec<usize> {
        let script = (!claims.is_empty()).then(|| question.in_the_small()).flatten();
        script.map_or(Vec::new(), |script| self.sift(&script, claims.to_vec(), self.effort(STEPS)).0)
    }

    /// The claims that are false in a model of the script, and those that the solver leaves undecided.
    fn sift(&self, script: &Script, claims: Vec<usize>, effort: Effort) -> (Vec<usize>, Vec<usize>) {
        let Some(session) = Session::new(script) else { return (Vec::new(), claims) };
        let sifted = session.sift_claims(&claims, effort);
        self.charge(&session);
        (sifted.possible, sifted.undecided)
    }

    /// Whether the fact is assumed at every site just before the point, and no rule since changes what it reads.
    /// That saves a query; the final proof takes no such shortcut.
    fn is_untouched(&self, point: Point, fact: &Formula, knowledge: &Knowledge) -> bool {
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
