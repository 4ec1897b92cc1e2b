//! The result of verifying one program, as plain data.

use super::Proof;
use crate::graph::{EdgeId, Graph, List, NodeId};
use crate::program::Roots;
use crate::source::{Diagnostic, Span};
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
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    pub verdict: Verdict,
    pub diagnostics: Vec<Diagnostic>,
    /// The root mode, if the program or its annotations speak of roots.
    pub roots: Option<Roots>,
    pub obligations: Vec<Obligation>,
    /// Present exactly if the verdict is `Refuted`.
    pub counterexample: Option<Counterexample>,
    /// Present exactly if the verdict is `Unproved`.
    pub weakness: Option<Weakness>,
    /// Why the verdict is `Unknown`, where no single obligation is the cause: the time limit, or a crash.
    pub gave_up: Option<String>,
    pub inferred: Vec<Inferred>,
    pub proof: Option<Proof>,
}

impl Outcome {
    /// An outcome with nothing but a verdict.
    pub fn new(verdict: Verdict) -> Outcome {
        Outcome {
            verdict,
            diagnostics: Vec::new(),
            roots: None,
            obligations: Vec::new(),
            counterexample: None,
            weakness: None,
            gave_up: None,
            inferred: Vec::new(),
            proof: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ObligationKind {
    Postcondition,
    InvariantEntry,
    InvariantPreserved,
    Assertion,
    /// No rule divides by zero.
    Division,
    /// No run fails.
    Success,
    /// A measure falls, or in an inner loop does not rise.
    Termination,
    /// A known conjunct holds again between two commands of a long program.
    Lemma,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    Valid,
    /// A graph that the evaluator has checked shows it.
    Invalid,
    /// Says why.
    Unknown(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Encoding {
    Explicit,
    Staged,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Obligation {
    pub kind: ObligationKind,
    pub status: Status,
    pub encoding: Encoding,
    /// The clause; for what was not written (an inferred invariant, a division), the loop, command or rule.
    pub span: Span,
    /// The conjunct, where the obligation is about one only.
    pub conjunct: Option<Span>,
    /// When the claim must hold: "on entry to the loop", "after `paint`", "at the end, after `paint!`".
    pub moment: String,
    /// The stand-alone SMT-LIB script that decided it; `unsat` means valid.
    pub script: Option<String>,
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
}

/// What is wrong at the end of a trace.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Fault {
    Ensures(Falsehood),
    Assert(Falsehood),
    /// Only in a [`Weakness`].
    Invariant(Falsehood),
    /// The command at `command` fails, and with it the program.
    Fails {
        command: Span,
    },
    /// The loop is back at a graph isomorphic to the one that it had after the first `since` steps.
    Diverges {
        loop_span: Span,
        since: usize,
    },
    /// The rule divides by zero on this match.
    DividesByZero {
        rule: String,
        span: Span,
        nodes: Vec<(String, NodeId)>,
        edges: Vec<(String, EdgeId)>,
    },
    /// Only in a [`Weakness`]: the written measure does not fall over this round of the loop.
    MeasureStays {
        clause: Span,
        loop_span: Span,
        before: Vec<String>,
        after: Vec<String>,
    },
    /// Only in a [`Weakness`], with no trace: the loop has no `decreases`, and no usual measure falls.
    NoMeasure {
        loop_span: Span,
    },
}

/// Graphs that lead to a fault. Items keep their identifiers throughout.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trace {
    pub start: Graph,
    pub steps: Vec<Step>,
    /// The graph at the fault.
    pub end: Graph,
}

/// A run from an admitted input that breaks the specification.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Counterexample {
    pub trace: Trace,
    pub fault: Fault,
}

/// Why an annotation is wrong or too weak.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Weakness {
    pub fault: Fault,
    /// As in [`Obligation::moment`].
    pub moment: String,
    /// The loop whose invariants the trace's first graph meets, though perhaps no run gets there. With none,
    /// the first graph is an admitted input.
    pub from_loop: Option<Span>,
    pub trace: Option<Trace>,
    /// The input graph, where it is not the trace's first graph and the annotations use `old`.
    pub old: Option<Graph>,
}

/// Clauses that were found for a loop, each one line without the `//@`, such as `invariant ...`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Inferred {
    pub loop_span: Span,
    pub clauses: Vec<String>,
}
