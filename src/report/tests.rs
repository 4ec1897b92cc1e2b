//! Snapshots of each format. They are made from the fixtures, so no solver and no clock can change them.

use super::{Report, files, fixtures, html::Page, json, proof, text};
use crate::source::Diagnostic;
use anstream::adapter::strip_str;
use insta::assert_snapshot;
use serde_json::Value;

/// Has a meaning in HTML, XML and DOT.
const ODD_LABEL: &str = r"</svg><b>&amp; \N";

fn each_verdict() -> [(&'static str, Report); 4] {
    [
        ("verified", fixtures::proved(2)),
        ("refuted", fixtures::refuted(1)),
        ("unproved", fixtures::unproved()),
        ("error", fixtures::rejected()),
    ]
}

/// The page without its style sheet, its script and its times.
fn page(reports: &[Report]) -> String {
    let mut page = Page::default();
    reports.iter().for_each(|report| page.add(report));
    let seconds: f64 = reports.iter().map(|report| report.seconds).sum();
    page.finish()
        .replace(include_str!("html/page.css"), "[style]")
        .replace(include_str!("html/page.js"), "[script]")
        .replace(&format!(">{:.3}<", reports[0].seconds), ">[seconds]<")
        .replace(&format!("{seconds:.2} s in all"), "[seconds] s in all")
}

/// Breaks the lines between tags, so that a change shows as a small difference.
fn in_lines(markup: &str) -> String {
    markup.replace("><", ">\n<")
}

fn output_file(report: &Report, suffix: &str) -> String {
    files::graphs(&report.outcome)
        .into_iter()
        .find(|file| file.suffix == suffix)
        .unwrap()
        .content
}

#[test]
fn terminal_text() {
    for (verdict, report) in each_verdict() {
        let parts = [
            text::diagnostics(&report.sources, &report.outcome.diagnostics),
            text::verdict_line(&report),
            text::failure(&report),
            text::inferred(&report),
        ];
        assert_snapshot!(format!("text_{verdict}"), strip_str(&parts.concat()));
    }
}

#[test]
fn json_lines() {
    for (verdict, report) in each_verdict() {
        let mut line: Value = serde_json::from_str(&json::line(&report)).unwrap();
        assert_eq!(line["seconds"], report.seconds);
        line["seconds"] = "[seconds]".into();
        assert_snapshot!(format!("json_{verdict}"), format!("{line:#}"));
    }
}

#[test]
fn proof_trees() {
    let report = fixtures::proved(2);
    let tree = report.outcome.proof.as_ref().unwrap();
    assert_snapshot!("proof_text", proof::text(tree, &report.outcome.obligations));
    assert_snapshot!("proof_latex", proof::latex(&report, tree));
}

#[test]
fn pictures() {
    let report = fixtures::decorated(ODD_LABEL);
    assert_snapshot!("dot", output_file(&report, "output.dot"));
    assert_snapshot!("svg", in_lines(&output_file(&report, "output.svg")));
}

#[test]
fn pages() {
    assert_snapshot!("html_single", in_lines(&page(&[fixtures::refuted(0)])));
    assert_snapshot!(
        "html_corpus",
        in_lines(&page(&[fixtures::proved(2), fixtures::rejected()]))
    );
}

#[test]
fn a_picture_is_well_formed_xml_whatever_its_labels() {
    let svg = output_file(
        &fixtures::decorated(&format!("{ODD_LABEL}\u{1b}")),
        "output.svg",
    );
    let document = roxmltree::Document::parse(&svg).unwrap();
    let label = format!("\"{ODD_LABEL}\u{fffd}\"");
    assert!(
        document
            .descendants()
            .any(|it| it.has_tag_name("text") && it.text() == Some(&label)),
        "{svg}"
    );
}

#[test]
fn no_markup_and_no_control_character_of_the_users_reaches_a_page() {
    let odd = "<u>\"\u{1b}\u{202e}";
    let mut report = fixtures::decorated(odd);
    report.file = odd.into();
    let source = report.sources.add(odd, odd);
    let span = crate::source::Span {
        source,
        start: 0,
        end: odd.len(),
    };
    report
        .outcome
        .diagnostics
        .push(Diagnostic::error(span, format!("`{odd}`")).with_help(odd));
    let page = page(&[report]);
    assert!(
        !page.contains("<u>") && !page.contains(['\u{1b}', '\u{202e}']),
        "{page}"
    );
    assert!(
        page.contains("<code>&lt;u&gt;&quot;\u{fffd}\u{fffd}</code>"),
        "{page}"
    );
}
