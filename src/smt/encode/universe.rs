//! The sorts of items and marks, and the finite universe in which small graphs are searched.

use super::Encoder;
use crate::graph::Mark;
use crate::logic::{ItemKind, MarkTest};
use crate::smt::expr::{Expr, Sort, sx};
use crate::smt::script::Writer;
use itertools::Itertools;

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

    /// That an item is one of a finite universe, if there is one.
    pub(super) fn in_universe(&self, kind: ItemKind, item: &Expr) -> Expr {
        self.universe.as_ref().map_or(true.into(), |universe| item.is_among(universe.slots(kind)))
    }
}
