//! Looks for graphs that show a fault. The solver only suggests them; the interpreter confirms each one.

mod bad_run;
mod course;
mod false_clauses;
mod inputs;
mod weakness;

use super::prove::Prover;
use super::samples;
use crate::graph::Graph;
use crate::interpreter::NoOracle;
pub use inputs::lively_inputs;
use std::sync::OnceLock;

/// How many sample inputs every program is run on.
const SAMPLES: usize = 10;

/// How far to look for a bad run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Run the program on a few inputs.
    Samples,
    /// More inputs, and the solver on graphs of up to three nodes.
    Small,
    Large,
}

pub struct Refuter<'a> {
    prover: &'a Prover<'a>,
    /// The prover's program, or the same with other claims.
    program: &'a crate::program::Program,
    samples: OnceLock<Vec<Graph>>,
}

impl<'a> Refuter<'a> {
    pub fn new(prover: &'a Prover<'a>) -> Self {
        Refuter { prover, program: prover.program, samples: OnceLock::new() }
    }

    pub fn with(self, prover: &'a Prover<'a>) -> Self {
        Refuter { prover, ..self }
    }

    /// Some admitted inputs.
    pub fn samples(&self) -> &[Graph] {
        self.samples.get_or_init(|| samples::inputs(self.prover.program, SAMPLES, &NoOracle))
    }

    fn more_samples(&self) -> Vec<Graph> {
        samples::inputs(self.prover.program, 6 * SAMPLES, &self.prover.oracle)
    }
}
