//! Finds the dull facts at each loop by abstract interpretation, with no solver.
//!
//! The *kind* of a node is its mark, whether it is a root, and which patterns its label matches. That of an edge also has
//! the marks and roots at its ends. A *census* says which kinds may occur, and for each mark, each pattern and the roots
//! whether there is at least one such item, and at most one. It is carried forward from the precondition, through each
//! loop until it no longer grows. Labels are judged by examples, so a fact may be wrong; it is proved like any conjecture.

mod census;
mod facts;
mod labels;
mod partial;
mod step;
mod stretches;
#[cfg(test)]
mod tests;

use crate::calculus::{Assertion, InvariantMap, Point, Site};
use crate::logic::{Formula, ItemKind};
use crate::program::{Clause, RuleId};
use crate::search::{Problem, Task};
use census::{Census, Domain, History};
use indexmap::IndexMap;
use itertools::Itertools;
use std::collections::HashMap;
use step::Step;
use stretches::{Stretch, stretches};

/// What the census of each loop and cut says, as far as the frames do not say it already.
pub fn facts(task: &Task) -> InvariantMap {
    let mut sites = IndexMap::<Site, Vec<Point>>::new();
    for point in task.flow.points() {
        if let Some(site) = task.flow.site(point) {
            sites.entry(site).or_default().push(point);
        }
    }
    let (mut facts, mut earlier) = (InvariantMap::default(), Vec::new());
    for Stretch { points, domain } in stretches(task) {
        let mut analysis = Analysis {
            problem: task,
            domain: &domain,
            earlier: &earlier,
            steps: HashMap::new(),
            found: HashMap::new(),
        };
        analysis.run(&points);
        for (site, copies) in &sites {
            if copies
                .last()
                .is_some_and(|last| points.binary_search(last).is_ok())
            {
                facts.add(*site, analysis.facts(copies));
            }
        }
        let found = analysis.found;
        earlier.push((domain, found));
    }
    facts
}

/// The censuses of one stretch.
struct Analysis<'a, 'p> {
    problem: &'a Problem<'p>,
    domain: &'a Domain,
    /// What was found in the stretches before it.
    earlier: &'a [(Domain, HashMap<Point, Census>)],
    steps: HashMap<RuleId, Step<'p>>,
    /// No run gets to a point that is missing here.
    found: HashMap<Point, Census>,
}

fn formulas<'c>(clauses: impl IntoIterator<Item = &'c Clause>) -> Vec<&'c Formula> {
    clauses
        .into_iter()
        .flat_map(|clause| &clause.conjuncts)
        .map(|conjunct| &conjunct.formula)
        .collect()
}

impl<'p> Analysis<'_, 'p> {
    /// The census of an earlier stretch has other kinds, so it is carried over by what it says.
    fn at(&self, point: Point) -> Option<Census> {
        self.found.get(&point).cloned().or_else(|| {
            let mut earlier = self.earlier.iter();
            let facts =
                earlier.find_map(|(domain, found)| Some(domain.facts(found.get(&point)?)))?;
            self.domain
                .graphs_with(&facts.iter().collect_vec(), self.domain.histories())
        })
    }

    /// What holds at all these points, and is not in their frames.
    fn facts(&self, points: &[Point]) -> Vec<Formula> {
        let Some(census) = self.joined(points.iter().map(|point| self.at(*point))) else {
            return vec![Formula::FALSE];
        };
        let is_framed = |fact: &Formula| {
            self.problem.keeps_frames()
                && points
                    .iter()
                    .all(|point| !self.problem.flow.effects_so_far(*point).touch(fact))
        };
        let mut facts = self.domain.facts(&census);
        facts.retain(|fact| *fact == Formula::FALSE || !is_framed(fact));
        facts
    }

    fn joined(&self, all: impl Iterator<Item = Option<Census>>) -> Option<Census> {
        all.flatten().reduce(|all, next| all.joined(&next))
    }

    /// Goes through the points in order, and back to the head of a loop whose round has brought something new.
    fn run(&mut self, points: &[Point]) {
        let flow = self.problem.flow;
        let mut next = 0;
        while let Some(&point) = points.get(next) {
            if let Some(census) = self.transfer(point) {
                self.found.insert(point, census);
            }
            let ended = flow.loops.iter().filter(|run| run.again == point);
            let grown = ended
                .map(|run| run.head)
                .find(|head| self.transfer(*head) != self.at(*head));
            next = grown.map_or(next + 1, |head| {
                points.partition_point(|point| *point < head)
            });
        }
    }

    fn step(&mut self, rule: RuleId) -> &Step<'p> {
        self.steps
            .entry(rule)
            .or_insert_with(|| Step::new(&self.problem.program[rule], self.domain))
    }

    fn assuming(&self, mut census: Census, formulas: &[&Formula]) -> Option<Census> {
        for (of, population) in ItemKind::BOTH
            .into_iter()
            .zip(&mut census.0)
            .filter(|_| !formulas.is_empty())
        {
            self.domain.assume(of, population, formulas);
        }
        census.reduced()
    }

    fn transfer(&mut self, point: Point) -> Option<Census> {
        let Problem { flow, program, .. } = *self.problem;
        match &flow[point] {
            Assertion::Never | Assertion::AnyGraph(_) => None,
            Assertion::Start => self.domain.graphs_with(
                &formulas(&program.specification.requires),
                &[History::Original],
            ),
            Assertion::Slp(before, rule) => {
                let before = self.at(*before)?;
                self.step(*rule).applied(&before)
            }
            Assertion::Blocked(before, _, rules) => {
                rules.iter().try_fold(self.at(*before)?, |census, rule| {
                    self.step(*rule).blocked(census)
                })
            }
            Assertion::Tested { base, witness, .. } => self.restored(*base, *witness),
            Assertion::Returned {
                entry,
                procedure,
                exit,
                ..
            } => {
                self.at(*entry)?;
                self.domain.graphs_with(
                    &formulas(exit.clauses(&program[*procedure].contract)),
                    self.domain.histories(),
                )
            }
            Assertion::Or(parts) => self.joined(parts.iter().map(|part| self.at(*part))),
            Assertion::Head { entry, id, .. } => {
                let again = flow
                    .loops
                    .iter()
                    .filter(|run| run.head == point)
                    .map(|run| run.again);
                let arriving = self.joined(again.chain([*entry]).map(|point| self.at(point)))?;
                let arriving = self.assuming(arriving, &formulas(&program[*id].invariants));
                // With what it had before, it can only grow, and so the analysis ends.
                self.joined([self.at(point), arriving].into_iter())
            }
            Assertion::Cut(before) => self.at(*before),
            Assertion::Asserted(before, clause) => {
                self.assuming(self.at(*before)?, &formulas([*clause]))
            }
        }
    }

    /// The graph at `base` again, after a run from there has got to `witness`.
    fn restored(&self, base: Point, witness: Point) -> Option<Census> {
        let flow = self.problem.flow;
        let mut start = witness;
        while let (true, Assertion::Blocked(before, ..)) = (start != base, &flow[start]) {
            start = *before;
        }
        match &flow[witness] {
            _ if start == base => self.at(witness),
            Assertion::Or(parts) => {
                self.joined(parts.iter().map(|part| self.restored(base, *part)))
            }
            _ => self.at(witness).and(self.at(base)),
        }
    }
}
