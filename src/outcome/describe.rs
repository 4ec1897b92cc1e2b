//! Commands and places in a program, in words.

use crate::calculus::{Assertion, Exit, Flow, ObligationKind, Point, Site, Test};
use crate::order::Sorting;
use crate::program::{Command, CommandKind, Program, Role, RuleId};
use itertools::Itertools;

/// Inside a sentence, a longer command is cut short.
const LONGEST: usize = 40;

/// The command in GP 2's syntax, with procedures by name.
pub fn command(program: &Program, command: &Command) -> String {
    let block = |inner: &Command| {
        let bare = bare(inner);
        let text = self::command(program, bare);
        let compound = matches!(
            bare.kind,
            CommandKind::Sequence(_)
                | CommandKind::Or(..)
                | CommandKind::If { .. }
                | CommandKind::Try { .. }
        );
        if compound { format!("({text})") } else { text }
    };
    let branch = |word: &str, inner: &Command| {
        if matches!(inner.kind, CommandKind::Skip) {
            String::new()
        } else {
            format!(" {word} {}", block(inner))
        }
    };
    match &command.kind {
        CommandKind::Call(rules) if rules.len() == 1 => program[rules[0]].name.to_string(),
        CommandKind::Call(rules) => {
            format!(
                "{{{}}}",
                as_declared(program, rules)
                    .map(|rule| &program[rule].name)
                    .format(", ")
            )
        }
        CommandKind::Procedure(name, _) => name.to_string(),
        CommandKind::Contracted(id, _) => program[*id].name.to_string(),
        CommandKind::Sequence(commands) => commands
            .iter()
            .map(|inner| self::command(program, inner))
            .join("; "),
        CommandKind::Or(p, q) => format!("{} or {}", block(p), block(q)),
        CommandKind::If {
            condition,
            then,
            otherwise,
        } => {
            format!(
                "if {} then {}{}",
                block(condition),
                block(then),
                branch("else", otherwise)
            )
        }
        CommandKind::Try {
            condition,
            then,
            otherwise,
        } => {
            format!(
                "try {}{}{}",
                block(condition),
                branch("then", then),
                branch("else", otherwise)
            )
        }
        CommandKind::Loop(_, body)
            if matches!(
                bare(body).kind,
                CommandKind::Call(_) | CommandKind::Procedure(..) | CommandKind::Contracted(..)
            ) && !has_written_assertion(body) =>
        {
            format!("{}!", block(body))
        }
        CommandKind::Loop(_, body) => format!("({})!", self::command(program, body)),
        CommandKind::Assert(_, body) => self::command(program, body),
        CommandKind::Skip => "skip".to_string(),
        CommandKind::Fail => "fail".to_string(),
        CommandKind::Break => "break".to_string(),
    }
}

/// The command behind its assertions.
fn bare(mut command: &Command) -> &Command {
    while let CommandKind::Assert(_, body) = &command.kind {
        command = body;
    }
    command
}

fn has_written_assertion(command: &Command) -> bool {
    matches!(&command.kind, CommandKind::Assert(clause, _) if clause.role == Role::Stated)
}

/// The rules of a set, each once, in the order of the file.
pub fn as_declared(program: &Program, rules: &[RuleId]) -> impl Iterator<Item = RuleId> + use<> {
    rules
        .iter()
        .copied()
        .unique()
        .ordered_by(|rule| program[*rule].span)
}

/// The command, short enough to stand in a sentence.
pub fn brief(program: &Program, inner: &Command) -> String {
    let text = command(program, inner);
    if text.len() <= LONGEST {
        text
    } else {
        format!(
            "{} ...",
            text[..text[..LONGEST].rfind(' ').unwrap_or(LONGEST)].trim_end()
        )
    }
}

/// Where in the run an obligation must hold, in words.
pub fn moment(flow: &Flow, point: Point, kind: ObligationKind) -> String {
    let last = last_event(flow, point);
    match kind {
        ObligationKind::Postcondition if point == Point::START => {
            "at the end, with the graph unchanged".to_string()
        }
        ObligationKind::Postcondition => format!("at the end, {last}"),
        ObligationKind::Initiation(Site::Loop(_)) if point == Point::START => {
            "on entry to the loop".to_string()
        }
        ObligationKind::Initiation(Site::Loop(_)) => format!("on entry to the loop, {last}"),
        ObligationKind::Lemma(_) => String::new(),
        ObligationKind::Uncovered(lacks, procedure, _) => format!(
            "{last}, where `{}` has no `{}`",
            flow.program[procedure].name,
            lacks.keyword()
        ),
        ObligationKind::Safety(_, rule) => format!("in `{}`, {last}", flow.program[rule].name),
        ObligationKind::Initiation(Site::Cut(_))
        | ObligationKind::Consecution(_)
        | ObligationKind::Assertion(_)
        | ObligationKind::Success
        | ObligationKind::Decrease(_) => last,
    }
}

fn last_event(flow: &Flow, point: Point) -> String {
    let quoted = |inner| format!("`{}`", brief(flow.program, inner));
    match &flow[point] {
        Assertion::Never | Assertion::Start | Assertion::AnyGraph(_) => "at the start".to_string(),
        Assertion::Slp(_, rule) => format!("after `{}`", flow.program[*rule].name),
        Assertion::Blocked(_, inner, _) if matches!(inner.kind, CommandKind::Fail) => {
            "at `fail`".to_string()
        }
        Assertion::Blocked(_, inner, _)
        | Assertion::Tested {
            command: inner,
            test: Test::Failed,
            ..
        } => {
            format!("when {} fails", quoted(inner))
        }
        Assertion::Tested {
            command: inner,
            test: Test::Succeeded,
            ..
        } => {
            format!("when {} succeeds", quoted(inner))
        }
        Assertion::Tested {
            command: inner,
            test: Test::Exhausted,
            ..
        } => {
            format!("after the loop over {} stops", quoted(inner))
        }
        Assertion::Returned {
            call,
            exit: Exit::Result,
            ..
        } => format!("after {}", quoted(call)),
        Assertion::Returned {
            call,
            exit: Exit::Failure,
            ..
        } => format!("when {} fails", quoted(call)),
        Assertion::Head { .. } => "at the start of a round".to_string(),
        Assertion::Cut(before) | Assertion::Asserted(before, _) => last_event(flow, *before),
        Assertion::Or(_) => "after one of several branches".to_string(),
    }
}
