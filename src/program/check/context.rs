//! The diagnostics and other findings that all checks add to.

use super::messages::{Extension, Mistake, Oddity};
use crate::program::{Rule, Symbol};
use crate::source::{Diagnostic, Diagnostics, Span};
use crate::syntax::Name;
use indexmap::IndexMap;

#[derive(Default)]
pub struct Context {
    pub diagnostics: Diagnostics,
    /// Each use of a name, and its declaration.
    pub links: Vec<(Span, Span)>,
    pub symbols: Vec<Symbol>,
    /// The rules without errors.
    pub rules: Vec<Rule>,
    pub grey_edges: bool,
    pub counts_calls: bool,
    /// Whether to look for what the York compiler gets wrong.
    pub warns_of_york: bool,
}

impl Context {
    pub fn report<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.diagnostics.push(error);
        None
    }

    pub fn fail<T>(&mut self, span: Span, mistake: Mistake) -> Option<T> {
        self.report(mistake.at(span))
    }

    /// Reports a mistake that the check can go on from.
    pub fn error(&mut self, span: Span, mistake: Mistake) {
        self.diagnostics.push(mistake.at(span));
    }

    /// Reports `error` about a name that is none of the `known` ones, with the one probably meant.
    pub fn unknown<'a, T>(
        &mut self,
        error: Diagnostic,
        written: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Option<T> {
        if self.diagnostics.is_full() {
            None
        } else {
            self.report(error.suggesting(written, known))
        }
    }

    pub fn warn(&mut self, span: Span, oddity: Oddity) {
        self.diagnostics.push(oddity.at(span));
    }

    pub fn lenient(&mut self, span: Span, extension: Extension) {
        self.diagnostics
            .push(Diagnostic::lenient(span, &extension.to_string()));
    }

    /// Enters a declaration into `table`, unless its name is taken. `what` is the kind of thing declared.
    pub fn declare<'a, T>(
        &mut self,
        table: &mut IndexMap<&'a str, T>,
        what: &str,
        name: Name<'a>,
        value: T,
    ) {
        if table.contains_key(name.key()) {
            self.error(
                name.span,
                Mistake::DeclaredTwice {
                    what,
                    name: name.text,
                },
            );
        } else {
            table.insert(name.key(), value);
        }
    }
}

/// All the values, if none is missing. Unlike `collect`, it goes on after a failure.
pub fn all<T>(results: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    results
        .into_iter()
        .collect::<Vec<_>>()
        .into_iter()
        .collect()
}
