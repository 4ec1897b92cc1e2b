//! Host graphs.

use super::{accepted, assert_reports};
use crate::program::load_host;

#[test]
fn names_become_numbers_and_positions_are_ignored() {
    for (written, read) in [
        ("[|]", "[ | ]"),
        ("[ (1, 2) | ]", "[ (1, 2) | ]"),
        ("[ (1, 2) | | ]", "[ | ]"),
        ("[(10, 20) | (n1, \"a\" (30, 40)) | ]", "[ (1, \"a\") | ]"),
        ("[ <1.5, -2.0e-3> | | ]", "[ | ]"),
        (
            "[ (07(R), empty:-1:\"\\\" # red <.5, +1.0>) | (3, 7, 7, empty) ]",
            "[ (7(R), -1:\"\\\" # red) | (3, 7, 7, empty) ]",
        ),
        (
            "[ (n0, 1) (0, 2) (top, 3) (99999999999, 4) | (e, n0, 0, 5) (e, top, 99999999999, 6) ]",
            "[ (0, 2) (1, 1) (2, 3) (3, 4) | (0, 1, 0, 5) (1, 2, 3, 6) ]",
        ),
    ] {
        assert_eq!(
            accepted(load_host("g", written.as_bytes())).to_string(),
            read
        );
    }
}

#[test]
fn wrong_graphs_are_explained() {
    assert_reports(
        |text| load_host("g", text.as_bytes()),
        &[
            (
                "[ (0, 1) (00, 1) | ]",
                "1:11 error: node `00` is declared twice",
            ),
            (
                "[ (left, 1) | (0, left, lfet, 1) ]",
                "the graph has no node `lfet`; did you mean `left`?",
            ),
            (
                "[ (0, 1) | (0, 0, 0, 1) (0, 0, 0, 1) ]",
                "warning: the edge name `0` is used twice",
            ),
            ("[ (0, 1 # any) | ]", "only a rule can have the mark `any`"),
            ("[ (0, 1 # dashed) | ]", "a node cannot be `dashed`"),
            (
                "[ (0, 1) | (0(B), 0, 0, 1) ]",
                "only a rule can have a bidirectional edge",
            ),
            ("[ (0, x) | ]", "only integers and strings"),
            (
                "[ (a, 1.5) | ]",
                "1:7 error: `1.5` is read as a decimal number",
            ),
            ("[ (0, 1) ]", "expected `|` or `(`, found `]`"),
            ("// nothing", "the file holds no graph"),
            ("[ | ] [ | ]", "expected the end of the file"),
            ("\x7fELF\0\0", "not a text file"),
        ],
    );
}
