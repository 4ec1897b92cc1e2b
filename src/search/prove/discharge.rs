//! Tries the encodings and the portfolio on an obligation, cheapest first.

use super::leads::Lead;
use super::portfolio::{Configuration, Core, Relevance};
use super::{Effort, Prover, in_batches, parts, recipes};
use crate::budgets::{LONG_PREMISE, RECHECK_FACTOR, SURE_ROUNDS};
use crate::calculus::Horizon;
use crate::kernel::{self, Axiom, Claim, Hints, Obligation, Open, Proved, Unfit};
use crate::outcome::{Encoding, Recipe};
use crate::search::EncodingChoice;
use crate::search::bounded::Bounded;
use crate::search::query::{
    Assumptions, Fact, Form, Instances, LabelTheory, Premises, Query, Selection,
};
use crate::smt::{Answer, Reason, Script, Settings, isolated};
use indexmap::IndexMap;
use itertools::Itertools;
use rayon::prelude::*;
use std::sync::Arc;
use std::time::{Duration, Instant};

#[derive(Clone)]
pub enum Finding<'p> {
    /// With the time that the kernel's query took.
    Proved(Proved<'p>, Duration),
    /// Z3 has found a proof that used these of the tracked facts. The kernel has not been asked.
    Provable(Vec<Fact>),
    /// Z3 has a model, and no premise was left out. The interpreter has not checked that model.
    UnconfirmedModel,
    /// Some configuration ran out of steps, so more may help.
    OutOfSteps,
    Open(String),
}

/// What a proof is wanted for.
#[derive(Clone, Copy)]
enum Purpose<'a> {
    Kernel,
    /// To guide the search, and to tell which of these facts it takes.
    Advice(&'a [Fact]),
}

/// Which configurations to try.
#[derive(Clone, Copy)]
enum Choice {
    All(Effort),
    One(Lead),
}

#[derive(Clone)]
pub struct Checked<'p> {
    pub obligation: Obligation<'p>,
    pub finding: Finding<'p>,
    pub encoding: Encoding,
    /// The script that was proved, or else the last that was tried.
    pub script: Option<Arc<Script>>,
    pub effort: Effort,
    /// Z3 finds no small graph against it, so it more likely lacks steps than invariants.
    pub seems_valid: bool,
    pub recipe: Option<Recipe>,
}

impl<'p> Checked<'p> {
    pub fn proof(&self) -> Option<&Proved<'p>> {
        if let Finding::Proved(proof, _) = &self.finding {
            Some(proof)
        } else {
            None
        }
    }

    pub(super) fn deserves(&self, round: u32) -> bool {
        matches!(self.finding, Finding::OutOfSteps)
            || (matches!(self.finding, Finding::Open(_)) && round < SURE_ROUNDS)
    }

    pub fn is_proved(&self) -> bool {
        self.proof().is_some()
    }
}

/// What the graphs of each size have said of a claim.
type SmallGraphs = IndexMap<Core, Bounded>;

/// A query that gave no proof.
struct Tried {
    selection: Selection,
    instances: Instances,
    settings: Settings,
    answer: Answer,
}

impl Tried {
    /// Whether this other query could only fail likewise.
    fn covers(&self, selection: &Selection, instances: Instances, settings: Settings) -> bool {
        let has_model = self.answer == Answer::Sat && selection.inductions.is_empty();
        let is_as_before = (self.instances, self.settings) == (instances, settings);
        self.selection == *selection && (has_model || is_as_before)
    }
}

/// What came of some queries, with the last script, and for a proof perhaps its recipe.
type Tries<'p> = (Finding<'p>, Option<Arc<Script>>, Option<Recipe>);

fn encoding_of(form: &Form) -> Encoding {
    if matches!(form, Form::Explicit(_)) {
        Encoding::Explicit
    } else {
        Encoding::Staged
    }
}

fn open<'p>(reason: impl ToString) -> Finding<'p> {
    Finding::Open(reason.to_string())
}

impl<'p> Prover<'p> {
    /// Discharges the obligations in parallel. One that takes more than the least effort is replaced by its parts.
    pub fn discharge(
        &self,
        obligations: &[Obligation<'p>],
        assumptions: Assumptions,
        effort: Effort,
    ) -> Vec<Vec<Checked<'p>>> {
        let check = |part: &Obligation<'p>| {
            self.follow_leads(part, assumptions)
                .unwrap_or_else(|| self.check(part.clone(), assumptions, effort))
        };
        let further = |whole: Checked<'p>| match &parts(&whole.obligation)[..] {
            _ if whole.is_proved() => vec![whole],
            [only]
                if matches!(whole.finding, Finding::UnconfirmedModel)
                    || effort == Effort::Least =>
            {
                vec![Checked {
                    obligation: only.clone(),
                    ..whole
                }]
            }
            parts => parts
                .par_iter()
                .with_max_len(1)
                .map(|it| isolated(|| check(it)))
                .collect(),
        };
        let first = in_batches(obligations, |it| {
            self.check(it.clone(), assumptions, Effort::Least)
        });
        first.into_par_iter().with_max_len(1).map(further).collect()
    }

    /// A proof by a configuration that served inference at this point, unless the least effort gives one.
    fn follow_leads(
        &self,
        obligation: &Obligation<'p>,
        assumptions: Assumptions,
    ) -> Option<Checked<'p>> {
        let leads = self.leads.at(obligation.point);
        if leads.is_empty() || self.options.encoding == EncodingChoice::Explicit {
            return None;
        }
        let mut checked = self.check(obligation.clone(), assumptions, Effort::Least);
        let (form, small) = (
            Form::Staged(assumptions, self.lookback(self.horizons(obligation)[0])),
            &mut SmallGraphs::default(),
        );
        for lead in leads {
            if !checked.is_proved() {
                checked.encoding = Encoding::Staged;
                (checked.finding, checked.script, checked.recipe) =
                    self.try_portfolio(obligation, form, Choice::One(lead), Purpose::Kernel, small);
            }
        }
        checked.is_proved().then_some(checked)
    }

    /// Call it in a context of its own.
    pub(super) fn check(
        &self,
        obligation: Obligation<'p>,
        assumptions: Assumptions,
        effort: Effort,
    ) -> Checked<'p> {
        let _span =
            tracing::info_span!("obligation", kind = ?obligation.kind, point = ?obligation.point, ?effort)
                .entered();
        let mut checked = Checked {
            obligation,
            finding: open(Reason::Time),
            encoding: Encoding::Staged,
            script: None,
            effort,
            seems_valid: false,
            recipe: None,
        };
        if self.out_of_time() {
            return checked;
        }
        let obligation = &checked.obligation;
        let explicit = self.explicit_premises(obligation, assumptions.invariants);
        let mut forms: Vec<Form> = explicit.iter().flatten().map(Form::Explicit).collect();
        let round = self.round_horizon(obligation);
        forms.extend(round.map(|(it, _)| Form::Staged(assumptions, self.lookback(it))));
        let quick = forms.len();
        // The explicit encoding has no way to speak of two graphs, so termination is always staged.
        if self.options.encoding != EncodingChoice::Explicit
            || !matches!(obligation.claim, Claim::Holds(_))
        {
            let horizons = self
                .written_horizon(obligation)
                .into_iter()
                .chain(self.horizons(obligation));
            forms.extend(horizons.map(|it| Form::Staged(assumptions, self.lookback(it))));
        }
        if let (true, Some(Err(reason))) = (forms.is_empty(), explicit.first()) {
            let finding = open(format!("the explicit encoding does not apply: {reason}"));
            return Checked {
                finding,
                encoding: Encoding::Explicit,
                ..checked
            };
        }
        if let Some((form, proved)) = forms
            .iter()
            .find_map(|form| Some((form, self.try_recipes(obligation, *form)?)))
        {
            (checked.finding, checked.script, checked.recipe) = proved;
            return Checked {
                encoding: encoding_of(form),
                ..checked
            };
        }

        for (at, form) in forms.iter().enumerate() {
            // The explicit encoding, and a round on its own, get a single try if something else follows.
            let gets_one_try = at < quick && quick < forms.len();
            let is_long = matches!(form, Form::Staged(_, it) if self.flow.steps(obligation.point, it.horizon) > LONG_PREMISE);
            let is_last_resort = is_long && at > quick;
            let effort_here = match effort {
                Effort::Round(_) if gets_one_try => continue,
                Effort::Least if is_last_resort => continue,
                Effort::Usual if gets_one_try => round.map_or(Effort::Least, |it| it.1),
                Effort::Usual if is_last_resort => Effort::Least,
                same => same,
            };
            let was_out_of_steps = matches!(checked.finding, Finding::OutOfSteps) && !gets_one_try;
            let mut small = SmallGraphs::default();
            (checked.finding, checked.script, checked.recipe) = self.try_portfolio(
                obligation,
                *form,
                Choice::All(effort_here),
                Purpose::Kernel,
                &mut small,
            );
            if was_out_of_steps && matches!(checked.finding, Finding::Open(_)) {
                checked.finding = Finding::OutOfSteps;
            }
            checked.seems_valid = small
                .values()
                .any(|it| matches!(it, Bounded::Holds(_) | Bounded::Likely(_)));
            checked.encoding = encoding_of(form);
            match checked.finding {
                // A model refutes the obligation only if no premise was left out, as in the last form.
                Finding::UnconfirmedModel if at + 1 < forms.len() => {
                    checked.finding = open("the known facts are too weak")
                }
                // Looking further back is the only hope once there is a model; until then it mostly slows Z3 down.
                Finding::Open(_) | Finding::OutOfSteps if gets_one_try => {}
                Finding::Open(_) if effort > Effort::Usual => {}
                Finding::OutOfSteps if effort > Effort::Usual && !checked.seems_valid => {}
                _ => break,
            }
        }
        tracing::info!(proved = checked.is_proved(), encoding = ?checked.encoding);
        checked
    }

    /// Which of the `tracked` facts a proof uses, if the staged encoding gives one. Call it in a context of its own.
    pub fn facts_used<'a>(
        &self,
        obligation: &Obligation,
        assumptions: impl Into<Assumptions<'a>>,
        tracked: &[Fact],
        effort: Effort,
    ) -> Option<Vec<Fact>> {
        let assumptions = assumptions.into();
        let quick = self
            .round_horizon(obligation)
            .map(|(it, most)| (it, effort.min(most)));
        let (horizon, reach) = (self.horizons(obligation)[0], |it| {
            self.flow.ancestry(obligation.point, it).len()
        });
        // The invariants of earlier loops can drown a proof that needs none of them.
        let is_nearer = matches!(obligation.claim, Claim::Holds(_))
            && !tracked.is_empty()
            && reach(Horizon::Near) < reach(horizon);
        let near = is_nearer.then_some((Horizon::Near, Effort::Least));
        quick
            .into_iter()
            .chain([(horizon, effort)])
            .chain(near)
            .find_map(|(horizon, effort)| {
                let form = Form::Staged(assumptions, self.lookback(horizon));
                let small = &mut SmallGraphs::default();
                match self
                    .try_portfolio(
                        obligation,
                        form,
                        Choice::All(effort),
                        Purpose::Advice(tracked),
                        small,
                    )
                    .0
                {
                    Finding::Proved(..) => Some(Vec::new()),
                    Finding::Provable(facts) => Some(facts),
                    _ => None,
                }
            })
    }

    /// Whether the staged encoding gives a proof. Call it in a context of its own.
    pub fn is_provable<'a>(
        &self,
        obligation: &Obligation,
        assumptions: impl Into<Assumptions<'a>>,
        effort: Effort,
    ) -> bool {
        self.facts_used(obligation, assumptions, &[], effort)
            .is_some()
    }

    /// Tries one configuration after another, until there is a proof or a model.
    fn try_portfolio(
        &self,
        obligation: &Obligation,
        form: Form<'p, '_>,
        choice: Choice,
        purpose: Purpose,
        small: &mut SmallGraphs,
    ) -> Tries<'p> {
        let claims = std::slice::from_ref(&obligation.claim);
        let fast = match Query::new(self.flow, form, obligation.point, claims, LabelTheory::Fast) {
            Ok(query) => query,
            Err(unfit) => return (open(unfit), None, None),
        };
        let (Choice::All(effort) | Choice::One(Lead { effort, .. })) = choice;
        let mut portfolio = effort.portfolio().into_iter().enumerate().collect_vec();
        portfolio.retain(|(at, it)| {
            it.is_of_use(&fast) && !matches!(choice, Choice::One(lead) if lead.configuration != *at)
        });
        let mut queries = IndexMap::from([(LabelTheory::Fast, Some((fast, Vec::<Tried>::new())))]);
        let mut last = (open(Unfit::TooLarge), None, None);
        for (
            at,
            Configuration {
                relevance,
                axioms,
                labels,
                instances,
                mut settings,
            },
        ) in portfolio
        {
            let _span = tracing::trace_span!("configuration", at).entered();
            if self.out_of_time() {
                return (open(Reason::Time), last.1, None);
            }

            let encode = || {
                Some((
                    Query::new(self.flow, form, obligation.point, claims, labels).ok()?,
                    Vec::new(),
                ))
            };
            let Some((query, tried)) = queries.entry(labels).or_insert_with(encode) else {
                continue;
            };
            let premises = match relevance {
                Relevance::All => Premises::All,
                Relevance::Hypothesis => Premises::Hypothesis,
                Relevance::LikeTheClaim => Premises::LikeTheClaim,
                Relevance::Core(core) => {
                    match small
                        .entry(core)
                        .or_insert_with(|| self.on_small_graphs(obligation, form, core))
                    {
                        Bounded::Broken => return (Finding::UnconfirmedModel, last.1, None),
                        Bounded::Holds(needed) | Bounded::Likely(needed) => Premises::Only(needed),
                        Bounded::Undecided => Premises::All,
                    }
                }
            };
            let mut selection = query.select(premises, axioms);
            if let Instances::NearIntegers { .. } = instances {
                let Some(integers) = query.integers() else {
                    continue;
                };
                selection.premises.push(integers);
            }
            settings.instantiation = selection.suited(settings.instantiation);
            settings.ignores_strings &= query.encoding.symbols().labels.usage.characters;
            if tried
                .iter()
                .any(|earlier| earlier.covers(&selection, instances, settings))
            {
                continue;
            }
            let result = self.try_selection(query, &selection, (instances, settings), purpose);
            if let Ok(Finding::Proved(..) | Finding::Provable(_)) = result {
                tracing::debug!(configuration = at, "proved");
                if let Purpose::Advice(_) = purpose {
                    self.leads.note(
                        obligation.point,
                        Lead {
                            effort,
                            configuration: at,
                        },
                    );
                }
            }
            let (answer, script) = match result {
                Ok(Finding::Proved(proof, time)) => {
                    let recipe = self
                        .recipe_key(obligation, form)
                        .map(|key| recipes::note(key, effort, at, query, &selection));
                    return (
                        Finding::Proved(proof.clone(), time),
                        Some(proof.script().clone()),
                        recipe,
                    );
                }
                Ok(other) => return (other, None, None),
                Err(failure) => failure,
            };
            if answer == Answer::Sat && selection.is_exact {
                return (Finding::UnconfirmedModel, script, None);
            }
            last.1 = script.or(last.1);
            last.0 = match &answer {
                _ if matches!(last.0, Finding::OutOfSteps) => Finding::OutOfSteps,
                Answer::Unknown(Reason::Rlimit) => Finding::OutOfSteps,
                Answer::Unknown(reason) => open(reason),
                _ => open("Z3 found no proof with the axioms that it was given"),
            };
            tried.push(Tried {
                selection,
                instances,
                settings,
                answer,
            });
        }
        last
    }

    /// A proof, if the premises and the configuration of an earlier one still give it.
    fn try_recipes(&self, obligation: &Obligation, form: Form<'p, '_>) -> Option<Tries<'p>> {
        self.recipes(self.recipe_key(obligation, form))
            .find_map(|recipe| {
                let Configuration {
                    axioms,
                    labels,
                    instances,
                    mut settings,
                    ..
                } = recipes::configuration(recipe)?;
                let mut query = Query::new(
                    self.flow,
                    form,
                    obligation.point,
                    std::slice::from_ref(&obligation.claim),
                    labels,
                )
                .ok()?;
                let mut selection = query.select(
                    Premises::Exactly(&|it| recipe.premises.contains(&recipes::fingerprint(it))),
                    axioms,
                );
                if let Instances::NearIntegers { .. } = instances {
                    selection.premises.extend(query.integers());
                }
                settings.instantiation = selection.suited(settings.instantiation);
                let finding = self
                    .try_selection(
                        &mut query,
                        &selection,
                        (instances, settings),
                        Purpose::Kernel,
                    )
                    .ok()?;
                let Finding::Proved(proof, _) = &finding else {
                    return None;
                };
                let script = proof.script().clone();
                Some((
                    finding,
                    Some(script),
                    Some(Recipe {
                        is_reused: true,
                        ..recipe.clone()
                    }),
                ))
            })
    }

    fn try_selection(
        &self,
        query: &mut Query<'p, '_>,
        selection: &Selection,
        (instances, mut settings): (Instances, Settings),
        purpose: Purpose,
    ) -> Result<Finding<'p>, (Answer, Option<Arc<Script>>)> {
        let tracked = if let Purpose::Advice(tracked) = purpose {
            tracked
        } else {
            &[]
        };
        let mut premises = selection.premises.clone();
        if !selection.inductions.is_empty() || !tracked.is_empty() {
            let used = query
                .find_used(self, selection, tracked, settings, instances)
                .map_err(|answer| (answer, None))?;
            if let Purpose::Advice(_) = purpose {
                return Ok(Finding::Provable(used.facts));
            }
            let inductions = used
                .inductions
                .iter()
                .map(|at| selection.inductions[*at].clone());
            premises.extend(
                inductions.map(|(relation, property)| {
                    query.axiom(Axiom::Induction { relation, property })
                }),
            );
            settings.rlimit = settings.rlimit.saturating_mul(RECHECK_FACTOR);
        }
        let hints = Hints {
            premises: &premises,
            triggers: &|it| instances.triggers(it),
            settings,
        };
        let started = Instant::now();
        match kernel::check(&query.encoding, query.goals[0], &hints, &self.clock) {
            Ok(proof) => {
                self.charge(
                    &Answer::Unsat,
                    proof.script().bytes(),
                    hints.settings.rlimit,
                );
                Ok(Finding::Proved(proof, started.elapsed()))
            }
            Err(Open::Answered(answer, script)) => {
                self.charge(&answer, script.bytes(), hints.settings.rlimit);
                Err((answer, Some(script)))
            }
            Err(Open::Unprintable(reason)) => Ok(open(reason)),
        }
    }
}
