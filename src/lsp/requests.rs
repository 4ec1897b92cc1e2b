//! Answers the editor's questions about a document.

use super::document::Document;
use super::params::{About, At, Nothing, References, Rename, Within};
use super::{completion, inferred, names};
use crate::report::slides::slideshow;
use lsp_server::ErrorCode;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::collections::HashMap;

pub type Answer = Result<Value, (ErrorCode, String)>;

pub fn capabilities() -> Value {
    json!({
        "textDocumentSync": {"openClose": true, "change": super::protocol::FULL_SYNC, "save": true},
        "hoverProvider": true,
        "codeActionProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentSymbolProvider": true,
        "renameProvider": {"prepareProvider": true},
        "completionProvider": {"triggerCharacters": ["#"]},
    })
}

struct Question<'a> {
    documents: &'a HashMap<String, Document>,
    params: Value,
}

impl Question<'_> {
    /// Of a document that is not open, the answer is `null`.
    fn about<T: DeserializeOwned>(self, answer: impl FnOnce(&Document, T) -> Answer) -> Answer {
        let About {
            text_document,
            rest,
        } = serde_json::from_value(self.params)
            .map_err(|why| (ErrorCode::InvalidParams, why.to_string()))?;
        self.documents
            .get(&text_document.uri)
            .map_or(Ok(Value::Null), |document| answer(document, rest))
    }
}

pub fn answer(
    documents: &HashMap<String, Document>,
    method: &str,
    params: Value,
    with_pictures: bool,
) -> Answer {
    let question = Question { documents, params };
    match method {
        "textDocument/hover" => question
            .about(|it, At { position }| Ok(json!(names::hover(it, position, with_pictures)))),
        "textDocument/codeAction" => {
            question.about(|it, Within { range }| Ok(json!(inferred::actions(it, range))))
        }
        "textDocument/definition" => {
            question.about(|it, At { position }| Ok(json!(names::definition(it, position))))
        }
        "textDocument/references" => question.about(|it, References { position, context }| {
            Ok(json!(names::references(
                it,
                position,
                context.is_none_or(|it| it.include_declaration)
            )))
        }),
        "textDocument/prepareRename" => question.about(|it, At { position }| {
            Ok(json!(
                names::renamable(it, position).map(|name| it.lines().range(name))
            ))
        }),
        "textDocument/rename" => question.about(|it, Rename { position, new_name }| {
            names::rename(it, position, &new_name).map_err(|why| (ErrorCode::RequestFailed, why))
        }),
        "textDocument/documentSymbol" => {
            question.about(|it, Nothing {}| Ok(json!(names::outline(it, &it.index.symbols))))
        }
        "textDocument/completion" => {
            question.about(|it, At { position }| Ok(json!(completion::complete(it, position))))
        }
        "gpprove/counterexamples" => question.about(|it, Nothing {}| {
            Ok(json!(Vec::from_iter(
                it.explanations().iter().filter_map(slideshow)
            )))
        }),
        _ => Err((
            ErrorCode::MethodNotFound,
            format!("`{method}` is not supported"),
        )),
    }
}
