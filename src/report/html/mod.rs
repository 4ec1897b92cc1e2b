//! One self-contained page on any number of reports.

mod listing;
mod tree;

use super::picture::{pictures, svg};
use super::words::{self, markup};
use super::{Explanation, Report, Tally, story};
use crate::source::Severity;
use itertools::Itertools;

/// A longer run has its middle left out.
const MOST_STEPS: usize = 60;
/// Whatever a file holds, the page loads nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// Grows by one report at a time, so that the reports need not be kept.
#[derive(Default)]
pub struct Page {
    rows: Vec<String>,
    sections: String,
    tally: Tally,
    seconds: f64,
}

impl Page {
    pub fn add(&mut self, report: &Report) {
        let (id, file) = (format!("file-{}", self.rows.len() + 1), markup(&report.file));
        let verdict = words::verdict(report.outcome.verdict);
        let badge = format!("<span class=\"badge {verdict}\">{verdict}</span>")
            + if report.outcome.vacuous.is_some() {
                " <span class=\"badge unknown\">vacuous</span>"
            } else {
                ""
            };
        let (remarks, seconds) = (sentence(&words::remarks(report)), report.seconds);
        let finding =
            Explanation::all(&report.outcome).first().map_or(remarks.clone(), |it| sentence(&it.headline));
        self.rows.push(format!(
            "<tr data-verdict=\"{verdict}\"><td><a href=\"#{id}\">{file}</a><td>{badge}\
             <td class=\"number\">{seconds:.3}<td class=\"faint\">{finding}\n"
        ));
        let findings = [diagnostics(report), explanations(report), inferred(report)].concat();
        self.sections += &format!(
            "<section id=\"{id}\"><a class=\"back\" href=\"#\">← all files</a>\n\
             <h2>{file} {badge} <small class=\"faint\">{remarks}</small></h2>\n\
             <div class=\"columns\"><div>{}</div><div>{findings}{}{}</div></div></section>\n",
            listing::listings(report),
            tree::proof(&report.outcome),
            obligations(report),
        );
        self.tally.add(&report.outcome);
        self.seconds += seconds;
    }

    pub fn finish(self) -> String {
        let Page { rows, sections, tally, seconds } = self;
        let filters = tally.counts().map(|(verdict, number)| {
            let verdict = words::verdict(verdict);
            format!("<button class=\"badge {verdict}\" data-show=\"{verdict}\">{number} {verdict}</button>")
        });
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>gpprove: {tally}</title>\n<style>\n{style}</style></head>\n<body class=\"{kind}\">\n\
             <nav><h1>gpprove <small class=\"faint\">{files}, {seconds:.2} s in all</small></h1>\n<p>{filters}</p>\n\
             <table><thead><tr><th>file<th>verdict<th class=\"number\">seconds<th></thead>\n\
             <tbody>{rows}</table></nav>\n{sections}<script>\n{script}</script></body></html>\n",
            style = include_str!("page.css"),
            script = include_str!("page.js"),
            kind = if rows.len() == 1 { "single" } else { "corpus" },
            files = words::count(rows.len(), "file"),
            filters = filters.collect_vec().join(" "),
            rows = rows.concat(),
        )
    }
}

/// A sentence that quotes code in backticks.
fn sentence(text: &str) -> String {
    if !text.matches('`').count().is_multiple_of(2) {
        return markup(text);
    }
    let parts = text.split('`').zip([("", ""), ("<code>", "</code>")].into_iter().cycle());
    parts.map(|(part, (open, close))| format!("{open}{}{close}", markup(part))).collect()
}

fn note(class: &str, headline: &str, details: &str, help: &Option<String>) -> String {
    let help =
        help.as_ref().map_or(String::new(), |help| format!("<p class=\"faint\">{}</p>", sentence(help)));
    format!(
        "<div class=\"note {class}\"><p class=\"headline\">{}</p>{details}{help}</div>\n",
        sentence(headline)
    )
}

fn diagnostics(report: &Report) -> String {
    let notes = report.outcome.diagnostics.iter().map(|it| {
        let class = if it.severity == Severity::Error { "error" } else { "warning" };
        let place = format!("<p>{class} at {}</p>", markup(&words::place(&report.sources, it.span)));
        note(class, &it.message, &place, &it.help)
    });
    notes.collect()
}

fn explanations(report: &Report) -> String {
    let place = |(span, remark): &(_, String)| {
        let quote = markup(&words::shorten(&words::quote(&report.sources, *span), 120));
        let place = markup(&words::place(&report.sources, *span));
        format!("<p><code>{quote}</code> <span class=\"faint\">({place})</span><br>{}</p>", sentence(remark))
    };
    let class = words::verdict(report.outcome.verdict);
    let all = Explanation::all(&report.outcome);
    all.iter()
        .map(|it| note(class, &it.headline, &it.places.iter().map(place).join(""), &it.help) + &player(it))
        .collect()
}

/// All frames, of which the script shows one at a time.
fn player(explanation: &Explanation) -> String {
    let Some(story) = explanation.story else { return String::new() };
    let frames = story::frames(story, MOST_STEPS);
    let figures = frames.iter().zip(pictures(&frames)).map(|(frame, picture)| {
        let skipped = match frame.skipped {
            0 => String::new(),
            steps => format!(
                " <span class=\"faint\">({} left out before this)</span>",
                words::count(steps, "step")
            ),
        };
        format!(
            "<figure><figcaption><b>{}</b> {}{skipped}</figcaption>{}<code>{}</code></figure>\n",
            frame.title,
            markup(&frame.caption).replacen('`', "<code>", 1).replacen('`', "</code>", 1),
            svg(&picture),
            markup(&frame.graph.to_string())
        )
    });
    format!(
        "<div class=\"player\"><div class=\"controls\" hidden><button data-move=\"-1\">← back</button>\
         <input type=\"range\" min=\"0\" max=\"{}\" value=\"0\" aria-label=\"frame\">\
         <button data-move=\"1\">next →</button></div>\n{}</div>\n",
        frames.len() - 1,
        figures.collect::<String>()
    )
}

fn inferred(report: &Report) -> String {
    let loops = report.outcome.inferred.iter().filter(|it| !it.clauses.is_empty()).map(|it| {
        let lines = it.clauses.iter().map(|clause| format!("//@ {}", markup(clause))).join("\n");
        let place = words::place(&report.sources, it.loop_span);
        format!("<h3>Inferred for the loop at {place}</h3><pre class=\"inferred\">{lines}</pre>\n")
    });
    loops.collect()
}

fn obligations(report: &Report) -> String {
    let all = &report.outcome.obligations;
    if all.is_empty() {
        return String::new();
    }
    let rows = all.iter().map(|it| {
        format!(
            "<tr><td class=\"{0}\">{0}<td>{1}<td class=\"faint\">{2}<td class=\"faint\">{3}\n",
            words::status(&it.status),
            sentence(&words::claim(it)),
            markup(&words::place(&report.sources, it.conjunct.unwrap_or(it.span))),
            words::encoding(it.encoding)
        )
    });
    let rows: String = rows.collect();
    format!(
        "<details><summary><h3>{}</h3></summary><table>{rows}</table></details>\n",
        words::count(all.len(), "obligation")
    )
}
