//! What the parsers share: their types, the parsers of single tokens, and how one is run.

use super::token::{Spanned, Token};
use super::{MAX_NESTING, Name, explain};
use crate::source::{Diagnostic, Diagnostics, SourceId, Span};
use chumsky::error::RichReason;
use chumsky::input::MappedInput;
use chumsky::prelude::*;
use std::ops::Range;

pub type Tokens<'t, 'a> = MappedInput<'t, Token<'a>, Span, &'t [Spanned<'a>]>;
/// Chumsky's custom errors serve as warnings here: each names a form that only the York compiler rejects.
pub type Extra<'t, 'a> = extra::Err<Rich<'t, Token<'a>, Span>>;
/// A parser of tokens that live for `'t`, from a text that lives for `'a`.
pub type Part<'t, 'a, T> = Boxed<'t, 't, Tokens<'t, 'a>, T, Extra<'t, 'a>>;

impl chumsky::span::Span for Span {
    type Context = SourceId;
    type Offset = usize;

    fn new(source: SourceId, range: Range<usize>) -> Span {
        Span {
            source,
            start: range.start,
            end: range.end.max(range.start),
        }
    }

    fn context(&self) -> SourceId {
        self.source
    }

    fn start(&self) -> usize {
        self.start
    }

    fn end(&self) -> usize {
        self.end
    }
}

/// The word or symbol with this spelling.
pub fn token<'t, 'a: 't>(
    spelling: &'static str,
) -> impl Parser<'t, Tokens<'t, 'a>, (), Extra<'t, 'a>> + Copy {
    just(Token::spelt(spelling)).ignored()
}

/// A token from which `text` picks a name; `what` describes it in errors.
pub fn name<'t, 'a: 't>(
    what: &'static str,
    text: fn(Token<'a>) -> Option<&'a str>,
) -> Part<'t, 'a, Name<'a>> {
    chumsky::primitive::select(move |token, extra| {
        Some(Name {
            text: text(token)?,
            span: extra.span(),
        })
    })
    .labelled(what)
    .boxed()
}

pub fn lower<'t, 'a: 't>(what: &'static str) -> Part<'t, 'a, Name<'a>> {
    name(what, |token| {
        if let Token::Lower(text) = token {
            Some(text)
        } else {
            None
        }
    })
}

/// A name in either case, as annotations allow.
pub fn identifier<'t, 'a: 't>(what: &'static str) -> Part<'t, 'a, Name<'a>> {
    name(what, |token| {
        if let Token::Lower(text) | Token::Upper(text) = token {
            Some(text)
        } else {
            None
        }
    })
}

pub fn parenthesised<'t, 'a: 't, T: 't>(
    inner: impl Parser<'t, Tokens<'t, 'a>, T, Extra<'t, 'a>> + 't,
) -> Part<'t, 'a, T> {
    inner.delimited_by(token("("), token(")")).boxed()
}

/// Accepts what `parser` does, with a warning that the York compiler rejects `what`.
pub fn lenient<'t, 'a: 't, T: 't>(
    what: &'static str,
    parser: impl Parser<'t, Tokens<'t, 'a>, T, Extra<'t, 'a>> + 't,
) -> Part<'t, 'a, T> {
    parser
        .validate(move |value, extra, emitter| {
            emitter.emit(Rich::custom(extra.span(), what));
            value
        })
        .boxed()
}

/// Parses all of `tokens`. `ending` names what comes after them, at `end`.
pub fn run<'t, 'a, T>(
    parser: &Part<'t, 'a, T>,
    tokens: &'t [Spanned<'a>],
    ending: &str,
    end: Span,
    diagnostics: &mut Diagnostics,
) -> Option<T> {
    if let Some(span) = too_deep(tokens) {
        diagnostics.error(
            span,
            format!("this is nested more than {MAX_NESTING} deep, which is the limit"),
        );
        return None;
    }
    if diagnostics.is_full() {
        return None;
    }
    let (tree, errors) = parser
        .parse(tokens.split_token_span(end))
        .into_output_errors();
    for error in errors {
        match error.reason() {
            RichReason::Custom(what) => diagnostics.push(Diagnostic::lenient(*error.span(), what)),
            _ if error.found() == Some(&Token::Bad) || diagnostics.is_full() => {}
            _ => diagnostics.push(explain::syntax_error(&error, tokens, ending, end)),
        }
    }
    tree
}

/// The token at which the parsers would recurse too deeply. They recurse at brackets and at `else if`.
fn too_deep(tokens: &[Spanned]) -> Option<Span> {
    let mut outer = Vec::new();
    let mut depth = 0;
    let mut after_else = false;
    for &(token, span) in tokens {
        match token {
            Token::Symbol(opening @ ("(" | "[")) => {
                outer.push((depth, if opening == "(" { ")" } else { "]" }));
                depth += 1;
            }
            Token::Symbol(closing @ (")" | "]")) => {
                depth = outer
                    .pop_if(|(_, awaited)| *awaited == closing)
                    .map_or(depth, |(before, _)| before);
            }
            Token::Symbol(";" | "=") => depth = outer.last().map_or(0, |(before, _)| before + 1),
            Token::Reserved("if" | "try") if after_else => depth += 1,
            _ => {}
        }
        if depth > MAX_NESTING {
            return Some(span);
        }
        after_else = token == Token::Reserved("else");
    }
    None
}
