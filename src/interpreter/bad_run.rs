//! Searches the runs from one input for one that breaks the specification.

use super::culprits::Broken;
use super::evaluator::{Evaluator, Oracle};
use super::explore::{Explorer, Limits, Merging, Sight, Strategy};
use super::matching::Match;
use super::trail::Application;
use super::walk;
use crate::budgets;
use crate::graph::Graph;
use crate::program::{LoopId, Program, RuleId};
use crate::source::Span;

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
    /// The command at this place fails, and with it the program.
    Fails(Span),
    /// The loop is back at a graph isomorphic to the one that it had after the first `since` steps.
    Diverges {
        id: LoopId,
        since: usize,
    },
    DividesByZero(RuleId, Match),
}

/// A run that breaks `ensures`, an `assert`, `succeeds` or `terminates`, or divides by zero. The precondition is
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
    let asserted = walk::assertions(program);
    let mut conjuncts = specification.ensures.iter().chain(asserted).flat_map(|clause| &clause.conjuncts);
    let reads_old = conjuncts.any(|conjunct| walk::reads_old(&conjunct.formula));
    let merging = if reads_old { Merging::FixingInput } else { Merging::Isomorphic };

    let mut bad = None;
    let near = budget / 3 + 8 * hints.len();
    for (strategy, states) in [(Strategy::Near(hints), near), (Strategy::Deep, budget - budget / 3)] {
        let size = input.size();
        let total_size = states.saturating_mul(4 * (size + budgets::STATE_SIZE));
        let limits = Limits { states, graph_size: 2 * size + budgets::RUN_GROWTH + states / 8, total_size };
        let complete =
            Explorer::new(program, input, merging, strategy, limits).explore(&mut |sight, place, trail| {
                let graph = &place.snapshot.graph;
                let evaluator = Evaluator { graph, old: input, oracle };
                let violation = match sight {
                    Sight::Result => specification
                        .ensures
                        .iter()
                        .find_map(|clause| evaluator.broken(clause))
                        .map(Violation::Ensures),
                    Sight::Assert(clause) => evaluator.broken(clause).map(Violation::Assert),
                    Sight::Fails(span) => specification.succeeds.map(|_| Violation::Fails(span)),
                    Sight::Diverges(id, since) => {
                        specification.terminates.map(|_| Violation::Diverges { id, since })
                    }
                    Sight::DividesByZero(rule, at) => Some(Violation::DividesByZero(rule, at.clone())),
                };
                bad = violation.map(|violation| BadRun {
                    input: input.clone(),
                    steps: trail.steps(place.entry),
                    end: graph.clone(),
                    violation,
                });
                bad.is_some()
            });
        // A breadth-first search can see every state and still miss a cycle.
        if bad.is_some() || complete && specification.terminates.is_none() {
            break;
        }
    }
    bad
}
