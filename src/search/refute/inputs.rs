//! Admitted inputs from the solver, for what random graphs seldom meet.

use super::unroll::claims;
use crate::budgets::{INPUTS_OF_A_KIND, SMALL_GRAPH, TASK_STEPS};
use crate::calculus::{Assertion, Flow, Outline, Point};
use crate::graph::Graph;
use crate::interpreter::admits;
use crate::logic::{Atom, Formula, NodeVar};
use crate::outcome::Engine;
use crate::program::{Command, CommandKind, Program, RuleId};
use crate::search::finite::{FiniteQuery, Size, Target, Want};
use crate::search::{Goal, Offer, Search, Task};
use futures_util::future::join_all;
use itertools::Itertools;

/// The most points of an unrolled program in which Z3 looks for a run to a rule.
const COVERING_FLOW: usize = 100;

/// What an input is to be like.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum InputQuery {
    /// It has so many nodes.
    Nodes(usize),
    /// A run from it applies the rule, as late as two rounds of each loop allow. In a long program, the rule applies at once.
    Reaches(RuleId),
    /// The rule alone would break the specification on it, and if possible no earlier rule applies. A program too long to
    /// unroll then often carries that graph to the rule unchanged.
    Harms(RuleId),
    /// The conjunct of the postcondition at this position is false of it.
    Breaks(usize),
}

impl Search<'_> {
    /// Inputs of the small sizes that the samples lack, and inputs that get to each rule.
    pub async fn covering_inputs(&self, engine: Engine) -> Vec<Graph> {
        let sizes = (2..=2 * SMALL_GRAPH).filter(|size| {
            self.board
                .borrow()
                .samples
                .iter()
                .all(|graph| graph.node_count() != *size)
        });
        let rules = self
            .problem
            .program
            .main
            .called()
            .unique()
            .collect_vec()
            .into_iter()
            .rev()
            .take(INPUTS_OF_A_KIND);
        self.inputs(
            engine,
            sizes
                .map(InputQuery::Nodes)
                .chain(rules.map(InputQuery::Reaches))
                .collect(),
        )
        .await
    }

    /// Puts inputs of every kind on the board.
    pub(super) async fn varied_inputs(&self) {
        let program = self.problem.suspects.claims;
        let conjuncts = program
            .specification
            .ensures
            .iter()
            .flat_map(|clause| &clause.conjuncts)
            .count();
        self.inputs(
            Engine::FiniteSearch,
            (0..conjuncts.min(INPUTS_OF_A_KIND))
                .map(InputQuery::Breaks)
                .collect(),
        )
        .await;
        self.covering_inputs(Engine::FiniteSearch).await;
        if Flow::unrolled(program, 1, COVERING_FLOW).is_none() {
            self.inputs(
                Engine::FiniteSearch,
                program
                    .main
                    .called()
                    .unique()
                    .map(InputQuery::Harms)
                    .collect(),
            )
            .await;
        }
    }

    /// For each of the first conjuncts of the postcondition, the input that breaks it, if the board has one.
    pub(super) fn breaking_inputs(&self) -> Vec<Option<Graph>> {
        let board = self.board.borrow();
        (0..INPUTS_OF_A_KIND)
            .map(|at| board.inputs.get(&InputQuery::Breaks(at)).cloned().flatten())
            .collect()
    }

    async fn inputs(&self, engine: Engine, queries: Vec<InputQuery>) -> Vec<Graph> {
        let ask = async |query: InputQuery| {
            if let Some(known) = self.board.borrow().inputs.get(&query) {
                return known.clone();
            }
            let offer = Offer::new(engine, "inputs", 4 * TASK_STEPS).ranked(1);
            let input = self
                .agenda
                .offer(offer, move |task| {
                    query.answer(task).inspect(|_| task.note_success())
                })
                .await;
            self.board.borrow_mut().inputs.insert(query, input.clone());
            input
        };
        join_all(queries.into_iter().map(ask))
            .await
            .into_iter()
            .flatten()
            .collect()
    }
}

impl InputQuery {
    fn answer(self, task: &Task) -> Option<Graph> {
        let program = task.suspects.claims;
        let breaks = |point, claim: &Formula| [Target::Breaks(Goal::holds(point, claim))];
        let command = |kind| {
            Box::new(Command {
                kind,
                span: program.main.span,
            })
        };
        let size_for = |rule: RuleId| {
            program[rule]
                .left
                .nodes
                .len()
                .max(program[rule].left.edges.len())
                + 1
        };
        match self {
            InputQuery::Nodes(count) => {
                let nodes = (0..count).map(|_| NodeVar::fresh("x")).collect_vec();
                let equal = nodes
                    .iter()
                    .tuple_combinations()
                    .map(|(x, y)| Atom::same(x.item(), y.item()));
                let has_fewer = nodes.iter().rev().fold(Formula::or(equal), |body, node| {
                    Formula::forall([node.binder()], body)
                });
                input(task, task.flow, &breaks(Point::START, &has_fewer), count)
            }
            InputQuery::Breaks(at) => {
                let claim = program
                    .specification
                    .ensures
                    .iter()
                    .flat_map(|clause| &clause.conjuncts)
                    .nth(at)?;
                input(
                    task,
                    task.flow,
                    &breaks(Point::START, &claim.formula),
                    SMALL_GRAPH,
                )
            }
            InputQuery::Reaches(rule) => {
                let alone = Program {
                    main: *command(CommandKind::Call(vec![rule])),
                    ..program.clone()
                };
                [program, &alone].into_iter().find_map(|program| {
                    let flow = Flow::unrolled(program, 1, COVERING_FLOW)?;
                    let applies = |point: &Point| matches!(flow[*point], Assertion::Slp(_, applied) if applied == rule);
                    let latest = flow.points().filter(applies).last()?;
                    input(task, &flow, &breaks(latest, &Formula::FALSE), size_for(rule).max(SMALL_GRAPH + 1))
                })
            }
            InputQuery::Harms(rule) => {
                let earlier = program
                    .main
                    .called()
                    .unique()
                    .take_while(|other| *other != rule)
                    .collect_vec();
                let unless = |blocked: Vec<RuleId>| {
                    let [condition, otherwise] =
                        [blocked, vec![rule]].map(|rules| command(CommandKind::Call(rules)));
                    let main = *command(CommandKind::If {
                        condition,
                        then: command(CommandKind::Fail),
                        otherwise,
                    });
                    let mut alone = Program {
                        main,
                        ..program.clone()
                    };
                    alone.specification.succeeds = None;
                    alone.specification.succeeds_if.clear();
                    let flow = Outline::new(&alone, &|_| Vec::new());
                    input(task, &flow, &claims(&flow), size_for(rule))
                };
                let any = unless(Vec::new())?;
                unless(earlier).or(Some(any))
            }
        }
    }
}

fn input(task: &Task, flow: &Flow, targets: &[Target], items: usize) -> Option<Graph> {
    let model =
        FiniteQuery::of_whole_runs(flow, targets, Size::square(items)).model(task, Want::Any)?;
    admits(task.program, &model.input, &task.oracle).then_some(model.input)
}
