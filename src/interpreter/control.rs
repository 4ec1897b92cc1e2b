//! The operational semantics of commands, with the graph and every choice left to the caller.

use crate::program::{Clause, Command, CommandKind, LoopId, RuleId};
use crate::source::Span;

/// A graph that can go back to an earlier state.
pub trait Store {
    type Saved;

    fn save(&mut self) -> Self::Saved;
    fn restore(&mut self, saved: Self::Saved);
}

/// A point at which control returns to the caller.
#[derive(Clone, Copy)]
pub enum Stop<'p> {
    /// Apply one of the rules, or call [`Control::fail`].
    Call(&'p [RuleId]),
    /// Call [`Control::choose`] with one side.
    Choice([&'p Command; 2]),
    Assert(&'p Clause),
    /// A round is about to start. Activations number the entries into loops.
    Head {
        id: LoopId,
        activation: usize,
    },
    Done,
    /// The program fails, because the command at this place does.
    Failed(Span),
}

#[derive(Clone, Copy)]
enum Next<'p> {
    Run(&'p Command),
    Succeed,
    Fail(Span),
}

#[derive(Clone)]
enum Frame<'p, S> {
    /// The rest of a sequence, which is not empty.
    Rest(&'p [Command]),
    /// An `if` or `try` whose condition is running.
    Condition(&'p Command, S),
    Loop {
        command: &'p Command,
        saved: S,
        activation: usize,
    },
}

/// What remains to be done of a program. `S` is a state of the graph to go back to.
#[derive(Clone)]
pub struct Control<'p, S> {
    next: Next<'p>,
    /// The command that was begun last.
    at: &'p Command,
    frames: Vec<Frame<'p, S>>,
    activations: usize,
}

impl<'p, S> Control<'p, S> {
    pub fn new(main: &'p Command) -> Self {
        Control {
            next: Next::Run(main),
            at: main,
            frames: Vec::new(),
            activations: 0,
        }
    }

    /// Makes the current call fail.
    pub fn fail(&mut self) {
        self.next = Next::Fail(self.at.span);
    }

    /// The place of the current call.
    pub fn call(&self) -> Span {
        self.at.span
    }

    pub fn choose(&mut self, side: &'p Command) {
        self.next = Next::Run(side);
    }

    /// The commands under way and the states saved for them, outermost first. With the graph, they determine
    /// what can happen after a stop.
    pub fn position(&self) -> impl Iterator<Item = (&'p Command, Option<&S>)> {
        let frames = self.frames.iter().map(|frame| match frame {
            Frame::Rest(rest) => (&rest[0], None),
            Frame::Condition(command, saved) | Frame::Loop { command, saved, .. } => {
                (*command, Some(saved))
            }
        });
        frames.chain([(self.at, None)])
    }

    /// Goes on to the next stop.
    pub fn advance(&mut self, store: &mut impl Store<Saved = S>) -> Stop<'p> {
        loop {
            let stop = match std::mem::replace(&mut self.next, Next::Succeed) {
                Next::Run(command) => self.begin(command, store),
                Next::Succeed => self.resume(store),
                Next::Fail(span) => self.unwind(span, store),
            };
            if let Some(stop) = stop {
                return stop;
            }
        }
    }

    fn begin(
        &mut self,
        command: &'p Command,
        store: &mut impl Store<Saved = S>,
    ) -> Option<Stop<'p>> {
        self.at = command;
        match &command.kind {
            CommandKind::Call(rules) => return Some(Stop::Call(rules)),
            CommandKind::Or(left, right) => return Some(Stop::Choice([left, right])),
            CommandKind::Assert(clause, inner) => {
                self.next = Next::Run(inner);
                return Some(Stop::Assert(clause));
            }
            CommandKind::Loop(..) => {
                self.activations += 1;
                return self.start_round(command, self.activations - 1, store);
            }
            CommandKind::Procedure(_, body) | CommandKind::Contracted(_, body) => {
                self.next = Next::Run(body)
            }
            CommandKind::Sequence(commands) => self.sequence(commands),
            CommandKind::If { condition, .. } | CommandKind::Try { condition, .. } => {
                self.frames.push(Frame::Condition(command, store.save()));
                self.next = Next::Run(condition);
            }
            CommandKind::Skip => {}
            CommandKind::Fail => self.fail(),
            CommandKind::Break => {
                while self
                    .frames
                    .pop()
                    .is_some_and(|f| !matches!(f, Frame::Loop { .. }))
                {}
            }
        }
        None
    }

    fn sequence(&mut self, commands: &'p [Command]) {
        if let Some((first, rest)) = commands.split_first() {
            self.frames
                .extend((!rest.is_empty()).then_some(Frame::Rest(rest)));
            self.next = Next::Run(first);
        }
    }

    fn start_round(
        &mut self,
        command: &'p Command,
        activation: usize,
        store: &mut impl Store<Saved = S>,
    ) -> Option<Stop<'p>> {
        let CommandKind::Loop(id, body) = &command.kind else {
            return None;
        };
        self.frames.push(Frame::Loop {
            command,
            saved: store.save(),
            activation,
        });
        (self.at, self.next) = (command, Next::Run(body));
        Some(Stop::Head {
            id: *id,
            activation,
        })
    }

    /// Goes on after a command has succeeded.
    fn resume(&mut self, store: &mut impl Store<Saved = S>) -> Option<Stop<'p>> {
        match self.frames.pop() {
            None => return Some(Stop::Done),
            Some(Frame::Rest(rest)) => self.sequence(rest),
            Some(Frame::Loop {
                command,
                activation,
                ..
            }) => {
                return self.start_round(command, activation, store);
            }
            Some(Frame::Condition(command, saved)) => {
                if let CommandKind::If { .. } = command.kind {
                    store.restore(saved);
                }
                if let CommandKind::If { then, .. } | CommandKind::Try { then, .. } = &command.kind
                {
                    self.next = Next::Run(then);
                }
            }
        }
        None
    }

    /// Goes on after a command has failed.
    fn unwind(&mut self, span: Span, store: &mut impl Store<Saved = S>) -> Option<Stop<'p>> {
        match self.frames.pop() {
            None => return Some(Stop::Failed(span)),
            Some(Frame::Rest(_)) => self.next = Next::Fail(span),
            Some(Frame::Loop { saved, .. }) => store.restore(saved),
            Some(Frame::Condition(command, saved)) => {
                store.restore(saved);
                if let CommandKind::If { otherwise, .. } | CommandKind::Try { otherwise, .. } =
                    &command.kind
                {
                    self.next = Next::Run(otherwise);
                }
            }
        }
        None
    }
}
