//! Proposes invariants and measures. Nothing here is trusted: the proposals are proved like written annotations.
//!
//! The cheap sources come first: the [`seeds`], of which [`houdini`] keeps those that no small graph breaks. If a goal
//! is still broken, the [`learner`] makes further invariants from its counterexamples to induction.

mod clauses;
mod features;
mod generalise;
mod houdini;
mod kinds;
mod learner;
mod linear;
mod measures;
mod numbers;
mod observe;
mod quantities;
mod seeds;
mod shapes;
mod sources;
mod table;
mod vicinity;
mod witnesses;

use super::board::Owner;
use super::finite::Cti;
use super::prove::{OpenGoal, Standing};
use super::{Goal, Offer, Problem, Search};
use crate::budgets::{
    CONJECTURE_ROUNDS, INFERENCE_STEPS, MEASURE_GUESSES, SMALL_GRAPH, TASK_STEPS,
};
use crate::calculus::{InvariantMap, LoopRun, Site};
use crate::kernel::Annotations;
use crate::logic::{Formula, Quantifier, in_words};
use crate::order::Sorting;
use crate::outcome::{Engine, Inferred};
use crate::program::LoopId;
use futures_util::future::join_all;
use houdini::Question;
use indexmap::IndexSet;
use itertools::Itertools;
use learner::Learner;
use measures::MeasureSearch;
use observe::Observations;
use std::sync::Arc;

/// Which literals invariants and measures are made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repertoire {
    /// Marks, roots and the shapes of labels.
    Plain,
    All,
}

/// How far inference has got.
#[derive(Default)]
pub struct Inference {
    /// A few graphs at each loop, which rule out most seeds before Z3 is asked.
    observations: Option<Arc<Observations>>,
    /// The facts about kinds, once they have been worked out.
    census: Option<Arc<InvariantMap>>,
    /// Whether the seeds have been tried.
    has_sown: bool,
    learner: Option<Learner>,
    /// The goals that the learner is at work on, and those that it has found no invariant for.
    pursued: IndexSet<Goal>,
    lost: IndexSet<Goal>,
    /// The goals and conjectures that the learner has found no counterexample to.
    settled: IndexSet<Goal>,
    /// The most nodes or edges that a graph against a goal has needed. The learner looks at graphs as large.
    largest_graph: usize,
    /// The conjectures with which measures were last looked for.
    measured_with: Option<(InvariantMap, Repertoire)>,
    /// The loop of each measure that was guessed from the samples alone, with how many rounds those had.
    guesses: Vec<(LoopId, usize)>,
}

impl Inference {
    /// Conjectures at each cut of a long program those parts of the annotations that seem to hold there.
    pub async fn conjecture_lemmas(&mut self, search: &Search<'_>) {
        let Problem {
            flow, conjuncts, ..
        } = search.problem;
        let cuts = flow
            .points()
            .filter_map(|point| flow.site(point))
            .filter(|site| matches!(site, Site::Cut(_)));
        search
            .houdini(InvariantMap(
                cuts.map(|cut| (cut, conjuncts.clone())).collect(),
            ))
            .await;
    }

    /// Changes the conjectures or the measures on the board so that the open goals may follow. Says whether it has.
    pub async fn respond(&mut self, search: &Search<'_>, open: &[OpenGoal]) -> bool {
        // Only the learner can rescue a guess that a graph breaks, and it has no samples at a cut.
        let is_beyond_help = |open: &&OpenGoal| match open.owner {
            Owner::Written => false,
            Owner::Conjecture(Site::Cut(_)) | Owner::Summary => true,
            Owner::Conjecture(Site::Loop(_)) | Owner::Measure(_) => {
                self.learner.is_none() || self.lost.contains(&open.goal) || self.is_spent(search)
            }
        };
        let broken = open
            .iter()
            .filter(|open| matches!(open.standing, Standing::Broken(_)));
        let beyond_help = broken.filter(is_beyond_help).collect_vec();
        if !beyond_help.is_empty() {
            beyond_help
                .into_iter()
                .for_each(|open| self.give_up(search, open));
            return true;
        }
        if search.problem.flow.loops.is_empty() || self.is_spent(search) {
            return false;
        }
        if self.learner.is_none() && self.find_measures(search, Repertoire::Plain).await {
            return true;
        }
        // A goal that seems valid is left to the provers at first, since further facts would mostly slow those down.
        let is_in_need = |open: &&OpenGoal| {
            !matches!(
                open.standing,
                Standing::Open {
                    round: ..=CONJECTURE_ROUNDS,
                    seems_valid: true
                }
            )
        };
        let needy = open.iter().filter(is_in_need).collect_vec();
        let may_infer = search.problem.options.infer;
        if needy.is_empty() && search.unmeasured().is_empty() {
            // Where a loop has no written invariant, the cheap sources may well make a hard proof short.
            let is_bare = |run: &LoopRun| search.problem.program[run.id].invariants.is_empty();
            return may_infer
                && search.problem.flow.loops.iter().any(is_bare)
                && self.sow(search).await;
        }
        if may_infer && (self.sow(search).await || self.learn(search, &needy).await) {
            return true;
        }
        // Where a claim has no proof anyway, it is no use to look further for a measure.
        !open
            .iter()
            .any(|open| matches!(open.standing, Standing::Broken(_)))
            && (self.find_measures(search, Repertoire::All).await
                || may_infer && self.guess_measure(search).await)
    }

    /// Withdraws the conjecture, the measure or the summary that a goal is about.
    pub fn give_up(&mut self, search: &Search, open: &OpenGoal) {
        let mut board = search.board.borrow_mut();
        match (open.owner, open.goal.formula()) {
            (Owner::Conjecture(site), Some(conjecture)) => {
                board.retire(site, conjecture);
                if let (Site::Loop(id), Some(learner)) = (site, &mut self.learner) {
                    learner.forbid(id, conjecture);
                }
            }
            (Owner::Measure(id), _) => drop(board.measures.shift_remove(&id)),
            _ => board.summaries.clear(),
        }
        self.pursued.shift_remove(&open.goal);
    }

    pub fn is_spent(&self, search: &Search) -> bool {
        let loops = search.problem.flow.loops.len() as u64;
        search.agenda.spent_by(Engine::Inference) >= INFERENCE_STEPS + INFERENCE_STEPS * loops / 16
    }

    async fn observations(
        &mut self,
        search: &Search<'_>,
        repertoire: Repertoire,
    ) -> Arc<Observations> {
        if repertoire == Repertoire::All {
            return self.learner(search).await.observations.clone();
        }
        if self.observations.is_none() {
            let offer = Offer::new(Engine::Inference, "observing", TASK_STEPS);
            self.observations = Some(
                search
                    .agenda
                    .offer(offer, |task| Observations::few(task))
                    .await
                    .into(),
            );
        }
        self.observations.clone().expect("they have been made")
    }

    async fn learner(&mut self, search: &Search<'_>) -> &mut Learner {
        if self.learner.is_none() {
            let inputs = search.covering_inputs(Engine::Inference).await;
            let offer = Offer::new(Engine::Inference, "observing", TASK_STEPS);
            self.learner = Some(Learner::new(
                search
                    .agenda
                    .offer(offer, |task| Observations::many(task, inputs))
                    .await,
            ));
        }
        self.learner.as_mut().expect("it has been made")
    }

    /// Tries the next cheap sources, until one gives conjectures: first the facts about kinds, then the seeds.
    async fn sow(&mut self, search: &Search<'_>) -> bool {
        let count = || search.board.borrow().conjectures.count();
        let before = count();
        let observations = self.observations(search, Repertoire::Plain).await;
        if self.census.is_none() {
            let mut facts = search
                .agenda
                .offer(Offer::new(Engine::Inference, "kinds", TASK_STEPS), |task| {
                    kinds::facts(task)
                })
                .await;
            for (site, facts) in &mut facts.0 {
                facts.retain(
                    |fact| !matches!(site, Site::Loop(id) if !observations.admit(*id, fact)),
                );
                facts
                    .iter()
                    .for_each(|fact| tracing::debug!(?site, %fact, "kinds"));
            }
            // Items that have to be there would fill a small graph, and leave no room for a counterexample. So such a fact waits until one needs it.
            let mut invariants = facts.clone();
            invariants.0.values_mut().for_each(|facts| {
                facts.retain(|fact| !matches!(fact, Formula::Quantified(Quantifier::Exists, ..)))
            });
            search.conjecture(Annotations {
                invariants,
                ..Annotations::default()
            });
            self.census = Some(facts.into());
        }
        if !self.has_sown && count() == before {
            self.has_sown = true;
            let held = search.board.borrow().conjectures.clone();
            let offer = Offer::new(Engine::Inference, "seeds", TASK_STEPS);
            let candidates = search.agenda.offer(offer, move |task| {
                seeds::candidates(task, &observations, &held)
            });
            search.houdini(candidates.await).await;
        }
        count() > before
    }

    /// Answers one counterexample to induction after another, until there is none against the goals or the conjectures.
    async fn learn(&mut self, search: &Search<'_>, needy: &[&OpenGoal]) -> bool {
        let before = search.board.borrow().conjectures.clone();
        let lost = self.lost.len();
        let mut ctis = Vec::new();
        for open in needy.iter().filter(|open| !self.lost.contains(&open.goal)) {
            let site = if let Owner::Conjecture(site) = open.owner {
                Some(site)
            } else {
                None
            };
            if site.is_none() {
                self.pursued.insert(open.goal.clone());
            }
            if let Standing::Broken(cti) = &open.standing {
                let graphs = cti.course.stages.values().map(|stage| &stage.trace.start);
                self.largest_graph = graphs
                    .map(|graph| graph.node_count().max(graph.edge_count()))
                    .fold(self.largest_graph, usize::max);
                self.settled.shift_remove(&open.goal);
                ctis.push((cti.clone(), site));
            }
        }
        while !self.is_spent(search) && !self.pursued.is_empty() {
            self.answer(search, std::mem::take(&mut ctis)).await;
            let questions = self.questions(search);
            if questions.is_empty() {
                break;
            }
            let items = SMALL_GRAPH.max(self.largest_graph);
            let answers = join_all(
                questions
                    .iter()
                    .map(|question| search.counterexamples(question, items)),
            )
            .await;
            for (question, (found, settled)) in questions.iter().zip(answers) {
                self.settled.extend(settled);
                ctis.extend(found.into_iter().map(|cti| (Arc::new(cti), question.site)));
            }
        }
        self.answer(search, ctis).await;
        let after = search.board.borrow().conjectures.clone();
        if after == before {
            return self.lost.len() > lost;
        }
        search
            .houdini(seeds::carried_to_cuts(search.problem, &after))
            .await;
        true
    }

    /// The conjectures at loops and the pursued goals, as far as a small graph may break them.
    fn questions(&self, search: &Search) -> Vec<Question> {
        let mut conjectures = search.board.borrow().conjectures.clone();
        conjectures
            .0
            .retain(|site, _| matches!(site, Site::Loop(_)));
        let mut questions = search.questions(&conjectures);
        for (_, goals) in &self
            .pursued
            .iter()
            .cloned()
            .chunk_by(|goal| (goal.point, goal.formula().is_some()))
        {
            questions.push(Question {
                site: None,
                goals: goals.collect(),
            });
        }
        for question in &mut questions {
            question.goals.retain(|goal| !self.settled.contains(goal));
        }
        questions.retain(|question| !question.goals.is_empty() && !self.pursued.is_empty());
        questions
    }

    /// Has the learner deal with counterexamples, each to a conjecture of a site or else to a goal.
    async fn answer(&mut self, search: &Search<'_>, ctis: Vec<(Arc<Cti>, Option<Site>)>) {
        if ctis.is_empty() {
            return;
        }
        self.learner(search).await;
        let mut learner = self.learner.take().expect("it has been made");
        let mut held = search.board.borrow().conjectures.clone();
        let census = self.census.clone().unwrap_or_default();
        let answered = search.agenda.offer(
            Offer::new(Engine::Inference, "generalising", TASK_STEPS),
            move |task| {
                let lost = learner.answer_all(task, &mut held, &census, &ctis);
                (learner, held, lost)
            },
        );
        let (learner, held, lost) = answered.await;
        self.learner = Some(learner);
        search.board.borrow_mut().conjectures = held;
        self.pursued.retain(|goal| !lost.contains(goal));
        self.lost.extend(lost);
    }

    /// Looks for measures that follow from the conjectures, unless that has been tried. Says whether it has found one.
    async fn find_measures(&mut self, search: &Search<'_>, repertoire: Repertoire) -> bool {
        let unmeasured = search.unmeasured();
        let attempt = Some((search.board.borrow().conjectures.clone(), repertoire));
        if unmeasured.is_empty() || self.measured_with == attempt {
            return false;
        }
        self.measured_with = attempt;
        let observations = self.observations(search, repertoire).await;
        // A loop with no sample round waits for the measures of the loops inside it.
        let has_inner_loops = |id: LoopId| {
            search
                .problem
                .flow
                .loops
                .iter()
                .any(|run| run.id == id && run.inner > 0)
        };
        let (late, early): (Vec<_>, Vec<_>) = unmeasured
            .iter()
            .partition(|id| observations.rounds(**id).is_empty() && has_inner_loops(**id));
        for ids in [early, late] {
            let found =
                join_all(ids.iter().map(|id| {
                    MeasureSearch::proving(search, *id, &observations, repertoire).find()
                }))
                .await;
            let measures = ids
                .into_iter()
                .zip(found)
                .filter_map(|(id, measures)| Some((id, measures?)));
            search.board.borrow_mut().measures.extend(measures);
        }
        search.unmeasured().len() < unmeasured.len()
    }

    /// Takes a measure that falls in the samples, so that the learner looks for the invariants that it needs.
    async fn guess_measure(&mut self, search: &Search<'_>) -> bool {
        let Some(&id) = search.unmeasured().first() else {
            return false;
        };
        let observations = self.observations(search, Repertoire::All).await;
        // With no new round against it, the guess would be the last one again.
        let guess = (id, observations.rounds(id).len());
        if self.guesses.contains(&guess)
            || self
                .guesses
                .iter()
                .filter(|(other, _)| *other == id)
                .count()
                >= MEASURE_GUESSES
        {
            return false;
        }
        self.guesses.push(guess);
        let Some(measures) = MeasureSearch::guessing(search, id, &observations)
            .find()
            .await
        else {
            return false;
        };
        search.board.borrow_mut().measures.insert(id, measures);
        true
    }
}

/// The inferred part of a proof's annotations, as clauses to paste. Each copy of a loop has an entry, even an empty one.
pub fn clauses(problem: &Problem, annotations: &Annotations) -> Vec<Inferred> {
    let ids = problem
        .flow
        .loops
        .iter()
        .map(|run| run.id)
        .unique()
        .ordered_by(|id| problem.program[*id].span.start);
    let inferred = ids.map(|id| {
        let invariants = in_words(
            annotations.invariants.at(Site::Loop(id)),
            &problem.program.predicates,
        )
        .into_iter()
        .map(|fact| format!("invariant {fact}"));
        let measure = annotations
            .measures
            .get(&id)
            .map(|measures| format!("decreases {}", measures.iter().format(", ")));
        let loop_span = problem.program[id].span;
        let shares_start = problem.program.loops.iter().any(|it| {
            it.span != loop_span && it.span.contains(loop_span) && it.span.start == loop_span.start
        });
        Inferred {
            loop_span,
            shares_start,
            calls: problem.program[id].calls.clone(),
            clauses: invariants.chain(measure).collect(),
        }
    });
    inferred.collect()
}
