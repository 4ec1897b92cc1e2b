//! Sorts the lines of comments into annotations, annotations that are switched off, and plain text.

use super::lexer::{Comment, lex};
use super::token::{CLAUSES, Spanned};
use crate::source::{Diagnostic, Diagnostics, Span, nearest};

const OPENER: &str = "//@";
/// What stands before the text of a comment's line.
const DECORATION: [char; 3] = ['/', '*', '!'];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// `//@ ...`
    Annotation,
    /// `// //@ ...`
    SwitchedOff,
    Plain,
}

/// A line of a comment that holds at least one token.
pub struct Line<'a> {
    pub role: Role,
    pub tokens: Vec<Spanned<'a>>,
    /// The number of code tokens before it. Two lines with the same number have no code between them.
    pub tokens_before: usize,
}

impl Line<'_> {
    pub fn starts_clause(&self) -> bool {
        CLAUSES.iter().any(|keyword| self.tokens[0].0.is(keyword))
    }

    pub fn span(&self) -> Span {
        self.tokens[0].1.to(self.tokens[self.tokens.len() - 1].1)
    }
}

/// The lines of these comments, in written order.
pub fn lines<'a>(comments: &[Comment<'a>], diagnostics: &mut Diagnostics) -> Vec<Line<'a>> {
    let mut lines = Vec::new();
    for comment in comments {
        let Comment { span, tokens_before, .. } = *comment;
        let Some(text) = comment.text.strip_prefix(OPENER) else {
            lines.extend(ignored_lines(comment, diagnostics));
            continue;
        };
        let lexed = lex(text, span.source, span.start + OPENER.len(), diagnostics);
        lines.push(Line { role: Role::Annotation, tokens: lexed.tokens, tokens_before });
        for inner in lexed.comments {
            lines.extend(ignored_lines(&Comment { tokens_before, ..inner }, diagnostics));
        }
    }
    lines.retain(|line| !line.tokens.is_empty());
    lines
}

/// The lines of a comment that is no annotation. A comment with a misspelt `//@` gets a warning instead.
fn ignored_lines<'a>(comment: &Comment<'a>, diagnostics: &mut Diagnostics) -> Vec<Line<'a>> {
    if is_near_miss(comment.text) {
        diagnostics.push(
            Diagnostic::warning(comment.span, "this looks like an annotation, but is ignored as a comment")
                .with_help("an annotation starts with exactly `//@`, and a line holds only one"),
        );
        return Vec::new();
    }
    let text =
        if comment.text.starts_with("/*") { comment.text.trim_end_matches("*/") } else { comment.text };
    let mut end = comment.span.start;
    let lines = text.split_inclusive('\n').map(|line| {
        end += line.len();
        let content = line.trim_start_matches(|c: char| c.is_whitespace() || DECORATION.contains(&c));
        let (role, content) = match content.strip_prefix('@') {
            Some(rest) if line[..line.len() - rest.len()].ends_with(OPENER) => (Role::SwitchedOff, rest),
            _ => (Role::Plain, content),
        };
        // Prose need not consist of tokens, so lexical errors in it are not reported.
        let lexed = lex(content, comment.span.source, end - content.len(), &mut Diagnostics::default());
        Line { role, tokens: lexed.tokens, tokens_before: comment.tokens_before }
    });
    lines.collect()
}

/// Whether a comment has a misspelt or misplaced `//@`. `// @author` and `// //@ ensures` do not.
fn is_near_miss(comment: &str) -> bool {
    let is_meant = |line: &str| {
        let opened = line.trim_start().trim_start_matches(DECORATION).trim_start();
        let Some(rest) = opened.strip_prefix(['@', '＠']) else { return false };
        let word = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        ["", "and", "or", "implies", "iff"].contains(&word)
            || CLAUSES.contains(&word)
            || nearest(word, CLAUSES).is_some()
    };
    let trails = |keyword| {
        let (before, after) = comment.split_once(OPENER).unwrap_or_default();
        before.contains(char::is_alphanumeric) && after.trim_start().starts_with(keyword)
    };
    comment.lines().any(is_meant)
        || CLAUSES.into_iter().chain(["and ", "or ", "implies ", "iff "]).any(trails)
}
