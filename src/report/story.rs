//! A trace as a row of frames, each a graph with a caption and highlighted items.

use super::{explanation, words};
use crate::graph::{EdgeId, Graph, NodeId};
use crate::verify::{Fault, Outcome, Step, Trace};

/// What a frame shows. Steps are numbered from 1, and one that was undone has no number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The graph that `old` speaks of, where the trace starts later.
    Old,
    First,
    /// The graph before a step, with the match.
    Match(Option<usize>),
    After(Option<usize>),
    /// The graph at the fault, with the culprits.
    Last,
}

#[derive(Clone, Debug)]
pub struct Frame<'a> {
    pub role: Role,
    /// A word or two: "input", "step 2".
    pub title: String,
    /// A remark on the graph, or nothing.
    pub caption: String,
    pub graph: &'a Graph,
    /// The highlighted items, by their names in the rule or formula.
    pub nodes: &'a [(String, NodeId)],
    pub edges: &'a [(String, EdgeId)],
    /// How many steps are left out just before this frame.
    pub skipped: usize,
}

impl<'a> Frame<'a> {
    pub fn new(role: Role, title: &str, graph: &'a Graph) -> Self {
        Frame { role, title: title.into(), caption: String::new(), graph, nodes: &[], edges: &[], skipped: 0 }
    }

    /// The title and the caption.
    pub fn heading(&self) -> String {
        if self.caption.is_empty() { self.title.clone() } else { format!("{}: {}", self.title, self.caption) }
    }
}

/// The frames of an outcome's trace, if it has one. Beyond `most_steps`, the middle is left out.
pub fn frames(outcome: &Outcome, most_steps: usize) -> Vec<Frame<'_>> {
    let (trace, fault, old, admitted) = match (&outcome.counterexample, &outcome.weakness) {
        (Some(run), _) => (&run.trace, &run.fault, None, true),
        (_, Some(weakness)) => match &weakness.trace {
            Some(trace) => (trace, &weakness.fault, weakness.old.as_ref(), weakness.from_loop.is_none()),
            None => return Vec::new(),
        },
        _ => return Vec::new(),
    };
    let mut frames = Vec::from_iter(old.map(|old| Frame::new(Role::Old, "input", old)));
    frames.push(Frame::new(Role::First, if admitted { "input" } else { "before" }, &trace.start));
    let hidden = most_steps / 2..trace.steps.len().saturating_sub(most_steps / 2);
    let mut kept = 0;
    for (index, step) in trace.steps.iter().enumerate() {
        kept += usize::from(!step.undone);
        if !hidden.contains(&index) {
            let skipped = if index == hidden.end { hidden.len() } else { 0 };
            frames.extend(step_frames(step, (!step.undone).then_some(kept), skipped));
        }
    }
    frames.push(last_frame(trace, fault, admitted));
    frames
}

fn step_frames(step: &Step, number: Option<usize>, skipped: usize) -> [Frame<'_>; 2] {
    let title = number.map_or("undone".into(), |number| format!("step {number}"));
    let matched = Frame {
        caption: words::application(step),
        nodes: &step.nodes,
        edges: &step.edges,
        skipped,
        ..Frame::new(Role::Match(number), &title, &step.before)
    };
    let caption = format!("after `{}`", step.rule);
    [matched, Frame { caption, ..Frame::new(Role::After(number), &title, &step.after) }]
}

fn last_frame<'a>(trace: &'a Trace, fault: &'a Fault, admitted: bool) -> Frame<'a> {
    let title = match fault {
        _ if !admitted => "after",
        Fault::Ensures(_) => "result",
        _ => "reached",
    };
    let (nodes, edges) = culprits(fault);
    let caption = match fault {
        Fault::Diverges { since, .. } => match kept_steps(trace, *since) {
            0 => "the same as the input, up to isomorphism".into(),
            step => format!("the same as after step {step}, up to isomorphism"),
        },
        _ if nodes.is_empty() && edges.is_empty() => String::new(),
        _ => format!("at fault: {}", words::items(nodes, edges)),
    };
    Frame { caption, nodes, edges, ..Frame::new(Role::Last, title, &trace.end) }
}

/// How many of the first `steps` steps were not undone.
pub fn kept_steps(trace: &Trace, steps: usize) -> usize {
    trace.steps.iter().take(steps).filter(|step| !step.undone).count()
}

/// Items by their names in a rule or formula.
type Named<'a, Id> = &'a [(String, Id)];

/// The nodes and edges that a fault is about.
pub fn culprits(fault: &Fault) -> (Named<'_, NodeId>, Named<'_, EdgeId>) {
    match (fault, explanation::falsehood(fault)) {
        (Fault::DividesByZero { nodes, edges, .. }, _) => (nodes, edges),
        (_, Some(falsehood)) => (&falsehood.nodes, &falsehood.edges),
        _ => (&[], &[]),
    }
}
