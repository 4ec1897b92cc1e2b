//! The abstract domain: which kinds of node and edge a graph may have, and how many items pass each test.

use super::labels::{Class, Classes, Truth};
use super::partial::{Known, Partial};
use crate::budgets::COMPARED_KINDS;
use crate::graph::Mark;
use crate::logic::{End, Formula, ItemKind};
use crate::program::Dialect;
use indexmap::IndexSet;
use itertools::{Itertools, iproduct};
use rustc_hash::FxBuildHasher;

/// All that an edge knows of one of its ends.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Look {
    pub mark: Mark,
    pub is_root: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Ends {
    pub looks: [Look; 2],
    pub is_loop: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kind {
    pub look: Look,
    pub class: Class,
    pub history: History,
    /// A node has none.
    pub ends: Option<Ends>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum History {
    /// It was in the input, and no rule has written its label.
    Original,
    Relabelled,
    Created,
}

/// What tells kinds apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    Anything,
    Mark(Mark),
    Root,
    /// The label matches the pattern at this position.
    Pattern(usize),
    Original,
    Created,
    EndMark(End, Mark),
    EndRoot(End),
    Loop,
}

impl Test {
    pub fn passes(self, kind: &Kind) -> bool {
        let end = |end: End| {
            kind.ends
                .map(|ends| ends.looks[usize::from(end == End::Target)])
        };
        match self {
            Test::Anything => true,
            Test::Mark(mark) => kind.look.mark == mark,
            Test::Root => kind.look.is_root,
            Test::Pattern(at) => kind.class >> at & 1 == 1,
            Test::Original => kind.history == History::Original,
            Test::Created => kind.history == History::Created,
            Test::EndMark(which, mark) => end(which).is_some_and(|look| look.mark == mark),
            Test::EndRoot(which) => end(which).is_some_and(|look| look.is_root),
            Test::Loop => kind.ends.is_some_and(|ends| ends.is_loop),
        }
    }
}

/// Stands for any number above 1.
pub const MANY: i32 = 2;

/// Bounds on the number of the items that pass a test.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Count {
    pub test: Test,
    pub least: i32,
    pub most: i32,
}

pub type Kinds = IndexSet<Kind, FxBuildHasher>;

/// What is known of the nodes, or of the edges.
#[derive(Clone, PartialEq)]
pub struct Population {
    pub kinds: Kinds,
    pub counts: Vec<Count>,
}

/// The nodes, and then the edges.
#[derive(Clone, PartialEq)]
pub struct Census(pub [Population; 2]);

/// The kinds that there are for one program.
pub struct Domain {
    pub dialect: Dialect,
    pub classes: [Classes; 2],
    /// Whether to tell the histories of items apart.
    pub reads_old: bool,
}

impl Domain {
    pub fn histories(&self) -> &'static [History] {
        if self.reads_old {
            &[History::Original, History::Relabelled, History::Created]
        } else {
            &[History::Original]
        }
    }

    /// The tests on an item itself.
    pub fn own_tests(&self, of: ItemKind) -> Vec<Test> {
        let marks = self.dialect.marks(of).into_iter().map(Test::Mark);
        let patterns = (0..self.classes[of as usize].patterns.len()).map(Test::Pattern);
        marks
            .chain((of == ItemKind::Node).then_some(Test::Root))
            .chain(patterns)
            .collect()
    }

    /// Every kind of node, or every kind of edge between nodes with these looks.
    pub fn kinds(&self, of: ItemKind, looks: &[Look], histories: &[History]) -> Kinds {
        let between = iproduct!(looks, looks, [false, true])
            .filter(|(source, target, is_loop)| !is_loop || source == target);
        let between = between.map(|(source, target, is_loop)| {
            (
                false,
                Some(Ends {
                    looks: [*source, *target],
                    is_loop,
                }),
            )
        });
        let rest = if of == ItemKind::Node {
            vec![(false, None), (true, None)]
        } else {
            between.collect()
        };
        let all = iproduct!(
            self.dialect.marks(of),
            self.classes[of as usize].sketches.keys(),
            histories,
            rest
        );
        all.map(|(mark, class, history, (is_root, ends))| Kind {
            look: Look { mark, is_root },
            class: *class,
            history: *history,
            ends,
        })
        .collect()
    }

    /// Of any graph that meets these formulas, and whose items have these histories.
    pub fn graphs_with(&self, formulas: &[&Formula], histories: &[History]) -> Option<Census> {
        let nodes = self.population(ItemKind::Node, &[], histories, formulas);
        let edges = self.population(ItemKind::Edge, &nodes.looks(), histories, formulas);
        Census([nodes, edges]).reduced()
    }

    fn population(
        &self,
        of: ItemKind,
        looks: &[Look],
        histories: &[History],
        formulas: &[&Formula],
    ) -> Population {
        let tests = [Test::Anything].into_iter().chain(self.own_tests(of));
        let counts = tests
            .map(|test| Count {
                test,
                least: 0,
                most: MANY,
            })
            .collect();
        let mut population = Population {
            kinds: self.kinds(of, looks, histories),
            counts,
        };
        self.assume(of, &mut population, formulas);
        population
    }

    /// The items that stand for one of a kind, with each sketch of its label that tells some formula apart.
    fn examples<'d>(
        &'d self,
        of: ItemKind,
        kind: &Kind,
    ) -> impl Iterator<Item = Known<'d>> + use<'d> {
        let Look { mark, is_root } = kind.look;
        let sketches = self.classes[of as usize].sketches[&kind.class].iter();
        sketches.map(move |sketch| Known {
            mark: Some(mark),
            is_root: Some(is_root),
            label: Some(sketch),
            ..Known::nothing(of)
        })
    }

    /// Rules out the kinds and the counts that make one of the formulas false.
    pub fn assume(&self, of: ItemKind, population: &mut Population, formulas: &[&Formula]) {
        let is_refuted = |mut graph: Partial| {
            formulas
                .iter()
                .any(|formula| graph.truth(formula) == Truth::False)
        };
        let with_ends = |item, kind: &Kind| {
            let Some(Ends { looks, is_loop }) = kind.ends else {
                return vec![item];
            };
            let node = |look: &Look| Known {
                mark: Some(look.mark),
                is_root: Some(look.is_root),
                ..Known::nothing(ItemKind::Node)
            };
            let last = usize::from(!is_loop);
            looks[..=last]
                .iter()
                .map(node)
                .chain([Known {
                    ends: Some([0, last]),
                    ..item
                }])
                .collect()
        };
        population.kinds.retain(|kind| {
            // Most kinds fall whatever their label is.
            let unlabelled = self.examples(of, kind).take(1).map(|item| Known {
                label: None,
                ..item
            });
            let falls = |item| is_refuted(Partial::with(with_ends(item, kind)));
            !unlabelled.into_iter().all(falls) && !self.examples(of, kind).all(falls)
        });
        let kinds = population
            .kinds
            .iter()
            .unique_by(|kind| (kind.look, kind.class));
        let examples = kinds
            .filter_map(|kind| Some((kind, self.examples(of, kind).next()?)))
            .collect_vec();
        for count in &mut population.counts {
            let (members, others): (Vec<_>, Vec<_>) = examples
                .iter()
                .partition(|(kind, _)| count.test.passes(kind));
            if !members.is_empty()
                && is_refuted(Partial::among(
                    of,
                    others.iter().map(|(_, item)| *item).collect(),
                ))
            {
                count.least = count.least.max(1);
            }
            let mut pairs = members.iter().combinations_with_replacement(2);
            if members.len() <= COMPARED_KINDS
                && pairs.all(|pair| is_refuted(Partial::with(vec![pair[0].1, pair[1].1])))
            {
                count.most = count.most.min(1);
            }
        }
    }
}

impl Population {
    pub fn looks(&self) -> Vec<Look> {
        self.kinds.iter().map(|kind| kind.look).unique().collect()
    }
}

impl Census {
    /// With what its parts tell of each other. `None` if no graph has it.
    pub fn reduced(mut self) -> Option<Census> {
        let mut looks = Vec::new();
        for Population { kinds, counts } in &mut self.0 {
            let is_ruled_out = |kind: &Kind| {
                counts
                    .iter()
                    .any(|count| count.most == 0 && count.test.passes(kind))
            };
            kinds.retain(|kind| {
                !is_ruled_out(kind)
                    && kind
                        .ends
                        .is_none_or(|ends| ends.looks.iter().all(|look| looks.contains(look)))
            });
            for count in counts
                .iter_mut()
                .filter(|count| !kinds.iter().any(|kind| count.test.passes(kind)))
            {
                count.most = 0;
            }
            if counts.iter().any(|count| count.least > count.most) {
                return None;
            }
            looks = kinds.iter().map(|kind| kind.look).unique().collect();
        }
        Some(self)
    }

    /// Of the graphs that have either census.
    pub fn joined(mut self, other: &Census) -> Census {
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            own.kinds.extend(other.kinds.iter().copied());
            for (own, other) in own.counts.iter_mut().zip(&other.counts) {
                (own.least, own.most) = (own.least.min(other.least), own.most.max(other.most));
            }
        }
        self
    }
}
