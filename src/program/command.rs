//! Commands, with procedures linked to their bodies.

use super::Clause;
use crate::source::Span;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RuleId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LoopId(pub usize);

/// A procedure with a contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcedureId(pub usize);

#[derive(Clone, Debug)]
pub struct Command {
    pub kind: CommandKind,
    pub span: Span,
}

/// A missing branch is `Skip`. A `Break` has a loop around it, with no condition in between.
#[derive(Clone, Debug)]
pub enum CommandKind {
    /// A rule or a rule set; with no rules it fails.
    Call(Vec<RuleId>),
    /// A call of a procedure that has no contract.
    Procedure(Arc<str>, Arc<Command>),
    /// A call of one that has. A run goes through the body, which has no annotations here, and a proof does not.
    Contracted(ProcedureId, Arc<Command>),
    /// Two commands or more.
    Sequence(Vec<Command>),
    Or(Box<Command>, Box<Command>),
    If {
        condition: Box<Command>,
        then: Box<Command>,
        otherwise: Box<Command>,
    },
    Try {
        condition: Box<Command>,
        then: Box<Command>,
        otherwise: Box<Command>,
    },
    Loop(LoopId, Box<Command>),
    /// The clause must hold whenever the command is reached.
    Assert(Arc<Clause>, Box<Command>),
    Skip,
    Fail,
    Break,
}

impl Command {
    /// The commands directly inside this one, in written order.
    pub fn children(&self) -> Vec<&Command> {
        match &self.kind {
            CommandKind::Call(_) | CommandKind::Skip | CommandKind::Fail | CommandKind::Break => {
                Vec::new()
            }
            CommandKind::Procedure(_, body) | CommandKind::Contracted(_, body) => vec![body],
            CommandKind::Loop(_, body) | CommandKind::Assert(_, body) => vec![body],
            CommandKind::Sequence(commands) => commands.iter().collect(),
            CommandKind::Or(left, right) => vec![left, right],
            CommandKind::If {
                condition,
                then,
                otherwise,
            }
            | CommandKind::Try {
                condition,
                then,
                otherwise,
            } => {
                vec![condition, then, otherwise]
            }
        }
    }

    /// A copy of this command with each direct subcommand replaced.
    pub fn map_children(&self, mut f: impl FnMut(&Command) -> Command) -> Command {
        let mut inner = |child: &Command| Box::new(f(child));
        let kind = match &self.kind {
            CommandKind::Procedure(name, body) => {
                CommandKind::Procedure(name.clone(), inner(body).into())
            }
            CommandKind::Contracted(id, body) => CommandKind::Contracted(*id, inner(body).into()),
            CommandKind::Sequence(commands) => {
                CommandKind::Sequence(commands.iter().map(|command| *inner(command)).collect())
            }
            CommandKind::Or(left, right) => CommandKind::Or(inner(left), inner(right)),
            CommandKind::If {
                condition,
                then,
                otherwise,
            } => CommandKind::If {
                condition: inner(condition),
                then: inner(then),
                otherwise: inner(otherwise),
            },
            CommandKind::Try {
                condition,
                then,
                otherwise,
            } => CommandKind::Try {
                condition: inner(condition),
                then: inner(then),
                otherwise: inner(otherwise),
            },
            CommandKind::Loop(id, body) => CommandKind::Loop(*id, inner(body)),
            CommandKind::Assert(clause, body) => CommandKind::Assert(clause.clone(), inner(body)),
            CommandKind::Call(_) | CommandKind::Skip | CommandKind::Fail | CommandKind::Break => {
                self.kind.clone()
            }
        };
        Command {
            kind,
            span: self.span,
        }
    }

    /// The rules that it calls, as often as it names them.
    pub fn called(&self) -> impl Iterator<Item = RuleId> {
        self.walk()
            .flat_map(|command| {
                if let CommandKind::Call(rules) = &command.kind {
                    rules.as_slice()
                } else {
                    &[]
                }
            })
            .copied()
    }

    /// The command with an assertion before it.
    pub fn after_asserting(self, clause: impl Into<Arc<Clause>>) -> Command {
        Command {
            span: self.span,
            kind: CommandKind::Assert(clause.into(), Box::new(self)),
        }
    }

    /// As [`Command::walk`], but not into the bodies that contracts hide.
    pub fn in_view(&self) -> impl Iterator<Item = &Command> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let command = pending.pop()?;
            if !matches!(command.kind, CommandKind::Contracted(..)) {
                pending.extend(command.children().into_iter().rev());
            }
            Some(command)
        })
    }

    /// This command and all inside it, outermost first, through procedure calls.
    pub fn walk(&self) -> impl Iterator<Item = &Command> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let command = pending.pop()?;
            pending.extend(command.children().into_iter().rev());
            Some(command)
        })
    }
}
