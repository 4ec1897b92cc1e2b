//! The configurations of premises, axioms, theories and solver options, in the order in which they are tried.

use crate::budgets::{
    CORE_ITEMS, CORE_RLIMIT, FERTILE_WEIGHT, FIRST_RLIMIT, JOBS_PER_CONTEXT, ROUND_GROWTH,
    ROUND_RLIMIT, USUAL_RLIMIT,
};
use crate::logic::End;
use crate::search::query::{Axioms, Counting, Finiteness, Guessing, Instances, LabelTheory, Query};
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
    /// The cheap ones, and the claim itself as it held before. Most parts of a large invariant need no more.
    Hypothesis,
    /// Those that it takes to rule out small graphs. A true fact more is seldom among them.
    Core(Core),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Core {
    /// The nodes, and the edges, of those graphs.
    pub items: usize,
    /// Each premise is tried without. That takes longer, and leaves far fewer.
    pub is_minimal: bool,
    /// Steps for each query, times the square of the nodes.
    pub rlimit: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Configuration {
    pub relevance: Relevance,
    pub axioms: Axioms,
    pub instances: Instances,
    pub labels: LabelTheory,
    pub settings: Settings,
}

impl Configuration {
    /// Whether the question has what this is meant for. The query is in the fast theory.
    pub(super) fn is_of_use(&self, query: &Query) -> bool {
        let (
            Axioms {
                counting,
                induction,
                finiteness,
                ..
            },
            known,
        ) = (self.axioms, query.encoding.symbols());
        let is_for_totals = matches!(counting, Counting::Changes | Counting::Regions)
            && induction == Guessing::None;
        (!is_for_totals || query.states_totals())
            && (induction != Guessing::Written
                || !query
                    .encoding
                    .flow()
                    .program
                    .specification
                    .properties
                    .is_empty())
            && (!matches!(finiteness, Finiteness::Extreme(_))
                || known
                    .paths
                    .mentioned
                    .iter()
                    .any(|at| known.paths.relations[*at].directed))
            && (self.labels == LabelTheory::Fast
                || self.labels.choose(known.labels.usage) != known.labels.theory)
    }
}

impl Effort {
    /// At first only the plain configurations heed what strings are made of, since few claims depend on that.
    pub(super) fn portfolio(self) -> Vec<Configuration> {
        let mut all = self.configurations();
        for it in all.iter_mut().filter(|_| self <= Effort::Round(0)) {
            let is_plain = it.instances == Instances::Inferred
                && it.axioms
                    == Axioms {
                        counting: it.axioms.counting,
                        ..Axioms::PLAIN
                    };
            it.settings.ignores_strings = !is_plain;
        }
        all
    }

    fn configurations(self) -> Vec<Configuration> {
        use Instantiation::{Ematching, EmatchingAndMbqi as Both, Mbqi};
        use Relevance::{All, Hypothesis, LikeTheClaim};
        let (rlimit, round) = match self {
            Effort::Least => (FIRST_RLIMIT, 0),
            Effort::Usual => (USUAL_RLIMIT, 0),
            Effort::Round(round) => (
                ROUND_RLIMIT.saturating_mul(ROUND_GROWTH.saturating_pow(round)),
                round + 1,
            ),
        };
        let core = Relevance::Core(Core {
            items: CORE_ITEMS + round.div_ceil(2) as usize,
            is_minimal: round % 3 != 0,
            rlimit: CORE_RLIMIT.saturating_mul(ROUND_GROWTH.saturating_pow(round)),
        });
        let (inferred, near) = (
            Instances::Inferred,
            Instances::NearGoal { depth: 2 + round },
        );
        let integers = Instances::NearIntegers { depth: 2 + round };
        let with = |relevance, axioms, instances, instantiation| {
            let settings = Settings {
                seed: round,
                ..Settings::new(rlimit, instantiation)
            };
            Configuration {
                relevance,
                axioms,
                instances,
                labels: LabelTheory::Fast,
                settings,
            }
        };
        // Only the goal's own items give rise to new ones at once.
        let shallow = |it: Configuration| Configuration {
            settings: Settings {
                eager: FERTILE_WEIGHT,
                ..it.settings
            },
            ..it
        };
        let with_sequences = |it: Configuration| Configuration {
            labels: LabelTheory::Sequences,
            ..it
        };
        let with_divisibility = |it: Configuration| Configuration {
            labels: LabelTheory::Divisibility,
            ..it
        };
        let plain = Axioms {
            counting: Counting::Pairs,
            ..Axioms::PLAIN
        };
        let changes = Axioms {
            counting: Counting::Changes,
            ..plain
        };
        let depth = 3 + round as usize;
        let [regions, more_regions] = [2, depth].map(|depth| Axioms {
            counting: Counting::Regions,
            depth,
            ..plain
        });
        let structure = Axioms {
            edges_per_degree: 3 + 2 * round as usize,
            depth,
            unfolding: true,
            forests: true,
            ..plain
        };
        let lean = Axioms {
            edges_per_degree: 0,
            ..plain
        };
        let monotone = Axioms {
            detours: false,
            ..lean
        };
        let finite = Axioms {
            finiteness: Finiteness::All,
            forests: true,
            ..plain
        };
        let [first, last] = End::BOTH.map(|end| Axioms {
            finiteness: Finiteness::Extreme(end),
            ..lean
        });
        let [sets, more_sets] =
            [Guessing::FromClaim, Guessing::FromAll].map(|sets| Axioms { sets, ..plain });
        let [written, induction, more_induction] =
            [Guessing::Written, Guessing::FromClaim, Guessing::FromAll]
                .map(|induction| Axioms { induction, ..plain });
        let unfolding = Axioms {
            edges_per_degree: 0,
            ..structure
        };
        let written_alone = Axioms {
            counting: Counting::Changes,
            ..written
        };
        let everything = Axioms {
            finiteness: Finiteness::All,
            sets: Guessing::FromClaim,
            induction: Guessing::FromClaim,
            ..structure
        };
        match self {
            Effort::Least => {
                vec![
                    with_divisibility(with(All, Axioms::PLAIN, inferred, Ematching)),
                    with(LikeTheClaim, Axioms::PLAIN, inferred, Ematching),
                    with(All, plain, near, Ematching),
                ]
            }
            Effort::Usual => vec![
                with_divisibility(with(All, plain, inferred, Ematching)),
                shallow(with(LikeTheClaim, changes, inferred, Ematching)),
                with(LikeTheClaim, plain, inferred, Ematching),
                with(LikeTheClaim, regions, inferred, Ematching),
                with(core, sets, near, Ematching),
                shallow(with(Hypothesis, monotone, integers, Ematching)),
                with(core, lean, inferred, Ematching),
                with(core, first, inferred, Ematching),
                with(core, structure, inferred, Ematching),
                with(core, finite, near, Ematching),
                with(core, induction, inferred, Ematching),
                with(All, plain, inferred, Ematching),
                with(core, plain, inferred, Both),
                with_sequences(with(LikeTheClaim, plain, inferred, Both)),
            ],
            Effort::Round(_) => vec![
                with_divisibility(with(All, plain, inferred, Ematching)),
                with_divisibility(with(All, plain, integers, Ematching)),
                shallow(with(LikeTheClaim, changes, inferred, Ematching)),
                shallow(with(core, Axioms::PLAIN, inferred, Ematching)),
                shallow(with(
                    Hypothesis,
                    Axioms {
                        forests: true,
                        ..plain
                    },
                    near,
                    Ematching,
                )),
                shallow(with(core, structure, inferred, Ematching)),
                shallow(with(core, first, inferred, Ematching)),
                shallow(with(core, last, inferred, Ematching)),
                with(core, first, near, Ematching),
                with(core, last, near, Ematching),
                shallow(with(core, written_alone, inferred, Ematching)),
                shallow(with(All, written_alone, inferred, Ematching)),
                shallow(with(
                    core,
                    Axioms {
                        forests: true,
                        ..written
                    },
                    near,
                    Ematching,
                )),
                shallow(with(
                    All,
                    Axioms {
                        forests: false,
                        ..unfolding
                    },
                    inferred,
                    Ematching,
                )),
                shallow(with(core, unfolding, near, Ematching)),
                shallow(with(core, sets, inferred, Ematching)),
                with(core, finite, near, Ematching),
                shallow(with(Hypothesis, monotone, integers, Ematching)),
                with(core, structure, near, Ematching),
                with(core, regions, inferred, Ematching),
                with(LikeTheClaim, plain, near, Ematching),
                with(All, induction, inferred, Ematching),
                with(
                    core,
                    Axioms {
                        forests: true,
                        ..sets
                    },
                    inferred,
                    Mbqi,
                ),
                with(
                    core,
                    Axioms {
                        forests: true,
                        ..induction
                    },
                    inferred,
                    Ematching,
                ),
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
    let count = jobs
        .len()
        .div_ceil(JOBS_PER_CONTEXT)
        .next_multiple_of(2)
        .min(jobs.len());
    let batch = |first: usize| {
        isolated(|| {
            jobs.iter()
                .skip(first)
                .step_by(count)
                .map(&work)
                .collect::<Vec<R>>()
        })
        .into_iter()
    };
    let mut results: Vec<_> = (0..count)
        .into_par_iter()
        .with_max_len(1)
        .map(batch)
        .collect();
    (0..jobs.len())
        .filter_map(|at| results[at % count].next())
        .collect()
}
