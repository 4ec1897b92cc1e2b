//! The language server: errors while typing, a verdict on saving, and the inferred clauses.

mod document;
mod inferred;
mod lines;
mod server;

use lsp_server::{Connection, ProtocolError};
use lsp_types::{
    CodeActionProviderCapability, HoverProviderCapability, InitializeResult, OneOf, ServerCapabilities,
    ServerInfo, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use server::Server;

/// Why the server ended other than by `shutdown` and `exit`.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the editor broke the protocol: {0}")]
    Protocol(#[from] ProtocolError),
    #[error("cannot talk to the editor: {0}")]
    Io(#[from] std::io::Error),
    #[error("the editor left without a `shutdown` request")]
    NoShutdown,
}

/// Serves one editor on standard input and output, until it leaves.
pub fn serve() -> Result<(), Error> {
    let (connection, threads) = Connection::stdio();
    let (id, _) = connection.initialize_start()?;
    let introduction = InitializeResult {
        capabilities: capabilities(),
        server_info: Some(ServerInfo {
            name: "gpprove".into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        }),
    };
    connection.initialize_finish(id, serde_json::json!(introduction))?;
    let orderly = Server::run(connection);
    threads.join()?;
    if orderly { Ok(()) } else { Err(Error::NoShutdown) }
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        code_action_provider: Some(CodeActionProviderCapability::Simple(true)),
        definition_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}
