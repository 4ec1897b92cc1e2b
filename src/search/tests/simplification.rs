//! Each simplification, and a formula just like its input to which it must not apply.

use super::{assert_none, equivalent};
use crate::interpreter::fixtures::formula;
use crate::logic::simplify;

/// The variables that a row may use. Its formulas are claimed of all their values.
const VARIABLES: &str = "x, y: node; e: edge; i, j: int; s: string; c: char; h: atom; a, b: list";

/// Each row has a formula, what it simplifies to, and a near miss that does not mean that.
#[track_caller]
fn check(rows: &[[&str; 3]]) {
    let same = |a: &str, b: &str| equivalent("true", &closed(&format!("({a}) iff ({b})")), "");
    assert_none(rows.iter().flat_map(|[input, expected, miss]| {
        let [input_now, miss_now] = [input, miss].map(|body| simplified(body));
        let faults = [
            (
                input_now != *expected,
                format!("`{input}` gives `{input_now}`"),
            ),
            (
                !same(input, &input_now),
                format!("`{input}` is not proved to mean `{input_now}`"),
            ),
            (
                !same(miss, &miss_now),
                format!("`{miss}` is not proved to mean `{miss_now}`"),
            ),
            (
                same(&miss_now, expected),
                format!("`{miss}` is taken for `{expected}`"),
            ),
        ];
        faults
            .into_iter()
            .filter_map(|(found, fault)| found.then_some(fault))
    }));
}

fn closed(body: &str) -> String {
    format!("forall {VARIABLES} ({body})")
}

/// Simplifies with the variables free, so that their quantifiers do not move.
fn simplified(body: &str) -> String {
    let mut inner = &formula(&closed(body));
    for _ in VARIABLES.split([',', ';']) {
        inner = inner.children().next().unwrap_or(inner);
    }
    simplify(inner).to_string()
}

#[test]
#[rustfmt::skip]
fn atoms() {
    check(&[
        ["x = x and e = e", "true", "x = y"],
        ["mark(x) = mark(x)", "true", "mark(x) = mark(y)"],
        ["present(x)", "true", "old(root(x))"],
        ["mark(x) = any", "mark(x) != none", "mark(x) = red"],
        ["label(x) = label(x)", "true", "label(x) + 1 = label(x) + 1"],
        ["1 = 2 or \"a\" = \"b\"", "false", "1 = 1"],
        ["i = s", "false", "i = h"],
        ["c = 1", "false", "c = s"],
        ["1 = i", "i = 1", "1 = j"],
        ["1 < 2 and 2 <= 2 and 3 > 2 and 2 >= 2", "true", "2 < 2 or 2 > 2"],
        ["s < 1", "false", "h < 1"],
        ["i + 1 = 3", "i = 2", "i - 1 = 3"],
        ["label(x) - 1 < 3", "label(x) < 4", "1 - label(x) < 3"],
    ]);
}

#[test]
#[rustfmt::skip]
fn lists() {
    check(&[
        ["i:a = j:b", "i = j and a = b", "i:a = b:j"],
        ["a:i = b:j", "a = b and i = j", "a:i = j:b"],
        ["a:i = empty", "false", "a:b = empty"],
        ["i:j = 1", "false", "i:a = 1"],
    ]);
}

#[test]
#[rustfmt::skip]
fn constants() {
    check(&[
        ["a = i + 1 + 2", "a = i + 3", "a = i + 1 - 2"],
        ["a = i + 1 - 1", "a = i", "a = j + 1 - 1"],
        ["a = indeg(x) + 0", "a = indeg(x)", "a = outdeg(x) + 0"],
        ["h + 1 - 1 = a", "h + 0 = a", "h = a"],
        ["i = 2 * 3", "i = 6", "i = 2 + 3"],
        ["i = -7 / 2", "i = -3", "i = -8 / 2"],
        ["i = 0 / 1", "i = 0", "i = 0 / 0"],
        ["s = \"a\" . \"b\"", "s = \"ab\"", "s = \"a\" . c"],
        ["i = length(j:s)", "i = 2", "i = length(j:a)"],
        ["i = length(j:1 / 2)", "i = 2", "i = length(j:1 / j)"],
    ]);
}

#[test]
#[rustfmt::skip]
fn types() {
    check(&[
        ["atom(i) and string(c) and char(\"a\")", "true", "char(s)"],
        ["int(s) or char(\"ab\") or atom(empty)", "false", "int(h)"],
        ["atom(i:j:a)", "false", "atom(i:a)"],
        ["int(-a)", "int(a)", "int(-b)"],
        ["int(h + a)", "int(h) and int(a)", "int(h / a)"],
        ["int(i / j)", "j != 0", "int(i * j)"],
        ["string(h . s)", "string(h)", "char(h . s)"],
        ["int(length(h + 1))", "int(h)", "int(length(h))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn connectives() {
    check(&[
        ["not i < j", "i >= j", "not i <= j"],
        ["not (h < 1 or not int(h))", "not h < 1 and int(h)", "not h < 1"],
        ["not (root(x) implies root(y))", "root(x) and not root(y)", "not (root(y) implies root(x))"],
        ["root(x) iff 1 = 2", "not root(x)", "root(x) iff 1 = 1"],
        ["x = y and (y != x or root(x))", "x = y and root(x)", "x = y and (y = x or root(x))"],
        ["root(x) or not root(x) and root(y)", "root(x) or root(y)", "root(x) or root(x) and root(y)"],
        ["mark(x) = red and mark(x) = blue", "false", "mark(x) = red and mark(y) = blue"],
        ["mark(x) = red and mark(x) != blue", "mark(x) = red", "mark(x) != green and mark(x) != blue"],
        ["mark(x) = red and mark(x) = mark(y)", "mark(x) = red and mark(y) = red", "mark(x) = red or mark(x) = mark(y)"],
        ["root(x) and i = 1 or root(x) and j = 1", "root(x) and (i = 1 or j = 1)", "root(x) and i = 1 or root(y) and j = 1"],
        ["exists z: node (root(z)) and exists w: node (root(w))", "exists z: node (root(z))", "exists z: node (root(z)) and exists w: node (not root(w))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn quantifiers() {
    check(&[
        ["exists z: node (z = source(e) and root(z))", "root(source(e))", "exists z: node (z != source(e) and root(z))"],
        ["forall f: edge (f = e implies mark(f) = red)", "mark(e) = red", "forall f: edge (f = e or mark(f) = red)"],
        ["exists l: list (l = label(x))", "true", "exists l: int (l = label(x))"],
        ["exists k: int (k = i / 2)", "true", "exists k: int (k = i / j)"],
        ["exists k: int (k = i + 1)", "true", "exists k: int (k = k + 1)"],
        ["exists l: list (l = \"ab\" and length(l) = 1)", "true", "exists t: string (t = \"ab\" and length(t) = 1)"],
        ["exists z: node (z = x and edge(z, y) or z = y and root(z))", "edge(x, y) or root(y)", "exists z: node (z = x and edge(z, y) or root(z))"],
        ["exists z, w: node (root(z) and mark(w) = red)", "exists z: node (root(z)) and exists w: node (mark(w) = red)", "exists z, w: node (root(z) and mark(w) = red and edge(z, w))"],
        ["exists z: node (root(z) and i = 1)", "exists z: node (root(z)) and i = 1", "exists z: node (root(z) or i = 1)"],
    ]);
}

#[test]
fn only_labels_and_sets_are_sure_to_exist() {
    let simplified = |text| simplify(&formula(text)).to_string();
    assert_eq!(simplified("exists a: list; X: nodeset (1 = 1)"), "true");
    assert_eq!(
        simplified("exists x: node (1 = 1)"),
        "exists x: node (true)"
    );
    assert_eq!(
        simplified("forall e: edge (1 = 2)"),
        "forall e: edge (false)"
    );
}

#[test]
fn an_item_may_be_missing_where_a_formula_reads_the_input() {
    let text = "forall x: old node (present(x) or mark(x) = mark(x))";
    assert_eq!(simplify(&formula(text)).to_string(), text);
}
