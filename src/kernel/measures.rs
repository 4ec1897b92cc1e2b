//! That measures fall from one graph to another.
//!
//! The order for each kind of measure is well founded and transitive, and so is their lexicographic product. A loop's
//! end needs the first, and the summary of many rounds the second.

use super::{Scope, State, Strictness, Translated, Translator, Weight};
use crate::logic::{Label, LabelType, Measure};
use crate::smt::{Bool, Int, Variable, and, exists, forall, ite, or};

impl Translator {
    /// That the measures are lexicographically lower in the second graph than in the first, or not higher.
    pub(super) fn decreases(
        &mut self,
        measures: &[Measure],
        states: [State; 2],
        strictness: Strictness,
    ) -> Translated<Bool> {
        measures.iter().try_rfold(
            Bool::from(strictness == Strictness::AtMost),
            |rest, measure| {
                let [falls, stays] = match measure {
                    Measure::Number(term) => {
                        let (before, after) = (
                            self.natural(term, states[0])?,
                            self.natural(term, states[1])?,
                        );
                        [after.below(&before), before.equals(&after)]
                    }
                    Measure::Multiset(of) => {
                        let [before, after] = states.map(|it| self.weight(of, &Scope::new(it)));
                        multisets([before?, after?])
                    }
                };
                Ok(or([falls, and([stays, rest])]))
            },
        )
    }

    fn natural(&mut self, term: &Label, state: State) -> Translated<Int> {
        let mut counts = Vec::new();
        let value = self
            .typed(term, LabelType::Int, &Scope::new(state), &mut counts)?
            .int();
        counts.push(Int::from(0).at_most(&value));
        Ok(ite(&and(counts), value, Int::from(0)))
    }
}

/// That a multiset falls, and that it stays, tuple by tuple. A tuple that is no member has the value 0.
///
/// It falls if some tuple's value does, and each value that rises stays below what that one was. So the largest value
/// that changes is an old one, and the multiset is lower in the order of Dershowitz and Manna. That is transitive: the
/// larger of two steps' largest old values is there before both, and all that either step changes ends below it.
fn multisets(weights: [Weight; 2]) -> [Bool; 2] {
    let [(one, [high, low]), (any, [before, after])] = [(); 2].map(|()| {
        let variables = Vec::from_iter(weights[0].items().iter().copied().map(Variable::fresh));
        let tuple = Vec::from_iter(variables.iter().map(|it| it.term()));
        (
            variables,
            weights.each_ref().map(|it| it.times(&Int::from(1), &tuple)),
        )
    });
    let others_stay_below = forall(&any, or([after.at_most(&before), after.below(&high)]));
    [
        exists(&one, and([low.below(&high), others_stay_below])),
        forall(&any, before.equals(&after)),
    ]
}
