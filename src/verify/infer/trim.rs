//! Cuts the inferred facts down to those that a proof uses.

use crate::calculus::{Claim, Knowledge, Site};
use crate::smt::isolated;
use crate::verify::prove::{Diligence, Finding, Prover, Support, Task};
use indexmap::IndexSet;

/// Follows the solver's unsatisfiable cores from the annotations' obligations backward. A fact that is already
/// needed is free to use, so that two facts which say the same are not both kept.
pub fn needed(prover: &Prover, all: Support) -> Support {
    let _span = tracing::info_span!("trim").entered();
    let (knowledge, flow) = (prover.knowledge(&all.facts), prover.flow);
    let positions = |site: Site| prover.written(site).len()..knowledge.at(site).len();
    let mut unused: Vec<(Site, usize)> =
        all.facts.0.keys().flat_map(|site| positions(*site).map(|at| (*site, at))).collect();
    let mut pending: Vec<Task> = prover.tasks(&Support::default());
    pending.extend(prover.termination_tasks(&all, &knowledge).0);
    let (mut used, mut unshown) = (IndexSet::new(), Vec::new());
    isolated(|| {
        while !unused.is_empty() && !prover.out_of_time() {
            // The latest site first, so that all that is needed of it is shown in one go.
            if let (true, Some(site)) = (
                pending.is_empty(),
                unshown.iter().map(|(site, _)| *site).max_by_key(|site| prover.span(*site).start),
            ) {
                let facts = unshown
                    .extract_if(.., |(own, _): &mut (Site, usize)| *own == site)
                    .map(|(_, at)| knowledge.at(site)[at].clone());
                let claim = Claim::Holds(crate::logic::Formula::and(facts.collect::<Vec<_>>()));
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
            let in_reach: Vec<(Site, usize)> =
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
                // Tracking can make a proof too hard to find; if there is one without it, all may be needed.
                Finding::Open(_)
                    if task.clause.is_none()
                        || matches!(
                            prover.ask(&task, &knowledge, &[], Diligence::Quick),
                            Finding::Proved(_)
                        ) =>
                {
                    in_reach
                }
                _ => continue,
            };
            unused.retain(|fact| !core.contains(fact));
            used.extend(core.iter().copied());
            unshown.extend(core);
        }
    });
    let kept = |site: &Site| {
        (
            *site,
            positions(*site)
                .filter(|at| used.contains(&(*site, *at)))
                .map(|at| knowledge.at(*site)[at].clone())
                .collect(),
        )
    };
    Support { facts: Knowledge(all.facts.0.keys().map(kept).collect()), measures: all.measures }
}
