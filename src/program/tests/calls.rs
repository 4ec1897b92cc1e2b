//! A predicate call is an atomic formula.

use super::{accepted, read};
use crate::interpreter::fixtures::graph;
use crate::interpreter::{Evaluator, NoOracle};
use crate::logic::Formula;
use crate::program::Clause;

const DEFINITIONS: &str = "//@ predicate plain(x: node) = not root(x)
    //@ predicate was_plain(x: node) = not old(root(x))
    //@ predicate any_edge(e: edge) = true
    //@ predicate any_set(X: nodeset) = true
    //@ predicate old_node(x: old node) = true
    //@ predicate old_edge(e: old edge) = true
    //@ predicate old_nodes(X: old nodeset) = true
    //@ predicate old_edges(X: old edgeset) = true
    //@ predicate passes_on(x: node) = old_node(x)";

fn clause(keyword: &str, text: &str) -> Formula {
    let specification = accepted(read(&format!(
        "{DEFINITIONS}\n//@ {keyword} {text}\nMain = skip"
    )))
    .specification;
    Clause::all(&[specification.requires, specification.ensures].concat())
}

#[test]
fn a_call_is_false_for_an_argument_that_is_undefined_or_of_another_sort() {
    // Node 0 stays. Node 1 and its edge are deleted; node 2 and its edge are new.
    let old = &graph("[ (0, 0) (1, 1) | (0, 0, 1, empty) ]");
    let graph = &graph("[ (0, 0) (2, 2) | (1, 0, 2, empty) ]");
    for (text, expected) in [
        ("exists e: old edge (plain(source(e)))", false),
        ("exists e: old edge (was_plain(source(e)))", false),
        ("exists e: old edge (old_node(source(e)))", false),
        ("forall e: old edge (not plain(source(e)))", true),
        (
            "forall e: old edge (plain(old(target(e))) and old_node(old(target(e))))",
            true,
        ),
        ("forall e: old edge (old(plain(target(e))))", true),
        (
            "forall x: old node; e: old edge (plain(x) and was_plain(x) and any_edge(e))",
            true,
        ),
        ("forall x: node (old(plain(x)))", true),
        ("forall x: node (old_node(x) iff label(x) = 0)", true),
        ("forall x: node (old(old_node(x)) iff label(x) = 0)", true),
        ("forall x: node (passes_on(x) iff label(x) = 0)", true),
        (
            "forall e: edge (old_node(source(e)) and passes_on(source(e)))",
            true,
        ),
        (
            "exists e: edge (old_node(target(e)) or passes_on(target(e)) or old_node(old(target(e))))",
            false,
        ),
        ("exists e: edge (old_edge(e))", false),
        ("forall e: old edge (old_edge(e))", true),
        (
            "forall X: nodeset (old_nodes(X) iff not exists x: node (x in X and label(x) = 2))",
            true,
        ),
        (
            "forall X: edgeset (old_edges(X) iff not exists e: edge (e in X))",
            true,
        ),
        ("forall X: old nodeset (old_nodes(X) and any_set(X))", true),
    ] {
        let found = Evaluator {
            graph,
            old,
            counters: Default::default(),
            oracle: &NoOracle,
        }
        .holds(&clause("ensures", text));
        assert_eq!(found, Some(expected), "{text}");
    }
}

#[test]
fn an_argument_that_is_known_to_fit_is_not_tested() {
    for (keyword, text, expanded) in [
        (
            "ensures",
            "forall e: edge (plain(source(e)))",
            "forall e: edge (not root(source(e)))",
        ),
        ("ensures", "forall x: old node (old_node(x))", "true"),
        (
            "ensures",
            "old(forall e: edge (old_node(source(e)) and old_edge(e)))",
            "true",
        ),
        (
            "requires",
            "forall x: node; X: nodeset (old_node(x) and old_nodes(X))",
            "true",
        ),
    ] {
        assert_eq!(clause(keyword, text).to_string(), expanded);
    }
}
