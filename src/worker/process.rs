//! The parent's handle on one child process.

use super::{SUBCOMMAND, Settings, encode, system};
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;

/// Every child that may not have been waited for yet.
static CHILDREN: Mutex<Vec<Weak<Mutex<Child>>>> = Mutex::new(Vec::new());

/// Kills all workers and waits for them. Only then does the system count their time and memory toward this process,
/// where `time` and job schedulers look for it.
pub fn end_all() {
    let children = std::mem::take(&mut *lock(&CHILDREN));
    for child in children.iter().filter_map(Weak::upgrade) {
        let _ = end(&child);
    }
}

fn end(child: &Mutex<Child>) -> io::Result<ExitStatus> {
    let mut child = lock(child);
    child.kill()?;
    child.wait()
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What the parent waits for during a job.
pub enum Event {
    Line(String),
    /// The child closed its pipes before it had answered.
    Ended,
    Cancelled,
}

/// A running child, which is killed when this is dropped.
pub struct Process {
    child: Arc<Mutex<Child>>,
    requests: Sender<(String, Sender<Event>)>,
    settings: Settings,
}

impl Process {
    pub fn start(settings: Settings) -> io::Result<Process> {
        let mut child = Command::new(system::this_program()?)
            .args([SUBCOMMAND, encode(&settings).trim_end()])
            .envs(system::allocator_settings())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let child = Arc::new(Mutex::new(child));
        let mut children = lock(&CHILDREN);
        children.retain(|earlier| earlier.strong_count() > 0);
        children.push(Arc::downgrade(&child));
        drop(children);
        let (requests, queue) = mpsc::channel();
        let process = Process {
            child,
            requests,
            settings,
        };
        let (input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        thread::Builder::new().spawn(move || relay(&queue, input, BufReader::new(output)))?;
        Ok(process)
    }

    pub fn if_running(self) -> Option<Process> {
        let status = lock(&self.child).try_wait();
        matches!(status, Ok(None)).then_some(self)
    }

    /// Sends a request. Its replies arrive as events.
    pub fn send(&self, request: String, events: Sender<Event>) {
        if let Err(mpsc::SendError((_, events))) = self.requests.send((request, events)) {
            let _ = events.send(Event::Ended);
        }
    }

    /// Why the child ended. Call it only after [`Event::Ended`].
    pub fn cause_of_death(&mut self) -> String {
        let status = end(&self.child).map_or("cause unknown".into(), |status| status.to_string());
        format!(
            "the worker process died ({status}); it may have needed more than {} MiB",
            self.settings.memory
        )
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = lock(&self.child).kill();
        // Tearing a process down takes milliseconds, which no answer should wait for.
        let child = Arc::clone(&self.child);
        let _ = thread::Builder::new().spawn(move || end(&child));
    }
}

/// Does all that can block on the pipes, so that the parent can give up at any time.
fn relay(
    queue: &Receiver<(String, Sender<Event>)>,
    mut input: ChildStdin,
    mut output: BufReader<ChildStdout>,
) {
    for (request, events) in queue {
        if exchange(&request, &events, &mut input, &mut output).is_err() {
            let _ = events.send(Event::Ended);
            return;
        }
    }
}

/// An empty line ends the replies to one request.
fn exchange(
    request: &str,
    events: &Sender<Event>,
    input: &mut impl Write,
    output: impl BufRead,
) -> io::Result<()> {
    input.write_all(request.as_bytes())?;
    for line in output.lines() {
        let line = line?;
        if line.is_empty() {
            return Ok(());
        }
        // Nobody listens once the job is given up, and then the child is about to be killed.
        let _ = events.send(Event::Line(line));
    }
    Err(io::ErrorKind::UnexpectedEof.into())
}
