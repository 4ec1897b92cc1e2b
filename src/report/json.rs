//! The JSON formats. Their types are their own, since every field is a promise to other programs.

use super::{Report, explanation, story, words};
use crate::graph::{EdgeId, NodeId};
use crate::program::Roots;
use crate::source::{Severity, SourceId, Sources, Span};
use crate::verify::{self, Encoding, Fault, ObligationKind, Status, Verdict};
use indexmap::IndexMap;
use serde::Serialize;

/// Rises when a field goes or changes its meaning.
const SCHEMA: u32 = 1;

/// A report on one line. It has a `proof` if the outcome has one.
pub fn line(report: &Report) -> String {
    let Report { file, sources, outcome, seconds } = report;
    let file = File {
        schema: SCHEMA,
        file,
        verdict: outcome.verdict,
        seconds: (seconds * 1e4).round() / 1e4,
        roots: outcome.roots,
        obligations: outcome.obligations.iter().map(|it| Obligation::new(sources, it)).collect(),
        counterexample: outcome.counterexample.as_ref().map(|it| Counterexample::new(sources, it)),
        weakness: outcome.weakness.as_ref().map(|it| Weakness::new(sources, it)),
        gave_up: outcome.gave_up.as_deref(),
        inferred: (outcome.inferred.iter())
            .map(|it| Inferred { place: Place::new(sources, it.loop_span), clauses: &it.clauses })
            .collect(),
        diagnostics: (outcome.diagnostics.iter())
            .map(|it| Diagnostic {
                severity: it.severity,
                place: Place::new(sources, it.span),
                message: &it.message,
                help: it.help.as_deref(),
            })
            .collect(),
        proof: outcome.proof.as_ref().map(|proof| Proof {
            tree: Inference::new(&proof.root),
            definitions: proof
                .definitions
                .iter()
                .map(|it| Definition { name: &it.name, text: &it.text })
                .collect(),
        }),
    };
    serde_json::to_string(&file).expect("all keys are strings") + "\n"
}

#[derive(Serialize)]
struct File<'a> {
    schema: u32,
    file: &'a str,
    verdict: Verdict,
    seconds: f64,
    roots: Option<Roots>,
    obligations: Vec<Obligation<'a>>,
    counterexample: Option<Counterexample<'a>>,
    weakness: Option<Weakness<'a>>,
    gave_up: Option<&'a str>,
    inferred: Vec<Inferred<'a>>,
    diagnostics: Vec<Diagnostic<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<Proof<'a>>,
}

#[derive(Serialize)]
struct Place<'a> {
    line: usize,
    column: usize,
    /// The option that holds the text, where that is not the file.
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<&'a str>,
}

impl<'a> Place<'a> {
    fn new(sources: &'a Sources, span: Span) -> Self {
        let at = sources.position(span);
        let source = (span.source != SourceId::FILE).then(|| sources.get(span.source).name.as_str());
        Place { line: at.line, column: at.column, source }
    }
}

#[derive(Serialize)]
struct Quote<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    text: String,
}

impl<'a> Quote<'a> {
    fn new(sources: &'a Sources, span: Span) -> Self {
        Quote { place: Place::new(sources, span), text: words::quote(sources, span) }
    }
}

#[derive(Serialize)]
struct Obligation<'a> {
    kind: ObligationKind,
    status: &'static str,
    encoding: Encoding,
    #[serde(flatten)]
    place: Place<'a>,
    moment: &'a str,
    conjunct: Option<Quote<'a>>,
    reason: Option<&'a str>,
}

impl<'a> Obligation<'a> {
    fn new(sources: &'a Sources, obligation: &'a verify::Obligation) -> Self {
        Obligation {
            kind: obligation.kind,
            status: words::status(&obligation.status),
            encoding: obligation.encoding,
            place: Place::new(sources, obligation.span),
            moment: &obligation.moment,
            conjunct: obligation.conjunct.map(|span| Quote::new(sources, span)),
            reason: if let Status::Unknown(reason) = &obligation.status { Some(reason) } else { None },
        }
    }
}

/// Nodes and edges by their names in a rule or formula.
#[derive(Serialize)]
struct Items<'a> {
    nodes: IndexMap<&'a str, u32>,
    edges: IndexMap<&'a str, u32>,
}

impl<'a> Items<'a> {
    fn new(nodes: &'a [(String, NodeId)], edges: &'a [(String, EdgeId)]) -> Self {
        Items {
            nodes: nodes.iter().map(|(name, id)| (name.as_str(), id.0)).collect(),
            edges: edges.iter().map(|(name, id)| (name.as_str(), id.0)).collect(),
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
        values: step.values.iter().map(|(name, value)| (name.as_str(), value.to_string())).collect(),
    })
    .collect()
}

/// What a counterexample and a weakness say alike about their fault.
#[derive(Serialize)]
struct Violation<'a> {
    violates: &'static str,
    at: Quote<'a>,
    culprits: Items<'a>,
}

impl<'a> Violation<'a> {
    fn new(sources: &'a Sources, fault: &'a Fault) -> Self {
        let violates = match fault {
            Fault::Ensures(_) => "ensures",
            Fault::Assert(_) => "assert",
            Fault::Invariant(_) => "invariant",
            Fault::Fails { .. } => "succeeds",
            Fault::Diverges { .. } | Fault::NoMeasure { .. } => "terminates",
            Fault::MeasureStays { .. } => "decreases",
            Fault::DividesByZero { .. } => "division",
        };
        let (nodes, edges) = story::culprits(fault);
        let at = Quote::new(sources, explanation::places(fault, "")[0].0);
        Violation { violates, at, culprits: Items::new(nodes, edges) }
    }
}

#[derive(Serialize)]
struct Counterexample<'a> {
    #[serde(flatten)]
    violation: Violation<'a>,
    input: String,
    output: Option<String>,
    steps: Vec<Step<'a>>,
    reached: String,
    repeats: Option<usize>,
}

impl<'a> Counterexample<'a> {
    fn new(
        sources: &'a Sources,
        verify::Counterexample { trace, fault }: &'a verify::Counterexample,
    ) -> Self {
        Counterexample {
            violation: Violation::new(sources, fault),
            input: trace.start.to_string(),
            output: matches!(fault, Fault::Ensures(_)).then(|| trace.end.to_string()),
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
struct Weakness<'a> {
    #[serde(flatten)]
    violation: Violation<'a>,
    moment: &'a str,
    from_loop: Option<Place<'a>>,
    old: Option<String>,
    before: Option<String>,
    steps: Vec<Step<'a>>,
    after: Option<String>,
}

impl<'a> Weakness<'a> {
    fn new(sources: &'a Sources, weakness: &'a verify::Weakness) -> Self {
        let trace = weakness.trace.as_ref();
        Weakness {
            violation: Violation::new(sources, &weakness.fault),
            moment: &weakness.moment,
            from_loop: weakness.from_loop.map(|span| Place::new(sources, span)),
            old: weakness.old.as_ref().map(ToString::to_string),
            before: trace.map(|trace| trace.start.to_string()),
            steps: trace.map_or(Vec::new(), steps),
            after: trace.map(|trace| trace.end.to_string()),
        }
    }
}

#[derive(Serialize)]
struct Inferred<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    clauses: &'a [String],
}

#[derive(Serialize)]
struct Diagnostic<'a> {
    severity: Severity,
    #[serde(flatten)]
    place: Place<'a>,
    message: &'a str,
    help: Option<&'a str>,
}

#[derive(Serialize)]
struct Proof<'a> {
    tree: Inference<'a>,
    definitions: Vec<Definition<'a>>,
}

#[derive(Serialize)]
struct Definition<'a> {
    name: &'a str,
    text: &'a str,
}

#[derive(Serialize)]
struct Inference<'a> {
    rule: &'a str,
    pre: &'a str,
    command: &'a str,
    post: &'a str,
    beyond_syn: Option<&'a str>,
    breaks: Option<&'a str>,
    implications: Vec<Implication<'a>>,
    premises: Vec<Inference<'a>>,
}

#[derive(Serialize)]
struct Implication<'a> {
    premise: &'a str,
    conclusion: &'a str,
    obligations: &'a [usize],
}

impl<'a> Inference<'a> {
    fn new(inference: &'a verify::Inference) -> Self {
        Inference {
            rule: &inference.rule,
            pre: &inference.pre,
            command: &inference.command,
            post: &inference.post,
            beyond_syn: inference.beyond_syn.as_deref(),
            breaks: inference.breaks.as_deref(),
            implications: (inference.implications.iter())
                .map(|it| Implication {
                    premise: &it.premise,
                    conclusion: &it.conclusion,
                    obligations: &it.obligations,
                })
                .collect(),
            premises: inference.premises.iter().map(Inference::new).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures;
    use serde_json::{Value, json};

    #[test]
    fn a_counterexample_leaves_out_the_steps_that_were_undone() {
        let line: Value = serde_json::from_str(&super::line(&fixtures::refuted(1))).unwrap();
        let expected = json!({
            "violates": "ensures",
            "at": {"line": 1, "column": 29, "text": "label(x) = 0"},
            "culprits": {"nodes": {"x": 0}, "edges": {}},
            "input": "[ (0, 0) | ]",
            "output": "[ (0, 1) | ]",
            "steps": [{"rule": "count", "graph": "[ (0, 1) | ]", "nodes": {"n1": 0}, "edges": {}, "values": {"i": "0"}}],
            "reached": "[ (0, 1) | ]",
            "repeats": null,
        });
        assert_eq!(line["counterexample"], expected);
    }
}
