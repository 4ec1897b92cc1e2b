//! The few types and numbers of the protocol that the server uses. A crate with all of them would be the slowest
//! dependency to build.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// Both numbers start at 0, and `character` counts UTF-16 units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Position {
    pub line: u32,
    pub character: u32,
}

impl Position {
    pub fn new(line: u32, character: u32) -> Position {
        Position { line, character }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct TextEdit {
    pub range: Range,
    pub new_text: String,
}

/// Of a diagnostic or a message.
#[derive(Clone, Copy)]
pub enum Level {
    Error = 1,
    Warning = 2,
    Information = 3,
}

#[derive(Clone, Copy)]
pub enum CompletionKind {
    Method = 2,
    Function = 3,
    Variable = 6,
    Keyword = 14,
    Constant = 21,
    TypeParameter = 25,
}

#[derive(Clone, Copy)]
pub enum OutlineKind {
    Method = 6,
    Function = 12,
    Boolean = 17,
}

/// Each change sends the whole text.
pub const FULL_SYNC: u8 = 1;

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Markup {
    #[default]
    PlainText,
    Markdown,
}

impl Markup {
    /// The protocol's `MarkupContent`, for a text in this format.
    pub fn content(self, text: &str) -> Value {
        json!({"kind": self, "value": text})
    }

    /// Lines of a program, set as code.
    pub fn code(self, lines: &str) -> String {
        match self {
            Markup::PlainText => lines.to_owned(),
            Markup::Markdown => format!("```gp2\n{lines}\n```"),
        }
    }
}
