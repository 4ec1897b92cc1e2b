//! The result of verifying one program, as plain data.

pub mod describe;
mod ledger;
mod parts;
mod proof;
pub mod runs;
mod stored;

pub use crate::calculus::Guarantee;
use crate::graph::{EdgeId, Graph, List, NodeId};
pub use crate::interpreter::Counters;
use crate::program::{Integers, Role, Roots, RuleError};
use crate::source::{Diagnostic, Span};
pub use ledger::{Engine, LedgerRow, joined_ledgers};
pub use parts::{Wishes, merged};
pub use proof::*;
use serde::{Deserialize, Serialize};
pub use stored::*;

/// The answer for one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Every obligation is valid.
    Verified,
    /// A replayed run from an admitted graph breaks the specification.
    Refuted,
    /// A checked graph shows that an obligation is invalid, but no bad run was found.
    Unproved,
    /// The solver gave up.
    Unknown,
    /// The file cannot be read, parsed or checked.
    Error,
    /// The file states nothing to prove.
    Unspecified,
    /// The one clause that `--only` names holds if the others do.
    Partial,
}

/// Why the search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StopReason {
    Proof,
    BadRun,
    /// An annotation is wrong, too weak or missing, and inference does not mend that.
    WeakAnnotations,
    /// Every method has run out of things to try, so more time would not help.
    Exhausted,
    TimeLimit,
    /// Only a stored proof was to be tried, and it does not cover every obligation.
    StaleProof,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    /// Absent if there was no search, or its process was lost.
    pub stop: Option<StopReason>,
    pub verdict: Verdict,
    pub diagnostics: Vec<Diagnostic>,
    /// The root mode, if the program or its annotations speak of roots.
    pub roots: Option<Roots>,
    pub integers: Integers,
    pub obligations: Vec<ObligationReport>,
    /// Present just if the verdict is `Refuted`, unless only a `possible` clause is false.
    pub counterexample: Option<Counterexample>,
    /// Present exactly if the verdict is `Unproved`.
    pub cti: Option<CounterexampleToInduction>,
    /// A real run for each other conjunct that was found false, of the specification or of an invariant.
    pub also_false: Vec<Counterexample>,
    /// Why the proof says less than it seems to. Only if the verdict is `Verified`.
    pub vacuous: Option<String>,
    /// Why the verdict is `Unknown`, where no single obligation is the cause: the time limit, or a crash.
    pub gave_up: Option<String>,
    pub inferred: Vec<Inferred>,
    pub proof: Option<Proof>,
    /// If the time limit cut inference short, a graph against the written invariants.
    pub weakness_so_far: Option<CounterexampleToInduction>,
    /// If the verdict is `Unknown`, the `induct` clauses that could not help.
    pub idle_inductions: Vec<IdleInduction>,
    /// A run for each `possible` clause that is true. Its fault is that it breaks the clause's negation.
    pub witnesses: Vec<Counterexample>,
    /// The `possible` clauses that are proved false.
    pub impossible: Vec<Span>,
    /// For each `time` clause that is proved, how.
    pub timings: Vec<Timing>,
    /// The proof as far as it has been found, in the form to store, if the options ask for it.
    pub stored: Option<StoredProof>,
    /// The work of the search, if the options ask for it.
    pub ledger: Option<Vec<LedgerRow>>,
}

impl Outcome {
    /// That of `--replay` where the stored proof does not suffice.
    pub fn stale() -> Outcome {
        Outcome {
            stop: Some(StopReason::StaleProof),
            gave_up: Some("the stored proof does not cover this version of the file".to_owned()),
            ..Outcome::new(Verdict::Unknown)
        }
    }

    /// An outcome with nothing but a verdict.
    pub fn new(verdict: Verdict) -> Outcome {
        Outcome {
            verdict,
            diagnostics: Vec::new(),
            roots: None,
            integers: Integers::Unbounded,
            obligations: Vec::new(),
            counterexample: None,
            cti: None,
            also_false: Vec::new(),
            vacuous: None,
            gave_up: None,
            inferred: Vec::new(),
            proof: None,
            stop: None,
            weakness_so_far: None,
            witnesses: Vec::new(),
            impossible: Vec::new(),
            timings: Vec::new(),
            stored: None,
            idle_inductions: Vec::new(),
            ledger: None,
        }
    }
}

impl Outcome {
    /// The faults that real runs show.
    pub fn real_faults(&self) -> impl Iterator<Item = &Fault> {
        let from_input = self
            .cti
            .iter()
            .filter(|cti| cti.is_real() && cti.trace.is_some());
        let runs = self.counterexample.iter().chain(&self.also_false);
        from_input
            .map(|it| &it.fault)
            .chain(runs.map(|run| &run.fault))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ReportedKind {
    Postcondition,
    InvariantEntry,
    InvariantPreserved,
    Assertion,
    /// No rule divides by zero.
    Division,
    /// No rule leaves the range of integers.
    Overflow,
    /// No run fails, or none from certain inputs.
    Success,
    /// No run from certain inputs gives a graph.
    Failure,
    /// A `lemma` holds of every graph.
    StatedLemma,
    /// A measure falls, or in an inner loop does not rise.
    Termination,
    /// An intermediate assertion holds between two commands of a long program.
    Lemma,
    /// A call meets the `requires` of its procedure.
    Precondition,
    /// The contract of a called procedure has the `terminates` or the `time` that the caller needs.
    Contract,
    /// A run makes no more calls than `time` allows.
    Time,
    /// A stage of a search plan has few candidates that fail.
    Matching,
    /// Some run gives a graph that a `possible` clause describes.
    Possibility,
}

impl From<RuleError> for ReportedKind {
    fn from(error: RuleError) -> ReportedKind {
        match error {
            RuleError::DivisionByZero => ReportedKind::Division,
            RuleError::Overflow => ReportedKind::Overflow,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    Valid,
    /// The evaluator has checked a counterexample. If the program is refuted, a real run breaks the claim too.
    Invalid,
    /// Undecided, for this reason.
    Unknown(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Encoding {
    Explicit,
    Staged,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ObligationReport {
    pub kind: ReportedKind,
    /// The procedure whose contract it is for, unless it is for `Main`.
    pub procedure: Option<String>,
    pub role: Role,
    pub status: Status,
    pub encoding: Encoding,
    /// The clause; for what was not written (an inferred invariant, a division), the loop, command or rule.
    pub span: Span,
    /// The conjunct, where the obligation is about one only.
    pub conjunct: Option<Span>,
    /// For termination, the loop whose round it is about.
    pub ending_loop: Option<Span>,
    /// When the claim must hold: "on entry to the loop", "after `paint`", "at the end, after `paint!`".
    pub moment: String,
    /// If it is undecided: Z3 finds no counterexample with up to so many nodes and so many edges.
    pub holds_up_to: Option<usize>,
    /// If it is undecided: a model that the search could not rule out, with what is wrong with it.
    pub model: Option<Exhibit>,
    /// Whether a loop comes before it, whose invariants might help.
    pub follows_loop: bool,
    /// A stand-alone SMT-LIB script for it; `unsat` means valid.
    pub script: Option<String>,
    /// It was proved as a stored proof says, with no search.
    pub is_replayed: bool,
}

impl ObligationReport {
    /// One of `Main` that is valid, and of which nothing more is known.
    pub fn new(kind: ReportedKind, span: Span, encoding: Encoding, moment: String) -> Self {
        ObligationReport {
            kind,
            procedure: None,
            role: Role::Stated,
            status: Status::Valid,
            encoding,
            span,
            conjunct: None,
            ending_loop: None,
            moment,
            holds_up_to: None,
            model: None,
            follows_loop: false,
            script: None,
            is_replayed: false,
        }
    }
}

/// One graph, with a remark on some of its items.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Exhibit {
    pub graph: Graph,
    pub remark: String,
    /// The items by the names that the remark has for them.
    pub nodes: Vec<(String, NodeId)>,
    pub edges: Vec<(String, EdgeId)>,
}

/// An `induct` clause, with a graph in which an edge does not carry its property.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct IdleInduction {
    pub clause: Span,
    pub exhibit: Exhibit,
}

/// What the proof of a `time` clause shows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Timing {
    pub clause: Span,
    pub procedure: Option<String>,
    /// The bound on the calls, as a term about the input.
    pub bound: String,
    pub linear: Option<crate::program::Linear>,
    pub plans: Vec<PlanReport>,
}

/// The search plan of one rule at one call.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PlanReport {
    pub call: Span,
    pub rule: String,
    /// Each stage with its limit, in words.
    pub stages: Vec<String>,
    /// The most candidates that fail at any stage.
    pub constant: usize,
}

/// One rule application.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub rule: String,
    /// The match: the left graph's items and the variables, by their names in the rule.
    pub nodes: Vec<(String, NodeId)>,
    pub edges: Vec<(String, EdgeId)>,
    pub values: Vec<(String, List)>,
    pub before: Graph,
    pub after: Graph,
    /// The step was taken back: it stood in an `if` condition, or in a `try` condition or loop round that failed.
    pub undone: bool,
}

/// A conjunct that is false of a graph.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Falsehood {
    pub clause: Span,
    pub conjunct: Span,
    pub role: Role,
    /// The items that make it so, by the names of their variables.
    pub nodes: Vec<(String, NodeId)>,
    pub edges: Vec<(String, EdgeId)>,
    /// The totals and the `steps` that bear on it, each with its value.
    pub values: Vec<(String, String)>,
}

/// What is wrong at the end of a trace.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Fault {
    Ensures(Falsehood),
    Assert(Falsehood),
    /// Never the fault behind `Refuted`.
    Invariant(Falsehood),
    /// Only in a [`CounterexampleToInduction`], of one graph.
    Lemma(Falsehood),
    /// The run gives a graph, though its input meets a `fails if`.
    GivesResult(Falsehood),
    /// The command at `command` fails, and with it the program: against a `succeeds if`, or else against `succeeds`.
    Fails {
        command: Span,
        against: Option<Falsehood>,
    },
    /// The loop is back at a graph isomorphic to the one that it had after the first `since` steps.
    Diverges {
        loop_span: Span,
        since: usize,
    },
    /// The rule has an error on this match.
    Error {
        error: RuleError,
        rule: String,
        span: Span,
        nodes: Vec<(String, NodeId)>,
        edges: Vec<(String, EdgeId)>,
    },
    /// Only in a [`CounterexampleToInduction`]: the written measure does not fall over this round of the loop.
    MeasureStays {
        clause: Span,
        loop_span: Span,
        before: Vec<String>,
        after: Vec<String>,
    },
    /// Only in a [`CounterexampleToInduction`], with no trace: the loop has no `decreases`, and no usual measure falls.
    NoMeasure {
        loop_span: Span,
    },
    /// Only in a [`CounterexampleToInduction`]: a call is reached whose procedure lacks a clause that the caller needs.
    Uncovered {
        call: Span,
        procedure: String,
        lacks: Guarantee,
    },
}

impl Fault {
    /// The false conjunct, if the fault is one.
    pub fn falsehood(&self) -> Option<&Falsehood> {
        match self {
            Fault::Ensures(it)
            | Fault::Assert(it)
            | Fault::Invariant(it)
            | Fault::Lemma(it)
            | Fault::GivesResult(it) => Some(it),
            Fault::Fails { against, .. } => against.as_ref(),
            _ => None,
        }
    }

    /// Whether the obligation is about the claim that this fault breaks.
    pub fn concerns(&self, obligation: &ObligationReport) -> bool {
        match self {
            Fault::Ensures(it) | Fault::Assert(it) | Fault::Invariant(it) | Fault::Lemma(it) => {
                obligation.span == it.clause
                    && obligation.role == it.role
                    && obligation
                        .conjunct
                        .is_none_or(|conjunct| conjunct == it.conjunct)
            }
            Fault::GivesResult(it) => {
                (obligation.kind, obligation.span) == (ReportedKind::Failure, it.clause)
            }
            Fault::Fails { against, .. } => {
                matches!(obligation.kind, ReportedKind::Success | ReportedKind::Time)
                    && against
                        .as_ref()
                        .is_none_or(|it| it.clause == obligation.span)
            }
            Fault::Uncovered { call, lacks, .. } => match lacks {
                Guarantee::Succeeds => obligation.kind == ReportedKind::Success,
                Guarantee::Terminates | Guarantee::Time => {
                    (obligation.kind, obligation.span) == (ReportedKind::Contract, *call)
                }
            },
            Fault::Error { error, span, .. } => {
                (obligation.kind, obligation.span) == ((*error).into(), *span)
            }
            Fault::Diverges { loop_span, .. }
            | Fault::MeasureStays { loop_span, .. }
            | Fault::NoMeasure { loop_span } => obligation.ending_loop == Some(*loop_span),
        }
    }
}

/// Graphs that lead to a fault. Items keep their identifiers throughout.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trace {
    pub start: Graph,
    pub steps: Vec<Step>,
    /// Only in a [`CounterexampleToInduction`].
    pub jumps: Vec<Jump>,
    /// The graph at the fault.
    pub end: Graph,
}

impl Trace {
    /// A trace that has not left this graph.
    pub fn at(graph: &Graph) -> Trace {
        Trace {
            start: graph.clone(),
            steps: Vec::new(),
            jumps: Vec::new(),
            end: graph.clone(),
        }
    }
}

/// A graph in a trace that no rule application makes. It stands for a call of a procedure with a contract, or for
/// the rounds of a loop that is inside a condition or inside a round that fails.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Jump {
    /// How many steps come before it, undone ones included.
    pub after_steps: usize,
    pub graph: Graph,
    /// The loop whose invariants the graph meets. With neither that nor a call it is the earlier graph, which is restored.
    pub into_loop: Option<Span>,
    pub call: Option<CallJump>,
}

/// A call that does what its procedure's contract allows, though perhaps no run does that.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CallJump {
    pub span: Span,
    pub procedure: String,
    pub fails: bool,
}

/// A run from an admitted input that breaks a clause.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Counterexample {
    /// The procedure that the run is of, unless it is of `Main`.
    pub procedure: Option<String>,
    pub trace: Trace,
    pub fault: Fault,
}

/// Why an annotation is wrong or too weak.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CounterexampleToInduction {
    /// The procedure whose proof it stops, unless that is `Main`.
    pub procedure: Option<String>,
    pub fault: Fault,
    /// As in [`ObligationReport::moment`].
    pub moment: String,
    /// The loop whose invariants the trace's first graph meets, though perhaps no run gets there. With none,
    /// the first graph is an admitted input.
    pub from_loop: Option<Span>,
    /// The first loop before that one whose invariants let the first graph through, so that it needs the missing fact too.
    pub earlier_loop: Option<Span>,
    pub trace: Option<Trace>,
    /// The input graph, where it is not the trace's first graph and the annotations use `old`.
    pub old: Option<Graph>,
    /// Likewise `steps` and `calls` at the first graph.
    pub steps_before: Option<usize>,
    pub calls_before: Option<usize>,
    /// Where the loop has no written invariant: the one that was tried, which the first graph meets and the trace breaks.
    pub candidate: Option<String>,
    /// What was proved to hold at that loop, besides the written invariants.
    pub known: Vec<String>,
    /// Inference stopped at its budget, with candidates left to try.
    pub is_inference_spent: bool,
}

impl CounterexampleToInduction {
    /// The calls in its trace that rest on contracts alone.
    pub fn calls(&self) -> impl Iterator<Item = &CallJump> {
        let jumps = self.trace.iter().flat_map(|trace| &trace.jumps);
        jumps.filter_map(|jump| jump.call.as_ref())
    }

    /// Whether its trace is a run from an admitted input, and shows more than that a clause is missing.
    pub fn is_real(&self) -> bool {
        self.from_loop.is_none()
            && self.calls().next().is_none()
            && !matches!(self.fault, Fault::Uncovered { .. })
    }

    /// One whose trace, if it has one, starts at an input.
    pub fn new(fault: Fault, moment: String, trace: Option<Trace>) -> Self {
        CounterexampleToInduction {
            fault,
            moment,
            from_loop: None,
            earlier_loop: None,
            trace,
            old: None,
            steps_before: None,
            calls_before: None,
            procedure: None,
            candidate: None,
            known: Vec::new(),
            is_inference_spent: false,
        }
    }
}

/// Clauses that were found for a loop, each one line without the `//@`, such as `invariant ...`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Inferred {
    pub loop_span: Span,
    /// A loop around it starts at the same place, as in `r!!`, and would take clauses that stand there.
    pub shares_start: bool,
    /// The calls that lead to the loop, if other calls of its procedure have other clauses.
    pub calls: Vec<Span>,
    pub clauses: Vec<String>,
}
