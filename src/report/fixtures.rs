//! Reports built without a solver, for the tests of each format.

use super::Report;
use crate::graph::{Edge, EdgeId, Graph, List, Mark, Node, NodeId, Value};
use crate::program::Roots;
use crate::source::{Diagnostic, SourceId, Sources, Span};
use crate::verify::*;

const TEXT: &str = "//@ ensures forall x: node (label(x) = 0)\nMain = if probe then count!\n";

fn span(part: &str) -> Span {
    let start = TEXT.find(part).unwrap();
    Span {
        source: SourceId::FILE,
        start,
        end: start + part.len(),
    }
}

fn number(value: usize) -> List {
    List::from_iter([Value::Int(value.into())])
}

fn counter(value: usize) -> Graph {
    let mut graph = Graph::default();
    graph.add_node(Node {
        list: number(value),
        ..Node::default()
    });
    graph
}

/// One undone step, and then `steps` that count up.
fn trace(steps: usize) -> Trace {
    let step = |rule: &str, from: usize| Step {
        rule: rule.into(),
        nodes: vec![("n1".into(), NodeId(0))],
        edges: Vec::new(),
        values: vec![("i".into(), number(from))],
        before: counter(from),
        after: counter(from + 1),
        undone: rule == "probe",
    };
    let all = [step("probe", 0)]
        .into_iter()
        .chain((0..steps).map(|from| step("count", from)));
    Trace {
        start: counter(0),
        steps: all.collect(),
        jumps: Vec::new(),
        end: counter(steps),
    }
}

fn falsehood() -> Falsehood {
    Falsehood {
        clause: span("ensures forall x: node (label(x) = 0)"),
        conjunct: span("label(x) = 0"),
        role: Default::default(),
        values: Vec::new(),
        nodes: vec![("x".into(), NodeId(0))],
        edges: Vec::new(),
    }
}

fn report(outcome: Outcome) -> Report {
    let mut sources = Sources::default();
    sources.add("a.gp2", TEXT);
    Report {
        file: "a.gp2".into(),
        sources,
        outcome,
        seconds: 0.25,
    }
}

pub fn refuted(steps: usize) -> Report {
    let counterexample = Some(Counterexample {
        procedure: None,
        trace: trace(steps),
        fault: Fault::Ensures(falsehood()),
    });
    report(Outcome {
        counterexample,
        roots: Some(Roots::Reflect),
        ..Outcome::new(Verdict::Refuted)
    })
}

pub fn unproved() -> Report {
    let cti = CounterexampleToInduction {
        candidate: None,
        earlier_loop: None,
        known: Vec::new(),
        is_inference_spent: false,
        fault: Fault::Invariant(falsehood()),
        moment: "after `count`".into(),
        from_loop: Some(span("count!")),
        trace: Some(trace(1)),
        old: None,
        steps_before: None,
        calls_before: None,
        procedure: None,
    };
    report(Outcome {
        cti: Some(cti),
        ..Outcome::new(Verdict::Unproved)
    })
}

/// A proof whose root has one staged implication and so many premises.
pub fn proved(premises: usize) -> Report {
    let leaf = Inference {
        rule: "ruleapp".into(),
        pre: "pre".into(),
        command: "count".into(),
        post: "post".into(),
        beyond_syn: None,
        premises: Vec::new(),
        implications: Vec::new(),
        breaks: None,
    };
    let root = Inference {
        rule: "ruleset".into(),
        beyond_syn: Some("a reason".into()),
        premises: vec![leaf.clone(); premises],
        implications: vec![Implication {
            premise: "pre".into(),
            conclusion: "post".into(),
            obligations: vec![0],
        }],
        ..leaf
    };
    let obligation = ObligationReport::new(
        ReportedKind::Postcondition,
        falsehood().clause,
        Encoding::Staged,
        "at the end".into(),
    );
    let proof = Some(Proof {
        root,
        definitions: vec![Definition {
            name: "pre".into(),
            text: "true".into(),
        }],
    });
    let inferred = vec![Inferred {
        loop_span: span("count!"),
        shares_start: false,
        calls: Vec::new(),
        clauses: vec!["invariant 0 < 1".into()],
    }];
    report(Outcome {
        proof,
        obligations: vec![obligation],
        inferred,
        ..Outcome::new(Verdict::Verified)
    })
}

pub fn rejected() -> Report {
    let diagnostics = vec![
        Diagnostic::warning(span("label(x) = 0"), "a warning"),
        Diagnostic::error(span("probe"), "the rule `probe` is not declared")
            .with_help("declare it"),
    ];
    report(Outcome {
        diagnostics,
        ..Outcome::new(Verdict::Error)
    })
}

/// Refuted by a graph with a root, marks, a loop, an edge at fault, and this string as a label.
pub fn decorated(label: &str) -> Report {
    let list = List::from_iter([Value::Str(label.into())]);
    let mut graph = Graph::default();
    let source = graph.add_node(Node {
        list,
        mark: Mark::Red,
        root: true,
    });
    let target = graph.add_node(Node::default());
    graph.add_edge(Edge {
        source,
        target,
        list: number(7),
        mark: Mark::Blue,
    });
    graph.add_edge(Edge {
        source: target,
        target,
        list: List::default(),
        mark: Mark::Dashed,
    });
    let trace = Trace {
        start: graph.clone(),
        steps: Vec::new(),
        jumps: Vec::new(),
        end: graph,
    };
    let fault = Fault::Ensures(Falsehood {
        edges: vec![("e".into(), EdgeId(0))],
        ..falsehood()
    });
    report(Outcome {
        counterexample: Some(Counterexample {
            procedure: None,
            trace,
            fault,
        }),
        ..Outcome::new(Verdict::Refuted)
    })
}
