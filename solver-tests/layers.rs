//! The direction of imports, and the size of the trusted core.

use crate::support::{project, text};

/// Each module, and those that it may name outside its tests. All may sort with `order`.
const LAYERS: [(&str, &str); 20] = [
    ("order", ""),
    ("work", ""),
    ("budgets", "work"),
    ("source", ""),
    ("syntax", "source"),
    ("graph", "budgets"),
    ("logic", "graph"),
    ("program", "source syntax graph logic"),
    ("interpreter", "work budgets source graph logic program"),
    ("smt", "work budgets"),
    ("calculus", "budgets source graph logic program"),
    ("kernel", "budgets source graph logic program smt calculus"),
    (
        "oracle",
        "work budgets graph logic program interpreter smt kernel",
    ),
    (
        "outcome",
        "work source graph program interpreter calculus kernel",
    ),
    (
        "search",
        "work budgets source graph logic program interpreter smt calculus kernel oracle outcome",
    ),
    (
        "verify",
        "work budgets source graph logic program interpreter smt calculus kernel outcome search",
    ),
    ("report", "source graph logic program verify"),
    (
        "worker",
        "budgets source graph program interpreter smt calculus oracle verify report",
    ),
    ("lsp", "budgets source program verify report worker"),
    (
        "cli",
        "source program smt calculus verify report worker lsp",
    ),
];

/// The path and the text of each file of a module, without its tests.
fn files(module: &str) -> Vec<(String, String)> {
    let paths = walkdir::WalkDir::new(project().join("src"))
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    let paths = paths.map(|path| {
        path.strip_prefix(project())
            .unwrap()
            .to_str()
            .unwrap()
            .replace('\\', "/")
    });
    let is_test = |path: &str| {
        ["/tests", "/fixtures", "/pinned"]
            .iter()
            .any(|name| path.contains(name))
    };
    let code = |path: &str| {
        text(path)
            .split("#[cfg(test)]\nmod tests {")
            .next()
            .unwrap()
            .to_string()
    };
    let is_own = |path: &str| {
        path.strip_prefix(&format!("src/{module}"))
            .is_some_and(|rest| rest.starts_with(['/', '.']))
    };
    let own = paths.filter(|path| is_own(path) && path.ends_with(".rs") && !is_test(path));
    own.map(|path| (path.clone(), code(&path))).collect()
}

#[test]
fn modules_import_only_from_those_below() {
    let exempt = ["api", "comparison"];
    let declared = text("src/lib.rs");
    let declared = declared.lines().filter_map(|line| {
        line.trim_start_matches("pub ")
            .strip_prefix("mod ")?
            .strip_suffix(';')
    });
    for module in declared.filter(|module| !exempt.contains(module)) {
        let (_, allowed) = LAYERS
            .iter()
            .find(|(name, _)| *name == module)
            .unwrap_or_else(|| panic!("{module} has no layer"));
        assert!(!files(module).is_empty(), "{module}");
        for (path, code) in files(module) {
            for used in code.split("crate::").skip(1) {
                let end = used
                    .find(if used.starts_with('{') { '}' } else { ':' })
                    .unwrap_or(0);
                let names = used[..end]
                    .split([';', ')'])
                    .next()
                    .unwrap()
                    .split(['{', ',', ' ']);
                for name in names.filter(|name| !name.is_empty() && *name != module) {
                    assert!(
                        name == "order" || allowed.split(' ').any(|it| it == name),
                        "{path} names {name}"
                    );
                }
            }
            assert!(module == "smt" || !code.contains("z3::"), "{path} names z3");
            let escapes =
                "super::".repeat(path.matches('/').count() - usize::from(path.ends_with("mod.rs")));
            assert!(
                !code.contains(&escapes),
                "{path} leaves its module by `super`"
            );
        }
    }
}

#[test]
fn a_verdict_with_a_guarantee_is_given_only_for_its_certificate() {
    for (path, code) in ["search", "verify", "worker"].into_iter().flat_map(files) {
        for verdict in ["Verdict::Verified", "Verdict::Refuted"] {
            let compared = code.matches(&format!("== {verdict}")).count()
                + code.matches(&format!("!= {verdict}")).count();
            assert_eq!(
                code.matches(verdict).count(),
                compared,
                "{path} gives {verdict}"
            );
        }
    }
}

/// The manual's table has a row for each trusted part, with its files and then, after "but for", those that only word
/// messages, warn or print.
#[test]
fn the_manual_gives_the_size_of_what_is_trusted() {
    let manual = text("docs/architecture.md");
    let rows = manual
        .split("| trusted |")
        .nth(1)
        .unwrap()
        .lines()
        .skip(2)
        .take_while(|row| row.starts_with('|'));
    let named = |cell: &str| {
        let names = cell.split('`').skip(1).step_by(2);
        let of_name = |name: &str| {
            let found = files(name.trim_end_matches(".rs"));
            assert!(!found.is_empty(), "there is no {name}");
            found
        };
        names.flat_map(of_name).collect::<Vec<_>>()
    };
    let mut trusted = std::collections::BTreeMap::new();
    for row in rows {
        let cell = row.split('|').nth(2).unwrap();
        let (all, others) = cell.split_once("but for").unwrap_or((cell, ""));
        let others = named(others);
        trusted.extend(named(all).into_iter().filter(|file| !others.contains(file)));
    }
    let is_code = |line: &&str| !line.trim().is_empty() && !line.trim().starts_with("//");
    let lines: usize = trusted
        .values()
        .map(|code| code.lines().filter(is_code).count())
        .sum();
    let figure = format!("about {},000 lines", (lines + 500) / 1000);
    assert!(manual.contains(&figure), "{figure}");
}
