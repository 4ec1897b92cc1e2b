//! Translates formulas about graphs into formulas for the solver.
//!
//! The translation of a formula has the formula's truth value, for a suitable choice of the new symbols. Where a
//! [`Polarity`] allows it, a quantifier is replaced by a Skolem constant, and then only that choice matters.

mod formula;
mod matching;
mod quantifier;
mod sets;
mod term;

use super::graphs::{Attribute, Graphs, State};
use super::labels::{Labels, Theory, Value};
use super::paths::Paths;
use super::totals::Totals;
use super::{Decrease, Fixpoint, Translated, sorts};
use crate::budgets::TRANSLATION_STEPS;
use crate::calculus::{Point, Site};
use crate::logic::{Binder, Equations, Formula, Item, Node, Var, When};
use crate::program::{Clause, Dialect};
use crate::smt::{Bool, Function, Predicate, Sort, Term, Variable};
pub use formula::Polarity;
pub use sets::{Member, Sets};
use std::sync::Arc;

/// The symbols and premises of one encoding.
pub struct Translator {
    pub labels: Labels,
    pub graphs: Graphs,
    pub paths: Paths,
    pub sets: Sets,
    pub totals: Totals,
    pub fixpoints: Vec<Fixpoint>,
    pub premises: Vec<Premise>,
    /// The positions of the premises that hold only as long as no rule has overflowed.
    pub(super) without_overflow: Vec<usize>,
    /// The Skolem constants, and the constants for created items.
    pub witnesses: Vec<Term>,
    /// Each scope in which variables got Skolem constants.
    pub(super) scopes: Vec<Scope>,
    /// The Skolem constants for the leading variables of negated claims.
    culprits: Vec<Term>,
    /// The graphs that the lemmas are assumed of, each under a guard.
    with_lemmas: Vec<(Bool, State)>,
    /// How many more subformulas may be translated.
    fuel: usize,
}

pub struct Premise {
    pub formula: Bool,
    pub source: Source,
}

/// What a premise says. That helps to choose among premises, and tells what a proof assumes.
#[derive(Clone)]
pub enum Source {
    /// How a run gets from point to point.
    Run,
    /// That a rule has no match.
    Failure,
    /// That a part of an annotation holds of the graph.
    Formula {
        part: Formula,
        state: State,
        origin: Origin,
    },
    Summary(Decrease),
    /// What this symbol stands for.
    Definition(Function),
    /// An instance of an axiom schema or of a set quantifier.
    Instance,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Precondition,
    Assertion,
    /// What a procedure guarantees. In it, `old` is the graph at the call.
    Contract,
    Lemma,
    /// The invariant or lemma at this position among those of the site.
    Fact(Site, usize),
    /// Another claim at the point of the goal.
    Claim(Point),
    /// The whole assertion at a point.
    Explicit,
}

/// What a variable of a formula stands for.
#[derive(Clone)]
enum Binding {
    /// A node or an edge, with a presence predicate that is known to hold of it.
    Item(Term, Option<Predicate>),
    Label(Value),
    /// With the presence predicate of the set's graph.
    Set(Member, Predicate),
}

/// The context in which a formula is translated.
#[derive(Clone)]
pub struct Scope {
    /// The graph at hand.
    pub state: State,
    /// The graph that `old` reads, and that `steps` and `calls` count from: the input, or the graph at a call.
    pub old: State,
    /// The solver's variables that are bound around here.
    pub bound: Vec<Variable>,
    bindings: Vec<(Var, Binding)>,
    /// The equations that the formula is a part of, and what stands for their recursive calls.
    recursion: Option<(Arc<Equations>, Vec<Predicate>)>,
}

impl Scope {
    pub fn new(state: State) -> Scope {
        Scope {
            state,
            old: State::INPUT,
            bound: Vec::new(),
            bindings: Vec::new(),
            recursion: None,
        }
    }

    pub(super) fn between(old: State, state: State) -> Scope {
        Scope {
            old,
            ..Scope::new(state)
        }
    }

    pub(super) fn within(
        old: State,
        state: State,
        bound: &[Variable],
        equations: &Arc<Equations>,
        recursion: &[Predicate],
    ) -> Scope {
        Scope {
            bound: bound.to_vec(),
            recursion: Some((equations.clone(), recursion.to_vec())),
            ..Scope::between(old, state)
        }
    }

    pub(super) fn in_state(&self, state: State) -> Scope {
        Scope {
            state,
            ..self.clone()
        }
    }

    /// Lets a label, node or edge variable stand for a term. The graph need not have the item.
    pub(super) fn name(&mut self, binder: &Binder, term: Term) {
        let binding = if let Binder::Label(var) = binder {
            Binding::Label(Value::new(var.1, term))
        } else {
            Binding::Item(term, None)
        };
        self.bindings.push((binder.var().clone(), binding));
    }

    pub fn binds(&self, var: &Var) -> bool {
        self.bindings.iter().any(|(bound, _)| bound == var)
    }

    fn get(&self, var: &Var) -> &Binding {
        let binding = self.bindings.iter().rfind(|(bound, _)| bound == var);
        &binding
            .expect("a translated formula is closed by its scope")
            .1
    }

    fn graph(&self, when: When) -> State {
        if when == When::Old {
            self.old
        } else {
            self.state
        }
    }

    pub(super) fn bind_variable(&mut self, sort: Sort) -> Term {
        self.bound.push(Variable::fresh(sort));
        self.bound[self.bound.len() - 1].term()
    }

    /// Lets a variable stand for an item that the graph need not have.
    pub(super) fn name_item(&mut self, variable: &Item, term: Term) {
        self.bindings
            .push((var_of(variable).clone(), Binding::Item(term, None)));
    }

    /// What a node or edge variable stands for.
    pub(super) fn item(&self, variable: &Item) -> Term {
        self.located(variable).0
    }

    fn located(&self, variable: &Item) -> (Term, Option<Predicate>) {
        let Binding::Item(term, has) = self.get(var_of(variable)) else {
            unreachable!("a variable has one sort")
        };
        (term.clone(), has.clone())
    }
}

fn var_of(item: &Item) -> &Var {
    match item {
        Item::Node(Node::Var(var)) => &var.0,
        Item::Edge(var) => &var.0,
        Item::Node(Node::End(..)) => unreachable!("the item is a variable"),
    }
}

impl Translator {
    pub fn new(dialect: Dialect, theory: Theory) -> Translator {
        let labels = Labels::new(theory);
        let graphs = Graphs::new(dialect, labels.sorts.list);
        let (paths, sets, totals, fixpoints, premises, witnesses, scopes, culprits, with_lemmas) =
            Default::default();
        Translator {
            labels,
            graphs,
            paths,
            sets,
            totals,
            fixpoints,
            premises,
            witnesses,
            scopes,
            without_overflow: Vec::new(),
            culprits,
            with_lemmas,
            fuel: TRANSLATION_STEPS,
        }
    }

    /// Gives the premise's position.
    pub(super) fn add(&mut self, formula: Bool, source: Source) -> usize {
        self.collect_facts();
        self.premises.push(Premise { formula, source });
        self.premises.len() - 1
    }

    /// Adds the pending facts about the graphs' functions to the premises.
    pub(super) fn collect_facts(&mut self) {
        let facts = self.graphs.facts.drain(..);
        self.premises.extend(facts.map(|(symbol, formula)| Premise {
            formula,
            source: Source::Definition(symbol),
        }));
    }

    /// Adds that a closed formula is true of a graph if the guard holds. Each part is a separate premise, so
    /// that it has separate triggers and can be left out.
    pub(super) fn assume(
        &mut self,
        guard: &Bool,
        formula: &Formula,
        state: State,
        origin: Origin,
    ) -> Translated<()> {
        self.assume_between(guard, formula, [State::INPUT, state], origin)
    }

    /// The same, where `old` reads the first of two graphs.
    pub(super) fn assume_between(
        &mut self,
        guard: &Bool,
        formula: &Formula,
        [old, state]: [State; 2],
        origin: Origin,
    ) -> Translated<()> {
        for part in formula.parts() {
            let translated =
                self.formula(&part, Polarity::Positive, &Scope::between(old, state))?;
            self.add(
                guard.implies(translated),
                Source::Formula {
                    part,
                    state,
                    origin,
                },
            );
        }
        Ok(())
    }

    pub(super) fn assume_lemmas(
        &mut self,
        guard: &Bool,
        lemmas: &[Clause],
        state: State,
    ) -> Translated<()> {
        if !self
            .with_lemmas
            .iter()
            .any(|(known, at)| *at == state && (known == guard || known.truth() == Some(true)))
        {
            self.with_lemmas.push((guard.clone(), state));
            self.assume(guard, &Clause::all(lemmas), state, Origin::Lemma)?;
        }
        Ok(())
    }

    pub(super) fn sort_of(&self, binder: &Binder) -> Sort {
        match binder {
            Binder::Label(var) => self.labels.sorts.of(var.1),
            _ => sorts::items(binder.item().expect("a set is no term").kind()),
        }
    }

    pub(super) fn witness(&mut self, stem: &'static str, sort: Sort) -> Term {
        self.witnesses.push(Term::constant(stem, sort));
        self.witnesses[self.witnesses.len() - 1].clone()
    }

    pub(super) fn function(&mut self, state: State, attribute: Attribute) -> Function {
        let function = self.graphs.function(state, attribute);
        self.collect_facts();
        function
    }

    /// The formula as a predicate of the parameters. The axioms hold of every predicate, so it does not matter what
    /// this one says of values that GP 2 lacks.
    pub(super) fn property(
        &mut self,
        formula: &Formula,
        parameters: &[Binder],
        scope: &Scope,
    ) -> Translated<Predicate> {
        let mut scope = scope.clone();
        for binder in parameters {
            let term = scope.bind_variable(self.sort_of(binder));
            scope.name(binder, term);
        }
        let body = self.formula(formula, Polarity::Both, &scope)?;
        self.collect_facts();
        Ok(Function::define("property", &scope.bound, body))
    }
}
