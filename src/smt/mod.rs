//! Sorted terms, their text in SMT-LIB, and Z3. This module knows nothing of graphs, and no other names `z3`.

mod clock;
mod context;
mod function;
mod operators;
mod script;
mod settings;
mod solver;
mod sort;
mod term;
#[cfg(test)]
mod tests;
mod value;
mod version;

pub use clock::Clock;
pub use context::{isolated, limit_memory, memory_in_use};
pub use function::{Function, Predicate};
pub use operators::{and, ite, or, sum};
pub use script::{Script, TriggerHint, Unprintable};
pub use settings::{Answer, Backend, Instantiation, Reason, Settings};
pub use solver::{Solver, check};
pub use sort::Sort;
pub use term::{
    Bool, Int, Node, Operator, Quantified, Quantifier, Term, Triggers, Variable, every, exists,
    forall, forall_with, some,
};
pub use value::Value;
pub use version::{distrust_of_sequences, version};
