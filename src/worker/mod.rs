//! Runs jobs in child processes, where a limit on time or memory can be enforced and a crash costs one job.
//!
//! A child is this program, started with [`SUBCOMMAND`]. It reads one JSON line for each job and answers in JSON lines.

mod child;
mod job;
mod process;
mod system;
mod verify;

use crate::report::Report;
use crate::source::Diagnostics;
use crate::verify::{Outcome, StopReason, Verdict};
pub use child::serve;
pub use job::*;
pub use process::end_all;
use process::{Event, Process};
use serde::{Deserialize, Serialize};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};
pub use system::{deep_thread, is_running, start_logging};
pub use verify::{Verify, proof_file};

/// The hidden argument that makes the program call [`serve`].
pub const SUBCOMMAND: &str = "__worker";
/// The default for [`Settings::memory`].
pub const DEFAULT_MEMORY: u64 = 4096;
/// How long after the time limit a worker is killed. Until then it can stop by itself and report what it has found.
const GRACE: Duration = Duration::from_millis(500);

/// What a worker's process may use.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Settings {
    pub threads: usize,
    /// In MiB.
    pub memory: u64,
    /// How often `-v` was given.
    pub verbosity: u8,
}

/// All cores, and no log.
impl Default for Settings {
    fn default() -> Self {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        Settings {
            threads,
            memory: DEFAULT_MEMORY,
            verbosity: 0,
        }
    }
}

/// Why a job has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("the input has errors")]
    Rejected,
    #[error("the time limit of {} s was reached", .0.as_secs_f64())]
    Timeout(Duration),
    #[error("cancelled")]
    Cancelled,
    #[error("{0}")]
    Crashed(String),
}

/// What came of a job.
#[derive(Debug)]
pub struct Finished<T> {
    /// One entry for each input that was read, even if the job then gave no answer.
    pub remarks: Vec<Remarks>,
    /// The last provisional outcome that a verification sent.
    pub so_far: Option<Box<Outcome>>,
    pub answer: Result<T, Stop>,
}

/// Ends a job from another thread. Once cancelled it stays so: take a new one for each job.
#[derive(Clone, Default)]
pub struct Cancel(Arc<Mutex<Cancellation>>);

#[derive(Default)]
struct Cancellation {
    asked: bool,
    listener: Option<mpsc::Sender<Event>>,
}

impl Cancel {
    pub fn cancel(&self) {
        self.update(|state| state.asked = true);
    }

    fn update(&self, change: impl FnOnce(&mut Cancellation)) {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut state);
        if let (true, Some(listener)) = (state.asked, &state.listener) {
            // The job may be over already.
            let _ = listener.send(Event::Cancelled);
        }
    }
}

/// Performs one job after another, in a process that it starts when needed and replaces when lost.
///
/// Decoding a proof tree recurses deeply, so ask for one only on a [`deep_thread`].
pub struct Worker {
    settings: Settings,
    process: Option<Process>,
}

impl Worker {
    pub fn new(settings: Settings) -> Worker {
        Worker {
            settings,
            process: None,
        }
    }

    /// Always gives a report: a time limit, a crash or a cancellation is the verdict `unknown`, unless a bad run
    /// was found before.
    /// Meanwhile `early` gets the standing of the obligations (`unknown`), a graph against a written invariant (`unproved`),
    /// and a bad run as soon as it is found (`refuted`).
    pub fn verify(&mut self, job: Verify, cancel: &Cancel, early: &dyn Fn(Report)) -> Report {
        let (file, started) = (job.program.name.clone(), Instant::now());
        let timeout = job.options.timeout;
        let Finished {
            mut remarks,
            so_far,
            answer,
        } = self.perform_and_tell(job, timeout, cancel, &|outcome, read| {
            early(Report {
                file: file.clone(),
                sources: read.sources.clone(),
                outcome: outcome.clone(),
                seconds: started.elapsed().as_secs_f64(),
            })
        });
        let mut outcome = answer.unwrap_or_else(|stop| match stop {
            Stop::Rejected => Outcome::new(Verdict::Error),
            stop => match so_far {
                Some(outcome) if outcome.verdict == Verdict::Refuted => *outcome,
                last => Outcome {
                    stop: matches!(stop, Stop::Timeout(_)).then_some(StopReason::TimeLimit),
                    gave_up: Some(stop.to_string()),
                    ..last.map_or(Outcome::new(Verdict::Unknown), |outcome| *outcome)
                },
            },
        });
        let Remarks {
            sources,
            diagnostics,
        } = remarks.pop().unwrap_or_else(|| Remarks::on_unread(&file));
        outcome.diagnostics = Diagnostics::merge(diagnostics, outcome.diagnostics);
        Report {
            file,
            sources,
            outcome,
            seconds: started.elapsed().as_secs_f64(),
        }
    }

    pub fn perform<J: Job>(
        &mut self,
        job: J,
        timeout: Duration,
        cancel: &Cancel,
    ) -> Finished<J::Answer> {
        self.perform_and_tell(job, timeout, cancel, &|_, _| {})
    }

    fn perform_and_tell<J: Job>(
        &mut self,
        job: J,
        timeout: Duration,
        cancel: &Cancel,
        early: &dyn Fn(&Outcome, &Remarks),
    ) -> Finished<J::Answer> {
        let mut remarks = Vec::new();
        let mut so_far: Option<Box<Outcome>> = None;
        let answer = self.converse::<J>(J::REQUEST(job), timeout, cancel, &mut |news| match news {
            News::Read(read) => remarks.push(read),
            News::SoFar(outcome) => {
                remarks
                    .last()
                    .into_iter()
                    .for_each(|read| early(&outcome, read));
                match (outcome.verdict, &mut so_far) {
                    (Verdict::Unproved, Some(last)) => last.weakness_so_far = outcome.cti,
                    (Verdict::Unproved, None) => {}
                    (Verdict::Unknown, Some(last)) => last.obligations = outcome.obligations,
                    _ => so_far = Some(outcome),
                }
            }
        });
        Finished {
            remarks,
            so_far,
            answer,
        }
    }

    /// Every early return drops the process, which kills it.
    fn converse<J: Job>(
        &mut self,
        request: Request,
        timeout: Duration,
        cancel: &Cancel,
        hear: &mut dyn FnMut(News),
    ) -> Result<J::Answer, Stop> {
        let started = Instant::now();
        let mut process = match self.process.take().and_then(Process::if_running) {
            Some(process) => process,
            None => Process::start(self.settings).map_err(|error| {
                Stop::Crashed(format!("cannot start a worker process: {error}"))
            })?,
        };
        let (sender, events) = mpsc::channel();
        cancel.update(|state| state.listener = Some(sender.clone()));
        process.send(encode(&request), sender);
        loop {
            let line = match events.recv_timeout(
                timeout
                    .saturating_add(GRACE)
                    .saturating_sub(started.elapsed()),
            ) {
                Ok(Event::Line(line)) => line,
                Ok(Event::Ended) => return Err(Stop::Crashed(process.cause_of_death())),
                Ok(Event::Cancelled) => return Err(Stop::Cancelled),
                Err(_) => return Err(Stop::Timeout(timeout)),
            };
            match decode(&line)
                .map_err(|error| Stop::Crashed(format!("the worker's reply is garbled: {error}")))?
            {
                Reply::News(news) => hear(news),
                Reply::GaveUp(message) => return Err(Stop::Crashed(message)),
                Reply::Done { answer, grown } => {
                    self.process = (!grown).then_some(process);
                    return answer.ok_or(Stop::Rejected);
                }
            }
        }
    }
}

/// A line from the child.
#[derive(Serialize, Deserialize)]
enum Reply<T> {
    News(News),
    GaveUp(String),
    /// With no answer the input was rejected. A child that has `grown` is replaced, to give its memory back.
    Done {
        answer: Option<T>,
        grown: bool,
    },
}

fn encode(message: &impl Serialize) -> String {
    serde_json::to_string(message).expect("all keys are strings or numbers") + "\n"
}

fn decode<T: serde::de::DeserializeOwned>(line: &str) -> serde_json::Result<T> {
    let mut reader = serde_json::Deserializer::from_str(line);
    reader.disable_recursion_limit();
    T::deserialize(&mut reader)
}
