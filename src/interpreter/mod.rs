//! Runs programs and evaluates formulas on concrete graphs. It shares no logic with the calculus or the solver
//! encoding, so that each tests the other.

mod bad_run;
mod closures;
mod control;
mod culprits;
mod evaluator;
mod explore;
#[cfg(test)]
pub mod fixtures;
mod goal;
mod inductive;
mod matching;
mod measures;
mod pattern;
mod planned;
mod replay;
mod residual;
mod results;
mod rewrite;
mod run;
mod scope;
mod solve;
mod terms;
#[cfg(test)]
mod tests;
mod trail;
pub mod walk;

pub use bad_run::{BadRun, Violation, find_bad_run};
#[cfg(test)]
pub use closures::reached;
pub use culprits::{Broken, Culprits};
pub use evaluator::{Counters, Evaluator, NoOracle, Oracle};
pub use matching::{Match, erring_match, matches};
pub use measures::MeasureValue;
pub use planned::Plans;
pub use replay::{Refuted, admits, replay};
pub use residual::literal;
pub use results::{Results, all_results};
pub use rewrite::apply;
pub use run::{Ending, Event, run, run_by_plans, run_command};
pub use trail::Application;
