//! Inputs from the solver, for what random graphs seldom meet.

use super::{WHOLE_RUN, claims};
use crate::budgets;
use crate::calculus::{Assertion, Flow, InvariantMap, Outline, Point};
use crate::graph::Graph;
use crate::interpreter::admits;
use crate::kernel::Claim;
use crate::logic::{Atom, Formula, NodeVar};
use crate::program::{Command, CommandKind, Conjunct, Program, RuleId};
use crate::search::bounded::{BoundedQuery, Bounds, Polish, Target, Universe};
use crate::search::prove::Prover;
use itertools::Itertools;
use rayon::prelude::*;

/// For each rule, an admitted input on which some run applies it, as late as two rounds of each loop allow.
pub fn covering_inputs(prover: &Prover) -> Vec<Graph> {
    let Some(flow) = Flow::unrolled(prover.program, 1, budgets::COVERING_FLOW) else {
        return Vec::new();
    };
    let steps = flow.points().filter_map(|point| {
        if let Assertion::Slp(_, rule) = flow[point] {
            Some((rule, point))
        } else {
            None
        }
    });
    let latest = steps
        .collect_vec()
        .into_iter()
        .rev()
        .unique_by(|(rule, _)| *rule)
        .take(budgets::COVERING_INPUTS)
        .collect_vec();
    latest
        .into_par_iter()
        .filter_map(|(_, point)| {
            input(
                prover,
                &flow,
                &[(point, Target::Breaks(Claim::Holds(Formula::FALSE)))],
                budgets::COVERING_ITEMS,
            )
        })
        .collect()
}

/// For each rule, an admitted input on which that rule alone would break the specification, and if possible no
/// earlier rule applies. A program too long to unroll then often carries that graph to the rule unchanged.
pub(super) fn suspect_inputs(prover: &Prover) -> Vec<Graph> {
    let program = prover.program;
    let rules = program
        .main
        .called()
        .unique()
        .take(budgets::SUSPECT_RULES)
        .collect_vec();
    let command = |kind| {
        Box::new(Command {
            kind,
            span: program.main.span,
        })
    };
    let suspect = |rule: RuleId, blocked: &[RuleId]| {
        let [condition, otherwise] =
            [blocked.to_vec(), vec![rule]].map(|rules| command(CommandKind::Call(rules)));
        let main = *command(CommandKind::If {
            condition,
            then: command(CommandKind::Fail),
            otherwise,
        });
        let mut alone = Program {
            main,
            ..program.clone()
        };
        (
            alone.specification.succeeds,
            alone.specification.succeeds_if,
        ) = (None, Vec::new());
        let (flow, left) = (Outline::new(&alone, &|_| Vec::new()), &program[rule].left);
        input(
            prover,
            &flow,
            &claims(&flow),
            left.nodes.len().max(left.edges.len()) + 1,
        )
    };
    let of_rule = |(at, rule): (usize, &RuleId)| {
        suspect(*rule, &[])
            .into_iter()
            .flat_map(|any| suspect(*rule, &rules[..at]).into_iter().chain([any]))
            .collect_vec()
    };
    rules
        .par_iter()
        .enumerate()
        .flat_map_iter(of_rule)
        .collect()
}

/// For each of these rules, an admitted input to which it applies.
pub(super) fn matching_inputs(prover: &Prover, rules: &[RuleId]) -> Vec<Graph> {
    let of_rule = |rule: &RuleId| {
        let main = Command {
            kind: CommandKind::Call(vec![*rule]),
            span: prover.program.main.span,
        };
        let (alone, left) = (
            Program {
                main,
                ..prover.program.clone()
            },
            &prover.program[*rule].left,
        );
        let flow = Outline::new(&alone, &|_| Vec::new());
        let applied = [(flow.main.post, Target::Breaks(Claim::Holds(Formula::FALSE)))];
        input(
            prover,
            &flow,
            &applied,
            left.nodes.len().max(left.edges.len()) + 1,
        )
    };
    rules[..rules.len().min(budgets::COVERING_INPUTS)]
        .par_iter()
        .filter_map(of_rule)
        .collect()
}

/// For each of the first conjuncts of the postcondition, an admitted input of which it is false, if there is one.
pub(super) fn breaking_inputs(prover: &Prover, program: &Program) -> Vec<Option<Graph>> {
    let claims = program
        .specification
        .ensures
        .iter()
        .flat_map(|it| &it.conjuncts)
        .take(budgets::COVERING_INPUTS);
    let of_claim = |claim: &Conjunct| {
        let is_broken = [(
            Point::START,
            Target::Breaks(Claim::Holds(claim.formula.clone())),
        )];
        input(prover, prover.flow, &is_broken, budgets::TINY_ITEMS)
    };
    claims.collect_vec().into_par_iter().map(of_claim).collect()
}

/// An admitted input of each small number of nodes that none of the `samples` has.
pub fn sized_inputs(prover: &Prover, samples: &[Graph]) -> Vec<Graph> {
    let lacking = (2..=budgets::COVERING_ITEMS)
        .filter(|size| samples.iter().all(|graph| graph.node_count() != *size));
    let of_size = |size| {
        let nodes = (0..size).map(|_| NodeVar::fresh("x")).collect_vec();
        let equal = nodes
            .iter()
            .tuple_combinations()
            .map(|(x, y)| Atom::same(x.item(), y.item()));
        let fewer = Formula::forall(nodes.iter().map(NodeVar::binder), Formula::or(equal));
        input(
            prover,
            prover.flow,
            &[(Point::START, Target::Breaks(Claim::Holds(fewer)))],
            size,
        )
    };
    lacking
        .collect_vec()
        .into_par_iter()
        .filter_map(of_size)
        .collect()
}

fn input(prover: &Prover, flow: &Flow, targets: &[(Point, Target)], size: usize) -> Option<Graph> {
    let (invariants, universe) = (
        &InvariantMap::default(),
        Universe::new(Bounds::with_room(
            flow,
            flow.points()
                .filter(|at| targets.iter().any(|(last, _)| at <= last)),
            size,
            size,
        )),
    );
    let query = BoundedQuery {
        flow,
        assumptions: invariants.into(),
        lookback: WHOLE_RUN,
        targets,
        universe,
        rlimit: budgets::INPUT_RLIMIT,
    };
    let model = query.find(prover, Polish::AnyModel)?;
    admits(prover.program, &model.input, &prover.oracle).then_some(model.input)
}
