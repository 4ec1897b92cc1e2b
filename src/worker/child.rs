//! The main loop of a child process.

use super::{Job, Reply, Request, Settings, decode, encode, system};
use crate::smt;
use std::io::{self, Write};
use std::panic::PanicHookInfo;
use std::sync::mpsc;

/// A child that has once held more bytes than this is replaced after its job.
const GROWN: u64 = 100 << 20;
/// A child that cannot get this many more bytes is taken to be out of memory.
const HEADROOM: usize = 64 << 20;

/// Serves jobs until standard input closes, as it does however the parent ends. `settings` is JSON.
pub fn serve(settings: &str) -> ! {
    let settings: Settings = decode(settings).unwrap_or_else(|error| give_up(error.to_string()));
    std::panic::set_hook(Box::new(move |panic| give_up(cause(panic, settings))));
    system::start_logging(settings.verbosity);

    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(settings.threads)
        .stack_size(crate::budgets::STACK)
        .build_global();
    pool.unwrap_or_else(|error| give_up(format!("cannot start threads: {error}")));
    // One more thread runs the jobs, which leaves this one free to notice the end of the input.
    let (sender, requests) = mpsc::channel::<String>();
    let (has_started, start) = mpsc::channel();
    let performer = system::deep_thread().spawn(move || {
        let _ = has_started.send(Box::new(0));
        requests.iter().for_each(|line| perform(&line));
    });
    performer.unwrap_or_else(|error| give_up(format!("cannot start threads: {error}")));
    // A thread's first allocation maps a large heap. The limit waits for those, so that they never count against it.
    rayon::broadcast(|_| drop(std::hint::black_box(Box::new(0))));
    let _ = start.recv();
    system::limit_memory(settings.memory);
    smt::limit_memory(z3_memory(settings));
    for line in io::stdin().lines().map_while(Result::ok) {
        // The other thread ends only with the process.
        let _ = sender.send(line);
    }
    system::exit_now()
}

/// Z3 gets most of the memory, so that it gives up a query before an allocation fails.
fn z3_memory(settings: Settings) -> u64 {
    settings.memory - settings.memory / 4
}

fn perform(request: &str) {
    match decode(request).unwrap_or_else(|error| give_up(error.to_string())) {
        Request::Verify(job) => answer(job),
        Request::Check(job) => answer(job),
        Request::Derive(job) => answer(job),
        Request::Run(job) => answer(job),
        Request::Evaluate(job) => answer(job),
    }
}

fn answer<J: Job>(job: J) {
    let answer = job.perform(&|news| send(&encode(&Reply::<()>::News(news))));
    send(
        &(encode(&Reply::Done {
            answer,
            grown: system::peak_memory() > GROWN,
        }) + "\n"),
    );
}

/// When Z3 runs out of memory outside a query, all that shows is a panic in its bindings.
fn cause(panic: &PanicHookInfo, settings: Settings) -> String {
    let mut probe = Vec::<u8>::new();
    let exhausted = probe.try_reserve(HEADROOM).is_err()
        || smt::memory_in_use() + (HEADROOM >> 20) as u64 >= z3_memory(settings);
    std::hint::black_box(probe);
    if exhausted {
        format!("the memory limit of {} MiB was reached", settings.memory)
    } else {
        format!("internal error: {panic}").replace('\n', " ")
    }
}

fn give_up(message: String) -> ! {
    send(&encode(&Reply::<()>::GaveUp(message)));
    system::exit_now()
}

fn send(lines: &str) {
    if io::stdout().lock().write_all(lines.as_bytes()).is_err() {
        system::exit_now();
    }
}
