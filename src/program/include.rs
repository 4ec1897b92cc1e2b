//! Finds and reads the files that `include` clauses name.

use super::Overrides;
use super::load::{MAX_PROGRAM_BYTES, text_of};
use crate::source::{Diagnostic, Diagnostics, SourceId, Sources, Span, read_regular};
use crate::syntax::{self, ClauseKind};
use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

/// The most files that one program includes, directly or not.
const MAX_FILES: usize = 64;

/// The files of a program's `include` clauses.
#[derive(Default)]
pub struct Included {
    /// The text of each file, by the first clause that names it.
    pub texts: HashMap<Span, SourceId>,
    /// Every file that is named, even if it could not be read.
    pub paths: Vec<PathBuf>,
}

struct Reader<'r> {
    sources: &'r mut Sources,
    overrides: &'r Overrides,
    diagnostics: &'r mut Diagnostics,
    included: Included,
    /// The files whose clauses are being followed, the outermost first.
    open: Vec<PathBuf>,
}

/// Adds the included files to the sources. The program is at `path`.
pub fn read_all(
    path: &Path,
    sources: &mut Sources,
    overrides: &Overrides,
    diagnostics: &mut Diagnostics,
) -> Included {
    let mut reader = Reader {
        sources,
        overrides,
        diagnostics,
        included: Included::default(),
        open: Vec::new(),
    };
    reader.follow(SourceId::FILE, path);
    reader.included
}

/// One path for a file, however it is reached.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Reader<'_> {
    fn follow(&mut self, id: SourceId, path: &Path) {
        if !self.sources.get(id).text.contains("include") {
            return;
        }
        // The errors of the text are reported when it is read for its meaning.
        let clauses = syntax::clauses(self.sources, id, &mut Diagnostics::default());
        let named = clauses.into_iter().filter_map(|clause| match clause.kind {
            ClauseKind::Include(name) => Some((name.to_owned(), clause.span)),
            _ => None,
        });
        let named: Vec<(String, Span)> = named.collect();
        self.open.push(identity(path));
        for (name, clause) in named {
            let path = path.parent().unwrap_or(Path::new("")).join(&name);
            if let Err(reason) = self.include(&path, clause) {
                self.diagnostics.push(Diagnostic::error(
                    clause,
                    format!("cannot include `{name}`: {reason}"),
                ));
            }
        }
        self.open.pop();
    }

    fn include(&mut self, path: &Path, clause: Span) -> Result<(), String> {
        let file = identity(path);
        if self.open.contains(&file) {
            return Err("it would include itself".to_owned());
        }
        if self.included.paths.contains(&file) {
            return Ok(());
        }
        if self.included.paths.len() == MAX_FILES {
            return Err(format!("a program can include at most {MAX_FILES} files"));
        }
        self.included.paths.push(file.clone());
        let mut edited = self.overrides.open_files.iter();
        let bytes = match edited.find(|(open, _)| identity(open) == file) {
            Some((_, text)) => text.clone().into_bytes(),
            None => read_regular(path, MAX_PROGRAM_BYTES).map_err(|error| match error.kind() {
                ErrorKind::NotFound => format!("there is no file {}", path.display()),
                _ => error.to_string(),
            })?,
        };
        let text = text_of(&bytes, MAX_PROGRAM_BYTES)?;
        let id = self
            .sources
            .add_included(path.display().to_string(), text, clause);
        self.included.texts.insert(clause, id);
        self.follow(id, path);
        Ok(())
    }
}

/// The clauses with the definitions and lemmas of each included file in place of its `include`.
pub fn spliced<'a>(
    clauses: &[syntax::Clause<'a>],
    sources: &'a Sources,
    included: &Included,
    diagnostics: &mut Diagnostics,
) -> Vec<syntax::Clause<'a>> {
    let mut all = Vec::new();
    for clause in clauses {
        let Some(id) = included.texts.get(&clause.span) else {
            all.push(clause.clone());
            continue;
        };
        let inner = syntax::clauses(sources, *id, diagnostics);
        let is_shared = |clause: &syntax::Clause| {
            use ClauseKind::*;
            matches!(
                clause.kind,
                Predicate(_) | Inductive(_) | Lemma(_) | BrokenPredicate(_)
            )
        };
        all.extend(
            spliced(&inner, sources, included, diagnostics)
                .into_iter()
                .filter(is_shared),
        );
    }
    all
}
