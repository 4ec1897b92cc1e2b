//! Z3 contexts. What a context was asked before can change its answers, so that must never depend on threads.

use crate::work::{self, Steps};
use std::{cell::Cell, sync::Once};
use z3_sys::{ErrorCode, Z3_context};

/// What it takes to make a context, in the steps that Z3 does in the same time.
const CONTEXT_STEPS: Steps = 2_500;

/// The steps of a query are rounded up to a multiple of this. Now and then Z3's count for one script differs by a few
/// from run to run, with the addresses of its memory.
const ROUNDED_STEPS: Steps = 256;

thread_local! {
    /// The steps of this thread's context that have been charged.
    static CHARGED: Cell<Steps> = const { Cell::new(0) };
}

/// Runs `work` in a new context.
pub fn isolated<R: Send + Sync>(work: impl FnOnce() -> R + Send + Sync) -> R {
    // There is no way to set these for one solver.
    static GLOBAL_OPTIONS: Once = Once::new();
    GLOBAL_OPTIONS.call_once(|| {
        // Z3 would instantiate `forall x, y (F implies path(x, y))` only for paths that it has already heard of.
        z3::set_global_param("pi.max_multi_patterns", "2");
        // It would print one for each pattern that it cannot use.
        z3::set_global_param("warning", "false");
        // It would turn the table of a function into a term.
        z3::set_global_param("model.compact", "false");
        // It can go round in circles on a selector that is applied to another constructor, and no time limit holds there.
        z3::set_global_param("model_evaluator.max_steps", "100000");
    });
    work::charge(CONTEXT_STEPS);
    let outer = CHARGED.replace(0);
    // The `z3` crate makes a context for each thread in any case, and it is as good as new the first time.
    thread_local!(static USED: Cell<bool> = const { Cell::new(false) });
    let result = if USED.replace(true) {
        z3::with_z3_config(&z3::Config::new(), work)
    } else {
        work()
    };
    CHARGED.set(outer);
    result
}

/// Charges the steps that the context has made since the last call, given its count of all its steps.
pub(super) fn charge_up_to(count: Steps) {
    let steps = count.saturating_sub(CHARGED.replace(count));
    work::charge(steps.next_multiple_of(ROUNDED_STEPS));
}

/// Makes Z3 give up a query, and not the process, once all its contexts together hold so much memory.
pub fn limit_memory(mebibytes: u64) {
    let mebibytes = u32::try_from(mebibytes).unwrap_or(u32::MAX);
    z3::set_global_param("memory_max_size", &mebibytes.to_string());
}

/// The mebibytes that all contexts together hold.
pub fn memory_in_use() -> u64 {
    // SAFETY: the function has no preconditions.
    unsafe { z3_sys::Z3_get_estimated_alloc_size() >> 20 }
}

/// How the latest call into this thread's context ended. The `z3` crate does not look.
pub(super) fn latest_error() -> ErrorCode {
    let context = z3::Context::thread_local();
    // SAFETY: the context is alive.
    unsafe { z3_sys::Z3_get_error_code(context.get_z3_context()) }
}

/// A context that another thread may interrupt. It must be dropped before the context is.
pub(super) struct Interrupter(Z3_context);

// SAFETY: `Z3_interrupt` is made to be called from another thread, and nothing else is done with the pointer.
unsafe impl Send for Interrupter {}

impl Interrupter {
    pub fn of_this_thread() -> Interrupter {
        Interrupter(z3::Context::thread_local().get_z3_context())
    }

    pub fn interrupt(&self) {
        // SAFETY: `Clock::watch` drops this value while the context is still alive.
        unsafe { z3_sys::Z3_interrupt(self.0) }
    }
}
