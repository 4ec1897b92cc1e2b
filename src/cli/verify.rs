//! `gpprove verify` and `gpprove proof`.

use super::arguments::{self, Format};
use super::console::Notice;
use super::inputs::{self, Found};
use super::outputs::{Folder, PageFile, store};
use super::{Abort, Console, Exit, batch};
use crate::report::{Report, Tally, files, html::Page, json, progress, proof, text};
use crate::verify::{Options, Outcome, Storing, Verdict};
use crate::worker::{Cancel, Input, Remarks, Verify, Worker};
use std::cell::RefCell;

pub fn verify(arguments: arguments::Verify, verbosity: u8) -> Result<Exit, Abort> {
    let arguments::Verify {
        paths,
        proving,
        only,
        record,
        replay,
        json,
        stats,
        emit_smt,
        out,
        html,
    } = arguments;
    let is_page_printed = html.as_deref().is_some_and(inputs::is_stream);
    if is_page_printed && json {
        return Err(Abort::Error(
            "`--html -` and `--json` cannot both have standard output".into(),
        ));
    }
    let found = inputs::find(&paths, &["gp2"]);
    let alone = found.len() == 1;
    if (record || replay) && paths.iter().any(|path| inputs::is_stream(path)) {
        return Err(Abort::Error(
            "a program on standard input has no place for a stored proof".into(),
        ));
    }
    let overrides = proving.overrides();
    let options = Options {
        scripts: emit_smt.is_some(),
        proof: html.is_some(),
        stats,
        is_replay: replay,
        storing: if record {
            Storing::Condensed
        } else {
            Storing::No
        },
        ..proving.options()
    };
    let mut scripts = emit_smt
        .map(|path| Folder::open(path, &["smt2"]))
        .transpose()?;
    let mut graphs = out
        .map(|path| Folder::open(path, &["host", "dot", "svg"]))
        .transpose()?;
    let mut page = html
        .map(PageFile::claim)
        .transpose()?
        .map(|file| (file, Page::default()));

    let console = Console::with_progress(found.len());
    let count_one = console.counter();
    let tell = |text: &str| match is_page_printed {
        true => {
            console.aside(text);
            Ok(())
        }
        false => console.styled(text),
    };
    let reports = batch::in_order(found, proving.settings(verbosity), move |worker, found| {
        let report = report(worker, &found, alone, |program| Verify {
            only,
            ..Verify::new(program, overrides.clone(), options.clone())
        });
        count_one();
        (report, found.proof_file())
    })?;
    let (mut tally, mut exit) = (Tally::default(), Exit::Yes);
    for (mut report, proof_file) in reports {
        if let (Verdict::Verified, Some(stored), Some(path)) =
            (report.outcome.verdict, &report.outcome.stored, proof_file)
        {
            match store(&path, &stored.text()) {
                Ok(()) if alone => console.say(
                    "note",
                    &format!("the proof is stored in {}", path.display()),
                ),
                Ok(()) => {}
                Err(abort) => exit = console.abort(abort),
            }
        }
        exit = exit.max(proving.strictness.exit(&report.outcome.diagnostics));
        tally.add(&report.outcome);
        if let Some((_, page)) = &mut page {
            page.add(&report);
            // The JSON does not depend on whether a page is written.
            report.outcome.proof = None;
        }
        console.aside(&text::diagnostics(
            &report.sources,
            &report.outcome.diagnostics,
        ));
        if json {
            console.data(&json::line(&report))?;
        } else {
            let inferred = if alone {
                text::evidence(&report) + &text::inferred(&report)
            } else {
                String::new()
            };
            tell(
                &(text::verdict_line(&report)
                    + &text::failure(&report)
                    + &inferred
                    + &text::ledger(&report)),
            )?;
        }
        let makers: [fn(&Outcome) -> Vec<files::File>; 2] = [files::scripts, files::graphs];
        for (folder, make) in [&mut scripts, &mut graphs].into_iter().zip(makers) {
            let Some(folder) = folder else { continue };
            let files = make(&report.outcome);
            match folder.replace(&report.file, &files) {
                Ok(prefix) if alone && !files.is_empty() => {
                    console.say("note", &format!("wrote {}.*", prefix.display()))
                }
                Ok(_) => {}
                Err(abort) => exit = console.abort(abort),
            }
        }
    }
    if !json && !alone {
        tell(&format!("{tally}\n"))?;
    }
    if let Some((file, page)) = page {
        file.write(&page.finish())?;
    }
    Ok(exit.max(Exit::of(&tally)))
}

pub fn proof(arguments: arguments::Proof, verbosity: u8) -> Result<Exit, Abort> {
    let arguments::Proof {
        file,
        format,
        proving,
    } = arguments;
    let mut worker = Worker::new(proving.settings(verbosity));
    let options = Options {
        proof: true,
        ..proving.options()
    };
    let report = report(&mut worker, &Found::file(&file), true, |program| {
        Verify::new(program, proving.overrides(), options)
    });
    let Outcome {
        verdict,
        diagnostics,
        obligations,
        proof,
        ..
    } = &report.outcome;

    let console = Console::default();
    console.aside(&text::diagnostics(&report.sources, diagnostics));
    let verdict_text =
        text::verdict_line(&report) + &text::failure(&report) + &text::evidence(&report);
    match (format, proof) {
        (Format::Json, _) => console.data(&json::line(&report))?,
        (Format::Text, Some(proof)) => console.styled(&format!(
            "{}\n{verdict_text}",
            proof::text(proof, obligations)
        ))?,
        (Format::Text, None) => console.styled(&verdict_text)?,
        (Format::Latex, proof) => {
            proof
                .as_ref()
                .map_or(Ok(()), |proof| console.data(&proof::latex(&report, proof)))?;
            if *verdict != Verdict::Verified {
                console.aside(&verdict_text);
            }
        }
    }
    let mut tally = Tally::default();
    tally.add(&report.outcome);
    Ok(Exit::of(&tally).max(proving.strictness.exit(diagnostics)))
}

/// If the file `is_watched`, a terminal shows how the search stands.
fn report(
    worker: &mut Worker,
    found: &Found,
    is_watched: bool,
    job: impl FnOnce(Input) -> Verify,
) -> Report {
    match found.read() {
        Ok(program) => {
            let notice = Notice::on_terminal().filter(|_| is_watched);
            let so_far = RefCell::new(progress::SoFar::default());
            worker.verify(
                Verify {
                    proof_file: found.proof_file(),
                    ..job(program)
                },
                &Cancel::default(),
                &|news| {
                    if let Some(notice) = &notice {
                        so_far
                            .borrow_mut()
                            .update(&news)
                            .into_iter()
                            .for_each(|text| notice.show(&text));
                    }
                },
            )
        }
        Err(unreadable) => {
            let Remarks {
                sources,
                diagnostics,
            } = unreadable.remarks();
            let outcome = Outcome {
                diagnostics,
                ..Outcome::new(Verdict::Error)
            };
            Report {
                file: unreadable.name,
                sources,
                outcome,
                seconds: 0.0,
            }
        }
    }
}
