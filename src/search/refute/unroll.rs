//! Bounded model checking: Z3 looks for a bad run on small graphs, with each loop unrolled a few times.

use crate::budgets::{MOST_STATES, UNROLLED_SIZE, UNROLLING_STEPS};
use crate::calculus::{Flow, InvariantMap, ObligationKind};
use crate::interpreter::{BadRun, Refuted, replay};
use crate::kernel::Obligation;
use crate::program::Program;
use crate::search::finite::{Course, FiniteQuery, Size, Target, Want};
use crate::search::{Goal, Task};
use crate::work::Steps;

/// The bounds of one search.
#[derive(Clone, Copy)]
pub struct Unrolling {
    size: Size,
    /// The most rounds of each loop.
    rounds: usize,
    /// Otherwise lists are short, which is far quicker where Z3 would need its sequences.
    has_long_lists: bool,
}

const fn unrolling(nodes: usize, edges: usize, rounds: usize) -> Unrolling {
    Unrolling {
        size: Size { nodes, edges },
        rounds,
        has_long_lists: false,
    }
}

/// The cheapest first. Many items and many rounds at once would be too much.
pub const UNROLLINGS: [Unrolling; 14] = [
    Unrolling {
        has_long_lists: true,
        ..unrolling(1, 1, 2)
    },
    unrolling(2, 2, 2),
    unrolling(3, 3, 3),
    unrolling(4, 3, 1),
    unrolling(4, 4, 1),
    unrolling(5, 2, 1),
    Unrolling {
        has_long_lists: true,
        ..unrolling(2, 2, 1)
    },
    unrolling(2, 8, 1),
    unrolling(4, 4, 4),
    unrolling(6, 6, 1),
    unrolling(1, 1, 24),
    unrolling(6, 0, 7),
    unrolling(6, 6, 6),
    unrolling(10, 10, 1),
];

/// What the annotations claim of the runs in a flow.
pub fn claims(flow: &Flow) -> Vec<Target> {
    let of_runs = flow
        .obligations
        .iter()
        .filter(|(_, kind)| !matches!(kind, ObligationKind::Lemma(_)));
    let obligations = of_runs.flat_map(|(point, kind)| Obligation::written(flow, *point, *kind));
    obligations
        .map(|obligation| Target::Breaks(Goal::of(&obligation)))
        .collect()
}

impl Unrolling {
    /// The bounds for inputs with a node less than this run's, and for those with an edge less.
    pub fn below(run: &BadRun) -> impl Iterator<Item = Unrolling> + use<> {
        let nodes = run.input.node_count();
        let edges = run.input.edge_count();
        let rounds = run.steps.len().clamp(2, 6);
        let fewer_nodes = nodes
            .checked_sub(1)
            .map(|nodes| unrolling(nodes, edges.max(nodes) + 1, rounds));
        fewer_nodes.into_iter().chain(
            edges
                .checked_sub(1)
                .map(|edges| unrolling(nodes, edges, rounds)),
        )
    }

    pub fn steps(self) -> Steps {
        let Size { nodes, edges } = self.size;
        if (nodes + edges) * self.rounds > 18 {
            3 * UNROLLING_STEPS
        } else {
            UNROLLING_STEPS
        }
    }

    /// Asks Z3 for a bad run, and lets the interpreter find it again.
    pub fn bad_run(self, task: &Task, program: &Program) -> Option<Refuted> {
        let points = UNROLLED_SIZE / (self.size.nodes + self.size.edges).max(4);
        let flow = (1..=self.rounds)
            .rev()
            .find_map(|rounds| Flow::unrolled(program, rounds, points))?;
        let mut targets = claims(&flow);
        if program.specification.terminates.is_some() {
            targets.extend(
                flow.rounds
                    .iter()
                    .map(|&(earlier, later)| Target::Repeats { earlier, later }),
            );
        }
        if targets.is_empty() {
            return None;
        }
        let mut query = FiniteQuery::of_whole_runs(&flow, &targets, self.size);
        query.bounds.lists = query.bounds.lists.filter(|_| !self.has_long_lists);
        let model = query.model(task, Want::Small)?;
        let course = Course::follow(&flow, &InvariantMap::default(), &model, &task.oracle);
        let choices = course.map(|course| course.applications).unwrap_or_default();
        replay(program, &model.input, &choices, MOST_STATES, &task.oracle)
            .inspect(|_| task.note_success())
    }
}
