//! Model-guided instantiation: Z3 gets only ground formulas, and each of its models tells which instances are missing.
//!
//! Every quantified formula is replaced by a name (see `kernel::instances`). The loop asks Z3 for a model, evaluates the
//! named formulas and the axioms in it, and adds some of the instances that it violates, until there is no model. So a
//! premise or an axiom that the proof does not need mostly costs nothing.
//!
//! An instance is *generative* if it says that some item exists, and so brings a new term. Those could go on for ever.
//! So they wait until the model meets all other instances, and then come a few at a time, those on the oldest terms
//! first. This follows the bounded horizon of Feldman et al. (TACAS 2017) and the enumerative instantiation of
//! Reynolds, Barbosa and Fontaine (TACAS 2018).

mod model;
mod switches;

use super::select::{Selection, Triggering, has_quantifier};
use super::{Query, Task};
use crate::budgets::{GENERATIVE_INSTANCES, PLAIN_INSTANCES};
use crate::kernel::sorts::{self, EDGE, NODE};
use crate::kernel::{Encoding, GoalId, Source, Universal};
use crate::logic::End;
use crate::order::Sorting;
use crate::smt::{
    Answer, Backend, Bool, Instantiation, Node, Operator, Quantifier, Reason, Settings, Solver,
    Sort, Term,
};
use model::{Element, Model, Value, is_over_items};
use rustc_hash::{FxHashMap, FxHashSet};
pub use switches::Switches;

pub fn knob(name: &str, default: usize) -> usize {
    std::env::var(name)
        .ok()
        .and_then(|it| it.parse().ok())
        .unwrap_or(default)
}

/// Premises that contradict a goal with no further instance.
pub struct Refutation {
    pub goal: GoalId,
    pub premises: Vec<usize>,
}

/// What is known of a named universal formula.
struct Named {
    is_generative: bool,
    /// That of the formula in which it first occurred.
    generation: u32,
    instances: FxHashSet<Vec<Term>>,
    /// The Skolem constants that break it if it is false.
    counterexample: Option<Vec<Term>>,
    /// Z3 instantiates it by E-matching.
    is_left_to_z3: bool,
}

/// An asserted formula with names in it.
struct Asserted {
    formula: Bool,
    /// Each name, with the truth value in which the formula can rest on it.
    names: Vec<(Universal, bool)>,
    /// It matters only while the model rests on this truth value of this name.
    reason: Option<(Universal, bool)>,
}

/// Something that the model violates.
enum Violation {
    Axiom(usize),
    Instance(Universal, Vec<Element>),
}

struct Instantiator<'q, 'p, 'a> {
    encoding: &'q mut Encoding<'p, 'a>,
    named: Vec<Named>,
    universals: FxHashMap<Bool, Universal>,
    asserted: Vec<Asserted>,
    /// The axioms that no model has violated yet.
    waiting: Vec<usize>,
    /// The positions of the premises so far, of which Z3 has been given the first `given`.
    premises: Vec<usize>,
    given: usize,
    /// How many generative axioms have been added.
    generative_axioms: usize,
}

/// Looks for instances of the selected premises that contradict the goal. `switch_of` gives the constant that an optional
/// premise is asserted under, so that the proof can be told to do without it.
pub fn refute(
    task: &Task,
    query: &mut Query,
    selection: &Selection,
    settings: Settings,
    is_optional: &dyn Fn(&Source) -> bool,
) -> Result<Refutation, Answer> {
    let unfit = |_| Answer::Unknown(Reason::TooLarge);
    let goal = query.encoding.abstract_goal(query.goal).map_err(unfit)?;
    let mut this = Instantiator::new(&mut query.encoding);
    let violation = this.encoding[goal].violation.clone();
    this.note_names(&violation, None, 0);
    for at in selection.premises.iter().copied() {
        let premise = &this.encoding.premises()[at];
        if matches!(premise.source, Source::Instance) && premise.formula.has_quantifiers() {
            this.waiting.push(at);
        } else {
            let abstracted = this.encoding.abstract_premise(at).map_err(unfit)?;
            this.add(abstracted, None, 0);
        }
    }

    let triggers = |quantified: &_| Triggering::Inferred.triggers(quantified);
    let settings = Settings {
        instantiation: Instantiation::Ematching,
        ..settings
    };
    let mut solver =
        Solver::new(Backend::Incremental, settings, &task.clock).with_triggers(&triggers);
    solver.minimises_cores = true;
    solver.assert([&violation]);
    let mut switches = Switches::default();
    let mut rounds = 0;
    loop {
        let new = this.premises[this.given..].iter();
        let formulas: Vec<Bool> = new
            .map(|at| switches.guard(this.encoding, *at, is_optional))
            .collect();
        this.given = this.premises.len();
        solver.assert(&formulas);
        solver.settings.steps = task.steps_left();
        let answer = solver.check(switches.constants());
        rounds += 1;
        if answer == Answer::Unsat {
            tracing::info!(rounds, premises = this.premises.len(), "ground proof");
            return Ok(Refutation {
                goal,
                premises: switches.needed(&solver, &this.premises),
            });
        }
        if !solver.has_model() {
            return Err(answer);
        }
        let violations = this.violations(&mut Model::new(&mut solver), task);
        if task.is_over() {
            tracing::info!(rounds, premises = this.premises.len(), "no ground proof");
            return Err(Answer::Unknown(Reason::Steps));
        }
        if violations.is_empty() {
            return Err(Answer::Saturated);
        }
        for violation in violations {
            this.mend(violation).map_err(unfit)?;
        }
    }
}

impl<'q, 'p, 'a> Instantiator<'q, 'p, 'a> {
    fn new(encoding: &'q mut Encoding<'p, 'a>) -> Self {
        Instantiator {
            encoding,
            named: Vec::new(),
            universals: FxHashMap::default(),
            asserted: Vec::new(),
            waiting: Vec::new(),
            premises: Vec::new(),
            given: 0,
            generative_axioms: 0,
        }
    }

    fn add(&mut self, premise: usize, reason: Option<(Universal, bool)>, generation: u32) {
        self.premises.push(premise);
        let formula = self.encoding.premises()[premise].formula.clone();
        self.note_names(&formula, reason, generation);
    }

    /// A name that the formula may need false gets its Skolem constants. One that it may need true gets instances
    /// from the models, unless it ranges over labels, which are too many to try.
    fn note_names(&mut self, formula: &Bool, reason: Option<(Universal, bool)>, generation: u32) {
        for universal in (self.named.len()..self.encoding.names().count()).map(Universal) {
            let names = self.encoding.names();
            self.universals
                .insert(names.name(universal).clone(), universal);
            self.named.push(Named {
                is_generative: has_quantifier(
                    &names.quantified(universal).body,
                    Quantifier::Exists,
                ),
                generation,
                instances: FxHashSet::default(),
                counterexample: None,
                is_left_to_z3: false,
            });
        }
        let mut names = Vec::new();
        self.collect_names(&formula.any(), true, &mut names);
        names.retain(|(universal, _)| reason.is_none_or(|(parent, _)| parent != *universal));
        if names.is_empty() {
            return;
        }
        self.asserted.push(Asserted {
            formula: formula.clone(),
            names: names.clone(),
            reason,
        });
        for (universal, truth) in names {
            let named = &mut self.named[universal.0];
            if !truth && named.counterexample.is_none() {
                let (premise, constants) = self.encoding.skolemise_name(universal);
                named.counterexample = Some(constants);
                self.add(premise, Some((universal, false)), generation);
            } else if truth && !is_over_items(self.encoding.names().quantified(universal)) {
                self.leave_to_z3(universal);
            }
        }
    }

    fn leave_to_z3(&mut self, universal: Universal) {
        if !std::mem::replace(&mut self.named[universal.0].is_left_to_z3, true) {
            self.premises.push(self.encoding.explain_name(universal));
        }
    }

    /// The names in a term, each with the truth value that helps the term to have this one.
    fn collect_names(&self, term: &Term, truth: bool, found: &mut Vec<(Universal, bool)>) {
        let Node::Apply(operator, parts) = term.node() else {
            return;
        };
        if parts.is_empty() && term.sort() == Sort::Bool {
            let name = self
                .universals
                .get(&term.bool())
                .map(|universal| (*universal, truth));
            found.extend(name.filter(|name| !found.contains(name)));
        }
        for (at, part) in parts.iter().enumerate() {
            let wanted: &[bool] = match (operator, at) {
                (Operator::Named("not" | "=>"), 0) => &[!truth],
                (Operator::Named("and" | "or" | "=>"), _) => &[truth],
                (Operator::Named("ite"), 1..) if term.sort() == Sort::Bool => &[truth],
                // One pass finds both values.
                _ if part.sort() != Sort::Bool => &[true],
                _ => &[true, false],
            };
            wanted
                .iter()
                .for_each(|truth| self.collect_names(part, *truth, found));
        }
    }

    /// The names whose truth values make the asserted formulas true in the model. Z3 gives values to many others, and
    /// to heed those would bring items and instances that nothing asks for.
    fn needed_names(&self, model: &mut Model) -> Vec<(Universal, bool)> {
        let names = self.encoding.names();
        let mut needed =
            indexmap::IndexSet::<(Universal, bool), rustc_hash::FxBuildHasher>::default();
        let mut pending: Vec<&Asserted> = self.asserted.iter().collect();
        loop {
            let known = needed.len();
            pending.retain(|asserted| {
                if asserted
                    .reason
                    .is_some_and(|reason| !needed.contains(&reason))
                {
                    return true;
                }
                let mut flipped = Vec::new();
                for &(universal, truth) in &asserted.names {
                    let name = names.name(universal);
                    if needed.contains(&(universal, truth)) || model.value(name) != truth.into() {
                        continue;
                    }
                    model.set(name, Value::UNKNOWN);
                    if model.value(&asserted.formula) == Value::TRUE {
                        flipped.push((name, truth));
                    } else {
                        model.set(name, truth.into());
                        needed.insert((universal, truth));
                    }
                }
                flipped
                    .into_iter()
                    .for_each(|(name, truth)| model.set(name, truth.into()));
                false
            });
            if needed.len() == known {
                return needed.into_iter().collect();
            }
        }
    }

    /// The constants of the encoding, those for the names that have to be false, and the ends of edges.
    fn add_elements(&self, model: &mut Model, needed: &[(Universal, bool)]) {
        let constants = self
            .encoding
            .symbols()
            .witnesses
            .iter()
            .map(|constant| (constant, 0));
        let counterexamples =
            needed
                .iter()
                .filter(|(_, truth)| !truth)
                .flat_map(|(universal, _)| {
                    let named = &self.named[universal.0];
                    named
                        .counterexample
                        .iter()
                        .flatten()
                        .map(|constant| (constant, named.generation))
                });
        let items = constants
            .chain(counterexamples)
            .filter(|(term, _)| [NODE, EDGE].contains(&term.sort()));
        for (item, generation) in
            items.ordered_by(|(item, generation)| (*generation, item.sort() == EDGE))
        {
            model.add_element(item, generation);
            if item.sort() == EDGE && model.value(item) != Value::UNKNOWN {
                End::BOTH
                    .into_iter()
                    .for_each(|end| model.add_element(&sorts::end(end, item), generation));
            }
        }
    }

    /// What to add next. It is nothing if the model meets every premise.
    fn violations(&self, model: &mut Model, task: &Task) -> Vec<Violation> {
        let needed = self.needed_names(model);
        self.add_elements(model, &needed);
        let universals = needed
            .into_iter()
            .filter(|(_, truth)| *truth)
            .map(|(universal, _)| universal);
        let universals = universals
            .filter(|universal| is_over_items(self.encoding.names().quantified(*universal)));
        let (generative, plain): (Vec<Universal>, Vec<Universal>) =
            universals.partition(|universal| self.named[universal.0].is_generative);
        let (generative_axioms, plain_axioms): (Vec<usize>, Vec<usize>) =
            self.waiting.iter().partition(|at| {
                has_outer_existential(
                    &self.encoding.premises()[**at].formula.any(),
                    Quantifier::Exists,
                )
            });
        let violated_axioms = |model: &mut Model, axioms: &[usize], most: usize| {
            let is_violated = |at: &usize| {
                !task.is_over()
                    && model.value(&self.encoding.premises()[*at].formula) != Value::TRUE
            };
            axioms
                .iter()
                .copied()
                .filter(is_violated)
                .take(most)
                .map(Violation::Axiom)
                .collect::<Vec<_>>()
        };

        let mut found = violated_axioms(model, &plain_axioms, usize::MAX);
        for universal in plain.into_iter().take_while(|_| !task.is_over()) {
            let tuples = self
                .violating_tuples(model, universal)
                .take(knob("PLAIN", PLAIN_INSTANCES));
            found.extend(tuples.map(|tuple| Violation::Instance(universal, tuple)));
        }
        tracing::debug!(
            nodes = model.elements(NODE).len(),
            edges = model.elements(EDGE).len(),
            plain = found.len(),
            "model"
        );
        if !found.is_empty() {
            return found;
        }
        let most = knob("GEN", GENERATIVE_INSTANCES) + self.premises.len() / knob("GROW", 100000);
        let weight = knob("AGE", 8);
        let mut candidates = Vec::new();
        for (earlier, axiom) in violated_axioms(model, &generative_axioms, most)
            .into_iter()
            .enumerate()
        {
            candidates.push(((self.generative_axioms + earlier) / knob("AX", 2), axiom));
        }
        for universal in generative.into_iter().take_while(|_| !task.is_over()) {
            let named = &self.named[universal.0];
            for (earlier, tuple) in self
                .violating_tuples(model, universal)
                .take(most)
                .enumerate()
            {
                let cost = weight * generation(&tuple) as usize + named.instances.len() + earlier;
                candidates.push((cost, Violation::Instance(universal, tuple)));
            }
        }
        let cheapest = candidates
            .into_iter()
            .ordered_by(|(cost, _)| *cost)
            .take(most);
        cheapest.map(|(_, violation)| violation).collect()
    }

    /// The oldest first.
    fn violating_tuples(
        &self,
        model: &mut Model,
        universal: Universal,
    ) -> impl Iterator<Item = Vec<Element>> + use<> {
        let is_new = |tuple: &[Element]| !self.named[universal.0].instances.contains(&terms(tuple));
        let tuples = model.violations(
            self.encoding.names().quantified(universal),
            4 * PLAIN_INSTANCES,
            &is_new,
        );
        tuples.into_iter().ordered_by(|tuple| {
            (
                generation(tuple),
                tuple.iter().map(|element| element.generation).sum::<u32>(),
            )
        })
    }

    fn mend(&mut self, violation: Violation) -> Result<(), crate::kernel::Unfit> {
        match violation {
            Violation::Axiom(at) => {
                self.waiting.retain(|other| *other != at);
                let is_generative = has_outer_existential(
                    &self.encoding.premises()[at].formula.any(),
                    Quantifier::Exists,
                );
                self.generative_axioms += usize::from(is_generative);
                tracing::debug!(at, is_generative, "axiom");
                let abstracted = self.encoding.abstract_premise(at)?;
                self.add(abstracted, None, is_generative.into());
            }
            Violation::Instance(universal, tuple) => {
                let values = terms(&tuple);
                let premise = self.encoding.instantiate_name(universal, &values)?;
                let named = &mut self.named[universal.0];
                named.instances.insert(values);
                let is_generative = named.is_generative;
                if is_generative {
                    tracing::debug!(
                        at = universal.0,
                        generation = generation(&tuple),
                        "generative"
                    );
                }
                let generation = generation(&tuple) + u32::from(is_generative);
                self.add(premise, Some((universal, true)), generation);
                if !is_generative
                    && self.encoding.names().quantified(universal).variables.len()
                        <= knob("NATIVE", 0)
                {
                    self.leave_to_z3(universal);
                }
            }
        }
        Ok(())
    }
}

fn terms(tuple: &[Element]) -> Vec<Term> {
    tuple.iter().map(|element| element.term.clone()).collect()
}

fn generation(tuple: &[Element]) -> u32 {
    tuple
        .iter()
        .map(|element| element.generation)
        .max()
        .unwrap_or(0)
}

/// Whether the negation normal form has such a quantifier outside all others.
fn has_outer_existential(term: &Term, wanted: Quantifier) -> bool {
    match term.node() {
        _ if !term.has_quantifiers() => false,
        Node::Quantified(quantified) => quantified.quantifier == wanted,
        Node::Apply(Operator::Named("not"), inner) => {
            has_outer_existential(&inner[0], wanted.dual())
        }
        Node::Apply(Operator::Named("=>"), sides) => {
            has_outer_existential(&sides[0], wanted.dual())
                || has_outer_existential(&sides[1], wanted)
        }
        Node::Apply(Operator::Named("and" | "or"), parts) => {
            parts.iter().any(|part| has_outer_existential(part, wanted))
        }
        _ => true,
    }
}
