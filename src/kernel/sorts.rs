//! The sorts of items and marks.
//!
//! [`NODE`] and [`EDGE`] hold every item that a run has had so far, and perhaps more, but finitely many. An item keeps
//! its identity through a step, and none is created twice.

use crate::graph::Mark;
use crate::logic::{End, ItemKind, MarkTest};
use crate::program::Dialect;
use crate::smt::{Bool, Function, Sort, Term};
use std::sync::LazyLock;

pub const NODE: Sort = Sort::Uninterpreted("Node");
pub const EDGE: Sort = Sort::Uninterpreted("Edge");

pub fn items(kind: ItemKind) -> Sort {
    if kind == ItemKind::Node { NODE } else { EDGE }
}

/// An edge never changes its ends, so two functions serve all graphs of a run.
pub fn end(end: End, edge: &Term) -> Term {
    static ENDS: LazyLock<[Function; 2]> =
        LazyLock::new(|| End::BOTH.map(|end| Function::fresh(end.name(), &[EDGE], NODE)));
    ENDS[usize::from(end == End::Target)].of(edge)
}

pub fn source(edge: &Term) -> Term {
    end(End::Source, edge)
}

pub fn target(edge: &Term) -> Term {
    end(End::Target, edge)
}

/// The marks that one kind of item can have.
#[derive(Clone, Copy)]
pub struct Marks(pub Dialect, pub ItemKind);

impl Marks {
    pub fn sort(self) -> Sort {
        fn declare(name: &'static str, kind: ItemKind, grey_edges: bool) -> Sort {
            let marks = Marks(
                Dialect {
                    grey_edges,
                    ..Dialect::default()
                },
                kind,
            );
            let constructors = marks
                .0
                .marks(kind)
                .into_iter()
                .map(|mark| (marks.name(mark), Vec::new()));
            Sort::datatype(name, constructors.collect())
        }
        static OF_NODES: LazyLock<Sort> =
            LazyLock::new(|| declare("NodeMark", ItemKind::Node, false));
        static OF_EDGES: LazyLock<[Sort; 2]> = LazyLock::new(|| {
            [false, true].map(|grey_edges| declare("EdgeMark", ItemKind::Edge, grey_edges))
        });
        if self.1 == ItemKind::Node {
            *OF_NODES
        } else {
            OF_EDGES[usize::from(self.0.grey_edges)]
        }
    }

    /// The name of a mark in scripts and models.
    pub fn name(self, mark: Mark) -> String {
        format!(
            "{}.{mark}",
            if self.1 == ItemKind::Node {
                "node"
            } else {
                "edge"
            }
        )
    }

    pub fn constant(self, mark: Mark) -> Term {
        Term::construct(self.sort(), &self.name(mark), &[])
    }

    pub fn passes(self, mark: &Term, test: MarkTest) -> Bool {
        match test {
            MarkTest::Any => !mark.equals(&self.constant(Mark::None)),
            MarkTest::Is(wanted) if self.0.marks(self.1).contains(&wanted) => {
                mark.equals(&self.constant(wanted))
            }
            MarkTest::Is(_) => false.into(),
        }
    }
}
