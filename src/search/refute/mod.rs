//! Looks for a run that breaks a claim. The solver only suggests inputs, and the interpreter makes each run.

mod backward;
mod diagram;
mod inputs;
mod suspects;
mod unroll;

use super::board::Doubt;
use super::samples::{self, Corpus, aimed, shrink};
use super::{Offer, Search, Task, first_found};
use crate::budgets::{FIRST_SAMPLES, QUICK_STATES, SAMPLING_STEPS, TASK_STEPS};
use crate::graph::Graph;
use crate::interpreter::{NoOracle, Refuted, replay};
use crate::outcome::Engine;
use crate::program::Program;
use crate::work::Steps;
pub use backward::{earliest_origin, round_against};
use futures_util::FutureExt;
pub use inputs::InputQuery;
use std::ops::Deref;
use std::sync::Arc;
pub use suspects::{Suspects, with_invariants_asserted};
use unroll::{UNROLLINGS, Unrolling};

impl<'p> Search<'p> {
    /// Makes a few admitted inputs, and looks at the first runs from each.
    pub(super) fn run_samples(&self) -> impl Future<Output = Option<Refuted>> {
        let program = self.problem.suspects.claims;
        let ticket = self.agenda.offer(
            Offer::new(Engine::Sampling, "first samples", 0),
            move |task| {
                let samples = samples::inputs(task.program, FIRST_SAMPLES, &NoOracle);
                let run = first_bad_run(task, program, &samples);
                (samples, run)
            },
        );
        ticket.map(|(samples, run)| {
            self.board.borrow_mut().samples = samples;
            run
        })
    }

    /// A bad run from the input that a stored proof has for a `possible` clause.
    pub fn stored_witness(&self) -> Option<Refuted> {
        let (host, rules) = (
            self.problem.stored?.witness.as_ref()?,
            self.problem.suspects.claims,
        );
        let input = crate::program::load_host("", host.as_bytes()).value?;
        replay(
            rules,
            &input,
            &[],
            4 * crate::budgets::MOST_STATES,
            &NoOracle,
        )
    }

    /// Goes on for as long as the search for a proof does, and then until each method has had its allowance.
    pub(super) async fn find_bad_run(&self) -> Option<Refuted> {
        let Suspects {
            claims,
            invariants,
            lemmas,
        } = &self.problem.suspects;
        self.until(|board| board.doubt >= Doubt::Open).await;
        let testing = async {
            if let Some(run) = self.sample(claims, |spent| spent < 3 * TASK_STEPS).await {
                return Some(run);
            }
            self.until(|board| board.doubt >= Doubt::Suspect).await;
            self.sample(claims, |spent| {
                spent < SAMPLING_STEPS || self.board.borrow().doubt < Doubt::GivenUp
            })
            .await
        };
        let solving = async {
            // A bad run breaks some goal, and a graph against a goal is far cheaper to find.
            self.until(|board| board.doubt >= Doubt::Suspect).await;
            let (small, large) = UNROLLINGS.split_at(3);
            let searches = [
                self.unroll(claims, small, 1).boxed_local(),
                self.varied_inputs().map(|()| None).boxed_local(),
                self.search_backward().boxed_local(),
                self.unroll(claims, large, 2).boxed_local(),
                self.until(|board| board.doubt == Doubt::GivenUp)
                    .then(|()| self.search_backward())
                    .boxed_local(),
            ];
            for search in searches {
                if let Some(run) = search.await {
                    return Some(run);
                }
            }
            None
        };
        let against_help = [invariants, lemmas].into_iter().flatten().map(|program| {
            let search = async move {
                let samples = self.board.borrow().samples.clone();
                let offer = Offer::new(Engine::Sampling, "first samples", 0);
                let mut run = self
                    .agenda
                    .offer(offer, move |task| first_bad_run(task, program, &samples))
                    .await;
                if run.is_none() {
                    self.until(|board| board.doubt >= Doubt::Suspect).await;
                    let goes_on = |spent| {
                        spent < SAMPLING_STEPS / 8 && self.board.borrow().false_help.is_none()
                    };
                    run = self.sample(program, goes_on).await;
                }
                let mut board = self.board.borrow_mut();
                board.false_help.get_or_insert(run?);
                board.wake();
                None
            };
            search.boxed_local()
        });
        first_found(
            [testing.boxed_local(), solving.boxed_local()]
                .into_iter()
                .chain(against_help),
        )
        .await
    }

    /// Random testing, in ever longer slices, for as long as the test passes on the work so far.
    pub async fn sample(
        &self,
        program: &'p Program,
        goes_on: impl Fn(Steps) -> bool,
    ) -> Option<Refuted> {
        let mut corpus = Corpus::default();
        let mut spent = 0;
        let mut slice = TASK_STEPS / 4;
        while goes_on(spent) {
            let inputs = {
                let board = self.board.borrow();
                board
                    .samples
                    .iter()
                    .chain(board.inputs.values().flatten())
                    .cloned()
                    .collect::<Vec<_>>()
            };
            let starts = self.breaking_inputs();
            let guided = self.agenda.offer(
                Offer::new(Engine::Sampling, "guided by coverage", slice),
                move |task| {
                    let run = corpus.bad_run(task, program, &inputs);
                    (corpus, run)
                },
            );
            let aimed = self.agenda.offer(
                Offer::new(Engine::Sampling, "aimed at the claim", slice / 2),
                move |task| aimed::bad_run(task, program, &starts, spent),
            );
            let (grown, run) = guided.await;
            if let Some(run) = run {
                return Some(run);
            }
            if let Some(run) = aimed.await {
                return Some(run);
            }
            corpus = grown;
            spent += slice + slice / 2;
            slice = (2 * slice).min(8 * TASK_STEPS);
        }
        None
    }

    /// Bounded model checking, within each of these bounds. It waits for the finite search of this round on each goal.
    async fn unroll(
        &self,
        program: &'p Program,
        unrollings: &[Unrolling],
        round: u32,
    ) -> Option<Refuted> {
        let offer = |&unrolling: &Unrolling| {
            let offer =
                Offer::new(Engine::FiniteSearch, "unrolling", unrolling.steps()).ranked(round);
            self.agenda
                .offer(offer, move |task| unrolling.bad_run(task, program))
                .boxed_local()
        };
        first_found(unrollings.iter().map(offer)).await
    }

    /// A bad run of a program with fewer claims than this search's, from a known input or a very small one.
    pub async fn quick_bad_run(
        &self,
        program: &Arc<Program>,
        inputs: Vec<Graph>,
    ) -> Option<Refuted> {
        let own = program.clone();
        let testing = self.agenda.offer(
            Offer::new(Engine::Sampling, "further clauses", TASK_STEPS),
            move |task| {
                let states = 4 * QUICK_STATES + task.flow.points().count();
                let mut inputs = inputs.iter().take_while(|_| !task.is_over());
                inputs.find_map(|input| replay(&own, input, &[], states, &task.oracle))
            },
        );
        testing.await
    }

    /// A bad run from one of the smallest graphs, which Z3 has to find.
    pub async fn tiny_bad_run(&self, program: &Arc<Program>) -> Option<Refuted> {
        let offer = |&unrolling: &Unrolling| {
            let program = program.clone();
            let offer = Offer::new(Engine::FiniteSearch, "further clauses", TASK_STEPS);
            self.agenda
                .offer(offer, move |task| unrolling.bad_run(task, &program))
                .boxed_local()
        };
        first_found(UNROLLINGS[..3].iter().map(offer)).await
    }

    pub async fn shrunk(
        &self,
        program: impl Deref<Target = Program> + Send + 'p,
        run: Refuted,
    ) -> Refuted {
        let offer = Offer::new(Engine::Sampling, "shrinking", 2 * TASK_STEPS);
        self.agenda
            .offer(offer, move |task| {
                shrink(&program, run, &task.oracle, &|| task.is_over())
            })
            .await
    }

    /// Shrinks a run greedily, and then asks Z3 for fewer nodes or fewer edges until it has none. Each better run goes
    /// into `best` at once, so that the search can be cut short.
    pub async fn minimise(&self, program: &'p Program, best: &mut Refuted) {
        loop {
            *best = self.shrunk(program, best.clone()).await;
            let offer = |unrolling: Unrolling| {
                let offer = Offer::new(Engine::FiniteSearch, "smaller inputs", TASK_STEPS);
                self.agenda
                    .offer(offer, move |task| unrolling.bad_run(task, program))
                    .boxed_local()
            };
            match first_found(Unrolling::below(best).map(offer)).await {
                Some(run) => *best = run,
                None => return,
            }
        }
    }
}

/// Looks at the first runs from each input.
fn first_bad_run(task: &Task, program: &Program, inputs: &[Graph]) -> Option<Refuted> {
    // One pass through a long program takes a state for each of its points.
    let states = QUICK_STATES + task.flow.points().count();
    let mut inputs = inputs
        .iter()
        .take_while(|_| task.spent() < TASK_STEPS && !task.clock.is_up());
    let run = inputs.find_map(|input| replay(program, input, &[], states, &NoOracle));
    run.inspect(|_| task.note_success())
}
