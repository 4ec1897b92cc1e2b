//! The warnings about the York compiler's defects.

use super::{assert_reports, messages, read};
use crate::program::{Loaded, Program, lint};

const RULES: &str = "paint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}
    cut(a, b: list) [ (n, a) | (e, n, n, b) ] => [ (n, a) | ] interface = {n}
    make() [ | ] => [ (n, 0) | ] interface = {}";

fn linted(text: &str) -> Loaded<Program> {
    assert_eq!(messages(&read(text)), "", "only `lint` warns of {text}");
    lint("a.gp2", text.as_bytes(), &Default::default())
}

fn commands(body: &str) -> Loaded<Program> {
    linted(&format!("Main = {body}\n{RULES}"))
}

fn condition(condition: &str) -> Loaded<Program> {
    let graph = "[ (1, a) (2, i) (3, j) | ]";
    linted(&format!(
        "Main = r r(a: list; i, j: int) {graph} => {graph} interface = {{1, 2, 3}}\nwhere {condition}"
    ))
}

fn rule(rest: &str) -> Loaded<Program> {
    linted(&format!("Main = r r{rest}"))
}

#[test]
fn defects_in_commands() {
    assert_reports(
        commands,
        &[
            ("{}", "runs `{}` as `skip`"),
            (
                "if cut then paint",
                "1:11 warning: the York compiler does not fully undo `cut`",
            ),
            ("try (cut; paint); paint", "does not fully undo `cut`"),
            ("(cut; paint)!; paint", "does not fully undo `cut`"),
            (
                "try ({paint, cut}; skip)",
                "after a rule set in it has failed",
            ),
            (
                "if (skip or paint; paint) then skip",
                "skips what follows an `or`",
            ),
            ("skip or paint; paint or skip", "two `or` commands"),
            ("{make, paint}", "whose left side is empty"),
            ("if make then skip", "does not undo `make`"),
            (
                "P; Q P = [ S = skip ] S Q = [ S = fail ] S",
                "two procedures with one name",
            ),
        ],
    );
    for harmless in [
        "cut!; paint",
        "(paint; cut)!; paint",
        "try cut then paint",
        "if cut then fail",
        "{paint, make}",
    ] {
        assert_eq!(messages(&commands(harmless)), "", "{harmless}");
    }
}

#[test]
fn defects_in_conditions() {
    assert_reports(
        condition,
        &[
            (
                "i > 0 and 1 = 2",
                "2:17 warning: the York compiler ignores a constant test",
            ),
            ("not not i = 1", "reads `not not` as `not`"),
            ("not (i = 1 and j = 1)", "cannot build `not` around"),
            ("i = 1 or j = 1", "can miss matches"),
            ("char(a)", "cannot build the test `char`"),
            ("a = indeg(1)", "with a bare degree"),
            ("edge(1, 2, i + 1)", "arithmetic on variables"),
            ("edge(1, 2, j)", "before it is matched"),
            ("length(a) = 1", "counts characters"),
            ("i < 2147483648", "32 bits"),
            ("a = \"\\n\"", "C escape"),
        ],
    );
    assert_eq!(
        messages(&condition(
            "not edge(1, 2, a:i) and indeg(3) = 0 and i < 2147483647"
        )),
        ""
    );
}

#[test]
fn defects_in_rules() {
    assert_reports(
        rule,
        &[
            (
                "(a: int; b: int; c: int) [ (1, a:b:c) | ] => [ | ] interface = {}",
                "a third group",
            ),
            (
                "(a: list) [ (1, a) (2, a) | ] => [ | ] interface = {}",
                "a repeated variable",
            ),
            (
                "(i: int) [ (1, -i) | ] => [ | ] interface = {}",
                "matched negated",
            ),
            (
                "(s: string) [ (1, s.\"a\") | ] => [ | ] interface = {}",
                "at the wrong place",
            ),
            (
                "(s: string; c: char) [ (1, s.c) | ] => [ | ] interface = {}",
                "the empty string",
            ),
            (
                "(s: string; c: char) [ (1, c.s) | ] => [ | ] interface = {} where c = s",
                "skips the rule's condition",
            ),
            (
                "(c: char) [ (1, c.\"a\") | ] => [ | ] interface = {}",
                "no `string` variable",
            ),
            (
                "(s, t: string) [ (1, \"a\".s:\"b\".t) | ] => [ | ] interface = {}",
                "two string patterns",
            ),
            (
                "(s: string) [ (1, s) | ] => [ (1, s.\"a\") | ] interface = {1}",
                "a string literal inside `.`",
            ),
            (
                "() [ (1, 0) | (e, 1, 1, 0) ] => [ (1, indeg(1)) | ] interface = {1}",
                "a bare degree",
            ),
            (
                "() [ (1, 0) | (e(B), 1, 1, 0) ] => [ (1, 0) | (e, 1, 1, 0) ] interface = {1}",
                "becomes a plain one",
            ),
            (
                "() [ (1, 0) | (e, 1, 1, 0 # any) (f, 1, 1, 0) ] => [ (1, 0) | (e, 1, 1, 0 # any) ] interface = {1}",
                "parallel edges",
            ),
        ],
    );
    for harmless in [
        "() [ (1, 0) | (e, 1, 1, 0) ] => [ (1, indeg(1) + 0) | ] interface = {1}",
        "() [ (1, 0) | (e, 1, 1, 0) ] => [ (1, indeg(1)) | (e, 1, 1, 1) ] interface = {1}",
        "(i: int) [ (1, i) (2, i:-1) | ] => [ | ] interface = {}",
    ] {
        assert_eq!(messages(&rule(harmless)), "", "{harmless}");
    }
}
