//! The part of a program that gives a loop its candidates, so that the work for one loop does not grow with the rest.

use crate::budgets::NEARBY_LOOPS;
use crate::logic::Formula;
use crate::program::{Command, CommandKind, LoopId, Program, Rule, RuleId};
use crate::search::prove::Prover;
use indexmap::IndexSet;
use itertools::Itertools;

/// The program without its distant loops.
pub struct Vicinity<'p> {
    pub program: &'p Program,
    pub loops: Vec<LoopId>,
    /// The bodies of those loops.
    pub bodies: Vec<&'p Command>,
    pub rules: Vec<&'p Rule>,
    /// Those that the loop itself calls.
    pub own_rules: Vec<&'p Rule>,
    /// The parts of the annotations.
    pub conjuncts: Vec<Formula>,
}

impl<'p> Vicinity<'p> {
    /// The loops just before and after this one, and those around it.
    pub fn of(prover: &Prover<'p>, id: LoopId) -> Self {
        let (program, occurrences) = (prover.program, &prover.flow.loops);
        let all = occurrences.iter().map(|it| it.id).unique().collect_vec();
        let at = all.iter().position(|other| *other == id).unwrap_or(0);
        let first = at.saturating_sub(NEARBY_LOOPS / 2).min(all.len().saturating_sub(NEARBY_LOOPS));
        let around = occurrences
            .iter()
            .enumerate()
            .filter(|(at, it)| occurrences[at - it.inner..*at].iter().any(|inner| inner.id == id));
        let loops = all[first..]
            .iter()
            .copied()
            .take(NEARBY_LOOPS)
            .chain(around.map(|(_, it)| it.id))
            .unique()
            .collect_vec();

        let (mut called, mut bodies, mut pending) =
            (IndexSet::<RuleId>::new(), Vec::new(), vec![&program.main]);
        let is_near =
            |command: &Command| matches!(command.kind, CommandKind::Loop(id, _) if loops.contains(&id));
        while let Some(command) = pending.pop() {
            match &command.kind {
                CommandKind::Call(rules) => called.extend(rules),
                CommandKind::Loop(..) if !command.walk().any(is_near) => continue,
                CommandKind::Loop(_, body) => bodies.push(&**body),
                _ => {}
            }
            pending.extend(command.children().into_iter().rev());
        }
        let rules = called.into_iter().sorted_by_key(|id| id.0).map(|id| &program[id]).collect();
        let conjuncts = prover.conjuncts_with(loops.iter().flat_map(|id| &program[*id].invariants));
        let bodies = bodies.into_iter().unique_by(|body| body.span).collect();
        let own_rules =
            program.body(id).into_iter().flat_map(Command::called).unique().map(|id| &program[id]).collect();
        Vicinity { program, loops, bodies, rules, own_rules, conjuncts }
    }
}
