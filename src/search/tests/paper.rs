//! The worked examples of Wulandari and Plump: the rule `del`, and the table of assertions for 2-colouring.

use super::{assert_none, equivalent, printed};
use crate::calculus::Transformer::{Fail, Slp, Success};

const DEL: &str = "
del(a, b, c: list; d, e: int)
[ (1, a) (2, b) (3, c) | (e1, 1, 2, d) (e2, 1, 3, e) ] => [ (1, a # red) (2, b) | (e1, 1, 2, d + e) ]
interface = {1, 2} where d >= e";

#[test]
fn slp_of_del() {
    let slp = printed(
        Slp,
        "not exists x: edge (mark(source(x)) != none)",
        "del",
        DEL,
    );
    let expected = |checked: &str| {
        format!(
            "exists u, v: node; w: edge; d, e: int (u != v and source(w) = u and target(w) = v \
             and mark(u) = red and mark(v) = none and mark(w) = none and not root(u) and not root(v) \
             and label(w) = d + e and d >= e \
             and forall x: edge (x = w or source(x) = u or source(x) = v or mark(source({checked})) = none))"
        )
    };
    assert!(equivalent(&slp, &expected("x"), ""), "{slp}");
    // The paper has this misprint.
    assert!(!equivalent(&slp, &expected("w"), ""));
}

const COLOURING: &str = include_str!("../../../specs/two-colouring.gp2");

const PREDICATES: &str = "
//@ predicate fine(x: node) = (mark(x) = none or mark(x) = red or mark(x) = blue) and not root(x)
//@ predicate bare = forall e: edge (mark(e) = none)
//@ predicate f = forall x: node (fine(x)) and bare
//@ predicate one(y: node) = not root(y) and forall x: node (x = y or fine(x)) and bare
//@ predicate two(u, v: node) = mark(u) = red and mark(v) = blue and not root(u) and not root(v)
//@   and (edge(u, v) or edge(v, u)) and forall x: node (x = u or x = v or fine(x)) and bare
//@ predicate open(x, y: node) = (mark(x) = red or mark(x) = blue) and mark(y) = none
//@ predicate clash = exists e: edge (source(e) != target(e) and mark(source(e)) = mark(target(e))
//@   and (mark(source(e)) = red or mark(source(e)) = blue))
";

/// The procedures and rules of 2-colouring, with the predicates of the table.
fn declarations() -> String {
    format!(
        "{PREDICATES}{}",
        &COLOURING[COLOURING.find("\nColour =").unwrap()..]
    )
}

#[test]
fn the_strongest_postconditions_of_two_colouring() {
    let rows = [
        ("init", "exists y: node (one(y) and mark(y) = red)"),
        ("col_blue", "exists u, v: node (two(u, v))"),
        ("col_red", "exists u, v: node (two(u, v))"),
        ("unmark", "exists y: node (one(y) and mark(y) = none)"),
    ];
    assert_none(rows.into_iter().filter_map(|(rule, expected)| {
        let slp = printed(Slp, "f", rule, &declarations());
        (!equivalent(&slp, expected, PREDICATES)).then(|| format!("{rule}: {slp}"))
    }));
}

/// The table leaves out edge marks and some roots, so those rows hold only under the invariant `f`.
#[test]
fn success_and_failure_in_two_colouring() {
    let rows = [
        (
            Fail,
            "init; Colour!",
            "not exists x: node (mark(x) = none and not root(x))",
            true,
        ),
        (
            Fail,
            "unmark",
            "not exists x: node (mark(x) != none and not root(x))",
            true,
        ),
        (
            Fail,
            "Colour",
            "not exists e: edge ((open(source(e), target(e)) or open(target(e), source(e))) \
             and not root(source(e)) and not root(target(e)))",
            false,
        ),
        (Fail, "Illegal", "not clash", false),
        (Success, "Illegal", "clash", false),
    ];
    assert_none(
        rows.into_iter()
            .filter_map(|(transformer, command, expected, always)| {
                let found = printed(transformer, "true", command, &declarations());
                let under = |given: &str| {
                    equivalent(
                        &format!("{given} and ({found})"),
                        &format!("{given} and ({expected})"),
                        PREDICATES,
                    )
                };
                (!under("f") || under("true") != always)
                    .then(|| format!("{transformer:?}({command}): {found}"))
            }),
    );
}
