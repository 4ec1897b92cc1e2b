//! What a terminal shows while a search goes on.

use super::{Report, text, words};
use crate::order::Sorting;
use crate::verify::{ObligationReport, Status, Verdict};
use itertools::Itertools;

/// A search that is over sooner than this shows nothing but its result.
const QUIET_SECONDS: f64 = 0.1;
/// How many clauses are listed. Open ones come first if there are more.
const MOST_CLAUSES: usize = 12;
const LONGEST_CLAUSE: usize = 50;

/// The latest news of each kind, as text.
#[derive(Default)]
pub struct SoFar {
    clauses: String,
    weakness: String,
}

impl SoFar {
    /// Takes in a report on a search that has not ended, and gives the text to show now.
    pub fn update(&mut self, report: &Report) -> Option<String> {
        match report.outcome.verdict {
            Verdict::Refuted => return Some(text::verdict_line(report) + &text::failure(report)),
            Verdict::Unproved => self.weakness = text::doubt(report),
            _ => self.clauses = clauses(report),
        }
        let is_due = report.seconds >= QUIET_SECONDS || !self.weakness.is_empty();
        is_due.then(|| format!("{}{}", self.clauses, self.weakness))
    }
}

/// A line for each clause, which says how many of its obligations are proved.
fn clauses(
    Report {
        sources, outcome, ..
    }: &Report,
) -> String {
    let by_clause = outcome
        .obligations
        .iter()
        .into_group_map_by(|obligation| obligation.span);
    let proved = |obligations: &[&ObligationReport]| {
        obligations
            .iter()
            .filter(|obligation| obligation.status == Status::Valid)
            .count()
    };
    let listed = by_clause
        .iter()
        .ordered_by(|(span, all)| (proved(all) == all.len(), **span))
        .take(MOST_CLAUSES);
    let lines = listed.ordered_by(|(span, _)| **span).map(|(span, all)| {
        let standing = match proved(all) {
            count if count == all.len() => "proved".to_owned(),
            count => format!("{count} of {}", all.len()),
        };
        let clause = words::printable(&words::shorten(
            &words::quote(sources, *span),
            LONGEST_CLAUSE,
        ));
        format!(
            "  {standing:>9}  line {:<4} {clause}\n",
            sources.position(*span).line
        )
    });
    let more = by_clause.len().saturating_sub(MOST_CLAUSES);
    lines
        .chain((more > 0).then(|| format!("  and {}\n", words::count(more, "more clause"))))
        .collect()
}
