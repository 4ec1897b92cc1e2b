//! Degrees.

use crate::budgets::FERTILE_WEIGHT;
use crate::kernel::sorts::{self, EDGE, NODE};
use crate::logic::End;
use crate::smt::{
    Bool, Function, Int, Predicate, Sort, Term, Triggers, Variable, and, every, exists,
    forall_with, ite, or, some, sum,
};

/// In a finite graph, the edges that have a node at this end can be numbered from 1 to its degree.
pub fn edges_are_numbered(
    degree: &Function,
    end: End,
    has: &Predicate,
    named_edges: usize,
) -> Bool {
    let number = Function::fresh("number", &[EDGE], Sort::Int);
    let nth = Function::fresh("nth_edge", &[NODE, Sort::Int], EDGE);
    let natural = every([NODE], |[x]| {
        Int::from(0)
            .at_most(&degree.of(x).int())
            .on(&[degree.of(x)])
    });
    // Every edge has a number in that range, and no other edge at that node has it.
    let numbered = every([EDGE], |[e]| {
        let (x, i) = (sorts::end(end, e), number.of(e));
        let in_range = and([
            Int::from(1).at_most(&i.int()),
            i.int().at_most(&degree.of(&x).int()),
        ]);
        has.of(e)
            .implies(and([in_range, nth.at([&x, &i]).equals(e)]))
            .on(&[x])
    });
    // Every number in that range is that of an edge.
    let provided = every([NODE], |[x]| {
        let edges = (1..=named_edges).map(Int::from).map(|i| {
            let e = nth.at([x, &i.any()]);
            let is_ith = and([
                has.of(&e),
                sorts::end(end, &e).equals(x),
                number.of(&e).int().equals(&i),
            ]);
            i.at_most(&degree.of(x).int()).implies(is_ith)
        });
        and(edges).on(&[degree.of(x)]).weighing(FERTILE_WEIGHT)
    });
    and([natural, numbered, provided])
}

/// A node has a degree of `count` or more just if it has so many different edges.
pub fn at_least(degree: &Function, end: End, has: &Predicate, count: usize) -> Bool {
    let is_reached = |x: &Term| Int::from(count).at_most(&degree.of(x).int());
    let variables: Vec<Variable> = (0..count).map(|_| Variable::fresh(EDGE)).collect();
    let edges: Vec<Term> = variables.iter().map(|variable| variable.term()).collect();
    let are_all_at = |x: &Term| {
        and(edges.iter().enumerate().map(|(at, e)| {
            and([
                has.of(e),
                sorts::end(end, e).equals(x),
                !e.is_among(&edges[..at]),
            ])
        }))
    };
    let Some(first) = edges.first() else {
        return every([NODE], |[x]| is_reached(x).on(&[degree.of(x)]));
    };
    let node = sorts::end(end, first);
    let ends = edges.iter().map(|e| sorts::end(end, e)).collect();
    let triggers = Triggers {
        patterns: vec![ends],
        weight: None,
    };
    and([
        forall_with(
            &variables,
            are_all_at(&node).implies(is_reached(&node)),
            triggers,
        ),
        every([NODE], |[x]| {
            is_reached(x)
                .implies(exists(&variables, are_all_at(x)))
                .on(&[degree.of(x)])
                .weighing(FERTILE_WEIGHT)
        }),
    ])
}

/// If a node has no edges at this end but some of these, its degree is at most their number.
pub fn at_most(degree: &Function, end: End, has: &Predicate, node: &Term, edges: &[Term]) -> Bool {
    let is_at_node = |e: &Term| and([has.of(e), sorts::end(end, e).equals(node)]);
    let has_other = some([EDGE], |[other]| {
        and([is_at_node(other), !other.is_among(edges)])
    });
    let count = sum(edges
        .iter()
        .map(|e| ite(&is_at_node(e), Int::from(1), Int::from(0))));
    or([has_other, degree.of(node).int().at_most(&count)])
}

/// `count` stands for the number of edges at a node.
pub fn is_count(degree: &Function, count: &Function, has: &Predicate) -> Bool {
    every([NODE], |[x]| {
        has.of(x)
            .implies(degree.of(x).equals(&count.of(x)))
            .on(&[count.of(x)])
    })
}

/// The sum of degrees. Over any set of nodes, the outdegrees and the edges that enter the set add up to as much as the
/// indegrees and the edges that leave it. So if there is a surplus on one side, there is one on the other.
pub fn balance(
    [indegree, outdegree]: &[Function; 2],
    [has_node, has_edge]: &[Predicate; 2],
    set: &Predicate,
) -> Bool {
    let surplus = |more: &Function, less: &Function, inside: End| {
        let at_node = some([NODE], |[x]| {
            and([
                has_node.of(x),
                set.of(x),
                less.of(x).int().below(&more.of(x).int()),
            ])
        });
        let at_border = some([EDGE], |[e]| {
            let is_inside = |end| set.of(&sorts::end(end, e));
            and([
                has_edge.of(e),
                is_inside(inside),
                !is_inside(inside.other()),
            ])
        });
        or([at_node, at_border])
    };
    let outward = surplus(outdegree, indegree, End::Target);
    let inward = surplus(indegree, outdegree, End::Source);
    and([outward.implies(inward.clone()), inward.implies(outward)])
}
