//! Clauses with an existential part: every tuple with some literal has a *witness*, an item that meets some others.
//!
//! The search takes one witness for each tuple of the samples and keeps what they have in common, for as long as that
//! still tells them from every item that the bad tuple has.

use super::clauses::{HittingSets, Proposal, VARIABLE};
use super::features::Features;
use super::table::{Row, Template, View};
use crate::budgets;
use crate::logic::Formula;
use crate::order::Sorting;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

/// What an existential part costs besides its variable and its literals.
const EXISTENTIAL: usize = 1;

/// The row of a tuple, and its rows with each item that might be its witness.
type Tuple = (Row, Vec<Row>);

/// The template's last variable is the witness.
pub struct Witnesses {
    template: Template,
    good: IndexSet<Tuple, FxBuildHasher>,
    seen: usize,
}

/// The literals in `kept`, each with its truth in `row`.
#[derive(Clone, Copy)]
struct Cube {
    row: Row,
    kept: Row,
}

impl Cube {
    fn is_met_by(&self, rows: &[Row]) -> bool {
        rows.iter()
            .any(|it| it.differences(&self.row).among(&self.kept).is_empty())
    }
}

struct Search<'a> {
    good: Vec<&'a [Row]>,
    bad: &'a [Row],
    /// The literals that tie the witness to the tuple. One must stay true, unless there are none.
    links: Row,
    steps: usize,
}

impl Search<'_> {
    /// A part of the cube that each good tuple from this one on has a witness for, and the bad one does not.
    fn weaken(&mut self, cube: Cube, from: usize) -> Option<Cube> {
        self.steps = self.steps.checked_sub(1)?;
        crate::work::tick(1 + self.good.len() / 8);
        let is_tied =
            self.links.is_empty() || !cube.row.among(&cube.kept).among(&self.links).is_empty();
        (is_tied && !cube.is_met_by(self.bad)).then_some(())?;
        let Some(at) = (from..self.good.len()).find(|at| !cube.is_met_by(self.good[*at])) else {
            return Some(cube);
        };
        let weaker = self.good[at]
            .iter()
            .map(|it| cube.kept.without(&it.differences(&cube.row)));
        weaker
            .ordered_by(|kept| u32::MAX - kept.count())
            .find_map(|kept| self.weaken(Cube { kept, ..cube }, at + 1))
    }
}

impl Witnesses {
    pub fn new(template: Template) -> Witnesses {
        Witnesses {
            template,
            good: IndexSet::default(),
            seen: 0,
        }
    }

    fn tuples(&self, view: &View) -> Vec<Tuple> {
        let mut tuples: Vec<Tuple> = Vec::new();
        self.template.walk(view, &mut |length, row| match (
            self.template.variables.len() - length,
            tuples.last_mut(),
        ) {
            (0, Some((_, rows))) => rows.push(row),
            (1, _) => tuples.push((row, Vec::new())),
            _ => {}
        });
        tuples
            .into_iter()
            .map(|(row, rows)| (row, rows.into_iter().ordered().dedup().collect()))
            .collect()
    }

    /// The cheapest clauses against the `bad` graph that are found, unless they cost more than `limit`.
    pub fn against(
        &mut self,
        features: &Features,
        views: &[View],
        bad: &View,
        limit: usize,
        is_allowed: &dyn Fn(&Formula) -> bool,
    ) -> Vec<Proposal> {
        let (outer, mut found) = (self.template.variables.len() - 1, Vec::<Proposal>::new());
        let base = VARIABLE * outer.max(1) + VARIABLE + EXISTENTIAL;
        if base + 2 * (outer + 1) > limit {
            return found;
        }
        for view in &views[self.seen..] {
            self.good.extend(self.tuples(view));
        }
        self.seen = views.len();
        let template = &self.template;
        let inner = template.prefixes[outer]..template.literals.len();
        let links = Row::of(
            inner
                .clone()
                .filter(|at| outer > 0 && template.literals[*at].mentions(0)),
        );
        // Tuples with few items to choose from come first, since they leave the search little choice.
        let good = self.good.iter().ordered_by(|it| it.1.len()).collect_vec();
        let guards = template.prefixes[0]..inner.start;
        for (row, rows) in self.tuples(bad).iter().unique() {
            for guard in [None].into_iter().chain(guards.clone().map(Some)) {
                let cost = base + guard.map_or(0, |at| template.literals[at].cost);
                let Some(left) = found
                    .last()
                    .map_or(limit, |it| it.cost)
                    .checked_sub(cost)
                    .filter(|it| *it >= 2)
                else {
                    continue;
                };
                let like = good
                    .iter()
                    .filter(|it| guard.is_none_or(|at| it.0.has(at) == row.has(at)))
                    .map(|it| &it.1[..]);
                let mut search = Search {
                    good: like.collect(),
                    bad: rows,
                    links,
                    steps: budgets::WITNESS_STEPS,
                };
                let first = search.good.first().copied().unwrap_or_default();
                let Some(cube) = first.iter().find_map(|row| {
                    search.weaken(
                        Cube {
                            row: *row,
                            kept: Row::of(inner.clone()),
                        },
                        1,
                    )
                }) else {
                    continue;
                };
                let formula = |literals: &[usize]| {
                    let meets = Formula::and(
                        literals
                            .iter()
                            .ordered()
                            .map(|at| template.formula(features, *at, cube.row.has(*at))),
                    );
                    let given = guard.map_or(Formula::TRUE, |at| {
                        template.formula(features, at, row.has(at))
                    });
                    let (outer, witness) = template.variables.split_at(outer);
                    Formula::forall(
                        outer.to_vec(),
                        given.implies(Formula::exists(witness.to_vec(), meets)),
                    )
                };
                let tie = (!links.is_empty()).then(|| cube.row.among(&cube.kept).among(&links));
                let differences = rows
                    .iter()
                    .map(|it| it.differences(&cube.row).among(&cube.kept))
                    .chain(tie)
                    .collect();
                let (more, sets) = HittingSets::cheapest(template, differences, left, &|it| {
                    is_allowed(&formula(it))
                });
                let evidence = search.good.len();
                found.extend(sets.first().map(|it| Proposal {
                    formula: formula(it),
                    cost: cost + more,
                    evidence,
                }));
            }
        }
        found
    }
}
