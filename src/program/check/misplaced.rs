//! Warns of clauses whose place suggests that they speak of something else than they do.

use super::context::Context;
use super::scope::Declarations;
use crate::program::{Command, CommandKind};
use crate::source::{Diagnostic, Span};
use crate::syntax::{Clause, ClauseKind, Enclosure, Name};
use std::collections::BTreeMap;

/// An `invariant` or `decreases`, with the commands around it.
pub struct LoopClause<'a> {
    pub clause: &'a Clause<'a>,
    pub its_loop: Span,
    /// The largest command that ends directly before it.
    pub previous: Option<Span>,
    /// The largest single command that starts next.
    pub next: Span,
}

/// Where a reader sees a loop: each loop, and each call of a procedure that runs one, with the procedure's name.
type Sites<'a> = BTreeMap<Span, Option<&'a str>>;

pub fn warn_of_loop_clauses(clauses: &[LoopClause], main: &Command, context: &mut Context) {
    let mut sites = Sites::new();
    collect_sites(main, &mut sites);
    for it in clauses {
        if let Some(which) = it.surprise(&sites) {
            let Name { text, span } = it.clause.keyword;
            let warning = Diagnostic::warning(span, format!("this `{text}` belongs to {which}"));
            let help = "put it directly before the loop that it is meant for; a loop starts at its opening bracket";
            context.diagnostics.push(warning.with_help(help));
        }
    }
}

/// Returns whether `command` holds a loop.
fn collect_sites<'a>(command: &'a Command, sites: &mut Sites<'a>) -> bool {
    let mut holds_loop = false;
    for child in command.children() {
        holds_loop |= collect_sites(child, sites);
    }
    let procedure = match &command.kind {
        CommandKind::Loop(..) => None,
        CommandKind::Procedure(name, _) if holds_loop => Some(&**name),
        _ => return holds_loop,
    };
    sites.insert(command.span, procedure);
    true
}

impl LoopClause<'_> {
    /// Words for the clause's loop, if its place suggests another.
    fn surprise(&self, sites: &Sites) -> Option<String> {
        let LoopClause {
            clause: &Clause { span, place, .. },
            its_loop,
            previous,
            next,
        } = *self;
        if place.at_loop_end {
            return Some("the next loop, not to the one that ends here".into());
        }
        match place.enclosure {
            Some(Enclosure::Branch { end }) if end < its_loop.start => {
                return Some("a later loop, outside the branch that it stands in".into());
            }
            Some(Enclosure::Brackets { end }) if end < its_loop.start => {
                return Some("a later loop, outside the brackets that it stands in".into());
            }
            _ => {}
        }
        let other_site = |start, end| {
            let point = |offset| Span {
                start: offset,
                end: offset,
                ..span
            };
            sites
                .range(point(start)..point(end))
                .find(|(site, _)| !its_loop.contains(**site))
        };
        let ahead = other_site(span.end, next.end.max(its_loop.start));
        // Between two loops, a clause plainly means the second only if it leads straight into it.
        let behind = previous.filter(|_| place.at_command_end || !next.contains(its_loop));
        Some(
            match ahead.or_else(|| behind.and_then(|it| other_site(it.start, it.end)))? {
                (site, _) if site.start > its_loop.start => {
                    "only the first loop of the next command".into()
                }
                (_, Some(name)) => format!("a later loop, not to the one in `{name}`"),
                (_, None) => "the next loop, not to the one before it".into(),
            },
        )
    }
}

/// Warns of a clause about the whole program that reads as the contract of one rule or procedure.
pub fn warn_of_contracts(clauses: &[Clause], declarations: &Declarations, context: &mut Context) {
    use ClauseKind::*;
    let procedures = declarations.procedures.iter().map(|it| it.syntax);
    let procedures = procedures.map(|it| (it.name.span.to(it.extent), it.name.text));
    let rules = declarations
        .rules
        .iter()
        .map(|rule| (rule.span, rule.name.text));
    let extents: BTreeMap<Span, &str> = procedures.chain(rules).collect();
    for clause in clauses {
        let opens_file = extents.range(..clause.span).next().is_none();
        if opens_file
            || clause.owner.is_some()
            || !matches!(
                clause.kind,
                Requires(_)
                    | Ensures(_)
                    | Succeeds
                    | SucceedsIf(_)
                    | FailsIf(_)
                    | FailsIff(_)
                    | Terminates
                    | Time(_)
                    | Possible(_)
            )
        {
            continue;
        }
        let at = clause.place.beside.unwrap_or(clause.span);
        let mut innermost_first = extents
            .range(
                ..Span {
                    start: at.end,
                    ..at
                },
            )
            .rev();
        if let Some((_, &name)) = innermost_first.find(|(extent, _)| extent.contains(at))
            && name != "Main"
        {
            let Name { text, span } = clause.keyword;
            let message = format!("this `{text}` speaks of the whole program, not of `{name}`");
            let help = if name.starts_with(char::is_uppercase)
                && !matches!(clause.kind, Possible(_))
            {
                format!("put it above `Main`; for a contract, write `{name} {text}`")
            } else {
                "put it above `Main`; for a claim about one point of a run, use `assert`".to_owned()
            };
            context
                .diagnostics
                .push(Diagnostic::warning(span, message).with_help(help));
        }
    }
}

/// After a blank line and directly above a declaration, an `assert` seems to speak of that one.
pub fn warn_if_meant_for_next(clause: &Clause, context: &mut Context) {
    if clause.place.closed_bracket.is_none()
        && clause.place.is_set_apart
        && clause.place.beside.is_some_and(|token| token > clause.span)
    {
        let warning = Diagnostic::warning(
            clause.keyword.span,
            "this `assert` belongs to the end of the declaration above it",
        );
        let help = "for the start of the next declaration, put it after the `=`";
        context.diagnostics.push(warning.with_help(help));
    }
}
