//! No text and no bug in one request may end the server.

use super::client::Client;
use super::document::Document;
use super::includes::OpenFiles;
use super::requests::{Answer, Context, answer};
use crate::program::lint;
use crate::report::text;
use lsp_server::ErrorCode;
use serde_json::json;
use std::collections::HashMap;

const URI: &str = "file:///a.gp2";
const PROGRAM: &str = r#"//@ predicate p(x: node) = label(x) != "a"
// ensures true
/* @ succeeds */ Main = r!
r(s: string) [ (n, s."b") | (e, n, n, 1) ] => [ (n, s # red) | ] interface = {n}"#;

fn open(document: Document) -> HashMap<String, Document> {
    [(URI.to_owned(), document)].into()
}

fn ask(documents: &HashMap<String, Document>, method: &str, line: u32, character: u32) -> Answer {
    let context = Context {
        documents,
        client: &Client::default(),
        with_pictures: false,
    };
    let position = json!({"line": line, "character": character});
    let params = json!({"textDocument": {"uri": URI}, "position": position, "newName": "zz"});
    answer(&context, &format!("textDocument/{method}"), params)
}

fn is_internal_error(answer: &Answer) -> bool {
    matches!(answer, Err((ErrorCode::InternalError, _)))
}

#[test]
fn a_panic_costs_one_request() {
    let mut document = Document::new(URI.into(), 0, false, PROGRAM, OpenFiles(&HashMap::new()));
    document.index.symbols[0].name.end = usize::MAX;
    let documents = open(document);
    assert!(is_internal_error(&ask(&documents, "documentSymbol", 0, 0)));
    assert_eq!(
        ask(&documents, "definition", 2, 24).unwrap()["range"]["start"]["line"],
        3
    );
}

#[test]
fn a_panic_in_reading_is_an_error_of_that_document() {
    let document = Document::read_by(|_| panic!("a bug"), URI.into(), 0, false, PROGRAM);
    assert_eq!(
        document.diagnostics()[0]["message"],
        "internal error: a bug"
    );
    assert!(!document.is_verifiable);
}

/// Cargo builds tests to unwind whatever the profile says, so no other test would notice.
#[test]
fn no_profile_aborts_on_a_panic() {
    assert!(!include_str!("../../Cargo.toml").contains("\"abort\""));
}

#[test]
fn a_wide_character_can_stand_anywhere() {
    for wide in ['\u{a0}', 'é', '∀', '𝔾', '\u{feff}', '\0'] {
        for at in 0..=PROGRAM.len() {
            let mut program = PROGRAM.to_owned();
            program.insert(at, wide);
            let loaded = lint("a.gp2", program.as_bytes(), &Default::default());
            let report = text::diagnostics(&loaded.sources, &loaded.diagnostics);
            assert_eq!(
                report.is_empty(),
                loaded.diagnostics.is_empty(),
                "{program}"
            );

            let document =
                Document::new(URI.into(), 0, false, &program, OpenFiles(&HashMap::new()));
            let remarks = json!(document.diagnostics()).to_string();
            assert!(!remarks.contains("internal error"), "{program}: {remarks}");
            let place = document.lines().position(at);
            let documents = open(document);
            for method in [
                "hover",
                "completion",
                "references",
                "prepareRename",
                "documentSymbol",
            ] {
                for character in place.character..=place.character + 2 {
                    let answer = ask(&documents, method, place.line, character);
                    assert!(
                        !is_internal_error(&answer),
                        "{method} in {program}: {answer:?}"
                    );
                }
            }
        }
    }
}
