//! The library's public face. All else is private, so that it can change.

use crate::program::{self, Overrides};
use crate::report::{self, Report};
use crate::verify::{self, Options, Outcome, Verdict};
use std::time::Instant;

/// What [`verify()`] found.
#[derive(Clone, Debug)]
pub struct Answer(Report);

impl Answer {
    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        self.0.outcome.verdict
    }

    /// Everything else, as the line that `gpprove --json` prints.
    pub fn to_json(&self) -> String {
        report::json::line(&self.0)
    }
}

/// Verifies the text of an annotated program with the default options. `name` is used in messages, and as the path that an `include` is relative to.
///
/// This runs in the calling process, on the current rayon pool, and sets Z3's global `pi.max_multi_patterns` and `warning`. The
/// `gpprove` command also guards against a crash of Z3, and gives deeply nested programs a large stack.
pub fn verify(name: &str, text: &[u8]) -> Answer {
    let started = Instant::now();
    let loaded = program::load(name, text, &Overrides::default());
    let mut outcome = loaded
        .value
        .map_or(Outcome::new(Verdict::Error), |program| {
            verify::verify(&program, &Options::default())
        });
    outcome.diagnostics.splice(0..0, loaded.diagnostics);
    Answer(Report {
        file: name.to_string(),
        sources: loaded.sources,
        outcome,
        seconds: started.elapsed().as_secs_f64(),
    })
}
