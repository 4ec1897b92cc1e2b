//! Universal clauses that hold of all samples and not of a given graph.
//!
//! A clause denies that a tuple agrees with a bad row on some literals. It holds of a good row that differs in one of
//! them, so the literals are a hitting set of the differences.

use super::features::Features;
use super::table::{Row, Template, View};
use crate::budgets;
use crate::logic::Formula;
use crate::order::Sorting;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

/// A formula that would rule a graph out.
#[derive(Clone)]
pub struct Proposal {
    pub formula: Formula,
    pub cost: usize,
    /// How many rows of the samples speak for its weakest part.
    pub evidence: usize,
}

/// What a variable adds to the cost of a clause.
pub const VARIABLE: usize = 2;

pub struct Clauses {
    template: Template,
    good: IndexSet<Row, FxBuildHasher>,
    /// The views whose rows those are.
    seen: usize,
}

/// A search for the cheapest sets of literals that have one in each of some rows.
pub struct HittingSets<'a> {
    template: &'a Template,
    /// The smallest first, since the search branches on them in order.
    rows: Vec<Row>,
    is_allowed: &'a dyn Fn(&[usize]) -> bool,
    limit: usize,
    found: Vec<Vec<usize>>,
    steps: usize,
}

impl<'a> HittingSets<'a> {
    /// Gives their cost too, which is at most `limit`.
    pub fn cheapest(
        template: &'a Template,
        mut rows: Vec<Row>,
        limit: usize,
        is_allowed: &'a dyn Fn(&[usize]) -> bool,
    ) -> (usize, Vec<Vec<usize>>) {
        crate::work::tick(rows.len());
        rows.sort_by_cached_key(Row::count);
        let mut search = HittingSets {
            template,
            rows,
            is_allowed,
            limit,
            found: Vec::new(),
            steps: budgets::CLAUSE_STEPS,
        };
        for size in 0..=budgets::CLAUSE_LITERALS {
            search.extend(&mut Vec::new(), 0, size, Row::default(), 0);
        }
        (search.limit, search.found)
    }

    /// Adds `more` literals, none of them `tried`. The rows before `from` are hit.
    fn extend(
        &mut self,
        chosen: &mut Vec<usize>,
        cost: usize,
        more: usize,
        mut tried: Row,
        from: usize,
    ) {
        self.steps = self.steps.saturating_sub(1);
        crate::work::tick(2);
        let mut missed =
            (from..self.rows.len()).filter(|at| !chosen.iter().any(|it| self.rows[*at].has(*it)));
        let Some(first) = missed.next() else {
            if more == 0 && cost <= self.limit && (self.is_allowed)(chosen) {
                self.found.retain(|_| cost == self.limit);
                self.found.push(chosen.clone());
                self.limit = cost;
            }
            return;
        };
        let mut options = self.rows[first].without(&tried);
        if more == 1 {
            while let Some(at) = missed.next().filter(|_| !options.is_empty()) {
                options = options.among(&self.rows[at]);
            }
        }
        for at in options.positions().filter(|_| more > 0) {
            let cost = cost + self.template.literals[at].cost;
            if cost + 2 * (more - 1) <= self.limit + usize::from(more > 1) && self.steps > 0 {
                chosen.push(at);
                self.extend(
                    chosen,
                    cost,
                    more - 1,
                    tried,
                    if more == 1 {
                        self.rows.len()
                    } else {
                        first + 1
                    },
                );
                chosen.pop();
            }
            tried.set(at);
        }
    }
}

impl Clauses {
    pub fn new(template: Template) -> Clauses {
        Clauses {
            template,
            good: IndexSet::default(),
            seen: 0,
        }
    }

    fn rows(template: &Template, view: &View, rows: &mut IndexSet<Row, FxBuildHasher>) {
        template.walk(view, &mut |length, row| {
            rows.extend((length == template.variables.len()).then_some(row))
        });
    }

    /// The cheapest clauses against the `bad` graph, unless they cost more than `limit`.
    pub fn against(
        &mut self,
        features: &Features,
        views: &[View],
        bad: &View,
        limit: usize,
        is_allowed: &dyn Fn(&Formula) -> bool,
    ) -> Vec<Proposal> {
        let (template, mut found) = (&self.template, Vec::<Proposal>::new());
        let base = VARIABLE * template.variables.len();
        // Each variable takes a literal of its own, or a smaller template would do.
        if 2 * base > limit + 2 {
            return found;
        }
        for view in views[self.seen..]
            .iter()
            .filter(|it| template.tuples(it) <= budgets::TUPLES)
        {
            Clauses::rows(template, view, &mut self.good);
        }
        self.seen = views.len();
        let mut rows = IndexSet::default();
        Clauses::rows(template, bad, &mut rows);
        for row in rows.difference(&self.good).take(budgets::BAD_ROWS) {
            let formula = |literals: &[usize]| {
                let (premises, conclusions): (Vec<usize>, Vec<usize>) =
                    literals.iter().ordered().partition(|at| row.has(**at));
                let [premises, conclusions] = [premises, conclusions].map(|it| {
                    it.into_iter()
                        .map(|at| template.formula(features, at, true))
                });
                Formula::forall(
                    template.variables.clone(),
                    Formula::and(premises).implies(Formula::or(conclusions)),
                )
            };
            let uses_all = |literals: &[usize]| {
                literals.is_empty()
                    || (0..template.variables.len()).all(|variable| {
                        literals
                            .iter()
                            .any(|at| template.literals[*at].mentions(variable))
                    })
            };
            let differences = self.good.iter().map(|it| it.differences(row));
            let Some(left) = found.last().map_or(limit, |it| it.cost).checked_sub(base) else {
                break;
            };
            let (cost, sets) =
                HittingSets::cheapest(template, differences.clone().collect(), left, &|it| {
                    uses_all(it) && is_allowed(&formula(it))
                });
            for literals in sets.into_iter().take(budgets::EQUAL_CLAUSES) {
                let all = Row::of(literals.iter().copied());
                let alone = differences
                    .clone()
                    .map(|it| it.among(&all))
                    .filter(|it| it.count() == 1)
                    .counts();
                let evidence = literals
                    .iter()
                    .map(|at| alone.get(&Row::of([*at])).copied().unwrap_or(0))
                    .min();
                found.push(Proposal {
                    formula: formula(&literals),
                    cost: base + cost,
                    evidence: evidence.unwrap_or(0),
                });
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interpreter::fixtures::program;
    use crate::logic::{ItemKind, When};
    use crate::search::infer::vicinity::Vicinity;
    use crate::search::{Options, Problem, outline};

    #[test]
    fn hitting_sets_are_the_cheapest_that_trying_all_gives() {
        let program = program(
            "Main = r!\nr(i: int) [ (n(R), i # red) | ] => [ (n, i + 1 # blue) | ] interface = {n}",
        );
        let (flow, options) = (outline(&program), Options::default());
        let problem = Problem::new(&flow, &options);
        let features = Features::all(&Vicinity::of(&problem, flow.loops[0].id));
        let template = Template::new(&features, &[(ItemKind::Node, When::Now)]);
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..200 {
            let rows = (0..6)
                .map(|_| Row::of((0..3).map(|_| rng.usize(..9))))
                .collect_vec();
            let cost = |set: &Vec<usize>| {
                set.iter()
                    .map(|at| template.literals[*at].cost)
                    .sum::<usize>()
            };
            let hitting = (0..9)
                .powerset()
                .filter(|set| rows.iter().all(|row| set.iter().any(|at| row.has(*at))));
            let cheapest = hitting
                .min_set_by_key(cost)
                .into_iter()
                .sorted()
                .collect_vec();
            let (least, found) = HittingSets::cheapest(&template, rows, 99, &|_| true);
            assert_eq!(least, cost(&cheapest[0]));
            assert_eq!(
                found
                    .into_iter()
                    .map(|set| set.into_iter().sorted().collect_vec())
                    .sorted()
                    .collect_vec(),
                cheapest
            );
        }
    }
}
