//! Programs: their rules and procedures, and how parsing goes on after an error.

use super::command::sequence;
use super::expression::{Language, formula, variables};
use super::graph::{graph, item};
use super::parser::{Part, identifier, lenient, lower, name, parenthesised, token};
use super::token::Token;
use super::{Declaration, Name, Procedure, Rule};
use crate::source::Span;
use chumsky::prelude::*;

pub const DECLARATION: &str = "a declaration";

pub fn program<'t, 'a: 't>() -> Part<'t, 'a, Vec<Declaration<'a>>> {
    declaration()
        .recover_with(via_parser(broken()))
        .repeated()
        .collect()
        .boxed()
}

fn declaration<'t, 'a: 't>() -> Part<'t, 'a, Declaration<'a>> {
    recursive(|declaration| {
        let locals = token("[")
            .ignore_then(declaration.repeated().collect())
            .then(token("]").to_span());
        let procedure = group((
            procedure_name(),
            token("=").to_span(),
            locals.or_not(),
            sequence(),
        ))
        .map_with(|(name, equals, locals, body), extra| {
            let (locals, opening): (_, Span) = locals.unwrap_or((Vec::new(), equals));
            Declaration::Procedure(Box::new(Procedure {
                name,
                locals,
                body,
                extent: opening.to(extra.span()),
            }))
        });
        procedure
            .or(rule().map(|rule| Declaration::Rule(Box::new(rule))))
            .labelled(DECLARATION)
            .boxed()
    })
    .boxed()
}

fn procedure_name<'t, 'a: 't>() -> Part<'t, 'a, Name<'a>> {
    name(DECLARATION, |token| {
        if let Token::Upper(text) = token {
            Some(text)
        } else {
            None
        }
    })
}

fn rule<'t, 'a: 't>() -> Part<'t, 'a, Rule<'a>> {
    let trailing = lenient("a `;` after the last variables", token(";"));
    let variables = variables(lower("a variable")).then_ignore(trailing.or_not());
    let interface = item("a node name")
        .separated_by(token(","))
        .collect()
        .delimited_by(token("{"), token("}"));
    let graph = graph();
    group((
        lower(DECLARATION),
        parenthesised(variables.or_not().map(Option::unwrap_or_default)),
        graph.clone().then_ignore(token("=>")),
        graph,
        token("interface")
            .then(token("="))
            .ignore_then(interface)
            .boxed(),
        token("where").ignore_then(formula(Language::Rule)).or_not(),
    ))
    .map_with(
        |(name, variables, left, right, interface, condition), extra| Rule {
            name,
            variables,
            left,
            right,
            interface,
            condition,
            span: extra.span(),
        },
    )
    .boxed()
}

/// What only the start of a declaration looks like: `Name =` or `name(...) [`.
pub fn header<'t, 'a: 't>() -> Part<'t, 'a, ()> {
    let inside = none_of([Token::Symbol("("), Token::Symbol(")")]).repeated();
    let rule = identifier(DECLARATION)
        .then(parenthesised(inside))
        .then(token("["));
    procedure_name()
        .then(token("="))
        .ignored()
        .or(rule.ignored())
        .boxed()
}

/// Skips to the next declaration. The local declarations of a broken procedure are skipped with it.
fn broken<'t, 'a: 't>() -> Part<'t, 'a, Declaration<'a>> {
    let plain = none_of([Token::Symbol("["), Token::Symbol("]")]).ignored();
    let brackets = recursive(|brackets| {
        plain
            .or(brackets)
            .repeated()
            .delimited_by(token("["), token("]").or(end()))
            .boxed()
    });
    let with_locals = procedure_name().then(token("=")).then(brackets).ignored();
    with_locals
        .or(any().ignored())
        .then(header().not().then(any()).repeated())
        .to_span()
        .map(Declaration::Broken)
        .boxed()
}
