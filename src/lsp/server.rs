//! The loop that answers the editor and collects verifications.

use super::document::{Document, Running, Verification};
use super::inferred;
use crate::program::{self, Overrides};
use crate::report::{Report, text};
use crate::verify::{Options, Verdict};
use crate::worker::{Cancel, Input, Settings, Verify, Worker, deep_thread};
use anstream::adapter::strip_str;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    self, DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument, Exit,
    Notification as _, PublishDiagnostics, ShowMessage,
};
use lsp_types::request::{self, CodeActionRequest, GotoDefinition, HoverRequest, Request as _, Shutdown};
use lsp_types::{MessageType, PublishDiagnosticsParams, ShowMessageParams, TextDocumentPositionParams, Uri};
use std::collections::HashMap;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

enum Event {
    Editor(Message),
    Disconnected,
    Doubted { ticket: u64, report: Box<Report> },
    Verified { ticket: u64, report: Box<Report>, trigger: Trigger },
}

/// What started a verification. The verdict is shown as a message only after a save.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Trigger {
    Open,
    Save,
}

pub struct Server {
    connection: Connection,
    events: Sender<Event>,
    /// By URI.
    documents: HashMap<String, Document>,
    verifiers: Vec<JoinHandle<()>>,
    tickets: u64,
    is_shut_down: bool,
}

impl Server {
    /// Serves until the editor leaves, and says whether it asked for a shutdown first. No worker outlives this.
    pub fn run(connection: Connection) -> bool {
        let (events, inbox) = mpsc::channel();
        let (messages, forward) = (connection.receiver.clone(), events.clone());
        thread::spawn(move || {
            messages
                .iter()
                .map(Event::Editor)
                .chain([Event::Disconnected])
                .try_for_each(|it| forward.send(it))
                .is_ok()
        });
        let mut server = Server {
            connection,
            events,
            documents: HashMap::new(),
            verifiers: Vec::new(),
            tickets: 0,
            is_shut_down: false,
        };
        for event in inbox {
            match event {
                Event::Editor(Message::Notification(note)) if note.method == Exit::METHOD => break,
                Event::Disconnected => break,
                Event::Editor(Message::Notification(note)) => {
                    if let Err(error) = server.take(note) {
                        tracing::warn!(%error, "a notification is malformed");
                    }
                }
                Event::Editor(Message::Request(request)) => {
                    let response = server.answer(request);
                    server.send(response.into());
                }
                Event::Editor(Message::Response(_)) => {}
                Event::Doubted { ticket, report } => server.doubt(ticket, report),
                Event::Verified { ticket, report, trigger } => server.accept(ticket, report, trigger),
            }
        }
        server.documents.clear();
        server.verifiers.into_iter().for_each(|verifier| drop(verifier.join()));
        server.is_shut_down
    }

    fn send(&self, message: Message) {
        // Sending fails only if the editor has gone, and then the loop gets `Disconnected` next.
        let _ = self.connection.sender.send(message);
    }

    fn notify<N: notification::Notification>(&self, params: N::Params) {
        self.send(Notification::new(N::METHOD.into(), params).into());
    }

    fn show(&self, typ: MessageType, message: String) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message });
    }

    fn publish(&self, document: &Document) {
        let params = PublishDiagnosticsParams::new(
            document.uri.clone(),
            document.diagnostics(),
            Some(document.version),
        );
        self.notify::<PublishDiagnostics>(params);
    }

    fn take(&mut self, note: Notification) -> serde_json::Result<()> {
        fn params<N: notification::Notification>(note: Notification) -> serde_json::Result<N::Params> {
            serde_json::from_value(note.params)
        }
        match note.method.as_str() {
            DidOpenTextDocument::METHOD => {
                let file = params::<DidOpenTextDocument>(note)?.text_document;
                self.replace(Document::new(file.uri.clone(), file.version, &file.text));
                self.verify(&file.uri, Trigger::Open);
            }
            DidChangeTextDocument::METHOD => {
                let change = params::<DidChangeTextDocument>(note)?;
                if let Some(whole) = change.content_changes.last() {
                    self.replace(Document::new(
                        change.text_document.uri,
                        change.text_document.version,
                        &whole.text,
                    ));
                }
            }
            DidSaveTextDocument::METHOD => {
                self.verify(&params::<DidSaveTextDocument>(note)?.text_document.uri, Trigger::Save)
            }
            DidCloseTextDocument::METHOD => {
                let uri = params::<DidCloseTextDocument>(note)?.text_document.uri;
                self.documents.remove(uri.as_str());
                self.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(uri, Vec::new(), None));
            }
            _ => {}
        }
        Ok(())
    }

    /// Dropping the earlier text cancels its verification and forgets its verdict.
    fn replace(&mut self, document: Document) {
        self.publish(&document);
        self.documents.insert(document.uri.to_string(), document);
    }

    fn verify(&mut self, uri: &Uri, trigger: Trigger) {
        let Some(document) = self.documents.get_mut(uri.as_str()).filter(|it| it.is_verifiable) else {
            return;
        };
        self.tickets += 1;
        let (ticket, cancel, events) = (self.tickets, Cancel::default(), self.events.clone());
        document.verification =
            Verification::Running(Running { ticket, cancel: cancel.clone(), doubt: None });
        let program = Input { name: document.name(), bytes: document.text.clone().into_bytes() };
        let job =
            Verify { is_watched: true, ..Verify::new(program, Overrides::default(), Options::default()) };
        self.verifiers.retain(|verifier| !verifier.is_finished());
        let started = deep_thread().spawn(move || {
            // Sending fails only if the server is shutting down.
            let doubt = |report| _ = events.send(Event::Doubted { ticket, report: Box::new(report) });
            let report = Box::new(Worker::new(Settings::default()).verify(job, &cancel, &doubt));
            let _ = events.send(Event::Verified { ticket, report, trigger });
        });
        match started {
            Ok(verifier) => self.verifiers.push(verifier),
            Err(error) => self.show(MessageType::ERROR, format!("cannot start the verification: {error}")),
        }
    }

    fn doubt(&mut self, ticket: u64, report: Box<Report>) {
        let running =
            self.documents.iter_mut().find_map(|(uri, document)| match &mut document.verification {
                Verification::Running(run) if run.ticket == ticket => Some((uri.clone(), run)),
                _ => None,
            });
        if let Some((uri, run)) = running {
            run.doubt = Some(report);
            self.publish(&self.documents[&uri]);
        }
    }

    fn accept(&mut self, ticket: u64, report: Box<Report>, trigger: Trigger) {
        let awaits = |it: &&mut Document| matches!(&it.verification, Verification::Running(run) if run.ticket == ticket);
        let Some(document) = self.documents.values_mut().find(awaits) else { return };
        let verdict = strip_str(text::verdict_line(&report).trim_end()).to_string();
        let announced = trigger == Trigger::Save && report.outcome.verdict != Verdict::Unspecified;
        document.verification = Verification::Done(report);
        let uri = document.uri.to_string();
        self.publish(&self.documents[&uri]);
        if announced {
            self.show(MessageType::INFO, verdict);
        }
    }

    fn answer(&mut self, request: Request) -> Response {
        let refuse =
            |code: ErrorCode, why: &str| Response::new_err(request.id.clone(), code as i32, why.into());
        match request.method.as_str() {
            _ if self.is_shut_down => refuse(ErrorCode::InvalidRequest, "the server is shut down"),
            Shutdown::METHOD => {
                self.is_shut_down = true;
                self.documents.clear();
                Response::new_ok(request.id, ())
            }
            HoverRequest::METHOD => respond::<HoverRequest>(request, |params| {
                let TextDocumentPositionParams { text_document, position } =
                    params.text_document_position_params;
                inferred::hover(self.documents.get(text_document.uri.as_str())?, position)
            }),
            CodeActionRequest::METHOD => respond::<CodeActionRequest>(request, |params| {
                Some(inferred::actions(self.documents.get(params.text_document.uri.as_str())?, params.range))
            }),
            GotoDefinition::METHOD => respond::<GotoDefinition>(request, |params| {
                let TextDocumentPositionParams { text_document, position } =
                    params.text_document_position_params;
                let document = self.documents.get(text_document.uri.as_str())?;
                let declaration = program::definition(&document.text, document.lines().offset(position))?;
                Some(document.location(declaration).into())
            }),
            method => refuse(ErrorCode::MethodNotFound, &format!("`{method}` is not supported")),
        }
    }
}

fn respond<R: request::Request>(request: Request, handle: impl FnOnce(R::Params) -> R::Result) -> Response {
    match serde_json::from_value(request.params) {
        Ok(params) => Response::new_ok(request.id, handle(params)),
        Err(error) => Response::new_err(request.id, ErrorCode::InvalidParams as i32, error.to_string()),
    }
}
