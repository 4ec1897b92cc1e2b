//! The configurations of premises, axioms, theories and solver options, in the order in which they are tried.

use crate::budgets::{CORE_ITEMS, FIRST_RLIMIT, JOBS_PER_CONTEXT, ROUND_GROWTH, ROUND_RLIMIT, USUAL_RLIMIT};
use crate::search::query::{Axioms, Counting, Guessing, Instances, ListTheory};
use crate::smt::{Instantiation, Settings, isolated};
use rayon::prelude::*;

/// How long to keep trying.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// The plain axioms, on a small budget.
    Least,
    /// Each kind of axiom, on a small budget.
    Usual,
    /// All configurations. Each round has a larger budget, deeper instances and larger graphs than the one before.
    Round(u32),
}

/// How premises are selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relevance {
    All,
    /// Those that are costly only in ways in which the claim is.
    LikeTheClaim,
    /// Those that it takes to rule out the graphs of so many nodes and edges. A true fact more is seldom among them.
    Core(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Configuration {
    pub relevance: Relevance,
    pub axioms: Axioms,
    pub instances: Instances,
    pub lists: ListTheory,
    pub settings: Settings,
}

impl Effort {
    pub(super) fn portfolio(self) -> Vec<Configuration> {
        use Instantiation::{Ematching, EmatchingAndMbqi as Both, Mbqi};
        use Relevance::{All, LikeTheClaim};
        let (rlimit, round) = match self {
            Effort::Least => (FIRST_RLIMIT, 0),
            Effort::Usual => (USUAL_RLIMIT, 0),
            Effort::Round(round) => {
                (ROUND_RLIMIT.saturating_mul(ROUND_GROWTH.saturating_pow(round)), round + 1)
            }
        };
        let core = Relevance::Core(CORE_ITEMS + round.div_ceil(2) as usize);
        let (inferred, near) = (Instances::Inferred, Instances::NearGoal { depth: 2 + round });
        let with = |relevance, axioms, instances, instantiation| {
            let settings = Settings { rlimit, instantiation, seed: round };
            Configuration { relevance, axioms, instances, lists: ListTheory::Fast, settings }
        };
        let with_sequences = |it: Configuration| Configuration { lists: ListTheory::Sequences, ..it };
        let plain = Axioms { counting: Counting::Pairs, ..Axioms::PLAIN };
        let depth = 3 + round as usize;
        let [regions, more_regions] =
            [2, depth].map(|depth| Axioms { counting: Counting::Regions, depth, ..plain });
        let structure = Axioms {
            edges_per_degree: 3 + 2 * round as usize,
            depth,
            unfolding: true,
            forests: true,
            ..plain
        };
        let lean = Axioms { edges_per_degree: 0, ..plain };
        let finite = Axioms { finiteness: true, forests: true, ..plain };
        let [sets, more_sets] = [Guessing::FromClaim, Guessing::FromAll].map(|sets| Axioms { sets, ..plain });
        let [induction, more_induction] =
            [Guessing::FromClaim, Guessing::FromAll].map(|induction| Axioms { induction, ..plain });
        let everything = Axioms {
            finiteness: true,
            sets: Guessing::FromClaim,
            induction: Guessing::FromClaim,
            ..structure
        };
        match self {
            Effort::Least => {
                vec![
                    with(LikeTheClaim, Axioms::PLAIN, inferred, Ematching),
                    with(All, plain, near, Ematching),
                ]
            }
            Effort::Usual => vec![
                with(LikeTheClaim, plain, inferred, Ematching),
                with(LikeTheClaim, regions, inferred, Ematching),
                with(core, sets, near, Ematching),
                with(core, lean, inferred, Ematching),
                with(core, structure, inferred, Ematching),
                with(core, finite, near, Ematching),
                with(core, induction, inferred, Ematching),
                with(All, plain, inferred, Ematching),
                with(core, plain, inferred, Both),
                with_sequences(with(LikeTheClaim, plain, inferred, Both)),
            ],
            Effort::Round(_) => vec![
                with(core, finite, near, Ematching),
                with(core, structure, near, Ematching),
                with(core, regions, inferred, Ematching),
                with(LikeTheClaim, plain, near, Ematching),
                with(All, induction, inferred, Ematching),
                with(core, Axioms { forests: true, ..sets }, inferred, Mbqi),
                with(core, Axioms { forests: true, ..induction }, inferred, Ematching),
                with(core, more_induction, inferred, Ematching),
                with(core, more_sets, inferred, Ematching),
                with(All, structure, inferred, Both),
                with(All, more_regions, inferred, Ematching),
                with(core, everything, near, Ematching),
                with(LikeTheClaim, plain, inferred, Mbqi),
                with(core, finite, inferred, Both),
                with(core, more_sets, inferred, Mbqi),
                with(core, induction, inferred, Both),
                with(All, finite, near, Ematching),
                with(All, everything, inferred, Ematching),
                with_sequences(with(core, plain, inferred, Both)),
            ],
        }
    }
}

/// Maps short jobs in parallel. Which of them share a Z3 context depends only on how many there are.
pub fn in_batches<T: Sync, R: Send + Sync>(jobs: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let count = jobs.len().div_ceil(JOBS_PER_CONTEXT).next_multiple_of(2).min(jobs.len());
    let batch = |first: usize| {
        isolated(|| jobs.iter().skip(first).step_by(count).map(&work).collect::<Vec<R>>()).into_iter()
    };
    let mut results: Vec<_> = (0..count).into_par_iter().with_max_len(1).map(batch).collect();
    (0..jobs.len()).filter_map(|at| results[at % count].next()).collect()
}
