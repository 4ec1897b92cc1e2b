//! The words that fit at a position. The text there is mostly incomplete, so this goes by the look of the line.

use super::client::Client;
use super::document::Document;
use super::names::describe;
use super::protocol::{CompletionKind as Kind, Position};
use crate::program::{STANDARD_PREDICATES, SymbolKind};
use itertools::Itertools;
use serde_json::{Value, json};

const CLAUSES: &str = "requires ensures invariant decreases assert succeeds terminates fails predicate inductive lemma induct throughout include time possible";
const LOGIC: &str = "forall exists and or not implies iff true false in count sum multiset where old steps calls linear empty if";
const FUNCTIONS: &str =
    "label mark root source target edge path linked present indeg outdeg length card";
const TYPES: &str = "int char string atom list";
const SORTS: &str = "node edge nodeset edgeset";
const MARKS: &str = "red green blue grey dashed any";
const COMMANDS: &str = "if try then else or skip fail break";
const RULE_WORDS: &str = "interface where and or not edge indeg outdeg length empty";

pub fn complete(document: &Document, position: Position, client: &Client) -> Vec<Value> {
    let item =
        |label: &str, kind| json!({"label": label, "kind": client.completion_kind(kind) as u8});
    let offset = document.lines().offset(position);
    let before = document
        .lines()
        .before(offset)
        .trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
    let (symbols, mut items) = (document.index.all_symbols(), Vec::new());
    let mut words = |kind, words: &str| items.extend(words.split(' ').map(|it| item(it, kind)));
    let around = symbols
        .iter()
        .rev()
        .find(|it| (it.whole.start..=it.whole.end).contains(&offset));
    let declared: &[SymbolKind] = match before.split_once("//") {
        Some((_, comment)) if !comment.starts_with('@') => &[],
        Some((_, clause)) => {
            if clause[1..].trim().is_empty() {
                words(Kind::Keyword, CLAUSES);
            }
            words(Kind::Keyword, LOGIC);
            words(Kind::Function, FUNCTIONS);
            let defined = symbols
                .iter()
                .map(|symbol| document.quote(symbol.name))
                .collect_vec();
            STANDARD_PREDICATES
                .iter()
                .filter(|name| !defined.contains(name))
                .for_each(|name| words(Kind::Function, name));
            words(Kind::TypeParameter, &format!("{SORTS} {TYPES}"));
            words(Kind::Constant, &format!("none {MARKS}"));
            bound_variables(&document.text[..offset]).for_each(|it| words(Kind::Variable, it));
            &[SymbolKind::Predicate]
        }
        None if before.trim_end().ends_with('#') => {
            words(Kind::Constant, MARKS);
            &[]
        }
        None if document.is_host => {
            words(Kind::Keyword, "empty");
            &[]
        }
        None => {
            let kind = around.map(|it| it.kind);
            if kind != Some(SymbolKind::Procedure) {
                words(Kind::Keyword, RULE_WORDS);
                words(Kind::TypeParameter, TYPES);
                around
                    .iter()
                    .flat_map(|it| &it.variables)
                    .for_each(|it| words(Kind::Variable, document.quote(*it)));
            }
            if kind == Some(SymbolKind::Rule) {
                &[]
            } else {
                words(Kind::Keyword, COMMANDS);
                &[SymbolKind::Rule, SymbolKind::Procedure]
            }
        }
    };
    for symbol in symbols
        .iter()
        .filter(|it| declared.contains(&it.kind) && document.quote(it.name) != "Main")
    {
        let kind = if symbol.kind == SymbolKind::Rule {
            Kind::Method
        } else {
            Kind::Function
        };
        let mut item = item(document.quote(symbol.name), kind);
        let markup = client.documentation;
        item["documentation"] = markup.content(&describe(document, symbol, markup, false));
        items.push(item);
    }
    items
        .into_iter()
        .unique_by(|it| it["label"].to_string())
        .collect()
}

/// The names that stand before `: sort` in the clause that the text ends in.
fn bound_variables(text: &str) -> impl Iterator<Item = &str> {
    let first_word = |text: &str| {
        text.split(|c: char| !c.is_alphanumeric())
            .find(|it| !it.is_empty())
            .unwrap_or_default()
            .to_owned()
    };
    let is_among = |words: &str, word: String| words.split(' ').any(|it| it == word);
    let lines = text
        .lines()
        .rev()
        .map_while(|line| Some(line.split_once("//@")?.1));
    let clause = lines.take_while_inclusive(move |line| !is_among(CLAUSES, first_word(line)));
    clause
        .flat_map(|line| line.split(':').tuple_windows())
        .filter(move |(_, after)| is_among(&format!("{SORTS} {TYPES} old"), first_word(after)))
        .flat_map(|(before, _)| {
            let groups = before
                .rsplit(',')
                .map(str::trim)
                .take_while_inclusive(|it| it.chars().all(|c| c.is_alphanumeric() || c == '_'));
            groups
                .filter_map(|it| it.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next())
                .filter(|it| !it.is_empty())
        })
}
