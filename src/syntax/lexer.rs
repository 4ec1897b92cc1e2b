//! Text to tokens and comments. Every text can be lexed; what is wrong with a token is reported on the way.

use super::slips::{self, Slip};
use super::token::{Spanned, Token};
use crate::source::{Diagnostic, Diagnostics, SourceId, Span};
use chumsky::prelude::*;

/// The longest name, number or string. Expanding a predicate copies them, and reading a number takes quadratic time.
const MAX_LENGTH: usize = 1000;
/// The most characters between two quotes of the wrong kind that are taken for a string.
const LONGEST_MISQUOTED: usize = 63;

const SYMBOLS: [&str; 25] = [
    "(", ")", "[", "]", "{", "}", ",", ";", ":", "|", "#", "=", "<", ">", "!", "+", "-", "*", "/",
    ".", "<=>", "=>", "!=", "<=", ">=",
];

pub struct Comment<'a> {
    /// With its `//` or `/*`.
    pub text: &'a str,
    pub span: Span,
    pub tokens_before: usize,
}

pub struct Lexed<'a> {
    pub tokens: Vec<Spanned<'a>>,
    pub comments: Vec<Comment<'a>>,
    /// The empty span behind the last token.
    pub end: Span,
}

/// The kind of a piece of text, before it is checked and turned into a token.
#[derive(Clone, Copy)]
enum Shape {
    Word,
    Number,
    Decimal,
    Text,
    /// A string in quotes other than `"`.
    Misquoted,
    Comment,
    Quantifier,
    Symbol,
}

fn shape<'a>() -> impl Parser<'a, &'a str, Shape> {
    let run = |accepts: fn(&char) -> bool| any().filter(accepts).repeated();
    let digits = run(char::is_ascii_digit).at_least(1);
    let exponent = one_of("eE").then(one_of("+-").or_not()).then(digits);
    let fraction = just('.').then(digits).then(exponent.or_not());
    let sort = just('_')
        .or_not()
        .then(one_of("VEL"))
        .then(one_of(":,").not());
    let block = just("/*")
        .then(any().and_is(just("*/").not()).repeated())
        .then(just("*/").or_not());
    choice((
        one_of("()[]{},;:|#").to(Shape::Symbol),
        digits
            .ignore_then(fraction.or_not())
            .map(|rest| rest.map_or(Shape::Number, |_| Shape::Decimal)),
        run(|c| c.is_alphanumeric() || *c == '_')
            .at_least(1)
            .to(Shape::Word),
        fraction.to(Shape::Decimal),
        just('"')
            .then(run(|c| !matches!(c, '"' | '\n')))
            .then(just('"').or_not())
            .to(Shape::Text),
        just("//").then(run(|c| *c != '\n')).to(Shape::Comment),
        block.to(Shape::Comment),
        choice(
            [
                "<==>", "==>", "<=>", "=>", "!=", "<=", ">=", "==", "&&", "/@",
            ]
            .map(just),
        )
        .to(Shape::Symbol),
        one_of("∀∃").then(sort.or_not()).to(Shape::Quantifier),
        one_of("'‘’“”„«")
            .then(none_of("'‘’“”»\"\n").repeated().at_most(LONGEST_MISQUOTED))
            .then(one_of("'‘’“”»\""))
            .to(Shape::Misquoted),
        any().to(Shape::Symbol),
    ))
}

/// Lexes a text that starts `offset` bytes into its source.
pub fn lex<'a>(
    text: &'a str,
    source: SourceId,
    offset: usize,
    diagnostics: &mut Diagnostics,
) -> Lexed<'a> {
    // Besides white space: a byte-order mark, a zero-width space, and the end-of-file mark of DOS.
    let space =
        any().filter(|c: &char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\x1a'));
    let lexeme = shape()
        .map_with(|shape, extra| (shape, extra.span().start as u32, extra.span().end as u32));
    let lexer = space
        .repeated()
        .ignore_then(lexeme.then_ignore(space.repeated()).repeated().collect());
    let lexemes: Vec<(Shape, u32, u32)> = lexer
        .parse(text)
        .into_output()
        .expect("every character has a shape");

    let mut tokens = Vec::with_capacity(lexemes.len());
    let mut comments = Vec::new();
    let mut end = Span {
        source,
        start: offset,
        end: offset,
    };
    for (shape, start, stop) in lexemes {
        let text = &text[start as usize..stop as usize];
        let span = Span {
            source,
            start: offset + start as usize,
            end: offset + stop as usize,
        };

        match token(shape, text, span) {
            Ok(None) => {
                comments.push(Comment {
                    text,
                    span,
                    tokens_before: tokens.len(),
                });
                continue;
            }
            Ok(Some(token)) => tokens.push((token, span)),
            Err(error) => {
                diagnostics.push(error);
                tokens.push((Token::Bad, span));
            }
        }
        end = Span {
            start: span.end,
            ..span
        };
        if diagnostics.is_full() {
            break;
        }
    }
    Lexed {
        tokens,
        comments,
        end,
    }
}

/// The token for a lexeme; none for a comment.
fn token(shape: Shape, text: &str, span: Span) -> Result<Option<Token<'_>>, Diagnostic> {
    Ok(Some(match shape {
        Shape::Comment if text.starts_with("/*") && !text[2..].ends_with("*/") => {
            return Err(Slip::OpenComment.at(Span {
                end: span.start + 2,
                ..span
            }));
        }
        Shape::Comment => return Ok(None),
        _ if text.trim_matches('"').len() > MAX_LENGTH => {
            return Err(Slip::LongToken(MAX_LENGTH).at(span));
        }
        Shape::Word if text.starts_with('_') => {
            return Err(Slip::LeadingUnderscore.at(span));
        }
        Shape::Word if !text.is_ascii() => {
            return Err(Slip::ForeignName.at(span));
        }
        Shape::Word => Token::spelt(text),
        Shape::Number => Token::Number(text),
        Shape::Decimal => Token::Decimal(text),
        Shape::Text => string(text, span)?,
        Shape::Misquoted if text.starts_with('\'') => {
            return Err(Slip::SingleQuotes.at(span));
        }
        Shape::Misquoted => return Err(Slip::TypographicQuotes.at(span)),
        Shape::Quantifier => quantifier(text),
        Shape::Symbol => symbol(text, span)?,
    }))
}

fn string(text: &str, span: Span) -> Result<Token<'_>, Diagnostic> {
    match text[1..].strip_suffix('"') {
        None if text.contains(['“', '”']) => Err(Slip::TypographicQuotes.at(span)),
        None => Err(Slip::OpenString.at(span)),
        Some(content) => match content.chars().find(|c| !matches!(c, ' '..='~')) {
            Some(c) => Err(Slip::ForeignCharacter(c).at(span)),
            None => Ok(Token::Text(content)),
        },
    }
}

/// `∀` and `∃_V` are the words `forall` and `existsV`.
fn quantifier(text: &str) -> Token<'static> {
    let words = match text.starts_with('∀') {
        true => ["forallV", "forallE", "forallL", "forall"],
        false => ["existsV", "existsE", "existsL", "exists"],
    };
    Token::Lower(
        words[['V', 'E', 'L']
            .iter()
            .position(|sort| text.ends_with(*sort))
            .unwrap_or(3)],
    )
}

fn symbol(text: &str, span: Span) -> Result<Token<'_>, Diagnostic> {
    Ok(match text {
        "∧" => Token::Reserved("and"),
        "∨" => Token::Reserved("or"),
        "¬" => Token::Reserved("not"),
        "∈" => Token::Lower("in"),
        "⇒" | "⟹" | "→" => Token::Symbol("=>"),
        "⇔" | "⟺" | "↔" => Token::Symbol("<=>"),
        "≠" => Token::Symbol("!="),
        "≤" => Token::Symbol("<="),
        "≥" => Token::Symbol(">="),
        _ if SYMBOLS.contains(&text) => Token::Symbol(text),
        _ => return Err(slips::no_symbol(text, span)),
    })
}
