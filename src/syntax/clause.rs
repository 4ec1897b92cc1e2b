//! The clauses of annotations.

use super::expression::{Language, formula, variables};
use super::parser::{Part, identifier, parenthesised, token};

use super::token::Token;
use super::{ClauseKind, Expr, Predicate};
use chumsky::prelude::*;

pub fn clause<'t, 'a: 't>() -> Part<'t, 'a, ClauseKind<'a>> {
    let formula = formula(Language::Annotation);
    let variables = variables(identifier("a variable"));
    let stating = |keyword, kind: fn(Expr<'a>) -> ClauseKind<'a>| {
        token(keyword).ignore_then(formula.clone()).map(kind)
    };
    let parameters = parenthesised(variables.clone().or_not()).or_not();
    let predicate = group((
        identifier("a name"),
        parameters,
        token("="),
        formula.clone(),
    ))
    .map(|(name, parameters, (), body)| Predicate {
        name,
        parameters: parameters.flatten().unwrap_or_default(),
        body,
    });
    let measures = formula
        .clone()
        .separated_by(token(","))
        .at_least(1)
        .collect();
    let path = select! { Token::Text(path) => path }.labelled("a path in double quotes");
    let property = variables.then(parenthesised(formula.clone()));
    choice((
        token("predicate")
            .ignore_then(predicate.clone())
            .map(ClauseKind::Predicate)
            .boxed(),
        token("inductive")
            .ignore_then(predicate)
            .map(ClauseKind::Inductive)
            .boxed(),
        stating("lemma", ClauseKind::Lemma),
        stating("throughout", ClauseKind::Throughout),
        stating("time", ClauseKind::Time),
        stating("possible", ClauseKind::Possible),
        token("include")
            .ignore_then(path)
            .map(ClauseKind::Include)
            .boxed(),
        stating("requires", ClauseKind::Requires),
        stating("ensures", ClauseKind::Ensures),
        stating("invariant", ClauseKind::Invariant),
        stating("assert", ClauseKind::Assert),
        token("succeeds")
            .ignore_then(stating("if", ClauseKind::SucceedsIf).or_not())
            .map(|it| it.unwrap_or(ClauseKind::Succeeds)),
        token("fails").ignore_then(
            stating("if", ClauseKind::FailsIf).or(stating("iff", ClauseKind::FailsIff)),
        ),
        token("terminates").to(ClauseKind::Terminates),
        token("decreases")
            .ignore_then(measures)
            .map(ClauseKind::Decreases)
            .boxed(),
        token("induct")
            .ignore_then(property)
            .map(|(variables, body)| ClauseKind::Induct(variables, body)),
    ))
    .boxed()
}
