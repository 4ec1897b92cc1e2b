//! The server uses only what the editor has said that it supports, and ends with the editor.

use super::{Client, PAINT, URI};
use lsp_server::{Message, Request};
use serde_json::{Value, json};

/// An editor with these capabilities, in which `PAINT` has been verified.
fn verified(capabilities: Value) -> Client {
    let mut client = Client::with(
        json!({"capabilities": capabilities, "initializationOptions": {"delay": 600}}),
    );
    client.open(PAINT);
    assert!(client.diagnostics().is_empty());
    client
}

#[test]
fn an_editor_that_announces_nothing_gets_the_plain_forms() {
    let mut client = verified(json!({}));
    assert_eq!(client.offers["renameProvider"], true);
    assert_eq!(client.offers["codeActionProvider"], false);
    assert_eq!(client.ask_at("codeAction", 2, 0), json!([]));

    let hover = &client.ask_at("hover", 2, 15)["contents"];
    let text = hover["value"].as_str().unwrap();
    assert_eq!(hover["kind"], "plaintext");
    assert!(
        text.starts_with("paint(a: list)")
            && text.contains("//@ invariant")
            && !text.contains("```"),
        "{text}"
    );

    let symbol = &client.ask_at("documentSymbol", 0, 0)[1];
    assert_eq!(
        [&symbol["name"], &symbol["location"]["uri"]],
        ["paint", URI]
    );
    assert_eq!(symbol.get("children"), None);

    for (line, character) in [(1, 20), (2, 15)] {
        let items = client.ask_at("completion", line, character);
        assert!(items[0].is_object());
        for item in items.as_array().unwrap() {
            assert!(item["kind"].as_u64().unwrap() <= 18, "{item}");
            assert_ne!(item["documentation"]["kind"], "markdown");
        }
    }
    client.leave();
}

#[test]
fn the_preferred_forms_are_used() {
    let mut client = verified(json!({"textDocument": {
        "hover": {"contentFormat": ["plaintext", "markdown"]},
        "completion": {"completionItem": {"documentationFormat": ["markdown"]}},
        "rename": {"prepareSupport": true},
    }}));
    assert_eq!(client.offers["renameProvider"]["prepareProvider"], true);
    assert_eq!(
        client.ask_at("hover", 2, 15)["contents"]["kind"],
        "plaintext"
    );
    let items = client.ask_at("completion", 2, 15);
    let rule = items.as_array().unwrap().last().unwrap();
    assert_eq!(
        [&rule["label"], &rule["documentation"]["kind"]],
        ["paint", "markdown"]
    );
    client.leave();
}

#[test]
fn without_literals_a_code_action_is_a_command() {
    let mut client = verified(json!({"workspace": {"applyEdit": true}}));
    let command = client.ask_at("codeAction", 2, 0)[0].take();
    assert_eq!(
        command["command"],
        client.offers["executeCommandProvider"]["commands"][0]
    );
    assert_eq!(command.get("edit"), None);

    client.send(Request::new(2.into(), "workspace/executeCommand".into(), &command).into());
    let Message::Request(request) = client.receive() else {
        panic!("the server sends no edit")
    };
    assert_eq!(request.method, "workspace/applyEdit");
    assert!(
        request.params["edit"]["changes"][URI]
            .to_string()
            .contains("//@ invariant")
    );
    assert!(matches!(client.receive(), Message::Response(_)));

    client.change(&format!("\n{PAINT}"));
    assert_eq!(
        client.ask("workspace/executeCommand", command),
        -32801,
        "the edit is for another text"
    );
    client.leave();
}

#[test]
fn a_refused_progress_bar_is_not_used() {
    let mut client = Client::typing(Value::Null);
    client.refuses_bars = true;
    client.open(PAINT);
    let (status, heard) = client.verdict();
    assert_eq!(status["state"], "verified");
    for kind in ["begin", "report", "end"] {
        assert!(!heard.contains(&kind.to_owned()), "{heard:?}");
    }
    client.leave();
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_editors_process() {
    let mut editor = std::process::Command::new("sleep")
        .arg("600")
        .spawn()
        .unwrap();
    let mut client = Client::with(json!({"processId": editor.id(), "capabilities": {}}));
    assert_eq!(client.ask_at("definition", 0, 0), Value::Null);
    editor.kill().unwrap();
    editor.wait().unwrap();
    // `wait` would close the server's input, which ends it anyway.
    let status = (0..3000).find_map(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        client.server.try_wait().unwrap()
    });
    assert_eq!(status.expect("the server has ended").code(), Some(1));
}
