//! Paths along the edges that meet a formula.

use super::pairs::check;
use crate::search::select::Axioms;

#[test]
#[rustfmt::skip]
fn guards() {
    check(Axioms::PLAIN, &[
        ["an edge that meets the guard is a path", "true", "skip", "forall d: edge (label(d) <<< | <=>> 1 implies path(source(d), target(d), e: edge (label(e) < 1)))"],
        ["more edges give more paths", "true", "skip", "forall x, y: node (path(x, y, e: edge (label(e) < 1)) implies path(x, y, e: edge (label(e) < <<2 | 0>>)))"],
        ["but not in both directions", "true", "skip", "forall x, y: node (<<path | linked>>(x, y, e: edge (label(e) < 1)) implies <<linked | path>>(x, y))"],
        ["a step may change the edges without touching one", "true", "<<zero | paint>>", "forall x, y: node (path(x, y, e: edge (mark(source(e)) = red)) implies old(path(x, y, e: edge (mark(source(e)) = red))))"],
        ["each parameter has its own paths", "true", "skip", "forall d, f: edge (<<d = f | true>> and path(source(d), target(d), e: edge (e != f)) implies path(source(d), target(d), e: edge (e != d)))"],
        ["a path that needs an edge crosses it", "true", "skip", "forall d: edge; x, y: node (path(x, y) and not path(x, y, e: edge (e != d)) implies path(<<x, source(d) | x, target(d)>>, e: edge (e != d)))"],
        ["and goes on from there", "true", "skip", "forall d: edge; x, y: node (path(x, y) and not path(x, y, e: edge (e != d)) implies path(<<target | source>>(d), y, e: edge (e != d)))"],
        ["it may need two", "true", "skip", "forall x, y: node (path(x, y) implies path(x, y, e: edge (label(e) = 0)) or exists d: edge (label(d) != 0 and path(x, source(d), e: edge (label(e) = 0)) and path(target(d), y<< | , e: edge (label(e) = 0)>>)))"],
    ]);
}
