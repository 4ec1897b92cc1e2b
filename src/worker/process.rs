//! The parent's handle on one child process.

use super::{SUBCOMMAND, Settings, encode, system};
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

/// What the parent waits for during a job.
pub enum Event {
    Line(String),
    /// The child closed its pipes before it had answered.
    Ended,
    Cancelled,
}

/// A running child, which is killed when this is dropped.
pub struct Process {
    /// Taken only by `drop`.
    child: Option<Child>,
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
        let (requests, queue) = mpsc::channel();
        let process = Process {
            child: Some(child),
            requests,
            settings,
        };
        let (input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        thread::Builder::new().spawn(move || relay(&queue, input, BufReader::new(output)))?;
        Ok(process)
    }

    pub fn if_running(mut self) -> Option<Process> {
        matches!(self.child.as_mut()?.try_wait(), Ok(None)).then_some(self)
    }

    /// Sends a request. Its replies arrive as events.
    pub fn send(&self, request: String, events: Sender<Event>) {
        if let Err(mpsc::SendError((_, events))) = self.requests.send((request, events)) {
            let _ = events.send(Event::Ended);
        }
    }

    /// Why the child ended. Call it only after [`Event::Ended`].
    pub fn cause_of_death(&mut self) -> String {
        let status = self
            .child
            .as_mut()
            .and_then(|child| child.kill().and_then(|()| child.wait()).ok());
        let status = status.map_or("cause unknown".into(), |status| status.to_string());
        format!(
            "the worker process died ({status}); it may have needed more than {} MiB",
            self.settings.memory
        )
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if let Some(mut child) = self.child.take() {
            let _ = child.kill();
            // Tearing a process down takes milliseconds, which no answer should wait for.
            let _ = thread::Builder::new().spawn(move || child.wait());
        }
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
