//! The ways to put a goal to Z3. `scripts/score` tells what each of them costs and gains.

use crate::budgets::{FERTILE_WEIGHT, FIRST_STEPS, ROUND_GROWTH};
use crate::logic::End;
use crate::search::select::{
    Axioms, Counting, Finiteness, Guessing, LabelTheory, Premises, Query, Triggering,
};
use crate::smt::{Instantiation, Settings};
use crate::work::Steps;

#[derive(Clone, Copy)]
pub struct Strategy {
    pub name: &'static str,
    /// The first round in which it is tried.
    pub from_round: u32,
    pub needs: Needs,
    pub premises: Premises<'static>,
    pub axioms: Axioms,
    pub labels: LabelTheory,
    pub method: Method,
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
    Paths,
    Totals,
    Sets,
    InductivePredicates,
    Integers,
    /// Labels for which its theory differs from the usual one.
    ItsTheory,
}

const PLAIN: Strategy = Strategy {
    name: "all premises",
    from_round: 1,
    needs: Needs::Nothing,
    premises: Premises::All,
    axioms: Axioms {
        counting: Counting::Pairs,
        ..Axioms::PLAIN
    },
    labels: LabelTheory::Fast,
    method: Method::Ematching(Triggering::Inferred),
};

const GUIDED: Strategy = Strategy {
    name: "models",
    axioms: Axioms {
        edges_per_degree: 2,
        unfolding: true,
        forests: true,
        is_model_guided: true,
        sets: Guessing::FromAll,
        ..PLAIN.axioms
    },
    method: Method::ModelGuided,
    ..PLAIN
};

/// In the order in which they are tried, until some have found proofs.
pub const STRATEGIES: &[Strategy] = &[
    Strategy {
        name: "divisibility",
        from_round: 0,
        needs: Needs::ItsTheory,
        labels: LabelTheory::Divisibility,
        ..PLAIN
    },
    Strategy {
        name: "relevant premises",
        from_round: 0,
        premises: Premises::LikeTheClaim,
        axioms: Axioms::PLAIN,
        ..PLAIN
    },
    Strategy {
        name: "near the goal",
        from_round: 0,
        method: Method::Ematching(Triggering::NearGoal { depth: 2 }),
        ..PLAIN
    },
    GUIDED,
    Strategy {
        name: "models, induction",
        needs: Needs::Paths,
        axioms: Axioms {
            induction: Guessing::FromAll,
            ..GUIDED.axioms
        },
        ..GUIDED
    },
    Strategy {
        name: "models, finiteness",
        axioms: Axioms {
            finiteness: Finiteness::All,
            ..GUIDED.axioms
        },
        ..GUIDED
    },
    Strategy {
        name: "changes of totals",
        needs: Needs::Totals,
        premises: Premises::LikeTheClaim,
        axioms: Axioms {
            counting: Counting::Changes,
            ..Axioms::PLAIN
        },
        method: Method::ShallowEmatching(Triggering::Inferred),
        ..PLAIN
    },
    Strategy {
        name: "regions",
        needs: Needs::Totals,
        premises: Premises::LikeTheClaim,
        axioms: Axioms {
            counting: Counting::Regions,
            ..Axioms::PLAIN
        },
        ..PLAIN
    },
    Strategy {
        name: "sets",
        needs: Needs::Sets,
        axioms: Axioms {
            sets: Guessing::FromClaim,
            ..PLAIN.axioms
        },
        method: Method::Ematching(Triggering::NearGoal { depth: 2 }),
        ..PLAIN
    },
    Strategy {
        name: "near integers",
        needs: Needs::Integers,
        premises: Premises::Hypothesis,
        axioms: Axioms {
            edges_per_degree: 0,
            detours: false,
            ..PLAIN.axioms
        },
        method: Method::ShallowEmatching(Triggering::NearIntegers { depth: 2 }),
        ..PLAIN
    },
    Strategy {
        name: "divisibility near integers",
        from_round: 2,
        needs: Needs::ItsTheory,
        labels: LabelTheory::Divisibility,
        method: Method::Ematching(Triggering::NearIntegers { depth: 2 }),
        ..PLAIN
    },
    Strategy {
        name: "structure",
        premises: Premises::LikeTheClaim,
        axioms: Axioms {
            edges_per_degree: 3,
            unfolding: true,
            forests: true,
            depth: 3,
            ..PLAIN.axioms
        },
        ..PLAIN
    },
    Strategy {
        name: "least fixpoints",
        needs: Needs::InductivePredicates,
        axioms: Axioms {
            induction: Guessing::Written,
            ..PLAIN.axioms
        },
        ..PLAIN
    },
    Strategy {
        name: "first node",
        needs: Needs::Paths,
        axioms: Axioms {
            finiteness: Finiteness::Extreme(End::Source),
            ..GUIDED.axioms
        },
        ..GUIDED
    },
    Strategy {
        name: "last node",
        needs: Needs::Paths,
        axioms: Axioms {
            finiteness: Finiteness::Extreme(End::Target),
            ..GUIDED.axioms
        },
        ..GUIDED
    },
    Strategy {
        name: "finiteness",
        premises: Premises::LikeTheClaim,
        axioms: Axioms {
            finiteness: Finiteness::All,
            forests: true,
            ..PLAIN.axioms
        },
        method: Method::Ematching(Triggering::NearGoal { depth: 2 }),
        ..PLAIN
    },
    PLAIN,
    Strategy {
        name: "MBQI",
        premises: Premises::LikeTheClaim,
        method: Method::Mbqi,
        ..PLAIN
    },
    Strategy {
        name: "sequences",
        needs: Needs::ItsTheory,
        premises: Premises::LikeTheClaim,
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
            ..Settings::new(budget(round), Instantiation::Ematching)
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
            Needs::Paths => !known.paths.relations.is_empty() || !known.paths.families.is_empty(),
            Needs::Totals => query.states_totals(),
            Needs::Sets => !known.sets.quantifiers.is_empty(),
            Needs::InductivePredicates => !known.fixpoints.is_empty(),
            Needs::Integers => true,
            Needs::ItsTheory => LabelTheory::Fast.choose(known.labels.usage) != known.labels.theory,
        }
    }
}
