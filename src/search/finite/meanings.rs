//! Totals, paths and inductive predicates in a finite universe, as macros.

use super::Universe;
use crate::budgets::UNFOLDINGS;
use crate::kernel::sorts::{EDGE, NODE};
use crate::kernel::{Encoding, Fixpoint, Relation, Total, Unfit};
use crate::logic::ItemKind;
use crate::smt::{Function, Int, Predicate, Sort, Term, Variable, and, or, sum};
use itertools::Itertools;

fn variables(sorts: &[Sort]) -> (Vec<Variable>, Vec<Term>) {
    sorts
        .iter()
        .copied()
        .map(Variable::fresh)
        .map(|it| (it, it.term()))
        .unzip()
}

impl Universe {
    fn tuples(&self, sorts: &[Sort]) -> impl Iterator<Item = Vec<Term>> {
        sorts
            .iter()
            .map(|sort| self.of_sort(*sort).unwrap_or_default().to_vec())
            .multi_cartesian_product()
    }

    pub(super) fn total(&self, Total { value, weight, .. }: &Total) -> Function {
        let (variables, arguments) = variables(value.arguments());
        let terms = self
            .tuples(weight.items())
            .map(|tuple| weight.times(&Int::from(1), &[&arguments[..], &tuple].concat()));
        Function::define("total", &variables, sum(terms).any())
    }

    /// Warshall's algorithm, on the edges that meet a predicate of some parameters and an edge.
    pub(super) fn closure(&self, uses: &Predicate, directed: bool) -> Predicate {
        let parameters = uses.arguments().strip_suffix(&[EDGE]).unwrap_or_default();
        let (variables, arguments) = variables(&[parameters, &[NODE, NODE]].concat());
        let [parameters @ .., x, y] = &arguments[..] else {
            unreachable!("two were added")
        };
        let joins = |e| {
            let ways = Relation::ways(directed, e)
                .into_iter()
                .map(|(from, to)| and([from.equals(x), to.equals(y)]));
            and([uses.at(parameters.iter().chain([e])), or(ways)])
        };
        let direct = or(self
            .slots(ItemKind::Edge)
            .iter()
            .map(joins)
            .chain([x.equals(y)]));
        self.slots(ItemKind::Node).iter().fold(
            Function::define("reach", &variables, direct),
            |reach, via| {
                let path = |from, to| reach.at(parameters.iter().chain([from, to]));
                Function::define(
                    "reach",
                    &variables,
                    or([path(x, y), and([path(x, via), path(via, y)])]),
                )
            },
        )
    }

    /// How often the equations are unfolded, and whether that gives all of their least solution.
    pub(super) fn unfoldings(&self, fixpoint: &Fixpoint) -> (usize, bool) {
        let slots = |sort: &Sort| self.of_sort(*sort).map(<[Term]>::len);
        let calls = fixpoint.symbols.iter().map(|it| {
            it.arguments()
                .iter()
                .map(slots)
                .try_fold(1, |n: usize, m| Some(n.saturating_mul(m?)))
        });
        match { calls }.try_fold(0, |n: usize, m| Some(n.saturating_add(m?))) {
            Some(calls) => (calls.min(UNFOLDINGS.0), calls <= UNFOLDINGS.0),
            None => (UNFOLDINGS.1, false),
        }
    }

    /// Kleene's iteration, from predicates that are false.
    pub(super) fn fixpoint(
        &self,
        encoding: &mut Encoding,
        at: usize,
    ) -> Result<Vec<Predicate>, Unfit> {
        let fixpoint = encoding.symbols().fixpoints[at].clone();
        let never = fixpoint
            .symbols
            .iter()
            .map(|it| Function::define("never", &variables(it.arguments()).0, false.into()));
        (0..self.unfoldings(&fixpoint).0).try_fold(never.collect_vec(), |so_far, _| {
            encoding.right_sides(at, &so_far)
        })
    }
}
