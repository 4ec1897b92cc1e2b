//! Notes how a goal was proved, and proves it again from such a note.
//!
//! A recipe is only a hint, and the kernel checks the proof again. So a wrong one costs a query and no more.

use super::attempt::{Attempt, Cores, Found, Miss, Proof, Sequent};
use super::strategy::{STRATEGIES, budget};
use crate::budgets::{LAST_STORED_ROUND, RECHECK_FACTOR};
use crate::calculus::{Horizon, ObligationKind};
use crate::kernel::{Annotations, Claim, Source};
use crate::logic::Formula;
use crate::outcome::{Recipe, describe};
use crate::search::select::{Premises, Query, can_be_left_out};
use crate::search::{Assumptions, Goal, Problem, Task, parts};
use crate::work::{Meter, Steps};
use itertools::Itertools;
use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

/// The characters of a claim that a recipe shows.
const SHOWN_CLAIM: usize = 80;

/// FNV-1a, which unlike the standard library's hash is the same in every build.
fn hash(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}

/// Names a goal by its claim and the commands that lead to it, since an edit shifts its position.
pub fn key(problem: &Problem, goal: &Goal) -> String {
    let claim = match &goal.claim {
        Claim::Holds(formula) => formula.canonical().to_string(),
        Claim::Decreases(decrease) => format!(
            "{:?} {}",
            decrease.strictness,
            decrease.measures.iter().format(", ")
        ),
    };
    let points = problem.flow.ancestry(goal.point, Horizon::Near);
    let moments = points
        .into_iter()
        .map(|point| describe::moment(problem.flow, point, ObligationKind::Success));
    format!("{:016x}", hash(&format!("{claim} {}", moments.format(" "))))
}

/// The file's other claims at the point of a goal that have these keys.
fn claims_with(problem: &Problem, goal: &Goal, keys: &[String]) -> Vec<Formula> {
    let own = goal.formula().map_or(Vec::new(), Formula::parts);
    let (obligations, _) = problem.obligations(&Annotations::default());
    let at_point = obligations
        .iter()
        .filter(|it| it.point == goal.point)
        .flat_map(parts);
    let by_key: HashMap<String, Goal> = at_point
        .map(|part| Goal::of(&part))
        .map(|goal| (key(problem, &goal), goal))
        .collect();
    keys.iter()
        .unique()
        .filter_map(|key| by_key.get(key)?.formula().cloned())
        .filter(|claim| !own.contains(claim))
        .collect()
}

/// The recipe, as one for this goal. A proof of a conjunction is a likely way to prove its parts.
pub fn for_goal(problem: &Problem, goal: &Goal, recipe: &Recipe) -> Recipe {
    let claim = match &goal.claim {
        Claim::Holds(formula) => formula.to_string(),
        Claim::Decreases(decrease) => {
            format!("decreases {}", decrease.measures.iter().format(", "))
        }
    };
    let moment = describe::moment(problem.flow, goal.point, ObligationKind::Success);
    Recipe {
        claim: format!("{moment}: {claim:.SHOWN_CLAIM$}"),
        key: key(problem, goal),
        ..recipe.clone()
    }
}

/// Names each premise that a proof may do without by what it says, and by how many before it say the same.
fn fingerprints(query: &Query) -> Vec<(usize, String)> {
    let mut counts = HashMap::<String, usize>::new();
    let premises = query.encoding.premises().iter().enumerate();
    let optional = premises.filter(|(_, premise)| can_be_left_out(premise));
    optional
        .map(|(at, premise)| {
            let text = match &premise.source {
                Source::Formula { part, .. } => part.canonical().to_string(),
                _ => String::new(),
            };
            let earlier = counts.entry(text.clone()).or_default();
            *earlier += 1;
            (
                at,
                format!("{:06x}", hash(&format!("{text} {earlier}")) >> 40),
            )
        })
        .collect()
}

fn premises_text(query: &Query, premises: &[usize]) -> String {
    let used = fingerprints(query)
        .into_iter()
        .filter(|(at, _)| premises.contains(at));
    used.map(|(_, fingerprint)| fingerprint).join(" ")
}

/// Rising numbers as `0-3 7`.
fn ranges_text(numbers: impl Iterator<Item = usize>) -> String {
    let ranges = numbers.map(|number| (number, number)).coalesce(|a, b| {
        if a.1 + 1 == b.0 {
            Ok((a.0, b.1))
        } else {
            Err((a, b))
        }
    });
    ranges
        .map(|(first, last)| {
            if first == last {
                first.to_string()
            } else {
                format!("{first}-{last}")
            }
        })
        .join(" ")
}

fn is_in_ranges(text: &str, number: usize) -> bool {
    text.split(' ').any(|range| {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        matches!((first.parse(), last.parse()), (Ok(first), Ok(last)) if (first..=last).contains(&number))
    })
}

/// The most work that following a recipe may take.
pub fn steps(recipe: &Recipe) -> Steps {
    RECHECK_FACTOR * budget(recipe.round.min(LAST_STORED_ROUND) + 1)
}

impl Sequent<'_> {
    /// The recipe of a proof from these premises. It has no goal yet.
    pub(super) fn recipe(
        self,
        problem: &Problem,
        query: &Query,
        strategy: &str,
        round: u32,
        premises: &[usize],
    ) -> Recipe {
        let ladder = problem.ladder(self.goal);
        Recipe {
            claim: String::new(),
            key: String::new(),
            strategy: strategy.to_owned(),
            round,
            horizon: ladder
                .iter()
                .position(|horizon| *horizon == self.horizon)
                .unwrap_or(0),
            with_inferred: self.assumptions.invariants.count() > problem.written.count(),
            with_claims: self
                .assumptions
                .claims
                .iter()
                .map(|claim| key(problem, &Goal::holds(self.goal.point, claim)))
                .collect(),
            encoding: self.encoding,
            premises: premises_text(query, premises),
            needed: None,
        }
    }
}

/// A goal, and all that its proof may assume.
#[derive(Clone, Copy)]
pub struct Replay<'a> {
    pub goal: &'a Goal,
    pub assumptions: &'a Assumptions,
}

impl Replay<'_> {
    /// The proof, if the recipe still gives one. After an edit the positions of what was needed may have shifted.
    pub fn follow<'p>(self, task: &Task<'p>, recipe: &Recipe) -> Option<Proof<'p>> {
        let whole = recipe.needed.is_some().then(|| Recipe {
            needed: None,
            ..recipe.clone()
        });
        [recipe].into_iter().chain(&whole).find_map(|recipe| {
            let proved = self.prove(task, recipe, |_, _, found| Some(found.proved))?;
            task.note_success();
            Some(Proof {
                proved,
                encoding: recipe.encoding,
                recipe: Some(recipe.clone()),
                is_replayed: true,
            })
        })
    }

    /// The quickest of some recipes that keep only what the proof by this one needs. `None` if this one gives no proof.
    pub fn condense(self, task: &Task, recipe: &Recipe) -> Option<Recipe> {
        let whole = Recipe {
            needed: None,
            ..recipe.clone()
        };
        let mut candidates = Vec::new();
        if let Some([trimmed, from_fewer]) = self.cores(task, &whole) {
            candidates.extend(self.cores(task, &from_fewer).map(|[trimmed, _]| trimmed));
            candidates.push(trimmed);
        }
        candidates.push(whole);
        let work = |candidate: Recipe| {
            let meter = Meter::start();
            let proved = crate::smt::isolated(|| self.prove(task, &candidate, |_, _, _| Some(())));
            proved.map(|()| (meter.spent(), candidate))
        };
        let mut best: Option<(Steps, Recipe)> = None;
        for candidate in candidates {
            if best.as_ref().is_none_or(|(steps, _)| *steps > budget(0)) {
                best = best
                    .into_iter()
                    .chain(work(candidate))
                    .min_by_key(|(steps, _)| *steps);
            }
        }
        best.map(|(_, recipe)| recipe)
    }

    /// The recipe with the positions of its unsatisfiable core, and one that starts from the annotations in that core.
    fn cores(self, task: &Task, recipe: &Recipe) -> Option<[Recipe; 2]> {
        crate::smt::isolated(|| {
            self.prove(task, recipe, |query, attempt, Found { refutation, .. }| {
                let is_selected =
                    |at: usize| refutation.originals.iter().any(|(copy, _)| *copy == at);
                let core = attempt
                    .core(task, query, &refutation, &is_selected, Cores::AsFound)
                    .ok()?;
                let needed = refutation
                    .originals
                    .iter()
                    .filter(|(copy, _)| core.contains(copy));
                let needed = needed.map(|(_, original)| *original).collect_vec();
                let positions = attempt
                    .selection
                    .premises
                    .iter()
                    .positions(|at| needed.contains(at));
                Some([
                    Recipe {
                        needed: Some(ranges_text(positions)),
                        ..recipe.clone()
                    },
                    Recipe {
                        premises: premises_text(query, &needed),
                        ..recipe.clone()
                    },
                ])
            })
        })
    }

    /// Proves the goal as the recipe says, and then does something with the proof.
    fn prove<'p, T>(
        self,
        task: &Task<'p>,
        recipe: &Recipe,
        then: impl FnOnce(&Query, &Attempt, Found<'p>) -> Option<T>,
    ) -> Option<T> {
        let strategy = STRATEGIES
            .iter()
            .find(|strategy| strategy.name == recipe.strategy)?;
        let written = Assumptions {
            summaries: self.assumptions.summaries.clone(),
            ..task.written.clone().into()
        };
        let assumptions = if recipe.with_inferred {
            self.assumptions
        } else {
            &written
        };
        let assumptions = &match &recipe.with_claims[..] {
            [] => Cow::Borrowed(assumptions),
            keys => Cow::Owned(Assumptions {
                claims: claims_with(task, self.goal, keys),
                ..assumptions.clone()
            }),
        };
        let ladder = task.ladder(self.goal);
        let sequent = Sequent::new(
            task,
            self.goal,
            assumptions,
            *ladder.get(recipe.horizon).or(ladder.last())?,
        );
        let sequent = match task.options.encoding {
            crate::search::EncodingChoice::Auto => Sequent {
                encoding: recipe.encoding,
                ..sequent
            },
            _ if sequent.encoding == recipe.encoding => sequent,
            _ => return None,
        };
        let result = sequent.encoded(task, |form| {
            let mut query = sequent.query(task, form, strategy.labels)?;
            let wanted: HashSet<&str> = recipe.premises.split(' ').collect();
            let premises = fingerprints(&query)
                .into_iter()
                .filter(|(_, fingerprint)| wanted.contains(fingerprint.as_str()));
            let premises = premises.map(|(at, _)| at).collect_vec();
            let mut attempt = Attempt::new(
                &mut query,
                *strategy,
                recipe.round.min(LAST_STORED_ROUND),
                Premises::Exactly(&premises),
            )?;
            attempt.settings.steps = steps(recipe) / 2;
            if let Some(needed) = &recipe.needed {
                let chosen = attempt.selection.premises.iter().enumerate();
                attempt.selection.premises = chosen
                    .filter(|(position, _)| is_in_ranges(needed, *position))
                    .map(|(_, at)| *at)
                    .collect();
            }
            let found = sequent
                .prove(&task.with_budget(steps(recipe)), &mut query, &attempt)
                .map_err(Miss::from)?;
            Ok(then(&query, &attempt, found))
        });
        result.ok()?
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_read_back() {
        let numbers = [0, 1, 2, 5, 7, 8];
        let text = ranges_text(numbers.into_iter());
        assert_eq!(text, "0-2 5 7-8");
        assert_eq!(
            (0..12)
                .filter(|number| is_in_ranges(&text, *number))
                .collect_vec(),
            numbers
        );
        assert!(!is_in_ranges("", 0) && !is_in_ranges("x-3 -", 1));
    }

    #[test]
    fn the_hash_is_fnv_1a() {
        assert_eq!(hash("foobar"), 0x8594_4171_f739_67e8);
    }
}
