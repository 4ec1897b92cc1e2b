//! `check`, `proof`, the predicate transformers, `run` and `eval`.

use crate::programs::*;
use crate::support::{Output, Scratch, tool};

fn answer(output: Output) -> (i32, String) {
    (output.code, output.stdout)
}

#[test]
fn check_reads_programs_and_graphs() {
    let scratch = Scratch::with(&[
        ("a.gp2", UNSPECIFIED),
        ("b.host", "[ (0, 1) | ]"),
        ("c.host", "[ (0, 1) ]"),
    ]);
    assert_eq!(
        answer(scratch.gpprove(&["check", "b.host"])),
        (0, "b.host: ok\n".into())
    );
    let output = scratch.gpprove(&["check", "."]);
    assert!(output.stderr.contains("c.host:1:10"), "{output:#?}");
    assert_eq!(
        answer(output),
        (
            2,
            "./a.gp2: ok\n./b.host: ok\n./c.host: error\n3 files: 2 ok, 1 not\n".into()
        )
    );
}

#[test]
fn the_proof_comes_as_text_and_as_json() {
    let scratch = Scratch::with(&[("a.gp2", VERIFIED)]);
    let text = scratch.gpprove(&["proof", "a.gp2"]).stdout;
    assert!(
        ["[alap]", "[ruleapp]", "Fail(paint)", "a.gp2: verified"]
            .iter()
            .all(|it| text.contains(it)),
        "{text}"
    );
    let line = &scratch
        .gpprove(&["proof", "a.gp2", "--format", "json"])
        .json()[0];
    assert!(
        text.starts_with(&format!(
            "[{}]",
            line["proof"]["tree"]["rule"].as_str().unwrap()
        )),
        "{line}"
    );
}

#[test]
fn the_proof_keeps_the_users_predicates_and_names_a_formula_once() {
    let definitions = |file: &str| -> Vec<(String, String)> {
        let line = &crate::support::gpprove(["proof", file, "--format", "json"]).json()[0];
        let part = |it: &serde_json::Value, name| it[name].as_str().unwrap().to_owned();
        line["proof"]["definitions"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| (part(it, "name"), part(it, "text")))
            .collect()
    };
    let colouring = definitions("specs/two-colouring.gp2");
    let texts: std::collections::BTreeSet<&String> = colouring.iter().map(|it| &it.1).collect();
    assert_eq!(texts.len(), colouring.len(), "{colouring:#?}");
    let connectivity = definitions("specs/connectivity.gp2");
    let at = |name: &str| {
        connectivity
            .iter()
            .position(|it| it.0 == name)
            .unwrap_or_else(|| panic!("{connectivity:#?}"))
    };
    assert!(
        at("at(e, x)") < at("stack") && connectivity[at("stack")].1.contains("at(e, r)"),
        "{connectivity:#?}"
    );
    assert_eq!(connectivity[at("inv2")].1, "stack and search and cost");
}

#[test]
fn the_latex_compiles_and_fits_its_pages() {
    let rules: Vec<String> = (0..9)
        .map(|number| format!("rule_number_{number}"))
        .collect();
    let declarations: String = rules
        .iter()
        .map(|rule| format!("{rule}() [ | ] => [ | ] interface = {{}}\n"))
        .collect();
    let deep = (0..12).fold("skip".to_owned(), |inner, _| {
        format!("(try rule_number_0 then {inner} else break)!")
    });
    let large = format!(
        "//@ ensures true\nMain = {{{}}}; {deep}\n{declarations}",
        rules.join(", ")
    );
    for (name, program) in [("odd %$#_{é.gp2", ODD_TEXT), ("large.gp2", &large)] {
        let Some(mut pdflatex) = tool("pdflatex") else {
            return;
        };
        let scratch = Scratch::with(&[(name, program)]);
        scratch.write(
            "proof.tex",
            scratch
                .gpprove(&["proof", name, "--format", "latex"])
                .stdout,
        );
        pdflatex.current_dir(scratch.path("")).args([
            "-interaction=nonstopmode",
            "-no-shell-escape",
            "proof.tex",
        ]);
        let output = Output::of(&mut pdflatex);
        assert!(
            output.code == 0 && !output.stdout.contains("Overfull"),
            "{}",
            output.stdout
        );
    }
}

#[test]
fn a_printed_formula_can_be_evaluated() {
    let scratch = Scratch::with(&[
        ("a.gp2", VERIFIED),
        ("blank.host", "[ (0, 1) | ]"),
        ("red.host", "[ (0, 1 # red) | ]"),
    ]);
    let cases = [
        ("slp", [false, true]),
        ("wlp", [true, true]),
        ("success", [true, false]),
        ("fail", [false, true]),
    ];
    for (transformer, truths) in cases {
        let formula = scratch
            .gpprove(&[transformer, "a.gp2", "--command", "paint"])
            .stdout;
        for (host, truth) in ["blank.host", "red.host"].into_iter().zip(truths) {
            assert_eq!(
                answer(scratch.gpprove(&["eval", &formula, host])),
                (0, format!("{truth}\n")),
                "{formula}"
            );
        }
        let stages = scratch
            .gpprove(&[transformer, "a.gp2", "--command", "paint", "--steps"])
            .stdout;
        assert!(
            stages.ends_with(&formula) && stages.len() > formula.len(),
            "{stages}"
        );
    }
    let output = scratch.gpprove(&["slp", "a.gp2"]);
    assert!(
        output.code == 2 && output.stdout.is_empty() && output.stderr.contains("a.gp2:5:3"),
        "{output:#?}"
    );
}

#[test]
fn eval_reads_the_old_graph_from_its_option() {
    let scratch = Scratch::with(&[("old.host", "[ (0, 1) | ]"), ("new.host", "[ (0, 2) | ]")]);
    let formula = "forall x: node (label(x) = old(label(x)) + 1)";
    assert_eq!(
        scratch
            .gpprove(&["eval", formula, "new.host", "--old", "old.host"])
            .stdout,
        "true\n"
    );
    assert_eq!(
        scratch.gpprove(&["eval", formula, "new.host"]).stdout,
        "false\n"
    );
}

fn run(main: &str, options: &[&str]) -> Output {
    let rules = "count(i: int) [ (n, i) | ] => [ (n, i + 1) | ] interface = {n}
                 invert(i: int) [ (n, i) | ] => [ (n, 1 / i) | ] interface = {n}";
    let scratch = Scratch::with(&[
        ("a.gp2", &format!("Main = {main}\n{rules}")),
        ("a.host", "[ (0, 0) | ]"),
    ]);
    scratch.gpprove(&[&["run", "a.gp2", "a.host"], options].concat())
}

#[test]
fn run_prints_a_graph_or_fail() {
    assert_eq!(
        answer(run("count; count", &["--seed", "7"])),
        (0, "[ (0, 2) | ]\n".into())
    );
    assert_eq!(answer(run("count; fail", &[])), (1, "fail\n".into()));
    assert_eq!(
        answer(run("count or fail", &["--all"])),
        (0, "[ (0, 1) | ]\nfail\n".into())
    );
}

#[test]
fn run_says_why_it_has_no_result() {
    let cases: [(&str, &[&str], i32, &str); 5] = [
        ("invert", &[], 2, "division by zero in `invert`"),
        ("count!", &["--bound", "50"], 3, "the bound of 50 steps"),
        (
            "count!",
            &["--all", "--bound", "50"],
            3,
            "the bound of 50 states",
        ),
        ("(skip)!", &["--all"], 1, "may diverge"),
        (
            "count!",
            &["--bound", "999999999999", "--timeout", "0.01"],
            3,
            "the time limit of 0.01 s",
        ),
    ];
    for (main, options, code, message) in cases {
        let output = run(main, options);
        assert!(
            output.code == code && output.stdout.is_empty() && output.stderr.contains(message),
            "{output:#?}"
        );
    }
}

#[test]
fn steps_and_32_bit_integers_can_be_asked_for() {
    let program = "//@ succeeds if exists x: node (label(x) = 1 and mark(x) = none and not root(x))
        Main = if double then double\ndouble(i: int) [ (n, i) | ] => [ (n, 2 * i) | ] interface = {n}";
    let scratch = Scratch::with(&[
        ("a.gp2", program),
        ("one.host", "[ (0, 1) | ]"),
        ("large.host", "[ (0, 1073741824) | ]"),
    ]);
    assert_eq!(
        scratch
            .gpprove(&["run", "a.gp2", "one.host", "--steps"])
            .stdout,
        "[ (0, 2) | ]\n// calls = 2\n// steps = 2\n"
    );
    assert_eq!(
        scratch
            .gpprove(&["eval", "steps = 3", "one.host", "--steps", "3"])
            .stdout,
        "true\n"
    );
    assert_eq!(scratch.gpprove(&["run", "a.gp2", "large.host"]).code, 0);
    let overflow = scratch.gpprove(&["run", "a.gp2", "large.host", "--integers", "32"]);
    assert!(
        overflow.code == 2 && overflow.stderr.contains("overflow in `double`"),
        "{overflow:#?}"
    );
    assert_eq!(scratch.gpprove(&["a.gp2"]).code, 0);
    let result = scratch
        .gpprove(&["a.gp2", "--integers", "32", "--json"])
        .json()
        .remove(0);
    assert_eq!(
        (&result["counterexample"]["violates"], &result["integers"]),
        (&"overflow".into(), &32.into())
    );
}
