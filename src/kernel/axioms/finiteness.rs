//! There are only finitely many items, but infinitely many labels.

use crate::kernel::Total;
use crate::kernel::labels::{Labels, Value};
use crate::logic::LabelType;
use crate::smt::{Bool, Function, Int, Predicate, Term, Variable, and, every, exists, some};

/// If some items have a property, one of them has the highest rank. The rank can be any integer function.
pub fn highest(property: &Predicate, rank: &Function) -> Bool {
    let sort = property.arguments()[0];
    some([sort], |[x]| property.of(x)).implies(some([sort], |[best]| {
        let is_highest = every([sort], |[x]| {
            property
                .of(x)
                .implies(rank.of(x).int().at_most(&rank.of(best).int()))
        });
        and([property.of(best), is_highest])
    }))
}

/// The pigeonhole principle. Take the counted items with a property, and go down from one of them rank by rank. That
/// stops at a rank below which there is a gap, and meets a different item at each rank. Another item of the first rank is one more.
pub fn consecutive(count: &Total, property: &Predicate, rank: &Function) -> Bool {
    let sort = property.arguments()[0];

    let (is_among, rank) = (
        |x: &Term| and([count.weight.counts.of(x), property.of(x)]),
        |x: &Term| rank.of(x).int(),
    );
    every([sort], |[x]| {
        let bottom = Variable::fresh(sort);
        let low = &bottom.term();
        let has_gap = every([sort], |[y]| {
            is_among(y).implies(!(rank(y) + Int::from(1)).equals(&rank(low)))
        });
        // The ranks from `low` to `x`, and so many items more, fit into the count.
        let fits =
            |more: i32| (rank(x) - rank(low) + Int::from(more)).below(&count.value.at([]).int());
        let with_same_rank = every([sort], |[y]| {
            and([is_among(y), !y.equals(x), rank(y).equals(&rank(x))]).implies(fits(1))
        });
        is_among(x).implies(exists(
            &[bottom],
            and([is_among(low), has_gap, fits(0), with_same_rank]),
        ))
    })
}

/// Some integer, or some string, is no item's value under any of these functions.
pub fn unused(labels: &mut Labels, kind: LabelType, functions: &[Function]) -> Option<Bool> {
    let value = Term::constant("unused", labels.sorts.of(kind));
    let list = labels.list(Value::new(kind, value.clone())).ok()?;
    let avoided = functions
        .iter()
        .map(|it| every([it.arguments()[0]], |[x]| !it.of(x).equals(&list)));
    Some(and(avoided.chain([labels.is_legal(kind, &value)])))
}
