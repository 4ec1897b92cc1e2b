//! There are only finitely many items, but infinitely many labels.

use crate::kernel::labels::{Labels, Value};
use crate::logic::LabelType;
use crate::smt::{Bool, Function, Predicate, Term, and, every};

/// If some items have a property, one of them has the highest rank. The rank can be any integer function.
pub fn highest(property: &Predicate, rank: &Function) -> Bool {
    let sort = property.arguments()[0];
    let best = &Term::constant("highest", sort);
    every([sort], |[x]| {
        property.of(x).implies(and([property.of(best), rank.of(x).int().at_most(&rank.of(best).int())]))
    })
}

/// Some integer, or some string, is no item's value under any of these functions.
pub fn unused(labels: &mut Labels, kind: LabelType, functions: &[Function]) -> Option<Bool> {
    let value = Term::constant("unused", labels.sorts.of(kind));
    let list = labels.list(Value::new(kind, value.clone())).ok()?;
    let avoided = functions.iter().map(|it| every([it.arguments()[0]], |[x]| !it.of(x).equals(&list)));
    Some(and(avoided.chain([labels.is_legal(kind, &value)])))
}
