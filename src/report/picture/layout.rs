//! Places the nodes of several graphs at once, so that distances on paper follow those in their union.

use super::geometry::Point;
use crate::graph::{Graph, NodeId};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

/// More nodes are set on a grid, since the search takes cubic time.
const MOST_NODES: usize = 120;
const ROUNDS: usize = 200;

/// Neighbours come about `spacing` apart, and no two nodes much closer.
pub fn place(graphs: &[&Graph], spacing: f64) -> BTreeMap<NodeId, Point> {
    let ids = graphs.iter().flat_map(|graph| graph.nodes().map(|(id, _)| id)).sorted().dedup().collect_vec();
    let index = |id: NodeId| ids.partition_point(|other| *other < id);
    let edges = graphs.iter().flat_map(|graph| graph.edges());
    let links =
        edges.map(|(_, edge)| (index(edge.source), index(edge.target))).filter(|(a, b)| a != b).collect_vec();
    let points = if links.is_empty() || ids.len() > MOST_NODES {
        grid(ids.len(), if links.is_empty() { 0.75 } else { 1.0 })
    } else {
        spread(level(relax(&distances(ids.len(), &links))))
    };
    ids.iter().zip(points).map(|(id, point)| (*id, point * spacing)).collect()
}

fn grid(nodes: usize, step: f64) -> Vec<Point> {
    let columns = (2 * nodes).isqrt().max(3);
    (0..nodes).map(|at| Point::new((at % columns) as f64, (at / columns) as f64) * step).collect()
}

/// Lengths of shortest paths. Nodes with none between them are kept just out of each other's way.
fn distances(nodes: usize, links: &[(usize, usize)]) -> Vec<Vec<f64>> {
    let mut distance = vec![vec![f64::INFINITY; nodes]; nodes];
    for &(a, b) in links {
        (distance[a][b], distance[b][a]) = (1.0, 1.0);
    }
    for (via, a, b) in itertools::iproduct!(0..nodes, 0..nodes, 0..nodes) {
        distance[a][b] = distance[a][b].min(distance[a][via] + distance[via][b]);
    }
    let longest = distance.iter().flatten().filter(|it| it.is_finite()).fold(1.0, |a: f64, b| a.max(*b));
    distance.iter_mut().flatten().filter(|it| it.is_infinite()).for_each(|it| *it = 0.5 * longest + 0.4);
    distance
}

/// Stress majorisation, from a spiral, whose lack of symmetry leaves no two nodes with the same pull.
fn relax(distance: &[Vec<f64>]) -> Vec<Point> {
    let nodes = distance.len();
    let turn = |at: usize| at as f64 / nodes as f64;
    let mut points =
        (0..nodes).map(|at| Point::towards(PI + TAU * turn(at)) * (1.0 + 0.3 * turn(at))).collect_vec();
    for node in (0..ROUNDS).flat_map(|_| 0..nodes) {
        let (mut sum, mut weights) = (Point::default(), 0.0);
        for other in (0..nodes).filter(|other| *other != node) {
            let (wanted, away) = (distance[node][other], (points[node] - points[other]).unit());
            sum = sum + (points[other] + away * wanted) * wanted.powi(-2);
            weights += wanted.powi(-2);
        }
        points[node] = sum * (1.0 / weights);
    }
    points
}

/// Turns the drawing so that it is wider than high, with the first node on the left.
fn level(points: Vec<Point>) -> Vec<Point> {
    let centre =
        points.iter().fold(Point::default(), |sum, point| sum + *point) * (1.0 / points.len() as f64);
    let points = points.into_iter().map(|point| point - centre).collect_vec();
    let moment = points
        .iter()
        .fold(Point::default(), |sum, p| sum + Point::new(p.x * p.x - p.y * p.y, 2.0 * p.x * p.y));
    // A round drawing has no long axis, and is turned to put its first two nodes side by side.
    let axis = if moment.length() < 0.05 {
        (points[1] - points[0]).unit()
    } else {
        Point::towards(moment.angle() / 2.0)
    };
    let axis = if points[0].dot(axis) > 0.0 { axis * -1.0 } else { axis };
    points.into_iter().map(|point| Point::new(point.dot(axis), point.dot(axis.normal()))).collect()
}

/// Enlarges a crowded drawing.
fn spread(points: Vec<Point>) -> Vec<Point> {
    let nearest = points.iter().tuple_combinations().map(|(a, b)| (*a - *b).length()).fold(1.0, f64::min);
    points.into_iter().map(|point| point * (0.85 / nearest).clamp(1.0, 8.0)).collect()
}
