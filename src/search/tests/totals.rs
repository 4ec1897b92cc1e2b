//! `count`, `sum`, `card` and `steps` as terms.

use super::pairs::check;
use crate::search::select::{Axioms, Counting, Finiteness};

const PAIRS: Axioms = Axioms {
    counting: Counting::Pairs,
    ..Axioms::PLAIN
};

#[test]
#[rustfmt::skip]
fn over_steps() {
    check(Axioms::PLAIN, &[
        ["a touched item is counted", "true", "paint", "count x: node (mark(x) = red) = old(count x: node (mark(x) = red)) + <<1 | 0>>"],
        ["a created one", "true", "<<add | skip>>", "count x: node (true) = old(count x: node (true)) + 1"],
        ["a deleted one", "true", "<<unlink | turn>>", "count e: edge (true) < old(count e: edge (true))"],
        ["an untouched item may change", "true", "paint", "count e: edge (mark(source(e)) = <<blue | red>>) = old(count e: edge (mark(source(e)) = <<blue | red>>))"],
        ["negative values are added", "true", "<<sink | halve>>", "sum x: node (label(x)) = old(sum x: node (label(x))) - 1"],
        ["what is no integer adds nothing", "forall x: node (label(x) = <<\"a\" | 1>>)", "zero", "sum x: node (label(x)) = old(sum x: node (label(x)))"],
        ["a label as a parameter", "true", "zero", "forall a: list (a <<!= | =>> 0 implies count x: node (label(x) = a) <= old(count x: node (label(x) = a)))"],
        ["a node as a parameter", "true", "link", "forall y: node (count e: edge (target(e) = y) <<>= | =>> old(count e: edge (target(e) = y)))"],
        ["each branch of a merge", "true", "(paint or <<dye | zero>>); zero", "count x: node (mark(x) = none) < old(count x: node (mark(x) = none))"],
        ["a loop that leaves it alone", "true", "<<zero | remove>>!", "count x: node (true) = old(count x: node (true))"],
    ]);
    check(Axioms { unfolding: true, counting: Counting::Pairs, ..Axioms::PLAIN }, &[
        ["two nodes change places", "true", "<<trade | copy>>", "count x, y: node (label(x) < label(y)) = old(count x, y: node (label(x) < label(y)))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn in_one_graph() {
    check(Axioms::PLAIN, &[
        ["a count is natural, and a sum need not be", "true", "skip", "<<count x: node (root(x)) | sum x: node (label(x))>> >= 0"],
        ["a positive count has a witness", "count x: node (root(x)) <<> | >=>> 0", "skip", "exists x: node (root(x))"],
        ["a witness makes it positive", "exists x: node (root(x))", "skip", "count x: node (root(x)) > <<0 | 1>>"],
        ["two witnesses differ", "count x: node (root(x)) > <<1 | 0>>", "skip", "exists x, y: node (x != y and root(x) and root(y))"],
        ["a negative sum has a negative term", "sum x: node (label(x)) <<< | <=>> 0", "skip", "exists x: node (label(x) < 0)"],
        ["the size of a set", "exists X: nodeset (card(X) > <<0 | -1>> and forall x: node (x in X implies root(x)))", "skip", "exists x: node (root(x))"],
    ]);
    check(PAIRS, &[
        ["two names may be one item", "exists x, y: node (root(x) and root(y) and <<x != y | true>>)", "skip", "count x: node (root(x)) >= 2"],
        ["inclusion", "true", "skip", "count x: node (mark(x) = red) <= count x: node (mark(x) != <<none | red>>)"],
        ["a sum of sums", "forall x: node (int(label(x)))", "skip", "sum x: node (label(x) + 1) = sum x: node (label(x)) + <<1 | 2>> * count x: node (true)"],
        ["a bound on each term", "forall x: node (label(x) <= 3)", "skip", "sum x: node (label(x)) <= <<3 | 2>> * count x: node (true)"],
        ["a degree is a count", "true", "link", "forall x: node (count e: edge (<<target | source>>(e) = x) = indeg(x))"],
        ["the sum of degrees", "true", "skip", "sum x: node (outdeg(x) where <<true | root(x)>>) = count e: edge (true)"],
        ["the degrees of some nodes", "true", "skip", "count e: edge (root(source(e))) = sum x: node (<<outdeg | indeg>>(x) where root(x))"],
        ["a sum taken node by node", "true", "skip", "sum x: node (sum e: edge (label(e) where source(e) = x)) = sum e: edge (<<label(e) | 1>>)"],
        ["pairs are a product", "true", "skip", "count x, y: node (root(x) and root(y)) = count x: node (root(x)) <<* | +>> count x: node (root(x))"],
    ]);
    check(Axioms { finiteness: Finiteness::All, ..Axioms::PLAIN }, &[
        ["consecutive numbers need as many items", "forall x: node (label(x) = 1 or exists y: node (label(y) = label(x) - 1))", "skip", "forall x: node (label(x) <<<= | <>> count y: node (true))"],
        ["two items of one number need one more", "forall x: node (label(x) = 1 or exists y: node (label(y) = label(x) - 1))", "skip", "forall x, y: node (<<x != y | true>> and label(x) = label(y) implies label(x) < count z: node (true))"],
        ["a gap spoils that", "forall x: node (label(x) = 1 or exists y: node (label(y) = label(x) - <<1 | 2>>))", "skip", "forall x: node (label(x) <= count y: node (true))"],
    ]);
    check(Axioms { counting: Counting::Regions, ..Axioms::PLAIN }, &[
        ["a total at two arguments", "true", "skip", "forall x, z: node (label(x) <<< | <=>> label(z) implies count y: node (label(y) < label(x)) < count y: node (label(y) < label(z)))"],
        ["two majorities meet", "2 * count x: node (root(x)) <<> | >=>> count x: node (true) and 2 * count x: node (mark(x) = red) >= count x: node (true)", "skip", "exists x: node (root(x) and mark(x) = red)"],
        ["the edges into two nodes differ", "count e: edge (true) = 1", "skip", "forall x, y: node (indeg(x) + <<indeg | outdeg>>(y) > 1 implies x = y)"],
    ]);
}

#[test]
#[rustfmt::skip]
fn steps() {
    check(Axioms::PLAIN, &[
        ["each rule application is one", "true", "paint; <<zero | skip>>", "steps = 2 and old(steps) = 0"],
        ["one in a condition counts", "true", "if paint then skip else fail", "steps = <<1 | 0>>"],
        ["so does one in a condition that fails", "forall x: node (mark(x) = none and not root(x)) and exists x: node (true)", "try (paint; fail)", "steps = <<1 | 0>>"],
        ["and one in a round that fails", "forall x: node (mark(x) = none and not root(x)) and exists x: node (true)", "\n//@ invariant steps = 0 and exists x: node (mark(x) = none and not root(x))\n(paint; fail)!", "steps = <<1 | 0>>"],
        ["each branch of a merge", "true", "(paint or <<dye | skip>>); zero", "steps = 2"],
        ["a loop adds an unknown number", "true", "add; paint!", "steps <<>= | =>> 1"],
        ["a measure may be any term", "true", "\n//@ decreases <<9 | 0>> - steps\n//@ invariant steps <= 8\n(paint; <<fail | skip>>)!", "true"],
        ["a negative measure counts as 0", "true", "\n//@ decreases count x: node (mark(x) = none) - <<0 | 1>>\npaint!", "true"],
        ["a factor on the right leaves a sum outermost", "true", "\n//@ decreases sum x: node (label(x)) * <<2 | (1 + 1)>>\nlower!", "true"],
    ]);
}
