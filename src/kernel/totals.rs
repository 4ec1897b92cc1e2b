//! `count` and `sum`. Each is an uninterpreted function of its parameters, and `axioms::totals` has what is true of it.

use super::graphs::{Descent, State};
use super::sorts::{EDGE, NODE};
use super::{Polarity, Scope, Translated, Translator, Unfit};
use crate::logic::{Abstraction, Binder, Closure, ItemKind, Label, LabelType, Negatives};
use crate::smt::{Bool, Function, Int, Node, Predicate, Sort, Term, Variable, and, ite};
use indexmap::IndexMap;
use std::sync::Arc;

/// What a tuple of items adds to a sum. Both functions take the parameters, and then the items.
#[derive(Clone, PartialEq)]
pub struct Weight {
    pub parameters: usize,
    pub counts: Predicate,
    /// What a tuple that counts adds, unless that is 1.
    pub amount: Option<Function>,
}

/// `value` stands for the sum of `weight` over all tuples of the sorts, which are finite.
#[derive(Clone)]
pub struct Total {
    pub value: Function,
    pub weight: Weight,
    /// No tuple has a negative weight.
    pub is_natural: bool,
    /// Its weight is that of the first total if the selector holds, and else that of the second.
    pub merges: Option<(Bool, [usize; 2])>,
    /// The same sum in the graph before, with the items that were touched since. No axiom rests on this.
    pub earlier: Option<(usize, Vec<Term>)>,
}

#[derive(Default)]
pub struct Totals {
    pub all: Vec<Total>,
    /// Each total that a formula speaks of, with the graph at hand there.
    pub mentioned: Vec<(usize, State, Negatives)>,
    /// Each total that is a sum in some graph, be it only one on the way.
    pub met: Vec<(usize, State)>,
    /// By the sum, the graph at hand and the `old` graph.
    known: IndexMap<(Arc<Abstraction>, State, State), usize>,
}

impl Weight {
    pub fn items(&self) -> &[Sort] {
        &self.counts.arguments()[self.parameters..]
    }

    /// What the tuple adds, times a factor.
    pub fn times(&self, factor: &Int, arguments: &[Term]) -> Int {
        let amount = self
            .amount
            .as_ref()
            .map_or(factor.clone(), |it| factor.clone() * it.at(arguments).int());
        ite(&self.counts.at(arguments), amount, Int::from(0))
    }
}

impl Totals {
    /// The sum of which a formula has made this total, if any.
    pub fn written(&self, total: usize) -> Option<&Arc<Abstraction>> {
        let known = self.known.iter().find(|(_, at)| **at == total);
        known.map(|((sum, ..), _)| sum)
    }

    /// The same weights have the same sum.
    pub(super) fn of(&mut self, weight: Weight) -> Option<usize> {
        weight
            .items()
            .iter()
            .all(|sort| [NODE, EDGE].contains(sort))
            .then_some(())?;
        self.all
            .iter()
            .position(|it| it.weight == weight)
            .or_else(|| {
                let value = Function::fresh(
                    "total",
                    &weight.counts.arguments()[..weight.parameters],
                    Sort::Int,
                );
                let is_natural = weight.amount.is_none();
                self.all.push(Total {
                    value,
                    is_natural,
                    weight,
                    merges: None,
                    earlier: None,
                });
                Some(self.all.len() - 1)
            })
    }
}

impl Translator {
    pub(super) fn total(
        &mut self,
        closure: &Closure,
        scope: &Scope,
        defined: &mut Vec<Bool>,
    ) -> Translated<Int> {
        let (inner, arguments) =
            self.enter(&closure.of.parameters, &closure.arguments, scope, defined)?;
        if closure.of.sum.items.is_empty() {
            return Ok(self
                .weight(&closure.of, &inner)?
                .times(&Int::from(1), &arguments));
        }
        let at = self.total_in(&closure.of, &inner)?;
        self.totals
            .mentioned
            .push((at, scope.state, closure.of.sum.negatives));
        Ok(self.totals.all[at].value.at(&arguments).int())
    }

    pub(super) fn edge_count(&mut self, state: State) -> usize {
        let has = self.graphs.has(state, ItemKind::Edge);
        let counts = Function::lambda("counts", [EDGE], |[e]| has.of(e));
        self.totals
            .of(Weight {
                parameters: 0,
                counts,
                amount: None,
            })
            .expect("edges are items")
    }

    /// Also makes the totals of the same sum in the graphs before.
    fn total_in(&mut self, of: &Arc<Abstraction>, scope: &Scope) -> Translated<usize> {
        let key = (of.clone(), scope.state, scope.old);
        if let Some(known) = self.totals.known.get(&key) {
            return Ok(*known);
        }
        let descent = self.graphs.descent(scope.state);
        let mut before = |state: &State| self.total_in(of, &scope.in_state(*state));
        let (merges, earlier) = match &*descent {
            Descent::Input => (None, None),
            Descent::Merge(selector, first, second) => (
                Some((selector.clone(), [before(first)?, before(second)?])),
                None,
            ),
            Descent::Havoc(state, _) | Descent::Undone(state, _) | Descent::Unmatched(state) => {
                (None, Some((before(state)?, Vec::new())))
            }
            Descent::Step(step) => (None, Some((before(&step.before)?, step.touched.clone()))),
        };
        let (weight, known) = (self.weight(of, scope)?, self.totals.all.len());
        let at = self.totals.of(weight).expect("a sum ranges over items");
        let total = &mut self.totals.all[at];
        total.is_natural |= of.sum.negatives == Negatives::Skipped;
        if at == known {
            (total.merges, total.earlier) = (merges, earlier);
        }
        self.totals.met.push((at, scope.state));
        // The scope has the sets, which the key lacks.
        if !of.parameters.iter().any(|it| matches!(it, Binder::Set(..))) {
            self.totals.known.insert(key, at);
        }
        Ok(at)
    }

    /// A tuple counts only if the graph has all its items. The scope binds the parameters.
    pub(super) fn weight(
        &mut self,
        Abstraction { sum, .. }: &Abstraction,
        scope: &Scope,
    ) -> Translated<Weight> {
        let (mut scope, parameters, mut counts) = (scope.clone(), scope.bound.len(), Vec::new());
        for binder in &sum.items {
            let item = scope.bind_variable(self.sort_of(binder));
            counts.push(self.bind_item(binder, item, &mut scope));
        }
        // Equations of the guard give the label variables their values.
        let labels: Vec<_> = sum.labels.iter().collect();
        counts.push(self.some_labels(
            &labels,
            &sum.guard.conjuncts(),
            Polarity::Both,
            &mut scope,
        )?);
        let mut amount = None;
        if sum.value != Label::int(1) {
            let value = self
                .typed(&sum.value, LabelType::Int, &scope, &mut counts)?
                .int();
            // If the value uses a label variable that the guard leaves open, a tuple has no one weight.
            let mut terms = counts.iter().map(Bool::any).chain([value.any()]);
            if !terms.all(|term| is_bound_by(&scope.bound, &term)) {
                return Err(Unfit::IllFormed);
            }
            counts
                .extend((sum.negatives == Negatives::Skipped).then(|| Int::from(0).below(&value)));
            amount = Some(Function::define("amount", &scope.bound, value.any()));
        }
        Ok(Weight {
            parameters,
            counts: Function::define("counts", &scope.bound, and(counts)),
            amount,
        })
    }
}

/// Whether each free variable of the term is one of these.
fn is_bound_by(variables: &[Variable], term: &Term) -> bool {
    match term.node() {
        Node::Bool(_) | Node::Int(_) | Node::String(_) => true,
        Node::Variable(variable) => variables.contains(variable),
        Node::Apply(_, arguments) => arguments
            .iter()
            .all(|argument| is_bound_by(variables, argument)),
        Node::Quantified(inner) => {
            is_bound_by(&[variables, &inner.variables].concat(), &inner.body.any())
        }
    }
}
