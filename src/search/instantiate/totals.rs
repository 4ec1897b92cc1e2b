//! Finds the linear combinations of totals that a model gets wrong.
//!
//! A combination such as `a - b - c` is the sum of its terms over all items. If those terms are positive for no item of
//! the model but a few near the goal, the value of the combination is bounded by theirs. Where the model gives it a
//! larger value, the instance of that bound either corrects the value or brings an item with a positive term. Such an
//! item lies in a new region of the Venn diagram of the totals, so this draws only the regions that a proof needs.

use super::domain::Element;
use super::ground::Ground;
use super::model::Model;
use crate::budgets::{COMPARED_TOTALS, LISTED_ITEM_COST, UNAPPLIED_DISTANCE};
use crate::kernel::sorts::{EDGE, NODE};
use crate::kernel::{Combination, OneMore};
use crate::order::Sorting;
use crate::search::select::{Symbols, applications};
use crate::smt::{Int, Sort, Term};
use crate::work;
use indexmap::IndexSet;
use itertools::Itertools;

/// The most totals in one combination, and the most items whose terms its bound lists.
const LONGEST_COMBINATION: usize = 3;
/// The items up to this distance are constants of the goal, the steps or the premises.
const NEAR: u32 = 2;
/// How many combinations are bounded for one model.
const AT_ONCE: usize = 2;

/// A total at some arguments, as a model has it.
struct Reading {
    total: usize,
    arguments: Vec<Term>,
    /// How far it is from the goal.
    distance: u32,
    value: i64,
    /// What each element of the model adds to it.
    terms: Vec<i64>,
}

/// Some readings, each with the factor 1 or -1.
type Signed<'r> = [(i64, &'r Reading)];

#[derive(Default)]
pub struct Totals {
    /// The symbols of the goal, and of the premises that have been looked at.
    in_goal: Symbols,
    in_premises: Symbols,
    premises_seen: usize,
    /// The totals that those premises apply, with their arguments.
    applied: IndexSet<(usize, Vec<Term>)>,
    bounded: Vec<Combination>,
}

impl Totals {
    pub fn are_in_goal(&mut self, ground: &Ground) -> bool {
        self.in_goal.add(ground.violation());
        ground
            .encoding
            .symbols()
            .totals
            .all
            .iter()
            .any(|total| self.in_goal.has(&total.value))
    }

    /// The simplest combinations whose bounds the model breaks. None is given twice.
    pub fn violated(&mut self, ground: &Ground, model: &mut Model) -> Vec<Combination> {
        if ground.encoding.symbols().totals.all.is_empty() {
            return Vec::new();
        }
        self.in_goal.add(ground.violation());
        for at in &ground.premises[self.premises_seen..] {
            let formula = &ground.encoding.premises()[*at].formula;
            self.in_premises.add(formula);
            for (total, symbol) in ground.encoding.symbols().totals.all.iter().enumerate() {
                let mut found = Vec::new();
                applications(formula, &symbol.value, &mut found);
                self.applied
                    .extend(found.into_iter().map(|arguments| (total, arguments)));
            }
        }
        self.premises_seen = ground.premises.len();
        let mut found = Vec::new();
        for sort in [NODE, EDGE] {
            let elements = model.domain.of(sort).to_vec();
            let readings = self.readings(ground, model, sort, &elements);
            let subsets =
                (1..=LONGEST_COMBINATION).flat_map(|size| readings.iter().combinations(size));
            for subset in subsets {
                for signs in 0..1 << subset.len() {
                    let sign = |at: usize| if signs >> at & 1 == 1 { -1 } else { 1 };
                    let signed = subset
                        .iter()
                        .enumerate()
                        .map(|(at, reading)| (sign(at), *reading));
                    found.extend(broken_bound(&signed.collect_vec(), &elements));
                }
            }
        }
        let new = found
            .into_iter()
            .ordered_by(|(cost, _)| *cost)
            .map(|(_, combination)| combination)
            .filter(|combination| !self.bounded.contains(combination))
            .take(AT_ONCE)
            .collect_vec();
        self.bounded.extend(new.iter().cloned());
        new
    }

    /// The totals over one sort that are nearest to the goal, each at the arguments that the goal has or at near items.
    fn readings(
        &self,
        ground: &Ground,
        model: &mut Model,
        sort: Sort,
        elements: &[Element],
    ) -> Vec<Reading> {
        let totals = &ground.encoding.symbols().totals.all;
        let mut candidates = Vec::new();
        for (at, total) in totals.iter().enumerate().rev() {
            let is_in_goal = self.in_goal.has(&total.value);
            if total.weight.items() != [sort] || !is_in_goal && !self.in_premises.has(&total.value)
            {
                continue;
            }
            let mut of_goal = Vec::new();
            applications(ground.violation(), &total.value, &mut of_goal);
            candidates.extend(of_goal.into_iter().map(|arguments| (0, at, arguments)));
            let applied = self
                .applied
                .iter()
                .filter(|(other, _)| *other == at)
                .map(|(_, arguments)| arguments.iter().map(|it| model.value(it)).collect_vec())
                .collect_vec();
            let near = |sort: &Sort| {
                model
                    .domain
                    .of(*sort)
                    .iter()
                    .filter(|element| is_near(element))
            };
            let tuples = total
                .value
                .arguments()
                .iter()
                .map(near)
                .map(|it| it.cloned().collect_vec())
                .multi_cartesian_product()
                .collect_vec();
            for tuple in tuples {
                let distance: u32 = tuple.iter().map(|element| element.lineage.distance).sum();
                let values = tuple
                    .iter()
                    .map(|element| model.value(&element.term))
                    .collect_vec();

                let distance = if applied.contains(&values) {
                    0
                } else {
                    distance + UNAPPLIED_DISTANCE
                };
                let arguments = tuple
                    .iter()
                    .map(|element| element.term.clone())
                    .collect_vec();
                candidates.push((1 + distance, at, arguments));
            }
        }
        let mut seen = Vec::new();
        let read = |(distance, at, arguments): (u32, usize, Vec<Term>)| {
            let total = &totals[at];
            let values = (
                at,
                arguments
                    .iter()
                    .map(|argument| model.value(argument))
                    .collect_vec(),
            );
            if seen.contains(&values) {
                return None;
            }
            seen.push(values);
            let value = model.integer(&total.value.at(&arguments))?;
            let term = |element: &Element| {
                let tuple = [&arguments[..], std::slice::from_ref(&element.term)].concat();
                model.integer(&total.weight.times(&Int::from(1), &tuple).any())
            };
            let terms = elements.iter().map(term).collect::<Option<_>>()?;
            Some(Reading {
                total: at,
                arguments,
                distance,
                value,
                terms,
            })
        };
        let nearest = candidates
            .into_iter()
            .ordered_by(|(distance, ..)| *distance);
        nearest.filter_map(read).take(COMPARED_TOTALS).collect()
    }
}

fn is_near(element: &Element) -> bool {
    element.lineage.guess.is_none() && element.lineage.distance <= NEAR
}

/// The bound on a combination with a measure of its complexity, if the model breaks it and it lists only a few near items.
fn broken_bound(signed: &Signed, elements: &[Element]) -> Option<(u32, Combination)> {
    work::tick(1 + elements.len() / 4);
    let combined = |part: &dyn Fn(&Reading) -> i64| -> i128 {
        signed
            .iter()
            .map(|(sign, reading)| i128::from(*sign) * i128::from(part(reading)))
            .sum()
    };
    let term = |at: usize| combined(&|reading| reading.terms[at]);
    let mut listed = (0..elements.len()).filter(|at| term(*at) > 0).collect_vec();
    let mut excess =
        combined(&|reading| reading.value) - listed.iter().map(|at| term(*at)).sum::<i128>();
    // An item with a negative term sharpens the bound.
    for at in (0..elements.len()).filter(|at| term(*at) < 0 && is_near(&elements[*at])) {
        if excess <= 0 {
            listed.push(at);
            excess -= term(at);
        }
    }
    if excess <= 0
        || listed.len() > LONGEST_COMBINATION
        || !listed.iter().all(|at| is_near(&elements[*at]))
    {
        return None;
    }
    let cost = signed
        .iter()
        .map(|(_, reading)| 1 + reading.distance)
        .sum::<u32>()
        + LISTED_ITEM_COST * listed.len() as u32;
    let terms = signed
        .iter()
        .map(|(sign, reading)| (Int::from(*sign), reading.total, reading.arguments.clone()));
    let combination = Combination {
        variables: Vec::new(),
        terms: terms.collect(),
        named: listed.iter().map(|at| elements[*at].term.clone()).collect(),
        witnesses: 0,
        one_more: OneMore::Among(Vec::new()),
    };
    Some((cost, combination))
}
