//! Invariants and measures are found, are few, and can be pasted.

use crate::support::{Scratch, programs, text};
use serde_json::Value;

fn verify(program: &str, flags: &[&str]) -> Value {
    Scratch::with(&[("a.gp2", program)])
        .gpprove(&[&["a.gp2", "--json", "--timeout=600"], flags].concat())
        .json()
        .remove(0)
}

/// The program as `annotate` leaves it.
fn annotated(program: &str) -> String {
    let output = Scratch::with(&[("a.gp2", program)]).gpprove(&[
        "annotate",
        "a.gp2",
        "--stdout",
        "--timeout=600",
    ]);
    assert_eq!(output.code, 0, "{program}\n{}", output.stderr);
    output.stdout
}

/// Without its invariants, measures, lemmas and `induct` clauses, and without its assertions unless it has no other claim.
fn bare(program: &str) -> String {
    let has_claim = ["//@ ensures", "//@ fails"]
        .iter()
        .any(|it| program.contains(it));
    let (mut lines, mut is_help) = (Vec::new(), false);
    for line in program.lines() {
        let (code, clause) = line.split_once("//@").unwrap_or((line, "requires"));
        is_help = match clause.split_whitespace().next().unwrap_or_default() {
            "invariant" | "decreases" | "lemma" | "induct" => true,
            "assert" => has_claim,
            "requires" | "ensures" | "succeeds" | "fails" | "terminates" | "predicate"
            | "inductive" => false,
            _ => is_help,
        };
        lines.push(if is_help { code } else { line });
    }
    lines.join("\n")
}

fn inferred(result: &Value) -> Vec<&str> {
    let loops = result["inferred"].as_array().unwrap().iter();
    loops
        .flat_map(|it| it["clauses"].as_array().unwrap())
        .map(|it| it.as_str().unwrap())
        .collect()
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn programs_verify_without_their_invariants_and_with_the_inferred_ones() {
    let groups = [
        "core",
        "labels",
        "degrees",
        "programs",
        "paths",
        "relational",
        "total",
        "counting",
        "steps",
        "routes",
    ];
    let mut changed = 0;
    for path in groups
        .iter()
        .flat_map(|group| programs(&format!("specs/features/{group}")))
    {
        // `annotate` fails unless its result verifies without inference.
        changed += usize::from(annotated(&bare(&text(&path))) != bare(&text(&path)));
    }
    assert!(changed >= 20, "{changed}");
}

#[test]
fn protocols_verify_from_their_claim_alone() {
    for name in ["lock-server", "ticket-lock", "firewall", "philosophers"] {
        let program = annotated(&bare(&text(&format!(
            "specs/features/protocols/{name}.gp2"
        ))));
        assert!(
            (2..=14).contains(&program.matches("//@ invariant").count()),
            "{program}"
        );
    }
}

#[test]
fn what_is_learnt_does_not_depend_on_the_number_of_threads() {
    let program = bare(&text("specs/features/protocols/lock-server.gp2"));
    let [one, many] = ["--jobs=1", "--jobs=4"].map(|jobs| verify(&program, &[jobs]));
    assert_eq!(inferred(&one), inferred(&many));
    assert!(inferred(&one).contains(&"invariant exclusive"), "{one:#}");
    assert!(
        inferred(&one).iter().any(|it| it.contains("token(e)")),
        "{one:#}"
    );
}

#[test]
fn a_bound_is_learnt_where_no_equation_holds() {
    let program = "//@ requires forall x: node (mark(x) = none and not root(x))
        //@ ensures steps <= 2 * count x: node (true)
        Main = {paint, wipe, rush}!
        wipe(a: list) [ (n1, a # red) | ] => [ (n1, a # blue) | ] interface = {n1}
        rush(a: list) [ (n1, a) | ] => [ (n1, a # blue) | ] interface = {n1}\n";
    let result = verify(&format!("{program}{PAINT}"), &[]);
    assert_eq!(result["verdict"], "verified", "{result:#}");
    assert_eq!(
        inferred(&result),
        [
            "invariant steps + count x: node (mark(x) = none) <= count x: node (mark(x) = blue) + count x: node (true)"
        ]
    );
}

#[test]
fn a_measure_may_weigh_its_parts() {
    let program = "//@ terminates\nMain = {split, join}!
        split() [ (1, 0 # red) | ] => [ (2, 0 # blue) (3, 0 # blue) | ] interface = {}
        join() [ (1, 0 # blue) (2, 0 # blue) (3, 0 # blue) | ] => [ (4, 0 # red) | ] interface = {}";
    assert!(annotated(program).contains(" * count"));
}

#[test]
fn annotate_changes_a_file_only_to_add_a_whole_proof() {
    let program = format!(
        "//@ requires forall x: node (mark(x) = none and not root(x))\n//@ ensures forall x: node (mark(x) = red)\n\
         //@ terminates\nMain = paint! // ∀\n{PAINT}\n"
    );
    let utf16 = |text: &str| {
        format!("\u{feff}{text}")
            .replace('\n', "\r\n")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>()
    };
    let (scratch, wrong) = (Scratch::with(&[]), program.replace("= red", "= blue"));
    let content = |name| std::fs::read(scratch.path(name)).unwrap();
    scratch.write("a.gp2", utf16(&program));
    scratch.write("wrong.gp2", &wrong);
    let clauses = "\n  //@ invariant forall x: node (mark(x) = none or mark(x) = red)\n  //@ decreases count x: node (mark(x) = none)\n  ";
    for _ in 0..2 {
        assert_eq!(scratch.gpprove(&["annotate", "a.gp2"]).code, 0);
        assert_eq!(
            content("a.gp2"),
            utf16(&program.replace("Main = ", &format!("Main ={clauses}")))
        );
    }
    let refused = scratch.gpprove(&["annotate", "wrong.gp2"]);
    assert!(
        refused.code == 1 && refused.stderr.contains("nothing was written"),
        "{refused:#?}"
    );
    assert_eq!(content("wrong.gp2"), wrong.as_bytes());
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 2);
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
    assert!(
        !counts.is_empty() && counts.iter().all(|count| *count <= 2),
        "{result:#}"
    );
}

#[test]
fn without_inference_a_missing_invariant_is_unproved() {
    let result = verify(
        &text("specs/features/inference/two-colouring.gp2"),
        &["--no-infer"],
    );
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
    assert_eq!(
        verify(&program("forall x: node (mark(x) != blue)"), &[])["verdict"],
        "verified"
    );
    let wrong = verify(
        &program("forall x: node (mark(x) != red or label(x) != 4711)"),
        &[],
    );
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
            verify(&annotated(&program), &["--no-infer"])["verdict"],
            "verified",
            "{rule}: {result:#}"
        );
    }
}

#[test]
fn a_multiset_is_found_where_no_number_falls() {
    for (name, right, wrong) in [
        ("splitting", "(n3, n - 1)", "(n3, n)"),
        ("propagation", "not path", "path"),
    ] {
        let program = bare(&text(&format!("specs/features/total/{name}.gp2")));
        assert!(
            annotated(&program).contains("//@ decreases multiset "),
            "{name}"
        );
        assert_eq!(
            verify(&program.replace(right, wrong), &[])["verdict"],
            "unproved",
            "{name}"
        );
    }
}

/// No sample run has a round, since the labels must be large and fit together.
#[test]
fn a_loop_with_no_sample_round_tries_the_measure_of_the_loop_inside() {
    let program = "//@ terminates\nMain = (open;
        //@ decreases sum x: node; i, j: int (i + 17 where label(x) = i:j)
        drain!)!
        open(i, j: int) [ (1, i:j) | ] => [ (1, i - 1:j) | ] interface = {1} where i > 0 and j * 7 = 3 * i + 98765431
        drain(i, j: int) [ (1, i:j # red) | ] => [ (1, i - 1:j # red) | ] interface = {1} where i > 0";
    let result = verify(program, &[]);
    assert_eq!(result["verdict"], "verified", "{result:#}");
    assert_eq!(
        inferred(&result),
        ["decreases sum x: node; i, j: int (i + 17 where label(x) = i:j)"]
    );
}

#[test]
fn an_edge_that_is_moved_off_a_marked_node_is_used_up() {
    let program = "//@ terminates\nMain = move!
        move(a, b, c, d: list) [ (m, a # red) (n, b # blue) (x, c) | (e, x, n, d) (f, n, x, d) ]
        => [ (m, a # red) (n, b # blue) (x, c) | (g, x, m, d) (h, m, x, d) ] interface = {m, n, x}";
    assert_eq!(verify(program, &[])["verdict"], "verified");
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn a_phase_costs_about_the_same_in_a_long_program() {
    let steps = |phases: usize| {
        let program = format!(
            "//@ requires plain and acyclic\n//@ ensures plain and acyclic\n//@ terminates
            Main = {}
            pick(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {{n}}
            spread(a, b, c: list) [ (m, a) (n, b # any) | (e, m, n, c) ] => [ (m, a # blue) (n, b # any) | (e, m, n, c) ] interface = {{m, n}}
            close(a, b: list) [ (m, a # red) (n, b) | ] => [ (m, a # red) (n, b) | (e, m, n, empty) ] interface = {{m, n}}
            clear(a: list) [ (n, a # any) | ] => [ (n, a) | ] interface = {{n}}",
            vec!["pick; spread!; (close or skip); clear!"; phases].join("; ")
        );
        let result = verify(&program, &["--stats"]);
        assert_eq!(result["verdict"], "verified");
        let entries = result["stats"].as_array().unwrap().iter();
        entries
            .map(|entry| entry["steps"].as_u64().unwrap())
            .sum::<u64>()
    };
    let (one, four) = (steps(1), steps(4));
    assert!(
        four <= 2 * 4 * one,
        "{one} steps for one phase, {four} for four"
    );
}
