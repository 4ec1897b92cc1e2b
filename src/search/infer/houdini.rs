//! Asks small graphs about many conjectures at once.
//!
//! Houdini (Flanagan and Leino, FME 2001) assumes every candidate, drops those that a counterexample to induction
//! breaks, and repeats that until none goes. Here the counterexamples come from the finite search, so a candidate that
//! stays is only a conjecture.

use crate::budgets::{CTIS_AT_ONCE, LEARNING_STEPS, SMALL_GRAPH};
use crate::calculus::{Assertion, Effects, Horizon, InvariantMap, ObligationKind, Point, Site};
use crate::logic::Formula;
use crate::order::Sorting;
use crate::outcome::Engine;
use crate::search::finite::{Cti, FiniteQuery, Found, Rest, Size, Target, Want};
use crate::search::{Assumptions, Goal, Offer, Problem, Search, Task};
use futures_util::future::join_all;
use indexmap::IndexSet;
use itertools::Itertools;

/// Goals at one point, which one finite query asks about.
#[derive(Clone)]
pub struct Question {
    /// The site whose conjectures they are, if they are conjectures.
    pub site: Option<Site>,
    pub goals: Vec<Goal>,
}

impl Question {
    fn ask(
        &self,
        task: &Task,
        assumptions: &Assumptions,
        horizon: Horizon,
        items: usize,
        most: usize,
    ) -> Found {
        let targets = self.goals.iter().cloned().map(Target::Breaks).collect_vec();
        let size = Size::square(items).for_rules_before(task.flow, self.goals[0].point, horizon);
        let found = FiniteQuery::new(
            task.flow,
            assumptions,
            task.lookback(horizon),
            &targets,
            size,
        )
        .search(task, Want::Several(most));
        found.models.iter().for_each(|_| task.note_success());
        found
    }
}

impl Search<'_> {
    /// Adds the candidates that seem inductive together to the conjectures.
    pub(super) async fn houdini(&self, mut candidates: InvariantMap) {
        let problem = self.problem;

        let mut changed: Option<IndexSet<Site>> = None;
        self.board.borrow_mut().conjectures.add_all(&candidates);
        loop {
            let is_stale = |question: &Question| {
                let goal = &question.goals[0];
                let mut sites = problem
                    .flow
                    .sites_before(goal.point, problem.usual_horizon(goal));
                changed
                    .as_ref()
                    .is_none_or(|changed| sites.any(|site| changed.contains(&site)))
            };
            let questions = self
                .questions(&candidates)
                .into_iter()
                .filter(is_stale)
                .collect_vec();
            if questions.is_empty() {
                return;
            }
            let assumptions = std::sync::Arc::new(self.board.borrow().assumptions(problem));
            let offer = |question: &Question| {
                let (question, assumptions) = (question.clone(), assumptions.clone());
                self.agenda.offer(
                    Offer::new(Engine::Inference, "Houdini", LEARNING_STEPS),
                    move |task| {
                        question
                            .ask(
                                task,
                                &assumptions,
                                task.usual_horizon(&question.goals[0]),
                                SMALL_GRAPH,
                                usize::MAX,
                            )
                            .models
                    },
                )
            };
            let answers = join_all(questions.iter().map(offer)).await;
            let changed = changed.insert(IndexSet::new());
            for (question, models) in questions.iter().zip(answers) {
                let broken = models
                    .iter()
                    .flat_map(|model| &model.targets)
                    .filter_map(|at| question.site.zip(question.goals[*at].formula()));
                for (site, candidate) in broken {
                    if candidates.at(site).contains(candidate) {
                        candidates.0[&site].retain(|other| other != candidate);
                        self.board.borrow_mut().retire(site, candidate);

                        changed.insert(site);
                    }
                }
            }
        }
    }

    /// That these conjectures hold on entry to their sites and after each round, as far as a rule can break them.
    pub(super) fn questions(&self, conjectures: &InvariantMap) -> Vec<Question> {
        let invariants = self.problem.invariants(&self.board.borrow().conjectures);
        // What is false on entry is given up before anything is learnt for it.
        let obligations = self
            .problem
            .flow
            .obligations
            .iter()
            .ordered_by(|(_, kind)| !matches!(kind, ObligationKind::Initiation(_)));
        let question = |&(point, kind): &(Point, ObligationKind)| {
            let touched = conjectures
                .at(kind.site()?)
                .iter()
                .filter(|fact| !is_untouched(self.problem, point, fact, &invariants));
            let goals = touched.map(|fact| Goal::holds(point, fact)).collect_vec();
            (!goals.is_empty()).then(|| Question {
                site: kind.site(),
                goals,
            })
        };
        obligations.filter_map(question).collect()
    }

    /// Some counterexamples to induction with so many nodes and edges, and the goals for which there seems to be none.
    pub(super) async fn counterexamples(
        &self,
        question: &Question,
        items: usize,
    ) -> (Vec<Cti>, Vec<Goal>) {
        let question = question.clone();
        let assumptions = self.board.borrow().assumptions(self.problem);
        let offer = Offer::new(
            Engine::Inference,
            "counterexamples to learn from",
            LEARNING_STEPS,
        );
        let search = self.agenda.offer(offer, move |task| {
            let first = &question.goals[0];
            let usual = task.usual_horizon(first);
            let horizon = if task.starts_at_loops(first.point, usual) || first.formula().is_none() {
                usual
            } else {
                Horizon::Loops
            };
            let Found { models, rest, .. } =
                question.ask(task, &assumptions, horizon, items, CTIS_AT_ONCE);
            let mut ctis = Vec::new();
            let mut settled = question.goals.clone();
            for model in models {
                let broken = model
                    .targets
                    .iter()
                    .map(|at| &question.goals[*at])
                    .collect_vec();
                if let Some(cti) = broken
                    .first()
                    .and_then(|goal| Cti::confirm(task, goal, &assumptions.invariants, model))
                {
                    settled.retain(|goal| rest != Rest::Unasked && !broken.contains(&goal));
                    ctis.push(cti);
                }
            }
            (ctis, settled)
        });
        search.await
    }
}

/// Whether the fact is assumed at every site just before the point, and no rule since changes what it reads.
/// That saves a query here. A proof takes no such shortcut.
fn is_untouched(
    problem: &Problem,
    point: Point,
    fact: &Formula,
    invariants: &InvariantMap,
) -> bool {
    let Problem { flow, program, .. } = problem;
    flow.ancestry(point, Horizon::Near)
        .into_iter()
        .all(|at| match (&flow[at], flow.site(at)) {
            (_, Some(site)) => invariants.at(site).contains(fact),
            (Assertion::Start, _) => {
                let mut required = program
                    .specification
                    .requires
                    .iter()
                    .flat_map(|clause| &clause.conjuncts);
                required.any(|conjunct| conjunct.formula == *fact)
            }
            (Assertion::Slp(_, rule), _) => !Effects::of_rule(&program[*rule]).touch(fact),
            _ => true,
        })
}
