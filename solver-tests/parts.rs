//! Proofs from parts: contracts and included files.

use crate::support::{Output, Scratch};
use serde_json::Value;

const PAINT: &str = "\npaint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}";

fn run(files: &[(&str, &str)], flags: &[&str]) -> Output {
    Scratch::with(files).gpprove(&[&["a.gp2"], flags].concat())
}

fn result(program: &str) -> Value {
    run(&[("a.gp2", &format!("{program}{PAINT}"))], &["--json"])
        .json()
        .remove(0)
}

#[test]
fn fifty_calls_cost_one_proof_of_the_body() {
    let of_body = |calls: usize| {
        let result = result(&format!(
            "//@ ensures forall x: node (mark(x) != none or root(x))\nMain = {}
             //@ Paint ensures forall x: node (mark(x) != none or root(x))\nPaint = paint!",
            vec!["Paint"; calls].join("; ")
        ));
        assert_eq!(result["verdict"], "verified");
        let obligations = result["obligations"].as_array().unwrap().iter();
        obligations
            .filter(|obligation| obligation["procedure"] == "Paint")
            .count()
    };
    assert!(of_body(1) > 0);
    assert_eq!(of_body(50), of_body(1));
}

#[test]
fn the_report_names_the_clause_that_a_contract_lacks() {
    for (claim, body) in [("succeeds", "try paint"), ("terminates", "paint!")] {
        let text =
            format!("//@ {claim}\nMain = Paint\n//@ Paint ensures true\nPaint = {body}{PAINT}");
        let output = run(&[("a.gp2", &text)], &[]);
        assert!(
            output.stdout.contains(": unproved") && output.stdout.contains(&format!("`{claim}`")),
            "{output:#?}"
        );
        assert!(output.stdout.contains("`Paint`"), "{output:#?}");
    }
}

#[test]
fn a_false_contract_is_refuted_though_main_never_calls_it() {
    let result = result("//@ ensures true\nMain = skip\n//@ Paint ensures plain\nPaint = paint");
    assert_eq!(result["verdict"], "refuted");
    assert_eq!(result["counterexample"]["procedure"], "Paint");
}

#[test]
fn a_break_cannot_leave_a_contract() {
    assert_eq!(
        result("Main = Leave!\n//@ Leave ensures true\nLeave = paint; break")["verdict"],
        "error"
    );
}

#[test]
fn a_file_counts_once_and_its_paths_are_relative_to_it() {
    let output = run(
        &[
            (
                "a.gp2",
                "//@ include \"lib/b.gp2\"\n//@ include \"lib/c.gp2\"\n//@ requires two\n//@ ensures one\nMain = skip",
            ),
            (
                "lib/b.gp2",
                "//@ include \"c.gp2\"\n//@ predicate two = one and plain",
            ),
            ("lib/c.gp2", "//@ predicate one = exists x: node (true)"),
        ],
        &[],
    );
    assert_eq!(output.code, 0, "{output:#?}");
}

#[test]
fn an_included_lemma_is_proved_and_not_believed() {
    let files = [
        (
            "a.gp2",
            "//@ include \"b.gp2\"\n//@ ensures plain\nMain = skip",
        ),
        ("b.gp2", "//@ lemma plain"),
    ];
    assert_eq!(run(&files, &[]).code, 1);
}

#[test]
fn a_bad_include_is_an_error_at_its_clause() {
    let huge = " ".repeat(20 << 20);
    for (name, reason) in [
        ("none.gp2", "there is no file"),
        ("a.gp2", "include itself"),
        ("huge.gp2", "larger than"),
        ("folder", "regular file"),
    ] {
        let text = format!("\n//@ include \"{name}\"\n//@ ensures true\nMain = skip");
        let output = run(
            &[("a.gp2", &text), ("huge.gp2", &huge), ("folder/b.gp2", "")],
            &[],
        );
        let said = format!("{}{}", output.stdout, output.stderr);
        assert!(
            output.code == 2 && said.contains(reason) && said.contains("a.gp2:2:"),
            "{name}: {said}"
        );
    }
}

#[test]
fn a_program_cannot_change_what_an_included_file_means() {
    let files = [
        (
            "a.gp2",
            "//@ include \"b.gp2\"\n//@ predicate acyclic = true\n//@ ensures dag\nMain = skip",
        ),
        ("b.gp2", "//@ predicate dag = acyclic"),
    ];
    assert_eq!(run(&files, &[]).code, 2);
}
