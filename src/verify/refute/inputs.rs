//! Inputs from the solver, for what random graphs seldom meet.

use crate::calculus::{Assertion, Claim, Flow, Horizon, Knowledge, Point};
use crate::graph::Graph;
use crate::logic::Formula;
use crate::program::{Command, CommandKind, Program, RuleId};
use crate::smt::{Bounds, Search};
use crate::verify::prove::{Prover, claims};
use crate::verify::replay::admits;
use itertools::Itertools;
use rayon::prelude::*;

const MOST_LIVELY: usize = 8;
const MOST_SUSPECTS: usize = 200;

/// For each rule, an admitted input on which some run applies it, as late as two rounds of each loop allow.
pub fn lively_inputs(prover: &Prover) -> Vec<Graph> {
    let Some(flow) = Flow::unrolled(prover.program, 1, 100) else { return Vec::new() };
    let steps = flow.points().filter_map(|point| {
        if let Assertion::Slp(_, rule) = flow[point] { Some((rule, point)) } else { None }
    });
    let latest =
        steps.collect_vec().into_iter().rev().unique_by(|(rule, _)| *rule).take(MOST_LIVELY).collect_vec();
    latest
        .into_par_iter()
        .filter_map(|(_, point)| input(prover, &flow, &[(point, Claim::Holds(Formula::FALSE))], 4))
        .collect()
}

/// For each rule, an admitted input on which that rule alone would break the specification, and if possible no
/// earlier rule applies. A program too long to unroll then often carries that graph to the rule unchanged.
pub(super) fn suspect_inputs(prover: &Prover) -> Vec<Graph> {
    let program = prover.program;
    let rules = program.main.called().unique().take(MOST_SUSPECTS).collect_vec();
    let command = |kind| Box::new(Command { kind, span: program.main.span });
    let suspect = |rule: RuleId, blocked: &[RuleId]| {
        let [condition, otherwise] =
            [blocked.to_vec(), vec![rule]].map(|rules| command(CommandKind::Call(rules)));
        let main = *command(CommandKind::If { condition, then: command(CommandKind::Fail), otherwise });
        let mut alone = Program { main, ..program.clone() };
        alone.specification.succeeds = None;
        let (flow, left) = (Flow::new(&alone), &program[rule].left);
        let tasks = flow.duties.iter().flat_map(|(point, duty)| claims(&flow, *point, *duty));
        input(
            prover,
            &flow,
            &tasks.map(|task| (task.point, task.claim)).collect_vec(),
            left.nodes.len().max(left.edges.len()) + 1,
        )
    };
    let of_rule = |(at, rule): (usize, &RuleId)| {
        suspect(*rule, &[])
            .into_iter()
            .flat_map(|any| suspect(*rule, &rules[..at]).into_iter().chain([any]))
            .collect_vec()
    };
    rules.par_iter().enumerate().flat_map_iter(of_rule).collect()
}

fn input(prover: &Prover, flow: &Flow, targets: &[(Point, Claim)], size: usize) -> Option<Graph> {
    let search = Search {
        flow,
        knowledge: &Knowledge::default(),
        horizon: Horizon::Far,
        frames: true,
        targets,
        tidy: false,
    };
    let model = search.run(Bounds::with_room(flow, flow.points(), size, size), prover.effort(100_000))?;
    admits(prover.program, &model.input, &prover.oracle).then_some(model.input)
}
