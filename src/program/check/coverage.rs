//! Warns of rules and loops that the annotations seem to cover, but do not.

use super::context::Context;
use super::scope::Declarations;
use crate::program::{Command, CommandKind, Program, RuleId};
use crate::source::{Diagnostic, Span, Topic};
use crate::syntax::Name;
use std::collections::{HashMap, HashSet};

/// A proof says nothing about a rule that no run can call.
pub fn warn_of_uncalled_rules(program: &Program, declarations: &Declarations, context: &mut Context) {
    let called: HashSet<RuleId> = program.main.called().collect();
    for (index, rule) in declarations.rules.iter().enumerate() {
        if !called.contains(&RuleId(index)) {
            let Name { text, span } = rule.name;
            let message =
                format!("the rule `{text}` is never called from `Main`, so nothing is proved about it");
            context.warn(Topic::Annotations, span, message);
        }
    }
}

/// Warns of a loop's clause that stands right before the call of a procedure with a loop, and belongs to a later loop.
/// `passed_over` maps each command that stands between a clause and its loop to the keyword of that clause.
pub fn warn_of_loops_in_procedures(
    main: &Command,
    mut passed_over: HashMap<Span, Name>,
    context: &mut Context,
) {
    for command in main.walk() {
        if let CommandKind::Procedure(name, body) = &command.kind
            && let Some(keyword) = passed_over.remove(&command.span)
            && body.walk().any(|inner| matches!(inner.kind, CommandKind::Loop(..)))
        {
            let message =
                format!("this `{}` belongs to a later loop, not to the one in `{name}`", keyword.text);
            let help = "put it directly before the loop that it is meant for";
            context.diagnostics.push(Diagnostic::warning(keyword.span, message).with_help(help));
        }
    }
}
