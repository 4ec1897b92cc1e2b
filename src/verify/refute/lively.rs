//! Inputs from the solver, for preconditions and rules that random graphs seldom meet.

use crate::calculus::{Assertion, Claim, Flow, Horizon, Knowledge, Point};
use crate::graph::Graph;
use crate::logic::Formula;
use crate::smt::{Bounds, LabelOracle, Search};
use crate::verify::{prove::Prover, replay::admits};
use itertools::Itertools;
use rayon::prelude::*;

const MOST_RULES: usize = 8;

/// For each rule, an admitted input on which some run applies it, as late as two rounds of each loop allow.
pub fn lively_inputs(prover: &Prover) -> Vec<Graph> {
    let Some(flow) = Flow::unrolled(prover.program, 1, 100) else { return Vec::new() };
    let steps = flow.points().filter_map(|point| {
        if let Assertion::Slp(_, rule) = flow[point] { Some((rule, point)) } else { None }
    });
    let latest: Vec<Point> = steps
        .collect::<Vec<_>>()
        .into_iter()
        .rev()
        .unique_by(|(rule, _)| *rule)
        .map(|(_, point)| point)
        .take(MOST_RULES)
        .collect();
    let input = |point: Point| {
        let search = Search {
            flow: &flow,
            knowledge: &Knowledge::default(),
            horizon: Horizon::Far,
            frames: true,
            tidy: false,
            targets: &[(point, Claim::Holds(Formula::FALSE))],
        };
        let model = search.run(Bounds::with_room(&flow, flow.points(), 4, 4), prover.effort(100_000))?;
        admits(prover.program, &model.input, &LabelOracle).then_some(model.input)
    };
    latest.into_par_iter().filter_map(input).collect()
}
