//! Reads programs, host graphs and formulas: decodes, parses and checks them.

use super::check::{self, Context, Replacements};
use super::{HintTexts, Index, Integers, Program, Roots, Symbol, include};
use crate::graph::Graph;
use crate::logic::Formula;
use crate::source::{Diagnostic, Diagnostics, SourceId, Sources, Span, decode};
use crate::syntax;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// The size of the largest host graph that is read. A caller need read only one byte more to have a file refused.
pub const MAX_FILE_BYTES: usize = 8 << 20;
pub(super) const MAX_PROGRAM_BYTES: usize = 2 << 20;

/// What the caller puts in place of the file's own text.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Overrides {
    /// Replaces the `requires` clauses.
    pub requires: Option<String>,
    /// Replaces the `ensures` clauses.
    pub ensures: Option<String>,
    /// Replaces the body of `Main`.
    pub command: Option<String>,
    /// Adds the clause `succeeds`.
    pub succeeds: bool,
    /// Adds the clause `terminates`.
    pub terminates: bool,
    /// What a rule node that is no root may match.
    pub roots: Roots,
    pub integers: Integers,
    /// Where the file is, if its name does not say so.
    pub path: Option<PathBuf>,
    /// The texts that an editor has for some files, which count in place of the saved ones.
    pub open_files: Vec<(PathBuf, String)>,
    /// All calls of a procedure are to share its loops, so that one set of inferred clauses serves them all.
    pub shares_loops: bool,
    pub hints: HintTexts,
}

/// The result of reading a text, with its errors and warnings.
#[derive(Clone, Debug)]
pub struct Loaded<T> {
    /// The texts that spans refer to; the first is the file's.
    pub sources: Sources,
    /// Errors and warnings in the order of the text, with those about the York compiler last.
    pub diagnostics: Vec<Diagnostic>,
    /// The files that `include` clauses name.
    pub included: Vec<PathBuf>,
    /// Absent exactly if there is an error.
    pub value: Option<T>,
}

/// Reads an annotated program.
pub fn load(name: &str, bytes: &[u8], overrides: &Overrides) -> Loaded<Program> {
    read_program(name, bytes, overrides, &mut Context::default())
}

/// Reads a program as [`load`] does, and warns also of what the York compiler would get wrong in it.
pub fn lint(name: &str, bytes: &[u8], overrides: &Overrides) -> Loaded<Program> {
    read_program(
        name,
        bytes,
        overrides,
        &mut Context {
            warns_of_york: true,
            ..Context::default()
        },
    )
}

/// The names and the rules of a program's decoded text. The program may have errors.
pub fn index(text: &str, overrides: &Overrides) -> Index {
    let mut context = Context::default();
    read_program("", text.as_bytes(), overrides, &mut context);
    context.links.retain(|(used, declared)| {
        [used, declared]
            .iter()
            .all(|span| span.source == SourceId::FILE)
    });
    Index {
        symbols: context.symbols,
        links: context.links,
        rules: context.rules,
    }
}

fn read_program(
    name: &str,
    bytes: &[u8],
    overrides: &Overrides,
    context: &mut Context,
) -> Loaded<Program> {
    let mut sources = open(name, bytes, MAX_PROGRAM_BYTES, context);
    let mut add =
        |name, text: &Option<String>| Some(sources.add(name, decode(text.as_ref()?.as_bytes())));
    let requires = add("--requires", &overrides.requires);
    let ensures = add("--ensures", &overrides.ensures);
    let command = add("--command", &overrides.command);
    let path = overrides.path.clone().unwrap_or_else(|| name.into());
    let included = include::read_all(&path, &mut sources, overrides, &mut context.diagnostics);
    let standard = check::add_standard_source(&mut sources);
    let [formulas, measures] = [&overrides.hints.formulas, &overrides.hints.measures]
        .map(|texts| Vec::from_iter(texts.iter().map(|text| sources.add("<hint>", text))));
    let mut loaded = finish(sources, context, |sources, context| {
        let diagnostics = &mut context.diagnostics;
        let mut file = syntax::program(sources, SourceId::FILE, diagnostics)?;
        context.symbols = Symbol::all(&file);
        file.clauses = include::spliced(&file.clauses, sources, &included, diagnostics);
        let hints = |ids: &[SourceId]| {
            let parsed = ids
                .iter()
                .map(|id| syntax::formula(sources, *id, &mut Diagnostics::default()));
            parsed.flatten().map(|hint| hint.code).collect()
        };
        let replacements = Replacements {
            requires: requires.and_then(|id| syntax::formula(sources, id, diagnostics)),
            ensures: ensures.and_then(|id| syntax::formula(sources, id, diagnostics)),
            command: command.and_then(|id| syntax::command(sources, id, diagnostics)),
            standard,
            hinted_formulas: hints(&formulas),
            hinted_measures: hints(&measures),
        };
        check::program(sources, &file, &replacements, overrides, context)
    });
    if let Some(first) = formulas.iter().chain(&measures).next() {
        loaded.sources.remove_from(*first);
    }
    Loaded {
        included: included.paths,
        ..loaded
    }
}

/// Reads a host graph. Items with numbers for names keep them as identifiers.
pub fn load_host(name: &str, bytes: &[u8]) -> Loaded<Graph> {
    load_input(name, bytes, Integers::Unbounded)
}

/// Reads a host graph whose integers have to be in a range.
pub fn load_input(name: &str, bytes: &[u8], integers: Integers) -> Loaded<Graph> {
    let context = &mut Context::default();
    finish(
        open(name, bytes, MAX_FILE_BYTES, context),
        context,
        |sources, context| {
            let graph = syntax::host(sources, SourceId::FILE, &mut context.diagnostics)?;
            Some(check::host(&graph, integers, context))
        },
    )
}

/// Reads a closed formula.
pub fn load_formula(name: &str, text: &str) -> Loaded<Formula> {
    let context = &mut Context::default();
    let mut sources = open(name, text.as_bytes(), MAX_PROGRAM_BYTES, context);
    let standard = check::add_standard_source(&mut sources);
    finish(sources, context, |sources, context| {
        let formula = syntax::formula(sources, SourceId::FILE, &mut context.diagnostics)?;
        check::formula(sources, standard, &formula, context)
    })
}

/// The decoded text of a file, or why it has none.
pub(super) fn text_of(bytes: &[u8], limit: usize) -> Result<String, String> {
    match (bytes.len() <= limit).then(|| decode(bytes)) {
        None => Err(format!(
            "the file is larger than {} MiB, which is the limit",
            limit >> 20
        )),
        Some(text) if text.contains('\0') => {
            Err("this is not a text file: it holds a zero byte".to_string())
        }
        Some(text) => Ok(text),
    }
}

/// Decodes the file. One that is refused has an empty text.
fn open(name: &str, bytes: &[u8], limit: usize, context: &mut Context) -> Sources {
    let text = text_of(bytes, limit);
    let mut sources = Sources::default();
    sources.add(
        name,
        text.map_err(|cause| context.diagnostics.error(Span::default(), cause))
            .unwrap_or_default(),
    );
    sources
}

fn finish<T>(
    sources: Sources,
    context: &mut Context,
    read: impl FnOnce(&Sources, &mut Context) -> Option<T>,
) -> Loaded<T> {
    let value = if context.diagnostics.has_errors() {
        None
    } else {
        read(&sources, context)
    };
    let diagnostics = std::mem::take(&mut context.diagnostics);
    debug_assert!(
        value.is_some() || diagnostics.has_errors(),
        "a refusal has a reason"
    );
    let value = value.filter(|_| !diagnostics.has_errors());
    Loaded {
        sources,
        included: Vec::new(),
        diagnostics: diagnostics.into_sorted(),
        value,
    }
}
