//! Remembers which configurations gave the hard proofs during inference, so that the final proof tries them first.
//!
//! The claims at one point are often hard for one reason, so a lead serves all of them.

use super::Effort;
use crate::calculus::Point;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lead {
    pub effort: Effort,
    /// Its position in the portfolio.
    pub configuration: usize,
}

/// Inference writes them and the final proof reads them, in stages that do not overlap. They are kept sorted, so
/// nothing depends on threads.
#[derive(Default)]
pub struct Leads(Mutex<BTreeMap<Point, BTreeSet<Lead>>>);

impl Leads {
    /// A proof with no more than the usual effort is soon found again without a lead.
    pub fn note(&self, point: Point, lead: Lead) {
        if lead.effort > Effort::Usual {
            self.0
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .entry(point)
                .or_default()
                .insert(lead);
        }
    }

    /// The cheapest first.
    pub fn at(&self, point: Point) -> Vec<Lead> {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get(&point)
            .into_iter()
            .flatten()
            .copied()
            .collect()
    }
}
