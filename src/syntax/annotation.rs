//! Finds the clauses in a program's comments.

use super::clause::clause;
use super::comment::{self, Line, Role, split_owner};
use super::lexer::Lexed;
use super::lookalike::Lookalikes;
use super::parser::run;
use super::placement::Surroundings;
use super::prose::is_binder;
use super::slips::{self, Slip, warn_of_orphans};
use super::token::{Spanned, Token};
use super::{Clause, ClauseKind, Lookalike, Name};
use crate::source::{Diagnostics, Span};

/// The clauses of a text, and the plain comments that would be clauses with an `@`.
pub fn clauses<'a>(
    text: &str,
    lexed: &Lexed<'a>,
    diagnostics: &mut Diagnostics,
) -> (Vec<Clause<'a>>, Vec<Lookalike<'a>>) {
    let lines = comment::lines(&lexed.comments, diagnostics);
    let mut lookalikes = Lookalikes::new(text);
    let mut groups = Vec::new();
    for block in lines.chunk_by(|a, b| a.tokens_before == b.tokens_before) {
        lookalikes.find_clauses(block);
        let chunks =
            block.chunk_by(|_, next| next.role != Role::Annotation || !next.starts_clause());
        for lines in chunks.flat_map(at_soft_keywords) {
            let Some(tokens) = join(lines, diagnostics) else {
                continue;
            };
            lookalikes.find_continuations(&tokens, lines);
            groups.push(tokens);
        }
    }
    (
        parse(
            &groups,
            &Surroundings::new(text, &lexed.tokens),
            diagnostics,
        ),
        lookalikes.parse(),
    )
}

/// Cuts the lines before each word that can also be a name, such as `lemma`, if it follows a complete clause.
fn at_soft_keywords<'l, 'a>(lines: &'l [Line<'a>]) -> Vec<&'l [Line<'a>]> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    for (at, line) in lines.iter().enumerate() {
        if line.role == Role::Annotation
            && line.may_start_clause()
            && is_complete(&lines[start..at], line)
        {
            pieces.push(&lines[start..at]);
            start = at;
        }
    }
    pieces.push(&lines[start..]);
    pieces
}

/// Whether the clause in these lines has no place for a name at the start of the `next`.
fn is_complete(lines: &[Line], next: &Line) -> bool {
    let tokens: Vec<Spanned> = annotation_tokens(lines).collect();
    let Some(&(last, end)) = tokens.last() else {
        return false;
    };
    let goes_on_with = |symbols: &[&str]| {
        next.tokens
            .get(1)
            .is_none_or(|it| symbols.iter().any(|symbol| it.0.is(symbol)))
    };
    let is_variable = is_binder(last) && goes_on_with(&[":", ",", "("]);
    // After a bracket no name can follow, even if the clause has an error.
    last.is(")")
        || !is_variable
            && run(
                &clause(),
                split_owner(&tokens).1,
                "",
                end,
                &mut Diagnostics::default(),
            )
            .is_some()
}

/// The tokens of a formula that stands alone, which `//@` lines continue as they would in a file.
pub fn formula_tokens<'a>(
    text: &str,
    lexed: &Lexed<'a>,
    diagnostics: &mut Diagnostics,
) -> (Vec<Spanned<'a>>, Vec<Lookalike<'a>>) {
    let lines = comment::lines(&lexed.comments, diagnostics);
    warn_of_orphans(&lines, diagnostics);
    let mut tokens: Vec<_> = lexed
        .tokens
        .iter()
        .copied()
        .chain(annotation_tokens(&lines))
        .collect();
    tokens.sort_by_key(|(_, span)| *span);

    let keyword = (
        Token::Lower("ensures"),
        Span {
            start: 0,
            end: 0,
            ..lexed.end
        },
    );
    let mut lookalikes = Lookalikes::new(text);
    lookalikes.find_clauses(&lines);
    lookalikes.find_continuations(&[&[keyword], tokens.as_slice()].concat(), &lines);
    (tokens, lookalikes.parse())
}

fn annotation_tokens<'a>(lines: &[Line<'a>]) -> impl Iterator<Item = Spanned<'a>> {
    lines
        .iter()
        .filter(|line| line.role == Role::Annotation)
        .flat_map(|line| line.tokens.iter().copied())
}

/// The tokens of the clause that these lines hold. They end before the next clause or the next code.
fn join<'a>(lines: &[Line<'a>], diagnostics: &mut Diagnostics) -> Option<Vec<Spanned<'a>>> {
    let opening = lines.iter().find(|line| line.role == Role::Annotation)?;
    if !opening.may_start_clause() {
        diagnostics.push(slips::no_keyword(opening.tokens[0]));
        return None;
    }
    warn_of_orphans(lines, diagnostics);
    Some(annotation_tokens(lines).collect())
}

fn parse<'a>(
    groups: &[Vec<Spanned<'a>>],
    surroundings: &Surroundings,
    diagnostics: &mut Diagnostics,
) -> Vec<Clause<'a>> {
    if groups.is_empty() {
        return Vec::new();
    }
    let parser = clause();
    let mut clauses = Vec::new();
    for tokens in groups {
        let start = tokens[0].1;
        let (owner, tokens) = split_owner(tokens);
        let (first, at) = tokens[0];
        let keyword = Name {
            text: first.word().unwrap_or_default(),
            span: at,
        };
        let span = start.to(tokens[tokens.len() - 1].1);
        if let [(Token::Upper(_), _), (word, at), ..] = tokens
            && word.is("possible")
        {
            diagnostics.push(Slip::PossibleInContract.at(*at));
            continue;
        }
        let end = Span {
            start: span.end,
            ..span
        };
        let kind = match (
            run(&parser, tokens, "the end of the clause", end, diagnostics),
            tokens,
        ) {
            (Some(ClauseKind::Throughout(_)), _)
                if owner.is_none()
                    && (surroundings.strands_assertion(span)
                        || surroundings.closed_bracket(span).is_some()) =>
            {
                diagnostics.push(Slip::StrandedThroughout.at(at));
                continue;
            }
            (Some(ClauseKind::Assert(_)), _) if surroundings.strands_assertion(span) => {
                diagnostics.push(Slip::StrandedAssert.at(at));
                continue;
            }
            (Some(kind @ ClauseKind::Assert(_)), _) if surroundings.ends_condition(span) => {
                diagnostics.push(slips::assert_before_then(at));
                kind
            }
            (Some(kind), _) => kind,
            (
                None,
                &[
                    (Token::Lower("predicate" | "inductive"), _),
                    (Token::Lower(name) | Token::Upper(name), _),
                    ..,
                ],
            ) => ClauseKind::BrokenPredicate(name),
            (None, _) => continue,
        };
        clauses.push(Clause {
            owner,
            keyword,
            kind,
            span,
            place: surroundings.place(span),
        });
    }
    clauses
}
