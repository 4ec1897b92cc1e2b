//! `gpprove check`.

use super::inputs::{self, has_extension};
use super::{Abort, Console, Exit, arguments, batch};
use crate::report::{count, printable};
use crate::source::Diagnostic;
use crate::worker::{Cancel, Check, Finished, Settings, Stop};

pub fn check(arguments: arguments::Check, verbosity: u8) -> Result<Exit, Abort> {
    let found = inputs::find(&arguments.paths, &["gp2", "host"]);
    let (files, timeout) = (found.len(), arguments.limits.timeout);
    let threads = Settings::default().threads.min(files);
    let settings = Settings {
        threads,
        ..arguments.limits.settings(verbosity)
    };
    let console = Console::with_progress(files);
    let count_one = console.counter();
    let results = batch::in_order(found, settings, move |worker, found| {
        let job = if has_extension(&found.path, "host") {
            Check::Host
        } else {
            Check::Program
        };
        let finished = match found.read() {
            Ok(input) => worker.perform(job(input), timeout, &Cancel::default()),
            Err(unreadable) => Finished {
                remarks: vec![unreadable.remarks()],
                so_far: None,
                answer: Err(Stop::Rejected),
            },
        };
        count_one();
        (found.path, finished)
    })?;
    let (mut good, mut worst) = (0, Exit::Yes);
    for (
        path,
        Finished {
            remarks, answer, ..
        },
    ) in results
    {
        console.remarks(&remarks);
        let warnings = remarks
            .iter()
            .flat_map(|it| &it.diagnostics)
            .map(Diagnostic::count)
            .sum();
        let (exit, result) = match answer {
            Ok(true) if warnings == 0 => (Exit::Yes, "ok".into()),
            Ok(true) => (Exit::Yes, format!("ok ({})", count(warnings, "warning"))),
            Ok(false) | Err(Stop::Rejected) => (Exit::Error, "error".into()),
            Err(stop) => (Exit::Undecided, format!("unknown ({stop})")),
        };
        console.data(&(printable(&format!("{}: {result}", path.display())) + "\n"))?;
        good += usize::from(exit == Exit::Yes);
        worst = remarks
            .iter()
            .map(|it| arguments.strictness.exit(&it.diagnostics))
            .fold(worst.max(exit), Exit::max);
    }
    if files > 1 {
        let bad = if good < files {
            format!(", {} not", files - good)
        } else {
            String::new()
        };
        console.data(&format!("{}: {good} ok{bad}\n", count(files, "file")))?;
    }
    Ok(worst)
}
