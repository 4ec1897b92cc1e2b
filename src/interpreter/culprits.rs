//! Explains why a formula is false.

use super::evaluator::{Evaluation, Evaluator};
use super::goal::{Goal, Shape};
use super::scope::Scope;
use super::walk;
use crate::budgets;
use crate::graph::{EdgeId, NodeId};
use crate::logic::{Binder, Formula, Label, Sign};
use crate::program::{Clause, Role};
use crate::source::Span;

/// The items that make a formula false, by the names of their variables, outermost first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Culprits {
    pub nodes: Vec<(String, NodeId)>,
    pub edges: Vec<(String, EdgeId)>,
    /// The totals and the `steps` that bear on it, each with its value.
    pub values: Vec<(String, String)>,
}

/// A false conjunct of a clause.
#[derive(Clone, Debug)]
pub struct Broken {
    pub clause: Span,
    pub conjunct: Span,
    pub role: Role,
    pub culprits: Culprits,
}

impl Evaluator<'_> {
    /// The items that make a closed formula false; none if it is not.
    pub fn culprits(&self, formula: &Formula) -> Culprits {
        let mut culprits = Culprits::default();
        Evaluation::new(*self).explain(
            Goal::new(formula, Sign::Negative, Scope::default()),
            &mut culprits,
        );
        culprits
    }

    /// The first conjunct of the clause that is certainly false.
    pub fn broken(&self, clause: &Clause) -> Option<Broken> {
        let conjunct = clause
            .conjuncts
            .iter()
            .find(|conjunct| self.holds(&conjunct.formula) == Some(false))?;
        Some(Broken {
            clause: clause.span,
            conjunct: conjunct.span,
            role: clause.role.clone(),
            culprits: self.culprits(&conjunct.formula),
        })
    }

    /// About how many facts would have to change to make a closed formula true, counted up to `most`: 0 only if
    /// it is true.
    pub fn distance(&self, formula: &Formula, most: usize) -> usize {
        Evaluation::new(*self).distance(Goal::new(formula, Sign::Positive, Scope::default()), most)
    }
}

impl Evaluation<'_> {
    fn can_meet(&self, goal: Goal) -> bool {
        self.solve(&[goal]) == Some(true)
    }

    /// Adds the witnesses of a goal, if it is met.
    fn explain(&self, goal: Goal, culprits: &mut Culprits) {
        match goal.shape() {
            Shape::Literal => {
                _ = walk::any_term(goal.formula, &mut |term| {
                    if matches!(term, Label::Total(_) | Label::Counter(_))
                        && goal.scope.fixes_term(term)
                        && let Some(Some(value)) =
                            self.decided(|| self.terms(goal.scope).integer(term))
                        && !culprits
                            .values
                            .iter()
                            .any(|(known, _)| *known == term.to_string())
                    {
                        culprits.values.push((term.to_string(), value.to_string()));
                    }
                    false
                })
            }
            Shape::Every(..) => {}
            Shape::Any(parts) => {
                if let Some(part) = parts.into_iter().find(|part| self.can_meet(*part)) {
                    self.explain(part, culprits);
                }
            }
            Shape::Some(binder, body) => {
                let Some(slot) = self
                    .range(binder)
                    .flatten()
                    .find(|slot| self.can_meet(body.with(slot)))
                else {
                    return;
                };
                let name = || binder.var().name().to_owned();
                culprits.nodes.extend(slot.node().map(|id| (name(), id)));
                culprits.edges.extend(slot.edge().map(|id| (name(), id)));
                self.explain(body.with(&slot), culprits);
            }
            Shape::Cases(cases) => {
                let case = cases
                    .into_iter()
                    .find(|case| self.solve(case) == Some(true));
                case.into_iter()
                    .flatten()
                    .for_each(|part| self.explain(part, culprits));
            }
            Shape::All(_) if !self.can_meet(goal) => {}
            // Of the parts of a false disjunction, the one nearest to true is the one that was meant to hold.
            Shape::All(parts) if matches!(goal.formula, Formula::Or(_)) => {
                let explained = parts.into_iter().rev().filter_map(|part| {
                    let mut of_part = Culprits::default();
                    self.explain(part, &mut of_part);
                    let distance = || {
                        if part.is_fixed() {
                            self.distance(part.opposite(), budgets::BLAME_DISTANCE)
                        } else {
                            budgets::BLAME_DISTANCE
                        }
                    };
                    (of_part != Culprits::default()).then(|| (distance(), of_part))
                });
                if let Some((_, of_part)) = explained.min_by_key(|(distance, _)| *distance) {
                    culprits.nodes.extend(of_part.nodes);
                    culprits.edges.extend(of_part.edges);
                    culprits.values.extend(of_part.values);
                }
            }
            Shape::All(parts) => parts
                .into_iter()
                .for_each(|part| self.explain(part, culprits)),
        }
    }

    /// The goal has no open variable, and `most` is not 0.
    fn distance(&self, goal: Goal, most: usize) -> usize {
        crate::work::tick(2);
        let add = |sum: usize, part: Goal| {
            if sum < most {
                sum + self.distance(part, most - sum)
            } else {
                sum
            }
        };
        let lower = |least: usize, part: Goal| {
            if least > 0 {
                self.distance(part, least)
            } else {
                0
            }
        };
        // There are too many tuples to weigh each one.
        let is_wide = matches!(goal.formula, Formula::Quantified(quantifier, ..) if goal.formula.block(*quantifier).0.len() > 3);
        let shape = if most > 1 && !is_wide {
            goal.shape()
        } else {
            Shape::Literal
        };
        match shape {
            Shape::All(parts) => parts.into_iter().fold(0, add),
            Shape::Any(parts) => parts.into_iter().fold(most, lower),
            Shape::Every(binder @ (Binder::Node(..) | Binder::Edge(..)), body) => self
                .range(binder)
                .flatten()
                .fold(0, |sum, slot| add(sum, body.with(&slot))),
            Shape::Some(binder @ (Binder::Node(..) | Binder::Edge(..)), body) => {
                // With no item at all, one has to be made and then put right.
                let start = if self.range(binder).next().is_some() {
                    most
                } else {
                    most.min(3)
                };
                self.range(binder)
                    .flatten()
                    .fold(start, |least, slot| lower(least, body.with(&slot)))
            }
            _ => usize::from(
                self.truth(goal.formula, goal.scope) != Some(goal.sign == Sign::Positive),
            ),
        }
    }
}
