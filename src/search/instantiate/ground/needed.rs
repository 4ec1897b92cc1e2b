//! The part of a model that matters: the names that it rests on, and their items.

use super::{Asserted, Ground, Literal};
use crate::kernel::sorts::{self, EDGE, NODE};
use crate::logic::End;
use crate::order::Sorting;
use crate::search::instantiate::domain::Lineage;
use crate::search::instantiate::guesses::{GuessId, Guesses};
use crate::search::instantiate::model::{Model, is_over_items};
use crate::search::instantiate::values::Value;
use crate::smt::{Node, Operator, Quantified, Term};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

/// What a model rests on.
pub struct Needed {
    pub literals: Vec<Literal>,
    /// The dormant guesses whose items it rests on too. Those items get no instances, so they may well be impossible.
    pub dormant: Vec<GuessId>,
}

impl Ground<'_, '_, '_> {
    /// The Skolem constants of a literal that says that there are some.
    fn counterexample(&self, literal: Literal) -> Option<&(Vec<Term>, Lineage)> {
        self.named[literal.universal.0]
            .counterexample
            .as_ref()
            .filter(|_| !literal.truth)
    }

    /// The literals that make the asserted formulas true in the model. Z3 gives values to many other names, and to heed
    /// those would bring items and instances that nothing asks for.
    pub fn needed_names(&self, model: &mut Model, guesses: &Guesses) -> Needed {
        let names = self.encoding.names();
        let dormant_guess = |literal| {
            let (_, lineage) = self.counterexample(literal)?;
            lineage.guess.filter(|_| guesses.is_dormant(*lineage))
        };
        let mut dormant = Vec::new();
        let mut needed = IndexSet::<Literal, FxBuildHasher>::default();
        let mut pending: Vec<&Asserted> = self.asserted.iter().collect();
        pending.retain(|asserted| {
            asserted.reason.is_some_and(|reason| !reason.truth)
                || !guesses.is_dormant(asserted.lineage)
        });
        loop {
            let known = needed.len();
            pending.retain(|asserted| {
                if asserted
                    .reason
                    .is_some_and(|reason| !needed.contains(&reason))
                {
                    return true;
                }
                let mut unneeded = Vec::new();
                // New items cost most, so the formula does without those first.
                for &literal in asserted.literals.iter().ordered_by(|literal| literal.truth) {
                    let name = names.name(literal.universal);
                    if needed.contains(&literal) || model.value(name) != literal.truth.into() {
                        continue;
                    }
                    model.set(name, Value::UNKNOWN);
                    if model.value(&asserted.formula) == Value::TRUE {
                        unneeded.push((name, literal.truth));
                    } else {
                        model.set(name, literal.truth.into());
                        match dormant_guess(literal) {
                            Some(guess) => dormant.push(guess),
                            None => drop(needed.insert(literal)),
                        }
                    }
                }
                unneeded
                    .into_iter()
                    .for_each(|(name, truth)| model.set(name, truth.into()));
                false
            });
            if needed.len() == known {
                return Needed {
                    literals: needed.into_iter().collect(),
                    dormant,
                };
            }
        }
    }

    /// The guesses that have constants, or that some of these literals have items of.
    pub fn guesses_in(&self, literals: &[Literal]) -> Vec<GuessId> {
        let guesses = literals
            .iter()
            .filter_map(|literal| self.counterexample(*literal)?.1.guess);
        let of_constants = self
            .constants
            .iter()
            .filter_map(|(_, lineage)| lineage.guess);
        guesses.chain(of_constants).ordered().dedup().collect()
    }

    /// Gives the model its domain: the constants of the encoding and of the needed literals, and the ends of edges. A
    /// variable for a label also ranges over the terms that it is compared with.
    pub fn add_elements(&self, model: &mut Model, needed: &[Literal], guesses: &Guesses) {
        let counterexamples = needed
            .iter()
            .filter_map(|literal| self.counterexample(*literal));
        let skolems = counterexamples.flat_map(|(constants, lineage)| {
            constants.iter().map(move |constant| (constant, *lineage))
        });
        let constants = self
            .constants
            .iter()
            .filter(|(_, lineage)| !guesses.is_dormant(*lineage))
            .map(|(constant, lineage)| (constant, *lineage))
            .chain(skolems);
        for (constant, lineage) in
            constants.ordered_by(|(constant, lineage)| (*lineage, constant.sort() == EDGE))
        {
            model.add_element(constant, lineage);
            if constant.sort() == EDGE && model.value(constant) != Value::UNKNOWN {
                End::BOTH
                    .into_iter()
                    .for_each(|end| model.add_element(&sorts::end(end, constant), lineage));
            }
        }
        let assumed = needed
            .iter()
            .filter(|literal| literal.truth)
            .map(|literal| self.quantified(literal.universal));
        for quantified in assumed.filter(|quantified| {
            !is_over_items(quantified) && quantified.triggers.patterns.is_empty()
        }) {
            let mut compared = Vec::new();
            compared_with_labels(&quantified.body.any(), quantified, &mut compared);
            for term in compared {
                match model.free_variables(&term)[..] {
                    [] => model.add_element(&term, Lineage::at(0)),
                    [item] if [NODE, EDGE].contains(&item.sort) => {
                        for element in model.domain.of(item.sort).to_vec() {
                            model.add_element(
                                &term.substituted(&[(item, element.term)]),
                                element.lineage,
                            );
                        }
                    }
                    _ => {}
                }
            }
        }
    }
}

/// The other sides of the equations and comparisons that have one of a quantifier's variables for labels as a side.
fn compared_with_labels(term: &Term, quantified: &Quantified, found: &mut Vec<Term>) {
    let is_label = |side: &Term| matches!(side.node(), Node::Variable(variable) if quantified.variables.contains(variable) && ![NODE, EDGE].contains(&variable.sort));
    match term.node() {
        Node::Apply(Operator::Named("=" | "<=" | "<"), sides) if sides.iter().any(is_label) => {
            found.extend(
                sides
                    .iter()
                    .filter(|side| !is_label(side) && !side.has_quantifiers())
                    .cloned(),
            );
        }
        Node::Apply(_, parts) => parts
            .iter()
            .for_each(|part| compared_with_labels(part, quantified, found)),
        Node::Quantified(inner) => compared_with_labels(&inner.body.any(), quantified, found),
        _ => {}
    }
}
