//! Checked programs: rules and commands with names resolved and annotations attached.

mod check;
mod command;
#[cfg(fuzzing)]
pub mod fuzzing;
mod load;
mod rule;
mod specification;
#[cfg(test)]
mod tests;

use crate::graph::Mark;
use crate::logic::ItemKind;
use crate::source::Span;
pub use command::{Command, CommandKind, LoopId, RuleId};
use itertools::Itertools;
pub use load::{Loaded, MAX_FILE_BYTES, Overrides, definition, lint, load, load_formula, load_host};
pub use rule::{Rule, RuleEdge, RuleGraph, RuleNode};
use serde::{Deserialize, Serialize};
pub use specification::{Clause, Conjunct, Decreases, Loop, Property, Specification};

/// What a rule node that is no root may match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Roots {
    /// Only nodes that are no roots, as in the paper and with the York compiler's `-m`.
    #[default]
    Reflect,
    /// Any node, as the York compiler has it by default.
    Preserve,
}

/// The choices that the meaning of a program depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dialect {
    pub roots: Roots,
    /// The file puts `grey` on an edge, which makes it an edge mark.
    pub grey_edges: bool,
}

impl Dialect {
    /// The marks that an item of a host graph can have, `none` first.
    pub fn marks(self, kind: ItemKind) -> Vec<Mark> {
        let admitted = |mark: &Mark| match (kind, mark) {
            (ItemKind::Node, Mark::Dashed) => false,
            (ItemKind::Edge, Mark::Grey) => self.grey_edges,
            _ => true,
        };
        Mark::ALL.into_iter().filter(admitted).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Program {
    /// Every declared rule, called or not.
    pub rules: Vec<Rule>,
    /// Every loop of the text. A loop in a procedure is one loop, however often that is called.
    pub loops: Vec<Loop>,
    pub main: Command,
    pub specification: Specification,
    pub dialect: Dialect,
}

impl Program {
    /// The same program with its rules, and each rule set, sorted by a key.
    pub fn with_rules_sorted<K: Ord>(&self, key: impl Fn(&Rule) -> K) -> Program {
        fn renumbered(command: &Command, places: &[RuleId]) -> Command {
            let CommandKind::Call(rules) = &command.kind else {
                return command.map_children(|child| renumbered(child, places));
            };
            Command {
                kind: CommandKind::Call(rules.iter().map(|old| places[old.0]).sorted().collect()),
                ..*command
            }
        }
        let order = (0..self.rules.len()).sorted_by_cached_key(|at| key(&self.rules[*at])).collect_vec();
        let mut places = vec![RuleId(0); order.len()];
        order.iter().enumerate().for_each(|(place, old)| places[*old] = RuleId(place));
        let rules = order.iter().map(|at| self.rules[*at].clone()).collect();
        Program { rules, main: renumbered(&self.main, &places), ..self.clone() }
    }

    /// The same program with its annotations in normal form.
    pub fn in_normal_form(&self) -> Program {
        fn normalise(clause: &mut Clause) {
            clause.conjuncts.iter_mut().for_each(|conjunct| conjunct.formula = conjunct.formula.normal());
        }
        fn with_normal_assertions(command: &Command) -> Command {
            let mut command = command.map_children(with_normal_assertions);
            if let CommandKind::Assert(clause, _) = &mut command.kind {
                normalise(std::sync::Arc::make_mut(clause));
            }
            command
        }
        let mut program = Program { main: with_normal_assertions(&self.main), ..self.clone() };
        let Specification { requires, ensures, properties, .. } = &mut program.specification;
        let invariants = program.loops.iter_mut().flat_map(|it| &mut it.invariants);
        requires.iter_mut().chain(ensures).chain(invariants).for_each(normalise);
        properties.iter_mut().for_each(|property| property.formula = property.formula.normal());
        program
    }

    /// The body of a loop, if the program has a call of it.
    pub fn body(&self, id: LoopId) -> Option<&Command> {
        self.main.walk().find_map(|command| match &command.kind {
            CommandKind::Loop(other, body) if *other == id => Some(&**body),
            _ => None,
        })
    }

    /// The places of the clauses that have to be proved.
    pub fn claims(&self) -> Vec<Span> {
        let Specification { ensures, succeeds, terminates, .. } = &self.specification;
        let asserted = self.main.walk().filter_map(|it| {
            if let CommandKind::Assert(clause, _) = &it.kind { Some(&**clause) } else { None }
        });
        let called = self
            .main
            .walk()
            .filter_map(|it| if let CommandKind::Loop(id, _) = it.kind { Some(&self[id]) } else { None })
            .collect_vec();
        let clauses = ensures.iter().chain(called.iter().flat_map(|it| &it.invariants)).chain(asserted);
        let measures = called.iter().filter_map(|it| Some(it.decreases.as_ref()?.span));
        clauses.map(|it| it.span).chain(*succeeds).chain(*terminates).chain(measures).collect()
    }

    /// The same program with only the claims at some places. `terminates` keeps the measures with it.
    pub fn with_claims(&self, is_kept: impl Fn(Span) -> bool) -> Program {
        fn with_assertions(command: &Command, is_kept: &impl Fn(Span) -> bool) -> Command {
            match &command.kind {
                CommandKind::Assert(clause, body) if !is_kept(clause.span) => with_assertions(body, is_kept),
                _ => command.map_children(|child| with_assertions(child, is_kept)),
            }
        }
        let mut program = Program { main: with_assertions(&self.main, &is_kept), ..self.clone() };
        let Specification { ensures, succeeds, terminates, .. } = &mut program.specification;
        ensures.retain(|clause| is_kept(clause.span));
        (*succeeds, *terminates) = (succeeds.filter(|it| is_kept(*it)), terminates.filter(|it| is_kept(*it)));
        for each in &mut program.loops {
            each.invariants.retain(|clause| is_kept(clause.span));
            each.decreases.take_if(|it| terminates.is_none() && !is_kept(it.span));
        }
        program
    }

    /// Whether the annotations state anything to prove.
    pub fn is_specified(&self) -> bool {
        let Specification { requires, ensures, succeeds, terminates, .. } = &self.specification;
        !requires.is_empty()
            || !ensures.is_empty()
            || succeeds.is_some()
            || terminates.is_some()
            || self.loops.iter().any(|each| !each.invariants.is_empty() || each.decreases.is_some())
            || self.main.walk().any(|command| matches!(command.kind, CommandKind::Assert(..)))
    }
}

impl std::ops::Index<RuleId> for Program {
    type Output = Rule;

    fn index(&self, id: RuleId) -> &Rule {
        &self.rules[id.0]
    }
}

impl std::ops::Index<LoopId> for Program {
    type Output = Loop;

    fn index(&self, id: LoopId) -> &Loop {
        &self.loops[id.0]
    }
}
