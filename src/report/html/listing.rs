//! The source text, with each clause marked by what became of it, and its rules as pictures.

use crate::order::Sorting;
use crate::program;
use crate::report::{Report, explanation, picture, words};
use crate::source::{SourceId, Span};
use crate::verify::{Fault, ObligationReport, Status};
use itertools::Itertools;
use maud::{Markup, html};
use std::collections::BTreeSet;

const MOST_RULES: usize = 100;

/// The file, and each formula from the command line that something points at.
pub fn listings(report: &Report) -> Markup {
    let marks = marks(report);
    let ids: BTreeSet<SourceId> = marks
        .iter()
        .map(|(span, _)| span.source)
        .chain([SourceId::FILE])
        .collect();
    html! {
        @if !report.outcome.obligations.is_empty() {
            p.legend {
                span.clause { "annotation" } " "
                span.valid { "valid" } " "
                span.unknown { "unknown" } " "
                span.invalid { "invalid" } " "
                span.fault { "at fault" }
            }
        }
        @for id in ids {
            @let source = report.sources.get(id);
            @if !source.text.is_empty() {
                @if id != SourceId::FILE { h3 { (source.name) } }
                (listing(&source.text, marks.iter().filter(|(span, _)| span.source == id)))
            }
        }
    }
}

pub fn rules(report: &Report) -> Markup {
    // A file that a worker gave up on before it had any obligation may be too much for this process too.
    let is_readable = report.outcome.gave_up.is_none() || !report.outcome.obligations.is_empty();
    let text = if is_readable {
        &report.sources.get(SourceId::FILE).text
    } else {
        ""
    };
    let path = Some(report.sources.get(SourceId::FILE).name.clone().into());
    let rules = program::index(
        text,
        &program::Overrides {
            path,
            ..Default::default()
        },
    )
    .rules;
    html! {
        @if !rules.is_empty() {
            details.rules open {
                summary { h3 { (words::count(rules.len(), "rule")) } }
                @for rule in rules.iter().take(MOST_RULES) {
                    div.rule { code { (rule.name) } (picture::rule(rule)) }
                }
                @if rules.len() > MOST_RULES { p.faint { "Only the first " (MOST_RULES) " are drawn." } }
            }
        }
    }
}

/// Spans with their CSS classes. Where two overlap, the later one wins.
fn marks(report: &Report) -> Vec<(Span, &'static str)> {
    let outcome = &report.outcome;
    // An obligation with no clause behind it points at a whole command, which is left unmarked.
    let written = outcome
        .obligations
        .iter()
        .filter(|it| words::is_in_annotation(&report.sources, it.span));
    let real: Vec<&Fault> = outcome.real_faults().collect();
    // An obligation can be invalid for want of an invariant. Only a clause that a real run breaks is shown as false.
    let class = |it: &ObligationReport| match it.status {
        Status::Invalid if !real.iter().any(|fault| fault.concerns(it)) => (1, "unknown"),
        Status::Valid => (0, "valid"),
        Status::Unknown(_) => (1, "unknown"),
        Status::Invalid => (2, "invalid"),
    };
    let mut marks = written
        .ordered_by(|it| class(it))
        .map(|it| (it.span, class(it).1))
        .collect_vec();
    marks.extend(
        outcome
            .diagnostics
            .iter()
            .filter(|it| it.is_error())
            .map(|it| (it.span, "fault")),
    );
    marks.extend(
        real.iter()
            .map(|fault| (explanation::places(fault, "")[0].0, "fault")),
    );
    marks
}

fn listing<'a>(text: &str, marks: impl Iterator<Item = &'a (Span, &'static str)>) -> Markup {
    let mut classes = Vec::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let comment = words::comment_start(line);
        let class = if line[comment..].starts_with("//@") {
            "clause"
        } else {
            "comment"
        };
        classes.extend((0..line.len()).map(|at| if at < comment { "" } else { class }));
    }
    for (span, class) in marks {
        classes[span.start..span.end].fill(class);
    }
    let mut lines = Vec::new();
    let mut start = 0;
    for text in text.split_inclusive('\n') {
        lines.push(line(text.trim_end_matches('\n'), &classes[start..]));
        start += text.len();
    }
    html! { pre.source { @for line in lines { (line) } } }
}

/// `classes` has the CSS class of each byte of the text, or `""` for none.
fn line(text: &str, classes: &[&str]) -> Markup {
    let runs = text.char_indices().chunk_by(|(at, _)| classes[*at]);
    html! {
        span.line {
            @for (class, run) in &runs {
                @let run = run.map(|(_, c)| c).collect::<String>().replace('\t', "    ");
                @if class.is_empty() { (run) } @else { span class=(class) { (run) } }
            }
            "\n"
        }
    }
}
