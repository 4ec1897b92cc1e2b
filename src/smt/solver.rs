//! One query to Z3.

use super::session::Session;
use super::{Clock, distrust_of_sequences};
use crate::calculus::Site;
use std::time::{Duration, Instant};
use z3::ast::Bool;
use z3::{Model, Params, SatResult, Solver, Tactic};

/// How hard one query may try.
#[derive(Clone, Copy)]
pub struct Effort<'a> {
    /// Z3's `rlimit`, a count of steps that is the same on every run.
    pub steps: u32,
    /// Instantiate quantifiers from candidate models too, and not only by matching. That can find models.
    pub models: bool,
    pub clock: &'a Clock,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Valid(Used),
    /// The script has a model, which need not be a real graph. Without [`Effort::models`] it only means that matching
    /// found no contradiction.
    Invalid,
    Unknown(String),
}

/// What a proof used of the things that it could have done without.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Used {
    pub facts: Vec<(Site, usize)>,
    pub offers: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Engine {
    /// The core solver, which is the cheapest to start.
    Core,
    /// The same, for many checks in a row.
    Incremental,
    /// Z3's own choice of tactics, which decides linear arithmetic.
    Tactics,
}

/// A solver that holds the premises of a session, and the conclusions of some offers.
pub(super) struct Query<'a> {
    session: &'a Session<'a>,
    pub solver: Solver,
    effort: Effort<'a>,
    time: Duration,
    facts: Vec<Bool>,
    accepted: Vec<(usize, Bool)>,
}

impl<'a> Query<'a> {
    pub fn new(
        session: &'a Session<'a>,
        engine: Engine,
        accepted: &[usize],
        effort: Effort<'a>,
    ) -> Query<'a> {
        let solver = match engine {
            Engine::Core => Tactic::new("smt").solver(),
            Engine::Incremental => Solver::new(),
            Engine::Tactics => Tactic::new("default").solver(),
        };
        let facts: Vec<Bool> =
            session.script.facts.iter().map(|(name, _)| Bool::new_const(name.0.as_str())).collect();
        let mut params = Params::new();
        params.set_u32("rlimit", effort.steps);
        let time = if session.script.sequences { effort.clock.slice() } else { effort.clock.left() };
        params.set_u32("timeout", u32::try_from(time.as_millis() + 1).unwrap_or(u32::MAX));
        params.set_bool("mbqi", effort.models);
        params.set_bool("candidate_models", !effort.models);
        params.set_bool("auto_config", false);
        params.set_bool("ctrl_c", false);
        params.set_bool("unsat_core", !facts.is_empty() || !accepted.is_empty());
        params.set_bool("core.minimize", !facts.is_empty());
        // Setting up a solver for sequences takes a fifth of the time of a typical query.
        params.set_symbol("string_solver", if session.script.sequences { "seq" } else { "none" });
        if engine == Engine::Incremental {
            params.set_bool("ignore_solver1", true);
        }
        solver.set_params(&params);
        session.premises.iter().for_each(|premise| solver.assert(premise));
        let accepted: Vec<(usize, Bool)> =
            accepted.iter().map(|at| (*at, Bool::new_const(format!("accepted!{at}")))).collect();
        accepted.iter().for_each(|(at, switch)| solver.assert(switch.implies(session.conclusion(*at))));
        Query { session, solver, effort, time, facts, accepted }
    }

    pub fn with(self, fact: &Bool) -> Self {
        self.solver.assert(fact);
        self
    }

    pub fn check(&self) -> (Answer, Option<Model>) {
        let (script, out_of_time) = (self.session.script, || self.effort.clock.is_up());
        if out_of_time() {
            return (Answer::Unknown(OUT_OF_TIME.to_string()), None);
        }
        let switches: Vec<Bool> =
            self.facts.iter().chain(self.accepted.iter().map(|(_, switch)| switch)).cloned().collect();
        let started = Instant::now();
        let result = self.solver.check_assumptions(&switches);
        tracing::debug!(?result, offers = self.accepted.len(), bytes = script.text.len(), time = ?started.elapsed(), "query");
        let reason = if result == SatResult::Unknown {
            self.solver.get_reason_unknown().unwrap_or_default()
        } else {
            String::new()
        };
        let interrupted = result == SatResult::Unknown && started.elapsed() >= self.time;
        if interrupted {
            self.effort.clock.note_interruption();
        }
        let gave_up = result == SatResult::Unknown
            && (self.effort.models
                || interrupted
                || reason.contains("resource")
                || reason.contains("cancel"));
        let model = if result == SatResult::Unsat || gave_up { None } else { self.solver.get_model() };
        let undecided = result == SatResult::Unknown && model.is_none();
        self.session.cost.update(|cost| cost + if undecided { 16 } else { 2 } + script.text.len() / 4_000);
        let answer = match result {
            // A model is still of use: it is only a suggestion, which the interpreter checks.
            _ if let Some(reason) = distrust_of_sequences().filter(|_| script.sequences) => {
                Answer::Unknown(reason.to_string())
            }
            SatResult::Unsat => {
                let core = if switches.is_empty() { Vec::new() } else { self.solver.get_unsat_core() };
                let facts = script.facts.iter().zip(&self.facts).filter(|(_, switch)| core.contains(switch));
                let offers = self.accepted.iter().filter(|(_, switch)| core.contains(switch));
                Answer::Valid(Used {
                    facts: facts.map(|((_, fact), _)| *fact).collect(),
                    offers: offers.map(|(at, _)| *at).collect(),
                })
            }
            SatResult::Unknown if interrupted || out_of_time() => Answer::Unknown(OUT_OF_TIME.to_string()),
            _ if undecided => Answer::Unknown(explain(&reason)),
            _ => Answer::Invalid,
        };
        (answer, model)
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
