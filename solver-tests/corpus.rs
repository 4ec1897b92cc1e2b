//! Every program of the corpus gets the verdict in its first line.

use crate::support::{Scratch, gpprove, programs, project, text, tool};
use crate::twins;
use serde_json::Value;

/// Generous, since the tests share the machine. Verdicts depend on step budgets, not on this limit.
const TIMEOUT: &str = "--timeout=600";

/// The most steps of work, as `--stats` counts them, for all programs in `specs/` together.
const STEPS_FOR_SPECS: u64 = 300_000_000;
/// The same for any one of them.
const STEPS_FOR_ONE_SPEC: u64 = 40_000_000;

fn verify(paths: &[String], flags: &[&str]) -> Vec<Value> {
    let results = gpprove(
        ["--json", TIMEOUT]
            .iter()
            .chain(flags)
            .copied()
            .chain(paths.iter().map(String::as_str)),
    )
    .json();
    assert_eq!(results.len(), paths.len());
    results
}

fn check(paths: &[String], flags: &[&str]) -> Vec<Value> {
    let results = verify(paths, flags);
    for (path, result) in paths.iter().zip(&results) {
        let expected = text(path)
            .lines()
            .next()
            .unwrap()
            .strip_prefix("// expect: ")
            .unwrap()
            .to_string();
        assert_eq!(
            result["verdict"], expected,
            "{path} with {flags:?}: {result:#}"
        );
    }
    results
}

fn core() -> Vec<String> {
    [
        programs("specs/features/core"),
        programs("solver-tests/faulty/core"),
    ]
    .concat()
}

/// The work in the ledger of a result.
fn steps(result: &Value) -> u64 {
    let rows = result["stats"].as_array().unwrap().iter();
    rows.map(|row| row["steps"].as_u64().unwrap()).sum()
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn true_programs_are_verified_with_bounded_work() {
    let results = check(&programs("specs"), &["--stats"]);
    for result in &results {
        assert!(
            result["obligations"]
                .as_array()
                .unwrap()
                .iter()
                .all(|obligation| obligation["status"] == "valid")
        );
    }
    let out_of_bounds: Vec<String> = results
        .iter()
        .filter(|result| !(1..=STEPS_FOR_ONE_SPEC).contains(&steps(result)))
        .map(|result| format!("{}: {} steps", result["file"], steps(result)))
        .collect();
    assert!(out_of_bounds.is_empty(), "{out_of_bounds:#?}");
    let total: u64 = results.iter().map(steps).sum();
    assert!(total <= STEPS_FOR_SPECS, "specs/ takes {total} steps");
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn every_algorithm_has_a_twin_that_is_refuted_and_a_row_in_the_manual() {
    let algorithms: Vec<String> = programs("specs")
        .into_iter()
        .filter(|path| !path.contains("/features/"))
        .collect();
    let names = twins::names();
    assert_eq!(
        algorithms,
        names
            .iter()
            .map(|name| format!("specs/{name}.gp2"))
            .collect::<Vec<_>>()
    );
    let table = text("docs/corpus.md");
    assert!(
        algorithms
            .iter()
            .all(|path| table.contains(&format!("](../{path})")))
    );
    let scratch = Scratch::with(&[]);
    let twins: Vec<String> = names
        .iter()
        .map(|name| twins::write(&scratch, name))
        .collect();
    // The twin of a theorem on time is correct but slow, and no single run shows that.
    for (name, result) in names.iter().zip(check(&twins, &[])) {
        assert_eq!(
            result["verdict"],
            if name.starts_with("time/") {
                "unproved"
            } else {
                "refuted"
            },
            "{name}"
        );
    }
}

#[test]
fn faulty_programs_are_refuted_by_the_smallest_graph() {
    let smallest = [
        ("any-remembers-the-mark", 1, 0),
        ("any-skips-unmarked", 1, 0),
        ("choice-takes-either-side", 0, 0),
        ("condition-may-go-either-way", 2, 0),
        ("dangling-edge", 1, 1),
        ("empty-graph", 0, 0),
        ("empty-left-side-can-fail", 0, 0),
        ("roots-are-reflected", 1, 0),
        ("two-colouring-ignores-loops", 1, 1),
        ("division-by-zero", 1, 0),
        ("spread-goes-one-way", 2, 1),
        ("swap-moves-labels", 2, 1),
        ("flip-flop", 1, 0),
        ("may-fail", 0, 0),
    ];
    let results = check(&programs("solver-tests/faulty"), &[]);
    for (name, nodes, edges) in smallest {
        let result = results
            .iter()
            .find(|result| {
                result["file"]
                    .as_str()
                    .unwrap()
                    .ends_with(&format!("/{name}.gp2"))
            })
            .unwrap();
        let input = result["counterexample"]["input"]
            .as_str()
            .unwrap()
            .replace("(R)", "");
        let sizes: Vec<usize> = input
            .split('|')
            .map(|half| half.matches('(').count())
            .collect();
        assert_eq!(sizes, [nodes, edges], "{name}: {input}");
        assert!(
            result["obligations"]
                .as_array()
                .unwrap()
                .iter()
                .any(|obligation| obligation["status"] == "invalid"),
            "{name}"
        );
    }
}

#[test]
fn the_papers_fragment_needs_only_one_encoding() {
    for encoding in ["explicit", "staged"] {
        for result in check(&core(), &["--encoding", encoding, "--no-infer"]) {
            assert!(
                result["obligations"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .all(|obligation| obligation["encoding"] == encoding)
            );
        }
    }
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn the_number_of_threads_changes_nothing() {
    let scratch = Scratch::with(&[]);
    for path in [
        "specs/independent-set.gp2",
        &twins::write(&scratch, "maximum"),
        "solver-tests/faulty/core/weak-invariant.gp2",
    ] {
        let [one, many] = ["1", "4"].map(|jobs| {
            gpprove(["proof", TIMEOUT, "--jobs", jobs, path]).stdout
                + &gpprove([TIMEOUT, "--jobs", jobs, path]).stdout
        });
        assert!(one.contains("[cons]"), "{one}");
        assert_eq!(one, many);
    }
}

#[test]
fn scripts_stand_alone() {
    let pinned = project().join(".z3/bin/z3");
    let z3 = || {
        if pinned.is_file() {
            Some(std::process::Command::new(&pinned))
        } else {
            tool("z3")
        }
    };
    let scratch = Scratch::with(&[]);
    let files = [
        "specs/features/paths",
        "specs/features/degrees",
        "specs/features/total/paint-ends.gp2",
    ];
    assert_eq!(
        gpprove(files.iter().chain(&[
            TIMEOUT,
            "--emit-smt",
            scratch.path("out").to_str().unwrap()
        ]))
        .code,
        0
    );
    let scripts: Vec<_> = std::fs::read_dir(scratch.path("out")).unwrap().collect();
    assert!(!scripts.is_empty());
    for entry in scripts {
        let (path, Some(mut z3)) = (entry.unwrap().path(), z3()) else {
            return;
        };
        assert_eq!(
            String::from_utf8_lossy(
                &z3.arg("rlimit=20000000")
                    .arg(&path)
                    .output()
                    .unwrap()
                    .stdout
            ),
            "unsat\n",
            "{path:?}"
        );
    }
}
