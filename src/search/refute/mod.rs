//! Looks for graphs that show a fault. The solver only suggests them; the interpreter confirms each one.

mod backward;
mod bad_run;
mod course;
mod false_clauses;
mod induction;
mod inputs;
mod invariants;
mod lemmas;

use super::bounded::Target;
use super::prove::Prover;
use super::samples::{self, Corpus};
use crate::budgets;
use crate::calculus::{Flow, Horizon, ObligationKind, Point};
use crate::graph::Graph;
use crate::interpreter::NoOracle;
use crate::kernel::{Frames, Lookback, Obligation};
use crate::program::Program;
pub use course::Course;
pub use inputs::{covering_inputs, sized_inputs};
use std::sync::{Mutex, OnceLock};

/// How far to look for a bad run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Run the program on a few inputs.
    Samples,
    /// Some more, guided by the rules that they reach.
    Guided,
    /// Some that are edited toward a false postcondition.
    Aimed,
    /// The solver on graphs of up to two nodes, and guided inputs.
    Tiny,
    /// The solver on graphs of three nodes, and more runs on each input.
    Small,
    /// Still more inputs, and the solver on one round of each loop.
    Medium,
    /// Many rounds, and larger graphs.
    Large,
    /// Ever more inputs, as in this round of the portfolio.
    Round(u32),
}

/// A search through whole runs looks back to the input.
const WHOLE_RUN: Lookback = Lookback {
    horizon: Horizon::Far,
    frames: Frames::Kept,
};

/// What the annotations claim of the runs in a flow.
fn claims(flow: &Flow) -> Vec<(Point, Target)> {
    let obligations = flow
        .obligations
        .iter()
        .filter(|(_, kind)| !matches!(kind, ObligationKind::Lemma(_)))
        .flat_map(|(point, kind)| Obligation::written(flow, *point, *kind));
    obligations
        .map(|it| (it.point, Target::Breaks(it.claim)))
        .collect()
}

pub struct Refuter<'a> {
    prover: &'a Prover<'a>,
    /// The prover's program, or the same with other claims.
    pub program: &'a Program,
    samples: OnceLock<Vec<Graph>>,
    corpus: Mutex<Corpus>,
}

impl<'a> Refuter<'a> {
    pub fn new(prover: &'a Prover<'a>) -> Self {
        Refuter {
            prover,
            program: prover.program,
            samples: OnceLock::new(),
            corpus: Mutex::default(),
        }
    }

    /// Looks only for runs that break the claims of this program, which is the prover's with fewer claims.
    pub fn about(self, program: &'a Program) -> Self {
        Refuter { program, ..self }
    }

    pub fn with(self, prover: &'a Prover<'a>) -> Self {
        Refuter { prover, ..self }
    }

    /// Some admitted inputs.
    pub fn samples(&self) -> &[Graph] {
        self.samples
            .get_or_init(|| samples::inputs(self.prover.program, budgets::FIRST_SAMPLES, &NoOracle))
    }

    fn more_samples(&self) -> Vec<Graph> {
        samples::inputs(
            self.prover.program,
            budgets::MORE_SAMPLES,
            &self.prover.oracle,
        )
    }
}
