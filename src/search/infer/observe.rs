//! The graphs that runs have at loop heads. An invariant has to hold of them all.

use super::Tier;
use crate::budgets;
use crate::calculus::Site;
use crate::graph::Graph;
use crate::interpreter::{Evaluator, Event, NoOracle, run_command};
use crate::logic::{Formula, When};
use crate::program::{Command, CommandKind, LoopId};
use crate::search::refute::{covering_inputs, sized_inputs};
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
        Evaluator {
            graph: &self.graph,
            old: &self.input,
            steps: self.steps,
            oracle: &NoOracle,
        }
    }

    pub fn breaks(&self, formula: &Formula) -> bool {
        self.evaluator().holds(formula) == Some(false)
    }

    /// The nodes and edges of the larger of its graphs.
    pub fn items(&self) -> usize {
        [&self.graph, &self.input]
            .map(|it| it.node_count() + it.edge_count())
            .into_iter()
            .max()
            .unwrap_or(0)
    }
}

/// The graphs before and after one round.
pub type Round = (Sample, Sample);

pub struct Observations {
    heads: IndexMap<LoopId, Vec<Sample>>,
    rounds: IndexMap<LoopId, Vec<Round>>,
    /// The input and `steps` are kept only if the annotations read them, since they tell equal samples apart.
    reads_old: bool,
    reads_steps: bool,
    runs: u64,
}

impl Observations {
    pub fn new(prover: &Prover, tier: Tier) -> Observations {
        let (inputs, kept) = if tier == Tier::All {
            budgets::MANY_OBSERVATIONS
        } else {
            budgets::FEW_OBSERVATIONS
        };
        let mut inputs = samples::inputs(prover.program, inputs, &prover.oracle);
        if tier == Tier::All {
            inputs.extend([covering_inputs(prover), sized_inputs(prover, &inputs)].concat());
            inputs.extend(samples::crossed(
                prover.program,
                &inputs,
                prover.run_length(),
                &prover.oracle,
            ));
        }
        let known = prover.known_conjuncts();
        let formulas = || {
            known
                .iter()
                .chain(prover.program.predicates.iter().map(|it| &it.body))
        };
        let mut observations = Observations {
            heads: IndexMap::new(),
            rounds: IndexMap::new(),
            reads_old: formulas().any(|it| it.reads(When::Old)),
            reads_steps: formulas().any(Formula::has_steps),
            runs: 0,
        };
        let starts = inputs
            .iter()
            .map(|input| observations.sample(input, input, 0))
            .collect::<Vec<_>>();
        observations.watch(prover, &prover.program.main, &starts, kept);
        observations
    }

    pub fn sample(&self, graph: &Graph, input: &Graph, steps: usize) -> Sample {
        let input = Arc::new(if self.reads_old {
            input.clone()
        } else {
            Graph::default()
        });
        Sample {
            graph: Arc::new(graph.clone()),
            input,
            steps: if self.reads_steps { steps } else { 0 },
        }
    }

    /// Runs a command from each start, and keeps so many of the samples at each loop.
    fn watch(&mut self, prover: &Prover, command: &Command, starts: &[Sample], kept: usize) {
        let (mut heads, mut rounds) = (
            IndexMap::<_, IndexSet<_>>::new(),
            IndexMap::<_, IndexSet<_>>::new(),
        );
        for start in starts {
            let mut last = IndexMap::<usize, Sample>::new();
            let mut note = |event: Event| {
                let Event::LoopHead {
                    id,
                    activation,
                    graph,
                    steps,
                } = event
                else {
                    return;
                };
                if graph.size() > budgets::OBSERVED_GRAPH {
                    return drop(last.swap_remove(&activation));
                }
                let steps = if self.reads_steps {
                    start.steps + steps
                } else {
                    0
                };
                let sample = Sample {
                    graph: Arc::new(graph.clone()),
                    input: start.input.clone(),
                    steps,
                };
                heads.entry(id).or_default().insert(sample.clone());
                rounds.entry(id).or_default().extend(
                    last.insert(activation, sample.clone())
                        .map(|before| (before, sample)),
                );
            };
            let mut graph = (*start.graph).clone();
            graph.reserve_ids(&start.input);
            run_command(
                prover.program,
                command,
                graph,
                self.runs,
                prover.run_length(),
                &mut note,
            );
            self.runs += 1;
        }
        add_some(&mut self.heads, heads, kept);
        add_some(&mut self.rounds, rounds, kept);
    }

    /// Adds some runs from an admitted input.
    pub fn add_input(&mut self, prover: &Prover, input: &Graph) {
        let starts = vec![self.sample(input, input, 0); budgets::FURTHER_OBSERVATIONS.0];
        self.watch(
            prover,
            &prover.program.main,
            &starts,
            budgets::FURTHER_OBSERVATIONS.1,
        );
    }

    /// Adds a graph that no invariant of the loop can rule out, and some runs of the loop from there.
    pub fn add(&mut self, prover: &Prover, id: LoopId, sample: &Sample) {
        self.heads.entry(id).or_default().push(sample.clone());
        let mut commands = prover.program.main.walk();
        if let Some(command) =
            commands.find(|it| matches!(it.kind, CommandKind::Loop(other, _) if other == id))
        {
            let (runs, kept) = budgets::FURTHER_OBSERVATIONS;
            self.watch(prover, command, &vec![sample.clone(); runs], kept);
        }
    }

    pub fn add_round(&mut self, id: LoopId, round: Round) {
        self.rounds.entry(id).or_default().push(round);
    }

    pub fn at(&self, id: LoopId) -> &[Sample] {
        self.heads.get(&id).map_or(&[], Vec::as_slice)
    }

    pub fn rounds(&self, id: LoopId) -> &[Round] {
        self.rounds.get(&id).map_or(&[], Vec::as_slice)
    }

    /// Whether no sample shows the candidate false at the loop's head.
    pub fn admit(&self, id: LoopId, candidate: &Formula) -> bool {
        !self
            .at(id)
            .iter()
            .rev()
            .any(|sample| sample.breaks(candidate))
    }

    /// The same for the samples that are too large for tables.
    pub fn admit_large(&self, id: LoopId, candidate: &Formula) -> bool {
        !self
            .at(id)
            .iter()
            .any(|sample| sample.items() > budgets::TABULATED_ITEMS && sample.breaks(candidate))
    }

    pub fn break_invariant(&self, prover: &Prover) -> bool {
        self.heads.keys().any(|id| {
            prover
                .written(Site::Loop(*id))
                .iter()
                .any(|conjunct| !self.admit(*id, conjunct))
        })
    }
}

/// Takes up to so many for each loop, evenly spread.
fn add_some<T>(
    all: &mut IndexMap<LoopId, Vec<T>>,
    new: IndexMap<LoopId, IndexSet<T>>,
    most: usize,
) {
    for (id, seen) in new {
        let count = seen.len();
        let is_taken = |at: usize| at * most % count < most;
        all.entry(id).or_default().extend(
            seen.into_iter()
                .enumerate()
                .filter(|(at, _)| is_taken(*at))
                .map(|it| it.1),
        );
    }
}
