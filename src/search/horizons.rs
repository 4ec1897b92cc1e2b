//! How far back the premise of a goal looks.
//!
//! A premise that stops at a loop head knows only the invariants there, and the frame. One that looks further back
//! knows more, but each earlier loop brings a copy of its invariants, and those are what slows Z3 down most. So each goal
//! has a *ladder* of horizons, which the search climbs when a graph shows that a rung is too near.

use super::{EncodingChoice, Goal, Problem};
use crate::budgets::{NEARBY_LOOPS, SHORT_PREMISE};
use crate::calculus::{Horizon, Point, Site};
use crate::kernel::{Claim, Frames, Lookback};
use itertools::Itertools;

impl Problem<'_> {
    /// The horizons of a goal, the nearest first. No two give the same premise.
    pub fn ladder(&self, goal: &Goal) -> Vec<Horizon> {
        let mut ladder = match &goal.claim {
            Claim::Holds(_) => vec![Horizon::Near, Horizon::Loops],
            // The round has to be in view as a whole.
            Claim::Decreases(decrease) => vec![Horizon::Round(decrease.since)],
        };
        if self.keeps_frames() {
            // After many loops, the last two mostly tell all that matters.
            let points = self
                .flow
                .ancestry(goal.point, Horizon::Far)
                .into_iter()
                .rev();
            let heads = points
                .filter(|point| self.flow.loop_span(*point).is_some())
                .collect_vec();
            let is_wider =
                |head: &&Point| !matches!(ladder[0], Horizon::Round(since) if **head >= since);
            let second = heads
                .get(1)
                .filter(|_| heads.len() > NEARBY_LOOPS)
                .filter(is_wider);
            ladder.extend(second.map(|head| Horizon::Since(*head)));
            ladder.push(Horizon::Far);
        }
        ladder.dedup_by_key(|horizon| {
            let points = self.flow.ancestry(goal.point, *horizon).into_iter();
            points.filter(|point| *point != Point::START).count()
        });
        ladder
    }

    /// The widest rung that is still cheap: it has few rule calls and few loops, and looks past no cut.
    pub fn usual_horizon(&self, goal: &Goal) -> Horizon {
        let ladder = self.ladder(goal);
        let is_cheap = |horizon: &&Horizon| {
            let sites = self.flow.sites_before(goal.point, **horizon).collect_vec();
            self.flow.steps(goal.point, **horizon) <= SHORT_PREMISE
                && sites.len() <= NEARBY_LOOPS
                && sites.iter().all(|site| matches!(site, Site::Loop(_)))
        };
        *ladder
            .iter()
            .take_while(is_cheap)
            .last()
            .unwrap_or(&ladder[0])
    }

    /// The horizon of a graph for the user. It goes back to the input unless that is very far.
    pub fn horizon_to_show(&self, goal: &Goal) -> Horizon {
        match &goal.claim {
            _ if self.flow.steps(goal.point, Horizon::Far) <= 3 * SHORT_PREMISE => Horizon::Far,
            Claim::Holds(_) => Horizon::Loops,
            Claim::Decreases(decrease) => Horizon::Round(decrease.since),
        }
    }

    /// Whether the premise starts at the input or at loop heads. A cut is no part of the user's proof, and no run is
    /// observed there, so a graph at a cut tells nothing to the user or to inference.
    pub fn starts_at_loops(&self, point: Point, horizon: Horizon) -> bool {
        let is_open_cut = |at: Point| {
            matches!(self.flow.site(at), Some(Site::Cut(_))) && horizon.stops_at(self.flow, at)
        };
        !self
            .flow
            .ancestry(point, horizon)
            .into_iter()
            .any(is_open_cut)
    }

    /// The paper's calculus knows nothing at a loop but its invariants.
    pub fn keeps_frames(&self) -> bool {
        self.options.encoding != EncodingChoice::Explicit
    }

    pub fn lookback(&self, horizon: Horizon) -> Lookback {
        let frames = if self.keeps_frames() {
            Frames::Kept
        } else {
            Frames::Forgotten
        };
        Lookback { horizon, frames }
    }
}
