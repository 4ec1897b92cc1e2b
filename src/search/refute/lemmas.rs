//! Looks for a graph that a `lemma` is false of.

use super::{Reach, Refuter};
use crate::graph::Graph;
use crate::interpreter::Violation;
use crate::outcome::{CounterexampleToInduction, Falsehood, Fault, Trace};
use crate::program::{Command, CommandKind, Program, Specification};
use crate::search::prove::Prover;
use crate::search::{outline, shrink::shrink};

pub(super) fn false_lemma(falsehood: Falsehood, graph: &Graph) -> CounterexampleToInduction {
    CounterexampleToInduction::new(
        Fault::Lemma(falsehood),
        String::new(),
        Some(Trace::at(graph)),
    )
}

impl Refuter<'_> {
    /// A lemma is the postcondition of a program that admits every graph and does nothing.
    pub fn false_lemma(&self, reach: Reach) -> Option<CounterexampleToInduction> {
        self.program.lemmas.first()?;
        let program = &Program {
            main: Command {
                kind: CommandKind::Skip,
                ..self.program.main
            },
            specification: Specification {
                ensures: self.program.lemmas.clone(),
                ..Specification::default()
            },
            lemmas: Vec::new(),
            loops: Vec::new(),
            ..self.program.clone()
        };
        let flow = outline(program);
        let prover = Prover::new(&flow, self.prover.options, self.prover.clock.clone());
        let run = shrink(
            program,
            Refuter::new(&prover).bad_run(reach)?,
            &prover.oracle,
        );
        let Violation::Ensures(broken) = &run.violation else {
            return None;
        };
        Some(false_lemma(broken.clone().into(), &run.input))
    }
}
