//! `annotate` changes the text of a file, and nothing else about it.

use crate::support::{Scratch, skip};
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

/// Needs the invariant that no node is blue.
const PAINT: &str = "//@ requires forall x: node (mark(x) = none and not root(x))
//@ ensures forall x: node (mark(x) = red)
Main = paint!
paint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}
";

fn annotate(scratch: &Scratch) {
    let output = scratch.gpprove(&["annotate", "a.gp2"]);
    assert_eq!(output.code, 0, "{output:#?}");
    assert!(scratch.read("a.gp2").contains("//@ invariant"));
}

#[test]
fn hard_links_stay_one_file() {
    let scratch = Scratch::with(&[("a.gp2", PAINT)]);
    fs::hard_link(scratch.path("a.gp2"), scratch.path("b.gp2")).unwrap();
    annotate(&scratch);
    assert_eq!(scratch.read("b.gp2"), scratch.read("a.gp2"));
    assert_eq!(fs::metadata(scratch.path("a.gp2")).unwrap().nlink(), 2);
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 2);
}

#[test]
fn the_owner_and_the_permissions_stay() {
    let scratch = Scratch::with(&[("a.gp2", PAINT)]);
    let path = scratch.path("a.gp2");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    if chown(&path, Some(1234), Some(5678)).is_err() {
        return skip("only root can give a file away");
    }
    annotate(&scratch);
    let after = fs::metadata(&path).unwrap();
    assert_eq!(
        [after.uid(), after.gid(), after.mode() & 0o7777],
        [1234, 5678, 0o640]
    );
}

#[test]
fn extended_attributes_stay() {
    let scratch = Scratch::with(&[("a.gp2", PAINT)]);
    let path = scratch.path("a.gp2");
    if xattr::set(&path, "user.tag", b"draft").is_err() {
        return skip("the temporary folder has no extended attributes");
    }
    annotate(&scratch);
    assert_eq!(xattr::get(&path, "user.tag").unwrap().unwrap(), b"draft");
}

#[test]
fn no_break_spaces_stay() {
    let line = "Main =\n\u{a0}\u{a0}skip;\u{a0}\u{a0} paint!";
    let scratch = Scratch::with(&[("a.gp2", &PAINT.replace("Main = paint!", line))]);
    annotate(&scratch);
    assert!(
        scratch
            .read("a.gp2")
            .contains("skip;\n\u{a0}\u{a0}\u{a0} //@ invariant")
    );
}

#[test]
fn what_is_proved_of_an_unproved_program_can_be_written() {
    let program = "//@ requires plain\n//@ ensures forall x: node (mark(x) = red)\nMain =\n  Paint; wipe!; paint!
//@ Paint requires plain
//@ Paint ensures forall x: node (mark(x) = none or mark(x) = blue)
Paint = try paint then fail
paint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}
wipe(a: list) [ (n, a # red) | ] => [ (n, a) | ] interface = {n}\n";
    let scratch = Scratch::with(&[("a.gp2", program)]);
    assert_eq!(scratch.gpprove(&["annotate", "a.gp2"]).code, 1);
    assert_eq!(scratch.read("a.gp2"), program);
    assert_eq!(scratch.gpprove(&["annotate", "a.gp2", "--partial"]).code, 1);
    let written = scratch.read("a.gp2");
    assert!(
        written.contains(
            "//@ invariant forall x: node (mark(x) = none or mark(x) = red or mark(x) = blue)"
        ),
        "{written}"
    );
}
