//! The names and phrases that all formats share.

use super::Report;
use crate::graph::{EdgeId, NodeId};
use crate::program::{Integers, Linear, Role, Roots, RuleError};
use crate::source::{SourceId, Sources, Span};
use crate::verify::{
    Encoding, Inferred, ObligationReport, ReportedKind, Status, Step, Timing, Verdict,
};
use itertools::Itertools;

pub fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Verified => "verified",
        Verdict::Partial => "partial",
        Verdict::Refuted => "refuted",
        Verdict::Unproved => "unproved",
        Verdict::Unknown => "unknown",
        Verdict::Error => "error",
        Verdict::Unspecified => "unspecified",
    }
}

pub fn status(status: &Status) -> &'static str {
    match status {
        Status::Valid => "valid",
        Status::Invalid => "invalid",
        Status::Unknown(_) => "unknown",
    }
}

pub fn encoding(encoding: Encoding) -> &'static str {
    match encoding {
        Encoding::Explicit => "explicit",
        Encoding::Staged => "staged",
    }
}

/// What an obligation claims: "the invariant holds after `paint`".
pub fn claim(obligation: &ObligationReport) -> String {
    let claim = match obligation.kind {
        _ if let Role::Precondition(procedure) = &obligation.role => {
            &format!("the precondition of `{procedure}` holds")
        }
        _ if let Role::Matching { rule, stage } = &obligation.role => {
            &format!("few candidates fail when `{rule}` takes {stage},")
        }
        ReportedKind::Precondition | ReportedKind::Matching => "the condition of a call holds",
        ReportedKind::Contract => "no run makes the call",
        ReportedKind::Time => "the calls are within the time",
        ReportedKind::Possibility => "some run gives such a graph",
        ReportedKind::Postcondition => "the postcondition holds",
        ReportedKind::InvariantEntry | ReportedKind::InvariantPreserved => "the invariant holds",
        ReportedKind::Assertion => "the assertion holds",
        ReportedKind::Division => "nothing is divided by zero",
        ReportedKind::Overflow => "no integer overflows",
        ReportedKind::Success => "no run fails",
        ReportedKind::Failure => "the input is none of those that must fail,",
        ReportedKind::StatedLemma => "the lemma holds of every graph",
        ReportedKind::Termination => "the measure falls",
        ReportedKind::Lemma => "what was known still holds",
    };
    let claim = format!("{claim} {}", obligation.moment)
        .trim_end()
        .to_owned();
    match &obligation.procedure {
        Some(procedure) => format!("{claim}, in `{procedure}`"),
        None => claim,
    }
}

/// What qualifies a verdict: "4 obligations, roots reflected".
pub fn remarks(report: &Report) -> String {
    let outcome = &report.outcome;
    let inferred: usize = outcome
        .inferred
        .iter()
        .map(|inferred| inferred.clauses.len())
        .sum();
    let errors = outcome
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error())
        .count();
    let first = match outcome.verdict {
        Verdict::Verified => {
            let all = count(outcome.obligations.len(), "obligation");
            Some(
                match outcome
                    .obligations
                    .iter()
                    .filter(|obligation| obligation.is_replayed)
                    .count()
                {
                    0 => all,
                    replayed => format!("{all}, {replayed} from the stored proof"),
                },
            )
        }
        Verdict::Partial => {
            Some("the clause holds if the others do, which were not checked".into())
        }
        Verdict::Unspecified => Some("no `ensures` or other claim to prove".into()),
        Verdict::Error => (errors > 1).then(|| count(errors, "error")),
        Verdict::Unknown => outcome.gave_up.clone(),
        Verdict::Refuted | Verdict::Unproved => None,
    };
    let inferred = (inferred > 0).then(|| format!("{} inferred", count(inferred, "clause")));
    let roots = outcome.roots.map(|roots| match roots {
        Roots::Reflect => "roots reflected".to_owned(),
        Roots::Preserve => "roots preserved".to_owned(),
    });
    let integers = (outcome.integers == Integers::Bits32).then(|| match outcome.verdict {
        // No obligation says that a length or a degree is in range, so a proof has to own up to that.
        Verdict::Verified | Verdict::Partial => {
            "32-bit integers, assuming that lengths and degrees fit".to_owned()
        }
        _ => "32-bit integers".to_owned(),
    });
    [
        outcome
            .vacuous
            .as_ref()
            .map(|reason| format!("vacuous: {reason}")),
        first,
        inferred,
        roots,
        integers,
    ]
    .into_iter()
    .flatten()
    .join(", ")
}

/// "at most 2 * (nodes + edges) + 1 calls".
pub fn time_bound(timing: &Timing) -> String {
    match timing.linear {
        Some(Linear { factor, constant }) => {
            format!("at most {factor} * (nodes + edges) + {constant} calls")
        }
        None => format!("at most `{}` calls", timing.bound),
    }
}

/// The place of a loop, with the calls that lead to it if its clauses depend on those.
pub fn inferred_place(sources: &Sources, inferred: &Inferred) -> String {
    let calls = inferred
        .calls
        .iter()
        .rev()
        .map(|call| format!(", in the call at {}", place(sources, *call)));
    place(sources, inferred.loop_span) + &calls.collect::<String>()
}

/// What a rule or a run does that has this error.
pub fn erring(error: RuleError) -> &'static str {
    match error {
        RuleError::DivisionByZero => "divides by zero",
        RuleError::Overflow => "overflows a 32-bit integer",
    }
}

/// "1 file", "2 files".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "x = node 0, e = edge 1".
pub fn items(nodes: &[(String, NodeId)], edges: &[(String, EdgeId)]) -> String {
    let nodes = nodes
        .iter()
        .map(|(name, id)| (name, format!("node {}", id.0)));
    let edges = edges
        .iter()
        .map(|(name, id)| (name, format!("edge {}", id.0)));
    // Several items have one name where they are the candidates for it.
    let by_name = nodes.chain(edges).unique().chunk_by(|(name, _)| *name);
    by_name
        .into_iter()
        .map(|(name, items)| format!("{name} = {}", items.map(|(_, item)| item).join(" and ")))
        .join(", ")
}

/// "`paint` at n1 = node 0, with a = 1:2".
pub fn application(step: &Step) -> String {
    let mut text = format!("`{}`", step.rule);
    if !step.nodes.is_empty() {
        text += &format!(" at {}", items(&step.nodes, &step.edges));
    }
    if !step.values.is_empty() {
        let mut values = step
            .values
            .iter()
            .map(|(name, value)| format!("{name} = {value}"));
        text += &format!(", with {}", values.join(", "));
    }
    text
}

/// "line 3, column 5", with the name of the text unless that is the file.
pub fn place(sources: &Sources, span: Span) -> String {
    let at = sources.position(span);
    let place = format!("line {}, column {}", at.line, at.column);
    match span.source {
        SourceId::FILE => place,
        other => format!("{place} of {}", sources.get(other).name),
    }
}

/// The text of a span on one line, without its comments or, in a clause, the `//@` of each line.
pub fn quote(sources: &Sources, span: Span) -> String {
    let in_clause = is_in_annotation(sources, span);
    let lines = sources.text(span).lines().map(|line| {
        let line = if in_clause {
            line.trim_start().trim_start_matches("//@")
        } else {
            line
        };
        line[..comment_start(line)].trim()
    });
    lines.filter(|line| !line.is_empty()).join(" ")
}

/// Whether a span starts in a `//@` comment or in a formula from the command line.
pub fn is_in_annotation(sources: &Sources, span: Span) -> bool {
    let before = sources.get(span.source).text[..span.start]
        .rsplit('\n')
        .next()
        .unwrap_or_default();
    span.source != SourceId::FILE || before[comment_start(before)..].starts_with("//@")
}

/// Where a line's comment starts, or else its length.
pub fn comment_start(line: &str) -> usize {
    let mut in_string = false;
    let start = line.char_indices().find(|&(at, c)| {
        in_string ^= c == '"';
        !in_string && line[at..].starts_with("//")
    });
    start.map_or(line.len(), |(at, _)| at)
}

/// At most `limit` characters, the last of them an ellipsis if some are left out.
pub fn shorten(text: &str, limit: usize) -> String {
    match text.chars().nth(limit) {
        None => text.to_owned(),
        Some(_) => text.chars().take(limit - 1).chain(['…']).collect(),
    }
}

/// Replaces, one for one, the characters that would act on a terminal or a page instead of showing.
pub fn printable(text: &str) -> String {
    text.chars().map(shown).collect()
}

/// As [`printable`], for a text whose lines and tabs are to stay.
pub fn printable_lines(text: &str) -> String {
    text.chars()
        .map(|c| {
            if matches!(c, '\n' | '\t') {
                c
            } else {
                shown(c)
            }
        })
        .collect()
}

fn shown(c: char) -> char {
    // Line and paragraph separators, and the overrides of writing direction.
    let steers = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if c.is_control() || steers {
        char::REPLACEMENT_CHARACTER
    } else {
        c
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quoted(text: &str, start: usize) -> String {
        let mut sources = Sources::default();
        let source = sources.add("a.gp2", text);
        quote(
            &sources,
            Span {
                source,
                start,
                end: text.len(),
            },
        )
    }

    #[test]
    fn a_quote_is_one_line_without_comments() {
        assert_eq!(
            quoted("//@ ensures a = \"//\" // why\n  //@ and b", 4),
            "ensures a = \"//\" and b"
        );
        assert_eq!(quoted("(a;\n //@ invariant p\n b!)!", 0), "(a; b!)!");
    }

    #[test]
    fn control_characters_do_not_get_through() {
        assert_eq!(
            printable("a\u{1b}[2J\n\u{202e}é"),
            "a\u{fffd}[2J\u{fffd}\u{fffd}é"
        );
    }
}
