//! Errors and warnings about the input, as data.

use super::{Span, nearest};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

/// What a warning is about, the most pressing first. Every error has the topic `Program`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Topic {
    /// The annotations may not claim what their author meant.
    Annotations,
    /// The text of the program or the host graph.
    Program,
    /// The York compiler rejects the text, or runs it wrongly.
    York,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostic {
    pub severity: Severity,
    pub topic: Topic,
    pub span: Span,
    /// The cause, in lower case and without a full stop.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            topic: Topic::Program,
            span,
            message: message.into(),
            help: None,
        }
    }

    /// A warning about the annotations.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, topic: Topic::Annotations, ..Self::error(span, message) }
    }

    pub fn about(self, topic: Topic) -> Self {
        Diagnostic { topic, ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// A warning about text that gpprove reads and the reference compiler does not.
    pub fn lenient(span: Span, what: &str) -> Self {
        Self::warning(span, format!("the York compiler rejects {what}")).about(Topic::York)
    }

    /// Names the candidate that `written` is probably a misspelling of, if there is one.
    pub fn suggesting<'a>(self, written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(written, candidates) {
            Some(name) => self.with_help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// The most errors, and the most warnings, that are kept about one file.
const MAX_REPORTED: usize = 50;

/// Gathers diagnostics, each once.
#[derive(Debug, Default)]
pub struct Diagnostics {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let kept = if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings };
        if kept.len() < MAX_REPORTED && !kept.contains(&diagnostic) {
            kept.push(diagnostic);
        }
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.push(Diagnostic::error(span, message));
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Whether further errors would be dropped, so that there is no use in looking for them.
    pub fn is_full(&self) -> bool {
        self.has_enough(Severity::Error)
    }

    pub fn has_enough(&self, severity: Severity) -> bool {
        let kept = if severity == Severity::Error { &self.errors } else { &self.warnings };
        kept.len() == MAX_REPORTED
    }

    /// All that was gathered, in the order of the text.
    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.errors.append(&mut self.warnings);
        self.errors.sort_by_key(|diagnostic| (diagnostic.span.source, diagnostic.span.start));
        self.errors
    }
}
