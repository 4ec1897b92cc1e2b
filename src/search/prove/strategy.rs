//! The ways to put a goal to Z3. `scripts/score` tells what each of them costs and gains.

use crate::budgets::{FERTILE_WEIGHT, FIRST_STEPS, ROUND_GROWTH};
use crate::search::select::{
    Axioms, Counting, Finiteness, Guessing, LabelTheory, Query, Triggering,
};
use crate::smt::{Instantiation, Settings};
use crate::work::Steps;

#[derive(Clone, Copy)]
pub struct Strategy {
    pub name: &'static str,
    pub is_in_first_try: bool,
    pub share: Share,
    pub needs: Needs,
    pub relevance: Relevance,
    pub axioms: Axioms,
    pub labels: LabelTheory,
    pub method: Method,
}

/// How large a strategy's budget is, after the first try.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Share {
    /// It seldom gives a proof that another does not. It starts a round later, and stays a round behind.
    Small,
    Usual,
    /// It is a round ahead.
    Large,
}

/// Which premises a strategy takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relevance {
    All,
    /// Those that are costly only in ways in which the claim is.
    LikeTheClaim,
    /// Those that are not costly, and the claim as it held before.
    Hypothesis,
    /// Those that it takes to rule out small counterexamples. Where the finite search cannot tell, as for `LikeTheClaim`.
    Core,
}

/// Who chooses the instances of quantifiers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Z3, by E-matching on these triggers.
    Ematching(Triggering),
    /// Likewise, with a lower `qi.eager_threshold`, so that Z3 eagerly instantiates only on the goal's own terms.
    ShallowEmatching(Triggering),
    /// Z3, by its model-based instantiation too.
    Mbqi,
    /// The loop of [`instantiate`](crate::search::instantiate).
    ModelGuided,
}

/// What a goal must speak of for a strategy to be worth a try.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Needs {
    Nothing,
    /// Paths or inductive predicates.
    Closures,
    InductClauses,
    Totals,
    Sets,
    /// Labels for which its theory differs from the usual one.
    ItsTheory,
}

/// What the others depart from.
const PLAIN: Strategy = Strategy {
    name: "",
    is_in_first_try: false,
    share: Share::Usual,
    needs: Needs::Nothing,
    relevance: Relevance::Core,
    axioms: Axioms {
        counting: Counting::Pairs,
        ..Axioms::PLAIN
    },
    labels: LabelTheory::Fast,
    method: Method::Ematching(Triggering::Inferred),
};

pub const MODELS: Strategy = Strategy {
    name: "models",
    axioms: Axioms {
        edges_per_degree: 2,
        unfolding: true,
        forests: true,
        is_model_guided: true,
        one_path_at_a_time: true,
        sets: Guessing::FromAll,
        induction: Guessing::FromAll,
        finiteness: Finiteness::All,
        ..PLAIN.axioms
    },
    method: Method::ModelGuided,
    ..PLAIN
};

const SHALLOW: Strategy = Strategy {
    name: "shallow",
    axioms: Axioms {
        counting: Counting::Changes,
        ..Axioms::PLAIN
    },
    method: Method::ShallowEmatching(Triggering::Inferred),
    ..PLAIN
};

const NEAR_GOAL: Method = Method::Ematching(Triggering::NearGoal { depth: 2 });

/// In the order in which they are tried, until some have found proofs.
pub const STRATEGIES: &[Strategy] = &[
    Strategy {
        name: "divisibility",
        is_in_first_try: true,
        needs: Needs::ItsTheory,
        relevance: Relevance::All,
        labels: LabelTheory::Divisibility,
        ..PLAIN
    },
    SHALLOW,
    MODELS,
    Strategy {
        name: "models, all premises",
        share: Share::Large,
        relevance: Relevance::All,
        axioms: Axioms {
            one_path_at_a_time: false,
            ..MODELS.axioms
        },
        ..MODELS
    },
    Strategy {
        name: "sets",
        needs: Needs::Sets,
        axioms: Axioms {
            sets: Guessing::FromClaim,
            ..PLAIN.axioms
        },
        method: NEAR_GOAL,
        ..PLAIN
    },
    Strategy {
        name: "regions",
        needs: Needs::Totals,
        axioms: Axioms {
            counting: Counting::Regions,
            ..Axioms::PLAIN
        },
        ..PLAIN
    },
    Strategy {
        name: "changes of totals",
        needs: Needs::Totals,
        relevance: Relevance::LikeTheClaim,
        ..SHALLOW
    },
    Strategy {
        name: "induct clauses",
        needs: Needs::InductClauses,
        axioms: Axioms {
            induction: Guessing::Written,
            ..SHALLOW.axioms
        },
        ..SHALLOW
    },
    Strategy {
        name: "structure",
        axioms: Axioms {
            edges_per_degree: 3,
            unfolding: true,
            forests: true,
            depth: 3,
            ..PLAIN.axioms
        },
        ..SHALLOW
    },
    Strategy {
        name: "induction",
        needs: Needs::Closures,
        axioms: Axioms {
            induction: Guessing::FromClaim,
            ..PLAIN.axioms
        },
        ..PLAIN
    },
    Strategy {
        name: "near integers",
        relevance: Relevance::Hypothesis,
        axioms: Axioms {
            edges_per_degree: 0,
            detours: false,
            ..PLAIN.axioms
        },
        method: Method::ShallowEmatching(Triggering::NearIntegers { depth: 2 }),
        ..PLAIN
    },
    Strategy {
        name: "relevant premises",
        is_in_first_try: true,
        relevance: Relevance::LikeTheClaim,
        axioms: Axioms::PLAIN,
        ..PLAIN
    },
    Strategy {
        name: "near the goal",
        is_in_first_try: true,
        share: Share::Small,
        relevance: Relevance::All,
        method: NEAR_GOAL,
        ..PLAIN
    },
    Strategy {
        name: "finiteness",
        share: Share::Small,
        axioms: Axioms {
            finiteness: Finiteness::All,
            forests: true,
            ..PLAIN.axioms
        },
        method: Method::Mbqi,
        ..PLAIN
    },
    Strategy {
        name: "sequences",
        share: Share::Small,
        needs: Needs::ItsTheory,
        labels: LabelTheory::Sequences,
        method: Method::Mbqi,
        ..PLAIN
    },
];

/// The budget of each strategy in a round.
pub fn budget(round: u32) -> Steps {
    FIRST_STEPS.saturating_mul(ROUND_GROWTH.saturating_pow(round))
}

impl Strategy {
    /// Its budget in a round. That is none before its turn has come.
    pub fn budget(&self, round: u32) -> Steps {
        match (self.share, round) {
            (_, 0) | (Share::Usual, _) => budget(round),
            (Share::Small, 1) => 0,
            (Share::Small, _) => budget(round - 1),
            (Share::Large, _) => budget(round + 1),
        }
    }

    /// The strategy as it is in a round. Later rounds go deeper.
    pub fn in_round(mut self, round: u32) -> Strategy {
        let deeper = round.saturating_sub(1);

        if self.axioms.depth > Axioms::PLAIN.depth
            || self.axioms.counting == Counting::Regions
            || self.axioms.is_model_guided
        {
            self.axioms.depth += deeper as usize / 2;
        }
        if self.axioms.edges_per_degree > 1 {
            self.axioms.edges_per_degree += deeper as usize;
        }
        if let Method::Ematching(triggering) | Method::ShallowEmatching(triggering) =
            &mut self.method
            && let Triggering::NearGoal { depth } | Triggering::NearIntegers { depth } = triggering
        {
            *depth += deeper;
        }
        self
    }

    pub fn triggering(&self) -> Triggering {
        match self.method {
            Method::Ematching(triggering) | Method::ShallowEmatching(triggering) => triggering,
            Method::Mbqi | Method::ModelGuided => Triggering::Inferred,
        }
    }

    pub fn settings(&self, round: u32) -> Settings {
        let usual = Settings {
            seed: round.saturating_sub(1),
            ..Settings::new(self.budget(round), Instantiation::Ematching)
        };
        match self.method {
            Method::Ematching(_) | Method::ModelGuided => usual,
            Method::ShallowEmatching(_) => Settings {
                eager: FERTILE_WEIGHT,
                ..usual
            },
            Method::Mbqi => Settings {
                instantiation: Instantiation::EmatchingAndMbqi,
                ..usual
            },
        }
    }

    /// Whether the query, which is in this strategy's theory of labels, has what it is meant for.
    pub fn suits(&self, query: &Query) -> bool {
        let known = query.encoding.symbols();
        match self.needs {
            Needs::Nothing => true,
            Needs::InductClauses => !query
                .encoding
                .flow()
                .program
                .specification
                .properties
                .is_empty(),
            Needs::Closures => {
                known.paths.relations.len() + known.paths.families.len() + known.fixpoints.len() > 0
            }
            Needs::Totals => query.states_totals(),
            Needs::Sets => !known.sets.quantifiers.is_empty(),

            Needs::ItsTheory => LabelTheory::Fast.choose(known.labels.usage) != known.labels.theory,
        }
    }
}
