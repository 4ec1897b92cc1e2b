//! Candidates from the obligations that are still open: each claim, pulled back to the loop head before it.

use super::basics::pieces;
use crate::budgets;
use crate::calculus::{Assertion, Calculus, Horizon, InvariantMap, Point, Site, Test};
use crate::kernel::{Claim, Obligation};
use crate::logic::{Formula, simplify};
use crate::search::prove::Prover;

pub fn candidates(prover: &Prover, open: &[Obligation]) -> InvariantMap {
    let mut all = InvariantMap::default();
    for obligation in open {
        let (Claim::Holds(claim), mut found) = (&obligation.claim, Vec::new()) else { continue };
        pull_back(prover, obligation.point, claim.clone(), budgets::PULL_BACK_HEADS, &mut found);
        for (site, claim) in found {
            let at_site = all.0.entry(site).or_default();
            if at_site.len() < budgets::PULLED_BACK_CLAIMS {
                at_site.extend(pieces(&claim));
            }
        }
    }
    all
}

/// Finds what must hold at the loop heads before a point, for the claim to hold there.
fn pull_back(prover: &Prover, point: Point, claim: Formula, heads: usize, found: &mut Vec<(Site, Formula)>) {
    let calculus = Calculus::new(prover.program, budgets::CANDIDATE_FORMULA);
    if found.len() > budgets::PULLED_BACK_CLAIMS || claim == Formula::TRUE || heads == 0 {
        return;
    }
    let unless =
        |known: Option<Formula>| known.map_or(claim.clone(), |known| simplify(&known.implies(claim.clone())));
    match &prover.flow[point] {
        Assertion::Never | Assertion::Start | Assertion::AnyGraph(_) => {}
        Assertion::Head { entry, id, .. } => {
            found.push((Site::Loop(*id), claim.clone()));
            pull_back(prover, *entry, claim, heads - 1, found);
        }
        Assertion::Slp(before, rule) => {
            if let Ok(breaks) = calculus.pre_rule(&!claim, *rule) {
                pull_back(prover, *before, simplify(&!breaks), heads, found);
            }
        }
        Assertion::Tested { base, command, test: Test::Succeeded, .. } => {
            pull_back(prover, *base, unless(calculus.success(command).ok()), heads, found)
        }
        Assertion::Tested { base, command, .. } | Assertion::Blocked(base, command, _) => {
            pull_back(prover, *base, unless(calculus.fail(command).ok()), heads, found)
        }
        // Following every branch of every choice would double the work each time.
        Assertion::Or(parts) if prover.flow.steps(point, Horizon::Loops) <= budgets::SHORT_PREMISE => {
            parts.iter().for_each(|part| pull_back(prover, *part, claim.clone(), heads, found));
        }
        Assertion::Or(_) => {}
        Assertion::Cut(before) | Assertion::Asserted(before, _) => {
            pull_back(prover, *before, claim, heads, found)
        }
    }
}
