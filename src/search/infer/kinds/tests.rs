//! What the census finds, and that it holds of runs.

use crate::budgets::LABEL_PATTERNS;
use crate::calculus::Site;
use crate::interpreter::fixtures::{graph, program};
use crate::interpreter::{Evaluator, NoOracle};
use crate::search::{Options, Problem, Task, outline};
use crate::smt::Clock;
use itertools::Itertools;

const RULES: &str = r#"
paint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}
wipe(a: list) [ (n, a # red) | ] => [ (n, a) | ] interface = {n}
number(a: list) [ (n, a) | ] => [ (n, a:0 # red) | ] interface = {n}
start(a: list) [ (n, a) | ] => [ (n(R), a # blue) | ] interface = {n}
walk(a, b, c: list) [ (m(R), a # blue) (n, b) | (e, m, n, c) ] => [ (m, a # blue) (n(R), b # blue) | (e, m, n, c # dashed) ] interface = {m, n}"#;

/// Checks which graphs the facts of the last loop allow.
#[track_caller]
fn check(requires: &str, main: &str, allowed: &[&str], ruled_out: &[&str]) {
    let program = program(&format!(
        "//@ requires {requires}\n//@ ensures true\nMain = {main}{RULES}"
    ));
    let (flow, options) = (outline(&program), Options::default());
    let problem = Problem::new(&flow, &options);
    let facts = super::facts(&Task::new(
        &problem,
        Clock::new(options.timeout).into(),
        u64::MAX,
    ));
    let facts = facts.at(Site::Loop(flow.loops.last().unwrap().id));
    let meets = |text: &&str| {
        let graph = &graph(text);
        let evaluator = Evaluator {
            graph,
            old: graph,
            counters: Default::default(),
            oracle: &NoOracle,
        };
        facts.iter().all(|fact| evaluator.holds(fact) == Some(true))
    };
    let facts: Vec<String> = facts.iter().map(ToString::to_string).collect();
    assert_eq!(allowed.iter().find(|text| !meets(text)), None, "{facts:#?}");
    assert_eq!(
        ruled_out.iter().find(|text| meets(text)),
        None,
        "{facts:#?}"
    );
}

#[test]
fn no_mark_occurs_that_no_rule_writes() {
    check(
        "plain",
        "paint!; wipe!",
        &["[ (0, 0) (1, 0 # red) | ]"],
        &["[ (0, 0 # green) | ]"],
    );
}

#[test]
fn a_loop_that_has_stopped_has_left_no_match() {
    check(
        "plain",
        "paint!; start!",
        &["[ (0, 0 # red) | ]"],
        &["[ (0, 0) | ]"],
    );
}

#[test]
fn a_mark_tells_the_shape_of_a_label() {
    check(
        "plain",
        "number!",
        &["[ (0, \"a\") (1, \"a\":0 # red) | ]"],
        &["[ (0, \"a\" # red) | ]"],
    );
}

#[test]
fn a_root_that_moves_stays_the_only_one_and_leaves_a_trail() {
    check(
        "plain",
        "start; walk!",
        &["[ (0, 0 # blue) (1(R), 0 # blue) (2, 0) | (0, 0, 1, 0 # dashed) (1, 1, 2, 0) ]"],
        &[
            "[ (0, 0 # blue) | ]",
            "[ (0(R), 0 # blue) (1(R), 0 # blue) | ]",
            "[ (0(R), 0) | ]",
            "[ (0(R), 0 # blue) (1, 0) | (0, 0, 1, 0 # dashed) ]",
        ],
    );
}

#[test]
fn the_precondition_may_count_the_roots_in_any_words() {
    for one_root in [
        "root(root)",
        "count x: node (root(x)) = 1",
        "exists r: node (forall x: node (root(x) iff x = r))",
    ] {
        check(
            one_root,
            "walk!",
            &["[ (0(R), 0) | ]"],
            &["[ (0, 0) | ]", "[ (0(R), 0) (1(R), 0) | ]"],
        );
    }
}

#[test]
fn a_mark_tells_which_items_are_new() {
    let main = "bud!\n//@ ensures old(plain)\nbud() [ | ] => [ (n, 0 # red) | ] interface = {}";
    // Each of these graphs is its own input.
    check("plain", main, &["[ (0, 0) | ]"], &["[ (0, 0 # red) | ]"]);
}

#[test]
fn a_long_program_may_have_more_patterns_than_one_census() {
    let phases = 0..2 * LABEL_PATTERNS;
    let rule = |at| {
        format!(
            "\nr{at}() [ (n, {at}) | ] => [ (n, {}) | ] interface = {{n}}",
            at + 1
        )
    };
    let loops = phases.clone().map(|at| format!("r{at}!")).join("; ");
    let with_label = |label| format!("[ (0, {label}) | ]");
    check(
        "forall x: node (label(x) = 0)",
        &(loops + &phases.clone().map(rule).join("")),
        &[&with_label(phases.end - 1), &with_label(phases.end)],
        &[&with_label(phases.end - 2), &with_label(0)],
    );
}
