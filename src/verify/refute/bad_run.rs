//! The search for a run that breaks the specification, and for the smallest such run.

use super::course::Course;
use super::inputs::suspect_inputs;
use super::{Reach, Refuter};
use crate::calculus::{Claim, Flow, Horizon, Knowledge, Point};
use crate::graph::Graph;
use crate::interpreter::{BadRun, NoOracle, Oracle, find_bad_run};
use crate::smt::{Bounds, Search};
use crate::verify::prove::claims;
use crate::verify::{replay::admits, shrink::shrink};
use rayon::prelude::*;

/// The most nodes, edges and rounds of each loop, in the order in which they are tried.
const SMALL: [(usize, usize, usize); 3] = [(1, 1, 2), (2, 2, 2), (3, 3, 3)];
const LARGE: [(usize, usize, usize); 8] =
    [(4, 4, 4), (6, 6, 1), (1, 1, 24), (2, 5, 6), (6, 0, 7), (6, 6, 6), (10, 10, 1), (4, 12, 1)];
/// The most assertions of an unrolled program, times the items of the input.
const UNROLLED: usize = 2_400;

impl Refuter<'_> {
    pub fn bad_run(&self, reach: Reach) -> Option<BadRun> {
        let _span = tracing::info_span!("bad run", ?reach).entered();
        let program = self.program;
        let test = |inputs: &[Graph], states, oracle: &dyn Oracle| {
            inputs
                .iter()
                .take_while(|_| !self.prover.out_of_time())
                .find_map(|input| find_bad_run(program, input, &[], states, oracle))
        };
        let solve = |sizes: &[(usize, usize, usize)], steps| {
            sizes.par_iter().find_map_first(|&(nodes, edges, rounds)| self.solve(nodes, edges, rounds, steps))
        };
        // One pass through a long program takes a state for each of its assertions.
        let pass = self.prover.flow.points().count();
        match reach {
            Reach::Samples => test(self.samples(), 30 + pass, &NoOracle),
            Reach::Small if self.prover.has_cuts => {
                test(&self.more_samples(), 300 + 3 * pass, &self.prover.oracle)
                    .or_else(|| test(&suspect_inputs(self.prover), 300 + 3 * pass, &self.prover.oracle))
                    .or_else(|| solve(&SMALL, 300_000))
            }
            Reach::Small => solve(&SMALL, 300_000)
                .or_else(|| test(&self.more_samples(), 300 + 3 * pass, &self.prover.oracle)),
            Reach::Large => {
                test(self.samples(), 5_000, &self.prover.oracle).or_else(|| solve(&LARGE, 1_000_000))
            }
        }
    }

    /// Asks the solver for a bad run within bounds, and lets the interpreter find it again.
    fn solve(&self, nodes: usize, edges: usize, rounds: usize, steps: u32) -> Option<BadRun> {
        let program = self.program;
        let flow = (rounds.min(1)..=rounds)
            .rev()
            .take_while(|_| !self.prover.out_of_time())
            .find_map(|rounds| Flow::unrolled(program, rounds, UNROLLED / (nodes + edges).max(4)))?;
        let claimed = flow
            .duties
            .iter()
            .flat_map(|(point, duty)| claims(&flow, *point, *duty))
            .map(|task| (task.point, task.claim));
        let cycles = flow.rounds.iter().filter(|_| program.specification.terminates.is_some());
        let targets: Vec<(Point, Claim)> =
            claimed.chain(cycles.map(|(earlier, later)| (*later, Claim::Differs(*earlier)))).collect();
        if targets.is_empty() {
            return None;
        }
        let search = Search {
            flow: &flow,
            knowledge: &Knowledge::default(),
            horizon: Horizon::Far,
            frames: true,
            tidy: true,
            targets: &targets,
        };
        let bounds = Bounds::with_room(&flow, flow.points(), nodes, edges);
        let model = search.run(bounds, self.prover.effort(steps))?;
        let hints = Course::follow(&flow, &Knowledge::default(), &model, &self.prover.oracle)
            .map(|course| course.applications)
            .unwrap_or_default();
        admits(program, &model.input, &self.prover.oracle)
            .then(|| find_bad_run(program, &model.input, &hints, 5_000, &self.prover.oracle))?
    }

    /// Shrinks greedily, and asks the solver for fewer nodes and then fewer edges until it has none.
    pub fn minimise(&self, run: BadRun) -> BadRun {
        let mut best = shrink(self.program, run, &self.prover.oracle);
        loop {
            let (nodes, edges, rounds) =
                (best.input.node_count(), best.input.edge_count(), best.steps.len().clamp(2, 6));
            let smaller = [
                nodes.checked_sub(1).map(|nodes| (nodes, (edges + 1).max(nodes + 1))),
                edges.checked_sub(1).map(|edges| (nodes, edges)),
            ];
            match smaller
                .into_par_iter()
                .flatten()
                .find_map_first(|(nodes, edges)| self.solve(nodes, edges, rounds, 300_000))
            {
                Some(run) => best = shrink(self.program, run, &self.prover.oracle),
                None => return best,
            }
        }
    }
}
