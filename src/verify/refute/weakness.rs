//! Graphs that show an obligation to be invalid, though no run may get to them.

use super::Refuter;
use super::course::Course;
use crate::calculus::{Assertion, Claim, Duty, Horizon, Knowledge, Point};
use crate::interpreter::{Evaluator, zero_division};
use crate::logic::When;
use crate::program::Clause;
use crate::smt::{Bounds, Model, Search};
use crate::verify::prove::{Attempt, Checked, Task};
use crate::verify::{Fault, Weakness, describe, replay};
use rayon::prelude::*;

/// The most nodes and edges, in the order in which they are tried.
const SIZES: [(usize, usize); 9] = [(0, 0), (1, 0), (1, 1), (2, 1), (2, 2), (3, 3), (4, 4), (6, 6), (9, 9)];
/// How many of the sizes are tried for an obligation that will not be shown.
const FEW_SIZES: usize = 6;
/// How many open obligations get a search.
const MOST_SEARCHES: usize = 16;
/// The most assertions in a premise, times the items of the universe.
const MOST_SIZE: usize = 2_500;
/// A premise of more rule calls than this is searched from the nearest loop heads only.
const LONG: usize = 24;

impl Refuter<'_> {
    /// For each obligation, a confirmed graph that makes it invalid, if one is found. Graphs that meet all the
    /// `known` facts tell most, so they come first. The first one is made tidy if it is `to_show`,
    /// and then larger graphs are tried until there is one.
    pub fn weaknesses(&self, attempt: &Attempt, known: &Knowledge, to_show: bool) -> Vec<Option<Weakness>> {
        let own = self.prover.knowledge(&attempt.support.facts);
        let open: Vec<(usize, &Checked)> = attempt
            .checked
            .iter()
            .enumerate()
            .filter(|(_, checked)| !checked.is_proved())
            .take(MOST_SEARCHES)
            .collect();
        let search = |task: &Task, sizes, tidy| {
            self.weakness(task, known, sizes, tidy)
                .or_else(|| (own != *known).then(|| self.weakness(task, &own, sizes, tidy))?)
        };
        let mut found = vec![None; attempt.checked.len()];
        let small: Vec<_> = open
            .par_iter()
            .map(|(at, checked)| (*at, search(&checked.task, &SIZES[..FEW_SIZES], false)))
            .collect();
        small.into_iter().for_each(|(at, weakness)| found[at] = weakness);
        let shown = match found.iter().position(Option::is_some) {
            _ if !to_show => None,
            Some(at) => {
                search(&attempt.checked[at].task, &SIZES[..FEW_SIZES], true).map(|weakness| (at, weakness))
            }
            None => open.par_iter().find_map_first(|(at, checked)| {
                Some((*at, search(&checked.task, &SIZES[FEW_SIZES..], true)?))
            }),
        };
        if let Some((at, weakness)) = shown {
            found[at] = Some(weakness);
        }
        found
    }

    fn weakness(
        &self,
        task: &Task,
        knowledge: &Knowledge,
        sizes: &[(usize, usize)],
        tidy: bool,
    ) -> Option<Weakness> {
        let (prover, flow) = (self.prover, self.prover.flow);
        // A cut is no part of the user's proof, so a graph there would show nothing.
        let horizon = match task.claim {
            _ if flow.steps(task.point, Horizon::Far) <= LONG => Horizon::Far,
            Claim::Falls { since, .. } => Horizon::Round(since),
            _ => Horizon::Loops,
        };
        let search = Search {
            flow,
            knowledge,
            horizon,
            frames: prover.frames(),
            tidy,
            targets: &[(task.point, task.claim.clone())],
        };
        let points = flow.ancestry(task.point, horizon);
        let bounds =
            sizes.iter().map(|&(nodes, edges)| Bounds::with_room(flow, points.iter().copied(), nodes, edges));
        let fits = |own: &Bounds| {
            points.len() * (own.nodes + own.edges + own.spare_nodes + own.spare_edges) <= MOST_SIZE
        };
        bounds
            .filter(fits)
            .take_while(|_| !prover.out_of_time())
            .find_map(|bounds| self.confirm(task, knowledge, &search.run(bounds, prover.effort(500_000))?))
    }

    fn confirm(&self, task: &Task, knowledge: &Knowledge, model: &Model) -> Option<Weakness> {
        let (flow, program) = (self.prover.flow, self.prover.program);
        let course = Course::follow(flow, knowledge, model, &self.prover.oracle)?;
        let stage = course.stages.get(&task.point)?;
        if stage.origin == Point::START && !replay::admits(program, &model.input, &self.prover.oracle) {
            return None;
        }
        let at = |graph| Evaluator { graph, old: &model.input, oracle: &self.prover.oracle };
        let end = &stage.trace.end;
        let falsehood = || {
            let clause = task.clause?;
            let conjuncts =
                task.conjunct.map_or_else(|| clause.conjuncts.clone(), |conjunct| vec![conjunct.clone()]);
            replay::falsehood(&Clause { span: clause.span, conjuncts }, &at(end))
        };
        let fault = match (task.duty, &task.claim, &flow[task.point]) {
            (Duty::Postcondition, ..) => Fault::Ensures(falsehood()?),
            (Duty::Assert(_), ..) => Fault::Assert(falsehood()?),
            (Duty::Enter(_) | Duty::Repeat(_), ..) => Fault::Invariant(falsehood()?),
            (Duty::Failure, _, Assertion::Blocked(_, command, _)) => Fault::Fails { command: command.span },
            (Duty::Divide(rule), ..) => {
                replay::division(&program[rule], &zero_division(&program[rule], program.dialect.roots, end)?)
            }
            (Duty::Descend(head), Claim::Falls { measures, strictly: true, .. }, _) => {
                let [before, after] = [&course.stages.get(&head)?.trace.end, end].map(|graph| {
                    measures.iter().map(|measure| at(graph).measure(measure)).collect::<Vec<_>>()
                });
                let text = |values: &[_]| values.iter().map(ToString::to_string).collect();
                (after >= before).then_some(Fault::MeasureStays {
                    clause: task.span,
                    loop_span: flow.loop_span(head)?,
                    before: text(&before),
                    after: text(&after),
                })?
            }
            _ => return None,
        };
        let relational = self.prover.known_conjuncts().iter().any(|conjunct| conjunct.reads(When::Old));
        Some(Weakness {
            fault,
            moment: describe::moment(flow, task.point, task.duty),
            from_loop: flow.loop_span(stage.origin),
            trace: Some(stage.trace.clone()),
            old: (relational && stage.origin != Point::START).then(|| model.input.clone()),
        })
    }
}
