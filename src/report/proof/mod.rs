//! The proof tree, as indented text and as a LaTeX document.

mod latex;
mod typeset;

use super::words::{self, printable};
use crate::verify::{Encoding, Implication, Inference, Obligation, Proof, Status};
pub use latex::latex;

/// What the obligations behind an implication come to.
pub(super) struct Standing<'a> {
    /// That of the worst obligation; none if the implication holds by its form alone.
    pub status: Option<&'a Status>,
    pub staged: bool,
}

impl<'a> Standing<'a> {
    pub fn of(implication: &Implication, obligations: &'a [Obligation]) -> Self {
        let mut own = implication.obligations.iter().filter_map(|index| obligations.get(*index));
        Standing {
            status: own.clone().map(|obligation| &obligation.status).max_by_key(|status| gravity(status)),
            staged: own.any(|obligation| obligation.encoding == Encoding::Staged),
        }
    }

    pub fn is_open(&self) -> bool {
        self.status.is_some_and(|status| *status != Status::Valid)
    }

    /// "valid, staged".
    pub fn remark(&self) -> String {
        let status = self.status.map_or("by its form", words::status);
        if self.staged { format!("{status}, staged") } else { status.into() }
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

/// What else there is to say on an inference, one line each.
pub(super) fn notes(inference: &Inference) -> impl Iterator<Item = String> {
    let breaks = inference.breaks.iter().map(|at_break| format!("at a break: {at_break}"));
    breaks.chain(inference.beyond_syn.iter().map(|why| format!("beyond SYN: {why}")))
}

/// The tree with its conclusion first, and then what the names in it stand for.
pub fn text(proof: &Proof, obligations: &[Obligation]) -> String {
    let mut lines = vec![triple(&proof.root)];
    branches(&proof.root, obligations, "", &mut lines);
    if !proof.definitions.is_empty() {
        lines.extend([String::new(), "where".into()]);
    }
    let width = proof.definitions.iter().map(|definition| definition.name.len()).max().unwrap_or(0);
    lines.extend(proof.definitions.iter().map(|it| format!("  {:width$} = {}", it.name, it.text)));
    lines.iter().map(|line| printable(line) + "\n").collect()
}

fn triple(Inference { rule, pre, command, post, .. }: &Inference) -> String {
    format!("[{rule}] {{{pre}}} {command} {{{post}}}")
}

fn branches(inference: &Inference, obligations: &[Obligation], indent: &str, lines: &mut Vec<String>) {
    let implications = inference.implications.iter().map(|it| {
        format!("{}  ==>  {}  ({})", it.premise, it.conclusion, Standing::of(it, obligations).remark())
    });
    let leaves = notes(inference).chain(implications).map(|line| (line, None));
    let mut children = leaves.chain(inference.premises.iter().map(|it| (triple(it), Some(it)))).peekable();
    while let Some((line, premise)) = children.next() {
        let (fork, stem) = if children.peek().is_some() { ("├─", "│ ") } else { ("└─", "  ") };
        lines.push(format!("{indent}{fork} {line}"));
        if let Some(premise) = premise {
            branches(premise, obligations, &format!("{indent}{stem} "), lines);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures;

    #[test]
    fn the_tree_shows_each_implication_with_its_standing() {
        let report = fixtures::proved(2);
        let expected = "\
[ruleset] {pre} count {post}
├─ beyond SYN: a reason
├─ pre  ==>  post  (valid, staged)
├─ [ruleapp] {pre} count {post}
└─ [ruleapp] {pre} count {post}

where
  pre = true
";
        assert_eq!(
            super::text(report.outcome.proof.as_ref().unwrap(), &report.outcome.obligations),
            expected
        );
    }
}
