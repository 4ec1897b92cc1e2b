//! Bad runs and weak annotations in JSON.

use super::{Place, Quote};
use crate::graph::{EdgeId, NodeId};
use crate::program::{Role, RuleError};
use crate::report::{explanation, story};
use crate::source::Sources;
use crate::verify::{self, Falsehood, Fault};
use indexmap::IndexMap;
use serde::Serialize;

/// Nodes and edges by their names in a rule or formula.
#[derive(Serialize)]
struct Items<'a> {
    nodes: IndexMap<&'a str, u32>,
    edges: IndexMap<&'a str, u32>,
}

impl<'a> Items<'a> {
    fn new(nodes: &'a [(String, NodeId)], edges: &'a [(String, EdgeId)]) -> Self {
        Items {
            nodes: nodes
                .iter()
                .map(|(name, id)| (name.as_str(), id.0))
                .collect(),
            edges: edges
                .iter()
                .map(|(name, id)| (name.as_str(), id.0))
                .collect(),
        }
    }
}

#[derive(Serialize)]
struct Step<'a> {
    rule: &'a str,
    graph: String,
    #[serde(flatten)]
    matched: Items<'a>,
    values: IndexMap<&'a str, String>,
}

fn steps(trace: &verify::Trace) -> Vec<Step<'_>> {
    let kept = trace.steps.iter().filter(|step| !step.undone);
    kept.map(|step| Step {
        rule: &step.rule,
        graph: step.after.to_string(),
        matched: Items::new(&step.nodes, &step.edges),
        values: step
            .values
            .iter()
            .map(|(name, value)| (name.as_str(), value.to_string()))
            .collect(),
    })
    .collect()
}

/// The fields on the fault that a counterexample and a weakness share.
#[derive(Serialize)]
struct Violation<'a> {
    violates: &'static str,
    at: Quote<'a>,
    culprits: Items<'a>,
    values: IndexMap<&'a str, &'a str>,
    /// For a fault at a call, the call; and the stage of its search plan, or the clause that its contract lacks.
    #[serde(skip_serializing_if = "Option::is_none")]
    call: Option<Quote<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stage: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lacks: Option<&'static str>,
}

impl<'a> Violation<'a> {
    fn new(sources: &'a Sources, fault: &'a Fault) -> Self {
        let falsehood = fault.falsehood();
        let role = falsehood.map(|falsehood| &falsehood.role);
        let violates = match fault {
            _ if matches!(role, Some(Role::Precondition(_))) => "requires",
            _ if role == Some(&Role::Time) => "time",
            _ if matches!(role, Some(Role::Matching { .. })) => "matching",
            _ if role == Some(&Role::Impossibility) => "possible",
            Fault::Uncovered { .. } => "contract",
            Fault::Ensures(_) => "ensures",
            Fault::Assert(_) => "assert",
            Fault::Invariant(_) => "invariant",
            Fault::Fails { .. } => "succeeds",
            Fault::Diverges { .. } | Fault::NoMeasure { .. } => "terminates",
            Fault::MeasureStays { .. } => "decreases",
            Fault::Error {
                error: RuleError::DivisionByZero,
                ..
            } => "division",
            Fault::Error {
                error: RuleError::Overflow,
                ..
            } => "overflow",
            Fault::GivesResult(_) => "fails",
            Fault::Lemma(_) => "lemma",
        };
        let (nodes, edges) = story::culprits(fault);
        let at = Quote::new(sources, explanation::places(fault, "")[0].0);
        let values = fault
            .falsehood()
            .into_iter()
            .flat_map(|it| &it.values)
            .map(|(term, value)| (term.as_str(), value.as_str()));
        let (call, stage, lacks) = match (fault, falsehood) {
            (Fault::Uncovered { call, lacks, .. }, _) => (Some(*call), None, Some(lacks.keyword())),
            (
                _,
                Some(Falsehood {
                    role: Role::Precondition(_),
                    clause,
                    ..
                }),
            ) => (Some(*clause), None, None),
            (
                _,
                Some(Falsehood {
                    role: Role::Matching { stage, .. },
                    conjunct,
                    ..
                }),
            ) => (Some(*conjunct), Some(stage.as_str()), None),
            _ => (None, None, None),
        };
        Violation {
            call: call.map(|span| Quote::new(sources, span)),
            stage,
            lacks,
            violates,
            at,
            culprits: Items::new(nodes, edges),
            values: values.collect(),
        }
    }
}

#[derive(Serialize)]
pub struct Counterexample<'a> {
    #[serde(flatten)]
    violation: Violation<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    procedure: Option<&'a str>,
    input: String,
    output: Option<String>,
    steps: Vec<Step<'a>>,
    reached: String,
    repeats: Option<usize>,
}

impl<'a> Counterexample<'a> {
    pub fn new(
        sources: &'a Sources,
        verify::Counterexample {
            procedure,
            trace,
            fault,
        }: &'a verify::Counterexample,
    ) -> Self {
        Counterexample {
            violation: Violation::new(sources, fault),
            procedure: procedure.as_deref(),
            input: trace.start.to_string(),
            output: matches!(fault, Fault::Ensures(_) | Fault::GivesResult(_))
                .then(|| trace.end.to_string()),
            steps: steps(trace),
            reached: trace.end.to_string(),
            repeats: match fault {
                Fault::Diverges { since, .. } => Some(story::kept_steps(trace, *since)),
                _ => None,
            },
        }
    }
}

#[derive(Serialize)]
pub struct Weakness<'a> {
    #[serde(flatten)]
    violation: Violation<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    procedure: Option<&'a str>,
    moment: &'a str,
    from_loop: Option<Place<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    earlier_loop: Option<Place<'a>>,
    old: Option<String>,
    before: Option<String>,
    steps_before: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    calls_before: Option<usize>,
    steps: Vec<Step<'a>>,
    jumps: Vec<Jump<'a>>,
    after: Option<String>,
    candidate: Option<&'a str>,
    known: &'a [String],
}

#[derive(Serialize)]
struct Jump<'a> {
    after_steps: usize,
    graph: String,
    into_loop: Option<Place<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    call: Option<Quote<'a>>,
}

fn jumps<'a>(sources: &'a Sources, trace: &verify::Trace) -> Vec<Jump<'a>> {
    let jump = |it: &verify::Jump| Jump {
        after_steps: story::kept_steps(trace, it.after_steps),
        graph: it.graph.to_string(),
        call: it.call.as_ref().map(|call| Quote::new(sources, call.span)),
        into_loop: it.into_loop.map(|span| Place::new(sources, span)),
    };
    trace.jumps.iter().map(jump).collect()
}

impl<'a> Weakness<'a> {
    pub fn new(sources: &'a Sources, weakness: &'a verify::CounterexampleToInduction) -> Self {
        let trace = weakness.trace.as_ref();
        Weakness {
            violation: Violation::new(sources, &weakness.fault),
            procedure: weakness.procedure.as_deref(),
            moment: &weakness.moment,
            calls_before: weakness.calls_before,
            candidate: weakness.candidate.as_deref(),
            known: &weakness.known,
            from_loop: weakness.from_loop.map(|span| Place::new(sources, span)),
            earlier_loop: weakness.earlier_loop.map(|span| Place::new(sources, span)),
            old: weakness.old.as_ref().map(ToString::to_string),
            before: trace.map(|trace| trace.start.to_string()),
            steps_before: weakness.steps_before,
            steps: trace.map_or(Vec::new(), steps),
            jumps: trace.map_or(Vec::new(), |trace| jumps(sources, trace)),
            after: trace.map(|trace| trace.end.to_string()),
        }
    }
}

#[derive(Serialize)]
pub struct Exhibit<'a> {
    graph: String,
    remark: &'a str,
    #[serde(flatten)]
    items: Items<'a>,
}

impl<'a> Exhibit<'a> {
    pub fn new(exhibit: &'a verify::Exhibit) -> Self {
        Exhibit {
            graph: exhibit.graph.to_string(),
            remark: &exhibit.remark,
            items: Items::new(&exhibit.nodes, &exhibit.edges),
        }
    }
}
