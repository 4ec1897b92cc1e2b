//! Places the nodes of several graphs at once, so that distances on paper follow those in their union.

use super::geometry::{Bounds, Point};
use super::sketch::Sketch;
use crate::graph::NodeId;
use crate::order::Sorting;
use itertools::Itertools;
use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

/// More nodes are set on a grid, since finding all shortest paths takes cubic time.
const MOST_NODES: usize = 120;
const ROUNDS: usize = 200;
/// Between connected parts, in lengths of an edge.
const GAP: f64 = 0.8;

/// Neighbours come about `spacing` apart, and no two nodes much closer.
pub fn place(graphs: &[Sketch], spacing: f64) -> BTreeMap<NodeId, Point> {
    let ids = graphs
        .iter()
        .flat_map(|graph| graph.nodes.keys().copied())
        .ordered()
        .dedup()
        .collect_vec();
    let index = |id: NodeId| ids.partition_point(|other| *other < id);
    let edges = graphs.iter().flat_map(|graph| &graph.edges);
    let links = edges.map(|edge| (index(edge.source), index(edge.target)));
    let parts = if ids.len() > MOST_NODES {
        (0..ids.len())
            .map(|node| vec![(node, Point::default())])
            .collect()
    } else {
        parts(&distances(ids.len(), links))
    };
    shelve(parts)
        .map(|(node, point)| (ids[node], point * spacing))
        .collect()
}

/// Nodes by their indices, each with its place.
type Part = Vec<(usize, Point)>;

/// Lengths of shortest paths, in either direction.
fn distances(nodes: usize, links: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<f64>> {
    let mut distance = vec![vec![f64::INFINITY; nodes]; nodes];
    for (a, b, length) in links
        .map(|(a, b)| (a, b, 1.0))
        .chain((0..nodes).map(|node| (node, node, 0.0)))
    {
        (distance[a][b], distance[b][a]) = (length, length);
    }
    for (via, a, b) in itertools::iproduct!(0..nodes, 0..nodes, 0..nodes) {
        distance[a][b] = distance[a][b].min(distance[a][via] + distance[via][b]);
    }
    distance
}

/// Draws each connected part by itself.
fn parts(distance: &[Vec<f64>]) -> Vec<Part> {
    let members = distance
        .iter()
        .map(|row| row.iter().positions(|it| it.is_finite()).collect_vec())
        .unique();
    let draw = |members: Vec<usize>| {
        let row = |a: &usize| members.iter().map(|b| distance[*a][*b]).collect_vec();
        let points = match members.len() {
            1 => vec![Point::default()],
            _ => spread(level(relax(&members.iter().map(row).collect_vec()))),
        };
        members.into_iter().zip(points).collect()
    };
    members.map(draw).collect()
}

/// Sets the parts side by side, in rows.
fn shelve(parts: Vec<Part>) -> impl Iterator<Item = (usize, Point)> {
    let width = GAP
        * (2 * parts.iter().map(Vec::len).sum::<usize>())
            .isqrt()
            .max(3) as f64;
    let (mut next, mut bottom) = (Point::default(), 0.0);
    parts.into_iter().flat_map(move |part| {
        let Bounds { corner, size } = Bounds::around(part.iter().map(|(_, point)| *point));
        if next.x > 0.0 && next.x + size.x > width {
            next = Point::new(0.0, bottom + GAP);
        }
        let shift = next - corner;
        (next.x, bottom) = (next.x + size.x + GAP, f64::max(bottom, next.y + size.y));
        part.into_iter()
            .map(move |(node, point)| (node, point + shift))
    })
}

/// Stress majorisation. It starts from a spiral, since a symmetric start can move two nodes to the same place.
fn relax(distance: &[Vec<f64>]) -> Vec<Point> {
    let nodes = distance.len();
    let turn = |at: usize| at as f64 / nodes as f64;
    let mut points = (0..nodes)
        .map(|at| Point::towards(PI + TAU * turn(at)) * (1.0 + 0.3 * turn(at)))
        .collect_vec();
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
    let centre = points
        .iter()
        .fold(Point::default(), |sum, point| sum + *point)
        * (1.0 / points.len() as f64);
    let points = points.into_iter().map(|point| point - centre).collect_vec();
    let moment = points.iter().fold(Point::default(), |sum, p| {
        sum + Point::new(p.x * p.x - p.y * p.y, 2.0 * p.x * p.y)
    });
    // A round drawing has no long axis, and is turned to put its first two nodes side by side.
    let axis = if moment.length() < 0.05 {
        (points[1] - points[0]).unit()
    } else {
        Point::towards(moment.angle() / 2.0)
    };
    let axis = if points[0].dot(axis) > 0.0 {
        axis * -1.0
    } else {
        axis
    };
    points
        .into_iter()
        .map(|point| Point::new(point.dot(axis), point.dot(axis.normal())))
        .collect()
}

/// Enlarges a crowded drawing.
fn spread(points: Vec<Point>) -> Vec<Point> {
    let nearest = points
        .iter()
        .tuple_combinations()
        .map(|(a, b)| (*a - *b).length())
        .fold(1.0, f64::min);
    points
        .into_iter()
        .map(|point| point * (0.85 / nearest).clamp(1.0, 8.0))
        .collect()
}
