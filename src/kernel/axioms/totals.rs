//! How a finite sum changes: by the sum of the changes of its terms.
//!
//! Each schema first offers a tuple whose term rises, as a Skolem constant. It bounds the sum only if there is none.

use crate::kernel::totals::{Total, UnknownTotal};
use crate::smt::{Bool, Function, Int, Term, Variable, and, forall, or, sum};
use itertools::Itertools;

pub struct Change<'a> {
    before: &'a Total,
    after: &'a Total,
    touched: &'a [Term],
    guard: &'a Bool,
}

impl<'a> Change<'a> {
    pub fn of(UnknownTotal { total, before, touched, guard }: &'a UnknownTotal) -> Option<Change<'a>> {
        Some(Change { before: before.as_ref()?, after: total, touched, guard })
    }

    /// If no term rises, the sum does not; and it falls if the term of a touched tuple does.
    pub fn is_monotone(&self) -> Bool {
        let (before, after) = (&self.before.value, &self.after.value);
        let one_falls = or(self.touched_tuples().map(|tuple| self.at(&tuple).below(&Int::from(0))));
        let bounded = and([after.at_most(before), one_falls.implies(after.below(before))]);
        self.guard.implies(or([self.rises(&self.some_tuple()), bounded]))
    }

    /// If no term rises outside the touched tuples, which all differ, the sum changes by at most what theirs do.
    pub fn is_local(&self) -> Bool {
        self.unless_another_rises(self.after.value.at_most(&self.local_bound()))
    }

    /// Then it also changes by at most that, plus the change of any one other term.
    pub fn with_one_more(&self) -> Bool {
        let variables: Vec<Variable> =
            self.after.weight.arguments().iter().copied().map(Variable::fresh).collect();
        let tuple: Vec<Term> = variables.iter().map(|variable| variable.term()).collect();
        let bound = Function::define("bound", &[], self.local_bound()).at([]);
        let sharper =
            or([self.is_touched(&tuple), self.after.value.at_most(&(bound.clone() + self.at(&tuple)))]);
        self.unless_another_rises(and([self.after.value.at_most(&bound), forall(&variables, sharper)]))
    }

    fn unless_another_rises(&self, bounded: Bool) -> Bool {
        let tuple = self.some_tuple();
        self.guard.implies(or([and([!self.is_touched(&tuple), self.rises(&tuple)]), bounded]))
    }

    fn local_bound(&self) -> Int {
        sum(self.touched_tuples().map(|tuple| self.at(&tuple)).chain([self.before.value.clone()]))
    }

    /// The change of one term.
    fn at(&self, tuple: &[Term]) -> Int {
        self.after.weight.at(tuple).int() - self.before.weight.at(tuple).int()
    }

    fn rises(&self, tuple: &[Term]) -> Bool {
        Int::from(0).below(&self.at(tuple))
    }

    fn some_tuple(&self) -> Vec<Term> {
        self.after.weight.arguments().iter().map(|sort| Term::constant("rising", *sort)).collect()
    }

    fn touched_tuples(&self) -> impl Iterator<Item = Vec<Term>> {
        let of_sort =
            |sort: &_| self.touched.iter().filter(|item| item.sort() == *sort).cloned().collect_vec();
        self.after.weight.arguments().iter().map(of_sort).multi_cartesian_product()
    }

    fn is_touched(&self, tuple: &[Term]) -> Bool {
        and(tuple
            .iter()
            .map(|item| item.is_among(self.touched.iter().filter(|other| other.sort() == item.sort()))))
    }
}
