//! The errors and warnings about tokens, and about the places of clauses. Those of the grammar are in [`super::explain`].

use super::comment::{Line, Role};
use super::lexer::Lexed;
use super::token::{CLAUSES, SOFT_CLAUSES, Spanned, Token};
use crate::source::{Diagnostic, Diagnostics, Span};

/// The York compiler's limits.
const YORK_NAME: usize = 64;
const YORK_STRING: usize = 63;

#[derive(Debug, thiserror::Error)]
pub enum Slip {
    #[error("this comment is never closed")]
    OpenComment,
    #[error("this has more than {0} characters, which is the limit")]
    LongToken(usize),
    #[error("a name must begin with a letter")]
    LeadingUnderscore,
    #[error("a name can hold only ASCII letters, digits and `_`")]
    ForeignName,
    #[error("GP 2 has no character literals in single quotes")]
    SingleQuotes,
    #[error("typographic quotes cannot enclose a string")]
    TypographicQuotes,
    #[error("this string is not closed on its line")]
    OpenString,
    #[error("a string can hold only printable ASCII characters, not {}", describe(*.0))]
    ForeignCharacter(char),
    #[error("`possible` speaks of the whole program, and cannot be part of a contract")]
    PossibleInContract,
    #[error("this `throughout` belongs to no command")]
    StrandedThroughout,
    #[error("this `assert` belongs to no command")]
    StrandedAssert,
    #[error("the file holds no graph")]
    NoGraph,
}

impl Slip {
    pub fn at(self, span: Span) -> Diagnostic {
        Diagnostic {
            help: self.help().map(String::from),
            ..Diagnostic::error(span, self.to_string())
        }
    }

    fn help(&self) -> Option<&'static str> {
        Some(match self {
            Slip::SingleQuotes => "a character is a string of length one, such as \"c\"",
            Slip::TypographicQuotes => "use the plain quote `\"`",
            Slip::OpenString => "a string cannot span lines",
            Slip::StrandedThroughout => "put it before the command whose loops it is meant for",
            Slip::StrandedAssert => {
                "put it before a command, or at the end of a sequence in brackets"
            }
            Slip::NoGraph => "the empty graph is `[ | ]`",
            _ => return None,
        })
    }
}

/// The error for some punctuation that GP 2 does not have.
pub fn no_symbol(text: &str, span: Span) -> Diagnostic {
    let help = match text {
        "==>" => "write `implies` in a formula, and `=>` between the graphs of a rule",
        "<==>" => "write `iff`",
        "==" => "write `=`",
        "&" | "&&" => "write `and`",
        "−" | "–" | "—" => "this is a typographic dash; write `-`",
        "%" => "the remainder of `a / b` is `a - a / b * b`",
        "@" | "/@" => "an annotation starts with `//@`",
        "‘" | "’" | "“" | "”" | "„" => return Slip::TypographicQuotes.at(span),
        _ => {
            let characters = String::from_iter(text.chars().map(describe));
            return Diagnostic::error(span, format!("{characters} is no symbol of GP 2"));
        }
    };
    Diagnostic::error(span, format!("`{text}` is no symbol of GP 2")).with_help(help)
}

fn describe(c: char) -> String {
    match c {
        '!'..='~' => format!("`{c}`"),
        _ if c.is_alphanumeric() => format!("`{c}` (U+{:04X})", c as u32),
        _ => format!("the character U+{:04X}", c as u32),
    }
}

/// The error for the first token of an annotation that starts no clause.
pub fn no_keyword((first, span): Spanned) -> Diagnostic {
    let keywords = [&CLAUSES[..], &SOFT_CLAUSES].concat();
    Diagnostic::error(
        span,
        format!("expected the keyword of a clause, found {first}"),
    )
    .with_help(format!("the keywords are {}", keywords.join(", ")))
    .suggesting(first.word().unwrap_or_default(), keywords)
}

pub fn near_miss(comment: Span) -> Diagnostic {
    Diagnostic::warning(
        comment,
        "this looks like an annotation, but is ignored as a comment",
    )
    .with_help("an annotation starts with exactly `//@`, and a line holds only one")
}

pub fn assert_before_then(keyword: Span) -> Diagnostic {
    let message = "this `assert` belongs to the branch after `then`, not to the condition";
    let help = "put it after `then`; or put brackets around the condition and the `assert`";
    Diagnostic::warning(keyword, message).with_help(help)
}

/// Warns where a clause is switched off but its later lines are not, so that they join the clause before it.
pub fn warn_of_orphans(lines: &[Line], diagnostics: &mut Diagnostics) {
    let mut switched_off = None;
    for line in lines {
        if line.role == Role::SwitchedOff && line.may_start_clause() {
            switched_off = Some(line.tokens[0].0);
        } else if let Some(keyword) = switched_off.take_if(|_| line.role == Role::Annotation) {
            let message =
                format!("this line continues the clause before the switched-off {keyword}");
            let help = "switch off every line of a clause, or move the switched-off clause below this line";
            diagnostics.push(Diagnostic::warning(line.span(), message).with_help(help));
        }
    }
}

impl Lexed<'_> {
    /// Warns of the tokens and comments that the York compiler does not have.
    pub fn warn_of_extensions(&self, text: &str, diagnostics: &mut Diagnostics) {
        for &(token, span) in &self.tokens {
            let what = match token {
                Token::Bad => continue,
                Token::Lower(name) | Token::Upper(name) if name.len() > YORK_NAME => {
                    "names of more than 64 characters"
                }
                Token::Text(text) if text.len() > YORK_STRING => {
                    "strings of more than 63 characters"
                }
                _ if !text[span.start..span.end].is_ascii() => "symbols outside ASCII",
                _ => continue,
            };
            diagnostics.push(Diagnostic::lenient(span, what));
        }
        for comment in self
            .comments
            .iter()
            .filter(|comment| comment.text.starts_with("/*"))
        {
            diagnostics.push(Diagnostic::lenient(comment.span, "block comments"));
        }
    }
}
