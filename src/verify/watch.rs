//! Looks at the written invariants beside the search, so that a user who waits soon sees what is wrong with one.
//!
//! It shares nothing with the search, so the verdict does not depend on it.

use super::explain::wrong_invariant;
use crate::budgets::{STACK, STRING_QUERY_TIME, WATCH_DELAY};
use crate::outcome::{Outcome, Verdict};
use crate::program::Program;
use crate::search::prove::Prover;
use crate::search::refute::Refuter;
use crate::search::{self, Options};
use crate::smt::Clock;
use std::sync::mpsc::{self, RecvTimeoutError};

/// Does the `work`. If that takes a while, an invariant that is false or not inductive goes to `doubt` meanwhile.
pub fn watched<T>(
    program: &Program,
    options: &Options,
    doubt: &(dyn Fn(Outcome) + Sync),
    work: impl FnOnce() -> T,
) -> T {
    let Ok(pool) = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .stack_size(STACK)
        .build()
    else {
        return work();
    };
    let program = search::prepared(program);
    let flow = search::outline(&program);
    let prover = &Prover::new(
        &flow,
        options,
        Clock::new(options.timeout, STRING_QUERY_TIME),
    );
    let (working, done) = mpsc::channel::<()>();
    let watch = move || {
        (done.recv_timeout(WATCH_DELAY) == Err(RecvTimeoutError::Timeout)).then_some(())?;
        let refuter = Refuter::new(prover);
        let cti = refuter
            .false_invariant()
            .map(wrong_invariant)
            .or_else(|| refuter.weak_invariant())?;
        Some(Outcome {
            cti: Some(cti),
            ..Outcome::new(Verdict::Unproved)
        })
    };
    pool.in_place_scope(|scope| {
        scope.spawn(move |_| watch().into_iter().for_each(doubt));
        let result = work();
        prover.clock.stop();
        drop(working);
        result
    })
}
