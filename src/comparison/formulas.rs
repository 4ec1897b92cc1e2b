//! Simplification, printing and the solver's encodings keep the meaning of a formula.

use super::generate::Graphs;
use super::harness::{Case, compare, truth};
use crate::graph::Graph;
use crate::interpreter::fixtures::formula;
use crate::interpreter::walk::any_formula;
use crate::logic::{Atom, Binder, Formula, simplify};
use crate::program::{Clause, Program};
use crate::smt;

/// A formula, the program that has it as its postcondition, and pairs of a graph and an earlier state of it.
fn sample(case: &mut Case, pairs: usize) -> (Formula, Program, Vec<(Graph, Graph)>) {
    let generator = &mut case.generator;
    let depth = generator.rng.usize(2..6);
    let text = if generator.chance(25) { generator.claim(true) } else { generator.formula(depth, true) };
    let program = case.load(format!("//@ ensures {text}\nMain = skip\n"));
    let mut graphs = Graphs::new(&program, case.generator.rng.u64(..));
    let mut pair = |changes| {
        let old = graphs.small(3);
        ((0..changes).fold(old.clone(), |graph, _| graphs.changed(&graph)), old)
    };
    let pairs = (0..pairs).map(|_| pair(case.generator.rng.usize(..4))).collect();
    (formula(&text), program, pairs)
}

#[test]
fn rewriting_keeps_meaning() {
    let counts = compare("formulas", 600, |case| {
        let (original, program, pairs) = sample(case, 10);
        let simplified = simplify(&original);
        let versions = [
            ("cut into conjuncts", Clause::all(&program.specification.ensures)),
            ("printed and read", formula(&original.to_string())),
            ("simplified, printed and read", formula(&simplified.to_string())),
            ("simplified", simplified),
        ];
        let mut seen = [false; 2];
        for (graph, old) in &pairs {
            let Some(expected) = truth(&original, graph, old) else { continue };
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
fn encodings_agree_with_the_evaluator() {
    let counts = compare("encodings", 80, |case| {
        let (formula, program, pairs) = sample(case, 1);
        let first_order = !any_formula(&formula, &mut |part| {
            matches!(part, Formula::Atom(Atom::Path(..)) | Formula::Quantified(_, Binder::Set(..), _))
        });
        for (graph, old) in &pairs {
            let Some(value) = truth(&formula, graph, old) else { continue };
            let place = format!("a formula that is {value} on {graph}, old {old}");
            let bounded = smt::bounded_truth(graph, old, &formula, program.dialect);
            assert_ne!(bounded, Some(!value), "the finite encoding is wrong about {place}");
            let fact = if value { formula.clone() } else { !formula.clone() };
            assert!(
                !smt::refutes_on(graph, old, &fact, program.dialect),
                "the encoding is wrong about {place}"
            );
            case.count("graphs");
            case.count_if(bounded.is_some(), "decided by the finite encoding");
            if first_order {
                case.count("first-order");
                case.count_if(
                    smt::refutes_on(graph, old, &!fact, program.dialect),
                    "decided by the prover's encoding",
                );
            }
        }
    });
    counts.expect_share("decided by the finite encoding", 90, "graphs");
    counts.expect_share("decided by the prover's encoding", 90, "first-order");
}
