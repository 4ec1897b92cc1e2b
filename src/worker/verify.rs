//! The job that verifies a program, with the stored proof beside it.

use super::job::{Input, Job, News, Request, Tell, accept};
use crate::program::{self, Loaded, MAX_FILE_BYTES, Overrides, Program};
use crate::source::{Diagnostic, SourceId, Span, Topic, read_regular};
use crate::verify::{self, Options, Outcome, StopReason, StoredProof, Storing, Verdict};
use serde::{Deserialize, Serialize};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Instant;

#[derive(Serialize, Deserialize)]
pub struct Verify {
    pub program: Input,
    pub overrides: Overrides,
    pub options: Options,
    /// The line of the one clause to check.
    pub only: Option<usize>,
    /// Where a stored proof may be, unless the options have one.
    pub proof_file: Option<PathBuf>,
}

impl Verify {
    pub fn new(program: Input, overrides: Overrides, options: Options) -> Verify {
        Verify {
            program,
            overrides,
            options,
            only: None,
            proof_file: None,
        }
    }

    fn load(&self, stored: Option<&StoredProof>) -> Loaded<Program> {
        let hints = stored.map(StoredProof::hint_texts).unwrap_or_default();
        program::load(
            &self.program.name,
            &self.program.bytes,
            &Overrides {
                hints,
                ..self.overrides.clone()
            },
        )
    }

    /// The stored proof, or why the file that should have one is of no use. A missing file is no fault.
    fn stored(&self) -> Result<Option<StoredProof>, String> {
        let (None, Some(path)) = (&self.options.stored, &self.proof_file) else {
            return Ok(self.options.stored.clone());
        };
        let proof = match read_regular(path, MAX_FILE_BYTES) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            Err(error) => Err(error.to_string()),
            Ok(bytes) => StoredProof::read(&bytes),
        };
        proof
            .map(Some)
            .map_err(|reason| format!("the stored proof {} is not used: {reason}", path.display()))
    }

    /// The proof, read back from its text and then cut down. So the recipes are tried with the very formulas that a later run will read.
    fn condensed(&self, found: StoredProof, started: Instant) -> StoredProof {
        let options = Options {
            timeout: self.options.timeout.saturating_sub(started.elapsed()),
            stored: Some(found.clone()),
            scripts: false,
            proof: false,
            ..self.options.clone()
        };
        let again = self
            .load(Some(&found))
            .value
            .map(|program| verify::verify(&program, &options));
        again
            .filter(|outcome| outcome.verdict == Verdict::Verified)
            .and_then(|outcome| outcome.stored)
            .unwrap_or(found)
    }
}

/// The place of the proof that is stored for a program.
pub fn proof_file(program: &Path) -> PathBuf {
    program.with_added_extension("proof")
}

/// The clause to prove that has a part on this line. If there is none, the program is rejected.
fn clause_on(line: usize, loaded: &mut Loaded<Program>) -> Option<Span> {
    let (claims, sources) = (loaded.value.as_ref()?.all_claims(), &loaded.sources);
    let lines = |span: Span| {
        sources.position(span).line
            ..=sources
                .position(Span {
                    start: span.end,
                    ..span
                })
                .line
    };
    let claims = claims
        .into_iter()
        .filter(|span| span.source == SourceId::FILE);
    let nearest = claims.min_by_key(|span| {
        if lines(*span).contains(&line) {
            0
        } else {
            lines(*span).start().abs_diff(line)
        }
    });
    if nearest.is_none_or(|span| !lines(span).contains(&line)) {
        let error = Diagnostic::error(
            nearest.unwrap_or_default(),
            format!("`--only {line}`: there is no clause to prove on line {line}"),
        );
        let help = nearest.map_or("the file has none".into(), |span| {
            format!("the nearest is on line {}", lines(span).start())
        });
        loaded.diagnostics.push(error.with_help(help));
        loaded.value = None;
    }
    nearest
}

impl Job for Verify {
    type Answer = Outcome;
    const REQUEST: fn(Self) -> Request = Request::Verify;

    fn perform(self, tell: Tell) -> Option<Outcome> {
        let _span = tracing::info_span!("file", name = self.program.name).entered();
        let started = Instant::now();
        let stored = self.stored();
        let mut loaded = self.load(stored.as_ref().ok().and_then(Option::as_ref));
        let only = self.only.and_then(|line| clause_on(line, &mut loaded));
        if let (Err(reason), false) = (&stored, self.options.is_replay) {
            loaded
                .diagnostics
                .push(Diagnostic::warning(Span::default(), reason).about(Topic::Program));
        }
        let program = &accept(loaded, tell)?;
        if self.options.is_replay && program.is_specified() && !matches!(stored, Ok(Some(_))) {
            let reason = stored
                .err()
                .unwrap_or_else(|| "there is no stored proof; `--record` makes one".to_owned());
            return Some(Outcome {
                stop: Some(StopReason::StaleProof),
                gave_up: Some(reason),
                ..Outcome::new(Verdict::Unknown)
            });
        }
        let options = Options {
            only,
            stored: stored.unwrap_or_default(),
            storing: if self.options.storing == Storing::No {
                Storing::No
            } else {
                Storing::AsFound
            },
            ..self.options.clone()
        };
        let so_far = |outcome: &Outcome| tell(News::SoFar(Box::new(outcome.clone())));
        let mut outcome = verify::verify_and_tell(program, &options, Some(&so_far));
        if self.options.storing == Storing::Condensed && outcome.verdict == Verdict::Verified {
            outcome.stored = outcome.stored.map(|found| self.condensed(found, started));
        }
        Some(outcome)
    }
}
