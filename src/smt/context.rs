//! Z3 contexts. What a context was asked before can change its answers, so that must never depend on threads.

use std::{cell::Cell, sync::Once};

/// Runs `work` in a new context. It must not wait for other jobs of the pool.
pub fn isolated<R: Send + Sync>(work: impl FnOnce() -> R + Send + Sync) -> R {
    // Z3 would instantiate `forall x, y (F implies path(x, y))` only for paths that it has already heard of. There is
    // no way to set this for one solver.
    static GLOBAL_OPTIONS: Once = Once::new();
    GLOBAL_OPTIONS.call_once(|| {
        z3::set_global_param("pi.max_multi_patterns", "2");
        // It would print one for each pattern that it cannot use.
        z3::set_global_param("warning", "false");
    });
    // The `z3` crate makes a context for each thread in any case, and it is as good as new the first time.
    thread_local!(static USED: Cell<bool> = const { Cell::new(false) });
    if USED.replace(true) {
        z3::with_z3_config(&z3::Config::new(), work)
    } else {
        work()
    }
}
