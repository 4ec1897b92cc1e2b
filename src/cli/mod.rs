//! The command line.

mod annotate;
mod arguments;
mod batch;
mod check;
mod console;
mod inputs;
mod outputs;
mod rewrite;
mod single;
mod verify;

use crate::calculus::Transformer;
use crate::report::Tally;
use crate::verify::Verdict;
use crate::{lsp, worker};
use arguments::{Arguments, Command};
use clap::CommandFactory;
use console::Console;
use std::process::ExitCode;

/// Runs `gpprove` with the arguments of this process.
pub fn main() -> ExitCode {
    let words: Vec<_> = std::env::args_os().collect();
    if let [_, command, settings] = &words[..]
        && command == worker::SUBCOMMAND
    {
        worker::serve(&settings.to_string_lossy());
    }
    let arguments = Arguments::read(words);
    // The language server catches its panics, and goes on.
    if !matches!(arguments.command, Some(Command::Lsp { .. })) {
        exit_on_panic();
    }
    worker::start_logging(arguments.verbose);
    let exit = match worker::deep_thread().spawn(|| dispatch(arguments)) {
        Ok(thread) => thread.join().unwrap_or(Ok(Exit::Undecided)),
        Err(error) => Err(Abort::Error(format!("cannot start a thread: {error}"))),
    };
    worker::end_all();
    ExitCode::from(
        exit.unwrap_or_else(|abort| Console::default().abort(abort))
            .code(),
    )
}

/// Makes a panic on any thread end the process, with an exit code that promises nothing.
fn exit_on_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::exit(Exit::Undecided.code().into())
    }));
}

fn dispatch(arguments: Arguments) -> Result<Exit, Abort> {
    let verbosity = arguments.verbose;
    match arguments
        .command
        .unwrap_or(Command::Verify(arguments.verify))
    {
        Command::Verify(it) => verify::verify(it, verbosity),
        Command::Check(it) => check::check(it, verbosity),
        Command::Annotate(it) => annotate::annotate(it, verbosity),
        Command::Proof(it) => verify::proof(it, verbosity),
        Command::Slp(it) => single::derive(Transformer::Slp, it, verbosity),
        Command::Wlp(it) => single::derive(Transformer::Wlp, it, verbosity),
        Command::Success(it) => single::derive(Transformer::Success, it, verbosity),
        Command::Fail(it) => single::derive(Transformer::Fail, it, verbosity),
        Command::Run(it) => single::run(it, verbosity),
        Command::Eval(it) => single::eval(it, verbosity),
        Command::Lsp { .. } => Ok(match lsp::serve() {
            lsp::Farewell::AfterShutdown => Exit::Yes,
            // The protocol asks for the code 1 here.
            lsp::Farewell::Abrupt => Exit::No,
        }),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "gpprove", &mut script);
            Console::default()
                .data(&String::from_utf8_lossy(&script))
                .map(|()| Exit::Yes)
        }
    }
}

/// How the command ends. Over several files, the greatest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Yes,
    Undecided,
    No,
    Error,
    ClosedPipe,
}

impl Exit {
    fn code(self) -> u8 {
        match self {
            Exit::Yes => 0,
            Exit::No => 1,
            Exit::Error => 2,
            Exit::Undecided => 3,
            // What a shell reports of a program that SIGPIPE has ended.
            Exit::ClosedPipe => 141,
        }
    }

    fn of(tally: &Tally) -> Exit {
        let exits = tally.counts().filter_map(|(verdict, _)| match verdict {
            Verdict::Verified | Verdict::Partial => Some(Exit::Yes),
            Verdict::Refuted | Verdict::Unproved => Some(Exit::No),
            Verdict::Unknown => Some(Exit::Undecided),
            Verdict::Error => Some(Exit::Error),
            Verdict::Unspecified => None,
        });
        exits.max().unwrap_or(Exit::Error)
    }
}

/// Why a command cannot go on.
#[derive(Debug)]
enum Abort {
    ClosedPipe,
    Error(String),
}

#[cfg(test)]
mod tests {
    use super::*;
    use Verdict::*;

    #[test]
    fn over_several_files_2_wins_over_1_and_1_over_3() {
        let cases: [(&[Verdict], u8); 6] = [
            (&[Verified, Unspecified], 0),
            (&[Unspecified, Unspecified], 2),
            (&[Verified, Unknown], 3),
            (&[Unknown, Unproved], 1),
            (&[Refuted, Unknown], 1),
            (&[Refuted, Error, Unknown], 2),
        ];
        for (verdicts, code) in cases {
            let mut tally = Tally::default();
            verdicts
                .iter()
                .for_each(|verdict| tally.add(&crate::verify::Outcome::new(*verdict)));
            assert_eq!(Exit::of(&tally).code(), code, "{verdicts:?}");
        }
    }
}
