//! Verdict lines, exit codes, JSON, and the search of folders.

use crate::programs::*;
use crate::support::{Output, Scratch, gpprove};
use serde_json::{Value, json};

fn corpus() -> Scratch {
    Scratch::with(&[
        ("verified.gp2", VERIFIED),
        ("refuted.gp2", REFUTED),
        ("unproved.gp2", UNPROVED),
        ("unspecified.gp2", UNSPECIFIED),
        ("error.gp2", ERROR),
    ])
}

fn field(output: &Output, name: &str) -> Vec<Value> {
    output
        .json()
        .iter()
        .map(|line| line[name].clone())
        .collect()
}

#[test]
fn each_verdict_has_its_line_and_its_exit_code() {
    let corpus = corpus();
    for (verdict, code) in [
        ("verified", 0),
        ("refuted", 1),
        ("unproved", 1),
        ("error", 2),
        ("unspecified", 2),
    ] {
        let file = format!("{verdict}.gp2");
        let output = corpus.gpprove(&[&file]);
        assert!(
            output.stdout.starts_with(&format!("{file}: {verdict}")),
            "{output:#?}"
        );
        assert_eq!(
            (output.code, corpus.gpprove(&["proof", &file]).code),
            (code, code),
            "{output:#?}"
        );
        assert_eq!(corpus.gpprove(&["verify", &file]).stdout, output.stdout);
    }
}

#[test]
fn a_batch_goes_on_after_a_bad_file_and_ends_in_a_summary() {
    let output = corpus().gpprove(&["missing.gp2", "error.gp2", "verified.gp2", "refuted.gp2"]);
    assert!(
        output
            .stdout
            .ends_with("4 files: 1 verified, 1 refuted, 2 error\n"),
        "{output:#?}"
    );
    assert!(
        output.stderr.contains("missing.gp2: cannot read the file")
            && output.stderr.contains("error.gp2:1:8")
    );
    assert_eq!(output.code, 2);
    assert_eq!(
        corpus().gpprove(&["unspecified.gp2", "verified.gp2"]).code,
        0
    );
}

#[test]
fn a_refutation_shows_its_run_and_its_culprit() {
    let text = corpus().gpprove(&["refuted.gp2"]).stdout;
    for part in [
        "refuted.gp2:2:",
        "input   [ (0, empty) | ]",
        "`paint` at n1 = node 0",
        "at fault: x = node 0",
    ] {
        assert!(text.contains(part), "{part} is not in\n{text}");
    }
}

#[test]
fn json_has_the_promised_fields() {
    let lines = corpus()
        .gpprove(&[
            "--json",
            "refuted.gp2",
            "error.gp2",
            "verified.gp2",
            "unproved.gp2",
        ])
        .json();
    let [refuted, error, verified, unproved] = &lines[..] else {
        panic!("{lines:#?}")
    };
    assert!(
        lines
            .iter()
            .all(|line| line["schema"] == 1 && line["seconds"].is_f64())
    );
    let run = &refuted["counterexample"];
    assert_eq!(
        [&run["violates"], &run["input"]],
        ["ensures", "[ (0, empty) | ]"]
    );
    assert_eq!(
        [&run["output"], &run["steps"][0]["graph"]],
        ["[ (0, empty # red) | ]"; 2]
    );
    assert_eq!(run["steps"][0]["rule"], "paint");
    let diagnostic = &error["diagnostics"][0];
    assert_eq!(
        json!([
            diagnostic["severity"],
            diagnostic["line"],
            diagnostic["column"]
        ]),
        json!(["error", 1, 8])
    );
    let obligations = verified["obligations"].as_array().unwrap();
    assert!(
        obligations
            .iter()
            .any(|it| it["kind"] == "postcondition" && it["line"] == 2 && it["column"] == 5)
    );
    assert!(
        obligations.iter().all(|it| it["status"] == "valid")
            && verified["counterexample"].is_null()
    );
    assert_eq!(
        [
            &unproved["weakness"]["violates"],
            &unproved["weakness"]["after"]
        ],
        ["invariant", "[ (0, empty # red) | ]"]
    );
}

#[test]
fn a_run_that_gives_no_graph_has_no_output() {
    let halve = "Main = halve halve(i: int) [ (n, i) | ] => [ (n, 2 / i) | ] interface = {n}";
    let cases = [
        ("succeeds", "Main = fail", "--succeeds"),
        ("terminates", "Main = (skip)!", "--terminates"),
        ("division", halve, "--ensures=true"),
    ];
    for (violates, program, option) in cases {
        let output = Scratch::with(&[("a.gp2", program)]).gpprove(&["--json", option, "a.gp2"]);
        let run = &output.json()[0]["counterexample"];
        assert!(
            run["violates"] == violates && run["output"].is_null(),
            "{output:#?}"
        );
    }
}

#[test]
fn options_replace_the_clauses_of_the_file() {
    let corpus = corpus();
    assert_eq!(
        corpus
            .gpprove(&["refuted.gp2", "--ensures", "exists x: node (mark(x) = red)"])
            .code,
        0
    );
    let output = corpus.gpprove(&["verified.gp2", "--ensures", "forall x: nod (true)"]);
    assert!(
        output.code == 2 && output.stderr.contains("--ensures"),
        "{output:#?}"
    );
    assert!(
        corpus
            .gpprove(&["verified.gp2", "--roots", "preserve"])
            .stdout
            .contains("roots preserved")
    );
}

#[test]
fn the_output_does_not_depend_on_the_number_of_jobs() {
    let corpus = corpus();
    for path in [".", "refuted.gp2"] {
        let [one, three] = ["1", "3"].map(|jobs| corpus.gpprove(&["--jobs", jobs, path]));
        assert_eq!((one.stdout, one.stderr), (three.stdout, three.stderr));
    }
}

#[test]
fn folders_are_searched_in_sorted_order_and_in_any_case() {
    let names = [
        "d/b.GP2",
        "d/a b/c.gp2",
        "d/a.gp2",
        "d/notes.txt",
        "empty/notes.txt",
    ];
    let output =
        Scratch::with(&names.map(|name| (name, UNSPECIFIED))).gpprove(&["--json", "empty", "d"]);
    assert_eq!(
        field(&output, "file"),
        ["empty", "d/a b/c.gp2", "d/a.gp2", "d/b.GP2"]
    );
    assert!(
        output.code == 2
            && output
                .stderr
                .contains("empty: the folder holds no *.gp2 file"),
        "{output:#?}"
    );
}

#[cfg(unix)]
#[test]
fn hidden_files_are_read_only_if_they_are_named() {
    let scratch = Scratch::with(&[
        (".d/p.gp2", VERIFIED),
        (".d/._p.gp2", "\0\u{5}\u{16}\u{7}"),
        (".d/.trash/q.gp2", ERROR),
        (".named.gp2", VERIFIED),
    ]);
    // Emacs locks a file by a link that leads nowhere.
    std::os::unix::fs::symlink("user@host.1234", scratch.path(".d/.#p.gp2")).unwrap();
    let output = scratch.gpprove(&["--json", ".d", ".named.gp2"]);
    assert_eq!(field(&output, "file"), [".d/p.gp2", ".named.gp2"]);
    assert_eq!(output.code, 0);
}

#[cfg(unix)]
#[test]
fn a_cycle_of_links_is_reported() {
    let scratch = Scratch::with(&[("d/a.gp2", VERIFIED)]);
    std::os::unix::fs::symlink(".", scratch.path("d/again")).unwrap();
    let output = scratch.gpprove(&["--json", "d"]);
    assert_eq!(field(&output, "verdict"), ["verified", "error"]);
    assert!(
        output.stderr.contains("d/again: a cycle of links"),
        "{output:#?}"
    );
}

#[test]
fn a_wrong_call_exits_with_2() {
    let calls: [&[&str]; 6] = [
        &[],
        &["--jobs", "0", "a"],
        &["--timeout", "-1", "a"],
        &["--timeout", "nan", "a"],
        &["--frob"],
        &["run", "a"],
    ];
    for call in calls {
        let output = gpprove(call);
        assert!(
            output.code == 2 && output.stdout.is_empty() && output.stderr.contains("help"),
            "{output:#?}"
        );
    }
}

#[test]
fn help_version_and_completions() {
    assert!(gpprove(["--help"]).stdout.contains("Examples:"));
    assert!(gpprove(["--version"]).stdout.contains("(Z3 "));
    assert!(
        gpprove(["completions", "bash"])
            .stdout
            .contains("--emit-smt")
    );
}

#[test]
fn colour_needs_a_terminal_or_a_wish_and_yields_to_no_color() {
    let corpus = corpus();
    let coloured = |variables: &[&str]| {
        let output = Output::of(
            corpus
                .command(&["."])
                .envs(variables.iter().map(|name| (name, "1"))),
        );
        [output.stdout, output.stderr].map(|text| text.contains('\u{1b}'))
    };
    assert_eq!(coloured(&[]), [false; 2]);
    assert_eq!(coloured(&["CLICOLOR_FORCE"]), [true; 2]);
    assert_eq!(coloured(&["CLICOLOR_FORCE", "NO_COLOR"]), [false; 2]);
}

#[test]
fn the_log_of_a_worker_goes_to_standard_error() {
    let output = corpus().gpprove(&["-v", "verify", "--json", "verified.gp2"]);
    assert!(
        output.json().len() == 1 && output.stderr.contains("name=\"verified.gp2\""),
        "{output:#?}"
    );
}

#[test]
fn a_closed_pipe_ends_the_command_in_silence() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Output::of(corpus().command(&["verified.gp2"; 50]).stdout(writer));
    assert_eq!((output.code, output.stderr.as_str()), (141, ""));
}

#[test]
fn options_may_stand_before_the_command() {
    let corpus = corpus();
    for words in [
        "--json verify",
        "--timeout 9 -vj 1 --json verify",
        "--roots=preserve --ensures true verify --json",
    ] {
        let output = corpus.gpprove(&words.split(' ').chain(["verified.gp2"]).collect::<Vec<_>>());
        assert_eq!(field(&output, "file"), ["verified.gp2"], "{words}");
    }
    assert_eq!(
        corpus
            .gpprove(&["--strict", "check", "verified.gp2"])
            .stdout,
        "verified.gp2: ok\n"
    );
    corpus.write("check/a.gp2", VERIFIED);
    assert_eq!(
        field(&corpus.gpprove(&["--json", "check"]), "file"),
        ["check/a.gp2"],
        "a folder is still a path"
    );
}

#[test]
fn a_dash_is_a_standard_stream() {
    let corpus = corpus();
    let piped = |words: &[&str], file: &str| {
        Output::of(
            corpus
                .command(words)
                .stdin(std::fs::File::open(corpus.path(file)).unwrap()),
        )
    };
    assert!(
        piped(&["-"], "refuted.gp2")
            .stdout
            .starts_with("<stdin>: refuted")
    );
    assert!(
        piped(&["annotate", "-"], "verified.gp2")
            .stdout
            .contains("Main =")
    );
    assert!(
        piped(&["run", "-", "-"], "verified.gp2")
            .stderr
            .contains("only one argument can be `-`")
    );
    corpus.write("empty.host", "[ | ]");
    assert_eq!(
        piped(&["run", "verified.gp2", "-"], "empty.host").stdout,
        "[ | ]\n"
    );

    let page = piped(&["verified.gp2", "-", "--html", "-"], "refuted.gp2");
    assert!(
        page.stdout.starts_with("<!DOCTYPE html>") && page.stdout.ends_with("</html>\n"),
        "{page:#?}"
    );
    assert!(page.stderr.contains("2 files: 1 verified, 1 refuted") && !corpus.path("-").exists());
    let row = |verdict| {
        page.stdout
            .find(&format!("<tr data-verdict=\"{verdict}\""))
            .unwrap()
    };
    assert!(row("refuted") < row("verified"), "failures come first");
    assert_eq!(
        corpus
            .gpprove(&["verified.gp2", "--json", "--html", "-"])
            .code,
        2
    );
}
