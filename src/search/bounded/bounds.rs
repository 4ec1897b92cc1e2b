//! How many items a bounded search has.

use crate::budgets::{BOUNDED_QUERY_SIZE, SPARE_EDGES, SPARE_NODES};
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
        points * (self.nodes + self.edges + self.spare_nodes + self.spare_edges) <= BOUNDED_QUERY_SIZE
    }

    /// Bounds with room for what a run through these points creates.
    pub fn with_room(flow: &Flow, points: impl Iterator<Item = Point>, nodes: usize, edges: usize) -> Bounds {
        let program = flow.program;
        let mut created = indexmap::IndexMap::<Point, (usize, usize)>::new();
        for point in points {
            let before = flow[point].parts().into_iter().filter_map(|part| created.get(&part).copied());
            let (mut new_nodes, mut new_edges) =
                before.fold((0, 0), |most, counts| (most.0.max(counts.0), most.1.max(counts.1)));
            match flow[point] {
                Assertion::Slp(_, rule) => {
                    let (left, right) = (&program[rule].left, &program[rule].right);
                    new_nodes += right.nodes.iter().filter(|node| left.node(&node.var).is_none()).count();
                    new_edges += right.edges.iter().filter(|edge| left.edge(&edge.var).is_none()).count();
                }
                // By then the graph may have items that the input lacks.
                Assertion::Head { .. } => {
                    let effects = flow.effects_so_far(point);
                    new_nodes = new_nodes.max(usize::from(effects.has(ItemKind::Node, Aspect::Created)));
                    new_edges = new_edges.max(usize::from(effects.has(ItemKind::Edge, Aspect::Created)));
                }
                _ => {}
            }
            created.insert(point, (new_nodes, new_edges));
        }
        let most = |pick: fn(&(usize, usize)) -> usize, cap: usize| {
            created.values().map(pick).max().unwrap_or(0).min(cap)
        };
        Bounds {
            nodes,
            edges,
            spare_nodes: most(|counts| counts.0, SPARE_NODES),
            spare_edges: most(|counts| counts.1, SPARE_EDGES),
        }
    }
}
