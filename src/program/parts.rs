//! The parts of a program that are verified on their own.
//!
//! A file is correct if `Main` meets its specification and each procedure its contract, where each may assume the
//! contracts of those that it calls. GP 2 has no recursion, so that argument is not circular.

use super::{Clause, Command, CommandKind, ProcedureId, Program, Role, Specification};
use crate::source::Span;
use std::collections::HashSet;
use std::sync::Arc;

/// A procedure with a contract.
#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: Arc<str>,
    pub body: Arc<Command>,
    /// In it, `old` is the graph at the procedure's entry.
    pub contract: Specification,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Part {
    #[default]
    Main,
    Procedure(ProcedureId),
    /// `Main`, with the claim that the `possible` clause at this position is false.
    Impossibility(usize),
}

impl Program {
    /// `Main` comes first.
    pub fn parts(&self) -> Vec<Part> {
        let procedures = (0..self.procedures.len()).map(|at| Part::Procedure(ProcedureId(at)));
        let possibilities = (0..self.specification.possibilities.len()).map(Part::Impossibility);
        [Part::Main]
            .into_iter()
            .chain(procedures)
            .chain(possibilities)
            .collect()
    }

    /// One part of the whole program, as if it were `Main`.
    pub fn part(&self, part: Part) -> Program {
        let properties = self.specification.properties.clone();
        let mut program = match part {
            Part::Main => self.clone(),
            Part::Procedure(id) => Program {
                main: Command::clone(&self[id].body),
                specification: Specification {
                    properties,
                    ..self[id].contract.clone()
                },
                ..self.clone()
            },
            Part::Impossibility(at) => {
                // Whatever its proof may assume stays, and has its obligations here too.
                let mut program = self.clone();
                program.specification = Specification {
                    requires: self.specification.requires.clone(),
                    ensures: vec![self.specification.possibilities[at].clone()],
                    properties,
                    ..Specification::default()
                };
                program
                    .loops
                    .iter_mut()
                    .for_each(|each| each.decreases = None);
                program
            }
        };
        program.part = part;
        if !self.procedures.is_empty() {
            program.forget_other_loops();
        }
        program
    }

    fn forget_other_loops(&mut self) {
        let loops = self
            .main
            .in_view()
            .filter_map(|command| match command.kind {
                CommandKind::Loop(id, _) => Some(id.0),
                _ => None,
            });
        let own: HashSet<usize> = loops.collect();
        for (_, other) in self
            .loops
            .iter_mut()
            .enumerate()
            .filter(|(at, _)| !own.contains(at))
        {
            other.invariants.clear();
            other.decreases = None;
        }
    }

    /// The places of the clauses that have to be proved, in any part.
    pub fn all_claims(&self) -> Vec<Span> {
        self.parts()
            .into_iter()
            .flat_map(|part| self.part(part).claims())
            .collect()
    }

    /// The lemmas that this part has to prove. A procedure leaves them to `Main`.
    pub fn own_lemmas(&self) -> &[Clause] {
        match self.part {
            Part::Procedure(_) => &[],
            Part::Main | Part::Impossibility(_) => &self.lemmas,
        }
    }

    /// A name for this part that an edit elsewhere does not change.
    pub fn part_name(&self) -> String {
        match self.part {
            Part::Main => "Main".to_owned(),
            Part::Procedure(id) => match self.procedures[..id.0]
                .iter()
                .filter(|other| other.name == self[id].name)
                .count()
            {
                0 => self[id].name.to_string(),
                namesakes => format!("{}{}", self[id].name, "_".repeat(namesakes)),
            },
            Part::Impossibility(at) => format!("possible {}", at + 1),
        }
    }

    /// The name of the procedure that this part is, unless it is `Main`.
    pub fn procedure_name(&self) -> Option<String> {
        match self.part {
            Part::Procedure(id) => Some(self[id].name.to_string()),
            Part::Main | Part::Impossibility(_) => None,
        }
    }

    /// The `assert` clauses that the user has written.
    pub fn written_assertions(&self) -> impl Iterator<Item = &Clause> {
        self.assertions()
            .filter(|clause| clause.role == Role::Stated)
    }
}
