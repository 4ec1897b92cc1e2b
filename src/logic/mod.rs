//! Sorted first-order formulas over graphs, with substitution, simplification and printing.

mod closure;
mod fold;
mod formula;
mod inductive;
mod measure;
mod multiples;
mod normal;
mod pattern;
mod predicate;
mod print;
mod rewrite;
mod scope;
mod simplify;
mod substitute;
mod term;
mod typing;
mod variable;
mod visit;
mod well_formed;

pub use crate::graph::Direction;
pub use closure::{Abstraction, Argument, Closure, Negatives, Sum};
pub use formula::{Atom, Edges, Formula, Junction, Order, Quantifier, Route, Sign};
pub use inductive::{Callee, Equation, Equations, Inductive};
pub use measure::Measure;
pub use multiples::Multiples;
pub use pattern::Shape;
pub use predicate::{Predicate, in_words};
pub use rewrite::Rewrite;
pub use simplify::simplify;
pub use substitute::Substitution;
pub use term::{Counter, End, Item, Label, MarkTest, Node, Operator, When};
pub use variable::{Binder, EdgeVar, ItemKind, LabelType, LabelVar, NodeVar, SetVar, Var};
pub use visit::{Signed, Term};
