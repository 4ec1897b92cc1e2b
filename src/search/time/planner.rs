//! Chooses a search plan for each rule of each call, by the graphs that sample runs have at that call.

use super::{clauses, numbers};
use crate::budgets::{OBSERVED_GRAPHS, OBSERVED_INPUTS, PLANNING_ITEMS, RUN_LENGTH};
use crate::calculus::{CallPlans, scan_condition, stage_condition};
use crate::graph::Graph;
use crate::interpreter::{Evaluator, Event, NoOracle, run_command};
use crate::logic::{End, Formula, Label, Term};
use crate::order::Sorting;
use crate::outcome::StoredPlan;
use crate::program::{
    Clause, Command, CommandKind, Limit, Plan, Program, Role, Rule, RuleId, Stage,
};
use crate::search::samples;
use crate::source::Span;
use indexmap::{IndexMap, IndexSet};
use itertools::{Itertools, iproduct};

/// The constant that is tried at most, unless an annotation has a larger number.
const USUAL_CONSTANT: usize = 2;

pub struct Planner<'p> {
    program: &'p Program,
    /// Each rule of each call, in the order of the program, with a name that an edit elsewhere does not change.
    calls: IndexMap<(Span, RuleId), String>,
    pub plans: CallPlans,
    /// The graphs at each call. They are made when first needed.
    graphs: Option<IndexMap<Span, IndexSet<Graph>>>,
    /// The bounds that the annotations put on a degree, and the largest number that they compare a degree or a total with.
    degrees: Vec<usize>,
    largest: usize,
}

impl<'p> Planner<'p> {
    /// Takes the stored plans that still fit, and chooses the others.
    pub fn new(program: &'p Program, stored: &[StoredPlan]) -> Self {
        let called = program
            .main
            .in_view()
            .flat_map(|command| match &command.kind {
                CommandKind::Call(rules) => {
                    rules.iter().map(|rule| (command.span, *rule)).collect()
                }
                _ => Vec::new(),
            });
        let mut calls: IndexMap<(Span, RuleId), String> = IndexMap::new();
        for call @ (_, rule) in called.unique() {
            let name = &program[rule].name;
            let namesakes = calls
                .keys()
                .filter(|(_, other)| program[*other].name == *name)
                .count();
            calls.insert(
                call,
                if namesakes == 0 {
                    name.to_string()
                } else {
                    format!("{name} ({})", namesakes + 1)
                },
            );
        }
        let largest_beside = |test: fn(&Label) -> bool| {
            let atoms = clauses(program)
                .flat_map(|clause| &clause.conjuncts)
                .flat_map(|conjunct| conjunct.formula.subformulas());
            let atoms = atoms.filter(|part| matches!(part, Formula::Atom(_)) && !part.has_steps());
            let atoms = atoms.filter(|atom| {
                atom.any_term(|term| matches!(term, Term::Label(label) if test(label)))
            });
            atoms.flat_map(numbers).max().map(|number| number as usize)
        };
        let degree = largest_beside(|label| matches!(label, Label::Degree(..)));
        let total = largest_beside(|label| matches!(label, Label::Total(_)));
        let mut planner = Planner {
            program,
            plans: CallPlans::new(),
            graphs: None,
            // An edge that may point either way is looked for among the edges of both degrees.
            degrees: degree
                .into_iter()
                .flat_map(|degree| [degree, 2 * degree])
                .collect(),
            largest: degree.max(total).unwrap_or(0).max(USUAL_CONSTANT),
            calls,
        };
        for (call, name) in planner.calls.clone() {
            let known = stored
                .iter()
                .find(|stored| stored.rule == name && stored.plan.fits(&program[call.1]));
            let plan = known.map_or_else(|| planner.choose(call), |stored| stored.plan.clone());
            planner.plans.insert(call, plan);
        }
        planner
    }

    /// Each call and rule with its name and its plan, in the order of the program.
    pub fn in_order(&self) -> impl Iterator<Item = ((Span, RuleId), &str, &Plan)> {
        self.calls
            .iter()
            .map(|(call, name)| (*call, name.as_str(), &self.plans[call]))
    }

    /// Takes note of a graph at a call that its plans did not allow for. Says whether one of them has changed.
    pub fn learn(&mut self, call: Span, graph: &Graph) -> bool {
        self.graphs().entry(call).or_default().insert(graph.clone());
        let mut has_changed = false;
        for key in self
            .calls
            .keys()
            .copied()
            .filter(|(span, _)| *span == call)
            .collect_vec()
        {
            let plan = self.choose(key);
            has_changed |= self.plans.insert(key, plan.clone()) != Some(plan);
        }
        has_changed
    }

    fn graphs(&mut self) -> &mut IndexMap<Span, IndexSet<Graph>> {
        fn watched(command: &Command) -> Command {
            match command.kind {
                CommandKind::Call(_) => command.clone().after_asserting(Clause::of(
                    Formula::TRUE,
                    command.span,
                    Role::Time,
                )),
                _ => command.map_children(watched),
            }
        }
        let program = self.program;
        self.graphs.get_or_insert_with(|| {
            let main = watched(&program.main);
            let mut graphs = IndexMap::<Span, IndexSet<Graph>>::new();
            for (seed, input) in (0..).zip(
                samples::inputs(program, OBSERVED_INPUTS / 2, &NoOracle)
                    .into_iter()
                    .rev(),
            ) {
                let limit = RUN_LENGTH * (1 + program.loops.len());
                run_command(program, &main, input, seed, limit, &mut |event| {
                    if let Event::Asserted { clause, graph, .. } = event
                        && clause.role == Role::Time
                        && graph.node_count() + graph.edge_count() <= PLANNING_ITEMS
                    {
                        let known = graphs.entry(clause.span).or_default();
                        known.extend((known.len() < OBSERVED_GRAPHS / 2).then(|| graph.clone()));
                    }
                });
            }
            graphs
        })
    }

    /// Takes, stage by stage, the one with the plainest limit that the graphs allow. Where they allow none, it takes the
    /// weakest limit, so that the proof fails with a graph that shows many candidates.
    fn choose(&mut self, (call, rule): (Span, RuleId)) -> Plan {
        let (rule, roots): (&Rule, _) = (&self.program[rule], self.program.dialect.roots);
        let graphs = self.graphs().get(&call).cloned().unwrap_or_default();
        let holds = |condition: Formula| {
            graphs
                .iter()
                .rev()
                .all(|graph| Evaluator::of_input(graph, &NoOracle).holds(&condition) != Some(false))
        };
        let plain = [
            Limit::Candidates(1),
            Limit::Failures(0),
            Limit::Candidates(2),
            Limit::Failures(1),
            Limit::Failures(2),
        ];
        let large = [
            Limit::Candidates(self.largest),
            Limit::Failures(self.largest),
        ];
        let limits = self
            .degrees
            .iter()
            .map(|degree| Limit::Degree(*degree))
            .chain(plain)
            .chain(large)
            .collect_vec();
        let mut plan = Plan::default();
        loop {
            let order = plan.order();
            let stages = rule.next_stages(&order);
            let Some(likeliest) = stages.first() else {
                break;
            };
            let is_allowed = |&(limit, stage): &(&Limit, &Stage)| {
                (matches!(stage, Stage::Edge { .. }) || !matches!(limit, Limit::Degree(_)))
                    && holds(stage_condition(rule, roots, &order, *stage, *limit))
            };
            let allowed = iproduct!(&limits, &stages).find(is_allowed);
            plan.stages.push(allowed.map_or(
                (*likeliest, Limit::Failures(self.largest)),
                |(limit, stage)| (*stage, *limit),
            ));
        }
        for test in 0..rule.edge_tests().len() {
            let degrees = self
                .degrees
                .iter()
                .copied()
                .chain((0..=USUAL_CONSTANT).chain([self.largest]).ordered());
            let allowed = iproduct!(degrees, End::BOTH)
                .find(|(most, end)| holds(scan_condition(rule, roots, test, *end, *most)));
            plan.scans
                .push(allowed.map_or((End::Source, self.largest), |(most, end)| (end, most)));
        }
        plan
    }
}
