//! A scripted editor.

use crate::support::binary;
use lsp_server::{Message, Notification, Request, Response};
use serde_json::{Value, json};
use std::io::BufReader;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

pub const URI: &str = "file:///my%20programs/a.gp2";

pub struct Client {
    pub server: Child,
    messages: Receiver<Message>,
    version: i32,
    pub uri: String,
    /// What the server has said that it can do.
    pub offers: Value,
    /// Whether a request for a progress bar gets an error.
    pub refuses_bars: bool,
}

/// The capabilities of an editor that takes the richest form of every answer.
fn rich() -> Value {
    let kinds = json!({"codeActionKind": {"valueSet": ["quickfix"]}});
    json!({"textDocument": {
        "hover": {"contentFormat": ["markdown", "plaintext"]},
        "rename": {"prepareSupport": true},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
        "codeAction": {"codeActionLiteralSupport": kinds},
    }})
}

impl Client {
    pub fn start() -> Client {
        // A long delay, so that only opening and saving start a verification.
        Client::with(json!({"capabilities": rich(), "initializationOptions": {"delay": 600}}))
    }

    pub fn with(introduction: Value) -> Client {
        let mut server = binary()
            .arg("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            // The answer to what is no JSON has no `id`, and so is no `Message`.
            let read = |output: &mut _| (0..4).find_map(|_| Message::read(output).ok()).flatten();
            std::iter::from_fn(|| read(&mut output))
                .try_for_each(|it| sender.send(it))
                .is_ok()
        });
        let mut client = Client {
            server,
            messages,
            version: 0,
            uri: URI.into(),
            offers: Value::Null,
            refuses_bars: false,
        };
        let mut answer = client.ask("initialize", introduction);
        assert_eq!(answer["serverInfo"]["name"], "gpprove");
        client.offers = answer["capabilities"].take();
        client.tell("initialized", json!({}));
        client
    }

    pub fn send(&self, message: Message) {
        message
            .write(&mut self.server.stdin.as_ref().unwrap())
            .unwrap();
    }

    pub fn tell(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params).into());
    }

    /// The next message. A request is answered on the way.
    pub fn receive(&self) -> Message {
        let message = self
            .messages
            .recv_timeout(Duration::from_secs(120))
            .expect("the server answers");
        if let Message::Request(Request { id, .. }) = &message {
            let response = if self.refuses_bars {
                Response::new_err(id.clone(), -32803, "no".into())
            } else {
                Response::new_ok(id.clone(), Value::Null)
            };
            self.send(response.into());
        }
        message
    }

    /// The result, or the error's code.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(Request::new(1.into(), method.into(), params).into());
        loop {
            if let Message::Response(Response {
                response_result, ..
            }) = self.receive()
            {
                return response_result.unwrap_or_else(|error| error.code.into());
            }
        }
    }

    pub fn ask_at(&mut self, method: &str, line: u32, character: u32) -> Value {
        let at = json!({"line": line, "character": character});
        let range = json!({"start": at, "end": at});
        let params = json!({"textDocument": {"uri": self.uri}, "position": at, "range": range, "newName": "zz", "context": {"diagnostics": [], "includeDeclaration": true}});
        self.ask(&format!("textDocument/{method}"), params)
    }

    /// The next notification, which must be of this kind, or else a status.
    pub fn hear(&self, method: &str) -> Value {
        match self.receive() {
            Message::Notification(note) if note.method == "gpprove/status" => self.hear(method),
            Message::Notification(note) if note.method == method => note.params,
            other => panic!("expected {method}, got {other:?}"),
        }
    }

    /// The next diagnostics for the present text. Those for an earlier text must not come after them.
    pub fn diagnostics(&self) -> Vec<Value> {
        let params = self.hear("textDocument/publishDiagnostics");
        assert_eq!(
            (&params["uri"], &params["version"]),
            (&json!(self.uri), &json!(self.version))
        );
        params["diagnostics"].as_array().unwrap().clone()
    }

    pub fn open(&mut self, text: &str) -> Vec<Value> {
        let file = json!({"uri": self.uri, "languageId": "gp2", "version": 0, "text": text});
        self.tell("textDocument/didOpen", json!({"textDocument": file}));
        self.diagnostics()
    }

    pub fn change(&mut self, text: &str) -> Vec<Value> {
        self.version += 1;
        let file = json!({"uri": self.uri, "version": self.version});
        self.tell(
            "textDocument/didChange",
            json!({"textDocument": file, "contentChanges": [{"text": text}]}),
        );
        self.diagnostics()
    }

    /// The diagnostics of the verification, and its verdict.
    pub fn save(&mut self) -> (Vec<Value>, String) {
        self.tell(
            "textDocument/didSave",
            json!({"textDocument": {"uri": self.uri}}),
        );
        let mut latest = Vec::new();
        loop {
            match self.receive() {
                Message::Notification(note) if note.method == "window/showMessage" => {
                    return (latest, note.params["message"].as_str().unwrap().into());
                }
                Message::Notification(note) => {
                    latest = note.params["diagnostics"].as_array().unwrap().clone()
                }
                other => panic!("{other:?}"),
            }
        }
    }

    /// Waits for the verdict on the present text. Gives its status, and the methods of the notifications on the way.
    pub fn verdict(&self) -> (Value, Vec<String>) {
        let mut heard = Vec::new();
        loop {
            let Message::Notification(Notification { method, params }) = self.receive() else {
                continue;
            };
            if method == "gpprove/status"
                && params["version"] == self.version
                && params["state"] != "running"
            {
                return (params, heard);
            }
            heard.push(
                params["value"]["kind"]
                    .as_str()
                    .map_or(method, str::to_owned),
            );
        }
    }

    pub fn typing(settings: Value) -> Client {
        let capabilities =
            json!({"window": {"workDoneProgress": true}, "experimental": {"gpproveStatus": true}});
        Client::with(json!({"capabilities": capabilities, "initializationOptions": settings}))
    }

    pub fn leave(mut self) -> Option<i32> {
        self.tell("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}
