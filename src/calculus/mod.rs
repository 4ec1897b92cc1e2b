//! The calculus of Wulandari and Plump: its predicate transformers, and the assertions of a proof tree.

mod command;
mod derivation;
mod effects;
mod explicit;
mod flow;
mod left;
mod matching;
mod plans;
mod right;
mod schema;

pub use command::{Calculus, Unsupported};
pub use derivation::{Transformer, derive};
pub use effects::{Aspect, Change, Effects};
pub use explicit::Explicit;
pub use flow::*;
pub use matching::{applicable, is_safe, left_binders, matched};
pub use plans::{CallPlans, scan_condition, stage_condition, with_plans};
pub use right::spec;
pub use schema::Generalised;
