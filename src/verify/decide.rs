//! The verdict on one part of a program.

use super::explain::Explainer;
use super::obligations::{add_scripts, obligations};
use super::progress::Progress;
use super::{tree, vacuity};
use crate::budgets::{ALLOWANCE, SEARCH_TENTHS};
use crate::interpreter::Refuted;
use crate::kernel::Annotations;
use crate::logic::{Atom, Formula};
use crate::outcome::{Counterexample, Outcome, StopReason, StoredProof, Verdict};
use crate::program::{Part, Program, Roots};
use crate::search::infer::clauses;
use crate::search::{self, Options, Problem, Search, Stop, Storing};
use crate::smt::Clock;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

/// Is told how a verification stands.
pub type Tell<'t> = &'t (dyn Fn(&Outcome) + Sync);

/// What the verification of a part is given besides the part.
#[derive(Clone, Copy)]
pub struct Circumstances<'c> {
    pub options: &'c Options,
    /// It may be up before the user's time limit, which other parts share.
    pub clock: &'c Clock,
    /// How many parts are being verified at present.
    pub searches: &'c Arc<AtomicUsize>,
    pub so_far: Option<Tell<'c>>,
}

/// Proves or refutes a specification. The search starts from the `guesses`, and from the stored proof if there is one.
pub fn decide(written: &Program, guesses: Annotations, circumstances: Circumstances) -> Outcome {
    let Circumstances {
        options,
        clock,
        searches,
        so_far,
    } = circumstances;
    // A little of the time is kept back, to explain what the search leaves open.
    let search_clock = clock.with_time(clock.left() / 10 * SEARCH_TENTHS);
    let mut program = search::prepared(written);
    // The clause alone is to be refuted. Its proof may assume the invariants, the assertions and the lemmas.
    let alone = options
        .only
        .map(|only| program.with_claims(|span| span == only));
    if let Some(alone) = &alone {
        program.specification = alone.specification.clone();
        for (own, alone) in program.loops.iter_mut().zip(&alone.loops) {
            own.decreases.clone_from(&alone.decreases);
        }
    }
    let flow = search::outline(&program);
    let mut problem = Problem::with_claims(&flow, options, alone.as_ref().unwrap_or(&program));
    problem.searches = searches.clone();
    let search = Search::new(&problem);
    search.conjecture(problem.stored_annotations());
    search.conjecture(guesses);

    let progress = so_far.map(|tell| Progress::new(&search, tell));
    let stop = match search.stored_witness() {
        Some(run) => Stop::Refuted(run.into()),
        None => search.decide(&search_clock, &|| {
            progress.iter().for_each(Progress::update)
        }),
    };
    let tell_refutation = |run: &Refuted| {
        let mut outcome = Outcome::new(Verdict::Unknown);
        outcome.refute(problem.suspects.claims, run);
        so_far
            .into_iter()
            .for_each(|tell| tell(&with_dialect(outcome.clone(), &problem)));
    };
    let explainer = Explainer {
        search: &search,
        clock,
    };
    let reason = match &stop {
        Stop::Proved => StopReason::Proof,
        Stop::Refuted(_) => StopReason::BadRun,
        Stop::Weak => StopReason::WeakAnnotations,
        Stop::Exhausted => StopReason::Exhausted,
        Stop::Stale => StopReason::StaleProof,
        Stop::Deadline => StopReason::TimeLimit,
    };
    let mut outcome = Outcome {
        stop: Some(reason),
        ..Outcome::new(Verdict::Unknown)
    };
    match stop {
        Stop::Proved if search.board.borrow().is_replayed => {}
        Stop::Refuted(run) if options.is_replay => outcome.refute(problem.suspects.claims, &run),
        Stop::Proved => drop(search.within(&search_clock, 8 * ALLOWANCE, search.tidy())),
        Stop::Refuted(mut run) => {
            tell_refutation(&run);
            search.within(
                clock,
                ALLOWANCE / 2,
                search.minimise(problem.suspects.claims, &mut run),
            );
            tell_refutation(&run);
            outcome.refute(problem.suspects.claims, &run);
            search.within(clock, ALLOWANCE / 4, search.open_goals());
        }
        Stop::Weak | Stop::Exhausted | Stop::Stale | Stop::Deadline => {}
    }

    let standings = search.standings();
    outcome.obligations = obligations(&problem, &standings, reason);
    if options.scripts {
        add_scripts(&mut outcome.obligations, &problem, &standings);
    }
    let time_limit = || {
        let distrust = clock
            .distrust()
            .map_or(String::new(), |why| format!(", and {why}"));
        format!(
            "the time limit of {} s was reached{distrust}",
            options.timeout.as_secs_f64()
        )
    };
    if reason == StopReason::BadRun {
        // The run is all that a `possible` clause asks for.
        if !matches!(program.part, Part::Impossibility(_)) && !options.is_replay {
            explainer.explain(&mut outcome, &standings);
        }
    } else if reason == StopReason::StaleProof {
        outcome.gave_up = Outcome::stale().gave_up;
    } else if options.only.is_some() && standings.is_complete() {
        outcome.verdict = Verdict::Partial;
    } else if let Some(verified) = standings.conclude(&problem) {
        let vacuity = vacuity::check(&search, clock, &standings.known);
        if vacuity.reason.is_none() && clock.is_up() {
            outcome.gave_up = Some(format!(
                "{} while checking that the proof is not vacuous",
                time_limit()
            ));
            outcome.stop = Some(StopReason::TimeLimit);
        } else {
            outcome.verify(&program, verified);
            outcome.diagnostics = vacuity.warnings;
            outcome.vacuous = vacuity.reason.map(str::to_string);
            outcome.stop = Some(StopReason::Proof);
        }
    } else if reason == StopReason::TimeLimit && search.board.borrow().false_help.is_none() {
        // A graph against these invariants settles nothing, since the search might have found better ones.
        outcome.weakness_so_far = explainer.against_written_invariants();
    } else {
        explainer.explain(&mut outcome, &standings);
    }
    if outcome.verdict == Verdict::Unknown && outcome.gave_up.is_none() {
        outcome.gave_up = (reason == StopReason::TimeLimit || clock.is_up()).then(time_limit);
        explainer.explain_undecided(&mut outcome, &standings);
    }
    if outcome.verdict != Verdict::Refuted {
        let mut annotations = standings.annotations.clone();
        if options.lists_all_inferred && reason != StopReason::Proof {
            search.within(clock, 4 * ALLOWANCE, search.try_all_conjectures());
            annotations.invariants = search.board.borrow().established(&problem);
        }
        outcome.inferred = clauses(&problem, &annotations);
    }
    outcome.proof = options
        .proof
        .then(|| tree::proof(&problem, &standings, written));
    outcome.stored = match options.storing {
        Storing::No => None,
        Storing::Condensed
            if outcome.verdict == Verdict::Verified
                && let Some(condensed) = search.stored_condensed(&standings, clock) =>
        {
            Some(condensed)
        }
        Storing::AsFound | Storing::Condensed => Some(search.stored_as_found(&standings)),
    }
    .map(|part| StoredProof::new(vec![part]));
    outcome.ledger = options.stats.then(|| search.agenda.ledger());
    with_dialect(outcome, &problem)
}

/// Adds what the reader has to know of the program that the outcome is about.
pub(super) fn with_dialect(mut outcome: Outcome, problem: &Problem) -> Outcome {
    for cti in outcome.cti.iter_mut().chain(&mut outcome.weakness_so_far) {
        cti.procedure = problem.program.procedure_name();
    }
    Outcome {
        roots: roots(problem, outcome.counterexample.as_ref()),
        integers: problem.program.dialect.integers,
        ..outcome
    }
}

/// The root mode, if it matters to the reader.
fn roots(problem: &Problem, shown: Option<&Counterexample>) -> Option<Roots> {
    let shows_root = shown.is_some_and(|found| found.trace.start.roots().next().is_some());
    (shows_root || speaks_of_roots(problem)).then_some(problem.program.dialect.roots)
}

fn speaks_of_roots(
    Problem {
        program, conjuncts, ..
    }: &Problem,
) -> bool {
    let mut nodes = program
        .rules
        .iter()
        .flat_map(|rule| rule.left.nodes.iter().chain(&rule.right.nodes));
    let mentions = |formula: &Formula| {
        formula.any_within(&mut |part| matches!(part, Formula::Atom(Atom::Root(..))))
    };
    nodes.any(|node| node.root)
        || conjuncts.iter().any(mentions)
        || program.dialect.roots != Default::default()
}
