//! Finds a real run for each conjunct that some run breaks, and not only for the first.

use super::{Reach, Refuter};
use crate::budgets;
use crate::graph::Graph;
use crate::interpreter::{Match, Refuted, Violation, replay};
use crate::logic::Formula;
use crate::outcome::{Counterexample, Falsehood, Fault, runs};
use crate::program::{Clause, Command, CommandKind, Program};
use crate::source::Span;
use std::sync::Arc;

impl Refuter<'_> {
    /// Replays a run, which may have been found for a part of the specification, against the whole program.
    pub fn confirm_run(&self, run: &Counterexample) -> Option<Refuted> {
        let choices = run.trace.steps.iter().filter_map(|step| {
            let (nodes, edges) = (
                step.nodes.iter().map(|it| it.1).collect(),
                step.edges.iter().map(|it| it.1).collect(),
            );
            let rule = self
                .program
                .main
                .called()
                .find(|id| *self.program[*id].name == step.rule)?;
            Some((
                rule,
                Match {
                    nodes,
                    edges,
                    values: step.values.iter().map(|it| it.1.clone()).collect(),
                },
            ))
        });
        replay(
            self.program,
            &run.trace.start,
            &Vec::from_iter(choices),
            budgets::MOST_STATES,
            &self.prover.oracle,
        )
    }

    /// Runs that break the specification or a written invariant in another way than the `known` run. Each is
    /// looked for on the `suspects`, on the samples, and then with the solver while `is_open` says that some
    /// obligation is not accounted for.
    pub fn false_clauses(
        &self,
        known: Option<&Counterexample>,
        suspects: &[Graph],
        is_open: impl Fn(&[Counterexample]) -> bool,
    ) -> Vec<Counterexample> {
        let mut found: Vec<Counterexample> = known.into_iter().cloned().collect();
        while found.len() < budgets::FALSE_CLAUSES && !self.prover.out_of_time() {
            let program = &remaining_claims(self.program, &found);
            let refuter = Refuter {
                program,
                samples: self.samples().to_vec().into(),
                ..Refuter::new(self.prover)
            };
            let earlier = found.iter().map(|run| &run.trace.start);
            let mut inputs = earlier.chain(suspects).chain(self.samples());
            let states = budgets::FALSE_CLAUSE_STATES + self.prover.flow.points().count();
            let Some(run) = inputs
                .find_map(|input| replay(program, input, &[], states, &self.prover.oracle))
                .or_else(|| {
                    is_open(&found).then(|| {
                        refuter
                            .bad_run(Reach::Tiny)
                            .or_else(|| refuter.bad_run(Reach::Small))
                    })?
                })
            else {
                break;
            };
            // An error cannot be taken out of the program, so it would be found for ever.
            let errs = |run: &Counterexample| matches!(run.fault, Fault::Error { .. });
            if matches!(run.violation, Violation::Error(..)) && found.iter().any(errs) {
                break;
            }
            let mut run = runs::counterexample(program, &refuter.minimise(run));
            if let Fault::Assert(falsehood) = &run.fault
                && self
                    .program
                    .loops
                    .iter()
                    .flat_map(|it| &it.invariants)
                    .any(|it| it.span == falsehood.clause)
            {
                run.fault = Fault::Invariant(falsehood.clone());
            }
            found.push(run);
        }
        found.split_off(usize::from(known.is_some()))
    }
}

/// The program with its invariants as assertions, and without the claims that these runs break.
pub(super) fn remaining_claims(program: &Program, found: &[Counterexample]) -> Program {
    let is_false = |clause: Span, conjunct: Span| {
        let is_this = |it: &Falsehood| (it.clause, it.conjunct) == (clause, conjunct);
        let is_about_graph = |run: &&Counterexample| {
            !matches!(run.fault, Fault::Fails { .. } | Fault::GivesResult(_))
        };
        found
            .iter()
            .filter(is_about_graph)
            .filter_map(|run| run.fault.falsehood())
            .any(is_this)
    };
    let remainder = |clause: &Clause| {
        let mut rest = clause.clone();
        // Recursion is slow to evaluate at every step, and not worth the wait once there is a run to show.
        let is_slow = |formula: &Formula| !found.is_empty() && formula.has_calls();
        rest.conjuncts.retain(|conjunct| {
            !is_false(clause.span, conjunct.span) && !is_slow(&conjunct.formula)
        });
        (!rest.conjuncts.is_empty()).then_some(rest)
    };
    let mut rest = Program {
        main: with_assertions(program, &program.main, &remainder),
        ..program.clone()
    };
    rest.loops.iter_mut().for_each(|it| it.invariants.clear());
    let specification = &mut rest.specification;
    specification.ensures = specification.ensures.iter().filter_map(remainder).collect();
    for run in found {
        match &run.fault {
            Fault::Fails { against: None, .. } => specification.succeeds = None,
            Fault::Fails {
                against: Some(it), ..
            } => specification
                .succeeds_if
                .retain(|clause| clause.span != it.clause),
            Fault::GivesResult(it) => specification
                .fails_if
                .retain(|clause| clause.span != it.clause),
            Fault::Diverges { .. } => specification.terminates = None,
            _ => {}
        }
    }
    rest
}

/// The command with the remainder of each assertion, and with that of each invariant asserted before every round.
fn with_assertions(
    program: &Program,
    command: &Command,
    remainder: &impl Fn(&Clause) -> Option<Clause>,
) -> Command {
    let inner = |child: &Command| with_assertions(program, child, remainder);
    let assert = |body: Command, clause: &Clause| match remainder(clause) {
        Some(rest) => Command {
            span: body.span,
            kind: CommandKind::Assert(Arc::new(rest), Box::new(body)),
        },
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
