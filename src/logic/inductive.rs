//! Inductive predicates: the least solutions of recursive equations.

use super::{Atom, Binder, Formula, Sign, When};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// `name(parameters) = body`. A node or edge parameter takes any item, whether the graph has it or not.
#[derive(Debug)]
pub struct Equation {
    pub name: Arc<str>,
    pub parameters: Vec<Binder>,
    body: Formula,
    body_in_old: Formula,
}

/// The equations of predicates that call each other. They do so only positively, so there is a least solution.
#[derive(Debug)]
pub struct Equations {
    all: Vec<Equation>,
    /// A hash that is the same on every run, and for all names of predicates and variables.
    shape: u64,
}

/// The predicate of one of some equations.
#[derive(Clone, Debug)]
pub struct Inductive(pub Arc<Equations>, pub usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Defined(Inductive),
    /// Within some equations, the predicate at this position among them. It reads the graph that they read.
    Recursive(usize),
}

impl Equation {
    /// With the right side for the graph at hand, and for the input.
    pub fn new(name: &str, parameters: Vec<Binder>, bodies: [&Formula; 2]) -> Equation {
        let [body, body_in_old] = bodies.map(|it| calls_last(&it.normal()));
        Equation {
            name: name.into(),
            parameters,
            body,
            body_in_old,
        }
    }

    /// The right side, for a call that reads this graph.
    pub fn body(&self, when: When) -> &Formula {
        if when == When::Old {
            &self.body_in_old
        } else {
            &self.body
        }
    }
}

impl Equations {
    /// `None` unless they are well formed, have no set for a parameter, and call each other only positively.
    pub fn new(all: Vec<Equation>) -> Option<Arc<Equations>> {
        let is_good = |it: &Equation| {
            it.parameters
                .iter()
                .all(|parameter| !matches!(parameter, Binder::Set(..)))
                && it.body.is_well_formed_within(&it.parameters, &all)
                && [&it.body, &it.body_in_old]
                    .iter()
                    .all(|body| recurs_only_with(body, Some(Sign::Positive)))
        };
        let shape = all
            .iter()
            .fold(0, |shape: u64, it| shape.rotate_left(7) ^ it.body.shape().1);
        all.iter()
            .all(is_good)
            .then(|| Arc::new(Equations { all, shape }))
    }
}

/// The evaluator goes from left to right, and `n > 0` has to stop it before `p(n - 1)` leads it on for ever.
fn calls_last(formula: &Formula) -> Formula {
    let mut sorted = formula.map_children(calls_last);
    if let Formula::And(parts) | Formula::Or(parts) = &mut sorted {
        parts.sort_by_key(Formula::has_calls);
    }
    sorted
}

/// Whether each recursive call has this sign within the formula. With `None`, there must be no such call.
fn recurs_only_with(formula: &Formula, sign: Option<Sign>) -> bool {
    let opposite = sign.map(|sign| !sign);
    match formula {
        Formula::Atom(Atom::Call(_, Callee::Recursive(_), _)) => sign == Some(Sign::Positive),
        Formula::Not(inner) => recurs_only_with(inner, opposite),
        Formula::Implies(a, b) => recurs_only_with(a, opposite) && recurs_only_with(b, sign),
        Formula::Iff(a, b) => recurs_only_with(a, None) && recurs_only_with(b, None),
        _ => formula
            .children()
            .all(|child| recurs_only_with(child, sign)),
    }
}

impl std::ops::Deref for Equations {
    type Target = [Equation];

    fn deref(&self) -> &[Equation] {
        &self.all
    }
}

impl Inductive {
    pub fn equation(&self) -> &Equation {
        &self.0[self.1]
    }
}

impl PartialEq for Inductive {
    fn eq(&self, other: &Inductive) -> bool {
        Arc::ptr_eq(&self.0, &other.0) && self.1 == other.1
    }
}

impl Eq for Inductive {}

impl Hash for Inductive {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.0.shape, self.1).hash(state);
    }
}
