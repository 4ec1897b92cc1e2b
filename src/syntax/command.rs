//! Commands.

use super::declaration::header;
use super::parser::{Part, lenient, lower, name, parenthesised, token};
use super::token::Token;
use super::{Branching, Command, CommandKind};
use crate::source::Span;
use chumsky::prelude::*;

type Level<'t, 'a> = Part<'t, 'a, Command<'a>>;

pub const COMMAND: &str = "a command";
pub const RULE_NAME: &str = "a rule name";

pub fn sequence<'t, 'a: 't>() -> Level<'t, 'a> {
    recursive(|sequence| {
        let closing = choice((token(")"), token("]"), header(), end()));
        let trailing =
            lenient("a `;` after the last command", token(";")).then(closing.not().not());
        command(block(sequence.boxed()))
            .separated_by(token(";"))
            .at_least(1)
            .collect()
            .map_with(|parts, extra| several(CommandKind::Sequence, parts, extra.span()))
            .then_ignore(trailing.or_not())
            .boxed()
    })
    .boxed()
}

fn several<'a>(
    kind: fn(Vec<Command<'a>>) -> CommandKind<'a>,
    mut parts: Vec<Command<'a>>,
    span: Span,
) -> Command<'a> {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        Command {
            kind: kind(parts),
            span,
        }
    }
}

fn command<'t, 'a: 't>(block: Level<'t, 'a>) -> Level<'t, 'a> {
    let branching = recursive(|branching| {
        let then = token("then").ignore_then(block.clone());
        let nested = branching.validate(|command: Command, _, emitter| {
            let keyword = Span {
                end: command.span.start + "if".len(),
                ..command.span
            };
            emitter.emit(Rich::custom(
                keyword,
                "an `if` or `try` after `else` without parentheses",
            ));
            command
        });
        let otherwise = token("else")
            .ignore_then(block.clone().or(nested).labelled(COMMAND))
            .or_not();
        let parts = |(condition, then, otherwise)| {
            Box::new(Branching {
                condition,
                then,
                otherwise,
            })
        };
        let conditional =
            group((block.clone(), then.clone().map(Some), otherwise.clone())).map(parts);
        let attempt = group((block.clone(), then.or_not(), otherwise)).map(parts);
        let conditional = token("if").ignore_then(conditional).map(CommandKind::If);
        let attempt = token("try").ignore_then(attempt).map(CommandKind::Try);
        conditional
            .or(attempt)
            .map_with(|kind, extra| Command {
                kind,
                span: extra.span(),
            })
            .boxed()
    });
    let choice = block
        .separated_by(token("or"))
        .at_least(1)
        .collect()
        .validate(|parts: Vec<_>, extra, emitter| {
            if parts.len() > 2 {
                emitter.emit(Rich::custom(
                    extra.span(),
                    "a chain of `or` without parentheses",
                ));
            }
            several(CommandKind::Or, parts, extra.span())
        });
    choice.or(branching).labelled(COMMAND).boxed()
}

fn block<'t, 'a: 't>(sequence: Level<'t, 'a>) -> Level<'t, 'a> {
    let set = lower(RULE_NAME)
        .separated_by(token(","))
        .collect()
        .delimited_by(token("{"), token("}"));
    let procedure = name(COMMAND, |token| {
        if let Token::Upper(text) = token {
            Some(text)
        } else {
            None
        }
    });
    let call = choice((
        lower(COMMAND).map(|name| CommandKind::Rules(vec![name])),
        procedure.map(CommandKind::Procedure),
        set.map(CommandKind::Rules),
        token("skip").to(CommandKind::Skip),
        token("fail").to(CommandKind::Fail),
        token("break").to(CommandKind::Break),
    ))
    .map_with(|kind, extra| Command {
        kind,
        span: extra.span(),
    });

    let bangs = token("!")
        .to_span()
        .repeated()
        .at_most(2)
        .collect::<Vec<Span>>();
    // Where a command is missing, the name of the next declaration must not be taken for it.
    header()
        .not()
        .ignore_then(call)
        .or(parenthesised(sequence))
        .map_with(|command, extra| (command, extra.span()))
        .then(bangs)
        .validate(
            |((command, span), bangs): ((Command, Span), _), extra, emitter| {
                if let Some(what) = leniency(&command, span, bangs.len()) {
                    emitter.emit(Rich::custom(extra.span(), what));
                }
                let repeat = |body, bang| Command {
                    kind: CommandKind::Loop(Box::new(body)),
                    span: span.to(bang),
                };
                bangs.into_iter().fold(command, repeat)
            },
        )
        .labelled(COMMAND)
        .boxed()
}

/// What the York compiler rejects about a block that covers `span` and has so many `!` after it.
fn leniency(command: &Command, span: Span, bangs: usize) -> Option<&'static str> {
    match &command.kind {
        _ if bangs > 1 => Some("`!!` without parentheses"),
        CommandKind::Skip | CommandKind::Fail | CommandKind::Break
            if bangs > 0 && span == command.span =>
        {
            Some("`!` after `skip`, `fail` or `break` without parentheses")
        }
        CommandKind::Procedure(name)
            if matches!(name.text, "R" | "B") && span.end - span.start == 3 =>
        {
            Some("`(R)` and `(B)` as procedure calls")
        }
        _ => None,
    }
}
