//! The proof tree, as indented text and as a LaTeX document.

mod latex;
mod typeset;

use super::words::{self, printable};
use crate::verify::{Encoding, Implication, Inference, ObligationReport, Proof, Status};
pub use latex::latex;

/// The combined status of the obligations that establish an implication.
pub(super) struct Standing<'a> {
    /// The worst among them; none if the implication holds syntactically and needs no obligation.
    pub status: Option<&'a Status>,
    pub staged: bool,
}

impl<'a> Standing<'a> {
    pub fn of(implication: &Implication, obligations: &'a [ObligationReport]) -> Self {
        let mut behind = implication
            .obligations
            .iter()
            .filter_map(|index| obligations.get(*index));
        Standing {
            status: behind
                .clone()
                .map(|obligation| &obligation.status)
                .max_by_key(|status| gravity(status)),
            staged: behind.any(|obligation| obligation.encoding == Encoding::Staged),
        }
    }

    pub fn is_open(&self) -> bool {
        self.status.is_some_and(|status| *status != Status::Valid)
    }

    /// "valid, staged".
    pub fn remark(&self) -> String {
        let status = self.status.map_or("by its form", words::status);
        if self.staged {
            format!("{status}, staged")
        } else {
            status.into()
        }
    }
}

/// Orders statuses from good to bad.
pub(super) fn gravity(status: &Status) -> u8 {
    match status {
        Status::Valid => 0,
        Status::Unknown(_) => 1,
        Status::Invalid => 2,
    }
}

/// The assertion at a `break` and the reason for leaving calculus SYN, where they apply, one line each.
pub(super) fn notes(inference: &Inference) -> impl Iterator<Item = String> {
    let breaks = inference
        .breaks
        .iter()
        .map(|at_break| format!("at a break: {at_break}"));
    breaks.chain(
        inference
            .beyond_syn
            .iter()
            .map(|why| format!("beyond SYN: {why}")),
    )
}

/// The tree with its conclusion first, and then what the names in it stand for.
pub fn text(proof: &Proof, obligations: &[ObligationReport]) -> String {
    let mut lines = vec![triple(&proof.root)];
    branches(&proof.root, obligations, "", &mut lines);
    if !proof.definitions.is_empty() {
        lines.extend([String::new(), "where".into()]);
    }
    let width = proof
        .definitions
        .iter()
        .map(|definition| definition.name.len())
        .max()
        .unwrap_or(0);
    lines.extend(
        proof
            .definitions
            .iter()
            .map(|it| format!("  {:width$} = {}", it.name, it.text)),
    );
    lines.iter().map(|line| printable(line) + "\n").collect()
}

fn triple(
    Inference {
        rule,
        pre,
        command,
        post,
        ..
    }: &Inference,
) -> String {
    format!("[{rule}] {{{pre}}} {command} {{{post}}}")
}

fn branches(
    inference: &Inference,
    obligations: &[ObligationReport],
    indent: &str,
    lines: &mut Vec<String>,
) {
    let implications = inference.implications.iter().map(|it| {
        format!(
            "{}  ==>  {}  ({})",
            it.premise,
            it.conclusion,
            Standing::of(it, obligations).remark()
        )
    });
    let leaves = notes(inference)
        .chain(implications)
        .map(|line| (line, None));
    let mut children = leaves
        .chain(inference.premises.iter().map(|it| (triple(it), Some(it))))
        .peekable();
    while let Some((line, premise)) = children.next() {
        let (fork, stem) = if children.peek().is_some() {
            ("├─", "│ ")
        } else {
            ("└─", "  ")
        };
        lines.push(format!("{indent}{fork} {line}"));
        if let Some(premise) = premise {
            branches(premise, obligations, &format!("{indent}{stem} "), lines);
        }
    }
}
