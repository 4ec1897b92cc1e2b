//! From a graph that should not be at a loop's head to formulas that rule it out, and that hold of all samples there.

use super::clauses::{Clauses, Proposal};
use super::features::Features;
use super::numbers::Numbers;
use super::observe::{Observations, Sample};
use super::table::{Template, View};
use super::vicinity::Vicinity;
use super::witnesses::Witnesses;
use crate::budgets;
use crate::calculus::{Aspect, Effects};
use crate::logic::{Binder, Formula, ItemKind, When};
use crate::order::Sorting;
use crate::program::LoopId;
use crate::search::Task;
use itertools::Itertools;

/// The variables of a clause: `n` is a node and `e` an edge, and capitals range over the input.
const UNIVERSAL: [&str; 13] = [
    "", "n", "e", "N", "E", "nn", "en", "ee", "En", "NN", "nnn", "enn", "een",
];
/// The last variable is existential.
const EXISTENTIAL: [&str; 9] = ["n", "e", "nn", "ne", "en", "nN", "Nn", "En", "Ee"];

/// The formulas that can be learnt for one loop.
pub struct Language {
    id: LoopId,
    features: Features,
    /// Those of the samples that are small enough, as far as `seen`.
    views: Vec<View>,
    seen: usize,
    searches: Vec<Search>,
    numbers: Numbers,
}

enum Search {
    Universal(Clauses),
    Existential(Witnesses),
}

impl Language {
    pub fn new(task: &Task, id: LoopId) -> Language {
        let near = Vicinity::of(task, id);
        let (features, effects) = (
            Features::all(&near),
            Effects::of_command(near.program, &near.program.main),
        );
        let is_edge = |part: &Formula| matches!(part, Formula::Quantified(_, Binder::Edge(..), _));
        let has_edges = near.items(ItemKind::Edge).next().is_some()
            || near
                .conjuncts
                .iter()
                .any(|it| it.any_within(&mut { is_edge }));
        let template = |variables: &&str| {
            let range = |letter: char| {
                let kind = if letter.eq_ignore_ascii_case(&'n') {
                    ItemKind::Node
                } else {
                    ItemKind::Edge
                };
                let is_lost = near.reads_old() && effects.has(kind, Aspect::Deleted);
                if kind == ItemKind::Edge && !has_edges {
                    None
                } else if letter.is_uppercase() {
                    is_lost.then_some((kind, When::Old))
                } else {
                    Some((kind, When::Now))
                }
            };
            Some(Template::new(
                &features,
                &variables.chars().map(range).collect::<Option<Vec<_>>>()?,
            ))
        };
        let universal = UNIVERSAL
            .iter()
            .filter_map(template)
            .map(Clauses::new)
            .map(Search::Universal);
        let searches = universal.chain(
            EXISTENTIAL
                .iter()
                .filter_map(template)
                .map(Witnesses::new)
                .map(Search::Existential),
        );
        Language {
            id,
            searches: searches.collect(),
            features,
            views: Vec::new(),
            seen: 0,
            numbers: Numbers::new(&near),
        }
    }

    /// The best formulas against the `bad` graph, with their cost. An equation or a bound comes first if that graph breaks a
    /// claim about numbers, and otherwise last.
    pub fn against(
        &mut self,
        task: &Task,
        observations: &Observations,
        bad: &Sample,
        is_numeric: bool,
        is_allowed: &dyn Fn(&Formula) -> bool,
    ) -> Option<(usize, Vec<Formula>)> {
        let samples = observations.at(self.id);
        let small = samples[self.seen..]
            .iter()
            .filter(|it| it.items() <= budgets::TABULATED_ITEMS);
        self.views.extend(
            small
                .map(|it| View::new(&self.features, it))
                .collect::<Vec<_>>(),
        );
        self.seen = samples.len();
        self.numbers.observe(samples);
        let view = View::new(&self.features, bad);
        let [short, middling, long, longest] = budgets::CLAUSE_COSTS;
        let equation = |this: &Self| this.numbers.equation(samples, bad, is_allowed);
        let early = is_numeric.then(|| equation(self)).flatten();
        if let Some((cost, clauses)) = self.clauses(&view, short, is_allowed) {
            // An equation says more than a claim about numbers, and is easier to prove.
            let clauses = clauses
                .into_iter()
                .filter(|it| early.is_none() || !it.has_totals() && !it.has_steps());
            return Some((cost, clauses.chain(early.clone()).collect()));
        }
        let id = self.id;
        let bound = |this: &Self| {
            this.numbers
                .bound(task, samples, observations.rounds(id), bad, is_allowed)
        };
        let early = early
            .or_else(|| is_numeric.then(|| bound(self))?)
            .map(|it| (short, vec![it]));
        early
            .or_else(|| self.clauses(&view, middling, is_allowed))
            .or_else(|| Some((middling, vec![equation(self)?])))
            .or_else(|| self.clauses(&view, long, is_allowed))
            .or_else(|| Some((long, vec![(!is_numeric).then(|| bound(self))??])))
            .or_else(|| self.clauses(&view, longest, is_allowed))
    }

    fn clauses(
        &mut self,
        bad: &View,
        limit: usize,
        is_allowed: &dyn Fn(&Formula) -> bool,
    ) -> Option<(usize, Vec<Formula>)> {
        let (features, views) = (&self.features, &self.views[..]);
        let found = self.searches.iter_mut().flat_map(|search| match search {
            Search::Universal(it) => it.against(features, views, bad, limit, is_allowed),
            Search::Existential(it) => it.against(features, views, bad, limit, is_allowed),
        });
        let best = found
            .collect::<Vec<Proposal>>()
            .into_iter()
            .min_set_by_key(|it| it.cost);
        let cost = best.first()?.cost;
        // Two clauses with the same evidence mostly say the same.
        let ranked = best
            .into_iter()
            .ordered_by(|it| usize::MAX - it.evidence)
            .dedup_by(|a, b| a.evidence == b.evidence)
            .map(|it| it.formula);
        Some((
            cost,
            ranked
                .unique_by(|it| it.normal().shape())
                .take(budgets::CLAUSES_AT_ONCE)
                .collect(),
        ))
    }
}
