//! The values of measures.

use super::evaluator::{Evaluation, Evaluator};
use super::scope::{Bound, Scope};
use crate::logic::Measure;
use crate::order::Sorting;
use indexmap::IndexMap;
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::Signed;
use std::cmp::{Ordering, Reverse};
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd)]
pub enum MeasureValue {
    Number(BigInt),
    Multiset(Members),
}

/// The tuples of items that have a positive term, each with that term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Members(IndexMap<Vec<Bound>, BigInt>);

impl Evaluator<'_> {
    /// The value of a measure, if it can be decided.
    pub fn measure(&self, measure: &Measure) -> Option<MeasureValue> {
        let evaluation = Evaluation::new(*self);
        Some(match measure {
            Measure::Number(term) => {
                let value =
                    evaluation.decided(|| evaluation.terms(Scope::default()).integer(term))?;
                MeasureValue::Number(value.filter(BigInt::is_positive).unwrap_or_default())
            }
            Measure::Multiset(of) => {
                let (items, mut members) = (&of.sum.items, IndexMap::new());
                let mut add = |scope: Scope, term| {
                    let tuple = items.iter().filter_map(|it| scope.slot(it.var())?.value());
                    members.insert(tuple.collect(), term);
                };
                evaluation.decided(|| {
                    evaluation.each_term(&of.sum, items, Scope::default(), &mut add)
                })??;
                MeasureValue::Multiset(Members(members))
            }
        })
    }
}

/// Among the tuples whose terms differ, the largest term decides. If both have it, neither is lower.
impl PartialOrd for Members {
    fn partial_cmp(&self, other: &Members) -> Option<Ordering> {
        let [own, others] = [(self, other), (other, self)].map(|(a, b)| {
            a.0.iter()
                .filter(|(tuple, term)| b.0.get(*tuple) != Some(term))
                .map(|it| it.1)
                .max()
        });
        (own.is_none() || own != others).then(|| own.cmp(&others))
    }
}

impl fmt::Display for MeasureValue {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let members = match self {
            MeasureValue::Number(number) => return number.fmt(f),
            MeasureValue::Multiset(members) => members.0.iter().ordered_by(|it| Reverse(it.1)),
        };
        let name = |item: &Bound| match item {
            Bound::Node(id) => Some(format!(" at node {}", id.0)),
            Bound::Edge(id) => Some(format!(" at edge {}", id.0)),
            Bound::List(_) | Bound::Set(_) => None,
        };
        let member = |(tuple, term): (&Vec<Bound>, _)| {
            format!("{term}{}", tuple.iter().filter_map(name).join(" and"))
        };
        write!(f, "{{{}}}", members.map(member).format(", "))
    }
}
