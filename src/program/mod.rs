//! Checked programs: rules and commands with names resolved and annotations attached.

mod check;
mod command;
#[cfg(fuzzing)]
pub mod fuzzing;
mod hints;
mod include;
mod index;
mod load;
mod parts;
mod plan;
mod plan_words;
mod rule;
mod specification;
#[cfg(test)]
mod tests;

use crate::graph::Mark;
use crate::graph::{Graph, Value};
use crate::logic::{ItemKind, Predicate};
use crate::order::Sorting;
use crate::source::Span;
pub use check::STANDARD_PREDICATES;
pub use command::{Command, CommandKind, LoopId, ProcedureId, RuleId};
pub use hints::{HintTexts, Hints};
pub use include::identity;
pub use index::{Index, Symbol, SymbolKind};
use itertools::Itertools;
pub use load::{
    Loaded, MAX_FILE_BYTES, Overrides, index, lint, load, load_formula, load_host, load_input,
};
use num_bigint::BigInt;
pub use parts::{Part, Procedure};
pub use plan::{Limit, Plan, Stage};
pub use rule::{Rule, RuleEdge, RuleGraph, RuleNode};
use serde::{Deserialize, Serialize};
pub use specification::{
    Clause, Conjunct, Decreases, Linear, Loop, Property, Role, Specification, Time,
};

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

/// The integers that labels hold and rules compute with. Those of annotations are always unbounded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Integers {
    #[default]
    Unbounded,
    /// As with the York compiler.
    Bits32,
}

impl Integers {
    /// The least and the greatest.
    pub fn range(self) -> Option<[BigInt; 2]> {
        (self == Integers::Bits32).then(|| [i32::MIN, i32::MAX].map(BigInt::from))
    }

    pub fn include(self, n: &BigInt) -> bool {
        self == Integers::Unbounded || i32::try_from(n).is_ok()
    }
}

/// What ends a run in a rule, and is no failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum RuleError {
    DivisionByZero,
    /// An integer leaves the range of [`Integers`].
    Overflow,
}

/// The choices that the meaning of a program depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dialect {
    pub roots: Roots,
    pub integers: Integers,
    /// The file puts `grey` on an edge, which makes it an edge mark.
    pub grey_edges: bool,
    /// The file speaks of `calls` or of `time`, so a call that fails is an event of a run.
    pub counts_calls: bool,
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

    /// An integer of the graph that is out of range.
    pub fn oversized(self, graph: &Graph) -> Option<&BigInt> {
        let lists = graph
            .nodes()
            .map(|(_, node)| &node.list)
            .chain(graph.edges().map(|(_, edge)| &edge.list));
        lists
            .flat_map(|list| list.iter())
            .find_map(|value| match value {
                Value::Int(n) if !self.integers.include(n) => Some(n),
                _ => None,
            })
    }
}

#[derive(Clone, Debug)]
pub struct Program {
    /// Every declared rule, called or not.
    pub rules: Vec<Rule>,
    /// Every loop of the text, and then a copy for each further call of a procedure that leads to one.
    pub loops: Vec<Loop>,
    pub main: Command,
    pub specification: Specification,
    /// Those with contracts, each after those that it calls.
    pub procedures: Vec<Procedure>,
    /// What `main` and `specification` are of.
    pub part: Part,
    pub hints: std::sync::Arc<Hints>,
    /// Each is to hold of every graph, and may rest on those before it.
    pub lemmas: Vec<Clause>,
    /// Their calls are expanded in all formulas. They serve to suggest invariants, and to print them.
    pub predicates: Vec<Predicate>,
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
                kind: CommandKind::Call(rules.iter().map(|old| places[old.0]).ordered().collect()),
                ..*command
            }
        }
        let order = (0..self.rules.len())
            .ordered_by(|at| key(&self.rules[*at]))
            .collect_vec();
        let mut places = vec![RuleId(0); order.len()];
        order
            .iter()
            .enumerate()
            .for_each(|(place, old)| places[*old] = RuleId(place));
        let rules = order.iter().map(|at| self.rules[*at].clone()).collect();
        Program {
            rules,
            main: renumbered(&self.main, &places),
            procedures: self
                .procedures
                .iter()
                .map(|procedure| Procedure {
                    body: renumbered(&procedure.body, &places).into(),
                    ..procedure.clone()
                })
                .collect(),
            ..self.clone()
        }
    }

    /// The same program with its annotations in normal form.
    pub fn in_normal_form(&self) -> Program {
        fn with_normal_assertions(command: &Command) -> Command {
            let mut command = command.map_children(with_normal_assertions);
            if let CommandKind::Assert(clause, _) = &mut command.kind {
                std::sync::Arc::make_mut(clause).normalise();
            }
            command
        }
        let mut program = Program {
            main: with_normal_assertions(&self.main),
            ..self.clone()
        };
        program.specification.normalise();
        for procedure in &mut program.procedures {
            procedure.contract.normalise();
        }
        let invariants = program
            .loops
            .iter_mut()
            .flat_map(|each| &mut each.invariants);
        invariants
            .chain(&mut program.lemmas)
            .for_each(Clause::normalise);
        program
    }

    /// The body of a loop, if the program has a call of it.
    pub fn body(&self, id: LoopId) -> Option<&Command> {
        self.main.walk().find_map(|command| match &command.kind {
            CommandKind::Loop(other, body) if *other == id => Some(&**body),
            _ => None,
        })
    }

    /// The places of the clauses that have to be proved of `main`.
    pub fn claims(&self) -> Vec<Span> {
        let called = self
            .main
            .walk()
            .filter_map(|it| {
                if let CommandKind::Loop(id, _) = it.kind {
                    Some(&self[id])
                } else {
                    None
                }
            })
            .collect_vec();
        let clauses = self
            .own_lemmas()
            .iter()
            .chain(called.iter().flat_map(|it| &it.invariants))
            .chain(self.assertions());
        let measures = called
            .iter()
            .filter_map(|it| Some(it.decreases.as_ref()?.span));
        self.specification
            .claims()
            .chain(clauses.map(|clause| clause.span))
            .chain(measures)
            .collect()
    }

    /// The same program with only the claims at some places. `terminates` keeps the measures with it.
    pub fn with_claims(&self, is_kept: impl Fn(Span) -> bool) -> Program {
        fn with_assertions(command: &Command, is_kept: &impl Fn(Span) -> bool) -> Command {
            match &command.kind {
                CommandKind::Assert(clause, body) if !is_kept(clause.span) => {
                    with_assertions(body, is_kept)
                }
                _ => command.map_children(|child| with_assertions(child, is_kept)),
            }
        }
        let mut program = Program {
            main: with_assertions(&self.main, &is_kept),
            ..self.clone()
        };
        let Specification {
            ensures,
            fails_if,
            succeeds_if,
            succeeds,
            terminates,
            time,
            possibilities,
            ..
        } = &mut program.specification;
        time.take_if(|time| !is_kept(time.span));
        for clauses in [
            ensures,
            fails_if,
            succeeds_if,
            possibilities,
            &mut program.lemmas,
        ] {
            clauses.retain(|clause| is_kept(clause.span));
        }
        (*succeeds, *terminates) = (
            succeeds.filter(|it| is_kept(*it)),
            terminates.filter(|it| is_kept(*it)),
        );
        for each in &mut program.loops {
            each.invariants.retain(|clause| is_kept(clause.span));
            each.decreases
                .take_if(|it| terminates.is_none() && !is_kept(it.span));
        }
        program
    }

    /// The `assert` clauses that `Main` can reach.
    pub fn assertions(&self) -> impl Iterator<Item = &Clause> {
        self.main.walk().filter_map(|it| {
            if let CommandKind::Assert(clause, _) = &it.kind {
                Some(&**clause)
            } else {
                None
            }
        })
    }

    /// Whether the annotations state anything to prove.
    pub fn is_specified(&self) -> bool {
        !self.specification.requires.is_empty()
            || self.specification.claims().next().is_some()
            || !self.lemmas.is_empty()
            || !self.procedures.is_empty()
            || self
                .loops
                .iter()
                .any(|each| !each.invariants.is_empty() || each.decreases.is_some())
            || self.assertions().next().is_some()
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

impl std::ops::Index<ProcedureId> for Program {
    type Output = Procedure;

    fn index(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id.0]
    }
}
