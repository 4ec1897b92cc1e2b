//! `--out`, `--emit-smt` and `--html`.

use crate::programs::*;
use crate::support::{Output, Scratch, project, skip, tool};
use std::{fs, process::Command};

fn names(scratch: &Scratch, folder: &str, extension: &str) -> Vec<String> {
    let entries = fs::read_dir(scratch.path(folder)).unwrap();
    let mut names: Vec<String> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.retain(|name| name.ends_with(extension));
    names.sort();
    names
}

#[test]
fn the_written_input_leads_to_the_written_output() {
    let scratch = Scratch::with(&[("a.gp2", REFUTED), ("d/a.gp2", UNPROVED)]);
    assert_eq!(scratch.gpprove(&["a.gp2", "d", "--out", "new/out"]).code, 1);
    let hosts = names(&scratch, "new/out", ".host");
    assert_eq!(
        hosts[..3],
        ["a.input.host", "a.output.host", "a.step-001.host"]
    );
    assert!(hosts.contains(&"a~2.step-001.host".into()), "{hosts:?}");
    let result = scratch
        .gpprove(&["run", "a.gp2", "new/out/a.input.host"])
        .stdout;
    assert_eq!(result, "[ (0, empty # red) | ]\n");
    assert!(scratch.read("new/out/a.output.host").ends_with(&result));
    assert!(
        scratch
            .read("new/out/a.output.svg")
            .contains("class=\"highlight\"")
    );
}

#[test]
fn stale_files_go_and_the_users_stay() {
    let scratch = Scratch::with(&[("a.gp2", REFUTED), ("out/a.mine.host", "[ | ]")]);
    for _ in 0..2 {
        assert_eq!(
            scratch
                .gpprove(&["a.gp2", "--out", "out", "--html", "a.html"])
                .code,
            1
        );
    }
    scratch.write("a.gp2", VERIFIED);
    assert_eq!(scratch.gpprove(&["a.gp2", "--out", "out"]).code, 0);
    assert_eq!(names(&scratch, "out", ""), ["a.mine.host"]);
}

#[test]
fn nothing_of_the_users_is_overwritten() {
    let scratch = Scratch::with(&[("a.gp2", REFUTED), ("out/a.input.host", "mine")]);
    let cases = [
        (["--out", "out"], "will not overwrite out/a.input.host"),
        (["--html", "a.gp2"], "will not overwrite a.gp2"),
        (
            ["--emit-smt", "a.gp2"],
            "cannot write a.gp2: not a directory",
        ),
    ];
    for ([option, path], message) in cases {
        let output = scratch.gpprove(&["a.gp2", option, path]);
        assert!(
            output.code == 2 && output.stderr.contains(message),
            "{output:#?}"
        );
    }
    assert_eq!(
        [scratch.read("a.gp2"), scratch.read("out/a.input.host")],
        [REFUTED, "mine"]
    );
}

#[test]
fn a_refusal_leaves_the_earlier_files_as_they_were() {
    let scratch = Scratch::with(&[("a.gp2", REFUTED)]);
    scratch.gpprove(&["a.gp2", "--out", "out"]);
    scratch.write("out/a.output.svg", "mine");
    let (listed, input) = (names(&scratch, "out", ""), scratch.read("out/a.input.host"));
    assert_eq!(scratch.gpprove(&["a.gp2", "--out", "out"]).code, 2);
    assert_eq!(
        (names(&scratch, "out", ""), scratch.read("out/a.input.host")),
        (listed, input)
    );
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_leaves_the_earlier_page() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;
    let scratch = Scratch::with(&[("a.gp2", VERIFIED), ("b.gp2", REFUTED)]);
    scratch.gpprove(&["a.gp2", "--html", "out/page.html"]);
    let earlier = scratch.read("out/page.html");
    // After the first file's line, the batch waits for the text of the second.
    let mut command = scratch.command(&[
        "-j1",
        "--json",
        "b.gp2",
        "/dev/stdin",
        "--html",
        "out/page.html",
    ]);
    let mut batch = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let line = BufReader::new(batch.stdout.as_mut().unwrap())
        .lines()
        .next()
        .unwrap()
        .unwrap();
    batch.kill().unwrap();
    assert!(
        line.contains("refuted") && batch.wait().unwrap().code().is_none(),
        "{line}"
    );
    assert!(earlier.contains("a.gp2") && scratch.read("out/page.html") == earlier);
    assert_eq!(names(&scratch, "out", ""), ["page.html"]);
    assert_eq!(
        scratch.gpprove(&["b.gp2", "--html", "out/page.html"]).code,
        1
    );
    assert!(scratch.read("out/page.html").contains("b.gp2"));
}

#[cfg(unix)]
#[test]
fn a_page_gets_the_usual_permissions_or_keeps_its_own() {
    use std::os::unix::fs::PermissionsExt;
    let scratch = Scratch::with(&[("a.gp2", VERIFIED), ("own.html", "")]);
    fs::set_permissions(scratch.path("own.html"), fs::Permissions::from_mode(0o640)).unwrap();
    let mode = |name| scratch.path(name).metadata().unwrap().permissions().mode() & 0o777;
    for (page, expected) in [("new.html", mode("a.gp2")), ("own.html", 0o640)] {
        assert_eq!(
            (scratch.gpprove(&["a.gp2", "--html", page]).code, mode(page)),
            (0, expected)
        );
    }
}

#[test]
fn z3_alone_confirms_the_scripts() {
    let scratch = Scratch::with(&[("a.gp2", VERIFIED)]);
    let line = &scratch
        .gpprove(&["a.gp2", "--json", "--emit-smt", "smt"])
        .json()[0];
    let scripts = names(&scratch, "smt", ".smt2");
    assert!(!scripts.is_empty());
    assert_eq!(scripts.len(), line["obligations"].as_array().unwrap().len());
    let z3 = project().join(".z3/bin/z3");
    if !z3.exists() {
        return skip("scripts/setup has not fetched z3");
    }
    for script in scripts {
        assert_eq!(
            Output::of(Command::new(&z3).arg(scratch.path("smt").join(script))).stdout,
            "unsat\n"
        );
    }
}

#[test]
fn the_script_of_an_open_obligation_has_all_its_premises() {
    // Each premise has a number of its own, and none has to do with the claim.
    let program = "
        //@ requires forall x, y: node (path(x, y) or label(x) != 4711)
        //@ requires (count e: edge (true)) != 4712
        //@ requires forall x: node (indeg(x) != 4713)
        //@ ensures forall x: node (not root(x))
        Main =
          //@ invariant forall e: edge (label(e) = 4714 or label(e) != 4715 or mark(e) != blue) or exists e: edge (true)
          paint!
        paint(a: list) [ (n1, a) | ] => [ (n1, a # red) | ] interface = {n1}";
    let scratch = Scratch::with(&[("a.gp2", program)]);
    let result = scratch
        .gpprove(&["a.gp2", "--json", "--emit-smt", "smt"])
        .json()
        .remove(0);
    assert_eq!(result["verdict"], "refuted", "{result:#}");
    let [name] = &names(&scratch, "smt", "-postcondition.smt2")[..] else {
        panic!("{result:#}")
    };
    let script = scratch.read(&format!("smt/{name}"));
    for number in ["4711", "4712", "4713", "4714"] {
        assert!(script.contains(number), "no {number} in\n{script}");
    }
}

#[test]
fn odd_text_stays_text_in_json_and_in_pictures() {
    let name = "-\u{1b}[2J\n<a> $(x).gp2";
    let scratch = Scratch::with(&[(name, ODD_TEXT)]);
    let line = &scratch
        .gpprove(&["--json", "--out", "out", "--", name])
        .json()[0];
    assert_eq!(
        [&line["file"], &line["counterexample"]["output"]],
        [name, &format!("[ (0, {ODD_LABEL}) | ]")]
    );
    assert!(
        scratch
            .gpprove(&["--", name])
            .stdout
            .starts_with("-\u{fffd}[2J\u{fffd}<a> $(x).gp2: refuted")
    );
    let picture = |extension| scratch.path(&format!("out/___2J__a____x_.output.{extension}"));
    if let Some(mut dot) = tool("dot") {
        let drawn = Output::of(dot.arg("-Tsvg").arg(picture("dot")));
        assert!(
            drawn
                .stdout
                .contains(r"&lt;/svg&gt;&lt;b&gt;&amp;amp; \N \u{41}"),
            "{drawn:#?}"
        );
    }
    if let Some(mut convert) = tool("rsvg-convert") {
        assert_eq!(Output::of(convert.arg(picture("svg"))).code, 0);
    }
}

/// Uses the page as a reader would, and leaves what it saw in the title.
const READER: &str = r#"<script>
const seen = [];
const visible = (selector) => [...document.querySelectorAll(selector)].filter((it) => it.checkVisibility());
seen.push(document.title, visible("nav tbody tr").length, visible("section").length);
document.querySelector("[data-show=verified]").click();
seen.push(visible("nav tbody tr").length);
visible("nav a")[0].click();
visible("[data-fold=shut]")[0].click();
seen.push(visible("nav").length, visible(".tree summary").length);
visible("[data-fold=open]")[0].click();
seen.push(visible(".tree summary").length > 1);
location.hash = "file-1";
seen.push(visible("figure b").map((it) => it.textContent));
for (let frame = 0; frame < 9; frame++) visible("[data-move='1']")[0].click();
seen.push(visible("figure b").map((it) => it.textContent), visible("figure .highlight").length);
seen.push(visible(".source")[0].textContent === SOURCE, visible("figure > code")[0].textContent.includes(LABEL));
document.title = seen.join("|");
</script>"#;

#[test]
fn the_page_works_in_a_browser() {
    let scratch = Scratch::with(&[("<i>.gp2", ODD_TEXT), ("b.gp2", VERIFIED), ("c.gp2", ERROR)]);
    scratch.gpprove(&[".", "--html", "page.html"]);
    let page = scratch.read("page.html");
    assert!(
        page.starts_with("<!DOCTYPE html>") && !page.contains("src=") && !page.contains("<i>.gp2")
    );
    let Some(mut chromium) = tool("chromium") else {
        return;
    };
    let literal = |text: &str| serde_json::to_string(text).unwrap().replace('<', "\\u003c");
    let reader = READER
        .replace("SOURCE", &literal(ODD_TEXT))
        .replace("LABEL", &literal(ODD_LABEL));
    let file = scratch.write("read.html", page + &reader);
    // Chromium's sandbox refuses to start as root.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&file.metadata().unwrap()) == 0 {
        chromium.arg("--no-sandbox");
    }
    let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync --dump-dom";
    chromium.args(quiet.split(' ')).arg(format!(
        "--user-data-dir={}",
        scratch.path("profile").display()
    ));
    let output = Output::of(chromium.arg(file));
    let title = output
        .stdout
        .split_once("<title>")
        .and_then(|(_, rest)| rest.split_once("</title>"));
    let expected =
        "gpprove: 3 files: 1 verified, 1 refuted, 1 error|3|0|1|0|1|true|input|result|1|true|true";
    assert_eq!(
        title.map(|(title, _)| title),
        Some(expected),
        "{}",
        output.stderr
    );
}
