//! Puts scripts to Z3.

use super::{Clock, Script, Value, distrust_of_sequences};
use std::time::{Duration, Instant};
use z3::ast::{Ast, Bool};
use z3::{Params, SatResult, Tactic};

/// Z3's default for `qi.eager_threshold`.
const Z3_EAGER: u32 = 10;

/// Options that steer Z3's search, and change nothing of what `unsat` means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Z3's count of steps, which is the same on every run.
    pub rlimit: u32,
    pub instantiation: Instantiation,
    pub seed: u32,
    /// The generation up to which instances are made at once, and not only when nothing else is left to do.
    pub eager: u32,
    /// Operations on strings are uninterpreted. That loses some proofs and all models, and is many times as fast.
    pub ignores_strings: bool,
}

impl Settings {
    pub fn new(rlimit: u32, instantiation: Instantiation) -> Settings {
        Settings {
            rlimit,
            instantiation,
            seed: 0,
            eager: Z3_EAGER,
            ignores_strings: false,
        }
    }
}

/// How quantifiers are instantiated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instantiation {
    /// Where their patterns match. That soon runs out of things to try, but misses some proofs.
    Ematching,
    /// From candidate models too, which can also show a script to be satisfiable.
    EmatchingAndMbqi,
    /// From candidate models alone, which makes few instances where patterns match far too often.
    Mbqi,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Unsat,
    Sat,
    /// E-matching has no more instances to try, and has found no contradiction.
    Saturated,
    Unknown(Reason),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Reason {
    #[error("the time limit was reached")]
    Time,
    #[error("Z3 used up its budget of steps")]
    Rlimit,
    #[error("Z3 found neither a proof nor a model for the quantifiers")]
    Quantifiers,
    #[error("Z3 cannot decide the theory: {0}")]
    Incomplete(String),
    #[error("{0}")]
    Distrusted(&'static str),
    #[error("Z3 rejected the script")]
    Rejected,
}

/// Whether the assertions of the script can all hold.
pub fn check(script: &Script, settings: Settings, clock: &Clock) -> Answer {
    Session::read(script).map_or(Answer::Unknown(Reason::Rejected), |session| {
        session
            .solver(Engine::Core, settings, clock)
            .assert(0..script.assertions)
            .check(&[])
    })
}

/// A script that Z3 has read. Its formulas are known by their positions, and none is asserted yet.
pub struct Session<'a> {
    script: &'a Script,
    formulas: Vec<Bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Engine {
    /// The core solver, which is the cheapest to start.
    Core,

    /// For many checks in a row.
    Incremental,
    /// Z3's own choice of tactics, which decides linear arithmetic.
    Tactics,
}

impl<'a> Session<'a> {
    /// `None` if Z3 rejects the script.
    pub fn read(script: &'a Script) -> Option<Session<'a>> {
        tracing::trace!(script = script.text);
        let reader = Tactic::new("skip").solver();
        reader.from_string(script.text.as_str());
        let formulas = reader.get_assertions();
        // The `z3` crate drops parse errors, and the assertions with them.
        if formulas.len() != script.assertions {
            tracing::error!(script = script.text, "Z3 rejected a script");
            return None;
        }
        Some(Session { script, formulas })
    }

    pub fn solver(&self, engine: Engine, settings: Settings, clock: &'a Clock) -> Solver<'_> {
        let solver = match engine {
            Engine::Core => Tactic::new("smt").solver(),
            Engine::Incremental => z3::Solver::new(),
            Engine::Tactics => Tactic::new("default").solver(),
        };
        let time = if self.script.has_sequences {
            clock.slice()
        } else {
            clock.left()
        };
        let mbqi = settings.instantiation != Instantiation::Ematching;
        let mut params = Params::new();
        params.set_u32("rlimit", settings.rlimit);
        params.set_u32(
            "timeout",
            u32::try_from(time.as_millis() + 1).unwrap_or(u32::MAX),
        );
        params.set_u32("random_seed", settings.seed);
        params.set_bool("ematching", settings.instantiation != Instantiation::Mbqi);
        params.set_bool("mbqi", mbqi);
        params.set_bool("candidate_models", !mbqi);
        params.set_bool("auto_config", false);
        params.set_f64("qi.eager_threshold", settings.eager.into());
        params.set_bool("ctrl_c", false);

        // Setting up a solver for sequences takes a fifth of the time of a typical query.
        let strings = if settings.ignores_strings {
            "empty"
        } else {
            "seq"
        };
        params.set_symbol(
            "string_solver",
            if self.script.has_sequences {
                strings
            } else {
                "none"
            },
        );
        if engine == Engine::Incremental {
            params.set_bool("ignore_solver1", true);
        }
        solver.set_params(&params);
        Solver {
            session: self,
            solver,
            params,
            settings,
            clock,
            time,
            model: None,
        }
    }
}

pub struct Solver<'a> {
    session: &'a Session<'a>,
    solver: z3::Solver,
    params: Params,
    settings: Settings,
    clock: &'a Clock,
    time: Duration,
    /// That of the latest check.
    model: Option<z3::Model>,
}

impl Solver<'_> {
    pub fn rlimit(&self) -> u32 {
        self.settings.rlimit
    }

    pub fn script(&self) -> &Script {
        self.session.script
    }

    pub fn assert(&mut self, formulas: impl IntoIterator<Item = usize>) -> &mut Self {
        formulas
            .into_iter()
            .for_each(|at| self.solver.assert(&self.session.formulas[at]));
        self
    }

    /// Makes the unsatisfiable cores minimal, at some cost.
    pub fn minimise_cores(&mut self) {
        self.params.set_bool("core.minimize", true);
        self.solver.set_params(&self.params);
    }

    /// Whether what is asserted can hold together with the `assumed` formulas, which are Boolean constants.
    pub fn check(&mut self, assumed: &[usize]) -> Answer {
        self.model = None;
        if self.clock.is_up() {
            return Answer::Unknown(Reason::Time);
        }
        let assumed: Vec<Bool> = assumed
            .iter()
            .map(|at| self.session.formulas[*at].clone())
            .collect();
        if !assumed.is_empty() {
            self.params.set_bool("unsat_core", true);
            self.solver.set_params(&self.params);
        }
        let (script, started) = (self.session.script, Instant::now());
        let result = self.solver.check_assumptions(&assumed);
        tracing::debug!(?result, settings = ?self.settings, bytes = script.bytes(), time = ?started.elapsed(), "query");
        let answer = match result {
            SatResult::Unsat => Answer::Unsat,
            SatResult::Sat => Answer::Sat,
            SatResult::Unknown if started.elapsed() >= self.time => {
                self.clock.note_interruption();
                Answer::Unknown(Reason::Time)
            }
            SatResult::Unknown => {
                self.unknown(self.solver.get_reason_unknown().unwrap_or_default())
            }
        };
        if matches!(answer, Answer::Sat | Answer::Saturated) {
            self.model = self.solver.get_model();
        }
        // The model is kept, since it is only a suggestion.
        let distrust = distrust_of_sequences().filter(|_| script.has_sequences);
        distrust.map_or(answer, |why| {
            Answer::Unknown(Reason::Distrusted(self.clock.distrust.get_or_init(|| why)))
        })
    }

    fn unknown(&self, reason: String) -> Answer {
        let is_spent = reason.contains("resource") || reason.contains("cancel");
        match self.settings.instantiation {
            _ if self.clock.is_up() => Answer::Unknown(Reason::Time),
            Instantiation::Ematching if !is_spent => Answer::Saturated,
            _ if reason.contains("quantifiers") => Answer::Unknown(Reason::Quantifiers),
            _ if reason.contains("incomplete") => Answer::Unknown(Reason::Incomplete(reason)),
            _ => Answer::Unknown(Reason::Rlimit),
        }
    }

    /// After `unsat`, those of the assumed formulas that it took.
    pub fn core(&self, assumed: &[usize]) -> Vec<usize> {
        let core = if assumed.is_empty() {
            Vec::new()
        } else {
            self.solver.get_unsat_core()
        };
        assumed
            .iter()
            .copied()
            .filter(|at| core.contains(&self.session.formulas[*at]))
            .collect()
    }

    /// Whether there is a model, and the formula is true in it.
    pub fn satisfies(&self, formula: usize) -> bool {
        let value = self
            .model
            .as_ref()
            .and_then(|model| model.eval(&self.session.formulas[formula], true));
        value.and_then(|value| value.as_bool()) == Some(true)
    }

    /// The model's values for the arguments of an atomic formula.
    pub fn values(&self, formula: usize) -> Option<Vec<Value>> {
        let (model, arguments) = (
            self.model.as_ref()?,
            self.session.formulas[formula].children(),
        );
        arguments
            .iter()
            .map(|term| Value::read(&model.eval(term, true)?))
            .collect()
    }
}
