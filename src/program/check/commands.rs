//! Links commands to their rules and procedures, and checks `break`, recursion and size.

use super::MAX_DEPTH;
use super::attach::Attached;
use super::context::{Context, all};
use super::messages::{Mistake, Oddity};
use super::scope::Declarations;
use crate::program::{Clause, Command, CommandKind, LoopId, RuleId};
use crate::source::{Severity, Span};
use crate::syntax::{self, Branching, CommandKind as Written, Name};
use std::collections::HashMap;
use std::sync::Arc;

/// The most commands and rule calls in a program once its procedures are expanded.
const MAX_COMMANDS: usize = 100_000;

/// What is known of a command with its procedures expanded.
#[derive(Clone, Copy, Default)]
struct Shape {
    size: usize,
    depth: usize,
    /// A `break` that no loop within the command encloses, or the procedure call that leads to one.
    loose_break: Option<Span>,
}

#[derive(Clone)]
enum State {
    Unvisited,
    /// Its body is being linked, so a call of it is recursion.
    Open,
    Done(Option<(Arc<Command>, Shape)>),
}

/// Commands in which each call has the body of its procedure. Procedures are known by their indices in the declarations.
pub struct Linked {
    pub main: Command,
    /// The procedures with contracts and their bodies, each after those that it calls.
    pub contracted: Vec<(usize, Arc<Command>)>,
    /// The procedure of each call.
    pub callees: HashMap<Span, usize>,
}

struct Linker<'l, 'a> {
    declarations: &'l Declarations<'a>,
    attached: &'l Attached<'a>,
    states: Vec<State>,
    /// The procedures that have contracts, and those of them that have been linked.
    with_contracts: &'l [usize],
    contracted: Vec<(usize, Arc<Command>)>,
    callees: HashMap<Span, usize>,
    /// The procedure whose body is being linked.
    caller: Option<usize>,
    /// How an undeclared name is reported: as an error if a run can reach that body, else as a warning.
    undeclared: Severity,
    /// How deeply the current command is nested.
    level: usize,
    context: &'l mut Context,
}

/// The body of `Main`, or `command` in its place. Every procedure is checked, called or not.
pub fn link(
    declarations: &Declarations,
    command: Option<&syntax::Command>,
    attached: &Attached,
    with_contracts: &[usize],
    context: &mut Context,
) -> Option<Linked> {
    let states = vec![State::Unvisited; declarations.procedures.len()];
    let caller = declarations.main();
    let mut linker = Linker {
        declarations,
        attached,
        states,
        with_contracts,
        contracted: Vec::new(),
        callees: HashMap::new(),
        caller,
        undeclared: Severity::Error,
        level: 0,
        context,
    };
    let main = match (command, caller) {
        (Some(command), _) => linker.command(command),
        (None, Some(main)) => linker
            .body(main)
            .map(|(body, shape)| (Command::clone(&body), shape)),
        (None, None) if !declarations.is_complete() => None,
        (None, None) => linker.context.fail(Span::default(), Mistake::NoMain),
    };
    // With `--command`, only the contracts that it relies on are checked.
    for &index in with_contracts.iter().filter(|_| command.is_none()) {
        linker.body(index);
    }
    let contracted = std::mem::take(&mut linker.contracted);
    if command.is_none() && main.is_some() {
        for &(keyword, owner) in &attached.owners {
            if matches!(linker.states[owner], State::Unvisited) {
                let name = declarations.procedures[owner].syntax.name.text;
                linker.context.warn(keyword, Oddity::NeverCalled(name));
            }
        }
    }
    linker.undeclared = Severity::Warning;
    for index in 0..declarations.procedures.len() {
        linker.body(index);
    }
    let callees = linker.callees;
    match main? {
        (
            _,
            Shape {
                loose_break: Some(span),
                ..
            },
        ) => context.fail(span, Mistake::BreakOutsideLoop),
        (main, _) => Some(Linked {
            main,
            contracted,
            callees,
        }),
    }
}

impl Shape {
    fn include(&mut self, part: Shape) {
        self.size += part.size;
        self.depth = self.depth.max(part.depth);
        self.loose_break = self.loose_break.or(part.loose_break);
    }
}

impl Linker<'_, '_> {
    fn body(&mut self, index: usize) -> Option<(Arc<Command>, Shape)> {
        if let State::Done(result) = &self.states[index] {
            return result.clone();
        }
        self.states[index] = State::Open;
        let caller = self.caller.replace(index);
        let body = self.command(&self.declarations.procedures[index].syntax.body);
        self.caller = caller;
        let mut result = body.map(|(body, shape)| (Arc::new(body), shape));
        if let Some((body, shape)) = &mut result
            && self.with_contracts.contains(&index)
        {
            self.contracted.push((index, body.clone()));
            if let Some(span) = shape.loose_break.take() {
                let name = self.declarations.procedures[index].syntax.name.text;
                self.context.error(span, Mistake::BreakLeavesContract(name));
            }
        }
        self.states[index] = State::Done(result.clone());
        result
    }

    fn command(&mut self, written: &syntax::Command) -> Option<(Command, Shape)> {
        let span = written.span;
        if self.level > MAX_DEPTH {
            return self.context.fail(span, Mistake::DeepCommands);
        }
        let mut shape = Shape::default();
        self.level += 1;
        let kind = self.kind(written, &mut shape);
        self.level -= 1;
        let [assertions, final_assertions] =
            [&self.attached.assertions, &self.attached.final_assertions]
                .map(|all| all.get(&span).map_or(&[][..], Vec::as_slice));
        shape.size += 1 + assertions.len() + final_assertions.len();
        shape.depth += 1 + assertions.len() + final_assertions.len();
        let command = Command { kind: kind?, span };
        if shape.depth > MAX_DEPTH {
            return self.context.fail(span, Mistake::DeepCommands);
        }
        if shape.size > MAX_COMMANDS {
            return self
                .context
                .fail(span, Mistake::TooManyCommands(MAX_COMMANDS));
        }
        let asserting = |command, clauses: &[Arc<Clause>]| {
            clauses
                .iter()
                .cloned()
                .rfold(command, Command::after_asserting)
        };
        let mut command = asserting(command, assertions);
        if !final_assertions.is_empty() {
            let end = Command {
                kind: CommandKind::Skip,
                span: Span {
                    start: span.end,
                    ..span
                },
            };
            command = Command {
                kind: CommandKind::Sequence(vec![command, asserting(end, final_assertions)]),
                span,
            };
        }
        Some((command, shape))
    }

    /// Links a subcommand, and adds its shape to `whole`, that of the enclosing command.
    fn part(&mut self, written: &syntax::Command, whole: &mut Shape) -> Option<Command> {
        let (command, shape) = self.command(written)?;
        whole.include(shape);
        Some(command)
    }

    fn kind(&mut self, written: &syntax::Command, shape: &mut Shape) -> Option<CommandKind> {
        Some(match &written.kind {
            Written::Rules(names) => {
                shape.size += names.len().saturating_sub(1);
                let rules = names.iter().map(|name| {
                    self.declarations
                        .resolve(*name, self.caller, self.undeclared, self.context)
                });
                CommandKind::Call(all(rules)?.into_iter().map(RuleId).collect())
            }
            Written::Procedure(name) => self.call(*name, shape)?,
            Written::Sequence(parts) => {
                CommandKind::Sequence(all(parts.iter().map(|part| self.part(part, shape)))?)
            }
            Written::Or(parts) => {
                let parts = all(parts.iter().map(|part| self.part(part, shape)))?;
                shape.depth += parts.len().ilog2() as usize;
                choice(parts).kind
            }
            Written::If(branching) => {
                let [condition, then, otherwise] =
                    self.branching(branching, written.span, shape)?;
                CommandKind::If {
                    condition,
                    then,
                    otherwise,
                }
            }
            Written::Try(branching) => {
                let [condition, then, otherwise] =
                    self.branching(branching, written.span, shape)?;
                CommandKind::Try {
                    condition,
                    then,
                    otherwise,
                }
            }
            Written::Loop(body) => {
                let body = self.part(body, shape)?;
                shape.loose_break = None;
                let id = self
                    .attached
                    .loops
                    .get_index_of(&written.span)
                    .expect("every loop is listed");
                CommandKind::Loop(LoopId(id), Box::new(body))
            }
            Written::Skip => CommandKind::Skip,
            Written::Fail => CommandKind::Fail,
            Written::Break => {
                shape.loose_break = Some(written.span);
                CommandKind::Break
            }
        })
    }

    fn call(&mut self, name: Name, shape: &mut Shape) -> Option<CommandKind> {
        let index = self
            .declarations
            .resolve(name, self.caller, self.undeclared, self.context)?;
        if matches!(self.states[index], State::Open) {
            return self
                .context
                .fail(name.span, Mistake::RecursiveCall(name.text));
        }
        self.callees.insert(name.span, index);
        let (body, inner) = self.body(index)?;
        shape.include(Shape {
            loose_break: inner.loose_break.and(Some(name.span)),
            ..inner
        });
        Some(CommandKind::Procedure(name.text.into(), body))
    }

    fn branching(
        &mut self,
        written: &Branching,
        span: Span,
        shape: &mut Shape,
    ) -> Option<[Box<Command>; 3]> {
        let condition = self.part(&written.condition, shape);
        if let Some(at) = shape.loose_break.take() {
            self.context.error(at, Mistake::BreakInCondition);
        }
        let [then, otherwise] = [&written.then, &written.otherwise].map(|branch| match branch {
            Some(branch) => self.part(branch, shape),
            None => Some(Command {
                kind: CommandKind::Skip,
                span,
            }),
        });
        Some([condition?, then?, otherwise?].map(Box::new))
    }
}

/// `a or b or c`, as a balanced tree.
fn choice(mut parts: Vec<Command>) -> Command {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let right = choice(parts.split_off(parts.len() / 2));
    let left = choice(parts);
    Command {
        span: left.span.to(right.span),
        kind: CommandKind::Or(Box::new(left), Box::new(right)),
    }
}
