//! Finds out what inner loops do to the measure of a loop around them.

use crate::calculus::Point;
use crate::kernel::{Decrease, Obligation, Strictness, Summary, loops_to_end};
use crate::logic::Measure;
use crate::outcome::Engine;
use crate::program::LoopId;
use crate::search::prove::Standing;
use crate::search::{Assumptions, Goal, Search};
use crate::source::Span;
use itertools::Itertools;
use std::sync::Arc;

impl Search<'_> {
    /// Puts the summaries for all loops that have a measure on the board.
    pub async fn summarise(&self) {
        let program = self.problem.program;
        let assumptions = self.board.borrow().assumptions(self.problem);
        let mut all = Vec::new();
        for id in loops_to_end(self.problem.flow) {
            let inferred = self.board.borrow().measures.get(&id).cloned();
            let (measures, span) = match (&program[id].decreases, inferred) {
                (Some(written), _) => (written.measures.clone(), written.span),
                (None, Some(measures)) => (measures, program[id].span),
                (None, None) => continue,
            };
            all.extend(
                self.summaries(id, &measures, &assumptions)
                    .await
                    .into_iter()
                    .map(|round| Summary { round, span }),
            );
        }
        self.board.borrow_mut().summaries = all;
    }

    /// For each loop inside this one, the most leading measures that no round raises, and whether each round lowers them.
    pub async fn summaries(
        &self,
        id: LoopId,
        measures: &[Measure],
        assumptions: &Assumptions,
    ) -> Vec<Decrease> {
        let flow = self.problem.flow;
        let mut assumptions = Assumptions {
            summaries: Vec::new(),
            ..assumptions.clone()
        };
        let occurrences = flow
            .loops
            .iter()
            .positions(|outer| outer.id == id && outer.again != Point::NEVER);
        for inner in occurrences.flat_map(|at| flow.loops_inside(at)) {
            let so_far = Arc::new(assumptions.clone());
            for leading in (1..=measures.len()).rev() {
                let round = |strictness| Decrease {
                    measures: measures[..leading].to_vec(),
                    since: inner.head,
                    strictness,
                };
                if self
                    .rounds_do(&[round(Strictness::AtMost)], &so_far)
                    .await
                    .is_ok()
                {
                    let falls = self
                        .rounds_do(&[round(Strictness::Below)], &so_far)
                        .await
                        .is_ok();
                    assumptions.summaries.push(round(if falls {
                        Strictness::Below
                    } else {
                        Strictness::AtMost
                    }));
                    break;
                }
            }
        }
        assumptions.summaries
    }

    /// Tries briefly to show that each round of some loops does this.
    pub async fn rounds_do(
        &self,
        rounds: &[Decrease],
        assumptions: &Arc<Assumptions>,
    ) -> Result<(), Standing> {
        let obligations = rounds
            .iter()
            .flat_map(|round| Obligation::of_rounds(self.problem.flow, round, Span::default()));
        let goals = obligations
            .map(|obligation| Goal::of(&obligation))
            .collect_vec();
        self.prove_by_round(Engine::Inference, &goals, assumptions, 1)
            .await
    }
}
