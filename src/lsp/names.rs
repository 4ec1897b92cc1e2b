//! What the editor asks about names: definitions, hovers, references, renaming and the outline.

use super::document::Document;
use super::protocol::{Markup, OutlineKind, Position, TextEdit};
use crate::program::{self, Symbol, SymbolKind};
use crate::report::picture;
use crate::source::Span;
use base64::prelude::{BASE64_STANDARD, Engine};
use itertools::Itertools;
use serde_json::{Value, json};

/// VS Code cuts a hover off at 100,000 characters.
const LARGEST_PICTURE: usize = 60_000;

fn name_at(document: &Document, position: Position) -> Option<Span> {
    document.index.name_at(document.lines().offset(position))
}

pub fn definition(document: &Document, position: Position) -> Option<Value> {
    Some(document.location(document.index.declaration(name_at(document, position)?)))
}

pub fn references(
    document: &Document,
    position: Position,
    with_declaration: bool,
) -> Option<Vec<Value>> {
    let name = name_at(document, position)?;
    let wanted = |it: &Span| with_declaration || *it != document.index.declaration(name);
    Some(
        document
            .index
            .occurrences(name)
            .into_iter()
            .filter(wanted)
            .map(|it| document.location(it))
            .collect(),
    )
}

/// The declaration of a rule, procedure or predicate. Only Markdown can have a picture.
pub fn describe(
    document: &Document,
    symbol: &Symbol,
    markup: Markup,
    with_picture: bool,
) -> String {
    let text = document.quote(symbol.whole);
    let text = if symbol.kind == SymbolKind::Predicate {
        format!("//@ {text}")
    } else {
        text.into()
    };
    let rule = document
        .index
        .rules
        .iter()
        .find(|it| it.span == symbol.name)
        .filter(|_| with_picture && markup == Markup::Markdown);
    let svg = rule
        .map(|it| picture::rule(it).into_string())
        .filter(|it| it.len() < LARGEST_PICTURE);
    let picture = svg.map(|svg| {
        format!(
            "![{}](data:image/svg+xml;base64,{})\n\n",
            document.quote(symbol.name),
            BASE64_STANDARD.encode(svg)
        )
    });
    picture.unwrap_or_default() + &markup.code(&text)
}

/// What there is to say of the name and of the loop at a position.
pub fn hover(
    document: &Document,
    position: Position,
    markup: Markup,
    with_picture: bool,
) -> Option<Value> {
    let of_name = name_at(document, position).and_then(|name| {
        let symbol = document
            .index
            .all_symbols()
            .into_iter()
            .find(|it| it.name == document.index.declaration(name))?;
        Some((name, describe(document, symbol, markup, with_picture)))
    });
    let (spans, texts): (Vec<Span>, Vec<String>) = of_name
        .into_iter()
        .chain(super::inferred::hover(document, position, markup))
        .unzip();
    Some(
        json!({"contents": markup.content(&texts.join("\n\n")), "range": document.lines().range(*spans.first()?)}),
    )
}

/// The name that a renaming would change.
pub fn renamable(document: &Document, position: Position) -> Option<Span> {
    name_at(document, position).filter(|it| document.quote(*it) != "Main")
}

/// The edits, if the program means the same afterwards.
pub fn rename(document: &Document, position: Position, new: &str) -> Result<Value, String> {
    let name = renamable(document, position).ok_or("there is no name here that can be changed")?;
    if new.is_empty() || !new.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        return Err(format!("`{new}` is no name"));
    } else if !document.is_verifiable {
        return Err("the file has errors, so some uses of the name could be missed".into());
    }
    let (places, mut text) = (document.index.occurrences(name), document.text.clone());
    places
        .iter()
        .rev()
        .for_each(|it| text.replace_range(it.start..it.end, new));
    if let Some(error) = program::lint("", text.as_bytes(), &document.overrides)
        .diagnostics
        .iter()
        .find(|it| it.is_error())
    {
        return Err(format!(
            "with the name `{new}`, the file would have an error: {}",
            error.message
        ));
    } else if program::index(&text, &document.overrides).structure() != document.index.structure() {
        return Err(format!("the name `{new}` is taken here"));
    }
    let edits = places.into_iter().map(|it| TextEdit {
        range: document.lines().range(it),
        new_text: new.into(),
    });
    Ok(json!({"changes": {&document.uri: edits.collect_vec()}}))
}

fn kind_and_detail(symbol: &Symbol) -> (OutlineKind, &'static str) {
    match symbol.kind {
        SymbolKind::Procedure => (OutlineKind::Function, "procedure"),
        SymbolKind::Rule => (OutlineKind::Method, "rule"),
        SymbolKind::Predicate => (OutlineKind::Boolean, "predicate"),
    }
}

/// The outline for an editor that takes no tree. A local symbol follows its procedure, and names that as its container.
pub fn flat_outline(
    document: &Document,
    symbols: &[Symbol],
    container: Option<&str>,
) -> Vec<Value> {
    let mut entries = Vec::new();
    for symbol in symbols {
        let name = document.quote(symbol.name);
        let (kind, _) = kind_and_detail(symbol);
        let location = document.location(symbol.whole);
        let mut entry = json!({"name": name, "kind": kind as u8, "location": location});
        if let Some(container) = container {
            entry["containerName"] = container.into();
        }
        entries.push(entry);
        entries.extend(flat_outline(document, &symbol.locals, Some(name)));
    }
    entries
}

pub fn outline(document: &Document, symbols: &[Symbol]) -> Vec<Value> {
    let entry = |symbol: &Symbol| {
        let (kind, detail) = kind_and_detail(symbol);
        let [range, name] = [symbol.whole, symbol.name].map(|it| document.lines().range(it));
        let (text, children) = (
            document.quote(symbol.name),
            outline(document, &symbol.locals),
        );
        json!({"name": text, "detail": detail, "kind": kind as u8, "range": range, "selectionRange": name, "children": children})
    };
    symbols.iter().map(entry).collect()
}
