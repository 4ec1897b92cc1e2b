//! What small graphs tell of an obligation.

use super::Prover;
use super::portfolio::Core;
use crate::budgets::{CORE_ITEMS, CORE_RLIMIT, HOLDING_SIZES};
use crate::calculus::Point;
use crate::kernel::Obligation;
use crate::search::bounded::{Bounded, BoundedQuery, Bounds, Method, Target, Universe};
use crate::search::query::{Assumptions, Form};
use crate::smt::isolated;

impl Prover<'_> {
    /// Whether graphs of so many nodes and edges break the claim, and else which premises it takes to rule them out.
    pub(super) fn on_small_graphs(
        &self,
        obligation: &Obligation,
        form: Form,
        Core {
            items,
            is_minimal,
            rlimit,
        }: Core,
    ) -> Bounded {
        let ask = |items, method: Method| {
            let bounds = |points: &[Point]| {
                Some(Bounds::with_room(
                    self.flow,
                    points.iter().copied(),
                    items,
                    items,
                ))
            };
            self.ask(obligation, form, bounds, (method, rlimit))
        };
        let first = match ask(CORE_ITEMS, Method::Core) {
            Bounded::Holds(core) if is_minimal => ask(CORE_ITEMS, Method::Shrink(&core)),
            other => other,
        };
        match first {
            Bounded::Holds(core) if items > CORE_ITEMS => match ask(items, Method::Grow(&core)) {
                Bounded::Undecided => Bounded::Holds(core),
                grown => grown,
            },
            Bounded::Undecided => ask(items, Method::Grow(&[])),
            settled => settled,
        }
    }

    /// The most nodes and edges with which Z3 finds that no graph breaks the claim.
    pub fn holds_up_to(&self, obligation: &Obligation, assumptions: Assumptions) -> Option<usize> {
        let horizon = self
            .written_horizon(obligation)
            .into_iter()
            .chain([self.horizons(obligation)[0]]);
        let of_horizon = |horizon| {
            let form = Form::Staged(assumptions, self.lookback(horizon));
            let holds = |items: &usize| {
                let bounds = |points: &[Point]| {
                    Bounds::for_all_runs(self.flow, points.iter().copied(), *items)
                };
                matches!(
                    isolated(|| self.ask(obligation, form, bounds, (Method::Core, CORE_RLIMIT))),
                    Bounded::Holds(_)
                )
            };
            HOLDING_SIZES.into_iter().take_while(holds).last()
        };
        horizon.filter_map(of_horizon).max()
    }

    fn ask(
        &self,
        obligation: &Obligation,
        form: Form,
        bounds: impl Fn(&[Point]) -> Option<Bounds>,
        (method, rlimit): (Method, u32),
    ) -> Bounded {
        let (flow, point, Form::Staged(assumptions, lookback)) =
            (self.flow, obligation.point, form)
        else {
            return Bounded::Undecided;
        };
        let points = flow.ancestry(point, lookback.horizon);
        let Some(bounds) =
            bounds(&points).filter(|it| it.suit(points.len()) && !self.out_of_time())
        else {
            return Bounded::Undecided;
        };
        let (targets, universe) = (
            &[(point, Target::Breaks(obligation.claim.clone()))],
            Universe::new(bounds),
        );
        let rlimit = rlimit.saturating_mul(bounds.nodes.pow(2) as u32);
        BoundedQuery {
            flow,
            assumptions,
            lookback,
            targets,
            universe,
            rlimit,
        }
        .premises_needed(self, method)
        .unwrap_or(Bounded::Undecided)
    }
}
