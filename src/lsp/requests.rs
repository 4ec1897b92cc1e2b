//! Answers the editor's questions about a document.

use super::client::{Actions, Client};
use super::document::Document;
use super::guard::guarded;
use super::params::{About, At, Execute, Nothing, References, Rename, Within};
use super::{completion, inferred, names};
use crate::report::slides::slideshow;
use lsp_server::ErrorCode;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::collections::HashMap;

pub type Answer = Result<Value, (ErrorCode, String)>;

pub fn capabilities(client: &Client) -> Value {
    let mut capabilities = json!({
        "textDocumentSync": {"openClose": true, "change": super::protocol::FULL_SYNC, "save": true},
        "hoverProvider": true,
        "codeActionProvider": client.actions != Actions::Unsupported,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentSymbolProvider": true,
        "renameProvider": true,
        "completionProvider": {"triggerCharacters": ["#"]},
    });
    if client.prepares_renaming {
        capabilities["renameProvider"] = json!({"prepareProvider": true});
    }
    if client.actions == Actions::Commands {
        capabilities["executeCommandProvider"] = json!({"commands": [inferred::INSERT]});
    }
    capabilities
}

/// All that an answer depends on, besides the request.
pub struct Context<'a> {
    pub documents: &'a HashMap<String, Document>,
    pub client: &'a Client,
    pub with_pictures: bool,
}

fn parse<T: DeserializeOwned>(params: Value) -> Result<T, (ErrorCode, String)> {
    serde_json::from_value(params).map_err(|why| (ErrorCode::InvalidParams, why.to_string()))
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
        } = parse(self.params)?;
        self.documents
            .get(&text_document.uri)
            .map_or(Ok(Value::Null), |document| answer(document, rest))
    }
}

/// A panic costs only this request.
pub fn answer(context: &Context, method: &str, params: Value) -> Answer {
    guarded(|| dispatch(context, method, params))
        .map_err(|message| (ErrorCode::InternalError, message))?
}

fn dispatch(context: &Context, method: &str, params: Value) -> Answer {
    let &Context {
        documents,
        client,
        with_pictures,
    } = context;
    let question = Question { documents, params };
    match method {
        "textDocument/hover" => question.about(|it, At { position }| {
            Ok(json!(names::hover(
                it,
                position,
                client.hover,
                with_pictures
            )))
        }),
        "textDocument/codeAction" => question
            .about(|it, Within { range }| Ok(json!(inferred::actions(it, range, client.actions)))),
        "workspace/executeCommand" => match parse(question.params)? {
            Execute {
                command,
                arguments: [insertion],
            } if command == inferred::INSERT => {
                inferred::insert(documents.get(&insertion.uri), insertion)
                    .map_err(|why| (ErrorCode::ContentModified, why))?;
                Ok(Value::Null)
            }
            Execute { command, .. } => Err((
                ErrorCode::InvalidParams,
                format!("there is no command `{command}`"),
            )),
        },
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
        "textDocument/documentSymbol" if client.nests_symbols => {
            question.about(|it, Nothing {}| Ok(json!(names::outline(it, &it.index.symbols))))
        }
        "textDocument/documentSymbol" => question
            .about(|it, Nothing {}| Ok(json!(names::flat_outline(it, &it.index.symbols, None)))),
        "textDocument/completion" => question
            .about(|it, At { position }| Ok(json!(completion::complete(it, position, client)))),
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
