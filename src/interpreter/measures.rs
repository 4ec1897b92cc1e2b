//! The values of measures.

use super::evaluator::{Evaluation, Evaluator};
use super::scope::Scope;
use crate::logic::Measure;
use crate::order::Sorting;
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::Signed;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MeasureValue {
    Number(BigInt),
    /// The largest member comes first, which makes the multiset order the lexicographic one.
    Multiset(Vec<BigInt>),
}

impl Evaluator<'_> {
    /// The value of a measure, if it can be decided.
    pub fn measure(&self, measure: &Measure) -> Option<MeasureValue> {
        let evaluation = Evaluation::new(*self);
        Some(match measure {
            Measure::Number(term) => {
                let value = evaluation.decided(|| evaluation.terms(Scope::default()).integer(term))?;
                MeasureValue::Number(value.filter(BigInt::is_positive).unwrap_or_default())
            }
            Measure::Multiset(of) => {
                let mut members = Vec::new();
                let mut add = |term: BigInt| members.extend(term.is_positive().then_some(term));
                evaluation
                    .decided(|| evaluation.each_term(&of.sum, &of.sum.items, Scope::default(), &mut add))??;
                MeasureValue::Multiset(members.into_iter().ordered_by(BigInt::clone).rev().collect())
            }
        })
    }
}

impl fmt::Display for MeasureValue {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            MeasureValue::Number(number) => number.fmt(f),
            MeasureValue::Multiset(members) => write!(f, "{{{}}}", members.iter().format(", ")),
        }
    }
}
