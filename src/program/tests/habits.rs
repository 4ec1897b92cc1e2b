//! Habits from other languages get their real cause, at their own place.

use super::{assert_reports, messages, read, with_rule};

#[test]
fn in_commands() {
    assert_reports(
        with_rule,
        &[
            ("Main = r r", "1:10 error: a `;` is missing before `r`"),
            (
                "Main = r!\n  r; r",
                "2:3 error: a `;` is missing before `r`",
            ),
            (
                "Main = r P\nP = r",
                "1:10 error: a `;` is missing before `P`",
            ),
            ("Main = (r r)!", "1:11 error: a `;` is missing before `r`"),
            ("Main = {r} r!", "1:12 error: a `;` is missing before `r`"),
            ("Main = r()!", "1:9 error: `r` is called by its name alone"),
            (
                "Main = try r(1) then r",
                "1:13 error: `r` is called by its name alone",
            ),
            (
                "Main = P ()\nP = r",
                "1:10 error: `P` is called by its name alone",
            ),
            (
                "Main = weighted:r",
                "1:8 error: this is the probabilistic syntax of P-GP 2",
            ),
            (
                "Main = {r, weighted:r}!",
                "1:12 error: this is the probabilistic syntax of P-GP 2",
            ),
            (
                "Main = r\nweighted:s() [ | ] => [ | ] interface = {}",
                "2:1 error: this is the probabilistic syntax",
            ),
        ],
    );
    assert_reports(
        read,
        &[(
            "Main = skip paint",
            "1:13 error: a `;` is missing before `paint`",
        )],
    );
    let forgotten = messages(&with_rule("Main = s\ns [ | ] => [ | ] interface = {}"));
    assert!(forgotten.contains("starts `name()`"), "{forgotten}");
}

#[test]
fn in_formulas() {
    let claim = |body: &str| {
        with_rule(&format!(
            "//@ ensures forall x: node; e: edge (\n//@ {body})\nMain = r"
        ))
    };
    assert_reports(
        claim,
        &[
            (
                "root(x) ==> true",
                "2:13 error: `==>` is no symbol of GP 2; write `implies`",
            ),
            (
                "root(x) <==> true",
                "2:13 error: `<==>` is no symbol of GP 2; write `iff`",
            ),
            (
                "x.mark = red",
                "2:5 error: `mark` is a function, not a field; `.` joins strings; write `mark(x)`",
            ),
            (
                "1 < e.label",
                "2:9 error: `label` is a function, not a field; `.` joins strings; write `label(e)`",
            ),
            ("e.source = x", "write `source(e)`"),
            ("not x.root", "2:9 error: `root` is a function"),
            ("x.indeg > 0", "2:5 error: `indeg` is a function"),
        ],
    );
    assert_eq!(
        messages(&claim("exists s, mark: string (label(x) = s.mark)")),
        ""
    );
}
