//! The one unit in which the search measures its work: the *step*.
//!
//! Z3 counts its own steps. Other work, such as that of the interpreter, is counted in *ticks* and converted at a fixed
//! rate. Neither count depends on the machine, so a budget of steps gives the same answer on every run.

use std::cell::Cell;

/// An amount of work. Two or three million steps take about a second.
pub type Steps = u64;

/// A tick is a small piece of work, such as evaluating one subformula.
const TICKS_PER_STEP: u64 = 8;

thread_local!(static TICKS: Cell<u64> = const { Cell::new(0) });

thread_local!(static LIMIT: Cell<u64> = const { Cell::new(u64::MAX) });

/// Does some work, which is [overdrawn](is_overdrawn) once it has taken so many steps.
pub fn limited<T>(steps: Steps, work: impl FnOnce() -> T) -> T {
    let outer = LIMIT.replace(
        TICKS
            .get()
            .saturating_add(steps.saturating_mul(TICKS_PER_STEP)),
    );
    let result = work();
    LIMIT.set(outer);
    result
}

/// Whether work that has no budget of its own should give up. Outside [`limited`] it never should.
pub fn is_overdrawn() -> bool {
    TICKS.get() > LIMIT.get()
}

/// Counts some small pieces of work that this thread has done.
pub fn tick(count: usize) {
    TICKS.set(TICKS.get() + count as u64);
}

/// Counts some steps that this thread has done.
pub fn charge(steps: Steps) {
    // Z3 takes no larger budget than this, so no query has done more.
    TICKS.set(TICKS.get() + steps.min(u32::MAX.into()) * TICKS_PER_STEP);
}

/// Does some work without counting it.
pub fn uncounted<T>(work: impl FnOnce() -> T) -> T {
    let before = TICKS.get();
    let result = work();
    TICKS.set(before);
    result
}

/// Measures the work of the thread that started it.
#[derive(Clone, Copy)]
pub struct Meter {
    start: u64,
}

impl Meter {
    pub fn start() -> Meter {
        Meter { start: TICKS.get() }
    }

    pub fn spent(self) -> Steps {
        TICKS.get().saturating_sub(self.start) / TICKS_PER_STEP
    }
}
