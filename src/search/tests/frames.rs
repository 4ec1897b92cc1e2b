//! What the staged encoding knows of a graph, a step, a branch, a loop and a cut.

use super::pairs::check;
use crate::search::select::Axioms;

const BLANK: &str = "forall x: node (mark(x) = none)";

#[test]
#[rustfmt::skip]
fn graphs() {
    check(Axioms::PLAIN, &[
        ["a graph may be empty", "<<exists e: edge (true) | true>>", "skip", "exists x: node (true)"],
        ["a graph has the ends of its edges, which may be one", "exists e: edge (true)", "skip", "exists x, y: node (edge(x, y) <<| and x != y>>)"],
        ["an edge is never grey", "true", "skip", "forall e: edge (mark(e) = mark(source(e)) implies mark(source(e)) != <<grey | red>>)"],
        ["a function of a missing item is undefined", "true", "<<paint | remove>>", "forall x: old node (mark(x) = mark(x))"],
        ["a new edge has its ends under `old`", BLANK, "sprout", "forall e: edge (old(present(<<source(e) | target(e)>>)))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn steps() {
    check(Axioms::PLAIN, &[
        ["a match is injective", "true", "link", "exists x, y, z: node (x != y <<| and x != z and y != z>>)"],
        ["no edge dangles", "true", "remove", "forall x: old node (old(<<exists y: node (edge(y, x)) | true>>) implies present(x))"],
        ["`any` matches every mark but none", "true", "wipe", "old(exists x: node (mark(x) = <<any | red>>))"],
        ["`any` in a formula excludes none", "exists x: node (mark(x) = <<red | none>>)", "skip", "exists x: node (mark(x) = any)"],
        ["a failed rule has no match", "forall x: node (mark(x) != red <<and not root(x) |>>)", "paint!", "forall x: node (mark(x) != none)"],
        ["a new node is not in the input", "true", "remove; add", "exists x: node (<<not |>> old(present(x)))"],
        ["new nodes differ", "true", "add; add", "exists x, y, z: node (x != y <<| and x != z and y != z>>)"],
        ["a new node may go again", "<<forall x: node (false) | true>>", "add; remove", "forall x: node (old(present(x)))"],
        ["a kept edge stays the same item", "true", "<<dash | turn>>", "forall e: old edge (present(e))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn branches() {
    check(Axioms::PLAIN, &[
        ["the first of two branches", "true", "(paint or dye); add", "exists x: node (mark(x) = red <<or mark(x) = blue |>>)"],
        ["the second of two branches", "true", "(paint or dye); add", "exists x: node (mark(x) = blue <<or mark(x) = red |>>)"],
        ["a run passes both ends of a merge", BLANK, "(skip or paint); add", "forall x: node (mark(x) != <<blue | red>>)"],
        ["the middle of three branches", BLANK, "(zero or (dye or paint)); add", "forall x: node (mark(x) != <<green | blue>>)"],
        ["`if` undoes its condition", BLANK, "<<if | try>> paint then skip", BLANK],
        ["a condition that succeeded is known to", "true", "if paint then skip else <<fail | skip>>", "exists x: node (true)"],
        ["a condition that failed is undone", BLANK, "try (paint; <<fail | dye>>)", BLANK],
        ["a round that fails is undone, one that breaks is not", BLANK, "\n//@ invariant forall x: node (mark(x) = none)\n(paint; <<fail | break>>)!", BLANK],
        ["an assertion is shown before it is assumed", BLANK, "<<zero | paint>>;\n//@ assert forall x: node (mark(x) = none)\nskip", BLANK],
    ]);
}

#[test]
#[rustfmt::skip]
fn loops() {
    check(Axioms::PLAIN, &[
        ["lists", "true", "<<paint | lower>>!", "forall x: node (label(x) = old(label(x)))"],
        ["marks", BLANK, "<<lower | paint>>!", BLANK],
        ["marks of edges", "forall e: edge (mark(e) = none)", "<<paint | dash>>!", "forall e: edge (mark(e) = none)"],
        ["roots", "forall x: node (not root(x))", "<<paint | crown>>!", "forall x: node (not root(x))"],
        ["the labels of old nodes, not of new ones", "forall x: node (label(x) = 1)", "(wipe; add)!", "forall x: <<old |>> node (label(x) = 1)"],
        ["nodes go only if a rule deletes", "true", "<<(lower; add) | remove>>!", "forall x: old node (present(x))"],
        ["nodes come only if a rule creates", "true", "<<remove | (lower; add)>>!", "forall x: node (old(present(x)))"],
        ["nodes may come after one has gone", "true", "remove; <<lower | (lower; add)>>!", "forall x: node (old(present(x)))"],
        ["a deleted node never comes back", "true", "<<| try>> remove; (lower; add)!", "exists x: old node (not present(x))"],
        ["edges keep their ends", "true", "{prune, connect}!", "forall e: edge (exists x: node (x = source(e) <<| and x = target(e)>>))"],
        ["degrees", "forall x: node (outdeg(x) = 0)", "<<(lower; add) | connect>>!", "forall x: node (outdeg(x) = 0)"],
        ["degrees, where edges only go", "forall x: node (outdeg(x) = 1)", "<<lower | unlink>>!", "forall x: node (outdeg(x) = 1)"],
        ["a new edge may end at a new node", "true", "<<connect | (lower; sprout)>>!", "forall e: edge (old(present(target(e))))"],
        ["the effects of an `if` condition do not count", BLANK, "(<<if | try>> paint then lower else fail)!", BLANK],
        ["the effects of an `else` branch count", BLANK, "(if crown then lower else <<lower | (add; paint)>>)!", BLANK],
        ["what came before the loop counts", BLANK, "<<zero | paint>>; lower!", BLANK],
        ["an invariant is shown on entry", "<<forall x: node (mark(x) != blue) | true>>", "\n//@ invariant forall x: node (mark(x) != blue)\npaint!", "true"],
        ["an invariant is shown after a round", BLANK, "\n//@ invariant forall x: node (mark(x) != blue)\n<<paint | dye>>!", "true"],
    ]);
}

#[test]
#[rustfmt::skip]
fn cuts() {
    check(Axioms::PLAIN, &[
        ["a lemma is shown before it is assumed", "forall x: node (mark(x) != blue)", "paint; wipe; <<paint | dye>>; add; add; add; add", "forall x: node (mark(x) != blue)"],
        ["a cut keeps what nothing has changed", "true", "<<paint | zero>>; wipe; paint; wipe; paint; wipe; paint", "forall x: node (label(x) = old(label(x)))"],
    ]);
}
