//! Gives each `invariant`, `decreases` and `assert` to the loop or command that it belongs to.

use super::formulas::Elaborator;
use super::misplaced::LoopClause;
use super::scope::Declarations;
use crate::program::{Clause, Loop};
use crate::source::{Diagnostic, Span};
use crate::syntax::{self, ClauseKind, Command, CommandKind};
use indexmap::IndexMap;
use std::collections::HashMap;
use std::sync::Arc;

/// Annotations by the span of their command. No two commands have the same span.
#[derive(Default)]
pub struct Attached<'a> {
    /// Every loop; its index is its identifier.
    pub loops: IndexMap<Span, Loop>,
    pub assertions: HashMap<Span, Vec<Arc<Clause>>>,
    /// The keyword of each attached clause, with the index of the procedure that it stands in.
    pub owners: Vec<(Span, usize)>,
    pub loop_clauses: Vec<LoopClause<'a>>,
}

/// A command that a clause can belong to.
struct Target {
    span: Span,
    /// Where its clauses can stand.
    extent: Span,
    procedure: Option<usize>,
}

/// `command` is the replacement for the body of `Main`, if there is one.
pub fn attach<'a>(
    clauses: &[&'a syntax::Clause<'a>],
    declarations: &Declarations,
    command: Option<&Command>,
    elaborator: &mut Elaborator<'a, '_>,
) -> Attached<'a> {
    let loops = targets(declarations, command, |kind| {
        matches!(kind, CommandKind::Loop(_))
    });
    let commands = targets(declarations, command, |kind| {
        !matches!(kind, CommandKind::Sequence(_))
    });
    let mut by_end: Vec<_> = targets(declarations, command, |_| true)
        .iter()
        .map(|it| it.span)
        .collect();
    by_end.sort_by_key(|span| (span.source, span.end));
    let mut attached = Attached::default();
    for &Target { span, .. } in &loops {
        attached.loops.insert(
            span,
            Loop {
                span,
                invariants: Vec::new(),
                decreases: None,
            },
        );
    }
    for clause in clauses {
        let (candidates, what) = match clause.kind {
            ClauseKind::Invariant(_) | ClauseKind::Decreases(_) => (&loops, "loop"),
            ClauseKind::Assert(_) => (&commands, "command"),
            _ => continue,
        };
        let Some(target) = first_after(candidates, clause.span) else {
            if declarations.is_complete() {
                let keyword = clause.keyword;
                let error = Diagnostic::error(
                    keyword.span,
                    format!("this `{}` belongs to no {what}", keyword.text),
                );
                let help = format!(
                    "put it before the {what}, and after the `=` of the declaration that holds it"
                );
                elaborator.context.diagnostics.push(error.with_help(help));
            }
            continue;
        };
        if !matches!(clause.kind, ClauseKind::Assert(_)) {
            let next = first_after(&commands, clause.span).unwrap_or(target).span;
            let previous = last_before(&by_end, clause);
            attached.loop_clauses.push(LoopClause {
                clause,
                its_loop: target.span,
                previous,
                next,
            });
        }
        attached.owners.extend(
            target
                .procedure
                .map(|procedure| (clause.keyword.span, procedure)),
        );
        attached.add(clause, target.span, elaborator);
    }
    attached
}

/// The first target that starts after a clause, if it is in the same declaration.
fn first_after(targets: &[Target], clause: Span) -> Option<&Target> {
    let next = targets.get(targets.partition_point(|target| target.span < clause));
    next.filter(|target| target.extent.contains(clause))
}

/// The largest command that ends directly before a clause. `commands` are sorted by where they end.
fn last_before(commands: &[Span], clause: &syntax::Clause) -> Option<Span> {
    let up_to =
        |offset| commands.partition_point(|it| (it.source, it.end) < (clause.span.source, offset));
    commands[up_to(clause.place.previous_end)..up_to(clause.span.start)]
        .iter()
        .copied()
        .min_by_key(|it| it.start)
}

/// The commands of a kind, by where they start; of two that start together, the outer first.
fn targets(
    declarations: &Declarations,
    command: Option<&Command>,
    wanted: fn(&CommandKind) -> bool,
) -> Vec<Target> {
    let procedures = declarations.procedures.iter().enumerate();
    let bodies = procedures
        .map(|(index, procedure)| (&procedure.syntax.body, procedure.syntax.extent, Some(index)));
    let mut targets = Vec::new();
    for (body, extent, procedure) in bodies.chain(command.map(|body| {
        (
            body,
            Span {
                start: 0,
                ..body.span
            },
            None,
        )
    })) {
        let commands = body.walk().filter(|command| wanted(&command.kind));
        targets.extend(commands.map(|command| Target {
            span: command.span,
            extent,
            procedure,
        }));
    }
    targets.sort_by_key(|target| (target.span.source, target.span.start));
    targets
}

impl<'a> Attached<'a> {
    fn add(
        &mut self,
        clause: &'a syntax::Clause<'a>,
        target: Span,
        elaborator: &mut Elaborator<'a, '_>,
    ) {
        match &clause.kind {
            ClauseKind::Invariant(formula) => {
                self.loops[&target]
                    .invariants
                    .extend(elaborator.clause(formula, clause.span));
            }
            ClauseKind::Assert(formula) => {
                let assertion = elaborator.clause(formula, clause.span).map(Arc::new);
                self.assertions.entry(target).or_default().extend(assertion);
            }
            ClauseKind::Decreases(_) if self.loops[&target].decreases.is_some() => {
                let error = Diagnostic::error(
                    clause.keyword.span,
                    "this loop already has a `decreases` clause",
                );
                elaborator
                    .context
                    .diagnostics
                    .push(error.with_help("separate the parts of a measure by commas"));
            }
            ClauseKind::Decreases(measures) => {
                self.loops[&target].decreases = elaborator.decreases(measures, clause.span);
            }
            _ => {}
        }
    }
}
