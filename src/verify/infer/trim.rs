//! Cuts the inferred facts down to those that a proof uses.

use crate::calculus::{Claim, Knowledge, Site};
use crate::logic::Formula;
use crate::smt::isolated;
use crate::verify::prove::{Diligence, Finding, Prover, Task};

/// Each try that fails takes the solver's whole budget, so a few facts too many are the lesser evil.
const HALVINGS: usize = 3;

/// A fact by its site and its place there.
type Fact = (Site, usize);

/// The facts in `kept`, and those of `all` that the `pending` tasks need, found by following the solver's
/// unsatisfiable cores backward. A fact that is already needed is free to use, so that two facts which say the same
/// are not both kept.
pub fn needed<'a>(
    prover: &Prover<'a>,
    all: &Knowledge,
    kept: &Knowledge,
    mut pending: Vec<Task<'a>>,
) -> Knowledge {
    let _span = tracing::info_span!("trim").entered();
    let (knowledge, flow) = (prover.knowledge(all), prover.flow);
    let positions = |site: Site| prover.written(site).len()..knowledge.at(site).len();
    let facts = all.0.keys().flat_map(|site| positions(*site).map(|at| (*site, at)));
    let mut unused: Vec<Fact> =
        facts.filter(|(site, at)| !kept.at(*site).contains(&knowledge.at(*site)[*at])).collect();
    let mut unshown = Vec::<Fact>::new();
    isolated(|| {
        while !unused.is_empty() && !prover.out_of_time() {
            // The latest site first, so that all that is needed of it is shown in one go.
            let latest = unshown.iter().map(|(site, _)| *site).max_by_key(|site| prover.span(*site).start);
            if let Some(site) = latest.filter(|_| pending.is_empty()) {
                let facts = unshown
                    .extract_if(.., |(own, _)| *own == site)
                    .map(|(_, at)| knowledge.at(site)[at].clone());
                let claim = Claim::Holds(Formula::and(facts.collect::<Vec<_>>()));
                let duties = flow.duties.iter().filter(|(_, duty)| duty.site() == Some(site));
                pending.extend(
                    duties.map(|(point, duty)| Task::new(*point, *duty, claim.clone(), prover.span(site))),
                );
            }
            let Some(task) = pending.pop() else { break };
            let sites: Vec<Site> = flow
                .ancestry(task.point, prover.horizons(&task)[0])
                .into_iter()
                .filter_map(|point| flow.site(point))
                .collect();
            let in_reach: Vec<Fact> =
                unused.iter().filter(|(site, _)| sites.contains(site)).copied().collect();
            if in_reach.is_empty() {
                continue;
            }
            let parts = task.parts();
            let core = match prover.ask(
                &task,
                &knowledge,
                &in_reach,
                if parts.len() > 1 { Diligence::Glance } else { Diligence::Quick },
            ) {
                Finding::Proved(core) => core,
                _ if parts.len() > 1 => {
                    pending.extend(parts);
                    continue;
                }
                _ => by_deletion(prover, &task, &knowledge, in_reach),
            };
            unused.retain(|fact| !core.contains(fact));

            unshown.extend(core);
        }
    });
    let used = |site: &Site| {
        positions(*site)
            .filter(|at| !unused.contains(&(*site, *at)))
            .map(|at| knowledge.at(*site)[at].clone())
            .collect()
    };
    Knowledge(all.0.keys().map(|site| (*site, used(site))).collect())
}

/// For a proof that is too hard to find with its facts tracked: leaves out runs of facts, halving their length.
fn by_deletion(prover: &Prover, task: &Task, knowledge: &Knowledge, mut kept: Vec<Fact>) -> Vec<Fact> {
    let (mut knowledge, mut length) = (knowledge.clone(), kept.len());
    for _ in 0..HALVINGS {
        length = length.div_ceil(2).max(1);
        for run in kept.clone().rchunks(length) {
            let mut fewer = knowledge.clone();
            run.iter().for_each(|(site, at)| fewer.0[site][*at] = Formula::TRUE);
            if matches!(prover.ask(task, &fewer, &[], Diligence::Quick), Finding::Proved(_)) {
                kept.retain(|fact| !run.contains(fact));
                knowledge = fewer;
            }
        }
    }
    kept
}
