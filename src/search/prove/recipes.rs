//! Notes how each obligation was proved, so that after an edit the same proof can be tried first.
//!
//! A recipe is only a hint, and the kernel checks the proof again. So a wrong one costs a query and no more.

use super::portfolio::Configuration;
use super::{Effort, Prover};
use crate::kernel::{Claim, Obligation, Premise, Source};
use crate::outcome::{Recipe, describe};
use crate::search::query::{Form, Query, Selection, is_optional};
use itertools::Itertools;
use std::hash::{DefaultHasher, Hash, Hasher};

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Names a premise by what it says, since an edit shifts its position.
pub fn fingerprint(premise: &Premise) -> u64 {
    match &premise.source {
        Source::Formula { part, .. } => hash(part.canonical().to_string()),
        _ => 0,
    }
}

impl Prover<'_> {
    /// Likewise for an obligation in one encoding. `None` unless recipes are wanted.
    pub(super) fn recipe_key(&self, obligation: &Obligation, form: Form) -> Option<u64> {
        self.options.recipes.as_ref()?;
        let claim = match &obligation.claim {
            Claim::Holds(formula) => formula.canonical().to_string(),
            Claim::Decreases(it) => it.measures.iter().join(", "),
        };
        let lookback = if let Form::Staged(_, it) = form {
            format!("{it:?}")
        } else {
            String::new()
        };
        Some(hash((
            claim,
            describe::moment(self.flow, obligation.point, obligation.kind),
            lookback,
        )))
    }

    pub(super) fn recipes(&self, key: Option<u64>) -> impl Iterator<Item = &Recipe> {
        self.options
            .recipes
            .iter()
            .flatten()
            .filter(move |it| Some(it.obligation) == key)
    }
}

pub(super) fn note(
    obligation: u64,
    effort: Effort,
    configuration: usize,
    query: &Query,
    selection: &Selection,
) -> Recipe {
    let premises = selection
        .premises
        .iter()
        .map(|at| &query.encoding.premises()[*at]);
    let effort = match effort {
        Effort::Least => 0,
        Effort::Usual => 1,
        Effort::Round(round) => 2 + round,
    };
    Recipe {
        obligation,
        effort,
        configuration,
        premises: premises
            .filter(|it| is_optional(it))
            .map(fingerprint)
            .collect(),
        is_reused: false,
    }
}

pub(super) fn configuration(recipe: &Recipe) -> Option<Configuration> {
    let effort = match recipe.effort {
        0 => Effort::Least,
        1 => Effort::Usual,
        later => Effort::Round(later - 2),
    };
    effort.portfolio().get(recipe.configuration).copied()
}
