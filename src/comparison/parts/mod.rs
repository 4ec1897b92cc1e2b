//! Programs with a contract, `throughout`, a final `assert`, `time` or `possible`.
//!
//! A plausible triple becomes the procedure `Part`, and a random `Main` calls it. The verdict is judged on the runs of
//! two programs that use none of those constructs: the triple itself, and `Main` with the procedure expanded.

mod draft;

use super::generate::Reads;
use super::harness::{Case, compare, oracle, truth_after};
use super::judge::{PROOF_TIME, VERDICT_TIME, admitted, confirm, objection, seems_correct};
use super::plausible::likely_triple;
use crate::calculus::with_plans;
use crate::graph::{Graph, isomorphic};
use crate::interpreter::{
    Counters, Evaluator, Event, Violation, admits, all_results, find_bad_run, run,
};
use crate::kernel::Annotations;
use crate::logic::When;
use crate::outcome::StoredProof;
use crate::program::{Clause, Overrides, Part, Program, load};
use crate::search::proves_from;
use crate::search::time::{Planner, guesses, with_linear_bounds};
use crate::smt::Clock;
use crate::verify::{Options, Outcome, Storing, Verdict, verify};
use draft::draft;
use itertools::Itertools;

const TIMES: &[&str] = &[
    "linear",
    "linear",
    "1",
    "2",
    "3",
    "count x: node (true) + 2",
    "count e: edge (true) + 2",
];

/// Whether every part of the file is proved when no bad run is looked for, since a refutation would hide a wrong proof.
/// If so, it gives the file with the bound that `time linear` was proved for.
fn proved_alone(file: &Program) -> Option<Program> {
    let clock = Clock::new(VERDICT_TIME);
    let options = Options {
        timeout: PROOF_TIME,
        ..Options::default()
    };
    let file = with_linear_bounds(file, &clock);
    let is_proved = |part: Program| {
        if part.specification.time.is_none() {
            return proves_from(&part, Annotations::default(), &options);
        }
        let timed = with_plans(&part, &Planner::new(&part, &[]).plans).expect("the plans fit");
        proves_from(&timed, guesses(&part, &clock), &options)
    };
    let claimed = file
        .parts()
        .into_iter()
        .filter(|part| !matches!(part, Part::Impossibility(_)));
    claimed
        .map(|part| file.part(part))
        .all(is_proved)
        .then_some(file)
}

/// Fails if a run makes more calls than the bound, which speaks of the input.
fn confirm_time(reference: &Program, inputs: &[Graph], bound: &str, case: &Case) {
    let is_within = case.formula(&format!("calls <= old({bound})"));
    for (input, seed) in inputs.iter().cartesian_product(0..3) {
        let mut calls = 0;
        run(reference, input.clone(), seed, 2000, &mut |event| {
            calls += usize::from(matches!(event, Event::Applied(..) | Event::Unmatched(_)));
        });
        let evaluator = Evaluator {
            graph: input,
            old: input,
            counters: Counters { steps: 0, calls },
            oracle: &oracle(),
        };
        assert_eq!(
            evaluator.holds(&is_within),
            Some(true),
            "a run from {input} makes {calls} calls"
        );
    }
}

/// Replays the proof as the editor keeps it, which may have gaps, and as `--record` stores it, which should have none.
fn judge_replay(case: &mut Case, file: &Program, as_found: &Outcome) {
    let options = Options {
        timeout: 5 * VERDICT_TIME,
        ..Options::default()
    };
    let recorded = verify(
        file,
        &Options {
            storing: Storing::Condensed,
            ..options.clone()
        },
    );
    for (outcome, what) in [(as_found, "replayed as found"), (&recorded, "replayed")] {
        let replaying = Options {
            stored: outcome.stored.clone(),
            is_replay: true,
            ..options.clone()
        };
        let overrides = Overrides {
            roots: case.roots,
            hints: outcome
                .stored
                .as_ref()
                .map(StoredProof::hint_texts)
                .unwrap_or_default(),
            ..Overrides::default()
        };
        let with_hints = load("test.gp2", case.text.as_bytes(), &overrides)
            .value
            .expect("it has been read before");
        let verdict = verify(
            &Program {
                dialect: file.dialect,
                ..with_hints
            },
            &replaying,
        )
        .verdict;
        case.count_if(verdict == Verdict::Verified, what);
        if verdict != Verdict::Verified {
            println!("not {what}, with roots {:?}:\n{}", case.roots, case.text);
        }
        assert!(
            matches!(verdict, Verdict::Verified | Verdict::Unknown),
            "replayed as {verdict:?}"
        );
    }
}

/// Judges the answer to a `possible` clause by the runs of a program that claims the opposite.
fn judge_possible(case: &mut Case, denial: &Program, inputs: &[Graph], outcome: &Outcome) {
    let denied = Clause::all(&denial.specification.ensures);
    for trace in outcome.witnesses.iter().map(|witness| &witness.trace) {
        let results = all_results(denial, &trace.start, 2000);
        let is_result = results
            .graphs
            .iter()
            .any(|result| isomorphic(result, &trace.end));
        let is_denied = truth_after(trace.steps.len(), &denied, &trace.end, &trace.start);
        assert!(admits(denial, &trace.start, &oracle()));
        assert!(
            is_denied == Some(false) && (is_result || results.bound_reached),
            "{} is no witness",
            trace.end
        );
        case.count("witnessed");
    }
    if !outcome.impossible.is_empty() {
        let mut runs = inputs
            .iter()
            .filter_map(|input| find_bad_run(denial, input, &[], 200, &oracle()));
        if let Some(run) = runs.find(|run| matches!(run.violation, Violation::Ensures(_))) {
            panic!(
                "it is called impossible, but {} gives {}",
                run.input, run.end
            );
        }
        case.count("impossible");
    }
}

fn judge(case: &mut Case) {
    let (triple, graphs) = likely_triple(case, 90);
    let procedure = case.text[case.generator.definitions.len()..].to_owned();
    // Most ways to call the procedure break its precondition at once.
    let drafts = (0..4).map(|_| {
        let draft = draft(case, &procedure, &triple, &graphs);
        (case.load(draft.reference()), draft)
    });
    let (reference, draft) = drafts
        .find_or_last(|(reference, _)| seems_correct(reference, &graphs[..graphs.len() / 2]))
        .expect("there is a try");
    let inputs = admitted(&reference, &graphs);
    let possible = case
        .generator
        .chance(15)
        .then(|| case.generator.claim(Reads::Now));
    let has_time = !draft.has_contract && case.generator.chance(60);
    let time = has_time.then(|| format!("time {}", case.generator.pick(TIMES)));
    let further = possible
        .iter()
        .map(|formula| format!("possible {formula}"))
        .chain(time)
        .collect_vec();
    let file = case.load(draft.file(&further));
    let options = Options {
        timeout: VERDICT_TIME,
        storing: Storing::AsFound,
        ..Options::default()
    };
    let outcome = verify(&file, &options);
    case.count("triples");
    case.count(format!("{:?}", outcome.verdict).to_lowercase());
    assert_ne!(outcome.verdict, Verdict::Error, "{:?}", outcome.diagnostics);

    let is_verified = outcome.verdict == Verdict::Verified;
    let alone = if is_verified {
        None
    } else {
        proved_alone(&file)
    };
    if is_verified || alone.is_some() {
        confirm(
            &reference,
            &inputs,
            objection(&reference, &inputs).as_deref(),
            "Main",
        );
        if draft.has_contract {
            let entries = admitted(&triple, &graphs);
            confirm(
                &triple,
                &entries,
                objection(&triple, &entries).as_deref(),
                "Part",
            );
        }
        let reported = outcome.timings.iter().map(|timing| timing.bound.clone());
        let found = alone
            .iter()
            .filter_map(|file| file.specification.time.as_ref()?.bound.as_ref());
        for bound in reported.chain(found.map(|bound| bound.at(When::Now).to_string())) {
            confirm_time(&reference, &inputs, &bound, case);
        }
    }
    if is_verified {
        case.count_if(draft.has_contract, "verified with a contract");
        case.count_if(has_time, "verified with time");
        case.count_if(!draft.throughout.is_empty(), "verified with throughout");
        judge_replay(case, &file, &outcome);
    }
    if let Some(run) = &outcome.counterexample {
        let blamed = if run.procedure.is_some() {
            &triple
        } else {
            &reference
        };
        let input = &run.trace.start;
        assert!(
            admits(blamed, input, &oracle()),
            "refuted by {input}, which is not admitted"
        );
        let is_bad = find_bad_run(blamed, input, &[], 5000, &oracle()).is_some();
        assert!(
            is_bad || has_time || all_results(blamed, input, 5000).bound_reached,
            "no run from {input} is bad"
        );
    }
    if let Some(formula) = possible {
        // A failure is to be reported with the file.
        let text = case.text.clone();
        let denial = case.load(draft.denial(&formula));
        case.text = text;
        judge_possible(case, &denial, &inputs, &outcome);
    }
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn verdicts_on_programs_in_parts_agree_with_the_runs() {
    let counts = compare("programs in parts", 200, judge);
    counts.expect_share("verified with a contract", 5, "triples");
    counts.expect_share("refuted", 10, "triples");
    counts.expect_share("replayed", 90, "verified");
}
