//! Says what is at fault where there is no proof, and blames no more than the graphs show.

use super::prove::Attempt;
use super::refute::Refuter;
use super::{Counterexample, Fault, Obligation, Outcome, Status, Verdict, Weakness};
use crate::calculus::Knowledge;
use crate::graph::Graph;

/// Completes an outcome that has its obligations, and its counterexample if the search found one.
pub fn explain(outcome: &mut Outcome, refuter: &Refuter, attempt: &Attempt, known: &Knowledge) {
    let weaknesses = refuter.weaknesses(attempt, known, outcome.counterexample.is_none());
    let from_input = weaknesses.iter().flatten().filter(|it| it.from_loop.is_none());
    let suspects: Vec<Graph> = from_input.filter_map(|it| Some(it.trace.as_ref()?.start.clone())).collect();
    let is_open = |found: &[Counterexample]| {
        let mut open = outcome.obligations.iter().filter(|it| it.status != Status::Valid);
        !found.is_empty() && open.any(|it| found.iter().all(|run| !run.fault.concerns(it)))
    };
    outcome.also_false = refuter.false_clauses(outcome.counterexample.as_ref(), &suspects, is_open);
    if outcome.counterexample.is_none() {
        let refuting = outcome.also_false.iter().position(|run| !matches!(run.fault, Fault::Invariant(_)));
        outcome.counterexample = refuting.map(|at| outcome.also_false.remove(at));
    }

    let has_graph = |at: usize| weaknesses.get(at).is_some_and(Option::is_some);
    if outcome.counterexample.is_some() {
        outcome.verdict = Verdict::Refuted;
        // The search stopped at the bad run, so a true clause may merely lack its invariants.
        let open = outcome.obligations.iter_mut().enumerate().filter(|(at, _)| has_graph(*at));
        open.for_each(|(_, it)| {
            it.status = Status::Unknown("the search for a proof stopped at the bad run".into())
        });
    } else {
        let shown = outcome.obligations.iter_mut().enumerate().filter(|(at, _)| has_graph(*at));
        shown.for_each(|(_, it)| it.status = Status::Invalid);
        let wrong = (!outcome.also_false.is_empty()).then(|| wrong_invariant(outcome.also_false.remove(0)));
        let unmeasured = outcome.obligations.get(attempt.checked.len()).map(no_measure);
        outcome.weakness = wrong.or(weaknesses.iter().flatten().next().cloned()).or(unmeasured);
        if outcome.weakness.is_some() {
            outcome.verdict = Verdict::Unproved;
        }
    }
    for fault in outcome.real_faults().cloned().collect::<Vec<_>>() {
        let is_suspect =
            |(_, it): &(usize, &mut Obligation)| it.status != Status::Valid && fault.concerns(it);
        let mut suspects: Vec<_> = outcome.obligations.iter_mut().enumerate().filter(is_suspect).collect();
        // The run makes one of the claim's obligations invalid; with several, a graph has to tell which.
        if suspects.len() > 1 {
            suspects.retain(|(at, _)| has_graph(*at));
        }
        suspects.into_iter().for_each(|(_, it)| it.status = Status::Invalid);
    }
}

fn wrong_invariant(Counterexample { trace, fault }: Counterexample) -> Weakness {
    let last = trace.steps.iter().rfind(|step| !step.undone);
    let moment = last.map_or("on entry to the loop".to_string(), |step| format!("after `{}`", step.rule));
    Weakness { fault, moment, from_loop: None, trace: Some(trace), old: None }
}

fn no_measure(obligation: &Obligation) -> Weakness {
    let fault = Fault::NoMeasure { loop_span: obligation.span };
    Weakness { fault, moment: obligation.moment.clone(), from_loop: None, trace: None, old: None }
}
