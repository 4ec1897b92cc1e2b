//! What is taken to hold at loop heads and cuts, and how far back a premise looks.

use super::{Assertion, Flow, Point};
use crate::logic::Formula;
use crate::program::LoopId;
use indexmap::IndexMap;

/// A place where facts are assumed and shown: invariants for a loop, lemmas for a cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Site {
    Loop(LoopId),
    Cut(Point),
}

/// The facts of each site. A proof may assume them, because it also shows each of them.
#[derive(Clone, Default, PartialEq)]
pub struct InvariantMap(pub IndexMap<Site, Vec<Formula>>);

impl InvariantMap {
    pub fn at(&self, site: Site) -> &[Formula] {
        self.0.get(&site).map_or(&[], Vec::as_slice)
    }

    pub fn add(&mut self, site: Site, facts: impl IntoIterator<Item = Formula>) {
        self.0.entry(site).or_default().extend(facts);
    }

    pub fn add_all(&mut self, other: &InvariantMap) {
        other
            .0
            .iter()
            .for_each(|(site, facts)| self.add(*site, facts.iter().cloned()));
    }

    /// How many facts there are.
    pub fn count(&self) -> usize {
        self.0.values().map(Vec::len).sum()
    }
}

/// Where a premise stops looking back. A site at which it stops is known by its facts alone, which only weakens
/// the premise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Horizon {
    /// At the nearest loop heads and cuts.
    Near,
    /// At the nearest loop heads.
    Loops,
    /// At this loop head, so that the whole of one round is seen.
    Round(Point),
    /// At the loop heads and cuts up to this point.
    Since(Point),
    /// At the input.
    Far,
}

impl Horizon {
    pub fn stops_at(self, flow: &Flow, point: Point) -> bool {
        match self {
            Horizon::Near => flow.site(point).is_some(),
            Horizon::Loops => matches!(flow[point], Assertion::Head { .. }),
            Horizon::Round(head) => point == head,
            Horizon::Since(first) => point <= first && flow.site(point).is_some(),
            Horizon::Far => false,
        }
    }
}
