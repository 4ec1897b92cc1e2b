//! Text to spanned trees: programs, annotations and host graphs.
//!
//! The grammar is wider than the language. Errors of type and sort are reported later, by `program`.

mod annotation;
mod clause;
mod command;
mod comment;
mod declaration;
mod explain;
mod expression;
mod graph;
mod lexer;
mod lookalike;
mod parser;
mod placement;
mod prose;
mod slips;
mod token;
mod tree;

use crate::source::{Diagnostics, SourceId, Sources, Span};
pub use explain::field_access;
use expression::Language;
use lexer::{Lexed, lex};
use parser::run;
pub use tree::*;

/// How deep brackets and operators may nest. Every later pass recurses over the trees.
pub const MAX_NESTING: usize = 200;

/// The declarations of a program, and its annotations.
pub fn program<'a>(
    sources: &'a Sources,
    id: SourceId,
    diagnostics: &mut Diagnostics,
) -> Option<Annotated<'a, Vec<Declaration<'a>>>> {
    let lexed = lex_file(sources, id, diagnostics);
    let (clauses, lookalikes) = annotation::clauses(&sources.get(id).text, &lexed, diagnostics);
    let code = run(
        &declaration::program(),
        &lexed.tokens,
        "the end of the file",
        lexed.end,
        diagnostics,
    )?;
    Some(Annotated {
        code,
        clauses,
        lookalikes,
    })
}

/// The annotations of a text, whatever its code may be.
pub fn clauses<'a>(
    sources: &'a Sources,
    id: SourceId,
    diagnostics: &mut Diagnostics,
) -> Vec<Clause<'a>> {
    let text = &sources.get(id).text;
    annotation::clauses(text, &lex(text, id, 0, diagnostics), diagnostics).0
}

/// A command sequence that stands alone.
pub fn command<'a>(
    sources: &'a Sources,
    id: SourceId,
    diagnostics: &mut Diagnostics,
) -> Option<Annotated<'a, Command<'a>>> {
    let lexed = lex(&sources.get(id).text, id, 0, diagnostics);
    let (clauses, lookalikes) = annotation::clauses(&sources.get(id).text, &lexed, diagnostics);
    let code = run(
        &command::sequence(),
        &lexed.tokens,
        "the end of the command",
        lexed.end,
        diagnostics,
    )?;
    Some(Annotated {
        code,
        clauses,
        lookalikes,
    })
}

/// A formula that stands alone. It has no clauses: its `//@` lines are part of it.
pub fn formula<'a>(
    sources: &'a Sources,
    id: SourceId,
    diagnostics: &mut Diagnostics,
) -> Option<Annotated<'a, Expr<'a>>> {
    let text = &sources.get(id).text;
    let lexed = lex(text, id, 0, diagnostics);
    let (tokens, lookalikes) = annotation::formula_tokens(text, &lexed, diagnostics);
    let end = tokens.last().map_or(lexed.end, |&(_, last)| Span {
        start: last.end,
        ..last
    });
    let parser = expression::formula(Language::Annotation);
    let code = run(&parser, &tokens, "the end of the formula", end, diagnostics)?;
    Some(Annotated {
        code,
        clauses: Vec::new(),
        lookalikes,
    })
}

/// A host graph.
pub fn host<'a>(
    sources: &'a Sources,
    id: SourceId,
    diagnostics: &mut Diagnostics,
) -> Option<Graph<'a>> {
    let lexed = lex_file(sources, id, diagnostics);
    if lexed.tokens.is_empty() {
        diagnostics.push(slips::Slip::NoGraph.at(lexed.end));
        return None;
    }
    run(
        &graph::graph(),
        &lexed.tokens,
        "the end of the file",
        lexed.end,
        diagnostics,
    )
}

fn lex_file<'a>(sources: &'a Sources, id: SourceId, diagnostics: &mut Diagnostics) -> Lexed<'a> {
    let text = &sources.get(id).text;
    let lexed = lex(text, id, 0, diagnostics);
    lexed.warn_of_extensions(text, diagnostics);
    lexed
}
