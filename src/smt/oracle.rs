//! Decides closed formulas about labels, for the evaluator.

use super::Clock;
use super::context::isolated;
use super::encode::{Axioms, Encoder, Polarity, Scope, State};
use super::question::in_theory;
use super::session::Session;
use super::solver::{Answer, Effort, Engine};
use crate::graph::Graph;
use crate::interpreter::{Evaluator, NoOracle, Oracle};
use crate::logic::{Atom, Binder, Formula, Label, Quantifier};
use crate::program::Dialect;
use itertools::Itertools;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

const STEPS: u32 = 500_000;
const MOST_TUPLES: usize = 32;

pub struct LabelOracle {
    clock: Arc<Clock>,
    /// Shrinking and sampling ask the same things again and again.
    answers: Mutex<HashMap<Formula, Option<bool>>>,
}

impl Oracle for LabelOracle {
    fn decide(&self, closed: &Formula) -> Option<bool> {
        let (key, answers) =
            (closed.canonical(), || self.answers.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(known) = answers().get(&key) {
            return *known;
        }
        let answer = if has_small_witness(closed) { Some(true) } else { self.ask(closed) };
        answers().insert(key, answer);
        answer
    }
}

impl LabelOracle {
    pub fn new(clock: Arc<Clock>) -> LabelOracle {
        LabelOracle { clock, answers: Mutex::default() }
    }

    fn ask(&self, closed: &Formula) -> Option<bool> {
        if self.clock.is_up() {
            return None;
        }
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
        let effort = Effort { steps: STEPS, models: true, clock: &self.clock };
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

/// Whether some plain values for the leading variables make the formula true. The solver is slow to find even those
/// where strings meet quantifiers.
fn has_small_witness(closed: &Formula) -> bool {
    let (binders, body) = closed.block(Quantifier::Exists);
    let values = [Label::EMPTY, Label::int(0), Label::int(1), Label::Str("".into()), Label::Str("a".into())];
    let equations = binders.iter().map(|binder| {
        let Binder::Label(var) = binder else { return Vec::new() };
        let fitting = values.iter().filter(|value| value.kind().is_within(var.1));
        fitting.map(|value| Formula::Atom(Atom::Equal(Label::Var(var.clone()), value.clone()))).collect()
    });
    let graph = &Graph::default();
    equations.multi_cartesian_product().take(MOST_TUPLES).any(|equations| {
        let instance = Formula::and(equations.into_iter().chain([body.clone()]));
        let instance = Formula::exists(binders.iter().copied().cloned(), instance);
        Evaluator { graph, old: graph, oracle: &NoOracle }.holds(&instance) == Some(true)
    })
}
