//! What `gpprove check` accepts and rejects, and files as people save them.

use crate::support::{Scratch, gpprove, project};
use std::fs;

/// For each file of `rejected/`: where its first error is, and words of its message.
const REJECTED: &[(&str, &str, &str)] = &[
    (
        "any_edge_to_new_node",
        "5:35",
        "must continue a left `any` edge between the same interface nodes",
    ),
    (
        "any_node_new",
        "5:13",
        "must be an interface node marked `any` on the left",
    ),
    (
        "any_node_not_any_on_left",
        "5:13",
        "must be an interface node marked `any` on the left",
    ),
    (
        "arithmetic_on_atom",
        "5:9",
        "arithmetic takes integers, but `x` is declared `atom`",
    ),
    (
        "arithmetic_on_string",
        "5:9",
        "arithmetic takes integers, but this has the type `string`",
    ),
    (
        "bidir_new",
        "5:22",
        "a bidirectional edge on the right needs one",
    ),
    (
        "break_in_try_condition",
        "2:19",
        "`break` in a condition needs a loop inside that condition",
    ),
    ("break_outside_loop", "2:8", "outside any loop"),
    ("break_via_procedure", "2:12", "outside any loop"),
    ("chained_comparison", "7:15", "comparisons do not chain"),
    ("comma_sequence", "2:12", "commands are separated by `;`"),
    (
        "concat_atom",
        "5:13",
        "`.` takes strings, but `a` is declared `atom`",
    ),
    (
        "concat_int",
        "5:13",
        "`.` takes strings, but this has the type `int`",
    ),
    (
        "concat_length",
        "5:13",
        "`.` takes strings, but this has the type `int`",
    ),
    ("dashed_node", "4:13", "a node cannot be `dashed`"),
    (
        "degree_of_new_node",
        "5:23",
        "the left graph has no node `2`",
    ),
    ("dot_digit", "5:10", "`.1` is read as a decimal number"),
    (
        "edge_source_missing",
        "4:18",
        "the left graph has no node `2`",
    ),
    ("empty_file", "1:1", "the program has no `Main`"),
    ("if_without_then", "2:15", "`if` needs a `then` branch"),
    (
        "interface_not_in_lhs",
        "6:19",
        "the left graph has no node `2`",
    ),
    ("keyword_as_variable", "3:3", "`list` is a reserved word"),
    (
        "lhs_arithmetic",
        "4:9",
        "a label on the left cannot hold arithmetic",
    ),
    (
        "lhs_degree",
        "4:9",
        "a label on the left cannot hold a degree",
    ),
    (
        "lhs_list_variable_twice",
        "4:9",
        "more than one occurrence of a `list` variable",
    ),
    (
        "lhs_two_list_variables",
        "4:9",
        "more than one occurrence of a `list` variable",
    ),
    (
        "local_rule_from_outside",
        "2:8",
        "the rule `inc` is local to `P`",
    ),
    ("missing_interface", "3:19", "expected `interface`"),
    ("missing_label", "4:9", "a label needs a list"),
    (
        "order_on_list",
        "7:9",
        "an order comparison takes integers, but `x` is declared `list`",
    ),
    (
        "procedure_in_rule_set",
        "2:9",
        "a rule set can hold only rules",
    ),
    (
        "rhs_variable_not_in_lhs",
        "5:9",
        "`y` does not occur on the left",
    ),
    (
        "string_newline",
        "5:9",
        "this string is not closed on its line",
    ),
    ("unary_plus", "5:10", "there is no unary `+`"),
    (
        "undeclared_procedure",
        "2:8",
        "the procedure `P` is not declared",
    ),
    ("undeclared_rule", "2:8", "the rule `r` is not declared"),
    (
        "undeclared_variable_in_condition",
        "7:9",
        "the variable `y` is not declared",
    ),
    ("underscore_first", "3:3", "a name must begin with a letter"),
    (
        "uppercase_rule",
        "3:4",
        "the name of a rule must begin in lower case",
    ),
];

/// The files of `lenient/` that are accepted, with what the York compiler is said to reject.
const ACCEPTED: &[(&str, &str)] = &[
    ("bidir_parallel_lhs", "two bidirectional edges"),
    ("bidir_parallel_rhs", "two bidirectional edges"),
    ("bidir_with_spaces", "spaces inside `(B)`"),
    ("block_comment", "block comments"),
    ("condition_true", "`true` and `false`"),
    (
        "degree_of_deleted_node",
        "`edge`, `indeg` and `outdeg` on a node outside the interface",
    ),
    ("double_bang", "`!!`"),
    ("edge_position", "a position on an edge"),
    ("edge_test_mark_only", "a mark in `edge` without a list"),
    (
        "edge_test_on_deleted_node",
        "`edge`, `indeg` and `outdeg` on a node outside the interface",
    ),
    ("else_if", "an `if` or `try` after `else`"),
    ("identifier_65", "names of more than 64 characters"),
    ("length_of_char", "`length` of an `int` or `char` variable"),
    ("length_of_int", "`length` of an `int` or `char` variable"),
    ("main_local_declarations", "local declarations in `Main`"),
    ("mark_none", "`none` as a mark"),
    ("or_chain", "a chain of `or`"),
    ("parenthesised_list", "parentheses around a list"),
    (
        "procedure_R_in_parentheses",
        "`(R)` and `(B)` as procedure calls",
    ),
    (
        "quirk_local_procedure_sees_no_sibling",
        "a call of a rule that is local to an enclosing procedure",
    ),
    (
        "quirk_rule_before_main",
        "calls of a rule that is declared before `Main`",
    ),
    ("root_with_spaces", "spaces inside `(R)`"),
    ("skip_bang", "`!` after `skip`, `fail` or `break`"),
    ("string_64", "strings of more than 63 characters"),
    ("trailing_semicolon", "a `;` after the last command"),
    ("trailing_semicolon_vars", "a `;` after the last variables"),
    (
        "typetest_on_expression",
        "a type test on what is no variable",
    ),
];

/// The files of `lenient/` that are rejected, since they could be read in two ways.
const AMBIGUOUS: &[(&str, &str, &str)] = &[
    (
        "length_of_literal",
        "5:16",
        "`length` takes only a variable",
    ),
    (
        "or_in_branch",
        "2:24",
        "an `or` in or after a branch needs parentheses",
    ),
    (
        "sequence_in_condition",
        "2:14",
        "a condition of several commands needs parentheses",
    ),
];

fn files_in(folder: &str) -> usize {
    fs::read_dir(project().join("solver-tests").join(folder))
        .unwrap()
        .count()
}

fn assert_rejected(folder: &str, cases: &[(&str, &str, &str)]) {
    for (name, place, cause) in cases {
        let output = gpprove(["check", &format!("solver-tests/{folder}/{name}.gp2")]);
        assert_eq!(output.code, 2, "{name}");
        let said = &output.stderr;
        assert!(
            said.contains(cause) && said.contains(&format!("{name}.gp2:{place}")),
            "{said}"
        );
    }
}

#[test]
fn illegal_programs_are_rejected_for_their_reason() {
    assert_eq!(files_in("rejected"), REJECTED.len());
    assert_rejected("rejected", REJECTED);
}

#[test]
fn what_only_the_york_compiler_rejects_is_accepted_with_a_warning_unless_ambiguous() {
    assert_eq!(files_in("lenient"), ACCEPTED.len() + AMBIGUOUS.len());
    assert_rejected("lenient", AMBIGUOUS);
    for (name, what) in ACCEPTED {
        let output = gpprove(["check", &format!("solver-tests/lenient/{name}.gp2")]);
        let warning = format!("the York compiler rejects {what}");
        assert!(
            output.code == 0 && output.stderr.contains(&warning),
            "{output:#?}"
        );
    }
}

#[test]
fn only_check_warns_of_the_york_compilers_defects() {
    let scratch = Scratch::with(&[("a.gp2", "//@ ensures false\nMain = {}")]);
    assert!(
        scratch
            .gpprove(&["check", "a.gp2"])
            .stderr
            .contains("runs `{}` as `skip`")
    );
    let verified = scratch.gpprove(&["a.gp2"]);
    assert!(
        verified.code == 0 && !verified.stderr.contains("York"),
        "{verified:#?}"
    );
}

#[test]
fn every_way_to_save_a_file_gives_the_same_verdict_and_places() {
    let text = "// café\n//@ensures forall x: node (mark(x) != none or root(x))\nMain = paint!\n\
                paint(a: list; unused: int) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}\n";
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let forms: [(&str, Vec<u8>); 10] = [
        ("plain", text.into()),
        ("byte-order mark", format!("\u{feff}{text}").into()),
        (
            "utf-16le",
            utf16(
                &format!("\u{feff}{}", text.replace('\n', "\r\n")),
                u16::to_le_bytes,
            ),
        ),
        ("utf-16be", utf16(text, u16::to_be_bytes)),
        (
            "latin-1",
            text.replace(' ', "\u{a0}")
                .chars()
                .map(|c| c as u8)
                .collect(),
        ),
        ("crlf", text.replace('\n', "\r\n").into()),
        ("cr", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("no final newline", text.trim_end().into()),
    ];
    let scratch = Scratch::with(&[]);
    forms
        .iter()
        .for_each(|(name, bytes)| drop(scratch.write(&format!("{name}.GP2"), bytes)));
    let lines = scratch.gpprove(&["--json", "."]).json();
    assert_eq!(lines.len(), forms.len());
    for line in lines {
        let warning = &line["diagnostics"][0];
        assert!(
            line["verdict"] == "verified" && warning["line"] == 4 && warning["column"] == 16,
            "{line}"
        );
    }
}

#[test]
fn the_examples_of_the_annotation_reference_hold_or_are_legal() {
    let manual = fs::read_to_string(project().join("docs/annotations.md")).unwrap();
    let mut examples = manual
        .split("```gp2\n")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap());
    let scratch = Scratch::with(&[("whole.gp2", examples.next().unwrap())]);
    assert_eq!(scratch.gpprove(&["--no-infer", "whole.gp2"]).code, 0);
    for clauses in examples {
        scratch.write("part.gp2", format!("Main =\n{clauses}(fail)!"));
        let output = scratch.gpprove(&["check", "part.gp2"]);
        assert!(output.code == 0 && output.stderr.is_empty(), "{output:#?}");
    }
}

#[test]
fn slips_get_an_error_a_warning_or_the_right_verdict() {
    for (name, verdict, remark) in [
        ("assert-before-last-semicolon", "refuted", None),
        (
            "clause-without-at",
            "verified",
            Some((4, "reads as a clause")),
        ),
        (
            "continuation-without-at",
            "verified",
            Some((4, "reads as part of a clause")),
        ),
        (
            "invariant-inside-its-loop",
            "verified",
            Some((4, "outside the brackets")),
        ),
        (
            "rest-of-a-switched-off-clause",
            "verified",
            Some((4, "before the switched-off `ensures`")),
        ),
        ("new-node-is-no-old-argument", "refuted", None),
        ("old-set-is-printed-back", "refuted", None),
        ("undefined-argument", "refuted", None),
    ] {
        let result = &gpprove([
            "--json",
            "--timeout=600",
            &format!("solver-tests/slips/{name}.gp2"),
        ])
        .json()[0];
        assert_eq!(result["verdict"], verdict, "{result:#}");
        if let Some((line, words)) = remark {
            let first = &result["diagnostics"][0];
            assert!(
                first["line"] == line && first["message"].as_str().unwrap().contains(words),
                "{result:#}"
            );
        }
    }
}

#[test]
fn the_corpus_has_no_slips_but_one_uncalled_rule() {
    let output = gpprove(["check", "specs"]);
    let warnings = output
        .stderr
        .lines()
        .filter(|line| line.starts_with("warning"));
    let slips: Vec<_> = warnings
        .filter(|line| !line.contains("the York compiler"))
        .collect();
    assert_eq!(output.code, 0);
    // It is in `specs/features/programs/loop-in-try.gp2`.
    assert!(
        matches!(slips[..], [only] if only.contains("the rule `unmark` is never called")),
        "{slips:#?}"
    );
}

/// Each block comment gets a warning about the York compiler, and the precondition one from the prover.
fn with_block_comments(comments: usize) -> Scratch {
    let program = "/* */\n".repeat(comments) + "//@ requires false\n//@ ensures false\nMain = skip";
    Scratch::with(&[("a.gp2", &program)])
}

#[test]
fn check_counts_the_warnings_that_it_does_not_show() {
    for comments in [50, 51, 60] {
        let output = with_block_comments(comments).gpprove(&["check", "a.gp2"]);
        assert_eq!(output.stdout, format!("a.gp2: ok ({comments} warnings)\n"));
    }
}

#[test]
fn the_provers_warnings_come_before_those_about_the_york_compiler_and_share_their_limit() {
    for (comments, shown, last) in [
        (2, 3, "block comments"),
        (50, 51, "1 more warning is"),
        (60, 51, "11 more warnings are"),
    ] {
        let result = with_block_comments(comments)
            .gpprove(&["--json", "a.gp2"])
            .json()
            .remove(0);
        let warnings = result["diagnostics"].as_array().unwrap();
        assert_eq!(
            (warnings.len(), &warnings[0]["line"]),
            (shown, &(comments + 1).into()),
            "{result:#}"
        );
        assert!(
            warnings[shown - 1]["message"]
                .as_str()
                .unwrap()
                .contains(last),
            "{result:#}"
        );
    }
}
