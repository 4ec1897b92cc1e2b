//! The conditions under which a search plan matches in constant time.
//!
//! A matcher tries the candidates of each stage in some order, and stops at the first match. Suppose that at each stage,
//! for each way to have matched the earlier items, at most k candidates do not extend to a match. Then a candidate that
//! does not extend has at most k candidates after it, all of which fail, and one that does extend ends the search. So
//! a plan of n stages tries at most n (k + 1)^n candidates, whatever the graph. The conditions are asserted at each call,
//! and are proved like any assertion.

use super::right::{injective, spec};
use super::schema::Side;
use super::{Generalised, matched};
use crate::logic::{
    Atom, Binder, Direction, End, Formula, Item, Label, Node, NodeVar, Operator, Order,
    Substitution, Sum, Var, When, simplify,
};
use crate::program::{
    Clause, Command, CommandKind, Conjunct, Limit, Plan, Program, Role, Roots, Rule, RuleId, Stage,
};
use crate::source::Span;
use itertools::Itertools;
use std::collections::HashMap;

/// Up to this many candidates are told apart by variables. More are counted.
const NAMED_CANDIDATES: usize = 3;

/// A plan for each rule of each call, by the place of the call.
pub type CallPlans = HashMap<(Span, RuleId), Plan>;

/// The program with the conditions of the plans asserted before its calls. `None` unless it has a `time` clause with a
/// bound, and each rule of each call has a plan that fits.
pub fn with_plans(program: &Program, plans: &CallPlans) -> Option<Program> {
    let mut program = program.clone();
    let time = program
        .specification
        .time
        .as_mut()
        .filter(|time| time.bound.is_some())?;
    time.has_plans = true;
    let span = time.span;
    let mut is_complete = true;
    program.main = asserting(&program.main, &mut |call, id| {
        let clauses = plans
            .get(&(call, id))
            .and_then(|plan| conditions(&program[id], program.dialect.roots, plan, call, span));
        is_complete &= clauses.is_some();
        clauses.unwrap_or_default()
    });
    is_complete.then_some(program)
}

fn asserting(command: &Command, clauses: &mut dyn FnMut(Span, RuleId) -> Vec<Clause>) -> Command {
    match &command.kind {
        CommandKind::Call(rules) => {
            let clauses = rules
                .iter()
                .unique()
                .flat_map(|id| clauses(command.span, *id))
                .collect_vec();
            clauses
                .into_iter()
                .rfold(command.clone(), Command::after_asserting)
        }
        // Its own `time` clause covers its calls.
        CommandKind::Contracted(..) => command.clone(),
        _ => command.map_children(|child| asserting(child, clauses)),
    }
}

fn conditions(
    rule: &Rule,
    roots: Roots,
    plan: &Plan,
    call: Span,
    time: Span,
) -> Option<Vec<Clause>> {
    if !plan.fits(rule) {
        return None;
    }
    let order = plan.order();
    let of_stages = plan
        .stages
        .iter()
        .enumerate()
        .map(|(at, (stage, limit))| stage_condition(rule, roots, &order[..at], *stage, *limit));
    let of_scans = plan
        .scans
        .iter()
        .enumerate()
        .map(|(test, (end, most))| scan_condition(rule, roots, test, *end, *most));
    let clause = |(formula, stage)| Clause {
        span: time,
        conjuncts: vec![Conjunct {
            formula,
            span: call,
        }],
        role: Role::Matching {
            rule: rule.name.to_string(),
            stage,
        },
    };
    let all = of_stages.chain(of_scans).zip(plan.steps_in_words(rule));
    Some(
        all.filter(|(formula, _)| *formula != Formula::TRUE)
            .map(clause)
            .collect(),
    )
}

/// That the limit holds at a stage, however the `earlier` stages have been matched.
pub fn stage_condition(
    rule: &Rule,
    roots: Roots,
    earlier: &[Stage],
    stage: Stage,
    limit: Limit,
) -> Formula {
    let w = Generalised::new(rule, roots).guarded();
    let (nodes, edges) = rule.taken(earlier);
    let in_hand = Side {
        nodes: w
            .left
            .nodes
            .iter()
            .zip(nodes)
            .filter(|(_, is_taken)| *is_taken)
            .map(|(node, _)| node.clone())
            .collect(),
        edges: w
            .left
            .edges
            .iter()
            .zip(edges)
            .filter(|(_, is_taken)| *is_taken)
            .map(|(edge, _)| edge.clone())
            .collect(),
        condition: Formula::TRUE,
    };
    let is_partial_match = Formula::and([injective(&in_hand), spec(&in_hand)]);
    let known = is_partial_match.free();
    let (candidate, is_listed) = list(rule, &w.left, stage);
    let holds = match (limit, stage) {
        (Limit::Degree(most), Stage::Edge { edge, from }) => {
            let directions: &[Direction] = match rule.ends(edge) {
                [source, target] if source != target && rule.left.edges[edge].bidirectional => {
                    &[Direction::In, Direction::Out]
                }
                [source, _] if source == from => &[Direction::Out],
                _ => &[Direction::In],
            };
            degree_is_at_most(&w.left.nodes[from].var.term(), directions, most)
        }
        (Limit::Candidates(most) | Limit::Degree(most), _) => at_most(most, &candidate, &is_listed),
        (Limit::Failures(most), _) => {
            let is_match = Formula::and([matched(&w), w.left.condition.clone()]);
            let is_open = |binder: &Binder| {
                binder.var() != candidate.var()
                    && known.iter().all(|bound| bound.var() != binder.var())
            };
            let extends = Formula::exists(is_match.free().into_iter().filter(is_open), is_match);
            at_most(most, &candidate, &Formula::and([is_listed, !extends]))
        }
    };
    simplify(&Formula::forall(known, is_partial_match.implies(holds)))
}

/// That the node at one end of an `edge` test has few edges to scan, wherever all items of the rule are matched.
pub fn scan_condition(rule: &Rule, roots: Roots, test: usize, end: End, most: usize) -> Formula {
    let w = Generalised::new(rule, roots);
    let [source, target] = &rule.edge_tests()[test];
    let (node, direction) = if end == End::Source {
        (source, Direction::Out)
    } else {
        (target, Direction::In)
    };
    let position = rule
        .left
        .nodes
        .iter()
        .position(|left| left.var.term() == *node);
    let Some(position) = position else {
        return Formula::FALSE;
    };
    let is_match = Formula::and([injective(&w.left), spec(&w.left)]);
    let has_few = degree_is_at_most(&w.left.nodes[position].var.term(), &[direction], most);
    simplify(&Formula::forall(is_match.free(), is_match.implies(has_few)))
}

/// The variable of the item that a stage takes, and that it is in the stage's list.
fn list(rule: &Rule, left: &Side, stage: Stage) -> (Binder, Formula) {
    let has_mark = |item: Item, mark| Formula::from(Atom::HasMark(When::Now, item, mark));
    match stage {
        Stage::Root { node } => (
            left.nodes[node].var.binder(),
            Atom::Root(When::Now, left.nodes[node].var.term()).into(),
        ),
        Stage::Node { node } => (
            left.nodes[node].var.binder(),
            has_mark(left.nodes[node].var.item(), left.nodes[node].mark),
        ),
        Stage::Edge { edge, from } => {
            let (wanted, here): (_, &NodeVar) = (&left.edges[edge], &left.nodes[from].var);
            let is_at = |end| Formula::from(Atom::SameNode(wanted.var.end(end), here.term()));
            let is_only_at = |end: End| Formula::and([is_at(end), !is_at(end.other())]);
            let is_oriented = match rule.ends(edge) {
                [source, target] if source == target => Formula::and(End::BOTH.map(is_at)),
                _ if wanted.bidirectional => Formula::or(End::BOTH.map(is_only_at)),
                [source, _] if source == from => is_only_at(End::Source),
                _ => is_only_at(End::Target),
            };
            (
                wanted.var.binder(),
                Formula::and([has_mark(wanted.var.item(), wanted.mark), is_oriented]),
            )
        }
    }
}

fn degree_is_at_most(node: &Node, directions: &[Direction], most: usize) -> Formula {
    let degrees = directions
        .iter()
        .map(|direction| Label::Degree(When::Now, *direction, node.clone()));
    let degree = degrees
        .reduce(|a, b| Label::arithmetic(Operator::Add, a, b))
        .unwrap_or(Label::int(0));
    Atom::Compare(Order::AtMost, degree, Label::int(most)).into()
}

/// That at most so many values of a node or edge variable meet a formula.
fn at_most(most: usize, variable: &Binder, formula: &Formula) -> Formula {
    if most >= NAMED_CANDIDATES {
        let count = Sum::count(vec![variable.clone()], formula.clone()).total();
        return Atom::Compare(Order::AtMost, count, Label::int(most)).into();
    }
    let copies = (0..=most)
        .map(|_| variable.with_var(Var::fresh(variable.var().name())))
        .collect_vec();
    let all_meet = copies.iter().map(|copy| {
        Substitution::default()
            .rename(variable.var(), copy.var())
            .apply(formula)
    });
    let some_coincide = copies
        .iter()
        .filter_map(Binder::item)
        .tuple_combinations()
        .map(|(a, b)| Atom::same(a, b));
    Formula::forall(
        copies.clone(),
        Formula::and(all_meet).implies(Formula::or(some_coincide)),
    )
}
