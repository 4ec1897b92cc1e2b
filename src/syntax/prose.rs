//! Tells sentences from formulas by their tokens, without parsing.

use super::token::{Spanned, Token};

/// A quick test that spares the parser most comments: no clause has an unreadable token, or three names in a row
/// without a word of the annotation language among them.
pub fn is_prose(tokens: &[Spanned]) -> bool {
    tokens.iter().any(|(token, _)| *token == Token::Bad)
        || tokens.windows(3).any(|it| it.iter().all(is_name))
}

/// Whether what follows a keyword is a sentence, and not even a mistyped formula: it has two names in a row, and
/// nothing is called or compared.
pub fn opens_sentence(tokens: &[Spanned]) -> bool {
    let is_formal =
        |it: &[Spanned]| it[1].0.is("=") || it[1].0.is("(") && it[0].1.end == it[1].1.start;
    tokens.windows(2).any(|it| it.iter().all(is_name))
        && !tokens.windows(2).any(is_formal)
        && !binds_variables(tokens)
}

pub fn binds_variables(tokens: &[Spanned]) -> bool {
    tokens
        .windows(3)
        .any(|it| is_binder(it[0].0) && [":", ",", "("].iter().any(|next| it[2].0.is(next)))
}

pub fn is_quantifier(token: Token) -> bool {
    token
        .word()
        .is_some_and(|word| word.starts_with("forall") || word.starts_with("exists"))
}

pub fn is_binder(token: Token) -> bool {
    is_quantifier(token)
        || ["count", "sum", "multiset", "induct"]
            .iter()
            .any(|word| token.is(word))
}

fn is_name((token, _): &Spanned) -> bool {
    matches!(token, Token::Lower(word) | Token::Upper(word) if !["in", "implies", "iff"].contains(word))
        && !is_binder(*token)
}
