//! Shows what is wrong with a loop's invariants: the written ones, or else the best candidate.

use super::false_clauses::remaining_claims;
use super::{Reach, Refuter};
use crate::budgets::{CANDIDATE_FORMULA, CTI_SIZES, FEW_CTI_SIZES};
use crate::calculus::{Calculus, InvariantMap, ObligationKind, Site};
use crate::kernel::{Claim, Obligation};

use crate::logic::in_words;
use crate::outcome::{Counterexample, CounterexampleToInduction, Fault, runs};
use crate::program::LoopId;
use crate::search::Polish;
use crate::search::shrink::shrink;
use itertools::Itertools;

impl Refuter<'_> {
    /// A sample run that breaks a written invariant.
    pub fn false_invariant(&self) -> Option<Counterexample> {
        let spans = self
            .program
            .loops
            .iter()
            .flat_map(|it| &it.invariants)
            .map(|it| it.span)
            .collect_vec();
        let program =
            &remaining_claims(&self.program.with_claims(|span| spans.contains(&span)), &[]);
        let refuter = Refuter::new(self.prover).about(program);
        let run = refuter
            .bad_run(Reach::Samples)
            .or_else(|| refuter.bad_run(Reach::Guided))?;
        match runs::counterexample(program, &shrink(program, run, &self.prover.oracle)) {
            Counterexample {
                trace,
                fault: Fault::Assert(falsehood),
            } => Some(Counterexample {
                trace,
                fault: Fault::Invariant(falsehood),
            }),
            _ => None,
        }
    }

    /// A small graph that shows the written invariants not to be inductive as they stand.
    pub fn weak_invariant(&self) -> Option<CounterexampleToInduction> {
        let (flow, written) = (
            self.prover.flow,
            &self.prover.invariants(&InvariantMap::default()),
        );
        let due = flow
            .obligations
            .iter()
            .filter(|(_, kind)| kind.site().is_some());
        let due = due
            .map(|(point, kind)| Obligation::written(flow, *point, *kind))
            .collect_vec();
        // Large graphs cost far more than small ones, so each size is tried at all points before the next.
        let sizes = CTI_SIZES
            .iter()
            .filter(|(nodes, edges)| nodes == edges && (2..=4).contains(nodes));
        sizes
            .cartesian_product(&due)
            .find_map(|(size, obligations)| {
                let cti = self.cti(obligations, written.into(), &[*size], Polish::AnyModel)?;
                self.cti(obligations, written.into(), &[*size], Polish::SmallModel)
                    .or(Some(cti))
            })
    }

    /// Adds what is `known` at the loop. With no invariant written, a graph that merely breaks the claim tells
    /// nothing, so it gives way to a round that breaks the best candidate.
    pub fn more_telling(
        &self,
        cti: CounterexampleToInduction,
        obligation: &Obligation,
        known: &InvariantMap,
    ) -> CounterexampleToInduction {
        let loop_at = |span| {
            self.prover
                .flow
                .loops
                .iter()
                .map(|it| it.id)
                .find(|id| Some(self.program[*id].span) == span)
        };
        let is_bare = |id: &LoopId| {
            self.prover.written(Site::Loop(*id)).is_empty()
                && cti
                    .trace
                    .iter()
                    .flat_map(|it| &it.steps)
                    .all(|step| step.undone)
        };
        let round = loop_at(cti.from_loop)
            .filter(is_bare)
            .and_then(|id| self.round_against_claim(id, &cti.fault, obligation, known));
        let cti = round.unwrap_or(cti);
        let facts = loop_at(cti.from_loop)
            .map(Site::Loop)
            .map_or(Vec::new(), |site| {
                [
                    &self.prover.framed(site),
                    &known.at(site)[self.prover.written(site).len()..],
                ]
                .concat()
            });
        CounterexampleToInduction {
            known: in_words(&facts, &self.program.predicates)
                .iter()
                .map(ToString::to_string)
                .collect(),
            ..cti
        }
    }

    /// The candidates are the claim itself, and the claim for the graphs on which the loop ends.
    fn round_against_claim(
        &self,
        id: LoopId,
        fault: &Fault,
        obligation: &Obligation,
        known: &InvariantMap,
    ) -> Option<CounterexampleToInduction> {
        let (flow, falsehood) = (self.prover.flow, fault.falsehood()?);
        let conjunct = obligation
            .clause?
            .conjuncts
            .iter()
            .find(|it| it.span == falsehood.conjunct)?;
        let ends = Calculus::new(self.program, CANDIDATE_FORMULA)
            .fail(self.program.body(id)?)
            .ok();
        let candidates = [
            Some(conjunct.formula.clone()),
            ends.map(|ends| ends.implies(conjunct.formula.clone())),
        ];
        candidates.into_iter().flatten().find_map(|candidate| {
            let mut invariants = known.clone();
            invariants
                .0
                .entry(Site::Loop(id))
                .or_default()
                .push(candidate.clone());
            let mut rounds = flow
                .obligations
                .iter()
                .filter(|(_, kind)| *kind == ObligationKind::Consecution(id));
            let cti = rounds.find_map(|&(point, kind)| {
                let claim = Claim::Holds(candidate.clone());
                let round = Obligation {
                    point,
                    kind,
                    claim,
                    conjunct: Some(conjunct),
                    ..*obligation
                };
                self.cti(
                    &[round],
                    (&invariants).into(),
                    &CTI_SIZES[..FEW_CTI_SIZES],
                    Polish::SmallModel,
                )
            })?;
            let broken = cti.fault.falsehood()?.clone();
            let fault = match fault {
                Fault::Ensures(_) => Fault::Ensures(broken),
                Fault::Assert(_) => Fault::Assert(broken),
                Fault::GivesResult(_) => Fault::GivesResult(broken),
                _ => return None,
            };
            let candidate = Some(candidate.to_string());
            (cti.from_loop == Some(self.program[id].span)).then_some(CounterexampleToInduction {
                fault,
                candidate,
                ..cti
            })
        })
    }
}
