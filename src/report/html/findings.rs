//! What the page says about a file beside its listing: messages, traces, inferred clauses and obligations.

use crate::report::picture::{pictures, svg};
use crate::report::story::Frame;
use crate::report::{Explanation, Report, words};
use itertools::Itertools;
use maud::{Markup, html};

/// A longer run has its middle left out.
const MOST_STEPS: usize = 60;
/// In characters; a longer piece of source text is cut short.
const LONGEST_QUOTE: usize = 120;

/// A sentence that quotes code in backticks.
pub fn sentence(text: &str) -> Markup {
    if !text.matches('`').count().is_multiple_of(2) {
        return html! { (text) };
    }
    html! {
        @for (at, part) in text.split('`').enumerate() {
            @if at.is_multiple_of(2) { (part) } @else { code { (part) } }
        }
    }
}

fn note(class: &str, headline: &str, details: Markup, help: Option<&str>) -> Markup {
    html! {
        div.note.(class) {
            p.headline { (sentence(headline)) }
            (details)
            @if let Some(help) = help { p.faint { (sentence(help)) } }
        }
    }
}

pub fn diagnostics(report: &Report) -> Markup {
    html! {
        @for it in &report.outcome.diagnostics {
            @let severity = if it.is_error() { "error" } else { "warning" };
            @let place = html! { p { (severity) " at " (words::place(&report.sources, it.span)) } };
            (note(severity, &it.message, place, it.help.as_deref()))
        }
    }
}

pub fn explanation(report: &Report, explanation: &Explanation) -> Markup {
    let Explanation {
        headline,
        places,
        help,
        known,
        candidate,
        ..
    } = explanation;
    let frames = explanation.frames(MOST_STEPS);
    let places = html! {
        @for (span, remark) in places {
            p {
                code { (words::shorten(&words::quote(&report.sources, *span), LONGEST_QUOTE)) } " "
                span.faint { "(" (words::place(&report.sources, *span)) ")" }
                br;
                (sentence(remark))
            }
        }
    };
    html! {
        (note(words::verdict(report.outcome.verdict), headline, places, help.as_deref()))
        @if !frames.is_empty() { (player(&frames)) }
        @if let Some(candidate) = candidate { p { "The candidate: " code { (candidate) } } }
        @if !known.is_empty() {
            p { "Known at this loop:" }
            ul { @for fact in known { li { code { (fact) } } } }
        }
    }
}

/// All frames of a trace, of which the page's script shows one at a time.
fn player(frames: &[Frame]) -> Markup {
    html! {
        div.player {
            div.controls hidden {
                button data-move="-1" { "← back" }
                input type="range" min="0" max=(frames.len() - 1) value="0" aria-label="frame";
                button data-move="1" { "next →" }
            }
            @for (frame, picture) in frames.iter().zip(pictures(frames)) {
                figure {
                    figcaption {
                        b { (frame.title) } " " (caption(&frame.caption))
                        @if frame.skipped > 0 {
                            " " span.faint { "(" (words::count(frame.skipped, "step")) " left out before this)" }
                        }
                    }
                    (svg(&picture))
                    code { (frame.graph) }
                }
            }
        }
    }
}

/// Only the first pair of backticks quotes code, the rule's name. Later ones belong to the strings in a match.
fn caption(text: &str) -> Markup {
    match text.splitn(3, '`').collect_tuple() {
        Some((before, rule, after)) => html! { (before) code { (rule) } (after) },
        None => html! { (text) },
    }
}

pub fn timings(report: &Report) -> Markup {
    html! {
        @for timing in &report.outcome.timings {
            h3 { "Time" @if let Some(name) = &timing.procedure { " of " code { (name) } } ": " (sentence(&words::time_bound(timing))) }
            table {
                @for plan in &timing.plans {
                    tr {
                        td { code { (plan.rule) } br; span.faint { (words::place(&report.sources, plan.call)) } }
                        td { "k = " (plan.constant) }
                        td { ol { @for stage in &plan.stages { li { (sentence(stage)) } } } }
                    }
                }
            }
        }
    }
}

pub fn inferred(report: &Report) -> Markup {
    html! {
        @for it in report.outcome.inferred.iter().filter(|it| !it.clauses.is_empty()) {
            h3 { "Inferred for the loop at " (words::inferred_place(&report.sources, it)) }
            pre.inferred { (it.clauses.iter().map(|clause| format!("//@ {clause}")).join("\n")) }
        }
    }
}

pub fn obligations(report: &Report) -> Markup {
    let all = &report.outcome.obligations;
    html! {
        @if !all.is_empty() {
            details {
                summary { h3 { (words::count(all.len(), "obligation")) } }
                table {
                    @for it in all {
                        @let status = words::status(&it.status);
                        tr {
                            td class=(status) { (status) }
                            td { (sentence(&words::claim(it))) }
                            td.faint { (words::place(&report.sources, it.conjunct.unwrap_or(it.span))) }
                            td.faint { (words::encoding(it.encoding)) }
                        }
                    }
                }
            }
        }
    }
}
