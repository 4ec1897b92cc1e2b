//! Candidates that are tried before anything is learnt, since most programs need no more.

use super::observe::Observations;
use super::vicinity::Vicinity;

use crate::budgets;
use crate::calculus::{InvariantMap, Site};
use crate::logic::{Formula, When};
use crate::program::{LoopId, Role};
use crate::search::problem::distinct;
use crate::search::{Problem, Task};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

/// The parts of the annotations, those of their disjuncts, and what the claims about failure suggest.
fn stated(near: &Vicinity) -> Vec<Formula> {
    fn pieces(formula: &Formula) -> Vec<Formula> {
        let alternatives = if let Formula::Or(parts) = formula {
            parts.as_slice()
        } else {
            &[]
        };
        formula
            .parts()
            .into_iter()
            .chain(alternatives.iter().flat_map(pieces))
            .collect()
    }
    // A program that tests its input by reducing it keeps the answer as it was.
    let specification = &near.program.specification;
    let tests = specification
        .fails_if
        .iter()
        .chain(&specification.succeeds_if)
        .filter(|clause| clause.role != Role::Time);
    let kept = tests.map(|clause| {
        let of_input = clause.formula();
        of_input.at(When::Now).implies(of_input)
    });
    near.conjuncts.iter().flat_map(pieces).chain(kept).collect()
}

/// The seeds that the samples allow, for each site. None is `held` already.
pub fn candidates(task: &Task, observations: &Observations, held: &InvariantMap) -> InvariantMap {
    let mut by_loop = IndexMap::new();
    for id in task.flow.loops.iter().map(|run| run.id).unique() {
        let near = Vicinity::of(task, id);
        let mut found = distinct(stated(&near).iter().flat_map(Formula::parts));
        found.retain(|candidate| !task.clock.is_up() && observations.admit(id, candidate));
        by_loop.insert(id, (found, near.loops));
    }
    let invariants = task.invariants(held);
    // What holds at one loop often has to be carried through the loops and cuts near it.
    let for_site = |(site, nearest): (Site, LoopId)| {
        let (own, nearby) = &by_loop[&nearest];
        let carried = nearby.iter().flat_map(|id| &by_loop[id].0);
        let known = invariants
            .at(site)
            .iter()
            .flat_map(Formula::parts)
            .chain(task.framed(site));
        let known: IndexSet<Formula> = known.map(|part| part.normal().canonical()).collect();
        let fits = |candidate: &Formula| {
            !known.contains(&candidate.canonical())
                && (site != Site::Loop(nearest) || observations.admit(nearest, candidate))
        };
        let all = distinct(own.iter().chain(carried).cloned());
        (
            site,
            all.into_iter()
                .filter(fits)
                .take(budgets::CANDIDATES)
                .collect(),
        )
    };
    InvariantMap(sites(task).into_iter().map(for_site).collect())
}

/// For each cut, the conjectures of the loops near it that it lacks.
pub fn carried_to_cuts(problem: &Problem, held: &InvariantMap) -> InvariantMap {
    let mut carried = InvariantMap::default();
    for (site, nearest) in sites(problem)
        .into_iter()
        .filter(|(site, _)| matches!(site, Site::Cut(_)))
    {
        let nearby = Vicinity::of(problem, nearest)
            .loops
            .into_iter()
            .flat_map(|id| held.at(Site::Loop(id)));
        carried.add(
            site,
            distinct(nearby.filter(|fact| !held.at(site).contains(fact)).cloned()),
        );
    }
    carried
}

/// Each site with the loop that is nearest before it, or else the first.
fn sites(Problem { flow, .. }: &Problem) -> IndexMap<Site, LoopId> {
    let mut sites = IndexMap::new();
    let mut latest = flow.loops[0].id;
    for site in flow.points().filter_map(|point| flow.site(point)) {
        if let Site::Loop(id) = site {
            latest = id;
        }
        sites.entry(site).or_insert(latest);
    }
    sites
}
