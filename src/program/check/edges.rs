//! Decides which edges a rule keeps.

use crate::logic::MarkTest;
use crate::program::RuleEdge;

/// Pairs right edges with the left edges that they preserve. A right edge with no partner is created, and directed.
///
/// Partners have the same ends, and both or neither are bidirectional. A right `any` edge needs a left `any` edge.
/// Equal names pair first, then the written order decides.
pub fn keep(left: &[RuleEdge], right: &mut [RuleEdge]) {
    let mut free: Vec<&RuleEdge> = left.iter().collect();
    let mut kept = vec![false; right.len()];
    for by_name in [true, false] {
        for at in 0..right.len() {
            if kept[at] {
                continue;
            }
            let edge = &right[at];
            let is_wildcard =
                |other: &RuleEdge| other.mark == MarkTest::Any && is_parallel(edge, other);
            // An edge with a fixed mark may take a left `any` edge only if enough remain for the later right `any` edges.
            let needed = (at + 1..right.len())
                .filter(|&later| !kept[later] && is_wildcard(&right[later]))
                .count();
            let spare = by_name || free.iter().filter(|other| is_wildcard(other)).count() > needed;
            let fits = |old: &&RuleEdge| {
                let marks_agree = match (old.mark, edge.mark) {
                    (old, MarkTest::Any) => old == MarkTest::Any,
                    (MarkTest::Any, _) => spare,
                    _ => true,
                };
                is_parallel(old, edge)
                    && marks_agree
                    && (!by_name || old.var.0.name() == edge.var.0.name())
            };
            if let Some(old) = free.iter().position(fits).map(|found| free.remove(found)) {
                right[at] = RuleEdge {
                    list: edge.list.clone(),
                    mark: edge.mark,
                    ..old.clone()
                };
                kept[at] = true;
            }
        }
    }
    for (edge, kept) in right.iter_mut().zip(kept) {
        edge.bidirectional &= kept;
    }
}

/// Only interface nodes have one variable on both sides, so only edges between them are parallel across sides.
fn is_parallel(a: &RuleEdge, b: &RuleEdge) -> bool {
    let same = a.source == b.source && a.target == b.target;
    let opposite = a.source == b.target && a.target == b.source;
    a.bidirectional == b.bidirectional && (same || a.bidirectional && opposite)
}
