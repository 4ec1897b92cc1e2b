//! Search-based testing: an input is edited for as long as its run comes no further from breaking a claim.

use super::{Sampler, add_copy};
use crate::budgets;
use crate::graph::Graph;
use crate::interpreter::{Culprits, Ending, Evaluator, Event, Refuted, matches, replay, run};
use crate::logic::Formula;
use crate::program::{Program, RuleId};
use crate::search::prove::Prover;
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

struct Climber<'a> {
    prover: &'a Prover<'a>,
    sampler: Sampler<'a>,
    /// The negation of the claim.
    goal: Formula,
    seed: u64,
    largest: usize,
}

/// Makes about so many `edits` in all, in short climbs that take the postcondition's conjuncts in turn. The
/// first climb for each conjunct begins at its entry in `starts`, if it has one.
pub fn bad_run(
    prover: &Prover,
    program: &Program,
    starts: &[Option<Graph>],
    edits: usize,
) -> Option<Refuted> {
    let claims = program
        .specification
        .postconditions()
        .flat_map(|it| &it.conjuncts)
        .collect_vec();
    let sampler = Sampler::new(
        program,
        edits / budgets::EDITS_PER_INPUT,
        edits as u64,
        &prover.oracle,
    );
    let mut climber = Climber {
        prover,
        sampler,
        goal: Formula::TRUE,
        seed: 0,
        largest: super::largest_input(prover),
    };
    let mut left = edits;
    claims
        .iter()
        .cycle()
        .take(edits)
        .enumerate()
        .find_map(|(seed, claim)| {
            (climber.goal, climber.seed) = (!claim.formula.clone(), seed as u64);
            climber.climb(starts.get(seed).cloned().flatten(), &mut left)
        })
}

impl Climber<'_> {
    fn climb(&mut self, mut start: Option<Graph>, left: &mut usize) -> Option<Refuted> {
        let (program, prover) = (self.sampler.program, self.prover);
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
        while patience > 0 && *left > 0 && !self.sampler.meter.is_spent() && !prover.out_of_time() {
            (patience, *left) = (patience - 1, *left - 1);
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
                let states = budgets::MORE_STATES + 3 * prover.flow.points().count();
                return replay(program, &new.input, &[], states, &prover.oracle);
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
        let (program, meter) = (self.sampler.program, &self.sampler.meter);
        if input.node_count().max(input.edge_count()) > self.largest {
            return None;
        }
        let (mut applied, mut unmatched, limit) =
            (Vec::new(), Vec::new(), self.prover.run_length());
        let ending = run(
            program,
            input.clone(),
            self.seed,
            limit,
            &mut |event| match event {
                Event::Applied(rule) => applied.push(rule),
                Event::Unmatched(rules) => unmatched.extend(rules),
                _ => {}
            },
        );
        let (to_go, distance, culprits) = match &ending {
            Ending::Graph(graph) => {
                let evaluator = Evaluator {
                    graph,
                    old: &input,
                    steps: applied.len(),
                    oracle: meter,
                };
                let distance = meter.distance_in(evaluator, &self.goal, budgets::BLAME_DISTANCE);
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
        let node = rng.choice(graph.nodes().map(|(id, _)| id).collect_vec());
        match (
            rng.usize(..if probe.to_go > 0 { 3 } else { 8 }),
            wanted,
            node,
        ) {
            (0 | 1, Some(rule), _) => sampler.add_match(*rule, &mut graph),
            (2, ..) => sampler.vary(&mut graph),
            (3, _, Some(node)) => {
                for (edge, _) in graph.incident(node).collect_vec() {
                    graph.remove_edge(edge);
                }
                graph.remove_node(node);
            }
            _ => sampler.edit(&mut graph, &culprits),
        }
        graph
    }
}

impl Sampler<'_> {
    /// Adds a graph to which the rule applies. Now and then its nodes are glued to some that are there.
    pub(super) fn add_match(&mut self, rule: RuleId, graph: &mut Graph) {
        let (rule, dialect) = (&self.program[rule], self.program.dialect);
        let drafts = (0..budgets::MATCH_DRAFTS).map(|_| self.vocabulary.left_side(rule));
        let Some(left) = drafts.find_or_last(|it| !matches(rule, dialect, it).is_empty()) else {
            return;
        };
        let (old, rng) = (
            graph.nodes().map(|(id, _)| id).collect_vec(),
            &mut self.vocabulary.rng,
        );
        let is_apart = rng.bool();
        for planted in add_copy(graph, &left) {
            let Some(&kept) = rng.choice(&old).filter(|_| !is_apart && rng.bool()) else {
                continue;
            };
            if rng.bool() {
                graph.set_node(kept, graph[planted].clone());
            }
            graph.merge_nodes(kept, planted);
        }
    }
}
