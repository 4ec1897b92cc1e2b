//! Standard output and standard error, with colour and a progress bar where they are a terminal.

use super::{Abort, Exit};
use crate::report::{printable, text};
use crate::worker::Remarks;
use anstream::{AutoStream, ColorChoice, adapter::strip_str, stream::RawStream};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::{self, IsTerminal, Write};
use std::{borrow::Cow, cell::OnceCell, time::Duration};

#[derive(Default)]
pub struct Console {
    progress: Option<ProgressBar>,
}

impl Console {
    /// Shows no progress bar while logging is on, since log lines would garble it.
    pub fn with_progress(files: usize) -> Console {
        let wanted =
            files > 1 && io::stderr().is_terminal() && !tracing::dispatcher::has_been_set();
        let style = ProgressStyle::with_template("[{bar:40}] {pos}/{len} files, {elapsed}")
            .ok()
            .filter(|_| wanted);
        let progress = style.map(|style| {
            let bar = ProgressBar::new(files as u64).with_style(style.progress_chars("=> "));
            bar.enable_steady_tick(Duration::from_millis(250));
            bar.with_finish(ProgressFinish::AndClear)
        });
        Console { progress }
    }

    /// A function that advances the progress bar by one file, from any thread.
    pub fn counter(&self) -> impl Fn() + Send + Sync + 'static {
        let bar = self.progress.as_ref().map(ProgressBar::downgrade);
        move || {
            bar.iter()
                .filter_map(|bar| bar.upgrade())
                .for_each(|bar| bar.inc(1))
        }
    }

    /// A result, byte for byte.
    pub fn data(&self, text: &str) -> Result<(), Abort> {
        self.bytes(text.as_bytes())
    }

    pub fn bytes(&self, bytes: &[u8]) -> Result<(), Abort> {
        self.write(io::stdout(), bytes)
            .map_err(|error| match error.kind() {
                io::ErrorKind::BrokenPipe => Abort::ClosedPipe,
                _ => Abort::Error(format!(
                    "cannot write to standard output: {}",
                    cause(&error)
                )),
            })
    }

    /// A result that may hold styles.
    pub fn styled(&self, text: &str) -> Result<(), Abort> {
        self.data(&for_stream(&io::stdout(), text))
    }

    /// Anything for standard error.
    pub fn aside(&self, text: &str) {
        // If standard error cannot be written, there is nowhere left to report that.
        let _ = self.write(io::stderr(), for_stream(&io::stderr(), text).as_bytes());
    }

    /// One line for standard error, such as `note: ...`.
    pub fn say(&self, kind: &str, message: &str) {
        self.aside(&format!("{kind}: {}\n", printable(message)));
    }

    pub fn remarks(&self, all: &[Remarks]) {
        all.iter()
            .for_each(|it| self.aside(&text::diagnostics(&it.sources, &it.diagnostics)));
    }

    pub fn abort(&self, abort: Abort) -> Exit {
        let Abort::Error(message) = abort else {
            return Exit::ClosedPipe;
        };
        self.say("error", &message);
        Exit::Error
    }

    fn write(&self, mut stream: impl Write, text: &[u8]) -> io::Result<()> {
        let mut write = || stream.write_all(text).and_then(|()| stream.flush());
        match &self.progress {
            Some(bar) if !text.is_empty() => bar.suspend(write),
            _ => write(),
        }
    }
}

/// A text on the terminal that goes away again when this is dropped.
pub struct Notice(OnceCell<ProgressBar>);

impl Notice {
    pub fn on_terminal() -> Option<Notice> {
        io::stderr().is_terminal().then(|| Notice(OnceCell::new()))
    }

    pub fn show(&self, text: &str) {
        let text = for_stream(&io::stderr(), text).into_owned();
        let style = ProgressStyle::with_template("{msg}").expect("the template is valid");
        let bar = self.0.get_or_init(|| {
            ProgressBar::no_length()
                .with_style(style)
                .with_finish(ProgressFinish::AndClear)
        });
        match bar.is_hidden() || tracing::dispatcher::has_been_set() {
            // A dumb terminal cannot take a text back, and log lines would garble it.
            true => Console::default().aside(&text),
            false => bar.set_message(text),
        }
    }
}

fn for_stream<'a>(stream: &impl RawStream, text: &'a str) -> Cow<'a, str> {
    match AutoStream::choice(stream) {
        ColorChoice::Never => strip_str(text).to_string().into(),
        _ => text.into(),
    }
}

/// An error of the operating system in the style of gpprove's messages: in lower case, and without its number.
pub fn cause(error: &io::Error) -> String {
    error
        .to_string()
        .split(" (os error")
        .next()
        .unwrap_or_default()
        .to_lowercase()
}
