//! Open files are verified one at a time, and the edited one first.

use super::{Client, PAINT};
use lsp_server::Message;
use serde_json::{Value, json};

/// It is true, and keeps Z3 busy until the time limit.
const HARD: &str = "//@ ensures forall a, b, c: int (a < 1 or b < 1 or a * a * a + b * b * b != c * c * c)\nMain = skip";

fn open(client: &mut Client, name: &str, text: &str) {
    let file = json!({"uri": format!("file:///{name}"), "version": 0, "text": text});
    client.tell("textDocument/didOpen", json!({"textDocument": file}));
}

/// The title of the next progress bar to begin, or `end` if one ends first.
fn next_bar(client: &Client) -> String {
    loop {
        if let Message::Notification(note) = client.receive() {
            let value = &note.params["value"];
            match value["kind"].as_str() {
                Some("begin") => return value["title"].as_str().unwrap().into(),
                Some("end") => return "end".into(),
                _ => {}
            }
        }
    }
}

#[test]
fn an_edited_file_interrupts_the_one_verification_under_way() {
    let mut client = Client::typing(json!({"delay": 0, "timeout": 600}));
    open(&mut client, "0.gp2", HARD);
    assert_eq!(next_bar(&client), "Verifying 0.gp2");
    for number in 1..8 {
        open(&mut client, &format!("{number}.gp2"), HARD);
    }
    let change = |text: &str| -> Value {
        json!({"textDocument": {"uri": "file:///3.gp2", "version": 1}, "contentChanges": [{"text": text}]})
    };
    client.tell("textDocument/didChange", change(HARD));
    assert_eq!(
        [next_bar(&client), next_bar(&client)],
        ["end", "Verifying 3.gp2"]
    );

    // Once the edited file has its verdict, the others get their turns, the last to be opened first.
    client.tell("textDocument/didChange", change(PAINT));
    while next_bar(&client) != "Verifying 7.gp2" {}
    for number in 1..8 {
        let file = json!({"uri": format!("file:///{number}.gp2")});
        client.tell("textDocument/didClose", json!({"textDocument": file}));
    }
    while next_bar(&client) != "Verifying 0.gp2" {}
    client.leave();
}
