//! Model-guided instantiation: Z3 gets only ground formulas, and each of its models tells which instances are missing.
//!
//! Every quantified formula is replaced by a name (see `kernel::instances`). The loop asks Z3 for a model, evaluates the
//! named formulas and the axioms in it, and adds some of the instances that it violates, until there is no model. So a
//! premise or an axiom that the proof does not need mostly costs nothing.
//!
//! An instance is *generative* if it says that some item exists, and so brings a new term. Those could go on for ever.
//! So they wait until the model meets all other instances, and then come a few at a time, those nearest to the goal
//! first. This follows the bounded horizon of Feldman et al. (TACAS 2017) and the enumerative instantiation of
//! Reynolds, Barbosa and Fontaine (TACAS 2018). Instances of induction and of finiteness are [`guesses`], and take turns.

mod domain;
mod flaws;
mod ground;
mod growth;
mod guesses;
mod model;
mod switches;
mod totals;
mod values;

use super::select::{Selection, Symbols, Triggering};
use super::{Query, Task};
use crate::budgets::{GENERATIVE_INSTANCES, PLAIN_INSTANCES, ROUNDS_OF_BOUNDS};
use crate::kernel::{Axiom, Combination, Encoding, GoalId, Source, Unfit, Universal};
use crate::order::Sorting;
use crate::outcome::Exhibit;
use crate::smt::{Answer, Backend, Bool, Instantiation, Reason, Settings, Solver};
use domain::{Element, Lineage};
use ground::{Ground, Needed};
use growth::Growth;
use guesses::Guesses;
use itertools::Itertools;
use model::{FreeVariables, Model};
pub use switches::Switches;
use totals::Totals;
use values::Value;

/// Premises that contradict a goal with no further instance.
pub struct Refutation {
    pub goal: GoalId,
    pub premises: Vec<usize>,
    /// For those that stand for selected premises, their positions and those of the selected ones.
    pub originals: Vec<(usize, usize)>,
}

/// Something that the model violates.
enum Violation {
    Axiom(usize),
    Instance(Universal, Vec<Element>),
    Bound(Combination),
}

/// What a model lacked.
#[derive(PartialEq, Eq)]
enum Lack {
    /// Instances on the items that it has.
    Instances,
    /// Only further items, or instances of the guesses.
    Items,
    Nothing,
}

struct Instantiator<'q, 'p, 'a> {
    ground: Ground<'q, 'p, 'a>,
    /// The axioms that no model has violated yet.
    waiting: Vec<usize>,
    guesses: Guesses,
    totals: Totals,
    /// How many of the waiting axioms that bring new items have been added.
    generative_axioms: usize,
    /// How many models have lacked only instances that bring new items.
    rounds: usize,
}

/// Looks for instances of the selected premises that contradict the goal. It does without the optional ones if it can.
pub fn refute(
    task: &Task,
    query: &mut Query,
    selection: &Selection,
    settings: Settings,
    is_optional: &dyn Fn(&Source) -> bool,
) -> Result<Refutation, Answer> {
    refine_models(
        task,
        query,
        selection,
        settings,
        is_optional,
        &mut |_, _| {},
    )
}

/// The last small model of such a search that meets all universal premises, with what is wrong with it.
pub fn flawed_model(
    task: &Task,
    query: &mut Query,
    selection: &Selection,
    settings: Settings,
) -> Option<Exhibit> {
    let goal = query.encoding[query.goal].clone();
    let mut symbols = Symbols::default();
    symbols.add(&goal.violation);
    for at in &selection.premises {
        symbols.add(&query.encoding.premises()[*at].formula);
    }
    let mut last = None;
    let mut inspect = |model: &mut Model, encoding: &mut Encoding| {
        last = flaws::exhibit(model, encoding, &symbols, goal.state).or(last.take());
    };
    refine_models(task, query, selection, settings, &|_| false, &mut inspect).err()?;
    last
}

/// `inspect` is shown each model that lacks no instance on its own items.
fn refine_models(
    task: &Task,
    query: &mut Query,
    selection: &Selection,
    settings: Settings,
    is_optional: &dyn Fn(&Source) -> bool,
    inspect: &mut dyn FnMut(&mut Model, &mut Encoding),
) -> Result<Refutation, Answer> {
    let unfit = |_| Answer::Unknown(Reason::TooLarge);
    let mut this = Instantiator::new(query, selection).map_err(unfit)?;
    let triggers = |quantified: &_| Triggering::Inferred.triggers(quantified);
    let settings = Settings {
        instantiation: Instantiation::Ematching,
        ..settings
    };
    let mut solver =
        Solver::new(Backend::Incremental, settings, &task.clock).with_triggers(&triggers);
    solver.minimises_cores = true;
    solver.assert([this.ground.violation()]);
    let mut switches = Switches::default();
    let mut free_variables = FreeVariables::default();
    let mut given = 0;
    loop {
        let Ground {
            encoding,
            premises,
            goal,
            ..
        } = &this.ground;
        let new = premises[given..].iter();
        let formulas: Vec<Bool> = new
            .map(|at| switches.guard(encoding, *at, is_optional(&encoding.premises()[*at].source)))
            .collect();
        given = premises.len();
        solver.assert(&formulas);
        solver.settings.steps = task.steps_left();
        let answer = solver.check(switches.constants());
        if answer == Answer::Unsat {
            return Ok(Refutation {
                goal: *goal,
                premises: switches.needed(&solver, premises),
                originals: this.ground.originals.clone(),
            });
        }
        if !solver.has_model() {
            return Err(answer);
        }
        let mut model = Model::new(&mut solver, &mut free_variables, task);
        let lack = this.refine(&mut model).map_err(unfit)?;
        if task.is_over() {
            return Err(Answer::Unknown(Reason::Steps));
        }
        if lack != Lack::Instances {
            inspect(&mut model, this.ground.encoding);
        }
        if lack == Lack::Nothing {
            return Err(Answer::Saturated);
        }
    }
}

impl<'q, 'p, 'a> Instantiator<'q, 'p, 'a> {
    fn new(query: &'q mut Query<'p, 'a>, selection: &Selection) -> Result<Self, Unfit> {
        let is_axiom = |at: &usize| {
            let premise = &query.encoding.premises()[*at];
            let is_of_set = query.set_quantifier(*at).is_some();
            matches!(premise.source, Source::Instance)
                && (premise.formula.has_quantifiers() || is_of_set)
        };
        let (mut waiting, stated): (Vec<usize>, Vec<usize>) =
            selection.premises.iter().copied().partition(is_axiom);
        let guesses = Guesses::take_from(&mut waiting, query);
        let ground = Ground::new(&mut query.encoding, query.goal, &stated)?;
        Ok(Instantiator {
            ground,
            waiting,
            guesses,
            totals: Totals::default(),
            generative_axioms: 0,
            rounds: 0,
        })
    }

    /// Adds some of what the model violates.
    fn refine(&mut self, model: &mut Model) -> Result<Lack, Unfit> {
        let Needed {
            literals: needed,
            dormant,
        } = self.ground.needed_names(model, &self.guesses);
        self.ground.add_elements(model, &needed, &self.guesses);
        let assumed = needed
            .iter()
            .filter(|literal| literal.truth)
            .map(|literal| literal.universal);
        let with_growth = |growth| {
            assumed
                .clone()
                .filter(|universal| self.ground.growth(*universal) == growth)
                .collect_vec()
        };
        let premises = self.ground.encoding.premises();
        let (generative_axioms, plain_axioms): (Vec<usize>, Vec<usize>) = self
            .waiting
            .iter()
            .partition(|at| growth::has_outer_existential(&premises[**at].formula));

        let mut violations = self
            .violated(model, &plain_axioms)
            .map(Violation::Axiom)
            .collect_vec();
        violations.extend(self.violated_instances(
            model,
            &with_growth(Growth::None),
            PLAIN_INSTANCES,
        ));
        tracing::debug!(domain = %model.domain, plain = violations.len(), "model");
        if violations.is_empty() {
            violations = self.violated_instances(
                model,
                &with_growth(Growth::Adjacency),
                PLAIN_INSTANCES / 4,
            );
        }
        let mut lack = Lack::Instances;
        if violations.is_empty() {
            let generative = with_growth(Growth::Items);
            let has_retired = self.guesses.pass_round(&self.ground.guesses_in(&needed));
            let mut guesses = self.guesses.due(&self.ground, model, &dormant);
            // The items of guesses have a quota of their own, so that a wrong guess does not hold up the rest.
            violations =
                self.nearest_violations(model, &generative, &generative_axioms, |lineage| {
                    lineage.guess.is_none()
                });
            violations.extend(
                self.nearest_violations(model, &generative, &[], |lineage| lineage.guess.is_some()),
            );
            // Bounds bring many items. A goal that counts nothing gets them only when nothing else is wrong.
            if violations.is_empty() || self.totals.are_in_goal(&self.ground) {
                violations.extend(
                    self.totals
                        .violated(&self.ground, model)
                        .into_iter()
                        .map(Violation::Bound),
                );
            }
            // At first the totals are put right on their own, before the items of guesses make each model dearer.
            self.rounds += 1;
            let is_bound = |violation: &Violation| matches!(violation, Violation::Bound(_));
            if self.rounds <= ROUNDS_OF_BOUNDS && violations.iter().any(is_bound) {
                violations.retain(is_bound);
                guesses.clear();
            }
            let goes_on =
                has_retired || !violations.is_empty() || self.guesses.is_any_refutable(&guesses);
            lack = if goes_on { Lack::Items } else { Lack::Nothing };
            for guess in guesses {
                self.guesses.wake(guess, &mut self.ground)?;
            }
        }
        for violation in violations {
            self.mend(violation)?;
        }
        self.ground.instantiate_new_names(model)?;
        Ok(lack)
    }

    fn violated(&self, model: &mut Model, axioms: &[usize]) -> impl Iterator<Item = usize> {
        let premises = self.ground.encoding.premises();
        axioms
            .iter()
            .copied()
            .filter(move |at| model.value(&premises[*at].formula) != Value::TRUE)
    }

    /// Up to so many for each of the formulas.
    fn violated_instances(
        &self,
        model: &mut Model,
        universals: &[Universal],
        most: usize,
    ) -> Vec<Violation> {
        let of_one = |&universal: &Universal| {
            let tuples = self
                .ground
                .violating_tuples(model, universal, most, |_| true);
            tuples
                .into_iter()
                .map(move |tuple| Violation::Instance(universal, tuple))
        };
        universals.iter().flat_map(of_one).collect()
    }

    /// A few of the violated instances that bring new items. They are those nearest to the goal, and of the formulas
    /// that have had the fewest instances.
    fn nearest_violations(
        &self,
        model: &mut Model,
        universals: &[Universal],
        axioms: &[usize],
        test: fn(Lineage) -> bool,
    ) -> Vec<Violation> {
        let mut candidates = Vec::new();
        for (earlier, axiom) in self
            .violated(model, axioms)
            .take(GENERATIVE_INSTANCES)
            .enumerate()
        {
            candidates.push((self.generative_axioms + earlier, Violation::Axiom(axiom)));
        }
        for &universal in universals {
            let tuples = self
                .ground
                .violating_tuples(model, universal, GENERATIVE_INSTANCES, test);
            for (earlier, tuple) in tuples.into_iter().enumerate() {
                let lineage = self.ground.lineage(universal, &tuple);
                let instances = self.ground.instance_count(universal, lineage.guess) + earlier;
                let cost = cost(instances, lineage, &tuple);
                candidates.push((cost, Violation::Instance(universal, tuple)));
            }
        }
        // With many formulas, it would take too many models until each has had its nearest instances.
        let quota = GENERATIVE_INSTANCES.max(candidates.len() / 2);
        let cheapest = candidates
            .into_iter()
            .ordered_by(|(cost, _)| *cost)
            .take(quota);
        cheapest.map(|(_, violation)| violation).collect()
    }

    fn mend(&mut self, violation: Violation) -> Result<(), Unfit> {
        match violation {
            Violation::Axiom(at) => {
                self.waiting.retain(|other| *other != at);
                let formula = &self.ground.encoding.premises()[at].formula;
                self.generative_axioms += usize::from(growth::has_outer_existential(formula));
                self.ground
                    .add_axiom(at, Lineage::at(Growth::Items.distance()))
            }
            Violation::Instance(universal, tuple) => self.ground.instantiate(universal, &tuple),
            Violation::Bound(combination) => {
                let at = self
                    .ground
                    .encoding
                    .instantiate(&Axiom::Bounded(combination));
                self.ground
                    .add_axiom(at, Lineage::at(Growth::Items.distance()))
            }
        }
    }
}

/// How late a generative instance comes. Its farthest item counts most, then its other items, and least of all how many
/// instances its formula has had, so that no formula takes every turn.
fn cost(earlier_instances: usize, lineage: Lineage, tuple: &[Element]) -> usize {
    const PER_STEP_OF_THE_FARTHEST: u32 = 3;
    const PER_FOUR_INSTANCES: usize = 3;
    let distances: u32 = tuple.iter().map(|element| element.lineage.distance).sum();
    (PER_STEP_OF_THE_FARTHEST * lineage.distance + distances) as usize
        + PER_FOUR_INSTANCES * earlier_instances / 4
}
