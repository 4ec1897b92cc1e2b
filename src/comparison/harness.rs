//! Runs the cases of one comparison, counts what happened in them, and reports those that failed.

use super::generate::Generator;
use crate::graph::Graph;
use crate::interpreter::fixtures::{program, program_with};
use crate::interpreter::{Counters, Evaluator};
use crate::logic::Formula;
use crate::oracle::LabelOracle;
use crate::program::{Dialect, Integers, Program, Roots};
use crate::smt::Clock;
use itertools::Itertools;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// A comparison stops after this many failures.
const MAX_FAILURES: usize = 4;
/// A case that takes longer is named, as it may show where the prover is slow.
const SLOW: Duration = Duration::from_secs(3);
/// A case that takes longer fails. Its thread cannot be stopped, and is left behind.
const HUNG: Duration = Duration::from_secs(60);
/// A share of fewer things than this would say nothing.
const LEAST_WHOLE: usize = 20;
const STACK: usize = 64 << 20;

/// How often each thing happened.
pub struct Counts {
    events: BTreeMap<String, usize>,
    /// Whether `COMPARE_CASES` asks for fewer cases than the test has, as it does to see one failure again.
    is_excerpt: bool,
}

impl Counts {
    /// Fails if `part` is a smaller share of `whole` than it has to be for the comparison to mean much, or if `whole`
    /// is too rare to tell.
    pub fn expect_share(&self, part: &str, percent: usize, whole: &str) {
        if self.is_excerpt {
            return println!(
                "the share of `{part}` is not checked, as COMPARE_CASES asks for an excerpt"
            );
        }
        let [found, of] = [part, whole].map(|what| self.events.get(what).copied().unwrap_or(0));
        assert!(
            of >= LEAST_WHOLE && 100 * found >= percent * of,
            "{part}: only {found}, of {whole}: {of}"
        );
    }
}

/// One random case. It fails by panicking.
pub struct Case {
    pub generator: Generator,
    pub roots: Roots,
    pub integers: Integers,
    /// The program that was read last.
    pub text: String,
    counted: Vec<String>,
}

impl Case {
    fn new(mut generator: Generator) -> Case {
        let roots = generator.pick(&[Roots::Reflect, Roots::Preserve]);
        Case {
            generator,
            roots,
            integers: Integers::Unbounded,
            text: String::new(),
            counted: vec!["cases".into()],
        }
    }

    pub fn load(&mut self, text: String) -> Program {
        self.text = self.generator.definitions.clone() + &text;
        let program = program_with(&self.text, self.roots);
        Program {
            dialect: Dialect {
                integers: self.integers,
                ..program.dialect
            },
            ..program
        }
    }

    /// Reads a formula, which may call the inductive predicates.
    pub fn formula(&self, text: &str) -> Formula {
        // A negation is not cut into conjuncts.
        !program(&format!(
            "{}//@ ensures not ({text})\nMain = skip",
            self.generator.definitions
        ))
        .specification
        .ensures[0]
            .formula()
    }

    /// Takes 32-bit integers, if the case has that feature.
    pub fn bound_integers(&mut self) {
        self.integers = if self.generator.features.bounded {
            Integers::Bits32
        } else {
            Integers::Unbounded
        };
    }

    pub fn count(&mut self, what: impl Into<String>) {
        self.counted.push(what.into());
    }

    pub fn count_if(&mut self, happened: bool, what: &str) {
        self.counted.extend(happened.then(|| what.into()));
    }
}

/// An oracle that gives up on a question that Z3 would never finish.
pub fn oracle() -> LabelOracle {
    LabelOracle::new(Clock::new(HUNG).into())
}

/// The truth of a formula in the judgement of the evaluator.
pub fn truth(formula: &Formula, graph: &Graph, old: &Graph) -> Option<bool> {
    truth_after(0, formula, graph, old)
}

/// The same after so many steps, of a run in which no call has failed.
pub fn truth_after(steps: usize, formula: &Formula, graph: &Graph, old: &Graph) -> Option<bool> {
    Evaluator {
        graph,
        old,
        counters: Counters {
            steps,
            calls: steps,
        },
        oracle: &oracle(),
    }
    .holds(formula)
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| {
        value
            .parse()
            .unwrap_or_else(|_| panic!("{name} must be a number"))
    })
}

/// What the case counted, and its report if it failed.
fn run_case(
    name: &str,
    seed: u64,
    generator: fn(u64) -> Generator,
    check: fn(&mut Case),
    patience: Duration,
) -> (Vec<String>, Option<String>) {
    // With a pool of its own, a case never waits for the queries of another.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .stack_size(STACK)
        .build()
        .unwrap();
    let (sender, receiver) = std::sync::mpsc::channel();
    let start = Instant::now();
    pool.spawn(move || {
        let mut case = Case::new(generator(seed));
        let result = catch_unwind(AssertUnwindSafe(|| check(&mut case)));
        sender.send((case, result)).ok();
    });
    let Ok((
        Case {
            roots,
            integers,
            text,
            counted,
            ..
        },
        result,
    )) = receiver.recv_timeout(patience)
    else {
        let report = format!("{name}, seed {seed}: the case hangs; it was given {patience:?}");
        return (Vec::new(), Some(report));
    };
    if start.elapsed() > SLOW {
        println!("{name}: seed {seed} took {:.0?}", start.elapsed());
    }
    let report = result.err().map(|cause| {
        let cause = cause
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(cause.downcast_ref().copied());
        format!(
            "{name}, seed {seed}, roots {roots:?}, integers {integers:?}: {}\n{text}",
            cause.unwrap_or("a panic")
        )
    });
    (counted, report)
}

/// Runs so many `cases`, or `COMPARE_CASES`, with seeds from 0, or from `COMPARE_SEED`.
pub fn compare(name: &str, cases: u64, check: fn(&mut Case)) -> Counts {
    compare_with(Generator::new, name, cases, check)
}

pub fn compare_with(
    generator: fn(u64) -> Generator,
    name: &str,
    cases: u64,
    check: fn(&mut Case),
) -> Counts {
    let first = setting("COMPARE_SEED").unwrap_or(0);
    let end = first + setting("COMPARE_CASES").unwrap_or(cases);
    let (next, counts, failures) = (
        AtomicU64::new(first),
        Mutex::new(Counts {
            events: BTreeMap::new(),
            is_excerpt: end - first < cases,
        }),
        Mutex::new(Vec::new()),
    );
    let work = || {
        while failures.lock().unwrap().len() < MAX_FAILURES {
            let seed = next.fetch_add(1, Ordering::Relaxed);
            if seed >= end {
                break;
            }
            let (counted, failure) = run_case(name, seed, generator, check, HUNG);
            failures.lock().unwrap().extend(failure);
            let mut counts = counts.lock().unwrap();
            counted
                .into_iter()
                .for_each(|what| *counts.events.entry(what).or_default() += 1);
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    let (counts, failures) = (counts.into_inner().unwrap(), failures.into_inner().unwrap());
    println!(
        "{name}\n{}",
        counts
            .events
            .iter()
            .map(|(what, count)| format!("{count:>9}  {what}"))
            .join("\n")
    );
    assert!(
        failures.is_empty(),
        "\n{}",
        failures
            .iter()
            .sorted_by_key(|report| report.len())
            .join("\n")
    );
    counts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_case_that_hangs_fails() {
        let hang = |_: &mut Case| std::thread::sleep(Duration::from_secs(2));
        let (_, failure) = run_case("sleep", 7, Generator::new, hang, Duration::from_millis(1));
        assert!(
            failure
                .unwrap()
                .starts_with("sleep, seed 7: the case hangs")
        );
    }

    #[test]
    fn a_share_needs_enough_cases() {
        for (part, whole, passes) in [
            (10, 20, true),
            (9, 20, false),
            (19, 19, false),
            (0, 0, false),
        ] {
            let counts = Counts {
                events: [("part".into(), part), ("whole".into(), whole)].into(),
                is_excerpt: false,
            };
            let result = catch_unwind(|| counts.expect_share("part", 50, "whole"));
            assert_eq!(result.is_ok(), passes, "{part} of {whole}");
        }
    }
}
