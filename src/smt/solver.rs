//! Puts scripts to Z3.

use super::script::Script;
use crate::calculus::Site;
use num_bigint::BigInt;
use std::time::Instant;
use z3::ast::{Ast, Bool, Dynamic};
use z3::{Config, Model, Params, SatResult, Solver, Tactic};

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
    /// With the tracked facts that the proof used.
    Valid(Vec<(Site, usize)>),
    /// With claims that are false in one model of the script, which need not be a real graph.
    Invalid(Vec<usize>),
    Unknown(String),
}

/// A value in a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Datum {
    Int(BigInt),
    Text(String),
    Apply(String, Vec<Datum>),
}

/// A script that Z3 has read.
pub struct Session<'a> {
    script: &'a Script,
    assertions: Result<Vec<Bool>, String>,
}

/// Runs `work` in a Z3 context of its own, so that no answer depends on what a thread was asked before.
pub fn isolated<R: Send + Sync>(work: impl FnOnce() -> R + Send + Sync) -> R {
    z3::with_z3_config(&Config::new(), work)
}

impl<'a> Session<'a> {
    pub fn new(script: &'a Script) -> Session<'a> {
        let reader = Tactic::new("skip").solver();
        reader.from_string(script.text.as_str());
        let assertions = reader.get_assertions();
        // The `z3` crate drops parse errors, and the assertions with them.
        if assertions.len() != script.premises + script.goals {
            tracing::error!(script = script.text, "Z3 rejected a script");
            return Session { script, assertions: Err("Z3 rejected the script".to_string()) };
        }
        Session { script, assertions: Ok(assertions) }
    }

    /// Whether the premises imply all of these claims.
    pub fn check(&self, claims: &[usize], effort: Effort) -> Answer {
        self.check_with(Tactic::new("smt").solver(), claims, effort).0
    }

    /// Like [`Session::check`], with the tactics that Z3 chooses for itself, which decide linear arithmetic.
    pub(super) fn check_thoroughly(&self, claims: &[usize], effort: Effort) -> Answer {
        self.check_with(Tactic::new("default").solver(), claims, effort).0
    }

    /// The answer for the first claim; if it is invalid, the values of the second claim's arguments.
    pub(super) fn find_model(&self, effort: Effort) -> (Answer, Option<Vec<Datum>>) {
        let (answer, model) = self.check_with(Tactic::new("smt").solver(), &[0], effort);
        let values =
            model.zip(self.assertions.as_ref().ok().and_then(|all| all.last())).and_then(|(model, probe)| {
                probe.children().iter().map(|term| datum(&model.eval(term, true)?)).collect()
            });
        (answer, values)
    }

    fn check_with(&self, solver: Solver, claims: &[usize], effort: Effort) -> (Answer, Option<Model>) {
        let (premises, goals) = match &self.assertions {
            Ok(assertions) => assertions.split_at(self.script.premises),
            Err(reason) => return (Answer::Unknown(reason.clone()), None),
        };
        let Some(time) = effort.deadline.checked_duration_since(Instant::now()) else {
            return (Answer::Unknown(OUT_OF_TIME.to_string()), None);
        };
        let mut params = Params::new();
        params.set_u32("rlimit", effort.steps);
        params.set_u32("timeout", u32::try_from(time.as_millis() + 1).unwrap_or(u32::MAX));
        params.set_bool("mbqi", effort.models);
        params.set_bool("auto_config", false);
        params.set_bool("unsat_core", !self.script.facts.is_empty());
        params.set_bool("core.minimize", true);
        // Setting up a solver for sequences takes a fifth of the time of a typical query.
        params.set_symbol("string_solver", if self.script.sequences { "seq" } else { "none" });
        solver.set_params(&params);
        premises.iter().for_each(|premise| solver.assert(premise));
        let broken: Vec<Bool> =
            claims.iter().map(|claim| Bool::new_const(format!("broken!{claim}"))).collect();
        if let [claim] = claims {
            solver.assert(&goals[*claim]);
        } else {
            claims
                .iter()
                .zip(&broken)
                .for_each(|(claim, broken)| solver.assert(broken.implies(&goals[*claim])));
            solver.assert(Bool::or(&broken));
        }
        let switches: Vec<Bool> =
            self.script.facts.iter().map(|(name, _)| Bool::new_const(name.0.as_str())).collect();
        let started = Instant::now();
        let result = solver.check_assumptions(&switches);
        tracing::debug!(?result, claims = claims.len(), bytes = self.script.text.len(), time = ?started.elapsed(), "query");
        tracing::trace!(?result, script = self.script.text);
        match result {
            SatResult::Unsat => {
                let core = if switches.is_empty() { Vec::new() } else { solver.get_unsat_core() };
                let used =
                    self.script.facts.iter().zip(&switches).filter(|(_, switch)| core.contains(switch));
                (Answer::Valid(used.map(|((_, fact), _)| *fact).collect()), None)
            }
            SatResult::Sat => {
                let model = solver.get_model();
                let is_true = |flag: &Bool| {
                    model.as_ref().and_then(|model| model.eval(flag, true)?.as_bool()) == Some(true)
                };
                let false_claims =
                    claims.iter().zip(&broken).filter(|(_, flag)| claims.len() == 1 || is_true(flag));
                (Answer::Invalid(false_claims.map(|(claim, _)| *claim).collect()), model)
            }
            SatResult::Unknown if Instant::now() >= effort.deadline => {
                (Answer::Unknown(OUT_OF_TIME.to_string()), None)
            }
            SatResult::Unknown => {
                (Answer::Unknown(explain(&solver.get_reason_unknown().unwrap_or_default())), None)
            }
        }
    }
}

const OUT_OF_TIME: &str = "the time limit was reached";

fn explain(reason: &str) -> String {
    if reason.contains("quantifiers") {
        "Z3 found neither a proof nor a model for the quantifiers".to_string()
    } else if reason.contains("incomplete") {
        format!("Z3 cannot decide the theory: {reason}")
    } else {
        "Z3 used up its budget of steps".to_string()
    }
}

fn datum(value: &Dynamic) -> Option<Datum> {
    if value.as_int().is_some() {
        let digits: String = value.to_string().chars().filter(|c| !"() ".contains(*c)).collect();
        return digits.parse().ok().map(Datum::Int);
    }
    if let Some(text) = value.as_string() {
        return Some(Datum::Text(unescape(&text.as_string()?)));
    }
    let name = value.safe_decl().ok()?.name();
    Some(Datum::Apply(name, value.children().iter().map(datum).collect::<Option<_>>()?))
}

/// Z3 writes an unprintable character, and a backslash before `u`, as `\u{hex}`.
fn unescape(text: &str) -> String {
    let mut pieces = text.split("\\u{");
    let mut plain = pieces.next().unwrap_or_default().to_string();
    for piece in pieces {
        let (code, rest) = piece.split_once('}').unwrap_or((piece, ""));
        plain.push(
            u32::from_str_radix(code, 16)
                .ok()
                .and_then(char::from_u32)
                .unwrap_or(char::REPLACEMENT_CHARACTER),
        );
        plain.push_str(rest);
    }
    plain
}
