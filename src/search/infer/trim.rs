//! Cuts the inferred facts down to those that a proof uses.

use crate::budgets;
use crate::calculus::{InvariantMap, Site};
use crate::kernel::{Annotations, Claim, Obligation};
use crate::logic::Formula;
use crate::search::prove::{Effort, Prover, parts};
use crate::search::query::{Assumptions, Fact};
use crate::smt::isolated;

/// The facts in `kept`, and those of `all` that the `pending` obligations need, found by following the solver's
/// unsatisfiable cores backward. A fact that is already needed is free to use, so that two facts which say the same
/// are not both kept.
pub fn needed<'a>(
    prover: &Prover<'a>,
    Annotations {
        invariants: all,
        summaries,
        ..
    }: &Annotations,
    kept: &InvariantMap,
    mut pending: Vec<Obligation<'a>>,
) -> InvariantMap {
    let _span = tracing::info_span!("trim").entered();
    let (invariants, flow) = (prover.invariants(all), prover.flow);
    let positions = |site: Site| prover.written(site).len()..invariants.at(site).len();
    let facts = all
        .0
        .keys()
        .flat_map(|site| positions(*site).map(|at| (*site, at)));
    let mut unused: Vec<Fact> = facts
        .filter(|(site, at)| !kept.at(*site).contains(&invariants.at(*site)[*at]))
        .collect();
    let mut unshown = Vec::<Fact>::new();
    isolated(|| {
        while !unused.is_empty() && !prover.out_of_time() {
            // The latest site first, so that all that is needed of it is shown in one go.
            let latest = unshown
                .iter()
                .map(|(site, _)| *site)
                .max_by_key(|site| prover.flow.span(*site).start);
            if let Some(site) = latest.filter(|_| pending.is_empty()) {
                let facts = unshown
                    .extract_if(.., |(other, _)| *other == site)
                    .map(|(_, at)| invariants.at(site)[at].clone());
                let claim = Claim::Holds(Formula::and(facts.collect::<Vec<_>>()));
                let obligations = flow
                    .obligations
                    .iter()
                    .filter(|(_, kind)| kind.site() == Some(site));
                pending.extend(obligations.map(|(point, kind)| {
                    Obligation::new(*point, *kind, claim.clone(), prover.flow.span(site))
                }));
            }
            let Some(obligation) = pending.pop() else {
                break;
            };
            let sites: Vec<Site> = flow
                .sites_before(obligation.point, prover.horizons(&obligation)[0])
                .collect();
            let in_reach: Vec<Fact> = unused
                .iter()
                .filter(|(site, _)| sites.contains(site))
                .copied()
                .collect();
            if in_reach.is_empty() {
                continue;
            }
            let parts = parts(&obligation);
            let core = match prover.facts_used(
                &obligation,
                Assumptions {
                    invariants: &invariants,
                    summaries,
                },
                &in_reach,
                if parts.len() > 1 {
                    Effort::Least
                } else {
                    Effort::Usual
                },
            ) {
                Some(core) => core,
                _ if parts.len() > 1 => {
                    pending.extend(parts);
                    continue;
                }
                _ => by_deletion(
                    prover,
                    &obligation,
                    Assumptions {
                        invariants: &invariants,
                        summaries,
                    },
                    in_reach,
                ),
            };
            unused.retain(|fact| !core.contains(fact));

            unshown.extend(core);
        }
    });
    let used = |site: &Site| {
        positions(*site)
            .filter(|at| !unused.contains(&(*site, *at)))
            .map(|at| invariants.at(*site)[at].clone())
            .collect()
    };
    InvariantMap(all.0.keys().map(|site| (*site, used(site))).collect())
}

/// For a proof that is too hard to find with its facts tracked: leaves out runs of facts, halving their length.
fn by_deletion(
    prover: &Prover,
    obligation: &Obligation,
    all: Assumptions,
    mut kept: Vec<Fact>,
) -> Vec<Fact> {
    let (mut invariants, mut length) = (all.invariants.clone(), kept.len());
    for _ in 0..budgets::TRIM_HALVINGS {
        length = length.div_ceil(2).max(1);
        for run in kept.clone().rchunks(length) {
            let mut fewer = invariants.clone();
            run.iter()
                .for_each(|(site, at)| fewer.0[site][*at] = Formula::TRUE);
            if prover.is_provable(
                obligation,
                Assumptions {
                    invariants: &fewer,
                    ..all
                },
                Effort::Usual,
            ) {
                kept.retain(|fact| !run.contains(fact));
                invariants = fewer;
            }
        }
    }
    kept
}
