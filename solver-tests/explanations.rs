//! What a report says where there is no proof, and the check of one clause.

use crate::support::{Output, Scratch};
use serde_json::{Value, json};

const COUNTER: &str = "//@ requires forall x: node (mark(x) = none and label(x) = 0)
//@ ensures forall x: node (label(x) != 7)
Main = (up or break)!
up(i: int) [ (n, i) | ] => [ (n, i + 2) | ] interface = {n}";

const PAINT: &str = "//@ requires forall x: node (mark(x) = none and not root(x))
//@ ensures forall x: node (mark(x) = red)
//@ ensures forall x: node
//@   (label(x) = 0)
//@ terminates
Main =
  //@ invariant forall x: node (mark(x) = none or mark(x) = red)
  //@ invariant forall x: node (mark(x) != red)
  paint!
paint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}";

fn run(program: &str, flags: &[&str]) -> Output {
    Scratch::with(&[("a.gp2", program)]).gpprove(&[&["a.gp2"], flags].concat())
}

fn result(program: &str, flags: &[&str]) -> Value {
    run(program, &[flags, &["--json"]].concat())
        .json()
        .remove(0)
}

#[test]
fn with_no_invariant_the_round_that_breaks_the_claim_is_shown() {
    let weakness = &result(COUNTER, &["--no-infer"])["weakness"];
    assert_eq!(weakness["candidate"], "forall x: node (label(x) != 7)");
    assert_eq!(
        [&weakness["before"], &weakness["after"]],
        ["[ (0, 5) | ]", "[ (0, 7) | ]"]
    );
    assert_eq!(
        weakness["known"],
        json!(["forall x: node (mark(x) = none)"])
    );
    let text = run(COUNTER, &["--no-infer"]).stdout;
    assert!(
        text.contains("step 1  `up`") && text.contains("known   forall x: node (mark(x) = none)"),
        "{text}"
    );
}

#[test]
fn a_graph_with_no_step_is_shown_once() {
    let program = COUNTER.replace("Main =", "Main =\n//@ invariant true\n");
    let text = run(&program, &["--no-infer"]).stdout;
    assert!(
        text.matches(", 7) | ]").count() == 1 && text.contains("at loop"),
        "{text}"
    );
}

/// True by counting, which no axiom has: a finite graph cannot have fewer edges going in than going out.
#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn an_undecided_claim_comes_with_a_bound_and_fitting_advice() {
    // Every tournament has a king, which reaches all others in two steps. Its proof compares two sets of neighbours.
    let program = "//@ requires simple and exists x: node (true) and forall x, y: node (x != y implies (edge(x, y) iff not edge(y, x)))
        //@ ensures exists k: node (forall y: node (k = y or edge(k, y) or exists z: node (edge(k, z) and edge(z, y))))
        Main = skip";
    let result = result(program, &["--timeout=15"]);
    assert_eq!(result["verdict"], "unknown");
    assert!(
        result["obligations"][0]["holds_up_to"].as_u64() >= Some(1),
        "{result:#}"
    );
    let text = run(program, &["--timeout=5"]).stdout;
    assert!(
        text.contains("help:") && !text.contains("invariant"),
        "{text}"
    );
}

#[test]
fn only_checks_one_clause_and_assumes_the_others() {
    let verdict = |line: &str| {
        result(PAINT, &["--only", line])["verdict"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    let verdicts = ["2", "3", "4", "5", "7", "8"].map(verdict);
    assert_eq!(
        verdicts,
        [
            "partial", "refuted", "refuted", "partial", "partial", "unproved"
        ]
    );
    let output = run(PAINT, &["--only", "7"]);
    assert!(
        output.code == 0 && output.stdout.starts_with("a.gp2: partial"),
        "{output:#?}"
    );
    let lines = result(PAINT, &["--only", "7"])["obligations"].clone();
    assert!(
        lines.as_array().unwrap().iter().all(|it| it["line"] == 7),
        "{lines:#}"
    );
}

#[test]
fn only_needs_a_clause_to_prove() {
    let output = run(PAINT, &["--only", "1"]);
    assert!(
        output.code == 2 && output.stderr.contains("the nearest is on line 2"),
        "{output:#?}"
    );
    assert_eq!(run(PAINT, &["--only", "2", "--html", "a.html"]).code, 2);
}

#[test]
fn a_moment_is_named_only_if_the_run_is_known_to_end_there() {
    let program = "//@ requires forall x: node (mark(x) = none) and exists x: node (not root(x))
        //@ ensures forall x: node (mark(x) = none)
        Main = (paint;
          //@ assert forall x: node (mark(x) = none)
          skip) or (add; add; add; paint; dye)
        paint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}
        dye(a: list) [ (n, a # red) | ] => [ (n, a # blue) | ] interface = {n}
        add() [ | ] => [ (n, 0) | ] interface = {}";
    let text = run(program, &[]).stdout;
    let report = text
        .split("why: ")
        .find(|it| it.contains("breaks the postcondition"))
        .unwrap();
    assert!(
        report.contains("step 5") || !report.contains("after `dye`"),
        "{text}"
    );
}

/// Two new nodes break the claim, with labels that are too large for Z3 to find.
#[test]
fn a_bound_leaves_room_for_the_items_that_a_loop_creates() {
    let program = "//@ requires exists x, y: node (x != y) and forall x: node (mark(x) = none)
        //@ ensures forall x, y: node (x != y and not old(present(x)) and not old(present(y)) and label(y) > 0
        //@   implies not label(x) * label(x) - 61 * label(y) * label(y) = 1)
        Main = renew!
        renew(n: int) [ (a, n) | ] => [ (b, n # red) | ] interface = {}";
    let result = result(program, &["--no-infer", "--timeout=8"]);
    assert_ne!(result["verdict"], "verified");
    assert!(
        result["obligations"]
            .as_array()
            .unwrap()
            .iter()
            .all(|it| it["holds_up_to"].as_u64() < Some(2))
    );
}

#[test]
fn facts_that_rest_on_an_open_invariant_are_marked() {
    let caveat = |invariant: &str| {
        let program = COUNTER.replace("Main =", &format!("Main =\n//@ invariant {invariant}\n"));
        run(&program, &["--no-infer"])
            .stdout
            .contains("provided that the written invariants")
    };
    assert!(caveat("forall x: node (label(x) != 7)") && !caveat("true"));
}

#[test]
fn a_multiset_whose_largest_value_moves_is_shown_item_by_item() {
    let program = "Main =\n//@ decreases multiset x: node (label(x))\nmove!
        move() [ (1, 3) (2, 2) | ] => [ (1, 1) (2, 3) | ] interface = {1, 2}";
    let text = run(program, &[])
        .stdout
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    assert!(
        text.starts_with("a.gp2: unproved") && text.matches("({3 at node ").count() == 2,
        "{text}"
    );
    assert!(
        text.contains("the largest old value is above all new ones"),
        "{text}"
    );
}

#[test]
fn a_round_that_is_shown_from_an_inner_loop_on_says_so() {
    let program = |body: &str| {
        format!(
            "Main =\n//@ decreases sum x: node (label(x) where mark(x) = red), sum x: node (label(x) where mark(x) = none)
            ({body})!
            paint(n: int) [ (1, n) | ] => [ (1, n # red) | ] interface = {{1}} where n > 1000
            unpaint(n: int) [ (1, n # red) | ] => [ (1, n) (2, 0) | ] interface = {{1}} where n > 1000"
        )
    };
    for (body, is_cut_short) in [("paint!; unpaint", true), ("paint; unpaint", false)] {
        let text = run(&program(body), &[]).stdout;
        assert!(text.contains("goes from"), "{text}");
        assert_eq!(
            text.contains("which began before the first graph"),
            is_cut_short,
            "{text}"
        );
    }
}

#[test]
fn a_missing_fact_is_laid_to_the_loop_that_loses_it() {
    let program = "//@ requires plain\n//@ ensures forall x: node (mark(x) != blue)
Main = //@ invariant true
  paint!;
  //@ invariant true
  crown!
paint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}
crown(a: list) [ (n, a # red) | ] => [ (n(R), a # green) | ] interface = {n}";
    let result = result(program, &["--no-infer"]);
    assert_eq!(result["verdict"], "unproved");
    assert_eq!(result["weakness"]["earlier_loop"]["line"], 4, "{result:#}");
}

#[test]
fn an_undecided_claim_comes_with_a_flawed_model_and_the_induct_clause_that_is_of_no_use() {
    let program = "//@ requires forall x: node (indeg(x) <= 1) and exists r: node (indeg(r) = 0 and forall x: node (path(r, x)))
        //@ ensures count e: edge (exists x: node (path(x, source(e)))) = count x: node (true) - 1
        //@ induct x: node (mark(x) = red)
        Main = skip";
    let result = result(program, &["--timeout=8"]);
    assert_eq!(result["verdict"], "unknown");
    let flaw = result["obligations"][0]["model"]["remark"].as_str();
    assert!(
        flaw.is_some_and(|flaw| flaw.contains(" here, but ")),
        "{result:#}"
    );
    let idle = &result["idle_inductions"][0];
    assert_eq!(idle["line"], 3, "{result:#}");
    assert!(idle["graph"].as_str().unwrap().contains("# red") && idle["edges"]["e"].is_number());
}
