//! Puts scripts to Z3.

use super::datum::Datum;
use super::script::Script;
use crate::calculus::Site;
use std::{cell::Cell, time::Instant};
use z3::ast::{Ast, Bool};
use z3::{Model, Params, SatResult, Tactic};

/// How many rounds the search for a tidy model may take.
const WISHES_DROPPED: usize = 24;
/// How often offers get a chance to be accepted.
const WAVES: usize = 2;

/// The version of the Z3 library in use.
pub fn version() -> String {
    z3::full_version().trim_start_matches("Z3 ").to_string()
}

/// How hard one query may try.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Z3's `rlimit`, a count of steps that is the same on every run.
    pub steps: u32,
    /// Instantiate quantifiers from candidate models too, and not only by matching. That can find models.
    pub models: bool,
    pub deadline: Instant,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Valid(Used),
    /// With claims that are false in one model of the script, which need not be a real graph.
    Invalid(Vec<usize>),
    Unknown(String),
}

/// What a proof used of the things that it could have done without.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Used {
    pub facts: Vec<(Site, usize)>,
    pub offers: Vec<usize>,
}

/// A script that Z3 has read.
pub struct Session<'a> {
    script: &'a Script,
    premises: Vec<Bool>,
    goals: Vec<Bool>,
    /// The exception and the conclusion of each offer in turn.
    offers: Vec<Bool>,
    cost: Cell<usize>,
}

/// One call of the solver: the premises, all of `given`, and one of `cases` at least.
#[derive(Default)]
struct Query<'a> {
    given: Vec<&'a Bool>,
    cases: Vec<(usize, &'a Bool)>,
    /// Offers whose conclusions are taken to hold.
    accepted: &'a [usize],
    /// Z3's own choice of tactics, which decides linear arithmetic, instead of its core solver.
    tactics: bool,
}

impl<'a> Session<'a> {
    /// `None` if Z3 rejects the script.
    pub fn new(script: &'a Script) -> Option<Session<'a>> {
        let offers = script
            .offers
            .iter()
            .map(|offer| format!("(assert {})(assert {})\n", offer.exception, offer.conclusion));
        let text = script.text.clone() + &offers.collect::<String>();
        tracing::trace!(script = text);
        let reader = Tactic::new("skip").solver();
        reader.from_string(text.as_str());
        let mut premises = reader.get_assertions();
        // The `z3` crate drops parse errors, and the assertions with them.
        if premises.len() != script.premises + script.goals + 2 * script.offers.len() {
            tracing::error!(script = text, "Z3 rejected a script");
            return None;
        }
        let offers = premises.split_off(script.premises + script.goals);
        Some(Session {
            script,
            goals: premises.split_off(script.premises),
            premises,
            offers,
            cost: Cell::new(1),
        })
    }

    /// The work so far, the same on every run. A unit is about a millisecond.
    pub fn cost(&self) -> usize {
        self.cost.get()
    }

    /// Whether the premises imply all of these claims. The offers are not used.
    pub fn check(&self, claims: &[usize], effort: Effort) -> Answer {
        self.ask(
            &Query {
                cases: claims.iter().map(|claim| (*claim, &self.goals[*claim])).collect(),
                ..Query::default()
            },
            effort,
        )
        .0
    }

    /// Whether the premises imply the first claim, with each offer whose exception they rule out.
    pub fn prove(&self, effort: Effort) -> Answer {
        let given = vec![&self.goals[0]];
        let mut waves: Vec<Vec<usize>> = Vec::new();
        let mut answer = None;
        // An exception may be ruled out only with the help of offers that were accepted before.
        for _ in 0..WAVES {
            let earlier = waves.concat();
            let mut wave: Vec<usize> =
                (0..self.script.offers.len()).filter(|at| !earlier.contains(at)).collect();
            while !wave.is_empty() {
                match self.rule_out(&wave, &earlier, effort) {
                    Answer::Valid(_) => break,
                    Answer::Invalid(possible) if !possible.is_empty() => {
                        wave.retain(|at| !possible.contains(at))
                    }
                    unknown => return unknown,
                }
            }
            if wave.is_empty() && answer.is_some() {
                break;
            }
            waves.push(wave);
            match self
                .ask(&Query { given: given.clone(), accepted: &waves.concat(), ..Query::default() }, effort)
                .0
            {
                Answer::Valid(used) => return Answer::Valid(self.all_behind(used, &waves, effort)),
                other => answer = Some(other),
            }
        }
        answer.unwrap_or(Answer::Invalid(Vec::new()))
    }

    /// Whether the exceptions of these offers are impossible where the first claim is false.
    fn rule_out(&self, offers: &[usize], accepted: &[usize], effort: Effort) -> Answer {
        let cases = offers.iter().map(|at| (*at, &self.offers[2 * at])).collect();
        self.ask(
            &Query { given: vec![&self.goals[0]], cases, accepted, ..Query::default() },
            Effort { models: false, ..effort },
        )
        .0
    }

    /// Adds what it took to accept the offers that a proof used.
    fn all_behind(&self, mut used: Used, waves: &[Vec<usize>], effort: Effort) -> Used {
        for (at, wave) in waves.iter().enumerate().rev() {
            let own: Vec<usize> = wave.iter().copied().filter(|offer| used.offers.contains(offer)).collect();
            let earlier = waves[..at].concat();
            if own.is_empty() || (earlier.is_empty() && self.script.facts.is_empty()) {
                continue;
            }
            let more = match self.rule_out(&own, &earlier, effort) {
                Answer::Valid(more) => more,
                _ => {
                    Used { facts: self.script.facts.iter().map(|(_, fact)| *fact).collect(), offers: earlier }
                }
            };
            used.facts.extend(more.facts);
            used.offers.extend(more.offers);
        }
        used
    }

    pub(super) fn check_with_tactics(&self, claim: usize, effort: Effort) -> Answer {
        self.ask(&Query { given: vec![&self.goals[claim]], tactics: true, ..Query::default() }, effort).0
    }

    /// The values of the second claim's arguments in a model where the first is false. The offers are wishes here:
    /// the model meets many of their conclusions, the earlier ones by preference.
    pub(super) fn find_model(&self, effort: Effort) -> Option<Vec<Datum>> {
        let ask = |wishes: &[usize]| {
            self.ask(&Query { given: vec![&self.goals[0]], accepted: wishes, ..Query::default() }, effort)
        };
        let (mut model, mut wishes) = (ask(&[]).1?, (0..self.script.offers.len()).collect::<Vec<_>>());
        for round in 0..WISHES_DROPPED * usize::from(!wishes.is_empty()) {
            match ask(&wishes) {
                (Answer::Valid(Used { offers, .. }), _) if round < WISHES_DROPPED / 2 => {
                    wishes.retain(|wish| Some(wish) != offers.last())
                }
                (Answer::Valid(Used { offers, .. }), _) => wishes.retain(|wish| !offers.contains(wish)),
                (_, better) => {
                    model = better.unwrap_or(model);
                    break;
                }
            }
        }
        self.goals[1].children().iter().map(|term| Datum::read(&model.eval(term, true)?)).collect()
    }

    /// Without `effort.models`, `Invalid` only means that matching found no contradiction.
    fn ask(&self, query: &Query, effort: Effort) -> (Answer, Option<Model>) {
        let Some(time) = effort.deadline.checked_duration_since(Instant::now()) else {
            return (Answer::Unknown(OUT_OF_TIME.to_string()), None);
        };
        let switch = |stem: &str, at: &usize| Bool::new_const(format!("{stem}!{at}"));
        let facts: Vec<Bool> =
            self.script.facts.iter().map(|(name, _)| Bool::new_const(name.0.as_str())).collect();
        let accepted: Vec<Bool> = query.accepted.iter().map(|at| switch("accepted", at)).collect();
        let switches = [&facts[..], &accepted].concat();
        let solver = Tactic::new(if query.tactics { "default" } else { "smt" }).solver();
        let mut params = Params::new();
        params.set_u32("rlimit", effort.steps);
        params.set_u32("timeout", u32::try_from(time.as_millis() + 1).unwrap_or(u32::MAX));
        params.set_bool("mbqi", effort.models);
        params.set_bool("candidate_models", !effort.models);
        params.set_bool("auto_config", false);
        params.set_bool("ctrl_c", false);
        params.set_bool("unsat_core", !switches.is_empty());
        params.set_bool("core.minimize", !facts.is_empty());
        // Setting up a solver for sequences takes a fifth of the time of a typical query.
        params.set_symbol("string_solver", if self.script.sequences { "seq" } else { "none" });
        solver.set_params(&params);
        self.premises.iter().chain(query.given.iter().copied()).for_each(|fact| solver.assert(fact));
        query
            .accepted
            .iter()
            .zip(&accepted)
            .for_each(|(at, switch)| solver.assert(switch.implies(&self.offers[2 * at + 1])));
        let taken: Vec<Bool> = query.cases.iter().map(|(at, _)| switch("case", at)).collect();
        match query.cases[..] {
            [] => {}
            [(_, only)] => solver.assert(only),
            _ => {
                query
                    .cases
                    .iter()
                    .zip(&taken)
                    .for_each(|((_, case), taken)| solver.assert(taken.implies(*case)));
                solver.assert(Bool::or(&taken));
            }
        }
        let started = Instant::now();
        let result = solver.check_assumptions(&switches);
        tracing::debug!(?result, cases = taken.len(), offers = accepted.len(), bytes = self.script.text.len(), time = ?started.elapsed(), "query");
        self.cost.update(|cost| {
            cost + if result == SatResult::Unknown { 8 } else { 1 } + self.script.text.len() / 4_000
        });
        let reason = if result == SatResult::Unknown {
            solver.get_reason_unknown().unwrap_or_default()
        } else {
            String::new()
        };
        match result {
            SatResult::Unsat => {
                let core = if switches.is_empty() { Vec::new() } else { solver.get_unsat_core() };
                let facts = self.script.facts.iter().zip(&facts).filter(|(_, switch)| core.contains(switch));
                let offers = query.accepted.iter().zip(&accepted).filter(|(_, switch)| core.contains(switch));
                let used = Used {
                    facts: facts.map(|((_, fact), _)| *fact).collect(),
                    offers: offers.map(|(at, _)| *at).collect(),
                };
                (Answer::Valid(used), None)
            }
            SatResult::Unknown if Instant::now() >= effort.deadline => {
                (Answer::Unknown(OUT_OF_TIME.to_string()), None)
            }
            SatResult::Unknown if effort.models || solver.get_model().is_none() => {
                (Answer::Unknown(explain(&reason)), None)
            }
            SatResult::Sat | SatResult::Unknown => {
                let model = solver.get_model();
                let is_true = |term: &Bool| {
                    model.as_ref().and_then(|model| model.eval(term, true)?.as_bool()) == Some(true)
                };
                // The cases share their witnesses, so one model often meets many.
                let met =
                    query.cases.iter().zip(&taken).filter(|((_, case), taken)| {
                        query.cases.len() == 1 || is_true(taken) || is_true(case)
                    });
                (Answer::Invalid(met.map(|((at, _), _)| *at).collect()), model)
            }
        }
    }
}

pub const OUT_OF_TIME: &str = "the time limit was reached";

fn explain(reason: &str) -> String {
    if reason.contains("quantifiers") {
        "Z3 found neither a proof nor a model for the quantifiers".to_string()
    } else if reason.contains("incomplete") {
        format!("Z3 cannot decide the theory: {reason}")
    } else {
        "Z3 used up its budget of steps".to_string()
    }
}
