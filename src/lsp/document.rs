//! An open file, and what is known about its present text.

use super::guard::guarded;
use super::includes::{OpenFiles, Stamp};
use super::lines::Lines;
use super::params::{file_name, file_path};
use super::progress::Bar;
use super::protocol::Level;
use super::queue::Priority;
use crate::budgets::KEPT_RECIPES;
use crate::order::Sorting;
use crate::program::{self, Index, Overrides};
use crate::report::{Explanation, Report, text, verdict};
use crate::source::{self, Severity, Sources, Span};
use crate::verify::{Inferred, Outcome, StoredProof, Verdict};
use crate::worker::Cancel;
use anstream::adapter::strip_str;
use itertools::Itertools;
use serde_json::{Value, json};
use std::path::PathBuf;
use std::time::Instant;

pub struct Document {
    pub uri: String,
    pub version: i32,
    pub is_host: bool,
    /// Decoded, with the editor's lines and columns.
    pub text: String,
    /// The line end that the editor's text has.
    pub newline: &'static str,
    /// Whether it is a program without errors.
    pub is_verifiable: bool,
    remarks: Vec<source::Diagnostic>,
    pub index: Index,
    /// The clauses that have to be proved.
    pub claims: Vec<Span>,
    pub verification: Verification,
    pub priority: Priority,
    /// Whether the next verdict is to be shown as a message.
    pub is_announced: bool,
    /// How this text and earlier ones were proved, once one has been.
    pub stored: Option<StoredProof>,
    /// The files that it includes, and their states when it was read.
    pub included: Vec<PathBuf>,
    pub stamps: Vec<Stamp>,
    /// Where it is, and the texts that the editor had then for the files it might include.
    pub overrides: Overrides,
    sources: Sources,
}

pub enum Verification {
    /// It may start from this time on, if at all.
    Due(Option<Instant>),
    Running(Running),
    Done(Box<Report>),
}

/// A verification under way, which ends when this is dropped.
pub struct Running {
    /// Identifies this verification, so that a late report from an earlier one is ignored.
    pub ticket: u64,
    pub cancel: Cancel,
    pub bar: Option<Bar>,
    /// A bad run, or what is wrong with a written invariant.
    pub finding: Option<Box<Outcome>>,
    /// The obligations so far.
    pub proof: Option<Box<Outcome>>,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

/// What the front end finds in a text.
#[derive(Default)]
pub struct Reading {
    is_verifiable: bool,
    remarks: Vec<source::Diagnostic>,
    index: Index,
    claims: Vec<Span>,
    included: Vec<PathBuf>,
    sources: Sources,
}

impl Reading {
    fn of_host(text: &str) -> Reading {
        Reading {
            remarks: program::load_host("", text.as_bytes()).diagnostics,
            ..Reading::default()
        }
    }

    fn of_program(text: &str, overrides: &Overrides) -> Reading {
        let loaded = program::lint("", text.as_bytes(), overrides);
        let claims = loaded
            .value
            .iter()
            .flat_map(program::Program::all_claims)
            .map(|claim| loaded.sources.in_file(claim));
        Reading {
            is_verifiable: loaded.value.is_some(),
            claims: claims.ordered_by(|claim| claim.start).dedup().collect(),
            remarks: loaded.diagnostics,
            index: program::index(text, overrides),
            included: loaded.included,
            sources: loaded.sources,
        }
    }
}

impl Document {
    pub fn new(uri: String, version: i32, is_host: bool, text: &str, open: OpenFiles) -> Document {
        let overrides = Overrides {
            path: file_path(&uri),
            open_files: open.for_text(text),
            ..Overrides::default()
        };
        let read = |text: &str| {
            if is_host {
                Reading::of_host(text)
            } else {
                Reading::of_program(text, &overrides)
            }
        };
        let mut document = Document::read_by(read, uri, version, is_host, text);
        document.stamps = open.stamps(&document);
        document.overrides = overrides;
        document
    }

    /// If `read` panics, the document has that as its one error.
    pub fn read_by(
        read: impl FnOnce(&str) -> Reading,
        uri: String,
        version: i32,
        is_host: bool,
        text: &str,
    ) -> Document {
        let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
        // Decoding would drop a byte-order mark, and take a zero byte as a sign of UTF-16. Both would shift the columns.
        let text = text
            .replace('\u{feff}', "\u{200b}")
            .replace('\0', "\u{fffd}");
        let text = source::decode(text.as_bytes());
        let reading = guarded(|| read(&text)).unwrap_or_else(|message| Reading {
            remarks: vec![source::Diagnostic::error(Span::default(), message)],
            ..Reading::default()
        });
        Document {
            uri,
            version,
            is_host,
            text,
            newline,
            is_verifiable: reading.is_verifiable,
            remarks: reading.remarks,
            index: reading.index,
            claims: reading.claims,
            verification: Verification::Due(None),
            priority: Priority::Opened(Instant::now()),
            is_announced: false,
            stored: None,
            included: reading.included,
            stamps: Vec::new(),
            overrides: Overrides::default(),
            sources: reading.sources,
        }
    }

    pub fn name(&self) -> String {
        file_name(&self.uri)
    }

    pub fn has_errors(&self) -> bool {
        self.remarks.iter().any(source::Diagnostic::is_error)
    }

    pub fn lines(&self) -> Lines<'_> {
        Lines(&self.text)
    }

    pub fn quote(&self, span: Span) -> &str {
        &self.text[span.start..span.end]
    }

    pub fn location(&self, span: Span) -> Value {
        json!({"uri": self.uri, "range": self.lines().range(self.sources.in_file(span))})
    }

    pub fn keep_proof(&mut self, outcome: &Outcome) {
        if let Some(later) = &outcome.stored {
            self.stored
                .get_or_insert_default()
                .update(later, KEPT_RECIPES);
        }
    }

    /// The outcome that has the faults found so far.
    pub fn finding(&self) -> Option<&Outcome> {
        match &self.verification {
            Verification::Done(report) => Some(&report.outcome),
            Verification::Running(running) => running.finding.as_deref(),
            Verification::Due(_) => None,
        }
    }

    /// The outcome that has the obligations so far.
    pub fn proof(&self) -> Option<&Outcome> {
        if let Verification::Running(running) = &self.verification {
            running.proof.as_deref()
        } else {
            self.finding()
        }
    }

    /// The loops for which clauses were found that serve every call.
    pub fn inferred(&self) -> impl Iterator<Item = &Inferred> {
        self.finding()
            .into_iter()
            .flat_map(|outcome| &outcome.inferred)
            .filter(|it| !it.clauses.is_empty() && it.calls.is_empty())
    }

    /// Whether the finding is only a doubt, which the search may yet remove.
    fn is_provisional(&self, outcome: &Outcome) -> bool {
        matches!(self.verification, Verification::Running(_)) && outcome.verdict != Verdict::Refuted
    }

    pub fn explanations(&self) -> Vec<Explanation<'_>> {
        match self.finding() {
            Some(outcome) if self.is_provisional(outcome) => Explanation::of_doubt(outcome),
            outcome => outcome.map_or(Vec::new(), Explanation::all),
        }
    }

    pub fn diagnostics(&self) -> Vec<Value> {
        guarded(|| self.remarks_and_findings()).unwrap_or_else(|message| {
            vec![self.diagnostic(Span::default(), Severity::Error, message)]
        })
    }

    fn remarks_and_findings(&self) -> Vec<Value> {
        let of_prover = self
            .finding()
            .into_iter()
            .flat_map(|outcome| &outcome.diagnostics);
        // The prover repeats the warnings from reading the file, so its count of those left out is not added.
        let of_prover = of_prover
            .filter(|remark| remark.left_out.is_none())
            .cloned();
        let remarks = source::Diagnostics::merge(self.remarks.clone(), of_prover)
            .into_iter()
            .map(|remark| {
                let message = [&remark.message].into_iter().chain(&remark.help).join("\n");
                self.diagnostic(remark.span, remark.severity, message)
            });
        remarks
            .chain(
                self.finding()
                    .into_iter()
                    .flat_map(|outcome| self.findings(outcome)),
            )
            .collect()
    }

    /// Why the verdict is not `verified`, with the graphs that show it.
    fn findings(&self, outcome: &Outcome) -> Vec<Value> {
        let (verdict, severity) = match outcome.verdict {
            _ if self.is_provisional(outcome) => ("so far", Severity::Warning),
            Verdict::Refuted | Verdict::Unproved => (verdict(outcome.verdict), Severity::Error),
            Verdict::Unknown => ("unknown", Severity::Warning),
            _ => return Vec::new(),
        };
        let explained = self.explanations().into_iter().map(|explanation| {
            let trace = strip_str(&text::trace(&explanation)).to_string();
            let Explanation {
                headline,
                places,
                help,
                ..
            } = explanation;
            let (span, remark) = &places[0];
            let parts = [
                &format!("{verdict}: {headline}"),
                remark,
                trace.trim_end(),
                &help.unwrap_or_default(),
            ]
            .map(str::to_string);
            let related = places[1..]
                .iter()
                .map(|(span, remark)| json!({"location": self.location(*span), "message": remark}));
            let mut diagnostic = self.diagnostic(
                *span,
                severity,
                parts.iter().filter(|part| !part.is_empty()).join("\n"),
            );
            diagnostic["relatedInformation"] = related.collect();
            diagnostic
        });
        let gave_up = outcome.gave_up.iter();
        explained
            .chain(
                gave_up.map(|why| {
                    self.diagnostic(Span::default(), severity, format!("{verdict}: {why}"))
                }),
            )
            .collect()
    }

    fn diagnostic(&self, span: Span, severity: Severity, message: String) -> Value {
        let severity = match severity {
            Severity::Error => Level::Error,
            Severity::Warning => Level::Warning,
        };
        let message = match self.sources.describe_foreign(span) {
            Some(place) => format!("in {place}: {message}"),
            None => message,
        };
        json!({"range": self.lines().range(self.sources.in_file(span)), "severity": severity as u8, "source": "gpprove", "message": message})
    }
}
