//! Puts a counterexample to induction into the terms of a report.

use crate::budgets::{CANDIDATE_FORMULA, SMALL_GRAPH};
use crate::calculus::{Assertion, Calculus, Guarantee, ObligationKind, Point, Site};
use crate::interpreter::{Evaluator, erring_match};
use crate::kernel::{Claim, Decrease, Obligation, Strictness};
use crate::logic::{Counter, When, in_words};
use crate::outcome::{CounterexampleToInduction, Falsehood, Fault, Trace, describe, runs};
use crate::program::Clause;
use crate::search::finite::{Cti, Size, SmallGraphs, Want, counterexample};
use crate::search::refute::{earliest_origin, round_against};
use crate::search::{Assumptions, Task};

/// The most telling graph against an obligation that `cti` breaks. It meets all that is `known`, and the report lists that.
pub fn most_telling(
    task: &Task,
    obligation: &Obligation,
    cti: &Cti,
    known: &Assumptions,
) -> Option<CounterexampleToInduction> {
    let smaller = smallest(task, cti, known);
    let cti = smaller.as_ref().unwrap_or(cti);
    let shown = described(task, obligation, cti)?;
    let (shown, round) = match against_candidate(task, obligation, cti, known, &shown.fault) {
        Some((shown, round)) => (shown, Some(round)),
        None => (shown, None),
    };
    let cti = round.as_ref().unwrap_or(cti);
    let origin = cti.end().origin;
    let Some(site @ Site::Loop(_)) = task.flow.site(origin) else {
        return Some(shown);
    };
    let evaluator = cti
        .course
        .evaluator(origin, &cti.model.input, &task.oracle)?;
    let inferred = &known.invariants.at(site)[task.written.at(site).len()..];
    let mut facts = [&task.framed(site), inferred].concat();
    facts.retain(|fact| evaluator.holds(fact) == Some(true));
    let earlier_loop = earliest_origin(task, cti, known).and_then(|head| task.flow.loop_span(head));
    let known = in_words(&facts, &task.program.predicates)
        .iter()
        .map(ToString::to_string)
        .collect();
    Some(CounterexampleToInduction {
        known,
        earlier_loop,
        ..shown
    })
}

/// A counterexample with few items and plain labels.
fn smallest(task: &Task, cti: &Cti, known: &Assumptions) -> Option<Cti> {
    let largest = cti
        .course
        .stages
        .values()
        .map(|stage| {
            stage
                .trace
                .start
                .node_count()
                .max(stage.trace.start.edge_count())
        })
        .max()?;
    let largest = largest.max(cti.model.input.node_count()).max(SMALL_GRAPH);
    let sizes = (0..=largest).flat_map(|nodes| {
        (nodes.saturating_sub(2)..=nodes).map(move |edges| Size { nodes, edges })
    });
    let horizon = task.horizon_to_show(&cti.goal);
    sizes.skip(1).find_map(|size| {
        match counterexample(task, &cti.goal, known, horizon, size, Want::Small) {
            SmallGraphs::Break(cti) => Some(*cti),
            _ => None,
        }
    })
}

/// At a loop with no written invariant, a graph that merely breaks the claim tells nothing. So it gives way to a round
/// that breaks the best candidate: the claim itself, or else the claim for the graphs on which the loop ends.
fn against_candidate(
    task: &Task,
    obligation: &Obligation,
    cti: &Cti,
    known: &Assumptions,
    fault: &Fault,
) -> Option<(CounterexampleToInduction, Cti)> {
    let Some(site @ Site::Loop(id)) = task.flow.site(cti.end().origin) else {
        return None;
    };
    if !task.written.at(site).is_empty()
        || !cti.end().trace.jumps.iter().all(|jump| jump.call.is_none())
        || cti.end().trace.steps.iter().any(|step| !step.undone)
    {
        return None;
    }
    let same_fault: fn(Falsehood) -> Fault = match fault {
        Fault::Ensures(_) => Fault::Ensures,
        Fault::Assert(_) => Fault::Assert,
        Fault::GivesResult(_) => Fault::GivesResult,
        _ => return None,
    };
    let broken = fault.falsehood()?.conjunct;
    let conjunct = obligation
        .clause?
        .conjuncts
        .iter()
        .find(|conjunct| conjunct.span == broken)?;
    let ends = Calculus::new(task.program, CANDIDATE_FORMULA)
        .fail(task.program.body(id)?)
        .ok();
    let candidates = [
        Some(conjunct.formula.clone()),
        ends.map(|ends| ends.implies(conjunct.formula.clone())),
    ];
    candidates.into_iter().flatten().find_map(|candidate| {
        let round = round_against(task, cti, &candidate, known, Want::Small)?;
        let consecution = Obligation {
            point: round.goal.point,
            kind: ObligationKind::Consecution(id),
            conjunct: Some(conjunct),
            ..obligation.clone()
        };
        let shown = described(task, &consecution, &round)?;
        let fault = same_fault(shown.fault.falsehood()?.clone());
        Some((
            CounterexampleToInduction {
                fault,
                candidate: Some(candidate.to_string()),
                ..shown
            },
            round,
        ))
    })
}

pub fn false_lemma(falsehood: Falsehood, graph: &crate::graph::Graph) -> CounterexampleToInduction {
    CounterexampleToInduction::new(
        Fault::Lemma(falsehood),
        String::new(),
        Some(Trace::at(graph)),
    )
}

/// The counterexample as it is, with what it breaks of the obligation.
pub fn described(
    task: &Task,
    obligation: &Obligation,
    cti: &Cti,
) -> Option<CounterexampleToInduction> {
    let end = cti.end();
    let fault = fault(task, obligation, cti)?;
    if let Fault::Lemma(falsehood) = fault {
        return Some(false_lemma(falsehood, &end.trace.end));
    }
    let starts_at_loop = end.origin != Point::START;
    let reads_old = task
        .conjuncts
        .iter()
        .any(|conjunct| conjunct.reads(When::Old));
    let before = |counter: Counter| {
        let is_read = task
            .conjuncts
            .iter()
            .any(|conjunct| conjunct.has_counter(counter));
        let value = end.counters[0].of(counter);
        ((is_read || value > 0) && starts_at_loop).then_some(value)
    };
    let moment = describe::moment(task.flow, obligation.point, obligation.kind);
    Some(CounterexampleToInduction {
        from_loop: task.flow.loop_span(end.origin),
        steps_before: before(Counter::Steps),
        calls_before: before(Counter::Calls),
        old: (reads_old && starts_at_loop).then(|| cti.model.input.clone()),
        ..CounterexampleToInduction::new(fault, moment, Some(end.trace.clone()))
    })
}

fn fault(task: &Task, obligation: &Obligation, cti: &Cti) -> Option<Fault> {
    let program = task.program;
    let at = |point| cti.course.evaluator(point, &cti.model.input, &task.oracle);
    let end = at(obligation.point)?;
    let falsehood = || {
        let clause = obligation.clause?;
        let conjuncts = obligation.conjunct.map_or_else(
            || clause.conjuncts.clone(),
            |conjunct| vec![conjunct.clone()],
        );
        runs::falsehood(
            &Clause {
                span: clause.span,
                conjuncts,
                role: clause.role.clone(),
            },
            &end,
        )
    };
    Some(
        match (
            obligation.kind,
            &obligation.claim,
            &task.flow[obligation.point],
        ) {
            (ObligationKind::Postcondition, ..)
                if program.specification.is_about_failure(obligation.span) =>
            {
                Fault::GivesResult(falsehood()?)
            }
            (ObligationKind::Postcondition, ..) => Fault::Ensures(falsehood()?),
            (ObligationKind::Lemma(_), ..) => Fault::Lemma(falsehood()?),
            (ObligationKind::Assertion(_), ..) => Fault::Assert(falsehood()?),
            (ObligationKind::Initiation(_) | ObligationKind::Consecution(_), ..) => {
                Fault::Invariant(falsehood()?)
            }
            (ObligationKind::Uncovered(lacks, procedure, call), ..) => Fault::Uncovered {
                call,
                procedure: program[procedure].name.to_string(),
                lacks,
            },
            (
                ObligationKind::Success,
                _,
                Assertion::Returned {
                    call, procedure, ..
                },
            ) if obligation.clause.is_none() => Fault::Uncovered {
                call: call.span,
                procedure: program[*procedure].name.to_string(),
                lacks: Guarantee::Succeeds,
            },
            (
                ObligationKind::Success,
                _,
                Assertion::Blocked(_, command, _) | Assertion::Returned { call: command, .. },
            ) => Fault::Fails {
                command: command.span,
                against: if obligation.clause.is_some() {
                    Some(falsehood()?)
                } else {
                    None
                },
            },
            (ObligationKind::Safety(error, rule), ..) => runs::error(
                error,
                &program[rule],
                &erring_match(&program[rule], program.dialect, error, end.graph)?,
            ),
            (
                ObligationKind::Decrease(head),
                Claim::Decreases(Decrease {
                    measures,
                    strictness: Strictness::Below,
                    ..
                }),
                _,
            ) => {
                let values = |evaluator: Evaluator| {
                    measures
                        .iter()
                        .map(|measure| Some(evaluator.measure(measure)?.to_string()))
                        .collect::<Option<Vec<_>>>()
                };
                Fault::MeasureStays {
                    clause: obligation.span,
                    loop_span: task.flow.loop_span(head)?,
                    before: values(at(head)?)?,
                    after: values(end)?,
                }
            }
            _ => return None,
        },
    )
}
