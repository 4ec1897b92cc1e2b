//! The life of a child process.

use super::{Job, Reply, Request, Settings, decode, encode, system};
use std::io::{self, Write};

/// A child that has once held more bytes than this is replaced after its job.
const GROWN: u64 = 100 << 20;

/// Serves jobs until standard input closes, as it does however the parent ends. `settings` is JSON.
pub fn serve(settings: &str) -> ! {
    std::panic::set_hook(Box::new(|panic| give_up(panic.to_string().replace('\n', " "))));
    let settings: Settings = decode(settings).unwrap_or_else(|error| give_up(error.to_string()));
    system::start_logging(settings.verbosity);
    system::limit_memory(settings.memory, settings.threads);
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(settings.threads).stack_size(system::STACK).build();
    let pool = pool.unwrap_or_else(|error| give_up(format!("cannot start threads: {error}")));
    // Jobs run in the pool, which leaves this thread free to notice the end of the input.
    for line in io::stdin().lines().map_while(Result::ok) {
        pool.spawn(move || match decode(&line).unwrap_or_else(|error| give_up(error.to_string())) {
            Request::Verify(job) => answer(job),
            Request::Check(job) => answer(job),
            Request::Derive(job) => answer(job),
            Request::Run(job) => answer(job),
            Request::Evaluate(job) => answer(job),
        });
    }
    system::exit_now()
}

fn answer<J: Job>(job: J) {
    let answer = job.perform(&mut |remarks| send(&encode(&Reply::<()>::Read(remarks))));
    send(&(encode(&Reply::Done { answer, grown: system::peak_memory() > GROWN }) + "\n"));
}

fn give_up(message: String) -> ! {
    send(&encode(&Reply::<()>::Panicked(message)));
    system::exit_now()
}

fn send(lines: &str) {
    if io::stdout().lock().write_all(lines.as_bytes()).is_err() {
        system::exit_now();
    }
}
