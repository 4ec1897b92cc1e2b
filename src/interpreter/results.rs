//! Everything that a program can do on one graph.

use super::explore::{Explorer, Limits, Merging, Sight, Strategy};
use crate::budgets;
use crate::graph::{Classes, Graph};
use crate::program::{Program, RuleError};

#[derive(Clone, Debug, Default)]
pub struct Results {
    /// No two are isomorphic.
    pub graphs: Vec<Graph>,
    pub fails: bool,
    /// An error that some run ends in.
    pub error: Option<RuleError>,
    /// Some run comes back to a state that it was in.
    pub diverges: bool,
    /// Some runs were not followed to their end, so there may be more to find.
    pub bound_reached: bool,
}

/// Follows all runs through at most `bound` different states, and fewer if their graphs are large.
pub fn all_results(program: &Program, input: &Graph, bound: usize) -> Results {
    let scaled = |(factor, most): (usize, usize)| bound.saturating_mul(factor).min(most);
    let limits = Limits {
        states: bound,
        graph_size: input.size() + scaled(budgets::ALL_RUNS_GROWTH),
        total_size: scaled(budgets::ALL_RUNS_SIZE),
    };
    let (mut results, mut classes) = (Results::default(), Classes::default());
    let complete = Explorer::new(program, input, Merging::default(), Strategy::Deep, limits)
        .explore(&mut |sight, place, _| {
            let graph = &place.snapshot.graph;
            match sight {
                Sight::Result => results
                    .graphs
                    .extend(classes.insert(graph).then(|| graph.clone())),
                Sight::Fails(_) => results.fails = true,
                Sight::Error(error, ..) => results.error = Some(error),
                Sight::Diverges(..) => results.diverges = true,
                Sight::Assert(_) | Sight::Round => {}
            }
            false
        });
    Results {
        bound_reached: !complete,
        ..results
    }
}
