//! One attempt at a proof: one goal, one premise and one strategy.

use super::strategy::{MODELS, Method, Relevance, Strategy};
use crate::budgets::{LARGE_FORMULA, RECHECK_FACTOR, SMALL_FORMULA};
use crate::calculus::{Horizon, Unsupported};
use crate::kernel::{self, ExplicitPremise, Hints, Open, Origin, Proved, Source};
use crate::outcome::{Encoding, Exhibit, Recipe};
use crate::search::finite::Core;
use crate::search::instantiate::Refutation;
use crate::search::select::{Axioms, Form, LabelTheory, Premises, Query, Selection, Triggering};
use crate::search::{Assumptions, EncodingChoice, Goal, Problem, Storing, Task, instantiate};
use crate::smt::{Answer, Backend, Bool, Reason, Script, Settings, Solver, isolated};

#[derive(Clone)]
pub struct Proof<'p> {
    pub proved: Proved<'p>,
    pub encoding: Encoding,
    /// How it was found, if it is to be stored.
    pub recipe: Option<Recipe>,
    /// It was taken from a stored proof.
    pub is_replayed: bool,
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
    pub(super) fn encoded<'p, T>(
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

    pub(super) fn query<'p, 'f>(
        self,
        task: &Task<'p>,
        form: Form<'p, 'f>,
        labels: LabelTheory,
    ) -> Result<Query<'p, 'f>, Miss> {
        Query::new(task.flow, form, self.goal, labels)
            .map_err(|unfit| Miss::Failed(unfit.to_string()))
    }

    /// A model that model-guided instantiation does not get past, with what is wrong with it.
    pub fn flawed_model(self, task: &Task) -> Option<Exhibit> {
        let strategy = MODELS.in_round(1);
        let found = self.encoded(task, |form| {
            let mut query = self.query(task, form, strategy.labels)?;
            let selection = query.select(Premises::All, strategy.axioms);
            Ok(isolated(|| {
                instantiate::flawed_model(task, &mut query, &selection, strategy.settings(1))
            }))
        });
        found.ok()?
    }

    /// Tries the strategies one after another. Call it in a context of its own.
    pub fn attempt<'p>(
        self,
        task: &Task<'p>,
        strategies: &[Strategy],
        round: u32,
    ) -> Result<Proof<'p>, Miss> {
        self.encoded(task, |form| {
            let encode = |labels| self.query(task, form, labels);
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
            let mut query = self.query(task, form, strategy.labels)?;
            if !strategy.suits(&query) {
                return Err(Miss::Inapplicable);
            }
            isolated(|| self.by_strategy(task, &mut query, strategy, round))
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
        let attempt = Attempt::new(query, strategy, round, premises)?;
        let found = self
            .prove(task, query, &attempt)
            .map_err(|answer| match answer {
                Answer::Sat
                    if attempt.selection.is_exact && strategy.method != Method::ModelGuided =>
                {
                    Miss::Invalid
                }
                other => other.into(),
            })?;
        task.note_success();
        let claim = self.goal.formula().map(tracing::field::display);
        tracing::info!(point = ?self.goal.point, claim, strategy.name, round, encoding = ?self.encoding, "proof");
        let is_stored = task.options.storing != Storing::No;
        Ok(Proof {
            proved: found.proved,
            encoding: self.encoding,
            recipe: is_stored.then(|| {
                self.recipe(
                    task,
                    query,
                    strategy.name,
                    round,
                    &attempt.selection.premises,
                )
            }),
            is_replayed: false,
        })
    }

    /// Finds which premises and instances a proof needs, and then has the kernel check those.
    pub(super) fn prove<'p>(
        self,
        task: &Task<'p>,
        query: &mut Query<'p, '_>,
        attempt: &Attempt,
    ) -> Result<Found<'p>, Answer> {
        let Attempt {
            strategy,
            selection,
            settings,
        } = attempt;
        let is_optional = |source: &Source| matches!(source, Source::Formula { origin: Origin::Fact(site, at), .. } if self.assumptions.is_optional(*site, *at));
        let generous = Settings {
            steps: settings.steps.saturating_mul(RECHECK_FACTOR),
            ..*settings
        };
        let check = |query: &Query<'p, '_>, refutation: Refutation, settings| {
            let hints = Hints {
                premises: &refutation.premises,
                triggers: &|quantified| strategy.triggering().triggers(quantified),
                settings,
            };
            match kernel::check(&query.encoding, refutation.goal, &hints, &task.clock) {
                Ok(proved) => Ok(Found { proved, refutation }),
                Err(Open::Answered(answer)) => Err(answer),
                Err(Open::Unprintable(reason)) => {
                    Err(Answer::Unknown(Reason::Failed(reason.to_string())))
                }
            }
        };
        if strategy.method == Method::ModelGuided {
            let found = instantiate::refute(task, query, selection, *settings, &is_optional)?;
            return check(query, found, generous);
        }
        let with = |premises: &[usize]| Refutation {
            goal: query.goal,
            premises: premises.to_vec(),
            originals: premises.iter().map(|at| (*at, *at)).collect(),
        };
        let is_optional = |at: usize| is_optional(&query.encoding.premises()[at].source);
        if !selection.premises.iter().any(|at| is_optional(*at)) {
            return check(query, with(&selection.premises), *settings);
        }
        let needed = attempt.core(
            task,
            query,
            &with(&selection.premises),
            &is_optional,
            Cores::Minimal,
        )?;
        // A proof that Z3 finds among many premises can elude it among few.
        check(query, with(&needed), generous)
            .or_else(|_| check(query, with(&selection.premises), generous))
    }
}

/// A strategy as it is in one round, with the premises that it has chosen.
pub(super) struct Attempt {
    pub strategy: Strategy,
    pub selection: Selection,
    pub settings: Settings,
}

/// A proof, with the formulas that the kernel has checked.
pub(super) struct Found<'p> {
    pub proved: Proved<'p>,
    pub refutation: Refutation,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cores {
    AsFound,
    Minimal,
}

impl Attempt {
    pub fn new(
        query: &mut Query,
        strategy: Strategy,
        round: u32,
        premises: Premises,
    ) -> Result<Attempt, Miss> {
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
        Ok(Attempt {
            strategy,
            selection,
            settings,
        })
    }

    /// The premises of a refutation, without those optional ones that are outside Z3's unsatisfiable core.
    pub fn core(
        &self,
        task: &Task,
        query: &Query,
        refutation: &Refutation,
        is_optional: &dyn Fn(usize) -> bool,
        cores: Cores,
    ) -> Result<Vec<usize>, Answer> {
        let triggers = |quantified: &_| self.strategy.triggering().triggers(quantified);
        let mut solver =
            Solver::new(Backend::Core, self.settings, &task.clock).with_triggers(&triggers);
        solver.minimises_cores = cores == Cores::Minimal;
        let mut switches = instantiate::Switches::default();
        let premises = refutation.premises.iter();
        let mut formulas: Vec<Bool> = premises
            .map(|at| switches.guard(&query.encoding, *at, is_optional(*at)))
            .collect();
        formulas.push(query.encoding[refutation.goal].violation.clone());
        solver.assert(&formulas);
        match solver.check(switches.constants()) {
            Answer::Unsat => Ok(switches.needed(&solver, &refutation.premises)),
            other => Err(other),
        }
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
