//! The shapes of one frame: an ellipse for each node and a curve for each edge.

use super::geometry::{Curve, Point};
use super::sketch::{Look, Sketch};
use crate::graph::NodeId;
use crate::order::Sorting;
use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

/// The width of a character of a label.
const CHARACTER: f64 = 8.0;
const RADIUS: f64 = 19.0;
/// From a root's inner border to its outer.
pub const ROOT_GAP: f64 = 4.0;
/// Between the middles of parallel edges.
const LANE: f64 = 28.0;
const LOOPS_PER_RING: usize = 5;

pub struct Scene {
    pub nodes: Vec<NodeShape>,
    pub edges: Vec<EdgeShape>,
}

pub struct NodeShape {
    pub id: NodeId,
    pub look: Look,
    pub root: bool,
    pub centre: Point,
    /// Of the outermost border.
    pub radii: Point,
    /// The middle of the note that gives its identifier and names.
    pub note_at: Point,
}

pub struct EdgeShape {
    pub look: Look,
    pub source: NodeId,
    pub target: NodeId,
    /// From border to border.
    pub curve: Curve,
    pub bidirectional: bool,
    pub label_at: Point,
    /// The middle of its identifier.
    pub note_at: Point,
}

pub fn width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER
}

/// That of an edge's label, with its names before it.
pub fn label_width(look: &Look) -> f64 {
    width(&look.label)
        + look.names.as_deref().map_or(0.0, |names| {
            width(names)
                + if look.label.is_empty() {
                    0.0
                } else {
                    CHARACTER
                }
        })
}

fn half_width(look: &Look) -> f64 {
    RADIUS.max(width(&look.label) / 2.0 + 10.0)
}

/// The distance between neighbours that leaves room for all labels.
pub fn spacing(sketches: &[Sketch]) -> f64 {
    let nodes = sketches
        .iter()
        .flat_map(|it| it.nodes.values())
        .map(|node| half_width(&node.look));
    let edges = sketches
        .iter()
        .flat_map(|it| &it.edges)
        .map(|edge| width(&edge.look.label));
    2.0 * nodes.fold(RADIUS, f64::max) + edges.fold(30.0, f64::max) + 60.0
}

impl Scene {
    pub fn new(sketch: &Sketch, places: &BTreeMap<NodeId, Point>) -> Scene {
        let mut nodes: BTreeMap<NodeId, NodeShape> = BTreeMap::new();
        for (&id, node) in &sketch.nodes {
            let gap = if node.root { ROOT_GAP } else { 0.0 };
            let (centre, radii) = (
                places[&id],
                Point::new(half_width(&node.look) + gap, RADIUS + gap),
            );
            nodes.insert(
                id,
                NodeShape {
                    id,
                    look: node.look.clone(),
                    root: node.root,
                    centre,
                    radii,
                    note_at: centre,
                },
            );
        }
        let mut bundles: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for edge in &sketch.edges {
            bundles
                .entry((edge.source.min(edge.target), edge.source.max(edge.target)))
                .or_default()
                .push(edge);
        }
        // The directions in which edges leave each node. Loops are placed last, in a direction that is still free.
        let mut taken: BTreeMap<NodeId, Vec<f64>> = BTreeMap::new();
        let mut edges = Vec::new();
        for ((low, high), bundle) in bundles.iter().ordered_by(|((low, high), _)| low == high) {
            let (from, to) = (&nodes[low], &nodes[high]);
            let free = freest(taken.get(low), -FRAC_PI_2);
            let detour = detour(from, to, nodes.values());
            for (lane, edge) in bundle.iter().enumerate() {
                let text = label_width(&edge.look);
                let (mut curve, label_at) = if low == high {
                    self_loop(from, free, lane, bundle.len(), text)
                } else {
                    arc(
                        from,
                        to,
                        detour + LANE * (lane as f64 - (bundle.len() - 1) as f64 / 2.0),
                        lane,
                    )
                };
                for (node, leaves) in [(from, curve.0[0]), (to, curve.0[3])] {
                    taken
                        .entry(node.id)
                        .or_default()
                        .push((leaves - node.centre).angle());
                }
                // The identifier stands beside the curve, toward the end that the label leaves free.
                let along = if lane.is_multiple_of(2) || low == high {
                    0.8
                } else {
                    0.2
                };
                let aside = (curve.at(along + 0.01) - curve.at(along)).unit().normal();
                let note_at = curve.at(along)
                    + Point::new(aside.x * (width(&edge.look.id) / 2.0 + 5.0), aside.y * 10.0);
                if edge.source != *low {
                    curve.0.reverse();
                }
                edges.push(EdgeShape {
                    look: edge.look.clone(),
                    bidirectional: edge.bidirectional,
                    note_at,
                    source: edge.source,
                    target: edge.target,
                    curve,
                    label_at,
                });
            }
        }
        for node in nodes.values_mut() {
            let direction = Point::towards(freest(taken.get(&node.id), FRAC_PI_2));
            node.note_at = beside(node.border(direction), direction, node.note_width());
        }
        Scene {
            nodes: nodes.into_values().collect(),
            edges,
        }
    }

    /// Points whose bounding box holds all that is drawn.
    pub fn extremes(&self) -> Vec<Point> {
        let corners = |centre: Point, half: Point| [centre - half, centre + half];
        let mut points = Vec::new();
        for node in &self.nodes {
            points.extend(corners(node.centre, node.radii));
            points.extend(corners(
                node.note_at,
                Point::new(node.note_width() / 2.0, 6.0),
            ));
        }
        for edge in &self.edges {
            points.extend(corners(
                edge.label_at,
                Point::new(label_width(&edge.look) / 2.0, 6.0),
            ));
            points.extend(corners(
                edge.note_at,
                Point::new(width(&edge.look.id) / 2.0, 6.0),
            ));
            points.extend([0.25, 0.5, 0.75].map(|t| edge.curve.at(t)));
        }
        points
    }
}

impl NodeShape {
    fn border(&self, direction: Point) -> Point {
        let scale = Point::new(direction.x / self.radii.x, direction.y / self.radii.y).length();
        self.centre + direction * (1.0 / scale.max(1e-9))
    }

    fn note_width(&self) -> f64 {
        width(&self.look.id)
            + self
                .look
                .names
                .as_deref()
                .map_or(0.0, |names| width(names) + 4.0)
    }
}

/// The middle of a text that stands just beyond a point.
fn beside(point: Point, direction: Point, width: f64) -> Point {
    point + Point::new(direction.x * (width / 2.0 + 9.0), direction.y * 15.0)
}

/// Of eight directions, the first from `preferred` on that is well clear of those taken, or else the clearest.
fn freest(taken: Option<&Vec<f64>>, preferred: f64) -> f64 {
    let crowding = |angle: &f64| {
        let nearness = taken
            .into_iter()
            .flatten()
            .map(|other| (angle - other).cos());
        (nearness.fold(0.3, f64::max) * 100.0) as i64
    };
    let turns = [0.0, 4.0, 1.0, -1.0, 3.0, -3.0, 2.0, -2.0];
    turns
        .map(|turn| preferred + turn * FRAC_PI_4)
        .into_iter()
        .min_by_key(crowding)
        .unwrap_or(preferred)
}

/// How far an edge must bend to pass the nodes that lie on its straight way.
fn detour<'a>(
    from: &NodeShape,
    to: &NodeShape,
    mut nodes: impl Iterator<Item = &'a NodeShape>,
) -> f64 {
    let way = to.centre - from.centre;
    let aside = nodes.find_map(|node| {
        let offset = node.centre - from.centre;
        let (along, aside) = (offset.dot(way.unit()), offset.dot(way.unit().normal()));
        (along > RADIUS && along < way.length() - RADIUS && aside.abs() < RADIUS + 10.0)
            .then_some(aside)
    });
    aside.map_or(0.0, |aside| aside - 3.0 * RADIUS * aside.signum())
}

/// A curve whose middle is `bend` from the straight line, and the place of its label.
fn arc(from: &NodeShape, to: &NodeShape, bend: f64, lane: usize) -> (Curve, Point) {
    let way = to.centre - from.centre;
    let shift = way.unit().normal() * (bend * 1.15);
    let (near, far) = (
        from.centre + way * 0.36 + shift,
        from.centre + way * 0.64 + shift,
    );
    let curve = Curve([
        from.border(near - from.centre),
        near,
        far,
        to.border(far - to.centre),
    ]);
    // Labels avoid the middle, where edges tend to cross. Those of parallel edges alternate between its two sides.
    (
        curve,
        curve.at(if lane.is_multiple_of(2) { 0.38 } else { 0.62 }),
    )
}

/// The loops of a node fan out around the direction `free`, in rings of growing size.
fn self_loop(node: &NodeShape, free: f64, lane: usize, loops: usize, text: f64) -> (Curve, Point) {
    let slot = (lane % LOOPS_PER_RING) as f64 - (loops.min(LOOPS_PER_RING) - 1) as f64 / 2.0;
    let angle = free + slot * TAU / 6.0;
    let reach = 52.0 + 44.0 * (lane / LOOPS_PER_RING) as f64;
    let [out, back] = [-0.38, 0.38].map(|turn| Point::towards(angle + turn));
    let (start, end) = (node.border(out), node.border(back));
    let curve = Curve([start, start + out * reach, end + back * reach, end]);
    (curve, beside(curve.at(0.5), Point::towards(angle), text))
}
