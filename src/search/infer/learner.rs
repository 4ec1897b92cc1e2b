//! Learns invariants from counterexamples to induction, in the manner of ICE learning (Garg et al., CAV 2014).
//!
//! Sample runs give graphs that occur at each loop. A counterexample has a graph at a loop that leads to a violation. If
//! some formula rules that graph out and holds of all samples, it becomes a conjecture. If none does, no invariant that
//! can be learnt rules out the graph after the step either. That one becomes a sample, and the conjectures that it breaks
//! are given up.

use super::generalise::Language;
use super::observe::{Observations, Sample};
use crate::budgets::GENERALISING_TRIES;
use crate::calculus::{Assertion, InvariantMap, Point, Site};
use crate::interpreter::Evaluator;
use crate::kernel::Claim;
use crate::logic::{Formula, Label, Operator, Term};
use crate::program::LoopId;
use crate::search::finite::{Cti, Move};
use crate::search::{Goal, Task};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use std::sync::Arc;

pub struct Learner {
    pub observations: Arc<Observations>,
    languages: IndexMap<LoopId, Language>,
    /// In canonical form, the formulas that are not to be conjectured again.
    forbidden: IndexSet<(LoopId, Formula)>,
}

/// The graph that a counterexample has at a loop head.
pub struct AtHead {
    pub point: Point,
    pub id: LoopId,
    pub graph: Sample,
}

/// The graphs at the loop heads on the way of a counterexample, the latest first, and the graph that breaks its claim.
pub fn samples_of(
    cti: &Cti,
    flow: &crate::calculus::Flow,
    observations: &Observations,
) -> (Vec<AtHead>, Sample) {
    let input = &cti.model.input;
    let heads =
        cti.model
            .moves
            .iter()
            .rev()
            .filter_map(|(point, way)| match (&flow[*point], way) {
                (Assertion::Head { id, .. }, Move::Graph(graph, counters)) => Some(AtHead {
                    point: *point,
                    id: *id,
                    graph: observations.sample(graph, input, *counters),
                }),
                _ => None,
            });
    let end = cti.end();
    (
        heads.collect(),
        observations.sample(&end.trace.end, input, end.counters[1]),
    )
}

impl Learner {
    pub fn new(observations: Observations) -> Self {
        Learner {
            observations: observations.into(),
            languages: IndexMap::new(),
            forbidden: IndexSet::new(),
        }
    }

    pub fn forbid(&mut self, id: LoopId, conjecture: &Formula) {
        self.forbidden.insert((id, conjecture.canonical()));
    }

    /// Changes the conjectures that are `held` so that no counterexample stands. Each is to a conjecture of a site, or else
    /// to a goal. Gives the goals for which that is impossible. The facts of the `census` are tried first.
    pub fn answer_all(
        &mut self,
        task: &Task,
        held: &mut InvariantMap,
        census: &InvariantMap,
        ctis: &[(Arc<Cti>, Option<Site>)],
    ) -> Vec<Goal> {
        let assumed = held.clone();
        let mut lost = Vec::new();
        for (cti, site) in ctis.iter().take_while(|_| !task.clock.is_up()) {
            let (heads, after) = samples_of(cti, task.flow, &self.observations);
            let is_given_up = site
                .zip(cti.goal.formula())
                .is_some_and(|(site, claim)| !held.at(site).contains(claim));
            let is_ruled_out = heads.iter().any(|head| {
                let site = Site::Loop(head.id);
                held.at(site)
                    .iter()
                    .any(|new| !assumed.at(site).contains(new) && head.graph.breaks(new))
            });
            if is_given_up || is_ruled_out {
                continue;
            }
            match (
                self.rule_out(task, [census, held], cti, &heads, *site),
                site,
                &cti.goal.claim,
            ) {
                (Some((id, formulas)), ..) => {
                    task.note_success();
                    formulas
                        .iter()
                        .for_each(|formula| tracing::debug!(id = id.0, %formula, "conjecture"));
                    held.add(Site::Loop(id), formulas.iter().flat_map(Formula::parts));
                }
                (None, Some(Site::Loop(id)), _) => self.give_way(task, held, *id, cti, after),
                (None, _, claim) => {
                    // A round that cannot be ruled out is one that the next measure has to fall in.
                    if let Claim::Decreases(round) = claim
                        && let Some(head) = heads.into_iter().find(|head| head.point == round.since)
                    {
                        Arc::make_mut(&mut self.observations)
                            .add_round(head.id, (head.graph, after));
                    }
                    lost.push(cti.goal.clone());
                }
            }
        }
        lost
    }

    /// New conjectures for one of the loops on the way, which its graph there breaks.
    fn rule_out(
        &mut self,
        task: &Task,
        [census, held]: [&InvariantMap; 2],
        cti: &Cti,
        heads: &[AtHead],
        site: Option<Site>,
    ) -> Option<(LoopId, Vec<Formula>)> {
        let (near, far): (Vec<_>, Vec<_>) = heads
            .iter()
            .partition(|head| head.point == cti.end().origin || head.point == heads[0].point);
        // What is conjectured for one loop mostly has to be carried through those next to it.
        for AtHead { id, graph, .. } in &near {
            let others = held
                .0
                .iter()
                .filter(|(other, _)| **other != Site::Loop(*id))
                .flat_map(|(_, facts)| facts);
            let carried = cti.goal.formula().filter(|_| site.is_some());
            let mut known = census
                .at(Site::Loop(*id))
                .iter()
                .chain(carried)
                .chain(others);
            let serves = |formula: &&Formula| {
                graph.breaks(formula)
                    && !self.forbidden.contains(&(*id, formula.canonical()))
                    && self.observations.admit(*id, formula)
            };
            if let Some(formula) = known.find(serves) {
                return Some((*id, vec![formula.clone()]));
            }
        }
        let is_product =
            |term| matches!(term, Term::Label(Label::Arithmetic(Operator::Multiply, ..)));
        let is_numeric = cti.goal.formula().is_some_and(|claim| {
            claim.has_totals() || claim.has_steps() || claim.any_term(is_product)
        });
        let mut against =
            |head: &&AtHead| Some((head.id, self.generalise(task, head, is_numeric)?));
        let cheapest = near
            .iter()
            .filter_map(&mut against)
            .min_by_key(|(_, (cost, _))| *cost);
        let (id, (_, formulas)) =
            cheapest.or_else(|| far.iter().filter(|_| site.is_none()).find_map(against))?;
        Some((id, formulas))
    }

    /// The cheapest formulas that are true of a loop's samples and false of a graph at its head, with their cost.
    fn generalise(
        &mut self,
        task: &Task,
        AtHead { id, graph, .. }: &AtHead,
        is_numeric: bool,
    ) -> Option<(usize, Vec<Formula>)> {
        let language = self
            .languages
            .entry(*id)
            .or_insert_with(|| Language::new(task, *id));
        for _ in 0..GENERALISING_TRIES {
            let is_allowed =
                |formula: &Formula| !self.forbidden.contains(&(*id, formula.canonical()));
            let (cost, formulas) =
                language.against(task, &self.observations, graph, is_numeric, &is_allowed)?;
            // The tables leave large samples out, and take what cannot be decided for false.
            let exact = Evaluator {
                oracle: &task.oracle,
                ..graph.evaluator()
            };
            let is_good = |formula: &Formula| {
                exact.holds(formula) == Some(false) && self.observations.admit_large(*id, formula)
            };
            let (good, wrong): (Vec<_>, Vec<_>) = formulas.into_iter().partition(is_good);
            self.forbidden
                .extend(wrong.iter().map(|formula| (*id, formula.canonical())));
            if !good.is_empty() {
                return Some((cost, good));
            }
        }
        None
    }

    /// Takes the graph after the steps as a sample, and gives up the conjectures that the new samples break.
    fn give_way(
        &mut self,
        task: &Task,
        held: &mut InvariantMap,
        id: LoopId,
        cti: &Cti,
        after: Sample,
    ) {
        let observations = Arc::make_mut(&mut self.observations);
        let ids = task.flow.loops.iter().map(|run| run.id).unique();
        let seen = ids.map(|id| (id, observations.at(id).len())).collect_vec();
        if !cti
            .model
            .moves
            .iter()
            .any(|(point, _)| task.flow.loop_span(*point).is_some())
        {
            observations.add_input(task, &cti.model.input);
        }
        observations.add(task, id, &after);
        for (other, seen) in seen {
            let new = &observations.at(other)[seen..];
            held.0
                .entry(Site::Loop(other))
                .or_default()
                .retain(|conjecture| {
                    let is_broken = other == id && cti.goal.formula() == Some(conjecture)
                        || new.iter().any(|sample| sample.breaks(conjecture));
                    if is_broken {
                        tracing::debug!(id = other.0, %conjecture, "given up");
                        self.forbidden.insert((other, conjecture.canonical()));
                    }
                    !is_broken
                });
        }
    }
}
