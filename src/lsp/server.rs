//! The loop that takes the editor's messages, starts verifications and passes on what they find.

use super::client::Client;
use super::document::{Document, Running, Verification};
use super::guard::guarded;
use super::includes::OpenFiles;
use super::params::{About, Changes, File, Nothing, file_name, file_path};
use super::progress::Bar;
use super::protocol::Level;
use super::queue::{Priority, Queue};
use super::requests::{self, Answer, Context};
use super::settings::Settings;
use super::status;
use super::transport::{self, Incoming, notify};
use crate::program::Overrides;
use crate::report::{Report, text};
use crate::verify::{Options, Storing, Verdict};
use crate::worker::{self, Cancel, Input, Verify, Worker, deep_thread};
use anstream::adapter::strip_str;
use itertools::Itertools;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, from_value, json};
use std::collections::HashMap;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// How often the server looks whether the editor's process is still there, and whether an included file has changed on disk.
const HEARTBEAT: Duration = Duration::from_secs(1);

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
    /// A verification is over, even if it was cancelled. Without a report, there is a message on why.
    Ended {
        ticket: u64,
        report: Result<Box<Report>, String>,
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
    client: Client,
    /// By URI.
    documents: HashMap<String, Document>,
    /// The thread of the one verification under way.
    verifier: Option<JoinHandle<()>>,
    tickets: u64,
}

/// Serves one editor on standard input and output, until it leaves. No worker outlives this.
pub fn serve() -> Farewell {
    let (events, inbox) = mpsc::channel();
    let forward = events.clone();
    thread::spawn(move || {
        let mut input = std::io::stdin().lock();
        let read = || guarded(|| transport::read(&mut input)).ok().flatten();
        let messages = std::iter::from_fn(read).map(Event::Editor);
        messages
            .chain([Event::Disconnected])
            .try_for_each(|event| forward.send(event))
            .is_ok()
    });
    let mut server = Server {
        events,
        phase: Phase::New,
        settings: Settings::new(""),
        client: Client::default(),
        documents: HashMap::new(),
        verifier: None,
        tickets: 0,
    };
    loop {
        let alarm = or_complain(|| server.schedule()).flatten();
        match next_event(&inbox, alarm) {
            Event::Editor(Ok(Message::Notification(note))) if note.method == "exit" => break,
            Event::Disconnected => break,
            event => or_complain(|| server.handle(event)),
        };
    }
    server.documents.clear();
    server.join_verifier();
    if server.phase == Phase::ShutDown {
        Farewell::AfterShutdown
    } else {
        Farewell::Abrupt
    }
}

fn next_event(inbox: &Receiver<Event>, alarm: Option<Instant>) -> Event {
    match alarm {
        Some(time) => inbox
            .recv_timeout(time.saturating_duration_since(Instant::now()))
            .unwrap_or(Event::Pause),
        None => inbox.recv().unwrap_or(Event::Disconnected),
    }
}

fn show(level: Level, message: &str) {
    notify(
        "window/showMessage",
        json!({"type": level as u8, "message": message}),
    );
}

/// Shows a panic to the user, so that the server can go on.
fn or_complain<T>(work: impl FnOnce() -> T) -> Option<T> {
    guarded(work)
        .map_err(|message| show(Level::Error, &message))
        .ok()
}

impl Server {
    fn handle(&mut self, event: Event) {
        match event {
            Event::Editor(Err(refusal)) => transport::write(&refusal),
            Event::Editor(Ok(Message::Notification(note))) if self.phase == Phase::Serving => {
                if let Err(error) = self.take(note) {
                    tracing::warn!(%error, "a notification is malformed");
                }
            }
            Event::Editor(Ok(Message::Request(Request { id, method, params }))) => {
                transport::write(&match self.answer(&method, params) {
                    Ok(result) => json!({"jsonrpc": "2.0", "id": id, "result": result}),
                    Err((code, why)) => {
                        json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": why}})
                    }
                })
            }
            Event::Editor(Ok(Message::Response(response))) => self.begin_bar(&response),
            Event::Early { ticket, report } => self.hear(ticket, *report),
            Event::Ended { ticket, report } => {
                self.join_verifier();
                self.accept(ticket, report);
            }
            Event::Editor(Ok(Message::Notification(_))) | Event::Pause | Event::Disconnected => {}
        }
    }

    /// Leaves when the editor's process ends, since another process may keep the server's input open.
    fn watch_editor(&self, process: u32) {
        // From inside a container the editor's process cannot be seen, which does not mean that it has ended.
        if !worker::is_running(process) {
            return;
        }
        let events = self.events.clone();
        thread::spawn(move || {
            while worker::is_running(process) {
                thread::sleep(HEARTBEAT);
            }
            events.send(Event::Disconnected).is_ok()
        });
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
        if self.client.wants_status && !self.documents[uri].is_host {
            notify("gpprove/status", status::status(&self.documents[uri]));
        }
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer {
        match (self.phase, method) {
            (Phase::New, "initialize") => {
                self.phase = Phase::Serving;
                self.client = Client::new(&params["capabilities"]);
                if let Ok(process) = from_value(params["processId"].clone()) {
                    self.watch_editor(process);
                }
                self.settings =
                    Settings::new(params["clientInfo"]["name"].as_str().unwrap_or_default());
                self.configure(&params["initializationOptions"]);
                let server = json!({"name": "gpprove", "version": env!("CARGO_PKG_VERSION")});
                let capabilities = requests::capabilities(&self.client);
                Ok(json!({"capabilities": capabilities, "serverInfo": server}))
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
            _ => {
                let context = Context {
                    documents: &self.documents,
                    client: &self.client,
                    with_pictures: self.settings.pictures,
                };
                requests::answer(&context, method, params)
            }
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
                    OpenFiles(&self.documents),
                );
                self.replace(document, Instant::now());
            }
            "textDocument/didChange" => {
                let About {
                    text_document: file,
                    rest: Changes { content_changes },
                } = from_value(params)?;
                if let (Some(whole), Some(old)) =
                    (content_changes.last(), self.documents.get(&file.uri))
                {
                    let mut document =
                        self.with_text(old, file.version.unwrap_or(old.version), &whole.text);
                    document.priority = Priority::Edited(Instant::now());
                    self.replace(document, Instant::now() + self.settings.delay);
                }
            }
            "textDocument/didSave" => {
                let About {
                    text_document: file,
                    rest: Nothing {},
                } = from_value(params)?;
                self.save(&file);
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

    /// A later version of a document, which keeps what is known of its proof.
    fn with_text(&self, old: &Document, version: i32, text: &str) -> Document {
        let mut document = Document::new(
            old.uri.clone(),
            version,
            old.is_host,
            text,
            OpenFiles(&self.documents),
        );
        document.stored.clone_from(&old.stored);
        document
    }

    /// Reads the documents again whose included files have changed. Gives the time at which to look again.
    fn follow_includes(&mut self) -> Option<Instant> {
        let is_stale =
            |document: &&Document| OpenFiles(&self.documents).stamps(document) != document.stamps;
        let stale = self.documents.values().filter(is_stale);
        let fresh =
            stale.map(|old| self.with_text(old, old.version, &old.text.replace('\n', old.newline)));
        for document in fresh.collect_vec() {
            self.replace(document, Instant::now() + self.settings.delay);
        }
        let has_includes = self
            .documents
            .values()
            .any(|document| !document.included.is_empty());
        has_includes.then(|| Instant::now() + HEARTBEAT)
    }

    /// A save asks for a verdict at once, and for that to be shown.
    fn save(&mut self, file: &File) {
        let Some(document) = self.documents.get_mut(&file.uri) else {
            return;
        };
        let now = Instant::now();
        document.priority = Priority::Edited(now);
        document.is_announced = document.is_verifiable;
        if document.is_verifiable && !matches!(document.verification, Verification::Running(_)) {
            document.verification = Verification::Due(Some(now));
        }
    }

    /// A change of settings makes every verdict out of date.
    fn configure(&mut self, given: &Value) {
        let before = self.settings.clone();
        for complaint in self.settings.update(given) {
            show(Level::Warning, &complaint);
        }
        if self.settings != before {
            for uri in self.documents.keys().cloned().collect_vec() {
                self.requeue(&uri);
            }
        }
    }

    /// Dropping the earlier text cancels its verification and forgets its verdict.
    fn replace(&mut self, mut document: Document, start: Instant) {
        document.verification = Verification::Due(document.is_verifiable.then_some(start));
        let uri = document.uri.clone();
        self.documents.insert(uri.clone(), document);
        self.publish(&uri);
    }

    /// Cancels a document's verification, which then waits for its turn to start afresh.
    fn requeue(&mut self, uri: &str) {
        if let Some(document) = self.documents.remove(uri) {
            self.replace(document, Instant::now());
        }
    }

    /// Starts or interrupts a verification if that is due. Gives the time at which to do so again.
    fn schedule(&mut self) -> Option<Instant> {
        let next_look = self.follow_includes();
        let queue = Queue {
            documents: &self.documents,
            now: Instant::now(),
        };
        let alarm = queue.next_change().into_iter().chain(next_look).min();
        if let Some(overtaken) = queue.overtaken() {
            self.requeue(&overtaken.uri.clone());
        } else if let (Some(first), None) = (queue.first(), &self.verifier) {
            self.verify(&first.uri.clone());
        }
        alarm
    }

    fn verify(&mut self, uri: &str) {
        let open_files = self
            .documents
            .get(uri)
            .map(|document| OpenFiles(&self.documents).for_text(&document.text));
        let Some(document) = self.documents.get_mut(uri) else {
            return;
        };
        self.tickets += 1;
        let ticket = self.tickets;
        let cancel = Cancel::default();
        document.verification = Verification::Running(Running {
            ticket,
            cancel: cancel.clone(),
            bar: self.client.shows_progress.then(|| Bar::ask(ticket)),
            finding: None,
            proof: None,
        });
        let program = Input {
            name: document.name(),
            bytes: document.text.clone().into_bytes(),
        };
        let options = Options {
            stored: document.stored.clone(),
            storing: Storing::AsFound,
            ..self.settings.options()
        };
        let path = file_path(uri);
        let job = Verify {
            proof_file: path.as_deref().map(worker::proof_file),
            ..Verify::new(
                program,
                Overrides {
                    path,
                    open_files: open_files.unwrap_or_default(),
                    ..self.settings.overrides()
                },
                options,
            )
        };
        // Sending fails only if the server is shutting down.
        let events = self.events.clone();
        let started = deep_thread().spawn(move || {
            let early = |report| {
                _ = events.send(Event::Early {
                    ticket,
                    report: Box::new(report),
                })
            };
            let verify = || Worker::new(worker::Settings::default()).verify(job, &cancel, &early);
            let report = guarded(verify).map(Box::new);
            let _ = events.send(Event::Ended { ticket, report });
        });
        match started {
            Ok(verifier) => self.verifier = Some(verifier),
            Err(error) => {
                let report = Err(format!("cannot start the verification: {error}"));
                let _ = self.events.send(Event::Ended { ticket, report });
            }
        }
    }

    fn join_verifier(&mut self) {
        if let Some(verifier) = self.verifier.take() {
            // The thread catches its own panics.
            let _ = verifier.join();
        }
    }

    /// Shows the progress bar that this response grants. One that is refused is never used.
    fn begin_bar(&mut self, response: &Response) {
        for document in self.documents.values_mut() {
            let name = document.name();
            let progress = status::progress(document);
            if let Verification::Running(Running {
                bar: Some(bar),
                proof,
                ..
            }) = &mut document.verification
                && bar.awaits(&response.id)
                && response.response_result.is_ok()
            {
                bar.begin(&name);
                if proof.is_some() {
                    bar.report(progress);
                }
            }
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
        document.keep_proof(&outcome);
        let (Verification::Running(running), uri) =
            (&mut document.verification, document.uri.clone())
        else {
            return;
        };
        if outcome.verdict == Verdict::Unknown {
            running.proof = Some(Box::new(outcome));
            if let Verification::Running(Running { bar: Some(bar), .. }) = &document.verification {
                bar.report(status::progress(document));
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

    fn accept(&mut self, ticket: u64, report: Result<Box<Report>, String>) {
        let Some(document) = self.awaiting(ticket) else {
            return;
        };
        let report = match report {
            Ok(report) => report,
            Err(message) => {
                document.verification = Verification::Due(None);
                return show(Level::Error, &message);
            }
        };
        document.keep_proof(&report.outcome);
        let verdict = strip_str(text::verdict_line(&report).trim_end()).to_string();
        let is_announced = std::mem::take(&mut document.is_announced)
            && report.outcome.verdict != Verdict::Unspecified;
        document.verification = Verification::Done(report);
        let uri = document.uri.clone();
        self.publish(&uri);
        if is_announced {
            show(Level::Information, &verdict);
        }
    }
}
