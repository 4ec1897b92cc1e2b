//! How a step and an inner loop change a termination measure.

use super::pairs::{check, is_valid};
use crate::interpreter::fixtures::{graph, program};
use crate::interpreter::{Evaluator, NoOracle};
use crate::search::select::Axioms;
use itertools::iproduct;

#[test]
#[rustfmt::skip]
fn sums() {
    check(Axioms::PLAIN, &[
        ["a count falls", "true", "\n//@ decreases count x: node (mark(x) = <<none | red>>)\npaint!", "true"],
        ["it falls strictly", "true", "\n//@ decreases count x: node (mark(x) = none)\n<<paint | zero>>!", "true"],
        ["a created item counts", "true", "\n//@ decreases count x: node (mark(x) = none)\n(paint; <<sprout | add>>)!", "true"],
        ["a deleted item no longer counts", "true", "\n//@ decreases count <<e: edge | x: node>> (true)\nunlink!", "true"],
        ["a negative term counts 0", "true", "\n//@ decreases sum x: node (label(x))\n<<lower | sink>>!", "true"],
        ["a pattern fixes the term", "true", "\n//@ decreases sum x: node; i: int (<<9 | 8>> - i where label(x) = i)\nraise!", "true"],
        ["an item outside the match may rise", "true", "\n//@ decreases count x: node (mark(x) = none) + 2 * count e: edge (mark(source(e)) = <<none | red>>)\npaint!", "true"],
        ["pairs", "true", "\n//@ decreases count x, y: node (not edge(x, y))\n<<connect | link>>!", "true"],
        ["a pair outside the match may rise", "true", "\n//@ decreases count x, y: node (mark(x) = none and mark(y) != <<green | none>> or x = y and mark(x) = none)\npaint!", "true"],
        ["factors", "true", "\n//@ decreases <<2 | 1>> * count x: node (mark(x) = none) + count x: node (mark(x) = red)\npaint!", "true"],
        ["the first measure counts most", "true", "\n//@ decreases count x: node (mark(x) = <<none | red>>), count x: node (mark(x) = <<red | none>>)\npaint!", "true"],
        ["the second decides a tie", "true", "\n//@ decreases count x: node (mark(x) = none), sum x: node (label(x))\n{paint, <<lower | raise>>}!", "true"],
        ["each branch of a merge", "true", "\n//@ decreases count x: node (mark(x) = none)\n((paint or <<dye | zero>>); zero)!", "true"],
    ]);
    check(Axioms { unfolding: true, ..Axioms::PLAIN }, &[
        ["an item outside the match falls", "forall x: node (exists e: edge (source(e) = x))", "\n//@ decreases count e: edge (mark(<<source | target>>(e)) = none)\npaint!", "true"],
        ["a pair with one matched item may rise", "true", "\n//@ decreases count x, y: node (mark(x) = none and (x = y or mark(y) = <<blue | red>>))\npaint!", "true"],
    ]);
}

#[test]
#[rustfmt::skip]
fn multisets() {
    check(Axioms::PLAIN, &[
        ["smaller members replace one", "true", "\n//@ decreases multiset x: node (label(x))\n<<split | bud>>!", "true"],
        ["their sum may rise", "true", "\n//@ decreases <<multiset | sum>> x: node (label(x))\nsplit!", "true"],
        ["it falls strictly", "true", "\n//@ decreases multiset x: node (label(x))\n<<lower | paint>>!", "true"],
        ["a member that rises stays below one that fell", "true", "\n//@ decreases multiset x: node (label(x))\n<<pour | spill>>!", "true"],
        ["only positive terms are members", "true", "\n//@ decreases multiset x: node (label(x))\n<<lower | sink>>!", "true"],
        ["a member may leave by its guard", "forall x: node (label(x) = 2)", "\n//@ invariant forall x: node (label(x) = 2)\n//@ decreases multiset x: node (label(x) where mark(x) = <<none | red>>)\npaint!", "true"],
        ["a member may leave with its item", "true", "\n//@ decreases multiset <<e: edge | x: node>> (2)\nunlink!", "true"],
        ["a member outside the match may rise", "true", "\n//@ decreases multiset x, y: node (2 where mark(x) = none and (x = y or mark(y) = <<blue | red>>))\npaint!", "true"],
        ["a later measure decides only a tie", "true", "\n//@ decreases multiset x: node (label(x)), count x: node (mark(x) = none)\n(split or (paint; <<skip | raise>>))!", "true"],
        ["an inner loop does not raise it", "true", "\n//@ decreases multiset x: node (label(x))\n(lower; <<split | raise>>!)!", "true"],
    ]);
}

/// Every way to relabel two nodes with 0, 1 or 2.
#[test]
fn the_kernel_orders_multisets_as_the_interpreter_does() {
    let mut lowered = 0;
    for (a, b, c, d) in iproduct!(0..3, 0..3, 0..3, 0..3) {
        let sides = [(a, b), (c, d)].map(|(x, y)| format!("[ (1, {x}) (2, {y}) | ]"));
        let rule = format!("r() {} => {} interface = {{1, 2}}", sides[0], sides[1]);
        let program = program(&format!(
            "Main =\n//@ decreases multiset x: node (label(x))\nr!\n{rule}"
        ));
        let measure = &program.loops[0].decreases.as_ref().unwrap().measures[0];
        let [before, after] = sides.map(|side| {
            let graph = &graph(&side);
            Evaluator {
                graph,
                old: graph,
                counters: Default::default(),
                oracle: &NoOracle,
            }
            .measure(measure)
            .unwrap()
        });
        let falls = is_valid(&program, Axioms::PLAIN);
        assert_eq!(falls, after < before, "{rule}");
        // The order of Dershowitz and Manna compares the members from the largest down.
        assert!(
            !falls || (c.max(d), c.min(d)) < (a.max(b), a.min(b)),
            "{rule}"
        );
        lowered += usize::from(falls);
    }
    assert!(lowered >= 20, "{lowered}");
}

#[test]
#[rustfmt::skip]
fn inner_loops() {
    check(Axioms::PLAIN, &[
        ["one that never raises the measure", "true", "\n//@ decreases count x: node (mark(x) = none)\n(paint; <<dye | wipe>>!)!", "true"],
        ["it may have no round at all", "true", "\n//@ decreases count x: node (mark(x) = none)\n(<<paint | skip>>; dye!)!", "true"],
        ["one that raises only a later measure", "true", "\n//@ decreases count x: node (mark(x) = none), sum x: node (label(x))\n(<<paint | lower>>; raise!)!", "true"],
        ["one that must have a round", "true", "\n//@ decreases count x: node (mark(x) = none)\n(<<zero | skip>>; paint!)!", "true"],
        ["its round must lower the measure", "true", "\n//@ decreases count x: node (mark(x) = none)\n(lower; <<paint | raise>>!)!", "true"],
        ["the round that breaks is no full round", "true", "\n//@ decreases count x: node (mark(x) = none)\n(paint; (dye; <<paint | wipe; wipe>>; break)!)!", "true"],
        ["a loop inside an inner loop", "true", "\n//@ decreases count x: node (mark(x) = none)\n(paint; (dye; <<paint | wipe>>!)!)!", "true"],
    ]);
}
