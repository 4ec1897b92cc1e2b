//! The only use of wall time in a search.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// The time limit, and a guard against queries that never end.
///
/// Z3's string solver sometimes works on without counting its steps. So that one such query cannot take all the time,
/// it is interrupted after a slice of it. The caller sees that in [`Clock::interruptions`], and can start again with
/// longer slices.
pub struct Clock {
    deadline: Instant,
    slice: Duration,
    interruptions: AtomicUsize,
    /// With more interruptions than this, the time is up.
    tolerated: AtomicUsize,
    is_stopped: AtomicBool,
    /// Why an answer was not believed, which more time would not change.
    pub distrust: OnceLock<&'static str>,
}

impl Clock {
    pub fn new(time: Duration, slice: Duration) -> Clock {
        let deadline = Instant::now() + time.min(Duration::from_secs(u32::MAX.into()));
        Clock {
            deadline,
            slice,
            interruptions: AtomicUsize::new(0),
            tolerated: AtomicUsize::new(usize::MAX),
            is_stopped: false.into(),
            distrust: OnceLock::new(),
        }
    }

    /// A clock that interrupts nothing before its deadline.
    pub fn patient(time: Duration) -> Clock {
        Clock::new(time, time)
    }

    pub fn is_up(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
            || Instant::now() >= self.deadline
            || self.interruptions() > self.tolerated.load(Ordering::Relaxed)
    }

    /// The time is up from now on.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    pub fn interruptions(&self) -> usize {
        self.interruptions.load(Ordering::Relaxed)
    }

    /// Ends the time early, once more than this many queries have been interrupted.
    pub fn tolerate(&self, interruptions: usize) {
        self.tolerated.store(interruptions, Ordering::Relaxed);
    }

    pub(super) fn left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub(super) fn slice(&self) -> Duration {
        self.slice.min(self.left())
    }

    pub(super) fn note_interruption(&self) {
        self.interruptions.fetch_add(1, Ordering::Relaxed);
    }
}
