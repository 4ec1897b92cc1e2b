//! The tokens, which programs, annotations and host graphs share.

use crate::source::Span;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    /// A name that starts in lower case. The words that only annotations use are such names.
    Lower(&'a str),
    /// A name that starts in upper case, or `Main`.
    Upper(&'a str),
    Reserved(&'a str),
    /// Punctuation, in its ASCII spelling.
    Symbol(&'a str),
    Number(&'a str),
    Decimal(&'a str),
    Text(&'a str),
    /// Text that is no token. The lexer has already reported it.
    Bad,
}

pub type Spanned<'a> = (Token<'a>, Span);

pub const MARKS: [&str; 6] = ["red", "green", "blue", "grey", "dashed", "any"];
pub const TYPES: [&str; 5] = ["int", "char", "string", "atom", "list"];
pub const CLAUSES: [&str; 9] = [
    "predicate",
    "requires",
    "ensures",
    "invariant",
    "assert",
    "succeeds",
    "terminates",
    "decreases",
    "induct",
];
/// These are also names, so they start a clause only where the clause before is complete.
pub const SOFT_CLAUSES: [&str; 7] = [
    "inductive",
    "lemma",
    "fails",
    "throughout",
    "include",
    "time",
    "possible",
];
/// The clauses that can follow the name of a procedure.
pub const PROCEDURE_CLAUSES: [&str; 7] = [
    "requires",
    "ensures",
    "succeeds",
    "fails",
    "terminates",
    "time",
    "throughout",
];
const KEYWORDS: [&str; 17] = [
    "if",
    "try",
    "then",
    "else",
    "skip",
    "fail",
    "break",
    "where",
    "and",
    "or",
    "not",
    "edge",
    "indeg",
    "outdeg",
    "interface",
    "empty",
    "length",
];

impl<'a> Token<'a> {
    /// The token that is always written this way.
    pub fn spelt(text: &'a str) -> Self {
        match text.as_bytes().first() {
            Some(b'A'..=b'Z') => Token::Upper(text),
            Some(b'a'..=b'z')
                if [&KEYWORDS[..], &MARKS, &TYPES]
                    .iter()
                    .any(|set| set.contains(&text)) =>
            {
                Token::Reserved(text)
            }
            Some(b'a'..=b'z') => Token::Lower(text),
            _ => Token::Symbol(text),
        }
    }

    /// The text of a name or a reserved word.
    pub fn word(self) -> Option<&'a str> {
        match self {
            Token::Lower(text) | Token::Upper(text) | Token::Reserved(text) => Some(text),
            _ => None,
        }
    }

    /// Whether this is the given word or symbol.
    pub fn is(self, spelling: &str) -> bool {
        self.word() == Some(spelling) || self == Token::Symbol(spelling)
    }
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        use Token::*;
        match self {
            Lower(text) | Upper(text) | Reserved(text) | Symbol(text) | Number(text)
            | Decimal(text) => {
                write!(f, "`{text:.80}`")
            }
            Text(_) => f.write_str("a string"),
            Bad => f.write_str("an unreadable character"),
        }
    }
}
