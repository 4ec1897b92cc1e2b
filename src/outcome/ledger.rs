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

/// The work of two searches together.
pub fn joined_ledgers(mut rows: Vec<LedgerRow>, more: Vec<LedgerRow>) -> Vec<LedgerRow> {
    for row in more {
        match rows.binary_search_by(|known| {
            (known.engine, &known.strategy).cmp(&(row.engine, &row.strategy))
        }) {
            Ok(at) => {
                rows[at].tasks += row.tasks;
                rows[at].successes += row.successes;
                rows[at].steps += row.steps;
            }
            Err(at) => rows.insert(at, row),
        }
    }
    rows
}
