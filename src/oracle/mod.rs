//! Decides closed formulas about labels, for the evaluator. A `refuted` that needs such an answer rests on it.

mod theory;

use crate::budgets::{ORACLE_STEPS, WITNESS_TUPLES};
use crate::graph::Graph;
use crate::interpreter::{Evaluator, NoOracle, Oracle};
use crate::kernel::{Polarity, Scope, State, Translator};
use crate::logic::{Atom, Binder, Formula, Label, Quantifier};
use crate::program::Dialect;
use crate::smt::{Answer, Backend, Bool, Clock, Instantiation, Settings, Solver, isolated};
use crate::work;
use itertools::Itertools;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
pub use theory::{exact_theory, in_theory};

/// The answers so far. Shrinking and sampling ask the same things again and again.
pub type Answers = Mutex<HashMap<Formula, Option<bool>>>;

pub struct LabelOracle {
    clock: Arc<Clock>,
    answers: Arc<Answers>,
}

impl Oracle for LabelOracle {
    fn decide(&self, closed: &Formula) -> Option<bool> {
        // Whether an answer is known depends on other threads, so every question costs the same.
        work::charge(ORACLE_STEPS / 500);
        let key = closed.canonical();
        let answers = || self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = answers().get(&key) {
            return *known;
        }
        let answer = work::uncounted(|| {
            if has_small_witness(closed) {
                Some(true)
            } else {
                self.ask(closed)
            }
        });
        if !self.clock.is_up() {
            answers().insert(key, answer);
        }
        answer
    }
}

impl LabelOracle {
    pub fn new(clock: Arc<Clock>) -> LabelOracle {
        LabelOracle::sharing(Arc::default(), clock)
    }

    pub fn sharing(answers: Arc<Answers>, clock: Arc<Clock>) -> LabelOracle {
        LabelOracle { clock, answers }
    }

    fn ask(&self, closed: &Formula) -> Option<bool> {
        let translated = in_theory(exact_theory, |theory| {
            let mut translator = Translator::new(Dialect::default(), theory);
            Ok((
                translator.formula(closed, Polarity::Both, &Scope::new(State::INPUT))?,
                translator.labels.usage,
            ))
        });
        let formula = translated.ok().filter(|_| !self.clock.is_up())?;
        let settings = Settings::new(ORACLE_STEPS, Instantiation::EmatchingAndMbqi);
        // A closed formula in an exact theory is true just if it has a model.
        let is_true = |formula: &Bool, backend| {
            let mut solver = Solver::new(backend, settings, &self.clock);
            solver.assert([formula]);
            match solver.check(&[]) {
                Answer::Sat => Some(true),
                Answer::Unsat => Some(false),
                Answer::Saturated | Answer::Unknown(_) => None,
            }
        };
        isolated(|| {
            is_true(&formula, Backend::Core)
                .or_else(|| Some(!is_true(&!formula.clone(), Backend::Core)?))
                .or_else(|| is_true(&formula, Backend::Tactics))
        })
    }
}

/// Whether some plain values for the leading variables make the formula true. The solver is slow to find even those
/// where strings meet quantifiers.
fn has_small_witness(closed: &Formula) -> bool {
    let (binders, body) = closed.block(Quantifier::Exists);
    let values = [
        Label::EMPTY,
        Label::int(0),
        Label::int(1),
        Label::Str("".into()),
        Label::Str("a".into()),
    ];
    let equations = binders.iter().map(|binder| {
        let Binder::Label(var) = binder else {
            return Vec::new();
        };
        let fitting = values.iter().filter(|value| value.kind().is_within(var.1));
        fitting
            .map(|value| Formula::Atom(Atom::Equal(Label::Var(var.clone()), value.clone())))
            .collect()
    });
    let graph = &Graph::default();
    equations
        .multi_cartesian_product()
        .take(WITNESS_TUPLES)
        .any(|equations| {
            let instance = Formula::and(equations.into_iter().chain([body.clone()]));
            let instance = Formula::exists(binders.iter().copied().cloned(), instance);
            Evaluator::of_input(graph, &NoOracle).holds(&instance) == Some(true)
        })
}
