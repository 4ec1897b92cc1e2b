//! Says what is at fault where there is no proof, and blames no more than the graphs show. Each part of that has a
//! small allowance of work, since the verdict is settled by then.

use super::{false_clauses, induct_clauses, weakness};
use crate::budgets::{ALLOWANCE, FINITE_SIZES, SMALL_GRAPH};
use crate::calculus::{Assertion, Horizon};
use crate::graph::Graph;
use crate::interpreter::Violation;
use crate::kernel::Annotations;
use crate::outcome::{
    Counterexample, CounterexampleToInduction, Engine, Falsehood, Fault, ObligationReport, Outcome,
    Status, Verdict,
};
use crate::program::Clause;
use crate::search::finite::{Size, SmallGraphs, Want, counterexample, holds_up_to};
use crate::search::prove::{Checked, Gap, Sequent, Standings};
use crate::search::{Goal, Offer, Problem, Search, Task, parts};
use crate::smt::Clock;
use futures_util::future::join_all;
use itertools::Itertools;
use std::sync::Arc;

/// How many undecided obligations are said to hold of small graphs. A report explains no more.
const BOUNDED_OBLIGATIONS: usize = 5;

pub struct Explainer<'s, 'p> {
    pub search: &'s Search<'p>,
    pub clock: &'s Clock,
}

impl<'p> Explainer<'_, 'p> {
    fn perform<T: Send + 'p>(
        &self,
        strategy: &'static str,
        work: impl FnOnce(&Task<'p>) -> T + Send + 'p,
    ) -> Option<T> {
        let ticket = self.search.agenda.offer(
            Offer::new(Engine::FiniteSearch, strategy, 2 * ALLOWANCE),
            work,
        );
        self.search.within(self.clock, ALLOWANCE, ticket)
    }

    /// Completes an outcome that has its obligations, and its counterexample if the search found one.
    pub fn explain(&self, outcome: &mut Outcome, standings: &Standings<'p>) {
        let (false_lemma, wrong_invariant) = if outcome.counterexample.is_none() {
            self.false_help()
        } else {
            (None, None)
        };
        let mut runs = outcome
            .counterexample
            .iter()
            .cloned()
            .chain(wrong_invariant)
            .collect_vec();
        let is_open = |runs: &[Counterexample]| {
            let mut open = outcome
                .obligations
                .iter()
                .filter(|obligation| obligation.status != Status::Valid);
            !runs.is_empty()
                && open.any(|obligation| runs.iter().all(|run| !run.fault.concerns(obligation)))
        };
        let suspects: Vec<Graph> = broken(standings)
            .map(|(_, _, cti)| cti.model.input.clone())
            .collect();
        self.search.within(
            self.clock,
            ALLOWANCE / 2,
            false_clauses::find_more(self.search, &mut runs, &suspects, is_open),
        );
        outcome.also_false = runs.split_off(usize::from(outcome.counterexample.is_some()));
        if outcome.counterexample.is_none() {
            self.refute_by_further_clause(outcome);
        }
        if outcome.counterexample.is_none() {
            outcome
                .also_false
                .retain(|run| matches!(run.fault, Fault::Invariant(_)));
            broken(standings).for_each(|(at, ..)| outcome.obligations[at].status = Status::Invalid);
            let wrong = (!outcome.also_false.is_empty())
                .then(|| wrong_invariant_of(outcome.also_false.remove(0)));
            let unmeasured = outcome
                .obligations
                .get(standings.checked.len())
                .map(no_measure);
            outcome.cti = false_lemma
                .or(wrong)
                .or_else(|| self.weakness(standings))
                .or(unmeasured);
            if let Some(cti) = &mut outcome.cti {
                cti.is_inference_spent = self.search.board.borrow().is_inference_spent;
                outcome.verdict = Verdict::Unproved;
            }
        }
        withdraw_proofs_from_false_clauses(outcome, self.search.problem, standings);
        self.blame(outcome, standings);
    }

    /// The graph against a lemma, or the run against a written invariant, that ended the search.
    fn false_help(&self) -> (Option<CounterexampleToInduction>, Option<Counterexample>) {
        let suspects = &self.search.problem.suspects;
        let Some(mut run) = self.search.board.borrow().false_help.clone() else {
            return (None, None);
        };
        let mut variants = suspects.invariants.iter().chain(&suspects.lemmas);
        let Some(variant) = variants.find(|variant| run.is_about(variant)) else {
            return (None, None);
        };
        self.search.within(
            self.clock,
            ALLOWANCE,
            self.search.minimise(variant, &mut run),
        );
        match &run.violation {
            Violation::Ensures(broken) => (
                Some(weakness::false_lemma(broken.clone().into(), &run.input)),
                None,
            ),
            _ => (
                None,
                Some(false_clauses::described(suspects.claims, variant, &run)),
            ),
        }
    }

    /// The search for false invariants may have come upon a run that breaks the specification itself.
    fn refute_by_further_clause(&self, outcome: &mut Outcome) {
        let claims = self.search.problem.suspects.claims;
        let Some(at) = outcome
            .also_false
            .iter()
            .position(|run| !matches!(run.fault, Fault::Invariant(_)))
        else {
            return;
        };
        let run = outcome.also_false.remove(at);
        if let Some(mut run) = self
            .perform("further clauses", move |task| {
                false_clauses::confirm(claims, &run, &task.oracle)
            })
            .flatten()
        {
            self.search.within(
                self.clock,
                ALLOWANCE,
                self.search.minimise(claims, &mut run),
            );
            outcome.refute(claims, &run);
        }
    }

    /// The most telling graph against the first broken obligation. A false lemma comes first, since all else may rest on it.
    fn weakness(&self, standings: &Standings<'p>) -> Option<CounterexampleToInduction> {
        let flow = self.search.problem.flow;
        let (_, checked, cti) =
            broken(standings).find_or_first(|(_, _, cti)| flow.is_of_lemma(cti.goal.point))?;
        self.search
            .within(self.clock, 2 * ALLOWANCE, self.search.try_all_conjectures());
        let known = self.search.standings().known;
        let (obligation, own) = (checked.obligation.clone(), cti.clone());
        let telling = self.perform("smallest counterexample", move |task| {
            weakness::most_telling(task, &obligation, &own, &known)
        });
        telling
            .flatten()
            .or_else(|| weakness::described(&self.task(), &checked.obligation, cti))
    }

    /// For work that is too little to put on the agenda.
    fn task(&self) -> Task<'p> {
        Task::new(self.search.problem, Arc::new(self.clock.fork()), ALLOWANCE)
    }

    /// A graph that the search has found against a written invariant. Inference may yet make up for it.
    pub fn against_written_invariants(&self) -> Option<CounterexampleToInduction> {
        let problem = self.search.problem;
        if let (Some(run), Some(variant)) = (
            &self.search.board.borrow().false_help,
            &problem.suspects.invariants,
        ) && run.is_about(variant)
        {
            return Some(wrong_invariant_of(false_clauses::described(
                problem.program,
                variant,
                run,
            )));
        }
        let (obligations, _) = problem.obligations(&Annotations::default());
        let mut of_invariants = obligations
            .iter()
            .filter(|obligation| obligation.kind.site().is_some())
            .flat_map(parts);
        of_invariants.find_map(|obligation| {
            let cti = self.search.against_written(&Goal::of(&obligation))?;
            weakness::described(&self.task(), &obligation, &cti)
        })
    }

    /// Marks the obligations that real runs make invalid.
    fn blame(&self, outcome: &mut Outcome, standings: &Standings<'p>) {
        let mut doubtful = Vec::<usize>::new();
        for fault in outcome.real_faults().cloned().collect_vec() {
            let is_suspect = |obligation: &ObligationReport| {
                obligation.status != Status::Valid && fault.concerns(obligation)
            };
            match &outcome
                .obligations
                .iter()
                .positions(is_suspect)
                .collect_vec()[..]
            {
                [only] => outcome.obligations[*only].status = Status::Invalid,
                several => {
                    doubtful.extend(several.iter().filter(|at| **at < standings.checked.len()))
                }
            }
        }
        // The run makes one of its claim's obligations invalid. With several, a graph has to tell which.
        let blaming = async {
            for at in doubtful.into_iter().unique() {
                let (goal, known) = (
                    Goal::of(&standings.checked[at].obligation),
                    standings.known.clone(),
                );
                let search = self.search.agenda.offer(
                    Offer::new(Engine::FiniteSearch, "blaming", ALLOWANCE / 4),
                    move |task| {
                        counterexample(
                            task,
                            &goal,
                            &known,
                            task.horizon_to_show(&goal),
                            Size::square(SMALL_GRAPH),
                            Want::Any,
                        )
                    },
                );
                if matches!(search.await, SmallGraphs::Break(_)) {
                    outcome.obligations[at].status = Status::Invalid;
                }
            }
        };
        self.search.within(self.clock, ALLOWANCE / 2, blaming);
    }

    /// Says what can be said of the undecided obligations: up to what size they hold, and what keeps the first from a proof.
    pub fn explain_undecided(&self, outcome: &mut Outcome, standings: &Standings<'p>) {
        let is_missed = |checked: &&Checked| matches!(checked.result, Err(Gap::Missed(_)));
        let first = standings.checked.iter().find_position(is_missed);
        if let Some((at, checked)) = first {
            let (goal, known) = (Goal::of(&checked.obligation), standings.known.clone());
            let offer = Offer::new(Engine::Proving, "last model", ALLOWANCE / 8);
            let model = self.search.agenda.offer(offer, move |task| {
                Sequent::new(task, &goal, &known, task.usual_horizon(&goal)).flawed_model(task)
            });
            outcome.obligations[at].model =
                self.search.within(self.clock, ALLOWANCE, model).flatten();
            if !self
                .search
                .problem
                .program
                .specification
                .properties
                .is_empty()
            {
                let (point, known) = (checked.obligation.point, standings.known.clone());
                let idle = self.perform("idle inductions", move |task| {
                    induct_clauses::idle(task, point, &known)
                });
                outcome.idle_inductions = idle.unwrap_or_default();
            }
        }
        self.bound_undecided(outcome, standings);
    }

    /// Says of the first undecided obligations up to what size they hold.
    fn bound_undecided(&self, outcome: &mut Outcome, standings: &Standings<'p>) {
        let open = outcome
            .obligations
            .iter_mut()
            .zip(&standings.checked)
            .filter(|(_, checked)| checked.result.is_err());
        let bounds = open
            .take(BOUNDED_OBLIGATIONS)
            .map(async |(report, checked)| {
                for items in (1..SMALL_GRAPH)
                    .chain(FINITE_SIZES)
                    .take_while(|items| *items <= 2 * SMALL_GRAPH)
                {
                    let (goal, known) = (Goal::of(&checked.obligation), standings.known.clone());
                    let offer = Offer::new(Engine::FiniteSearch, "bounding", ALLOWANCE)
                        .ranked(items as u32);
                    if !self
                        .search
                        .agenda
                        .offer(offer, move |task| holds_up_to(task, &goal, &known, items))
                        .await
                    {
                        break;
                    }
                    report.holds_up_to = Some(items);
                }
            });
        self.search
            .within(self.clock, 6 * ALLOWANCE, join_all(bounds));
    }
}

/// The obligations that a graph breaks, each with its position and that graph.
fn broken<'a, 'p>(
    standings: &'a Standings<'p>,
) -> impl Iterator<Item = (usize, &'a Checked<'p>, &'a Arc<crate::search::finite::Cti>)> {
    standings
        .checked
        .iter()
        .enumerate()
        .filter_map(|(at, checked)| match &checked.result {
            Err(Gap::Broken(cti)) => Some((at, checked, cti)),
            _ => None,
        })
}

/// An obligation that assumes a false invariant, assertion or lemma is valid, but shows nothing of its own clause.
fn withdraw_proofs_from_false_clauses(
    outcome: &mut Outcome,
    problem: &Problem,
    standings: &Standings,
) {
    let false_lemma: Option<Falsehood> = match outcome.cti.as_ref().map(|cti| &cti.fault) {
        Some(Fault::Lemma(falsehood)) => Some(falsehood.clone()),
        _ => None,
    };
    let false_clauses = outcome
        .real_faults()
        .filter_map(|fault| Some(fault.falsehood()?.clause))
        .collect_vec();
    for (report, checked) in outcome.obligations.iter_mut().zip(&standings.checked) {
        let is_false =
            |clause: &Clause| clause.span != report.span && false_clauses.contains(&clause.span);
        let assumes_false = |point| match problem.flow[point] {
            Assertion::Head { id, .. } => problem.program[id].invariants.iter().any(is_false),
            Assertion::Asserted(_, clause) => is_false(clause),
            _ => false,
        };
        if checked.result.is_ok()
            && problem
                .flow
                .ancestry(checked.obligation.point, Horizon::Far)
                .into_iter()
                .any(assumes_false)
        {
            report.status =
                Status::Unknown("its proof may rest on a clause that a run breaks".into());
        }
        let mut lemmas = problem.flow.lemmas_at(checked.obligation.point).iter();
        if checked.result.is_ok()
            && false_lemma
                .as_ref()
                .is_some_and(|falsehood| lemmas.any(|lemma| lemma.span == falsehood.clause))
        {
            report.status = Status::Unknown("its proof may rest on a false lemma".into());
        }
    }
}

fn wrong_invariant_of(
    Counterexample { trace, fault, .. }: Counterexample,
) -> CounterexampleToInduction {
    let last = trace.steps.iter().rfind(|step| !step.undone);
    let moment = last.map_or("on entry to the loop".to_string(), |step| {
        format!("after `{}`", step.rule)
    });
    CounterexampleToInduction::new(fault, moment, Some(trace))
}

fn no_measure(obligation: &ObligationReport) -> CounterexampleToInduction {
    CounterexampleToInduction::new(
        Fault::NoMeasure {
            loop_span: obligation.span,
        },
        obligation.moment.clone(),
        None,
    )
}
