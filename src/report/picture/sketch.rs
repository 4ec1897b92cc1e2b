//! What a picture shows of a host graph, or of one side of a rule, before anything has a place.

use crate::graph::{Mark, NodeId};
use crate::logic::{Label, MarkTest, NodeVar};
use crate::program::{Rule, RuleGraph};
use crate::report::story::Frame;
use itertools::Itertools;
use std::collections::BTreeMap;

/// In characters.
const LONGEST_LABEL: usize = 24;

#[derive(Default)]
pub struct Sketch {
    pub nodes: BTreeMap<NodeId, SketchNode>,
    pub edges: Vec<SketchEdge>,
}

pub struct SketchNode {
    pub look: Look,
    pub root: bool,
}

pub struct SketchEdge {
    pub look: Look,
    pub source: NodeId,
    pub target: NodeId,
    pub bidirectional: bool,
}

/// The label and the highlighting of a node or an edge.
#[derive(Clone)]
pub struct Look {
    /// Its number, or its name in the rule.
    pub id: String,
    pub list: String,
    /// What is drawn of that: nothing of the empty list, and a part of a long one.
    pub label: String,
    pub mark: MarkTest,
    /// The item's names in the match or the formula, if it is highlighted.
    pub names: Option<String>,
}

impl Look {
    fn new(id: impl ToString, list: String, mark: MarkTest, names: Option<String>) -> Look {
        let label = if list == "empty" {
            String::new()
        } else {
            list.clone()
        };
        Look {
            id: id.to_string(),
            list,
            label,
            mark,
            names,
        }
    }

    pub fn is_dashed(&self) -> bool {
        self.mark == MarkTest::Is(Mark::Dashed)
    }
}

fn names<Id: PartialEq>(named: &[(String, Id)], id: Id) -> Option<String> {
    let names = named
        .iter()
        .filter(|(_, other)| *other == id)
        .map(|(name, _)| name)
        .join(",");
    (!names.is_empty()).then_some(names)
}

impl Sketch {
    pub fn of_frame(frame: &Frame) -> Sketch {
        let nodes = frame.graph.nodes().map(|(id, node)| {
            let look = Look::new(
                id.0,
                node.list.to_string(),
                MarkTest::Is(node.mark),
                names(frame.nodes, id),
            );
            (
                id,
                SketchNode {
                    look,
                    root: node.root,
                },
            )
        });
        let edges = frame.graph.edges().map(|(id, edge)| {
            let look = Look::new(
                id.0,
                edge.list.to_string(),
                MarkTest::Is(edge.mark),
                names(frame.edges, id),
            );
            SketchEdge {
                look,
                source: edge.source,
                target: edge.target,
                bidirectional: false,
            }
        });
        Sketch {
            nodes: nodes.collect(),
            edges: edges.collect(),
        }
    }

    /// Both sides. A node of the interface has the same identifier on each, and so the same place.
    pub fn of_rule(rule: &Rule) -> [Sketch; 2] {
        let sides = [&rule.left, &rule.right];
        let all: Vec<&NodeVar> = sides
            .iter()
            .flat_map(|it| &it.nodes)
            .map(|it| &it.var)
            .unique()
            .collect();
        let id = |var: &NodeVar| NodeId(all.iter().take_while(|it| **it != var).count() as u32);
        let look = |name: &str, list: &Label, mark| Look::new(name, list.to_string(), mark, None);
        sides.map(|RuleGraph { nodes, edges }| {
            let nodes = nodes.iter().map(|it| {
                (
                    id(&it.var),
                    SketchNode {
                        look: look(it.var.0.name(), &it.list, it.mark),
                        root: it.root,
                    },
                )
            });
            let edges = edges.iter().map(|it| SketchEdge {
                look: look(it.var.0.name(), &it.list, it.mark),
                source: id(&it.source),
                target: id(&it.target),
                bidirectional: it.bidirectional,
            });
            Sketch {
                nodes: nodes.collect(),
                edges: edges.collect(),
            }
        })
    }

    fn looks(&mut self) -> impl Iterator<Item = &mut Look> {
        self.nodes
            .values_mut()
            .map(|it| &mut it.look)
            .chain(self.edges.iter_mut().map(|it| &mut it.look))
    }
}

/// Cuts long labels short, so that different ones stay different throughout these sketches.
pub fn abbreviate(sketches: &mut [Sketch]) {
    let labels = sketches
        .iter_mut()
        .flat_map(Sketch::looks)
        .map(|it| it.label.clone());
    let long = labels
        .filter(|it| it.chars().count() > LONGEST_LABEL)
        .unique();
    let mut short = BTreeMap::new();
    for (ends, alike) in long.into_group_map_by(|it| excerpt(it, None)) {
        // Labels with the same ends are shown around the place where they first differ, or else whole.
        let shared = (0..)
            .take_while(|at| {
                alike.len() > 1 && alike.iter().map(|it| it.chars().nth(*at)).all_equal()
            })
            .count();
        let are_apart = alike
            .iter()
            .map(|it| excerpt(it, Some(shared)))
            .all_unique();
        short.extend(alike.iter().map(|label| match alike.len() {
            1 => (label.clone(), ends.clone()),
            _ => (
                label.clone(),
                if are_apart {
                    excerpt(label, Some(shared))
                } else {
                    label.clone()
                },
            ),
        }));
    }
    for look in sketches.iter_mut().flat_map(Sketch::looks) {
        short
            .get(&look.label)
            .into_iter()
            .for_each(|it| look.label.clone_from(it));
    }
}

/// The two ends of a long text, and the part around a position.
fn excerpt(text: &str, around: Option<usize>) -> String {
    let (length, end) = (text.chars().count(), LONGEST_LABEL / 2 - 1);
    let is_kept = |at: usize| {
        at < end || at + end >= length || around.is_some_and(|it| at + 2 >= it && at <= it + 4)
    };
    let runs = text.chars().enumerate().chunk_by(|(at, _)| is_kept(*at));
    runs.into_iter()
        .map(|(is_kept, run)| {
            if is_kept {
                run.map(|it| it.1).collect()
            } else {
                "…".to_string()
            }
        })
        .collect()
}
