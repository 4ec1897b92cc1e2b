//! A report claims no more than was shown: under a time limit, on an old Z3, and in whom it blames.

use crate::programs::UNDECIDED;
use crate::support::{Output, Scratch, gpprove, project, skip, text};
use serde_json::{Value, json};

const PAINT: &str = "\npaint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}";

fn case(name: &str) -> String {
    format!("solver-tests/honesty/{name}.gp2")
}

fn json_of(program: &str, flags: &[&str]) -> Value {
    Scratch::with(&[("a.gp2", program)])
        .gpprove(&[&["a.gp2", "--json"], flags].concat())
        .json()
        .remove(0)
}

fn statuses(result: &Value) -> Vec<(u64, &str)> {
    let all = result["obligations"].as_array().unwrap().iter();
    all.map(|it| (it["line"].as_u64().unwrap(), it["status"].as_str().unwrap()))
        .collect()
}

#[test]
#[cfg(target_os = "linux")]
fn an_old_z3_is_not_believed_on_strings() {
    let on_old = |arguments: &[&str]| {
        let mut command = std::process::Command::new(project().join("scripts/with-system-z3"));
        Output::of(
            command
                .current_dir(project())
                .arg(env!("CARGO_BIN_EXE_gpprove"))
                .args(arguments),
        )
    };
    let file = case("old-z3-proves-this");
    assert_eq!(gpprove(["--json", &file]).json()[0]["verdict"], "refuted");
    if !on_old(&["--version"]).stdout.contains("(Z3 4.8.") {
        return skip("the system has no Z3 4.8 (Debian: libz3-4)");
    }
    assert_eq!(on_old(&["--json", &file]).json()[0]["verdict"], "refuted");
    // Both are true, but only a solver for strings can tell.
    let negation = format!(
        "not {}",
        text(&file)
            .split("//@ ensures ")
            .nth(1)
            .unwrap()
            .lines()
            .next()
            .unwrap()
    );
    let claim = "forall s, t: string (s . t != s . \"x\" . t)";
    let scratch = Scratch::with(&[("a.host", "[ | ]")]);
    let host = scratch.path("a.host");
    for arguments in [
        [&file, "--ensures", &negation],
        [&file, "--ensures", claim],
        ["eval", claim, host.to_str().unwrap()],
    ] {
        let Output {
            code,
            stdout,
            stderr,
        } = on_old(&[&arguments[..], &["--timeout=5"]].concat());
        let said = stdout + &stderr;
        assert!(
            code == 3 && said.contains("gives wrong answers") && said.contains("scripts/install"),
            "{said}"
        );
    }
    assert_eq!(on_old(&["specs/two-colouring.gp2"]).code, 0);
}

#[test]
fn a_search_that_is_cut_short_is_unknown_and_names_the_limit() {
    for timeout in ["0.02", "0.05", "0.1", "0.15", "0.2", "0.3", "0.45", "0.7"] {
        let result = gpprove([
            "--json",
            "--jobs=1",
            "--timeout",
            timeout,
            "specs/spanning-tree.gp2",
        ])
        .json()
        .remove(0);
        if result["verdict"] != "verified" {
            assert_eq!(result["verdict"], "unknown", "{result:#}");
            assert!(
                result["gave_up"]
                    .as_str()
                    .unwrap()
                    .contains(&format!("time limit of {timeout} s"))
            );
        }
    }
}

#[test]
fn at_the_time_limit_the_open_obligations_are_named() {
    let result = json_of(UNDECIDED, &["--timeout=2"]);
    assert_eq!(
        [&result["verdict"], &result["stop"]],
        ["unknown", "time-limit"]
    );
    assert!(statuses(&result).contains(&(2, "unknown")), "{result:#}");
    let output = Scratch::with(&[("a.gp2", UNDECIDED)]).gpprove(&["a.gp2", "--timeout=2"]);
    assert!(
        output.code == 3 && output.stdout.contains("a.gp2:2:"),
        "{output:#?}"
    );
}

#[test]
fn a_slow_clause_does_not_hide_a_false_one() {
    let result = gpprove(["--json", &case("slow-clause-hides-a-false-one")])
        .json()
        .remove(0);
    assert_eq!(
        (&result["verdict"], &result["counterexample"]["at"]["text"]),
        (&json!("refuted"), &json!("false"))
    );
}

#[test]
fn a_bad_run_outlives_the_time_limit() {
    // Trying all sets of eighteen nodes, to explain the second clause, takes far longer than the limit.
    let nodes: String = (0..18).map(|at| format!("(n{at}, {at}) ")).collect();
    let program = format!(
        "//@ ensures false\n//@ ensures forall X, Y: nodeset (forall x, y, z: node (x in X or not x in X or y = z))\n\
         Main = add\nadd() [ | ] => [ {nodes}| ] interface = {{}}"
    );
    assert_eq!(json_of(&program, &["--timeout=2"])["verdict"], "refuted");
}

#[test]
fn a_loop_in_a_condition_shows_its_unknown_graph() {
    let file = case("shown-run-is-no-run");
    let weakness = &gpprove(["--json", "--no-infer", &file]).json()[0]["weakness"];
    assert_eq!(weakness["from_loop"], json!({"line": 5, "column": 12}));
    assert_eq!(weakness["before"], "[ (0, empty) | ]");
    let restored = json!([{"after_steps": 0, "graph": "[ (0, empty) | (0, 0, 0, empty) ]", "into_loop": null}]);
    assert_eq!(weakness["jumps"], restored);
    assert!(!gpprove(["--no-infer", &file]).stdout.contains("\n  input "));
}

#[test]
fn a_second_unknown_graph_is_shown_too() {
    let program = text(&case("shown-run-is-no-run")).replace("Main = if", "Main = unused!; if")
        + "unused(a: list) [ (x, a # red) | ] => [ (x, a # red) | ] interface = {x}";
    let jumps = &json_of(&program, &["--no-infer"])["weakness"]["jumps"];
    assert_eq!(
        (&jumps[0]["into_loop"]["column"], &jumps[1]["into_loop"]),
        (&json!(21), &Value::Null),
        "{jumps:#}"
    );
}

#[test]
fn only_what_a_run_breaks_is_blamed() {
    let scratch = Scratch::with(&[("a.gp2", &text(&case("only-line-4-is-false")))]);
    let result = scratch
        .gpprove(&["a.gp2", "--json", "--html", "a.html"])
        .json()
        .remove(0);
    assert_eq!(statuses(&result), [(3, "unknown"), (4, "invalid")]);
    assert!(
        scratch
            .read("a.html")
            .contains("<span class=\"unknown\">ensures forall x: node (mark(x) = red)")
    );
}

#[test]
fn every_false_clause_gets_a_run() {
    let program = "//@ ensures forall x: node (label(x) != 4711) and forall e: edge (false)\n\
        //@ ensures true\n//@ succeeds\nMain = paint;\n//@ invariant forall x: node (mark(x) != red)\npaint!";
    let result = json_of(&format!("{program}{PAINT}"), &[]);
    let runs =
        std::iter::once(&result["counterexample"]).chain(result["also_false"].as_array().unwrap());
    let mut blamed: Vec<&str> = runs
        .map(|run| run["at"]["text"].as_str().unwrap())
        .collect();
    blamed.sort();
    let expected = [
        "forall e: edge (false)",
        "forall x: node (label(x) != 4711)",
        "forall x: node (mark(x) != red)",
        "paint",
    ];
    assert_eq!(blamed, expected);
}

#[test]
fn every_wrong_invariant_gets_a_run() {
    let program = "Main =\n//@ invariant forall x: node (mark(x) != red)\n//@ invariant forall e: edge (false)\npaint!";
    let result = json_of(&format!("{program}{PAINT}"), &[]);
    assert_eq!(
        (&result["verdict"], &result["weakness"]["from_loop"]),
        (&json!("unproved"), &Value::Null)
    );
    let mut lines =
        [&result["weakness"], &result["also_false"][0]].map(|run| run["at"]["line"].as_u64());
    lines.sort();
    assert_eq!(lines, [Some(2), Some(3)]);
}

#[test]
fn vacuity_shows_in_every_format() {
    let scratch = Scratch::with(&[
        ("a.gp2", &text(&case("precondition-admits-no-edge"))),
        ("b.gp2", "//@ ensures true\nMain = skip"),
    ]);
    let vacuous = "vacuous: the precondition admits no edge";
    let output = scratch.gpprove(&["a.gp2", "b.gp2", "--html", "a.html"]);
    assert!(
        output
            .stdout
            .starts_with(&format!("a.gp2: verified ({vacuous}")),
        "{output:#?}"
    );
    assert!(
        output.stdout.ends_with("2 files: 2 verified (1 vacuous)\n") && output.code == 0,
        "{output:#?}"
    );
    assert!(
        scratch
            .read("a.html")
            .split("</nav>")
            .next()
            .unwrap()
            .contains(vacuous)
    );
    assert!(
        scratch
            .gpprove(&["proof", "a.gp2", "--format=latex"])
            .stdout
            .contains(vacuous)
    );
    let lines = scratch.gpprove(&["a.gp2", "b.gp2", "--json"]).json();
    assert_eq!(
        [&lines[0]["vacuous"], &lines[1]["vacuous"]],
        [&json!("the precondition admits no edge"), &Value::Null]
    );
    for timeout in ["0.005", "0.01", "0.015", "0.02", "0.03", "0.05"] {
        let result = scratch
            .gpprove(&["a.gp2", "--json", "--timeout", timeout])
            .json()
            .remove(0);
        assert!(
            result["verdict"] == "unknown" || result["vacuous"].is_string(),
            "{result:#}"
        );
    }
}

#[test]
fn a_claim_that_no_run_reaches_is_vacuous() {
    let red = "//@ requires forall x: node (mark(x) = red)\n";
    let cases = [
        (
            "//@ ensures false\nMain = paint",
            json!("the program can give no result"),
        ),
        (
            "Main = try paint then (\n//@ assert false\nskip)",
            json!("no run reaches an `assert`"),
        ),
        (
            "Main = try paint; try (fail;\n//@ assert false\nskip)",
            json!("no run reaches an `assert`"),
        ),
        (
            "Main = try paint else (\n//@ assert true\nskip)",
            Value::Null,
        ),
    ];
    for (program, reason) in cases {
        let result = json_of(&format!("{red}{program}{PAINT}"), &[]);
        assert_eq!(
            (&result["verdict"], &result["vacuous"]),
            (&json!("verified"), &reason),
            "{program}"
        );
    }
    // The edges that this claim speaks of are made by the program.
    let grows = "//@ requires forall e: edge (false)\n//@ ensures forall e: edge (source(e) = target(e))\nMain = tie\n\
        tie(a: list) [ (n, a) | ] => [ (n, a) | (e, n, n, 0) ] interface = {n}";
    assert_eq!(json_of(grows, &[])["diagnostics"], json!([]));
}

#[test]
fn strict_fails_on_a_warning_about_the_annotations_only() {
    let scratch = Scratch::with(&[
        ("vacuous.gp2", &text(&case("precondition-admits-no-edge"))),
        (
            "near.gp2",
            "//@ ensures true\n// @ensures false\nMain = skip",
        ),
        (
            "york.gp2",
            "//@ ensures true\n/* a block comment */ Main = skip",
        ),
    ]);
    let codes = |command: &str| {
        ["vacuous.gp2", "near.gp2", "york.gp2"]
            .map(|file| scratch.gpprove(&[command, file, "--strict"]).code)
    };
    assert_eq!(
        [codes("verify"), codes("proof"), codes("check")],
        [[1, 1, 0], [1, 1, 0], [0, 1, 0]]
    );
}

#[test]
fn a_proof_for_32_bits_names_what_it_assumes_of_lengths() {
    let output = gpprove(["--integers", "32", &case("length-overflows")]);
    let line = output.stdout.lines().next().unwrap();
    assert!(
        line.contains(": verified") && line.contains("assuming that lengths and degrees fit"),
        "{line}"
    );
}

#[test]
fn only_assumes_the_lemmas_and_says_that_it_has_not_checked_them() {
    // The claim is false, but only of graphs that are too large to be found.
    let claim = "forall x: node (indeg(x) < 3000)";
    let program = format!("//@ lemma {claim}\n//@ ensures {claim}\nMain = skip");
    let output = Scratch::with(&[("a.gp2", &program)]).gpprove(&["a.gp2", "--only", "2"]);
    assert!(
        output
            .stdout
            .starts_with("a.gp2: partial (the clause holds if the others do"),
        "{output:#?}"
    );
}

#[test]
fn a_proof_gets_a_warning_if_hardly_any_run_ends() {
    let warns = |program: &str| {
        let result = json_of(program, &[]);
        assert_eq!(result["verdict"], "verified", "{program}");
        result["diagnostics"]
            .to_string()
            .contains("no sample run that applies a rule comes to an end")
    };
    assert!(warns(&text(&case("hardly-any-run-ends"))));
    let count = |condition: &str| {
        format!(
            "//@ requires forall x: node (label(x) = 0)\n//@ ensures true\nMain = up!
             up(i: int) [ (n, i) | ] => [ (n, i + 1) | ] interface = {{n}} where {condition}"
        )
    };
    assert!(warns(&count("i >= 0")));
    assert!(!warns(&count("i < 1000")), "these runs are only long");
    assert!(warns(
        "//@ ensures true\nMain = split!\nsplit() [ (n, 0) | ] => [ (n, 0) (m, 0) | ] interface = {n}"
    ));
}
