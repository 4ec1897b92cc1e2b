//! How far a verification has got: the notification `gpprove/status`.

use super::document::{Document, Verification};
use crate::report::{text, verdict};
use crate::source::Span;
use crate::verify::{Fault, ObligationReport, Outcome, ReportedKind, Status, Verdict};
use anstream::adapter::strip_str;
use serde::Serialize;
use serde_json::{Value, json};

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Standing {
    /// If the other clauses hold.
    Proved,
    Open,
    /// A real run, or for a lemma a graph, breaks it.
    False,
}

/// How many obligations are proved, and how many there are.
pub fn progress(document: &Document) -> (usize, usize) {
    let all = document.proof().map_or(&[][..], |it| &it.obligations);
    (
        all.iter().filter(|it| it.status == Status::Valid).count(),
        all.len(),
    )
}

pub fn status(document: &Document) -> Value {
    let (state, summary) = match &document.verification {
        _ if document.has_errors() => ("error", None),
        _ if !document.is_verifiable => ("unspecified", None),
        Verification::Due(_) | Verification::Running(_) => ("running", None),
        Verification::Done(report) => (
            verdict(report.outcome.verdict),
            Some(strip_str(text::verdict_line(report).trim_end()).to_string()),
        ),
    };
    let clauses = document.claims.iter().map(
        |span| json!({"range": document.lines().range(*span), "state": standing(document, *span)}),
    );
    let (proved, obligations) = progress(document);
    let reused = document
        .proof()
        .into_iter()
        .flat_map(|it| &it.obligations)
        .filter(|it| it.is_replayed)
        .count();
    json!({
        "uri": document.uri, "version": document.version, "state": state, "summary": summary,
        "proved": proved, "obligations": obligations, "reused": reused, "clauses": clauses.collect::<Vec<_>>(),
    })
}

fn standing(document: &Document, clause: Span) -> Standing {
    // The keyword of a clause with no formula, after the name of its procedure if it has one.
    let word = document
        .quote(clause)
        .split_whitespace()
        .last()
        .unwrap_or_default();
    let breaks = |fault: &Fault| match fault {
        Fault::Fails { against: None, .. } => word == "succeeds",
        Fault::Diverges { .. } => word == "terminates",
        Fault::MeasureStays {
            clause: measure, ..
        } => *measure == clause,
        _ => fault.falsehood().is_some_and(|it| it.clause == clause),
    };
    let is_about = |it: &&ObligationReport| {
        it.span == clause || word == "terminates" && it.kind == ReportedKind::Termination
    };
    // What was inferred has no mark of its own, and any clause may rest on it.
    let is_inferred = |it: &ObligationReport| {
        use ReportedKind::{InvariantEntry, InvariantPreserved, Lemma};
        matches!(it.kind, InvariantEntry | InvariantPreserved | Lemma)
            && !document.claims.contains(&it.span)
    };
    let is_proved = |outcome: &Outcome| {
        let mut needed = outcome
            .obligations
            .iter()
            .filter(|it| is_about(it) || is_inferred(it));
        outcome.verdict == Verdict::Verified
            || !outcome.obligations.is_empty() && needed.all(|it| it.status == Status::Valid)
    };
    match (document.finding(), document.proof()) {
        (Some(finding), _)
            if finding.real_faults().any(breaks) || finding.impossible.contains(&clause) =>
        {
            Standing::False
        }
        (_, Some(proof)) if is_proved(proof) => Standing::Proved,
        _ => Standing::Open,
    }
}
