//! Contracts, `root`, `calls` and `time`, with the prover alone.

use super::pairs::{Pair, text};
use super::{assert_none, options};
use crate::calculus::with_plans;
use crate::interpreter::fixtures::program;
use crate::program::Program;
use crate::search::time::Planner;
use crate::search::{EncodingChoice, proves};

/// Whether `Main` is proved, given the contracts, and with the plans that are tried first.
fn is_proved(program: &Program) -> bool {
    let timed = with_plans(program, &Planner::new(program, &[]).plans);
    proves(
        timed.as_ref().unwrap_or(program),
        &options(EncodingChoice::Auto),
    )
}

#[track_caller]
fn check(pairs: &[Pair]) {
    assert_none(pairs.iter().flat_map(|pair| {
        let [truth, miss] = [0, 1].map(|side| is_proved(&program(&text(pair, side))));
        let faults = [
            (!truth, "the true triple is not proved"),
            (miss, "the FALSE triple is proved"),
        ];
        faults
            .into_iter()
            .filter(|(found, _)| *found)
            .map(|(_, fault)| format!("{}: {fault}", pair[0]))
    }));
}

#[test]
#[rustfmt::skip]
fn contracts() {
    check(&[
        ["the frame keeps what no rule changes", "plain", "P\n//@ P ensures true\nP = <<zero | paint>>", "plain"],
        ["the body is hidden", "true", "P\n//@ P ensures <<not plain | true>>\nP = paint", "not plain"],
        ["the precondition is checked", "plain", "<<zero | paint>>; P\n//@ P requires plain\nP = zero", "true"],
        ["a call may fail", "true\n//@ succeeds", "P\n//@ P <<succeeds | ensures true>>\nP = try paint", "true"],
        ["a call may not end", "true\n//@ terminates", "P\n//@ P <<terminates | ensures true>>\nP = paint", "true"],
        ["old is the entry", "plain", "<<zero | paint>>; P\n//@ P ensures forall x: node (mark(x) = old(mark(x)))\nP = paint or skip", "plain"],
        ["a failure tells what the contract says", "true", "try P then fail\n//@ P <<fails iff | fails if>> plain\nP = wipe", "plain"],
    ]);
}

#[test]
#[rustfmt::skip]
fn throughout() {
    check(&[
        ["it covers a sequence in brackets", "plain", "\n//@ throughout plain\n<<wipe!; paint! | (wipe!; paint!)>>", "true"],
        ["it covers the outer of two sequences", "plain", "\n//@ throughout plain\n<<(wipe!; skip); paint! | ((wipe!; skip); paint!)>>", "true"],
        ["it covers a procedure without a contract", "plain", "\n//@ throughout plain\nP\n<<//@ P ensures true |>>\nP = paint!", "true"],
    ]);
}

#[test]
#[rustfmt::skip]
fn the_root() {
    check(&[
        ["it is the only root", "<<root(root) | exists x: node (root(x))>>", "skip", "root(root)"],
        ["a second root makes it undefined", "root(root)", "<<paint | crown>>", "root(root)"],
    ]);
}

#[test]
#[rustfmt::skip]
fn calls_and_time() {
    check(&[
        ["a failed call counts", "plain", "try wipe", "calls = <<1 | 0>>"],
        ["a failing run has the bound too", "plain\n//@ time <<2 | 1>>", "try wipe; wipe", "true"],
        ["a candidate with the wrong label fails", "plain\n//@ time 1", "<<paint | sink>>", "true"],
        ["so does one that breaks the condition", "plain and forall x: node (int(label(x)))\n//@ time 1", "<<sink | lower>>", "true"],
        ["an edge test scans the edges", "plain <<and forall x: node (indeg(x) <= 1 and outdeg(x) <= 1) |>>\n//@ time 1",
            "test\ntest(a: list) [ (n, a) | ] => [ (n, a) | ] interface = {n} where edge(n, n) or not edge(n, n)", "true"],
    ]);
}
