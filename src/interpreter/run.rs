//! One run of a program, on one graph that is changed in place.

use super::control::{Control, Stop, Store};
use super::evaluator::Counters;
use super::matching::{Effect, Match, Matcher, Start};
use super::planned::Plans;
use super::rewrite::{Change, rewrite, undo};
use crate::budgets;
use crate::graph::{Graph, NodeId};
use crate::program::{Clause, Command, LoopId, Program, RuleError, RuleId};

/// How a run ends.
#[derive(Clone, Debug)]
pub enum Ending {
    Graph(Graph),
    Fail,
    Error(RuleError, RuleId),
    /// The run took too many steps, or a list grew too large.
    LimitReached,
}

/// What an observer sees of a run, including the parts that are taken back later.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// A round is about to start. Activations number all entries into loops.
    LoopHead {
        id: LoopId,
        activation: usize,
        graph: &'a Graph,
        counters: Counters,
    },
    Applied(RuleId, &'a Match),
    /// None of these rules has a match.
    Unmatched(&'a [RuleId]),
    /// An `assert` is reached.
    Asserted {
        clause: &'a Clause,
        graph: &'a Graph,
        counters: Counters,
    },
}

/// Runs the program, with choices made by `seed`, for at most `limit` rule calls and loop rounds.
pub fn run(
    program: &Program,
    graph: Graph,
    seed: u64,
    limit: usize,
    observer: &mut dyn FnMut(Event),
) -> Ending {
    run_command(program, &program.main, graph, seed, limit, observer)
}

/// Runs a part of the program, which has no `break` outside its loops.
pub fn run_command(
    program: &Program,
    command: &Command,
    graph: Graph,
    seed: u64,
    limit: usize,
    observer: &mut dyn FnMut(Event),
) -> Ending {
    run_matching(program, command, graph, seed, limit, observer, None)
}

/// As [`run`], but each call takes the first match that its search plans find. The plans count the candidates that they try.
pub fn run_by_plans(
    program: &Program,
    graph: Graph,
    seed: u64,
    limit: usize,
    observer: &mut dyn FnMut(Event),
    plans: &mut Plans,
) -> Ending {
    run_matching(
        program,
        &program.main,
        graph,
        seed,
        limit,
        observer,
        Some(plans),
    )
}

fn run_matching(
    program: &Program,
    command: &Command,
    graph: Graph,
    seed: u64,
    limit: usize,
    observer: &mut dyn FnMut(Event),
    mut plans: Option<&mut Plans>,
) -> Ending {
    let max_list = graph.size() + limit.clamp(budgets::LIST_GROWTH.0, budgets::LIST_GROWTH.1);
    let roots = program.dialect.roots;
    let mut finder = Finder {
        matchers: program
            .rules
            .iter()
            .map(|rule| Matcher::new(rule, program.dialect))
            .collect(),
        rng: fastrand::Rng::with_seed(seed),
        recent: Vec::new(),
        cursor: None,
    };
    let mut host = Journalled {
        graph,
        journal: Vec::new(),
        forgotten: 0,
    };
    let mut control = Control::new(command);
    let mut effort = 0;
    let mut counters = Counters::default();
    loop {
        let stop = control.advance(&mut host);
        effort += usize::from(matches!(stop, Stop::Call(_) | Stop::Head { .. }));
        match stop {
            _ if effort > limit => return Ending::LimitReached,
            Stop::Done => return Ending::Graph(host.graph),
            Stop::Failed(_) => return Ending::Fail,
            Stop::Assert(clause) => observer(Event::Asserted {
                clause,
                graph: &host.graph,
                counters,
            }),
            Stop::Choice(sides) => control.choose(sides[finder.rng.usize(..2)]),
            Stop::Head { id, activation } => {
                host.forget_before(control.position().find_map(|(_, saved)| saved.copied()));
                observer(Event::LoopHead {
                    id,
                    activation,
                    graph: &host.graph,
                    counters,
                });
            }
            Stop::Call(rules) => match plans.as_mut().map_or_else(
                || finder.find(rules, &host.graph),
                |plans| plans.find(program, control.call(), rules, &host.graph),
            ) {
                None => {
                    counters.calls += 1;
                    observer(Event::Unmatched(rules));
                    control.fail()
                }
                Some((rule, _, Effect::Errs(error))) => return Ending::Error(error, rule),
                Some((_, at, _)) if at.values.iter().any(|list| list.size() > max_list) => {
                    return Ending::LimitReached;
                }
                Some((rule, at, Effect::Applies)) => {
                    let before = host.journal.len();
                    rewrite(
                        &program[rule],
                        roots,
                        &at,
                        &mut host.graph,
                        &mut host.journal,
                    );
                    finder.note(&host.journal[before..], &host.graph);
                    counters.count_step();
                    observer(Event::Applied(rule, &at));
                }
            },
        }
    }
}

/// A graph whose saved states are positions in the list of its changes.
struct Journalled {
    graph: Graph,
    journal: Vec<Change>,
    /// How many changes have been dropped from the front of the journal.
    forgotten: usize,
}

impl Journalled {
    fn forget_before(&mut self, oldest_saved: Option<usize>) {
        if oldest_saved == Some(self.save()) {
            self.forgotten += self.journal.len();
            self.journal.clear();
        }
    }
}

impl Store for Journalled {
    type Saved = usize;

    fn save(&mut self) -> usize {
        self.forgotten + self.journal.len()
    }

    fn restore(&mut self, saved: usize) {
        for change in self.journal.drain(saved - self.forgotten..).rev() {
            undo(change, &mut self.graph);
        }
    }
}

/// Picks matches. A step mostly enables the next one nearby, so looking there first keeps a run linear.
struct Finder<'p> {
    matchers: Vec<Matcher<'p>>,
    rng: fastrand::Rng,
    /// Changed nodes at which no call has failed since, latest last.
    recent: Vec<NodeId>,
    /// Where the last scan of the whole graph ended.
    cursor: Option<NodeId>,
}

impl Finder<'_> {
    fn note(&mut self, changes: &[Change], graph: &Graph) {
        if self.recent.len() > 4 * graph.node_count() {
            self.recent.drain(..self.recent.len() / 2);
        }
        for change in changes {
            if let Change::Node(id, _) = change {
                self.recent.push(*id);
            }
        }
    }

    fn find(&mut self, rules: &[RuleId], graph: &Graph) -> Option<(RuleId, Match, Effect)> {
        let mut rules = rules.to_vec();
        self.rng.shuffle(&mut rules);
        let turn = self.rng.u64(..);
        let first = |rules: &[RuleId], anchor| {
            let mut found = None;
            rules.iter().any(|&rule| {
                self.matchers[rule.0].search(graph, Start { anchor, turn }, &mut |at, effect| {
                    found = Some((rule, at, effect));
                    true
                })
            });
            found
        };
        let (scanning, direct): (Vec<RuleId>, Vec<RuleId>) = rules.iter().partition(|rule| {
            graph.node_count() > budgets::RANDOM_MATCH_NODES && self.matchers[rule.0].scans()
        });
        let found = first(&direct, None);
        if found.is_some() || scanning.is_empty() {
            return found;
        }
        while let Some(&node) = self.recent.last() {
            if let Some(found) = first(&scanning, Some(node)) {
                return Some(found);
            }
            self.recent.pop();
        }
        let start = self
            .cursor
            .unwrap_or_else(|| NodeId(self.rng.u32(..graph.node_count() as u32)));
        graph.nodes_from(start).find_map(|node| {
            self.cursor = Some(node);
            first(&scanning, Some(node))
        })
    }
}
