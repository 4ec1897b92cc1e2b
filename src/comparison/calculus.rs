//! Success, Fail, Wlp and Slp hold of exactly the graphs that the interpreter's runs say.

use super::generate::{Features, Generator, Graphs, Loops, Reads, Skeleton, diagram};
use super::harness::{Case, compare_with, truth};
use crate::calculus::{Transformer, derive};
use crate::graph::{Graph, isomorphic};
use crate::interpreter::{Results, all_results};
use crate::logic::Formula;
use crate::program::{Clause, Program};
use itertools::Itertools;

/// Mostly one rule, since that is where the calculus is intricate.
fn skeleton(case: &mut Case) -> Skeleton {
    let (length, depth) = case.generator.pick(&[
        (1, 0),
        (1, 0),
        (1, 0),
        (1, 0),
        (2, 0),
        (1, 1),
        (1, 1),
        (2, 1),
    ]);
    let loops = if case.generator.chance(10) {
        Loops::Anywhere
    } else {
        Loops::Never
    };
    let features = &mut case.generator.features;
    (features.paths, features.sets, features.any) = (false, false, true);
    case.generator.skeleton(length, depth, loops)
}

fn assertion(case: &mut Case) -> String {
    if case.generator.chance(60) {
        case.generator.claim(Reads::Now)
    } else {
        case.generator.formula(3, Reads::Now)
    }
}

fn derived(case: &mut Case, program: &Program, transformer: Transformer) -> Option<Formula> {
    let formula = derive(program, transformer)
        .ok()
        .map(|derivation| derivation.formula);
    case.count_if(formula.is_none(), "outside the calculus");
    formula
}

fn results(program: &Program, graph: &Graph) -> Option<Results> {
    Some(all_results(program, graph, 300)).filter(|results| !results.bound_reached)
}

fn expect(case: &mut Case, name: &str, formula: &Formula, graph: &Graph, expected: bool) {
    let found = truth(formula, graph, graph);
    assert_ne!(
        found,
        Some(!expected),
        "{name} should be {expected} on {graph}: {formula}"
    );
    case.count(name);
    case.count(found.map_or(format!("{name} undecided"), |value| {
        format!("{name} {value}")
    }));
}

#[test]
fn preconditions_are_exact() {
    let counts = compare_with(Generator::basic, "Success, Fail and Wlp", 400, |case| {
        let text = skeleton(case).text(&[format!("ensures {}", assertion(case))], &[], &[]);
        let program = case.load(text);
        let post = Clause::all(&program.specification.ensures);
        let [success, fail, wlp] = [Transformer::Success, Transformer::Fail, Transformer::Wlp]
            .map(|which| derived(case, &program, which));
        let mut graphs = Graphs::new(&program, case.generator.rng.u64(..));
        for _ in 0..16 {
            let graph = graphs.small(4);
            let Some(results) = results(&program, &graph) else {
                continue;
            };
            let kept = results
                .graphs
                .iter()
                .map(|result| truth(&post, result, &graph))
                .collect::<Option<Vec<_>>>();
            for (name, formula, expected, cautious) in [
                ("Success", &success, Some(!results.graphs.is_empty()), true),
                ("Fail", &fail, Some(results.fails), true),
                ("Wlp", &wlp, kept.map(|kept| !kept.contains(&false)), false),
            ] {
                // A division by zero has an obligation of its own. The calculus takes it for a failed match, so
                // there it may see more runs than there are.
                let expected =
                    expected.filter(|value| *value == cautious || results.error.is_none());
                if let (Some(formula), Some(expected)) = (formula, expected) {
                    expect(case, name, formula, &graph, expected);
                }
            }
        }
    });
    for name in ["Success", "Fail", "Wlp"] {
        [true, false]
            .iter()
            .for_each(|value| counts.expect_share(&format!("{name} {value}"), 10, name));
    }
}

/// A precondition that admits only a few known graphs lets all predecessors be listed.
#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn slp_holds_of_the_results_and_of_nothing_else() {
    let counts = compare_with(Generator::basic, "Slp", 300, |case| {
        let (skeleton, claim) = (skeleton(case), assertion(case));
        let open = case.load(skeleton.text(&[format!("requires {claim}")], &[], &[]));
        let Some(slp) = derived(case, &open, Transformer::Slp) else {
            return;
        };
        let pre = Clause::all(&open.specification.requires);
        let mut graphs = Graphs::new(&open, case.generator.rng.u64(..));
        let inputs = (0..12).map(|_| graphs.small(3)).collect_vec();
        let runs = inputs.iter().filter_map(|input| {
            Some((
                input,
                truth(&pre, input, input)?,
                results(&open, input)?.graphs,
            ))
        });
        let runs = runs.collect_vec();
        for result in runs
            .iter()
            .filter(|(_, admitted, _)| *admitted)
            .flat_map(|(.., results)| results)
        {
            expect(case, "Slp of a claim", &slp, result, true);
        }

        // The graphs next to one with results show whether a match is taken too loosely.
        let small = runs
            .iter()
            .filter(|(input, ..)| input.node_count() + input.edge_count() <= 4);
        let Some((input, _, lively)) = small.max_by_key(|(.., results)| !results.is_empty()) else {
            return;
        };
        let mut known = (0..3).map(|_| graphs.spoilt(input)).collect_vec();
        known.extend(case.generator.chance(40).then(|| (*input).clone()));
        let claim = if case.generator.chance(50) {
            claim
        } else {
            "true".into()
        };
        let diagrams = known
            .iter()
            .map(|graph| diagram(graph, Features::default()))
            .join(" or ");
        let restricted =
            case.load(skeleton.text(&[format!("requires {claim} and ({diagrams})")], &[], &[]));
        let Some(slp) = derived(case, &restricted, Transformer::Slp) else {
            return;
        };
        let pre = Clause::all(&restricted.specification.requires);
        let runs = known.iter().map(|graph| match truth(&pre, graph, graph)? {
            true => results(&restricted, graph),
            false => Some(Results::default()),
        });
        let Some(runs) = runs.collect::<Option<Vec<_>>>() else {
            return;
        };
        let has_error = runs.iter().any(|it| it.error.is_some());
        let reached = runs.into_iter().flat_map(|it| it.graphs).collect_vec();
        // Slp is only claimed to be exact where no run ends in an error, which has an obligation of its own.
        if has_error {
            for result in &reached {
                expect(case, "Slp beside an error", &slp, result, true);
            }
            return;
        }
        let near = reached
            .iter()
            .chain(lively)
            .cycle()
            .take(8)
            .map(|graph| graphs.changed(graph))
            .collect_vec();
        for graph in reached.iter().chain(lively).chain(&near).chain(&known) {
            expect(
                case,
                "Slp of known graphs",
                &slp,
                graph,
                reached.iter().any(|result| isomorphic(result, graph)),
            );
        }
    });
    counts.expect_share("Slp of known graphs true", 5, "Slp of known graphs");
}
