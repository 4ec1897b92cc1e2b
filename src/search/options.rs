//! How to verify.

use crate::outcome::StoredProof;
use crate::source::Span;
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// How obligations are put to the solver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum EncodingChoice {
    /// Explicit where that applies, stays small and succeeds; otherwise staged.
    #[default]
    Auto,
    /// The paper's closed formulas over one graph.
    Explicit,
    /// The earlier graphs named instead of eliminated.
    Staged,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Options {
    pub encoding: EncodingChoice,
    /// Look for invariants that the file lacks.
    pub infer: bool,
    /// No query starts after this time, and a running one is asked to stop.
    pub timeout: Duration,
    /// Fill in the script of each obligation.
    pub scripts: bool,
    /// Fill in the proof tree.
    pub proof: bool,
    /// Fill in the ledger of work.
    pub stats: bool,
    /// Check only the clause at this place, and assume the other invariants and assertions.
    pub only: Option<Span>,
    /// A proof of this file or an earlier version of it, which is tried first.
    pub stored: Option<StoredProof>,
    /// With no proof, report each inferred invariant that can be proved, and not only those that some obligation uses.
    pub lists_all_inferred: bool,
    /// Try nothing else.
    pub is_replay: bool,
    pub storing: Storing,
}

/// Whether the outcome is to have the proof in the form to store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Storing {
    No,
    AsFound,
    /// Each obligation is cut down to the premises and instances that it needs, which takes some more queries.
    Condensed,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            encoding: EncodingChoice::Auto,
            infer: true,
            timeout: Duration::from_secs(60),
            scripts: false,
            proof: false,
            stats: false,
            only: None,
            stored: None,
            lists_all_inferred: false,
            is_replay: false,
            storing: Storing::No,
        }
    }
}
