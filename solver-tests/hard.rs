//! Claims that need the stronger axioms, bugs that few inputs show, and programs with many loops.

use crate::support::{Scratch, gpprove, programs, text};
use serde_json::Value;

fn result(program: &str, flags: &[&str]) -> Value {
    let arguments = [&["a.gp2", "--json", "--timeout=600"], flags].concat();
    Scratch::with(&[("a.gp2", program)])
        .gpprove(&arguments)
        .json()
        .remove(0)
}

#[test]
fn hard_cases_get_their_verdicts() {
    let paths = programs("solver-tests/hard");
    let results = gpprove(["--json", "--timeout=600", "solver-tests/hard"]).json();
    assert_eq!(results.len(), paths.len());
    for (path, result) in paths.iter().zip(results) {
        assert_eq!(
            result["verdict"].as_str(),
            text(path)
                .lines()
                .next()
                .unwrap()
                .strip_prefix("// expect: "),
            "{path}"
        );
    }
}

#[test]
fn inference_goes_on_beyond_any_number_of_loops() {
    let main: Vec<String> = (0..14).map(|at| format!("r{at}!")).collect();
    let rules = (0..14).map(|at| {
        format!(
            "r{at}() [ (x, {at}) | ] => [ (x, {}) | ] interface = {{x}}\n",
            at + 1
        )
    });
    let program = format!(
        "//@ requires forall x: node (mark(x) = none and not root(x) and label(x) = 0)\n\
         //@ ensures forall x: node (label(x) = 14)\n//@ terminates\nMain = {}\n{}",
        main.join("; "),
        String::from_iter(rules)
    );
    assert_eq!(result(&program, &[])["verdict"], "verified");
    assert_eq!(
        result(&program.replace("label(x) = 14)", "label(x) = 13)"), &[])["verdict"],
        "refuted"
    );
}

#[test]
fn an_irrelevant_precondition_loses_no_proof_of_many_calls() {
    let program = format!(
        "//@ requires forall x: node (mark(x) = none and not root(x) and label(x) = 0) and forall e: edge (mark(e) = none)
         //@ ensures forall x: node (mark(x) = none)
         Main = {}
         Flash = on!; off!
         on(a: list) [ (x, a) | ] => [ (x, a # red) | ] interface = {{x}}
         off(a: list) [ (x, a # red) | ] => [ (x, a) | ] interface = {{x}}",
        ["Flash"; 30].join("; ")
    );
    assert_eq!(result(&program, &[])["verdict"], "verified");
}

/// No sample has that label, and no unrolling has 28 rounds.
#[test]
fn a_bad_run_is_found_backward_from_a_counterexample_to_induction() {
    let program = "
        //@ requires forall x: node (mark(x) = none and exists i: int (label(x) = 0:i))
        //@ ensures forall x: node (mark(x) = none)
        Main = {tick, trip}!
        tick(n, i: int) [ (x, n:i) | ] => [ (x, n + 1:i + 1000) | ] interface = {x} where n < 28
        trip(i: int) [ (x, 28:i) | ] => [ (x, 0 # red) | ] interface = {x} where i = 777777";
    assert_eq!(
        result(program, &[])["counterexample"]["input"],
        "[ (0, 0:749777) | ]"
    );
}

#[test]
fn equal_labels_are_tried_where_the_precondition_is_picky() {
    let steps = ["try step"; 30].join("; ");
    let program = format!(
        r#"//@ requires forall x: node (mark(x) = none and indeg(x) <= 1 and outdeg(x) <= 1 and exists n: int (label(x) = "k":n and n > 500))
        //@ requires exists r: node (root(r) and forall x: node (path(r, x) and (root(x) implies x = r)))
        //@ ensures forall x: node (mark(x) = none)
        Main = {steps}; try twice
        step(a, b, c: list) [ (x(R), a) (y, b) | (e, x, y, c) ] => [ (x, a) (y(R), b) | (e, x, y, c) ] interface = {{x, y}}
        twice(a, b, c, d: list) [ (x, a) (y, b) (z(R), a) | (e, x, y, c) (f, y, z, d) ]
        => [ (x, a # red) (y, b) (z(R), a) | (e, x, y, c) (f, y, z, d) ] interface = {{x, y, z}}"#
    );
    assert_eq!(result(&program, &[])["verdict"], "refuted");
}

#[test]
fn a_bug_may_need_two_long_lists() {
    for length in [5, 20] {
        let claim = format!(
            "forall x, y: node (x = y or length(label(x)) < {length} or length(label(y)) < {length})"
        );
        assert_eq!(
            result(&format!("//@ ensures {claim}\nMain = skip"), &[])["verdict"],
            "refuted",
            "{claim}"
        );
    }
}
