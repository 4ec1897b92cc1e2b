//! Sorts the lines of comments into annotations, annotations that are switched off, and plain text.

use super::Name;
use super::lexer::{Comment, lex};
use super::prose::{is_quantifier, opens_sentence};
use super::slips;
use super::token::{CLAUSES, PROCEDURE_CLAUSES, SOFT_CLAUSES, Spanned, Token};
use crate::source::{Diagnostics, Span, nearest};

const OPENER: &str = "//@";
/// What stands before the text of a comment's line.
const DECORATION: [char; 3] = ['/', '*', '!'];
const AT_SIGNS: [char; 2] = ['@', '＠'];
/// The words that start a later line of a clause.
const CONNECTIVES: [&str; 4] = ["and", "or", "implies", "iff"];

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

    pub fn may_start_clause(&self) -> bool {
        self.starts_clause()
            || split_owner(&self.tokens).0.is_some()
            || SOFT_CLAUSES
                .iter()
                .any(|keyword| self.tokens[0].0.is(keyword))
    }

    pub fn span(&self) -> Span {
        self.tokens[0].1.to(self.tokens[self.tokens.len() - 1].1)
    }
}

/// The name of the procedure that a clause starts with, if any, and the rest of the clause.
pub fn split_owner<'t, 'a>(tokens: &'t [Spanned<'a>]) -> (Option<Name<'a>>, &'t [Spanned<'a>]) {
    match *tokens {
        [(Token::Upper(text), span), (keyword, _), ..]
            if PROCEDURE_CLAUSES.iter().any(|word| keyword.is(word)) =>
        {
            (Some(Name { text, span }), &tokens[1..])
        }
        _ => (None, tokens),
    }
}

/// The lines of these comments, in written order.
pub fn lines<'a>(comments: &[Comment<'a>], diagnostics: &mut Diagnostics) -> Vec<Line<'a>> {
    let mut lines = Vec::new();
    for comment in comments {
        let Comment {
            span,
            tokens_before,
            ..
        } = *comment;
        let Some(text) = comment.text.strip_prefix(OPENER) else {
            lines.extend(ignored_lines(comment, diagnostics));
            continue;
        };
        let lexed = lex(text, span.source, span.start + OPENER.len(), diagnostics);
        lines.push(Line {
            role: Role::Annotation,
            tokens: lexed.tokens,
            tokens_before,
        });
        for inner in lexed.comments {
            lines.extend(ignored_lines(
                &Comment {
                    tokens_before,
                    ..inner
                },
                diagnostics,
            ));
        }
    }
    lines.retain(|line| !line.tokens.is_empty());
    lines
}

/// The lines of a comment that is no annotation. A comment with a misspelt `//@` gets a warning instead.
fn ignored_lines<'a>(comment: &Comment<'a>, diagnostics: &mut Diagnostics) -> Vec<Line<'a>> {
    if comment
        .text
        .lines()
        .any(|line| is_near_miss(line, comment.span))
    {
        diagnostics.push(slips::near_miss(comment.span));
        return Vec::new();
    }
    let text = if comment.text.starts_with("/*") {
        comment.text.trim_end_matches("*/")
    } else {
        comment.text
    };
    let mut end = comment.span.start;
    let lines = text.split_inclusive('\n').map(|line| {
        end += line.len();
        let content = undecorated(line);
        let tagged = content.strip_prefix(AT_SIGNS);
        let content = tagged.unwrap_or(content);
        let mut tokens = tokens_of(
            content,
            Span {
                start: end - content.len(),
                ..comment.span
            },
        );
        let role = if line[..line.len() - content.len()].ends_with(OPENER) {
            Role::SwitchedOff
        } else {
            Role::Plain
        };
        if role == Role::Plain {
            mend_keyword(
                &mut tokens,
                if tagged.is_some() {
                    Spelling::Near
                } else {
                    Spelling::Exact
                },
            );
        }
        Line {
            role,
            tokens,
            tokens_before: comment.tokens_before,
        }
    });
    lines.collect()
}

fn undecorated(line: &str) -> &str {
    line.trim_start_matches(|c: char| c.is_whitespace() || DECORATION.contains(&c))
}

/// Prose need not consist of tokens, so lexical errors in it are not reported.
fn tokens_of(text: &str, at: Span) -> Vec<Spanned<'_>> {
    lex(text, at.source, at.start, &mut Diagnostics::default()).tokens
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    Exact,
    Near,
}

/// The keyword that `token` is, in any case.
fn keyword(token: Token, spelling: Spelling) -> Option<&'static str> {
    let word = token.word()?;
    let same = CLAUSES
        .into_iter()
        .find(|keyword| keyword.eq_ignore_ascii_case(word));
    same.or_else(|| (spelling == Spelling::Near).then(|| nearest(word, CLAUSES))?)
}

/// Turns `Ensures: F` into `ensures F`, so that the line can be tried as a clause.
fn mend_keyword(tokens: &mut Vec<Spanned>, spelling: Spelling) {
    let Some(keyword) = tokens
        .first()
        .and_then(|(token, _)| keyword(*token, spelling))
    else {
        return;
    };
    tokens[0].0 = Token::Lower(keyword);
    if tokens.len() > 2 && tokens[1].0.is(":") {
        tokens.remove(1);
    }
}

/// Whether a line has a misspelt or misplaced `//@`. `// @author` and `// //@ ensures` do not.
fn is_near_miss(line: &str, comment: Span) -> bool {
    let opens_annotation = |text| {
        let tokens = tokens_of(text, comment);
        let Some((&(first, _), rest)) = tokens.split_first() else {
            return false;
        };
        let is_exact = keyword(first, Spelling::Exact).is_some()
            || CONNECTIVES.iter().any(|word| first.is(word));
        // Many words are close to a keyword, as `insert` is to `assert`, so a typo needs more evidence.
        let is_typo = keyword(first, Spelling::Near).is_some()
            && rest.first().is_some_and(|it| is_quantifier(it.0));
        is_typo || is_exact && !opens_sentence(rest)
    };
    let opened = line.trim_start().trim_start_matches(DECORATION);
    let has_wrong_opener = line.trim_start().starts_with('/')
        && opened
            .strip_prefix(AT_SIGNS)
            .is_some_and(|rest| rest.starts_with(char::is_whitespace));
    let trailing = line
        .split_once(OPENER)
        .filter(|(before, _)| before.contains(char::is_alphanumeric));
    has_wrong_opener
        || opened
            .trim_start()
            .strip_prefix(AT_SIGNS)
            .is_some_and(opens_annotation)
        || trailing.is_some_and(|(_, after)| opens_annotation(after))
}
