//! What holds of whole outcomes: they do not depend on the threads, and a graph meets what the report says of it.

use super::{CounterexampleToInduction, Engine, Options, Outcome, StopReason, verify};
use crate::budgets::STACK;
use crate::interpreter::Evaluator;
use crate::interpreter::fixtures::program;
use crate::logic::When;
use crate::oracle::LabelOracle;
use crate::program::{self, Clause, Overrides};
use crate::smt::Clock;
use itertools::Itertools;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Generous, since the tests share the machine. Outcomes depend on step budgets, not on this limit.
const TIMEOUT: Duration = Duration::from_secs(600);

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn text(path: &str) -> String {
    std::fs::read_to_string(in_project(path)).unwrap()
}

/// The command line takes no more threads than there are cores, but a pool does.
fn on_threads(threads: usize, text: &str, infer: bool) -> Outcome {
    let options = Options {
        infer,
        timeout: TIMEOUT,
        stats: true,
        ..Options::default()
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK)
        .build();
    pool.unwrap().install(|| verify(&program(text), &options))
}

/// The outcome of a program, which is the same in every field on 1, 2 and 8 threads.
fn common_outcome(path: &str) -> Outcome {
    let [alone, others @ ..] = [1, 2, 8].map(|threads| on_threads(threads, &text(path), true));
    assert_ne!(alone.stop, Some(StopReason::TimeLimit), "{path}");
    for other in others {
        assert_eq!(alone.ledger, other.ledger, "{path}");
        let [alone, other] =
            [&alone, &other].map(|outcome| serde_json::to_string(outcome).unwrap());
        assert_eq!(alone, other, "{path}");
    }
    alone
}

#[test]
fn outcomes_and_ledgers_do_not_depend_on_the_threads() {
    let outcomes = [
        "specs/features/paths/marks-exactly-the-reachable.gp2",
        "specs/features/inference/two-colouring.gp2",
        "specs/features/total/two-colouring-ends.gp2",
        "solver-tests/hard/bug-needs-two-steps-in-one-round.gp2",
        "solver-tests/faulty/core/two-colouring-ignores-loops.gp2",
        "solver-tests/faulty/core/weak-invariant.gp2",
    ]
    .map(common_outcome);
    assert!(outcomes.iter().any(|outcome| !outcome.inferred.is_empty()));
    assert!(
        outcomes
            .iter()
            .any(|outcome| outcome.counterexample.is_some())
    );
    assert!(outcomes.iter().any(|outcome| outcome.cti.is_some()));
    let rows = outcomes
        .iter()
        .flat_map(|outcome| outcome.ledger.iter().flatten());
    assert_eq!(
        rows.map(|row| row.engine).sorted().dedup().collect_vec(),
        [
            Engine::Proving,
            Engine::Inference,
            Engine::FiniteSearch,
            Engine::Sampling
        ]
    );
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn nor_do_those_of_harder_programs() {
    for path in [
        "specs/acyclicity.gp2",
        "specs/depth-first-search.gp2",
        "specs/ring-election.gp2",
        "specs/two-colouring.gp2",
        "specs/features/counting/handshake.gp2",
        "specs/features/protocols/peterson.gp2",
        "solver-tests/hard/is-binary-dag.gp2",
        "solver-tests/hard/peeling-leaves-no-source.gp2",
        "solver-tests/honesty/label-is-at-most-the-size.gp2",
    ] {
        common_outcome(path);
    }
}

/// Fails unless the first graph meets the known facts, the candidate and the written invariants of its loop. They are
/// read from their text, as a user would read them.
fn assert_meets_its_facts(path: &str, shown: &CounterexampleToInduction) {
    let Some(trace) = &shown.trace else {
        return assert!(shown.known.is_empty(), "{path}");
    };
    let source = text(path);
    let listed = shown.known.iter().chain(&shown.candidate).map(|fact| {
        let overrides = Overrides {
            ensures: Some(fact.clone()),
            ..Overrides::default()
        };
        let loaded = program::load(path, source.as_bytes(), &overrides);
        let read = loaded
            .value
            .unwrap_or_else(|| panic!("{path}: {fact} cannot be read"));
        Clause::all(&read.specification.ensures)
    });
    let loops = program(&source).loops;
    let written = loops
        .iter()
        .filter(|each| Some(each.span) == shown.from_loop);
    let evaluator = Evaluator {
        graph: &trace.start,
        old: shown.old.as_ref().unwrap_or(&trace.start),
        counters: crate::interpreter::Counters {
            steps: shown.steps_before.unwrap_or(0),
            calls: shown.calls_before.unwrap_or(0),
        },
        oracle: &LabelOracle::new(Clock::new(TIMEOUT).into()),
    };
    for fact in listed.chain(written.map(|each| Clause::all(&each.invariants))) {
        assert!(
            shown.old.is_some() || shown.from_loop.is_none() || !fact.reads(When::Old),
            "{path}: {fact} speaks of an input that is not shown"
        );
        assert_eq!(
            evaluator.holds(&fact),
            Some(true),
            "{path}: {fact} of {}",
            trace.start
        );
    }
}

/// Checks the graph of each program in `solver-tests/` that is to be unproved, and of some that lack their invariants.
/// Gives the number of known facts under those graphs.
fn check_shown_graphs(infer: bool) -> usize {
    let entries = walkdir::WalkDir::new(in_project("solver-tests")).sort_by_file_name();
    let paths = entries.into_iter().map(|entry| entry.unwrap().into_path());
    let is_unproved = |path: &PathBuf| {
        std::fs::read(path).is_ok_and(|bytes| bytes.starts_with(b"// expect: unproved"))
    };
    let unproved = paths.filter(is_unproved).collect_vec();
    assert!(!unproved.is_empty());
    // Without inference, each of these is unproved too.
    let others = [
        "solver-tests/honesty/doubling-misses-a-million.gp2",
        "solver-tests/honesty/label-is-at-most-the-size.gp2",
        "solver-tests/release/programs/too-weak.gp2",
        "solver-tests/release/programs/unproved.gp2",
        "specs/features/inference/two-colouring.gp2",
    ];
    let mut facts = 0;
    for path in unproved
        .iter()
        .map(|path| path.to_str().unwrap())
        .chain(others)
    {
        let outcome = on_threads(2, &text(path), infer);
        assert!(
            infer || outcome.cti.is_some(),
            "{path}: {:?}",
            outcome.verdict
        );
        for shown in outcome.cti.iter().chain(&outcome.weakness_so_far) {
            assert_meets_its_facts(path, shown);
            facts += shown.known.len();
        }
    }
    facts
}

#[test]
fn a_shown_graph_meets_the_facts_that_are_listed_under_it() {
    assert!(check_shown_graphs(false) > 0);
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn it_meets_the_inferred_ones_too() {
    assert!(check_shown_graphs(true) > 0);
}
