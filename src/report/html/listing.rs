//! The source text, with each clause marked by what became of it.

use crate::report::words::{self, markup};
use crate::report::{Report, explanation};
use crate::source::{SourceId, Span};
use crate::verify::{Fault, Obligation, Status};
use itertools::Itertools;
use std::collections::BTreeSet;

const LEGEND: &str = "<p class=\"legend\"><span class=\"clause\">annotation</span> \
                      <span class=\"valid\">valid</span> <span class=\"unknown\">unknown</span> \
                      <span class=\"invalid\">invalid</span> <span class=\"fault\">at fault</span></p>";

/// The file, and each formula from the command line that something points at.
pub fn listings(report: &Report) -> String {
    let marks = marks(report);
    let ids: BTreeSet<SourceId> = marks.iter().map(|(span, _)| span.source).chain([SourceId::FILE]).collect();
    let listings = ids.into_iter().filter(|id| !report.sources.get(*id).text.is_empty()).map(|id| {
        let source = report.sources.get(id);
        let title =
            if id == SourceId::FILE { String::new() } else { format!("<h3>{}</h3>", markup(&source.name)) };
        title + &listing(&source.text, marks.iter().filter(|(span, _)| span.source == id))
    });
    let legend = if report.outcome.obligations.is_empty() { "" } else { LEGEND };
    legend.to_owned() + &listings.collect::<String>()
}

/// Spans with their classes, a later one covering an earlier.
fn marks(report: &Report) -> Vec<(Span, &'static str)> {
    let outcome = &report.outcome;
    // What was not written as a clause has the span of a whole command, which is left unmarked.
    let written = outcome.obligations.iter().filter(|it| words::is_in_annotation(&report.sources, it.span));
    let real: Vec<&Fault> = outcome.real_faults().collect();
    // An obligation can be invalid for want of an invariant. Only a clause that a real run breaks is shown as false.
    let class = |it: &Obligation| match it.status {
        Status::Invalid if !real.iter().any(|fault| fault.concerns(it)) => (1, "unknown"),
        Status::Valid => (0, "valid"),
        Status::Unknown(_) => (1, "unknown"),
        Status::Invalid => (2, "invalid"),
    };
    let mut marks = written.sorted_by_key(|it| class(it)).map(|it| (it.span, class(it).1)).collect_vec();
    marks.extend(outcome.diagnostics.iter().filter(|it| it.is_error()).map(|it| (it.span, "fault")));
    marks.extend(real.iter().map(|fault| (explanation::places(fault, "")[0].0, "fault")));
    marks
}

fn listing<'a>(text: &str, marks: impl Iterator<Item = &'a (Span, &'static str)>) -> String {
    let mut classes = Vec::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let comment = words::comment_start(line);
        let class = if line[comment..].starts_with("//@") { "clause" } else { "comment" };
        classes.extend((0..line.len()).map(|at| if at < comment { "" } else { class }));
    }
    for (span, class) in marks {
        classes[span.start..span.end].fill(class);
    }
    let mut out = String::from("<pre class=\"source\">");
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        out += "<span class=\"line\">";
        let characters = line.trim_end_matches('\n').char_indices();
        for (class, run) in &characters.chunk_by(|(at, _)| classes[start + at]) {
            let run = markup(&run.map(|(_, c)| c).collect::<String>().replace('\t', "    "));
            out += &if class.is_empty() { run } else { format!("<span class=\"{class}\">{run}</span>") };
        }
        out += "\n</span>";
        start += line.len();
    }
    out + "</pre>\n"
}

#[cfg(test)]
mod tests {
    use crate::report::fixtures;

    #[test]
    fn a_proved_clause_and_a_false_conjunct_are_marked() {
        let proved = super::listings(&fixtures::proved(0));
        assert!(
            proved.contains("<span class=\"valid\">ensures forall x: node (label(x) = 0)</span>"),
            "{proved}"
        );
        assert!(super::listings(&fixtures::refuted(1)).contains("<span class=\"fault\">label(x) = 0</span>"));
    }
}
