//! Shows the inferred clauses, and writes them into the text.

use super::document::Document;
use super::protocol::{Position, Range, TextEdit};
use crate::report::annotate::insertions;
use crate::source::Span;
use crate::verify::Inferred;
use itertools::Itertools;
use serde_json::{Value, json};

/// The innermost loop at a position, and its clauses in Markdown.
pub fn hover(document: &Document, position: Position) -> Option<(Span, String)> {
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
        format!("Inferred for this loop:\n```gp2\n{clauses}\n```"),
    ))
}

/// One action for each loop on these lines, and one for all loops of the file.
pub fn actions(document: &Document, range: Range) -> Vec<Value> {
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
