//! Decides which document is verified next. A verification uses every core and may use gigabytes, so one runs at a time.

use super::document::{Document, Verification};
use std::collections::HashMap;
use std::time::Instant;

/// What the user last did to a document, and when. The greatest goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// An editor opens many files at its start, so opening one interrupts no verification.
    Opened(Instant),
    /// It was changed or saved.
    Edited(Instant),
}

pub struct Queue<'a> {
    pub documents: &'a HashMap<String, Document>,
    pub now: Instant,
}

impl<'a> Queue<'a> {
    /// The most urgent of the documents whose time has come.
    pub fn first(&self) -> Option<&'a Document> {
        self.documents
            .values()
            .filter(|document| due(document).is_some_and(|time| time <= self.now))
            .max_by_key(|document| document.priority)
    }

    /// The document whose verification has to make way for one that was edited since.
    pub fn overtaken(&self) -> Option<&'a Document> {
        let waiting = self.first()?.priority;
        self.documents.values().find(|document| {
            matches!(document.verification, Verification::Running(_))
                && matches!(waiting, Priority::Edited(_))
                && document.priority < waiting
        })
    }

    /// When the time of another document will come.
    pub fn next_change(&self) -> Option<Instant> {
        let times = self.documents.values().filter_map(due);
        times.filter(|time| *time > self.now).min()
    }
}

fn due(document: &Document) -> Option<Instant> {
    match document.verification {
        Verification::Due(time) => time,
        Verification::Running(_) | Verification::Done(_) => None,
    }
}
