//! Notices when a file that a document includes has changed, in the editor or on disk.

use super::document::Document;
use super::params::file_path;
use crate::program::identity;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// What tells one state of a file from another.
#[derive(Clone, PartialEq, Eq)]
pub enum Stamp {
    Open {
        version: i32,
    },
    Saved {
        modified: Option<SystemTime>,
        length: u64,
    },
    Missing,
}

/// The open documents that are files, by URI.
pub struct OpenFiles<'d>(pub &'d HashMap<String, Document>);

impl OpenFiles<'_> {
    fn with_paths(&self) -> impl Iterator<Item = (PathBuf, &Document)> {
        self.0
            .values()
            .filter_map(|document| Some((file_path(&document.uri)?, document)))
    }

    /// Their texts, if this text could include one.
    pub fn for_text(&self, text: &str) -> Vec<(PathBuf, String)> {
        let programs = self
            .with_paths()
            .filter(|(_, document)| !document.is_host && text.contains("include"));
        programs
            .map(|(path, document)| (path, document.text.clone()))
            .collect()
    }

    fn stamp(&self, file: &Path) -> Stamp {
        if let Some((_, document)) = self.with_paths().find(|(path, _)| identity(path) == file) {
            return Stamp::Open {
                version: document.version,
            };
        }
        file.metadata()
            .map_or(Stamp::Missing, |saved| Stamp::Saved {
                modified: saved.modified().ok(),
                length: saved.len(),
            })
    }

    pub fn stamps(&self, document: &Document) -> Vec<Stamp> {
        document
            .included
            .iter()
            .map(|file| self.stamp(file))
            .collect()
    }
}
