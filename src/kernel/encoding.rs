//! Premises and goals for the solver, in either encoding. The methods here are all that can add to them.

use super::graphs::{Attribute, State};
use super::labels::Theory;
use super::staged::{Lookback, Stages, Way};
use super::{
    Axiom, Claim, Decrease, Member, Names, Origin, Premise, Scope, Source, Translated, Translator,
    Unfit, Universal, Weight,
};
use crate::calculus::{Effects, Explicit, Flow, Horizon, InvariantMap, Point, Site, Unsupported};
use crate::logic::{Binder, End, Formula, Measure};
use crate::smt::{Bool, Function, Predicate, Term, Variable, and};

/// Formulas that are true of every run of a program in which some invariants hold.
pub struct Encoding<'p, 'a> {
    flow: &'p Flow<'p>,
    form: Form<'p, 'a>,
    translator: Translator,
    goals: Vec<Goal>,
    names: Names,
}

enum Form<'p, 'a> {
    /// The solver's one graph is the one that the run has at the premise's point.
    Explicit(&'a ExplicitPremise<'p>),
    Staged(Stages<'p, 'a>),
}

/// What a proof takes for granted, and [`conclude`](super::conclude) wants to see shown.
#[derive(Clone, PartialEq)]
pub enum Assumption {
    Fact(Site, Formula),
    Summary(Decrease),
    /// A claim that holds at a point, and whose proof does not rest on this one.
    Claim(Point, Formula),
}

/// The assertion at a point, as one of the paper's closed formulas.
pub struct ExplicitPremise<'p> {
    flow: &'p Flow<'p>,
    point: Point,
    formula: Formula,
    assumptions: Vec<Assumption>,
}

/// A formula that is true of a run that gets to the point with the claim false.
#[derive(Clone)]
pub struct Goal {
    pub point: Point,
    pub claim: Claim,
    pub violation: Bool,
    /// The graph at the point.
    pub state: State,
    /// The scopes in which parts of the claim have Skolem constants for their variables.
    pub scopes: Vec<Scope>,
}

#[derive(Clone, Copy)]
pub struct GoalId(usize);

impl<'p> ExplicitPremise<'p> {
    /// No formula on the way may be larger than `limit`.
    pub fn new(
        flow: &'p Flow<'p>,
        invariants: &InvariantMap,
        point: Point,
        horizon: Horizon,
        limit: usize,
    ) -> Result<Self, Unsupported> {
        let mut explicit = Explicit::new(flow, invariants, horizon, limit);
        let formula = explicit.expand(point)?;
        let facts = |site| {
            invariants
                .at(site)
                .iter()
                .map(move |fact| Assumption::Fact(site, fact.clone()))
        };
        Ok(ExplicitPremise {
            flow,
            point,
            formula,
            assumptions: explicit.sites.into_iter().flat_map(facts).collect(),
        })
    }
}

impl<'p, 'a> Encoding<'p, 'a> {
    pub fn explicit(premise: &'a ExplicitPremise<'p>, theory: Theory) -> Translated<Self> {
        let mut translator = Translator::new(premise.flow.program.dialect, theory);
        translator.assume(
            &true.into(),
            &premise.formula,
            State::INPUT,
            Origin::Explicit,
        )?;
        Ok(Encoding {
            flow: premise.flow,
            form: Form::Explicit(premise),
            translator,
            goals: Vec::new(),
            names: Names::default(),
        })
    }

    /// `invariants` has all that is assumed at loop heads and cuts, the written invariants included.
    pub fn staged(
        flow: &'p Flow<'p>,
        invariants: &'a InvariantMap,
        lookback: Lookback,
        theory: Theory,
    ) -> Self {
        let (form, translator) = (
            Form::Staged(Stages::new(flow, invariants, lookback)),
            Translator::new(flow.program.dialect, theory),
        );
        Encoding {
            flow,
            form,
            translator,
            goals: Vec::new(),
            names: Names::default(),
        }
    }

    pub fn flow(&self) -> &'p Flow<'p> {
        self.flow
    }

    pub fn premises(&self) -> &[Premise] {
        &self.translator.premises
    }

    /// The symbols so far, with what they stand for.
    pub fn symbols(&self) -> &Translator {
        &self.translator
    }

    /// How a run gets to each point that is encoded.
    pub fn ways(&self) -> impl Iterator<Item = (Point, &Way)> {
        let stages = if let Form::Staged(stages) = &self.form {
            Some(stages)
        } else {
            None
        };
        stages.into_iter().flat_map(|stages| {
            stages
                .points
                .iter()
                .map(|(point, stage)| (*point, &stage.way))
        })
    }

    /// The guard and the graph of a point. Adds the premises that lead there.
    pub fn reach(&mut self, point: Point) -> Translated<(Bool, State)> {
        match &mut self.form {
            Form::Explicit(premise) if premise.point == point => Ok((true.into(), State::INPUT)),
            Form::Explicit(_) => Err(Unfit::NotExplicit),
            Form::Staged(stages) => stages.reach(point, &mut self.translator),
        }
    }

    pub fn deny(&mut self, point: Point, claim: &Claim) -> Translated<GoalId> {
        let (guard, state) = self.reach(point)?;
        self.translator
            .assume_lemmas(&guard, self.flow.lemmas_at(point), state)?;
        let earlier = self.translator.scopes.len();
        let is_false = match (claim, &self.form) {
            (Claim::Holds(formula), _) if !formula.is_well_formed() => {
                return Err(Unfit::IllFormed);
            }
            (Claim::Decreases(it), _) if !it.measures.iter().all(Measure::is_well_formed) => {
                return Err(Unfit::IllFormed);
            }
            (Claim::Holds(formula), Form::Explicit(_)) if !formula.is_first_order() => {
                return Err(Unfit::NotExplicit);
            }
            (Claim::Holds(formula), _) => self.translator.denial(formula, state)?,
            (Claim::Decreases(_), Form::Explicit(_)) => return Err(Unfit::NotExplicit),
            (
                Claim::Decreases(Decrease {
                    measures,
                    since,
                    strictness,
                }),
                _,
            ) => {
                let (_, start) = self.reach(*since)?;
                !self
                    .translator
                    .decreases(measures, [start, state], *strictness)?
            }
        };
        self.translator.collect_facts();
        let scopes = self.translator.scopes[earlier..].to_vec();
        self.goals.push(Goal {
            point,
            claim: claim.clone(),
            violation: and([guard, is_false]),
            state,
            scopes,
        });
        Ok(GoalId(self.goals.len() - 1))
    }

    /// Assumes that a claim holds at a point.
    pub fn assume_claim(&mut self, point: Point, claim: &Formula) -> Translated<()> {
        if matches!(self.form, Form::Explicit(_)) {
            return Err(Unfit::NotExplicit);
        }
        if !claim.is_well_formed() {
            return Err(Unfit::IllFormed);
        }
        let (guard, state) = self.reach(point)?;
        self.translator
            .assume(&guard, claim, state, Origin::Claim(point))?;
        self.translator.collect_facts();
        Ok(())
    }

    /// Assumes that each round of a loop does this.
    pub fn assume_summary(&mut self, round: &Decrease) -> Translated<()> {
        let Form::Staged(stages) = &mut self.form else {
            return Err(Unfit::NotExplicit);
        };
        stages.assume_summary(round, &mut self.translator)
    }

    /// Adds an instance of an axiom, and gives its position among the premises.
    pub fn instantiate(&mut self, axiom: &Axiom) -> usize {
        self.translator.instantiate(axiom)
    }

    /// Adds what a quantifier over all sets says of this set, for all values of the variables.
    pub fn instantiate_set(
        &mut self,
        quantifier: usize,
        variables: &[Variable],
        set: Member,
    ) -> Translated<usize> {
        self.translator.instantiate_set(quantifier, variables, set)
    }

    /// The universal formulas that have names.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// Adds a premise again, with names in place of its quantifiers.
    pub fn abstract_premise(&mut self, premise: usize) -> Translated<usize> {
        let Premise { formula, source } = &self.translator.premises[premise];
        let abstracted = self.names.abstracted(formula)?;
        let copy = self.translator.add(abstracted, source.clone());
        // An instance of a name says nothing unless the name is true, and only the copy can say that.
        if self.translator.without_overflow.contains(&premise) {
            self.translator.without_overflow.push(copy);
        }
        Ok(copy)
    }

    /// Adds a goal again, with names in place of its quantifiers.
    pub fn abstract_goal(&mut self, goal: GoalId) -> Translated<GoalId> {
        let goal = self[goal].clone();
        let violation = self.names.abstracted(&goal.violation)?;
        self.goals.push(Goal { violation, ..goal });
        Ok(GoalId(self.goals.len() - 1))
    }

    /// Adds what a named formula says of these ground terms.
    pub fn instantiate_name(&mut self, universal: Universal, values: &[Term]) -> Translated<usize> {
        let instance = self.names.instance(universal, values)?;
        Ok(self.translator.add(instance, Source::Instance))
    }

    /// Adds that a named formula is true unless some new constants break it, and gives those too.
    pub fn skolemise_name(&mut self, universal: Universal) -> (usize, Vec<Term>) {
        let (formula, constants) = self.names.counterexample(universal);
        (self.translator.add(formula, Source::Instance), constants)
    }

    /// Adds that a name implies its formula.
    pub fn explain_name(&mut self, universal: Universal) -> usize {
        self.translator
            .add(self.names.meaning(universal), Source::Instance)
    }

    /// One of the functions of a graph.
    pub fn function(&mut self, state: State, attribute: Attribute) -> Function {
        self.translator.function(state, attribute)
    }

    /// The formula as a predicate of these variables. The scope has its other free variables.
    pub fn property(
        &mut self,
        formula: &Formula,
        parameters: &[Binder],
        scope: &Scope,
    ) -> Translated<Predicate> {
        self.translator.property(formula, parameters, scope)
    }

    /// The position of the total of a weight, unless that is not over items.
    pub fn total(&mut self, weight: Weight) -> Option<usize> {
        self.translator.totals.of(weight)
    }

    /// The count of the pairs of what two totals count, which [`Axiom::Product`] is about.
    pub fn pairs(&mut self, factors: [usize; 2]) -> Option<usize> {
        Some(self.translator.totals.product(factors)?.0)
    }

    /// A total over edges at one node, and the sum of that over all nodes, which [`Axiom::ByNode`] is about.
    pub fn by_node(&mut self, total: usize, end: End) -> Option<[usize; 2]> {
        Some(self.translator.totals.by_node(total, end)?.0)
    }

    /// A total with two items exchanged, which [`Axiom::Exchange`] is about.
    pub fn exchanged(&mut self, total: usize, items: &[Term; 2]) -> Option<usize> {
        Some(self.translator.totals.exchanged(total, items)?.0)
    }

    /// The count of a graph's edges, which [`Axiom::DegreeIsCount`] takes node by node.
    pub fn edge_count(&mut self, state: State) -> usize {
        self.translator.edge_count(state)
    }

    /// The position of the relation that a family has for these arguments.
    pub fn relation(&mut self, family: usize, arguments: &[Term]) -> usize {
        self.translator.paths.member(family, arguments)
    }

    /// The right sides of a fixpoint's equations, with these predicates for the recursive calls.
    pub fn right_sides(
        &mut self,
        fixpoint: usize,
        recursion: &[Predicate],
    ) -> Translated<Vec<Predicate>> {
        self.translator
            .right_sides(&self.translator.fixpoints[fixpoint].clone(), recursion)
    }

    /// That two graphs are the same.
    pub fn same_graph(&mut self, a: State, b: State) -> Bool {
        let same = self.translator.graphs.agree(a, b, Effects::ALL);
        self.translator.collect_facts();
        same
    }

    /// What these premises take for granted. The precondition is given, and each `assert` and `lemma` has its obligations.
    pub(super) fn assumptions<'b>(
        &self,
        premises: impl Iterator<Item = &'b Premise>,
    ) -> Vec<Assumption> {
        let stages = match &self.form {
            Form::Explicit(premise) => return premise.assumptions.clone(),
            Form::Staged(stages) => stages,
        };
        let mut assumptions: Vec<Assumption> =
            Vec::from_iter(premises.filter_map(|premise| match &premise.source {
                Source::Formula {
                    origin: Origin::Fact(site, at),
                    ..
                } => Some(Assumption::Fact(
                    *site,
                    stages.invariants.at(*site)[*at].clone(),
                )),
                Source::Formula {
                    origin: Origin::Claim(point),
                    part,
                    ..
                } => Some(Assumption::Claim(*point, part.clone())),
                Source::Summary(round) => Some(Assumption::Summary(round.clone())),
                _ => None,
            }));
        assumptions.dedup();
        assumptions
    }
}

impl std::ops::Index<GoalId> for Encoding<'_, '_> {
    type Output = Goal;

    fn index(&self, id: GoalId) -> &Goal {
        &self.goals[id.0]
    }
}
