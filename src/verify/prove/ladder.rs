//! The order in which axioms, label theories and budgets are tried.

use crate::smt::{Axioms, Guessing};
use itertools::Itertools;

/// Budgets of Z3's steps. A million take about a second.
const FEW_STEPS: u32 = 80_000;
const MANY_STEPS: u32 = 600_000;

/// How long to keep trying.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diligence {
    /// The plain encoding, on a small budget.
    Glance,
    /// The usual axioms, on a small budget.
    Quick,
    /// What `Quick` leaves out.
    Thorough,
}

pub(super) struct Rung {
    pub axioms: Axioms,
    /// Which label theory to take, of those that serve.
    pub rank: usize,
    pub steps: u32,
    /// Matching alone soon runs out of things to try, but misses some proofs.
    pub models: bool,
}

impl Diligence {
    pub(super) fn ladder(self) -> Vec<Rung> {
        let (lean, plain) = (Axioms::LEAN, Axioms::PLAIN);
        let tame = |axioms| Axioms { edges_per_degree: 3, induction: Guessing::Tame, ..axioms };
        let wild = Axioms { induction: Guessing::Wild, ..plain };
        let unfolding = |axioms| Axioms { unfolding: true, ..axioms };
        let finite = Axioms { finiteness: true, ..plain };
        let sets = |sets, axioms| Axioms { sets, ..axioms };
        let all = Axioms { edges_per_degree: 8, sets: Guessing::Tame, ..unfolding(tame(finite)) };
        let rungs = |steps, models, rank, sets: &[Axioms]| {
            sets.iter().map(|&axioms| Rung { axioms, rank, steps, models }).collect_vec()
        };
        match self {
            Diligence::Glance => rungs(FEW_STEPS, false, 0, &[lean, plain]),
            Diligence::Quick => itertools::concat([
                rungs(
                    FEW_STEPS,
                    false,
                    0,
                    &[
                        lean,
                        plain,
                        sets(Guessing::Tame, plain),
                        Axioms { edges_per_degree: 3, ..unfolding(lean) },
                    ],
                ),
                rungs(FEW_STEPS, true, 0, &[lean, finite]),
                rungs(3 * FEW_STEPS, false, 0, &[tame(plain)]),
                rungs(FEW_STEPS, true, 1, &[lean]),
            ]),
            Diligence::Thorough => itertools::concat([
                rungs(MANY_STEPS, false, 0, &[lean, plain, sets(Guessing::Wild, plain)]),
                rungs(MANY_STEPS, true, 0, &[lean, finite]),
                rungs(MANY_STEPS, false, 0, &[tame(finite), wild, unfolding(tame(plain)), all]),
                rungs(MANY_STEPS, true, 0, &[tame(plain), unfolding(plain), sets(Guessing::Wild, plain)]),
                rungs(MANY_STEPS, true, 1, &[plain]),
            ]),
        }
    }
}
