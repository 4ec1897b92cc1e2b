//! The verdict on a part that has a `time` clause.
//!
//! The search plans, and the bound of `time linear`, are guesses. So a run that breaks one of those refutes nothing. It
//! leads to other plans if there are any, and else to `unproved`.

use super::decide::{Circumstances, decide};
use super::timing::timing;
use crate::budgets::REPLANNINGS;
use crate::calculus::{CallPlans, with_plans};
use crate::kernel::Annotations;
use crate::outcome::{
    Counterexample, CounterexampleToInduction, Fault, Outcome, StopReason, StoredPlan, Trace,
    Verdict, joined_ledgers,
};
use crate::program::{Part, Program, Role};
use crate::search::Options;
use crate::search::time::{Planner, guesses};
use crate::source::Span;

pub fn decide_timed(program: &Program, circumstances: Circumstances) -> Outcome {
    let Circumstances { options, clock, .. } = circumstances;
    let stored = options
        .stored
        .as_ref()
        .and_then(|proof| proof.part(&program.part_name()));

    let guesses = guesses(program, clock);
    let tell = |outcome: &Outcome| {
        if let Some(so_far) = circumstances
            .so_far
            .filter(|_| !breaks_guess(program, outcome))
        {
            so_far(outcome);
        }
    };
    let circumstances = Circumstances {
        so_far: circumstances.so_far.map(|_| &tell as _),
        ..circumstances
    };
    let attempt_in = |planner: &Planner, circumstances: Circumstances| {
        let timed = with_plans(program, &planner.plans)
            .expect("the planner gives each call a plan that fits");
        decide(&timed, guesses.clone(), circumstances)
    };
    // Stored plans count only together with their proofs. A stale one must not lead the search astray.
    if let Some(stored) = stored {
        let planner = Planner::new(program, &stored.plans);
        let replaying = Options {
            is_replay: true,
            ..options.clone()
        };
        let outcome = attempt_in(
            &planner,
            Circumstances {
                options: &replaying,
                so_far: None,
                ..circumstances
            },
        );
        if outcome.verdict == Verdict::Verified {
            return with_timing(program, &planner, outcome);
        }
    }
    if options.is_replay {
        return Outcome {
            roots: Some(program.dialect.roots),
            ..Outcome::stale()
        };
    }
    let attempt = |planner: &Planner| attempt_in(planner, circumstances);
    let mut planner = Planner::new(program, &[]);
    let mut outcome = attempt(&planner);
    for _ in 0..REPLANNINGS {
        if !slow_call(&outcome).is_some_and(|(call, trace)| planner.learn(call, &trace.end)) {
            break;
        }
        match attempt(&planner) {
            next if next.verdict == Verdict::Unknown
                && next.stop == Some(StopReason::TimeLimit)
                && outcome.verdict == Verdict::Unproved =>
            {
                break;
            }
            next => {
                let ledger = outcome
                    .ledger
                    .into_iter()
                    .chain(next.ledger.clone())
                    .reduce(joined_ledgers);
                outcome = Outcome { ledger, ..next };
            }
        }
    }
    if breaks_guess(program, &outcome) {
        return unproved(program, outcome, circumstances);
    }
    outcome
        .also_false
        .retain(|run| !is_guessed(program, &run.fault));
    with_timing(program, &planner, outcome)
}

/// Adds the plans to the stored proof and to the report.
fn with_timing(program: &Program, planner: &Planner, mut outcome: Outcome) -> Outcome {
    for part in outcome
        .stored
        .iter_mut()
        .flat_map(|stored| &mut stored.parts)
    {
        part.plans = planner
            .in_order()
            .map(|(_, name, plan)| StoredPlan {
                rule: name.to_owned(),
                plan: plan.clone(),
            })
            .collect();
    }
    if outcome.verdict == Verdict::Verified || outcome.verdict == Verdict::Partial {
        outcome.timings.extend(timing(program, planner));
    }
    outcome
}

/// Whether the fault is only that a plan, or the bound that was found for `time linear`, does not hold.
fn is_guessed(program: &Program, fault: &Fault) -> bool {
    let is_linear = program
        .specification
        .time
        .as_ref()
        .is_some_and(|time| time.linear.is_some());
    match fault.falsehood().map(|falsehood| &falsehood.role) {
        Some(Role::Matching { .. }) => true,
        Some(Role::Time) => is_linear,
        _ => false,
    }
}

fn breaks_guess(program: &Program, outcome: &Outcome) -> bool {
    outcome
        .counterexample
        .iter()
        .any(|run| is_guessed(program, &run.fault))
}

/// The call whose plan a graph breaks, with the trace that leads to that graph.
fn slow_call(outcome: &Outcome) -> Option<(Span, &Trace)> {
    let (fault, trace) = match (&outcome.counterexample, &outcome.cti) {
        (Some(run), _) => (&run.fault, &run.trace),
        (None, cti) => (&cti.as_ref()?.fault, cti.as_ref()?.trace.as_ref()?),
    };
    let falsehood = fault.falsehood()?;
    matches!(falsehood.role, Role::Matching { .. }).then_some((falsehood.conjunct, trace))
}

/// The outcome for a run that breaks a guess. A fault in the file's own claims comes first, if there is one.
fn unproved(program: &Program, mut outcome: Outcome, circumstances: Circumstances) -> Outcome {
    let mut own = program.clone();
    let specification = &mut own.specification;
    if specification
        .time
        .take()
        .is_some_and(|time| time.linear.is_some())
    {
        specification.drop_time_bound();
    }
    // A quarter of the time is enough for the faults that are easy to find.
    let clock = circumstances
        .clock
        .with_time(circumstances.clock.left() / 4);
    let without_guesses = decide(
        &own,
        Annotations::default(),
        Circumstances {
            clock: &clock,
            so_far: None,
            ..circumstances
        },
    );
    if without_guesses.verdict == Verdict::Refuted {
        return without_guesses;
    }
    outcome.cti = outcome.counterexample.take().map(
        |Counterexample {
             procedure,
             trace,
             fault,
         }| CounterexampleToInduction {
            procedure,
            ..CounterexampleToInduction::new(fault, String::new(), Some(trace))
        },
    );
    Outcome {
        verdict: Verdict::Unproved,
        stop: Some(StopReason::WeakAnnotations),
        also_false: Vec::new(),
        ..outcome
    }
}

/// The plans that a proof would try first, for all parts with a `time` clause. `None` if there is no such part.
pub fn plans_for_runs(program: &Program) -> Option<CallPlans> {
    let parts = program
        .parts()
        .into_iter()
        .filter(|part| !matches!(part, Part::Impossibility(_)));
    let timed = parts
        .map(|part| program.part(part))
        .filter(|part| part.specification.time.is_some());
    timed
        .map(|part| Planner::new(&part, &[]).plans)
        .reduce(|all, more| all.into_iter().chain(more).collect())
}
