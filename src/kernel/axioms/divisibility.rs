//! What is true of `divides` and `gcd`. No instance brings a new product, so linear arithmetic mostly suffices.

use crate::budgets::LAZY_WEIGHT;
use crate::kernel::labels::Divisibility;
use crate::smt::{Bool, Int, Sort, Term, and, every, or};

pub fn divisibility(Divisibility { divides, gcd }: &Divisibility) -> Bool {
    let (divides, zero) = (|d: &Term, n: &Term| divides.at([d, n]), &Int::from(0));
    let is_within = |d: Int, n: Int| {
        or([n.clone(), -n].map(|n| and([d.at_most(&n), (-d.clone()).at_most(&n)])))
    };
    and([
        // 0 and `d` are multiples of `d`, and all numbers are of 1. No multiple but 0 is nearer to 0 than `d`.
        every([Sort::Int; 2], |[d, n]| {
            let is_plain = or([
                n.int().equals(zero),
                n.equals(d),
                d.int().equals(&Int::from(1)),
            ]);
            let is_no_larger = or([n.int().equals(zero), is_within(d.int(), n.int())]);
            and([
                is_plain.implies(divides(d, n)),
                divides(d, n).implies(is_no_larger),
            ])
            .on(&[divides(d, n)])
        }),
        // Adding a multiple of `d` leaves the remainder as it is.
        every([Sort::Int; 4], |[d, a, b, c]| {
            let is_sum = (a.int() + b.int()).equals(&c.int());
            and([is_sum, divides(d, a)])
                .implies(divides(d, b).equals(&divides(d, c)))
                .on(&[a, b, c].map(|it| divides(d, it)))
        }),
        // What divides a factor divides the product.
        every([Sort::Int; 4], |[d, n, a, b]| {
            let product = (a.int() * b.int()).any();
            or([divides(d, a), divides(d, b)])
                .implies(divides(d, &product))
                .on(&[divides(d, n).any(), product])
                .weighing(LAZY_WEIGHT)
        }),
        // A multiple of a multiple is a multiple.
        every([Sort::Int; 3], |[a, b, c]| {
            and([divides(a, b), divides(b, c)])
                .implies(divides(a, c))
                .on(&[divides(a, b), divides(b, c)])
        }),
        // `gcd` is the common divisor that is not negative and that all others divide, so it is symmetric.
        every([Sort::Int; 2], |[a, b]| {
            let g = gcd.at([a, b]);
            and([divides(&g, a), divides(&g, b), g.equals(&gcd.at([b, a]))]).on(&[g])
        }),
        // A common divisor divides the greatest one, and so its multiples.
        every([Sort::Int; 4], |[d, n, a, b]| {
            let is_combination = divides(&gcd.at([a, b]), n);
            and([is_combination.clone(), divides(d, a), divides(d, b)])
                .implies(divides(d, n))
                .on(&[is_combination, divides(d, n)])
        }),
    ])
}
