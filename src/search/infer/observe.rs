//! The graphs that runs have at loop heads. An invariant has to hold of them all.

use crate::budgets::{self, OBSERVED_GRAPHS, OBSERVED_INPUTS, SMALL_GRAPH};
use crate::graph::Graph;
use crate::interpreter::{Counters, Evaluator, Event, NoOracle, run_command};
use crate::logic::{Counter, Formula, When};
use crate::program::{Command, CommandKind, LoopId};
use crate::search::{Task, samples};
use indexmap::{IndexMap, IndexSet};
use std::sync::Arc;

/// The runs from a graph that becomes a sample, and the graphs of those to keep for each loop.
const FURTHER_RUNS: usize = 3;
const FURTHER_GRAPHS: usize = OBSERVED_GRAPHS / 16;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Sample {
    pub graph: Arc<Graph>,
    pub input: Arc<Graph>,
    pub counters: Counters,
}

impl Sample {
    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator {
            graph: &self.graph,
            old: &self.input,
            counters: self.counters,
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

#[derive(Clone)]
pub struct Observations {
    heads: IndexMap<LoopId, Vec<Sample>>,
    rounds: IndexMap<LoopId, Vec<Round>>,
    /// The input and the counters are kept only if the annotations read them, since they tell equal samples apart.
    reads_old: bool,
    reads_counters: [bool; 2],
    runs: u64,
}

impl Observations {
    /// Enough to rule out most false candidates.
    pub fn few(task: &Task) -> Observations {
        let inputs = samples::inputs(task.program, OBSERVED_INPUTS / 5, &task.oracle);
        Observations::new(task, &inputs, OBSERVED_GRAPHS / 6)
    }

    /// Enough to learn from. The inputs are random ones, those that are `given`, and some that are made of both.
    pub fn many(task: &Task, given: Vec<Graph>) -> Observations {
        let mut inputs = samples::inputs(task.program, OBSERVED_INPUTS, &task.oracle);
        inputs.extend(given);
        inputs.extend(samples::busy_inputs(
            task,
            &inputs,
            OBSERVED_INPUTS * 3 / 5,
            2 * SMALL_GRAPH,
        ));
        Observations::new(task, &inputs, OBSERVED_GRAPHS)
    }

    fn new(task: &Task, inputs: &[Graph], kept: usize) -> Observations {
        let known = &task.conjuncts;
        let formulas = || {
            known
                .iter()
                .chain(task.program.predicates.iter().map(|it| &it.body))
        };
        let mut observations = Observations {
            heads: IndexMap::new(),
            rounds: IndexMap::new(),
            reads_old: formulas().any(|it| it.reads(When::Old)),
            reads_counters: Counter::BOTH
                .map(|counter| formulas().any(|formula| formula.has_counter(counter))),
            runs: 0,
        };
        let starts = inputs
            .iter()
            .map(|input| observations.sample(input, input, Counters::default()))
            .collect::<Vec<_>>();
        observations.watch(task, &task.program.main, &starts, kept);
        observations
    }

    pub fn sample(&self, graph: &Graph, input: &Graph, counters: Counters) -> Sample {
        let input = Arc::new(if self.reads_old {
            input.clone()
        } else {
            Graph::default()
        });
        Sample {
            graph: Arc::new(graph.clone()),
            input,
            counters: self.as_read(counters),
        }
    }

    fn as_read(&self, Counters { steps, calls }: Counters) -> Counters {
        let [reads_steps, reads_calls] = self.reads_counters;
        Counters {
            steps: if reads_steps { steps } else { 0 },
            calls: if reads_calls { calls } else { 0 },
        }
    }

    /// Runs a command from each start, and keeps so many of the samples at each loop.
    fn watch(&mut self, task: &Task, command: &Command, starts: &[Sample], kept: usize) {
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
                    counters,
                } = event
                else {
                    return;
                };
                if graph.size() > 4 * budgets::TABULATED_ITEMS {
                    return drop(last.swap_remove(&activation));
                }

                let sample = Sample {
                    graph: Arc::new(graph.clone()),
                    input: start.input.clone(),
                    counters: self.as_read(start.counters.plus(counters)),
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
                task.program,
                command,
                graph,
                self.runs,
                task.run_length(),
                &mut note,
            );
            self.runs += 1;
        }
        add_some(&mut self.heads, heads, kept);
        add_some(&mut self.rounds, rounds, kept);
    }

    /// Adds some runs from an admitted input.
    pub fn add_input(&mut self, task: &Task, input: &Graph) {
        let starts = vec![self.sample(input, input, Counters::default()); FURTHER_RUNS];
        self.watch(task, &task.program.main, &starts, FURTHER_GRAPHS);
    }

    /// Adds a graph that no invariant of the loop can rule out, and some runs of the loop from there.
    pub fn add(&mut self, task: &Task, id: LoopId, sample: &Sample) {
        self.heads.entry(id).or_default().push(sample.clone());
        let mut commands = task.program.main.walk();
        if let Some(command) =
            commands.find(|it| matches!(it.kind, CommandKind::Loop(other, _) if other == id))
        {
            self.watch(
                task,
                command,
                &vec![sample.clone(); FURTHER_RUNS],
                FURTHER_GRAPHS,
            );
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
