//! Inputs made of others. Random graphs seldom meet a strict precondition and also give the rules work to do.

use super::add_copy;
use crate::budgets;
use crate::graph::{Classes, Direction, Edge, Graph};
use crate::interpreter::{Event, Oracle, admits, run};
use crate::program::Program;
use fastrand::Rng;
use itertools::Itertools;

/// Further admitted inputs, on each of which a run applies as many different rules as on most of these.
pub fn crossed(
    program: &Program,
    inputs: &[Graph],
    steps: usize,
    oracle: &dyn Oracle,
) -> Vec<Graph> {
    let activity = |input: &Graph| {
        let mut applied = Vec::new();
        run(program, input.clone(), 0, steps, &mut |event| {
            applied.extend(if let Event::Applied(rule) = event {
                Some(rule)
            } else {
                None
            })
        });
        applied.into_iter().unique().count()
    };
    let activities = inputs.iter().map(activity).collect_vec();
    let enough = activities
        .iter()
        .max()
        .map_or(0, |most| most.div_ceil(2) + most / 4);
    let mut parents = inputs
        .iter()
        .zip(activities)
        .filter(|it| it.1 >= enough)
        .map(|it| it.0.clone())
        .collect_vec();
    let (given, (count, most_nodes)) = (parents.len(), budgets::CROSSED_INPUTS);
    let (mut rng, mut classes) = (Rng::with_seed(0), Classes::default());
    for _ in 0..budgets::SAMPLE_EVALUATIONS * count / 2 {
        let Some(mut graph) = rng
            .choice(&parents)
            .filter(|_| parents.len() < given + count)
            .cloned()
        else {
            break;
        };
        if rng.bool() {
            add_copy(&mut graph, &parents[rng.usize(..parents.len())]);
        }
        (0..rng.usize(..4)).for_each(|_| edit(&mut graph, &mut rng).unwrap_or(()));
        let fits = graph.node_count() <= most_nodes && graph.edge_count() <= most_nodes + 2;
        if fits
            && admits(program, &graph, oracle)
            && activity(&graph) >= enough
            && classes.insert(&graph)
        {
            parents.push(graph.renumbered());
        }
    }
    parents.split_off(given)
}

/// Copies or drops an item, or lets one of two like nodes stand for the other.
fn edit(graph: &mut Graph, rng: &mut Rng) -> Option<()> {
    let nodes = graph.nodes().map(|(id, _)| id).collect_vec();
    let one = *rng.choice(&nodes)?;
    let edges = graph.incident(one).collect_vec();
    let like = rng.choice(
        nodes
            .into_iter()
            .filter(|it| *it != one && graph[*it] == graph[one])
            .collect_vec(),
    );
    let mut edge = || Some(edges[rng.usize(..edges.len().max(1))..].first()?.to_owned());
    match (edge(), rng.usize(..8)) {
        (_, 0) => _ = graph.remove_node(one),
        (_, 1) => graph
            .edges()
            .map(|(id, _)| id)
            .collect_vec()
            .into_iter()
            .for_each(|id| _ = graph.remove_edge(id)),
        (Some((id, _)), 2) => _ = graph.remove_edge(id),
        (_, 3 | 4) => {
            let copy = graph.add_node(graph[one].clone());
            let moved = |end| if end == one { copy } else { end };
            for (id, _) in edges
                .into_iter()
                .unique_by(|it| it.0)
                .filter(|_| like.is_none() || rng.bool())
            {
                graph.add_edge(Edge {
                    source: moved(graph[id].source),
                    target: moved(graph[id].target),
                    ..graph[id].clone()
                });
            }
        }
        (Some((id, Direction::In)), 5) => graph.set_edge(
            id,
            Edge {
                target: like?,
                ..graph[id].clone()
            },
        ),
        (Some((id, Direction::Out)), 5) => graph.set_edge(
            id,
            Edge {
                source: like?,
                ..graph[id].clone()
            },
        ),
        _ => graph.merge_nodes(like?, one),
    }
    Some(())
}
