//! The places where the paper, followed to the letter, is unsound or incomplete.

use super::{equivalent, printed};
use crate::calculus::Transformer::{self, Fail, Slp, Success, Wlp};

const RULES: &str = "
//@ predicate free(x: node) = mark(x) = none and not root(x)
//@ predicate some_free = exists x: node (free(x))
//@ predicate some_red = exists x: node (mark(x) = red and not root(x))
never() [ | ] => [ (n, 0) | ] interface = {} where 1 > 2
always() [ | ] => [ (n, 0) | ] interface = {} where 2 > 1
paint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}
fade(a: list) [ (n, a # red) | ] => [ (n, a # blue) | ] interface = {n}
keep(a: list) [ (n, a # any) | ] => [ (n, 0 # any) | ] interface = {n}
wipe(a: list) [ (n, a # any) | ] => [ (n, a) | ] interface = {n}
remove(a: list) [ (n, a) | ] => [ | ] interface = {}
note() [ (n, empty) | ] => [ (n, outdeg(n)) | (e, n, n, empty) ] interface = {n}
curl(a: list) [ (n, a) | ] => [ (n, a) | (e, n, n, empty) ] interface = {n} where not edge(n, n)
uncurl(a, b: list) [ (n, a) | (e, n, n, b) ] => [ (n, a) | ] interface = {n}
cross(a, b, c: list) [ (m, a # red) (n, b) | (e(B), m, n, c) ]
  => [ (m, a # red) (n, b) | (e(B), m, n, c # dashed) ] interface = {m, n}
";

/// The transformer gives `right`, and not what the paper's text would give.
#[track_caller]
fn check(transformer: Transformer, given: &str, command: &str, right: &str, wrong: &str) {
    let found = printed(transformer, given, command, RULES);
    assert!(equivalent(&found, right, RULES), "{found}");
    assert!(!equivalent(&found, wrong, RULES), "{found}");
}

#[test]
fn a_rule_with_an_empty_left_graph_can_fail() {
    check(Fail, "true", "never", "true", "false");
    check(Fail, "true", "always", "false", "true");
}

#[test]
fn any_is_an_unknown_mark_and_the_same_on_both_sides() {
    let red = "forall x: node (mark(x) = red)";
    let kept = format!("{red} and exists x: node (label(x) = 0 and not root(x))");
    check(Slp, red, "keep", &kept, "false");
    let wiped = "exists x: node (free(x) and forall y: node (y = x or mark(y) = red))";
    check(Slp, red, "wipe", wiped, "false");
    check(
        Slp,
        "forall x: node (mark(x) = none)",
        "wipe",
        "false",
        "some_free",
    );
}

#[test]
fn degrees_on_the_right_are_those_before_the_step() {
    let noted =
        |degree| format!("exists x: node (free(x) and edge(x, x, empty) and label(x) = {degree})");
    check(
        Slp,
        "true",
        "note",
        &noted("outdeg(x) - 1"),
        &noted("outdeg(x)"),
    );
}

#[test]
fn edge_hides_a_quantifier() {
    let one_loop = "exists e: edge (source(e) = target(e) and free(source(e)) and mark(e) = none \
        and label(e) = empty and forall f: edge (f = e or source(f) != source(e) or target(f) != source(e)))";
    check(Slp, "true", "curl", one_loop, "false");
    let looped = "forall x: node (edge(x, x))";
    let others = "exists x: node (free(x) and forall y: node (y = x or edge(y, y)))";
    check(
        Slp,
        looped,
        "uncurl",
        others,
        &format!("{looped} and some_free"),
    );
}

#[test]
fn a_deleted_node_equalled_itself() {
    check(
        Slp,
        "forall x, y: node (x = y)",
        "remove",
        "forall x: node (false)",
        "false",
    );
}

#[test]
fn a_sequence_fails_if_its_iteration_command_does() {
    let first_only = "not some_red";
    let either = "not some_red or not some_free";
    check(Fail, "true", "fade; (paint; fade!)", either, first_only);
    check(Fail, "true", "fade; paint!", first_only, either);
}

#[test]
fn or_skip_fail_and_break_have_rules() {
    check(
        Success,
        "true",
        "paint or fade",
        "some_free or some_red",
        "some_free and some_red",
    );
    check(
        Fail,
        "true",
        "paint or fade",
        "not some_free or not some_red",
        "not (some_free or some_red)",
    );
    check(Slp, "some_red", "skip or fail", "some_red", "true");
    check(Wlp, "some_red", "skip or fail", "some_red", "false");
    check(Fail, "true", "skip or fail", "true", "false");
    check(Fail, "true", "(paint; break)!", "false", "not some_free");
}

#[test]
fn a_bidirectional_edge_matches_both_ways_and_keeps_its_direction() {
    let edge = |test| {
        format!("exists x, y: node (mark(x) = red and not root(x) and free(y) and ({test}))")
    };
    check(
        Success,
        "true",
        "cross",
        &edge("edge(x, y, none) or edge(y, x, none)"),
        &edge("edge(x, y, none)"),
    );
    let inward = "forall e: edge (mark(target(e)) = red)";
    let crossed = |test| format!("{inward} and {}", edge(test));
    check(
        Slp,
        inward,
        "cross",
        &crossed("edge(y, x, dashed)"),
        &crossed("edge(x, y, dashed)"),
    );
}
