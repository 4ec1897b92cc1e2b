//! Limits, crashes and signals. The tests find the child processes through Linux's /proc.

use crate::programs::{UNDECIDED, VERIFIED};
use crate::support::{Output, Scratch};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

/// Only a broken program takes this long.
const PATIENCE: Duration = Duration::from_secs(30);

fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    while started.elapsed() < PATIENCE {
        if let Some(found) = attempt() {
            return found;
        }
        thread::sleep(Duration::from_millis(2));
    }
    panic!("waited in vain for {what}");
}

/// The state and the parent of a process.
fn status(pid: u32) -> Option<(char, u32)> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let mut fields = stat.rsplit_once(") ")?.1.split(' ');
    Some((fields.next()?.chars().next()?, fields.next()?.parse().ok()?))
}

fn worker_of(parent: &Child) -> u32 {
    eventually("a worker", || {
        let mut pids = fs::read_dir("/proc")
            .ok()?
            .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
        pids.find(|pid| {
            status(*pid).is_some_and(|(_, above)| above == parent.id())
                && fs::read_to_string(format!("/proc/{pid}/cmdline"))
                    .is_ok_and(|line| line.contains("__worker"))
        })
    })
}

fn await_end(pid: u32) {
    eventually("the end of the worker", || {
        status(pid)
            .is_none_or(|(state, _)| state == 'Z')
            .then_some(())
    });
}

fn signal(pid: u32, signal: i32) {
    // SAFETY: `kill` takes no pointers.
    assert_eq!(unsafe { libc::kill(pid as i32, signal) }, 0);
}

/// A batch of three whose one worker is frozen, as by a solver that ignores interrupts, during the second file.
fn frozen_batch(scratch: &Scratch, timeout: &str) -> (Child, u32) {
    let mut command = scratch.command(&[
        "--json",
        "-j1",
        "--timeout",
        timeout,
        "first.gp2",
        "/dev/stdin",
        "a.gp2",
    ]);
    let mut parent = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // Once the first file has its line, the parent waits for the text of the second.
    let mut byte = [0];
    while byte != *b"\n" {
        std::io::Read::read_exact(parent.stdout.as_mut().unwrap(), &mut byte).unwrap();
    }
    let worker = worker_of(&parent);
    signal(worker, libc::SIGSTOP);
    eventually("the stop", || (status(worker)?.0 == 'T').then_some(()));
    parent
        .stdin
        .take()
        .unwrap()
        .write_all(VERIFIED.as_bytes())
        .unwrap();
    (parent, worker)
}

fn batch_files() -> Scratch {
    Scratch::with(&[
        ("first.gp2", "Main = skip"),
        ("a.gp2", "//@ ensures true\nMain = skip"),
    ])
}

fn assert_costs_one_file(parent: Child, reason: &str) {
    let output = Output::from(parent.wait_with_output().unwrap());
    let [lost, next] = &output.json()[..] else {
        panic!("{output:#?}")
    };
    assert_eq!(
        [&lost["verdict"], &next["verdict"]],
        ["unknown", "verified"]
    );
    assert!(
        lost["gave_up"].as_str().unwrap().contains(reason) && output.code == 3,
        "{output:#?}"
    );
}

#[test]
fn a_worker_that_does_not_stop_by_itself_is_killed() {
    let scratch = batch_files();
    let (parent, worker) = frozen_batch(&scratch, "1.5");
    assert_costs_one_file(parent, "the time limit of 1.5 s");
    await_end(worker);
}

#[test]
fn the_open_obligations_outlive_a_worker_that_is_killed_at_the_time_limit() {
    let scratch = Scratch::with(&[("a.gp2", UNDECIDED)]);
    let mut command = scratch.command(&["a.gp2", "--json", "-v", "-j1", "--timeout=5"]);
    let mut parent = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A worker tells how the search stands before its first task, which shows in the log.
    let mut log = BufReader::new(parent.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains("task{")));
    let worker = worker_of(&parent);
    signal(worker, libc::SIGSTOP);
    log.for_each(drop);
    let result = Output::from(parent.wait_with_output().unwrap())
        .json()
        .remove(0);
    await_end(worker);
    assert_eq!(
        [&result["verdict"], &result["stop"]],
        ["unknown", "time-limit"]
    );
    let mut obligations = result["obligations"].as_array().unwrap().iter();
    assert!(
        obligations.any(|obligation| obligation["line"] == 2 && obligation["status"] == "unknown"),
        "{result:#}"
    );
}

#[test]
fn a_killed_worker_costs_one_file() {
    let scratch = batch_files();
    let (parent, worker) = frozen_batch(&scratch, "60");
    // A worker that died before it had a job would be replaced at no cost, so look into its pipe for the job.
    let pipe = fs::File::open(format!("/proc/{worker}/fd/0")).unwrap();
    std::io::Read::read_exact(&mut &pipe, &mut [0]).unwrap();
    drop(pipe);
    signal(worker, libc::SIGKILL);
    assert_costs_one_file(parent, "SIGKILL");
}

/// Adds nodes for ever.
fn endless(limits: &[&str]) -> (Scratch, Child) {
    let scratch = Scratch::with(&[
        (
            "a.gp2",
            "Main = add! add() [ | ] => [ (n, 1) | ] interface = {}",
        ),
        ("a.host", "[ | ]"),
    ]);
    let mut command = scratch.command(&["run", "a.gp2", "a.host", "--bound", "999999999999"]);
    let child = command.args(limits).stderr(Stdio::piped()).spawn().unwrap();
    (scratch, child)
}

#[test]
fn runaway_memory_is_stopped() {
    let (_scratch, parent) = endless(&["--memory", "40"]);
    let output = Output::from(parent.wait_with_output().unwrap());
    assert!(
        output.code == 3 && output.stderr.contains("more than 40 MiB"),
        "{output:#?}"
    );
}

#[test]
fn a_solver_without_memory_names_the_limit() {
    let output =
        Scratch::with(&[("a.gp2", VERIFIED)]).gpprove(&["a.gp2", "--jobs", "1", "--memory", "8"]);
    assert!(
        output.code == 3 && output.stdout.contains(" 8 MiB"),
        "{output:#?}"
    );
}

#[test]
fn a_busy_worker_ends_with_its_parent() {
    for cause in [libc::SIGINT, libc::SIGKILL] {
        let (_scratch, mut parent) = endless(&[]);
        let worker = worker_of(&parent);
        signal(parent.id(), cause);
        assert_eq!(
            std::os::unix::process::ExitStatusExt::signal(&parent.wait().unwrap()),
            Some(cause)
        );
        await_end(worker);
    }
}

/// The ticks of the clock that the children of an ended process used, as far as it waited for them.
fn ticks_of_children(pid: u32) -> u64 {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).unwrap();
    let fields = stat.rsplit_once(") ").unwrap().1.split(' ');
    // These are `cutime` and `cstime`.
    fields
        .skip(13)
        .take(2)
        .map(|field| field.parse::<u64>().unwrap())
        .sum()
}

#[test]
fn the_time_of_workers_counts_toward_their_parent() {
    let hard = "//@ ensures forall a, b, c: int (a < 1 or b < 1 or a * a * a + b * b * b != c * c * c)\nMain = skip";
    let scratch = Scratch::with(&[("a.gp2", hard)]);
    let mut command = scratch.command(&["a.gp2", "--timeout", "1"]);
    let mut parent = command.stdout(Stdio::null()).spawn().unwrap();
    await_end(parent.id());
    let ticks = ticks_of_children(parent.id());
    assert_eq!(parent.wait().unwrap().code(), Some(3));
    assert!(ticks > 0);
}

#[test]
fn one_job_is_one_thread() {
    let log = crate::support::gpprove(["--jobs=1", "-v", "specs/maximum.gp2"]).stderr;
    let tasks: Vec<&str> = log.lines().filter(|line| line.contains("task{")).collect();
    // Only the thread that took the file has its name in the log.
    assert!(
        tasks.len() > 20 && tasks.iter().all(|line| line.contains("file{")),
        "{log}"
    );
}
