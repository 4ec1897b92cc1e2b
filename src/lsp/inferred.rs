//! Shows the inferred clauses, and writes them into the text.

use super::client::Actions;
use super::document::Document;
use super::params::Insertion;
use super::protocol::{Markup, Position, Range, TextEdit};
use super::transport::request;
use crate::report::annotate::insertions;
use crate::source::Span;
use crate::verify::Inferred;
use itertools::Itertools;
use serde_json::{Value, json};

/// The command that stands for a code action, for an editor that takes no edit in one.
pub const INSERT: &str = "gpprove.insertClauses";

/// The innermost loop at a position, and its clauses.
pub fn hover(document: &Document, position: Position, markup: Markup) -> Option<(Span, String)> {
    let offset = document.lines().offset(position);
    let around = document
        .inferred()
        .filter(|it| (it.loop_span.start..=it.loop_span.end).contains(&offset));
    let inferred = around.min_by_key(|it| it.loop_span.end - it.loop_span.start)?;
    let clauses = inferred
        .clauses
        .iter()
        .map(|clause| format!("//@ {clause}"))
        .join("\n");
    Some((
        inferred.loop_span,
        format!("Inferred for this loop:\n{}", markup.code(&clauses)),
    ))
}

/// One action for each loop on these lines, and one for all loops of the file.
pub fn actions(document: &Document, range: Range, form: Actions) -> Vec<Value> {
    if form == Actions::Unsupported {
        return Vec::new();
    }
    let action = |title: String, loops: Vec<&Inferred>| {
        let edit = |(offset, text): (usize, String)| {
            let at = document.lines().position(offset);
            TextEdit {
                range: Range { start: at, end: at },
                new_text: text.replace('\n', document.newline),
            }
        };
        let edits = insertions(&document.text, loops)
            .into_iter()
            .map(edit)
            .collect_vec();
        if form == Actions::Commands {
            let insertion = Insertion {
                uri: document.uri.clone(),
                version: document.version,
                edits: json!(edits),
            };
            return json!({"title": title, "command": INSERT, "arguments": [insertion]});
        }
        json!({"title": title, "kind": "quickfix", "edit": {"changes": {&document.uri: edits}}})
    };
    let all = document.inferred().collect_vec();
    let mut actions = Vec::new();
    for &inferred in &all {
        let Range { start, end } = document.lines().range(inferred.loop_span);
        if start.line <= range.end.line && range.start.line <= end.line {
            let place = format!("{}:{}", start.line + 1, start.character + 1);
            actions.push(action(
                format!("Insert the inferred clauses of the loop at {place}"),
                vec![inferred],
            ));
        }
    }
    if all.len() > 1 && !actions.is_empty() {
        actions.push(action(
            "Insert the inferred clauses of all loops".into(),
            all,
        ));
    }
    actions
}

/// Carries out [`INSERT`]: has the editor make the edits, if its text is still the one that they are for.
pub fn insert(document: Option<&Document>, insertion: Insertion) -> Result<(), String> {
    let Insertion {
        uri,
        version,
        edits,
    } = insertion;
    if document.is_none_or(|document| document.version != version) {
        return Err("the text has changed since the clauses were inferred".into());
    }
    let id = format!("{INSERT} {uri} {version}");
    request(
        &id,
        "workspace/applyEdit",
        json!({"edit": {"changes": {uri: edits}}}),
    );
    Ok(())
}
