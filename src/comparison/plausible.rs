//! Triples whose annotations hold on a few sampled runs, so that many are true and the rest nearly so.

use super::generate::{Generator, Graphs, Loops, Reads, Skeleton};
use super::harness::{Case, compare, compare_with, oracle, truth_after};
use super::judge::{judge, judge_proof, passes_on};
use crate::graph::Graph;
use crate::interpreter::fixtures::program;
use crate::interpreter::{Ending, Evaluator, Event, NoOracle, Violation, find_bad_run, run};
use crate::logic::{Atom, Formula};
use crate::program::Program;
use crate::search::samples::inputs;
use crate::verify::{Options, Verdict};
use itertools::Itertools;

/// A graph of a run, the run's input, and the steps between them.
type Moment = (Graph, Graph, usize);

#[derive(Clone)]
struct Claim {
    text: String,
    formula: Formula,
}

impl Claim {
    fn holds(&self, (graph, old, steps): &Moment) -> bool {
        truth_after(*steps, &self.formula, graph, old) == Some(true)
    }
}

/// What a few runs showed.
#[derive(Default)]
struct Observed {
    results: Vec<Moment>,
    /// For each loop, its heads, each with its round.
    heads: Vec<Vec<(Moment, usize)>>,
    /// The inputs from which a run failed.
    failed: Vec<Graph>,
    endless: bool,
}

fn observe(program: &Program, inputs: &[Moment]) -> Observed {
    let mut seen = Observed {
        heads: vec![Vec::new(); program.loops.len()],
        ..Observed::default()
    };
    for (seed, (input, ..)) in inputs.iter().enumerate() {
        let (mut rounds, mut applied) = (std::collections::HashMap::new(), 0);
        let mut observer = |event: Event| match event {
            Event::LoopHead {
                id,
                activation,
                graph,
                counters,
            } if graph.size() < 30 => {
                let round = *rounds
                    .entry(activation)
                    .and_modify(|round| *round += 1)
                    .or_insert(0);
                seen.heads[id.0].extend(
                    (round < 4).then(|| ((graph.clone(), input.clone(), counters.steps), round)),
                );
            }
            Event::Applied(_, _) => applied += 1,
            _ => {}
        };
        match run(program, input.clone(), seed as u64, 40, &mut observer) {
            Ending::Graph(result) => seen.results.push((result, input.clone(), applied)),
            Ending::Fail => seen.failed.push(input.clone()),
            Ending::LimitReached => seen.endless = true,
            Ending::Error(..) => {}
        }
    }
    seen
}

/// Random claims that are true of some of these graphs and false of others.
fn claims(case: &mut Case, skeleton: &Skeleton, reads: Reads, among: &[Moment]) -> Vec<Claim> {
    let generator = &mut case.generator;
    let mut texts = (0..10).map(|_| generator.claim(reads)).collect_vec();
    texts.extend((0..2).map(|_| generator.formula(3, reads)));
    for text in generator.rng.choose_multiple(skeleton.occurrences(), 4) {
        texts.push(if generator.chance(60) {
            format!("not {text}")
        } else {
            text
        });
    }
    generator.rng.shuffle(&mut texts);
    let claims = texts.into_iter().map(|text| Claim {
        formula: case.formula(&text),
        text,
    });
    claims
        .filter(|claim| !among.iter().map(|moment| claim.holds(moment)).all_equal())
        .collect()
}

/// A `decreases` clause whose measure falls over the rounds that were seen.
fn falling_measure(case: &mut Case, heads: &[(Moment, usize)]) -> Option<String> {
    (0..5).find_map(|_| {
        let parts = case.generator.rng.usize(1..3);
        let clause = format!(
            "decreases {}",
            (0..parts).map(|_| case.generator.measure()).join(", ")
        );
        let measures = program(&format!(
            "{}Main =\n//@ {clause}\n(skip)!",
            case.generator.definitions
        ))
        .loops
        .remove(0)
        .decreases?
        .measures;
        let value = |(graph, old, steps): &Moment| {
            measures
                .iter()
                .map(|measure| {
                    Evaluator {
                        graph,
                        old,
                        counters: crate::interpreter::Counters {
                            steps: *steps,
                            calls: *steps,
                        },
                        oracle: &NoOracle,
                    }
                    .measure(measure)
                })
                .collect_vec()
        };
        let mut rounds = heads
            .iter()
            .tuple_windows()
            .filter(|(_, (_, round))| *round > 0);
        rounds
            .all(|((before, _), (after, _))| value(after) < value(before))
            .then_some(clause)
    })
}

/// Whether the program changes at least two of these inputs. One that changes nothing tests little.
fn is_lively(program: &Program, inputs: &[Moment]) -> bool {
    let changes = |input: &&Moment| {
        observe(program, std::slice::from_ref(input))
            .results
            .iter()
            .any(|(result, input, _)| result != input)
    };
    inputs
        .iter()
        .filter(|(graph, ..)| graph.node_count() > 0)
        .take(20)
        .filter(changes)
        .nth(1)
        .is_some()
}

/// A program without annotations, which changes its inputs if a few tries find such a one, and inputs for it.
fn subject(case: &mut Case) -> (Skeleton, Program, Vec<Moment>) {
    let shapes = [
        (1, 0),
        (1, 0),
        (2, 0),
        (1, 1),
        (1, 1),
        (2, 1),
        (2, 1),
        (1, 2),
        (2, 2),
        (7, 0),
        (5, 1),
    ];
    let (length, depth) = case.generator.pick(&shapes);
    let loops = if case.generator.chance(65) {
        Loops::Anywhere
    } else {
        Loops::Never
    };
    let tries = (0..6).map(|_| {
        let skeleton = case.generator.skeleton(length, depth, loops);
        let bare = case.load(skeleton.text(&[], &[], &[]));
        let mut graphs = Graphs::new(&bare, case.generator.rng.u64(..));
        let inputs = (0..40)
            .map(|_| graphs.small(4))
            .map(|graph| (graph.clone(), graph, 0))
            .collect_vec();
        (skeleton, bare, inputs)
    });
    tries
        .find_or_last(|(_, bare, inputs)| is_lively(bare, inputs))
        .expect("there is a try")
}

/// An annotated program, and graphs to judge it on.
fn triple(case: &mut Case) -> (Program, Vec<Graph>) {
    case.bound_integers();
    let (skeleton, bare, all) = subject(case);
    let mut graphs = Graphs::new(&bare, case.generator.rng.u64(..));

    let mut pool = claims(case, &skeleton, Reads::Now, &all);
    let (mut admitted, mut pre) = (all.clone(), Vec::new());
    let wanted = case.generator.rng.usize(..4);
    for claim in &pool {
        let left = admitted
            .iter()
            .filter(|moment| claim.holds(moment))
            .cloned()
            .collect_vec();
        if pre.len() < wanted && left.len() >= 6 && is_lively(&bare, &left) {
            admitted = left;
            pre.push(claim.clone());
        }
    }
    admitted.truncate(case.generator.pick(&[3, 8, 20, 40]));
    let seen = observe(&bare, &admitted);
    let changed = all
        .iter()
        .enumerate()
        .map(|(at, (old, ..))| (graphs.changed(old), old.clone(), at % 3))
        .collect_vec();
    pool.extend(claims(case, &skeleton, Reads::NowAndOld, &changed));
    case.generator.rng.shuffle(&mut pool);

    let mut post = pool
        .iter()
        .filter(|claim| seen.results.iter().all(|result| claim.holds(result)))
        .collect_vec();
    post.truncate(case.generator.rng.usize(1..3));
    let mut clauses = pre
        .iter()
        .map(|claim| format!("requires {}", claim.text))
        .collect_vec();
    clauses.extend(post.iter().map(|claim| format!("ensures {}", claim.text)));
    clauses.extend(post.is_empty().then(|| "ensures true".into()));
    clauses
        .extend((seen.failed.is_empty() && case.generator.chance(50)).then(|| "succeeds".into()));
    if case.generator.features.failure {
        let (gave, failed) = (
            seen.results.iter().map(|(_, input, _)| input).collect_vec(),
            seen.failed.iter().collect_vec(),
        );
        let never = |claim: &Claim, inputs: &[&Graph]| {
            inputs
                .iter()
                .all(|it| !claim.holds(&((*it).clone(), (*it).clone(), 0)))
        };
        let clause = |claim: Claim| match (never(&claim, &gave), never(&claim, &failed)) {
            (true, _) if failed.iter().all(|it| !never(&claim, &[it])) => {
                Some(format!("fails iff {}", claim.text))
            }
            (true, _) => Some(format!("fails if {}", claim.text)),
            (_, true) => Some(format!("succeeds if {}", claim.text)),
            _ => None,
        };
        clauses.extend(
            claims(case, &skeleton, Reads::Now, &all)
                .into_iter()
                .filter_map(clause)
                .take(2),
        );
    }
    if case.generator.features.inductive && !case.generator.features.old {
        let lemmas = (0..6)
            .map(|_| case.generator.lemma())
            .collect_vec()
            .into_iter()
            .map(|text| Claim {
                formula: case.formula(&text),
                text,
            });
        let plausible = lemmas.filter(|lemma| all[..12].iter().all(|moment| lemma.holds(moment)));
        clauses.extend(
            plausible
                .take(2)
                .map(|lemma| format!("lemma {}", lemma.text)),
        );
    }
    let terminates =
        !bare.loops.is_empty() && case.generator.chance(if seen.endless { 10 } else { 50 });
    clauses.extend(terminates.then(|| "terminates".into()));

    let mut loops = Vec::new();
    for (_, heads) in bare
        .loops
        .iter()
        .zip(&seen.heads)
        .sorted_by_key(|(each, _)| each.span.start)
    {
        let candidates = pre
            .iter()
            .chain(post.iter().copied())
            .chain(&pool)
            .unique_by(|claim| &claim.text);
        let kept = candidates.filter(|claim| heads.iter().all(|(moment, _)| claim.holds(moment)));
        let most = case.generator.pick(&[0, 2, 4, 4]);
        let mut loop_clauses = kept
            .take(most)
            .map(|claim| format!("invariant {}", claim.text))
            .collect_vec();
        if terminates && case.generator.chance(50) {
            loop_clauses.extend(falling_measure(case, heads));
        }
        loops.push(loop_clauses);
    }

    let mut assertions = vec![Vec::new(); skeleton.places_for_assertions()];
    if case.generator.chance(25) {
        let place = case.generator.rng.usize(..assertions.len());
        for claim in pool.iter().take(5) {
            assertions[place] = vec![format!("assert {}", claim.text)];
            let program = case.load(skeleton.text(&[], &[], &assertions));
            let mut bad = admitted
                .iter()
                .filter_map(|(input, ..)| find_bad_run(&program, input, &[], 20, &oracle()));
            if !bad.any(|run| matches!(run.violation, Violation::Assert(_))) {
                break;
            }
            assertions[place].clear();
        }
    }

    let program = case.load(skeleton.text(&clauses, &loops, &assertions));
    let mut graphs = Graphs::new(&program, case.generator.rng.u64(..));
    let others = (0..40)
        .map(|_| graphs.small(4))
        .chain(inputs(&program, 20, &oracle()));
    let graphs = all
        .into_iter()
        .map(|(graph, ..)| graph)
        .chain(others)
        .collect_vec();
    (program, graphs)
}

/// Most triples are false of many graphs. So in this share of the cases it takes one that holds of the first two
/// fifths of its graphs. That is true or a near miss, and the other graphs tell which.
pub fn likely_triple(case: &mut Case, percent: u32) -> (Program, Vec<Graph>) {
    let tries = if case.generator.chance(percent) {
        10
    } else {
        1
    };
    let holds = |(program, graphs): &(Program, Vec<Graph>)| {
        passes_on(program, &graphs[..2 * graphs.len() / 5])
    };
    (0..tries)
        .map(|_| triple(case))
        .find_or_last(holds)
        .expect("there is a try")
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn no_proved_triple_has_a_bad_run() {
    let counts = compare("proofs of plausible triples", 480, |case| {
        let (program, graphs) = likely_triple(case, 75);

        judge_proof(case, &program, &graphs);
    });
    counts.expect_share(
        "verified with a result from a non-empty input",
        20,
        "triples",
    );
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn nor_has_one_with_totals_or_definitions() {
    let extended = |seed: u64| {
        (0..)
            .map(|at| Generator::new(seed + (at << 32)))
            .find(|it| !it.features.is_basic())
            .unwrap()
    };
    compare_with(
        extended,
        "proofs of triples with totals, definitions and the like",
        120,
        |case| {
            let (program, graphs) = triple(case);
            let clauses = program
                .specification
                .requires
                .iter()
                .chain(program.specification.conclusions());
            let mut clauses = clauses
                .chain(program.loops.iter().flat_map(|it| &it.invariants))
                .chain(program.assertions());
            let has_guard = |part: &Formula| matches!(part, Formula::Atom(Atom::Path(_, route, ..)) if route.guard().is_some());
            let is_extended = |it: Formula| {
                it.has_totals()
                    || it.has_steps()
                    || it.has_calls()
                    || it.any_within(&mut { has_guard })
            };
            let has_clause = ["//@ lemma", "//@ fails", "//@ succeeds if"]
                .iter()
                .any(|it| case.text.contains(it));
            if has_clause
                || program.dialect.integers.range().is_some()
                || clauses.any(|it| is_extended(it.formula()))
            {
                judge_proof(case, &program, &graphs);
            }
        },
    );
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn verdicts_agree_with_the_runs() {
    let counts = compare("verdicts of plausible triples", 240, |case| {
        let (program, graphs) = likely_triple(case, 50);
        judge(case, &program, &graphs);
    });
    counts.expect_share(
        "verified with a result from a non-empty input",
        20,
        "triples",
    );
    counts.expect_share("refuted", 10, "triples");
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn few_triples_stay_undecided() {
    let counts = compare_with(
        Generator::basic,
        "plausible triples in five seconds",
        100,
        |case| {
            let options = Options {
                timeout: std::time::Duration::from_secs(5),
                ..Options::default()
            };
            triple(case);
            // A written invariant that is false leaves a triple `unproved`, whatever the prover does.
            let is_help =
                |line: &&str| line.contains("//@ invariant") || line.contains("//@ decreases");
            let bare = case.text.lines().filter(|line| !is_help(line)).join("\n");
            let verdict = crate::verify::verify(&case.load(bare), &options).verdict;
            case.count(format!("{verdict:?}").to_lowercase());
            match verdict {
                Verdict::Verified | Verdict::Refuted => case.count("decided"),
                _ => eprintln!(
                    "// {verdict:?}, with --roots {:?}\n{}\n",
                    case.roots, case.text
                ),
            }
        },
    );
    counts.expect_share("decided", 98, "cases");
}
