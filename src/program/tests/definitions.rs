//! Totals, guards, inductive predicates, lemmas and claims about failure, as they are read.

use super::{accepted, assert_reports, messages, read};
use crate::source::Topic;

fn annotated(clauses: &str) -> crate::program::Loaded<crate::program::Program> {
    read(&format!(
        "//@ {}\nMain = skip",
        clauses.replace('\n', "\n//@ ")
    ))
}

#[test]
fn faults_get_their_cause_and_place() {
    assert_reports(
        annotated,
        &[
            (
                "inductive p = not p",
                "1:23 error: this recursive call of `p` stands under `not`",
            ),
            ("inductive p = not not p", "stands under `not`"),
            ("inductive p = p iff true", "stands under `iff`"),
            (
                "inductive p = p implies p",
                "1:19 error: this recursive call of `p` stands under the left of `implies`",
            ),
            ("inductive p = old(p)", "stands under `old`"),
            (
                "inductive p = count x: node (p) > 0",
                "stands under `count`",
            ),
            (
                "inductive p = sum x: node (1 where p) > 0",
                "stands under `sum`",
            ),
            (
                "inductive p(x: node) = path(x, x, e: edge (p(x)))",
                "stands under the guard of a path",
            ),
            (
                "inductive p = q\ninductive q = not p\nensures p",
                "2:23 error: this recursive call of `p`",
            ),
            (
                "inductive p = not q\npredicate q = p",
                "2:19 error: this recursive call of `p` stands under `not`",
            ),
            (
                "inductive p(X: nodeset) = true",
                "1:20 error: the parameters of an inductive predicate",
            ),
            (
                "inductive p(x: node) = true\nensures p(1)",
                "expected a node, found a label",
            ),
            (
                "inductive p(x: node) = true\nensures p",
                "takes 1 argument, not 0",
            ),
            ("inductive p = true\npredicate p = true", "declared twice"),
            ("predicate p = p", "write `inductive`"),
            (
                "lemma forall x: node (old(root(x)))",
                "1:27 error: a lemma cannot use `old`",
            ),
            (
                "lemma forall x: old node (root(x))",
                "a lemma cannot use `old`",
            ),
            (
                "inductive p = old(exists x: node (true))\nlemma true and p",
                "2:20 error: a lemma cannot use `old`",
            ),
            (
                "inductive p = steps = 0\npredicate o = old(p)\nlemma o",
                "3:11 error: a lemma cannot use `old`",
            ),
            (
                "predicate o = old(steps) = 0\nlemma o",
                "2:11 error: a lemma cannot use `old`",
            ),
            (
                "inductive p = q\ninductive q = p or old(true)\ninductive r = p\nlemma r",
                "4:11 error: a lemma cannot use `old`",
            ),
            ("lemma 0 <= steps", "1:16 error: a lemma cannot use `steps`"),
            ("fails", "`if`"),
            (
                "ensures count i: int (i > 0) = 0",
                "nothing fixes the value of `i`",
            ),
            ("ensures count X: nodeset (true) = 1", "`card(X)`"),
            ("ensures count(1) = 1", "`count` needs variables"),
            (
                "ensures count x: node (true)",
                "expected a formula, found a label",
            ),
            (
                "ensures forall x: node (card(x) = 1)",
                "expected a set, found a node",
            ),
            (
                "ensures forall x: node (path(x, x, y: node (true)))",
                "`e: edge (F)`",
            ),
            (
                "predicate steps = true\nensures steps > 0",
                "`steps` is a formula",
            ),
        ],
    );
    assert_reports(
        read,
        &[(
            "Main =\n//@ decreases \"a\"\n(skip)!",
            "a measure must be an integer",
        )],
    );
}

#[test]
fn a_multiset_is_a_whole_measure_over_items() {
    assert_reports(
        |measure| read(&format!("Main =\n//@ decreases {measure}\n(skip)!")),
        &[
            (
                "1 + multiset x: node (label(x))",
                "can only be a whole measure",
            ),
            (
                "multiset X: nodeset (card(X))",
                "range over nodes and edges",
            ),
            (
                "multiset x: node; i: int (i)",
                "nothing fixes the value of `i`",
            ),
        ],
    );
    assert_reports(
        annotated,
        &[(
            "ensures multiset x: node (1) = 0",
            "can only be a whole measure",
        )],
    );
}

#[test]
fn multiset_is_a_name_where_no_variable_follows() {
    accepted(annotated(
        "predicate multiset(x: node) = root(x)\nensures forall x: node (multiset(x))",
    ));
    accepted(annotated("ensures forall multiset: node (root(multiset))"));
}

#[test]
fn another_predicate_may_be_negated() {
    accepted(annotated(
        "inductive p = not q or p\ninductive q = q\nensures p",
    ));
}

#[test]
fn a_new_word_starts_a_clause_only_after_a_complete_one() {
    let lemmas = |text: &str| {
        accepted(annotated(&format!(
            "predicate lemma = true\npredicate count = true\n{text}"
        )))
        .lemmas
        .len()
    };
    for text in [
        "ensures true and\nlemma",
        "ensures\nlemma",
        "ensures forall\nlemma: node (true)",
        "ensures (true or\nlemma)",
        "ensures count\nlemma, x: node (true) >= 0",
    ] {
        assert_eq!(lemmas(text), 0, "{text}");
    }
    for text in [
        "ensures true\nlemma lemma",
        "lemma\nlemma",
        "ensures count\nlemma true",
        "succeeds\nlemma (true)",
    ] {
        assert_eq!(lemmas(text), 1, "{text}");
    }
}

#[test]
fn a_comment_that_reads_as_a_new_clause_is_noted_but_passes_strict() {
    let loaded =
        read("// fails iff exists x: node (root(x))\n// fails if the graph is empty\nMain = skip");
    assert!(messages(&loaded).starts_with("1:4 warning: this reads as a clause"));
    assert_eq!(
        Vec::from_iter(loaded.diagnostics.iter().map(|it| it.topic)),
        [Topic::Program]
    );
}
