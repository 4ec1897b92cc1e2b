//! Coverage-guided testing: an input whose run does something new is kept, and varied to get further ones.

use super::mutate::add_copy;
use super::{SAMPLE_SIZES, Sampler};
use crate::budgets::{MOST_STATES, QUICK_STATES};
use crate::graph::{Classes, Graph};
use crate::interpreter::{
    Counters, Ending, Evaluator, Event, Match, NoOracle, Refuted, admits, replay, run,
};
use crate::program::{Clause, Program, RuleId};
use crate::search::Task;
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// How often one rule follows another, up to which each count is a new behaviour.
const REPEATS: usize = 8;

/// That a rule came just after another, and how often in one run.
type Behaviour = (Option<RuleId>, RuleId, usize);

/// The inputs that have shown something new. A search can be taken up again where it stopped.
#[derive(Default)]
pub struct Corpus {
    inputs: Vec<Graph>,
    seen: FxHashSet<Behaviour>,
    /// The inputs that were given from outside.
    given: Classes,
    /// How many inputs have been tried, which seeds the next.
    tried: u64,
}

impl Corpus {
    /// Tries those `given` inputs that are new, and then variations, until the task is over.
    pub fn bad_run(&mut self, task: &Task, program: &Program, given: &[Graph]) -> Option<Refuted> {
        let mut sampler = Sampler::of_task(task, program, self.tried);
        given
            .iter()
            .chain(&self.inputs)
            .for_each(|input| sampler.remember(input));
        let mut given = given.iter();
        let pass = task.flow.points().count();
        while !task.is_over() {
            let outside = given.find(|input| self.given.insert(input));
            let Some(input) = outside.cloned().or_else(|| self.next_input(&mut sampler)) else {
                continue;
            };
            self.tried += 1;
            let RandomRun {
                choices,
                ending,
                breaks_claim,
            } = RandomRun::new(task, program, &input, self.tried);
            let applied = choices.iter().map(|(rule, _)| *rule).collect_vec();
            let known = self.seen.len();
            let pairs = [None]
                .into_iter()
                .chain(applied.iter().copied().map(Some))
                .zip(applied.iter().copied());
            self.seen.extend(
                pairs
                    .counts()
                    .into_iter()
                    .map(|((first, second), count)| (first, second, count.min(REPEATS))),
            );
            let is_new = self.seen.len() > known || outside.is_some();
            // Endless runs are dear to search, and mostly all alike.
            let may_diverge = is_new
                && program.specification.terminates.is_some()
                && matches!(ending, Ending::LimitReached);
            let is_promising = outside.is_some() || breaks_claim || may_diverge;
            // One random run says little of the others from its input, so now and then those are explored too.
            let states = match () {
                _ if is_promising => MOST_STATES / 16 + 3 * pass,
                _ if is_new || self.tried.is_multiple_of(16) => QUICK_STATES + pass,
                _ => 0,
            };
            let choices = if breaks_claim { &choices[..] } else { &[] };
            if states > 0
                && let Some(run) = replay(program, &input, choices, states, &task.oracle)
            {
                task.note_success();
                return Some(run);
            }
            self.inputs.extend(is_new.then_some(input));
        }
        None
    }

    fn next_input(&self, sampler: &mut Sampler) -> Option<Graph> {
        let rng = &mut sampler.vocabulary.rng;
        // The latest input has mostly got furthest.
        let parent = if rng.bool() {
            self.inputs.last()
        } else {
            rng.choice(&self.inputs)
        };
        let draft = match parent.filter(|_| rng.usize(..4) > 0) {
            Some(parent) => sampler.offspring(parent, &self.inputs),
            None => {
                let size = rng.choice(SAMPLE_SIZES)?;
                sampler.draft(size)
            }
        };
        sampler.repair(draft)
    }
}

impl Sampler<'_> {
    /// A graph like the parent. Two inputs side by side let each rule apply as often as on both.
    fn offspring(&mut self, parent: &Graph, others: &[Graph]) -> Graph {
        let mut graph = parent.clone();
        let rng = &mut self.vocabulary.rng;
        let other = rng.choice(others).filter(|_| rng.usize(..4) == 0);
        other
            .into_iter()
            .for_each(|other| drop(add_copy(&mut graph, other)));
        (usize::from(other.is_some())..rng.usize(1..4)).for_each(|_| self.vary(&mut graph));
        graph
    }
}

/// Up to `count` further admitted inputs of at most so many nodes, on each of which a run applies as many different rules as
/// on most of these. Random graphs seldom meet a strict precondition and also give the rules work to do.
pub fn busy_inputs(task: &Task, inputs: &[Graph], count: usize, nodes: usize) -> Vec<Graph> {
    let program = task.program;
    let activity = |input: &Graph| {
        let mut applied = FxHashSet::default();
        run(program, input.clone(), 0, task.run_length(), &mut |event| {
            if let Event::Applied(rule, _) = event {
                applied.insert(rule);
            }
        });
        applied.len()
    };
    let activities = inputs.iter().map(activity).collect_vec();
    let enough = activities
        .iter()
        .max()
        .map_or(0, |most| most.div_ceil(2) + most / 4);
    let busy = inputs
        .iter()
        .zip(activities)
        .filter(|(_, activity)| *activity >= enough);
    let mut parents = busy.map(|(input, _)| input.clone()).collect_vec();
    let given = parents.len();
    let mut sampler = Sampler::new(program, count, 0, &task.oracle);
    inputs.iter().for_each(|input| sampler.remember(input));
    let mut classes = Classes::default();
    while parents.len() < given + count && !sampler.is_over() {
        let Some(parent) = sampler.vocabulary.rng.choice(&parents) else {
            break;
        };
        let graph = sampler.offspring(parent, &parents);
        let fits = graph.node_count() <= nodes && graph.edge_count() <= nodes + 2;
        if fits
            && admits(program, &graph, &task.oracle)
            && activity(&graph) >= enough
            && classes.insert(&graph)
        {
            parents.push(graph.renumbered());
        }
    }
    parents.split_off(given)
}

/// One run with random choices.
struct RandomRun {
    /// Its steps, up to the first false assertion.
    choices: Vec<(RuleId, Match)>,
    ending: Ending,
    /// Whether it seems to. Only a replay can tell for certain.
    breaks_claim: bool,
}

impl RandomRun {
    fn new(task: &Task, program: &Program, input: &Graph, seed: u64) -> RandomRun {
        let is_false = |clause: &Clause, graph: &Graph, counters| {
            let evaluator = Evaluator {
                graph,
                old: input,
                counters,
                oracle: &NoOracle,
            };
            clause
                .conjuncts
                .iter()
                .any(|conjunct| evaluator.holds(&conjunct.formula) == Some(false))
        };
        let mut choices = Vec::new();
        let mut breaks_assertion = false;
        let mut failed_calls = 0;
        let ending = run(
            program,
            input.clone(),
            seed,
            3 * task.run_length(),
            &mut |event| match event {
                _ if breaks_assertion => {}
                Event::Applied(rule, at) => choices.push((rule, at.clone())),
                Event::Asserted {
                    clause,
                    graph,
                    counters,
                } => breaks_assertion = !task.is_over() && is_false(clause, graph, counters),
                Event::Unmatched(_) => failed_calls += 1,
                Event::LoopHead { .. } => {}
            },
        );
        let counters = Counters {
            steps: choices.len(),
            calls: choices.len() + failed_calls,
        };
        let specification = &program.specification;
        let breaks_claim = breaks_assertion
            || match &ending {
                Ending::Graph(graph) => specification
                    .postconditions()
                    .any(|clause| is_false(clause, graph, counters)),
                Ending::Fail => {
                    specification.succeeds.is_some()
                        || specification
                            .succeeds_if
                            .iter()
                            .any(|clause| is_false(clause, input, counters))
                }
                Ending::Error(..) => true,
                Ending::LimitReached => specification
                    .time_bound()
                    .is_some_and(|bound| is_false(bound, input, counters)),
            };
        RandomRun {
            choices,
            ending,
            breaks_claim,
        }
    }
}
