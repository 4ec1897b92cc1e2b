//! Puts what the kernel and the interpreter certify into the terms of an outcome.

use super::{Counterexample, Falsehood, Fault, Outcome, Step, Trace, Verdict};
use crate::graph::{EdgeId, Graph, NodeId};
use crate::interpreter::{Application, BadRun, Broken, Evaluator, Match, Refuted, Violation};
use crate::kernel::Verified;

use crate::program::{Clause, Program, Rule, RuleError};

/// The only places where the two verdicts with a guarantee are given, each for its certificate.
impl Outcome {
    pub fn verify(&mut self, program: &Program, verified: Verified) {
        assert!(
            verified.is_about(program),
            "the proof is of another program"
        );
        self.verdict = if program.is_specified() {
            Verdict::Verified
        } else {
            Verdict::Unspecified
        };
    }

    pub fn refute(&mut self, program: &Program, run: &Refuted) {
        assert!(run.is_about(program), "the run is of another program");
        (self.verdict, self.counterexample) =
            (Verdict::Refuted, Some(counterexample(program, run)));
    }
}

pub fn counterexample(program: &Program, run: &BadRun) -> Counterexample {
    let step = |Application {
                    rule,
                    at,
                    before,
                    after,
                    undone,
                }: &Application| Step {
        undone: *undone,
        ..step(&program[*rule], at, before.clone(), after.clone())
    };
    let fault = match &run.violation {
        Violation::Ensures(broken) => Fault::Ensures(broken.clone().into()),
        Violation::Assert(broken) => Fault::Assert(broken.clone().into()),
        Violation::GivesResult(broken) => Fault::GivesResult(broken.clone().into()),
        Violation::Fails(command, against) => Fault::Fails {
            command: *command,
            against: against.clone().map(Into::into),
        },
        Violation::Diverges { id, since } => Fault::Diverges {
            loop_span: program[*id].span,
            since: *since,
        },
        Violation::Error(kind, rule, at) => error(*kind, &program[*rule], at),
    };
    let trace = Trace {
        start: run.input.clone(),
        steps: run.steps.iter().map(step).collect(),
        jumps: Vec::new(),
        end: run.end.clone(),
    };
    Counterexample {
        procedure: program.procedure_name(),
        trace,
        fault,
    }
}

pub fn step(rule: &Rule, at: &Match, before: Graph, after: Graph) -> Step {
    let values = rule
        .variables
        .iter()
        .map(|var| var.0.name().to_owned())
        .zip(at.values.iter().cloned())
        .collect();
    Step {
        rule: rule.name.to_string(),
        nodes: nodes(rule, at),
        edges: edges(rule, at),
        values,
        before,
        after,
        undone: false,
    }
}

/// The fault of a rule that has an error at this match.
pub fn error(error: RuleError, rule: &Rule, at: &Match) -> Fault {
    Fault::Error {
        error,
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
    fn from(
        Broken {
            clause,
            conjunct,
            role,
            culprits,
        }: Broken,
    ) -> Falsehood {
        Falsehood {
            clause,
            conjunct,
            role,
            nodes: culprits.nodes,
            edges: culprits.edges,
            values: culprits.values,
        }
    }
}

fn nodes(rule: &Rule, at: &Match) -> Vec<(String, NodeId)> {
    rule.left
        .nodes
        .iter()
        .zip(&at.nodes)
        .map(|(node, id)| (node.var.0.name().to_owned(), *id))
        .collect()
}

fn edges(rule: &Rule, at: &Match) -> Vec<(String, EdgeId)> {
    rule.left
        .edges
        .iter()
        .zip(&at.edges)
        .map(|(edge, id)| (edge.var.0.name().to_owned(), *id))
        .collect()
}
