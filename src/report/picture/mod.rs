//! Pictures of rules and of the graphs of a trace, in GP 2's conventions and with each node in one place throughout.

mod dot;
mod geometry;
mod layout;
mod scene;
mod sketch;
mod svg;

use super::story::{Frame, Role};
use crate::graph::Mark;
use crate::logic::MarkTest;
use crate::program::Rule;
pub use dot::dot;
use geometry::Bounds;
use maud::Markup;
use scene::Scene;
use sketch::Sketch;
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
    let scenes = scenes(&mut Vec::from_iter(frames.iter().map(Sketch::of_frame)));
    let bounds = Bounds::around(scenes.iter().flat_map(Scene::extremes)).padded();
    let picture = |(frame, scene): (&Frame, Scene)| {
        let highlight = if frame.role == Role::Last {
            "#d6249f"
        } else {
            "#f0a500"
        };
        Picture {
            heading: frame.heading(),
            highlight,
            scene,
            bounds,
        }
    };
    frames.iter().zip(scenes).map(picture).collect()
}

fn scenes(sketches: &mut [Sketch]) -> Vec<Scene> {
    sketch::abbreviate(sketches);
    let places = layout::place(sketches, scene::spacing(sketches));
    sketches
        .iter()
        .map(|sketch| Scene::new(sketch, &places))
        .collect()
}

/// A rule as SVG: its left graph, an arrow, its right graph, and its condition below.
pub fn rule(rule: &Rule) -> Markup {
    let condition = rule.condition.to_string();
    svg::rule(
        &rule.name,
        &scenes(&mut Sketch::of_rule(rule)),
        (condition != "true").then_some(&condition),
    )
}

/// The field draws `any` in magenta.
fn node_colour(mark: MarkTest) -> &'static str {
    match mark {
        MarkTest::Any => "#f2a0ee",
        MarkTest::Is(Mark::Red) => "#f58b84",
        MarkTest::Is(Mark::Green) => "#8fd694",
        MarkTest::Is(Mark::Blue) => "#8ab8f5",
        MarkTest::Is(Mark::Grey) => "#c4c4c4",
        MarkTest::Is(Mark::None | Mark::Dashed) => "#ffffff",
    }
}

fn edge_colour(mark: MarkTest) -> &'static str {
    match mark {
        MarkTest::Any => "#c21fb8",
        MarkTest::Is(Mark::Red) => "#d92b20",
        MarkTest::Is(Mark::Green) => "#1c9429",
        MarkTest::Is(Mark::Blue) => "#1f66d6",
        MarkTest::Is(Mark::Grey) => "#a0a0a0",
        MarkTest::Is(Mark::None | Mark::Dashed) => "#222222",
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
            graph.add_edge(Edge {
                source,
                target,
                list: List::default(),
                mark: Mark::None,
            });
        }
        graph
    }

    fn draw(graphs: &[Graph]) -> Vec<Picture> {
        pictures(
            &graphs
                .iter()
                .map(|graph| Frame::new(Role::First, "input", graph))
                .collect_vec(),
        )
    }

    #[test]
    fn nodes_stay_in_place_and_apart() {
        let star = (1..9).map(|leaf| (0, leaf)).collect_vec();
        let drawn = draw(&[graph(2, &[]), graph(12, &star)]);
        let [few, many] = [0, 1].map(|at| {
            drawn[at]
                .scene
                .nodes
                .iter()
                .map(|node| node.centre)
                .collect_vec()
        });
        assert_eq!(few, many[..2]);
        assert!(
            many.iter()
                .tuple_combinations()
                .all(|(a, b)| (*a - *b).length() > 60.0)
        );
    }

    #[test]
    fn loops_and_parallel_edges_are_apart() {
        let drawn = draw(&[graph(2, &[(0, 1), (1, 0), (0, 1), (0, 0), (0, 0), (0, 0)])]);
        let middles = drawn[0].scene.edges.iter().map(|edge| edge.curve.at(0.5));
        assert!(
            middles
                .tuple_combinations()
                .all(|(a, b)| (a - b).length() > 20.0)
        );
    }

    #[test]
    fn long_labels_that_differ_are_drawn_differently() {
        let texts = ["a", "b"].iter().flat_map(|it| {
            [0, 20, 21, 40].map(|at| format!("{}{it}{}", "x".repeat(at), "x".repeat(40 - at)))
        });
        let mut graph = Graph::default();
        for text in texts {
            graph.add_node(Node {
                list: List::from_iter([Value::Str(text.into())]),
                ..Node::default()
            });
        }
        let labels = draw(&[graph])[0]
            .scene
            .nodes
            .iter()
            .map(|it| it.look.label.clone())
            .collect_vec();
        assert!(
            labels.iter().all_unique() && labels.iter().all(|it| it.contains('…')),
            "{labels:?}"
        );
    }

    #[test]
    fn a_rule_shows_both_sides_and_its_condition() {
        let text = "r(i: int) [ (n1(R), i # any) (n2, empty) | (e7(B), n1, n2, 5) ] => [ (n1, i + 1 # any) | ] interface = {n1} where i > 0";
        let svg = rule(&crate::program::index(text, &Default::default()).rules[0]).into_string();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts = document
            .descendants()
            .filter(|it| it.has_tag_name("text"))
            .filter_map(|it| it.text())
            .collect_vec();
        assert_eq!(
            texts,
            ["i", "n1", "n2", "5", "e7", "i + 1", "n1", "where i > 0"]
        );
        assert_eq!(
            svg.matches("<polygon").count(),
            2,
            "a bidirectional edge has two heads"
        );
        assert_eq!(svg.matches(node_colour(MarkTest::Any)).count(), 2);
    }

    #[test]
    fn marks_roots_and_labels_follow_the_conventions() {
        let mut graph = graph(1, &[]);
        let list = List::from_iter([Value::Str("<b>&\\N".into())]);
        graph.set_node(
            NodeId(0),
            Node {
                list,
                mark: Mark::Red,
                root: true,
            },
        );
        let edge = Edge {
            source: NodeId(0),
            target: NodeId(0),
            list: List::default(),
            mark: Mark::Dashed,
        };
        graph.set_edge(EdgeId(0), edge);
        let picture = &draw(&[graph])[0];
        let (svg, dot) = (svg(picture).into_string(), dot(picture));
        assert_eq!(svg.matches("<ellipse").count(), 2);
        assert!(
            svg.contains("stroke-dasharray") && svg.contains("&quot;&lt;b&gt;&amp;\\N&quot;"),
            "{svg}"
        );
        assert!(
            dot.contains("peripheries=2") && dot.contains("style=dashed"),
            "{dot}"
        );
        assert!(
            dot.contains(r#"label="\"<b>&amp;\\N\"""#)
                && dot.contains(node_colour(MarkTest::Is(Mark::Red))),
            "{dot}"
        );
    }
}
