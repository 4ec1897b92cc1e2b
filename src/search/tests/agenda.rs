//! The scheduler, with tasks that only pretend to work.

use crate::interpreter::fixtures::program;
use crate::outcome::{Engine, LedgerRow};
use crate::search::agenda::{Agenda, Limit, SHARES};
use crate::search::{Offer, Options, Problem, outline};
use crate::smt::Clock;
use crate::work::{self, Steps};
use fastrand::Rng;
use futures_util::future::{join_all, select};
use std::cell::RefCell;
use std::panic::catch_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

const THREADS: [usize; 3] = [1, 2, 8];
/// Only a broken agenda takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// Gives a test an empty agenda in a pool of so many threads, and a limit that it does not reach.
fn on_threads<T: Send>(threads: usize, test: impl FnOnce(&Agenda, Limit) -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.unwrap().install(|| {
        let program = program("Main = skip");
        let flow = outline(&program);
        let options = Options::default();
        let problem = Problem::new(&flow, &options);
        let clock = &Clock::new(PATIENCE);
        let result = test(
            &Agenda::new(&problem),
            Limit {
                clock,
                steps: Steps::MAX,
            },
        );
        assert!(!clock.is_up());
        result
    })
}

/// The order in which the results of some random tasks come back, and the ledger.
fn history(seed: u64, threads: usize) -> (Vec<(u64, usize)>, Vec<LedgerRow>) {
    on_threads(threads, |agenda, limit| {
        let order = &RefCell::new(Vec::new());
        let chain = |number: u64| async move {
            let mut rng = Rng::with_seed(seed << 8 | number);
            for _ in 0..5 {
                let [first, second] = [(); 2].map(|()| {
                    let (engine, _) = SHARES[rng.usize(..SHARES.len())];
                    let offer = Offer::new(engine, "task", rng.u64(1..1000)).ranked(rng.u32(..3));
                    // Neither the work nor the time has anything to do with the budget.
                    let steps = rng.u64(1..1000);
                    let time = Duration::from_micros(rng.u64(..500));
                    agenda.offer(offer, move |_| {
                        std::thread::sleep(time);
                        work::charge(steps);
                        steps as usize
                    })
                });
                // The other one is moot then, whether or not a thread has got to it.
                let (result, _) = select(first, second).await.factor_first();
                order.borrow_mut().push((number, result));
            }
        };
        agenda
            .run(limit, join_all((0..8).map(chain)), &|| {})
            .unwrap();
        (order.take(), agenda.ledger())
    })
}

#[test]
fn the_order_of_results_does_not_depend_on_the_threads() {
    for seed in 0..10 {
        let [alone, others @ ..] = THREADS.map(|threads| history(seed, threads));
        let (order, _) = &alone;
        assert!(order.len() == 40 && !order.is_sorted_by_key(|(chain, _)| *chain));
        for other in others {
            assert_eq!(alone, other, "seed {seed}");
        }
    }
}

#[test]
fn a_lower_rank_goes_first_and_then_an_earlier_offer() {
    for threads in THREADS {
        let order = on_threads(threads, |agenda, limit| {
            let order = &RefCell::new(Vec::new());
            let tasks = [2, 0, 1, 0].into_iter().enumerate().map(|(number, rank)| {
                let ticket =
                    agenda.offer(Offer::new(Engine::Proving, "task", 1).ranked(rank), |_| ());
                async move {
                    ticket.await;
                    order.borrow_mut().push(number);
                }
            });
            agenda.run(limit, join_all(tasks), &|| {}).unwrap();
            order.take()
        });
        assert_eq!(order, [1, 3, 2, 0]);
    }
}

#[test]
fn a_task_whose_ticket_is_dropped_is_interrupted_and_not_counted() {
    let has_stopped = Arc::new(AtomicBool::new(false));
    let ledger = on_threads(2, |agenda, limit| {
        let (started, has_started) = mpsc::channel();
        let has_stopped = has_stopped.clone();
        let engine = async {
            let wanted = agenda.offer(Offer::new(Engine::Proving, "wanted", 10), move |_| {
                has_started.recv_timeout(PATIENCE).unwrap();
                work::charge(7);
            });
            let moot = agenda.offer(Offer::new(Engine::Proving, "moot", 10), move |task| {
                work::charge(1000);
                task.note_success();
                started.send(()).unwrap();
                while !task.clock.is_up() {
                    std::thread::yield_now();
                }
                has_stopped.store(true, Ordering::Relaxed);
            });
            wanted.await;
            drop(moot);
        };
        agenda.run(limit, engine, &|| {}).unwrap();
        assert_eq!(agenda.spent_by(Engine::Proving), 7);
        agenda.ledger()
    });
    assert!(has_stopped.load(Ordering::Relaxed));
    let wanted = LedgerRow {
        engine: Engine::Proving,
        strategy: "wanted".into(),
        tasks: 1,
        successes: 0,
        steps: 7,
    };
    assert_eq!(ledger, [wanted]);
}

#[test]
fn each_engine_gets_its_share_of_the_work() {
    const BUDGET: Steps = 100;
    const PER_SHARE: Steps = 50 * BUDGET;
    for threads in THREADS {
        on_threads(threads, |agenda, limit| {
            let endless = |(position, (engine, _))| async move {
                // It is the work that counts, and not the number of tasks or their budgets.
                let steps = BUDGET / (1 + position as Steps);
                loop {
                    let offer = Offer::new(engine, "task", BUDGET);
                    agenda.offer(offer, move |_| work::charge(steps)).await;
                }
            };
            let engines = join_all(SHARES.into_iter().enumerate().map(endless));
            let steps = SHARES.iter().map(|(_, share)| share * PER_SHARE).sum();
            let unfinished: Option<Vec<()>> = agenda.run(Limit { steps, ..limit }, engines, &|| {});
            assert!(unfinished.is_none());
            for (engine, share) in SHARES {
                let spent = agenda.spent_by(engine);
                assert!(
                    spent.abs_diff(share * PER_SHARE) <= 2 * BUDGET,
                    "{engine:?}: {spent}"
                );
            }
        });
    }
}

#[test]
fn a_panic_in_a_task_gets_to_the_caller() {
    for threads in THREADS {
        let result = catch_unwind(|| {
            on_threads(threads, |agenda, limit| {
                let tasks = (0..8).map(|number| {
                    agenda.offer(Offer::new(Engine::Proving, "task", 1), move |_| {
                        assert!(number != 5, "the task has a bug");
                    })
                });
                agenda.run(limit, join_all(tasks), &|| {})
            })
        });
        let cause = result.unwrap_err();
        assert_eq!(cause.downcast_ref(), Some(&"the task has a bug"));
    }
}
