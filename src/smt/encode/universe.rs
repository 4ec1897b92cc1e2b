//! The sorts of items and marks, and the finite universe in which small graphs are searched.

use super::Encoder;
use crate::calculus::{Assertion, Flow, Point};
use crate::graph::Mark;
use crate::logic::{ItemKind, MarkTest};
use crate::smt::expr::{Expr, Sort, sx};
use crate::smt::script::Writer;
use itertools::Itertools;

/// The most items that a run in a finite universe may create.
const SPARE_NODES: usize = 6;
const SPARE_EDGES: usize = 9;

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
    /// Bounds with room for what a run through these points creates.
    pub fn with_room(flow: &Flow, points: impl Iterator<Item = Point>, nodes: usize, edges: usize) -> Bounds {
        let program = flow.program;
        let mut created = indexmap::IndexMap::<Point, (usize, usize)>::new();
        for point in points {
            let before = flow[point].parts().into_iter().filter_map(|part| created.get(&part).copied());
            let (mut new_nodes, mut new_edges) =
                before.fold((0, 0), |most, own| (most.0.max(own.0), most.1.max(own.1)));
            match flow[point] {
                Assertion::Slp(_, rule) => {
                    let (left, right) = (&program[rule].left, &program[rule].right);
                    new_nodes += right.nodes.iter().filter(|node| left.node(&node.var).is_none()).count();
                    new_edges += right.edges.iter().filter(|edge| left.edge(&edge.var).is_none()).count();
                }
                // By then the graph may have items that the input lacks.
                Assertion::Head { .. } => {
                    let effects = flow.effects_so_far(point);
                    new_nodes = new_nodes.max(usize::from(effects.nodes.creates));
                    new_edges = new_edges.max(usize::from(effects.edges.creates));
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
            spare_nodes: most(|own| own.0, SPARE_NODES),
            spare_edges: most(|own| own.1, SPARE_EDGES),
        }
    }
}

pub struct Universe {
    pub bounds: Bounds,
    nodes: Vec<Expr>,
    edges: Vec<Expr>,
}

impl Universe {
    pub(super) fn new(bounds: Bounds, out: &mut Writer) -> Universe {
        let mut slots = |stem, sort, count| {
            let slots: Vec<Expr> = (0..count).map(|_| out.constant(stem, sort)).collect();
            if slots.len() > 1 {
                out.assert(sx!("(distinct {})", slots.iter().format(" ")));
            }
            slots
        };
        let nodes = slots("n", Sort::Node, bounds.nodes + bounds.spare_nodes);
        let edges = slots("e", Sort::Edge, bounds.edges + bounds.spare_edges);
        for edge in edges.iter().filter(|_| !nodes.is_empty()) {
            out.assert(sx!("(source {edge})").is_among(&nodes));
            out.assert(sx!("(target {edge})").is_among(&nodes));
        }
        Universe { bounds, nodes, edges }
    }

    /// Every item that there can be.
    pub fn slots(&self, kind: ItemKind) -> &[Expr] {
        if kind == ItemKind::Node { &self.nodes } else { &self.edges }
    }

    /// Those that the input graph can have.
    pub fn input_slots(&self, kind: ItemKind) -> usize {
        if kind == ItemKind::Node { self.bounds.nodes } else { self.bounds.edges }
    }
}

pub(super) fn item_sort(kind: ItemKind) -> Sort {
    if kind == ItemKind::Node { Sort::Node } else { Sort::Edge }
}

pub(super) fn mark_constant(kind: ItemKind, mark: Mark) -> Expr {
    sx!("{}.{mark}", if kind == ItemKind::Node { "node" } else { "edge" })
}

impl Encoder {
    /// An edge never changes its ends, so `source` and `target` serve every graph of a run.
    pub(super) fn sorts(&self) -> String {
        let marks = |kind| {
            self.dialect
                .marks(kind)
                .into_iter()
                .map(|mark| format!("({})", mark_constant(kind, mark)))
                .join(" ")
        };
        format!(
            "(declare-sort Node 0)\n(declare-sort Edge 0)\n\
             (declare-fun source (Edge) Node)\n(declare-fun target (Edge) Node)\n\
             (declare-datatypes ((NodeMark 0)) (({})))\n(declare-datatypes ((EdgeMark 0)) (({})))\n",
            marks(ItemKind::Node),
            marks(ItemKind::Edge)
        )
    }

    pub fn has_mark(&self, kind: ItemKind, mark: &Expr, test: MarkTest) -> Expr {
        match test {
            MarkTest::Any => !mark.equals(&mark_constant(kind, Mark::None)),
            MarkTest::Is(wanted) if self.dialect.marks(kind).contains(&wanted) => {
                mark.equals(&mark_constant(kind, wanted))
            }
            MarkTest::Is(_) => false.into(),
        }
    }

    /// The items of the finite universe, if there is one.
    pub fn slots(&self, kind: ItemKind) -> Vec<Expr> {
        self.universe.as_ref().map_or_else(Vec::new, |universe| universe.slots(kind).to_vec())
    }

    /// That an item is one of a finite universe, if there is one.
    pub(super) fn in_universe(&self, kind: ItemKind, item: &Expr) -> Expr {
        self.universe.as_ref().map_or(true.into(), |universe| item.is_among(universe.slots(kind)))
    }
}
