//! Warnings for proofs that hold for a poor reason. Sample runs settle most of it; the solver gets the rest.

use super::prove::{Diligence, Finding, Prover, Task};
use crate::calculus::{Assertion, Claim, Duty, Knowledge, Point};
use crate::graph::Graph;
use crate::interpreter::{Ending, Event, NoOracle, run};
use crate::logic::{Formula, NodeVar};
use crate::program::RuleId;
use crate::smt::{in_batches, isolated};
use crate::source::Diagnostic;
use indexmap::IndexSet;

/// The rule calls of one sample run, beyond one for each assertion.
const STEPS: usize = 20;
/// How many inputs to try if the first ones leave a rule unused.
const MORE_SAMPLES: usize = 40;

pub fn warnings(prover: &Prover, knowledge: &Knowledge, samples: &[Graph]) -> Vec<Diagnostic> {
    let _span = tracing::info_span!("vacuity").entered();
    let (program, flow) = (prover.program, prover.flow);
    let implies = |points: &[Point], claim: &Formula| {
        let task =
            |point: &Point| Task::new(*point, Duty::Failure, Claim::Holds(claim.clone()), program.main.span);

        points.iter().all(|point| {
            matches!(prover.ask(&task(point), knowledge, &[], Diligence::Glance), Finding::Proved(_))
        })
    };
    if let Some(requires) =
        program.specification.requires.first().filter(|_| samples.iter().all(|graph| graph.node_count() == 0))
    {
        if samples.is_empty() && isolated(|| implies(&[Point::START], &Formula::FALSE)) {
            return vec![Diagnostic::warning(
                requires.span,
                "the precondition admits no graph, so the proof is vacuous",
            )];
        }
        if isolated(|| {
            implies(&[Point::START], &Formula::forall([NodeVar::fresh("x").binder()], Formula::FALSE))
        }) {
            return vec![Diagnostic::warning(requires.span, "the precondition admits only the empty graph")];
        }
    }
    let (mut applied, mut has_result) = (IndexSet::new(), false);
    let called: IndexSet<RuleId> = program.main.called().collect();
    let more = std::iter::once_with(|| super::samples::inputs(program, MORE_SAMPLES, &NoOracle)).flatten();
    let mut inputs = (0..).zip(samples.iter().cloned().chain(more));
    while (!has_result || applied.len() < called.len())
        && let Some((seed, input)) = inputs.next()
    {
        let mut note =
            |event: Event| applied.extend(if let Event::Applied(rule) = event { Some(rule) } else { None });
        has_result |=
            matches!(run(program, input, seed, STEPS + flow.points().count(), &mut note), Ending::Graph(_));
    }
    let mut warnings = Vec::new();
    if !has_result && isolated(|| implies(&flow.disjuncts(flow.main.post), &Formula::FALSE)) {
        warnings.push(Diagnostic::warning(
            program.main.span,
            "the program can give no result, so any postcondition holds",
        ));
    }
    let unseen: Vec<RuleId> = called.difference(&applied).copied().collect();
    let unused = in_batches(&unseen, |&id| {
        let results: Vec<Point> = flow
            .points()
            .filter(|point| matches!(flow[*point], Assertion::Slp(_, rule) if rule == id))
            .collect();
        let message =
            || format!("rule `{}` can never apply in a run from an admitted graph", program[id].name);
        implies(&results, &Formula::FALSE).then(|| Diagnostic::warning(program[id].span, message()))
    });
    warnings.into_iter().chain(unused.into_iter().flatten()).collect()
}
