//! The axioms for degrees, paths, forests, induction, finiteness and sets.

use super::pairs::check;

use crate::search::select::{Axioms, Finiteness, Guessing};

const UNFOLDING: Axioms = Axioms {
    unfolding: true,
    ..Axioms::PLAIN
};
const FORESTS: Axioms = Axioms {
    forests: true,
    ..Axioms::PLAIN
};
const FINITENESS: Axioms = Axioms {
    finiteness: Finiteness::All,
    ..Axioms::PLAIN
};
const ONE_EDGE_AT_AN_END: &str =
    "forall e, f: edge (<<source(e) = source(f) | target(e) = target(f)>> implies e = f)";
const STRONG: &str = "forall x, y: node (path(x, y))";

#[test]
#[rustfmt::skip]
fn degrees() {
    check(UNFOLDING, &[
        ["two edges at a node", "forall x: node (indeg(x) <= <<1 | 2>>)", "skip", "forall e, f: edge (target(e) = target(f) implies e = f)"],
    ]);
    check(Axioms { edges_per_degree: 3, ..Axioms::PLAIN }, &[
        ["a degree is never negative", "true", "skip", "forall x: node (indeg(x) >= <<0 | 1>>)"],
        ["an edge counts at its own end", "true", "skip", "forall e: edge (outdeg(<<source | target>>(e)) > 0)"],
        ["different edges count apart", "true", "skip", "forall e, f: edge (<<e != f and |>> target(e) = target(f) implies indeg(target(e)) > 1)"],
        ["a degree provides edges", "exists x: node (outdeg(x) = <<2 | 1>>)", "skip", "exists e, f: edge (e != f and source(e) = source(f))"],
        ["a degree provides edges at its own end", "true", "skip", "forall x: node (<<indeg | outdeg>>(x) > 0 implies exists e: edge (target(e) = x))"],
        ["a new edge adds one", "forall x: node (outdeg(x) = 0)", "link", "exists x: node (outdeg(x) = <<1 | 2>>)"],
        ["a deleted edge takes one", "forall x: node (indeg(x) = 1)", "unlink", "exists x: node (indeg(x) = <<0 | 2>>)"],
        ["a new node has only the rule's edges", "forall x: node (mark(x) = none)", "sprout", "forall x: node (mark(x) = red implies <<outdeg | indeg>>(x) = 0)"],
    ]);
}

/// With model-guided instantiation, edges have no numbers, and all that is known of a degree is when it reaches a count.
#[test]
#[rustfmt::skip]
fn least_degrees() {
    check(Axioms { edges_per_degree: 3, is_model_guided: true, ..Axioms::PLAIN }, &[
        ["a degree is never negative", "true", "skip", "forall x: node (indeg(x) >= <<0 | 1>>)"],
        ["an edge counts at its own end", "true", "skip", "forall e: edge (outdeg(<<source | target>>(e)) > 0)"],
        ["different edges count apart", "true", "skip", "forall e, f: edge (<<e != f and |>> target(e) = target(f) implies indeg(target(e)) > 1)"],
        ["two edges make two", "true", "skip", "forall e, f: edge (e != f and target(e) = target(f) implies indeg(target(e)) >= <<2 | 3>>)"],
        ["the first and the last of three edges differ too", "true", "skip", "forall d, e, f: edge (d != e and e != f and <<d != f and |>> source(d) = source(e) and source(e) = source(f) implies outdeg(source(e)) >= 3)"],
        ["only the edges at the node count", "true", "skip", "forall e, f: edge (e != f <<and source(e) = source(f) |>> implies outdeg(source(e)) >= 2)"],
        ["an edge that a loop has deleted does not count", "forall x: node (outdeg(x) = 1)", "<<paint | unlink>>!", "forall x: node (outdeg(x) >= 1)"],
        ["a degree provides edges", "exists x: node (outdeg(x) = <<2 | 1>>)", "skip", "exists e, f: edge (e != f and source(e) = source(f))"],
        ["a degree provides edges at its own end", "true", "skip", "forall x: node (<<indeg | outdeg>>(x) > 0 implies exists e: edge (target(e) = x))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn degrees_of_deleted_nodes() {
    check(Axioms { edges_per_degree: 0, ..Axioms::PLAIN }, &[
        ["a deleted node has only the matched edges", "forall x: node (indeg(x) != <<1 | 2>>)", "prune", "false"],
        ["a matched edge counts at its own end only", "forall x: node (<<outdeg | indeg>>(x) > 0)", "prune", "false"],
    ]);
}

#[test]
#[rustfmt::skip]
fn paths_in_one_graph() {
    check(Axioms::PLAIN, &[
        ["the empty path needs its node", "true", "<<paint | remove>>", "forall x: old node (path(x, x))"],
        ["an edge is a path", "true", "skip", "forall x, y: node (edge(x, y) implies path(<<x, y | y, x>>))"],
        ["only edges with the mark count", "true", "skip", "forall x, y: node (edge(x, y <<, red |>>) implies path(x, y, red))"],
        ["paths join", "true", "skip", "forall x, y, z: node (path(x, y) and path(<<y, z | z, y>>) implies path(x, z))"],
        ["only `linked` is symmetric", "true", "skip", "forall x, y: node (<<linked | path>>(x, y) implies <<linked | path>>(y, x))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn unfolding() {
    check(UNFOLDING, &[
        ["a first edge", "true", "skip", "forall x, y: node (path(x, y) <<and x != y |>> implies exists e: edge (source(e) = x))"],
        ["a last edge", "true", "skip", "forall x, y: node (path(x, y) and x != y implies exists e: edge (target(e) = y <<| and source(e) = x>>))"],
        ["a first edge in either direction", "true", "skip", "forall x, y: node (linked(x, y) and x != y implies exists e: edge (source(e) = x <<or target(e) = x |>>))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn paths_over_steps() {
    check(Axioms::PLAIN, &[
        ["a new edge adds paths", "true", "link", "exists x, y: node (x != y and path(x, y) <<| and path(y, x)>>)"],
        ["a new edge keeps paths", "true", "link", "forall x, y: node (<<old(path(x, y)) implies path(x, y) | path(x, y) implies old(path(x, y))>>)"],
        ["a deleted edge adds no path", "true", "unlink", "forall x, y: node (<<path(x, y) implies old(path(x, y)) | old(path(x, y)) implies path(x, y)>>)"],
        ["a lost path crossed the deleted edge", "forall x, y: node (<<linked | path>>(x, y))", "turn", "forall x, y: node (<<linked | path>>(x, y))"],
        ["a new node is on no path", "true", "<<add | sprout>>", "forall x, y: node (path(x, y) and x != y implies old(present(y)))"],
        ["a deleted node is on no path", "forall x, y: node (linked(x, y))", "<<prune | unlink>>", "forall x, y: node (linked(x, y))"],
        ["an edge gains the mark", "true", "dash", "exists x, y: node (x != y and path(x, y, <<dashed | none>>))"],
        ["an `any` edge loses the mark", "true", "<<dash | solid>>", "forall x, y: node (old(path(x, y, red)) implies path(x, y, red))"],
        ["branches merge", STRONG, "(<<paint | unlink>> or link); paint", STRONG],
        ["a loop that only adds edges", STRONG, "<<connect | unlink>>!", STRONG],
        ["a loop that only deletes edges", "true", "<<unlink | connect>>!", "forall x, y: node (path(x, y) implies old(path(x, y)))"],
        ["a loop that changes marks", "true", "dash!", "forall x, y: node (old(path(x, y <<|, none>>)) implies path(x, y <<|, none>>))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn dead_ends() {
    const ONE_EXIT: &str = "forall e, f: edge (source(e) = source(f) implies e = f)";
    check(FORESTS, &[
        ["the last edge from a node", ONE_EDGE_AT_AN_END, "unlink", "forall e: old edge; x, y: node (not present(e) and x = old(source(e)) and path(x, y) implies x = y)"],
        ["paths still end there", ONE_EXIT, "unlink", "forall e: old edge; x, y: node (not present(e) and x = old(source(e)) and path(<<x, y | y, x>>) implies x = y)"],
        ["`linked` leaves by either end", ONE_EXIT, "unlink", "forall e: old edge; x, y: node (not present(e) and x = old(source(e)) and <<path | linked>>(x, y) implies x = y)"],
    ]);
}

#[test]
#[rustfmt::skip]
fn paths_that_do_not_branch() {
    check(FORESTS, &[
        ["forward", ONE_EDGE_AT_AN_END, "unlink", "forall x, y, z: node (path(x, y) and path(x, z) implies path(y, z) or path(z, y))"],
        ["backward", "forall e, f: edge (<<target(e) = target(f) | source(e) = source(f)>> implies e = f)", "unlink", "forall x, y, z: node (path(y, x) and path(z, x) implies path(y, z) or path(z, y))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn relinking() {
    check(Axioms { is_model_guided: true, ..FORESTS }, &[
        ["a path goes on along the only edge", ONE_EDGE_AT_AN_END, "skip", "forall e: edge; z: node (path(source(e), z) implies z = source(e) or path(target(e), z))"],
        ["no path leaves a cycle", ONE_EDGE_AT_AN_END, "skip", "forall e: edge; z: node (path(target(e), source(e)) and path(source(e), z) implies path(z, source(e)))"],
        ["a deleted edge cuts its paths, unless it has a parallel one", "acyclic and forall e, f: edge (source(e) = source(f) implies <<e = f | target(e) = target(f)>>)", "unlink",
            "forall e: old edge; x: node (not present(e) and old(path(x, source(e))) implies not path(x, old(target(e))))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn the_sum_of_degrees() {
    check(crate::search::prove::strategy::MODELS.axioms, &[
        ["no node has a surplus unless one has a deficit", "forall x: node (indeg(x) <= outdeg(x) <<| + 1>>)", "skip", "forall x: node (indeg(x) = outdeg(x))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn induction_on_numbers() {
    check(crate::search::prove::strategy::MODELS.axioms, &[
        ["it starts at the first number", "exists x: node (label(x) = <<0 | 1000>>) and forall x: node; i: int (label(x) = i and i < 1000 implies exists y: node (label(y) = i + 1))", "skip",
            "forall i: int (0 <= i and i <= 1000 implies exists x: node (label(x) = i))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn equivalent_guards() {
    check(crate::search::prove::strategy::MODELS.axioms, &[
        ["they count the same items", "forall x: node (mark(x) = red <<iff | implies>> root(x))", "skip", "count x: node (mark(x) = red) = count x: node (root(x))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn induction() {
    const FORWARD: &str = "forall e: edge (mark(source(e)) = red implies mark(target(e)) = red)";
    check(Axioms { induction: Guessing::FromClaim, ..Axioms::PLAIN }, &[
        ["an order along edges", "forall e: edge (label(source(e)) + <<1 | 0>> <= label(target(e)))", "skip", "forall e: edge (not path(target(e), source(e)))"],
        ["forward", FORWARD, "skip", "forall x, y: node (path(<<x, y | y, x>>) and mark(x) = red implies mark(y) = red)"],
        ["`linked` crosses an edge both ways", "forall e: edge (mark(source(e)) = red <<iff | implies>> mark(target(e)) = red)", "skip", "forall x, y: node (linked(x, y) and mark(x) = red implies mark(y) = red)"],
        ["every edge of the path must carry the property", "forall e: edge (mark(e) = none and root(source(e)) implies root(target(e)))", "skip", "forall x, y: node (path(x, y <<, none |>>) and root(x) implies root(y))"],
        ["another path as the property", "true", "skip", "forall x, y: node (path(x, y <<, red |>>) implies path(x, y <<|, red>>))"],
        ["a written property with a parameter", "forall e: edge (label(source(e)) <= label(target(e)))\n//@ induct x: node; i: int (label(x) >= i)", "skip", "forall x, y: node (path(x, y) and label(x) >= 1 implies label(y) >= <<0 | 2>>)"],
    ]);
}

#[test]
#[rustfmt::skip]
fn induction_along_one_path() {
    check(crate::search::prove::strategy::MODELS.axioms, &[
        ["only the edges between its ends count", "forall e: edge; y: node (root(y) and path(target(e), y) and mark(source(e)) = red implies mark(target(e)) = red)", "skip",
            "forall x, y: node (<<root(y) and |>> path(x, y) and mark(x) = red implies mark(y) = red)"],
        ["a path with a guard", "forall e: edge (label(e) <= 1 and mark(source(e)) = red implies mark(target(e)) = red)", "skip",
            "forall x, y: node (path(x, y, e: edge (label(e) <= <<1 | 2>>)) and mark(x) = red implies mark(y) = red)"],
    ]);
}

#[test]
#[rustfmt::skip]
fn well_founded_induction() {
    check(Axioms { finiteness: Finiteness::All, is_model_guided: true, ..Axioms::PLAIN }, &[
        ["a first counterexample", "<<forall e: edge (not path(target(e), source(e))) and |>> forall x: node (root(x) implies exists e: edge (target(e) = x and root(source(e))))", "skip", "forall x: node (not root(x))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn finiteness() {
    const CYCLE: &str = "exists e: edge (path(target(e), source(e)) <<| and source(e) = target(e)>>)";
    check(FINITENESS, &[
        ["no endless chain forward", "exists e: edge (true) and forall x: node (exists e: edge (source(e) = x))", "skip", CYCLE],
        ["no endless chain backward", "exists e: edge (true) and forall x: node (exists e: edge (target(e) = x))", "skip", CYCLE],
        ["no node need have the property", "<<exists e: edge (true) and |>> forall x: node (exists e: edge (source(e) = x))", "skip", "exists e: edge (path(target(e), source(e)))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn highest_ranks() {
    check(FINITENESS, &[
        ["a largest label", "forall x: node (exists y: node (label(x) + <<1 | 0>> <= label(y)))", "skip", "forall x: node (false)"],
        ["a least label of an edge", "forall e: edge (exists f: edge (label(f) + <<1 | 0>> <= label(e)))", "skip", "forall e: edge (false)"],
        ["no item need have the property", "forall x: node (root(x) implies exists y: node (root(y) and label(x) < label(y)))", "skip", "forall x: node (<<not root(x) | false>>)"],
    ]);
}

#[test]
#[rustfmt::skip]
fn unused_labels() {
    check(FINITENESS, &[
        ["an integer", "true", "skip", "exists i: int (<<| 0 <= i and i <= 1 and>> forall x: node (label(x) != i))"],
        ["a string", "true", "skip", "exists s: string (forall e: edge (<<not |>> label(e) = s))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn comprehension() {
    check(Axioms::PLAIN, &[
        ["a set for each node", "true", "skip", "<<forall x: node (exists X: nodeset | exists X: nodeset (forall x: node>> (forall y: node (y in X iff edge(x, y))))"],
        ["a set between two bounds", "forall x: node (root(x) implies mark(x) = <<red | any>>)", "skip", "exists X: nodeset (forall x: node ((root(x) implies x in X) and (x in X implies mark(x) = red)))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn sets() {
    const BIPARTITE: &str = "exists X: nodeset (forall e: edge (source(e) in X iff not target(e) in X))";
    check(Axioms { sets: Guessing::FromClaim, ..Axioms::PLAIN }, &[
        ["the premise's own set", BIPARTITE, "<<unlink | link>>", BIPARTITE],
        ["a new node is put in or left out", BIPARTITE, "sprout <<| ; link>>", BIPARTITE],
        ["the nodes with a mark", "forall e: edge (mark(source(e)) = red <<and mark(target(e)) = blue |>>)", "skip", BIPARTITE],
        ["a set of edges", "true", "skip", "exists X: edgeset (forall e: edge (e in X <<| and mark(e) = red>>))"],
        ["a set holds only what its graph has", "true", "<<paint | remove>>", "exists X: nodeset (forall x: old node (x in X))"],
        ["a set may depend on a node", "forall x: node (exists X: nodeset (forall y: node (y in X iff y = x)))", "skip", "forall x, y: node (x = y <<or x != y and exists X: nodeset (x in X or true) |>>)"],
        ["what holds of all sets", "forall X: nodeset (forall e: edge (source(e) in X implies target(e) in X))", "skip", "forall e: edge (mark(source(e)) = red implies mark(target(e)) = <<red | blue>>)"],
    ]);
}
