//! Programs whose bad runs show that an annotation is false.

use crate::program::{Clause, Command, CommandKind, Program, Specification};
use itertools::Itertools;

pub struct Suspects<'p> {
    /// The program with the claims that are to be checked.
    pub claims: &'p Program,
    /// The program that claims nothing but its written invariants, if it has any.
    pub invariants: Option<Program>,
    /// The program that admits every graph, does nothing, and has the lemmas as its postcondition, if there are any.
    pub lemmas: Option<Program>,
}

impl<'p> Suspects<'p> {
    pub fn new(claims: &'p Program) -> Self {
        let spans = claims
            .loops
            .iter()
            .flat_map(|each| &each.invariants)
            .map(|clause| clause.span)
            .collect_vec();
        let invariants = || {
            with_invariants_asserted(
                &claims.with_claims(|span| spans.contains(&span)),
                &|clause| Some(clause.clone()),
            )
        };
        let lemmas = || Program {
            main: Command {
                kind: CommandKind::Skip,
                ..claims.main
            },
            specification: Specification {
                ensures: claims.lemmas.clone(),
                ..Specification::default()
            },
            lemmas: Vec::new(),
            loops: Vec::new(),
            ..claims.clone()
        };
        Suspects {
            claims,
            invariants: (!spans.is_empty()).then(invariants),
            lemmas: (!claims.own_lemmas().is_empty()).then(lemmas),
        }
    }
}

/// The program with each invariant asserted before every round. Of those and of its assertions, it keeps the `remainder`.
pub fn with_invariants_asserted(
    program: &Program,
    remainder: &dyn Fn(&Clause) -> Option<Clause>,
) -> Program {
    let mut asserted = Program {
        main: with_assertions(program, &program.main, remainder),
        ..program.clone()
    };
    asserted
        .loops
        .iter_mut()
        .for_each(|each| each.invariants.clear());
    asserted
}

fn with_assertions(
    program: &Program,
    command: &Command,
    remainder: &dyn Fn(&Clause) -> Option<Clause>,
) -> Command {
    let inner = |child: &Command| with_assertions(program, child, remainder);
    let assert = |body: Command, clause: &Clause| match remainder(clause) {
        Some(rest) => body.after_asserting(rest),
        None => body,
    };
    match &command.kind {
        CommandKind::Assert(clause, body) => assert(inner(body), clause),
        CommandKind::Loop(id, _) => {
            command.map_children(|body| program[*id].invariants.iter().rfold(inner(body), assert))
        }
        _ => command.map_children(inner),
    }
}
