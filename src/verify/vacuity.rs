//! Warnings for proofs that hold for a poor reason. Sample runs settle most of it; the solver gets the rest.

use crate::budgets;
use crate::calculus::{Aspect, Assertion, Effects, Point};
use crate::graph::Graph;
use crate::interpreter::{Ending, Event, NoOracle, run};

use crate::logic::{Atom, Binder, EdgeVar, Formula, ItemKind, Label, NodeVar, Term, When};
use crate::outcome::Engine;
use crate::program::{Program, Role, RuleId};
use crate::search::{Assumptions, Goal, Problem, Search};
use crate::smt::Clock;
use crate::source::{Diagnostic, Span};
use crate::work::Steps;
use futures_util::future::join_all;
use indexmap::IndexSet;
use std::sync::Arc;

#[derive(Default)]
pub struct Vacuity {
    pub warnings: Vec<Diagnostic>,
    /// Why a claim is true of nothing, in a few words.
    pub reason: Option<&'static str>,
}

impl Vacuity {
    fn note(&mut self, span: Span, reason: &'static str, consequence: &str) {
        self.reason.get_or_insert(reason);
        self.warnings
            .push(Diagnostic::warning(span, format!("{reason}{consequence}")));
    }
}

/// What no sample run has got to.
struct Unseen {
    result: bool,
    rules: IndexSet<RuleId>,
    assertions: IndexSet<Span>,
}

/// All that is `known` has been proved.
pub fn check(search: &Search, clock: &Clock, known: &Arc<Assumptions>) -> Vacuity {
    let _span = tracing::info_span!("vacuity").entered();
    let Problem { program, flow, .. } = *search.problem;
    let samples = &search.board.borrow().samples.clone();
    let mut vacuity = Vacuity::default();
    let implies = async |points: &[Point], claim: &Formula, last_round| {
        let cases = points.iter().flat_map(|point| flow.disjuncts(*point));
        let goals: Vec<Goal> = cases.map(|point| Goal::holds(point, claim)).collect();
        search
            .prove_by_round(Engine::Proving, &goals, known, last_round)
            .await
            .is_ok()
    };
    let follows = |points: &[Point], claim: &Formula| {
        search.within(clock, Steps::MAX, implies(points, claim, 1)) == Some(true)
    };

    if let Some(requires) = program.specification.requires.first() {
        let admits_no =
            |item: Binder| follows(&[Point::START], &Formula::forall([item], Formula::FALSE));
        if samples.is_empty() && follows(&[Point::START], &Formula::FALSE) {
            vacuity.note(
                requires.span,
                "the precondition admits no graph",
                ", so the proof is vacuous",
            );
            return vacuity;
        }
        if samples.iter().all(|graph| graph.node_count() == 0)
            && admits_no(NodeVar::fresh("x").binder())
        {
            vacuity.note(
                requires.span,
                "the precondition admits only the empty graph",
                "",
            );
            return vacuity;
        }
        if samples.iter().all(|graph| graph.edge_count() == 0)
            && speaks_of_input_edges(program)
            && admits_no(EdgeVar::fresh("e").binder())
        {
            vacuity.note(
                requires.span,
                "the precondition admits no edge",
                ", though the claim speaks of edges",
            );
        }
    }

    let unseen = unseen(program, samples, search.problem.run_length());
    let has_no_result = unseen.result && follows(&[flow.main.post], &Formula::FALSE);
    if has_no_result {
        match program
            .specification
            .ensures
            .iter()
            .find(|clause| clause.role != Role::Time)
        {
            Some(ensures) => vacuity.note(
                ensures.span,
                "the program can give no result",
                ", so any postcondition holds",
            ),
            None if !program.specification.fails_if.is_empty() => {}
            None => vacuity.warnings.push(Diagnostic::warning(
                program.main.span,
                "the program can give no result",
            )),
        }
    }
    // With `terminates` every run is proved to end, however long the samples take.
    if program.specification.terminates.is_none()
        && !has_no_result
        && never_ends(program, samples, search.problem.run_length())
    {
        let span = program
            .specification
            .ensures
            .first()
            .map_or(program.main.span, |clause| clause.span);
        let warning =
            Diagnostic::warning(span, "no sample run that applies a rule comes to an end");
        let help = "a run that never ends meets every postcondition; add `terminates` to have that checked";
        vacuity.warnings.push(warning.with_help(help));
    }
    let points = |test: &dyn Fn(&Assertion) -> bool| {
        flow.points()
            .filter(|at| test(&flow[*at]))
            .collect::<Vec<_>>()
    };
    for span in unseen.assertions {
        let reached =
            points(&|it| matches!(it, Assertion::Asserted(_, clause) if clause.span == span));
        if follows(&reached, &Formula::FALSE) {
            vacuity.note(
                span,
                "no run reaches an `assert`",
                ", so any claim would hold here",
            );
        }
    }
    let unused = unseen.rules.into_iter().map(async |id| {
        let results = points(&|it| matches!(it, Assertion::Slp(_, rule) if *rule == id));
        let message = format!(
            "rule `{}` can never apply in a run from an admitted graph",
            program[id].name
        );
        implies(&results, &Formula::FALSE, 0)
            .await
            .then(|| Diagnostic::warning(program[id].span, message))
    });
    let unused = search.within(clock, Steps::MAX, join_all(unused));
    vacuity
        .warnings
        .extend(unused.into_iter().flatten().flatten());
    vacuity
}

/// The samples and then further inputs, which are made only if they are asked for. Each has a seed for its run.
fn seeded_inputs(program: &Program, samples: &[Graph]) -> impl Iterator<Item = (u64, Graph)> {
    let more = std::iter::once_with(|| {
        crate::search::samples::inputs(program, 4 * budgets::FIRST_SAMPLES, &NoOracle)
    });
    (0..).zip(samples.iter().cloned().chain(more.flatten()))
}

/// Whether some sample runs apply a rule, and none of those ends.
fn never_ends(program: &Program, samples: &[Graph], steps: usize) -> bool {
    let is_endless = |ending| matches!(ending, Ending::LimitReached);
    let mut has_applied = false;
    let mut steady = None;
    for (seed, input) in seeded_inputs(program, samples) {
        let mut applies = false;
        let mut sizes = Vec::new();
        let mut note = |event: Event| match event {
            Event::Applied(_, _) => applies = true,
            Event::LoopHead { graph, .. } => sizes.push(graph.node_count() + graph.edge_count()),
            Event::Asserted { .. } | Event::Unmatched(_) => {}
        };
        let ending = run(program, input.clone(), seed, steps, &mut note);
        if !applies {
            continue;
        } else if !is_endless(ending) {
            return false;
        }
        has_applied = true;
        let (earlier, later) = sizes.split_at(sizes.len() / 2);
        if later.iter().max() <= earlier.iter().max() {
            steady.get_or_insert((seed, input));
        }
    }
    // A run may only be long, as when it counts to a thousand. Going on is cheap unless its graph keeps growing.
    has_applied
        && steady.is_none_or(|(seed, input)| {
            is_endless(run(program, input, seed, budgets::PATIENT_RUN, &mut |_| {}))
        })
}

fn unseen(program: &Program, samples: &[Graph], steps: usize) -> Unseen {
    let assertions = program
        .written_assertions()
        .map(|clause| clause.span)
        .collect();
    // A rule that a contract hides has no point here, and one of a procedure may well apply in another part.
    let elsewhere = program
        .procedures
        .iter()
        .flat_map(|procedure| procedure.body.called());
    let elsewhere: IndexSet<RuleId> = elsewhere.collect();
    let mut unseen = Unseen {
        result: true,
        rules: program
            .main
            .called()
            .filter(|rule| !elsewhere.contains(rule))
            .collect(),
        assertions,
    };
    let mut inputs = seeded_inputs(program, samples);
    while (unseen.result || !unseen.rules.is_empty() || !unseen.assertions.is_empty())
        && let Some((seed, input)) = inputs.next()
    {
        let mut note = |event: Event| match event {
            Event::Applied(rule, _) => _ = unseen.rules.shift_remove(&rule),
            Event::Asserted { clause, .. } => _ = unseen.assertions.shift_remove(&clause.span),
            Event::LoopHead { .. } | Event::Unmatched(_) => {}
        };
        unseen.result &= !matches!(
            run(program, input, seed, steps, &mut note),
            Ending::Graph(_)
        );
    }
    unseen
}

/// Whether a claim is about edges that only the input can supply.
fn speaks_of_input_edges(program: &Program) -> bool {
    let creates = Effects::of_command(program, &program.main).has(ItemKind::Edge, Aspect::Created);
    let from_input = |when: When| when == When::Old || !creates;
    let clauses = program
        .specification
        .conclusions()
        .chain(program.assertions());
    clauses
        .flat_map(|clause| &clause.conjuncts)
        .any(|conjunct| {
            conjunct.formula.any_term_within(
                |term| matches!(term, Term::Label(Label::Degree(when, ..)) if from_input(*when)),
            ) || conjunct.formula.any_within(&mut |part| match part {
                Formula::Quantified(_, Binder::Edge(when, _), _)
                | Formula::Atom(Atom::Edge { when, .. } | Atom::Path(when, ..)) => {
                    from_input(*when)
                }
                _ => false,
            })
        })
}
