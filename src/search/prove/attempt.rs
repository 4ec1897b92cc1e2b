//! One attempt at a proof: one goal, one premise and one strategy.

use super::recipes;
use super::strategy::{Method, Relevance, STRATEGIES, Strategy};
use crate::budgets::{LARGE_FORMULA, RECHECK_FACTOR, SMALL_FORMULA};
use crate::calculus::{Horizon, Unsupported};
use crate::kernel::{self, ExplicitPremise, GoalId, Hints, Open, Origin, Proved, Source};
use crate::outcome::{Encoding, Recipe};
use crate::search::finite::Core;
use crate::search::select::{Axioms, Form, LabelTheory, Premises, Query, Selection, Triggering};
use crate::search::{Assumptions, EncodingChoice, Goal, Problem, Task, instantiate};
use crate::smt::{Answer, Backend, Bool, Reason, Script, Settings, Solver, isolated};

#[derive(Clone)]
pub struct Proof<'p> {
    pub proved: Proved<'p>,
    pub encoding: Encoding,
    /// For an editor, how it was found.
    pub recipe: Option<Recipe>,
}

/// Why an attempt gave no proof, the least telling first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Miss {
    /// The goal has nothing that the strategy is meant for.
    Inapplicable,
    /// The goal cannot be encoded, or Z3 gave up, for this reason.
    Failed(String),
    /// There was no instance left to try.
    Saturated,
    OutOfSteps,
    /// Z3 has a model though no premise was left out, so the premise does not imply the claim.
    Invalid,
}

impl From<Answer> for Miss {
    fn from(answer: Answer) -> Miss {
        match answer {
            Answer::Unknown(Reason::Steps | Reason::Time) => Miss::OutOfSteps,
            Answer::Sat | Answer::Saturated | Answer::Unknown(Reason::Quantifiers) => {
                Miss::Saturated
            }
            Answer::Unknown(reason) => Miss::Failed(reason.to_string()),
            Answer::Unsat => unreachable!("that is a proof"),
        }
    }
}

/// A goal with its premise.
#[derive(Clone, Copy)]
pub struct Sequent<'a> {
    pub goal: &'a Goal,
    pub assumptions: &'a Assumptions,
    pub horizon: Horizon,
    pub encoding: Encoding,
    /// What the finite search has shown of the premises that matter.
    pub core: Option<&'a Core>,
}

impl<'a> Sequent<'a> {
    /// In the encoding that the options ask for. The explicit one has no way to speak of two graphs, so termination is
    /// always staged.
    pub fn new(
        problem: &Problem,
        goal: &'a Goal,
        assumptions: &'a Assumptions,
        horizon: Horizon,
    ) -> Self {
        let is_explicit =
            problem.options.encoding == EncodingChoice::Explicit && goal.formula().is_some();
        Sequent {
            goal,
            assumptions,
            horizon,
            core: None,
            encoding: if is_explicit {
                Encoding::Explicit
            } else {
                Encoding::Staged
            },
        }
    }

    /// Does some work with the form in which the premise is encoded.
    fn encoded<'p, T>(
        self,
        problem: &Problem<'p>,
        work: impl FnOnce(Form<'p, '_>) -> Result<T, Miss>,
    ) -> Result<T, Miss> {
        if self.encoding == Encoding::Staged {
            return work(Form::Staged(
                self.assumptions,
                problem.lookback(self.horizon),
            ));
        }
        let limit = if problem.options.encoding == EncodingChoice::Explicit {
            LARGE_FORMULA
        } else {
            SMALL_FORMULA
        };
        let premise = match self.goal.formula() {
            Some(claim) if claim.is_first_order() => ExplicitPremise::new(
                problem.flow,
                &self.assumptions.invariants,
                self.goal.point,
                self.horizon,
                limit,
            ),
            _ => Err(Unsupported::NotFirstOrder),
        };
        let premise = premise.map_err(|reason| {
            Miss::Failed(format!("the explicit encoding does not apply: {reason}"))
        })?;
        work(Form::Explicit(&premise))
    }

    /// Tries the strategies one after another. Call it in a context of its own.
    pub fn attempt<'p>(
        self,
        task: &Task<'p>,
        strategies: &[Strategy],
        round: u32,
    ) -> Result<Proof<'p>, Miss> {
        self.encoded(task, |form| {
            let encode = |labels| {
                Query::new(task.flow, form, self.goal, labels)
                    .map_err(|unfit| Miss::Failed(unfit.to_string()))
            };
            let mut usual = encode(LabelTheory::Fast)?;
            let mut miss = Miss::Inapplicable;
            for strategy in strategies.iter().take_while(|_| !task.clock.is_up()) {
                let result = match strategy.labels {
                    LabelTheory::Fast => self.by_strategy(task, &mut usual, *strategy, round),
                    labels
                        if labels.choose(usual.encoding.symbols().labels.usage)
                            == usual.encoding.symbols().labels.theory =>
                    {
                        continue;
                    }
                    labels => encode(labels)
                        .and_then(|mut query| self.by_strategy(task, &mut query, *strategy, round)),
                };
                match result {
                    Ok(proof) => return Ok(proof),
                    Err(Miss::Invalid) => return Err(Miss::Invalid),
                    Err(other) => miss = miss.max(other),
                }
            }
            Err(miss)
        })
    }

    /// Tries one strategy, in a new context if it applies.
    pub fn attempt_alone<'p>(
        self,
        task: &Task<'p>,
        strategy: Strategy,
        round: u32,
    ) -> Result<Proof<'p>, Miss> {
        self.encoded(task, |form| {
            let mut query = Query::new(task.flow, form, self.goal, strategy.labels)
                .map_err(|unfit| Miss::Failed(unfit.to_string()))?;
            if !strategy.suits(&query) {
                return Err(Miss::Inapplicable);
            }
            isolated(|| self.by_strategy(task, &mut query, strategy, round))
        })
    }

    /// A proof, if the premises and the strategy of one from an earlier version of the file still give it.
    pub fn by_recipe<'p>(self, task: &Task<'p>) -> Option<Proof<'p>> {
        recipes::of(task, self).find_map(|recipe| {
            let was_used = |premise: &_| recipe.premises.contains(&recipes::fingerprint(premise));
            let strategy = STRATEGIES
                .iter()
                .find(|strategy| strategy.name == recipe.strategy)?;
            let proof = self.encoded(task, |form| {
                let mut query = Query::new(task.flow, form, self.goal, strategy.labels)
                    .map_err(|_| Miss::Inapplicable)?;
                self.with_premises(
                    task,
                    &mut query,
                    *strategy,
                    recipe.round,
                    Premises::Exactly(&was_used),
                )
            });
            Some(Proof {
                recipe: Some(Recipe {
                    is_reused: true,
                    ..recipe.clone()
                }),
                ..proof.ok()?
            })
        })
    }

    fn by_strategy<'p>(
        self,
        task: &Task<'p>,
        query: &mut Query<'p, '_>,
        strategy: Strategy,
        round: u32,
    ) -> Result<Proof<'p>, Miss> {
        if !strategy.suits(query) {
            return Err(Miss::Inapplicable);
        }
        let premises = match (strategy.relevance, self.core) {
            (Relevance::All, _) => Premises::All,
            (Relevance::Hypothesis, _) => Premises::Hypothesis,
            (Relevance::Core, Some(core)) if self.encoding == Encoding::Staged => {
                Premises::Core(core)
            }
            (Relevance::Core | Relevance::LikeTheClaim, _) => Premises::LikeTheClaim,
        };
        self.with_premises(task, query, strategy, round, premises)
    }

    fn with_premises<'p>(
        self,
        task: &Task<'p>,
        query: &mut Query<'p, '_>,
        strategy: Strategy,
        round: u32,
        premises: Premises,
    ) -> Result<Proof<'p>, Miss> {
        let strategy = strategy.in_round(round);
        let mut selection = query.select(premises, strategy.axioms);
        if let Triggering::NearIntegers { .. } = strategy.triggering() {
            selection
                .premises
                .push(query.integers().ok_or(Miss::Inapplicable)?);
        }
        let mut settings = strategy.settings(round);
        settings.instantiation = selection.suited(settings.instantiation);
        // Few claims depend on what strings are made of, so the rounds take turns to ignore that.
        settings.ignores_strings =
            round % 2 == 1 && query.encoding.symbols().labels.usage.characters;

        let proved = self
            .prove(task, query, &selection, strategy, settings)
            .map_err(|answer| match answer {
                Answer::Sat if selection.is_exact && strategy.method != Method::ModelGuided => {
                    Miss::Invalid
                }
                other => other.into(),
            })?;
        task.note_success();
        let claim = self.goal.formula().map(tracing::field::display);
        tracing::info!(point = ?self.goal.point, claim, strategy.name, round, encoding = ?self.encoding, "proof");
        let used = selection
            .premises
            .iter()
            .map(|at| &query.encoding.premises()[*at]);
        let recipe = recipes::new(task, self, strategy.name, round, used);
        Ok(Proof {
            proved,
            encoding: self.encoding,
            recipe,
        })
    }

    /// Finds which premises and instances a proof needs, and then has the kernel check those.
    fn prove<'p>(
        self,
        task: &Task<'p>,
        query: &mut Query<'p, '_>,
        selection: &Selection,
        strategy: Strategy,
        settings: Settings,
    ) -> Result<Proved<'p>, Answer> {
        let triggering = strategy.triggering();
        let is_optional = |source: &Source| matches!(source, Source::Formula { origin: Origin::Fact(site, at), .. } if self.assumptions.is_optional(*site, *at));
        let has_optional = selection
            .premises
            .iter()
            .any(|at| is_optional(&query.encoding.premises()[*at].source));
        let generous = Settings {
            steps: settings.steps.saturating_mul(RECHECK_FACTOR),
            ..settings
        };
        let check = |query: &Query<'p, '_>, goal: GoalId, premises: &[usize], settings| {
            let hints = Hints {
                premises,
                triggers: &|quantified| triggering.triggers(quantified),
                settings,
            };
            kernel::check(&query.encoding, goal, &hints, &task.clock).map_err(|open| match open {
                Open::Answered(answer) => answer,
                Open::Unprintable(reason) => Answer::Unknown(Reason::Failed(reason.to_string())),
            })
        };
        if strategy.method == Method::ModelGuided {
            let found = instantiate::refute(task, query, selection, settings, &is_optional)?;
            check(query, found.goal, &found.premises, generous)
        } else if has_optional {
            let needed = unsatisfiable_core(
                task,
                query,
                &selection.premises,
                &is_optional,
                triggering,
                settings,
            )?;
            // A proof that Z3 finds among many premises can elude it among few.
            check(query, query.goal, &needed, generous)
                .or_else(|_| check(query, query.goal, &selection.premises, generous))
        } else {
            check(query, query.goal, &selection.premises, settings)
        }
    }
}

/// The premises, without those optional ones that a proof of the goal does not need.
fn unsatisfiable_core(
    task: &Task,
    query: &Query,
    premises: &[usize],
    is_optional: &dyn Fn(&Source) -> bool,
    triggering: Triggering,
    settings: Settings,
) -> Result<Vec<usize>, Answer> {
    let triggers = |quantified: &_| triggering.triggers(quantified);
    let mut solver = Solver::new(Backend::Core, settings, &task.clock).with_triggers(&triggers);
    solver.minimises_cores = true;
    let mut switches = instantiate::Switches::default();
    let mut formulas: Vec<Bool> = premises
        .iter()
        .map(|at| switches.guard(&query.encoding, *at, is_optional))
        .collect();
    formulas.push(query.encoding[query.goal].violation.clone());
    solver.assert(&formulas);
    match solver.check(switches.constants()) {
        Answer::Unsat => Ok(switches.needed(&solver, premises)),
        other => Err(other),
    }
}

/// The script with every premise of a goal and the plain axioms, for another solver to try.
pub fn full_script(problem: &Problem, goal: &Goal, assumptions: &Assumptions) -> Option<Script> {
    let horizon = *problem.ladder(goal).last()?;
    let script = Sequent::new(problem, goal, assumptions, horizon).encoded(problem, |form| {
        let mut query = Query::new(problem.flow, form, goal, LabelTheory::Fast)
            .map_err(|_| Miss::Inapplicable)?;
        let selection = query.select(
            Premises::All,
            Axioms {
                unfolding: true,
                counting: crate::search::select::Counting::Pairs,
                ..Axioms::PLAIN
            },
        );
        let premises = selection
            .premises
            .iter()
            .map(|at| &query.encoding.premises()[*at].formula);
        let formulas = premises.chain([&query.encoding[query.goal].violation]);
        Script::new(formulas, &|quantified| {
            Triggering::Inferred.triggers(quantified)
        })
        .map_err(|_| Miss::Inapplicable)
    });
    script.ok()
}
