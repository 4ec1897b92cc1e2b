//! Label quantifiers: finds values for open variables by matching, and leaves the rest to the oracle.

use super::evaluator::{Evaluation, any};
use super::goal::{Goal, Shape};
use super::scope::Slot;
use super::walk;
use crate::budgets;
use crate::graph::List;
use crate::logic::{Atom, Binder, Formula, Label, Sign};

/// What stays the same throughout one search for values.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    /// The questions that the oracle had been asked before it.
    pub asked: usize,
    /// Is called on each solution, with the values in place, and says whether that is one to stop at.
    pub accept: &'a dyn Fn() -> Option<bool>,
}

impl Evaluation<'_> {
    /// Whether the open variables have values that meet all goals. If so, those that were matched keep them.
    pub fn solve(&self, goals: &[Goal]) -> Option<bool> {
        self.solve_with(goals, self.search())
    }

    /// A search that stops at the first solution.
    pub fn search(&self) -> Search<'static> {
        Search {
            asked: self.questions_asked.get(),
            accept: &|| Some(true),
        }
    }

    /// Whether a goal with no open variable is met.
    fn is_met(&self, goal: &Goal) -> Option<bool> {
        self.truth(goal.formula, goal.scope)
            .map(|value| goal.sign.apply(value))
    }

    pub fn solve_with(&self, goals: &[Goal], search: Search) -> Option<bool> {
        crate::work::tick(4 * goals.len());
        let mut pending: Vec<Goal> = goals.iter().rev().copied().collect();
        let (mut open, mut undecided) = (Vec::new(), false);
        while let Some(goal) = pending.pop() {
            if goal.is_fixed() {
                match self.is_met(&goal) {
                    Some(true) => {}
                    Some(false) => return Some(false),
                    None => undecided = true,
                }
                continue;
            }
            match goal.shape() {
                Shape::All(parts) => pending.extend(parts.into_iter().rev()),
                Shape::Any(parts)
                    if parts
                        .iter()
                        .any(|p| p.is_fixed() && self.is_met(p) == Some(true)) => {}
                _ => open.push(goal),
            }
        }
        let search = if undecided {
            Search {
                accept: &|| None,
                ..search
            }
        } else {
            search
        };
        if open.is_empty() {
            (search.accept)()
        } else {
            self.decided(|| self.split(open, search))?
        }
    }

    /// Solves an equation or a call, or else splits a goal into cases, or else asks the oracle. Every goal has an open variable.
    fn split(&self, mut goals: Vec<Goal>, search: Search) -> Option<bool> {
        if let Some((goal, (pattern, lists))) = goals
            .iter()
            .find_map(|goal| Some((goal, self.equation(goal)?)))
        {
            // The equation stays among the goals, since matching skips what it cannot solve.
            let mut result = Some(false);
            let mut found = || {
                result = any([result, self.solve_with(&goals, search)]);
                result == Some(true)
            };
            let terms = self.terms(goal.scope);
            let solved = lists
                .iter()
                .any(|list| terms.unify(pattern, list, &mut found));
            return if solved { Some(true) } else { result };
        }
        if let Some(at) = goals.iter().position(|goal| self.is_generator(goal)) {
            return self.solve_by_answers(goals.remove(at), &goals, search);
        }
        let rank = |goal: &Goal| match goal.shape() {
            Shape::Some(Binder::Label(_), _) => Some(0),
            _ if self.questions_asked.get() - search.asked >= budgets::ORACLE_QUESTIONS
                || !has_equation(goal.formula) =>
            {
                None
            }
            Shape::Some(..) => Some(1),
            Shape::Any(_) | Shape::Cases(_) => Some(2),
            Shape::Every(Binder::Node(..) | Binder::Edge(..), _) => Some(3),
            _ => None,
        };
        let Some((_, at)) = goals
            .iter()
            .enumerate()
            .filter_map(|(at, goal)| Some((rank(goal)?, at)))
            .min()
        else {
            return if self.ask(&goals)? {
                (search.accept)()
            } else {
                Some(false)
            };
        };
        let chosen = goals.remove(at);
        let with = |more: &[Goal]| self.solve_with(&[more, &goals].concat(), search);
        match chosen.shape() {
            Shape::Some(binder, body) => {
                any(self.range(binder).map(|slot| with(&[body.with(&slot?)])))
            }
            Shape::Any(parts) => any(parts.into_iter().map(|part| with(&[part]))),
            Shape::Cases(cases) => any(cases.iter().map(|case| with(case))),
            Shape::Every(binder, body) => {
                let slots: Vec<Slot> = self.range(binder).collect::<Option<_>>()?;
                with(&slots.iter().map(|slot| body.with(slot)).collect::<Vec<_>>())
            }
            Shape::Literal | Shape::All(_) => unreachable!("neither has a rank"),
        }
    }

    /// A pattern that gives an open variable its value, and the lists of which it must equal one.
    fn equation<'g>(&self, goal: &Goal<'g>) -> Option<(&'g Label, Vec<List>)> {
        let terms = self.terms(goal.scope);
        match goal.formula {
            Formula::Atom(Atom::Equal(a, b)) if goal.sign == Sign::Positive => {
                let (pattern, known) = if goal.scope.fixes_term(a) {
                    (b, a)
                } else {
                    (a, b)
                };
                let usable = goal.scope.fixes_term(known) && terms.binds(pattern);
                usable.then(|| (pattern, terms.list(known).into_iter().collect()))
            }
            Formula::Atom(
                atom @ Atom::Edge {
                    list: Some(pattern),
                    ..
                },
            ) if goal.sign == Sign::Positive && terms.binds(pattern) => Some((
                pattern,
                terms.edge_lists(atom).into_iter().cloned().collect(),
            )),
            _ => None,
        }
    }
}

fn has_equation(formula: &Formula) -> bool {
    walk::any_formula(formula, &mut |part| {
        matches!(
            part,
            Formula::Atom(Atom::Equal(..) | Atom::Edge { list: Some(_), .. } | Atom::Call(..))
        )
    })
}
