//! An open file, and what is known about its present text.

use super::lines::Lines;
use crate::program;
use crate::report::{Explanation, Report, text};
use crate::source::{self, Severity, Span};
use crate::verify::{Inferred, Outcome, Verdict};
use crate::worker::Cancel;
use anstream::adapter::strip_str;
use itertools::Itertools;
use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, Uri};

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// Decoded, with the editor's lines and columns.
    pub text: String,
    /// The line end that the editor's text has.
    pub newline: &'static str,

    /// Whether it is a program without errors.
    pub is_verifiable: bool,
    remarks: Vec<source::Diagnostic>,
    pub verification: Verification,
}

pub enum Verification {
    NotStarted,
    Running(Running),
    Done(Box<Report>),
}

/// A verification under way, which ends when this is dropped.
pub struct Running {
    /// Identifies this verification, so that a late report from an earlier one is ignored.
    pub ticket: u64,
    pub cancel: Cancel,
    /// What is already known to be wrong with a written invariant.
    pub doubt: Option<Box<Report>>,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl Document {
    pub fn new(uri: Uri, version: i32, text: &str) -> Document {
        let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
        // Decoding would drop a byte-order mark, and shift the columns of the first line.
        let text = source::decode(text.replace('\u{feff}', "\u{200b}").as_bytes());
        let (remarks, program) = if uri.as_str().to_lowercase().ends_with(".host") {
            (program::load_host("", text.as_bytes()).diagnostics, None)
        } else {
            let loaded = program::lint("", text.as_bytes());
            (loaded.diagnostics, loaded.value)
        };

        let (is_verifiable, verification) = (program.is_some(), Verification::NotStarted);
        Document { uri, version, text, newline, is_verifiable, remarks, verification }
    }

    pub fn name(&self) -> String {
        let last = self.uri.path().segments().next_back();
        last.map_or(String::new(), |name| name.decode().into_string_lossy().into_owned())
    }

    pub fn lines(&self) -> Lines<'_> {
        Lines(&self.text)
    }

    pub fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.lines().range(span))
    }

    fn outcome(&self) -> Option<&Outcome> {
        match &self.verification {
            Verification::Done(report) | Verification::Running(Running { doubt: Some(report), .. }) => {
                Some(&report.outcome)
            }
            _ => None,
        }
    }

    /// The loops for which clauses were found.
    pub fn inferred(&self) -> impl Iterator<Item = &Inferred> {
        self.outcome().into_iter().flat_map(|outcome| &outcome.inferred).filter(|it| !it.clauses.is_empty())
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let of_prover = self.outcome().into_iter().flat_map(|outcome| &outcome.diagnostics);
        // The prover repeats the warnings from reading the file, so its count of those left out is not added.
        let of_prover = of_prover.filter(|remark| remark.left_out.is_none()).cloned();
        let remarks = source::Diagnostics::merge(self.remarks.clone(), of_prover).into_iter().map(|remark| {
            let message = [&remark.message].into_iter().chain(&remark.help).join("\n");
            self.diagnostic(remark.span, remark.severity, message)
        });
        remarks.chain(self.outcome().into_iter().flat_map(|outcome| self.findings(outcome))).collect()
    }

    /// Why the verdict is not `verified`, with the graphs that show it.
    fn findings(&self, outcome: &Outcome) -> Vec<Diagnostic> {
        let (verdict, severity) = match outcome.verdict {
            _ if matches!(self.verification, Verification::Running(_)) => ("so far", Severity::Warning),
            Verdict::Refuted => ("refuted", Severity::Error),
            Verdict::Unproved => ("unproved", Severity::Error),
            Verdict::Unknown => ("unknown", Severity::Warning),
            _ => return Vec::new(),
        };

        let explanations = match self.verification {
            Verification::Running(_) => Explanation::of_doubt(outcome),
            _ => Explanation::all(outcome),
        };
        let explained = explanations.into_iter().map(|explanation| {
            let trace = strip_str(&text::trace(&explanation)).to_string();
            let Explanation { headline, places, help, .. } = explanation;
            let (span, remark) = &places[0];
            let parts =
                [&format!("{verdict}: {headline}"), remark, trace.trim_end(), &help.unwrap_or_default()]
                    .map(str::to_string);
            let related = places[1..].iter().map(|(span, remark)| DiagnosticRelatedInformation {
                location: self.location(*span),
                message: remark.clone(),
            });
            let message = parts.iter().filter(|part| !part.is_empty()).join("\n");
            Diagnostic {
                related_information: Some(related.collect()),
                ..self.diagnostic(*span, severity, message)
            }
        });
        let gave_up = outcome.gave_up.iter();
        explained
            .chain(gave_up.map(|why| self.diagnostic(Span::default(), severity, format!("{verdict}: {why}"))))
            .collect()
    }

    fn diagnostic(&self, span: Span, severity: Severity, message: String) -> Diagnostic {
        let severity = match severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        };
        Diagnostic::new(
            self.lines().range(span),
            Some(severity),
            None,
            Some("gpprove".into()),
            message,
            None,
            None,
        )
    }
}
