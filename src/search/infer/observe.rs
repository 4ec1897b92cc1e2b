//! The graphs that sample runs have at loop heads. Most candidates fail on one, long before Z3 is asked.

use super::Tier;
use crate::budgets;
use crate::calculus::Site;
use crate::graph::Graph;
use crate::interpreter::{Evaluator, Event, NoOracle, run};
use crate::logic::Formula;
use crate::program::LoopId;
use crate::search::refute::covering_inputs;
use crate::search::{prove::Prover, samples};
use indexmap::{IndexMap, IndexSet};
use std::sync::Arc;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Sample {
    pub graph: Arc<Graph>,
    pub input: Arc<Graph>,
    pub steps: usize,
}

impl Sample {
    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator { graph: &self.graph, old: &self.input, steps: self.steps, oracle: &NoOracle }
    }
}

#[derive(Default)]
pub struct Observations {
    heads: IndexMap<LoopId, Vec<Sample>>,
    /// The graphs before and after one round.
    rounds: IndexMap<LoopId, Vec<(Sample, Sample)>>,
}

impl Observations {
    pub fn new(prover: &Prover, tier: Tier) -> Observations {
        let many = tier == Tier::All;
        let (inputs, kept) = if many { budgets::MANY_OBSERVATIONS } else { budgets::FEW_OBSERVATIONS };
        let (mut heads, mut rounds) = (IndexMap::<_, IndexSet<_>>::new(), IndexMap::<_, IndexSet<_>>::new());
        let mut inputs = samples::inputs(prover.program, inputs, &prover.oracle);
        if many {
            inputs.extend(covering_inputs(prover));
        }
        // Unless they are counted, steps would only tell equal samples apart.
        let (length, counts_steps) =
            (prover.run_length(), prover.known_conjuncts().iter().any(Formula::has_steps));
        for (seed, input) in (0..).zip(inputs) {
            let (input, mut last) = (Arc::new(input), IndexMap::<usize, Sample>::new());
            let mut note = |event: Event| {
                let Event::LoopHead { id, activation, graph, steps } = event else { return };
                if graph.size() <= budgets::OBSERVED_GRAPH {
                    let sample = Sample {
                        graph: Arc::new(graph.clone()),
                        input: input.clone(),
                        steps: if counts_steps { steps } else { 0 },
                    };
                    heads.entry(id).or_default().insert(sample.clone());
                    rounds
                        .entry(id)
                        .or_default()
                        .extend(last.insert(activation, sample.clone()).map(|before| (before, sample)));
                } else {
                    last.swap_remove(&activation);
                }
            };
            run(prover.program, (*input).clone(), seed, length, &mut note);
        }
        Observations { heads: thinned(heads, kept), rounds: thinned(rounds, kept) }
    }

    pub fn at(&self, id: LoopId) -> &[Sample] {
        self.heads.get(&id).map_or(&[], Vec::as_slice)
    }

    pub fn rounds(&self, id: LoopId) -> &[(Sample, Sample)] {
        self.rounds.get(&id).map_or(&[], Vec::as_slice)
    }

    /// Whether no sample shows the candidate false at the loop's head.
    pub fn admit(&self, id: LoopId, candidate: &Formula) -> bool {
        self.at(id).iter().rev().all(|sample| sample.evaluator().holds(candidate) != Some(false))
    }

    pub fn break_invariant(&self, prover: &Prover) -> bool {
        self.heads
            .keys()
            .any(|id| prover.written(Site::Loop(*id)).iter().any(|conjunct| !self.admit(*id, conjunct)))
    }
}

fn thinned<T>(all: IndexMap<LoopId, IndexSet<T>>, most: usize) -> IndexMap<LoopId, Vec<T>> {
    let thin = |seen: IndexSet<T>| {
        let stride = seen.len().div_ceil(most).max(1);
        seen.into_iter().step_by(stride).collect()
    };
    all.into_iter().map(|(id, seen)| (id, thin(seen))).collect()
}
