//! What went wrong, where, and what to do about it, in words that all formats share.

use super::story::Story;
use super::words;
use crate::source::Span;
use crate::verify::{Counterexample, CounterexampleToInduction, Fault, ObligationReport, Outcome, Status};

/// How many open obligations are explained one by one.
const MOST_OBLIGATIONS: usize = 5;

/// One finding about a program.
#[derive(Clone)]
pub struct Explanation<'a> {
    pub headline: String,
    /// Places with a remark on each, the main one first. There is at least one.
    pub places: Vec<(Span, String)>,
    pub help: Option<String>,
    /// The graphs that show it.
    pub story: Option<Story<'a>>,
}

impl Explanation<'_> {
    /// The findings behind a verdict: the bad runs, the weak annotation, or else the open obligations.
    pub fn all(outcome: &Outcome) -> Vec<Explanation<'_>> {
        let runs = outcome.counterexample.iter().chain(&outcome.also_false);
        let runs = runs.map(|run| refutation(run, &outcome.obligations));
        let shown: Vec<Explanation> = outcome.cti.iter().map(weak_annotation).chain(runs).collect();
        if !shown.is_empty() {
            return shown;
        }
        let open = outcome.obligations.iter().filter(|obligation| obligation.status != Status::Valid);
        let more = open.clone().count().saturating_sub(MOST_OBLIGATIONS);
        let mut all: Vec<Explanation> = open.take(MOST_OBLIGATIONS).map(open_obligation).collect();
        // Where a limit ended the search, the annotations may be good as they are.
        if let Some(last) = all.last_mut().filter(|_| outcome.gave_up.is_none()) {
            let advice =
                "a stronger `invariant`, or an `assert` on the way, makes the solver's steps smaller";
            last.help = Some(match more {
                0 => advice.to_owned(),
                more => {
                    format!("{advice}; `--json` lists {} like this", words::count(more, "more obligation"))
                }
            });
        }
        all
    }
}

fn refutation<'a>(counterexample: &'a Counterexample, obligations: &[ObligationReport]) -> Explanation<'a> {
    let fault = &counterexample.fault;
    let headline = match fault {
        Fault::Ensures(_) => "a run ends in a graph that breaks the postcondition",
        Fault::Assert(_) => "a run reaches an assertion with a graph that breaks it",
        Fault::Invariant(_) => "a run breaks an invariant",
        Fault::Fails { .. } => "a run fails, though the program claims `succeeds`",
        Fault::DividesByZero { .. } => "a run divides by zero",
        Fault::Diverges { .. } | Fault::MeasureStays { .. } | Fault::NoMeasure { .. } => {
            "a run goes on for ever, though the program claims `terminates`"
        }
    };
    // The run does not say which obligation it breaks, so a moment is named only if all candidates agree.
    let mut moments = obligations
        .iter()
        .filter(|obligation| obligation.status != Status::Valid && fault.concerns(obligation));
    let first = moments.next().map_or("", |obligation| &obligation.moment);
    let moment = if moments.all(|obligation| obligation.moment == first) { first } else { "" };
    Explanation {
        headline: headline.into(),
        places: places(fault, moment),
        help: None,
        story: Some(Story::of_run(counterexample)),
    }
}

fn weak_annotation(cti: &CounterexampleToInduction) -> Explanation<'_> {
    const STRENGTHEN: &str = "no bad run was found. If no run can bring the first graph below to the loop, add an \
                              `invariant` that rules that graph out";
    let too_weak = |goal: &str| {
        (
            format!("the invariants are too weak to prove {goal}"),
            format!("{STRENGTHEN}; if one can, the program may be at fault"),
        )
    };
    let reached = cti.from_loop.is_none();
    let (headline, help) = match &cti.fault {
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
        Fault::Fails { .. } => too_weak("`succeeds`"),
        Fault::DividesByZero { .. } => too_weak("the absence of division by zero"),
    };
    let mut places = places(&cti.fault, &cti.moment);
    if let Some(span) = cti.from_loop.filter(|span| places.iter().all(|(other, _)| other != span)) {
        places.push((span, "the first graph meets the invariants of this loop".into()));
    }
    for span in cti.trace.iter().flat_map(|trace| &trace.jumps).filter_map(|jump| jump.into_loop) {
        places.push((span, "a graph titled `in loop` meets the invariants of this loop".into()));
    }
    Explanation { headline, places, help: Some(help), story: Story::of_cti(cti) }
}

fn open_obligation(obligation: &ObligationReport) -> Explanation<'_> {
    let claim = words::claim(obligation);
    let (headline, remark) = match &obligation.status {
        Status::Unknown(reason) => (format!("could not decide whether {claim}"), reason.clone()),
        _ => (format!("it does not follow that {claim}"), "not implied by what is known here".into()),
    };
    let places = in_clause(obligation.conjunct.unwrap_or(obligation.span), obligation.span, remark);
    Explanation { headline, places, help: None, story: None }
}

/// Where a fault lies, the main place first.
pub fn places(fault: &Fault, moment: &str) -> Vec<(Span, String)> {
    let with_items =
        |text: String, items: String| if items.is_empty() { text } else { format!("{text}, for {items}") };
    let at_moment = |text: &str| format!("{text} {moment}").trim_end().to_owned();
    match fault {
        Fault::Ensures(it) | Fault::Assert(it) | Fault::Invariant(it) => in_clause(
            it.conjunct,
            it.clause,
            with_items(at_moment("false"), words::items(&it.nodes, &it.edges)),
        ),
        Fault::Fails { command } => vec![(*command, "this fails on the last graph".into())],
        Fault::Diverges { loop_span, .. } => {
            vec![(*loop_span, "this loop comes back to a graph that it has seen".into())]
        }
        Fault::DividesByZero { rule, span, nodes, edges } => {
            vec![(*span, with_items(format!("`{rule}` divides by zero"), words::items(nodes, edges)))]
        }
        Fault::MeasureStays { clause, loop_span, before, after } => vec![
            (*clause, format!("goes from ({}) to ({})", before.join(", "), after.join(", "))),
            (*loop_span, "in one round of this loop".into()),
        ],
        Fault::NoMeasure { loop_span } => vec![(*loop_span, "this loop may go on for ever".into())],
    }
}

/// A conjunct that stands in a predicate's definition needs its clause shown too.
fn in_clause(conjunct: Span, clause: Span, remark: String) -> Vec<(Span, String)> {
    let inside =
        conjunct.source == clause.source && clause.start <= conjunct.start && conjunct.end <= clause.end;
    let mut places = vec![(conjunct, remark)];
    places.extend((!inside).then(|| (clause, "as a part of this clause".into())));
    places
}
