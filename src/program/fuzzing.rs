//! What the fuzzer calls.

use super::{Loaded, lint, load_formula, load_host};
use crate::logic::Formula;

/// Reads the bytes as a program, a host graph and a formula. Panics if a message has no proper place, or if
/// what was read does not print as text that reads back the same.
pub fn read_everything(bytes: &[u8]) {
    if let Some(program) = checked(lint("", bytes)) {
        let clauses = program
            .specification
            .requires
            .iter()
            .chain(&program.specification.ensures);
        clauses
            .flat_map(|clause| &clause.conjuncts)
            .for_each(|conjunct| reads_back(&conjunct.formula));
    }
    if let Some(graph) = checked(load_host("", bytes)) {
        assert_eq!(
            checked(load_host("", graph.to_string().as_bytes())),
            Some(graph)
        );
    }
    checked(load_formula("", &String::from_utf8_lossy(bytes)))
        .iter()
        .for_each(reads_back);
}

fn checked<T>(loaded: Loaded<T>) -> Option<T> {
    assert_eq!(
        loaded.value.is_none(),
        loaded.diagnostics.iter().any(|it| it.is_error())
    );
    for diagnostic in &loaded.diagnostics {
        assert!(
            loaded
                .sources
                .get(diagnostic.span.source)
                .text
                .get(diagnostic.span.start..diagnostic.span.end)
                .is_some()
        );
    }
    loaded.value
}

fn reads_back(formula: &Formula) {
    let printed = formula.canonical().to_string();
    let again = load_formula("", &printed);
    // Expanded predicates can pass the limits on a written formula.
    if !again
        .diagnostics
        .iter()
        .any(|it| it.message.contains("limit"))
    {
        assert_eq!(
            again.value.map(|again| again.canonical().to_string()),
            Some(printed)
        );
    }
}
