//! The truth of formulas, and the values of measures, on concrete graphs.

use super::closures::Reachable;
use super::goal::Goal;
use super::inductive::Tables;
use super::scope::{Bound, Scope, Slot};
use super::terms::Terms;
use crate::budgets;
use crate::graph::{EdgeId, Graph, NodeId};
use crate::logic::{Binder, Counter, Formula, ItemKind, Label, Quantifier, Sign, Signed, When};
use itertools::{Either, Itertools};
use num_bigint::BigInt;
use std::cell::{Cell, RefCell};
use std::iter::once_with;

/// Decides what no search of a finite graph can.
pub trait Oracle: Sync {
    /// The truth of a closed formula that speaks of labels only, if it can be found.
    fn decide(&self, closed: &Formula) -> Option<bool>;
}

/// The oracle that always gives up.
pub struct NoOracle;

impl Oracle for NoOracle {
    fn decide(&self, _: &Formula) -> Option<bool> {
        None
    }
}

/// The values of `steps` and `calls`.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Counters {
    pub steps: usize,
    pub calls: usize,
}

impl Counters {
    pub fn of(self, counter: Counter) -> usize {
        match counter {
            Counter::Steps => self.steps,
            Counter::Calls => self.calls,
        }
    }

    /// Counts a call that applies a rule.
    pub fn count_step(&mut self) {
        self.steps += 1;
        self.calls += 1;
    }

    pub fn plus(self, more: Counters) -> Counters {
        Counters {
            steps: self.steps + more.steps,
            calls: self.calls + more.calls,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    pub graph: &'a Graph,
    /// The input graph, which `old` reads.
    pub old: &'a Graph,
    pub counters: Counters,
    pub oracle: &'a dyn Oracle,
}

impl<'a> Evaluator<'a> {
    /// At the start of a run from this graph.
    pub fn of_input(graph: &'a Graph, oracle: &'a dyn Oracle) -> Self {
        Evaluator {
            graph,
            old: graph,
            counters: Counters::default(),
            oracle,
        }
    }

    /// The truth of a closed formula; `None` if the oracle gives up, there are too many sets to try, or a recursion
    /// does not come to rest.
    pub fn holds(&self, formula: &Formula) -> Option<bool> {
        Evaluation::new(*self).truth(formula, Scope::default())
    }

    /// For each tuple of items, a bit for each of up to 64 formulas that is certainly true of it.
    pub fn table<'f>(
        &self,
        variables: &[Binder],
        tuples: impl Iterator<Item = [u32; 2]>,
        formulas: impl DoubleEndedIterator<Item = &'f Formula> + Clone,
    ) -> Vec<u64> {
        let evaluation = Evaluation::new(*self);
        let row = |tuple: [u32; 2]| {
            let slots = variables.iter().zip(tuple).map(|(variable, id)| {
                let is_node = matches!(variable, Binder::Node(..));
                Slot::new(
                    variable.var(),
                    Some(if is_node {
                        Bound::Node(NodeId(id))
                    } else {
                        Bound::Edge(EdgeId(id))
                    }),
                )
            });
            let slots = slots.collect_vec();
            formulas.clone().rfold(0, |bits, it| {
                bits << 1 | u64::from(evaluation.truth(it, Scope::new(&slots)) == Some(true))
            })
        };
        tuples.map(row).collect()
    }

    /// The value of a closed term, if it is an integer and can be decided.
    pub fn integer(&self, term: &Label) -> Option<BigInt> {
        let evaluation = Evaluation::new(*self);
        evaluation.decided(|| evaluation.terms(Scope::default()).integer(term))?
    }
}

/// Kleene's disjunction, which stops at the first truth.
pub fn any(values: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(false);
    for value in values {
        match value {
            Some(true) => return value,
            Some(false) => {}
            None => result = None,
        }
    }
    result
}

/// What a witness has to meet that does not depend on the further variables of its block. Testing that first saves
/// trying all their tuples.
fn early_conjuncts(quantifier: Quantifier, body: &Formula) -> Vec<Signed<'_>> {
    let (further, matrix) = body.block(quantifier);
    if further.len() < 2 {
        return Vec::new();
    }
    let mut conjuncts = matrix.conjuncts_as(quantifier.existential_sign());
    conjuncts.retain(|(_, it)| further.iter().all(|binder| !it.mentions(binder.var())));
    conjuncts
}

/// One evaluation under way, with what it has spent.
pub struct Evaluation<'a> {
    pub on: Evaluator<'a>,
    sets_tried: Cell<usize>,
    pub questions_asked: Cell<usize>,
    /// How many subformulas have been evaluated.
    pub work: Cell<usize>,
    /// A term has come out as undefined only because it could not be decided.
    has_given_up: Cell<bool>,
    pub tables: RefCell<Tables>,
    pub reachable: RefCell<Reachable>,
}

impl<'a> Evaluation<'a> {
    pub fn new(on: Evaluator<'a>) -> Self {
        let (sets_tried, questions_asked, work, has_given_up, tables, reachable) =
            Default::default();
        Evaluation {
            on,
            sets_tried,
            questions_asked,
            work,
            has_given_up,
            tables,
            reachable,
        }
    }

    pub fn terms<'s>(&'s self, scope: Scope<'s>) -> Terms<'s> {
        Terms {
            graph: self.on.graph,
            old: self.on.old,
            scope,
            evaluation: Some(self),
        }
    }

    /// For a term that cannot be decided. Whoever evaluates terms must do so within [`Evaluation::decided`].
    pub fn give_up<T>(&self) -> Option<T> {
        self.has_given_up.set(true);
        None
    }

    /// The result, unless it rests on a term that could not be decided.
    pub fn decided<T>(&self, evaluate: impl FnOnce() -> T) -> Option<T> {
        let outer = self.has_given_up.replace(false);
        let result = evaluate();
        (!self.has_given_up.replace(outer)).then_some(result)
    }

    /// The truth of a formula whose free variables all have values.
    pub fn truth(&self, formula: &Formula, scope: Scope) -> Option<bool> {
        self.work.set(self.work.get() + 1);
        crate::work::tick(1);
        let holds = |formula| self.truth(formula, scope);
        let fails = |formula| holds(formula).map(|value| !value);
        match formula {
            Formula::Const(value) => Some(*value),
            Formula::Atom(atom) => self.decided(|| self.terms(scope).holds(atom)),
            Formula::Not(inner) => fails(inner),
            Formula::And(parts) => any(parts.iter().map(fails)).map(|broken| !broken),
            Formula::Or(parts) => any(parts.iter().map(holds)),
            Formula::Implies(a, b) => any(once_with(|| fails(a)).chain(once_with(|| holds(b)))),
            Formula::Iff(a, b) => Some(holds(b)? == holds(a)?),
            Formula::Quantified(quantifier, binder, body) => {
                let sign = quantifier.existential_sign();
                let early = early_conjuncts(*quantifier, body);
                let is_ruled_out = |scope: Scope| {
                    early
                        .iter()
                        .any(|(sign, it)| self.truth(it, scope) == Some(*sign == Sign::Negative))
                };
                let witness = |slot: &Slot| match binder {
                    Binder::Label(_) => self.solve(&[Goal::new(body, sign, scope.with(slot))]),
                    _ if is_ruled_out(scope.with(slot)) => Some(false),
                    _ => self
                        .truth(body, scope.with(slot))
                        .map(|value| sign.apply(value)),
                };
                any(self.range(binder).map(|slot| witness(&slot?))).map(|found| sign.apply(found))
            }
        }
    }

    /// A slot for each value of a variable, with a `None` at the end if that was too many. A label variable
    /// has one slot, which is open.
    pub fn range<'b>(&self, binder: &'b Binder) -> impl Iterator<Item = Option<Slot<'b>>> {
        let slot = |value| Slot::new(binder.var(), value);
        let values = match binder {
            Binder::Node(when, _) => Either::Left(self.items(*when, ItemKind::Node)),
            Binder::Edge(when, _) => Either::Left(self.items(*when, ItemKind::Edge)),
            Binder::Set(when, var) => {
                Either::Right(self.items(*when, var.1).powerset().map(Bound::Set))
            }
            Binder::Label(_) => return Either::Left(std::iter::once(Some(slot(None)))),
        };
        let affordable = move |value: Bound| {
            if let Bound::Set(_) = value {
                self.sets_tried.set(self.sets_tried.get() + 1);
                if self.sets_tried.get() > budgets::EVALUATED_SETS {
                    return None;
                }
            }
            Some(slot(Some(value)))
        };
        Either::Right(values.map(affordable).take_while_inclusive(Option::is_some))
    }

    fn items(&self, when: When, kind: ItemKind) -> impl Iterator<Item = Bound> {
        let graph = if when == When::Now {
            self.on.graph
        } else {
            self.on.old
        };
        match kind {
            ItemKind::Node => Either::Left(graph.nodes().map(|(id, _)| Bound::Node(id))),
            ItemKind::Edge => Either::Right(graph.edges().map(|(id, _)| Bound::Edge(id))),
        }
    }
}
