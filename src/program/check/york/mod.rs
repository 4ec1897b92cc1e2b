//! Warns where the York compiler would run a program differently from how it is verified.

mod commands;
mod conditions;
mod rules;

use super::scope::Declarations;
use crate::program::Program;
use crate::source::{Diagnostic, Diagnostics, Span, Topic};
use itertools::Itertools;

struct Warnings<'d>(&'d mut Diagnostics);

impl Warnings<'_> {
    /// `defect` says what the compiler does, and `remedy` how to avoid it, or what a proof assumes instead.
    fn add(&mut self, span: Span, defect: &str, remedy: &str) {
        let warning = Diagnostic::warning(span, format!("the York compiler {defect}"));
        self.0.push(warning.about(Topic::York).with_help(remedy));
    }
}

pub fn warn(program: &Program, declarations: &Declarations, diagnostics: &mut Diagnostics) {
    let warnings = &mut Warnings(diagnostics);
    for (written, rule) in declarations.rules.iter().zip(&program.rules) {
        rules::warn(written, rule, warnings);
        conditions::warn(written, warnings);
    }
    commands::warn(program, warnings);
    let names = declarations
        .procedures
        .iter()
        .map(|procedure| procedure.syntax.name);
    for name in names.duplicates_by(|name| name.text) {
        warnings.add(
            name.span,
            "always calls the first of two procedures with one name",
            "rename this one",
        );
    }
}
