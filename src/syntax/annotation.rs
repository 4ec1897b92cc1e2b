//! Finds the clauses in a program's comments, and the comments that only look like clauses.

use super::clause::clause;
use super::lexer::{Comment, Lexed, lex};
use super::parser::run;
use super::token::{CLAUSES, Spanned, Token};
use super::{Clause, ClauseKind, Name};
use crate::source::{Diagnostic, Diagnostics, Span, nearest};

const OPENER: &str = "//@";

pub fn clauses<'a>(lexed: &Lexed<'a>, diagnostics: &mut Diagnostics) -> Vec<Clause<'a>> {
    let groups = group_lines(lexed, diagnostics);
    if groups.is_empty() {
        return Vec::new();
    }
    let parser = clause();
    let mut clauses = Vec::new();
    for tokens in &groups {
        let span = tokens[0].1.to(tokens[tokens.len() - 1].1);
        let end = Span { start: span.end, ..span };
        match (run(&parser, tokens, "the end of the clause", end, diagnostics), tokens.as_slice()) {
            (Some(Clause { keyword, kind: ClauseKind::Assert(_), .. }), _) if is_stranded(lexed, span) => {
                let error = Diagnostic::error(keyword.span, "this `assert` belongs to no command");
                diagnostics
                    .push(error.with_help("put it before a command; at the end of a block, add `; skip`"));
            }
            (Some(clause), _) => clauses.push(clause),
            (
                None,
                &[(Token::Lower(text @ "predicate"), at), (Token::Lower(name) | Token::Upper(name), _), ..],
            ) => {
                let kind = ClauseKind::BrokenPredicate(name);
                clauses.push(Clause { keyword: Name { text, span: at }, kind, span });
            }
            (None, _) => {}
        }
    }
    clauses
}

/// Whether a clause stands at the end of a block or branch, or inside a rule set. The command that starts next is
/// then reached at another moment, or on another branch, so an `assert` would be checked in the wrong place.
fn is_stranded(lexed: &Lexed, clause: Span) -> bool {
    let (before, after) = lexed.tokens.split_at(lexed.tokens.partition_point(|(_, span)| *span < clause));
    let is_one_of = |token: Option<&Spanned>, words: &[&str]| {
        token.is_some_and(|(token, _)| words.iter().any(|word| token.is(word)))
    };
    is_one_of(before.last(), &["{", ","]) || is_one_of(after.first(), &[")", "}", ",", "!", "else", "or"])
}

/// The tokens of each clause. A clause runs on until the next keyword that starts a line, or the next code.
fn group_lines<'a>(lexed: &Lexed<'a>, diagnostics: &mut Diagnostics) -> Vec<Vec<Spanned<'a>>> {
    let mut groups: Vec<Vec<Spanned>> = Vec::new();
    // The number of code tokens before the latest line, and whether its clause had a keyword.
    let mut latest = None;
    for comment in &lexed.comments {
        let Some(text) = comment.text.strip_prefix(OPENER) else {
            near_miss(comment, diagnostics);
            continue;
        };
        let line = lex(text, comment.span.source, comment.span.start + OPENER.len(), diagnostics);
        line.comments.iter().for_each(|inner| near_miss(inner, diagnostics));
        let Some(&(first, span)) = line.tokens.first() else { continue };
        let continued = latest.filter(|(before, _)| *before == comment.tokens_before).map(|(_, good)| good);
        if CLAUSES.iter().any(|keyword| first.is(keyword)) {
            groups.push(line.tokens);
            latest = Some((comment.tokens_before, true));
        } else if let (Some(true), Some(group)) = (continued, groups.last_mut()) {
            group.extend(line.tokens);
        } else if continued.is_none() {
            let error = Diagnostic::error(span, format!("expected the keyword of a clause, found {first}"))
                .with_help(format!("the keywords are {}", CLAUSES.join(", ")));
            diagnostics.push(error.suggesting(first.word().unwrap_or_default(), CLAUSES));
            latest = Some((comment.tokens_before, false));
        }
    }
    groups
}

/// Warns of a plain comment that was probably meant as an annotation. `// @author` and a line that is
/// commented out, as in `// //@ ensures`, are not.
fn near_miss(comment: &Comment, diagnostics: &mut Diagnostics) {
    let is_meant = |line: &str| {
        let opened = line.trim_start().trim_start_matches(['/', '*', '!']).trim_start();
        let Some(rest) = opened.strip_prefix(['@', '＠']) else { return false };
        let word = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        ["", "and", "or", "implies", "iff"].contains(&word)
            || CLAUSES.contains(&word)
            || nearest(word, CLAUSES).is_some()
    };
    let trails = |keyword| {
        let (before, after) = comment.text.split_once(OPENER).unwrap_or_default();
        before.contains(char::is_alphanumeric) && after.trim_start().starts_with(keyword)
    };
    if comment.text.lines().any(is_meant) || CLAUSES.into_iter().any(trails) {
        let warning =
            Diagnostic::warning(comment.span, "this looks like an annotation, but is ignored as a comment");
        diagnostics
            .push(warning.with_help("an annotation starts with exactly `//@`, and a line holds only one"));
    }
}
