//! Finds and reads the files that the arguments name.

use super::console::cause;
use crate::program::MAX_FILE_BYTES;
use crate::source::{Diagnostic, Span};
use crate::worker::{Input, Remarks};
use itertools::Itertools;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use walkdir::WalkDir;

/// A path that is to get a line in the output.
pub struct Found {
    pub path: PathBuf,
    /// The error, if one came up while its folder was searched.
    problem: Option<String>,
}

/// A file that cannot be read.
pub struct Unreadable {
    pub name: String,
    problem: String,
}

impl Unreadable {
    pub fn remarks(&self) -> Remarks {
        let diagnostics = vec![Diagnostic::error(Span::default(), &self.problem)];
        Remarks {
            diagnostics,
            ..Remarks::on_unread(&self.name)
        }
    }
}

impl From<Unreadable> for super::Abort {
    fn from(Unreadable { name, problem }: Unreadable) -> Self {
        super::Abort::Error(format!("{name}: {problem}"))
    }
}

impl Found {
    pub fn file(path: &Path) -> Found {
        Found {
            path: path.into(),
            problem: None,
        }
    }

    fn faulty(path: &Path, problem: String) -> Found {
        Found {
            path: path.into(),
            problem: Some(problem),
        }
    }

    /// Where its stored proof is, or would be.
    pub fn proof_file(&self) -> Option<PathBuf> {
        (!is_stream(&self.path)).then(|| crate::worker::proof_file(&self.path))
    }

    fn open(&self) -> io::Result<Box<dyn Read>> {
        static IS_READ: AtomicBool = AtomicBool::new(false);
        match is_stream(&self.path) {
            false => Ok(Box::new(File::open(&self.path)?)),
            true if IS_READ.swap(true, Ordering::Relaxed) => {
                Err(io::Error::other("only one argument can be `-`"))
            }
            true => Ok(Box::new(io::stdin())),
        }
    }

    pub fn read(&self) -> Result<Input, Unreadable> {
        let name = if is_stream(&self.path) {
            "<stdin>".into()
        } else {
            self.path.to_string_lossy().into_owned()
        };
        let mut bytes = Vec::new();
        // One byte too many is enough for the loader to refuse the file, however long that is.
        let mut read = || {
            self.open()?
                .take(MAX_FILE_BYTES as u64 + 1)
                .read_to_end(&mut bytes)
        };
        let problem = self.problem.clone().or_else(|| {
            read()
                .err()
                .map(|error| format!("cannot read the file: {}", cause(&error)))
        });
        match problem {
            None => Ok(Input { name, bytes }),
            Some(problem) => Err(Unreadable { name, problem }),
        }
    }
}

/// Whether the path stands for standard input or output.
pub fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|it| it.eq_ignore_ascii_case(extension))
}

/// The paths in their order, each folder replaced by its files with one of the extensions, sorted.
pub fn find(paths: &[PathBuf], extensions: &[&str]) -> Vec<Found> {
    let expand = |path: &PathBuf| {
        if path.is_dir() && !is_stream(path) {
            search(path, extensions)
        } else {
            vec![Found::file(path)]
        }
    };
    paths.iter().flat_map(expand).collect()
}

/// Editors and operating systems keep their own files, such as `.#p.gp2` and `._p.gp2`, under names with a leading dot.
fn is_hidden(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

fn search(folder: &Path, extensions: &[&str]) -> Vec<Found> {
    let wanted = |path: &Path| {
        extensions
            .iter()
            .any(|extension| has_extension(path, extension))
    };
    let mut found = Vec::new();
    let entries = WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter();
    for entry in entries.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry.path())) {
        match entry {
            // A link that cannot be followed is an error before the filter sees it.
            Err(error) if error.depth() > 0 && error.path().is_some_and(is_hidden) => {}
            Ok(entry) if entry.file_type().is_dir() || !wanted(entry.path()) => {}
            Ok(entry) if entry.file_type().is_file() => found.push(Found::file(entry.path())),
            Ok(entry) => found.push(Found::faulty(entry.path(), "not a regular file".into())),
            Err(error) => {
                let path = error.path().unwrap_or(folder);
                let problem = match (error.loop_ancestor(), error.io_error()) {
                    (Some(ancestor), _) => {
                        format!("a cycle of links leads back to {}", ancestor.display())
                    }
                    // A broken link is reported only if it has one of the extensions.
                    (_, Some(error))
                        if error.kind() == io::ErrorKind::NotFound && !wanted(path) =>
                    {
                        continue;
                    }
                    (_, error) => format!("cannot be read: {}", error.map_or(String::new(), cause)),
                };
                found.push(Found::faulty(path, problem));
            }
        }
    }
    if found.is_empty() {
        let patterns = extensions
            .iter()
            .map(|extension| format!("*.{extension}"))
            .join(" or ");
        found.push(Found::faulty(
            folder,
            format!("the folder holds no {patterns} file"),
        ));
    }
    found
}
