//! Searches the runs from one input for one that breaks the specification.

use super::culprits::Broken;
use super::evaluator::{Evaluator, Oracle};
use super::explore::{Explorer, Limits, Merging, Sight, Strategy};
use super::matching::Match;
use super::trail::Application;
use crate::budgets;
use crate::graph::Graph;
use crate::logic::When;
use crate::program::{Clause, LoopId, Program, RuleError, RuleId};
use crate::source::Span;
use crate::work::is_overdrawn;

#[derive(Clone, Debug)]
pub struct BadRun {
    pub input: Graph,
    pub steps: Vec<Application>,
    /// The graph at the violation.
    pub end: Graph,
    pub violation: Violation,
}

#[derive(Clone, Debug)]
pub enum Violation {
    Ensures(Broken),
    Assert(Broken),
    /// The run gives a graph, against this `fails if`.
    GivesResult(Broken),
    /// The command at this place fails, and with it the program: against `succeeds`, or else against this `succeeds if`.
    Fails(Span, Option<Broken>),
    /// The loop is back at a graph isomorphic to the one that it had after the first `since` steps.
    Diverges {
        id: LoopId,
        since: usize,
    },
    Error(RuleError, RuleId, Match),
}

/// A run that breaks the specification or an `assert`, or has an error in a rule. The precondition is
/// the caller's to check. About `budget` states are visited: first along the steps in `hints` and on the
/// shortest runs, then depth first.
pub fn find_bad_run(
    program: &Program,
    input: &Graph,
    hints: &[(RuleId, Match)],
    budget: usize,
    oracle: &dyn Oracle,
) -> Option<BadRun> {
    let specification = &program.specification;
    let claimed = || {
        specification
            .ensures
            .iter()
            .chain(program.assertions())
            .flat_map(|clause| &clause.conjuncts)
    };
    let merging = Merging {
        fixes_input: claimed().any(|it| it.formula.reads(When::Old)),
        counts_steps: claimed().any(|it| it.formula.has_steps()),
    };

    let mut bad = None;

    let near = budget / 3 + 8 * hints.len();
    for (strategy, states) in [
        (Strategy::Near(hints), near),
        (Strategy::Deep, budget - budget / 3),
    ] {
        let size = input.size();
        let total_size = states.saturating_mul(4 * (size + budgets::STATE_SIZE));
        let limits = Limits {
            states,
            graph_size: 2 * size + budgets::RUN_GROWTH + states / 8,
            total_size,
        };
        let complete = Explorer::new(program, input, merging, strategy, limits).explore(
            &mut |sight, place, trail| {
                let graph = &place.snapshot.graph;
                let evaluator = Evaluator {
                    graph,
                    old: input,
                    counters: place.counters,
                    oracle,
                };
                let broken =
                    |clauses: &[Clause]| clauses.iter().find_map(|clause| evaluator.broken(clause));
                let violation = match sight {
                    Sight::Result => (broken(&specification.ensures).map(Violation::Ensures))
                        .or_else(|| broken(&specification.fails_if).map(Violation::GivesResult)),
                    Sight::Assert(clause) => evaluator.broken(clause).map(Violation::Assert),
                    // A run that is over its time stays so, whether it ends or not.
                    Sight::Round => specification
                        .time_bound()
                        .and_then(|bound| evaluator.broken(bound))
                        .map(Violation::Assert),
                    Sight::Fails(span) if specification.succeeds.is_some() => {
                        Some(Violation::Fails(span, None))
                    }
                    Sight::Fails(span) => broken(&specification.succeeds_if)
                        .map(|it| Violation::Fails(span, Some(it))),
                    Sight::Diverges(id, since) => specification
                        .terminates
                        .map(|_| Violation::Diverges { id, since }),
                    Sight::Error(error, rule, at) => {
                        Some(Violation::Error(error, rule, at.clone()))
                    }
                };
                bad = violation.map(|violation| BadRun {
                    input: input.clone(),
                    steps: trail.steps(place.entry),
                    end: graph.clone(),
                    violation,
                });
                bad.is_some() || is_overdrawn()
            },
        );
        // A breadth-first search can see every state and still miss a cycle.
        if bad.is_some() || is_overdrawn() || complete && specification.terminates.is_none() {
            break;
        }
    }
    bad
}
