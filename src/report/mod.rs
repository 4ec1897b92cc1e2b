//! One result, rendered as text, JSON, LaTeX, DOT, SVG and HTML.

pub mod annotate;
mod explanation;
pub mod files;
#[cfg(test)]
mod fixtures;
pub mod html;
pub mod json;
pub mod picture;
pub mod progress;
pub mod proof;
pub mod slides;
mod snippet;
mod story;
#[cfg(test)]
mod tests;
pub mod text;
mod words;

use crate::source::Sources;
use crate::verify::{Outcome, Verdict};
pub use explanation::Explanation;
pub use snippet::Snippets;
use std::fmt;
pub use words::{count, printable, verdict};

/// All that is known about one file.
#[derive(Clone, Debug)]
pub struct Report {
    /// The path, as the user gave it.
    pub file: String,
    pub sources: Sources,
    pub outcome: Outcome,
    pub seconds: f64,
}

/// How many files got each verdict.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    verdicts: [usize; Tally::VERDICTS.len()],
    /// How many of the verified files have a vacuous proof, such as one from an unsatisfiable precondition.
    vacuous: usize,
}

impl Tally {
    const VERDICTS: [Verdict; 7] = [
        Verdict::Verified,
        Verdict::Partial,
        Verdict::Refuted,
        Verdict::Unproved,
        Verdict::Unknown,
        Verdict::Error,
        Verdict::Unspecified,
    ];

    pub fn add(&mut self, outcome: &Outcome) {
        self.vacuous += usize::from(outcome.vacuous.is_some());
        for (number, kind) in self.verdicts.iter_mut().zip(Tally::VERDICTS) {
            *number += usize::from(kind == outcome.verdict);
        }
    }

    /// The verdicts that occur, each with its number.
    pub fn counts(&self) -> impl Iterator<Item = (Verdict, usize)> {
        Tally::VERDICTS
            .into_iter()
            .zip(self.verdicts)
            .filter(|(_, number)| *number > 0)
    }
}

/// `3 files: 2 verified, 1 refuted`.
impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let parts: Vec<String> = self
            .counts()
            .map(|(verdict, number)| match verdict {
                Verdict::Verified if self.vacuous > 0 => {
                    format!("{number} verified ({} vacuous)", self.vacuous)
                }
                _ => format!("{number} {}", words::verdict(verdict)),
            })
            .collect();
        write!(
            f,
            "{}: {}",
            count(self.verdicts.iter().sum(), "file"),
            parts.join(", ")
        )
    }
}
