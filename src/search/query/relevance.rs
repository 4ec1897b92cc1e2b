//! A relevance filter: leaves out a premise that is costly in a way in which the claim is not.

use crate::kernel::Claim;
use crate::logic::{Atom, Formula, Quantifier, Route, When};
use indexmap::IndexSet;

/// The things in a formula that make the solver slow.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Features {
    paths: IndexSet<(When, Route)>,
    sets: bool,
    /// It says that for every item there is another.
    alternates: bool,
    /// It speaks of all triples of items, or more.
    wide: bool,
}

impl Features {
    pub fn of(formula: &Formula) -> Features {
        let path = |part: &Formula| {
            if let Formula::Atom(Atom::Path(when, route, ..)) = part { Some((*when, *route)) } else { None }
        };
        Features {
            paths: formula.subformulas().into_iter().filter_map(path).collect(),
            sets: formula.has_sets(),
            alternates: alternates(formula, true, false),
            wide: width(formula) >= 3,
        }
    }

    /// Those of all these claims together.
    pub(super) fn of_claims<'a>(claims: impl Iterator<Item = &'a Claim>) -> Features {
        let formulas = claims.flat_map(|claim| match claim {
            Claim::Holds(formula) => vec![formula.clone()],
            Claim::Decreases(decrease) => decrease
                .measures
                .iter()
                .flat_map(|measure| &measure.0)
                .map(|summand| summand.guard.clone())
                .collect(),
        });
        Features::of(&Formula::And(formulas.collect()))
    }

    pub fn is_dear_to_evaluate(&self) -> bool {
        self.sets || self.wide
    }

    /// In how many ways it is costly.
    pub fn count(&self) -> usize {
        self.paths.len() + [self.sets, self.alternates, self.wide].into_iter().filter(|it| *it).count()
    }

    pub(super) fn covers(&self, other: &Features) -> bool {
        other.paths.is_subset(&self.paths)
            && other.sets <= self.sets
            && other.alternates <= self.alternates
            && other.wide <= self.wide
    }
}

fn width(formula: &Formula) -> usize {
    let binds = matches!(formula, Formula::Quantified(_, binder, _) if binder.item().is_some());
    usize::from(binds) + formula.children().map(width).max().unwrap_or(0)
}

fn alternates(formula: &Formula, sign: bool, under_forall: bool) -> bool {
    match formula {
        Formula::Atom(Atom::Edge { .. }) => sign && under_forall,
        Formula::Not(inner) => alternates(inner, !sign, under_forall),
        Formula::Implies(a, b) => alternates(a, !sign, under_forall) || alternates(b, sign, under_forall),
        Formula::Iff(..) => formula
            .children()
            .any(|side| alternates(side, true, under_forall) || alternates(side, false, under_forall)),
        Formula::Quantified(quantifier, binder, body) if binder.item().is_some() => {
            let universal = (*quantifier == Quantifier::Forall) == sign;
            (under_forall && !universal) || alternates(body, sign, under_forall || universal)
        }
        _ => formula.children().any(|child| alternates(child, sign, under_forall)),
    }
}
