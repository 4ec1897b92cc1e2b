//! Looks for a proof of each goal, and has the kernel check it.
//!
//! [`program`] is the main loop, [`rounds`] works on one goal, and [`attempt`] puts one goal to Z3 by one [`strategy`].

pub(super) mod attempt;
mod program;
mod recipes;
mod rounds;
mod standings;
pub(super) mod strategy;
mod summaries;

pub use attempt::{Miss, Proof, full_script};
pub use program::OpenGoal;
pub use rounds::Standing;
pub use standings::{Checked, Gap, Standings};
