//! Puts what the interpreter found into the terms of an outcome.

use super::{Counterexample, Falsehood, Fault, Step, Trace};
use crate::graph::{EdgeId, Graph, NodeId};
use crate::interpreter::{Application, BadRun, Broken, Evaluator, Match, Oracle, Violation};
use crate::logic::ItemKind;
use crate::program::{Clause, Program, Rule};

/// Whether the graph is certainly an input that the program has to handle.
pub fn admits(program: &Program, graph: &Graph, oracle: &dyn Oracle) -> bool {
    let [node_marks, edge_marks] = [ItemKind::Node, ItemKind::Edge].map(|kind| program.dialect.marks(kind));
    let evaluator = Evaluator { graph, old: graph, oracle };
    let mut conjuncts = program.specification.requires.iter().flat_map(|clause| &clause.conjuncts);
    graph.nodes().all(|(_, node)| node_marks.contains(&node.mark))
        && graph.edges().all(|(_, edge)| edge_marks.contains(&edge.mark))
        && conjuncts.all(|conjunct| evaluator.holds(&conjunct.formula) == Some(true))
}

pub fn counterexample(program: &Program, run: &BadRun) -> Counterexample {
    let step = |Application { rule, at, before, after, undone }: &Application| {
        step(&program[*rule], at, before.clone(), after.clone(), *undone)
    };
    let fault = match &run.violation {
        Violation::Ensures(broken) => Fault::Ensures(broken.clone().into()),
        Violation::Assert(broken) => Fault::Assert(broken.clone().into()),
        Violation::Fails(command) => Fault::Fails { command: *command },
        Violation::Diverges { id, since } => Fault::Diverges { loop_span: program[*id].span, since: *since },
        Violation::DividesByZero(rule, at) => division(&program[*rule], at),
    };
    let trace = Trace {
        start: run.input.clone(),
        steps: run.steps.iter().map(step).collect(),
        jumps: Vec::new(),
        end: run.end.clone(),
    };
    Counterexample { trace, fault }
}

pub fn step(rule: &Rule, at: &Match, before: Graph, after: Graph, undone: bool) -> Step {
    let values =
        rule.variables.iter().map(|var| var.0.name().to_owned()).zip(at.values.iter().cloned()).collect();
    Step {
        rule: rule.name.to_string(),
        nodes: nodes(rule, at),
        edges: edges(rule, at),
        values,
        before,
        after,
        undone,
    }
}

/// The fault of a rule that divides by zero at this match.
pub fn division(rule: &Rule, at: &Match) -> Fault {
    Fault::DividesByZero {
        rule: rule.name.to_string(),
        span: rule.span,
        nodes: nodes(rule, at),
        edges: edges(rule, at),
    }
}

/// The first conjunct of the clause that is certainly false.
pub fn falsehood(clause: &Clause, evaluator: &Evaluator) -> Option<Falsehood> {
    evaluator.broken(clause).map(Falsehood::from)
}

impl From<Broken> for Falsehood {
    fn from(Broken { clause, conjunct, culprits }: Broken) -> Falsehood {
        Falsehood { clause, conjunct, nodes: culprits.nodes, edges: culprits.edges }
    }
}

fn nodes(rule: &Rule, at: &Match) -> Vec<(String, NodeId)> {
    rule.left.nodes.iter().zip(&at.nodes).map(|(node, id)| (node.var.0.name().to_owned(), *id)).collect()
}

fn edges(rule: &Rule, at: &Match) -> Vec<(String, EdgeId)> {
    rule.left.edges.iter().zip(&at.edges).map(|(edge, id)| (edge.var.0.name().to_owned(), *id)).collect()
}
