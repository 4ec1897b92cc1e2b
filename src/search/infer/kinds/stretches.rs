//! Cuts a program into stretches, since one census can tell only a few patterns of labels apart. Most programs are one stretch.

use super::census::Domain;
use super::labels::{Classes, patterns};
use crate::budgets::LABEL_PATTERNS;
use crate::calculus::Point;
use crate::logic::ItemKind;
use crate::program::LoopId;
use crate::search::Problem;
use crate::search::infer::vicinity::Vicinity;
use itertools::Itertools;

/// Some points in a row, with the kinds that their rules and annotations tell apart.
pub struct Stretch {
    pub points: Vec<Point>,
    pub domain: Domain,
}

/// Each stretch takes as many outermost loops as its patterns allow, and at least one.
pub fn stretches(problem: &Problem) -> Vec<Stretch> {
    let vicinity = |loops: &[LoopId]| {
        Vicinity::with(problem.program, loops.iter().copied().unique().collect())
    };
    let fits = |loops: &[LoopId]| {
        let near = vicinity(loops);
        ItemKind::BOTH
            .into_iter()
            .all(|kind| patterns(&near.patterns(kind)).len() <= LABEL_PATTERNS)
    };
    let mut groups: Vec<(Point, Vec<LoopId>)> = Vec::new();
    for (head, nest) in outermost_loops(problem) {
        match groups.last_mut() {
            Some((_, loops)) if fits(&[&loops[..], &nest].concat()) => loops.extend(nest),
            _ => groups.push((head, nest)),
        }
    }
    let group_of = |point: &Point| {
        groups
            .partition_point(|(head, _)| head <= point)
            .saturating_sub(1)
    };
    let reads_old = Vicinity::whole(problem).reads_old();
    let by_group = problem.flow.points().chunk_by(group_of);
    let stretches = by_group.into_iter().map(|(group, points)| {
        let near = vicinity(groups.get(group).map_or(&[], |(_, loops)| loops));
        Stretch {
            points: points.collect(),
            domain: Domain {
                dialect: problem.program.dialect,
                classes: ItemKind::BOTH.map(|kind| Classes::new(&near.patterns(kind))),
                reads_old,
            },
        }
    });
    stretches.collect()
}

/// The head of each loop that is in no other, with that loop and those inside it.
fn outermost_loops(problem: &Problem) -> Vec<(Point, Vec<LoopId>)> {
    let (mut rest, mut nests) = (&problem.flow.loops[..], Vec::new());
    while let Some(last) = rest.last() {
        let (before, nest) = rest.split_at(rest.len() - 1 - last.inner);
        nests.push((last.head, nest.iter().map(|run| run.id).collect()));
        rest = before;
    }
    nests.reverse();
    nests
}
