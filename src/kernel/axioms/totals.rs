//! What is true of finite sums.

use crate::budgets::FERTILE_WEIGHT;
use crate::kernel::sorts::{self, EDGE, NODE};
use crate::kernel::totals::{Total, Totals, Weight};
use crate::logic::End;
use crate::smt::{
    Bool, Function, Int, Sort, Term, Triggers, Variable, and, exists, forall, forall_with, ite, or,
    sum,
};
use itertools::Itertools;

/// A linear combination of totals over tuples of the same sorts, for all values of some variables.
#[derive(Clone, PartialEq)]
pub struct Combination {
    pub variables: Vec<Variable>,
    /// Factors, the positions of totals, and their arguments.
    pub terms: Vec<(Int, usize, Vec<Term>)>,
    /// The tuples of these items are listed.
    pub named: Vec<Term>,
    /// How many tuples with a positive term are listed after them, one by one.
    pub witnesses: usize,
    pub one_more: OneMore,
}

/// Which tuples that are not listed may sharpen a bound by their own term, each on its own.
#[derive(Clone, PartialEq)]
pub enum OneMore {
    Among(Vec<Term>),
    Any,
}

impl Combination {
    /// The combination is the sum of its terms. So it is at most those of the listed tuples, unless another tuple has a
    /// positive term.
    pub(super) fn is_bounded(&self, totals: &[Total]) -> Option<Bool> {
        let terms = self
            .terms
            .iter()
            .map(|(factor, at, arguments)| Some((factor, totals.get(*at)?, arguments)));
        let terms = terms.collect::<Option<Vec<_>>>()?;
        let sorts = terms
            .iter()
            .map(|(_, total, _)| total.weight.items())
            .all_equal_value()
            .ok()?;
        let value = sum(terms.iter().map(|(factor, total, arguments)| {
            (*factor).clone() * total.value.at(*arguments).int()
        }));
        let term_of = |tuple: &[Term]| {
            sum(terms.iter().map(|(factor, total, arguments)| {
                total.weight.times(factor, &[arguments, tuple].concat())
            }))
        };
        let of_sort = |items: &[Term], sort: Sort| {
            items
                .iter()
                .filter(|it| it.sort() == sort)
                .cloned()
                .collect_vec()
        };
        let tuples = |items: &[Term]| {
            sorts
                .iter()
                .map(|sort| of_sort(items, *sort))
                .multi_cartesian_product()
                .collect_vec()
        };
        let is_named = |tuple: &[Term]| {
            and(tuple
                .iter()
                .map(|it| it.is_among(&of_sort(&self.named, it.sort()))))
        };

        // Two names may stand for one item, which then counts under the first.
        let named = self.named.iter().fold(Vec::new(), |mut named, it| {
            named.extend((!named.contains(it)).then(|| it.clone()));
            named
        });
        let is_first = |item: &Term| {
            !item.is_among(
                of_sort(&named, item.sort())
                    .iter()
                    .take_while(|it| *it != item),
            )
        };
        let listed = tuples(&named).into_iter().map(|tuple| {
            ite(
                &and(tuple.iter().map(is_first)),
                term_of(&tuple),
                Int::from(0),
            )
        });
        let mut bound = sum(listed);
        let sharper = |tuple: &[Term]| {
            or([
                is_named(tuple),
                value.at_most(&(bound.clone() + term_of(tuple))),
            ])
        };
        let mut bounded = vec![and([
            value.at_most(&bound),
            match &self.one_more {
                OneMore::Among(items) => and(tuples(items).iter().map(|tuple| sharper(tuple))),
                OneMore::Any => {
                    let (variables, tuple): (Vec<_>, Vec<_>) = sorts
                        .iter()
                        .copied()
                        .map(Variable::fresh)
                        .map(|it| (it, it.term()))
                        .unzip();
                    forall(&variables, sharper(&tuple))
                }
            },
        ])];

        let outer: Vec<Term> = self
            .variables
            .iter()
            .map(|variable| variable.term())
            .collect();
        let mut witnesses = Vec::<Vec<Term>>::new();
        let mut further_tuples = Vec::new();
        for _ in 0..=self.witnesses {
            let variables = sorts.iter().copied().map(Variable::fresh).collect_vec();
            let tuple = variables
                .iter()
                .map(|variable| variable.term())
                .collect_vec();
            let is_earlier = or(witnesses
                .iter()
                .map(|other| and(other.iter().zip(&tuple).map(|(a, b)| a.equals(b)))));
            let is_positive = and([
                !is_named(&tuple),
                !is_earlier,
                Int::from(0).below(&term_of(&tuple)),
            ]);
            further_tuples.push((variables, is_positive));
            bound = bound + term_of(&tuple);
            bounded.push(value.at_most(&bound));
            witnesses.push(tuple);
        }
        let cases = bounded.into_iter().zip(further_tuples).rev();
        let formula = cases.fold(true.into(), |rest, (bounded, (variables, is_positive))| {
            or([bounded, exists(&variables, and([is_positive, rest]))])
        });
        let values = terms
            .iter()
            .map(|(_, total, arguments)| (total.value.at(*arguments), **arguments == outer));
        let (complete, partial): (Vec<_>, Vec<_>) =
            values.partition(|(_, has_all_variables)| *has_all_variables);
        let patterns = match complete.is_empty() {
            true => vec![partial.into_iter().map(|it| it.0).collect()],
            false => complete.into_iter().map(|it| vec![it.0]).collect(),
        };
        Some(forall_with(
            &self.variables,
            formula,
            Triggers {
                patterns,
                weight: Some(FERTILE_WEIGHT),
            },
        ))
    }
}

/// For all values of the parameters.
fn always(total: &Total, claim: impl FnOnce(Int, &[Term]) -> Bool) -> Bool {
    let (variables, arguments): (Vec<_>, Vec<_>) = total
        .value
        .arguments()
        .iter()
        .copied()
        .map(Variable::fresh)
        .map(|it| (it, it.term()))
        .unzip();
    let value = total.value.at(&arguments);
    forall_with(
        &variables,
        claim(value.int(), &arguments),
        Triggers::on([value]),
    )
}

/// What the making of a total tells.
pub(super) fn by_construction(total: &Total, all: &[Total]) -> Bool {
    always(total, |value, arguments| {
        let merged = total.merges.iter().map(|(selector, cases)| {
            let [first, second] = cases.map(|at| all[at].value.at(arguments).int());
            value.equals(&ite(selector, first, second))
        });
        and(merged.chain(total.is_natural.then(|| Int::from(0).at_most(&value))))
    })
}

impl Totals {
    /// The product of two counts is the number of pairs. Gives the position of that.
    pub(in crate::kernel) fn product(&mut self, factors: [usize; 2]) -> Option<(usize, Bool)> {
        let [a, b] = factors.map(|at| {
            self.all
                .get(at)
                .filter(|it| it.weight.parameters == 0 && it.weight.amount.is_none())
                .cloned()
        });
        let (a, b, sorts) = (
            a.clone()?,
            b.clone()?,
            [a?.weight.items(), b?.weight.items()].concat(),
        );
        let (variables, tuple): (Vec<_>, Vec<_>) = sorts
            .into_iter()
            .map(Variable::fresh)
            .map(|it| (it, it.term()))
            .unzip();
        let (first, second) = tuple.split_at(a.weight.items().len());
        let counts = Function::define(
            "counts",
            &variables,
            and([a.weight.counts.at(first), b.weight.counts.at(second)]),
        );
        let pairs = self.of(Weight {
            parameters: 0,
            counts,
            amount: None,
        })?;
        Some((
            pairs,
            self.all[pairs]
                .value
                .at([])
                .int()
                .equals(&(a.value.at([]).int() * b.value.at([]).int())),
        ))
    }

    /// Exchanging two items permutes the tuples, and so keeps the sum. Gives the position of the sum in that order.
    pub(in crate::kernel) fn exchanged(
        &mut self,
        total: usize,
        [a, b]: &[Term; 2],
    ) -> Option<(usize, Bool)> {
        let Total { value, weight, .. } = self
            .all
            .get(total)
            .filter(|it| it.weight.parameters == 0 && a.sort() == b.sort())?
            .clone();
        let variables = weight
            .items()
            .iter()
            .copied()
            .map(Variable::fresh)
            .collect_vec();
        let other = |x: Term| match x.sort() == a.sort() {
            true => ite(&x.equals(a), b.clone(), ite(&x.equals(b), a.clone(), x)),
            false => x,
        };
        let tuple = variables.iter().map(|it| other(it.term())).collect_vec();
        let counts = Function::define("counts", &variables, weight.counts.at(&tuple));
        let amount = weight
            .amount
            .map(|amount| Function::define("amount", &variables, amount.at(&tuple)));
        let exchanged = self.of(Weight {
            parameters: 0,
            counts,
            amount,
        })?;
        Some((
            exchanged,
            self.all[exchanged].value.at([]).equals(&value.at([])),
        ))
    }

    /// A sum over edges can be taken node by node. Gives the positions of the sum at one node, and of the sum of those.
    pub(in crate::kernel) fn by_node(
        &mut self,
        total: usize,
        end: End,
    ) -> Option<([usize; 2], Bool)> {
        let Total { value, weight, .. } = self
            .all
            .get(total)
            .filter(|it| it.weight.counts.arguments() == [EDGE] && it.weight.parameters == 0)?
            .clone();
        let counts = Function::lambda("counts", [NODE, EDGE], |[x, e]| {
            and([weight.counts.of(e), sorts::end(end, e).equals(x)])
        });
        let amount = weight
            .amount
            .map(|amount| Function::lambda("amount", [NODE, EDGE], |[_, e]| amount.of(e)));
        let at_node = self.of(Weight {
            parameters: 1,
            counts,
            amount,
        })?;
        let (counts, amount) = (
            Function::lambda("counts", [NODE], |_| true.into()),
            Some(self.all[at_node].value.clone()),
        );
        let over_nodes = self.of(Weight {
            parameters: 0,
            counts,
            amount,
        })?;
        Some((
            [at_node, over_nodes],
            self.all[over_nodes].value.at([]).equals(&value.at([])),
        ))
    }
}
