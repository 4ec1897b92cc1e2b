//! Where the names of a program are declared and used, for an editor.

use super::Rule;
use crate::order::Sorting;
use crate::source::Span;
use crate::syntax::{Annotated, ClauseKind, Declaration, Predicate};
use itertools::Itertools;
use std::collections::BTreeSet;

/// It is as complete as the program's errors allow.
#[derive(Clone, Debug, Default)]
pub struct Index {
    pub symbols: Vec<Symbol>,
    /// Each use of a name, and its declaration. A name in an interface has one on each side of its rule.
    /// The declaration of a node or an edge counts as a use of it.
    pub links: Vec<(Span, Span)>,
    /// Those without errors.
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub kind: SymbolKind,
    pub name: Span,
    pub whole: Span,
    /// Its variables or parameters.
    pub variables: Vec<Span>,
    pub locals: Vec<Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Procedure,
    Rule,
    Predicate,
}

impl Symbol {
    pub(super) fn all(file: &Annotated<Vec<Declaration>>) -> Vec<Symbol> {
        let predicates = file.clauses.iter().filter_map(|clause| match &clause.kind {
            ClauseKind::Predicate(Predicate {
                name, parameters, ..
            })
            | ClauseKind::Inductive(Predicate {
                name, parameters, ..
            }) => {
                let variables = parameters.iter().map(|it| it.name.span).collect();
                Some(Symbol {
                    kind: SymbolKind::Predicate,
                    name: name.span,
                    whole: clause.span,
                    variables,
                    locals: Vec::new(),
                })
            }
            _ => None,
        });
        predicates
            .chain(file.code.iter().filter_map(Symbol::of))
            .ordered_by(|it| it.whole.start)
            .collect()
    }

    fn of(declaration: &Declaration) -> Option<Symbol> {
        Some(match declaration {
            Declaration::Rule(it) => {
                let variables = it.variables.iter().map(|it| it.name.span).collect();
                Symbol {
                    kind: SymbolKind::Rule,
                    name: it.name.span,
                    whole: it.span,
                    variables,
                    locals: Vec::new(),
                }
            }
            Declaration::Procedure(it) => Symbol {
                kind: SymbolKind::Procedure,
                name: it.name.span,
                whole: it.name.span.to(it.extent),
                variables: Vec::new(),
                locals: it.locals.iter().filter_map(Symbol::of).collect(),
            },
            Declaration::Broken(_) => return None,
        })
    }
}

fn touches(span: Span, offset: usize) -> bool {
    (span.start..=span.end).contains(&offset)
}

impl Index {
    /// The local ones too, each after its procedure.
    pub fn all_symbols(&self) -> Vec<&Symbol> {
        fn with_locals(symbol: &Symbol) -> Vec<&Symbol> {
            [symbol]
                .into_iter()
                .chain(symbol.locals.iter().flat_map(with_locals))
                .collect()
        }
        self.symbols.iter().flat_map(with_locals).collect()
    }

    /// The name at an offset, be it a use or a declaration.
    pub fn name_at(&self, offset: usize) -> Option<Span> {
        let declared = self
            .all_symbols()
            .into_iter()
            .flat_map(|it| [it.name].into_iter().chain(it.variables.iter().copied()));
        self.links
            .iter()
            .flat_map(|(used, declared)| [*used, *declared])
            .chain(declared)
            .find(|it| touches(*it, offset))
    }

    pub fn declaration(&self, name: Span) -> Span {
        self.links
            .iter()
            .find(|(used, _)| *used == name)
            .map_or(name, |(_, declared)| *declared)
    }

    /// All places that have to bear the same name, in the order of the text.
    pub fn occurrences(&self, name: Span) -> Vec<Span> {
        let mut found = BTreeSet::from([(name.start, name.end)]);
        loop {
            let before = found.len();
            for link in self
                .links
                .iter()
                .map(|(a, b)| [a, b].map(|it| (it.start, it.end)))
            {
                if link.iter().any(|it| found.contains(it)) {
                    found.extend(link);
                }
            }
            if found.len() == before {
                return found
                    .into_iter()
                    .map(|(start, end)| Span { start, end, ..name })
                    .collect();
            }
        }
    }

    /// Which name refers to which, whatever they are called: each is known by its rank in the text.
    pub fn structure(&self) -> BTreeSet<[usize; 2]> {
        let starts = self
            .links
            .iter()
            .flat_map(|(a, b)| [a.start, b.start])
            .ordered()
            .dedup()
            .collect_vec();
        self.links
            .iter()
            .map(|(a, b)| [a, b].map(|it| starts.partition_point(|start| *start < it.start)))
            .collect()
    }
}
