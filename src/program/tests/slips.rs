//! Slips that would have a clause checked in another place, or not at all.

use super::{RULE, accepted, assert_reports, messages, read, with_rule};
use crate::program::{Clause, Loaded, Overrides, Program, load, load_formula};
use crate::source::Topic;
use itertools::Itertools;

const CLAUSE: &str = "warning: this reads as a clause, but is ignored";
const PART: &str = "warning: this reads as part of a clause, but is ignored";

fn before_main(comments: &str) -> Loaded<Program> {
    with_rule(&format!(
        "//@ predicate p = 1 = 1\n//@ requires p\n{comments}\nMain = r"
    ))
}

/// `@` stands for a line with the clause.
fn in_main(clause: &str, body: &str) -> Loaded<Program> {
    with_rule(&format!(
        "Main = {}\nP = r!\nQ = r",
        body.replace('@', &format!("//@ {clause}\n"))
    ))
}

fn assert_silent<T>(read: impl Fn(&str) -> Loaded<T>, texts: &[&str]) {
    texts
        .iter()
        .for_each(|text| assert_eq!(messages(&read(text)), "", "{text}"));
}

#[test]
fn a_last_semicolon_does_not_carry_an_assertion_out_of_its_block() {
    for body in [
        "if r then (r @ ;) else r",
        "if r then (r; @) else r",
        "(r @ ;)!; r",
        "r @ ;",
    ] {
        let program = in_main("assert false", body).value.expect(body);
        let is_assertion = |command: &&crate::program::Command| matches!(&command.kind, crate::program::CommandKind::Assert(_, inner) if matches!(inner.kind, crate::program::CommandKind::Skip));
        assert_eq!(
            program.main.walk().filter(is_assertion).count(),
            1,
            "{body}"
        );
    }
    assert_silent(|body| in_main("assert true", body), &["(r @ ; r)!"]);
}

#[test]
fn an_assertion_before_then_is_warned_of_and_still_checked() {
    const BRANCH: &str = "warning: this `assert` belongs to the branch after `then`";
    let asserting = |body: &str| in_main("assert true", body);
    assert_reports(
        asserting,
        &[
            ("if r @ then r", BRANCH),
            ("try (r; r)\n @ then r else r", BRANCH),
        ],
    );
    assert!(accepted(asserting("if r @ then r")).is_specified());
    assert_silent(asserting, &["if r then @ r", "if (r; @ skip) then r"]);
}

#[test]
fn a_clause_that_reads_as_a_declarations_contract_is_warned_of() {
    for clause in ["requires true", "ensures true", "succeeds", "terminates"] {
        let file = |text: &str| with_rule(&text.replace('@', &format!("//@ {clause}\n")));
        const OF_P: &str = "speaks of the whole program, not of `P`";
        assert_reports(
            file,
            &[
                ("Main = P\n@P = r", OF_P),
                ("Main = P\n@// A remark.\nP = r", OF_P),
                ("Main = P\nP =\n@\n r", OF_P),
                ("Main = P\nP = r @", OF_P),
                ("Main = Q\nQ = [\n@P = r ] P", OF_P),
                (
                    "Main = r; s\n@s() [ | ] => [ | ] interface = {}",
                    "not of `s`",
                ),
                (
                    "Main = r; s\ns()\n@[ | ] => [ | ] interface = {}",
                    "not of `s`",
                ),
            ],
        );
        assert_silent(
            file,
            &[
                "@P = r\nMain = r",
                "P = r\n@Main = r",
                "Main =\n@ r",
                "Main = P @P = r",
                "Main = P\n@\nP = r",
            ],
        );
    }
}

#[test]
fn a_loops_clause_in_the_wrong_place_is_warned_of() {
    const BRACKETS: &str = "belongs to a later loop, outside the brackets";
    const BRANCH: &str = "belongs to a later loop, outside the branch";
    const END: &str = "belongs to the next loop, not to the one that ends here";
    const BEFORE: &str = "belongs to the next loop, not to the one before it";
    const IN_P: &str = "belongs to a later loop, not to the one in `P`";
    for clause in ["invariant true", "decreases count x: node (true)"] {
        assert_reports(
            |body| in_main(clause, body),
            &[
                ("(@ r)!; r!", BRACKETS),
                ("(r; (r) @)!; r!", BRACKETS),
                ("((@ r); r!)!", BRACKETS),
                ("{r, @ r}!; r!", BRACKETS),
                ("if r then @ r else r!", BRANCH),
                ("if r then r else @ (r; r); r!", BRANCH),
                ("try @ r then r!", BRANCH),
                ("r @ !; r!", END),
                ("r! @ ; r!", END),
                ("r!; @ r!", END),
                ("r!\n @ ; r!", BEFORE),
                ("(r!) @ ; r!", BEFORE),
                ("if r then r!\n @ else r!", BEFORE),
                ("r!;\n @ skip; r!", BEFORE),
                ("@ P; r!", IN_P),
                ("@ try P; r!", IN_P),
                ("@ try P then r!", IN_P),
                ("@ r; P; r!", IN_P),
                ("P @ ; r!", IN_P),
                ("try P else (r); @ r; r!", IN_P),
                (
                    "@ if r then r! else r!",
                    "belongs to only the first loop of the next command",
                ),
            ],
        );
        assert_silent(
            |body| in_main(clause, body),
            &[
                "@ (r; r!)!",
                "(@ (r); r!)!",
                "r!;\n @ r!",
                "@ Q; r!",
                "P; @ r!",
                "r @ ; r!",
                "r!; r; @ r; r!",
                "r!;\n @ try (P; r!)!",
                "@ r!; P",
                "@ P!",
                "@ if r then r else r!",
                "if r then @ (r; r!) else r",
                "if r then r @ else r!",
            ],
        );
    }
}

#[test]
fn the_rest_of_a_switched_off_clause_is_warned_of() {
    const ORPHAN: &str =
        "warning: this line continues the clause before the switched-off `ensures`";
    assert_reports(
        before_main,
        &[
            (
                "// //@ ensures p\n//@ and false\n//@ and p",
                &format!("4:5 {ORPHAN}"),
            ),
            (
                "// //@ ensures p\n// //@ and p\n// a remark\n\n//@ and false",
                ORPHAN,
            ),
            ("//@ and p // //@ ensures p\n//@ and false", ORPHAN),
        ],
    );
    assert!(messages(&before_main("/* //@ ensures p */\n//@ and false")).contains(ORPHAN));
    assert_silent(
        before_main,
        &[
            "// //@ and false\n//@ and p",
            "// //@ ensures p\n// //@ and false\n//@ ensures p\n//@ and p",
            "// //@ ensures p\n// and false",
        ],
    );
}

#[test]
fn a_comment_that_reads_as_a_clause_is_warned_of() {
    assert_reports(
        before_main,
        &[
            ("// ensures false", &format!("3:4 {CLAUSE}")),
            ("/// requires not p // or so", CLAUSE),
            ("// ensures forall x: node (undeclared(x))", CLAUSE),
            (
                "// ensures forall x: node (\n//   root(x)\n// )\n// That is all.",
                CLAUSE,
            ),
            ("// terminates", CLAUSE),
            ("// A sentence that ends.\n// succeeds", CLAUSE),
            ("// invariant p", CLAUSE),
            ("// ensures false;", CLAUSE),
            ("// ensures: p", CLAUSE),
            ("// Ensures p", CLAUSE),
            ("// REQUIRES: forall x: node;\n//   e: edge (p).", CLAUSE),
            ("// terminates;", CLAUSE),
            ("// @ensure p", CLAUSE),
            ("// and false;", PART),
            ("//@ ensures p and\n// @ p and\n//@ p", PART),
            ("// assert p", CLAUSE),
            ("// predicate q(x: node) = root(x)", CLAUSE),
            ("// decreases 2 * count x: node (true)", CLAUSE),
            ("// induct x: node (root(x))", CLAUSE),
            ("//@ succeeds // terminates", CLAUSE),
            ("// and false", &format!("3:4 {PART}")),
            ("// implies exists x: node (\n//   root(x))", PART),
            ("//@ ensures p // or p", PART),
            ("//@ ensures p and\n// false and\n//@ p", PART),
            (
                "//@ ensures forall x: node (root(x)\n// and mark(x) = red\n//@ )",
                PART,
            ),
            ("//@ ensures 1 = 1\n// + 1", PART),
        ],
    );
    assert_reports(
        with_rule,
        &[(
            "Main = r // ensures false",
            "1:13 warning: this reads as a clause",
        )],
    );
    for (block, expected) in [
        ("/* ensures false */", "3:4"),
        ("/* Claims:\n * ensures p\n */", "4:4"),
    ] {
        assert!(
            messages(&before_main(block)).starts_with(&format!("{expected} {CLAUSE}")),
            "{block}"
        );
    }
}

#[test]
fn prose_is_not_warned_of() {
    assert_silent(
        before_main,
        &[
            "// ensures that the graph is connected",
            "// terminates when no edge is left",
            "// succeeds, since `r` can't fail",
            "// On every graph the loop\n// terminates",
            "//@ terminates\n// terminates",
            "// and so on",
            "// and more",
            "// or not",
            "// requires care",
            "// requires n > 0",
            "// requires input: node",
            "// invariant holds",
            "// assert nothing",
            "// predicate logic",
            "// decreases the count",
            "// ----------",
            "// p",
            "// ensures",
            "// Requires: care.",
            "// Terminates.",
            "// Succeeds:",
            "// On every graph the loop\n// terminates;",
            "// @input a graph",
            "// @insert nodes",
            "// @required by the course",
            "// @requires a connected graph (of any size)",
            "// @ 2024 York",
            "// Annotations start with //@ and run to the end of the line.",
            "// Write //@ ensures to state a claim",
        ],
    );
    assert_silent(with_rule, &["//@ ensures true\nMain = r // and false"]);
}

#[test]
fn reading_a_comment_on_trial_changes_nothing() {
    let loaded = before_main("// ensures exists e: edge (mark(e) = grey)\n// predicate p = false");
    assert_eq!(messages(&loaded).matches(CLAUSE).count(), 2);
    let program = accepted(loaded);
    assert!(!program.dialect.grey_edges && program.specification.ensures.is_empty());
    assert_eq!(
        Clause::all(&program.specification.requires).to_string(),
        "1 = 1"
    );
}

#[test]
fn an_option_is_read_like_the_lines_of_a_file() {
    let with = |overrides| load("a.gp2", format!("Main = r\n{RULE}").as_bytes(), &overrides);
    let ensuring = |text: &str| {
        with(Overrides {
            ensures: Some(text.into()),
            ..Overrides::default()
        })
    };
    let text = "1 = 1\n//@ and 2 = 2\nand 3 = 3 //@ and 4 = 4";
    let both = Overrides {
        requires: Some(text.into()),
        ensures: Some(text.into()),
        ..Overrides::default()
    };
    let specification = accepted(with(both)).specification;
    let alone = accepted(load_formula("f", text));
    for formula in [
        Clause::all(&specification.requires),
        Clause::all(&specification.ensures),
        alone,
    ] {
        assert_eq!(formula.to_string(), "1 = 1 and 2 = 2 and 3 = 3 and 4 = 4");
    }
    let cases = [
        ("true\n//@ ensures false", "2:5 error"),
        ("true\n//@ and", "2:8 error"),
        ("true\n// and false", PART),
        (
            "true // @and false",
            "warning: this looks like an annotation",
        ),
    ];
    assert_reports(ensuring, &cases);
    assert_reports(|text| load_formula("f", text), &cases);

    let running = |text: &str| Overrides {
        command: Some(text.into()),
        ..Overrides::default()
    };
    assert_reports(
        |text| with(running(text)),
        &[
            (
                "r\n//@ and false",
                "error: expected the keyword of a clause",
            ),
            ("r; // assert false\n r", CLAUSE),
        ],
    );
    let overrides = Overrides {
        ensures: Some("1 = 1".into()),
        ..running("//@ ensures 2 = 2\nr")
    };
    assert_eq!(
        Clause::all(&accepted(with(overrides)).specification.ensures).to_string(),
        "2 = 2 and 1 = 1"
    );
}

#[test]
fn a_rule_that_is_never_called_is_warned_of_if_there_is_a_claim() {
    const UNCALLED: &str = "warning: the rule `r` is never called";
    assert_reports(
        with_rule,
        &[
            ("//@ ensures true\nMain = skip", &format!("3:1 {UNCALLED}")),
            ("//@ succeeds\nMain = skip P = r", UNCALLED),
        ],
    );
    assert_silent(
        with_rule,
        &["Main = skip", "//@ succeeds\nMain = if P then skip P = {r}"],
    );
    let text = format!("//@ succeeds\nMain = skip\n{RULE}");
    assert_eq!(read(&text).diagnostics[0].topic, Topic::Annotations);
    let overrides = Overrides {
        command: Some("skip".into()),
        ..Overrides::default()
    };
    assert_eq!(messages(&load("a.gp2", text.as_bytes(), &overrides)), "");
}

#[test]
fn the_least_pressing_warnings_are_left_out_and_counted() {
    let topics = |loaded: &Loaded<Program>| {
        loaded
            .diagnostics
            .iter()
            .map(|it| it.topic)
            .dedup_with_count()
            .collect_vec()
    };
    let loaded = read(&format!(
        "{}Main = skip\n// ensures false",
        "/* */\n".repeat(60)
    ));
    assert_eq!(
        topics(&loaded),
        [(1, Topic::Annotations), (50, Topic::York)]
    );
    assert!(
        messages(&loaded)
            .ends_with("50:1 warning: 11 more warnings are not shown; one is about this")
    );

    let calls = (0..70).map(|i| format!("r{i}")).join("; ");
    let loaded = read(&format!("/* */ Main = skip P = {calls}\n// ensures false"));
    assert_eq!(
        topics(&loaded),
        [
            (49, Topic::Program),
            (1, Topic::Annotations),
            (1, Topic::Program)
        ]
    );
    assert!(messages(&loaded).contains("22 more warnings"));
}
