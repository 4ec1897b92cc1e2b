//! A relevance filter: leaves out a premise that is costly in a way in which the claim is not.

use crate::kernel::Claim;
use crate::logic::{Atom, Formula, Label, Measure, Negatives, Quantifier, Route, Sign, Term, When};
use indexmap::IndexSet;

/// The things in a formula that make the solver slow.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Features {
    paths: IndexSet<(When, Route)>,
    /// It has a path along the edges that meet a formula, which may be compared with any other.
    guards: bool,
    sets: bool,
    /// Other than the outermost sums of a measure, which get only a few axioms.
    totals: bool,
    calls: bool,
    /// It says that for every item there is another.
    alternates: bool,
    /// It speaks of all triples of items, or more.
    wide: bool,
}

impl Features {
    pub fn of(formula: &Formula) -> Features {
        let (mut paths, mut guards) = (IndexSet::new(), false);
        formula.any_within(&mut |part| {
            if let Formula::Atom(Atom::Path(when, route, ..)) = part {
                paths.extend(route.guard().is_none().then(|| (*when, route.clone())));
                guards |= route.guard().is_some();
            }
            false
        });
        Features {
            paths,
            guards,
            totals: formula.any_term_within(
                |it| matches!(it, Term::Label(Label::Total(it)) if it.of.sum.negatives == Negatives::Added),
            ),
            calls: formula.has_calls(),
            sets: formula.has_sets(),
            alternates: alternates(formula, Sign::Positive, Quantifier::Exists),
            wide: width(formula) >= 3,
        }
    }

    pub(super) fn of_claim(claim: &Claim) -> Features {
        match claim {
            Claim::Holds(formula) => Features::of(formula),
            Claim::Decreases(decrease) => Features::of(&Formula::And(
                decrease.measures.iter().map(Measure::formula).collect(),
            )),
        }
    }

    pub fn is_dear_to_evaluate(&self) -> bool {
        self.sets || self.wide || self.calls
    }

    /// In how many ways it is costly.
    pub fn count(&self) -> usize {
        self.paths.len()
            + [
                self.guards,
                self.sets,
                self.totals,
                self.calls,
                self.alternates,
                self.wide,
            ]
            .into_iter()
            .filter(|it| *it)
            .count()
    }

    pub(super) fn shares_guards(&self, other: &Features) -> bool {
        self.guards && other.guards
    }

    pub(super) fn covers(&self, other: &Features) -> bool {
        (self.guards || !other.guards && other.paths.is_subset(&self.paths))
            && other.totals <= self.totals
            && other.calls <= self.calls
            && other.sets <= self.sets
            && other.alternates <= self.alternates
            && other.wide <= self.wide
    }
}

fn width(formula: &Formula) -> usize {
    let binds = matches!(formula, Formula::Quantified(_, binder, _) if binder.item().is_some());
    usize::from(binds) + formula.children().map(width).max().unwrap_or(0)
}

/// Whether some quantifier over items is existential and stands under a universal one. `outer` is `Forall` under one.
fn alternates(formula: &Formula, sign: Sign, outer: Quantifier) -> bool {
    let is_under_forall = outer == Quantifier::Forall;
    match formula {
        Formula::Atom(Atom::Edge { .. }) => sign == Sign::Positive && is_under_forall,
        Formula::Not(inner) => alternates(inner, !sign, outer),
        Formula::Implies(a, b) => alternates(a, !sign, outer) || alternates(b, sign, outer),
        Formula::Iff(..) => formula
            .children()
            .any(|side| alternates(side, sign, outer) || alternates(side, !sign, outer)),
        Formula::Quantified(quantifier, binder, body) if binder.item().is_some() => {
            let inner = if sign == Sign::Positive {
                *quantifier
            } else {
                quantifier.dual()
            };
            (is_under_forall && inner == Quantifier::Exists) || alternates(body, sign, inner)
        }
        _ => formula
            .children()
            .any(|child| alternates(child, sign, outer)),
    }
}
