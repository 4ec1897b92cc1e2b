//! From assertions to SMT-LIB.
//!
//! Nodes and edges are uninterpreted sorts that hold every item a run ever has. A graph is a few functions over
//! them, each defined only once something reads it. Every assertion made here is true of every real run, for some
//! choice of the constants and functions that it introduces; that is why `unsat` is a proof.

mod claim;
mod degree;
mod focus;
mod formula;
mod induction;
mod matching;
mod measure;
mod path;
mod properties;
mod quantifier;
mod sets;
mod staged;
mod state;
mod term;
mod universe;

use super::expr::{Expr, Parameter, Sort};
use super::label::{Labels, Lists, Theory, Value};
use super::script::{Script, Writer};
use crate::logic::Var;
use crate::program::Dialect;
pub use focus::Burden;
pub(super) use formula::Polarity;
pub use properties::Guessing;
pub(super) use staged::{Staged, Way};
pub(super) use state::{Attribute, State};
use std::collections::HashMap;
pub use universe::Bounds;

/// A script larger than this would only waste the solver's time.
const MOST_BYTES: usize = 4_000_000;

/// Which true axioms a script gets. More prove more, and make the solver slower.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Axioms {
    /// How many edges at a node its degree is known to provide.
    pub edges_per_degree: usize,
    /// A path has a first and a last edge, and a sum falls if any one term does.
    pub unfolding: bool,
    /// A finite graph has no endless chain.
    pub finiteness: bool,
    /// Which properties get induction along paths, and which stand in for all sets.
    pub induction: Guessing,
    pub sets: Guessing,
    /// Premises are left out if they have a [`Burden`] that the claims do not.
    pub lean: bool,
}

impl Axioms {
    pub const PLAIN: Axioms = Axioms {
        edges_per_degree: 1,
        unfolding: false,
        finiteness: false,
        induction: Guessing::None,
        sets: Guessing::None,
        lean: false,
    };
    pub const LEAN: Axioms = Axioms { lean: true, ..Axioms::PLAIN };
}

/// What a variable of a formula stands for.
#[derive(Clone)]
enum Binding {
    /// A node or an edge, with a presence predicate that is known to hold of it.
    Item(Expr, Option<Expr>),
    Label(Value),
    /// A predicate that lacks only its last argument, and the presence predicate of the set's graph.
    Set(Expr, Expr),
}

/// The context in which a formula is translated.
#[derive(Clone)]
pub(super) struct Scope {
    /// The graph at hand.
    state: State,
    bindings: Vec<(Var, Binding)>,
    /// The solver's variables that are bound around here.
    bound: Vec<Parameter>,
}

impl Scope {
    pub fn new(state: State) -> Scope {
        Scope { state, bindings: Vec::new(), bound: Vec::new() }
    }

    fn get(&self, var: &Var) -> &Binding {
        let binding = self.bindings.iter().rev().find(|(own, _)| own == var);
        &binding.expect("a translated formula is closed by its scope").1
    }
}

pub(super) struct Encoder {
    pub out: Writer,
    pub labels: Labels,
    dialect: Dialect,
    axioms: Axioms,
    /// In a finite universe quantifiers unfold, and degrees, paths, sets and measures are exact.
    pub universe: Option<universe::Universe>,
    /// Label variables keep to GP 2's characters whichever way they are quantified.
    pub strict: bool,
    /// All that a premise may burden the solver with.
    pub allowed: Option<Burden>,
    states: state::States,
    paths: path::Paths,
    sets: sets::Sets,
    measures: measure::Measures,
    definable: properties::Definable,
    /// While a claim is denied, the sorts of the shared constants that it has taken.
    witnesses: Option<Vec<Sort>>,
    shared: HashMap<(Sort, usize), Expr>,
    /// The constants that the exceptions to induction share.
    crossing: HashMap<(Sort, usize), Expr>,
    /// How many quantifiers so far leave it to the solver to find an item for each of some others.
    choices: usize,
    /// Some axiom could have been stronger.
    approximate: bool,
}

impl Encoder {
    pub fn new(dialect: Dialect, theory: Theory, axioms: Axioms, bounds: Option<Bounds>) -> Encoder {
        let mut out = Writer::default();
        Encoder {
            universe: bounds.map(|bounds| universe::Universe::new(bounds, &mut out)),
            out,
            labels: Labels::new(theory),
            dialect,
            axioms,
            strict: false,
            allowed: None,
            states: state::States::default(),
            paths: path::Paths::default(),
            sets: sets::Sets::default(),
            measures: measure::Measures::default(),
            definable: properties::Definable::default(),
            witnesses: None,
            shared: HashMap::new(),
            crossing: HashMap::new(),
            choices: 0,
            approximate: false,
        }
    }

    fn overflowed(&self) -> bool {
        self.out.size() > MOST_BYTES
    }

    /// Adds the axioms that depend on the whole question. `None` if the script is too large.
    pub fn finish(&mut self, goals: Vec<Expr>) -> Option<Script> {
        self.instantiate_sets();
        self.induct();
        self.instantiate_sets();
        if self.overflowed() {
            return None;
        }
        let (labels, label_axioms) = self.labels.declarations();
        let mut script = std::mem::take(&mut self.out).finish(self.sorts() + &labels, goals);
        script.premises += label_axioms;
        script.exact = !self.approximate && self.labels.is_exact();
        script.alternates = self.choices > 0;
        script.sequences = self.labels.theory.strings || self.labels.theory.lists == Lists::Sequences;
        Some(script)
    }
}
