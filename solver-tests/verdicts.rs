//! What is said when a program is not simply verified.

use crate::support::Scratch;
use serde_json::Value;

const RULES: &str = "
paint(a: list) [ (n1, a) | ] => [ (n1, a # red) | ] interface = {n1}
grow() [ | ] => [ (n1, 0) | ] interface = {}
raise(i: int) [ (n1, i) | ] => [ (n1, i + 1) | ] interface = {n1}
turn(c: char; w: string) [ (n1, c.w) | ] => [ (n1, w.c) | ] interface = {n1}
spin(i: int) [ (n1, i) | ] => [ (n1, i) | ] interface = {n1} where i * 3 = 14133";

fn verify(program: &str) -> Value {
    Scratch::with(&[("a.gp2", &format!("{program}{RULES}"))])
        .gpprove(&["a.gp2", "--json", "--timeout=600"])
        .json()
        .remove(0)
}

fn refuted(program: &str, violates: &str) -> String {
    let result = verify(program);
    assert_eq!(
        (&result["verdict"], &result["counterexample"]["violates"]),
        (&"refuted".into(), &violates.into()),
        "{result:#}"
    );
    result["counterexample"]["input"]
        .as_str()
        .unwrap()
        .to_string()
}

#[test]
fn the_solver_finds_bugs_that_no_sample_would() {
    assert_eq!(
        refuted(
            "//@ ensures forall x: node (label(x) != 7 * 673 + 1)\nMain = raise; paint",
            "ensures"
        )
        .matches("471")
        .count(),
        1
    );
    assert_eq!(
        refuted("//@ terminates\nMain = spin!", "terminates"),
        "[ (0, 4711) | ]"
    );
    let long = refuted(
        "//@ ensures forall x: node; w: string (label(x) = w implies length(w) < 7)\nMain = turn",
        "ensures",
    );
    assert_eq!(long.split('"').nth(1).map(str::len), Some(7), "{long}");
}

#[test]
fn a_bug_that_needs_six_nodes_is_found() {
    let apart = "label(a) < label(b) and label(b) < label(c) and label(c) < label(d) and label(d) < label(e) and label(e) < label(f)";
    let input = refuted(
        &format!(
            "//@ ensures not exists a, b, c, d, e, f: node ({apart} and mark(f) = red)\nMain = paint"
        ),
        "ensures",
    );
    assert_eq!(input.matches('(').count(), 6, "{input}");
}

#[test]
fn a_false_assertion_refutes_even_in_a_condition() {
    let program = "Main = if (paint;\n//@ assert forall x: node (mark(x) != red)\nskip) then skip";
    assert_eq!(refuted(program, "assert"), "[ (0, empty) | ]");
}

#[test]
fn a_loop_with_no_measure_and_no_cycle_is_named() {
    let result = verify("//@ terminates\nMain = paint!; grow!");
    assert_eq!(result["verdict"], "unproved");
    assert_eq!(result["weakness"]["at"]["text"], "grow!", "{result:#}");
}

#[test]
fn a_wrong_measure_is_shown_not_to_fall() {
    let result = verify("//@ terminates\nMain =\n//@ decreases count x: node (true)\npaint!");
    assert_eq!(
        (&result["verdict"], &result["weakness"]["violates"]),
        (&"unproved".into(), &"decreases".into())
    );
    assert_eq!(result["weakness"]["before"], "[ (0, empty) | ]");
}

#[test]
fn vacuous_proofs_get_a_warning() {
    let cases = [
        (
            "//@ requires exists x: node (label(x) > 0 and label(x) < 0)\nMain = paint",
            Some("admits no graph"),
        ),
        (
            "//@ requires forall x: node (mark(x) = red and mark(x) = blue)\nMain = grow",
            Some("only the empty graph"),
        ),
        (
            "//@ requires forall x: node (mark(x) = red)\nMain = paint",
            Some("no result"),
        ),
        (
            "//@ requires forall x: node (string(label(x)))\nMain = try raise; paint",
            Some("`raise` can never apply"),
        ),
        (
            "//@ requires exists x: node (label(x) * 3 = 14133)\nMain = spin",
            None,
        ),
    ];
    for (program, warning) in cases {
        let result = verify(&format!("//@ ensures true\n{program}"));
        assert_eq!(result["verdict"], "verified");
        let messages: Vec<&str> = result["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .map(|diagnostic| diagnostic["message"].as_str().unwrap())
            // Each case calls only some of the shared rules.
            .filter(|message| !message.contains("is never called"))
            .collect();
        assert!(
            warning.map_or(messages.is_empty(), |warning| messages
                .iter()
                .any(|message| message.contains(warning))),
            "{program}: {messages:?}"
        );
    }
}

#[test]
fn a_faulty_rule_deep_in_a_long_program_is_found() {
    let program = crate::support::text("specs/features/scale/branches-40.gp2")
        .replace("(n2, 33 # blue)", "(n2, 33)");
    assert!(refuted(&program, "ensures").ends_with("# red) | ]"));
}
