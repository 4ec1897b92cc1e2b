//! The loop that takes the editor's messages, starts verifications and passes on what they find.

use super::document::{Document, Running, Verification};
use super::params::{About, Changes, Nothing, file_name};
use super::protocol::Level;
use super::requests::{self, Answer};
use super::settings::Settings;
use super::transport::{self, Incoming, notify};
use super::{progress, status};
use crate::report::{Report, text};
use crate::verify::{Options, Verdict};
use crate::worker::{self, Cancel, Input, Verify, Worker, deep_thread};
use anstream::adapter::strip_str;
use lsp_server::{ErrorCode, Message, Notification, Request};
use serde_json::{Value, from_value, json};
use std::collections::HashMap;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::Instant;

/// How the editor left.
pub enum Farewell {
    AfterShutdown,
    Abrupt,
}

enum Event {
    Editor(Incoming),
    Disconnected,
    /// The user has stopped typing in some document.
    Pause,
    Early {
        ticket: u64,
        report: Box<Report>,
    },
    Verified {
        ticket: u64,
        report: Box<Report>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    New,
    Serving,
    ShutDown,
}

struct Server {
    events: Sender<Event>,
    phase: Phase,
    settings: Settings,
    /// What the editor has said that it can do.
    client: Value,
    /// By URI.
    documents: HashMap<String, Document>,
    verifiers: Vec<JoinHandle<()>>,
    tickets: u64,
}

/// Serves one editor on standard input and output, until it leaves. No worker outlives this.
pub fn serve() -> Farewell {
    let (events, inbox) = mpsc::channel();
    let forward = events.clone();
    thread::spawn(move || {
        let mut input = std::io::stdin().lock();
        let messages = std::iter::from_fn(|| transport::read(&mut input)).map(Event::Editor);
        messages
            .chain([Event::Disconnected])
            .try_for_each(|it| forward.send(it))
            .is_ok()
    });
    let (documents, verifiers, client, tickets) = Default::default();
    let mut server = Server {
        events,
        phase: Phase::New,
        settings: Settings::new(""),
        client,
        documents,
        verifiers,
        tickets,
    };
    loop {
        match server.next(&inbox) {
            Event::Editor(Ok(Message::Notification(note))) if note.method == "exit" => break,
            Event::Disconnected => break,
            Event::Editor(Err(refusal)) => transport::write(&refusal),
            Event::Editor(Ok(Message::Notification(note))) if server.phase == Phase::Serving => {
                if let Err(error) = server.take(note) {
                    tracing::warn!(%error, "a notification is malformed");
                }
            }
            Event::Editor(Ok(Message::Request(Request { id, method, params }))) => {
                transport::write(&match server.answer(&method, params) {
                    Ok(result) => json!({"jsonrpc": "2.0", "id": id, "result": result}),
                    Err((code, why)) => {
                        json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": why}})
                    }
                })
            }
            Event::Editor(Ok(_)) => {}
            Event::Pause => server.verify_due(),
            Event::Early { ticket, report } => server.hear(ticket, *report),
            Event::Verified { ticket, report } => server.accept(ticket, report),
        }
    }
    server.documents.clear();
    server
        .verifiers
        .into_iter()
        .for_each(|verifier| drop(verifier.join()));
    if server.phase == Phase::ShutDown {
        Farewell::AfterShutdown
    } else {
        Farewell::Abrupt
    }
}

fn show(level: Level, message: &str) {
    notify(
        "window/showMessage",
        json!({"type": level as u8, "message": message}),
    );
}

fn due(document: &Document) -> Option<Instant> {
    if let Verification::Due(time) = document.verification {
        time
    } else {
        None
    }
}

impl Server {
    fn next(&self, inbox: &Receiver<Event>) -> Event {
        match self.documents.values().filter_map(due).min() {
            Some(time) => inbox
                .recv_timeout(time.saturating_duration_since(Instant::now()))
                .unwrap_or(Event::Pause),
            None => inbox.recv().unwrap_or(Event::Disconnected),
        }
    }

    fn publish(&self, uri: &str) {
        let document = &self.documents[uri];
        notify(
            "textDocument/publishDiagnostics",
            json!({"uri": uri, "version": document.version, "diagnostics": document.diagnostics()}),
        );
        self.publish_status(uri);
    }

    fn publish_status(&self, uri: &str) {
        if self.client["experimental"]["gpproveStatus"] == true && !self.documents[uri].is_host {
            notify("gpprove/status", status::status(&self.documents[uri]));
        }
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer {
        match (self.phase, method) {
            (Phase::New, "initialize") => {
                (self.phase, self.client) = (Phase::Serving, params["capabilities"].clone());
                self.settings =
                    Settings::new(params["clientInfo"]["name"].as_str().unwrap_or_default());
                self.configure(&params["initializationOptions"]);
                let server = json!({"name": "gpprove", "version": env!("CARGO_PKG_VERSION")});
                Ok(json!({"capabilities": requests::capabilities(), "serverInfo": server}))
            }
            (Phase::New, _) => Err((
                ErrorCode::ServerNotInitialized,
                "`initialize` has to come first".into(),
            )),
            (Phase::ShutDown, _) => {
                Err((ErrorCode::InvalidRequest, "the server is shut down".into()))
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.documents.clear();
                Ok(Value::Null)
            }
            _ => requests::answer(&self.documents, method, params, self.settings.pictures),
        }
    }

    fn take(&mut self, Notification { method, params }: Notification) -> serde_json::Result<()> {
        match method.as_str() {
            "textDocument/didOpen" => {
                let About {
                    text_document: file,
                    rest: Nothing {},
                } = from_value(params)?;
                let is_host = file_name(&file.uri).to_lowercase().ends_with(".host")
                    || file.language_id.as_deref() == Some("gp2-host");
                let document = Document::new(
                    file.uri,
                    file.version.unwrap_or(0),
                    is_host,
                    &file.text.unwrap_or_default(),
                );
                self.replace(document, Instant::now());
            }
            "textDocument/didChange" => {
                let About {
                    text_document: file,
                    rest: Changes { content_changes },
                } = from_value(params)?;
                if let (Some(whole), Some(old)) =
                    (content_changes.last(), self.documents.get_mut(&file.uri))
                {
                    let mut document = Document::new(
                        file.uri,
                        file.version.unwrap_or(old.version),
                        old.is_host,
                        &whole.text,
                    );
                    document.recipes = std::mem::take(&mut old.recipes);
                    self.replace(document, Instant::now() + self.settings.delay);
                }
            }
            "textDocument/didSave" => {
                let About {
                    text_document: file,
                    rest: Nothing {},
                } = from_value(params)?;
                match self
                    .documents
                    .get_mut(&file.uri)
                    .map(|it| &mut it.verification)
                {
                    Some(Verification::Running(running)) => running.is_announced = true,
                    _ => self.verify(&file.uri, true),
                }
            }
            "textDocument/didClose" => {
                let About {
                    text_document: file,
                    rest: Nothing {},
                } = from_value(params)?;
                self.documents.remove(&file.uri);
                notify(
                    "textDocument/publishDiagnostics",
                    json!({"uri": file.uri, "diagnostics": []}),
                );
            }
            "workspace/didChangeConfiguration" => self.configure(&params["settings"]),
            _ => {}
        }
        Ok(())
    }

    /// A change of settings makes every verdict out of date.
    fn configure(&mut self, given: &Value) {
        let before = self.settings.clone();
        self.settings
            .update(given)
            .iter()
            .for_each(|complaint| show(Level::Warning, complaint));
        for uri in Vec::from_iter(
            self.documents
                .keys()
                .filter(|_| self.settings != before)
                .cloned(),
        ) {
            let document = self.documents.remove(&uri).expect("it was just listed");
            self.replace(document, Instant::now());
        }
    }

    /// Dropping the earlier text cancels its verification and forgets its verdict.
    fn replace(&mut self, mut document: Document, start: Instant) {
        document.verification = Verification::Due(document.is_verifiable.then_some(start));
        let uri = document.uri.clone();
        self.documents.insert(uri.clone(), document);
        self.publish(&uri);
    }

    fn verify_due(&mut self) {
        let is_due = |it: &&Document| due(it).is_some_and(|time| time <= Instant::now());
        for uri in Vec::from_iter(
            self.documents
                .values()
                .filter(is_due)
                .map(|it| it.uri.clone()),
        ) {
            self.verify(&uri, false);
        }
    }

    fn verify(&mut self, uri: &str, is_announced: bool) {
        let Some(document) = self.documents.get_mut(uri).filter(|it| it.is_verifiable) else {
            return;
        };
        self.tickets += 1;
        let (ticket, cancel, events) = (self.tickets, Cancel::default(), self.events.clone());
        let has_bar = self.client["window"]["workDoneProgress"] == true;
        if has_bar {
            progress::begin(ticket, &document.name());
        }
        let running = Running {
            ticket,
            cancel: cancel.clone(),
            is_announced,
            has_bar,
            finding: None,
            proof: None,
        };
        document.verification = Verification::Running(running);
        let program = Input {
            name: document.name(),
            bytes: document.text.clone().into_bytes(),
        };
        let options = Options {
            recipes: Some(document.recipes.clone()),
            ..self.settings.options()
        };
        let job = Verify {
            is_watched: true,
            ..Verify::new(program, self.settings.overrides(), options)
        };
        self.verifiers.retain(|verifier| !verifier.is_finished());
        let started = deep_thread().spawn(move || {
            // Sending fails only if the server is shutting down.
            let early = |report| {
                _ = events.send(Event::Early {
                    ticket,
                    report: Box::new(report),
                })
            };
            let report =
                Box::new(Worker::new(worker::Settings::default()).verify(job, &cancel, &early));
            let _ = events.send(Event::Verified { ticket, report });
        });
        match started {
            Ok(verifier) => self.verifiers.push(verifier),
            Err(error) => show(
                Level::Error,
                &format!("cannot start the verification: {error}"),
            ),
        }
    }

    /// The document that waits for this verification, if any still does.
    fn awaiting(&mut self, ticket: u64) -> Option<&mut Document> {
        self.documents.values_mut().find(
            |it| matches!(&it.verification, Verification::Running(run) if run.ticket == ticket),
        )
    }

    fn hear(&mut self, ticket: u64, Report { outcome, .. }: Report) {
        let Some(document) = self.awaiting(ticket) else {
            return;
        };
        document.keep_recipes(&outcome);
        let (Verification::Running(running), uri) =
            (&mut document.verification, document.uri.clone())
        else {
            return;
        };
        if outcome.verdict == Verdict::Unknown {
            running.proof = Some(Box::new(outcome));
            if running.has_bar {
                progress::report(ticket, status::progress(document));
            }
            self.publish_status(&uri);
        } else if running
            .finding
            .as_ref()
            .is_none_or(|it| it.verdict != Verdict::Refuted)
        {
            running.finding = Some(Box::new(outcome));
            self.publish(&uri);
        }
    }

    fn accept(&mut self, ticket: u64, report: Box<Report>) {
        let Some(document) = self.awaiting(ticket) else {
            return;
        };
        document.keep_recipes(&report.outcome);
        let verdict = strip_str(text::verdict_line(&report).trim_end()).to_string();
        let is_announced = matches!(&document.verification, Verification::Running(it) if it.is_announced)
            && report.outcome.verdict != Verdict::Unspecified;
        document.verification = Verification::Done(report);
        let uri = document.uri.clone();
        self.publish(&uri);
        if is_announced {
            show(Level::Information, &verdict);
        }
    }
}
