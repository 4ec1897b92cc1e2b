//! The only maker of [`Refuted`].

use super::{BadRun, Evaluator, Match, Oracle, find_bad_run};
use crate::graph::Graph;
use crate::logic::ItemKind;
use crate::program::{Program, RuleId};

/// A run from an admitted input that breaks the specification. The interpreter has made each of its steps.
#[derive(Clone, Debug)]
pub struct Refuted {
    run: BadRun,
    /// The address of the program.
    program: usize,
}

impl Refuted {
    pub fn is_about(&self, program: &Program) -> bool {
        self.program == std::ptr::from_ref(program).addr()
    }
}

impl std::ops::Deref for Refuted {
    type Target = BadRun;

    fn deref(&self) -> &BadRun {
        &self.run
    }
}

/// Runs the program on the input, first along the `choices`, and visits about so many `states`.
pub fn replay(
    program: &Program,
    input: &Graph,
    choices: &[(RuleId, Match)],
    states: usize,
    oracle: &dyn Oracle,
) -> Option<Refuted> {
    find_bad_run(program, input, choices, states, oracle)
        .filter(|_| admits(program, input, oracle))
        .map(|run| Refuted {
            run,
            program: std::ptr::from_ref(program).addr(),
        })
}

/// Whether the graph is certainly an input that the program has to handle.
pub fn admits(program: &Program, graph: &Graph, oracle: &dyn Oracle) -> bool {
    let [node_marks, edge_marks] =
        [ItemKind::Node, ItemKind::Edge].map(|kind| program.dialect.marks(kind));
    let evaluator = Evaluator::of_input(graph, oracle);
    let mut conjuncts = program
        .specification
        .requires
        .iter()
        .flat_map(|clause| &clause.conjuncts);
    graph
        .nodes()
        .all(|(_, node)| node_marks.contains(&node.mark))
        && graph
            .edges()
            .all(|(_, edge)| edge_marks.contains(&edge.mark))
        && program.dialect.oversized(graph).is_none()
        && conjuncts.all(|conjunct| evaluator.holds(&conjunct.formula) == Some(true))
}
