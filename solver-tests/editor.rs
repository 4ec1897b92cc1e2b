//! `gpprove lsp`, driven by a scripted client and by Neovim.

mod capabilities;
mod client;
mod names;
mod queue;
mod typing;

use crate::support::{Output, Scratch, project, tool};
use client::{Client, URI};
use serde_json::{Value, json};
use std::io::Write;
use std::time::Duration;

/// Needs the invariant that no node is blue.
const PAINT: &str = "//@ requires forall x: node (mark(x) = none and not root(x))
//@ ensures forall x: node (mark(x) = red)
Main = skip; paint!
paint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}
";

#[test]
fn errors_come_while_typing_and_counterexamples_on_saving() {
    let mut client = Client::start();
    let errors = client.open(
        &PAINT
            .replace("skip; paint", "/* 𝔾 */ piant")
            .replace('\n', "\r\n"),
    );
    assert_eq!(
        errors[0]["range"]["start"],
        json!({"line": 2, "character": 16})
    );
    assert_eq!(
        errors[0]["message"],
        "the rule `piant` is not declared\ndid you mean `paint`?"
    );

    assert!(
        client
            .change(&PAINT.replace("a # red", "a # blue"))
            .is_empty()
    );
    let (findings, verdict) = client.save();
    let message = findings[0]["message"].as_str().unwrap();
    assert!(
        verdict.starts_with("a.gp2: refuted") && message.contains("[ (0, empty # blue) | ]"),
        "{message}"
    );
    assert_eq!(findings[0]["range"]["start"]["line"], 1);

    assert!(client.change(PAINT).is_empty());
    assert_eq!(
        client.ask_at("definition", 2, 15)["range"]["start"],
        json!({"line": 3, "character": 0})
    );
    assert_eq!(client.ask("shutdown", Value::Null), Value::Null);
    assert_eq!(client.leave(), Some(0));
}

#[test]
fn a_wrong_invariant_is_shown_while_the_search_goes_on() {
    // The postcondition is true, and keeps Z3 busy.
    let program = |invariant: &str| {
        format!(
            "//@ requires forall x: node (label(x) = 0)
             //@ ensures forall a, b, c: int (a < 1 or b < 1 or a * a * a + b * b * b != c * c * c)
             Main =
             //@ invariant forall x: node ({invariant})
             up!
             up(i: int) [ (n, i) | ] => [ (n, i + 2) | ] interface = {{n}} where i < 9"
        )
    };
    for (invariant, says) in [
        ("label(x) != 4", "the invariant is wrong"),
        ("label(x) != 5", "not inductive"),
    ] {
        let mut client = Client::start();
        client.open(&program(invariant));
        let early = &client.diagnostics()[0];
        let message = early["message"].as_str().unwrap();
        assert!(
            message.starts_with("so far: ") && message.contains(says),
            "{message}"
        );
        assert_eq!(early["range"]["start"]["line"], 3);
        client.leave();
    }
}

#[test]
fn inferred_clauses_are_shown_and_offered() {
    let mut client = Client::start();
    client.open(PAINT);
    assert!(client.diagnostics().is_empty());
    assert!(
        client.ask_at("hover", 2, 15)["contents"]["value"]
            .as_str()
            .unwrap()
            .contains("//@ invariant ")
    );
    assert_eq!(client.ask_at("hover", 2, 8), Value::Null);
    let edit = &client.ask_at("codeAction", 2, 0)[0]["edit"]["changes"][URI][0];
    assert_eq!(edit["range"]["start"], json!({"line": 2, "character": 12}));

    client.change(&format!("\n{PAINT}"));
    assert_eq!(
        client.ask_at("codeAction", 2, 0),
        json!([]),
        "what was inferred for another text is forgotten"
    );
    client.leave();
}

#[test]
fn clauses_are_offered_on_a_line_with_no_break_spaces() {
    let mut client = Client::start();
    client.open(&PAINT.replace("Main = skip; ", "Main =\n\u{a0}\u{a0}skip;\u{a0}\u{a0} "));
    assert!(client.diagnostics().is_empty());
    let actions = client.ask_at("codeAction", 3, 0);
    let edits = &actions[0]["edit"]["changes"][URI];
    assert_eq!(edits[0]["newText"], "\n\u{a0}", "{actions}");
    client.leave();
}

#[test]
fn wrong_messages_do_not_end_the_server() {
    let mut client = Client::start();
    client.tell("textDocument/didOpen", json!({"textDocument": 7}));
    assert_eq!(client.ask("textDocument/hover", json!([])), -32602);
    assert_eq!(client.ask("textDocument/formatting", json!({})), -32601);
    for body in [
        "{",
        "[1]",
        r#"{"method": "textDocument/didOpen", "params": {"textDocument": {"uri": "file:///my%20programs/a.gp2", "version": 0, "text": "\ud800"}}}"#,
    ] {
        write!(
            client.server.stdin.as_mut().unwrap(),
            "Content-Length: {}\r\n\r\n{body}",
            body.len()
        )
        .unwrap();
    }
    assert!(
        client.diagnostics()[0]["message"]
            .as_str()
            .unwrap()
            .contains("U+FFFD")
    );
    assert_eq!(client.ask_at("definition", 0, 0), Value::Null);
    assert_eq!(client.leave(), Some(1), "it was not shut down");
}

/// The worker is suspended as soon as it shows, so that it can end only by being killed.
#[cfg(target_os = "linux")]
#[test]
fn an_edit_kills_the_verification_under_way() {
    use std::fs;
    let mut client = Client::start();
    let tasks = format!("/proc/{}/task", client.server.id());
    let workers = || -> Vec<i32> {
        let lists = fs::read_dir(&tasks)
            .unwrap()
            .filter_map(|task| fs::read_to_string(task.ok()?.path().join("children")).ok());
        lists
            .flat_map(|list| {
                list.split_whitespace()
                    .map(|id| id.parse().unwrap())
                    .collect::<Vec<_>>()
            })
            .collect()
    };
    let wait_for = |done: &dyn Fn() -> bool| {
        assert!(
            (0..30_000)
                .inspect(|_| std::thread::sleep(Duration::from_millis(1)))
                .any(|_| done())
        );
    };
    let cubes =
        "//@ ensures forall a, b, c: int (a < 1 or b < 1 or a * a * a + b * b * b != c * c * c)";
    client.open(&format!("{cubes}\nMain = skip"));
    wait_for(&|| {
        // Between fork and exec the server is blocked on the child, so the child must not be stopped before exec.
        let has_started = |id: &i32| {
            fs::read_to_string(format!("/proc/{id}/cmdline")).is_ok_and(|it| it.contains("worker"))
        };
        // SAFETY: `kill` has no preconditions.
        workers()
            .into_iter()
            .find(has_started)
            .is_some_and(|id| unsafe { libc::kill(id, libc::SIGSTOP) } == 0)
    });
    assert!(client.change(PAINT).is_empty());
    wait_for(&|| workers().is_empty());
    assert!(client.save().1.starts_with("a.gp2: verified"));
    client.leave();
}

#[test]
fn neovim_works_with_the_documented_set_up() {
    let Some(mut nvim) = tool("nvim") else { return };
    let manual = std::fs::read_to_string(project().join("docs/editor.md")).unwrap();
    let set_up = manual
        .split("```lua\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let scratch = Scratch::with(&[
        ("a.gp2", PAINT),
        ("init.lua", set_up),
        ("session.lua", include_str!("editor.lua")),
    ]);
    let folder = std::path::Path::new(env!("CARGO_BIN_EXE_gpprove"))
        .parent()
        .unwrap()
        .to_owned();
    let path = std::env::join_paths(
        [folder]
            .into_iter()
            .chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())),
    );
    nvim.current_dir(scratch.path(""))
        .env("PATH", path.unwrap());
    for variable in [
        "XDG_CONFIG_HOME",
        "XDG_CACHE_HOME",
        "XDG_DATA_HOME",
        "XDG_STATE_HOME",
    ] {
        nvim.env(variable, scratch.path("home"));
    }
    let output = Output::of(nvim.args([
        "--headless",
        "-n",
        "-u",
        "init.lua",
        "a.gp2",
        "-c",
        "luafile session.lua",
    ]));
    assert_eq!(output.code, 0, "{output:#?}");
    assert!(scratch.read("a.gp2").contains("//@ invariant"));
    assert_eq!(scratch.gpprove(&["--no-infer", "a.gp2"]).code, 0);
}

#[test]
fn a_change_to_an_included_file_is_followed() {
    let scratch = Scratch::with(&[("words.gp2", "//@ predicate other = true")]);
    let mut client = Client::start();
    client.uri = format!("file://{}", scratch.path("a.gp2").display());
    let errors = client.open("//@ include \"words.gp2\"\n//@ ensures fine\nMain = skip\n");
    assert!(
        errors[0]["message"].as_str().unwrap().contains("`fine`"),
        "{errors:?}"
    );
    scratch.write("words.gp2", "//@ predicate fine = forall x: node (true)");
    assert_eq!(client.diagnostics(), Vec::<Value>::new());
}
