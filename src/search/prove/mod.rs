//! Looks for a proof of each goal, and has the kernel check it.
//!
//! [`program`] is the main loop, [`first_try`] and [`rounds`] work on one goal, and [`attempt`] puts one goal to Z3 by one [`strategy`].

pub(super) mod attempt;
mod first_try;
mod program;
mod recipes;
mod rounds;
mod rungs;
mod standings;
mod stored;
pub(super) mod strategy;
mod summaries;
mod tidy;

pub use attempt::{Miss, Proof, Sequent, full_script};
pub use program::OpenGoal;
pub use rungs::Standing;
pub use standings::{Checked, Gap, Standings};
