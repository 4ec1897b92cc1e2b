//! Messages with the lines that they point at, drawn by ariadne and styled with ANSI codes.

use super::Explanation;
use super::words::{printable, printable_lines};
use crate::order::Sorting;
use crate::source::{Diagnostic, Severity, SourceId, Sources, Span};
use ariadne::{Cache, Color, Config, Label, ReportKind, Source};
use std::{collections::BTreeMap, fmt, ops::Range};

/// A longer line would fill the screen, so only its place is given.
const LONGEST_LINE: usize = 500;

/// Draws messages about one set of sources.
pub struct Snippets<'a> {
    sources: &'a Sources,
    prepared: BTreeMap<SourceId, Source>,
}

/// A text and its printable name.
type Name = (SourceId, String);

impl<'a> Snippets<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Snippets {
            sources,
            prepared: BTreeMap::new(),
        }
    }

    pub fn diagnostic(&mut self, diagnostic: &Diagnostic) -> String {
        let (kind, colour) = match diagnostic.severity {
            Severity::Error => ("error", Color::Red),
            Severity::Warning => ("warning", Color::Yellow),
        };
        let explanation = Explanation {
            help: diagnostic.help.clone(),
            ..Explanation::new(
                diagnostic.message.clone(),
                vec![(diagnostic.span, "here".into())],
            )
        };
        self.draw(kind, colour, &explanation)
    }

    pub(super) fn draw(&mut self, kind: &str, colour: Color, explanation: &Explanation) -> String {
        let Explanation {
            headline,
            places,
            help,
            ..
        } = explanation;
        if !places.iter().all(|(span, _)| self.can_show(*span)) {
            return self.without_lines(kind, explanation);
        }
        let labels = places
            .iter()
            .enumerate()
            .ordered_by(|(_, (span, _))| (span.source, span.end));
        let labels = labels.zip(0..).map(|((index, (span, remark)), order)| {
            let colour = if index == 0 { colour } else { Color::Cyan };
            Label::new(self.locate(*span))
                .with_message(printable(remark))
                .with_color(colour)
                .with_order(order)
        });
        let report =
            ariadne::Report::build(ReportKind::Custom(kind, colour), self.locate(places[0].0))
                .with_config(Config::new().with_tab_width(4))
                .with_message(printable(headline))
                .with_labels(labels);
        let mut drawn = Vec::new();
        if report.finish().write(&mut *self, &mut drawn).is_err() {
            return self.without_lines(kind, explanation);
        }
        String::from_utf8_lossy(&drawn).into_owned() + &help_line(help)
    }

    fn can_show(&self, span: Span) -> bool {
        let text = &self.sources.get(span.source).text;
        let start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
        let end = text[span.end..]
            .find('\n')
            .map_or(text.len(), |at| span.end + at);
        !text.is_empty()
            && text[start..end]
                .lines()
                .all(|line| line.len() <= LONGEST_LINE)
    }

    fn without_lines(&self, kind: &str, explanation: &Explanation) -> String {
        let span = explanation.places[0].0;
        let (source, at) = (self.sources.get(span.source), self.sources.position(span));
        let place = if source.text.is_empty() {
            String::new()
        } else {
            format!(":{}:{}", at.line, at.column)
        };
        let line = printable(&format!(
            "{kind}: {}{place}: {}",
            source.name, explanation.headline
        ));
        format!("{line}\n{}", help_line(&explanation.help))
    }

    /// A span as a range of characters. Byte offsets would be wrong once control characters are replaced.
    fn locate(&self, span: Span) -> (Name, Range<usize>) {
        let source = self.sources.get(span.source);
        let start = source.text[..span.start].chars().count();
        (
            (span.source, printable(&source.name)),
            start..start + self.sources.text(span).chars().count(),
        )
    }
}

fn help_line(help: &Option<String>) -> String {
    let options = textwrap::Options::new(100)
        .initial_indent("help: ")
        .subsequent_indent("      ");
    let options = options
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    help.as_ref().map_or(String::new(), |help| {
        textwrap::fill(&printable(help), options) + "\n"
    })
}

impl Cache<Name> for Snippets<'_> {
    type Storage = String;

    fn fetch(&mut self, (id, _): &Name) -> Result<&Source, impl fmt::Debug> {
        // The added space gives an error at the very end of the text a character to point at.
        let prepare = || Source::from(printable_lines(&self.sources.get(*id).text) + " ");
        Ok::<_, ()>(&*self.prepared.entry(*id).or_insert_with(prepare))
    }

    fn display<'n>(&self, (_, name): &'n Name) -> Option<impl fmt::Display + 'n> {
        Some(name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(text: &str, range: Range<usize>) -> String {
        let mut sources = Sources::default();
        let span = Span {
            source: sources.add("a.gp2", text),
            start: range.start,
            end: range.end,
        };
        let styled = Snippets::new(&sources)
            .diagnostic(&Diagnostic::error(span, "bad").with_help("mend it"));
        anstream::adapter::strip_str(&styled).to_string()
    }

    #[test]
    fn places_count_characters_and_only_real_line_ends() {
        let text = "// \u{c}\u{2028}\n∀é x";
        assert!(drawn(text, text.len() - 1..text.len()).contains("a.gp2:2:4"));
    }

    #[test]
    fn the_end_of_the_text_can_be_pointed_at() {
        assert!(drawn("Main =", 6..6).contains("a.gp2:1:7"));
        assert!(drawn("Main =\n", 7..7).contains("a.gp2:2:1"));
    }

    #[test]
    fn an_empty_text_or_a_huge_line_is_not_shown() {
        assert_eq!(drawn("", 0..0), "error: a.gp2: bad\nhelp: mend it\n");
        assert_eq!(
            drawn(&"x".repeat(9000), 70..71),
            "error: a.gp2:1:71: bad\nhelp: mend it\n"
        );
    }
}
