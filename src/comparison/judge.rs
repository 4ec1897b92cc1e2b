//! Compares the prover's answers for one annotated program with the interpreter's runs.

use super::harness::{Case, oracle, truth, truth_after};
use crate::graph::{Graph, isomorphic};
use crate::interpreter::{
    Ending, Evaluator, Event, admits, all_results, apply, find_bad_run, matches, run,
};
use crate::logic::{Atom, Formula};
use crate::program::{Clause, Program};
use crate::verify::{self, Counterexample, EncodingChoice, Fault, Options, Verdict};
use crate::work::{Steps, limited};
use std::time::{Duration, Instant};

/// No generated program that ends takes this many steps on a small graph.
const ENDLESS: usize = 20_000;

/// For the runs from one input, where they only help to choose a case. Those that judge a verdict have no such limit.
const CHOOSING_STEPS: Steps = 10_000;

/// For the verdict, or for the proof of a plausible triple. Most triples take a small part of this.
pub const VERDICT_TIME: Duration = Duration::from_secs(1);
/// For the proof search alone, which on a false triple would go on until all its budgets are spent.
pub const PROOF_TIME: Duration = Duration::from_millis(200);

/// Whether a proof is found. No bad run is looked for, since a refutation would hide a wrong proof.
pub fn proves(program: &Program, options: Options) -> bool {
    crate::search::proves(
        program,
        &Options {
            timeout: PROOF_TIME,
            ..options
        },
    )
}

pub fn without_inference(encoding: EncodingChoice) -> Options {
    Options {
        encoding,
        infer: false,
        ..Options::default()
    }
}

/// A run from one of these admitted inputs that breaks the specification or an invariant, in words.
pub fn objection(program: &Program, inputs: &[Graph]) -> Option<String> {
    inputs.iter().find_map(|input| {
        if let Some(bad) = find_bad_run(program, input, &[], 200, &oracle()) {
            return Some(format!(
                "from {input} a run gets to {}: {:?}",
                bad.end, bad.violation
            ));
        }
        broken_invariant(program, input)
    })
}

/// A graph of one short run from the input that breaks an invariant, in words.
fn broken_invariant(program: &Program, input: &Graph) -> Option<String> {
    let mut broken = None;
    run(program, input.clone(), 0, 30, &mut |event| {
        if let Event::LoopHead {
            id,
            graph,
            counters,
            ..
        } = event
            && graph.size() < 30
            && (Evaluator {
                graph,
                old: input,
                counters,
                oracle: &oracle(),
            })
            .holds(&Clause::all(&program[id].invariants))
                == Some(false)
        {
            broken = Some(format!(
                "from {input} a run gets to {graph}, where an invariant is false"
            ));
        }
    });
    broken
}

fn against_lemmas(program: &Program, graphs: &[Graph]) -> Option<String> {
    let breaks = |graph: &&Graph| {
        program.dialect.oversized(graph).is_none()
            && truth(&Clause::all(&program.lemmas), graph, graph) == Some(false)
    };
    graphs
        .iter()
        .find(breaks)
        .map(|graph| format!("a lemma is false of {graph}"))
}

/// Fails unless the runs from the admitted inputs agree that the program is correct.
pub fn confirm(program: &Program, inputs: &[Graph], objection: Option<&str>, how: &str) {
    assert!(
        objection.is_none(),
        "proved ({how}), but {}",
        objection.unwrap_or_default()
    );
    for input in inputs
        .iter()
        .filter(|_| program.specification.terminates.is_some())
    {
        let ending = run(program, input.clone(), 0, ENDLESS, &mut |_| {});
        assert!(
            !matches!(ending, Ending::LimitReached),
            "proved ({how}) to end, but not so from {input}"
        );
    }
}

pub fn admitted(program: &Program, graphs: &[Graph]) -> Vec<Graph> {
    graphs
        .iter()
        .filter(|graph| admits(program, graph, &oracle()))
        .cloned()
        .collect()
}

/// Whether a short look at the runs from these graphs shows no fault. It only chooses cases, and judges no verdict.
pub fn seems_correct(program: &Program, graphs: &[Graph]) -> bool {
    admitted(program, graphs).iter().all(|input| {
        let bad_run = limited(CHOOSING_STEPS, || {
            find_bad_run(program, input, &[], 200, &oracle())
        });
        bad_run.is_none() && broken_invariant(program, input).is_none()
    })
}

/// Whether the program seems correct, and gives a result from one of these graphs that is not empty.
pub fn passes_on(program: &Program, graphs: &[Graph]) -> bool {
    let is_lively = |graph| admits(program, graph, &oracle()) && gives_result(program, graph);
    graphs.iter().any(is_lively) && seems_correct(program, graphs)
}

fn gives_result(program: &Program, input: &Graph) -> bool {
    input.node_count() > 0 && !all_results(program, input, 50).graphs.is_empty()
}

fn count_proof(case: &mut Case, program: &Program, inputs: &[Graph]) {
    case.count_if(
        !inputs.is_empty(),
        "verified with a satisfiable precondition",
    );
    case.count_if(
        inputs.iter().any(|input| gives_result(program, input)),
        "verified with a result from a non-empty input",
    );
    case.count_if(!program.loops.is_empty(), "verified with loops");
    let stated = Formula::and(
        program
            .specification
            .requires
            .iter()
            .chain(program.specification.conclusions())
            .map(Clause::formula),
    );
    let has_guard = stated.any_within(
        &mut |it| matches!(it, Formula::Atom(Atom::Path(_, route, ..)) if route.guard().is_some()),
    );
    for (has, what) in [
        (stated.has_totals(), "totals"),
        (stated.has_steps(), "steps"),
        (has_guard, "guards"),
        (stated.has_calls(), "inductive predicates"),
        (!program.lemmas.is_empty(), "lemmas"),
        (
            program.specification.conclusions().count() > program.specification.ensures.len(),
            "claims about failure",
        ),
        (
            program.dialect.integers.range().is_some(),
            "32-bit integers",
        ),
    ] {
        case.count_if(has, &format!("verified with {what}"));
    }
}

/// Fails if the search for a proof, on its own, succeeds in spite of a run from one of the graphs.
pub fn judge_proof(case: &mut Case, program: &Program, graphs: &[Graph]) {
    use EncodingChoice::{Auto, Explicit, Staged};
    let (encoding, infer) = (
        case.generator.pick(&[Auto, Auto, Staged, Staged, Explicit]),
        case.generator.chance(40),
    );
    let start = Instant::now();
    let proved = crate::search::proves(
        program,
        &Options {
            timeout: VERDICT_TIME,
            encoding,
            infer,
            ..Options::default()
        },
    );
    case.count("triples");
    case.count_if(proved || start.elapsed() < VERDICT_TIME / 2, "answered");
    if proved {
        let inputs = admitted(program, graphs);
        confirm(
            program,
            &inputs,
            objection(program, &inputs)
                .or_else(|| against_lemmas(program, graphs))
                .as_deref(),
            &format!("{encoding:?}, infer {infer}"),
        );
        case.count("verified");
        count_proof(case, program, &inputs);
    }
}

/// Fails if the program is proved in spite of a run from one of the graphs, or refuted by what is no run.
/// Gives the verdict.
pub fn judge(case: &mut Case, program: &Program, graphs: &[Graph]) -> Verdict {
    let inputs = admitted(program, graphs);
    let objection = objection(program, &inputs).or_else(|| against_lemmas(program, graphs));
    let infer = !program.loops.is_empty() && case.generator.chance(50);
    let encoding = case.generator.pick(&[
        EncodingChoice::Auto,
        EncodingChoice::Auto,
        EncodingChoice::Staged,
    ]);
    let outcome = verify::verify(
        program,
        &Options {
            encoding,
            infer,
            timeout: VERDICT_TIME,
            ..Options::default()
        },
    );

    let answered = outcome.gave_up.is_none();
    let explicit = proves(program, without_inference(EncodingChoice::Explicit));
    let alone = outcome.verdict == Verdict::Refuted
        && proves(
            program,
            Options {
                encoding,
                infer,
                ..Options::default()
            },
        );
    let verified = outcome.verdict == Verdict::Verified;
    if explicit || alone || verified {
        let how = if explicit {
            "Explicit".into()
        } else {
            format!("{encoding:?}, infer {infer}")
        };
        confirm(program, &inputs, objection.as_deref(), &how);
        let denied = matches!(outcome.verdict, Verdict::Refuted | Verdict::Unproved);
        assert!(
            !denied,
            "proved ({how}), but also {:?} ({encoding:?}, infer {infer})",
            outcome.verdict
        );
    }
    assert_ne!(outcome.verdict, Verdict::Error, "{:?}", outcome.diagnostics);
    assert_eq!(
        outcome.counterexample.is_some(),
        outcome.verdict == Verdict::Refuted
    );
    outcome
        .counterexample
        .iter()
        .for_each(|counterexample| replay(program, counterexample));

    case.count("triples");
    case.count_if(answered, "answered");
    case.count(format!("{:?}", outcome.verdict).to_lowercase());
    case.count_if(explicit, "proved by the explicit encoding");
    if verified {
        count_proof(case, program, &inputs);
    }
    case.count_if(
        verified && !outcome.inferred.is_empty(),
        "verified with inferred clauses",
    );
    case.count_if(
        objection.is_none() && outcome.verdict == Verdict::Refuted,
        "refuted by none of the sampled graphs",
    );
    outcome.verdict
}

/// Checks a counterexample step by step, and against the set of all results.
fn replay(program: &Program, Counterexample { trace, fault, .. }: &Counterexample) {
    let (input, roots, specification) =
        (&trace.start, program.dialect.roots, &program.specification);
    assert!(
        admits(program, input, &oracle()),
        "refuted by {input}, which is not admitted"
    );
    let mut reached = vec![input];
    for step in &trace.steps {
        let rule = program
            .rules
            .iter()
            .find(|rule| *rule.name == step.rule)
            .expect("a declared rule");
        let results = matches(rule, program.dialect, &step.before)
            .into_iter()
            .map(|at| apply(rule, roots, &at, &step.before));
        assert!(
            reached
                .iter()
                .any(|graph| graph.to_string() == step.before.to_string()),
            "a step from nowhere"
        );
        assert!(
            { results }.any(|result| isomorphic(&result, &step.after)),
            "{} does not give {}",
            step.rule,
            step.after
        );
        reached.push(&step.after);
    }
    let last = trace
        .steps
        .iter()
        .rfind(|step| !step.undone)
        .map_or(input, |step| &step.after);
    assert_eq!(
        last.to_string(),
        trace.end.to_string(),
        "the trace from {input} does not lead to its end"
    );

    let all = all_results(program, input, 2000);
    let is_false = |clause: &Clause| {
        truth_after(trace.steps.len(), &clause.formula(), &trace.end, input) == Some(false)
    };
    let (stated, possible) = match fault {
        Fault::Ensures(_) => (
            specification.ensures.iter().any(is_false),
            all.graphs
                .iter()
                .any(|result| isomorphic(result, &trace.end)),
        ),
        Fault::Assert(_) => (program.assertions().any(is_false), true),
        Fault::GivesResult(_) => (
            specification.fails_if.iter().any(is_false),
            !all.graphs.is_empty(),
        ),
        Fault::Fails { .. } => (
            specification.succeeds.is_some() || specification.succeeds_if.iter().any(is_false),
            all.fails,
        ),
        Fault::Diverges { .. } => (specification.terminates.is_some(), all.diverges),
        Fault::Error { .. } => (true, all.error.is_some()),
        Fault::Invariant(_)
        | Fault::Lemma(_)
        | Fault::MeasureStays { .. }
        | Fault::Uncovered { .. }
        | Fault::NoMeasure { .. } => (false, false),
    };
    assert!(
        stated && (possible || all.bound_reached),
        "no run from {input} has the fault {fault:?}"
    );
}
