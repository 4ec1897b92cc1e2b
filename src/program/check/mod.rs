//! Checks syntax trees and turns them into programs, graphs and formulas.
//!
//! A function here that returns `None` has reported why. Its caller goes on, so that one run finds several errors.

mod arguments;
mod attach;
mod commands;
mod context;
mod coverage;
mod edges;
mod formulas;
mod host;
mod inductive;
mod lookalikes;
mod measures;
mod misplaced;
mod predicates;
mod rule_labels;
mod rules;
mod scope;
mod terms;
mod totals;
mod vocabulary;
mod york;

use super::{Clause, Dialect, Overrides, Program, Specification};
use crate::logic::{Formula, Sign};
use crate::source::{SourceId, Sources, Span};
use crate::syntax::{self, Annotated, ClauseKind, Declaration, Expr};
pub use context::Context;
use context::all;
use formulas::Elaborator;
pub use host::host;
use scope::Declarations;

/// How deep commands and formulas may nest once procedures and predicates are expanded.
const MAX_DEPTH: usize = 500;

/// The parsed texts of the [`Overrides`].
pub struct Replacements<'a> {
    pub requires: Option<Annotated<'a, Expr<'a>>>,
    pub ensures: Option<Annotated<'a, Expr<'a>>>,
    pub command: Option<Annotated<'a, syntax::Command<'a>>>,
}

pub fn program<'a>(
    sources: &'a Sources,
    file: &'a Annotated<'a, Vec<Declaration<'a>>>,
    replacements: &'a Replacements<'a>,
    overrides: &Overrides,
    context: &mut Context,
) -> Option<Program> {
    let declarations = Declarations::collect(sources, &file.code, context);
    let rules = all(declarations
        .rules
        .iter()
        .map(|rule| rules::rule(rule, context)));

    let command = replacements.command.as_ref();
    let clauses: Vec<_> = file
        .clauses
        .iter()
        .chain(command.iter().flat_map(|it| &it.clauses))
        .collect();
    let mut elaborator = Elaborator::new(&clauses, context);
    let mut specification = specification(&clauses, replacements, &mut elaborator);
    let lemma = |clause: &&'a syntax::Clause| {
        if let ClauseKind::Lemma(formula) = &clause.kind {
            elaborator.lemma(formula, clause.span)
        } else {
            None
        }
    };
    let lemmas = clauses.iter().filter_map(lemma).collect();
    let formulas = replacements.requires.iter().chain(&replacements.ensures);
    let lookalikes = formulas
        .map(|it| &it.lookalikes)
        .chain(command.map(|it| &it.lookalikes));
    let command = command.map(|command| &command.code);
    let attached = attach::attach(&clauses, &declarations, command, &mut elaborator);
    elaborator.warn_of_lookalikes(file.lookalikes.iter().chain(lookalikes.flatten()), &clauses);
    let predicates = std::mem::take(&mut elaborator.predicates.checked);
    let main = commands::main(&declarations, command, &attached, context)?;
    misplaced::warn_of_loop_clauses(&attached.loop_clauses, &main, context);
    misplaced::warn_of_contracts(&file.clauses, &declarations, context);

    let name = declarations.main().map_or(main.span, |main| {
        declarations.procedures[main].syntax.name.span
    });
    let flag = |given: bool| -> Option<Span> { given.then_some(name) };
    specification.succeeds = specification.succeeds.or(flag(overrides.succeeds));
    specification.terminates = specification.terminates.or(flag(overrides.terminates));
    let dialect = Dialect {
        roots: overrides.roots,
        integers: overrides.integers,
        grey_edges: context.grey_edges,
    };
    let loops = attached.loops.into_values().collect();
    let program = Program {
        rules: rules?,
        loops,
        main,
        specification,
        lemmas,
        predicates,
        dialect,
    };
    if command.is_none() && program.is_specified() && !context.diagnostics.has_errors() {
        coverage::warn_of_uncalled_rules(&program, &declarations, context);
    }
    if context.warns_of_york && !context.diagnostics.has_errors() {
        york::warn(&program, &declarations, &mut context.diagnostics);
    }
    Some(program)
}

pub fn formula<'a>(formula: &'a Annotated<'a, Expr<'a>>, context: &mut Context) -> Option<Formula> {
    let mut elaborator = Elaborator::new(&[], context);
    let checked = elaborator.closed(&formula.code);
    elaborator.warn_of_lookalikes(&formula.lookalikes, &[]);
    checked
}

/// The clauses that speak of the whole program.
fn specification<'a>(
    clauses: &[&'a syntax::Clause<'a>],
    replacements: &'a Replacements<'a>,
    elaborator: &mut Elaborator<'a, '_>,
) -> Specification {
    let mut it = Specification::default();
    for clause in clauses {
        match &clause.kind {
            ClauseKind::Requires(formula) => it
                .requires
                .extend(elaborator.precondition(formula, clause.span)),
            ClauseKind::Ensures(formula) => {
                it.ensures.extend(elaborator.clause(formula, clause.span))
            }
            ClauseKind::Succeeds => it.succeeds = it.succeeds.or(Some(clause.span)),
            ClauseKind::SucceedsIf(inputs) => {
                it.succeeds_if
                    .extend(elaborator.of_input(inputs, Sign::Negative, clause.span))
            }
            ClauseKind::FailsIf(inputs) => {
                it.fails_if
                    .extend(elaborator.of_input(inputs, Sign::Negative, clause.span))
            }
            ClauseKind::FailsIff(inputs) => {
                it.fails_if
                    .extend(elaborator.of_input(inputs, Sign::Negative, clause.span));
                it.succeeds_if
                    .extend(elaborator.of_input(inputs, Sign::Positive, clause.span));
            }
            ClauseKind::Terminates => it.terminates = it.terminates.or(Some(clause.span)),
            ClauseKind::Induct(variables, body) => {
                it.properties.extend(elaborator.property(variables, body))
            }
            _ => {}
        }
    }
    // An option replaces the file's clauses, not those in the text of `--command`.
    let is_given = |clause: &Clause| clause.span.source != SourceId::FILE;
    if let Some(Annotated { code, .. }) = &replacements.requires {
        it.requires.retain(is_given);
        it.requires.extend(elaborator.precondition(code, code.span));
    }
    if let Some(Annotated { code, .. }) = &replacements.ensures {
        it.ensures.retain(is_given);
        it.ensures.extend(elaborator.clause(code, code.span));
    }
    it
}
