//! Verification while the user types: its status, its settings, and what it reuses.

use super::{Client, PAINT};
use crate::support::text;
use serde_json::{Value, json};

fn standings(status: &Value) -> Vec<&str> {
    status["clauses"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["state"].as_str().unwrap())
        .collect()
}

#[test]
fn an_untitled_buffer_is_verified_without_a_save() {
    let mut client = Client::typing(json!({"delay": 0.05}));
    client.uri = "untitled:Untitled-1".into();
    client.open(&format!("//@ terminates\n{PAINT}"));
    let (status, heard) = client.verdict();
    assert_eq!(
        (&status["state"], standings(&status)),
        (&json!("verified"), vec!["proved", "proved"])
    );
    let progress: Vec<&str> = heard
        .iter()
        .map(String::as_str)
        .filter(|it| !it.contains('/'))
        .collect();
    assert!(
        matches!(progress[..], ["begin", "report", .., "end"]),
        "{heard:?}"
    );

    client.change(&format!(
        "//@ terminates\n{}",
        PAINT.replace("a # red", "a # blue")
    ));
    let (status, heard) = client.verdict();
    assert_eq!(
        (&status["state"], standings(&status)[1]),
        (&json!("refuted"), "false")
    );
    let end = heard.iter().position(|it| it == "end").unwrap();
    assert!(
        heard[..end].contains(&"textDocument/publishDiagnostics".into()),
        "the bad run comes first: {heard:?}"
    );
    let shows = client.ask(
        "gpprove/counterexamples",
        json!({"textDocument": {"uri": client.uri}}),
    );
    let graphs: Vec<&Value> = shows[0]["frames"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| &it["graph"])
        .collect();
    assert_eq!(
        [graphs[0], graphs[3]],
        ["[ (0, empty) | ]", "[ (0, empty # blue) | ]"]
    );
    client.leave();
}

#[test]
fn proofs_are_reused_but_never_taken_on_trust() {
    let (mut client, program) = (
        Client::typing(json!({"delay": 0})),
        text("specs/two-colouring.gp2"),
    );
    client.open(&program);
    let first = client.verdict().0;
    assert_eq!(first["reused"], 0);
    client.change(&format!(
        "//@ ensures forall x: node (indeg(x) >= 0)\n{program}"
    ));
    let status = client.verdict().0;
    assert_eq!(status["state"], "verified");
    assert_eq!(
        status["reused"], first["obligations"],
        "all but the new clause"
    );
    client.change(&crate::twins::program("two-colouring"));
    assert_eq!(client.verdict().0["state"], "refuted");
    client.leave();
}

#[test]
fn settings_change_the_verdict() {
    let next = "//@ succeeds\nMain = try next\nnext(i: int) [ (n, i) | ] => [ (n, i + 1) | ] interface = {n}";
    let roots = "//@ ensures forall x: node (mark(x) != none)\nMain = paint!\npaint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}";
    let cubes = "//@ ensures forall a, b, c: int (a < 1 or b < 1 or a * a * a + b * b * b != c * c * c)\nMain = skip";
    for (program, before, settings, after) in [
        (next, "verified", json!({"integers": "32"}), "refuted"),
        (roots, "refuted", json!({"roots": "preserve"}), "verified"),
        (PAINT, "verified", json!({"inference": false}), "unproved"),
    ] {
        let mut client = Client::typing(Value::Null);
        client.open(program);
        assert_eq!(client.verdict().0["state"], before);
        client.tell(
            "workspace/didChangeConfiguration",
            json!({"settings": {"gpprove": settings}}),
        );
        assert_eq!(client.verdict().0["state"], after, "{settings}");
        client.tell(
            "workspace/didChangeConfiguration",
            json!({"settings": {"timeout": -1}}),
        );
        assert!(
            client.hear("window/showMessage")["message"]
                .as_str()
                .unwrap()
                .contains("`timeout` is -1")
        );
        client.leave();
    }
    let mut client = Client::typing(json!({"timeout": 0.3}));
    client.open(cubes);
    assert!(
        client.verdict().0["summary"]
            .as_str()
            .unwrap()
            .contains("time limit of 0.3 s")
    );
    client.leave();
}

#[test]
fn any_uri_is_served_under_its_own_spelling() {
    for (uri, is_host) in [
        ("file:///my programs/[é] #1.gp2", false),
        ("file:///graphs/what?.HOST", true),
        (
            r#"git:/graphs/a.host?{"path":"/graphs/a.host","ref":"~"}"#,
            true,
        ),
        ("git:/a.gp2?b.host", false),
    ] {
        let mut client = Client::start();
        client.uri = uri.into();
        assert_eq!(client.open("[ (0, empty) | ]").is_empty(), is_host, "{uri}");
        client.leave();
    }
}
