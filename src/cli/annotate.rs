//! `gpprove annotate`.

use super::inputs::{Found, is_stream};
use super::{Abort, Console, Exit, arguments, rewrite};
use crate::program::Overrides;
use crate::report::{Report, Tally, annotate::insertions, count, text};
use crate::source::{decode, insert};
use crate::verify::{Inferred, Options, Verdict};
use crate::worker::{Cancel, Input, Verify, Worker};

pub fn annotate(arguments: arguments::Annotate, verbosity: u8) -> Result<Exit, Abort> {
    let arguments::Annotate {
        file,
        stdout,
        partial,
        proving,
    } = arguments;
    let (console, mut worker) = (Console::default(), Worker::new(proving.settings(verbosity)));
    let mut verify = |program: &Input, options, shares_loops| {
        worker.verify(
            Verify::new(
                program.clone(),
                Overrides {
                    shares_loops,
                    ..proving.overrides()
                },
                options,
            ),
            &Cancel::default(),
            &|_| {},
        )
    };
    let give_up = |report: &Report, why: &str| {
        console.aside(&(text::verdict_line(report) + &text::failure(report)));
        console.say("note", &format!("nothing was written, since {why}"));
        exit(report)
    };

    let program = Found::file(&file).read()?;
    let mut report = verify(
        &program,
        Options {
            lists_all_inferred: partial,
            ..proving.options()
        },
        false,
    );
    console.aside(&text::diagnostics(
        &report.sources,
        &report.outcome.diagnostics,
    ));
    let write = |report: &Report, inferred: &[Inferred]| -> Result<(), Abort> {
        let annotated = insert(
            &program.bytes,
            &insertions(&decode(&program.bytes), inferred),
        );
        let clauses = inferred.iter().map(|it| it.clauses.len()).sum();
        if stdout || is_stream(&file) {
            console.bytes(&annotated)?;
        } else if clauses == 0 {
            let lack = if report.outcome.verdict == Verdict::Verified {
                "needs"
            } else {
                "gets"
            };
            console.say("note", &format!("{} {lack} no further clause", report.file));
        } else {
            rewrite::replace_program(&file, &program.bytes, &annotated)?;
            console.say(
                "note",
                &format!("wrote {} into {}", count(clauses, "clause"), report.file),
            );
        }
        Ok(())
    };
    if partial && matches!(report.outcome.verdict, Verdict::Unproved | Verdict::Unknown) {
        console.aside(&(text::verdict_line(&report) + &text::failure(&report)));
        let mut inferred = report.outcome.inferred.clone();
        inferred.retain(|of_loop| of_loop.calls.is_empty());
        write(&report, &inferred)?;
        return Ok(exit(&report));
    }
    if report.outcome.verdict != Verdict::Verified {
        return Ok(give_up(&report, "the program is not verified"));
    }
    // A loop has one place for its clauses, however often its procedure is called.
    if report
        .outcome
        .inferred
        .iter()
        .any(|inferred| !inferred.calls.is_empty())
    {
        let shared = verify(&program, proving.options(), true);
        if shared.outcome.verdict != Verdict::Verified
            || shared
                .outcome
                .inferred
                .iter()
                .any(|inferred| !inferred.calls.is_empty())
        {
            console.aside(&(text::verdict_line(&report) + &text::inferred(&report)));
            console.say("note", "nothing was written, since the calls of a procedure need different clauses; give it a contract, or keep them with `--record`");
            return Ok(Exit::Undecided);
        }
        report = shared;
    }
    let inferred = &report.outcome.inferred;
    let annotated = Input {
        bytes: insert(
            &program.bytes,
            &insertions(&decode(&program.bytes), inferred),
        ),
        ..program.clone()
    };
    if !inferred.is_empty() {
        let again = verify(
            &annotated,
            Options {
                infer: false,
                ..proving.options()
            },
            false,
        );
        if again.outcome.verdict != Verdict::Verified {
            console.aside(&text::inferred(&report));
            give_up(
                &again,
                "the inferred clauses alone do not give the proof again",
            );
            return Ok(Exit::Undecided);
        }
    }
    write(&report, inferred)?;
    Ok(proving.strictness.exit(&report.outcome.diagnostics))
}

fn exit(report: &Report) -> Exit {
    let mut tally = Tally::default();
    tally.add(&report.outcome);
    Exit::of(&tally)
}
