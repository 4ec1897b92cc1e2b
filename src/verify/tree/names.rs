//! Puts the assertions of a proof tree into words, and gives names to the long ones.

use super::Tree;
use crate::calculus::{Assertion, Exit, Point, Site, Test};
use crate::logic::{Formula, in_words};
use crate::order::Sorting;
use crate::outcome::describe;
use crate::program::{Clause, LoopId};
use itertools::Itertools;

/// A longer assertion gets a name.
const LONGEST: usize = 44;

fn mentions(text: &str, name: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
        .any(|word| word == name)
}

impl Tree<'_> {
    /// A name for the text: its own if it is one, or the one that it has, or a new one.
    pub(super) fn define(&mut self, stem: &str, text: String) -> String {
        let stem = format!("{}{stem}", self.prefix);
        let is_of_stem =
            |name: &&String| name.trim_end_matches(|c: char| c.is_ascii_digit()) == stem;
        let name = format!(
            "{stem}{}",
            self.definitions.keys().filter(is_of_stem).count() + 1
        );
        self.define_as(name, text)
    }

    fn define_as(&mut self, name: String, text: String) -> String {
        if self.predicates.iter().any(|it| *it.name == text) {
            return text;
        }
        let known = self
            .definitions
            .iter()
            .find(|(_, known)| **known == text && text != "true");
        known.map(|(name, _)| name.clone()).unwrap_or_else(|| {
            self.definitions.insert(name.clone(), text);
            name
        })
    }

    /// The conjunction, with calls of the user's predicates.
    fn conjunction(&self, formulas: &[Formula]) -> String {
        Formula::and(in_words(formulas, &self.predicates)).to_string()
    }

    pub(super) fn words<'c>(&self, clauses: impl IntoIterator<Item = &'c Clause>) -> String {
        self.conjunction(
            &clauses
                .into_iter()
                .flat_map(|it| &it.conjuncts)
                .map(|it| it.formula.clone())
                .collect_vec(),
        )
    }

    /// The definitions of the predicates that the others call, each after those that it calls itself.
    pub(super) fn predicates_used(&self) -> Vec<(String, String)> {
        let mut used: Vec<(String, String)> = Vec::new();
        let by_size = self
            .predicates
            .iter()
            .ordered_by(|it| it.body.size())
            .cloned()
            .collect_vec();
        for (at, predicate) in by_size.iter().enumerate().rev() {
            if self
                .definitions
                .values()
                .chain(used.iter().map(|it| &it.1))
                .chain(self.names.values())
                .any(|it| mentions(it, &predicate.name))
            {
                used.push(predicate.definition(&by_size[..at]));
            }
        }
        used.into_iter().rev().collect()
    }

    fn as_written(&self, assertion: &Clause) -> String {
        self.words([self
            .written
            .assertions()
            .find(|it| {
                it.span == assertion.span
                    && it.role == assertion.role
                    && it.conjuncts[0].span == assertion.conjuncts[0].span
            })
            .unwrap_or(assertion)])
    }

    fn facts(&self, site: Site) -> String {
        self.conjunction(self.invariants.at(site))
    }

    pub(super) fn invariant(&mut self, id: LoopId) -> String {
        self.define_as(
            format!("{}inv{}", self.prefix, id.0 + 1),
            self.facts(Site::Loop(id)),
        )
    }

    pub(super) fn name(&mut self, point: Point) -> String {
        if let Some(name) = self.names.get(&point) {
            return name.clone();
        }
        let (flow, program) = (self.problem.flow, self.problem.program);
        let and = |tree: &mut Self, before: &Point, more: String| match tree.name(*before) {
            name if matches!(flow[*before], Assertion::Or(_)) && name.contains(' ') => {
                format!("({name}) and {more}")
            }
            name => format!("{name} and {more}"),
        };
        let text = match &flow[point] {
            Assertion::Never => "false".to_string(),
            Assertion::Start => format!("{}pre", self.prefix),
            Assertion::AnyGraph(_) => "true".to_string(),
            Assertion::Slp(before, rule) => {
                format!("Slp({}, {})", self.name(*before), program[*rule].name)
            }
            Assertion::Tested {
                base,
                command,
                test: Test::Succeeded,
                ..
            } => and(
                self,
                base,
                format!("Success({})", describe::command(program, command)),
            ),
            Assertion::Tested { base, command, .. } | Assertion::Blocked(base, command, _) => and(
                self,
                base,
                format!("Fail({})", describe::command(program, command)),
            ),
            Assertion::Returned {
                entry,
                call,
                exit: Exit::Result,
                ..
            } => format!(
                "Slp({}, {})",
                self.name(*entry),
                describe::command(program, call)
            ),
            Assertion::Returned {
                entry,
                call,
                exit: Exit::Failure,
                ..
            } => and(
                self,
                entry,
                format!("Fail({})", describe::command(program, call)),
            ),
            Assertion::Or(parts) => parts.iter().map(|part| self.name(*part)).join(" or "),
            Assertion::Head { id, .. } => self.invariant(*id),
            Assertion::Cut(before) if self.invariants.at(Site::Cut(point)).is_empty() => {
                self.name(*before)
            }
            Assertion::Cut(before) => {
                let lemma = self.define("lemma", self.facts(Site::Cut(point)));
                and(self, before, lemma)
            }
            Assertion::Asserted(before, clause) => {
                let claim = self.define("claim", self.as_written(clause));
                and(self, before, claim)
            }
        };
        let name = if text.len() > LONGEST {
            self.define("a", text)
        } else {
            text
        };
        self.names.insert(point, name.clone());
        name
    }
}
