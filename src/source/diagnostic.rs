//! Errors and warnings about the input, as data.

use super::{Span, nearest};
use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

/// What a warning is about, the most pressing first. Every error has the topic `Program`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Topic {
    /// The annotations may not claim what their author meant.
    Annotations,
    /// The text of the program or the host graph.
    Program,
    /// The York compiler rejects the text, or runs it wrongly.
    York,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Diagnostic {
    pub severity: Severity,
    pub topic: Topic,
    pub span: Span,
    /// The cause, in lower case and without a full stop.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    /// In the closing note on the warnings that are not shown, their number.
    pub left_out: Option<usize>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            topic: Topic::Program,
            span,
            message: message.into(),
            help: None,
            left_out: None,
        }
    }

    /// A warning about the annotations.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Warning,
            topic: Topic::Annotations,
            ..Self::error(span, message)
        }
    }

    pub fn about(self, topic: Topic) -> Self {
        Diagnostic { topic, ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Diagnostic {
            help: Some(help.into()),
            ..self
        }
    }

    /// A warning about text that gpprove reads and the reference compiler does not.
    pub fn lenient(span: Span, what: &str) -> Self {
        Self::warning(span, format!("the York compiler rejects {what}")).about(Topic::York)
    }

    /// Names the candidate that `written` is probably a misspelling of, if there is one.
    pub fn suggesting<'a>(
        self,
        written: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        match nearest(written, candidates) {
            Some(name) => self.with_help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// How many errors or warnings this accounts for: one, unless it is the note on those left out.
    pub fn count(&self) -> usize {
        self.left_out.unwrap_or(1)
    }
}

/// The most errors, and the most warnings, that are shown for one file.
const MAX_REPORTED: usize = 50;

/// Gathers diagnostics, each once.
#[derive(Debug, Default)]
pub struct Diagnostics {
    errors: IndexSet<Diagnostic>,
    /// Kept without a limit, since a later one may be more pressing than those found so far.
    warnings: IndexSet<Diagnostic>,
    warnings_of_york: usize,
}

impl Diagnostics {
    /// Adds the prover's warnings to a result of [`Self::into_sorted`], under the same order and limit.
    pub fn merge(
        shown: Vec<Diagnostic>,
        more: impl IntoIterator<Item = Diagnostic>,
    ) -> Vec<Diagnostic> {
        let mut all = Diagnostics::default();
        shown
            .into_iter()
            .chain(more)
            .for_each(|diagnostic| all.push(diagnostic));
        all.into_sorted()
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        if !diagnostic.is_error() {
            let of_york = diagnostic.topic == Topic::York;
            self.warnings_of_york += usize::from(self.warnings.insert(diagnostic) && of_york);
        } else if !self.is_full() {
            self.errors.insert(diagnostic);
        }
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.push(Diagnostic::error(span, message));
    }

    pub fn has_error_over(&self, span: Span) -> bool {
        let covers =
            |it: &Span| it.source == span.source && it.start <= span.start && span.end <= it.end;
        self.errors.iter().any(|error| covers(&error.span))
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Whether further errors would be dropped, so that there is no use in looking for them.
    pub fn is_full(&self) -> bool {
        self.has_enough(Severity::Error)
    }

    /// Whether a further diagnostic about the program text would not be shown.
    pub fn has_enough(&self, severity: Severity) -> bool {
        match severity {
            Severity::Error => self.errors.len() >= MAX_REPORTED,
            Severity::Warning => self.warnings.len() - self.warnings_of_york >= MAX_REPORTED,
        }
    }

    /// What is shown: in the order of the text, but with the warnings about the York compiler after the others.
    /// Of too many warnings the least pressing are left out, and a last one gives their number.
    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        // An earlier note on warnings left out sorts last, so that it is counted into the new one.
        self.warnings
            .sort_by_key(|warning| (warning.left_out.is_some(), warning.topic));
        let left_out = self
            .warnings
            .split_off(MAX_REPORTED.min(self.warnings.len()));
        let mut shown: Vec<_> = self.errors.into_iter().chain(self.warnings).collect();
        shown.sort_by_key(|it| (it.topic == Topic::York, it.span.source, it.span.start));
        shown.extend(left_out.first().map(|first| {
            let count = left_out.iter().map(Diagnostic::count).sum();
            let message = match count {
                1 => "1 more warning is not shown; it is about this".to_string(),
                count => format!("{count} more warnings are not shown; one is about this"),
            };
            Diagnostic {
                left_out: Some(count),
                ..Diagnostic::warning(first.span, message).about(first.topic)
            }
        }));
        shown
    }
}
