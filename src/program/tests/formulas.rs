//! What formulas mean, shown by how they print.

use super::{accepted, assert_reports, read};
use crate::logic::Formula;
use crate::program::{Clause, load_formula};

fn formula(text: &str) -> Formula {
    accepted(load_formula("f", text))
}

fn assert_same(left: Formula, right: &str) {
    assert_eq!(
        left.canonical().to_string(),
        formula(right).canonical().to_string()
    );
}

#[test]
fn operators_group_as_documented() {
    for (plain, grouped) in [
        (
            "not 1 = 2 and 2 = 3 or 3 = 4",
            "((not (1 = 2)) and 2 = 3) or 3 = 4",
        ),
        (
            "1 = 2 implies 2 = 3 implies 3 = 4 iff 4 = 5",
            "(1 = 2 implies (2 = 3 implies 3 = 4)) iff 4 = 5",
        ),
        (
            "1 - 2 - 3 * -4 / 5 : 6 = 7",
            "(((1 - 2) - ((3 * (-4)) / 5)) : 6) = 7",
        ),
        (
            "1 - -1 != -\"a\".\"b\"",
            "not (1 - (-1)) = -(\"a\" . \"b\")",
        ),
    ] {
        assert_eq!(formula(plain), formula(grouped), "{plain}");
    }
    assert_ne!(formula("1 - 2 - 3 = 0"), formula("1 - (2 - 3) = 0"));
}

#[test]
fn spellings_of_one_formula_agree() {
    for (written, plain) in [
        (
            "∀V x, y (∃_E e (s(e) = x ∧ t(e) ≠ y) ⇒ ¬root(x))",
            "forall x, y: node (exists e: edge (source(e) = x and target(e) != y) implies not root(x))",
        ),
        (
            "∀Vx(∃La(l_V(x) = a:1 ∨ mV(x) = any))",
            "forall x: node (exists a: list (label(x) = a:1 or mark(x) = any))",
        ),
        (
            "existsE t (forallV s (s(t) = s and lE(t) ≥ 0))",
            "exists e: edge (forall x: node (source(e) = x and label(e) >= 0))",
        ),
        (
            "∃V: nodeset (∀x: node (x ∈ V))",
            "exists X: nodeset (forall x: node (x in X))",
        ),
        (
            "forall x: node (red = mark(x) and red = any and none != any)",
            "forall x: node (mark(x) = red)",
        ),
        (
            "forall x: node (edge(x, x, 1) or edge(x, x, 1, red))",
            "forall x: node (edge(x, x, 1 # none) or edge(x, x, 1 # red))",
        ),
        (
            "old(forall x: node (root(x)))",
            "forall x: old node (old(root(x)))",
        ),
        (
            "forall e: edge (old(mark(source(e)) = red))",
            "forall e: edge (old(mark(old(source(e)))) = red)",
        ),
        (
            "forall path, in, none: node (path(path, in) and mark(none) = none)",
            "forall x, y, z: node (path(x, y) and mark(z) = none)",
        ),
    ] {
        assert_same(formula(written), plain);
    }
}

#[test]
fn a_set_of_the_input_is_printed_without_moving_its_body_there() {
    for text in [
        "forall X: old nodeset (exists x: node (x in X implies mark(x) = none))",
        "exists x: node; Y: old edgeset; Z: edgeset; e: edge (e in Y and e in Z and source(e) = x)",
    ] {
        assert_eq!(formula(text).to_string(), text);
    }
    let printed =
        formula("old(exists X: nodeset (exists x: node (x in X and root(x))))").to_string();
    assert_eq!(
        printed,
        "exists X: old nodeset; x: old node (x in X and old(root(x)))"
    );
}

#[test]
fn length_goes_by_the_declared_sort() {
    let kind = |text| format!("{:?}", formula(text)).contains("Characters");
    assert!(kind("exists s: string (length(s) = 2)") && kind("exists s: atom (length(s) = 2)"));
    assert!(
        !kind("exists s: string (length(s:empty) = 2)") && !kind("exists s: list (length(s) = 2)")
    );
}

#[test]
fn predicates_take_their_arguments_by_value() {
    let definitions = "//@ predicate was_red(x: node) = old(mark(x) = red)
        //@ predicate indirect(x: node) = was_red(x)
        //@ predicate lonely(x: node) = not exists y: node (edge(x, y))
        //@ predicate small(n: int) = not n > 9
        //@ predicate single(a: list) = length(a) = 1
        //@ predicate full(X: nodeset) = forall x: node (x in X)";
    for (call, meaning) in [
        (
            "forall y: node (lonely(y))",
            "forall y: node (not exists z: node (edge(y, z)))",
        ),
        (
            "forall e: edge (lonely(source(e)))",
            "forall e: edge (not exists y: node (edge(source(e), y)))",
        ),
        (
            "forall e: edge (indirect(target(e)))",
            "forall e: edge (exists x: node (x = target(e) and old(mark(x) = red)))",
        ),
        (
            "forall x: node (small(label(x)))",
            "forall x: node (exists n: int (n = label(x) and not n > 9))",
        ),
        (
            "forall a: atom (small(a))",
            "forall a: atom (exists n: int (n = a and not n > 9))",
        ),
        (
            "exists s: string (single(s))",
            "exists s: string (length(s:empty) = 1)",
        ),
        (
            "exists Y: nodeset (old(full(Y)))",
            "exists Y: nodeset (forall x: old node (x in Y))",
        ),
    ] {
        let program = accepted(read(&format!(
            "{definitions}\n//@ ensures {call}\nMain = skip"
        )));
        assert_same(Clause::all(&program.specification.ensures), meaning);
    }
}

#[test]
fn wrong_formulas_are_explained() {
    assert_reports(
        |text| load_formula("f", text),
        &[
            (
                "forall x: node (x = 1)",
                "1:17 error: a node cannot be compared with a label",
            ),
            (
                "forall x: node (x > 1)",
                "expected a label, found a node; its list is `label(...)`",
            ),
            (
                "forall e: edge (root(e))",
                "1:22 error: expected a node, found an edge",
            ),
            (
                "forall x: node (mE(x) = red)",
                "expected an edge, found a node",
            ),
            (
                "forall x: node (label(x))",
                "expected a formula, found a label",
            ),
            ("forall x: node (lable(x) = 1)", "did you mean `label`?"),
            ("forall x: node (mark(x) = gray)", "did you mean `grey`?"),
            (
                "forall x: node (mark(x) = cyan)",
                "the old name of the wildcard",
            ),
            ("forall x: nodes (true)", "did you mean `node`?"),
            (
                "forall x: node (root(y))",
                "1:22 error: there is no variable or predicate `y`",
            ),
            (
                "forall x: node (root(x) = 1)",
                "formulas are compared with `iff`",
            ),
            ("forall x, x: node (true)", "variable `x` is declared twice"),
            ("forall x: old int (true)", "can be `old`"),
            (
                "forall x: node root(x)",
                "the body of a quantifier stands in parentheses",
            ),
            ("forall x (root(x))", "a variable needs a sort"),
            (
                "forall x: node; X: edgeset (x in X)",
                "expected an edge, found a node",
            ),
            ("forall x: node (path(x))", "`path` takes two nodes"),
            ("1 < 2 < 3", "comparisons do not chain"),
            ("true -> false", "write `implies`"),
            ("1 == 1", "write `=`"),
            ("", "expected an expression, found the end of the formula"),
            (
                "forall e: edge (mark(e) = grey)",
                "warning: `grey` is a mark for nodes",
            ),
        ],
    );
}
