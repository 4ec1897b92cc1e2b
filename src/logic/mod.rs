//! Sorted first-order formulas over graphs, with substitution, simplification and printing.

mod formula;
mod measure;
mod term;
mod variable;

pub use formula::{Atom, Formula, Order, Quantifier, Route};
pub use measure::{Measure, Summand};
pub use term::{Direction, End, Item, Label, MarkTest, Node, Operator, When};
pub use variable::{Binder, EdgeVar, ItemKind, LabelType, LabelVar, NodeVar, SetVar, Var};
