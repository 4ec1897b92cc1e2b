//! The values of a model that have terms. Quantifiers range over those.

use super::guesses::GuessId;
use super::values::Value;
use crate::smt::{Sort, Term};
use itertools::Itertools;
use std::fmt;

/// Where a term comes from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lineage {
    /// The latest guess without which it would not be there.
    pub guess: Option<GuessId>,
    /// The goal's own constants have the distance 0, and each instance puts its new items further away than its old ones.
    pub distance: u32,
}

impl Lineage {
    pub fn at(distance: u32) -> Lineage {
        Lineage {
            guess: None,
            distance,
        }
    }

    /// Of a term that needs both.
    pub fn joined(self, other: Lineage) -> Lineage {
        Lineage {
            guess: self.guess.max(other.guess),
            distance: self.distance.max(other.distance),
        }
    }

    pub fn further(self, distance: u32) -> Lineage {
        Lineage {
            distance: self.distance + distance,
            ..self
        }
    }
}

/// A value, with the term for it that is nearest to the goal.
#[derive(Clone)]
pub struct Element {
    pub value: Value,
    pub term: Term,
    pub lineage: Lineage,
}

/// The elements of each sort, in the order in which they were added.
#[derive(Default)]
pub struct Domain(Vec<(Sort, Vec<Element>)>);

impl Domain {
    pub fn of(&self, sort: Sort) -> &[Element] {
        let known = self.0.iter().find(|(known, _)| *known == sort);
        known.map_or(&[], |(_, elements)| elements)
    }

    /// Adds the element, unless an earlier one has its value.
    pub fn add(&mut self, element: Element) {
        let sort = element.term.sort();
        if element.value == Value::UNKNOWN
            || self
                .of(sort)
                .iter()
                .any(|known| known.value == element.value)
        {
            return;
        }
        match self.0.iter_mut().find(|(known, _)| *known == sort) {
            Some((_, elements)) => elements.push(element),
            None => self.0.push((sort, vec![element])),
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let sizes = self
            .0
            .iter()
            .map(|(sort, elements)| format!("{} {sort}", elements.len()));
        write!(f, "{}", sizes.format(", "))
    }
}
