//! A trace as a row of frames, each a graph with a caption and highlighted items.

use super::words;
use crate::graph::{EdgeId, Graph, NodeId};
use crate::logic::Counter;
use crate::verify::{
    Counterexample, CounterexampleToInduction, Exhibit, Fault, Jump, Outcome, Step, Trace,
};
use itertools::Itertools;

/// What a frame shows. Steps are numbered from 1, and one that was undone has no number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The graph that `old` speaks of, where the trace starts later.
    Old,
    First,
    /// The graph before a step, with the match.
    Match(Option<usize>),
    After(Option<usize>),
    /// A graph that no rule application produced: one assumed at a loop's head, or restored by backtracking.
    Jump,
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
        Frame {
            role,
            title: title.into(),
            caption: String::new(),
            graph,
            nodes: &[],
            edges: &[],
            skipped: 0,
        }
    }

    pub fn of_exhibit(title: &str, exhibit: &'a Exhibit) -> Self {
        let items = words::items(&exhibit.nodes, &exhibit.edges);
        Frame {
            caption: if items.is_empty() {
                exhibit.remark.clone()
            } else {
                format!("{}, for {items}", exhibit.remark)
            },
            nodes: &exhibit.nodes,
            edges: &exhibit.edges,
            ..Frame::new(Role::Last, title, &exhibit.graph)
        }
    }

    /// The title and the caption.
    pub fn heading(&self) -> String {
        if self.caption.is_empty() {
            self.title.clone()
        } else {
            format!("{}: {}", self.title, self.caption)
        }
    }
}

/// A trace with its fault.
#[derive(Clone, Copy)]
pub struct Story<'a> {
    pub trace: &'a Trace,
    fault: &'a Fault,
    old: Option<&'a Graph>,
    /// The values of `steps` and `calls` at the first graph, as far as they matter.
    counters: [Option<usize>; 2],
    start: Start,
}

/// What is known about the first graph of a trace.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    /// It meets the precondition, so the trace is a real run.
    Input,
    /// It meets the invariants of a loop, and perhaps no run reaches it.
    Loop,
    /// It is any graph, and all that the trace has.
    Any,
}

impl<'a> Story<'a> {
    pub fn of_run(Counterexample { trace, fault, .. }: &'a Counterexample) -> Self {
        Story {
            trace,
            fault,
            old: None,
            counters: [None; 2],
            start: Start::Input,
        }
    }

    pub fn of_cti(
        CounterexampleToInduction {
            trace,
            fault,
            old,
            from_loop,
            steps_before,
            calls_before,
            ..
        }: &'a CounterexampleToInduction,
    ) -> Option<Self> {
        let start = match (fault, from_loop) {
            (Fault::Lemma(_), _) => Start::Any,
            (_, Some(_)) => Start::Loop,
            (_, None) => Start::Input,
        };
        Some(Story {
            trace: trace.as_ref()?,
            fault,
            old: old.as_ref(),
            counters: [*steps_before, *calls_before],
            start,
        })
    }

    /// Whether it is one graph at a loop, and no more.
    pub fn stays_at_loop(&self) -> bool {
        self.start == Start::Loop && self.trace.steps.is_empty() && self.trace.jumps.is_empty()
    }

    /// The story that explains the verdict: the counterexample, or else the weak annotation.
    pub fn of(outcome: &'a Outcome) -> Option<Self> {
        outcome
            .counterexample
            .as_ref()
            .map(Story::of_run)
            .or_else(|| Story::of_cti(outcome.cti.as_ref()?))
    }
}

/// Beyond `most_steps`, the middle is left out.
pub fn frames(
    Story {
        trace,
        fault,
        old,
        counters,
        start,
    }: Story,
    most_steps: usize,
) -> Vec<Frame> {
    let mut frames = Vec::from_iter(old.map(|old| Frame::new(Role::Old, "old", old)));
    let values = Counter::BOTH
        .into_iter()
        .zip(counters)
        .filter_map(|(counter, value)| Some(format!("{} = {}", counter.name(), value?)));
    let caption = Some(values.format(", ").to_string())
        .filter(|values| !values.is_empty())
        .map_or(String::new(), |values| format!("with {values}"));
    let title = if start == Start::Input {
        "input"
    } else {
        "before"
    };
    frames.extend((start != Start::Any).then(|| Frame {
        caption,
        ..Frame::new(Role::First, title, &trace.start)
    }));
    let jumps = |steps: usize| {
        trace
            .jumps
            .iter()
            .filter(move |jump| jump.after_steps == steps)
            .map(jump_frame)
    };
    let hidden = most_steps / 2..trace.steps.len().saturating_sub(most_steps / 2);
    let mut kept = 0;
    for (index, step) in trace.steps.iter().enumerate() {
        frames.extend(jumps(index));
        kept += usize::from(!step.undone);
        if !hidden.contains(&index) {
            let skipped = if index == hidden.end { hidden.len() } else { 0 };
            frames.extend(step_frames(step, (!step.undone).then_some(kept), skipped));
        }
    }
    frames.extend(jumps(trace.steps.len()));
    frames.push(last_frame(trace, fault, start));
    frames
}

fn jump_frame(jump: &Jump) -> Frame<'_> {
    let (title, caption) = match jump.into_loop {
        _ if let Some(call) = &jump.call => {
            let does = if call.fails {
                "fail"
            } else {
                "give this graph"
            };
            (
                "call",
                &*format!(
                    "its contract lets `{}` {does}; perhaps no run does that",
                    call.procedure
                ),
            )
        }
        Some(_) => (
            "in loop",
            "meets the invariants of a loop whose work is undone later; perhaps no run gets here",
        ),
        None => ("restored", "the graph from before the undone steps"),
    };
    Frame {
        caption: caption.into(),
        ..Frame::new(Role::Jump, title, &jump.graph)
    }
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
    [
        matched,
        Frame {
            caption,
            ..Frame::new(Role::After(number), &title, &step.after)
        },
    ]
}

fn last_frame<'a>(trace: &'a Trace, fault: &'a Fault, start: Start) -> Frame<'a> {
    let title = match fault {
        _ if start == Start::Loop => "after",
        Fault::Lemma(_) => "graph",
        Fault::Ensures(_) | Fault::GivesResult(_) => "result",
        _ => "reached",
    };
    let (nodes, edges) = culprits(fault);
    let caption = match fault {
        Fault::Diverges { since, .. } => match kept_steps(trace, *since) {
            0 => "the same as the input, up to isomorphism".into(),
            step => format!("the same as after step {step}, up to isomorphism"),
        },
        _ if nodes.is_empty() && edges.is_empty() => String::new(),
        Fault::GivesResult(_) | Fault::Fails { .. } => {
            format!("in the input: {}", words::items(nodes, edges))
        }
        _ if fault
            .falsehood()
            .is_some_and(|clause| clause.role == crate::program::Role::Impossibility) =>
        {
            format!("witnessed by {}", words::items(nodes, edges))
        }
        _ => format!("at fault: {}", words::items(nodes, edges)),
    };
    Frame {
        caption,
        nodes,
        edges,
        ..Frame::new(Role::Last, title, &trace.end)
    }
}

/// How many of the first `steps` steps were not undone.
pub fn kept_steps(trace: &Trace, steps: usize) -> usize {
    trace
        .steps
        .iter()
        .take(steps)
        .filter(|step| !step.undone)
        .count()
}

/// Items by their names in a rule or formula.
type Named<'a, Id> = &'a [(String, Id)];

/// The nodes and edges that a fault is about.
pub fn culprits(fault: &Fault) -> (Named<'_, NodeId>, Named<'_, EdgeId>) {
    match (fault, fault.falsehood()) {
        (Fault::Error { nodes, edges, .. }, _) => (nodes, edges),
        (_, Some(falsehood)) => (&falsehood.nodes, &falsehood.edges),
        _ => (&[], &[]),
    }
}
