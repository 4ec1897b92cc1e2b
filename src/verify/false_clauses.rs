//! Finds a real run for each conjunct that some run breaks, and not only for the first.

use crate::budgets::MOST_STATES;
use crate::graph::Graph;
use crate::interpreter::{Match, Oracle, Refuted, Violation, replay};
use crate::logic::Formula;
use crate::outcome::{Counterexample, Falsehood, Fault, runs};
use crate::program::{Clause, Program, Role};
use crate::search::Search;
use crate::search::refute::with_invariants_asserted;
use crate::source::Span;
use std::sync::Arc;

/// Adds runs that break the specification or a written invariant in other ways than those `found`. Each is looked for
/// on the `suspects` and the samples, and then with the solver while `is_open` says that some obligation is not accounted for.
pub async fn find_more(
    search: &Search<'_>,
    found: &mut Vec<Counterexample>,
    suspects: &[Graph],
    is_open: impl Fn(&[Counterexample]) -> bool,
) {
    let claims = search.problem.suspects.claims;
    loop {
        let program = Arc::new(remaining_claims(claims, found));
        let earlier = found.iter().map(|run| &run.trace.start);
        let inputs = earlier
            .chain(suspects)
            .chain(&search.board.borrow().samples)
            .cloned()
            .collect();
        let mut run = search.quick_bad_run(&program, inputs).await;
        if run.is_none() && is_open(found) {
            run = search.tiny_bad_run(&program).await;
        }
        let Some(mut run) = run else { return };
        // An error cannot be taken out of the program, so it would be found for ever.
        let errs = |run: &Counterexample| matches!(run.fault, Fault::Error { .. });
        if matches!(run.violation, Violation::Error(..)) && found.iter().any(errs) {
            return;
        }
        run = search.shrunk(program.clone(), run).await;
        found.push(described(claims, &program, &run));
    }
}

/// A run of a `variant` of the program, in which invariants are assertions.
pub fn described(program: &Program, variant: &Program, run: &Refuted) -> Counterexample {
    let mut run = runs::counterexample(variant, run);
    let mut invariants = program.loops.iter().flat_map(|each| &each.invariants);
    if let Fault::Assert(falsehood) = &run.fault
        && invariants.any(|invariant| invariant.span == falsehood.clause)
    {
        run.fault = Fault::Invariant(falsehood.clone());
    }
    run
}

/// Replays a run, which may have been found for a part of the specification, against the whole program.
pub fn confirm(program: &Program, run: &Counterexample, oracle: &dyn Oracle) -> Option<Refuted> {
    let choices = run.trace.steps.iter().filter_map(|step| {
        let rule = program
            .main
            .called()
            .find(|id| *program[*id].name == step.rule)?;
        let at = Match {
            nodes: step.nodes.iter().map(|(_, id)| *id).collect(),
            edges: step.edges.iter().map(|(_, id)| *id).collect(),
            values: step.values.iter().map(|(_, value)| value.clone()).collect(),
        };
        Some((rule, at))
    });
    replay(
        program,
        &run.trace.start,
        &Vec::from_iter(choices),
        MOST_STATES,
        oracle,
    )
}

/// The program with its invariants as assertions, and without the claims that these runs break.
fn remaining_claims(program: &Program, found: &[Counterexample]) -> Program {
    let is_false = |clause: Span, conjunct: Span| {
        let is_this =
            |falsehood: &Falsehood| (falsehood.clause, falsehood.conjunct) == (clause, conjunct);
        let is_about_graph = |run: &&Counterexample| {
            !matches!(run.fault, Fault::Fails { .. } | Fault::GivesResult(_))
        };
        found
            .iter()
            .filter(is_about_graph)
            .filter_map(|run| run.fault.falsehood())
            .any(is_this)
    };
    let remainder = |clause: &Clause| {
        let mut rest = clause.clone();
        // Recursion is slow to evaluate at every step, and not worth the wait once there is a run to show.
        let is_slow = |formula: &Formula| !found.is_empty() && formula.has_calls();
        rest.conjuncts.retain(|conjunct| {
            !is_false(clause.span, conjunct.span) && !is_slow(&conjunct.formula)
        });
        (!rest.conjuncts.is_empty()).then_some(rest)
    };
    let mut rest = with_invariants_asserted(program, &remainder);
    let specification = &mut rest.specification;
    specification.ensures = specification.ensures.iter().filter_map(remainder).collect();
    for run in found {
        // A `time` clause has a claim for results and one for failures, and one run against it is enough.
        if run
            .fault
            .falsehood()
            .is_some_and(|falsehood| falsehood.role == Role::Time)
        {
            specification.drop_time_bound();
        }
        match &run.fault {
            Fault::Fails { against: None, .. } => specification.succeeds = None,
            Fault::Fails {
                against: Some(broken),
                ..
            } => specification
                .succeeds_if
                .retain(|clause| clause.span != broken.clause),
            Fault::GivesResult(broken) => specification
                .fails_if
                .retain(|clause| clause.span != broken.clause),
            Fault::Diverges { .. } => specification.terminates = None,
            _ => {}
        }
    }
    rest
}
