//! Completion, hover, references, renaming and the outline.

use super::{Client, URI};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

const PROGRAM: &str = "//@ predicate done(x: node) = mark(x) = red
//@ requires forall x, y: node (done(x) or x = y)
Main = Both; paint
Both = [ paint(a: list) [ (n, a) | ] => [ (n, a) | ] interface = {n} ] paint
paint(a, b: list)
[ (n, a) | (e, n, n, b) ] => [ (n, a # red) | (e, n, n, b) ] interface = {n} where indeg(n) > 0
";

fn opened() -> Client {
    let mut client = Client::start();
    client.open(PROGRAM);
    client
}

fn starts(list: &Value) -> Vec<(u64, u64)> {
    let start = |it: &Value| {
        ["line", "character"]
            .map(|part| it["range"]["start"][part].as_u64().unwrap())
            .into()
    };
    list.as_array().unwrap().iter().map(start).collect()
}

#[test]
fn references_respect_scopes_and_both_sides_of_a_rule() {
    let mut client = opened();
    assert_eq!(
        starts(&client.ask_at("references", 2, 14)),
        [(2, 13), (4, 0)]
    );
    assert_eq!(
        starts(&client.ask_at("references", 0, 15)),
        [(0, 14), (1, 32)]
    );
    assert_eq!(
        starts(&client.ask_at("references", 1, 20)),
        [(1, 20), (1, 37), (1, 43)]
    );
    assert_eq!(
        starts(&client.ask_at("references", 5, 12)),
        [(5, 12), (5, 47)]
    );
    assert_eq!(starts(&client.ask_at("references", 5, 3)).len(), 8);
    client.leave();
}

#[test]
fn a_renaming_keeps_the_meaning_or_is_refused() {
    let mut client = opened();
    let edits = &client.ask_at("rename", 3, 10)["changes"][URI];
    assert_eq!(
        (starts(edits), &edits[0]["newText"]),
        (vec![(3, 9), (3, 71)], &json!("zz"))
    );
    // A capture, a wrong case, a reserved word, a second declaration, and no name at all.
    for (line, character, name) in [
        (1, 20, "y"),
        (2, 14, "Paint"),
        (2, 14, "if"),
        (4, 6, "b"),
        (0, 15, "a b"),
        (2, 0, "Start"),
    ] {
        let params = json!({"textDocument": {"uri": URI}, "position": {"line": line, "character": character}, "newName": name});
        assert_eq!(client.ask("textDocument/rename", params), -32803, "{name}");
    }
    client.leave();
}

#[test]
fn an_item_on_one_side_of_a_rule_can_be_renamed() {
    let mut client = Client::start();
    client.open("Main = r\nr() [ (n, 0) | (e, n, n, 0) ] => [ (n, 0) (m, 0) | (f, n, n, 1) ] interface = {n}");
    for character in [16, 43, 52] {
        let edits = &client.ask_at("rename", 1, character)["changes"][URI];
        assert_eq!(starts(edits), [(1, character.into())]);
    }
    let position = json!({"line": 1, "character": 16});
    let params = json!({"textDocument": {"uri": URI}, "position": position, "newName": "f"});
    assert_eq!(
        client.ask("textDocument/rename", params),
        -32803,
        "the name of an edge on the other side"
    );
    client.leave();
}

#[test]
fn the_outline_nests_local_declarations() {
    let mut client = opened();
    let outline = client.ask_at("documentSymbol", 0, 0);
    let names: Vec<&Value> = outline
        .as_array()
        .unwrap()
        .iter()
        .map(|it| &it["name"])
        .collect();
    assert_eq!(names, ["done", "Main", "Both", "paint"]);
    assert_eq!(outline[2]["children"][0]["name"], "paint");
    client.leave();
}

#[test]
fn a_hover_shows_the_definition_and_draws_a_rule() {
    let mut client = opened();
    assert_eq!(
        client.ask_at("hover", 1, 33)["contents"]["value"],
        "```gp2\n//@ predicate done(x: node) = mark(x) = red\n```"
    );
    let hover = client.ask_at("hover", 2, 14);
    let (picture, text) = hover["contents"]["value"]
        .as_str()
        .unwrap()
        .split_once(")\n")
        .unwrap();
    let svg = String::from_utf8(
        BASE64_STANDARD
            .decode(picture.split_once("base64,").unwrap().1)
            .unwrap(),
    )
    .unwrap();
    assert!(
        svg.contains("where indeg(n) &gt; 0") && text.contains("paint(a, b: list)"),
        "{svg}"
    );
    client.leave();
}

#[test]
fn completion_fits_the_place_even_in_unfinished_text() {
    let mut client = opened();
    for (line, offered, left_out) in [
        ("//@ inv", &["invariant"][..], "paint"),
        (
            "//@ ensures forall u, v: node; w: old edge (d",
            &["done", "u", "v", "w", "source"],
            "requires",
        ),
        ("Next = try ", &["paint", "Both", "then"], "done"),
        ("r() [ (n, 1 # ", &["grey"], "paint"),
    ] {
        client.tell(
            "textDocument/didClose",
            json!({"textDocument": {"uri": URI}}),
        );
        client.tell(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": URI, "version": 0, "text": format!("{PROGRAM}{line}")}}),
        );
        let items = client.ask_at("completion", 6, 99);
        let has = |word: &str| {
            items
                .as_array()
                .unwrap()
                .iter()
                .any(|it| it["label"] == word)
        };
        assert!(
            offered.iter().all(|it| has(it)) && !has(left_out),
            "{line}: {items}"
        );
    }
    client.leave();
}
