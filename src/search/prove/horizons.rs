//! How far back the premise of an obligation looks.

use super::{Effort, Prover};
use crate::budgets::{LARGE_FORMULA, NEARBY_LOOPS, SHORT_PREMISE, SMALL_FORMULA, UNCUT_FORMULA};
use crate::calculus::{Horizon, InvariantMap, Point, Unsupported};
use crate::kernel::{Claim, ExplicitPremise, Obligation};
use crate::search::EncodingChoice;
use itertools::Itertools;

impl<'p> Prover<'p> {
    /// The horizon to try first.
    pub fn horizon(&self, point: Point) -> Horizon {
        if self.has_cuts {
            return Horizon::Near;
        }
        let ancestry = self.flow.ancestry(point, Horizon::Far);
        let heads = ancestry
            .into_iter()
            .rev()
            .filter(|at| self.flow.site(*at).is_some())
            .collect_vec();
        // After many loops, the last two have to tell all that matters. A proof that needs more gets a wider horizon later.
        let window = if heads.len() <= NEARBY_LOOPS {
            Horizon::Far
        } else {
            Horizon::Since(heads[1])
        };
        if self.flow.steps(point, window) <= SHORT_PREMISE {
            window
        } else {
            Horizon::Near
        }
    }

    /// A written invariant is mostly meant to be all that is known at its loop. Stopping there leaves out the copies of
    /// the invariants of earlier loops, which are what slows Z3 down most.
    pub(super) fn written_horizon(&self, obligation: &Obligation) -> Option<Horizon> {
        let sites = |horizon| self.flow.sites_before(obligation.point, horizon);
        let is_written = sites(Horizon::Near).all(|site| !self.written(site).is_empty());
        let leaves_out = sites(Horizon::Near).count() < sites(self.horizons(obligation)[0]).count();
        (matches!(obligation.claim, Claim::Holds(_)) && is_written && leaves_out)
            .then_some(Horizon::Near)
    }

    /// Most measures fall by the round alone, and the totals of all earlier steps would only hide that. Gives the most
    /// effort that this is worth: the plain axioms do, unless the measure has paths.
    pub(super) fn round_horizon(&self, obligation: &Obligation) -> Option<(Horizon, Effort)> {
        let Claim::Decreases(decrease) = &obligation.claim else {
            return None;
        };
        let (round, steps) = (Horizon::Round(decrease.since), |horizon| {
            self.flow.steps(obligation.point, horizon)
        });
        let has_paths = decrease.measures.iter().any(|it| it.formula().has_paths());
        (steps(round) < steps(self.horizons(obligation)[0])).then_some((
            round,
            if has_paths {
                Effort::Usual
            } else {
                Effort::Least
            },
        ))
    }

    /// The horizons worth trying, the most promising first and the widest last.
    pub fn horizons(&self, obligation: &Obligation) -> Vec<Horizon> {
        let first = match (&obligation.claim, self.horizon(obligation.point)) {
            (Claim::Decreases(decrease), Horizon::Near) => Horizon::Round(decrease.since),
            (_, horizon) => horizon,
        };
        let between = (first == Horizon::Near).then_some(Horizon::Loops);
        let mut horizons: Vec<Horizon> = [first]
            .into_iter()
            .chain(between)
            .chain([Horizon::Far])
            .collect();
        horizons.dedup_by_key(|horizon| self.flow.ancestry(obligation.point, *horizon).len());
        horizons
    }

    pub(super) fn explicit_premises(
        &self,
        obligation: &Obligation,
        invariants: &InvariantMap,
    ) -> Vec<Result<ExplicitPremise<'p>, Unsupported>> {
        let Claim::Holds(claim) = &obligation.claim else {
            return Vec::new();
        };
        let expand = |horizon, limit| match claim.is_first_order() {
            true => ExplicitPremise::new(self.flow, invariants, obligation.point, horizon, limit),
            false => Err(Unsupported::NotFirstOrder),
        };
        match self.options.encoding {
            EncodingChoice::Staged => Vec::new(),
            EncodingChoice::Auto => vec![expand(Horizon::Near, SMALL_FORMULA)],
            EncodingChoice::Explicit if self.has_cuts => {
                vec![
                    expand(Horizon::Near, LARGE_FORMULA),
                    expand(Horizon::Loops, UNCUT_FORMULA),
                ]
            }
            EncodingChoice::Explicit => vec![expand(Horizon::Loops, LARGE_FORMULA)],
        }
    }
}
