//! What was written against the release keeps working. The files in `release/` record what the release did.

use crate::support::{Scratch, files, gpprove, project, text};
use crate::twins;
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::Path;

/// The lines of a list in `release/`, without its comments.
fn record(name: &str) -> Vec<String> {
    let text = text(&format!("solver-tests/release/{name}"));
    text.lines()
        .filter(|line| !line.starts_with('#'))
        .map(str::to_owned)
        .collect()
}

/// The folders in which other tests verify each program against its `// expect:` line.
const CORPUS: [&str; 4] = [
    "specs/",
    "solver-tests/faulty/",
    "solver-tests/hard/",
    "solver-tests/twins/",
];

/// A text that a release refused may become legal. These have, and get these verdicts now.
const NOW_LEGAL: [(&str, &str); 1] = [(
    "solver-tests/slips/assert-before-last-semicolon.gp2",
    "refuted",
)];

/// For a program of the corpus it is enough to compare its `// expect:` line. The others are run here.
#[test]
fn the_released_programs_keep_their_verdicts() {
    let released = ["verdicts.txt", "verdicts-d732ca9.txt"].map(record);
    assert_eq!(released.each_ref().map(Vec::len), [240, 107]);
    let released = released.concat();
    let mut others = Vec::new();
    for (path, verdict) in released.iter().map(|line| line.split_once(' ').unwrap()) {
        if !CORPUS.iter().any(|folder| path.starts_with(folder)) {
            let later = NOW_LEGAL
                .iter()
                .find(|(known, _)| *known == path && verdict == "error");
            others.push(later.copied().unwrap_or((path, verdict)));
            continue;
        }
        let program = match path.strip_prefix("solver-tests/twins/") {
            Some(twin) => twins::program(twin.trim_end_matches(".gp2")),
            None => text(path),
        };
        assert_eq!(
            program.lines().next(),
            Some(format!("// expect: {verdict}").as_str()),
            "{path}"
        );
    }
    let results = gpprove(
        ["--json", "--timeout=600"]
            .into_iter()
            .chain(others.iter().map(|(path, _)| *path)),
    )
    .json();
    assert_eq!(results.len(), others.len());
    for ((path, verdict), result) in others.into_iter().zip(results) {
        // A missing file gets the verdict `error` too.
        assert!(project().join(path).is_file(), "{path} is gone");
        assert_eq!(result["verdict"], verdict, "{result:#}");
    }
}

/// `release/rewritten/` has the released text of each algorithm that has changed since, and of its twin.
#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn so_do_those_that_have_been_rewritten() {
    let (folder, scratch) = ("solver-tests/release/rewritten", Scratch::with(&[]));
    let paths = files(folder, "gp2");
    assert!(!paths.is_empty());
    for path in paths {
        let name = Path::new(&path).file_stem().unwrap().to_str().unwrap();
        let twin = scratch.write("twin.gp2", twins::apply(folder, name, &text(&path)));
        let results = gpprove(["--json", "--timeout=600", &path, twin.to_str().unwrap()]).json();
        assert_eq!(
            [&results[0]["verdict"], &results[1]["verdict"]],
            ["verified", "refuted"],
            "{path}"
        );
    }
}

/// The files in `release/written/`, by name and content. The release wrote them for `programs/refuted.gp2`, as `a.gp2`.
fn written() -> Vec<(String, String)> {
    let extensions = ["host", "dot", "svg", "smt2", "html"];
    let paths = extensions
        .into_iter()
        .flat_map(|extension| files("solver-tests/release/written", extension));
    paths
        .map(|path| {
            (
                Path::new(&path)
                    .file_name()
                    .unwrap()
                    .to_str()
                    .unwrap()
                    .into(),
                text(&path),
            )
        })
        .collect()
}

#[test]
fn files_that_the_release_wrote_are_replaced_or_removed() {
    // Its counterexample has no step, and differs from the released one in every file.
    let scratch = Scratch::with(&[("a.gp2", "//@ ensures exists x: node (true)\nMain = skip")]);
    let written = written();
    written
        .iter()
        .for_each(|(name, content)| drop(scratch.write(name, content)));
    let output = scratch.gpprove(&[
        "a.gp2",
        "--out",
        ".",
        "--emit-smt",
        ".",
        "--html",
        "page.html",
    ]);
    assert_eq!(output.code, 1, "{output:#?}");
    for (name, content) in written {
        match name.as_str() {
            "a.step-001.host" => assert!(!scratch.path(&name).exists()),
            _ => assert_ne!(scratch.read(&name), content),
        }
    }
}

#[test]
fn a_graph_that_the_release_wrote_still_loads() {
    let output = gpprove([
        "run",
        "solver-tests/release/programs/refuted.gp2",
        "solver-tests/release/written/a.input.host",
    ]);
    let released = text("solver-tests/release/written/a.output.host");
    assert_eq!(
        (output.code, output.stdout.as_str()),
        (0, released.split_once('\n').unwrap().1)
    );
}

/// Adds the path and the type of a value and of all inside it. A premise counts as the inference that holds it.
fn add_fields(path: &str, value: &Value, fields: &mut BTreeSet<(String, String)>) {
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(items) => {
            let path = path
                .strip_suffix(".premises")
                .map_or(format!("{path}[]"), str::to_owned);
            items
                .iter()
                .for_each(|item| add_fields(&path, item, fields));
            "array"
        }
        Value::Object(members) => {
            members
                .iter()
                .for_each(|(name, member)| add_fields(&format!("{path}.{name}"), member, fields));
            "object"
        }
    };
    fields.insert((path.into(), kind.into()));
}

#[test]
fn every_json_field_of_the_release_is_still_there() {
    let calls: [&[&str]; 4] = [
        &["--json", "solver-tests/release/programs"],
        &[
            "--json",
            "--no-infer",
            "solver-tests/release/programs/too-weak.gp2",
        ],
        &[
            "--json",
            "solver-tests/release/programs/refuted.gp2",
            "--ensures",
            "false",
        ],
        &[
            "proof",
            "--format=json",
            "solver-tests/release/programs/verified.gp2",
        ],
    ];
    let mut fields = BTreeSet::new();
    for line in calls.into_iter().flat_map(|call| gpprove(call).json()) {
        assert_eq!(line["schema"], 1);
        add_fields("", &line, &mut fields);
    }
    let released = record("json-fields.txt");
    assert!(released.len() > 100);
    for line in released {
        let (path, kinds) = line.split_once(' ').unwrap();
        for kind in kinds.split(' ') {
            assert!(
                fields.contains(&(path.into(), kind.into())),
                "no {path} of the type {kind}"
            );
        }
    }
}
