//! Counterexamples to induction: graphs that show an obligation to be invalid, though no run may get to them.

use super::Refuter;
use super::course::Course;
use super::lemmas::false_lemma;
use crate::budgets;
use crate::calculus::{Assertion, Horizon, InvariantMap, ObligationKind, Point};
use crate::interpreter::{Evaluator, admits, erring_match};
use crate::kernel::{Claim, Decrease, Obligation, Strictness};
use crate::logic::{Formula, When};
use crate::outcome::{CounterexampleToInduction, Fault, describe, runs};
use crate::program::Clause;
use crate::search::bounded::{BoundedQuery, Bounds, Model, Polish, Target, Universe};
use crate::search::prove::{Attempt, Checked};
use crate::search::query::Assumptions;
use rayon::prelude::*;

impl Refuter<'_> {
    /// For each obligation, a confirmed graph that makes it invalid, if one is found. Graphs that meet all the
    /// `known` facts tell most, so they come first. To show the first one, ask for a small model;
    /// larger graphs are then tried until there is one.
    pub fn ctis(
        &self,
        attempt: &Attempt,
        known: &InvariantMap,
        first: Polish,
    ) -> Vec<Option<CounterexampleToInduction>> {
        let used = self.prover.invariants(&attempt.annotations.invariants);
        let open: Vec<(usize, &Checked)> = attempt
            .checked
            .iter()
            .enumerate()
            .filter(|(_, checked)| !checked.is_proved())
            .take(budgets::CTI_SEARCHES)
            .collect();
        let search = |obligation: &Obligation, sizes, polish| {
            let from = |invariants| {
                self.cti(
                    std::slice::from_ref(obligation),
                    Assumptions {
                        invariants,
                        summaries: &attempt.annotations.summaries,
                    },
                    sizes,
                    polish,
                )
            };
            from(known).or_else(|| (used != *known).then(|| from(&used))?)
        };
        let mut found = vec![None; attempt.checked.len()];
        let small: Vec<_> = open
            .par_iter()
            .map(|(at, checked)| {
                (
                    *at,
                    search(
                        &checked.obligation,
                        &budgets::CTI_SIZES[..budgets::FEW_CTI_SIZES],
                        Polish::AnyModel,
                    ),
                )
            })
            .collect();
        small.into_iter().for_each(|(at, cti)| found[at] = cti);
        let shown = match found.iter().position(Option::is_some) {
            _ if first == Polish::AnyModel => None,
            Some(at) => search(
                &attempt.checked[at].obligation,
                &budgets::CTI_SIZES[..budgets::FEW_CTI_SIZES],
                first,
            )
            .map(|cti| (at, cti)),
            None => open.par_iter().find_map_first(|(at, checked)| {
                Some((
                    *at,
                    search(
                        &checked.obligation,
                        &budgets::CTI_SIZES[budgets::FEW_CTI_SIZES..],
                        first,
                    )?,
                ))
            }),
        };
        if let Some((at, cti)) = shown {
            found[at] = Some(cti);
        }
        found
    }

    /// The smallest graph that makes one of these obligations invalid. They are all at one point.
    pub(super) fn cti(
        &self,
        obligations: &[Obligation],
        assumptions: Assumptions,
        sizes: &[(usize, usize)],
        polish: Polish,
    ) -> Option<CounterexampleToInduction> {
        let (prover, flow, obligation) = (self.prover, self.prover.flow, obligations.first()?);
        // A cut is no part of the user's proof, so a graph there would show nothing.
        let horizon = match &obligation.claim {
            _ if flow.steps(obligation.point, Horizon::Far) <= budgets::LONG_PREMISE => {
                Horizon::Far
            }
            Claim::Decreases(decrease) => Horizon::Round(decrease.since),
            _ => Horizon::Loops,
        };
        let (lookback, targets) = (
            prover.lookback(horizon),
            &Vec::from_iter(
                obligations
                    .iter()
                    .map(|it| (it.point, Target::Breaks(it.claim.clone()))),
            ),
        );
        let points = flow.ancestry(obligation.point, horizon);
        let of_size = |(nodes, edges)| {
            let bounds = Bounds::with_room(flow, points.iter().copied(), nodes, edges);
            (bounds.suit(points.len()) && !prover.out_of_time()).then_some(())?;
            let query = BoundedQuery {
                flow,
                assumptions,
                lookback,
                targets,
                universe: Universe::new(bounds),
                rlimit: budgets::CTI_RLIMIT,
            };
            let model = query.find(prover, polish)?;
            obligations
                .iter()
                .find_map(|it| self.confirm(it, assumptions.invariants, &model))
        };
        let ((nodes, edges), found) = sizes
            .iter()
            .find_map(|size| Some((*size, of_size(*size)?)))?;
        let fewer_edges = (0..edges)
            .rev()
            .take_while(|_| polish == Polish::SmallModel);
        fewer_edges
            .map_while(|edges| of_size((nodes, edges)))
            .last()
            .or(Some(found))
    }

    fn confirm(
        &self,
        obligation: &Obligation,
        invariants: &InvariantMap,
        model: &Model,
    ) -> Option<CounterexampleToInduction> {
        let (flow, program) = (self.prover.flow, self.prover.program);
        let course = Course::follow(flow, invariants, model, &self.prover.oracle)?;
        let stage = course.stages.get(&obligation.point)?;
        if stage.origin == Point::START && !admits(program, &model.input, &self.prover.oracle) {
            return None;
        }
        let end = &stage.trace.end;
        let at = |graph, steps| Evaluator {
            graph,
            old: &model.input,
            steps,
            oracle: &self.prover.oracle,
        };
        let falsehood = || {
            let clause = obligation.clause?;
            let conjuncts = obligation.conjunct.map_or_else(
                || clause.conjuncts.clone(),
                |conjunct| vec![conjunct.clone()],
            );
            runs::falsehood(
                &Clause {
                    span: clause.span,
                    conjuncts,
                },
                &at(end, stage.steps[1]),
            )
        };
        let fault = match (obligation.kind, &obligation.claim, &flow[obligation.point]) {
            (ObligationKind::Postcondition, ..)
                if program.specification.is_about_failure(obligation.span) =>
            {
                Fault::GivesResult(falsehood()?)
            }
            (ObligationKind::Postcondition, ..) => Fault::Ensures(falsehood()?),
            (ObligationKind::Lemma(_), ..) => return Some(false_lemma(falsehood()?, end)),
            (ObligationKind::Assertion(_), ..) => Fault::Assert(falsehood()?),
            (ObligationKind::Initiation(_) | ObligationKind::Consecution(_), ..) => {
                Fault::Invariant(falsehood()?)
            }
            (ObligationKind::Success, _, Assertion::Blocked(_, command, _)) => Fault::Fails {
                command: command.span,
                against: if obligation.clause.is_some() {
                    Some(falsehood()?)
                } else {
                    None
                },
            },
            (ObligationKind::Safety(error, rule), ..) => runs::error(
                error,
                &program[rule],
                &erring_match(&program[rule], program.dialect, error, end)?,
            ),
            (
                ObligationKind::Decrease(head),
                Claim::Decreases(Decrease {
                    measures,
                    strictness: Strictness::Below,
                    ..
                }),
                _,
            ) => {
                let [before, after] = [course.stages.get(&head)?, stage].map(|it| {
                    measures
                        .iter()
                        .map(|measure| at(&it.trace.end, it.steps[1]).measure(measure))
                        .collect::<Option<Vec<_>>>()
                });
                let (before, after) = (before?, after?);
                let text = |values: &[_]| values.iter().map(ToString::to_string).collect();
                let falls = after < before;
                (!falls).then_some(Fault::MeasureStays {
                    clause: obligation.span,
                    loop_span: flow.loop_span(head)?,
                    before: text(&before),
                    after: text(&after),
                })?
            }
            _ => return None,
        };
        let relational = self
            .prover
            .known_conjuncts()
            .iter()
            .any(|conjunct| conjunct.reads(When::Old));
        let counts_steps =
            stage.steps[0] > 0 || self.prover.known_conjuncts().iter().any(Formula::has_steps);
        let moment = describe::moment(flow, obligation.point, obligation.kind);
        Some(CounterexampleToInduction {
            from_loop: flow.loop_span(stage.origin),
            steps_before: (counts_steps && stage.origin != Point::START).then_some(stage.steps[0]),
            old: (relational && stage.origin != Point::START).then(|| model.input.clone()),
            ..CounterexampleToInduction::new(fault, moment, Some(stage.trace.clone()))
        })
    }
}
