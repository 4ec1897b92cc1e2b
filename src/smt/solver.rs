//! Puts formulas to Z3, and reads its models.

use super::context::{charge_up_to, latest_error};
use super::script::{Printer, Unprintable};
use super::value::{Table, Value};
use super::version::{distrust_of_sequences, remembers_declarations};
use super::{
    Answer, Backend, Bool, Clock, Function, Instantiation, Reason, Script, Settings, Sort, Term,
    TriggerHint,
};
use crate::budgets::{LEAST_STRING_TIME, STRING_TIME_PER_STEP};
use crate::work::{self, Meter, Steps};
use rustc_hash::FxHashMap;
use std::time::{Duration, Instant};
use z3::ast::Ast;
use z3::{Params, SatResult, StatisticsValue, Tactic};
use z3_sys::ErrorCode;

/// The work to make, print and parse one byte of a script.
const TICKS_PER_BYTE: usize = 3;

/// Whether the assertions of the script can all hold.
pub fn check(script: &Script, settings: Settings, clock: &Clock) -> Answer {
    let mut solver = Solver::new(Backend::Core, settings, clock);
    solver.assert_script(script);
    solver.check(&[])
}

/// A growing set of formulas. It lives in the context of the thread that made it, so make it within
/// [`isolated`](super::isolated).
pub struct Solver<'a> {
    pub settings: Settings,
    /// Whether to make unsatisfiable cores minimal, at some cost.
    pub minimises_cores: bool,
    backend: Backend,
    clock: &'a Clock,
    printer: Printer<'a>,
    /// Parses scripts, and remembers their declarations.
    reader: z3::Solver,
    solver: z3::Solver,
    /// Formulas that have been parsed to be assumed or evaluated.
    parsed: FxHashMap<Bool, z3::ast::Bool>,
    has_sequences: bool,
    /// Why a formula did not get to Z3. No later check has an answer then.
    failure: Option<Reason>,
    /// The model of the latest check, and its functions by their names.
    model: Option<z3::Model>,
    interpreted: Option<FxHashMap<String, z3::FuncDecl>>,
}

impl<'a> Solver<'a> {
    pub fn new(backend: Backend, settings: Settings, clock: &'a Clock) -> Self {
        Solver {
            settings,
            minimises_cores: false,
            backend,
            clock,
            printer: Printer::new(&|_| None),
            reader: Tactic::new("skip").solver(),
            solver: match backend {
                Backend::Core => Tactic::new("smt").solver(),
                Backend::Incremental => z3::Solver::new(),
                Backend::Tactics => Tactic::new("default").solver(),
            },
            parsed: FxHashMap::default(),
            has_sequences: false,
            failure: None,
            model: None,
            interpreted: None,
        }
    }

    pub fn with_triggers(mut self, triggers: TriggerHint<'a>) -> Self {
        self.printer.triggers = triggers;
        self
    }

    pub fn assert<'f>(&mut self, formulas: impl IntoIterator<Item = &'f Bool>) {
        if let Some(script) = self.print(formulas) {
            self.assert_script(&script);
        }
    }

    fn assert_script(&mut self, script: &Script) {
        for formula in self.read(script).unwrap_or_default() {
            self.solver.assert(formula);
        }
    }

    fn print<'f>(&mut self, formulas: impl IntoIterator<Item = &'f Bool>) -> Option<Script> {
        if !remembers_declarations() {
            self.printer.repeat_declarations();
        }
        let printed = self.printer.script(formulas).inspect_err(|error| {
            self.failure = Some(match error {
                Unprintable::TooLarge => Reason::TooLarge,
                Unprintable::FreeVariable => Reason::Failed(error.to_string()),
            });
        });
        printed.ok()
    }

    fn read(&mut self, script: &Script) -> Option<Vec<z3::ast::Bool>> {
        if self.clock.is_up() {
            self.failure = Some(Reason::Time);
        }
        if self.failure.is_some() {
            return None;
        }
        tracing::trace!(script = script.text);
        work::tick(TICKS_PER_BYTE * script.text.len());
        self.has_sequences |= script.has_sequences;
        self.reader.push();
        self.reader.from_string(script.text.as_str());
        self.failure = failure_of_latest_call();
        let formulas = self.reader.get_assertions();
        self.reader.pop(1);
        if self.failure.is_none() && formulas.len() != script.assertions {
            self.failure = Some(Reason::Failed("it has dropped a formula".into()));
        }
        if let Some(reason) = &self.failure {
            tracing::error!(script = script.text, %reason);
            return None;
        }
        Some(formulas)
    }

    fn parse(&mut self, formulas: &[Bool]) -> Option<Vec<z3::ast::Bool>> {
        let new: Vec<&Bool> = formulas
            .iter()
            .filter(|formula| !self.parsed.contains_key(formula))
            .collect();
        if !new.is_empty() {
            let script = self.print(new.iter().copied())?;
            let parsed = self.read(&script)?;
            self.parsed.extend(new.into_iter().cloned().zip(parsed));
        }
        Some(
            formulas
                .iter()
                .map(|formula| self.parsed[formula].clone())
                .collect(),
        )
    }

    /// Whether what is asserted can hold together with the `assumed` Boolean constants.
    pub fn check(&mut self, assumed: &[Bool]) -> Answer {
        self.model = None;
        self.interpreted = None;
        let assumed = self.parse(assumed).unwrap_or_default();
        if let Some(reason) = &self.failure {
            return Answer::Unknown(reason.clone());
        }
        if self.clock.is_up() {
            return Answer::Unknown(Reason::Time);
        }
        let time = self.time_for_a_check();
        self.solver
            .set_params(&self.parameters(time, !assumed.is_empty()));
        let started = Instant::now();
        let result = self.clock.watch(|| self.solver.check_assumptions(&assumed));
        self.failure = failure_of_latest_call();
        let meter = Meter::start();
        if result == SatResult::Unknown && started.elapsed() >= time {
            // How far Z3 has got depends on the machine, so the whole budget counts as spent.
            work::uncounted(|| charge_up_to(self.steps_of_context()));
            work::charge(self.settings.steps);
        } else {
            charge_up_to(self.steps_of_context());
        }
        let answer = match (&self.failure, result) {
            // After an interruption the context can do nothing more.
            _ if self.clock.is_up() => Answer::Unknown(Reason::Time),
            (Some(reason), _) => Answer::Unknown(reason.clone()),
            (None, SatResult::Unsat) => Answer::Unsat,
            (None, SatResult::Sat) => Answer::Sat,
            (None, SatResult::Unknown) if meter.spent() >= self.settings.steps => {
                Answer::Unknown(Reason::Steps)
            }
            (None, SatResult::Unknown) => {
                let reason = self.solver.get_reason_unknown().unwrap_or_default();
                Answer::of_unknown(&reason, self.settings.instantiation)
            }
        };
        tracing::debug!(?answer, steps = meter.spent(), time = ?started.elapsed(), "query");
        if matches!(
            answer,
            Answer::Sat | Answer::Saturated | Answer::Unknown(Reason::Incomplete(_))
        ) {
            self.model = self.solver.get_model();
        }
        // The model is kept, since it is only a suggestion.
        match distrust_of_sequences().filter(|_| self.has_sequences) {
            Some(reason) => {
                self.clock.note_distrust(reason);
                Answer::Unknown(Reason::Distrusted(reason))
            }
            None => answer,
        }
    }

    /// Z3's string solver sometimes works on without counting its steps, so the clock has to stand in for them.
    pub(super) fn time_for_a_check(&self) -> Duration {
        let for_strings = STRING_TIME_PER_STEP.saturating_mul(saturated(self.settings.steps));
        if self.has_sequences {
            self.clock.left().min(for_strings.max(LEAST_STRING_TIME))
        } else {
            self.clock.left()
        }
    }

    fn parameters(&self, time: Duration, wants_core: bool) -> Params {
        let Settings {
            steps,
            instantiation,
            seed,
            eager,
            ignores_strings,
        } = self.settings;
        let mbqi = instantiation != Instantiation::Ematching;
        let mut params = Params::new();
        // To Z3, a limit of 0 is none.
        params.set_u32("rlimit", saturated(steps).max(1));
        params.set_u32(
            "timeout",
            u32::try_from(time.as_millis() + 1).unwrap_or(u32::MAX),
        );
        params.set_u32("random_seed", seed);
        params.set_bool("ematching", instantiation != Instantiation::Mbqi);
        params.set_bool("mbqi", mbqi);
        params.set_bool("candidate_models", !mbqi);
        params.set_bool("auto_config", false);
        params.set_f64("qi.eager_threshold", eager.into());
        params.set_bool("ctrl_c", false);
        if wants_core {
            params.set_bool("unsat_core", true);
            params.set_bool("core.minimize", self.minimises_cores);
        }
        // Setting up a solver for sequences takes a fifth of the time of a typical query.
        let strings = match (self.has_sequences, ignores_strings) {
            (false, _) => "none",
            (true, true) => "empty",
            (true, false) => "seq",
        };
        params.set_symbol("string_solver", strings);
        if self.backend == Backend::Incremental {
            params.set_bool("ignore_solver1", true);
        }
        params
    }

    fn steps_of_context(&self) -> Steps {
        match self.solver.get_statistics().value("rlimit count") {
            Some(StatisticsValue::UInt(count)) => count.into(),
            Some(StatisticsValue::Double(count)) => count as Steps,
            None => 0,
        }
    }

    /// After `unsat`, the positions of those `assumed` constants that it took.
    pub fn core(&self, assumed: &[Bool]) -> Vec<usize> {
        if assumed.is_empty() {
            return Vec::new();
        }
        let core = self.solver.get_unsat_core();
        let is_in_core = |constant| {
            self.parsed
                .get(constant)
                .is_some_and(|parsed| core.contains(parsed))
        };
        (0..assumed.len())
            .filter(|at| is_in_core(&assumed[*at]))
            .collect()
    }

    /// The values of some terms, if the latest check gave a model.
    pub fn values(&mut self, terms: &[Term]) -> Option<Vec<Value>> {
        // Only a formula can be parsed, so the terms become the arguments of one.
        let sorts: Vec<Sort> = terms.iter().map(Term::sort).collect();
        let probe = Function::fresh("probe", &sorts, Sort::Bool)
            .at(terms)
            .bool();
        self.model.as_ref()?;
        let script = self.print([&probe])?;
        let arguments = self.read(&script)?.pop()?.children();
        let model = self.model.as_ref()?;
        arguments
            .iter()
            .map(|term| Value::read(&model.eval(term, true)?))
            .collect()
    }

    /// Whether the latest check gave a model in which the formula is true.
    pub fn satisfies(&mut self, formula: &Bool) -> bool {
        let parsed = self.parse(std::slice::from_ref(formula));
        let value = parsed
            .zip(self.model.as_ref())
            .and_then(|(parsed, model)| model.eval(&parsed[0], true));
        value.and_then(|value| value.as_bool()) == Some(true)
    }

    pub fn has_model(&self) -> bool {
        self.model.is_some()
    }

    /// The model's meaning of an uninterpreted function. It has none if the function plays no part in it.
    pub fn table<T: Copy>(
        &mut self,
        function: &Function,
        convert: &mut impl FnMut(Value) -> T,
    ) -> Option<Table<T>> {
        let model = self.model.as_ref()?;
        let interpreted = self
            .interpreted
            .get_or_insert_with(|| model.iter().map(|symbol| (symbol.name(), symbol)).collect());
        Table::read(
            model,
            interpreted.get(self.printer.name_of(function)?)?,
            convert,
        )
    }
}

fn saturated(steps: Steps) -> u32 {
    u32::try_from(steps).unwrap_or(u32::MAX)
}

fn failure_of_latest_call() -> Option<Reason> {
    match latest_error() {
        ErrorCode::Ok => None,
        ErrorCode::MemoutFail => Some(Reason::Memory),
        other => Some(Reason::Failed(format!("error {other:?}"))),
    }
}
