//! Inputs past the limits are refused, and those just within are read, on a test thread's small stack.

use super::{accepted, messages, read};
use crate::program::{MAX_FILE_BYTES, load_host};
use itertools::Itertools;

fn ensures(formula: &str) -> String {
    format!("//@ ensures {formula}\nMain = skip")
}

/// Programs that nest `n` deep, each in another way.
fn nested(n: usize) -> Vec<String> {
    let wrap = |open: &str, inner: &str, close: &str| {
        format!("{}{inner}{}", open.repeat(n), close.repeat(n))
    };
    vec![
        format!("Main = {}", wrap("(", "skip", ")!")),
        format!("Main = {}", wrap("if skip then skip else ", "skip", "")),
        format!("Main = skip {}", wrap("P = [", "", "] skip ")),
        format!(
            "Main = skip r() [ | ] => [ (1, {}) | ] interface = {{}}",
            wrap("-", "1", "")
        ),
        ensures(&wrap("(", "true", ")")),
        ensures(&wrap("not ", "true", "")),
        ensures(&wrap("1 = 1 implies ", "true", "")),
        ensures(&wrap("", "1 = 1", " + 1")),
        ensures(&format!(
            "forall {}: node (true)",
            (0..n).map(|i| format!("x{i}")).join(", ")
        )),
        (0..n).map(|i| format!("P{i} = P{}\n", i + 1)).join("") + &format!("P{n} = skip Main = P0"),
        (0..n)
            .map(|i| format!("//@ predicate p{i} = not p{}\n", i + 1))
            .join("")
            + &format!("//@ predicate p{n} = true\nMain = skip"),
    ]
}

fn assert_refused(text: &str) {
    let loaded = read(text);
    assert!(
        loaded.value.is_none() && messages(&loaded).contains("which is the limit"),
        "{text:.80}"
    );
}

#[test]
fn nesting_is_limited() {
    let check = || {
        nested(190)
            .iter()
            .for_each(|text| drop(accepted(read(text))));
        nested(5000).iter().for_each(|text| assert_refused(text));
        assert_refused(&"[ )".repeat(5000));
    };
    // A test thread has 2 MB, too little for unoptimised code at the limit. The binary's threads have 256 MB.
    std::thread::Builder::new()
        .stack_size(32 << 20)
        .spawn(check)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn long_flat_chains_are_no_nesting() {
    for separator in ["; ", " or "] {
        let program = accepted(read(&format!("Main = {}", ["skip"; 5000].join(separator))));
        assert_eq!(
            program
                .main
                .walk()
                .filter(|it| it.children().is_empty())
                .count(),
            5000
        );
    }
    let program = accepted(read(&ensures(&["1 = 1"; 5000].join(" and "))));
    assert_eq!(program.specification.ensures[0].conjuncts.len(), 5000);
}

#[test]
fn expansion_is_limited() {
    let procedures = (0..80)
        .map(|i| format!("P{} = P{i}; P{i}\n", i + 1))
        .join("");
    assert_refused(&format!("Main = P80\nP0 = skip\n{procedures}"));
    let predicates = (0..80)
        .map(|i| format!("//@ predicate p{} = p{i} and p{i}\n", i + 1))
        .join("");
    assert_refused(&format!("//@ predicate p0 = true\n{predicates}Main = skip"));
}

#[test]
fn sizes_are_limited() {
    assert_refused(&ensures(&format!("1 = {}", "9".repeat(1001))));
    assert_refused(&" ".repeat(MAX_FILE_BYTES));
    let nodes = (0..1001).map(|i| format!("({i}, 0)")).join("");
    assert_refused(&format!(
        "Main = r r() [ {nodes} | ] => [ | ] interface = {{}}"
    ));
    assert!(
        messages(&load_host("g", &vec![b' '; MAX_FILE_BYTES + 1])).contains("larger than 8 MiB")
    );
    assert_eq!(read(&"?".repeat(100_000)).diagnostics.len(), 50);
}
