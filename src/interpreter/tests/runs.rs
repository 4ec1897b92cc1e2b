//! Single runs, all runs, and the search for a bad one.

use crate::graph::{Edge, Graph, Mark, Node, NodeId};
use crate::interpreter::fixtures::{graph, program};
use crate::interpreter::*;
use crate::program::RuleError;
use crate::program::RuleId;
use itertools::Itertools;

const RULES: &str = "
    paint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}
    wipe(a: list) [ (n, a # any) | ] => [ (n, a) | ] interface = {n}
    make() [ | ] => [ (n, empty) | ] interface = {}
    up(i: int) [ (n, i) | ] => [ (n, i + 1) | ] interface = {n} where i < 900
    square(i: int) [ (n, i) | ] => [ (n, i * i) | ] interface = {n}
    invert(i: int) [ (n, i) | ] => [ (n, 1 # red) | ] interface = {n} where i = 0 or 1 / i = 1
    blue_next() [ (m, empty # red) (n, empty) | (e(B), m, n, empty) ]
        => [ (m, empty # red) (n, empty # blue) | (e(B), m, n, empty) ] interface = {m, n}
    red_next() [ (m, empty # blue) (n, empty) | (e(B), m, n, empty) ]
        => [ (m, empty # blue) (n, empty # red) | (e(B), m, n, empty) ] interface = {m, n}";

fn with_rules(head: &str) -> crate::program::Program {
    program(&format!("{head}{RULES}"))
}

fn isolated(lists: impl IntoIterator<Item = u32>) -> Graph {
    graph(&format!(
        "[ {} | ]",
        lists
            .into_iter()
            .enumerate()
            .map(|(id, list)| format!("({id}, {list})"))
            .join(" ")
    ))
}

#[test]
fn colours_a_large_grid() {
    let mut grid = Graph::default();
    (0..10_000).for_each(|id| grid.set_node(NodeId(id), Node::default()));
    let across = (0..10_000).filter(|id| id % 100 > 0).map(|id| (id - 1, id));
    for (source, target) in across.chain((100..10_000).map(|id| (id - 100, id))) {
        grid.add_edge(Edge {
            source: NodeId(source),
            target: NodeId(target),
            list: Default::default(),
            mark: Mark::None,
        });
    }
    let program = with_rules("Main = (paint; {blue_next, red_next}!)!");
    let Ending::Graph(result) = run(&program, grid, 1, 100_000, &mut |_| {}) else {
        panic!("no result")
    };
    assert!(result.nodes().all(|(_, node)| node.mark != Mark::None));
    assert!(
        result
            .edges()
            .all(|(_, edge)| result[edge.source].mark != result[edge.target].mark)
    );
}

#[test]
fn seeds_give_different_runs() {
    let program = with_rules("Main = paint or make");
    let result = |seed| {
        format!(
            "{:?}",
            run(&program, isolated([1, 2, 3]), seed, 10, &mut |_| {})
        )
    };
    assert_eq!((0..60).map(result).unique().count(), 4);
}

#[test]
fn an_identifier_is_not_used_again_after_an_undo() {
    let program = with_rules("Main = if make then make");
    let Ending::Graph(result) = run(&program, Graph::default(), 0, 10, &mut |_| {}) else {
        panic!("no result")
    };
    assert_eq!(result.to_string(), "[ (1, empty) | ]");
    assert_eq!(
        all_results(&program, &Graph::default(), 10).graphs,
        [result]
    );
}

#[test]
fn a_run_without_end_reaches_the_limit() {
    for main in ["Main = (skip)!", "Main = make!", "Main = square!"] {
        let program = with_rules(main);
        assert!(
            matches!(
                run(&program, isolated([2]), 0, 1000, &mut |_| {}),
                Ending::LimitReached
            ),
            "{main}"
        );
        let all = all_results(&program, &isolated([2]), 200);
        assert!(
            all.graphs.is_empty() && all.diverges != all.bound_reached,
            "{main}"
        );
    }
}

#[test]
fn symmetric_states_are_merged() {
    let all = all_results(&with_rules("Main = paint!; wipe"), &isolated([0; 30]), 100);
    assert_eq!(
        (all.graphs.len(), all.bound_reached, all.fails),
        (1, false, false)
    );
}

#[test]
fn a_division_in_a_condition_is_not_guarded_and_is_no_failure() {
    let program = with_rules("Main = invert");
    let all = all_results(&program, &isolated([0]), 10);
    assert_eq!(
        (all.error.is_some(), all.fails, all.graphs.len()),
        (true, false, 0)
    );
    let (rule, roots, input) = (
        &program.rules[5],
        program.dialect.roots,
        isolated([1, 0, 2]),
    );
    assert_eq!(
        erring_match(rule, program.dialect, RuleError::DivisionByZero, &input)
            .unwrap()
            .nodes,
        [NodeId(1)]
    );
    let [only] = &matches(rule, program.dialect, &input)[..] else {
        panic!("one match applies")
    };
    assert_eq!(
        apply(rule, roots, only, &input).to_string(),
        "[ (0, 1 # red) (1, 0) (2, 2) | ]"
    );
}

#[test]
fn a_bad_run_may_be_deep() {
    let program = with_rules("//@ ensures forall x: node (label(x) < 900)\nMain = up!");
    assert_eq!(
        find_bad_run(&program, &isolated([0, 1]), &[], 5000, &NoOracle)
            .unwrap()
            .steps
            .len(),
        1799
    );
}

#[test]
fn old_tells_isomorphic_states_apart() {
    let program = with_rules(
        "//@ ensures forall x: node (mark(x) = red implies old(present(x)))\nMain = make; paint",
    );
    let run = find_bad_run(&program, &graph("[ (0, empty) | ]"), &[], 100, &NoOracle).unwrap();
    assert_eq!(run.end.to_string(), "[ (0, empty) (1, empty # red) | ]");
}

#[test]
fn divergence_is_a_cycle_within_one_activation() {
    let search = |head| find_bad_run(&with_rules(head), &isolated([1, 2]), &[], 1000, &NoOracle);
    let run = search("//@ terminates\nMain = up; if make then {paint, wipe}!").unwrap();
    let Violation::Diverges { since, .. } = run.violation else {
        panic!("{:?}", run.violation)
    };
    assert_eq!(
        (
            run.steps.len() - since,
            run.steps.iter().positions(|step| step.undone).collect_vec()
        ),
        (2, vec![1])
    );
    assert!(search("Main = {paint, wipe}!").is_none());
    assert!(search("//@ terminates\nMain = Clean; Clean\nClean = wipe!").is_none());
}

#[test]
fn hints_lead_to_a_run_that_the_budget_would_miss() {
    let program = with_rules(
        "//@ ensures exists x: node (mark(x) = red and label(x) < 12)\nMain = paint; paint; paint; paint; paint",
    );
    let input = isolated(0..17);
    let hints = (12..17)
        .map(|id| {
            (
                RuleId(0),
                Match {
                    nodes: vec![NodeId(id)],
                    ..Match::default()
                },
            )
        })
        .collect_vec();
    assert!(find_bad_run(&program, &input, &[], 50, &NoOracle).is_none());
    assert_eq!(
        find_bad_run(&program, &input, &hints, 50, &NoOracle)
            .unwrap()
            .steps
            .len(),
        5
    );
}
