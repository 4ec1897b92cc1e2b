//! What is true of the reflexive and transitive closure of finitely many edges.

use crate::budgets::UNFOLDING_WEIGHT;
use crate::kernel::Relation;
use crate::kernel::sorts::{self, EDGE, NODE, source, target};
use crate::logic::End;
use crate::smt::{Bool, Predicate, Term, Variable, and, every, exists, forall, ite, or, some};

/// The empty path; an edge is a path; paths join; a path that has an edge lies within the graph; and without
/// directions a path can be walked back.
pub(super) fn closure(
    Relation {
        reach,
        uses,
        directed,
        nodes,
        ..
    }: &Relation,
) -> Bool {
    let path = |x: &Term, y: &Term| reach.at([x, y]);
    let symmetric = every([NODE, NODE], |[x, y]| {
        path(x, y).implies(path(y, x)).on(&[path(x, y)])
    });
    and([
        every([NODE], |[x]| path(x, x)),
        every([EDGE], |[e]| {
            uses.of(e)
                .implies(path(&source(e), &target(e)))
                .on(&[source(e)])
                .or_on(&[target(e)])
        }),
        every([NODE; 3], |[x, y, z]| {
            and([path(x, y), path(y, z)])
                .implies(path(x, z))
                .on(&[path(x, y), path(y, z)])
        }),
        every([NODE; 2], |[x, y]| {
            path(x, y)
                .implies(or([x.equals(y), and([nodes.of(x), nodes.of(y)])]))
                .on(&[path(x, y)])
        }),
        if *directed { true.into() } else { symmetric },
    ])
}

/// A shortest path between two nodes leaves the first by an edge, and enters the last by one.
pub(super) fn unfolding(relation: &Relation) -> Bool {
    let path = |x: &Term, y: &Term| relation.reach.at([x, y]);
    let has_edge = |is_it: &dyn Fn([&Term; 4]) -> Bool| {
        every([NODE, NODE], |[x, y]| {
            let has_step = some([EDGE], |[e]| {
                let crosses = or(relation
                    .crossings(e)
                    .iter()
                    .map(|(from, to)| is_it([x, from, to, y])));
                and([relation.uses.of(e), crosses])
            });
            let unfolded = and([path(x, y), !x.equals(y)]).implies(has_step);
            unfolded.on(&[path(x, y)]).weighing(UNFOLDING_WEIGHT)
        })
    };
    let first = has_edge(&|[x, from, to, y]| and([from.equals(x), !to.equals(x), path(to, y)]));
    let last = has_edge(&|[x, from, to, y]| and([to.equals(y), !from.equals(y), path(x, from)]));
    // Without directions, symmetry gives the last edge from the first.
    if relation.directed {
        and([first, last])
    } else {
        first
    }
}

/// More edges give more paths.
pub(super) fn subset(less: &Relation, more: &Relation) -> Bool {
    every([NODE, NODE], |[x, y]| {
        less.reach.at([x, y]).implies(more.reach.at([x, y]))
    })
}

/// When an edge goes, no path is new, and a shortest path that is lost crossed that edge once.
pub(super) fn deletion(before: &Relation, after: &Relation, edge: &Term) -> Bool {
    let lost = every([NODE, NODE], |[x, y]| {
        before
            .reach
            .at([x, y])
            .implies(or([after.reach.at([x, y]), after.through(x, edge, y)]))
    });
    and([subset(after, before), lost])
}

/// Here and below, `b` has no directions if `a` has none.
pub(super) fn subset_unless_an_edge_lacks(a: &Relation, b: &Relation) -> Bool {
    let one_lacks = some([EDGE], |[edge]| and([a.uses.of(edge), !b.uses.of(edge)]));
    or([one_lacks, subset(a, b)])
}

/// Take a shortest path of `a`. Unless it is one of `b`, it has a first and a last edge that `b` lacks, and is one of `b`
/// before and after those. Between them it is too, or has a third such edge.
pub(super) fn detour(a: &Relation, b: &Relation, x: &Term, y: &Term) -> Bool {
    let lacks = |e: &Term| and([a.uses.of(e), !b.uses.of(e)]);
    let crosses = |e: &Term, from: &Term, to: &Term| {
        or(a.crossings(e)
            .iter()
            .map(|(start, end)| and([start.equals(from), end.equals(to)])))
    };
    let both = |from: &Term, to: &Term| and([a.reach.at([from, to]), b.reach.at([from, to])]);
    // The first edge is crossed from `p` to `q`, and the last from `r` to `s`.
    let goes_by = |first: &Term, last: &Term, [p, q, r, s]: [&Term; 4]| {
        let has_third = some([EDGE], |[third]| {
            and([lacks(third), !third.is_among([first, last])])
        });
        let between = or([b.reach.at([q, r]), has_third]);
        let middle = ite(
            &first.equals(last),
            and([p.equals(r), q.equals(s)]),
            and([a.reach.at([q, r]), between]),
        );
        let leaves = and([both(x, p), lacks(first), crosses(first, p, q), !q.equals(x)]);
        let returns = and([crosses(last, r, s), !r.equals(y), lacks(last), both(s, y)]);
        and([leaves, returns, middle])
    };
    let has_detour = some([EDGE, EDGE], |[first, last]| {
        if a.directed {
            goes_by(
                first,
                last,
                [&source(first), &target(first), &source(last), &target(last)],
            )
        } else {
            some([NODE; 4], |ends| goes_by(first, last, ends))
        }
    });
    a.reach
        .at([x, y])
        .implies(or([b.reach.at([x, y]), has_detour]))
}

pub(super) fn detours(a: &Relation, b: &Relation) -> Bool {
    every([NODE, NODE], |[x, y]| {
        detour(a, b, x, y)
            .on(&[a.reach.at([x, y])])
            .weighing(UNFOLDING_WEIGHT)
    })
}

/// A node with no edges has no path to or from another.
pub(super) fn isolated(Relation { reach, .. }: &Relation, node: &Term) -> Bool {
    every([NODE], |[x]| {
        or([reach.at([x, node]), reach.at([node, x])]).implies(x.equals(node))
    })
}

/// A path that starts at a node (or ends there) and has an edge, has one with the node as its source (or target).
/// So when the last edge at a leaf is deleted, [`deletion`] tells exactly which paths are left.
pub(super) fn dead_end(relation: &Relation, node: &Term, end: End) -> Bool {
    let has_exit = some([EDGE], |[edge]| {
        let at_node = relation.crossings(edge).into_iter().map(|(from, to)| {
            let (near, far) = if end == End::Source {
                (from, to)
            } else {
                (to, from)
            };
            and([near.equals(node), !far.equals(node)])
        });
        and([relation.uses.of(edge), or(at_node)])
    });
    let path = |x: &Term| {
        relation.reach.at(if end == End::Source {
            [node, x]
        } else {
            [x, node]
        })
    };
    or([
        has_exit,
        every([NODE], |[x]| path(x).implies(x.equals(node))),
    ])
}

/// That two edges of the relation share this end, and not the other.
fn forks(relation: &Relation, end: End) -> Bool {
    some([EDGE, EDGE], |[e, f]| {
        let same = |end| sorts::end(end, e).equals(&sorts::end(end, f));
        and([
            relation.uses.of(e),
            relation.uses.of(f),
            same(end),
            !same(end.other()),
        ])
    })
}

/// If each node is the source (or target) of edges to one node at most, then there is one walk from it (or to it). So
/// all that it reaches lies on one path, that path goes on along its edge, and from a cycle it leads nowhere else.
pub(super) fn linear(relation: &Relation, end: End) -> Bool {
    let path = |x: &Term, y: &Term| {
        relation
            .reach
            .at(if end == End::Source { [x, y] } else { [y, x] })
    };
    let is_one_path = every([NODE; 3], |[x, y, z]| {
        and([path(x, y), path(x, z)]).implies(or([path(y, z), path(z, y)]))
    });
    let follows_edges = every([EDGE, NODE], |[e, z]| {
        let (near, far) = (&sorts::end(end, e), &sorts::end(end.other(), e));
        let goes_on = or([z.equals(near), path(far, z)]);
        let stays_on_cycle = path(far, near).implies(path(z, near));
        and([relation.uses.of(e), path(near, z)]).implies(and([goes_on, stays_on_cycle]))
    });
    or([forks(relation, end), and([is_one_path, follows_edges])])
}

/// If no two edges share this end, not even parallel ones, a walk from one node to another has no choice. So when an edge goes that is on
/// no cycle, every path that crossed it is lost. With [`deletion`] that gives the paths of a list or a forest after any
/// relinking (Itzhaky et al., CAV 2013).
pub(super) fn severed(before: &Relation, after: &Relation, edge: &Term, end: End) -> Bool {
    let is_on_cycle = before.reach.at([&target(edge), &source(edge)]);
    let are_lost = every([NODE, NODE], |[x, y]| {
        before.through(x, edge, y).implies(!after.reach.at([x, y]))
    });
    let share_an_end = some([EDGE, EDGE], |[e, f]| {
        and([
            before.uses.of(e),
            before.uses.of(f),
            sorts::end(end, e).equals(&sorts::end(end, f)),
            !e.equals(f),
        ])
    });
    or([!before.uses.of(edge), is_on_cycle, share_an_end, are_lost])
}

/// If a property holds at the start of a path and not at its end, some edge on the way loses it.
pub(super) fn induction(relation: &Relation, property: &Predicate) -> Bool {
    let variables: Vec<Variable> = parameters(property)
        .chain([EDGE])
        .map(Variable::fresh)
        .collect();
    let terms: Vec<Term> = variables.iter().map(|variable| variable.term()).collect();
    let (edge, values) = terms.split_last().expect("one was added");
    or([
        exists(&variables, loses(relation, property, values, edge)),
        is_carried(relation, property),
    ])
}

/// If a property holds at the start of a path and not at its end, an edge between those two loses it.
pub(super) fn crossing(relation: &Relation, property: &Predicate) -> Bool {
    let path = |from: &Term, to: &Term| relation.reach.at([from, to]);
    for_all_pairs(property, |holds, x, y| {
        let is_lost = some([EDGE], |[edge]| {
            let crossings = relation.crossings(edge);
            let on_the_way = crossings
                .iter()
                .map(|(from, to)| and([path(x, from), holds(from), !holds(to), path(to, y)]));
            and([relation.uses.of(edge), or(on_the_way)])
        });
        and([path(x, y), holds(x), !holds(y)]).implies(is_lost)
    })
}

/// A formula about a property and two nodes, for all nodes and all values of the property's parameters.
fn for_all_pairs(
    property: &Predicate,
    body: impl FnOnce(&dyn Fn(&Term) -> Bool, &Term, &Term) -> Bool,
) -> Bool {
    let variables: Vec<Variable> = parameters(property)
        .chain([NODE, NODE])
        .map(Variable::fresh)
        .collect();
    let terms: Vec<Term> = variables.iter().map(|variable| variable.term()).collect();
    let [parameters @ .., x, y] = &terms[..] else {
        unreachable!("two were added")
    };
    let holds = |node: &Term| property.at(parameters.iter().chain([node]));
    forall(&variables, body(&holds, x, y))
}

/// The sorts of a property's arguments, but for the last.
fn parameters(property: &Predicate) -> impl Iterator<Item = crate::smt::Sort> {
    property.arguments()[..property.arguments().len() - 1]
        .iter()
        .copied()
}

/// That the edge can be crossed from a node with the property to one without.
fn loses(relation: &Relation, property: &Predicate, parameters: &[Term], edge: &Term) -> Bool {
    let holds = |node: &Term| property.at(parameters.iter().chain([node]));
    and([
        relation.uses.of(edge),
        or(relation
            .crossings(edge)
            .iter()
            .map(|(from, to)| and([holds(from), !holds(to)]))),
    ])
}

/// That every path keeps the property, whatever its parameters.
fn is_carried(relation: &Relation, property: &Predicate) -> Bool {
    for_all_pairs(property, |holds, x, y| {
        and([relation.reach.at([x, y]), holds(x)]).implies(holds(y))
    })
}

/// A finite preorder has no endless chain. So if some items have a property, one of them has a way back from each of
/// them that it leads to, going `toward` one end of the edges. An edge counts as its node at that end. With an
/// `example`, the first part is said of that item only.
pub(super) fn extreme(
    relation: &Relation,
    toward: End,
    property: &Predicate,
    example: Option<&Term>,
) -> Bool {
    let sort = property.arguments()[0];
    let node = |item: &Term| {
        if sort == EDGE {
            sorts::end(toward, item)
        } else {
            item.clone()
        }
    };
    let leads = |from: &Term, to: &Term| match toward {
        End::Target => relation.reach.at([&node(from), &node(to)]),
        End::Source => relation.reach.at([&node(to), &node(from)]),
    };
    let has_example = match example {
        Some(example) => property.of(example),
        None => some([sort], |[x]| property.of(x)),
    };
    has_example.implies(some([sort], |[last]| {
        let has_way_back = every([sort], |[x]| {
            property
                .of(x)
                .implies(leads(last, x).implies(leads(x, last)))
        });
        and([property.of(last), has_way_back])
    }))
}
