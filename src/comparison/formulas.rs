//! Simplification, printing and the solver's encodings keep the meaning of a formula.

use super::generate::{Call, Graphs, Reads};
use super::harness::{Case, compare, truth};
use crate::graph::Graph;

use crate::interpreter::{Evaluator, NoOracle};
use crate::logic::{Formula, simplify};
use crate::program::{Clause, Program};
use crate::search::pinned::Pinned;
use itertools::Itertools;

/// A formula, the program that has it as its postcondition, and pairs of a graph and an earlier state of it.
fn sample(case: &mut Case, pairs: usize) -> (Formula, Program, Vec<(Graph, Graph)>) {
    let generator = &mut case.generator;
    let predicates = (0..generator.pick(&[0, 0, 1, 2]))
        .map(|_| format!("//@ {}\n", generator.predicate()))
        .join("");
    let depth = generator.rng.usize(2..6);
    let text = if generator.chance(25) {
        generator.claim(Reads::NowAndOld)
    } else {
        generator.formula(depth, Reads::NowAndOld)
    };
    // A negation is not cut into conjuncts.
    let negated = case.load(format!(
        "{predicates}//@ ensures not ({text})\nMain = skip\n"
    ));
    let program = case.load(format!("{predicates}//@ ensures {text}\nMain = skip\n"));
    let pairs = graph_pairs(case, &program, pairs);
    (!Clause::all(&negated.specification.ensures), program, pairs)
}

fn graph_pairs(case: &mut Case, program: &Program, pairs: usize) -> Vec<(Graph, Graph)> {
    let mut graphs = Graphs::new(program, case.generator.rng.u64(..));
    let mut pair = |changes| {
        let old = graphs.small(3);
        (
            (0..changes).fold(old.clone(), |graph, _| graphs.changed(&graph)),
            old,
        )
    };
    (0..pairs)
        .map(|_| pair(case.generator.rng.usize(..4)))
        .collect()
}

#[test]
fn a_call_holds_of_a_defined_argument_of_the_right_sort_that_meets_the_body() {
    let counts = compare("calls", 400, |case| {
        (case.generator.features.old, case.generator.features.sets) = (true, true);
        let Call {
            definition,
            variables,
            call,
            meaning,
        } = case.generator.call_with_meaning();
        let program = case.load(format!(
            "//@ {definition}\n//@ ensures forall {variables} ({call} iff ({meaning}))\n\
             //@ ensures exists {variables} ({call})\nMain = skip\n"
        ));
        let [agrees, holds] = [0, 1].map(|index| program.specification.ensures[index].formula());
        for (graph, old) in graph_pairs(case, &program, 8) {
            assert_ne!(
                truth(&agrees, &graph, &old),
                Some(false),
                "on {graph}, old {old}"
            );
            case.count("graphs");
            case.count_if(
                truth(&holds, &graph, &old) == Some(true),
                "with a true call",
            );
        }
    });
    counts.expect_share("with a true call", 20, "graphs");
}

#[test]
fn printed_measures_keep_their_value() {
    let counts = compare("measures", 300, |case| {
        let text = case.generator.measure();
        let mut read = |text: &str| case.load(format!("Main =\n//@ decreases {text}\n(skip)!"));
        let measure = |program: &Program| {
            program.loops[0]
                .decreases
                .clone()
                .unwrap()
                .measures
                .remove(0)
        };
        let program = read(&text);
        let original = measure(&program);
        let printed = measure(&read(&original.to_string()));
        for (graph, old) in &graph_pairs(case, &program, 4) {
            let [expected, found] = [&original, &printed].map(|it| {
                Evaluator {
                    graph,
                    old,
                    counters: crate::interpreter::Counters { steps: 1, calls: 1 },
                    oracle: &NoOracle,
                }
                .measure(it)
            });
            assert!(
                found == expected || found.is_none() || expected.is_none(),
                "written as {text}\non {graph}, old {old}"
            );
            case.count("graphs");
            case.count_if(
                expected.is_some_and(|it| !["0", "{}"].contains(&&*it.to_string())),
                "with a positive value",
            );
        }
    });
    counts.expect_share("with a positive value", 20, "graphs");
}

#[test]
fn rewriting_keeps_meaning() {
    let counts = compare("formulas", 600, |case| {
        let (original, program, pairs) = sample(case, 10);
        let simplified = simplify(&original);
        let versions = [
            (
                "cut into conjuncts",
                Clause::all(&program.specification.ensures),
            ),
            ("printed and read", case.formula(&original.to_string())),
            (
                "simplified, printed and read",
                case.formula(&simplified.to_string()),
            ),
            ("simplified", simplified),
            ("in normal form", original.normal()),
            ("in parts", Formula::and(original.parts())),
            (
                "in normal form and in parts",
                Formula::and(original.normal().parts()),
            ),
        ];
        let mut seen = [false; 2];
        for (graph, old) in &pairs {
            let Some(expected) = truth(&original, graph, old) else {
                continue;
            };
            seen[usize::from(expected)] = true;
            for (how, version) in &versions {
                assert_ne!(
                    truth(version, graph, old),
                    Some(!expected),
                    "{how}: {version}\non {graph}, old {old}"
                );
            }
        }
        case.count_if(seen == [true; 2], "true of some graphs and false of others");
    });
    counts.expect_share("true of some graphs and false of others", 50, "cases");
}

#[test]
fn the_normal_form_is_its_own_normal_form() {
    let counts = compare("normal", 2000, |case| {
        let (original, ..) = sample(case, 0);
        let [once, twice] = [original.normal(), original.normal().normal()];
        assert!(
            once.canonical() == twice.canonical(),
            "{once}\nbecomes\n{twice}"
        );
        case.count_if(once != original, "changed by the first pass");
    });
    counts.expect_share("changed by the first pass", 50, "cases");
}

#[test]
fn a_path_that_only_a_total_or_an_inductive_predicate_has_is_exact_in_the_finite_encoding() {
    use crate::interpreter::fixtures::{graph, program};
    let graph = graph("[ (0, 0) (1, 0) | (0, 0, 1, 0) ]");
    for (claim, value) in [
        ("count x, y: node (path(x, y)) = 3", true),
        ("count x, y: node (path(x, y)) = 2", false),
        ("exists x: node (leads(x))", true),
        ("forall x: node (leads(x))", false),
    ] {
        let program = program(&format!(
            "//@ inductive leads(x: node) = exists y: node (y != x and path(x, y))\n//@ ensures {claim}\nMain = skip"
        ));
        let pinned = Pinned {
            now: &graph,
            old: &graph,
            dialect: program.dialect,
        };
        let formula = program.specification.ensures[0].formula();
        assert_eq!(pinned.bounded_truth(&formula), Some(value), "{claim}");
    }
}

#[test]
fn encodings_agree_with_the_evaluator() {
    let counts = compare("encodings", 80, |case| {
        let (formula, program, pairs) = sample(case, 1);
        let first_order = !(formula.has_paths()
            || formula.has_sets()
            || formula.has_totals()
            || formula.has_calls());
        for (graph, old) in &pairs {
            let Some(value) = truth(&formula, graph, old) else {
                continue;
            };
            let place = format!("a formula that is {value} on {graph}, old {old}");
            let pinned = Pinned {
                now: graph,
                old,
                dialect: program.dialect,
            };
            let bounded = pinned.bounded_truth(&formula);
            assert_ne!(
                bounded,
                Some(!value),
                "the finite encoding is wrong about {place}"
            );
            let fact = if value {
                formula.clone()
            } else {
                !formula.clone()
            };
            assert!(
                !pinned.refutes(&fact),
                "the encoding is wrong about {place}"
            );
            case.count_if(!formula.has_calls(), "graphs");
            case.count_if(
                bounded.is_some() && !formula.has_calls(),
                "decided by the finite encoding",
            );
            if first_order {
                case.count("first-order");
                case.count_if(pinned.refutes(&!fact), "decided by the prover's encoding");
            }
        }
    });
    counts.expect_share("decided by the finite encoding", 90, "graphs");
    counts.expect_share("decided by the prover's encoding", 90, "first-order");
}
