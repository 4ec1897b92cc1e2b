//! Small integer coefficients for linear forms.

use crate::budgets::LEARNING_STEPS;
use crate::search::Task;
use crate::smt::{
    Backend, Instantiation, Int, Settings, Solver, Sort, Term, Value, and, isolated, sum,
};
use itertools::Itertools;
use num_integer::Integer;

pub type Vector = Vec<i64>;

pub fn dot(a: &[i64], b: &[i64]) -> i128 {
    a.iter()
        .zip(b)
        .map(|(a, b)| i128::from(*a) * i128::from(*b))
        .sum()
}

pub fn minus(a: &[i64], b: &[i64]) -> Vector {
    a.iter().zip(b).map(|(a, b)| a.saturating_sub(*b)).collect()
}

pub fn size(form: &[i64]) -> u64 {
    form.iter()
        .fold(0, |size, it| size.saturating_add(it.unsigned_abs()))
}

/// A basis of the forms that are 0 on all the vectors. Each gives one coordinate in terms of earlier ones.
pub fn equations<'a>(
    width: usize,
    vectors: impl Iterator<Item = &'a Vector>,
) -> Option<Vec<Vector>> {
    let mut forms = (0..width)
        .map(|at| (0..width).map(|it| i64::from(it == at)).collect_vec())
        .collect_vec();
    for vector in vectors {
        let Some(at) = forms.iter().position(|form| dot(form, vector) != 0) else {
            continue;
        };
        let pivot = forms.remove(at);
        for form in &mut forms[at..] {
            let (p, q) = (dot(&pivot, vector), dot(form, vector));
            let mixed = form.iter().zip(&pivot).map(|(a, b)| {
                p.checked_mul((*a).into())?
                    .checked_sub(q.checked_mul((*b).into())?)
            });
            let mixed = mixed.collect::<Option<Vec<i128>>>()?;
            let divisor = mixed.iter().fold(0, |divisor, it| it.gcd(&divisor)) * p.signum();
            *form = mixed
                .iter()
                .map(|it| i64::try_from(it / divisor).ok())
                .collect::<Option<_>>()?;
        }
    }
    Some(forms)
}

/// A form that is at least the given number on each vector, with a small [`size`] of at most `most`.
pub fn separate(task: &Task, bounds: &[(Vector, i64)], most: u64) -> Option<Vector> {
    let unknowns = |stem| {
        (0..bounds.first().map_or(0, |it| it.0.len()))
            .map(|_| Term::constant(stem, Sort::Int).int())
            .collect_vec()
    };
    let form = unknowns("coefficient");
    let sizes = unknowns("size");
    let met = bounds.iter().unique().map(|(vector, least)| {
        let terms = vector
            .iter()
            .zip(&form)
            .filter(|(n, _)| **n != 0)
            .map(|(n, it)| Int::from(*n) * it.clone());
        Int::from(*least).at_most(&sum(terms))
    });
    let sized = form
        .iter()
        .zip(&sizes)
        .map(|(it, size)| and([it.at_most(size), (-it.clone()).at_most(size)]));
    let constraints = met.chain(sized).collect_vec();
    let coefficients = form.iter().map(Term::any).collect_vec();
    let values = isolated(|| {
        let mut solver = Solver::new(
            Backend::Incremental,
            Settings::new(LEARNING_STEPS, Instantiation::Ematching),
            &task.clock,
        );
        solver.assert(&constraints);
        // Each limit on the size is about two thirds of the one before.
        let limits = std::iter::successors(Some(most), |limit| {
            Some((limit * 2).div_ceil(3)).filter(|next| next < limit)
        });
        let within = limits.map_while(|limit| {
            solver.assert([&sum(sizes.iter().cloned()).at_most(&Int::from(limit))]);
            solver.check(&[]);
            solver.values(&coefficients)
        });
        within.last()
    })?;
    values
        .iter()
        .map(|it| {
            if let Value::Int(n) = it {
                i64::try_from(n).ok()
            } else {
                None
            }
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equations_give_late_coordinates_by_early_ones() {
        let vectors =
            [[2, 3], [5, 1], [0, 0], [7, 7]].map(|[a, b]| vec![1, a, b, 2 * a - b + 4, a]);
        assert_eq!(
            equations(5, vectors.iter()),
            Some(vec![vec![-4, -2, 1, 1, 0], vec![0, -1, 0, 0, 1]])
        );
    }
}
