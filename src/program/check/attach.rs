//! Gives each `invariant`, `decreases`, `assert` and `throughout` to the loop or command that it belongs to.

use super::formulas::Elaborator;
use super::messages::{self, Mistake};
use super::misplaced::{LoopClause, warn_if_meant_for_next};
use super::scope::Declarations;
use crate::program::{Clause, Loop};
use crate::source::Span;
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
    /// The assertions that hold after a command.
    pub final_assertions: HashMap<Span, Vec<Arc<Clause>>>,
    /// The invariants of all loops in a command.
    pub throughout: HashMap<Span, Vec<Clause>>,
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
    /// Whether it is all of its declaration.
    is_body: bool,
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
    let all = targets(declarations, command, |_| true);
    let mut by_end: Vec<_> = all.iter().map(|it| it.span).collect();
    by_end.sort_by_key(|span| (span.source, span.end));
    let mut attached = Attached::default();
    for &Target { span, .. } in &loops {
        attached.loops.insert(
            span,
            Loop {
                span,
                invariants: Vec::new(),
                decreases: None,
                calls: Vec::new(),
            },
        );
    }
    for clause in clauses {
        if let (ClauseKind::Throughout(_), Some(owner)) = (&clause.kind, clause.owner) {
            if let Some(procedure) = declarations.owner(owner, elaborator.context) {
                attached.owners.push((clause.keyword.span, procedure));
                attached.add(
                    clause,
                    declarations.procedures[procedure].syntax.body.span,
                    elaborator,
                );
            }
            continue;
        }
        if let ClauseKind::Assert(formula) = &clause.kind
            && let Some(target) = sequence_ended_by(clause, &all)
        {
            warn_if_meant_for_next(clause, elaborator.context);
            attached.owners.extend(
                target
                    .procedure
                    .map(|procedure| (clause.keyword.span, procedure)),
            );
            let assertion = elaborator.clause(formula, clause.span).map(Arc::new);
            attached
                .final_assertions
                .entry(target.span)
                .or_default()
                .extend(assertion);
            continue;
        }
        let (candidates, what) = match clause.kind {
            ClauseKind::Invariant(_) | ClauseKind::Decreases(_) => (&loops, "loop"),
            ClauseKind::Assert(_) | ClauseKind::Throughout(_) => (&commands, "command"),
            _ => continue,
        };
        // The span of a sequence leaves out its brackets. So one that starts after the next token stands in brackets.
        let is_bracketed = |target: &&Target| {
            clause
                .place
                .next_start
                .is_some_and(|next| next < target.span.start)
        };
        let mut later = all
            .iter()
            .filter(|target| target.span > clause.span && target.extent.contains(clause.span));
        let next = first_after(candidates, clause.span);
        let whole = later.find(is_bracketed).filter(|sequence| {
            matches!(clause.kind, ClauseKind::Throughout(_))
                && next.is_some_and(|next| sequence.span.contains(next.span))
        });
        let Some(target) = whole
            .or(next)
            .filter(|_| what == "loop" || clause.place.closed_bracket.is_none())
        else {
            if declarations.is_complete() {
                let error = messages::belongs_to_nothing(clause.keyword, what);
                elaborator.context.diagnostics.push(error);
            }
            continue;
        };
        if matches!(
            clause.kind,
            ClauseKind::Invariant(_) | ClauseKind::Decreases(_)
        ) {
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

/// The command that fills the brackets or the declaration that a clause stands at the end of, if it does.
fn sequence_ended_by<'t>(clause: &syntax::Clause, commands: &'t [Target]) -> Option<&'t Target> {
    let Span { source, start, .. } = clause.span;
    let mut earlier = commands
        .iter()
        .filter(|target| target.span.source == source && target.span.start < start);
    match clause.place.closed_bracket {
        Some(opening) => earlier.find(|target| target.span.start > opening),
        None => earlier.find(|target| {
            target.is_body
                && (target.span.start..=target.span.end).contains(&clause.place.previous_end)
        }),
    }
    .filter(|target| target.span.end <= start)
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
            is_body: std::ptr::eq(command, body),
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
            ClauseKind::Throughout(formula) => {
                let invariant = elaborator.clause(formula, clause.span);
                self.throughout.entry(target).or_default().extend(invariant);
            }
            ClauseKind::Decreases(_) if self.loops[&target].decreases.is_some() => {
                elaborator
                    .context
                    .error(clause.keyword.span, Mistake::SecondDecreases);
            }
            ClauseKind::Decreases(measures) => {
                self.loops[&target].decreases = elaborator.decreases(measures, clause.span);
            }
            _ => {}
        }
    }
}
