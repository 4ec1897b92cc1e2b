//! The clauses of annotations.

use super::expression::{Language, formula, variables};
use super::parser::{Part, identifier, name, parenthesised, token};
use super::token::Token;
use super::{ClauseKind, Expr, Predicate, Summand};
use chumsky::prelude::*;

pub fn clause<'t, 'a: 't>() -> Part<'t, 'a, ClauseKind<'a>> {
    let formula = formula(Language::Annotation);
    let variables = variables(identifier("a variable"));
    let stating =
        |keyword, kind: fn(Expr<'a>) -> ClauseKind<'a>| token(keyword).ignore_then(formula.clone()).map(kind);
    let parameters = parenthesised(variables.clone().or_not()).or_not();
    let predicate = group((identifier("a name"), parameters, token("="), formula.clone())).map(
        |(name, parameters, (), body)| Predicate {
            name,
            parameters: parameters.flatten().unwrap_or_default(),
            body,
        },
    );
    let measure = summand(formula.clone()).separated_by(token("+")).at_least(1).collect();
    let measures = measure.separated_by(token(",")).at_least(1).collect();
    let property = variables.then(parenthesised(formula.clone()));
    choice((
        token("predicate").ignore_then(predicate).map(ClauseKind::Predicate).boxed(),
        stating("requires", ClauseKind::Requires),
        stating("ensures", ClauseKind::Ensures),
        stating("invariant", ClauseKind::Invariant),
        stating("assert", ClauseKind::Assert),
        token("succeeds").to(ClauseKind::Succeeds),
        token("terminates").to(ClauseKind::Terminates),
        token("decreases").ignore_then(measures).map(ClauseKind::Decreases).boxed(),
        token("induct").ignore_then(property).map(|(variables, body)| ClauseKind::Induct(variables, body)),
    ))
    .boxed()
}

fn summand<'t, 'a: 't>(formula: Part<'t, 'a, Expr<'a>>) -> Part<'t, 'a, Summand<'a>> {
    let factor =
        name("a factor", |token| if let Token::Number(digits) = token { Some(digits) } else { None });
    let variables = variables(identifier("a variable"));
    let guard = token("where").ignore_then(formula.clone()).or_not();
    let count = variables.clone().then(parenthesised(formula.clone().map(|guard| (None, Some(guard)))));
    let sum = variables.then(parenthesised(formula.map(Some).then(guard)));
    factor
        .then_ignore(token("*"))
        .or_not()
        .then(token("count").ignore_then(count).or(token("sum").ignore_then(sum)))
        .map(|(factor, (variables, (value, guard)))| Summand { factor, variables, value, guard })
        .boxed()
}
