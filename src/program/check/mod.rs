//! Checks syntax trees and turns them into programs, graphs and formulas.
//!
//! A function here that returns `None` has reported why. Its caller goes on, so that one run finds several errors.

mod arguments;
mod attach;
mod calls;
mod commands;
mod context;
mod coverage;
mod edges;
mod formulas;
mod host;
mod inductive;
mod lookalikes;
mod measures;
mod messages;
mod misplaced;
mod predicates;
mod root;
mod rule_labels;
mod rules;
mod scope;
mod specification;
mod standard;
mod terms;
mod totals;
mod vocabulary;
mod york;

use super::{Dialect, Hints, Overrides, Part, Procedure, Program};
use crate::logic::Formula;
use crate::source::{SourceId, Sources, Span};
use crate::syntax::{self, Annotated, ClauseKind, Declaration, Expr};
use calls::Calls;
pub use context::Context;
use context::all;
use formulas::Elaborator;
pub use host::host;
use messages::Mistake;
use scope::Declarations;
pub use standard::{STANDARD_PREDICATES, add_source as add_standard_source};

/// How deep commands and formulas may nest once procedures and predicates are expanded.
const MAX_DEPTH: usize = 500;

/// The parsed texts of the [`Overrides`].
pub struct Replacements<'a> {
    pub requires: Option<Annotated<'a, Expr<'a>>>,
    pub ensures: Option<Annotated<'a, Expr<'a>>>,
    pub command: Option<Annotated<'a, syntax::Command<'a>>>,
    /// The text of the standard predicates, if they may be needed.
    pub standard: Option<SourceId>,
    pub hinted_formulas: Vec<Expr<'a>>,
    pub hinted_measures: Vec<Expr<'a>>,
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
    let mut clauses = [
        &file.clauses[..],
        command.map_or(&[], |command| &command.clauses),
    ]
    .concat();
    let given = replacements
        .requires
        .iter()
        .chain(&replacements.ensures)
        .map(|formula| &formula.code);
    let standard = standard::definitions(
        sources,
        replacements.standard,
        &clauses,
        &Vec::from_iter(given),
    );
    clauses.splice(..0, standard);
    standard::refuse_capture(&file.clauses, context);
    let clauses: Vec<_> = clauses.iter().collect();
    if let Some(clause) = command
        .iter()
        .flat_map(|command| &command.clauses)
        .find(|clause| matches!(clause.kind, ClauseKind::Include(_)))
    {
        context.error(clause.span, Mistake::IncludeInCommand);
    }
    let mut elaborator = Elaborator::new(&clauses, context);
    elaborator.predicates.standard = replacements.standard;
    let (mut specification, mut contracts) =
        specification::specifications(&clauses, &declarations, replacements, &mut elaborator);
    let lemmas = clauses.iter().filter_map(|clause| match &clause.kind {
        ClauseKind::Lemma(formula) => elaborator.lemma(formula, clause.span),
        _ => None,
    });
    let lemmas = lemmas.collect();
    let formulas = replacements.requires.iter().chain(&replacements.ensures);
    let lookalikes = formulas
        .map(|it| &it.lookalikes)
        .chain(command.map(|it| &it.lookalikes));
    let command = command.map(|command| &command.code);
    let attached = attach::attach(&clauses, &declarations, command, &mut elaborator);
    let hints = hints(sources, replacements, &mut elaborator);
    elaborator.is_in_comment = true;
    elaborator.warn_of_lookalikes(file.lookalikes.iter().chain(lookalikes.flatten()), &clauses);
    let predicates = std::mem::take(&mut elaborator.predicates.checked);
    let with_contracts = Vec::from_iter(contracts.keys().copied());
    let linked = commands::link(&declarations, command, &attached, &with_contracts, context)?;
    misplaced::warn_of_loop_clauses(&attached.loop_clauses, &linked.main, context);
    let mut calls = Calls::new(
        attached.loops.into_values().collect(),
        &linked.callees,
        &attached.throughout,
        overrides.shares_loops,
    );
    for (index, body) in &linked.contracted {
        let name = declarations.procedures[*index].syntax.name.text.into();
        let contract = contracts.swap_remove(index).unwrap_or_default();
        calls.add_procedure(
            *index,
            Procedure {
                name,
                body: body.clone(),
                contract,
            },
        );
    }
    let main = calls.command(&linked.main);
    if !attached.throughout.is_empty() {
        let bodies = linked
            .contracted
            .iter()
            .map(|(_, body)| &**body)
            .chain([&linked.main]);
        calls.report(
            &bodies
                .flat_map(|body| body.walk())
                .map(|command| command.span)
                .collect(),
            context,
        );
    }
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
        counts_calls: context.counts_calls,
    };
    let program = Program {
        rules: rules?,
        loops: calls.loops,
        procedures: calls.procedures,
        part: Part::Main,
        hints: hints.into(),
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

/// Reads the hints. Nothing in them may change the program, so they get a context of their own.
fn hints<'a>(
    sources: &Sources,
    replacements: &'a Replacements<'a>,
    elaborator: &mut Elaborator<'a, '_>,
) -> Hints {
    let context = std::mem::take(elaborator.context);
    let (size, is_too_large) = (elaborator.size, elaborator.is_too_large);
    let text = |hint: &Expr| sources.get(hint.span.source).text.clone();
    let formulas = replacements
        .hinted_formulas
        .iter()
        .filter_map(|hint| Some((text(hint), elaborator.closed(hint)?)))
        .collect();
    let measures = replacements
        .hinted_measures
        .iter()
        .filter_map(|hint| Some((text(hint), elaborator.measure(hint)?)))
        .collect();
    *elaborator.context = context;
    (elaborator.size, elaborator.is_too_large) = (size, is_too_large);
    Hints { formulas, measures }
}

pub fn formula<'a>(
    sources: &'a Sources,
    standard: Option<SourceId>,
    formula: &'a Annotated<'a, Expr<'a>>,
    context: &mut Context,
) -> Option<Formula> {
    let standard = standard::definitions(sources, standard, &[], &[&formula.code]);
    let mut elaborator = Elaborator::new(&Vec::from_iter(&standard), context);
    let checked = elaborator.closed(&formula.code);
    elaborator.is_in_comment = true;
    elaborator.warn_of_lookalikes(&formula.lookalikes, &[]);
    checked
}
