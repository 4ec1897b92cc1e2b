//! Counterexamples to induction, read from models and cut down to the items that matter.

use super::observe::{Observations, Sample};
use crate::calculus::{Assertion, InvariantMap, Point};
use crate::graph::Graph;
use crate::interpreter::{Evaluator, admits};
use crate::kernel::Claim;
use crate::logic::ItemKind;
use crate::program::LoopId;
use crate::search::bounded::{Model, Move};
use crate::search::prove::Prover;
use crate::search::refute::Course;
use itertools::Itertools;

pub struct Cti {
    pub claim: Claim,
    pub input: Graph,
    /// The graphs at the loop heads on the way, the latest first.
    pub heads: Vec<(Point, LoopId, Sample)>,
    /// The head that the last steps start from.
    pub origin: Point,
    /// The graph that breaks the claim.
    pub after: Sample,
}

impl Cti {
    /// `None` if the interpreter cannot follow the model to the point.
    pub fn new(
        prover: &Prover,
        observations: &Observations,
        invariants: &InvariantMap,
        (point, claim): (Point, &Claim),
        mut model: Model,
    ) -> Option<Cti> {
        let (flow, oracle) = (prover.flow, &prover.oracle);
        let graphs = model.moves.iter().filter_map(|(_, way)| {
            if let Move::Graph(graph, _) = way {
                Some(graph)
            } else {
                None
            }
        });
        let items = graphs.flat_map(|graph| {
            let nodes = graph.nodes().map(|(id, _)| (ItemKind::Node, id.0));
            graph
                .edges()
                .map(|(id, _)| (ItemKind::Edge, id.0))
                .chain(nodes)
        });
        // A clause against an item that plays no part would only bring the same counterexample back without it.
        for (kind, id) in items.unique().collect_vec() {
            let (Claim::Holds(formula), smaller) = (claim, model.without(kind, id)) else {
                break;
            };
            let is_broken = |course: Course| {
                let end = course.stages.get(&point)?;
                Evaluator {
                    graph: &end.trace.end,
                    old: &smaller.input,
                    steps: end.steps[1],
                    oracle,
                }
                .holds(formula)
            };
            if Course::follow(flow, invariants, &smaller, oracle).and_then(is_broken) == Some(false)
                && admits(prover.program, &smaller.input, oracle)
            {
                model = smaller;
            }
        }
        let course = Course::follow(flow, &InvariantMap::default(), &model, oracle)?;
        let end = course.stages.get(&point)?;
        let heads =
            model
                .moves
                .iter()
                .rev()
                .filter_map(|(point, way)| match (&flow[*point], way) {
                    (Assertion::Head { id, .. }, Move::Graph(graph, steps)) => Some((
                        *point,
                        *id,
                        observations.sample(graph, &model.input, *steps),
                    )),
                    _ => None,
                });
        let after = observations.sample(&end.trace.end, &model.input, end.steps[1]);
        Some(Cti {
            claim: claim.clone(),
            heads: heads.collect(),
            origin: end.origin,
            after,
            input: model.input,
        })
    }
}
