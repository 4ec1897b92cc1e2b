//! Inductive predicates, lemmas, claims about failure, and 32-bit integers.

use super::pairs::{check, check_with};
use crate::program::Integers;
use crate::search::select::{Axioms, Finiteness, Guessing};

macro_rules! with_definitions {
    ($precondition:literal) => {
        concat!(
            $precondition,
            "\n//@ inductive fed(x: node) = root(x) or exists e: edge (target(e) = x and fed(source(e)))",
            "\n//@ inductive ends(x: node) = forall e: edge (source(e) = x implies ends(target(e)))",
            "\n//@ inductive even(n: int) = n = 0 or n > 0 and odd(n - 1)\n//@ inductive odd(n: int) = n > 0 and even(n - 1)"
        )
    };
}

#[test]
#[rustfmt::skip]
fn inductive_predicates() {
    check(Axioms::PLAIN, &[
        ["the closure rule", with_definitions!("true"), "skip", "forall e: edge (fed(<<source | target>>(e)) implies fed(<<target | source>>(e)))"],
        ["inversion", with_definitions!("true"), "skip", "forall x: node (not root(x) and <<indeg | outdeg>>(x) = 0 implies not fed(x))"],
        ["induction", with_definitions!("true"), "skip", "forall x: node (fed(x) implies exists r: node (root(r) and path(<<r, x | x, r>>)))"],
        ["the least solution is meant", with_definitions!("true"), "skip", "forall e: edge (source(e) = target(e) implies <<not ends | ends>>(source(e)))"],
        ["an argument of another sort", with_definitions!("true"), "skip", "forall x: node (even(label(x)) implies <<int(label(x)) | label(x) != 0>>)"],
        ["a step that changes nothing it reads", with_definitions!("true"), "<<paint | link>>", "forall x: node (fed(x) iff old(fed(x)))"],
        ["under old, a new edge has its ends", "true\n//@ predicate bare(x: node) = mark(x) = none\n//@ inductive leaves(e: edge) = bare(source(e))", "link", "forall e: edge (old(present(e)) or <<old | not old>>(leaves(e)))"],
    ]);
    check(Axioms { induction: Guessing::FromClaim, ..Axioms::PLAIN }, &[
        ["a step that only adds solutions", with_definitions!("true"), "<<link | unlink>>", "forall x: node (old(fed(x)) implies fed(x))"],
        ["mutual induction", with_definitions!("true\n//@ lemma forall n: int (even(n) implies n = 2 * (n / 2)) and forall n: int (odd(n) implies n = 2 * (n / 2) + <<1 | 0>>)"), "skip", "true"],
    ]);
    check(Axioms { finiteness: Finiteness::All, ..Axioms::PLAIN }, &[
        ["a graph without cycles is well founded", with_definitions!("forall e: edge (not <<path(target(e), source(e)) | source(e) = target(e)>>)"), "skip", "forall x: node (ends(x))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn lemmas() {
    check(Axioms::PLAIN, &[
        ["one is known after each step", with_definitions!("true\n//@ lemma forall x: node (fed(x) implies exists r: node (root(r)))"), "link; paint", "exists r: node (root(r)) or not exists x: node (<<fed | ends>>(x))"],
        ["one cannot use the precondition", "forall x: node (root(x))\n//@ lemma forall x: node (root(x) <<or not root(x) | >>)", "skip", "true"],
    ]);
}

#[test]
#[rustfmt::skip]
fn failure() {
    check(Axioms::PLAIN, &[
        ["no run gives a graph", "true\n//@ fails if forall x: node (mark(x) <<!= | =>> none)", "paint", "true"],
        ["the claim is about the input", "true\n//@ fails if <<not | >> exists x: node (true)", "remove", "true"],
        ["no run fails", "true\n//@ succeeds if exists x: node (mark(x) = none and <<not root(x) | true>>)", "paint", "true"],
        ["both", "true\n//@ fails iff forall x: node (mark(x) != none or root(x) <<or false | or label(x) = 0>>)", "paint", "true"],
        ["the other way", "true\n//@ fails iff forall x: node (mark(x) != none <<or root(x) | >>)", "paint", "true"],
    ]);
}

#[test]
#[rustfmt::skip]
fn integers_of_32_bits() {
    check_with(Integers::Bits32, Axioms::PLAIN, &[
        ["the condition guards the right side", "true", "<<lower | sink>>", "true"],
        ["the least integer", "forall x: node (label(x) > <<-2147483648 | -2147483649>>)", "sink", "true"],
        ["the greatest, at the end of a list", "forall x: node (exists i: int (label(x) = 0:i and i < <<2147483647 | 2147483648>>))", "bump", "true"],
        ["a negated pattern", "forall x: node (label(x) != <<-2147483648 | 2147483647>>)", "negate", "true"],
        ["each of two negations", "forall x: node (label(x) != <<-2147483648 | 2147483647>>)", "twice", "true"],
        ["inputs are in range", "true", "raise!", "forall x: node (not label(x) > <<2147483647 | 2147483646>>)"],
        ["so are the items of lists", "true", "skip", "forall x: node; i, j: int (label(x) = i:j implies j >= <<-2147483648 | -2147483647>>)"],
        ["annotations are unbounded", "true", "skip", "forall x: node (int(label(x)) implies label(x) + 1 <<> label(x) | <= 2147483647>>)"],
    ]);
}
