//! Programs with a contract, `throughout`, a final `assert`, `time` or `possible`.
//!
//! A plausible triple becomes the procedure `Part`, and a random `Main` calls it. The verdict is judged on the runs of
//! two programs that use none of those constructs: the triple itself, and `Main` with the procedure expanded.

use super::generate::Reads;
use super::harness::{Case, compare, oracle};
use super::judge::{VERDICT_TIME, confirm, objection, proves};
use super::plausible::likely_triple;
use crate::graph::{Graph, isomorphic};
use crate::interpreter::{Counters, Evaluator, Event, admits, all_results, find_bad_run, run};
use crate::program::{Part, Program};
use crate::verify::{Options, Outcome, Storing, Verdict, verify};
use itertools::Itertools;

/// `P` is a call of the procedure, `r` one of a rule, and `@` the place of a loop's invariants.
const MAINS: &[&str] = &[
    "P",
    "P",
    "P; P",
    "try r; P",
    "P; r",
    "try P",
    "try P then r",
    "if P then r else skip",
    "if P then P",
    "P or r",
    "@P!",
    "@(r; P)!",
    "@(P; break)!",
    "@r!; P",
    "P; @r!",
    "try (P; r) else P",
    "@(try P; r)!",
];

/// Claims with the terms and predicates that other comparisons lack.
const NEW_CLAIMS: &[&str] = &[
    "plain",
    "simple",
    "acyclic",
    "connected",
    "forest",
    "not tree(root)",
    "mark(root) = none",
    "not mark(root) = none",
    "forall x: node (root(x) implies x = root)",
    "indeg(root) = 0 or not root(root)",
];
const CLAIMS_ABOUT_RUNS: &[&str] = &[
    "calls = steps",
    "calls <= steps + 1",
    "calls <= steps + 2",
    "calls > steps",
    "calls <= 2",
    "calls >= 2",
    "steps <= 1",
    "root = old(root)",
];
const TIMES: &[&str] = &[
    "linear",
    "linear",
    "1",
    "2",
    "3",
    "count x: node (true) + 2",
    "count e: edge (true) + 2",
];

/// Stands for a call of the procedure, and occurs in no formula.
const CALL: &str = "\u{1}";

/// The parts of a file.
#[derive(Clone)]
struct Draft {
    /// The triple, without the definitions that every program of the case has.
    procedure: String,
    has_contract: bool,
    main: String,
    clauses: Vec<String>,
    throughout: Vec<String>,
    final_assertions: Vec<String>,
}

fn lines<'t>(word: &str, formulas: impl IntoIterator<Item = &'t String>) -> String {
    formulas
        .into_iter()
        .map(|formula| format!("\n//@ {word}{formula}\n"))
        .join("")
}

impl Draft {
    /// The formulas of the triple's clauses that start with this word.
    fn stated(&self, word: &str) -> Vec<String> {
        let start = format!("//@ {word} ");
        let formulas = self
            .procedure
            .lines()
            .filter_map(|line| line.strip_prefix(&start));
        formulas.map(String::from).collect()
    }

    /// The declarations, with the contract and the procedure's other annotations, or with none.
    fn declarations(&self, is_annotated: bool) -> String {
        let line = |line: &str| match line.strip_prefix("//@ ") {
            None => Some(line.replace("Main =", "Part =")),
            Some(_) if !is_annotated => None,
            Some(clause) => {
                let words = ["requires", "ensures", "succeeds", "fails", "terminates"];
                let owner = if words.iter().any(|word| clause.starts_with(word)) {
                    "Part "
                } else {
                    ""
                };
                Some(format!("//@ {owner}{clause}"))
            }
        };
        self.procedure.lines().filter_map(line).join("\n")
    }

    fn file(&self, further_clauses: &[String]) -> String {
        format!(
            "{}Main = {}({}){}\n{}",
            lines("", self.clauses.iter().chain(further_clauses)),
            lines("throughout ", &self.throughout),
            self.main.replace('@', "").replace(CALL, "Part"),
            lines("assert ", &self.final_assertions),
            self.declarations(self.has_contract),
        )
    }

    /// What `Main` claims, in other words. It leaves out what `throughout` says of the loops of the procedure.
    fn reference(&self) -> String {
        let requires = if self.has_contract {
            self.stated("requires")
        } else {
            Vec::new()
        };
        let call = format!("({}Part)", lines("assert ", &requires));
        format!(
            "{}Main = ({}); {}skip\n{}",
            lines("", &self.clauses),
            self.main
                .replace('@', &lines("invariant ", &self.throughout))
                .replace(CALL, &call),
            lines("assert ", &self.final_assertions),
            self.declarations(false),
        )
    }
}

fn admitted(program: &Program, graphs: &[Graph]) -> Vec<Graph> {
    graphs
        .iter()
        .filter(|graph| admits(program, graph, &oracle()))
        .cloned()
        .collect()
}

/// A draft whose claims hold of the first of the graphs.
fn draft(case: &mut Case, procedure: &str, triple: &Program, graphs: &[Graph]) -> Draft {
    let rule = &triple.rules[0].name;
    let main = case
        .generator
        .pick(MAINS)
        .split_inclusive(|c: char| !c.is_alphabetic())
        .map(
            |word| match word.trim_end_matches(|c: char| !c.is_alphabetic()) {
                "P" => word.replace('P', CALL),
                "r" => word.replace('r', rule),
                _ => word.to_owned(),
            },
        )
        .join("");
    let mut draft = Draft {
        procedure: procedure.to_owned(),
        // The `requires` of a contract cannot call an inductive predicate that looks back.
        has_contract: case.generator.chance(70)
            && !["old", "steps"]
                .iter()
                .any(|word| case.generator.definitions.contains(word)),
        main,
        clauses: Vec::new(),
        throughout: Vec::new(),
        final_assertions: Vec::new(),
    };
    draft.clauses.extend(
        draft
            .stated("requires")
            .iter()
            .map(|formula| format!("requires {formula}")),
    );
    if case.generator.chance(25) {
        draft
            .clauses
            .push(format!("requires {}", case.generator.pick(NEW_CLAIMS)));
    }
    let mut pool = [draft.stated("requires"), draft.stated("ensures")].concat();
    pool.extend(
        [
            case.generator.pick(NEW_CLAIMS),
            case.generator.pick(CLAIMS_ABOUT_RUNS),
        ]
        .map(String::from),
    );
    pool.extend((0..2).map(|_| case.generator.claim(Reads::NowAndOld)));
    let sample = &graphs[..graphs.len() / case.generator.pick(&[1, 1, 3])];
    for _ in 0..5 {
        let (mut bolder, formula) = (draft.clone(), case.generator.pick(&pool));
        match case.generator.rng.usize(..7) {
            0 => bolder
                .clauses
                .push(case.generator.pick(&["succeeds", "terminates"]).into()),
            1 | 2 if draft.main.contains('@') => bolder.throughout.push(formula),
            3 => bolder.final_assertions.push(formula),
            _ => bolder.clauses.push(format!("ensures {formula}")),
        }
        let reference = case.load(bolder.reference());
        if objection(&reference, &admitted(&reference, sample)).is_none() {
            draft = bolder;
        }
    }
    draft.clauses.push("ensures true".into());
    draft
}

/// Fails if a run makes more calls than were proved.
fn confirm_time(reference: &Program, inputs: &[Graph], outcome: &Outcome, case: &Case) {
    for timing in &outcome.timings {
        let is_within = case.formula(&format!("calls <= old({})", timing.bound));
        for (input, seed) in inputs.iter().cartesian_product(0..3) {
            let mut calls = 0;
            run(reference, input.clone(), seed, 2000, &mut |event| {
                calls += usize::from(matches!(event, Event::Applied(..) | Event::Unmatched(_)));
            });
            let counters = Counters { steps: 0, calls };
            let evaluator = Evaluator {
                graph: input,
                old: input,
                counters,
                oracle: &oracle(),
            };
            assert_eq!(
                evaluator.holds(&is_within),
                Some(true),
                "a run from {input} makes {calls} calls"
            );
        }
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
        .find_or_last(|(reference, _)| {
            objection(reference, &admitted(reference, &graphs[..graphs.len() / 2])).is_none()
        })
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
    let mut claimed = file
        .parts()
        .into_iter()
        .filter(|part| !matches!(part, Part::Impossibility(_)));
    // A refutation would hide a wrong proof.
    if is_verified || !has_time && claimed.all(|part| proves(&file.part(part), Options::default()))
    {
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
    }
    if is_verified {
        confirm_time(&reference, &inputs, &outcome, case);
        case.count_if(draft.has_contract, "verified with a contract");
        case.count_if(has_time, "verified with time");
        case.count_if(!draft.throughout.is_empty(), "verified with throughout");
        let stored = outcome.stored.clone();
        let replayed = verify(
            &file,
            &Options {
                stored,
                is_replay: true,
                ..options
            },
        );
        case.count_if(replayed.verdict == Verdict::Verified, "replayed");
        assert!(matches!(
            replayed.verdict,
            Verdict::Verified | Verdict::Unknown
        ));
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
    let Some(wanted) = possible.map(|text| case.formula(&text)) else {
        return;
    };
    let meets = |graph: &Graph| super::harness::truth(&wanted, graph, graph) == Some(true);
    for witness in &outcome.witnesses {
        let results = all_results(&reference, &witness.trace.start, 2000);
        let is_result = results
            .graphs
            .iter()
            .any(|result| isomorphic(result, &witness.trace.end));
        assert!(admits(&reference, &witness.trace.start, &oracle()));
        assert!(
            meets(&witness.trace.end) && (is_result || results.bound_reached),
            "{} is no witness",
            witness.trace.end
        );
        case.count("witnessed");
    }
    if !outcome.impossible.is_empty() {
        let mut results = inputs
            .iter()
            .flat_map(|input| all_results(&reference, input, 200).graphs);
        assert!(
            !results.any(|result| meets(&result)),
            "what is called impossible is a result"
        );
        case.count("impossible");
    }
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn verdicts_on_programs_in_parts_agree_with_the_runs() {
    let counts = compare("programs in parts", 200, judge);
    counts.expect_share("verified with a contract", 3, "triples");
    counts.expect_share("refuted", 10, "triples");
    counts.expect_share("replayed", 5, "triples");
}
