//! The commands that are one job with a short answer: the predicate transformers, `run` and `eval`.

use super::arguments::{self, Limits};
use super::inputs::Found;
use super::{Abort, Console, Exit};
use crate::calculus::Transformer;
use crate::program::{Overrides, RuleError};
use crate::verify::Counters;
use crate::worker::{
    Cancel, Derive, Endings, Evaluate, Finished, Job, Run, Runs, Stop, Truth, Worker,
};

const DEFAULT_STEPS: usize = 10_000_000;
const DEFAULT_STATES: usize = 100_000;

/// Performs a job, and shows its answer or why there is none.
fn perform<J: Job>(
    job: J,
    limits: &Limits,
    verbosity: u8,
    show: impl FnOnce(&Console, J::Answer) -> Result<Exit, Abort>,
) -> Result<Exit, Abort> {
    let mut worker = Worker::new(limits.settings(verbosity));
    let Finished {
        remarks, answer, ..
    } = worker.perform(job, limits.timeout, &Cancel::default());
    let console = Console::default();
    console.remarks(&remarks);
    match answer {
        Ok(answer) => show(&console, answer),
        Err(Stop::Rejected) => Ok(Exit::Error),
        Err(stop) => {
            console.say("unknown", &stop.to_string());
            Ok(Exit::Undecided)
        }
    }
}

pub fn derive(
    transformer: Transformer,
    arguments: arguments::Derive,
    verbosity: u8,
) -> Result<Exit, Abort> {
    let overrides = Overrides {
        command: arguments.command,
        ..arguments.conditions.overrides()
    };
    let job = Derive {
        program: Found::file(&arguments.file).read()?,
        overrides,
        transformer,
        stages: arguments.steps,
    };
    perform(job, &arguments.limits, verbosity, |console, derived| {
        let stages: String = derived
            .stages
            .iter()
            .map(|(name, formula)| format!("{name}:\n  {formula}\n\n"))
            .collect();
        console
            .data(&format!("{stages}{}\n", derived.formula))
            .map(|()| Exit::Yes)
    })
}

pub fn run(arguments: arguments::Run, verbosity: u8) -> Result<Exit, Abort> {
    let runs = match arguments.all {
        true => Runs::All {
            states: arguments.bound.unwrap_or(DEFAULT_STATES),
        },
        false => Runs::One {
            seed: arguments.seed,
            steps: arguments.bound.unwrap_or(DEFAULT_STEPS),
            counts_candidates: arguments.steps,
        },
    };
    let (program, host) = (
        Found::file(&arguments.file).read()?,
        Found::file(&arguments.host).read()?,
    );
    let job = Run {
        program,
        overrides: arguments.mode.overrides(),
        host,
        runs,
    };
    perform(job, &arguments.limits, verbosity, |console, endings| {
        let exit = show_endings(console, &endings, runs)?;
        console
            .data(&if arguments.steps {
                let Counters { steps, calls } = endings.counters;
                let candidates = endings
                    .candidates
                    .map_or(String::new(), |count| format!("// candidates = {count}\n"));
                // The steps come last, where scripts look for them.
                format!("{candidates}// calls = {calls}\n// steps = {steps}\n")
            } else {
                String::new()
            })
            .map(|()| exit)
    })
}

fn show_endings(console: &Console, endings: &Endings, runs: Runs) -> Result<Exit, Abort> {
    let lines = endings
        .graphs
        .iter()
        .map(String::as_str)
        .chain(endings.fails.then_some("fail"));
    console.data(&lines.map(|line| format!("{line}\n")).collect::<String>())?;
    let bound = match runs {
        Runs::One { steps, .. } => {
            format!(
                "the bound of {steps} steps was reached, or a list grew too long: the run may diverge"
            )
        }
        Runs::All { states } => format!(
            "the bound of {states} states was reached, or the graphs grew too large: there may be more results"
        ),
    };
    let notes = [
        (
            endings.error == Some(RuleError::DivisionByZero),
            "error",
            "a run ends in a division by zero".into(),
        ),
        (
            endings.error == Some(RuleError::Overflow),
            "error",
            "a run ends in an overflow".into(),
        ),
        (
            endings.diverges,
            "note",
            "a run may diverge: it comes back to a graph that it has seen".into(),
        ),
        (
            endings.bound_reached,
            "note",
            format!("{bound} (see --bound)"),
        ),
    ];
    notes
        .iter()
        .filter(|(applies, ..)| *applies)
        .for_each(|(_, kind, note)| console.say(kind, note));
    Ok(match endings {
        Endings { error: Some(_), .. } => Exit::Error,
        Endings {
            bound_reached: true,
            ..
        } => Exit::Undecided,
        Endings { graphs, .. } if graphs.is_empty() => Exit::No,
        _ => Exit::Yes,
    })
}

pub fn eval(arguments: arguments::Eval, verbosity: u8) -> Result<Exit, Abort> {
    let old = arguments
        .old
        .map(|path| Found::file(&path).read())
        .transpose()?;
    let job = Evaluate {
        formula: arguments.formula,
        host: Found::file(&arguments.host).read()?,
        old,
        counters: Counters {
            steps: arguments.steps,
            calls: arguments.calls,
        },
        timeout: arguments.limits.timeout,
    };
    perform(
        job,
        &arguments.limits,
        verbosity,
        |console, truth| match truth {
            Truth::Decided(truth) => console.data(&format!("{truth}\n")).map(|()| Exit::Yes),
            Truth::Undecided(reason) => {
                console.say("unknown", &reason);
                Ok(Exit::Undecided)
            }
        },
    )
}
