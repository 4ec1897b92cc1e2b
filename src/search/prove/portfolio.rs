//! The configurations of axioms, theories and solver options, in the order in which they are tried.

use crate::budgets::{JOBS_PER_CONTEXT, LARGE_RLIMIT, SMALL_RLIMIT};
use crate::search::query::{Axioms, Guessing, ListTheory};
use crate::smt::{Instantiation, Settings, isolated};
use itertools::Itertools;
use rayon::prelude::*;

/// How long to keep trying.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// The plain axioms, on a small budget.
    Least,
    /// The usual axioms, on a small budget.
    Usual,
    /// What `Usual` leaves out.
    Most,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Configuration {
    pub axioms: Axioms,
    pub lists: ListTheory,
    pub settings: Settings,
}

impl Effort {
    pub(super) fn portfolio(self) -> Vec<Configuration> {
        use Instantiation::{Ematching, EmatchingAndMbqi as Both};
        let (filtered, plain) = (Axioms::FILTERED, Axioms::PLAIN);
        let inductive = |axioms| Axioms { edges_per_degree: 3, induction: Guessing::FromClaim, ..axioms };
        let wide = Axioms { induction: Guessing::FromAll, ..plain };
        let unfolding = |axioms| Axioms { unfolding: true, ..axioms };
        let finite = Axioms { finiteness: true, ..plain };
        let sets = |sets| Axioms { sets, ..plain };
        let all = Axioms { edges_per_degree: 8, sets: Guessing::FromClaim, ..unfolding(inductive(finite)) };
        let each = |rlimit, instantiation, axioms: &[Axioms]| {
            let settings = Settings { rlimit, instantiation };
            axioms
                .iter()
                .map(|&axioms| Configuration { axioms, lists: ListTheory::Fast, settings })
                .collect_vec()
        };
        let with_sequences = |rlimit, axioms| {
            vec![Configuration {
                axioms,
                lists: ListTheory::Sequences,
                settings: Settings { rlimit, instantiation: Both },
            }]
        };
        match self {
            Effort::Least => each(SMALL_RLIMIT, Ematching, &[filtered, plain]),
            Effort::Usual => itertools::concat([
                each(
                    SMALL_RLIMIT,
                    Ematching,
                    &[
                        filtered,
                        plain,
                        sets(Guessing::FromClaim),
                        Axioms { edges_per_degree: 3, ..unfolding(filtered) },
                    ],
                ),
                each(SMALL_RLIMIT, Both, &[filtered, finite]),
                each(3 * SMALL_RLIMIT, Ematching, &[inductive(plain)]),
                with_sequences(SMALL_RLIMIT, filtered),
            ]),
            Effort::Most => itertools::concat([
                each(LARGE_RLIMIT, Ematching, &[filtered, plain, sets(Guessing::FromAll)]),
                each(LARGE_RLIMIT, Both, &[filtered, finite]),
                each(LARGE_RLIMIT, Ematching, &[inductive(finite), wide, unfolding(inductive(plain)), all]),
                each(LARGE_RLIMIT, Both, &[inductive(plain), unfolding(plain), sets(Guessing::FromAll)]),
                with_sequences(LARGE_RLIMIT, plain),
            ]),
        }
    }
}

/// Maps short jobs in parallel. Which of them share a Z3 context depends only on how many there are.
pub fn in_batches<T: Sync, R: Send + Sync>(jobs: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let count = jobs.len().div_ceil(JOBS_PER_CONTEXT).next_multiple_of(2).min(jobs.len());
    let batch = |first: usize| {
        isolated(|| jobs.iter().skip(first).step_by(count).map(&work).collect::<Vec<R>>()).into_iter()
    };
    let mut results: Vec<_> = (0..count).into_par_iter().with_max_len(1).map(batch).collect();
    (0..jobs.len()).filter_map(|at| results[at % count].next()).collect()
}
