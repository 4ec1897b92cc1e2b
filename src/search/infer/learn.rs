//! Learns short clauses that hold of every item in the samples, and that rule out graphs close to them.
//!
//! A clause that Houdini dropped is not learnt again, so the next round finds its weakenings instead.

use super::features::Features;
use super::observe::Sample;
use super::vicinity::Vicinity;
use crate::budgets;
use crate::graph::{Edge, Graph, Node};
use crate::logic::{Binder, EdgeVar, Formula, ItemKind, NodeVar, When};
use crate::search::vocabulary::Vocabulary;
use indexmap::IndexSet;
use itertools::Itertools;
use std::sync::Arc;

/// A disjunction: the features that it has as they are, and those that it has negated.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Clause {
    positive: u64,
    negative: u64,
}

impl Clause {
    fn holds(self, row: u64) -> bool {
        row & self.positive != 0 || !row & self.negative != 0
    }

    fn within(self, other: Clause) -> bool {
        self.positive & !other.positive == 0 && self.negative & !other.negative == 0
    }

    fn formula(self, binders: &[Binder], features: &[Formula]) -> Formula {
        let picked = |bits: u64| {
            features
                .iter()
                .enumerate()
                .filter(move |(at, _)| bits >> at & 1 == 1)
                .map(|(_, feature)| feature.clone())
        };
        Formula::forall(
            binders.to_vec(),
            Formula::and(picked(self.negative)).implies(Formula::or(picked(self.positive))),
        )
    }
}

/// What a clause may speak of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Items,
    /// Pairs of nodes too.
    Pairs,
}

pub fn clauses(
    near: &Vicinity,
    samples: &[Sample],
    known: &[Formula],
    dropped: &IndexSet<Formula>,
    scope: Scope,
) -> Vec<Formula> {
    let features = Features::new(near);
    let (x, y, e) = (NodeVar::fresh("x"), NodeVar::fresh("y"), EdgeVar::fresh("e"));
    let mut templates = vec![
        (vec![x.binder()], features.of_item(&x.item())),
        (vec![e.binder()], features.of_edge(&e)),
        (vec![Binder::Edge(When::Old, e.clone())], features.of_old_edge(&e)),
    ];
    templates.retain(|(_, features)| features.len() > 1);
    if scope == Scope::Pairs {
        templates.push((vec![x.binder(), y.binder()], features.of_pair(&x, &y)));
    }
    let banned: IndexSet<Formula> = dropped.iter().map(Formula::canonical).collect();
    let meets = |sample: &Sample, facts: &[Formula]| {
        facts.iter().all(|fact| sample.evaluator().holds(fact) != Some(false))
    };
    let (mut mutants, mut found) = (mutants(near, samples), Vec::new());
    mutants.retain(|mutant| meets(mutant, known));
    for (binders, mut features) in templates {
        features.truncate(budgets::FEATURES);
        let rows = |samples: &[Sample]| -> IndexSet<u64> {
            let rows = samples.iter().flat_map(|sample| sample.evaluator().table(&binders, &features));
            rows.map(|row| row.iter().rfold(0, |bits, value| bits << 1 | u64::from(*value))).collect()
        };
        let good = rows(samples);
        let bad: Vec<u64> = rows(&mutants).difference(&good).copied().collect();
        let allowed = |clause: &Clause| !banned.contains(&clause.formula(&binders, &features).canonical());
        let learnt: Vec<Formula> = cover(&good, bad, features.len(), allowed)
            .into_iter()
            .map(|clause| clause.formula(&binders, &features))
            .collect();
        mutants.retain(|mutant| meets(mutant, &learnt));
        found.extend(learnt);
    }
    found
}

/// Clauses that hold of all good rows, shortest first, each of which rules out a bad row that the others allow.
fn cover(
    good: &IndexSet<u64>,
    mut bad: Vec<u64>,
    features: usize,
    allowed: impl Fn(&Clause) -> bool,
) -> Vec<Clause> {
    let mut chosen: Vec<Clause> = Vec::new();
    for size in 1..=budgets::CLAUSE_LITERALS {
        let signed =
            (0..features).combinations(size).cartesian_product(0..1u64 << size).map(|(picked, signs)| {
                let bits = |sign| {
                    picked
                        .iter()
                        .enumerate()
                        .filter(|(at, _)| signs >> at & 1 == sign)
                        .map(|(_, feature)| 1 << feature)
                        .sum()
                };
                Clause { positive: bits(0), negative: bits(1) }
            });
        let excluded = |clause: Clause, bad: &[u64]| bad.iter().filter(|row| !clause.holds(**row)).count();
        let mut valid: Vec<Clause> = signed
            .filter(|clause| {
                good.iter().all(|row| clause.holds(*row))
                    && !chosen.iter().any(|shorter| shorter.within(*clause))
            })
            .filter(|clause| excluded(*clause, &bad) > 0 && allowed(clause))
            .collect();
        // Each of the clauses that rule out a row may be the inductive one, so a few may overlap.
        let mut left = bad.iter().flat_map(|row| [*row; 2]).collect::<Vec<_>>();
        while let Some((at, _)) = valid
            .iter()
            .map(|clause| excluded(*clause, &left))
            .enumerate()
            .rev()
            .max_by_key(|(_, count)| *count)
            .filter(|(_, count)| *count > 0)
        {
            let (clause, mut seen) = (valid.remove(at), IndexSet::new());
            left.retain(|row| clause.holds(*row) || !seen.insert(*row));
            bad.retain(|row| clause.holds(*row));
            chosen.push(clause);
            if chosen.len() == budgets::LEARNT_CLAUSES {
                return chosen;
            }
        }
    }
    chosen
}

/// Graphs that differ from a sample in one or two things.
fn mutants(near: &Vicinity, samples: &[Sample]) -> Vec<Sample> {
    let mut vocabulary = Vocabulary::new(near.program, 1);
    let usable: Vec<&Sample> = samples.iter().filter(|sample| sample.graph.node_count() > 0).collect();
    let mutant = |(count, sample): (usize, &&Sample)| {
        let mut graph = (*sample.graph).clone();
        graph.reserve_ids(&sample.input);
        (0..=count % 2).for_each(|_| mutate(&mut graph, &mut vocabulary).unwrap_or(()));
        Sample { graph: Arc::new(graph), ..(*sample).clone() }
    };
    usable.iter().cycle().take(budgets::MUTANTS).enumerate().map(mutant).collect()
}

fn mutate(graph: &mut Graph, words: &mut Vocabulary) -> Option<()> {
    let nodes: Vec<_> = graph.nodes().map(|(id, node)| (id, node.clone())).collect();
    let edge = words.rng.choice(graph.edges().map(|(id, edge)| (id, edge.clone())).collect::<Vec<_>>());
    let ((id, node), (other, twin)) = (words.rng.choice(&nodes)?.clone(), words.rng.choice(&nodes)?.clone());
    match (words.rng.usize(..10), edge) {
        (0 | 1, _) => graph.set_node(id, Node { mark: words.mark(ItemKind::Node), ..node }),
        (2, _) => graph.set_node(id, Node { root: !node.root, ..node }),
        (3, _) => graph.set_node(id, Node { list: words.list(ItemKind::Node), ..node }),
        (4, _) => graph.set_node(id, Node { root: node.root, ..twin }),
        (5, Some((id, edge))) => graph.set_edge(id, Edge { mark: words.mark(ItemKind::Edge), ..edge }),
        (6, Some((id, edge))) => graph.set_edge(id, Edge { list: words.list(ItemKind::Edge), ..edge }),
        (7, Some((id, _))) => drop(graph.remove_edge(id)),
        (8, _) => _ = graph.add_node(twin),
        (_, Some((_, edge))) => _ = graph.add_edge(Edge { source: id, target: other, ..edge }),
        (_, None) => _ = graph.add_edge(Edge { mark: Default::default(), ..words.edge(id, other) }),
    }
    Some(())
}
