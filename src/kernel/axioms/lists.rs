//! Length and concatenation, for lists as a datatype; and the range of integers.

use crate::budgets::FERTILE_WEIGHT;
use crate::kernel::labels::{Labels, ListFunctions, Lists, Sorts};
use crate::smt::{Bool, Int, Sort, Term, and, every};

/// The defining equations of length. It is never negative, and only the empty list has none.
pub fn length(labels: &Labels) -> Bool {
    let (sorts @ Sorts { atom, list, .. }, zero) = (labels.sorts, &Int::from(0));
    let length = |l: &Term| labels.functions.length.of(l).int();
    and([
        length(&sorts.nil()).equals(zero),
        every([list], |[l]| {
            and([
                zero.at_most(&length(l)),
                length(l).equals(zero).implies(l.equals(&sorts.nil())),
            ])
            .on(&[length(l)])
        }),
        every([atom, list], |[h, t]| {
            length(&sorts.cons(h, t))
                .equals(&(Int::from(1) + length(t)))
                .on(&[sorts.cons(h, t)])
        }),
    ])
}

/// The defining equations of concatenation, with its unit and associativity. A list that is not empty is its last
/// item after the others, in one way only.
pub fn append(labels: &Labels) -> Bool {
    let (
        sorts @ Sorts { atom, list, .. },
        ListFunctions {
            append, last, init, ..
        },
    ) = (labels.sorts, &labels.functions);
    let (join, nil) = (|a: &Term, b: &Term| append.at([a, b]), &sorts.nil());
    let ending = |front: &Term, x: &Term| join(front, &sorts.cons(x, nil));
    and([
        every([list, list], |[a, b]| {
            let units = [(a, b), (b, a)]
                .map(|(unit, other)| unit.equals(nil).implies(join(a, b).equals(other)));
            let only_of_nils = join(a, b)
                .equals(nil)
                .implies(and([a.equals(nil), b.equals(nil)]));
            and([and(units), only_of_nils]).on(&[join(a, b)])
        }),
        every([atom, list, list], |[h, t, b]| {
            let whole = join(&sorts.cons(h, t), b);
            whole.equals(&sorts.cons(h, &join(t, b))).on(&[whole])
        }),
        every([list, list, list], |[a, b, c]| {
            join(&join(a, b), c)
                .equals(&join(a, &join(b, c)))
                .on(&[join(&join(a, b), c)])
        }),
        every([list], |[l]| {
            (!l.equals(nil))
                .implies(l.equals(&ending(&init.of(l), &last.of(l))))
                .on(&[init.of(l)])
                .or_on(&[last.of(l)])
                .weighing(FERTILE_WEIGHT)
        }),
        every([list, atom], |[a, x]| {
            and([
                init.of(&ending(a, x)).equals(a),
                last.of(&ending(a, x)).equals(x),
            ])
            .on(&[ending(a, x)])
        }),
    ])
}

/// Lengths add up.
pub fn length_of_append(labels: &Labels) -> Bool {
    let (ListFunctions { length, append, .. }, list) = (&labels.functions, labels.sorts.list);
    let length = |l: &Term| length.of(l).int();
    every([list, list], |[a, b]| {
        length(&append.at([a, b]))
            .equals(&(length(a) + length(b)))
            .on(&[append.at([a, b])])
    })
}

/// That the integers of a list are in range. Of the datatype this is said for the nearest `items` and the farthest.
pub fn in_range(labels: &Labels, list: &Term, items: usize, [least, greatest]: &[Int; 2]) -> Bool {
    let fits = |atom: &Term| {
        let n = atom.field("a.number").int();
        atom.is("a.int")
            .implies(and([least.at_most(&n), n.at_most(greatest)]))
    };
    match labels.theory.lists {
        Lists::Opaque => fits(list),
        Lists::Sequences => every([Sort::Int], |[at]| {
            and([
                Int::from(0).at_most(&at.int()),
                at.int().below(&list.length()),
            ])
            .implies(fits(&list.nth(&at.int())))
        }),
        Lists::Cons | Lists::Snoc => {
            let tails: Vec<Term> =
                std::iter::successors(Some(list.clone()), |it| Some(it.field("l.tail")))
                    .take(items)
                    .collect();
            let nearest = tails.iter().rfold(true.into(), |rest, it| {
                it.is("l.cons")
                    .implies(and([fits(&it.field("l.head")), rest]))
            });
            let has_both_ends = Bool::from(labels.usage.front && labels.usage.back);
            and([
                nearest,
                and([has_both_ends, list.is("l.cons")])
                    .implies(fits(&labels.functions.last.of(list))),
            ])
        }
    }
}
