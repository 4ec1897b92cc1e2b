//! What the editor has said of itself in `initialize`. Whatever it leaves out, it is taken not to support.

use super::protocol::{CompletionKind, Markup};
use serde_json::Value;

#[derive(Default)]
pub struct Client {
    pub hover: Markup,
    /// For the documentation of a completion.
    pub documentation: Markup,
    completion_kinds: Vec<u64>,
    pub prepares_renaming: bool,
    pub nests_symbols: bool,
    pub actions: Actions,
    pub shows_progress: bool,
    pub wants_status: bool,
}

/// How a code action can change a text.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Actions {
    /// The action holds its edit.
    Literals,
    /// The action is a command, on which the server sends the edit.
    Commands,
    #[default]
    Unsupported,
}

impl Client {
    pub fn new(capabilities: &Value) -> Client {
        let text = &capabilities["textDocument"];
        let completion = &text["completion"];
        let kinds = elements(&completion["completionItemKind"]["valueSet"]);
        let actions = if text["codeAction"]["codeActionLiteralSupport"].is_object() {
            Actions::Literals
        } else if capabilities["workspace"]["applyEdit"] == true {
            Actions::Commands
        } else {
            Actions::Unsupported
        };
        Client {
            hover: preferred(&text["hover"]["contentFormat"]),
            documentation: preferred(&completion["completionItem"]["documentationFormat"]),
            completion_kinds: kinds.filter_map(Value::as_u64).collect(),
            prepares_renaming: text["rename"]["prepareSupport"] == true,
            nests_symbols: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            actions,
            shows_progress: capabilities["window"]["workDoneProgress"] == true,
            wants_status: capabilities["experimental"]["gpproveStatus"] == true,
        }
    }

    /// The kind itself if the editor knows it, and else the nearest that every editor knows.
    pub fn completion_kind(&self, kind: CompletionKind) -> CompletionKind {
        match kind {
            _ if self.completion_kinds.contains(&(kind as u64)) => kind,
            CompletionKind::Constant | CompletionKind::TypeParameter => CompletionKind::Keyword,
            _ => kind,
        }
    }
}

fn elements(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// An editor lists its formats in the order that it prefers them.
fn preferred(formats: &Value) -> Markup {
    elements(formats)
        .find_map(|format| serde_json::from_value(format.clone()).ok())
        .unwrap_or_default()
}
