//! Graphs as tables of bits. A *template* is a list of variables with all the literals over them, and a *row* has the
//! truth of those for one tuple of items.

use super::features::{Features, SIGNATURES};
use super::observe::Sample;
use crate::graph::Graph;
use crate::logic::{Binder, End, Formula, Item, ItemKind, Node, When};
use crate::order::Sorting;
use itertools::{Itertools, iproduct};

const WORDS: usize = 10;

/// A set of literals, by their positions in a template.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Row([u64; WORDS]);

impl Row {
    pub fn has(&self, at: usize) -> bool {
        self.0[at / 64] >> (at % 64) & 1 == 1
    }

    pub fn set(&mut self, at: usize) {
        self.0[at / 64] |= 1 << (at % 64);
    }

    pub fn of(positions: impl IntoIterator<Item = usize>) -> Row {
        let mut row = Row::default();
        positions.into_iter().for_each(|at| row.set(at));
        row
    }

    pub fn count(&self) -> u32 {
        self.0.iter().map(|it| it.count_ones()).sum()
    }

    pub fn is_empty(&self) -> bool {
        *self == Row::default()
    }

    fn zip(&self, other: &Row, join: impl Fn(u64, u64) -> u64) -> Row {
        Row(std::array::from_fn(|at| join(self.0[at], other.0[at])))
    }

    /// The literals on which the two disagree.
    pub fn differences(&self, other: &Row) -> Row {
        self.zip(other, |a, b| a ^ b)
    }

    pub fn among(&self, other: &Row) -> Row {
        self.zip(other, |a, b| a & b)
    }

    pub fn without(&self, other: &Row) -> Row {
        self.zip(other, |a, b| a & !b)
    }

    pub fn positions(self) -> impl Iterator<Item = usize> {
        (0..WORDS).flat_map(move |word| {
            let rests =
                std::iter::successors(Some(self.0[word]), |bits| Some(bits & bits.wrapping_sub(1)));
            rests
                .take_while(|bits| *bits != 0)
                .map(move |bits| 64 * word + bits.trailing_zeros() as usize)
        })
    }
}

/// The truth of every feature in one sample. Items are those of its graph and of its input, by their positions.
pub struct View {
    /// By kind, the items of the graph at hand and those of the input.
    ranges: [[Vec<usize>; 2]; 2],
    sizes: [usize; 2],
    ends: Vec<[usize; 2]>,
    /// By signature, for each tuple, a bit for each feature.
    truths: [Vec<u64>; 6],
}

impl View {
    pub fn new(features: &Features, sample: &Sample) -> View {
        let graphs = [&*sample.graph, &*sample.input];
        let of_graph = |graph: &Graph, kind| match kind {
            ItemKind::Node => graph.nodes().map(|(id, _)| id.0).collect_vec(),
            ItemKind::Edge => graph.edges().map(|(id, _)| id.0).collect_vec(),
        };
        let ids = ItemKind::BOTH.map(|kind| graphs.map(|graph| of_graph(graph, kind)));
        let all = ids
            .each_ref()
            .map(|both| both.concat().into_iter().ordered().dedup().collect_vec());
        let position = |kind: ItemKind, id: u32| all[kind as usize].partition_point(|it| *it < id);
        let edges = graphs
            .iter()
            .flat_map(|it| it.edges())
            .ordered_by(|(id, _)| id.0)
            .dedup_by(|a, b| a.0 == b.0);
        let truths = std::array::from_fn(|at| {
            let [first, second] = [0, 1].map(|place| {
                SIGNATURES[at]
                    .get(place)
                    .map_or(&[0][..], |kind| &all[*kind as usize])
            });
            let family = &features.0[at];
            let tuples = iproduct!(first, second).map(|(a, b)| [*a, *b]);
            sample.evaluator().table(
                &family.variables,
                tuples,
                family.features.iter().map(|it| &it.formula),
            )
        });
        View {
            ranges: ItemKind::BOTH.map(|kind| {
                ids[kind as usize]
                    .each_ref()
                    .map(|ids| ids.iter().map(|id| position(kind, *id)).collect())
            }),
            sizes: all.each_ref().map(Vec::len),
            ends: edges
                .map(|(_, edge)| {
                    [edge.source, edge.target].map(|id| position(ItemKind::Node, id.0))
                })
                .collect(),
            truths,
        }
    }

    fn range(&self, variable: &Binder) -> &[usize] {
        &self.ranges[usize::from(matches!(variable, Binder::Edge(..)))]
            [usize::from(variable.when() == Some(When::Old))]
    }
}

/// A variable by its position, or an end of one.
type Term = (usize, Option<End>);

/// A feature of some terms.
pub struct Literal {
    signature: usize,
    feature: usize,
    terms: Vec<Term>,
    pub cost: usize,
}

impl Literal {
    pub fn mentions(&self, variable: usize) -> bool {
        self.terms.iter().any(|it| it.0 == variable)
    }
}

pub struct Template {
    pub variables: Vec<Binder>,
    /// Ordered by their last variable.
    pub literals: Vec<Literal>,
    /// For each number of variables, how many literals have no later one.
    pub prefixes: Vec<usize>,
}

impl Template {
    pub fn new(features: &Features, ranges: &[(ItemKind, When)]) -> Template {
        let variables = ranges.iter().enumerate().map(|(at, (kind, when))| {
            let earlier = ranges[..at].iter().filter(|it| it.0 == *kind).count();
            let name = [["x", "y", "z"], ["e", "f", "g"]][*kind as usize][earlier];
            kind.variable()
                .0
                .with_var(crate::logic::Var::fresh(name))
                .at(*when)
        });
        let (mut literals, mut prefixes) = (Vec::new(), Vec::new());
        for count in 0..=ranges.len() {
            let terms = |kind: &ItemKind| {
                let of_variable = |(at, (sort, _)): (usize, &(ItemKind, When))| match (sort, kind) {
                    (ItemKind::Edge, ItemKind::Node) => {
                        End::BOTH.map(|end| (at, Some(end))).to_vec()
                    }
                    _ => Vec::from_iter((sort == kind).then_some((at, None))),
                };
                ranges[..count]
                    .iter()
                    .enumerate()
                    .flat_map(of_variable)
                    .collect_vec()
            };
            for (signature, kinds) in SIGNATURES.iter().enumerate() {
                for terms in kinds.iter().map(terms).multi_cartesian_product() {
                    if terms.iter().map(|it| it.0 + 1).max().unwrap_or(0) != count
                        || !terms.iter().all_unique()
                    {
                        continue;
                    }
                    let order = |term: &Term| (term.0, term.1 == Some(End::Target));
                    let is_mirrored = !terms.iter().map(order).is_sorted();
                    let ends = usize::from(terms.iter().any(|it| it.1.is_some()));
                    let fitting = features.0[signature]
                        .features
                        .iter()
                        .enumerate()
                        .filter(|(_, it)| !(it.is_symmetric && is_mirrored));
                    literals.extend(fitting.map(|(feature, it)| Literal {
                        signature,
                        feature,
                        terms: terms.clone(),
                        cost: it.cost + ends,
                    }));
                }
            }
            literals.truncate(64 * WORDS);
            prefixes.push(literals.len());
        }
        Template {
            variables: variables.collect(),
            literals,
            prefixes,
        }
    }

    /// The literal at this position, or its negation.
    pub fn formula(&self, features: &Features, at: usize, holds: bool) -> Formula {
        let Literal {
            signature,
            feature,
            terms,
            ..
        } = &self.literals[at];
        let items =
            terms
                .iter()
                .filter_map(|(variable, end)| match (&self.variables[*variable], end) {
                    (Binder::Edge(when, edge), Some(end)) => {
                        Some(Item::Node(Node::End(*when, *end, edge.clone())))
                    }
                    (variable, _) => variable.item(),
                });
        let formula = features.0[*signature].instance(*feature, &items.collect_vec());
        if holds { formula } else { !formula }
    }

    pub fn tuples(&self, view: &View) -> usize {
        self.variables
            .iter()
            .map(|it| view.range(it).len())
            .product()
    }

    /// Visits the row of each tuple, and before those the row of each of its prefixes, with its length.
    pub fn walk(&self, view: &View, visit: &mut impl FnMut(usize, Row)) {
        self.extend(view, &mut Vec::new(), Row::default(), visit);
    }

    fn extend(
        &self,
        view: &View,
        tuple: &mut Vec<usize>,
        mut row: Row,
        visit: &mut impl FnMut(usize, Row),
    ) {
        let length = tuple.len();
        crate::work::tick(1 + self.prefixes[length] / 8);
        for at in length.checked_sub(1).map_or(0, |it| self.prefixes[it])..self.prefixes[length] {
            let Literal {
                signature,
                feature,
                terms,
                ..
            } = &self.literals[at];
            let index = terms.iter().zip(SIGNATURES[*signature]).fold(
                0,
                |index, ((variable, end), kind)| {
                    let item = end.map_or(tuple[*variable], |end| {
                        view.ends[tuple[*variable]][end as usize]
                    });
                    index * view.sizes[*kind as usize] + item
                },
            );
            row.0[at / 64] |= (view.truths[*signature][index] >> feature & 1) << (at % 64);
        }
        visit(length, row);
        for item in self
            .variables
            .get(length)
            .map_or(&[][..], |it| view.range(it))
        {
            tuple.push(*item);
            self.extend(view, tuple, row, visit);
            tuple.pop();
        }
    }
}
