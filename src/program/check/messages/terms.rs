//! Says what was probably meant by an expression that is no term, or a term of the wrong sort.

use super::Mistake;
use crate::program::check::formulas::{Elaborator, RELATIONS};
use crate::program::check::terms::{FUNCTIONS, Term};
use crate::program::check::vocabulary::mark_names;
use crate::source::Diagnostic;
use crate::syntax::{Expr, ExprKind, Name};

impl Elaborator<'_, '_> {
    /// The error if a join is really a habit from other languages, such as `x.mark`.
    pub fn field_access(&self, parts: &[Expr]) -> Option<Diagnostic> {
        const FUNCTIONS: [&str; 6] = ["mark", "label", "source", "target", "root", "present"];
        let [owner, field, ..] = parts else {
            return None;
        };
        let (ExprKind::Name(function), Some(name)) = (&field.kind, owner.head()) else {
            return None;
        };
        let argument = if let ExprKind::Name(_) = owner.kind {
            name.into()
        } else {
            format!("{name}(...)")
        };
        (FUNCTIONS.contains(function) && self.lookup(function).is_none())
            .then(|| crate::syntax::field_access(owner.span.to(field.span), function, &argument))
    }

    /// Reports a name that is not a term. `what` says which kind of name was expected.
    pub fn no_term(&mut self, name: Name, what: &str) -> Option<Term> {
        let word = name.text;
        if self.predicates.is_broken(word) {
            return None;
        }
        if what.starts_with("variable") && (FUNCTIONS.contains(&word) || RELATIONS.contains(&word))
        {
            return self.context.fail(name.span, Mistake::NoArguments(word));
        }
        if ["count", "sum"].contains(&word) && !self.predicates.is_defined(word) {
            let error =
                Diagnostic::error(name.span, format!("`{word}` needs variables to range over"));
            return self
                .context
                .report(error.with_help(
                    "as in `count x: node (mark(x) = red)` or `sum e: edge (label(e))`",
                ));
        }
        if RELATIONS.contains(&word)
            || ["true", "false"].contains(&word)
            || self.predicates.is_defined(word)
        {
            let error = Diagnostic::error(
                name.span,
                format!("expected a term, but `{word}` is a formula"),
            );
            return self
                .context
                .report(error.with_help("formulas are compared with `iff`"));
        }
        let variables = self.scope.iter().map(|binding| binding.declared.name.text);
        let built_in = FUNCTIONS
            .into_iter()
            .chain(RELATIONS)
            .chain(["true", "false", "empty", "steps", "calls", "card"])
            .chain(mark_names());
        let error = Diagnostic::error(name.span, format!("there is no {what} `{word}`"));
        self.context.unknown(
            error,
            word,
            variables.chain(self.predicates.names()).chain(built_in),
        )
    }

    pub fn mismatch<T>(&mut self, expr: &Expr, wanted: &str, found: &Term) -> Option<T> {
        let error = Diagnostic::error(
            expr.span,
            format!("expected {wanted}, found {}", found.sort()),
        );
        self.context.report(match (wanted, found) {
            ("a label", Term::Node(_) | Term::Edge(_)) => {
                error.with_help("its list is `label(...)`")
            }
            ("a node", Term::Edge(_)) => {
                error.with_help("its ends are `source(...)` and `target(...)`")
            }
            _ => error,
        })
    }
}
