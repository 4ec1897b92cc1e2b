//! The JSON formats. They have types apart from the prover's, so that a change there cannot rename a field that
//! other programs read.

mod proof;
mod run;

use super::{Report, words};
use crate::program::{Integers, Roots};
use crate::source::{Severity, SourceId, Sources, Span};
use crate::verify::{self, Encoding, LedgerRow, ReportedKind, Status, StopReason, Verdict};
use proof::Proof;
use run::{Counterexample, Exhibit, Weakness};
use serde::Serialize;

/// Rises when a field goes or changes its meaning.
const SCHEMA: u32 = 1;

/// A report on one line. It has a `proof` if the outcome has one.
pub fn line(report: &Report) -> String {
    let Report {
        file,
        sources,
        outcome,
        seconds,
    } = report;
    let file = File {
        schema: SCHEMA,
        file,
        verdict: outcome.verdict,
        seconds: (seconds * 1e4).round() / 1e4,
        roots: outcome.roots,
        integers: (outcome.integers == Integers::Bits32).then_some(32),
        obligations: outcome
            .obligations
            .iter()
            .map(|it| Obligation::new(sources, it))
            .collect(),
        counterexample: outcome
            .counterexample
            .as_ref()
            .map(|it| Counterexample::new(sources, it)),
        weakness: outcome.cti.as_ref().map(|it| Weakness::new(sources, it)),
        also_false: outcome
            .also_false
            .iter()
            .map(|it| Counterexample::new(sources, it))
            .collect(),
        vacuous: outcome.vacuous.as_deref(),
        gave_up: outcome.gave_up.as_deref(),
        stop: outcome.stop,
        weakness_so_far: outcome
            .weakness_so_far
            .as_ref()
            .map(|cti| Weakness::new(sources, cti)),
        stats: outcome.ledger.as_deref(),
        witnesses: outcome
            .witnesses
            .iter()
            .map(|run| Counterexample::new(sources, run))
            .collect(),
        time: outcome
            .timings
            .iter()
            .map(|timing| Timing::new(sources, timing))
            .collect(),
        idle_inductions: (outcome.idle_inductions.iter())
            .map(|idle| IdleInduction {
                place: Place::new(sources, idle.clause),
                exhibit: Exhibit::new(&idle.exhibit),
            })
            .collect(),
        inferred: (outcome.inferred.iter())
            .map(|it| Inferred {
                place: Place::new(sources, it.loop_span),
                clauses: &it.clauses,
                calls: it
                    .calls
                    .iter()
                    .map(|call| Place::new(sources, *call))
                    .collect(),
            })
            .collect(),
        diagnostics: (outcome.diagnostics.iter())
            .map(|it| Diagnostic {
                severity: it.severity,
                place: Place::new(sources, it.span),
                message: &it.message,
                help: it.help.as_deref(),
            })
            .collect(),
        proof: outcome.proof.as_ref().map(Proof::new),
    };
    serde_json::to_string(&file).expect("all keys are strings") + "\n"
}

#[derive(Serialize)]
struct File<'a> {
    schema: u32,
    file: &'a str,
    verdict: Verdict,
    seconds: f64,
    roots: Option<Roots>,
    integers: Option<u32>,
    obligations: Vec<Obligation<'a>>,
    counterexample: Option<Counterexample<'a>>,
    weakness: Option<Weakness<'a>>,
    also_false: Vec<Counterexample<'a>>,
    vacuous: Option<&'a str>,
    gave_up: Option<&'a str>,
    stop: Option<StopReason>,
    weakness_so_far: Option<Weakness<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<&'a [LedgerRow]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    idle_inductions: Vec<IdleInduction<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    witnesses: Vec<Counterexample<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    time: Vec<Timing<'a>>,
    inferred: Vec<Inferred<'a>>,
    diagnostics: Vec<Diagnostic<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<Proof<'a>>,
}

#[derive(Serialize)]
struct Place<'a> {
    line: usize,
    column: usize,
    /// The option or the included file that holds the text, where that is not the file.
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<&'a str>,
}

impl<'a> Place<'a> {
    fn new(sources: &'a Sources, span: Span) -> Self {
        let at = sources.position(span);
        let source =
            (span.source != SourceId::FILE).then(|| sources.get(span.source).name.as_str());
        Place {
            line: at.line,
            column: at.column,
            source,
        }
    }
}

#[derive(Serialize)]
struct Quote<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    text: String,
}

impl<'a> Quote<'a> {
    fn new(sources: &'a Sources, span: Span) -> Self {
        Quote {
            place: Place::new(sources, span),
            text: words::quote(sources, span),
        }
    }
}

#[derive(Serialize)]
struct Obligation<'a> {
    kind: ReportedKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    procedure: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    replayed: bool,
    status: &'static str,
    encoding: Encoding,
    #[serde(flatten)]
    place: Place<'a>,
    moment: &'a str,
    conjunct: Option<Quote<'a>>,
    reason: Option<&'a str>,
    holds_up_to: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<Exhibit<'a>>,
}

impl<'a> Obligation<'a> {
    fn new(sources: &'a Sources, obligation: &'a verify::ObligationReport) -> Self {
        Obligation {
            kind: obligation.kind,
            procedure: obligation.procedure.as_deref(),
            replayed: obligation.is_replayed,
            status: words::status(&obligation.status),
            encoding: obligation.encoding,
            place: Place::new(sources, obligation.span),
            moment: &obligation.moment,
            holds_up_to: obligation.holds_up_to,
            model: obligation.model.as_ref().map(Exhibit::new),
            conjunct: obligation.conjunct.map(|span| Quote::new(sources, span)),
            reason: if let Status::Unknown(reason) = &obligation.status {
                Some(reason)
            } else {
                None
            },
        }
    }
}

#[derive(Serialize)]
struct Inferred<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    clauses: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    calls: Vec<Place<'a>>,
}

#[derive(Serialize)]
struct Diagnostic<'a> {
    severity: Severity,
    #[serde(flatten)]
    place: Place<'a>,
    message: &'a str,
    help: Option<&'a str>,
}

#[derive(Serialize)]
struct IdleInduction<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    #[serde(flatten)]
    exhibit: Exhibit<'a>,
}

#[derive(Serialize)]
struct Timing<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    procedure: Option<&'a str>,
    bound: &'a str,
    a: Option<u64>,
    b: Option<u64>,
    plans: Vec<Plan<'a>>,
}

#[derive(Serialize)]
struct Plan<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    rule: &'a str,
    k: usize,
    stages: &'a [String],
}

impl<'a> Timing<'a> {
    fn new(sources: &'a Sources, timing: &'a verify::Timing) -> Self {
        let plan = |plan: &'a verify::PlanReport| Plan {
            place: Place::new(sources, plan.call),
            rule: &plan.rule,
            k: plan.constant,
            stages: &plan.stages,
        };
        Timing {
            place: Place::new(sources, timing.clause),
            procedure: timing.procedure.as_deref(),
            bound: &timing.bound,
            a: timing.linear.map(|linear| linear.factor),
            b: timing.linear.map(|linear| linear.constant),
            plans: timing.plans.iter().map(plan).collect(),
        }
    }
}
