//! Notes how each goal was proved, so that after an edit the same proof can be tried first.
//!
//! A recipe is only a hint, and the kernel checks the proof again. So a wrong one costs a query and no more.

use super::attempt::Sequent;
use crate::calculus::ObligationKind;
use crate::kernel::{Claim, Premise, Source};
use crate::outcome::{Recipe, describe};
use crate::search::Problem;
use crate::search::select::can_be_left_out;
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

/// Names a sequent likewise. It is `None` unless recipes are wanted.
fn key(problem: &Problem, sequent: Sequent) -> Option<u64> {
    problem.options.recipes.as_ref()?;
    let claim = match &sequent.goal.claim {
        Claim::Holds(formula) => formula.canonical().to_string(),
        Claim::Decreases(decrease) => decrease.measures.iter().join(", "),
    };
    let moment = describe::moment(problem.flow, sequent.goal.point, ObligationKind::Success);
    Some(hash((
        claim,
        moment,
        format!("{:?} {:?}", sequent.horizon, sequent.encoding),
    )))
}

/// The recipes for a sequent from earlier versions of the file.
pub fn of<'p>(
    problem: &Problem<'p>,
    sequent: Sequent,
) -> impl Iterator<Item = &'p Recipe> + use<'p> {
    let key = key(problem, sequent);
    problem
        .options
        .recipes
        .iter()
        .flatten()
        .filter(move |recipe| Some(recipe.obligation) == key)
}

pub fn new<'a>(
    problem: &Problem,
    sequent: Sequent,
    strategy: &str,
    round: u32,
    premises: impl Iterator<Item = &'a Premise>,
) -> Option<Recipe> {
    Some(Recipe {
        obligation: key(problem, sequent)?,
        strategy: strategy.to_owned(),
        round,
        premises: premises
            .filter(|premise| can_be_left_out(premise))
            .map(fingerprint)
            .collect(),
        is_reused: false,
    })
}
