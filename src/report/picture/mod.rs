//! Pictures of the graphs of a trace, in GP 2's conventions and with each node in one place throughout.

mod dot;
mod geometry;
mod layout;
mod scene;
mod svg;

use super::story::{Frame, Role};
use crate::graph::Mark;
pub use dot::dot;
use geometry::Bounds;
use scene::Scene;
pub use svg::svg;

/// One frame, ready to be drawn.
pub struct Picture {
    heading: String,
    /// The colour of the highlighted items.
    highlight: &'static str,
    scene: Scene,
    /// The same in all pictures of a trace.
    bounds: Bounds,
}

/// One picture for each frame.
pub fn pictures(frames: &[Frame]) -> Vec<Picture> {
    let graphs: Vec<_> = frames.iter().map(|frame| frame.graph).collect();
    let places = layout::place(&graphs, scene::spacing(&graphs));
    let scenes: Vec<Scene> = frames.iter().map(|frame| Scene::new(frame, &places)).collect();
    let bounds = Bounds::around(scenes.iter().flat_map(Scene::extremes)).padded();
    let picture = |(frame, scene): (&Frame, Scene)| {
        let highlight = if frame.role == Role::Last { "#d6249f" } else { "#f0a500" };
        Picture { heading: frame.heading(), highlight, scene, bounds }
    };
    frames.iter().zip(scenes).map(picture).collect()
}

fn node_colour(mark: Mark) -> &'static str {
    match mark {
        Mark::Red => "#f58b84",
        Mark::Green => "#8fd694",
        Mark::Blue => "#8ab8f5",
        Mark::Grey => "#c4c4c4",
        Mark::None | Mark::Dashed => "#ffffff",
    }
}

fn edge_colour(mark: Mark) -> &'static str {
    match mark {
        Mark::Red => "#d92b20",
        Mark::Green => "#1c9429",
        Mark::Blue => "#1f66d6",
        Mark::Grey => "#a0a0a0",
        Mark::None | Mark::Dashed => "#222222",
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Edge, EdgeId, Graph, List, Node, NodeId, Value};
    use itertools::Itertools;

    fn graph(nodes: u32, edges: &[(u32, u32)]) -> Graph {
        let mut graph = Graph::default();
        (0..nodes).for_each(|id| graph.set_node(NodeId(id), Node::default()));
        for &(source, target) in edges {
            let (source, target) = (NodeId(source), NodeId(target));
            graph.add_edge(Edge { source, target, list: List::default(), mark: Mark::None });
        }
        graph
    }

    fn draw(graphs: &[Graph]) -> Vec<Picture> {
        pictures(&graphs.iter().map(|graph| Frame::new(Role::First, "input", graph)).collect_vec())
    }

    #[test]
    fn nodes_stay_in_place_and_apart() {
        let star = (1..9).map(|leaf| (0, leaf)).collect_vec();
        let drawn = draw(&[graph(2, &[]), graph(12, &star)]);
        let [few, many] = [0, 1].map(|at| drawn[at].scene.nodes.iter().map(|node| node.centre).collect_vec());
        assert_eq!(few, many[..2]);
        assert!(many.iter().tuple_combinations().all(|(a, b)| (*a - *b).length() > 60.0));
    }

    #[test]
    fn loops_and_parallel_edges_are_apart() {
        let drawn = draw(&[graph(2, &[(0, 1), (1, 0), (0, 1), (0, 0), (0, 0), (0, 0)])]);
        let middles = drawn[0].scene.edges.iter().map(|edge| edge.curve.at(0.5));
        assert!(middles.tuple_combinations().all(|(a, b)| (a - b).length() > 20.0));
    }

    #[test]
    fn marks_roots_and_labels_follow_the_conventions() {
        let mut graph = graph(1, &[]);
        let list = List::from_iter([Value::Str("<b>&\\N".into())]);
        graph.set_node(NodeId(0), Node { list, mark: Mark::Red, root: true });
        let edge = Edge { source: NodeId(0), target: NodeId(0), list: List::default(), mark: Mark::Dashed };
        graph.set_edge(EdgeId(0), edge);
        let picture = &draw(&[graph])[0];
        let (svg, dot) = (svg(picture).into_string(), dot(picture));
        assert_eq!(svg.matches("<ellipse").count(), 2);
        assert!(svg.contains("stroke-dasharray") && svg.contains("&quot;&lt;b&gt;&amp;\\N&quot;"), "{svg}");
        assert!(dot.contains("peripheries=2") && dot.contains("style=dashed"), "{dot}");
        assert!(dot.contains(r#"label="\"<b>&amp;\\N\"""#) && dot.contains(node_colour(Mark::Red)), "{dot}");
    }
}
