//! What a search spent its work on.

use crate::work::Steps;
use serde::{Deserialize, Serialize};

/// A part of the search. The engines run side by side, each with a share of the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Engine {
    /// Looks for proofs of obligations.
    Proving,
    /// Looks for invariants and measures.
    Inference,
    /// Asks Z3 for small graphs that break a claim.
    FiniteSearch,
    /// Runs the program on inputs.
    Sampling,
}

/// The work of one strategy. It counts only the tasks whose results were used, so it does not depend on threads.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LedgerRow {
    pub engine: Engine,
    pub strategy: String,
    pub tasks: usize,
    /// The proofs, graphs or formulas that those tasks found.
    pub successes: usize,
    pub steps: Steps,
}
