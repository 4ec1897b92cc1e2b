//! One question to the solver: its encoding, and the choice of premises and of instances of axioms.

mod extremes;
mod fixpoints;
mod induction;
mod premises;
mod properties;
mod relevance;
mod routes;
mod sets;
mod symbols;
mod totals;
mod triggers;

use super::{Assumptions, Goal};
use crate::budgets::ENCODING_TICKS;
use crate::calculus::Flow;
use crate::kernel::labels::{Lists, Multiples, Theory, Usage};
use crate::kernel::{Axiom, Encoding, ExplicitPremise, GoalId, Lookback, Member, Unfit};
use crate::logic::Negatives;
use crate::oracle::{exact_theory, in_theory};
use crate::smt::{Sort, Variable};
use crate::work;
pub use premises::{Axioms, Finiteness, Premises, Selection, can_be_left_out};
pub use properties::{Guessing, distinct};
pub use relevance::Features;
pub use symbols::{Symbols, applications};
pub use totals::Counting;
pub use triggers::{Triggering, has_quantifier};

/// Which encoding to take.
#[derive(Clone, Copy)]
pub enum Form<'p, 'a> {
    Explicit(&'a ExplicitPremise<'p>),
    Staged(&'a Assumptions, Lookback),
}

/// Which theory of labels to take, where the question leaves a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LabelTheory {
    /// Lists as a datatype, if need be with axioms.
    Fast,
    /// Likewise, with axioms for divisibility in place of products.
    Divisibility,
    Sequences,
}

impl LabelTheory {
    pub fn choose(self, usage: Usage) -> Theory {
        let exact = exact_theory(usage);
        let lists = match (self, exact.lists) {
            (_, Lists::Opaque) => Lists::Opaque,
            (LabelTheory::Sequences, _) => Lists::Sequences,
            _ if usage.characters && usage.all_lists => Lists::Sequences,
            _ if usage.back && !usage.front => Lists::Snoc,
            _ => Lists::Cons,
        };
        let multiples = if self == LabelTheory::Divisibility && usage.multiples {
            Multiples::Divisibility
        } else {
            exact.multiples
        };
        Theory {
            lists,
            multiples,
            ..exact
        }
    }
}

/// Whether the assertion at a point implies a claim.
pub struct Query<'p, 'a> {
    pub encoding: Encoding<'p, 'a>,
    pub goal: GoalId,
    /// The instances so far, each with its position among the premises.
    axioms: Vec<(Axiom, usize)>,
    set_instances: Vec<((usize, Member), usize)>,
    /// Instances with parameters share these, so that one is known when it comes again.
    variables: Vec<Vec<Variable>>,
}

impl<'p, 'a> Query<'p, 'a> {
    pub fn new(
        flow: &'p Flow<'p>,
        form: Form<'p, 'a>,
        goal: &Goal,
        labels: LabelTheory,
    ) -> Result<Self, Unfit> {
        let encode = |theory| {
            let mut encoding = match form {
                Form::Explicit(premise) => Encoding::explicit(premise, theory)?,
                Form::Staged(assumptions, lookback) => {
                    Encoding::staged(flow, &assumptions.invariants, lookback, theory)
                }
            };
            let goal = match form {
                Form::Explicit(_) => encoding.deny(goal.point, &goal.claim)?,
                Form::Staged(assumptions, _) => assumptions.deny(&mut encoding, goal)?,
            };
            let sizes = encoding
                .premises()
                .iter()
                .map(|premise| premise.formula.size());
            work::tick(ENCODING_TICKS * sizes.sum::<usize>());
            let usage = encoding.symbols().labels.usage;
            Ok((
                Query {
                    encoding,
                    goal,
                    axioms: Vec::new(),
                    set_instances: Vec::new(),
                    variables: Vec::new(),
                },
                usage,
            ))
        };
        in_theory(|usage| labels.choose(usage), encode)
    }

    /// The position of an instance among the premises.
    pub fn axiom(&mut self, axiom: Axiom) -> usize {
        self.axioms
            .iter()
            .find(|(known, _)| *known == axiom)
            .map(|(_, at)| *at)
            .unwrap_or_else(|| {
                let at = self.encoding.instantiate(&axiom);
                work::tick(ENCODING_TICKS * self.encoding.premises()[at].formula.size());
                self.axioms.push((axiom, at));
                at
            })
    }

    /// The schema and the arguments of a premise, if it is an axiom.
    pub fn schema(&self, premise: usize) -> Option<&Axiom> {
        let known = self.axioms.iter().find(|(_, at)| *at == premise);
        known.map(|(axiom, _)| axiom)
    }

    /// The quantifier over sets of which a premise is an instance, if any.
    pub fn set_quantifier(&self, premise: usize) -> Option<usize> {
        let known = self.set_instances.iter().find(|(_, at)| *at == premise);
        known.map(|((quantifier, _), _)| *quantifier)
    }

    /// Whether there is a total other than the outermost sums of a measure.
    pub fn states_totals(&self) -> bool {
        self.encoding
            .symbols()
            .totals
            .mentioned
            .iter()
            .any(|(.., negatives)| *negatives == Negatives::Added)
    }

    /// The instance that lets [`Triggering::NearIntegers`] find the integers that have constants, if there are any.
    pub fn integers(&mut self) -> Option<usize> {
        let named = self
            .encoding
            .symbols()
            .witnesses
            .iter()
            .filter(|it| it.sort() == Sort::Int);
        let integers = Vec::from_iter(named.map(|it| it.int()));
        (!integers.is_empty()).then(|| self.axiom(Axiom::Trigger(integers)))
    }

    fn variables(&mut self, sorts: &[Sort]) -> Vec<Variable> {
        let fits =
            |known: &&Vec<Variable>| known.iter().map(|it| it.sort).eq(sorts.iter().copied());
        self.variables
            .iter()
            .find(fits)
            .cloned()
            .unwrap_or_else(|| {
                self.variables
                    .push(sorts.iter().copied().map(Variable::fresh).collect());
                self.variables[self.variables.len() - 1].clone()
            })
    }

    fn set_instance(&mut self, quantifier: usize, set: Member) -> Option<usize> {
        let key = (quantifier, set);
        self.set_instances
            .iter()
            .find(|(known, _)| *known == key)
            .map(|(_, at)| *at)
            .or_else(|| {
                let at = self
                    .encoding
                    .instantiate_set(quantifier, &[], key.1.clone())
                    .ok()?;
                self.set_instances.push((key, at));
                Some(at)
            })
    }
}
