//! The standard predicates. They are written in the annotation language, and checked like a user's.

use super::Context;
use super::messages::Mistake;
use crate::source::{Diagnostics, SourceId, Sources};
use crate::syntax::{self, Clause, ClauseKind, Expr};

const TEXT: &str = include_str!("../standard.gp2");
pub const STANDARD_PREDICATES: [&str; 8] = [
    "plain",
    "simple",
    "acyclic",
    "connected",
    "bipartite",
    "forest",
    "tree",
    "chain",
];

/// Adds their definitions to the sources, if any of those has one of their names.
pub fn add_source(sources: &mut Sources) -> Option<SourceId> {
    let is_named = STANDARD_PREDICATES.iter().any(|name| sources.mention(name));
    is_named.then(|| sources.add("<standard predicates>", TEXT))
}

/// The definitions of those that the clauses or the further expressions use, and that the clauses do not define.
pub fn definitions<'a>(
    sources: &'a Sources,
    id: Option<SourceId>,
    clauses: &[Clause],
    further: &[&Expr],
) -> Vec<Clause<'a>> {
    let expressions = clauses
        .iter()
        .flat_map(|clause| clause.kind.expressions())
        .chain(further.iter().copied());
    let used = expressions.flat_map(Expr::walk).filter_map(Expr::head);
    let mut wanted: Vec<&str> = used
        .filter(|name| STANDARD_PREDICATES.contains(name))
        .collect();
    wanted.retain(|name| {
        clauses
            .iter()
            .all(|clause| defined_by(clause) != Some(name))
    });
    let Some(id) = id.filter(|_| !wanted.is_empty()) else {
        return Vec::new();
    };
    let mut all = syntax::clauses(sources, id, &mut Diagnostics::default());
    all.retain(|clause| defined_by(clause).is_some_and(|name| wanted.contains(&name)));
    all
}

fn defined_by<'a>(clause: &Clause<'a>) -> Option<&'a str> {
    match &clause.kind {
        ClauseKind::Predicate(predicate) | ClauseKind::Inductive(predicate) => {
            Some(predicate.name.text)
        }
        ClauseKind::BrokenPredicate(name) => Some(name),
        _ => None,
    }
}

/// Refuses a definition in the program that would change what an included file means by a standard predicate.
pub fn refuse_capture(clauses: &[Clause], context: &mut Context) {
    let included = clauses
        .iter()
        .filter(|clause| clause.span.source != SourceId::FILE);
    let used = included
        .flat_map(|clause| clause.kind.expressions())
        .flat_map(Expr::walk)
        .filter_map(Expr::head);
    let used: Vec<&str> = used
        .filter(|name| STANDARD_PREDICATES.contains(name))
        .collect();
    for clause in clauses
        .iter()
        .filter(|clause| clause.span.source == SourceId::FILE)
    {
        if let Some(name) = defined_by(clause).filter(|name| used.contains(name)) {
            context.error(clause.span, Mistake::CapturedName(name));
        }
    }
}
