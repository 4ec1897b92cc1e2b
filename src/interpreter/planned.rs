//! Matches by given search plans, and counts the candidates that they try. That is the cost that `time` bounds.

use super::matching::{Effect, Match, Matcher};
use crate::graph::Graph;
use crate::program::{Plan, Program, RuleId};
use crate::source::Span;
use std::collections::HashMap;

pub struct Plans {
    /// By the place of the call, and the rule.
    plans: HashMap<(Span, RuleId), Plan>,
    /// The items that have been taken from a list so far.
    pub candidates: usize,
}

impl Plans {
    pub fn new(plans: HashMap<(Span, RuleId), Plan>) -> Plans {
        Plans {
            plans,
            candidates: 0,
        }
    }

    /// The first match of the first rule that has one. A rule with no plan takes the likeliest stage each time.
    pub(super) fn find(
        &mut self,
        program: &Program,
        call: Span,
        rules: &[RuleId],
        graph: &Graph,
    ) -> Option<(RuleId, Match, Effect)> {
        rules.iter().find_map(|&id| {
            let rule = &program[id];
            let plan = self
                .plans
                .entry((call, id))
                .or_insert_with(|| Plan::likeliest(rule));
            let (found, effect) = Matcher::new(rule, program.dialect).first_by_plan(
                plan,
                graph,
                &mut self.candidates,
            )?;
            Some((id, found, effect))
        })
    }
}
