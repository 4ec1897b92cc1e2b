//! How many items a finite search has.

use super::ShortLists;
use crate::budgets::{FINITE_QUERY_SIZE, SMALL_GRAPH};
use crate::calculus::{Aspect, Assertion, Flow, Horizon, Point};
use crate::logic::ItemKind;

/// The most items that a run may create.
const SPARE_ITEMS: Size = Size { nodes: 6, edges: 9 };

/// The most nodes and edges of an input graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub nodes: usize,
    pub edges: usize,
}

impl Size {
    /// With so many nodes, and as many edges.
    pub const fn square(items: usize) -> Size {
        Size {
            nodes: items,
            edges: items,
        }
    }

    /// This size, raised by as much as the rules on the way to a point need beyond a small left side.
    pub fn for_rules_before(self, flow: &Flow, point: Point, horizon: Horizon) -> Size {
        let mut size = self;
        for at in flow.ancestry(point, horizon) {
            if let Assertion::Slp(_, rule) = flow[at] {
                let left = &flow.program[rule].left;
                size.nodes = size
                    .nodes
                    .max((self.nodes + left.nodes.len()).saturating_sub(SMALL_GRAPH));
                size.edges = size
                    .edges
                    .max((self.edges + left.edges.len()).saturating_sub(SMALL_GRAPH));
            }
        }
        size
    }
}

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
            <= FINITE_QUERY_SIZE
    }

    /// Bounds with room for what a run through these points is likely to create.
    pub fn with_room(flow: &Flow, points: &[Point], Size { nodes, edges }: Size) -> Bounds {
        let (new_nodes, new_edges) = created(flow, points.iter().copied(), |so_far| so_far.max(1));

        Bounds {
            nodes,
            edges,
            spare_nodes: new_nodes.min(SPARE_ITEMS.nodes),
            spare_edges: new_edges.min(SPARE_ITEMS.edges),
            lists: Some(ShortLists::of(flow.program)),
        }
    }

    /// Bounds with room for every run whose graphs have at most so many nodes and edges, if that is not too much.
    pub fn for_all_runs(flow: &Flow, points: &[Point], items: usize) -> Option<Bounds> {
        let (spare_nodes, spare_edges) =
            created(flow, points.iter().copied(), |so_far| so_far + items);
        let bounds = Bounds {
            nodes: items,
            edges: items,
            spare_nodes,
            spare_edges,
            lists: None,
        };
        (spare_nodes <= SPARE_ITEMS.nodes && spare_edges <= SPARE_ITEMS.edges).then_some(bounds)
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
            Assertion::Head { .. } | Assertion::Cut(_) | Assertion::Returned { .. } => {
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
