//! Coverage-guided testing: an input whose run does something new is kept, and varied to get further ones.

use super::Sampler;
use crate::budgets;
use crate::graph::{Graph, Node};
use crate::interpreter::{Culprits, Ending, Evaluator, Event, NoOracle, Refuted, replay, run};
use crate::program::{Clause, Program, RuleId};
use crate::search::prove::Prover;

use itertools::Itertools;
use rustc_hash::FxHashSet;

/// That a rule came just after another, and how often in one run.
type Behaviour = (Option<RuleId>, RuleId, usize);

/// The inputs that have shown something new. A search can be taken up again where it stopped.
#[derive(Default)]
pub struct Corpus {
    inputs: Vec<Graph>,
    seen: FxHashSet<Behaviour>,
    /// The inputs tried so far, which seeds the next.
    tried: u64,
}

impl Corpus {
    /// Tries the `seeds`, and so many inputs more.
    pub fn bad_run(
        &mut self,
        prover: &Prover,
        program: &Program,
        seeds: &[Graph],
        count: usize,
    ) -> Option<Refuted> {
        let mut sampler = Sampler::new(program, count, self.tried, &prover.oracle);
        seeds
            .iter()
            .chain(&self.inputs)
            .for_each(|input| sampler.remember(input));
        let (steps, pass) = (
            prover.run_length() + budgets::GUIDED_STEPS,
            prover.flow.points().count(),
        );
        let largest = super::largest_input(prover);
        let has_assertions = program.assertions().next().is_some();
        for at in (0..seeds.len() + count).take_while(|_| !prover.out_of_time()) {
            let Some(input) = seeds
                .get(at)
                .cloned()
                .or_else(|| self.next_input(&mut sampler, largest))
            else {
                continue;
            };
            self.tried += 1;
            let (mut applied, mut last) = (Vec::new(), None);
            let ending = run(program, input.clone(), self.tried, steps, &mut |event| {
                if let Event::Applied(rule) = event {
                    applied.push((last.replace(rule), rule));
                }
            });
            let (known, steps) = (self.seen.len(), applied.len());
            self.seen.extend(
                applied
                    .into_iter()
                    .counts()
                    .into_iter()
                    .map(|((a, b), count)| (a, b, count.min(budgets::GUIDED_REPEATS))),
            );
            let is_new = self.seen.len() > known;
            // Endless runs are dear to search, and mostly all alike.
            let is_like_others = !is_new && matches!(ending, Ending::LimitReached);
            let states = match !is_like_others && looks_bad(program, &input, &ending, steps) {
                true => Some(budgets::MORE_STATES + 3 * pass),
                false => (is_new || has_assertions).then_some(budgets::FIRST_STATES + pass),
            };
            if let Some(run) =
                states.and_then(|states| replay(program, &input, &[], states, &prover.oracle))
            {
                return Some(run);
            }
            self.inputs.extend(is_new.then_some(input));
        }
        None
    }

    fn next_input(&self, sampler: &mut Sampler, largest: usize) -> Option<Graph> {
        let fits = |graph: &Graph| graph.node_count().max(graph.edge_count()) <= largest;
        if sampler.meter.is_spent() {
            return None;
        }
        let rng = &mut sampler.vocabulary.rng;
        // The latest input has mostly got furthest.
        let parent = if rng.bool() {
            self.inputs.last()
        } else {
            rng.choice(&self.inputs)
        };
        let draft = match parent.filter(|_| rng.usize(..4) > 0) {
            Some(input) => {
                let mut graph = input.clone();
                // Two inputs side by side let each rule apply as often as on both.
                if let Some(other) = rng.choice(&self.inputs).filter(|_| rng.usize(..4) == 0) {
                    super::add_copy(&mut graph, other);
                    return sampler.repair(graph).filter(fits);
                }
                (0..rng.usize(1..4)).for_each(|_| sampler.vary(&mut graph));
                graph
            }
            None => {
                let size = rng.choice(budgets::SAMPLE_SIZES)?;
                sampler.draft(size)
            }
        };
        sampler.repair(draft).filter(fits)
    }

    /// The rules that no run has applied.
    pub fn unseen(&self, program: &Program) -> Vec<RuleId> {
        program
            .main
            .called()
            .unique()
            .filter(|rule| self.seen.iter().all(|(_, seen, _)| seen != rule))
            .collect()
    }
}

fn looks_bad(program: &Program, input: &Graph, ending: &Ending, steps: usize) -> bool {
    let specification = &program.specification;
    let is_false = |graph, clause: &Clause| {
        clause.conjuncts.iter().any(|it| {
            Evaluator {
                graph,
                old: input,
                steps,
                oracle: &NoOracle,
            }
            .holds(&it.formula)
                == Some(false)
        })
    };
    match ending {
        Ending::Graph(graph) => specification.postconditions().any(|it| is_false(graph, it)),
        Ending::Fail => {
            specification.succeeds.is_some()
                || specification
                    .succeeds_if
                    .iter()
                    .any(|it| is_false(input, it))
        }
        Ending::Error(..) => true,
        Ending::LimitReached => specification.terminates.is_some(),
    }
}

impl Sampler<'_> {
    /// Makes labels equal, adds a node like one that is there, glues the left side of a rule on, or edits an item.
    pub(super) fn vary(&mut self, graph: &mut Graph) {
        let (ids, rng) = (
            graph.nodes().map(|(id, _)| id).collect_vec(),
            &mut self.vocabulary.rng,
        );
        let (Some(&one), Some(&other)) = (rng.choice(&ids), rng.choice(&ids)) else {
            return self.edit(graph, &Culprits::default());
        };
        match (rng.usize(..8), rng.choice(0..self.program.rules.len())) {
            (0, _) => graph.set_node(
                one,
                Node {
                    list: graph[other].list.clone(),
                    ..graph[one]
                },
            ),
            (kind @ (1 | 2), _) => {
                let new = graph.add_node(Node {
                    root: false,
                    ..graph[other].clone()
                });
                graph.add_edge(if kind == 1 {
                    self.edge(one, new)
                } else {
                    self.edge(new, one)
                });
            }
            (3 | 4, Some(rule)) => self.add_match(RuleId(rule), graph),
            _ => self.edit(graph, &Culprits::default()),
        }
    }
}
