//! Tests of reading: from text to programs, graphs and formulas, or to messages.

mod annotations;
mod calls;
mod definitions;
mod formulas;
mod habits;
mod hosts;
mod limits;
mod programs;
mod slips;
mod york;

use super::{Loaded, Overrides, Program, load};
use itertools::Itertools;

/// A rule for programs that need one to call.
const RULE: &str = "r(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}";

fn read(text: &str) -> Loaded<Program> {
    load("a.gp2", text.as_bytes(), &Overrides::default())
}

fn with_rule(text: &str) -> Loaded<Program> {
    read(&format!("{text}\n{RULE}"))
}

/// A line `3:5 error: message; help` for each diagnostic.
fn messages<T>(loaded: &Loaded<T>) -> String {
    let lines = loaded.diagnostics.iter().map(|it| {
        let at = loaded.sources.position(it.span);
        let severity = if it.is_error() { "error" } else { "warning" };
        format!(
            "{}:{} {severity}: {}",
            at.line,
            at.column,
            [&it.message].into_iter().chain(&it.help).join("; ")
        )
    });
    lines.format("\n").to_string()
}

fn accepted<T>(loaded: Loaded<T>) -> T {
    let messages = messages(&loaded);
    loaded.value.unwrap_or_else(|| panic!("{messages}"))
}

/// Checks that each text gets exactly one diagnostic, which holds the given words.
fn assert_reports<T>(read: impl Fn(&str) -> Loaded<T>, cases: &[(&str, &str)]) {
    let faults = cases.iter().filter_map(|(text, expected)| {
        let loaded = read(text);
        let found = messages(&loaded);
        assert_eq!(loaded.value.is_none(), found.contains(" error: "), "{text}");
        (loaded.diagnostics.len() != 1 || !found.contains(expected))
            .then(|| format!("{text}\n  expected: {expected}\n  found: {found}"))
    });
    let faults = faults.collect_vec();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
