//! Says what is at fault where there is no proof, and blames no more than the graphs show.

use crate::budgets;
use crate::calculus::{Assertion, Horizon, InvariantMap};
use crate::graph::Graph;
use crate::outcome::{
    Counterexample, CounterexampleToInduction, Falsehood, Fault, ObligationReport, Outcome, Status,
    Verdict,
};
use crate::program::Clause;
use crate::search::prove::{Attempt, Prover};
use crate::search::refute::Refuter;
use crate::search::{Assumptions, Polish};
use rayon::prelude::*;

/// Completes an outcome that has its obligations, and its counterexample if the search found one.
pub fn explain(
    outcome: &mut Outcome,
    prover: &Prover,
    refuter: &Refuter,
    attempt: &Attempt,
    known: &InvariantMap,
    false_lemma: Option<CounterexampleToInduction>,
) {
    let polish = if outcome.counterexample.is_none() {
        Polish::SmallModel
    } else {
        Polish::AnyModel
    };
    let is_settled = outcome.counterexample.is_some() && prover.has_heavy_runs();
    let ctis = if is_settled {
        Vec::new()
    } else {
        refuter.ctis(attempt, known, polish)
    };
    let from_input = ctis.iter().flatten().filter(|it| it.from_loop.is_none());
    let suspects: Vec<Graph> = from_input
        .filter_map(|it| Some(it.trace.as_ref()?.start.clone()))
        .collect();
    let is_open = |found: &[Counterexample]| {
        let mut open = outcome
            .obligations
            .iter()
            .filter(|it| it.status != Status::Valid);
        !is_settled
            && !found.is_empty()
            && open.any(|it| found.iter().all(|run| !run.fault.concerns(it)))
    };
    outcome.also_false = refuter.false_clauses(outcome.counterexample.as_ref(), &suspects, is_open);
    if outcome.counterexample.is_none() {
        let mut refuting = outcome
            .also_false
            .iter()
            .filter(|run| !matches!(run.fault, Fault::Invariant(_)));
        if let Some(run) = refuting.find_map(|run| refuter.confirm_run(run)) {
            outcome.refute(refuter.program, &refuter.minimise(run));
            outcome.also_false =
                refuter.false_clauses(outcome.counterexample.as_ref(), &suspects, |_| false);
        }
    }
    outcome
        .also_false
        .retain(|run| outcome.counterexample.is_some() || matches!(run.fault, Fault::Invariant(_)));
    let false_lemma = false_lemma.or_else(|| {
        ctis.iter()
            .flatten()
            .find(|it| matches!(it.fault, Fault::Lemma(_)))
            .cloned()
    });
    withdraw_proofs_from_false_clauses(
        outcome,
        prover,
        attempt,
        false_lemma.as_ref().and_then(|it| it.fault.falsehood()),
    );

    let has_graph = |at: usize| ctis.get(at).is_some_and(Option::is_some);
    if outcome.counterexample.is_some() {
        // The search stopped at the bad run, so a true clause may merely lack its invariants.
        let open = outcome
            .obligations
            .iter_mut()
            .enumerate()
            .filter(|(at, _)| has_graph(*at));
        open.for_each(|(_, it)| {
            it.status = Status::Unknown("the search for a proof stopped at the bad run".into())
        });
    } else {
        let shown = outcome
            .obligations
            .iter_mut()
            .enumerate()
            .filter(|(at, _)| has_graph(*at));
        shown.for_each(|(_, it)| it.status = Status::Invalid);
        let wrong =
            (!outcome.also_false.is_empty()).then(|| wrong_invariant(outcome.also_false.remove(0)));
        let unmeasured = outcome
            .obligations
            .get(attempt.checked.len())
            .map(no_measure);
        let mut weak = ctis
            .iter()
            .zip(&attempt.checked)
            .filter_map(|(cti, checked)| Some((cti.clone()?, &checked.obligation)));
        outcome.cti = false_lemma
            .or(wrong)
            .or_else(|| {
                weak.next()
                    .map(|(cti, obligation)| refuter.more_telling(cti, obligation, known))
            })
            .or(unmeasured);
        if outcome.cti.is_some() {
            outcome.verdict = Verdict::Unproved;
        }
    }
    for fault in outcome.real_faults().cloned().collect::<Vec<_>>() {
        let is_suspect = |(_, it): &(usize, &mut ObligationReport)| {
            it.status != Status::Valid && fault.concerns(it)
        };
        let mut suspects: Vec<_> = outcome
            .obligations
            .iter_mut()
            .enumerate()
            .filter(is_suspect)
            .collect();
        // The run makes one of the claim's obligations invalid; with several, a graph has to tell which.
        if suspects.len() > 1 {
            suspects.retain(|(at, _)| has_graph(*at));
        }
        suspects
            .into_iter()
            .for_each(|(_, it)| it.status = Status::Invalid);
    }
}

/// An obligation that assumes a false invariant, assertion or lemma is valid, but shows nothing of its own clause.
fn withdraw_proofs_from_false_clauses(
    outcome: &mut Outcome,
    prover: &Prover,
    attempt: &Attempt,
    false_lemma: Option<&Falsehood>,
) {
    let runs = outcome.counterexample.iter().chain(&outcome.also_false);
    let false_clauses: Vec<_> = runs
        .filter_map(|run| Some(run.fault.falsehood()?.clause))
        .collect();
    for (report, checked) in outcome.obligations.iter_mut().zip(&attempt.checked) {
        let is_false =
            |clause: &Clause| clause.span != report.span && false_clauses.contains(&clause.span);
        let assumes_false = |point| match prover.flow[point] {
            Assertion::Head { id, .. } => prover.program[id].invariants.iter().any(is_false),
            Assertion::Asserted(_, clause) => is_false(clause),
            _ => false,
        };
        if checked.is_proved()
            && prover
                .flow
                .ancestry(checked.obligation.point, Horizon::Far)
                .into_iter()
                .any(assumes_false)
        {
            report.status =
                Status::Unknown("its proof may rest on a clause that a run breaks".into());
        }
        let mut lemmas = prover.flow.lemmas_at(checked.obligation.point).iter();
        if checked.is_proved()
            && false_lemma.is_some_and(|it| lemmas.any(|lemma| lemma.span == it.clause))
        {
            report.status = Status::Unknown("its proof may rest on a false lemma".into());
        }
    }
}

pub fn wrong_invariant(
    Counterexample { trace, fault }: Counterexample,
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

/// Says of the first undecided obligations up to what size they hold.
pub fn bound_undecided(outcome: &mut Outcome, prover: &Prover, attempt: &Attempt) {
    let invariants = &prover.invariants(&attempt.annotations.invariants);
    let assumptions = Assumptions {
        invariants,
        summaries: &attempt.annotations.summaries,
    };
    let open = outcome
        .obligations
        .iter_mut()
        .zip(&attempt.checked)
        .filter(|(_, it)| !it.is_proved());
    let open: Vec<_> = open.take(budgets::HOLDING_SEARCHES).collect();
    open.into_par_iter().for_each(|(report, it)| {
        report.holds_up_to = prover.holds_up_to(&it.obligation, assumptions)
    });
}
