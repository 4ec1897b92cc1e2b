//! Invariants and measures are found, are few, and can be pasted.

use crate::support::{Scratch, programs, text};
use serde_json::Value;

fn verify(program: &str, flags: &[&str]) -> Value {
    Scratch::with(&[("a.gp2", program)])
        .gpprove(&[&["a.gp2", "--json", "--timeout=600"], flags].concat())
        .json()
        .remove(0)
}

/// The program with each inferred clause just before its loop.
fn pasted(program: &str, result: &Value) -> String {
    let mut lines: Vec<String> = program.lines().map(str::to_string).collect();
    for inferred in result["inferred"].as_array().unwrap().iter().rev() {
        let [line, column] = ["line", "column"].map(|field| inferred[field].as_u64().unwrap() as usize - 1);
        let clauses = inferred["clauses"]
            .as_array()
            .unwrap()
            .iter()
            .map(|clause| format!("\n//@ {}", clause.as_str().unwrap()));
        lines[line].insert_str(column, &(clauses.collect::<String>() + "\n"));
    }
    lines.join("\n")
}

fn without_invariants(program: &str) -> String {
    program.lines().map(|line| line.split("//@ invariant").next().unwrap()).collect::<Vec<_>>().join("\n")
}

#[test]
fn programs_verify_without_their_invariants_and_with_the_inferred_ones() {
    let groups = ["core", "labels", "degrees", "programs", "paths", "relational", "total"];
    let mut inferred = 0;
    for path in groups.iter().flat_map(|group| programs(&format!("specs/features/{group}"))) {
        let bare = without_invariants(&text(&path));
        let result = verify(&bare, &[]);
        assert_eq!(result["verdict"], "verified", "{path}: {result:#}");
        if !result["inferred"].as_array().unwrap().is_empty() {
            let again = verify(&pasted(&bare, &result), &["--no-infer"]);
            assert_eq!(
                (&again["verdict"], &again["inferred"]),
                (&"verified".into(), &Value::Array(Vec::new())),
                "{path}: {result:#}"
            );
            inferred += 1;
        }
    }
    assert!(inferred >= 10, "{inferred}");
}

#[test]
fn only_what_the_proof_needs_is_shown() {
    let result = verify(&text("specs/features/inference/two-colouring.gp2"), &[]);
    let counts: Vec<usize> = result["inferred"]
        .as_array()
        .unwrap()
        .iter()
        .map(|of_loop| of_loop["clauses"].as_array().unwrap().len())
        .collect();
    assert!(!counts.is_empty() && counts.iter().all(|count| *count <= 2), "{result:#}");
}

#[test]
fn without_inference_a_missing_invariant_is_unproved() {
    let result = verify(&text("specs/features/inference/two-colouring.gp2"), &["--no-infer"]);
    assert_eq!(result["verdict"], "unproved");
    assert!(result["weakness"]["from_loop"].is_object(), "{result:#}");
}

const PAINT: &str = "paint(a: list) [ (n1, a) | ] => [ (n1, a # red) | ] interface = {n1}";

#[test]
fn a_weak_invariant_is_completed_and_a_wrong_one_is_not_dropped() {
    let program = |invariant: &str| {
        format!(
            "//@ requires forall x: node (mark(x) = none and not root(x))\n//@ ensures forall x: node (mark(x) = red)\n\
             Main =\n//@ invariant {invariant}\npaint!\n{PAINT}"
        )
    };
    assert_eq!(verify(&program("forall x: node (mark(x) != blue)"), &[])["verdict"], "verified");
    let wrong = verify(&program("forall x: node (mark(x) != red or label(x) != 4711)"), &[]);
    assert_eq!(
        (&wrong["verdict"], &wrong["weakness"]["violates"]),
        (&"unproved".into(), &"invariant".into())
    );
    assert_eq!(wrong["weakness"]["after"], "[ (0, 4711 # red) | ]");
}

#[test]
fn the_usual_measures_are_found() {
    let rules = [
        "r(a: list) [ (1, a) | ] => [ | ] interface = {}",
        "r(a, b, c: list) [ (1, a) (2, b) | (e, 1, 2, c) ] => [ (1, a) (2, b) | (f, 2, 1, c # dashed) ] interface = {1, 2}",
        "r(a, b: list) [ (1, a) (2, b) | ] => [ (1, a) (2, b) | (e, 1, 2, empty) ] interface = {1, 2} where not edge(1, 2)",
        "r(i: int) [ (1, i) | ] => [ (1, i - 1) | ] interface = {1} where i > 0",
        "r(i: int) [ (1, i) | ] => [ (1, i + 1) | ] interface = {1} where i <= 4711",
        "r(a: list; i: int) [ (1, a:i) | ] => [ (1, a:i / 2) | ] interface = {1} where i > 0",
        "r(h: atom; a: list) [ (1, h:a) | ] => [ (1, a) | ] interface = {1}",
        "r(c: char; w: string) [ (1, c.w) | ] => [ (1, w) | ] interface = {1}",
        "r(a: list) [ (1(R), a) | ] => [ (1, a) (2, a) | ] interface = {1}",
    ];
    for rule in rules {
        let program = format!("//@ terminates\nMain = r!\n{rule}");
        let result = verify(&program, &[]);
        assert_eq!(result["verdict"], "verified", "{rule}: {result:#}");
        assert_eq!(
            verify(&pasted(&program, &result), &["--no-infer"])["verdict"],
            "verified",
            "{rule}: {result:#}"
        );
    }
}
