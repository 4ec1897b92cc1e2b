//! How many items a bounded search has.

use super::ShortLists;
use crate::budgets::{BOUNDED_QUERY_SIZE, EXACT_LISTS, SPARE_EDGES, SPARE_NODES};
use crate::calculus::{Aspect, Assertion, Flow, Point};
use crate::logic::ItemKind;

/// The size of a finite universe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// The most that the input graph has.
    pub nodes: usize,
    pub edges: usize,
    /// Room for what the run creates.
    pub spare_nodes: usize,
    pub spare_edges: usize,
    /// Otherwise lists have any length.
    pub lists: Option<ShortLists>,
}

impl Bounds {
    /// How many items of a kind the input can have, and how many there can be in all.
    pub(super) fn of(self, kind: ItemKind) -> (usize, usize) {
        let (input, spare) = if kind == ItemKind::Node {
            (self.nodes, self.spare_nodes)
        } else {
            (self.edges, self.spare_edges)
        };
        (input, input + spare)
    }

    /// Whether a premise of so many points makes a query of tolerable size.
    pub fn suit(self, points: usize) -> bool {
        points * (self.nodes + self.edges + self.spare_nodes + self.spare_edges)
            <= BOUNDED_QUERY_SIZE
    }

    /// Bounds with room for what a run through these points is likely to create.
    pub fn with_room(
        flow: &Flow,
        points: impl Iterator<Item = Point>,
        nodes: usize,
        edges: usize,
    ) -> Bounds {
        let points: Vec<Point> = points.collect();
        let (new_nodes, new_edges) = created(flow, points.iter().copied(), |so_far| so_far.max(1));
        let is_tiny = nodes + edges <= EXACT_LISTS.0 && points.len() <= EXACT_LISTS.1;
        Bounds {
            nodes,
            edges,
            spare_nodes: new_nodes.min(SPARE_NODES),
            spare_edges: new_edges.min(SPARE_EDGES),
            lists: (!is_tiny).then(|| ShortLists::of(flow.program)),
        }
    }

    /// Bounds with room for every run whose graphs have at most so many nodes and edges, if that is not too much.
    pub fn for_all_runs(
        flow: &Flow,
        points: impl Iterator<Item = Point>,
        items: usize,
    ) -> Option<Bounds> {
        let (spare_nodes, spare_edges) = created(flow, points, |so_far| so_far + items);
        (spare_nodes <= SPARE_NODES && spare_edges <= SPARE_EDGES).then_some(Bounds {
            nodes: items,
            edges: items,
            spare_nodes,
            spare_edges,
            lists: None,
        })
    }
}

/// The most nodes and edges that a run creates. The graph at a loop head or a cut may have any that the input lacks,
/// and `at_site` tells how many to reckon with there.
fn created(
    flow: &Flow,
    points: impl Iterator<Item = Point>,
    at_site: impl Fn(usize) -> usize,
) -> (usize, usize) {
    let program = flow.program;
    let mut created = indexmap::IndexMap::<Point, (usize, usize)>::new();
    for point in points {
        let before = flow[point]
            .parts()
            .into_iter()
            .filter_map(|part| created.get(&part).copied());
        let (mut new_nodes, mut new_edges) = before.fold((0, 0), |most, counts| {
            (most.0.max(counts.0), most.1.max(counts.1))
        });
        match flow[point] {
            Assertion::Slp(_, rule) => {
                let (left, right) = (&program[rule].left, &program[rule].right);
                new_nodes += right
                    .nodes
                    .iter()
                    .filter(|node| left.node(&node.var).is_none())
                    .count();
                new_edges += right
                    .edges
                    .iter()
                    .filter(|edge| left.edge(&edge.var).is_none())
                    .count();
            }
            Assertion::Head { .. } | Assertion::Cut(_) => {
                for (kind, new) in [
                    (ItemKind::Node, &mut new_nodes),
                    (ItemKind::Edge, &mut new_edges),
                ] {
                    if flow.effects_so_far(point).has(kind, Aspect::Created) {
                        *new = at_site(*new);
                    }
                }
            }
            _ => {}
        }
        created.insert(point, (new_nodes, new_edges));
    }
    created.values().fold((0, 0), |most, counts| {
        (most.0.max(counts.0), most.1.max(counts.1))
    })
}
