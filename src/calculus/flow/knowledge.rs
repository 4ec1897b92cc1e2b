//! What is taken to hold at loop heads and cuts, how far back a premise looks, and what it is to imply.

use super::{Assertion, Flow, Point};
use crate::logic::{Formula, Measure};
use crate::program::LoopId;
use indexmap::IndexMap;

/// A place that has facts of its own: invariants for a loop, lemmas for a cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Site {
    Loop(LoopId),
    Cut(Point),
}

/// The facts of each site. A proof may assume them, because it also shows each of them.
#[derive(Clone, Default, PartialEq)]
pub struct Knowledge(pub IndexMap<Site, Vec<Formula>>);

impl Knowledge {
    pub fn at(&self, site: Site) -> &[Formula] {
        self.0.get(&site).map_or(&[], Vec::as_slice)
    }

    pub fn add(&mut self, site: Site, facts: impl IntoIterator<Item = Formula>) {
        self.0.entry(site).or_default().extend(facts);
    }

    pub fn add_all(&mut self, other: &Knowledge) {
        other.0.iter().for_each(|(site, facts)| self.add(*site, facts.iter().cloned()));
    }

    /// How many facts there are.
    pub fn count(&self) -> usize {
        self.0.values().map(Vec::len).sum()
    }
}

/// Where a premise stops looking back. A site at which it stops is known by its facts alone, which only weakens
/// the premise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Horizon {
    /// At the nearest loop heads and cuts.
    Near,
    /// At the nearest loop heads.
    Loops,
    /// At this loop head, so that the whole of one round is seen.
    Round(Point),
    /// At the input.
    Far,
}

impl Horizon {
    pub fn stops_at(self, flow: &Flow, point: Point) -> bool {
        match self {
            Horizon::Near => flow.site(point).is_some(),
            Horizon::Loops => matches!(flow[point], Assertion::Head { .. }),
            Horizon::Round(head) => point == head,
            Horizon::Far => false,
        }
    }
}

/// What each round of an inner loop is known to do to the leading measures: lower them, or at least not raise them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InnerLoop {
    pub head: Point,
    pub leading: usize,
    pub lowers: bool,
}

/// The conclusion of an obligation.
#[derive(Clone, Debug, PartialEq)]
pub enum Claim {
    Holds(Formula),
    /// The measures, read lexicographically, are below those at the loop head `since`, or at least not above.
    Falls {
        measures: Vec<Measure>,
        since: Point,
        strictly: bool,
        inner: Vec<InnerLoop>,
    },
    /// The graph is not the one at this earlier point.
    Differs(Point),
}
