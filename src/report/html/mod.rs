//! One self-contained page on any number of reports.

mod findings;
mod listing;
mod tree;

use super::words::{self, printable, printable_lines};
use super::{Explanation, Report, Tally};
use crate::order::Sorting;
use crate::verify::{Outcome, Verdict};
use findings::sentence;
use maud::{DOCTYPE, Markup, PreEscaped, html};

/// Whatever a file holds, the page loads nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// Grows by one report at a time, so that the reports need not be kept.
#[derive(Default)]
pub struct Page {
    /// Each with its rank in the table.
    rows: Vec<(u8, Markup)>,
    sections: Vec<Markup>,
    tally: Tally,
    seconds: f64,
}

impl Page {
    pub fn add(&mut self, report: &Report) {
        let (id, file) = (
            format!("file-{}", self.rows.len() + 1),
            printable(&report.file),
        );
        let (badges, remarks) = (badges(&report.outcome), words::remarks(report));
        let explanations = Explanation::all(&report.outcome);
        let row = html! {
            tr data-verdict=(words::verdict(report.outcome.verdict)) {
                td { a href={ "#" (id) } { (file) } }
                td { (badges) }
                td.number { (format!("{:.3}", report.seconds)) }
                td.faint { (sentence(explanations.first().map_or(&remarks, |it| &it.headline))) }
            }
        };
        self.rows.push((rank(&report.outcome), row));
        self.sections.push(html! {
            section id=(id) {
                a.back href="#" { "← all files" }
                h2 { (file) " " (badges) " " small.faint { (sentence(&remarks)) } }
                div.columns {
                    div { (listing::listings(report)) (listing::rules(report)) }
                    div {
                        (findings::diagnostics(report))
                        @for it in &explanations { (findings::explanation(report, it)) }
                        @for it in &Explanation::of_witnesses(&report.outcome) { (findings::explanation(report, it)) }
                        (findings::timings(report))
                        (findings::inferred(report))
                        (tree::proof(&report.outcome))
                        (findings::obligations(report))
                    }
                }
            }
        });
        self.tally.add(&report.outcome);
        self.seconds += report.seconds;
    }

    pub fn finish(self) -> String {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { "gpprove: " (self.tally) }
                    style { (PreEscaped(include_str!("page.css"))) }
                }
                body class=(if self.rows.len() == 1 { "single" } else { "corpus" }) {
                    (self.overview())
                    @for section in &self.sections { (section) "\n" }
                    script { (PreEscaped(include_str!("page.js"))) }
                }
            }
            "\n"
        };
        // Escaping leaves control characters alone, so they are replaced here, once for the whole page.
        printable_lines(&page.into_string())
    }

    /// The table of all files, failures first, under a button for each verdict and a field that filter it.
    fn overview(&self) -> Markup {
        let total = format!(
            "{}, {:.2} s in all",
            words::count(self.rows.len(), "file"),
            self.seconds
        );
        html! {
            nav {
                h1 { "gpprove " small.faint { (total) } }
                p {
                    @for (verdict, number) in self.tally.counts() {
                        @let verdict = words::verdict(verdict);
                        button.badge.(verdict) data-show=(verdict) { (number) " " (verdict) } " "
                    }
                    input.controls type="search" placeholder="filter by name or reason" aria-label="filter" hidden;
                }
                table {
                    thead { tr { th { "file" } th { "verdict" } th.number { "seconds" } th {} } }
                    tbody { @for (_, row) in self.rows.iter().ordered_by(|it| it.0) { (row) "\n" } }
                }
            }
        }
    }
}

/// Lower for what needs attention sooner.
fn rank(outcome: &Outcome) -> u8 {
    match outcome.verdict {
        Verdict::Refuted => 0,
        Verdict::Unproved => 1,
        Verdict::Error => 2,
        Verdict::Unknown => 3,
        _ if outcome.vacuous.is_some() => 4,
        Verdict::Verified | Verdict::Partial => 5,
        Verdict::Unspecified => 6,
    }
}

fn badges(outcome: &Outcome) -> Markup {
    let verdict = words::verdict(outcome.verdict);
    html! {
        span.badge.(verdict) { (verdict) }
        @if outcome.vacuous.is_some() { " " span.badge.unknown { "vacuous" } }
    }
}
