//! Starts a search from a stored proof, and puts a proof into the form to store.

use super::first_try::Conjunction;
use super::recipes::{self, Replay};
use super::{Checked, Standings};
use crate::budgets::{GOALS_PER_CONTEXT, LAST_STORED_ROUND};
use crate::calculus::{ObligationKind, Site};
use crate::kernel::{Annotations, Decrease, Obligation, Strictness, Summary};
use crate::logic::Measure;
use crate::outcome::{Engine, Recipe, StoredPart, StoredSite, StoredSummary, describe};
use crate::search::{Assumptions, Goal, Offer, Problem, Search, parts};
use crate::smt::{Clock, isolated};
use crate::work::Steps;
use futures_util::future::join_all;
use indexmap::IndexMap;
use itertools::Itertools;
use std::collections::HashMap;
use std::sync::Arc;

impl Problem<'_> {
    /// Each loop and cut, with a name that an edit elsewhere does not change.
    fn site_names(&self) -> IndexMap<Site, String> {
        let mut counts = HashMap::<String, usize>::new();
        let sites = self
            .flow
            .points()
            .filter_map(|point| self.flow.site(point))
            .unique();
        sites
            .map(|site| {
                let name = match site {
                    Site::Loop(id) => format!(
                        "loop over `{}`",
                        self.program
                            .body(id)
                            .map_or(String::new(), |body| describe::brief(self.program, body))
                    ),
                    Site::Cut(point) => format!(
                        "cut {}",
                        describe::moment(self.flow, point, ObligationKind::Success)
                    ),
                };
                let count = counts.entry(name.clone()).or_default();
                *count += 1;
                (
                    site,
                    if *count == 1 {
                        name
                    } else {
                        format!("{name} ({count})")
                    },
                )
            })
            .collect()
    }

    /// The stored annotations, as far as their sites are still there and their texts can be read.
    pub fn stored_annotations(&self) -> Annotations {
        let mut annotations = Annotations::default();
        let Some(stored) = self.stored.filter(|stored| !stored.inferred.is_empty()) else {
            return annotations;
        };
        let hints = &self.program.hints;
        let measures = |texts: &[String]| {
            let measures = texts.iter().map(|text| hints.measures.get(text).cloned());
            measures
                .collect::<Option<Vec<Measure>>>()
                .filter(|measures| !measures.is_empty())
        };
        for (site, name) in self.site_names() {
            let Some(stored) = stored.inferred.iter().find(|stored| stored.at == name) else {
                continue;
            };
            if self.options.infer || matches!(site, Site::Cut(_)) {
                let facts = stored
                    .invariants
                    .iter()
                    .filter_map(|text| hints.formulas.get(text));
                annotations.invariants.add(site, facts.cloned());
            }
            let Site::Loop(id) = site else { continue };
            annotations
                .measures
                .extend(measures(&stored.decreases).map(|measures| (id, measures)));
            let occurrences = self
                .flow
                .loops
                .iter()
                .filter(|occurrence| occurrence.id == id);
            for (occurrence, summary) in occurrences.cartesian_product(&stored.summaries) {
                let strictness = if summary.falls {
                    Strictness::Below
                } else {
                    Strictness::AtMost
                };
                annotations
                    .summaries
                    .extend(measures(&summary.measures).map(|measures| Summary {
                        round: Decrease {
                            measures,
                            since: occurrence.head,
                            strictness,
                        },
                        span: self.program[id].span,
                    }));
            }
        }
        annotations
    }

    /// The annotations of a proof with these recipes, in the form to store.
    fn stored_part(&self, annotations: &Annotations, obligations: Vec<Recipe>) -> StoredPart {
        let texts = |measures: &[Measure]| measures.iter().map(ToString::to_string).collect_vec();
        let stored = |(site, at): (Site, String)| {
            let rounds = annotations.summaries.iter().map(|summary| &summary.round);
            let own_rounds = rounds.filter(|round| self.flow.site(round.since) == Some(site));
            StoredSite {
                at,
                invariants: annotations
                    .invariants
                    .at(site)
                    .iter()
                    .map(ToString::to_string)
                    .collect(),
                decreases: match site {
                    Site::Loop(id) => annotations
                        .measures
                        .get(&id)
                        .map_or(Vec::new(), |measures| texts(measures)),
                    Site::Cut(_) => Vec::new(),
                },
                summaries: own_rounds
                    .map(|round| StoredSummary {
                        measures: texts(&round.measures),
                        falls: round.strictness == Strictness::Below,
                    })
                    .collect(),
            }
        };
        let sites = self.site_names().into_iter().map(stored);
        StoredPart {
            name: self.program.part_name(),
            inferred: sites
                .filter(|site| {
                    site.invariants.len() + site.decreases.len() + site.summaries.len() > 0
                })
                .collect(),
            obligations: obligations.into_iter().dedup().collect(),
            ..StoredPart::default()
        }
    }
}

impl<'p> Search<'p> {
    /// Follows the stored recipes, for each obligation as a whole or else for its parts. Says whether that has proved all.
    pub(super) async fn replay_stored(&self) -> bool {
        if self.problem.stored.is_none() {
            return false;
        }
        let annotations = {
            let board = self.board.borrow();
            Annotations {
                invariants: board.conjectures.clone(),
                measures: board.measures.clone(),
                summaries: board.summaries.clone(),
            }
        };
        let assumptions = Arc::new(Assumptions::of(self.problem, &annotations));
        let conjunction = |obligation: &Obligation| Conjunction {
            whole: Goal::of(obligation),
            parts: match obligation
                .kind
                .site()
                .filter(|_| obligation.clause.is_none())
            {
                Some(site) => annotations
                    .invariants
                    .at(site)
                    .iter()
                    .map(|fact| Goal::holds(obligation.point, fact))
                    .collect(),
                None => parts(obligation).iter().map(Goal::of).collect(),
            },
        };
        let wholes = self
            .problem
            .obligations(&annotations)
            .0
            .iter()
            .map(conjunction)
            .collect_vec();
        let left = self.follow_recipes(wholes, &assumptions).await;
        let parts = left.into_iter().flat_map(|Conjunction { whole, parts }| {
            parts.into_iter().filter(move |part| *part != whole)
        });
        self.follow_recipes(
            parts.unique().map(Conjunction::from).collect(),
            &assumptions,
        )
        .await;
        let is_complete =
            self.unmeasured().is_empty() && self.support(&assumptions).open.is_empty();
        self.board.borrow_mut().is_replayed = is_complete;
        is_complete
    }

    /// Gives the conjunctions that stay open.
    async fn follow_recipes(
        &self,
        conjunctions: Vec<Conjunction>,
        assumptions: &Arc<Assumptions>,
    ) -> Vec<Conjunction> {
        let stored = self
            .problem
            .stored
            .map_or(&[][..], |stored| &stored.obligations);
        let by_key = stored
            .iter()
            .into_group_map_by(|recipe| recipe.key.as_str());
        let offer = |batch: &[Conjunction]| {
            let with_recipes = |Conjunction { whole, .. }: &Conjunction| {
                let recipes = by_key.get(recipes::key(self.problem, whole).as_str());
                (whole.clone(), recipes.cloned().unwrap_or_default())
            };
            let batch = batch.iter().map(with_recipes).collect_vec();
            let budget: Steps = batch
                .iter()
                .flat_map(|(_, recipes)| recipes)
                .map(|recipe| recipes::steps(recipe))
                .sum();
            let assumptions = assumptions.clone();
            self.agenda.offer(
                Offer::new(Engine::Proving, "stored proof", budget),
                move |task| {
                    let follow = |(goal, recipes): &(Goal, Vec<&Recipe>)| {
                        let replay = Replay {
                            goal,
                            assumptions: &assumptions,
                        };
                        recipes
                            .iter()
                            .take_while(|_| !task.clock.is_up())
                            .find_map(|recipe| replay.follow(task, recipe))
                    };
                    let together = isolated(|| batch.iter().map(follow).collect_vec());
                    // What else a context has seen changes Z3's luck, and each recipe was tried in a new one when it was stored.
                    let or_alone = |(proof, one): (Option<_>, &(_, Vec<_>))| match proof {
                        None if !one.1.is_empty() => isolated(|| follow(one)),
                        proof => proof,
                    };
                    together.into_iter().zip(&batch).map(or_alone).collect_vec()
                },
            )
        };
        let proofs = join_all(conjunctions.chunks(GOALS_PER_CONTEXT).map(offer)).await;
        let mut left = Vec::new();
        for (conjunction, proof) in conjunctions.into_iter().zip(proofs.into_iter().flatten()) {
            match proof {
                Some(proof) => {
                    for goal in conjunction
                        .parts
                        .iter()
                        .chain([&conjunction.whole])
                        .unique()
                    {
                        self.board
                            .borrow_mut()
                            .add_proof(goal.clone(), proof.clone());
                    }
                }
                None => left.push(conjunction),
            }
        }
        left
    }

    /// The proof with each recipe as it was found.
    pub fn stored_as_found(&self, standings: &Standings) -> StoredPart {
        let recipes = standings
            .checked
            .iter()
            .filter_map(|checked| self.recipe_of(checked));
        self.problem.stored_part(
            &standings.annotations,
            recipes.map(|(_, recipe)| recipe).collect(),
        )
    }

    fn recipe_of(&self, checked: &Checked) -> Option<(Goal, Recipe)> {
        let goal = Goal::of(&checked.obligation);
        let recipe = recipes::for_goal(
            self.problem,
            &goal,
            checked.result.as_ref().ok()?.recipe.as_ref()?,
        );
        Some((goal, recipe))
    }

    /// The proof with recipes that have been tried, and are cut down to what they need. `None` if the time is up first.
    pub fn stored_condensed(&self, standings: &Standings, clock: &Clock) -> Option<StoredPart> {
        let assumptions = Arc::new(Assumptions::of(self.problem, &standings.annotations));
        let condensed = |goal: &Goal, recipe: Recipe| {
            let (goal, assumptions) = (goal.clone(), assumptions.clone());
            let offer = Offer::new(
                Engine::Proving,
                "condensing",
                RECIPE_TRIALS * recipes::steps(&recipe),
            );
            self.agenda.offer(offer, move |task| {
                Replay {
                    goal: &goal,
                    assumptions: &assumptions,
                }
                .condense(task, &recipe)
            })
        };
        let condense = async |(goal, found): (Goal, Recipe)| {
            let recipe = condensed(&goal, found).await;
            (goal, recipe)
        };
        let found = standings
            .checked
            .iter()
            .filter_map(|checked| self.recipe_of(checked));
        let mut all = Vec::new();
        for (goal, recipe) in self.within(clock, Steps::MAX, join_all(found.map(condense)))? {
            if let Some(recipe) = recipe {
                all.push(recipe);
                continue;
            }
            // Its proof was found for a conjunction, or beside conjectures that are gone. So it is looked for afresh.
            let fresh = Search::new(self.problem);
            let goals = [goal.clone()];
            fresh
                .within(
                    clock,
                    Steps::MAX,
                    fresh.prove_by_round(Engine::Proving, &goals, &assumptions, LAST_STORED_ROUND),
                )?
                .ok()?;
            let recipe = recipes::for_goal(
                self.problem,
                &goal,
                fresh
                    .board
                    .borrow()
                    .proof(&goal, &assumptions)?
                    .recipe
                    .as_ref()?,
            );
            all.push(
                self.within(clock, Steps::MAX, condensed(&goal, recipe.clone()))?
                    .unwrap_or(recipe),
            );
        }
        Some(self.problem.stored_part(&standings.annotations, all))
    }
}

/// How many proofs and cores it takes at most to condense one recipe.
const RECIPE_TRIALS: Steps = 7;
