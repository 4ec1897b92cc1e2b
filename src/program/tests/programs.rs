//! Rules, procedures, and the messages about them.

use super::{RULE, accepted, assert_reports, messages, read};
use crate::program::{CommandKind, Rule, index};
use itertools::Itertools;

fn rule(left: &str, right: &str, interface: &str) -> Rule {
    let nodes = "(1, empty) (2, empty)";
    let text = format!(
        "Main = r r() [ {nodes} | {left} ] => [ {nodes} | {right} ] interface = {{{interface}}}"
    );
    accepted(read(&text)).rules.remove(0)
}

#[test]
fn edges_are_kept_by_name_and_then_in_written_order() {
    // For each right edge, the left edge that it continues.
    for (left, right, kept) in [
        (
            "(a, 1, 2, 0) (b, 1, 2, 0)",
            "(c, 1, 2, 0) (a, 1, 2, 0)",
            [Some(1), Some(0)],
        ),
        (
            "(a, 1, 2, 0) (b, 1, 2, 0)",
            "(c, 1, 2, 0) (d, 1, 2, 0)",
            [Some(0), Some(1)],
        ),
        (
            "(a, 1, 2, 0) (b(B), 1, 2, 0)",
            "(a, 2, 1, 0) (b, 1, 2, 0)",
            [None, Some(0)],
        ),
        (
            "(a(B), 1, 2, 0)",
            "(a, 1, 2, 0) (b(B), 2, 1, 0)",
            [None, Some(0)],
        ),
        (
            "(a, 1, 2, 0) (b, 1, 2, 0 # any)",
            "(a, 1, 2, 0 # any) (c, 1, 2, 0)",
            [Some(1), Some(0)],
        ),
        (
            "(a, 1, 2, 0 # any) (b, 1, 2, 0)",
            "(c, 1, 2, 0) (d, 1, 2, 0 # any)",
            [Some(1), Some(0)],
        ),
        (
            "(a, 1, 2, 0 # any) (b, 1, 2, 0 # any)",
            "(c, 1, 2, 0) (d, 1, 2, 0 # any)",
            [Some(0), Some(1)],
        ),
    ] {
        let rule = rule(left, right, "1, 02");
        let partners = rule
            .right
            .edges
            .iter()
            .map(|new| rule.left.edges.iter().position(|old| old.var == new.var));
        assert_eq!(partners.collect_vec(), kept, "{left} => {right}");
    }
}

#[test]
fn only_a_kept_edge_stays_bidirectional_and_it_has_the_left_ends() {
    let kept = rule("(a(B), 1, 2, 0)", "(a(B), 2, 1, 0)", "1, 2");
    assert!(
        kept.right.edges[0].bidirectional
            && kept.right.edges[0].source == kept.left.edges[0].source
    );
    let created = rule("(a(B), 1, 2, 0)", "(a(B), 2, 1, 0)", "1");
    let edge = &created.right.edges[0];
    assert!(!edge.bidirectional && created.left.edge(&edge.var).is_none());
    assert!(edge.source == created.right.nodes[1].var && created.left.node(&edge.source).is_none());
}

#[test]
fn the_innermost_declaration_wins() {
    let program = accepted(read(&format!(
        "Main = P; r\nP = [ Q = r {RULE} ] Q\n{RULE}"
    )));
    let calls = program.main.walk().filter_map(|it| match &it.kind {
        CommandKind::Call(rules) => Some(rules[0].0),
        _ => None,
    });
    assert_eq!(calls.collect_vec(), [0, 1]);
    assert!(!program.is_specified());
}

#[test]
fn one_run_reports_errors_of_every_stage() {
    let found = messages(&read(
        "//@ ensures plian\n//@ predicate plain = true\nMain = paint; Strip; piant\nStrip = (paint;; paint)\n\
         paint(a: list) [ (n, a) | ] => [ (n, b) | ] interface = {m}\nwipe( [ | ]",
    ));
    let places = found
        .lines()
        .map(|line| line.split(' ').next().unwrap())
        .collect_vec();
    assert_eq!(
        places,
        ["1:13", "3:22", "4:16", "5:38", "5:58", "5:58", "6:7"],
        "{found}"
    );
}

#[test]
fn wrong_commands_are_explained() {
    assert_reports(
        |text| read(&format!("{text}\n{RULE}")),
        &[
            ("P = r", "the program has no `Main`"),
            (
                "Main = r Main = r",
                "1:10 error: procedure `Main` is declared twice",
            ),
            (
                "Main = P P = Q Q = r; P",
                "1:23 error: this call makes `P` recursive",
            ),
            ("Main = r; Main", "makes `Main` recursive"),
            ("Main = skpi", "did you mean `skip`?"),
            (
                "Main = r P = gone",
                "warning: the rule `gone` is not declared",
            ),
            (
                "Main = (if P then r)! P = break",
                "1:12 error: `break` in a condition",
            ),
            (
                "Main = try r else",
                "2:1 error: expected a command, found `r`",
            ),
            ("Main = r r; r", "a `;` is missing"),
            ("main = r", "must begin in upper case"),
            ("Main = if r thne r", "did you mean `then`?"),
            ("Main = [r, r]", "P-GP 2"),
            ("Main = [[r, r]]!", "P-GP 2"),
            ("Main = r; [r]", "P-GP 2"),
            ("Main = r; [[r]]", "P-GP 2"),
            ("Main = w w() [0.5] [ | ] => [ | ] interface = {}", "P-GP 2"),
            ("Main = r /* open", "never closed"),
        ],
    );
}

#[test]
fn wrong_rules_are_explained() {
    assert_reports(
        |rest| read(&format!("Main = r r{rest}")),
        &[
            (
                "(a, a: int) [ (1, a) | ] => [ | ] interface = {}",
                "variable `a` is declared twice",
            ),
            (
                "(a: itn) [ (1, a) | ] => [ | ] interface = {}",
                "did you mean `int`?",
            ),
            (
                "() [ (1, 0) (01, 0) | ] => [ | ] interface = {}",
                "node `01` is declared twice",
            ),
            (
                "(a: int) [ | ] => [ | ] interface = {} where a > 0",
                "does not occur on the left",
            ),
            (
                "(s, t: string) [ (1, s.t) | ] => [ | ] interface = {}",
                "`string` variable in a concatenation",
            ),
            (
                "() [ (1, 0) | (e, 1, 1, 0) ] => [ (1, 0) | (e, 1, 1, 0 # any) ] interface = {1}",
                "must continue a left `any` edge",
            ),
            (
                " [ | ] => [ | ] interface = {}",
                "a rule with no variables starts `name()`",
            ),
            (
                "(a: int, b: int) [ (1, a:b) | ] => [ | ] interface = {}",
                "groups of variables are separated by `;`",
            ),
            (
                "() [ (1, 0) ] => [ | ] interface = {}",
                "a `|` follows the nodes",
            ),
            (
                "() [ (1, 0), (2, 0) | ] => [ | ] interface = {}",
                "no commas between them",
            ),
            (
                "() [ (1, red) | ] => [ | ] interface = {}",
                "as in `empty # red`",
            ),
            (
                "() [ (1, 0 # cyan) | ] => [ | ] interface = {}",
                "`cyan` is the old name",
            ),
            (
                "() [ (1, 0 # gray) | ] => [ | ] interface = {}",
                "did you mean `grey`?",
            ),
            (
                "() [ (1, “a”) | ] => [ | ] interface = {}",
                "1:20 error: typographic quotes",
            ),
            (
                "() [ (1, 'c') | ] => [ | ] interface = {}",
                "a character is a string of length one",
            ),
            (
                "() [ (1, \"é\") | ] => [ | ] interface = {}",
                "only printable ASCII",
            ),
            (
                "() [ | ] => [ (1, rand_int(0, 9)) | ] interface = {}",
                "P-GP 2",
            ),
            (
                "() [ (1, 0) | (e, 1, 1, 0 # grey) ] => [ | ] interface = {}",
                "warning: `grey` is a mark for nodes",
            ),
            (
                "(a: int) [ | ] => [ | ] interface = {}",
                "warning: the variable `a` is never used",
            ),
        ],
    );
}

#[test]
fn names_lead_to_their_declarations() {
    let text = format!(
        "//@ ensures p\n//@ predicate p = exists x: node (root(x))\nMain = Q; oops\nQ = r\n{RULE}"
    );
    let index = index(&text, &Default::default());
    for (name, declaration) in [
        ("p\n", "p ="),
        ("x))", "x:"),
        ("Q;", "Q ="),
        ("r\n", "r(a"),
        ("a #", "a:"),
        ("n}", "n, a"),
    ] {
        let found = index
            .name_at(text.find(name).unwrap())
            .map(|it| index.declaration(it).start);
        assert_eq!(found, text.find(declaration), "{name}");
    }
    assert_eq!(index.name_at(text.find("oops").unwrap()), None);
}
