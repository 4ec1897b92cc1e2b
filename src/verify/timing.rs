//! Words the proved bound and the search plans for the report.

use crate::outcome::{PlanReport, Timing};
use crate::program::Program;
use crate::search::time::Planner;

pub fn timing(program: &Program, planner: &Planner) -> Option<Timing> {
    let time = program.specification.time.as_ref()?;
    let plans = planner.in_order().map(|((call, rule), _, plan)| {
        let stages = plan
            .steps_in_words(&program[rule])
            .into_iter()
            .zip(plan.limits());
        PlanReport {
            call,
            rule: program[rule].name.to_string(),
            stages: stages
                .map(|(stage, limit)| format!("{stage}, {}", limit.words()))
                .collect(),
            constant: plan.constant(),
        }
    });
    Some(Timing {
        clause: time.span,
        procedure: program.procedure_name(),
        bound: time.bound.as_ref()?.at(crate::logic::When::Now).to_string(),
        linear: time.linear,
        plans: plans.collect(),
    })
}
