//! The time limit, and the means to stop a query from another thread.

use super::context::Interrupter;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// Tells one piece of work when to stop: at the deadline, or when another thread no longer wants its result.
pub struct Clock {
    deadline: Instant,
    is_stopped: AtomicBool,
    /// The context in which a query is running.
    running: Mutex<Option<Interrupter>>,
    /// Why an answer was not believed. All clocks of one search share it.
    distrust: Arc<OnceLock<&'static str>>,
}

impl Clock {
    pub fn new(time: Duration) -> Clock {
        Clock {
            deadline: Instant::now() + time.min(Duration::from_secs(u32::MAX.into())),
            is_stopped: false.into(),
            running: Mutex::default(),
            distrust: Arc::default(),
        }
    }

    /// A clock with the same deadline, which can be stopped on its own.
    pub fn fork(&self) -> Clock {
        Clock {
            deadline: self.deadline,
            is_stopped: false.into(),
            running: Mutex::default(),
            distrust: self.distrust.clone(),
        }
    }

    /// A clock with another deadline.
    pub fn with_time(&self, time: Duration) -> Clock {
        Clock {
            distrust: self.distrust.clone(),
            ..Clock::new(time)
        }
    }

    pub fn is_up(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed) || Instant::now() >= self.deadline
    }

    /// The time is up from now on, and a running query is interrupted.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
        if let Some(context) = &*self.running() {
            context.interrupt();
        }
    }

    /// Why some answer of Z3 was not believed, if that has happened.
    pub fn distrust(&self) -> Option<&'static str> {
        self.distrust.get().copied()
    }

    pub fn left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub(super) fn note_distrust(&self, reason: &'static str) {
        self.distrust.get_or_init(|| reason);
    }

    /// Runs a query in this thread's context, so that [`Clock::stop`] interrupts it.
    pub(super) fn watch<T>(&self, query: impl FnOnce() -> T) -> T {
        /// Forgets the context before it can be freed, also after a panic.
        struct Watch<'a>(&'a Clock);
        impl Drop for Watch<'_> {
            fn drop(&mut self) {
                *self.0.running() = None;
            }
        }
        *self.running() = Some(Interrupter::of_this_thread());
        let _watch = Watch(self);
        query()
    }

    fn running(&self) -> MutexGuard<'_, Option<Interrupter>> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
