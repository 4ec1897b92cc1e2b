//! How Z3 is asked, and what it can answer.

use crate::work::Steps;

/// Z3's default for `qi.eager_threshold`.
const Z3_EAGER: u32 = 10;

/// Options that steer Z3's search, and change nothing of what `unsat` means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// For each check, in Z3's own count, which is the same on every run.
    pub steps: Steps,
    pub instantiation: Instantiation,
    pub seed: u32,
    /// The generation up to which instances are made at once, and not only when nothing else is left to do.
    pub eager: u32,
    /// Operations on strings are uninterpreted. That loses some proofs and all models, and is many times as fast.
    pub ignores_strings: bool,
}

impl Settings {
    pub fn new(steps: Steps, instantiation: Instantiation) -> Settings {
        Settings {
            steps,
            instantiation,
            seed: 0,
            eager: Z3_EAGER,
            ignores_strings: false,
        }
    }
}

/// How Z3 instantiates quantifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instantiation {
    /// Where their patterns match. That soon runs out of things to try, but misses some proofs.
    Ematching,
    /// From candidate models too, which can also show a script to be satisfiable.
    EmatchingAndMbqi,
    /// From candidate models alone, which makes few instances where patterns match far too often.
    Mbqi,
}

/// Which of Z3's solvers to take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Backend {
    /// The core solver, which is the cheapest to start and forgets all between two checks.
    Core,
    /// For many checks in a row.
    Incremental,
    /// Z3's own choice of tactics, which decides linear arithmetic.
    Tactics,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Unsat,
    Sat,
    /// E-matching has no more instances to try, and has found no contradiction.
    Saturated,
    Unknown(Reason),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Reason {
    #[error("the time limit was reached")]
    Time,
    #[error("Z3 used up its budget of steps")]
    Steps,
    #[error("Z3 reached the memory limit")]
    Memory,
    #[error("Z3 found neither a proof nor a model for the quantifiers")]
    Quantifiers,
    #[error("Z3 cannot decide the theory: {0}")]
    Incomplete(String),
    #[error("{0}")]
    Distrusted(&'static str),
    #[error("the script grows too large")]
    TooLarge,
    #[error("Z3 failed: {0}")]
    Failed(String),
}

impl Answer {
    /// What Z3 means by the reason that it gives for `unknown`.
    pub(super) fn of_unknown(reason: &str, instantiation: Instantiation) -> Answer {
        let says = |words: &[&str]| words.iter().any(|word| reason.contains(word));
        if says(&["memory", "memout"]) {
            Answer::Unknown(Reason::Memory)
        } else if says(&["resource", "cancel", "timeout", "interrupted"]) {
            Answer::Unknown(Reason::Steps)
        } else if (says(&["quantifiers"]) || reason == "unknown")
            && instantiation == Instantiation::Ematching
        {
            // With a candidate model, the core solver gives no reason.
            Answer::Saturated
        } else if says(&["quantifiers"]) {
            Answer::Unknown(Reason::Quantifiers)
        } else if says(&["incomplete"]) {
            Answer::Unknown(Reason::Incomplete(reason.to_owned()))
        } else {
            Answer::Unknown(Reason::Failed(reason.to_owned()))
        }
    }
}
