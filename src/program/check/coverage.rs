//! Warns of rules that the annotations seem to cover, but do not.

use super::context::Context;
use super::scope::Declarations;
use crate::program::{Program, RuleId};
use crate::source::Diagnostic;
use crate::syntax::Name;
use std::collections::HashSet;

/// A proof says nothing about a rule that no run can call.
pub fn warn_of_uncalled_rules(
    program: &Program,
    declarations: &Declarations,
    context: &mut Context,
) {
    let called: HashSet<RuleId> = program
        .main
        .called()
        .chain(
            program
                .procedures
                .iter()
                .flat_map(|procedure| procedure.body.called()),
        )
        .collect();
    for (index, rule) in declarations.rules.iter().enumerate() {
        if !called.contains(&RuleId(index)) {
            let Name { text, span } = rule.name;
            let message = format!(
                "the rule `{text}` is never called from `Main`, so nothing is proved about it"
            );
            context.diagnostics.push(Diagnostic::warning(span, message));
        }
    }
}
