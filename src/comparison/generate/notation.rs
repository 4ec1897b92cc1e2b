//! The several spellings of one word of the annotation language.

use super::Generator;
use super::formulas::Sort;
use crate::logic::{ItemKind, LabelType, When};

impl Generator {
    /// `plain`, or now and then one of the paper's spellings.
    fn either(&mut self, plain: &str, paper: &[&str]) -> String {
        let in_paper = self.features.paper && !paper.is_empty() && self.chance(50);
        if in_paper {
            self.pick(paper).into()
        } else {
            plain.into()
        }
    }

    /// A spelling of a connective, a relation or an edge's end.
    pub(super) fn spelt(&mut self, word: &str) -> String {
        let paper: &[&str] = match word {
            "forall" => &["∀"],
            "exists" => &["∃"],
            "not" => &["¬"],
            "and" => &["∧"],
            "or" => &["∨"],
            "implies" => &["⇒", "⟹", "→", "=>"],
            "iff" => &["⇔", "⟺", "↔", "<=>"],
            "!=" => &["≠"],
            "<=" => &["≤"],
            ">=" => &["≥"],
            "in" => &["∈"],
            "source" => &["s"],
            "target" => &["t"],
            _ => &[],
        };
        self.either(word, paper)
    }

    pub(super) fn pick_spelt(&mut self, words: &[&str]) -> String {
        let word = self.pick(words);
        self.spelt(word)
    }

    /// `label(item)` or `mark(item)`.
    pub(super) fn applied(&mut self, function: &str, kind: ItemKind, item: &str) -> String {
        let (letter, sort) = (
            &function[..1],
            if kind == ItemKind::Node { 'V' } else { 'E' },
        );
        format!(
            "{}({item})",
            self.either(
                function,
                &[&format!("{letter}{sort}"), &format!("{letter}_{sort}")]
            )
        )
    }

    /// `forall` or `exists` with some variables of one sort.
    pub(super) fn quantifier(&mut self, word: &str, names: &str, sort: Sort) -> String {
        let letter = match sort {
            Sort::Item(When::Now, ItemKind::Node) => Some("V"),
            Sort::Item(When::Now, ItemKind::Edge) => Some("E"),
            Sort::Label(LabelType::List) => Some("L"),
            _ => None,
        };
        let word = self.spelt(word);
        match letter.filter(|_| self.features.paper && self.chance(50)) {
            Some(letter) => format!("{word}{}{letter} {names}", self.pick(&["", "_"])),
            None => format!("{word} {names}: {sort}"),
        }
    }
}
