//! The scheduler: the only place that decides what runs next, and the only one that uses threads.
//!
//! The engines are `async` functions on one thread. Each offers *tasks* and awaits their results. A task is a function
//! of what it was given, so its result does not depend on when or where it runs.
//!
//! The agenda hands the results back one at a time, in an order that depends only on the work of the earlier ones.
//! Each engine has a share of the work, and the one furthest behind goes next. Other threads only work ahead, on tasks
//! whose turn has not come. So the answers and the ledger are the same on any number of threads.
//!
//! A task whose [`Ticket`] is dropped has become moot. It is interrupted, and neither its result nor its work counts.

use super::problem::{Problem, Task};
use crate::budgets::TASK_STEPS;
use crate::outcome::{Engine, LedgerRow};
use crate::smt::Clock;
use crate::work::{self, Steps};
use futures_util::task::{ArcWake, waker};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::{Pin, pin};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

/// The share of the work that each engine gets while it has tasks.
pub(super) const SHARES: [(Engine, u64); 4] = [
    (Engine::Proving, 8),
    (Engine::Inference, 8),
    (Engine::FiniteSearch, 3),
    (Engine::Sampling, 1),
];

/// What the agenda has to know of a task.
#[derive(Clone, Copy)]
pub struct Offer {
    pub engine: Engine,
    /// Its row in the ledger.
    pub strategy: &'static str,
    /// About the most work that it will do.
    pub budget: Steps,
    /// Among the tasks of one engine, those of a lower rank go first.
    pub rank: u32,
}

impl Offer {
    pub fn new(engine: Engine, strategy: &'static str, budget: Steps) -> Offer {
        Offer {
            engine,
            strategy,
            budget,
            rank: 0,
        }
    }

    pub fn ranked(self, rank: u32) -> Offer {
        Offer { rank, ..self }
    }
}

/// When [`Agenda::run`] gives up.
#[derive(Clone, Copy)]
pub struct Limit<'a> {
    pub clock: &'a Clock,
    pub steps: Steps,
}

/// The place of a task in the queue.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    engine: Engine,
    rank: u32,
    number: u64,
}

type Job<'p> = Box<dyn FnOnce(&Task<'p>) + Send + 'p>;

enum Progress<'p> {
    Offered(Job<'p>),
    Running(Arc<Clock>),
    Finished { steps: Steps, successes: usize },
    Panicked(Box<dyn std::any::Any + Send>),
}

struct Entry<'p> {
    offer: Offer,
    progress: Progress<'p>,
    waker: Option<Waker>,
}

#[derive(Default)]
struct Queue<'p> {
    /// The tasks whose results have not been handed back.
    entries: BTreeMap<Key, Entry<'p>>,
    offered: u64,
    running: usize,
    /// The threads of the pool that have been asked to work ahead.
    helpers: usize,
    ledger: BTreeMap<(Engine, &'static str), LedgerRow>,
    /// The work of each engine since [`Agenda::run`] began.
    spent: BTreeMap<Engine, Steps>,
}

pub struct Agenda<'p> {
    problem: &'p Problem<'p>,
    queue: Mutex<Queue<'p>>,
    task_finished: Condvar,
}

/// The result of a task, once its turn has come.
pub struct Ticket<'a, 'p, T> {
    agenda: &'a Agenda<'p>,
    key: Key,
    result: Arc<Mutex<Option<T>>>,
}

impl Queue<'_> {
    /// The first task in the order of turns that passes the test. For tasks that are not finished, their budgets stand
    /// in for their work. So only the very first is certain, and the rest is a forecast.
    fn first_turn(&self, test: impl Fn(&Progress) -> bool) -> Option<Key> {
        let of_engine = |(engine, share): (Engine, u64)| {
            let mut spent = self.spent.get(&engine).copied().unwrap_or(0);
            let start = Key {
                engine,
                rank: 0,
                number: 0,
            };
            let own = self
                .entries
                .range(start..)
                .take_while(|(key, _)| key.engine == engine);
            for (key, entry) in own {
                if test(&entry.progress) {
                    return Some(((spent + entry.offer.budget) / share, *key));
                }
                spent += match entry.progress {
                    Progress::Finished { steps, .. } => steps,
                    _ => entry.offer.budget,
                };
            }
            None
        };
        let (_, key) = SHARES.into_iter().filter_map(of_engine).min()?;
        Some(key)
    }

    fn next_to_start(&self) -> Option<Key> {
        self.first_turn(|progress| matches!(progress, Progress::Offered(_)))
    }

    fn enter_in_ledger(
        &mut self,
        Offer {
            engine, strategy, ..
        }: Offer,
        steps: Steps,
        successes: usize,
    ) {
        let row = self
            .ledger
            .entry((engine, strategy))
            .or_insert_with(|| LedgerRow {
                engine,
                strategy: strategy.to_owned(),
                tasks: 0,
                successes: 0,
                steps: 0,
            });
        row.tasks += 1;
        row.successes += successes;
        row.steps += steps;
        *self.spent.entry(engine).or_default() += steps;
    }
}

impl<'p> Agenda<'p> {
    pub fn new(problem: &'p Problem<'p>) -> Self {
        Agenda {
            problem,
            queue: Mutex::default(),
            task_finished: Condvar::new(),
        }
    }

    /// Puts a task on the agenda.
    pub fn offer<T: Send + 'p>(
        &self,
        offer: Offer,
        work: impl FnOnce(&Task<'p>) -> T + Send + 'p,
    ) -> Ticket<'_, 'p, T> {
        let result = Arc::new(Mutex::new(None));
        let slot = result.clone();
        let key = self.enqueue(offer, Box::new(move |task| *lock(&slot) = Some(work(task))));
        Ticket {
            agenda: self,
            key,
            result,
        }
    }

    fn enqueue(&self, offer: Offer, job: Job<'p>) -> Key {
        let mut queue = lock(&self.queue);
        queue.offered += 1;
        let key = Key {
            engine: offer.engine,
            rank: offer.rank,
            number: queue.offered,
        };
        queue.entries.insert(
            key,
            Entry {
                offer,
                progress: Progress::Offered(job),
                waker: None,
            },
        );
        key
    }

    fn withdraw(&self, key: Key) {
        let entry = lock(&self.queue).entries.remove(&key);
        if let Some(Entry {
            progress: Progress::Running(clock),
            ..
        }) = entry
        {
            clock.stop();
        }
    }

    /// Runs the tasks that the engines offer until those are done, or the limit is reached. It takes as many threads
    /// as the current rayon pool has. `after_task` is called after each result.
    pub fn run<T>(
        &self,
        limit: Limit,
        engines: impl Future<Output = T>,
        after_task: &dyn Fn(),
    ) -> Option<T> {
        lock(&self.queue).spent.clear();
        let is_woken = Arc::new(WakeFlag(AtomicBool::new(true)));
        let waker = waker(is_woken.clone());
        rayon::in_place_scope(|scope| {
            // The engines are dropped before the scope waits for its threads, which interrupts the tasks on those.
            let mut engines = pin!(engines);
            loop {
                while is_woken.0.swap(false, Ordering::Relaxed) {
                    if let Poll::Ready(result) =
                        engines.as_mut().poll(&mut Context::from_waker(&waker))
                    {
                        return Some(result);
                    }
                }
                after_task();
                let spent: Steps = lock(&self.queue).spent.values().sum();
                if spent >= limit.steps {
                    return None;
                }
                self.take_turn(scope, limit.clock)?;
            }
        })
    }

    /// Hands back the result of the task whose turn it is. A result that the clock may have cut short is of no use.
    fn take_turn<'s>(&'s self, scope: &rayon::Scope<'s>, clock: &'s Clock) -> Option<()> {
        let others = self
            .problem
            .searches
            .load(Ordering::Relaxed)
            .saturating_sub(1);
        let threads = rayon::current_num_threads().saturating_sub(others).max(1);
        let mut queue = lock(&self.queue);
        let key = queue.first_turn(|_| true)?;
        while !clock.is_up() {
            // This thread counts as one of them, unless it has to wait for another.
            let has_to_wait = matches!(queue.entries[&key].progress, Progress::Running(_));
            let wanted = threads.min(queue.entries.len()) - usize::from(!has_to_wait);
            while queue.helpers < wanted && queue.next_to_start().is_some() {
                queue.helpers += 1;
                scope.spawn(move |_| self.work_ahead(threads, clock));
            }
            queue = match queue.entries[&key].progress {
                Progress::Offered(_) => self.perform(queue, key, clock),
                Progress::Running(_) => self
                    .task_finished
                    .wait(queue)
                    .unwrap_or_else(PoisonError::into_inner),
                Progress::Finished { .. } | Progress::Panicked(_) => {
                    let Entry {
                        offer,
                        progress,
                        waker,
                    } = queue.entries.remove(&key)?;
                    match progress {
                        Progress::Finished { steps, successes } => {
                            queue.enter_in_ledger(offer, steps, successes)
                        }
                        Progress::Panicked(cause) => resume_unwind(cause),
                        Progress::Offered(_) | Progress::Running(_) => {
                            unreachable!("the task has ended")
                        }
                    }
                    drop(queue);
                    waker.into_iter().for_each(Waker::wake);
                    return Some(());
                }
            };
        }
        None
    }

    /// Starts one task after another, for as long as a thread is free.
    fn work_ahead(&self, threads: usize, clock: &Clock) {
        let mut queue = lock(&self.queue);
        while let Some(key) = queue
            .next_to_start()
            .filter(|_| queue.running < threads && !clock.is_up())
        {
            queue = self.perform(queue, key, clock);
        }
        queue.helpers -= 1;
    }

    /// Runs an offered task on this thread, with the queue unlocked meanwhile.
    fn perform<'q>(
        &'q self,
        mut queue: MutexGuard<'q, Queue<'p>>,
        key: Key,
        clock: &Clock,
    ) -> MutexGuard<'q, Queue<'p>> {
        let clock = Arc::new(clock.fork());
        let entry = queue.entries.get_mut(&key).expect("the task is on offer");
        let offer = entry.offer;
        let Progress::Offered(job) =
            std::mem::replace(&mut entry.progress, Progress::Running(clock.clone()))
        else {
            unreachable!("the task is on offer")
        };
        queue.running += 1;
        drop(queue);

        let span =
            tracing::info_span!("task", engine = ?offer.engine, offer.strategy, offer.budget)
                .entered();
        let task = Task::new(self.problem, clock, offer.budget);
        let overdraft = offer.budget.max(TASK_STEPS).saturating_mul(4);
        let progress =
            match work::limited(overdraft, || catch_unwind(AssertUnwindSafe(|| job(&task)))) {
                Ok(()) => Progress::Finished {
                    steps: task.spent(),
                    successes: task.successes(),
                },
                Err(cause) => Progress::Panicked(cause),
            };
        tracing::info!(steps = task.spent(), successes = task.successes());
        drop(span);

        let mut queue = lock(&self.queue);
        queue.running -= 1;
        if let Some(entry) = queue.entries.get_mut(&key) {
            entry.progress = progress;
        }
        self.task_finished.notify_all();
        queue
    }

    /// The work that an engine has done in this run of the agenda.
    pub fn spent_by(&self, engine: Engine) -> Steps {
        lock(&self.queue).spent.get(&engine).copied().unwrap_or(0)
    }

    pub fn ledger(&self) -> Vec<LedgerRow> {
        lock(&self.queue).ledger.values().cloned().collect()
    }
}

impl<T> Future for Ticket<'_, '_, T> {
    type Output = T;

    fn poll(self: Pin<&mut Self>, context: &mut Context) -> Poll<T> {
        match lock(&self.agenda.queue).entries.get_mut(&self.key) {
            Some(entry) => {
                entry.waker = Some(context.waker().clone());
                Poll::Pending
            }
            None => Poll::Ready(lock(&self.result).take().expect("a result is taken once")),
        }
    }
}

impl<T> Drop for Ticket<'_, '_, T> {
    fn drop(&mut self) {
        self.agenda.withdraw(self.key);
    }
}

/// Says that some engine can go on.
struct WakeFlag(AtomicBool);

impl ArcWake for WakeFlag {
    fn wake_by_ref(flag: &Arc<Self>) {
        flag.0.store(true, Ordering::Relaxed);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
