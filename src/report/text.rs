//! Reports for a terminal. They hold ANSI styles, which the writer strips where they are not wanted.

use super::story::Role;
use super::words::{self, printable};
use super::{Explanation, Report, Snippets};
use crate::source::{Diagnostic, Sources};
use crate::verify::{Engine, LedgerRow, Verdict};
use anstyle::{AnsiColor, Style};
use ariadne::Color;
use itertools::Itertools;

const BOLD: Style = Style::new().bold();
/// A longer run has its middle left out.
const MOST_STEPS: usize = 20;
/// A longer match has its variables on a line of their own.
const LONGEST_MATCH: usize = 90;

/// `a.gp2: verified (4 obligations)`.
pub fn verdict_line(report: &Report) -> String {
    let verdict = report.outcome.verdict;
    let style = BOLD.fg_color(match verdict {
        Verdict::Verified => Some(AnsiColor::Green.into()),
        Verdict::Refuted | Verdict::Error => Some(AnsiColor::Red.into()),
        Verdict::Unproved | Verdict::Unknown | Verdict::Partial => Some(AnsiColor::Yellow.into()),
        Verdict::Unspecified => None,
    });
    let remarks = printable(&words::remarks(report));
    let remarks = if remarks.is_empty() {
        remarks
    } else {
        format!(" ({remarks})")
    };
    format!(
        "{}: {style}{}{style:#}{remarks}\n",
        printable(&report.file),
        words::verdict(verdict)
    )
}

/// Errors and warnings, each with its lines.
pub fn diagnostics(sources: &Sources, diagnostics: &[Diagnostic]) -> String {
    let mut snippets = Snippets::new(sources);
    diagnostics
        .iter()
        .map(|diagnostic| snippets.diagnostic(diagnostic))
        .collect()
}

/// Why the verdict is `refuted`, `unproved` or `unknown`; nothing for the others.
pub fn failure(report: &Report) -> String {
    let colour = if report.outcome.verdict == Verdict::Refuted {
        Color::Red
    } else {
        Color::Yellow
    };
    let mut snippets = Snippets::new(&report.sources);
    let explanations = Explanation::all(&report.outcome);
    explanations
        .iter()
        .map(|it| snippets.draw("why", colour, it) + &trace(it))
        .collect()
}

/// The run that shows each `possible` clause, and the bound and the search plans of each `time` clause.
pub fn evidence(report: &Report) -> String {
    let mut snippets = Snippets::new(&report.sources);
    let witnesses = Explanation::of_witnesses(&report.outcome);
    let mut text: String = witnesses
        .iter()
        .map(|witness| snippets.draw("possible", Color::Green, witness) + &trace(witness))
        .collect();
    for timing in &report.outcome.timings {
        let of = timing
            .procedure
            .as_ref()
            .map_or(String::new(), |name| format!(" of `{name}`"));
        text += &format!(
            "{BOLD}time{of}:{BOLD:#} {}, each matched in constant time\n",
            printable(&words::time_bound(timing))
        );
        for plan in &timing.plans {
            text += &format!(
                "  `{}` at {}, with k = {}\n",
                plan.rule,
                words::place(&report.sources, plan.call),
                plan.constant
            );
            text.extend(plan.stages.iter().map(|stage| format!("    {stage}\n")));
        }
    }
    text
}

/// What is wrong with a written invariant, while the search goes on.
pub fn doubt(report: &Report) -> String {
    let mut snippets = Snippets::new(&report.sources);
    Explanation::of_doubt(&report.outcome)
        .iter()
        .map(|it| snippets.draw("so far", Color::Yellow, it) + &trace(it))
        .collect()
}

/// The graphs that lead to the fault, with the rule and the match between each two.
pub fn trace(explanation: &Explanation) -> String {
    let mut rows: Vec<(String, String)> = Vec::new();
    let is_still = explanation.story.is_some_and(|story| story.stays_at_loop());
    for frame in explanation.frames(MOST_STEPS) {
        if frame.skipped > 0 {
            rows.push((
                "...".into(),
                format!("{} left out", words::count(frame.skipped, "step")),
            ));
        }
        match frame.role {
            // With no step between them, the graphs before and after are the same.
            Role::First if is_still => {}
            Role::Last if is_still => rows.extend(
                [("at loop".into(), frame.graph.to_string())]
                    .into_iter()
                    .chain((!frame.caption.is_empty()).then_some((String::new(), frame.caption))),
            ),

            Role::Match(_) => match frame.caption.split_once(", with ") {
                Some((items, values)) if frame.caption.len() > LONGEST_MATCH => {
                    rows.extend([
                        (frame.title, format!("{items},")),
                        (String::new(), format!("with {values}")),
                    ]);
                }
                _ => rows.push((frame.title, frame.caption)),
            },
            Role::After(_) => rows.push((String::new(), frame.graph.to_string())),
            Role::Old | Role::First | Role::Jump | Role::Last => {
                rows.push((frame.title, frame.graph.to_string()));
                rows.extend((!frame.caption.is_empty()).then_some((String::new(), frame.caption)));
            }
        }
    }
    rows.extend(
        explanation
            .candidate
            .map(|it| ("tried".into(), printable(it))),
    );
    let titles = ["known"].into_iter().chain(std::iter::repeat(""));
    rows.extend(
        titles
            .map(String::from)
            .zip(explanation.known.iter().map(|fact| printable(fact))),
    );
    let width = rows.iter().map(|(title, _)| title.len()).max().unwrap_or(0);
    rows.iter()
        .map(|(title, text)| format!("  {BOLD}{title:width$}{BOLD:#}  {text}\n"))
        .join("")
}

/// The inferred clauses as lines to paste, each group under the place of its loop.
pub fn inferred(report: &Report) -> String {
    let mut text = String::new();
    for inferred in report
        .outcome
        .inferred
        .iter()
        .filter(|inferred| !inferred.clauses.is_empty())
    {
        let command = printable(&words::shorten(
            &words::quote(&report.sources, inferred.loop_span),
            40,
        ));
        let place = words::inferred_place(&report.sources, inferred);
        text += &format!("inferred for the loop `{command}` at {place}:\n");
        text.extend(
            inferred
                .clauses
                .iter()
                .map(|clause| format!("  //@ {clause}\n")),
        );
    }
    text
}

/// The work of the search by engine and strategy, if the outcome has it.
pub fn ledger(report: &Report) -> String {
    let Some(ledger) = &report.outcome.ledger else {
        return String::new();
    };
    let line = |engine: &str, strategy: &str, figures: [String; 3]| {
        format!(
            "  {engine:13}  {strategy:29}  {:>6}  {:>9}  {:>11}\n",
            figures[0], figures[1], figures[2]
        )
    };
    let figures = |rows: &[LedgerRow]| {
        [
            |row: &LedgerRow| row.tasks as u64,
            |row: &LedgerRow| row.successes as u64,
            |row: &LedgerRow| row.steps,
        ]
        .map(|figure| rows.iter().map(figure).sum::<u64>().to_string())
    };
    let mut text = line(
        "engine",
        "strategy",
        ["tasks", "successes", "steps"].map(String::from),
    );
    for row in ledger {
        let engine = match row.engine {
            Engine::Proving => "proving",
            Engine::Inference => "inference",
            Engine::FiniteSearch => "finite search",
            Engine::Sampling => "sampling",
        };
        text += &line(engine, &row.strategy, figures(std::slice::from_ref(row)));
    }
    text + &line("all", "", figures(ledger))
}

#[cfg(test)]
mod tests {
    use super::super::fixtures;
    use super::*;
    use anstream::adapter::strip_str;

    #[test]
    fn a_long_run_loses_its_middle() {
        let text = strip_str(&failure(&fixtures::refuted(100))).to_string();
        assert!(
            text.contains("step 9 ") && text.contains("81 steps left out\n  step 91 "),
            "{text}"
        );
        assert!(
            text.contains("step 100") && !text.contains("step 10 "),
            "{text}"
        );
    }

    #[test]
    fn an_invariant_is_called_wrong_only_if_a_real_run_breaks_it() {
        let mut report = fixtures::unproved();
        assert!(failure(&report).contains("too weak"));
        report.outcome.cti.as_mut().unwrap().from_loop = None;
        assert!(failure(&report).contains("the invariant is wrong: a run from an admitted input"));
    }
}
