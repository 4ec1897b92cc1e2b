//! Induction on the natural numbers and on lists, in the form that a set which is not empty has a least member.

use crate::kernel::labels::Sorts;
use crate::smt::{Bool, Int, Predicate, Sort, and, every, or, some};

/// If some natural number has a property, a least one has. Its predecessor is named, as most proofs need only that.
pub fn least_number(property: &Predicate) -> Bool {
    let has = |n: &Int| and([Int::from(0).at_most(n), property.of(&n.any())]);
    some([Sort::Int], |[n]| has(&n.int())).implies(some([Sort::Int], |[least]| {
        let least = least.int();
        let is_least = every([Sort::Int], |[n]| {
            has(&n.int()).implies(least.at_most(&n.int()))
        });
        and([has(&least), !has(&(least.clone() - Int::from(1))), is_least])
    }))
}

/// If some list of the datatype has a property, a shortest one has. That is empty, or its tail lacks the property.
pub fn shortest_list(sorts: Sorts, property: &Predicate) -> Bool {
    some([sorts.list], |[list]| property.of(list)).implies(some([sorts.list], |[shortest]| {
        let has_bad_tail = some([sorts.atom, sorts.list], |[head, tail]| {
            and([shortest.equals(&sorts.cons(head, tail)), !property.of(tail)])
        });
        and([
            property.of(shortest),
            or([shortest.equals(&sorts.nil()), has_bad_tail]),
        ])
    }))
}
