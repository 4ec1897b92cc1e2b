//! The cost model of `time`: what is proved bounds the candidates that the matcher tries on growing graphs.

use crate::support::{Scratch, text};
use crate::twins;
use itertools::Itertools;

type Edges = Vec<(usize, usize)>;

fn path(nodes: usize) -> Edges {
    (1..nodes).map(|node| (node - 1, node)).collect()
}

fn star(nodes: usize) -> Edges {
    (1..nodes).map(|leaf| (0, leaf)).collect()
}

fn grid(nodes: usize) -> Edges {
    let width = nodes.isqrt();
    let across = (1..nodes)
        .filter(|node| node % width != 0)
        .map(|node| (node - 1, node));
    across
        .chain((width..nodes).map(|node| (node - width, node)))
        .collect()
}

/// A random tree, with as many further edges. All lead from a smaller number to a larger one.
fn random(nodes: usize) -> Edges {
    let mut rng = fastrand::Rng::with_seed(1);
    (1..nodes)
        .chain(1..nodes)
        .map(|node| (rng.usize(..node), node))
        .collect()
}

/// The calls and the candidates of a run, each for one item of the graph.
fn cost(program: &str, shape: fn(usize) -> Edges, nodes: usize) -> [f64; 2] {
    let edges = shape(nodes);
    let host = format!(
        "[ {} | {} ]",
        (0..nodes).map(|node| format!("({node}, empty)")).join(" "),
        edges
            .iter()
            .enumerate()
            .map(|(edge, (source, target))| format!("({edge}, {source}, {target}, empty)"))
            .join(" ")
    );
    let output = Scratch::with(&[("a.gp2", program), ("a.host", &host)])
        .gpprove(&["run", "--steps", "a.gp2", "a.host"]);
    ["calls", "candidates"].map(|name| {
        let count = output
            .stdout
            .lines()
            .find_map(|line| line.strip_prefix(&format!("// {name} = ")));
        count
            .unwrap_or_else(|| panic!("{output:#?}"))
            .parse::<f64>()
            .unwrap()
            / (nodes + edges.len()) as f64
    })
}

/// Checks the proved bounds on graphs of these shapes.
fn check(program: &str, shapes: &[fn(usize) -> Edges]) {
    let result = Scratch::with(&[("a.gp2", program)])
        .gpprove(&["a.gp2", "--json", "--timeout=600"])
        .json()
        .remove(0);
    assert_eq!(result["verdict"], "verified");
    let time = &result["time"][0];
    let [a, b] = ["a", "b"].map(|name| time[name].as_f64().unwrap());
    // A plan of n stages tries at most n (k + 1)^n candidates, and a call has at most all the plans.
    let of_plan = |plan: &serde_json::Value| {
        let stages = plan["stages"].as_array().unwrap().len();
        stages as f64 * (plan["k"].as_f64().unwrap() + 1.0).powi(stages as i32)
    };
    let per_call: f64 = time["plans"].as_array().unwrap().iter().map(of_plan).sum();
    for shape in shapes {
        let [small, large] = [25, 400].map(|nodes| cost(program, *shape, nodes));
        for [calls, candidates] in [small, large] {
            assert!(
                calls <= a + b / 25.0 && candidates <= per_call * calls,
                "{calls} calls and {candidates} candidates for each item"
            );
        }
        assert!(
            large[1] <= 1.5 * small[1],
            "the candidates for each item grow from {} to {}",
            small[1],
            large[1]
        );
    }
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn the_cost_stays_within_what_is_proved() {
    for name in ["connectivity", "two-colouring", "acyclicity"] {
        check(
            &text(&format!("specs/time/{name}.gp2")),
            &[path, star, grid, random],
        );
    }
}

#[test]
fn so_it_does_on_bounded_degree() {
    check(
        &text("specs/features/time/search-on-bounded-degree.gp2"),
        &[path],
    );
}

#[test]
fn the_cost_grows_faster_where_the_proof_is_refused() {
    let programs = [
        text("solver-tests/faulty/time/search-on-a-star.gp2"),
        twins::program("time/connectivity"),
    ];
    for program in programs {
        let growth =
            [path, star].map(|shape| cost(&program, shape, 400)[1] / cost(&program, shape, 25)[1]);
        assert!(growth.iter().any(|factor| *factor > 4.0), "{growth:?}");
    }
}

#[test]
fn a_witness_is_written_as_a_graph_that_the_program_runs_on() {
    let scratch = Scratch::with(&[(
        "a.gp2",
        &text("specs/features/time/some-run-closes-a-triangle.gp2"),
    )]);
    assert_eq!(scratch.gpprove(&["a.gp2", "--out", "out"]).code, 0);
    let files = std::fs::read_dir(scratch.path("out"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect_vec();
    assert!(files.iter().any(|file| file.extension().unwrap() == "svg"));
    let input = files
        .iter()
        .find(|file| file.to_string_lossy().ends_with("input.host"))
        .unwrap();
    assert_eq!(
        scratch
            .gpprove(&["run", "a.gp2", input.to_str().unwrap()])
            .code,
        0
    );
}

#[test]
fn an_endless_run_is_reported_without_the_faults_of_guesses() {
    let idle = "Main = r!\nr(a: list) [ (n, a) | ] => [ (n, a) | ] interface = {n}";
    for (bound, passes_it) in [("linear", false), ("5", true)] {
        let scratch = Scratch::with(&[("a.gp2", &format!("//@ time {bound}\n{idle}"))]);
        let report = scratch.gpprove(&["a.gp2"]).stdout;
        assert!(
            report.contains("goes on for ever, though the program claims to end"),
            "{report}"
        );
        assert_eq!(
            report.contains("more calls than `time` allows"),
            passes_it,
            "{report}"
        );
        assert!(
            !report.contains("candidates") && !report.contains("stops"),
            "{report}"
        );
    }
}
