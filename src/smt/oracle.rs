//! Decides closed formulas about labels, for the evaluator.

use super::context::isolated;
use super::encode::{Axioms, Encoder, Polarity, Scope, State};
use super::question::in_theory;
use super::session::Session;
use super::solver::{Answer, Effort, Engine};
use crate::interpreter::Oracle;
use crate::logic::Formula;
use crate::program::Dialect;
use std::time::{Duration, Instant};

const STEPS: u32 = 500_000;
/// For the rare query in which Z3 works without counting steps.
const TIME: Duration = Duration::from_secs(5);

pub struct LabelOracle;

impl Oracle for LabelOracle {
    fn decide(&self, closed: &Formula) -> Option<bool> {
        let script = in_theory(0, true, |theory| {
            let mut encoder = Encoder::new(Dialect::default(), theory, Axioms::default(), None);
            encoder.strict = true;
            let scope = Scope::new(State::INPUT);
            let goals = vec![
                encoder.formula(closed, Polarity::Asserted, &scope),
                !encoder.formula(closed, Polarity::Denied, &scope),
            ];
            (encoder.finish(goals), encoder.labels.needs)
        })?;
        let effort = Effort { steps: STEPS, models: true, deadline: Instant::now() + TIME };
        isolated(|| {
            let session = Session::new(&script)?;
            // The formula is closed and the theory exact, so it is true exactly if it has a model.
            let read = |answer, asserted: bool| match answer {
                Answer::Valid(_) => Some(!asserted),
                Answer::Invalid => Some(asserted),
                Answer::Unknown(_) => None,
            };
            read(session.check(0, Engine::Core, effort), true)
                .or_else(|| read(session.check(1, Engine::Core, effort), false))
                .or_else(|| read(session.check(0, Engine::Tactics, effort), true))
        })
    }
}
