//! What the server reads of a message. A URI stays the editor's own text, since editors escape them in different ways.

use super::protocol::{Position, Range};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The parameters of any message about a document.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct About<T> {
    pub text_document: File,
    #[serde(flatten)]
    pub rest: T,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct File {
    pub uri: String,
    pub version: Option<i32>,
    pub language_id: Option<String>,
    pub text: Option<String>,
}

#[derive(Deserialize)]
pub struct Nothing {}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Changes {
    pub content_changes: Vec<WholeText>,
}

#[derive(Deserialize)]
pub struct WholeText {
    pub text: String,
}

#[derive(Deserialize)]
pub struct At {
    pub position: Position,
}

#[derive(Deserialize)]
pub struct Within {
    pub range: Range,
}

#[derive(Deserialize)]
pub struct References {
    pub position: Position,
    pub context: Option<ReferenceContext>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ReferenceContext {
    pub include_declaration: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Rename {
    pub position: Position,
    pub new_name: String,
}

#[derive(Deserialize)]
pub struct Execute {
    pub command: String,
    pub arguments: [Insertion; 1],
}

/// The argument of the server's one command: edits to one version of a document.
#[derive(Serialize, Deserialize)]
pub struct Insertion {
    pub uri: String,
    pub version: i32,
    pub edits: Value,
}

/// The last part of a URI's path, decoded.
pub fn file_name(uri: &str) -> String {
    // A `file:` URI has no query, so there a raw `?` or `#` is part of the name.
    let path = if uri.starts_with("file:") {
        uri
    } else {
        uri.split(['?', '#']).next().unwrap_or(uri)
    };
    let path = path.split_once(':').map_or(path, |(_, path)| path);
    percent_encoding::percent_decode_str(path.rsplit('/').next().unwrap_or(path))
        .decode_utf8_lossy()
        .into_owned()
}

/// The path of a `file:` URI.
pub fn file_path(uri: &str) -> Option<std::path::PathBuf> {
    let path = uri.strip_prefix("file:")?;
    let path = path
        .strip_prefix("//")
        .map_or(path, |rest| &rest[rest.find('/').unwrap_or(0)..]);
    let path = percent_encoding::percent_decode_str(path).decode_utf8_lossy();
    // On Windows the drive follows a slash.
    Some(
        if cfg!(windows) {
            path.trim_start_matches('/')
        } else {
            &path
        }
        .into(),
    )
}
