//! Random graphs on which a program's rules match or nearly match, and formulas that describe one graph.

use super::Features;
use crate::graph::{Direction, Edge, Graph, Mark, Node, NodeId};
use crate::interpreter::reached;
use crate::logic::ItemKind;
use crate::program::Program;
use crate::search::samples::vocabulary::Vocabulary;
use itertools::{Either, Itertools};

pub struct Graphs<'p> {
    program: &'p Program,
    words: Vocabulary<'p>,
}

impl<'p> Graphs<'p> {
    pub fn new(program: &'p Program, seed: u64) -> Self {
        Graphs {
            program,
            words: Vocabulary::new(program, seed),
        }
    }

    /// A graph with at most `nodes` nodes and one more edge.
    pub fn small(&mut self, nodes: usize) -> Graph {
        loop {
            let graph = self.draw();
            if graph.node_count() <= nodes
                && graph.edge_count() <= nodes + 1
                && self.program.dialect.oversized(&graph).is_none()
            {
                return graph;
            }
        }
    }

    /// An instance of the left side of the first rule, and nothing else.
    pub fn planted(&mut self) -> Graph {
        let mut graph = Graph::default();
        self.words.plant(&self.program.rules[0], &mut graph);
        graph
    }

    fn draw(&mut self) -> Graph {
        let mut graph = Graph::default();
        for _ in 0..[0, 1, 1, 1, 1, 2][self.words.rng.usize(..6)] {
            if let Some(rule) = self.words.rng.choice(&self.program.rules) {
                self.words.plant(rule, &mut graph);
            }
        }
        for _ in 0..self
            .words
            .rng
            .usize(..if graph.node_count() == 0 { 5 } else { 2 })
        {
            graph.add_node(self.words.node());
        }
        for _ in 0..[0, 0, 0, 1, 1, 2, 3][self.words.rng.usize(..7)] {
            self.add_edge(&mut graph);
        }
        if self.words.rng.bool() {
            self.spoilt(&graph)
        } else {
            graph
        }
    }

    /// The graph with a change that may undo a match.
    pub fn spoilt(&mut self, graph: &Graph) -> Graph {
        let mut graph = graph.clone();
        match self.words.rng.usize(..8) {
            0..2 => self.merge(&mut graph),
            2..4 => self.add_edge(&mut graph),
            4..6 => self.unmark(&mut graph),
            _ => graph = self.changed(&graph),
        }
        graph.renumbered()
    }

    fn node(&mut self, graph: &Graph) -> Option<NodeId> {
        self.words
            .rng
            .choice(graph.nodes().map(|(id, _)| id).collect_vec())
    }

    fn add_edge(&mut self, graph: &mut Graph) {
        if let (Some(source), Some(target)) = (self.node(graph), self.node(graph)) {
            graph.add_edge(self.words.edge(source, target));
        }
    }

    fn unmark(&mut self, graph: &mut Graph) {
        let nodes = graph
            .nodes()
            .filter(|(_, node)| node.mark != Mark::None)
            .map(|(id, _)| Either::Left(id));
        let edges = graph
            .edges()
            .filter(|(_, edge)| edge.mark != Mark::None)
            .map(|(id, _)| Either::Right(id));
        match self.words.rng.choice(nodes.chain(edges).collect_vec()) {
            Some(Either::Left(id)) => graph.set_node(
                id,
                Node {
                    mark: Mark::None,
                    ..graph[id].clone()
                },
            ),
            Some(Either::Right(id)) => graph.set_edge(
                id,
                Edge {
                    mark: Mark::None,
                    ..graph[id].clone()
                },
            ),
            None => {}
        }
    }

    /// Glues two nodes or drops one of two parallel edges, after which a planted match is not one to one.
    fn merge(&mut self, graph: &mut Graph) {
        let parallel = graph
            .edges()
            .duplicates_by(|(_, edge)| (edge.source, edge.target))
            .map(|(id, _)| id)
            .next();
        if let Some(edge) = parallel.filter(|_| self.words.rng.bool()) {
            graph.remove_edge(edge);
        } else if let [(kept, _), (gone, _)] = self.words.rng.choose_multiple(graph.nodes(), 2)[..]
        {
            graph.merge_nodes(kept, gone);
        }
    }

    /// The graph after one change that a rule could make.
    pub fn changed(&mut self, graph: &Graph) -> Graph {
        let mut new = graph.clone();
        let node = self.node(graph).map(|id| (id, graph[id].clone()));
        let edge = self
            .words
            .rng
            .choice(graph.edges().collect_vec())
            .map(|(id, edge)| (id, edge.clone()));
        let words = &mut self.words;
        match (words.rng.usize(..12), node, edge) {
            (0, Some((id, was)), _) => new.set_node(
                id,
                Node {
                    mark: Mark::None,
                    ..was
                },
            ),
            (1, Some((id, was)), _) => new.set_node(
                id,
                Node {
                    mark: words.mark(ItemKind::Node),
                    ..was
                },
            ),
            (2, Some((id, was)), _) => new.set_node(
                id,
                Node {
                    list: words.list(ItemKind::Node),
                    ..was
                },
            ),
            (3, Some((id, was)), _) if words.roots => new.set_node(
                id,
                Node {
                    root: !was.root,
                    ..was
                },
            ),
            (4, Some((id, _)), _) => drop(new.remove_node(id)),
            (5, _, Some((id, was))) => new.set_edge(
                id,
                Edge {
                    mark: Mark::None,
                    ..was
                },
            ),
            (6, _, Some((id, was))) => new.set_edge(id, words.edge(was.source, was.target)),
            (7, _, Some((id, _))) => drop(new.remove_edge(id)),
            (8, _, Some((id, was))) => {
                new.remove_edge(id);
                new.add_edge(Edge {
                    source: was.target,
                    target: was.source,
                    ..was
                });
            }
            (9, ..) | (_, None, _) => drop(new.add_node(words.node())),
            _ => self.add_edge(&mut new),
        }
        new
    }
}

/// A formula that holds of exactly the graphs isomorphic to this one. It also states the degrees and
/// the paths, if those are among the features.
pub fn diagram(graph: &Graph, features: Features) -> String {
    let mut text = String::new();
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    let apart = |name: &str, others: &[String]| {
        others
            .iter()
            .map(|other| format!("{name} != {other} and "))
            .join("")
    };
    for (id, Node { list, mark, root }) in graph.nodes() {
        let name = format!("p{}", id.0);
        let not = if *root { "" } else { "not " };
        let apart = apart(&name, &nodes);
        text += &format!(
            "exists {name}: node ({apart}label({name}) = {list} and mark({name}) = {mark} and {not}root({name}) and "
        );
        if features.degrees {
            let [into, out] = [Direction::In, Direction::Out]
                .map(|way| graph.incident(id).filter(|(_, it)| *it == way).count());
            text += &format!("indeg({name}) = {into} and outdeg({name}) = {out} and ");
        }
        nodes.push(name);
    }
    for (
        id,
        Edge {
            source,
            target,
            list,
            mark,
        },
    ) in graph.edges()
    {
        let name = format!("q{}", id.0);
        let ends = format!(
            "source({name}) = p{} and target({name}) = p{}",
            source.0, target.0
        );
        text += &format!(
            "exists {name}: edge ({}{ends} and label({name}) = {list} and mark({name}) = {mark} and ",
            apart(&name, &edges)
        );
        edges.push(name);
    }
    for (from, to) in graph
        .nodes()
        .map(|(id, _)| id)
        .cartesian_product(graph.nodes().map(|(id, _)| id).collect_vec())
    {
        if features.paths && from != to {
            let not = if reached(graph, true, from, None, |_, _| true).contains(&to) {
                ""
            } else {
                "not "
            };
            text += &format!("{not}path(p{}, p{}) and ", from.0, to.0);
        }
    }
    let only = |sort, names: &[String]| {
        format!(
            "forall o: {sort} (false{})",
            names.iter().map(|name| format!(" or o = {name}")).join("")
        )
    };
    format!(
        "({text}{} and {}{})",
        only("node", &nodes),
        only("edge", &edges),
        ")".repeat(nodes.len() + edges.len())
    )
}
