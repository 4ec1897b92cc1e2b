//! Warns of plain comments that were probably meant as annotations.

use super::formulas::Elaborator;
use crate::source::{Diagnostic, Topic};
use crate::syntax::{Clause, ClauseKind, Lookalike, Resemblance};

impl<'a> Elaborator<'a, '_> {
    /// Prose can parse too, as `requires care` does, so a comment counts only if it binds a variable or if all its
    /// names are declared. Call this after the real `clauses` are checked, as it draws on the same size limit.
    pub fn warn_of_lookalikes(
        &mut self,
        lookalikes: impl IntoIterator<Item = &'a Lookalike<'a>>,
        clauses: &[&Clause],
    ) {
        for lookalike in lookalikes {
            // The trial must leave no errors, links or grey edges behind.
            let context = std::mem::take(self.context);
            let is_meant = lookalike.binds_variables || self.would_add(&lookalike.reading, clauses);
            *self.context = context;
            if is_meant {
                let what = match lookalike.resemblance {
                    Resemblance::Clause => "a clause",
                    Resemblance::Continuation => "part of a clause",
                };
                let message = format!("this reads as {what}, but is ignored as a comment");
                let help =
                    "start it with `//@` to have it checked, or with `// //@` to switch it off";
                // A file that passed `--strict` before these clauses existed has to pass still.
                use ClauseKind::{FailsIf, FailsIff, Inductive, Lemma, SucceedsIf};
                let is_lenient = matches!(
                    lookalike.reading,
                    Inductive(_) | Lemma(_) | SucceedsIf(_) | FailsIf(_) | FailsIff(_)
                );
                let topic = if is_lenient {
                    Topic::Program
                } else {
                    Topic::Annotations
                };
                self.context.diagnostics.push(
                    Diagnostic::warning(lookalike.span, message)
                        .with_help(help)
                        .about(topic),
                );
            }
        }
    }

    /// Whether this would be a legal clause, other than a `succeeds` or `terminates` that `clauses` already has.
    fn would_add(&mut self, reading: &'a ClauseKind<'a>, clauses: &[&Clause]) -> bool {
        use ClauseKind::*;
        match reading {
            Requires(formula) | Ensures(formula) | Invariant(formula) | Assert(formula)
            | Lemma(formula) | SucceedsIf(formula) | FailsIf(formula) | FailsIff(formula) => {
                self.closed(formula).is_some()
            }
            Predicate(predicate) | Inductive(predicate) => self
                .binding(&predicate.parameters, |this, _| {
                    this.closed(&predicate.body)
                })
                .is_some(),
            Decreases(measures) => self.decreases(measures, Default::default()).is_some(),
            Induct(variables, body) => self.property(variables, body, Default::default()).is_some(),
            Succeeds => !clauses.iter().any(|clause| matches!(clause.kind, Succeeds)),
            Terminates => !clauses
                .iter()
                .any(|clause| matches!(clause.kind, Terminates)),
            Throughout(_) | Time(_) | Possible(_) | Include(_) | BrokenPredicate(_) => false,
        }
    }
}
