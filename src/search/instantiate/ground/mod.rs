//! The ground formulas that Z3 is given, and what is known of the names in them.

mod needed;

use super::domain::{Element, Lineage};
use super::growth::{Growth, has_outer_existential};
use super::guesses::GuessId;
use super::model::{Model, is_over_items};
use super::values::Value;
use crate::budgets::PLAIN_INSTANCES;
use crate::kernel::{Encoding, GoalId, Source, Unfit, Universal};
use crate::order::Sorting;
use crate::search::select::Symbols;
use crate::smt::{Bool, Node, Operator, Quantified, Sort, Term};
use itertools::Itertools;
pub use needed::Needed;
use rustc_hash::{FxHashMap, FxHashSet};

/// A name with a truth value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Literal {
    pub universal: Universal,
    pub truth: bool,
}

/// What is known of a named universal formula.
struct Named {
    growth: Growth,
    /// That of the terms in it.
    lineage: Lineage,
    instances: FxHashSet<Vec<Term>>,
    /// How many of those are on the items of each guess, or of none.
    counts: FxHashMap<Option<GuessId>, usize>,
    /// The Skolem constants that break it if it is false.
    counterexample: Option<(Vec<Term>, Lineage)>,
    /// Some formula may need it true.
    is_assumed: bool,
}

/// An asserted formula with names in it.
struct Asserted {
    formula: Bool,
    /// The literals that its truth can rest on.
    literals: Vec<Literal>,
    /// It matters only while the model rests on this.
    reason: Option<Literal>,
    lineage: Lineage,
}

pub struct Ground<'q, 'p, 'a> {
    pub encoding: &'q mut Encoding<'p, 'a>,
    pub goal: GoalId,
    /// The positions of the premises so far.
    pub premises: Vec<usize>,
    /// For those that are copies of premises of the encoding, the positions of the copy and of the original.
    pub originals: Vec<(usize, usize)>,
    /// The constants of the encoding.
    constants: Vec<(Term, Lineage)>,
    named: Vec<Named>,
    universals: FxHashMap<Bool, Universal>,
    asserted: Vec<Asserted>,
    /// The names that have become assumed since the latest model.
    new_names: Vec<Universal>,
}

impl<'q, 'p, 'a> Ground<'q, 'p, 'a> {
    /// Starts with a goal and some premises. The items of the goal are nearest, and then those that a step matches.
    pub fn new(
        encoding: &'q mut Encoding<'p, 'a>,
        goal: GoalId,
        premises: &[usize],
    ) -> Result<Self, Unfit> {
        let is_of_run = |at: usize| matches!(encoding.premises()[at].source, Source::Run);
        let mut near = [Symbols::default(), Symbols::default(), Symbols::default()];
        near[0].add(&encoding[goal].violation);
        for &at in premises {
            near[if is_of_run(at) { 1 } else { 2 }].add(&encoding.premises()[at].formula);
        }
        let constants = encoding
            .symbols()
            .witnesses
            .iter()
            .rev()
            .filter_map(|constant| {
                let distance = near
                    .iter()
                    .position(|symbols| symbols.has_constant(constant))?;
                Some((constant.clone(), Lineage::at(distance as u32)))
            });
        let mut ground = Ground {
            constants: constants.collect(),
            goal: encoding.abstract_goal(goal)?,
            encoding,
            premises: Vec::new(),
            originals: Vec::new(),
            named: Vec::new(),
            universals: FxHashMap::default(),
            asserted: Vec::new(),
            new_names: Vec::new(),
        };
        ground.note_names(
            &ground.violation().clone(),
            None,
            Lineage::at(0),
            Lineage::at(0),
        );
        // The latest premises say most about the goal, and come first among equals.
        for &at in premises.iter().rev() {
            ground.add_axiom(at, Lineage::at(2))?;
        }
        ground.new_names.clear();
        Ok(ground)
    }

    pub fn violation(&self) -> &Bool {
        &self.encoding[self.goal].violation
    }

    pub fn growth(&self, universal: Universal) -> Growth {
        self.named[universal.0].growth
    }

    pub fn instance_count(&self, universal: Universal, guess: Option<GuessId>) -> usize {
        self.named[universal.0]
            .counts
            .get(&guess)
            .copied()
            .unwrap_or(0)
    }

    /// That of an instance.
    pub fn lineage(&self, universal: Universal, tuple: &[Element]) -> Lineage {
        tuple
            .iter()
            .map(|element| element.lineage)
            .fold(self.named[universal.0].lineage, Lineage::joined)
    }

    fn quantified(&self, universal: Universal) -> &Quantified {
        self.encoding.names().quantified(universal)
    }

    /// Adds a premise of the encoding. The items that it says exist get this lineage.
    pub fn add_axiom(&mut self, premise: usize, new_items: Lineage) -> Result<(), Unfit> {
        let mut symbols = Symbols::default();
        symbols.add(&self.encoding.premises()[premise].formula);
        for constant in &self.encoding.symbols().witnesses {
            if symbols.has_constant(constant)
                && self.constants.iter().all(|(known, _)| known != constant)
            {
                self.constants.push((constant.clone(), new_items));
            }
        }
        let abstracted = self.encoding.abstract_premise(premise)?;
        self.originals.push((abstracted, premise));
        // A guess that brings new items with each instance gets none while it is dormant.
        let formula = &self.encoding.premises()[premise].formula;
        let keeps_growing =
            || Growth::of(formula) == Growth::Items && !has_outer_existential(formula);
        let lineage = Lineage {
            guess: new_items.guess.filter(|_| keeps_growing()),
            distance: 0,
        };
        self.add(abstracted, None, lineage, new_items);
        Ok(())
    }

    pub fn instantiate(&mut self, universal: Universal, tuple: &[Element]) -> Result<(), Unfit> {
        let values = terms(tuple);
        let premise = self.encoding.instantiate_name(universal, &values)?;
        self.named[universal.0].instances.insert(values);
        let lineage = self.lineage(universal, tuple);
        *self.named[universal.0]
            .counts
            .entry(lineage.guess)
            .or_default() += 1;
        let new_items = lineage.further(self.growth(universal).distance());
        if self.growth(universal) != Growth::None {
            tracing::debug!(
                name = universal.0,
                new_items.distance,
                is_guessed = lineage.guess.is_some(),
                "generative"
            );
        }
        self.add(
            premise,
            Some(Literal {
                universal,
                truth: true,
            }),
            lineage,
            new_items,
        );
        Ok(())
    }

    /// An instance often has further universal formulas in it. The model at hand shows their first instances too, which
    /// saves asking for another.
    pub fn instantiate_new_names(&mut self, model: &mut Model) -> Result<(), Unfit> {
        while let Some(universal) = self.new_names.pop() {
            if self.growth(universal) == Growth::None {
                for tuple in model.violations(
                    self.quantified(universal),
                    PLAIN_INSTANCES / 6,
                    &|_, truth| truth == Value::FALSE,
                ) {
                    self.instantiate(universal, &tuple)?;
                }
            }
        }
        Ok(())
    }

    /// Up to so many new instances that the model is not known to meet, the nearest to the goal first.
    pub fn violating_tuples(
        &self,
        model: &mut Model,
        universal: Universal,
        most: usize,
        test: fn(Lineage) -> bool,
    ) -> Vec<Vec<Element>> {
        let quantified = self.quantified(universal);
        let is_over_items = is_over_items(quantified);
        if !is_over_items && !quantified.triggers.patterns.is_empty() {
            return Vec::new();
        }
        let is_wanted = |tuple: &[Element], truth| {
            // The items of one guess seldom bear on those of another.
            let is_of_one_guess = tuple
                .iter()
                .filter_map(|element| element.lineage.guess)
                .all_equal();
            is_of_one_guess
                && test(self.lineage(universal, tuple))
                && (is_over_items || truth == Value::FALSE)
                && !self.named[universal.0].instances.contains(&terms(tuple))
        };
        let distances = |tuple: &Vec<Element>| {
            let distances = tuple.iter().map(|element| element.lineage.distance);
            (distances.clone().max(), distances.sum::<u32>())
        };
        let tuples = model.violations(quantified, 4 * most.max(8), &is_wanted);
        tuples
            .into_iter()
            .ordered_by(distances)
            .take(most)
            .collect()
    }

    fn add(
        &mut self,
        premise: usize,
        reason: Option<Literal>,
        lineage: Lineage,
        new_items: Lineage,
    ) {
        self.premises.push(premise);
        let formula = self.encoding.premises()[premise].formula.clone();
        self.note_names(&formula, reason, lineage, new_items);
    }

    /// A name that the formula may need false gets its Skolem constants. One that it may need true gets instances from
    /// the models. If that ranges over labels, which a model has few of, Z3 instantiates it too.
    fn note_names(
        &mut self,
        formula: &Bool,
        reason: Option<Literal>,
        lineage: Lineage,
        new_items: Lineage,
    ) {
        for universal in (self.named.len()..self.encoding.names().count()).map(Universal) {
            self.universals
                .insert(self.encoding.names().name(universal).clone(), universal);
            self.named.push(Named {
                growth: Growth::of(&self.quantified(universal).body),
                lineage,
                instances: FxHashSet::default(),
                counts: FxHashMap::default(),
                counterexample: None,
                is_assumed: false,
            });
        }
        let mut literals = Vec::new();
        self.collect_literals(&formula.any(), true, &mut literals);
        literals
            .retain(|literal| reason.is_none_or(|reason| reason.universal != literal.universal));
        if literals.is_empty() {
            return;
        }
        self.asserted.push(Asserted {
            formula: formula.clone(),
            literals: literals.clone(),
            reason,
            lineage,
        });
        for literal @ Literal { universal, truth } in literals {
            let named = &mut self.named[universal.0];
            named.lineage = named.lineage.min(lineage);
            match (truth, &mut named.counterexample) {
                (true, _) if named.is_assumed => {}
                (true, _) => {
                    named.is_assumed = true;
                    if is_over_items(self.quantified(universal)) {
                        self.new_names.push(universal);
                    } else {
                        self.premises.push(self.encoding.explain_name(universal));
                    }
                }
                (false, Some((_, known))) => *known = new_items.min(*known),
                (false, None) => {
                    let (premise, constants) = self.encoding.skolemise_name(universal);
                    named.counterexample = Some((constants, new_items));
                    self.add(premise, Some(literal), new_items, new_items);
                }
            }
        }
    }

    /// The names in a term, each with the truth value that helps the term to have this one.
    fn collect_literals(&self, term: &Term, truth: bool, found: &mut Vec<Literal>) {
        let Node::Apply(operator, parts) = term.node() else {
            return;
        };
        if parts.is_empty() && term.sort() == Sort::Bool {
            let literal = self
                .universals
                .get(&term.bool())
                .map(|&universal| Literal { universal, truth });
            found.extend(literal.filter(|literal| !found.contains(literal)));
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
                .for_each(|truth| self.collect_literals(part, *truth, found));
        }
    }
}

fn terms(tuple: &[Element]) -> Vec<Term> {
    tuple.iter().map(|element| element.term.clone()).collect()
}
