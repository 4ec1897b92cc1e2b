//! Search-based testing: an input is edited for as long as its run comes no further from breaking a claim.

use super::Sampler;
use crate::budgets;
use crate::graph::Graph;
use crate::interpreter::{Counters, Culprits, Ending, Evaluator, Event, Refuted, replay, run};
use crate::logic::Formula;
use crate::program::{Program, RuleId};
use crate::search::Task;
use itertools::Itertools;

/// An admitted input, and what one run from it has shown.
struct Probe {
    input: Graph,
    /// The run has no result, so this many calls at most are still to come.
    to_go: usize,
    /// How many facts of the result would have to change to break the claim.
    distance: usize,
    /// The rules that it has not applied.
    idle: usize,
    /// The rules of the calls that found no match, latest last.
    unmatched: Vec<RuleId>,
    /// The items that keep the claim true.
    culprits: Culprits,
}

struct Climber<'a, 'p> {
    task: &'a Task<'p>,
    sampler: Sampler<'a>,
    /// The negation of the claim.
    goal: Formula,
    seed: u64,
}

/// Makes short climbs that take the postcondition's conjuncts in turn, until the task is over. The first climb for each
/// conjunct begins at its entry in `starts`, if it has one.
pub fn bad_run(
    task: &Task,
    program: &Program,
    starts: &[Option<Graph>],
    seed: u64,
) -> Option<Refuted> {
    let claims = program
        .specification
        .postconditions()
        .flat_map(|clause| &clause.conjuncts)
        .collect_vec();
    let mut climber = Climber {
        task,
        sampler: Sampler::of_task(task, program, seed),
        goal: Formula::TRUE,
        seed,
    };
    let first = climber.sampler.vocabulary.rng.usize(..claims.len().max(1));
    let turns = claims.iter().cycle().enumerate().skip(first);
    turns
        .take_while(|_| !task.is_over())
        .find_map(|(turn, claim)| {
            climber.goal = !claim.formula.clone();
            climber.seed = turn as u64;
            let start = starts
                .get(turn % claims.len())
                .filter(|_| turn < first + claims.len());
            climber
                .climb(start.cloned().flatten())
                .inspect(|_| task.note_success())
        })
}

impl Climber<'_, '_> {
    fn climb(&mut self, mut start: Option<Graph>) -> Option<Refuted> {
        let (program, task) = (self.sampler.program, self.task);
        // A claim is often nearest to false where no rule applies, yet only a rule can break it.
        let wants_rules = self.sampler.vocabulary.rng.bool();
        let rank = |it: &Probe| {
            (
                it.to_go,
                if wants_rules { it.idle } else { 0 },
                it.distance,
                it.input.node_count(),
            )
        };
        let (mut best, mut patience): (Option<Probe>, _) = (None, budgets::CLIMB_PATIENCE);
        while patience > 0 && !task.is_over() {
            patience -= 1;
            let draft = match &best {
                Some(best) => self.edited(best),
                None => start.take().unwrap_or_else(|| {
                    let size = self.sampler.vocabulary.rng.usize(..3);
                    self.sampler.draft(size)
                }),
            };
            let Some(new) = self.sampler.repair(draft).and_then(|it| self.probe(it)) else {
                continue;
            };
            if (new.to_go, new.distance) == (0, 0) {
                let states = budgets::MOST_STATES / 16 + 3 * task.flow.points().count();
                return replay(program, &new.input, &[], states, &task.oracle);
            }
            if best.as_ref().is_none_or(|best| rank(&new) < rank(best)) {
                patience = budgets::CLIMB_PATIENCE;
            }
            if best.as_ref().is_none_or(|best| rank(&new) <= rank(best)) {
                best = Some(new);
            }
        }
        None
    }

    fn probe(&self, input: Graph) -> Option<Probe> {
        let program = self.sampler.program;
        let (mut applied, mut unmatched, limit) = (Vec::new(), Vec::new(), self.task.run_length());
        let mut failed_calls = 0;
        let ending = run(
            program,
            input.clone(),
            self.seed,
            limit,
            &mut |event| match event {
                Event::Applied(rule, _) => applied.push(rule),
                Event::Unmatched(rules) => {
                    unmatched.extend(rules);
                    failed_calls += 1;
                }
                _ => {}
            },
        );
        let (to_go, distance, culprits) = match &ending {
            Ending::Graph(graph) => {
                let evaluator = Evaluator {
                    graph,
                    old: &input,
                    counters: Counters {
                        steps: applied.len(),
                        calls: applied.len() + failed_calls,
                    },
                    oracle: &self.task.oracle,
                };
                let distance = evaluator.distance(&self.goal, budgets::BLAME_DISTANCE);
                (0, distance, evaluator.culprits(&self.goal))
            }
            Ending::Fail => (limit + 1 - applied.len(), 0, Culprits::default()),
            Ending::Error(..) => (0, 0, Culprits::default()),
            Ending::LimitReached => (limit + 2, 0, Culprits::default()),
        };
        let idle = program.rules.len() - applied.iter().unique().count();
        Some(Probe {
            input,
            to_go,
            distance,
            idle,
            unmatched,
            culprits,
        })
    }

    fn edited(&mut self, probe: &Probe) -> Graph {
        let (sampler, mut graph) = (&mut self.sampler, probe.input.clone());
        let mut culprits = probe.culprits.clone();
        culprits.nodes.retain(|(_, id)| graph.node(*id).is_some());
        culprits.edges.retain(|(_, id)| graph.edge(*id).is_some());
        let rng = &mut sampler.vocabulary.rng;
        let wanted = if probe.to_go > 0 {
            probe.unmatched.last()
        } else {
            rng.choice(&probe.unmatched)
        };
        match (rng.usize(..if probe.to_go > 0 { 3 } else { 8 }), wanted) {
            (0 | 1, Some(rule)) => sampler.add_match(*rule, &mut graph),
            (2 | 3, _) => sampler.vary(&mut graph),
            _ => sampler.edit(&mut graph, &culprits),
        }
        graph
    }
}
