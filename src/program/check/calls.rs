//! Gives each call of a procedure its meaning for a proof.
//!
//! A call of a procedure with a contract asserts the precondition, and hides the body. A call of any other gets copies of
//! the loops, so that each can have invariants of its own. Each loop also gets the `throughout` clauses around it.

use super::Context;
use super::messages::{Mistake, Oddity};
use crate::logic::When;
use crate::program::{
    Clause, Command, CommandKind, Conjunct, Loop, LoopId, Procedure, ProcedureId, Role,
};
use crate::source::Span;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// From so many copies of loops on, or from this size of their invariants, further calls share the copies.
const MOST_COPIES: usize = 1_000;
const LARGEST_COPIES: usize = 500_000;

pub struct Calls<'c> {
    /// As they are written.
    written: Vec<Loop>,
    pub loops: Vec<Loop>,
    /// Those that have been added so far.
    pub procedures: Vec<Procedure>,
    /// For each declaration that has been added: its identifier, and its body without annotations.
    contracts: HashMap<usize, (ProcedureId, Arc<Command>)>,
    callees: &'c HashMap<Span, usize>,
    throughout: &'c HashMap<Span, Vec<Clause>>,
    shares_loops: bool,
    /// The latest copy of each written loop under some `throughout` clauses, and the loops that have one.
    copies: HashMap<(LoopId, Vec<Span>), LoopId>,
    called: HashSet<LoopId>,
    /// The copy of each written loop that has no annotations.
    bare_copies: HashMap<LoopId, LoopId>,
    copied_size: usize,
    /// The `throughout` clauses that some loop has got.
    used: HashSet<Span>,
    /// The `throughout` clauses and the calls around the command at hand.
    invariants: Vec<&'c Clause>,
    calls: Vec<Span>,
}

impl<'c> Calls<'c> {
    pub fn new(
        loops: Vec<Loop>,
        callees: &'c HashMap<Span, usize>,
        throughout: &'c HashMap<Span, Vec<Clause>>,
        shares_loops: bool,
    ) -> Self {
        Calls {
            written: loops.clone(),
            loops,
            procedures: Vec::new(),
            contracts: HashMap::new(),
            callees,
            throughout,
            shares_loops,
            copies: HashMap::new(),
            called: HashSet::new(),
            bare_copies: HashMap::new(),
            copied_size: 0,
            used: HashSet::new(),
            invariants: Vec::new(),
            calls: Vec::new(),
        }
    }

    /// Adds the procedure of a declaration, after those that it calls. Its body is as it was linked.
    pub fn add_procedure(&mut self, declaration: usize, procedure: Procedure) {
        let bare = Arc::new(self.bare(&procedure.body));
        let body = Arc::new(self.command(&procedure.body));
        self.contracts
            .insert(declaration, (ProcedureId(self.procedures.len()), bare));
        self.procedures.push(Procedure { body, ..procedure });
    }

    pub fn command(&mut self, command: &Command) -> Command {
        let outer = self.invariants.len();
        for clause in self.throughout.get(&command.span).into_iter().flatten() {
            // The commands that the linker adds have the place of a written one.
            if self
                .invariants
                .iter()
                .all(|known| known.span != clause.span)
            {
                self.invariants.push(clause);
            }
        }
        let result = match &command.kind {
            CommandKind::Loop(written, body) => {
                let kind = CommandKind::Loop(self.copy_of(*written), Box::new(self.command(body)));
                Command { kind, ..*command }
            }
            CommandKind::Procedure(..) => self.call(command),
            _ => command.map_children(|child| self.command(child)),
        };
        self.invariants.truncate(outer);
        result
    }

    fn call(&mut self, call: &Command) -> Command {
        let Some((id, body)) = self.contracts.get(&self.callees[&call.span]) else {
            self.calls.push(call.span);
            let expanded = call.map_children(|body| self.command(body));
            self.calls.pop();
            return expanded;
        };
        let command = Command {
            kind: CommandKind::Contracted(*id, body.clone()),
            ..*call
        };
        let Procedure { name, contract, .. } = &self.procedures[id.0];
        // At the call, the procedure's `old` graph is the graph at hand.
        let required = contract
            .requires
            .iter()
            .flat_map(|clause| &clause.conjuncts);
        let conjuncts: Vec<Conjunct> = required
            .map(|conjunct| Conjunct {
                formula: conjunct.formula.at(When::Now),
                ..*conjunct
            })
            .collect();
        if conjuncts.is_empty() {
            return command;
        }
        command.after_asserting(Clause {
            span: call.span,
            conjuncts,
            role: Role::Precondition(name.to_string()),
        })
    }

    fn copy_of(&mut self, written: LoopId) -> LoopId {
        let key = (
            written,
            self.invariants
                .iter()
                .map(|clause| clause.span)
                .collect::<Vec<_>>(),
        );
        self.used.extend(&key.1);
        let is_sharing = self.shares_loops
            || self.loops.len() > self.written.len() + MOST_COPIES
            || self.copied_size > LARGEST_COPIES;
        if let Some(copy) = self.copies.get(&key).filter(|_| is_sharing) {
            return *copy;
        }
        if self.is_too_large() {
            return written;
        }
        let mut copy = Loop {
            calls: self.calls.clone(),
            ..self.written[written.0].clone()
        };
        copy.invariants
            .splice(..0, self.invariants.iter().copied().cloned());
        let is_first = self.called.insert(written);
        let added = &copy.invariants[..if is_first {
            self.invariants.len()
        } else {
            copy.invariants.len()
        }];
        self.copied_size += added
            .iter()
            .flat_map(|clause| &clause.conjuncts)
            .map(|conjunct| conjunct.formula.size())
            .sum::<usize>();
        let id = if is_first {
            self.loops[written.0] = copy;
            written
        } else {
            self.loops.push(copy);
            LoopId(self.loops.len() - 1)
        };
        self.copies.insert(key, id);
        id
    }

    /// Sharing keeps the copies below this, unless `throughout` clauses tell them apart.
    fn is_too_large(&self) -> bool {
        self.copied_size > 4 * LARGEST_COPIES
    }

    /// The command without its annotations.
    fn bare(&mut self, command: &Command) -> Command {
        match &command.kind {
            CommandKind::Assert(_, body) => self.bare(body),
            CommandKind::Loop(written, body) => {
                let id = *self.bare_copies.entry(*written).or_insert_with(|| {
                    self.loops.push(Loop {
                        span: command.span,
                        invariants: Vec::new(),
                        decreases: None,
                        calls: Vec::new(),
                    });
                    LoopId(self.loops.len() - 1)
                });
                Command {
                    kind: CommandKind::Loop(id, Box::new(self.bare(body))),
                    ..*command
                }
            }
            CommandKind::Procedure(name, _)
                if let Some((_, body)) = self.contracts.get(&self.callees[&command.span]) =>
            {
                Command {
                    kind: CommandKind::Procedure(name.clone(), body.clone()),
                    ..*command
                }
            }
            _ => command.map_children(|child| self.bare(child)),
        }
    }

    /// Reports the `throughout` clauses that are too much, or that stand before these commands to no effect.
    pub fn report(&self, reached: &HashSet<Span>, context: &mut Context) {
        let clauses = self
            .throughout
            .iter()
            .filter(|(command, _)| reached.contains(command))
            .flat_map(|(_, clauses)| clauses);
        for clause in clauses {
            if self.is_too_large() {
                context.error(clause.span, Mistake::LargeInvariants);
            } else if !self.used.contains(&clause.span) {
                context.warn(clause.span, Oddity::ThroughoutNoLoop);
            }
        }
    }
}
