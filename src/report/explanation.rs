//! What went wrong, where, and what to do about it, in words that all formats share.

use super::story::{self, Frame, Story};
use super::words;
use crate::program::{Role, RuleError};
use crate::source::Span;
use crate::verify::{
    Counterexample, CounterexampleToInduction, Exhibit, Falsehood, Fault, Guarantee, IdleInduction,
    ObligationReport, Outcome, ReportedKind, Status, StopReason,
};
use itertools::Itertools;

/// How many open obligations are explained one by one.
const MOST_OBLIGATIONS: usize = 5;
/// How many of the facts at a loop are listed.
const MOST_FACTS: usize = 12;
/// How many totals are given with their values, and with how many characters each.
const MOST_VALUES: usize = 4;
const LONGEST_TERM: usize = 48;

/// One finding about a program.
#[derive(Clone)]
pub struct Explanation<'a> {
    pub headline: String,
    /// Places with a remark on each, the main one first. There is at least one.
    pub places: Vec<(Span, String)>,
    pub help: Option<String>,
    /// The graphs that show it.
    pub story: Option<Story<'a>>,
    /// A single graph that shows it, with its title.
    pub exhibit: Option<(&'static str, &'a Exhibit)>,
    /// What was proved at the loop that the story starts from.
    pub known: Vec<String>,
    /// The invariant that was tried there.
    pub candidate: Option<&'a str>,
}

impl<'a> Explanation<'a> {
    /// One with no help and no graphs.
    pub fn new(headline: String, places: Vec<(Span, String)>) -> Self {
        Explanation {
            headline,
            places,
            help: None,
            story: None,
            exhibit: None,
            known: Vec::new(),
            candidate: None,
        }
    }

    /// Its graphs. Beyond `most_steps`, the middle of a run is left out.
    pub fn frames(&self, most_steps: usize) -> Vec<Frame<'a>> {
        let of_story = self
            .story
            .into_iter()
            .flat_map(|story| story::frames(story, most_steps));
        of_story
            .chain(
                self.exhibit
                    .map(|(title, exhibit)| Frame::of_exhibit(title, exhibit)),
            )
            .collect()
    }
}

impl Explanation<'_> {
    /// The findings behind a verdict: the bad runs, the weak annotation, or else the open obligations.
    pub fn all(outcome: &Outcome) -> Vec<Explanation<'_>> {
        let runs = outcome.counterexample.iter().chain(&outcome.also_false);
        let runs = runs.map(|run| refutation(run, &outcome.obligations));
        let mut shown: Vec<Explanation> = outcome
            .cti
            .iter()
            .map(weak_annotation)
            .chain(runs)
            .chain(outcome.impossible.iter().copied().map(impossibility))
            .collect();
        let is_in_doubt = outcome.obligations.iter().any(is_open_assumption);
        for explanation in shown
            .iter_mut()
            .filter(|it| is_in_doubt && !it.known.is_empty())
        {
            explanation
                .known
                .push("(provided that the written invariants and assertions hold)".into());
        }
        if !shown.is_empty() {
            return shown;
        }
        // Several parts of one conjunct would read the same.
        let open = outcome
            .obligations
            .iter()
            .filter(|obligation| obligation.status != Status::Valid)
            .dedup_by(|a, b| {
                (a.kind, a.span, a.conjunct, &a.moment) == (b.kind, b.span, b.conjunct, &b.moment)
            });
        let more = open.clone().count().saturating_sub(MOST_OBLIGATIONS);
        let shown: Vec<_> = open.take(MOST_OBLIGATIONS).collect();
        let mut all: Vec<Explanation> = shown.iter().copied().map(open_obligation).collect();
        if let Some(last) = all.last_mut() {
            // The limit may have ended the search so early that the annotations are good as they are.
            let is_early = outcome.gave_up.is_some()
                && shown.iter().all(|it| it.holds_up_to.is_none())
                || shown.iter().all(|it| it.kind == ReportedKind::Possibility);
            let advice = (!is_early).then(|| match shown.iter().any(|it| it.follows_loop) {
                true => "a further `invariant`, or an `assert` on the way, makes the solver's steps smaller"
                    .to_owned(),
                false => "an `assert` on the way makes the solver's steps smaller".to_owned(),
            });
            let longer = match outcome.stop {
                Some(StopReason::TimeLimit) => Some("a longer `--timeout` may do".to_owned()),
                Some(StopReason::StaleProof) => {
                    Some("run with `--record` to look for a proof and store it".to_owned())
                }
                Some(StopReason::Exhausted) => Some(
                    "every method has run out of things to try, so more time would not help"
                        .to_owned(),
                ),
                _ => None,
            };
            let more = (more > 0).then(|| {
                format!(
                    "`--json` lists {} like this",
                    words::count(more, "more obligation")
                )
            });
            let lemma = shown.iter().any(|it| it.model.is_some()).then(|| {
                "the model is the last that the search could not rule out; a `lemma` or an `assert` that is false of it may do".to_owned()
            });
            last.help = Some(
                longer
                    .into_iter()
                    .chain(lemma.or(advice))
                    .chain(more)
                    .join("; "),
            );
        }
        let cut_short = outcome.weakness_so_far.iter().map(|cti| Explanation {
            headline: "the written invariants are not inductive as they stand".into(),
            help: Some("the time was up before inference had found what they lack; add an `invariant` that rules the first graph out".into()),
            ..weak_annotation(cti)
        });
        let idle = outcome.idle_inductions.iter().map(idle_induction);
        cut_short.chain(all).chain(idle).collect()
    }

    /// The run that shows each `possible` clause.
    pub fn of_witnesses(outcome: &Outcome) -> Vec<Explanation<'_>> {
        let explain = |run| Explanation {
            story: Some(Story::of_run(run)),
            ..Explanation::new(
                "a run gives such a graph".into(),
                Vec::from_iter(
                    run.fault
                        .falsehood()
                        .map(|clause| (clause.clause, "true of the result below".into())),
                ),
            )
        };
        outcome.witnesses.iter().map(explain).collect()
    }

    /// What is wrong with a written invariant, for as long as the search goes on.
    pub fn of_doubt<'a>(outcome: &'a Outcome) -> Vec<Explanation<'a>> {
        let provisional = |cti: &'a CounterexampleToInduction| {
            let explanation = weak_annotation(cti);
            match cti.from_loop {
                None => Explanation {
                    help: Some("the search for a bad run goes on".into()),
                    ..explanation
                },
                Some(_) => Explanation {
                    headline: "the written invariants are not inductive as they stand".into(),
                    help: Some("the search goes on, and may find what they lack".into()),
                    ..explanation
                },
            }
        };
        outcome.cti.iter().map(provisional).collect()
    }
}

/// Whether it is not shown, though the proofs of other obligations may assume its claim.
fn is_open_assumption(obligation: &ObligationReport) -> bool {
    use ReportedKind::{Assertion, InvariantEntry, InvariantPreserved, Lemma, StatedLemma};
    obligation.status != Status::Valid
        && matches!(
            obligation.kind,
            InvariantEntry
                | InvariantPreserved
                | Assertion
                | Lemma
                | StatedLemma
                | ReportedKind::Precondition
        )
}

fn refutation<'a>(
    counterexample: &'a Counterexample,
    obligations: &[ObligationReport],
) -> Explanation<'a> {
    let fault = &counterexample.fault;
    let role = fault.falsehood().map(|falsehood| &falsehood.role);
    let headline = match fault {
        _ if let Some(Role::Precondition(procedure)) = role => {
            &format!("a run calls `{procedure}` with a graph that breaks its precondition")
        }
        _ if role == Some(&Role::Time) => "a run makes more calls than `time` allows",
        _ if let Some(Role::Matching { rule, .. }) = role => {
            &format!("a run reaches a call of `{rule}` with many candidates that fail")
        }
        Fault::Uncovered { .. } => "a contract lacks a clause",
        Fault::Ensures(_) => "a run ends in a graph that breaks the postcondition",
        Fault::Assert(_) => "a run reaches an assertion with a graph that breaks it",
        Fault::Invariant(_) => "a run breaks an invariant",
        Fault::Lemma(_) => "a lemma is false",
        Fault::GivesResult(_) => {
            "a run gives a graph from an input on which the program claims to fail"
        }
        Fault::Fails { against: None, .. } => "a run fails, though the program claims `succeeds`",
        Fault::Fails { .. } => "a run fails from an input on which the program claims to succeed",
        Fault::Error { error, .. } => &format!("a run {}", words::erring(*error)),
        Fault::Diverges { .. } | Fault::MeasureStays { .. } | Fault::NoMeasure { .. } => {
            "a run goes on for ever, though the program claims to end"
        }
    };
    // The run does not say which obligation it breaks, so a moment is named only if all candidates agree.
    // A valid one is a candidate too if its proof may have assumed something false.
    let is_in_doubt = obligations
        .iter()
        .any(|it| is_open_assumption(it) && !fault.concerns(it));
    let mut moments = obligations
        .iter()
        .filter(|it| (is_in_doubt || it.status != Status::Valid) && fault.concerns(it));
    let first = moments.next().map_or("", |obligation| &obligation.moment);
    // A run can be over its time long before the end, which is where the obligation is.
    let is_timed = role == Some(&Role::Time);
    let moment = if !is_timed && moments.all(|obligation| obligation.moment == first) {
        first
    } else {
        ""
    };
    Explanation {
        story: Some(Story::of_run(counterexample)),
        ..Explanation::new(
            in_procedure(&counterexample.procedure, headline),
            places(fault, moment),
        )
    }
}

/// A headline that names the procedure whose contract it is about, if there is one.
fn in_procedure(procedure: &Option<String>, headline: &str) -> String {
    match procedure {
        Some(name) => format!(
            "in `{name}`, {}",
            headline.replace("the program", "the procedure")
        ),
        None => headline.to_owned(),
    }
}

fn impossibility<'a>(clause: Span) -> Explanation<'a> {
    Explanation::new(
        "no run gives such a graph".into(),
        vec![(clause, "its negation is proved of every result".into())],
    )
}

fn weak_annotation(cti: &CounterexampleToInduction) -> Explanation<'_> {
    const MULTISET_ORDER: &str = "a multiset falls if, among the items whose values change, the largest old value is above all new ones";
    const STRENGTHEN: &str = "no bad run was found. If no run can bring the first graph below to the loop, add an \
                              `invariant` that rules that graph out";
    const STRENGTHEN_CONTRACT: &str = "no bad run was found. A caller knows only the contract and the frame, so add a clause that rules out what the call does below";
    let too_weak = |goal: &str| match (cti.calls().last(), cti.from_loop) {
        (Some(call), None) => (
            format!(
                "the contract of `{}` is too weak to prove {goal}",
                call.procedure
            ),
            STRENGTHEN_CONTRACT.to_owned(),
        ),
        (Some(_), Some(_)) => (
            format!("the invariants or the contracts are too weak to prove {goal}"),
            format!("{STRENGTHEN}, or a clause to the contract that rules out what the call does"),
        ),
        (None, _) => (
            format!("the invariants are too weak to prove {goal}"),
            format!("{STRENGTHEN}; if one can, the program may be at fault"),
        ),
    };
    let reached = cti.is_real();
    let role = cti.fault.falsehood().map(|falsehood| &falsehood.role);
    let (headline, help) = match &cti.fault {
        _ if let Some(Role::Matching { rule, .. }) = role && reached => (
            format!("no search plan was found that matches `{rule}` in constant time"),
            "a run gets to this call with many candidates that do not extend to a match. Roots and marks can keep those out of the lists; if their number has a bound, state it in a `requires` or an `invariant`".into(),
        ),
        _ if let Some(Role::Matching { rule, .. }) = role => too_weak(&format!("that `{rule}` matches in constant time")),
        _ if role == Some(&Role::Time) && reached => (
            "no linear bound on the calls was found".into(),
            "the marks and roots do not pay for the calls, and a run breaks the bound that was tried. If there is one, state it in an `invariant` about `calls`".into(),
        ),
        _ if role == Some(&Role::Time) => too_weak("the bound on the calls"),
        _ if let Some(Role::Precondition(procedure)) = role => too_weak(&format!("the precondition of `{procedure}`")),
        Fault::Uncovered { procedure, lacks, .. } => (
            format!("the contract of `{procedure}` has no `{}`, which its caller needs", lacks.keyword()),
            match lacks {
                Guarantee::Succeeds => format!("add `//@ {procedure} succeeds`, or a `succeeds if` that covers this call"),
                Guarantee::Terminates => format!("add `//@ {procedure} terminates`"),
                Guarantee::Time => format!("add `//@ {procedure} time linear`, or a bound of your own"),
            },
        ),
        Fault::Invariant(_) if cti.calls().next().is_some() => too_weak("the invariant"),
        Fault::MeasureStays { .. } if cti.calls().next().is_some() => too_weak("that the measure falls"),
        Fault::Invariant(_) if reached => (
            "the invariant is wrong: a run from an admitted input breaks it".into(),
            "correct or remove this invariant; no run was found that breaks the specification itself".into(),
        ),
        Fault::Invariant(_) => (
            "the invariant is too weak to carry itself, or wrong".into(),
            format!("{STRENGTHEN}; if one can, this invariant is wrong"),
        ),
        Fault::MeasureStays { .. } if reached => (
            "the measure is wrong: it does not fall in a run from an admitted input".into(),
            "give a measure that every round of the loop lowers".into(),
        ),
        Fault::MeasureStays { .. } => (
            "the measure is wrong, or the invariants are too weak to show that it falls".into(),
            format!("{STRENGTHEN}; if one can, give a measure that every round lowers"),
        ),
        Fault::NoMeasure { .. } | Fault::Diverges { .. } => (
            "no measure was found that shows this loop to end".into(),
            "no endless run was found either. Write `//@ decreases M` before the loop, such as \
             `decreases count x: node (mark(x) = none)`"
                .into(),
        ),
        Fault::Ensures(_) => too_weak("the postcondition"),
        Fault::Assert(_) => too_weak("the assertion"),
        Fault::Lemma(_) => (
            "the lemma is false of a graph".into(),
            "correct or remove it; a lemma speaks of every graph, admitted or not".into(),
        ),
        Fault::GivesResult(_) => too_weak("that the program fails on those inputs"),
        Fault::Fails { against: None, .. } => too_weak("`succeeds`"),
        Fault::Fails { .. } => too_weak("that the program succeeds on those inputs"),
        Fault::Error { error: RuleError::DivisionByZero, .. } => too_weak("the absence of division by zero"),
        Fault::Error { error: RuleError::Overflow, .. } => too_weak("the absence of overflow"),
    };
    let mut places = places(&cti.fault, &cti.moment);
    let mut how_it_falls = None;
    if let Fault::MeasureStays {
        loop_span, before, ..
    } = &cti.fault
    {
        if cti
            .from_loop
            .is_some_and(|inner| inner != *loop_span && loop_span.contains(inner))
        {
            places[1].1 += ", which began before the first graph";
        }
        // Only a multiset is printed in braces.
        how_it_falls = before
            .iter()
            .any(|it| it.starts_with('{'))
            .then(|| MULTISET_ORDER.to_owned());
    }
    if let Some(span) = cti
        .from_loop
        .filter(|span| places.iter().all(|(other, _)| other != span))
    {
        let remark = match cti.candidate {
            Some(_) => "the first graph meets all that is known at this loop, and the candidate",
            None => "the first graph meets the invariants of this loop",
        };
        places.push((span, remark.into()));
    }
    for call in cti.calls().unique_by(|call| call.span) {
        if places.iter().all(|(span, _)| *span != call.span) {
            places.push((call.span, "only the contract is known of this call".into()));
        }
    }
    if let Some(span) = cti.earlier_loop {
        let remark =
            "nothing here rules that graph out, so the missing fact belongs to this loop first";
        places.push((span, remark.into()));
    }
    for span in cti
        .trace
        .iter()
        .flat_map(|trace| &trace.jumps)
        .filter_map(|jump| jump.into_loop)
    {
        places.push((
            span,
            "a graph titled `in loop` meets the invariants of this loop".into(),
        ));
    }
    let candidate = cti.candidate.as_ref().map(|_| {
        "the loop has no written invariant, and the round below breaks the best candidate for one".to_owned()
    });
    let spent = cti
        .is_inference_spent
        .then(|| "inference stopped at its budget".to_owned());
    let help = candidate
        .into_iter()
        .chain(spent)
        .chain([help])
        .chain(how_it_falls)
        .join("; ");
    let more = cti
        .known
        .len()
        .checked_sub(MOST_FACTS + 1)
        .map(|more| format!("and {} in `--json`", words::count(more + 1, "more fact")));
    let known = cti
        .known
        .iter()
        .take(MOST_FACTS)
        .cloned()
        .chain(more)
        .collect();
    Explanation {
        headline: in_procedure(&cti.procedure, &headline),
        places,
        help: Some(help),
        story: Story::of_cti(cti),
        exhibit: None,
        known,
        candidate: cti.candidate.as_deref(),
    }
}

fn open_obligation(obligation: &ObligationReport) -> Explanation<'_> {
    let claim = words::claim(obligation);
    let (headline, remark) = match &obligation.status {
        Status::Unknown(reason) => {
            let bound = obligation.holds_up_to.map(|size| {
                format!(
                    "no counterexample has at most {} and {}",
                    words::count(size, "node"),
                    words::count(size, "edge")
                )
            });
            (
                format!("could not decide whether {claim}"),
                [reason.clone()].into_iter().chain(bound).join("; "),
            )
        }
        _ => (
            format!("it does not follow that {claim}"),
            "not implied by what is known here".into(),
        ),
    };
    let places = in_clause(
        obligation.conjunct.unwrap_or(obligation.span),
        obligation.span,
        remark,
    );
    Explanation {
        exhibit: obligation.model.as_ref().map(|model| ("model", model)),
        ..Explanation::new(headline, places)
    }
}

fn idle_induction(IdleInduction { clause, exhibit }: &IdleInduction) -> Explanation<'_> {
    let places = vec![(*clause, "not every edge carries this property".to_owned())];
    Explanation {
        help: Some("the graph below meets all that is known at the undecided claim; change the property, or add an `invariant` that rules the graph out".into()),
        exhibit: Some(("graph", exhibit)),
        ..Explanation::new("this `induct` clause was of no use".into(), places)
    }
}

/// Where a fault lies, the main place first.
pub fn places(fault: &Fault, moment: &str) -> Vec<(Span, String)> {
    let with_items = |text: String, items: String| {
        if items.is_empty() {
            text
        } else {
            format!("{text}, for {items}")
        }
    };
    let at_moment = |text: &str| format!("{text} {moment}").trim_end().to_owned();
    let blamed = |it: &Falsehood, remark: String| {
        let values = it
            .values
            .iter()
            .take(MOST_VALUES)
            .map(|(term, value)| format!("{} is {value}", words::shorten(term, LONGEST_TERM)));
        let remark = with_items(remark, words::items(&it.nodes, &it.edges));
        let mut places = in_clause(
            it.conjunct,
            it.clause,
            [remark].into_iter().chain(values).join("; "),
        );
        if let (Role::Precondition(_), [_, (_, remark)]) = (&it.role, &mut places[..]) {
            *remark = "at this call".into();
        }
        places
    };
    match fault {
        Fault::Assert(
            it @ Falsehood {
                role: Role::Matching { rule, stage },
                ..
            },
        ) => blamed(
            it,
            format!("too many candidates fail when `{rule}` takes {stage}"),
        ),
        Fault::Fails {
            against: Some(it), ..
        } if it.role == Role::Time => blamed(it, "false when the run fails".into()),
        Fault::Uncovered { call, lacks, .. } => {
            let may = match lacks {
                Guarantee::Succeeds => "fail",
                Guarantee::Terminates => "go on for ever",
                Guarantee::Time => "take any time",
            };
            vec![(
                *call,
                format!("as far as its contract says, this call may {may}"),
            )]
        }
        Fault::Ensures(it) | Fault::Assert(it) | Fault::Invariant(it) | Fault::Lemma(it) => {
            blamed(it, at_moment("false"))
        }
        Fault::GivesResult(it) => blamed(it, "by this, no run from the input gives a graph".into()),
        Fault::Fails { command, against } => {
            let claim = against
                .iter()
                .flat_map(|it| blamed(it, "by this, no run from the input fails".into()));
            [(*command, "this fails on the last graph".into())]
                .into_iter()
                .chain(claim)
                .collect()
        }
        Fault::Diverges { loop_span, .. } => {
            vec![(
                *loop_span,
                "this loop comes back to a graph that it has seen".into(),
            )]
        }
        Fault::Error {
            error,
            rule,
            span,
            nodes,
            edges,
        } => {
            vec![(
                *span,
                with_items(
                    format!("`{rule}` {}", words::erring(*error)),
                    words::items(nodes, edges),
                ),
            )]
        }
        Fault::MeasureStays {
            clause,
            loop_span,
            before,
            after,
        } => vec![
            (
                *clause,
                format!(
                    "goes from ({}) to ({})",
                    before.join(", "),
                    after.join(", ")
                ),
            ),
            (*loop_span, "in one round of this loop".into()),
        ],
        Fault::NoMeasure { loop_span } => vec![(*loop_span, "this loop may go on for ever".into())],
    }
}

/// A conjunct that stands in a predicate's definition needs its clause shown too.
fn in_clause(conjunct: Span, clause: Span, remark: String) -> Vec<(Span, String)> {
    let inside = conjunct.source == clause.source
        && clause.start <= conjunct.start
        && conjunct.end <= clause.end;
    let mut places = vec![(conjunct, remark)];
    places.extend((!inside).then(|| (clause, "as a part of this clause".into())));
    places
}
