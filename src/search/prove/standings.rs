//! The proof on the board, as a list of obligations. It may have holes.

use super::{Miss, Proof, Standing};
use crate::kernel::{self, Annotations, Claim, Obligation, Verified};
use crate::program::LoopId;
use crate::search::goal::parts;
use crate::search::{Assumptions, Goal, Problem, Search};
use std::sync::Arc;

pub struct Standings<'p> {
    /// The inferred annotations that the proofs rest on.
    pub annotations: Annotations,
    /// Every obligation with those annotations, or the parts of it.
    pub checked: Vec<Checked<'p>>,
    /// The loops that must end and have no measure.
    pub unmeasured: Vec<LoopId>,
    /// The written invariants, and all conjectures that have been proved.
    pub known: Arc<Assumptions>,
}

pub struct Checked<'p> {
    pub obligation: Obligation<'p>,
    pub result: Result<Proof<'p>, Gap>,
}

/// Why an obligation has no proof.
#[derive(Clone)]
pub enum Gap {
    /// The search ended before its turn came.
    Untried,
    Missed(Miss),
    /// A graph breaks it.
    Broken(Arc<crate::search::finite::Cti>),
    /// Its proof assumes a conjecture that is not proved.
    Conditional,
}

impl<'p> Search<'p> {
    pub fn standings(&self) -> Standings<'p> {
        let board = self.board.borrow();
        let all = Arc::new(board.assumptions(self.problem));
        let mut known = Assumptions {
            summaries: all.summaries.clone(),
            ..self
                .problem
                .invariants(&board.established(self.problem))
                .into()
        };
        known.summaries.retain(|round| {
            let obligations =
                Obligation::of_rounds(self.problem.flow, round, self.problem.program.main.span);
            obligations
                .iter()
                .all(|obligation| board.proof(&Goal::of(obligation), &all).is_some())
        });
        let annotations = board.annotations(&self.support(&known));
        let used = Assumptions::of(self.problem, &annotations);
        let check = |obligation: Obligation<'p>| {
            let goal = Goal::of(&obligation);
            let result = board.proof(&goal, &used).cloned().ok_or_else(|| {
                match self.standing(&goal, &all) {
                    Standing::Proved => Gap::Conditional,
                    Standing::Broken(cti) => Gap::Broken(cti),
                    Standing::Open { .. } | Standing::Exhausted => {
                        self.miss(&goal, &all).map_or(Gap::Untried, Gap::Missed)
                    }
                }
            });
            Checked { obligation, result }
        };
        let split = |whole: Obligation<'p>| match whole.kind.site() {
            _ if board.proof(&Goal::of(&whole), &used).is_some() => vec![whole],
            Some(site) if whole.clause.is_none() => {
                let facts = annotations.invariants.at(site).iter();
                facts
                    .map(|fact| Obligation {
                        claim: Claim::Holds(fact.clone()),
                        ..whole.clone()
                    })
                    .collect()
            }
            _ => parts(&whole),
        };
        let (obligations, unmeasured) = self.problem.obligations(&annotations);
        let checked = obligations.into_iter().flat_map(split).map(check).collect();
        Standings {
            annotations,
            checked,
            unmeasured,
            known: Arc::new(known),
        }
    }
}

impl<'p> Standings<'p> {
    pub fn is_complete(&self) -> bool {
        self.unmeasured.is_empty() && self.checked.iter().all(|checked| checked.result.is_ok())
    }

    /// Has the kernel check that the proofs together are one of the whole program.
    pub fn conclude(&self, problem: &Problem<'p>) -> Option<Verified<'p>> {
        let proofs = self
            .checked
            .iter()
            .filter_map(|checked| Some(&checked.result.as_ref().ok()?.proved));
        let verified = kernel::conclude(problem.flow, &self.annotations, proofs);
        debug_assert!(
            verified.is_some() || !self.is_complete(),
            "the kernel misses an obligation"
        );
        verified
    }
}
