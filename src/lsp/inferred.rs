//! Shows the inferred clauses, and writes them into the text.

use super::document::Document;
use crate::source::Span;
use crate::verify::Inferred;
use itertools::Itertools;
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionResponse, Hover, HoverContents, MarkupContent, MarkupKind,
    Position, Range, TextEdit, WorkspaceEdit,
};

/// The clauses of the innermost loop at a position.
pub fn hover(document: &Document, position: Position) -> Option<Hover> {
    let offset = document.lines().offset(position);
    let around = document.inferred().filter(|it| (it.loop_span.start..=it.loop_span.end).contains(&offset));
    let inferred = around.min_by_key(|it| it.loop_span.end - it.loop_span.start)?;
    let clauses = inferred.clauses.iter().map(|clause| format!("//@ {clause}")).join("\n");
    let value = format!("Inferred for this loop:\n```gp2\n{clauses}\n```");
    let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
    Some(Hover { contents, range: Some(document.lines().range(inferred.loop_span)) })
}

/// One action for each loop on these lines, and one for all loops of the file.
pub fn actions(document: &Document, range: Range) -> CodeActionResponse {
    let action = |title: String, loops: Vec<&Inferred>| {
        let edits = loops.into_iter().flat_map(|inferred| insertion(document, inferred)).collect();
        let edit = Some(WorkspaceEdit::new([(document.uri.clone(), edits)].into()));
        CodeAction { title, kind: Some(CodeActionKind::QUICKFIX), edit, ..Default::default() }.into()
    };
    // Of two loops that start together, the outer takes the clauses that stand first.
    let all = document
        .inferred()
        .sorted_by_key(|it| (it.loop_span.start, usize::MAX - it.loop_span.end))
        .collect_vec();
    let mut actions = Vec::new();
    for &inferred in &all {
        let Range { start, end } = document.lines().range(inferred.loop_span);
        if start.line <= range.end.line && range.start.line <= end.line {
            let place = format!("{}:{}", start.line + 1, start.character + 1);
            actions
                .push(action(format!("Insert the inferred clauses of the loop at {place}"), vec![inferred]));
        }
    }
    if all.len() > 1 && !actions.is_empty() {
        actions.push(action("Insert the inferred clauses of all loops".into(), all));
    }
    actions
}

/// Puts the clauses directly before their loop, each on a line of its own.
fn insertion(document: &Document, inferred: &Inferred) -> Vec<TextEdit> {
    let (lines, span) = (document.lines(), inferred.loop_span);
    let before = lines.before(span.start);
    let code = before.trim_start();
    let indent = &before[..before.len() - code.len()];
    let newline = format!("{}{indent}{}", document.newline, if code.is_empty() { "" } else { "  " });
    let clauses = inferred.clauses.iter().map(|clause| format!("//@ {clause}{newline}")).join("");
    let insert =
        |offset, text| TextEdit::new(Range::new(lines.position(offset), lines.position(offset)), text);

    // The inner loop of `r!!` can have clauses only inside parentheses of its own.
    let is_outer = |other: &Span| other.start == span.start && other.end > span.end;
    if document.loops.iter().any(is_outer) {
        vec![insert(span.start, format!("({newline}{clauses}")), insert(span.end, ")".into())]
    } else {
        vec![insert(span.start, if code.is_empty() { clauses } else { newline + &clauses })]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::{Overrides, load};

    #[test]
    fn inserted_clauses_belong_to_their_loop() {
        let bodies =
            ["r!", "\n  r!", "r!; r!", "(r!; r)!", "r!!", "if r! then (r!)! // 𝔾", "\r\n\ttry r then r!"];
        for body in bodies {
            let text = format!("Main = {body}\nr() [ | ] => [ | ] interface = {{}}");
            let document = Document::new("file:///a.gp2".parse().unwrap(), 0, &text);
            assert!(!document.loops.is_empty());
            for (index, &loop_span) in document.loops.iter().enumerate() {
                let clauses = vec!["invariant true".into(), "decreases count x: node (true)".into()];
                let mut edited = document.text.clone();
                for edit in insertion(&document, &Inferred { loop_span, clauses }).iter().rev() {
                    edited.insert_str(document.lines().offset(edit.range.start), &edit.new_text);
                }
                let loops = load("", edited.as_bytes(), &Overrides::default()).value.expect(&edited).loops;
                let annotated =
                    loops.iter().positions(|it| it.invariants.len() == 1 && it.decreases.is_some());
                assert_eq!(annotated.collect_vec(), [index], "{edited}");
            }
        }
    }
}
