//! One predicate transformer applied to `Main`, with the stages on the way.

use super::{Calculus, Unsupported};
use crate::budgets;
use crate::logic::{Formula, When};
use crate::program::{Clause, Program};
use crate::source::Diagnostic;
use serde::{Deserialize, Serialize};
use std::cell::RefCell;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Transformer {
    Slp,
    Wlp,
    Success,
    Fail,
}

pub struct Derivation {
    pub formula: Formula,
    /// Split, Dang and so on for each rule application, by name. In them the rule's items are free variables.
    pub stages: Vec<(String, Formula)>,
}

/// Applies a transformer to `Main`: Slp to its precondition, Wlp to its postcondition.
pub fn derive(program: &Program, transformer: Transformer) -> Result<Derivation, Diagnostic> {
    let mut calculus = Calculus::new(program, budgets::PRINTED_FORMULA);
    calculus.stages = Some(RefCell::default());
    let (main, specification) = (&program.main, &program.specification);
    let clauses = match transformer {
        Transformer::Slp => specification.requires.as_slice(),
        Transformer::Wlp => &specification.ensures,
        Transformer::Success | Transformer::Fail => &[],
    };
    // Before the first command, the old graph is the graph at hand.
    let meaning = |clause: &Clause| {
        if transformer == Transformer::Slp {
            clause.formula().at(When::Now)
        } else {
            clause.formula()
        }
    };
    if let Some(clause) = clauses
        .iter()
        .find(|clause| !meaning(clause).is_first_order())
    {
        return Err(Diagnostic::error(
            clause.span,
            Unsupported::NotFirstOrder.to_string(),
        ));
    }
    let given = Formula::and(clauses.iter().map(meaning));
    let result = match transformer {
        Transformer::Slp => calculus
            .slp(&given, main)
            .and_then(|formula| calculus.tidy(formula)),
        Transformer::Wlp => calculus.wlp(main, &given),
        Transformer::Success => calculus.success(main),
        Transformer::Fail => calculus.fail(main),
    };
    match result {
        Ok(formula) => Ok(Derivation {
            formula,
            stages: calculus.stages.unwrap_or_default().into_inner(),
        }),
        Err(reason) => {
            let span = if let Unsupported::Loop(span) = reason {
                span
            } else {
                main.span
            };
            Err(Diagnostic::error(span, reason.to_string())
                .with_help("name a smaller, loop-free part with `--command`"))
        }
    }
}
