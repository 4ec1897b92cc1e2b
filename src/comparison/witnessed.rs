//! Triples that deny one known run in full detail. A prover that loses that run, or that derives anything false
//! about it, proves them.

use super::generate::{Features, Graphs, Loops, Reads, diagram};
use super::harness::{Case, compare, truth_after};
use super::judge::{judge, proves, without_inference};
use crate::graph::Graph;

use crate::interpreter::{Ending, Event, all_results, matches, run};
use crate::program::Program;
use crate::verify::{EncodingChoice, Options, Verdict};
use itertools::Itertools;

/// A formula that is true of the graph: its diagram or none, and random claims or their negations.
fn description(case: &mut Case, graph: &Graph, run: Option<(&Graph, usize)>) -> String {
    let ((old, steps), features) = (run.unwrap_or((graph, 0)), case.generator.features);
    let mut facts = Vec::from_iter(case.generator.chance(85).then(|| diagram(graph, features)));
    for _ in 0..case
        .generator
        .rng
        .usize(..if facts.is_empty() { 8 } else { 3 })
    {
        let claim = case.generator.claim(if run.is_some() {
            Reads::NowAndOld
        } else {
            Reads::Now
        });
        let value = truth_after(steps, &case.formula(&claim), graph, old);
        facts.extend(value.map(|value| if value { claim } else { format!("not {claim}") }));
    }
    facts.extend(features.steps.then(|| format!("steps = {steps}")));
    if facts.is_empty() {
        "true".into()
    } else {
        facts.join(" and ")
    }
}

fn is_small(graph: &Graph) -> bool {
    graph.node_count() <= 4 && graph.edge_count() <= 4 && graph.size() < 40
}

/// Mostly a graph on which the program does something, or else one that is a small change away from such a graph.
fn telling_input(case: &mut Case, program: &Program) -> Graph {
    let mut graphs = Graphs::new(program, case.generator.rng.u64(..));
    let applies = |graph: &Graph| {
        program
            .rules
            .iter()
            .any(|rule| !matches(rule, program.dialect, graph).is_empty())
    };
    let lively = (0..10)
        .map(|_| graphs.small(3))
        .find_or_last(applies)
        .unwrap_or_default();
    if case.generator.chance(60) {
        return lively;
    }
    (0..10)
        .map(|_| graphs.spoilt(&lively))
        .filter(|it| program.dialect.oversized(it).is_none())
        .find_or_last(|graph| !applies(graph))
        .unwrap_or(lively)
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn no_run_is_lost() {
    compare("triples that deny a run", 250, |case| {
        let (length, depth) = case.generator.pick(&[
            (1, 0),
            (1, 0),
            (1, 0),
            (2, 0),
            (1, 1),
            (1, 1),
            (2, 1),
            (1, 2),
        ]);
        let loops = if case.generator.chance(30) {
            Loops::Anywhere
        } else {
            Loops::Never
        };
        case.bound_integers();
        case.generator.features.paths |= case.generator.chance(30);
        case.generator.features.degrees |= case.generator.chance(30);
        let skeleton = case.generator.skeleton(length, depth, loops);
        let bare = case.load(skeleton.text(&[], &[], &[]));
        let input = telling_input(case, &bare);
        let (mut heads, mut steps) = (vec![Vec::new(); bare.loops.len()], 0);
        let ending = run(
            &bare,
            input.clone(),
            case.generator.rng.u64(..),
            30,
            &mut |event| {
                steps += usize::from(matches!(event, Event::Applied(_, _)));
                if let Event::LoopHead { id, graph, .. } = event {
                    heads[id.0].push(graph.clone());
                }
            },
        );
        let (kind, denial) = match ending {
            Ending::Graph(_) if case.generator.features.failure => (
                "a result",
                format!("fails if {}", description(case, &input, None)),
            ),
            Ending::Fail if case.generator.features.failure => (
                "a failure",
                format!("succeeds if {}", description(case, &input, None)),
            ),
            Ending::Graph(result) if is_small(&result) => (
                "a result",
                format!(
                    "ensures not ({})",
                    description(case, &result, Some((&input, steps)))
                ),
            ),
            Ending::Fail => ("a failure", "succeeds".into()),
            Ending::Error(..) => ("an error", "ensures true".into()),
            Ending::LimitReached if all_results(&bare, &input, 100).diverges => {
                ("a cycle", "terminates".into())
            }
            _ => return,
        };
        let invariant = |heads: &Vec<Graph>| {
            let known = (1..4).contains(&heads.len()) && heads.iter().all(is_small);
            Vec::from_iter(known.then(|| {
                format!(
                    "invariant {}",
                    heads
                        .iter()
                        .map(|head| diagram(head, Features::default()))
                        .join(" or ")
                )
            }))
        };
        let loops = bare
            .loops
            .iter()
            .zip(&heads)
            .sorted_by_key(|(each, _)| each.span.start);
        let loops = loops.map(|(_, heads)| invariant(heads)).collect_vec();
        let clauses = [
            format!("requires {}", description(case, &input, None)),
            denial,
        ];
        let program = case.load(skeleton.text(&clauses, &loops, &[]));
        let infer = !loops.is_empty() && case.generator.chance(30);
        for encoding in [EncodingChoice::Staged, EncodingChoice::Explicit] {
            assert!(
                !proves(
                    &program,
                    Options {
                        encoding,
                        infer,
                        ..Options::default()
                    }
                ),
                "proved ({encoding:?}) in spite of {kind} from {input}"
            );
        }
        case.count(format!("denials of {kind}"));
    });
}

/// A prover that takes matches too loosely believes that the rule applies.
#[test]
fn no_near_miss_is_taken_for_a_match() {
    compare("rules that just fail", 80, |case| {
        let skeleton = case.generator.skeleton(1, 0, Loops::Never);
        let bare = case.load(skeleton.text(&[], &[], &[]));
        let mut graphs = Graphs::new(&bare, case.generator.rng.u64(..));
        let planted = graphs.planted();
        let near = (0..12)
            .map(|_| graphs.spoilt(&planted))
            .filter(|graph| all_results(&bare, graph, 10).fails);
        for input in near
            .unique_by(|graph| (graph.node_count(), graph.edge_count()))
            .take(3)
        {
            let clauses = [
                format!("requires {}", diagram(&input, Features::default())),
                "succeeds".into(),
            ];
            let program = case.load(skeleton.text(&clauses, &[], &[]));
            assert!(
                !proves(&program, without_inference(EncodingChoice::Staged)),
                "proved, though it fails on {input}"
            );
            case.count("near misses");
        }
    });
}

/// The converse, with true triples: from one graph, a program without loops gives one of its results.
#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn no_run_is_made_up() {
    let counts = compare("triples that list all results", 60, |case| {
        let (length, depth) = case.generator.pick(&[(1, 0), (1, 0), (2, 0), (1, 1)]);
        let skeleton = case.generator.skeleton(length, depth, Loops::Never);
        let bare = case.load(skeleton.text(&[], &[], &[]));
        let input = Graphs::new(&bare, case.generator.rng.u64(..)).small(2);
        let all = all_results(&bare, &input, 100);
        if all.bound_reached
            || all.error.is_some()
            || all.graphs.len() > 3
            || !all.graphs.iter().all(is_small)
        {
            return;
        }
        let results = all
            .graphs
            .iter()
            .map(|result| format!(" or {}", diagram(result, Features::default())))
            .join("");
        let mut clauses = vec![
            format!("requires {}", diagram(&input, Features::default())),
            format!("ensures false{results}"),
        ];
        clauses.extend((!all.fails).then(|| "succeeds".into()));
        let program = case.load(skeleton.text(&clauses, &[], &[]));
        let verdict = judge(case, &program, &[input]);
        assert!(
            matches!(verdict, Verdict::Verified | Verdict::Unknown),
            "a true triple is {verdict:?}"
        );
    });
    counts.expect_share("verified", 80, "triples");
    counts.expect_share("verified", 90, "answered");
}
