//! Where clauses belong, and that none is dropped in silence.

use super::{RULE, accepted, assert_reports, messages, read, with_rule};
use crate::program::{CommandKind, Overrides, Program, load};
use itertools::Itertools;

#[test]
fn an_invariant_belongs_to_the_next_loop_and_of_two_to_the_outer() {
    let loaded = with_rule(
        "Main = //@ invariant true\n r; (r!; //@invariant true\n //@ invariant true\n P!)!\nP = r!",
    );
    let loops = &loaded.value.as_ref().unwrap().loops;
    assert_eq!(
        loops.iter().map(|it| it.invariants.len()).collect_vec(),
        [1, 0, 2, 0]
    );
    assert_eq!(loaded.sources.text(loops[2].span), "P!");
    let loops = accepted(with_rule("Main = //@ invariant true\n r!!")).loops;
    assert!(loops[0].span.end > loops[1].span.end && loops[0].invariants.len() == 1);
}

#[test]
fn an_assertion_wraps_the_next_single_command() {
    for (body, wrapped) in [
        ("@ r or skip; fail", "r or skip"),
        ("(@ r) or skip", "r"),
        ("@ (r; skip)!", "(r; skip)!"),
        ("(@ r; skip)!", "r"),
        ("if r then @ skip else fail", "skip"),
    ] {
        let loaded = with_rule(&format!(
            "Main = {}",
            body.replace('@', "//@ assert true\n")
        ));
        let program = loaded.value.as_ref().unwrap();
        let asserted = program
            .main
            .walk()
            .filter(|it| matches!(it.kind, CommandKind::Assert(..)));
        assert_eq!(
            asserted
                .map(|it| loaded.sources.text(it.span))
                .collect_vec(),
            [wrapped]
        );
        assert!(program.is_specified());
    }
}

#[test]
fn clauses_are_cut_through_predicates_and_under_forall() {
    let loaded = read(
        "//@ predicate plain(x: node) = mark(x) = none and not root(x) // and false
         //@ ensures forall x: node (plain(x))
         // between
         //@   and forall e: edge (label(e) = \"//\")
         Main = skip",
    );
    let [clause] = &loaded.value.as_ref().unwrap().specification.ensures[..] else {
        panic!()
    };
    let parts = clause
        .conjuncts
        .iter()
        .map(|it| (loaded.sources.text(it.span), it.formula.to_string()));
    assert_eq!(
        parts.collect_vec(),
        [
            ("mark(x) = none", "forall x: node (mark(x) = none)".into()),
            ("not root(x)", "forall x: node (not root(x))".into()),
            (
                "forall e: edge (label(e) = \"//\")",
                "forall e: edge (label(e) = \"//\")".into()
            ),
        ]
    );
}

#[test]
fn measures_and_properties_are_read() {
    let program = accepted(with_rule(
        "//@ induct x: node; z: node (path(z, x))
         Main = //@ decreases 2 * count x: node; e: edge (source(e) = x) + sum x: node (label(x)),
                //@   sum x: node; a: list; d: int (d where a:d = label(x) and mark(x) = grey)
         r!",
    ));
    let measures = &program.loops[0].decreases.as_ref().unwrap().measures;
    assert_eq!(
        measures.iter().join(", "),
        "2 * count x: node; e: edge (source(e) = x) + sum x: node (label(x)), \
         sum x: node; a: list; d: int (d where label(x) = a:d and mark(x) = grey)"
    );
    let property = &program.specification.properties[0];
    assert_eq!(
        (property.node.0.name(), property.formula.free().len()),
        ("x", 2)
    );
}

#[test]
fn a_measure_with_a_false_guard_counts_nothing() {
    let text =
        "Main = //@ decreases sum d: int; x: node (d where label(x) = d and red = blue)\n r!";
    let decreases = accepted(with_rule(text)).loops.remove(0).decreases.unwrap();
    assert_eq!(decreases.measures.iter().join(", "), "0");
}

#[test]
fn overrides_replace_clauses_and_use_the_files_names() {
    let text = format!(
        "//@ predicate p = 1 = 2\n//@ requires 3 = 4\n//@ ensures 5 = 6\nMain = skip\nP = r!\n{RULE}"
    );
    let overrides = Overrides {
        ensures: Some("not p".into()),
        command: Some("P; r".into()),
        succeeds: true,
        ..Overrides::default()
    };
    let loaded = load("a.gp2", text.as_bytes(), &overrides);
    let Program {
        specification,
        main,
        ..
    } = loaded.value.as_ref().unwrap();
    let clauses = specification.requires.iter().chain(&specification.ensures);
    assert_eq!(
        clauses.map(|it| it.formula().to_string()).collect_vec(),
        ["3 = 4", "1 != 2"]
    );
    assert_eq!(
        loaded
            .sources
            .get(specification.ensures[0].span.source)
            .name,
        "--ensures"
    );
    assert_eq!(loaded.sources.text(main.span), "P; r");
    assert_eq!(loaded.sources.text(specification.succeeds.unwrap()), "Main");

    let broken = load(
        "a.gp2",
        text.as_bytes(),
        &Overrides {
            requires: Some("p and".into()),
            ..overrides
        },
    );
    assert!(broken.value.is_none() && messages(&broken).starts_with("1:6 error"));
}

#[test]
fn no_clause_is_dropped_in_silence() {
    const IGNORED: &str = "warning: this looks like an annotation";
    assert_reports(
        with_rule,
        &[
            ("// @ensures false\nMain = r", IGNORED),
            ("// @Ensures undefined\nMain = r", IGNORED),
            ("// @ensures for all x: node (root(x))\nMain = r", IGNORED),
            ("// @ensure forall x: node (\nMain = r", IGNORED),
            ("///@ anything at all\nMain = r", IGNORED),
            ("///@ ensures false\nMain = r", IGNORED),
            ("Main = r // note //@ ensures false", IGNORED),
            ("//@ requires true //@ ensures false\nMain = r", IGNORED),
            ("//@ ensures true\n// @ and false\nMain = r", IGNORED),
            (
                "/@ ensures false\nMain = r",
                "error: `/@` is no symbol of GP 2; an annotation starts with `//@`",
            ),
            (
                "//@ ensure false\n//@ and true\nMain = r",
                "1:5 error: expected the keyword of a clause, found `ensure`; did you mean `ensures`?",
            ),
            ("//@ Requires false\nMain = r", "did you mean `requires`?"),
            (
                "//@ requires true\n//@ ensure false\nMain = r",
                "did you mean `ensures`?",
            ),
            (
                "//@ succeeds\n//@ terminate\nMain = r",
                "did you mean `terminates`?",
            ),
            (
                "//@ requires true ensures false\nMain = r",
                "each clause starts a `//@` line of its own",
            ),
            (
                "//@ ensures true\nMain = r //@ and false",
                "expected the keyword of a clause",
            ),
            (
                "//@ invariant true\nMain = r!",
                "1:5 error: this `invariant` belongs to no loop",
            ),
            ("Main = P\n//@ invariant true\nP = r!", "belongs to no loop"),
            (
                "Main = //@ decreases count x: node (true)\n P\nP = r!",
                "belongs to no loop",
            ),
            (
                "Main = r //@ assert true\n!; r",
                "belongs to no command; put it before a command",
            ),
            (
                "Main = if r then r //@ assert true\n else r",
                "belongs to no command",
            ),
            ("Main = r //@ assert true\n or r", "belongs to no command"),
            (
                "Main = {r, //@ assert true\n r}; r",
                "belongs to no command",
            ),
            (
                "Main = r\nP = //@ invariant true\n r!",
                "warning: this clause is not checked, since `P` is never called",
            ),
        ],
    );
    assert!(messages(&with_rule("/*@ ensures false */ Main = r")).contains(IGNORED));
    assert_eq!(
        messages(&with_rule(
            "// @author A. N. Other\n// //@ ensures false\n//@\nMain = r"
        )),
        ""
    );
}

#[test]
fn wrong_clauses_are_explained() {
    assert_reports(
        |clauses| {
            with_rule(&format!(
                "Main =\n//@ {}\nr!",
                clauses.replace('\n', "\n//@ ")
            ))
        },
        &[
            (
                "predicate p = q\npredicate q = not p\nensures p",
                "makes the predicate `p` recursive",
            ),
            (
                "predicate p = true\npredicate p = false",
                "3:15 error: predicate `p` is declared twice",
            ),
            ("predicate p = 1 +\nensures p", "expected an expression"),
            ("predicate unused = root(x)", "no variable or predicate `x`"),
            (
                "predicate plain = true\nensures plian",
                "did you mean `plain`?",
            ),
            (
                "predicate p(x: node) = true\nensures p",
                "`p` takes 1 argument, not 0",
            ),
            (
                "predicate p(x: node) = true\nensures p(1)",
                "expected a node, found a label",
            ),
            ("predicate path(x: node) = true", "`path` is built in"),
            ("decreases sum d: int (d)", "nothing fixes the value of `d`"),
            (
                "decreases sum x: node; d: int (d where label(x) = d + 1)",
                "nothing fixes",
            ),
            (
                "decreases sum x: node; d: int (d where label(x) = d or true)",
                "nothing fixes",
            ),
            (
                "decreases count x: node (true)\ndecreases count x: node (true)",
                "already has a `decreases`",
            ),
            ("induct e: edge (true)", "must be a node"),
        ],
    );
}
