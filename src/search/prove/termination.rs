//! Finds out what inner loops do to the measure of a loop around them.

use super::{Effort, Prover};
use crate::calculus::{InvariantMap, Point};
use crate::kernel::{Annotations, Decrease, Obligation, Strictness, Summary, loops_to_end};
use crate::logic::Measure;
use crate::program::LoopId;
use crate::search::query::Assumptions;
use crate::smt::isolated;
use crate::source::Span;
use itertools::Itertools;

impl Prover<'_> {
    /// The summaries for all loops that have a measure.
    pub fn summaries_for_all(
        &self,
        annotations: &Annotations,
        invariants: &InvariantMap,
    ) -> Vec<Summary> {
        let of_loop =
            |id: LoopId| match (&self.program[id].decreases, annotations.measures.get(&id)) {
                (Some(written), _) => {
                    self.summaries(id, &written.measures, written.span, invariants)
                }
                (None, Some(measures)) => {
                    self.summaries(id, measures, self.program[id].span, invariants)
                }
                (None, None) => Vec::new(),
            };
        loops_to_end(self.flow)
            .into_iter()
            .flat_map(of_loop)
            .collect()
    }

    /// For each loop inside this one, the most leading measures that no round raises, and whether each lowers them.
    pub fn summaries(
        &self,
        id: LoopId,
        measures: &[Measure],
        span: Span,
        invariants: &InvariantMap,
    ) -> Vec<Summary> {
        let (loops, mut summaries) = (&self.flow.loops, Vec::new());
        let outer = loops
            .iter()
            .positions(|it| it.id == id && it.again != Point::NEVER);
        for inner in outer.flat_map(|at| self.flow.loops_inside(at)) {
            let holding = |leading: usize, strictness| {
                let round = Decrease {
                    measures: measures[..leading].to_vec(),
                    since: inner.head,
                    strictness,
                };
                self.rounds_do(
                    &round,
                    span,
                    Assumptions {
                        invariants,
                        summaries: &summaries,
                    },
                )
                .then_some(round)
            };
            if let Some(steady) = (1..=measures.len())
                .rev()
                .find_map(|leading| holding(leading, Strictness::AtMost))
            {
                let round = holding(steady.measures.len(), Strictness::Below).unwrap_or(steady);
                summaries.push(Summary { round, span });
            }
        }
        summaries
    }

    /// Whether a quick try shows that each round of the loop lowers the measures, or does not raise them.
    pub fn decreases(
        &self,
        id: LoopId,
        measures: &[Measure],
        strictness: Strictness,
        invariants: &InvariantMap,
    ) -> bool {
        let span = self.program[id].span;
        let assumptions = Assumptions {
            invariants,
            summaries: &self.summaries(id, measures, span, invariants),
        };
        self.flow.loops.iter().filter(|it| it.id == id).all(|it| {
            self.rounds_do(
                &Decrease {
                    measures: measures.to_vec(),
                    since: it.head,
                    strictness,
                },
                span,
                assumptions,
            )
        })
    }

    fn rounds_do(&self, round: &Decrease, span: Span, assumptions: Assumptions) -> bool {
        // Most measures that are tried fail, so they get little effort unless paths or nested loops make a proof dear.
        let is_dear = round
            .measures
            .iter()
            .any(|measure| measure.formula().has_paths() || measure.formula().has_calls());
        let is_nested = self.flow.loops.iter().any(|it| it.inner > 0);
        let effort = if is_dear || is_nested {
            Effort::Usual
        } else {
            Effort::Least
        };
        let obligations = Obligation::of_rounds(self.flow, round, span);

        isolated(|| {
            obligations
                .iter()
                .rev()
                .all(|obligation| self.is_provable(obligation, assumptions, effort))
        })
    }
}
