//! The search for a run that breaks the specification, and for the smallest such run.

use super::course::Course;
use super::inputs::{breaking_inputs, matching_inputs, sized_inputs, suspect_inputs};
use super::{Reach, Refuter, WHOLE_RUN, claims};
use crate::budgets;
use crate::calculus::{Flow, InvariantMap};
use crate::graph::Graph;
use crate::interpreter::{NoOracle, Oracle, Refuted, replay};
use crate::search::bounded::{BoundedQuery, Bounds, Polish, Target, Universe};
use crate::search::samples::aimed;
use crate::search::shrink::shrink;
use rayon::prelude::*;

/// The lists that a bounded search tries.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Length {
    Short,
    ShortOrAny,
}

impl Refuter<'_> {
    pub fn bad_run(&self, reach: Reach) -> Option<Refuted> {
        let _span = tracing::info_span!("bad run", ?reach).entered();
        let program = self.program;
        let test = |inputs: &[Graph], states, oracle: &dyn Oracle| {
            inputs
                .iter()
                .take_while(|_| !self.prover.out_of_time())
                .find_map(|input| replay(program, input, &[], states, oracle))
        };
        let solve = |sizes: &[(usize, usize, usize)], rlimit| {
            let length = if reach == Reach::Large {
                Length::ShortOrAny
            } else {
                Length::Short
            };
            sizes
                .par_iter()
                .find_map_first(|size| self.solve(*size, length, rlimit))
        };
        // One pass through a long program takes a state for each of its assertions.
        let pass = self.prover.flow.points().count();
        let guided = |seeds: &[Graph], count| {
            self.corpus
                .lock()
                .ok()?
                .bad_run(self.prover, program, seeds, count)
        };
        let more =
            |inputs: &[Graph]| test(inputs, budgets::MORE_STATES + 3 * pass, &self.prover.oracle);
        let with_all_sizes =
            |samples: Vec<Graph>| [sized_inputs(self.prover, &samples), samples].concat();
        let unseen = || Some(self.corpus.lock().ok()?.unseen(program));
        let [few, some, many] = budgets::GUIDED_INPUTS;
        let samples = || {
            let seeds = with_all_sizes(self.more_samples());
            more(&seeds).or_else(|| guided(&seeds, few))
        };
        let aimed = |edits| aimed::bad_run(self.prover, program, &[], edits);
        let [few_edits, some_edits, many_edits] = budgets::AIMED_EDITS;
        let small = || solve(&budgets::SMALL_UNROLLINGS, budgets::SMALL_SEARCH_RLIMIT);
        match reach {
            Reach::Samples => test(self.samples(), budgets::FIRST_STATES + pass, &NoOracle),
            Reach::Guided => guided(&with_all_sizes(self.samples().to_vec()), few),
            Reach::Aimed => aimed(few_edits),
            Reach::Tiny => {
                solve(&budgets::TINY_UNROLLINGS, budgets::SMALL_SEARCH_RLIMIT).or_else(|| {
                    let seeds = with_all_sizes(self.samples().to_vec());
                    let tiny = seeds
                        .iter()
                        .filter(|it| it.node_count() < budgets::TINY_ITEMS)
                        .cloned()
                        .collect::<Vec<_>>();
                    more(&tiny).or_else(|| guided(&seeds, few)).or_else(|| {
                        aimed::bad_run(
                            self.prover,
                            program,
                            &breaking_inputs(self.prover, program),
                            some_edits,
                        )
                    })
                })
            }
            Reach::Small if self.prover.has_cuts => samples()
                .or_else(|| more(&suspect_inputs(self.prover)))
                .or_else(small),
            Reach::Small => small().or_else(samples),
            Reach::Medium => guided(
                &matching_inputs(self.prover, &unseen().unwrap_or_default()),
                some,
            )
            .or_else(|| solve(&budgets::MEDIUM_UNROLLINGS, budgets::SMALL_SEARCH_RLIMIT)),
            Reach::Large => test(self.samples(), budgets::MOST_STATES, &self.prover.oracle)
                .or_else(|| guided(&[], many))
                .or_else(|| aimed(many_edits))
                .or_else(|| solve(&budgets::LARGE_UNROLLINGS, budgets::LARGE_SEARCH_RLIMIT)),
            Reach::Round(round) => guided(&[], many.saturating_mul(round as usize))
                .or_else(|| aimed(many_edits.saturating_mul(1 + round as usize))),
        }
    }

    /// Asks the solver for a bad run within bounds, and lets the interpreter find it again.
    fn solve(
        &self,
        (nodes, edges, rounds): (usize, usize, usize),
        length: Length,
        rlimit: u32,
    ) -> Option<Refuted> {
        let program = self.program;
        let flow = (rounds.min(1)..=rounds)
            .rev()
            .take_while(|_| !self.prover.out_of_time())
            .find_map(|rounds| {
                Flow::unrolled(
                    program,
                    rounds,
                    budgets::UNROLLED_SIZE / (nodes + edges).max(4),
                )
            })?;
        let (flow, invariants, oracle) = (&flow, &InvariantMap::default(), &self.prover.oracle);
        let cycles = flow
            .rounds
            .iter()
            .filter(|_| program.specification.terminates.is_some());
        let targets = &[
            claims(flow),
            cycles
                .map(|(earlier, later)| (*later, Target::Repeats(*earlier)))
                .collect(),
        ]
        .concat();
        if targets.is_empty() {
            return None;
        }
        let bounds = Bounds::with_room(flow, flow.points(), nodes, edges);
        let query = |bounds| BoundedQuery {
            flow,
            assumptions: invariants.into(),
            lookback: WHOLE_RUN,
            targets,
            universe: Universe::new(bounds),
            rlimit,
        };
        let first = query(bounds);
        let model = first.find(self.prover, Polish::SmallModel).or_else(|| {
            let is_due = length == Length::ShortOrAny && first.universe.lacks_long_lists();
            is_due.then(|| {
                query(Bounds {
                    lists: None,
                    ..bounds
                })
                .find(self.prover, Polish::SmallModel)
            })?
        })?;
        let choices =
            Course::follow(flow, invariants, &model, oracle).map(|course| course.applications);
        replay(
            program,
            &model.input,
            &choices.unwrap_or_default(),
            budgets::MOST_STATES,
            oracle,
        )
    }

    /// Shrinks greedily, and asks the solver for fewer nodes and then fewer edges until it has none.
    pub fn minimise(&self, run: Refuted) -> Refuted {
        let mut best = shrink(self.program, run, &self.prover.oracle);
        if self.prover.has_heavy_runs() {
            return best;
        }
        loop {
            let (nodes, edges, rounds) = (
                best.input.node_count(),
                best.input.edge_count(),
                best.steps
                    .len()
                    .clamp(budgets::SHRINK_ROUNDS.0, budgets::SHRINK_ROUNDS.1),
            );
            let smaller = [
                nodes
                    .checked_sub(1)
                    .map(|nodes| (nodes, (edges + 1).max(nodes + 1))),
                edges.checked_sub(1).map(|edges| (nodes, edges)),
            ];
            match smaller
                .into_par_iter()
                .flatten()
                .find_map_first(|(nodes, edges)| {
                    self.solve(
                        (nodes, edges, rounds),
                        Length::Short,
                        budgets::SMALL_SEARCH_RLIMIT,
                    )
                }) {
                Some(run) => best = shrink(self.program, run, &self.prover.oracle),
                None => return best,
            }
        }
    }
}
