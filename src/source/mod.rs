//! The texts that a user gave, places in them, and messages about those places.

mod decode;
mod diagnostic;
mod file;
mod spelling;

pub use decode::{decode, insert};
pub use diagnostic::{Diagnostic, Diagnostics, Severity, Topic};
pub use file::read_regular;
use serde::{Deserialize, Serialize};
pub use spelling::nearest;

/// Names one text in [`Sources`]: the file, one that it includes, or a formula from the command line.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct SourceId(u32);

impl SourceId {
    /// The text that was added first.
    pub const FILE: SourceId = SourceId(0);
}

/// A range of bytes in one text.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Span {
    pub source: SourceId,
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Span) -> Span {
        Span {
            end: last.end,
            ..self
        }
    }

    /// Whether `inner` lies within this span.
    pub fn contains(self, inner: Span) -> bool {
        self.source == inner.source && self.start <= inner.start && inner.end <= self.end
    }
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// A decoded text whose lines end in `\n`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// For an included file, the clause that includes it.
    pub included_at: Option<Span>,
}

/// All texts behind one verification.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sources(Vec<Source>);

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> SourceId {
        self.0.push(Source {
            name: name.into(),
            text: text.into(),
            included_at: None,
        });
        SourceId(self.0.len() as u32 - 1)
    }

    pub fn add_included(&mut self, name: String, text: String, clause: Span) -> SourceId {
        self.0.push(Source {
            name,
            text,
            included_at: Some(clause),
        });
        SourceId(self.0.len() as u32 - 1)
    }

    /// The place itself if it is in the file, or else the file's `include` clause that leads to it, if any.
    pub fn in_file(&self, span: Span) -> Span {
        if span.source == SourceId::FILE {
            return span;
        }
        let clause = self
            .0
            .get(span.source.0 as usize)
            .and_then(|source| source.included_at);
        clause.map_or(Span::default(), |clause| self.in_file(clause))
    }

    /// `lib.gp2, line 3` for a place in an included file.
    pub fn describe_foreign(&self, span: Span) -> Option<String> {
        let source = self
            .0
            .get(span.source.0 as usize)
            .filter(|source| source.included_at.is_some())?;
        Some(format!(
            "{}, line {}",
            source.name,
            source.text.get(..span.start)?.matches('\n').count() + 1
        ))
    }

    /// Forgets this text and all that were added after it.
    pub fn remove_from(&mut self, first: SourceId) {
        self.0.truncate(first.0 as usize);
    }

    pub fn get(&self, id: SourceId) -> &Source {
        &self.0[id.0 as usize]
    }

    /// Whether some text has this piece.
    pub fn mention(&self, piece: &str) -> bool {
        self.0.iter().any(|source| source.text.contains(piece))
    }

    pub fn text(&self, span: Span) -> &str {
        &self.get(span.source).text[span.start..span.end]
    }

    /// Where a span starts.
    pub fn position(&self, span: Span) -> Position {
        let before = &self.get(span.source).text[..span.start];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        Position {
            line: before.matches('\n').count() + 1,
            column: before[line_start..].chars().count() + 1,
        }
    }
}
