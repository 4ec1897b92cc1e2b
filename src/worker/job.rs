//! The jobs that a worker performs, and their answers.

use super::Verify;
use crate::calculus::{self, Transformer};
use crate::graph::Graph;
use crate::interpreter::{self, Counters, Ending, Evaluator, Event, Plans};
use crate::oracle::LabelOracle;
use crate::program::{self, Loaded, Overrides, Program, RuleError};
use crate::smt::{Clock, distrust_of_sequences};
use crate::source::{Diagnostic, Sources};
use crate::verify::{self, Outcome};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::time::Duration;

/// A file that the parent has read.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Input {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Errors and warnings, with the texts that they point into.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Remarks {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

impl Remarks {
    /// None yet, on a file whose text is not at hand.
    pub fn on_unread(name: &str) -> Remarks {
        let mut sources = Sources::default();
        sources.add(name, "");
        Remarks {
            sources,
            diagnostics: Vec::new(),
        }
    }
}

/// Takes news to the parent at once, so that it outlives a crash or the time limit.
pub(super) type Tell<'a> = &'a (dyn Fn(News) + Sync);

#[derive(Serialize, Deserialize)]
pub enum News {
    /// An input has been read.
    Read(Remarks),
    /// What a verification has found so far, as [`verify::verify_and_tell`] says.
    SoFar(Box<Outcome>),
}

pub trait Job: Sized {
    type Answer: Serialize + DeserializeOwned;
    const REQUEST: fn(Self) -> Request;

    /// Runs in the child. No answer means that an error has been told.
    fn perform(self, tell: Tell) -> Option<Self::Answer>;
}

/// Any job, as it travels to the child.
#[derive(Serialize, Deserialize)]
pub enum Request {
    Verify(Verify),
    Check(Check),
    Derive(Derive),
    Run(Run),
    Evaluate(Evaluate),
}

pub(super) fn accept<T>(loaded: Loaded<T>, tell: Tell) -> Option<T> {
    tell(News::Read(Remarks {
        sources: loaded.sources,
        diagnostics: loaded.diagnostics,
    }));
    loaded.value
}

fn load(input: &Input, overrides: &Overrides) -> Loaded<Program> {
    program::load(&input.name, &input.bytes, overrides)
}

fn accept_host(input: &Input, tell: Tell) -> Option<Graph> {
    accept(program::load_host(&input.name, &input.bytes), tell)
}

/// Reads a file and no more.
#[derive(Serialize, Deserialize)]
pub enum Check {
    Program(Input),
    Host(Input),
}

impl Job for Check {
    /// Whether there are no errors.
    type Answer = bool;
    const REQUEST: fn(Self) -> Request = Request::Check;

    fn perform(self, tell: Tell) -> Option<bool> {
        Some(match self {
            Check::Host(input) => accept_host(&input, tell).is_some(),
            Check::Program(input) => accept(
                program::lint(&input.name, &input.bytes, &Overrides::default()),
                tell,
            )
            .is_some(),
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Derive {
    pub program: Input,
    pub overrides: Overrides,
    pub transformer: Transformer,
    pub stages: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Derived {
    /// By name; none unless asked for.
    pub stages: Vec<(String, String)>,
    pub formula: String,
}

impl Job for Derive {
    type Answer = Derived;
    const REQUEST: fn(Self) -> Request = Request::Derive;

    fn perform(self, tell: Tell) -> Option<Derived> {
        let loaded = load(&self.program, &self.overrides);
        let sources = loaded.sources.clone();
        let derivation = calculus::derive(&accept(loaded, tell)?, self.transformer);
        let derivation = derivation
            .map_err(|error| {
                tell(News::Read(Remarks {
                    sources,
                    diagnostics: vec![error],
                }))
            })
            .ok()?;
        let stages = derivation.stages.into_iter().filter(|_| self.stages);
        let stages = stages
            .map(|(name, formula)| (name, formula.to_string()))
            .collect();
        Some(Derived {
            stages,
            formula: derivation.formula.to_string(),
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Run {
    pub program: Input,
    pub overrides: Overrides,
    pub host: Input,
    pub runs: Runs,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Runs {
    /// If it `counts_candidates`, it matches by the search plans of the program's `time` clauses, if there are any.
    One {
        seed: u64,
        steps: usize,
        counts_candidates: bool,
    },
    All {
        states: usize,
    },
}

/// What the runs that were followed came to.
#[derive(Default, Serialize, Deserialize)]
pub struct Endings {
    /// In host syntax, no two isomorphic.
    pub graphs: Vec<String>,
    pub fails: bool,
    pub error: Option<RuleError>,
    /// Of a single run.
    pub counters: Counters,
    /// The candidates that its search plans have tried, if it had any.
    pub candidates: Option<usize>,
    pub diverges: bool,
    pub bound_reached: bool,
}

impl Job for Run {
    type Answer = Endings;
    const REQUEST: fn(Self) -> Request = Request::Run;

    fn perform(self, tell: Tell) -> Option<Endings> {
        let loaded = load(&self.program, &self.overrides);
        let sources = loaded.sources.clone();
        let host = program::load_input(&self.host.name, &self.host.bytes, self.overrides.integers);
        let (program, graph) = accept(loaded, tell).zip(accept(host, tell))?;
        let mut endings = Endings::default();
        match self.runs {
            Runs::One {
                seed,
                steps,
                counts_candidates,
            } => {
                let mut count = |event: Event| match event {
                    Event::Applied(..) => endings.counters.count_step(),
                    Event::Unmatched(_) => endings.counters.calls += 1,
                    Event::LoopHead { .. } | Event::Asserted { .. } => {}
                };
                let mut plans = counts_candidates
                    .then(|| verify::plans_for_runs(&program))
                    .flatten()
                    .map(Plans::new);
                let ending = match &mut plans {
                    Some(plans) => {
                        interpreter::run_by_plans(&program, graph, seed, steps, &mut count, plans)
                    }
                    None => interpreter::run(&program, graph, seed, steps, &mut count),
                };
                endings.candidates = plans.map(|plans| plans.candidates);
                match ending {
                    Ending::Graph(graph) => endings.graphs.push(graph.to_string()),
                    Ending::Fail => endings.fails = true,
                    Ending::LimitReached => endings.bound_reached = true,
                    Ending::Error(error, rule) => {
                        let (rule, what) = (
                            &program[rule],
                            if error == RuleError::Overflow {
                                "overflow"
                            } else {
                                "division by zero"
                            },
                        );
                        let error =
                            Diagnostic::error(rule.span, format!("{what} in `{}`", rule.name));
                        tell(News::Read(Remarks {
                            sources,
                            diagnostics: vec![error],
                        }));
                        return None;
                    }
                }
            }
            Runs::All { states } => {
                let interpreter::Results {
                    graphs,
                    fails,
                    error,
                    diverges,
                    bound_reached,
                } = interpreter::all_results(&program, &graph, states);
                let graphs = graphs.iter().map(Graph::to_string).collect();
                endings = Endings {
                    graphs,
                    fails,
                    error,
                    diverges,
                    bound_reached,
                    ..Endings::default()
                };
            }
        }
        Some(endings)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Evaluate {
    pub formula: String,
    pub host: Input,
    /// What `old` reads, if not `host`.
    pub old: Option<Input>,
    pub counters: Counters,
    pub timeout: Duration,
}

#[derive(Serialize, Deserialize)]
pub enum Truth {
    Decided(bool),
    /// Says why.
    Undecided(String),
}

impl Job for Evaluate {
    type Answer = Truth;
    const REQUEST: fn(Self) -> Request = Request::Evaluate;

    fn perform(self, tell: Tell) -> Option<Truth> {
        let formula = accept(program::load_formula("<formula>", &self.formula), tell);
        let (formula, graph) = formula.zip(accept_host(&self.host, tell))?;
        let old = match &self.old {
            Some(old) => &accept_host(old, tell)?,
            None => &graph,
        };
        let clock = std::sync::Arc::new(Clock::new(self.timeout));
        let truth = Evaluator {
            graph: &graph,
            old,
            counters: self.counters,
            oracle: &LabelOracle::new(clock.clone()),
        }
        .holds(&formula);
        let gave_up = "the solver gave up on a label quantifier, there are too many sets to try, or a recursion does not come to rest";
        Some(match (truth, distrust_of_sequences()) {
            (Some(truth), _) => Truth::Decided(truth),
            _ if clock.is_up() => Truth::Undecided(super::Stop::Timeout(self.timeout).to_string()),
            (None, Some(reason)) => Truth::Undecided(format!("{gave_up}. {reason}")),
            (None, None) => Truth::Undecided(gave_up.to_string()),
        })
    }
}
