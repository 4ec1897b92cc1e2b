//! The words of the checker's errors and warnings. The checks decide what is refused, so nothing here is trusted.

mod mistakes;
mod terms;
mod warnings;

use crate::logic::{Label, LabelType};
use crate::source::{Diagnostic, Span};
use crate::syntax::Name;
pub use mistakes::Mistake;
pub use warnings::{Extension, Oddity};

/// `kind` is "rule" or "procedure", and `owner` a procedure that has a local declaration of the name.
pub fn undeclared<'a>(
    kind: &str,
    name: Name,
    owner: Option<Name>,
    visible: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    let error = |fault: &str| {
        Diagnostic::error(name.span, format!("the {kind} `{}` is {fault}", name.text))
    };
    match owner {
        Some(owner) => error(&format!("local to `{}`, and not visible here", owner.text)),
        None => {
            error("not declared").suggesting(name.text, visible.chain(["skip", "fail", "break"]))
        }
    }
}

/// In a rule, the label has the type `found`. `demand` says what needs the `wanted` one.
pub fn wrong_type(
    span: Span,
    demand: &str,
    label: &Label,
    found: LabelType,
    wanted: LabelType,
) -> Diagnostic {
    let error =
        |what: &str| Diagnostic::error(span, format!("{demand}, but {what} `{}`", found.name()));
    match label {
        Label::Var(var) => error(&format!("`{}` is declared", var.0.name())).with_help(format!(
            "declare it `{}`; a type test does not change its type",
            wanted.name()
        )),
        _ => error("this has the type"),
    }
}

/// `what` is "loop" or "command".
pub fn belongs_to_nothing(keyword: Name, what: &str) -> Diagnostic {
    let message = format!("this `{}` belongs to no {what}", keyword.text);
    let help =
        format!("put it before the {what}, and after the `=` of the declaration that holds it");
    Diagnostic::error(keyword.span, message).with_help(help)
}
