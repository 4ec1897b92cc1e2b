//! Z3 contexts. What a context was asked before can change its answers, so that must never depend on threads.

use rayon::prelude::*;
use std::{cell::Cell, sync::Once};

/// A new context costs half as much as a typical query, so this many jobs share one.
const BATCH: usize = 6;

/// Runs `work` in a new context. It must not wait for other jobs of the pool.
pub fn isolated<R: Send + Sync>(work: impl FnOnce() -> R + Send + Sync) -> R {
    // Z3 would instantiate `forall x, y (F implies path(x, y))` only for paths that it has already heard of. There is
    // no way to set this for one solver.
    static MORE_TRIGGERS: Once = Once::new();
    MORE_TRIGGERS.call_once(|| z3::set_global_param("pi.max_multi_patterns", "2"));
    // The `z3` crate makes a context for each thread in any case, and it is as good as new the first time.
    thread_local!(static USED: Cell<bool> = const { Cell::new(false) });
    if USED.replace(true) { z3::with_z3_config(&z3::Config::new(), work) } else { work() }
}

/// Maps short jobs in parallel. Which of them share a context depends only on how many there are.
pub fn in_batches<T: Sync, R: Send + Sync>(jobs: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let count = jobs.len().div_ceil(BATCH).next_multiple_of(2).min(jobs.len());
    let batch = |first: usize| {
        isolated(|| jobs.iter().skip(first).step_by(count).map(&work).collect::<Vec<R>>()).into_iter()
    };
    let mut results: Vec<_> = (0..count).into_par_iter().with_max_len(1).map(batch).collect();
    (0..jobs.len()).filter_map(|at| results[at % count].next()).collect()
}
