//! Graphs, in rules and as hosts.

use super::expression::{self, Language};
use super::parser::{Part, lenient, name, parenthesised, token};
use super::token::Token;
use super::{Edge, Graph, Label, Name, Node};
use crate::source::Span;
use chumsky::prelude::*;

pub fn graph<'t, 'a: 't>() -> Part<'t, 'a, Graph<'a>> {
    let list = expression::list(expression::formula(Language::Rule), Language::Rule);
    let label = list
        .then(expression::mark().or_not())
        .map(|(list, mark)| Label { list, mark })
        .boxed();
    let end = || item("a node name").then_ignore(token(","));

    let node = flagged("a node name", "R")
        .then(label.clone())
        .then_ignore(position().or_not());
    let nodes = parenthesised(node.map(|((name, root), label)| Node { name, root, label }))
        .repeated()
        .collect()
        .then_ignore(token("|"))
        .boxed();
    let edge = group((flagged("an edge name", "B"), end(), end(), label))
        .then_ignore(lenient("a position on an edge", position()).or_not())
        .map(|((name, bidirectional), source, target, label)| Edge {
            name,
            bidirectional,
            source,
            target,
            label,
        });

    // In `[ (1, 2) |`, the pair is a node or the graph's position. It is a position if a second `|` follows.
    let placed = position().then(token("|")).ignore_then(nodes.clone());
    placed
        .or(nodes)
        .then(parenthesised(edge).repeated().collect())
        .delimited_by(token("["), token("]"))
        .map(|(nodes, edges)| Graph { nodes, edges })
        .boxed()
}

/// The name of a node or an edge.
pub fn item<'t, 'a: 't>(what: &'static str) -> Part<'t, 'a, Name<'a>> {
    let upper = name(what, |token| {
        if let Token::Upper(text) = token {
            Some(text)
        } else {
            None
        }
    });
    name(what, |token| {
        if let Token::Lower(text) | Token::Number(text) = token {
            Some(text)
        } else {
            None
        }
    })
    .or(lenient(
        "node and edge names that start in upper case",
        upper,
    ))
    .boxed()
}

/// `name,` or `name(R),`, and whether the flag is there.
fn flagged<'t, 'a: 't>(what: &'static str, letter: &'static str) -> Part<'t, 'a, (Name<'a>, bool)> {
    let flag = parenthesised(token(letter))
        .to_span()
        .validate(move |span: Span, _, emitter| {
            if span.end - span.start > "(R)".len() {
                emitter.emit(Rich::custom(span, format!("spaces inside `({letter})`")));
            }
        });
    let flag = flag.labelled(if letter == "R" { "`(R)`" } else { "`(B)`" });
    item(what)
        .then(flag.or_not().map(|flag| flag.is_some()))
        .then_ignore(token(","))
        .boxed()
}

/// Layout, which is ignored: `<x, y>`, or `(x, y)` as the graphical editor writes it.
fn position<'t, 'a: 't>() -> Part<'t, 'a, ()> {
    let decimal = select! { Token::Decimal(_) => () };
    let number = select! { Token::Number(_) => () }.or(decimal);
    let coordinate = token("-")
        .or_not()
        .then(number)
        .ignored()
        .or(token("+").ignore_then(decimal));
    let coordinate = coordinate.labelled("a coordinate");
    let pair = coordinate
        .then(token(","))
        .then(coordinate)
        .ignored()
        .boxed();
    pair.clone()
        .delimited_by(token("<"), token(">"))
        .or(parenthesised(pair))
        .labelled("a position")
        .boxed()
}
