//! Inductive predicates, by tabling. Each call gets a table of its answers, which is empty at first. The bodies are
//! evaluated until no table grows, and that gives the least solution.

use super::evaluator::{Evaluation, any};
use super::goal::Goal;
use super::scope::{Bound, Scope, Slot};
use super::solve::Search;
use crate::budgets::{RECURSION_LIST, RECURSION_WORK};
use crate::logic::{Argument, Atom, Binder, Callee, Equations, Formula, Inductive, Sign, When};
use indexmap::{IndexMap, IndexSet};
use std::cell::RefCell;
use std::sync::Arc;

/// The arguments of a call. A label that is still open is `None`.
type Pattern = Vec<Option<Bound>>;

/// Arguments that fit a pattern, and of which the predicate holds.
#[derive(Clone, Default)]
struct Answers {
    found: IndexSet<Vec<Bound>>,
    /// There may be others.
    is_partial: bool,
}

/// The calls of some equations that are being solved, each by its predicate's position.
struct Group {
    equations: Arc<Equations>,
    when: When,
    calls: IndexMap<(usize, Pattern), Answers>,
}

#[derive(Default)]
pub struct Tables {
    /// Innermost last. A recursive call belongs to that one.
    solving: Vec<Group>,
    solved: IndexMap<(Inductive, When, Pattern), Answers>,
}

impl Answers {
    /// Whether a call with no open argument is known to be true.
    fn settle(&self, pattern: &Pattern) -> bool {
        !self.found.is_empty() && pattern.iter().all(Option::is_some)
    }
}

impl Evaluation<'_> {
    fn with_group<T>(&self, work: impl FnOnce(&mut Group) -> T) -> T {
        work(
            self.tables
                .borrow_mut()
                .solving
                .last_mut()
                .expect("a recursive call stands within its equations"),
        )
    }

    fn predicate(&self, callee: &Callee) -> Inductive {
        match callee {
            Callee::Defined(predicate) => predicate.clone(),
            Callee::Recursive(at) => Inductive(self.with_group(|it| it.equations.clone()), *at),
        }
    }

    /// The truth of a call whose arguments all have values.
    pub fn call(
        &self,
        when: When,
        callee: &Callee,
        arguments: &[Argument],
        scope: Scope,
    ) -> Option<bool> {
        let values = self
            .terms(scope)
            .values(&self.predicate(callee).equation().parameters, arguments)?;
        let answers = self.answers(when, callee, values.into_iter().map(Some).collect());
        if answers.found.is_empty() && answers.is_partial {
            self.give_up()
        } else {
            Some(!answers.found.is_empty())
        }
    }

    fn answers(&self, when: When, callee: &Callee, pattern: Pattern) -> Answers {
        if pattern.iter().flatten().any(is_oversized) {
            return Answers {
                is_partial: true,
                ..Answers::default()
            };
        }
        let predicate = match callee {
            Callee::Recursive(at) => {
                return self.with_group(|it| it.calls.entry((*at, pattern)).or_default().clone());
            }
            Callee::Defined(predicate) => predicate,
        };
        let key = (predicate.clone(), when, pattern);
        if let Some(known) = self.tables.borrow().solved.get(&key) {
            return known.clone();
        }
        let calls = IndexMap::from([((predicate.1, key.2.clone()), Answers::default())]);
        self.tables.borrow_mut().solving.push(Group {
            equations: predicate.0.clone(),
            when,
            calls,
        });
        let is_stable = self.iterate(&predicate.0);
        let mut tables = self.tables.borrow_mut();
        let calls = tables
            .solving
            .pop()
            .into_iter()
            .flat_map(|group| group.calls);
        for (at, ((position, pattern), mut answers)) in calls.enumerate() {
            answers.is_partial |= !is_stable;
            if at == 0 || is_stable || answers.settle(&pattern) {
                tables.solved.insert(
                    (Inductive(predicate.0.clone(), position), when, pattern),
                    answers,
                );
            }
        }
        tables.solved[&key].clone()
    }

    /// Whether the tables come to rest, before the first call is true or the budget is spent.
    fn iterate(&self, equations: &Equations) -> bool {
        let has_labels = equations
            .iter()
            .flat_map(|it| &it.parameters)
            .any(|it| matches!(it, Binder::Label(_)));
        let size = self.on.graph.size() + self.on.old.size();
        // With only items for arguments there are finitely many calls.
        let limit = if !has_labels {
            usize::MAX
        } else if crate::work::is_overdrawn() {
            0
        } else {
            self.work.get() + RECURSION_WORK.0 + RECURSION_WORK.1 * size
        };
        let (count, mut seen) = (|| self.with_group(|it| it.calls.len()), 0);
        loop {
            // New calls may never run out, so only so many are taken up before the answers are passed back.
            let (most, mut grew) = (2 * seen + 4, false);
            while seen < count().min(most) && self.work.get() < limit {
                grew |= self.evaluate(seen);
                seen += 1;
            }
            for at in (0..seen).rev().take_while(|_| self.work.get() < limit) {
                grew |= self.evaluate(at);
            }
            let is_settled = self.with_group(|it| {
                it.calls
                    .first()
                    .is_some_and(|(call, answers)| answers.settle(&call.1))
            });
            if self.work.get() >= limit || is_settled {
                return false;
            } else if !grew && seen == count() {
                return true;
            }
        }
    }

    /// Evaluates the body for one call, and says whether its table has changed.
    fn evaluate(&self, call: usize) -> bool {
        let (equations, when, (at, pattern), known) = self.with_group(|it| {
            let (key, answers) = it.calls.get_index(call).expect("the call is in the table");
            (it.equations.clone(), it.when, key.clone(), answers.clone())
        });
        if known.settle(&pattern) {
            return false;
        }
        let parameters = equations[at].parameters.iter().zip(pattern);
        let slots: Vec<Slot> = parameters
            .map(|(it, value)| Slot::new(it.var(), value))
            .collect();
        let (found, is_ground) = (
            RefCell::new(known.found.clone()),
            !slots.iter().any(Slot::is_open),
        );
        // Unless nothing is open, it refuses each solution, to be given the next.
        let note = || {
            self.work.set(self.work.get() + 1);
            let values = slots
                .iter()
                .map(|slot| slot.value().filter(|it| !is_oversized(it)))
                .collect::<Option<_>>()?;
            found.borrow_mut().insert(values);
            Some(is_ground)
        };
        let goal = Goal::new(equations[at].body(when), Sign::Positive, Scope::new(&slots));
        let is_partial = self
            .solve_with(
                &[goal],
                Search {
                    accept: &note,
                    ..self.search()
                },
            )
            .is_none()
            || known.is_partial;
        let found = found.into_inner();
        let has_changed = (found.len(), is_partial) != (known.found.len(), known.is_partial);
        self.with_group(|it| it.calls[call] = Answers { found, is_partial });
        has_changed
    }

    /// Whether the goal is a call whose answers give an open variable its value.
    pub fn is_generator(&self, goal: &Goal) -> bool {
        let binds = |it: &Argument| matches!(it, Argument::Label(label) if self.terms(goal.scope).binds(label));
        goal.sign == Sign::Positive
            && matches!(goal.formula, Formula::Atom(Atom::Call(_, _, arguments)) if arguments.iter().any(binds))
    }

    /// Tries each answer of a [generator](Self::is_generator) on the other goals.
    pub fn solve_by_answers(&self, call: Goal, others: &[Goal], search: Search) -> Option<bool> {
        let Formula::Atom(Atom::Call(when, callee, arguments)) = call.formula else {
            return None;
        };
        let (terms, predicate) = (self.terms(call.scope), self.predicate(callee));
        let parameters = &predicate.equation().parameters;
        let known = parameters
            .iter()
            .zip(arguments)
            .map(|(parameter, argument)| match argument {
                Argument::Label(label) if !call.scope.fixes_term(label) => Some(None),
                _ => terms.value(parameter, argument).map(Some),
            });
        let Some(pattern) = known.collect() else {
            return Some(false);
        };
        let answers = self.answers(*when, callee, pattern);
        let mut result = if answers.is_partial {
            None
        } else {
            Some(false)
        };
        for answer in &answers.found {
            let mut go_on = || {
                let solved = match call.is_fixed() {
                    true if terms.values(parameters, arguments).as_ref() != Some(answer) => {
                        Some(false)
                    }
                    true => self.solve_with(others, search),
                    false => self.solve_with(&[others, &[call]].concat(), search),
                };
                result = any([result, solved]);
                result == Some(true)
            };
            if terms.unify_all(arguments, answer, &mut go_on) {
                return Some(true);
            }
        }
        result
    }
}

/// Recursion that squares a number or doubles a list would soon use up all memory.
fn is_oversized(value: &Bound) -> bool {
    matches!(value, Bound::List(list) if list.size() > RECURSION_LIST)
}
