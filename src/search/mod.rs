//! Looks for proofs and for bad runs. A proof counts only once the kernel has checked it, and a bad run only once the
//! interpreter has replayed it. So nothing here is trusted but [`prepared`], which gives the program that both are about.
//!
//! Four engines offer small tasks to one [`agenda`], and note what they find on one [`board`].
//!
//! | engine | what it looks for | where |
//! |---|---|---|
//! | proving | a proof of each goal, by several strategies on growing budgets | [`prove`], [`select`], [`instantiate`] |
//! | inference | the invariants and measures that are missing | [`infer`] |
//! | finite search | small graphs that break a goal, or from which a run is bad | [`finite`], [`refute`] |
//! | sampling | a bad run from a random input | [`samples`], [`refute`] |

mod agenda;
mod board;
mod cuts;
pub mod finite;
mod goal;
mod horizons;
pub mod infer;
mod instantiate;
mod options;
#[cfg(test)]
pub mod pinned;
mod problem;
pub mod prove;
pub mod refute;
pub mod samples;
mod select;
#[cfg(test)]
mod tests;
pub mod time;
mod wording;

use crate::interpreter::Refuted;
use crate::kernel::Annotations;
use crate::logic::Formula;
use crate::smt::Clock;
use crate::work::Steps;
pub use agenda::Offer;
use agenda::{Agenda, Limit};
use board::{Board, Doubt};
pub use cuts::outline;
use futures_util::future::LocalBoxFuture;
use futures_util::stream::FuturesUnordered;
use futures_util::{FutureExt, StreamExt};
pub use goal::{Assumptions, Goal, parts};
pub use options::{EncodingChoice, Options, Storing};
pub use problem::{Problem, Task};
use select::Query;
use std::cell::RefCell;
use std::task::Poll;
pub use wording::prepared;

/// One search for a verdict.
pub struct Search<'p> {
    pub problem: &'p Problem<'p>,
    pub agenda: Agenda<'p>,
    /// It is never borrowed across an `await`.
    pub board: RefCell<Board<'p>>,
}

/// Why a search has ended.
pub enum Stop {
    /// Every goal has a proof.
    Proved,
    Refuted(Box<Refuted>),
    /// A graph breaks a goal or a loop has no measure, and inference does not mend that. No bad run was found.
    Weak,
    /// No strategy would gain from more steps, and no bad run was found.
    Exhausted,
    /// Only the stored proof was to be tried, and it has gaps.
    Stale,
    Deadline,
}

impl<'p> Search<'p> {
    pub fn new(problem: &'p Problem<'p>) -> Self {
        Search {
            problem,
            agenda: Agenda::new(problem),
            board: RefCell::default(),
        }
    }

    /// Starts the search off with annotations that may well hold. Like any others, they count only once they are proved.
    pub fn conjecture(&self, guesses: Annotations) {
        let mut board = self.board.borrow_mut();
        for (site, facts) in guesses.invariants.0 {
            let known = [self.problem.written.at(site), board.conjectures.at(site)].concat();
            let known: Vec<Formula> = known.iter().map(Formula::canonical).collect();
            board.conjectures.add(
                site,
                facts
                    .into_iter()
                    .filter(|fact| !known.contains(&fact.canonical())),
            );
        }
        for (id, measures) in guesses.measures {
            if self.problem.program[id].decreases.is_none() {
                board.measures.entry(id).or_insert(measures);
            }
        }
        board.summaries.extend(guesses.summaries);
    }

    /// Runs all engines until one has an answer or all have given up. `after_task` is called whenever the board may have changed.
    pub fn decide(&self, clock: &Clock, after_task: &dyn Fn()) -> Stop {
        let given_up = RefCell::new(Stop::Deadline);
        let proving = async {
            let stop = self.prove_program().await;
            if matches!(stop, Stop::Proved) {
                return Some(stop);
            }
            given_up.replace(stop);
            self.board.borrow_mut().raise_doubt(Doubt::GivenUp);
            None
        };
        let engines = async {
            // A proof has no need of these runs, but they cost little and save many a hopeless search.
            let first_runs = self.run_samples();
            let refuting = async {
                match first_runs.await {
                    Some(run) => Some(run),
                    None if self.problem.options.is_replay => None,
                    None => self.find_bad_run().await,
                }
            };
            first_found([
                refuting
                    .map(|run| run.map(|run| Stop::Refuted(run.into())))
                    .boxed_local(),
                proving.boxed_local(),
            ])
            .await
        };
        match self.agenda.run(
            Limit {
                clock,
                steps: Steps::MAX,
            },
            engines,
            after_task,
        ) {
            Some(Some(stop)) => stop,
            Some(None) => given_up.into_inner(),
            None => Stop::Deadline,
        }
    }

    /// Runs some further work, unless it takes more than so many steps.
    pub fn within<T>(
        &self,
        clock: &Clock,
        steps: Steps,
        work: impl Future<Output = T>,
    ) -> Option<T> {
        self.agenda.run(Limit { clock, steps }, work, &|| {})
    }

    /// Waits until the board passes the test.
    async fn until(&self, test: impl Fn(&Board) -> bool) {
        std::future::poll_fn(|context| {
            let mut board = self.board.borrow_mut();
            if test(&board) {
                return Poll::Ready(());
            }
            board.waiting.push(context.waker().clone());
            Poll::Pending
        })
        .await;
    }
}

/// The first thing that one of the searches finds. The others are moot then.
pub async fn first_found<T>(
    searches: impl IntoIterator<Item = LocalBoxFuture<'_, Option<T>>>,
) -> Option<T> {
    let mut searches: FuturesUnordered<_> = searches.into_iter().collect();
    while let Some(result) = searches.next().await {
        if result.is_some() {
            return result;
        }
    }
    None
}

/// Whether the search for a proof succeeds when no bad run can stop it.
#[cfg(test)]
pub fn proves(program: &crate::program::Program, options: &Options) -> bool {
    proves_from(program, Annotations::default(), options)
}

/// The same, when the search starts from these guesses.
#[cfg(test)]
pub fn proves_from(
    program: &crate::program::Program,
    guesses: Annotations,
    options: &Options,
) -> bool {
    let program = prepared(program);
    let flow = outline(&program);
    let problem = Problem::new(&flow, options);
    let search = Search::new(&problem);
    search.conjecture(guesses);
    search.within(
        &Clock::new(options.timeout),
        Steps::MAX,
        search.prove_program(),
    );
    search.standings().conclude(&problem).is_some()
}
