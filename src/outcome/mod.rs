//! The result of verifying one program, as plain data.

pub mod describe;
mod ledger;
mod proof;
pub mod runs;

use crate::graph::{EdgeId, Graph, List, NodeId};
use crate::program::{Integers, Roots, RuleError};
use crate::source::{Diagnostic, Span};
pub use ledger::{Engine, LedgerRow};
pub use proof::*;
use serde::{Deserialize, Serialize};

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
    /// Present exactly if the verdict is `Refuted`.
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
    /// The work of the search, if the options ask for it.
    pub ledger: Option<Vec<LedgerRow>>,
}

impl Outcome {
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
            .filter(|it| it.from_loop.is_none() && it.trace.is_some());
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
    /// Whether a loop comes before it, whose invariants might help.
    pub follows_loop: bool,
    /// A stand-alone SMT-LIB script for it; `unsat` means valid.
    pub script: Option<String>,
    /// How it was proved, if the options ask for that.
    pub recipe: Option<Recipe>,
}

/// How an obligation was proved. The numbers mean something only to the build that made them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recipe {
    pub obligation: u64,
    pub strategy: String,
    pub round: u32,
    pub premises: Vec<u64>,
    /// It came from an earlier verification, and worked again.
    pub is_reused: bool,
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
                    && obligation
                        .conjunct
                        .is_none_or(|conjunct| conjunct == it.conjunct)
            }
            Fault::GivesResult(it) => {
                (obligation.kind, obligation.span) == (ReportedKind::Failure, it.clause)
            }
            Fault::Fails { against, .. } => {
                obligation.kind == ReportedKind::Success
                    && against
                        .as_ref()
                        .is_none_or(|it| it.clause == obligation.span)
            }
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

/// A graph in a trace that no rule application makes. It stands for the rounds of a loop that is inside a
/// condition or inside a round that fails.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Jump {
    /// How many steps come before it, undone ones included.
    pub after_steps: usize,
    pub graph: Graph,
    /// The loop whose invariants the graph meets. With none it is the earlier graph, which is restored.
    pub into_loop: Option<Span>,
}

/// A run from an admitted input that breaks a clause.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Counterexample {
    pub trace: Trace,
    pub fault: Fault,
}

/// Why an annotation is wrong or too weak.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CounterexampleToInduction {
    pub fault: Fault,
    /// As in [`ObligationReport::moment`].
    pub moment: String,
    /// The loop whose invariants the trace's first graph meets, though perhaps no run gets there. With none,
    /// the first graph is an admitted input.
    pub from_loop: Option<Span>,
    pub trace: Option<Trace>,
    /// The input graph, where it is not the trace's first graph and the annotations use `old`.
    pub old: Option<Graph>,
    /// Likewise `steps` at the first graph.
    pub steps_before: Option<usize>,
    /// Where the loop has no written invariant: the one that was tried, which the first graph meets and the trace breaks.
    pub candidate: Option<String>,
    /// What was proved to hold at that loop, besides the written invariants.
    pub known: Vec<String>,
    /// Inference stopped at its budget, with candidates left to try.
    pub is_inference_spent: bool,
}

impl CounterexampleToInduction {
    /// One whose trace, if it has one, starts at an input.
    pub fn new(fault: Fault, moment: String, trace: Option<Trace>) -> Self {
        CounterexampleToInduction {
            fault,
            moment,
            from_loop: None,
            trace,
            old: None,
            steps_before: None,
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
    pub clauses: Vec<String>,
}
