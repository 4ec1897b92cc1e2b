//! Random rules.

use super::expressions::Names;
use super::{Generator, mark_suffix};
use crate::logic::ItemKind;
use itertools::Itertools;

#[derive(Clone)]
struct Node {
    name: String,
    list: String,
    mark: &'static str,
    root: bool,
}

#[derive(Clone)]
struct Edge {
    name: String,
    source: String,
    target: String,
    list: String,
    mark: &'static str,
    bidirectional: bool,
}

#[derive(Default)]
struct Side {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

pub struct RuleText {
    pub name: String,
    pub declaration: String,
    /// Formulas that say, more or less, that one of its sides occurs in the graph.
    pub occurrences: Vec<String>,
}

impl Side {
    fn text(&self) -> String {
        let node = |Node {
                        name,
                        list,
                        mark,
                        root,
                    }: &Node| {
            format!(
                "({name}{}, {list}{}) ",
                if *root { "(R)" } else { "" },
                mark_suffix(mark)
            )
        };
        let edge = |Edge {
                        name,
                        source,
                        target,
                        list,
                        mark,
                        bidirectional,
                    }: &Edge| {
            format!(
                "({name}{}, {source}, {target}, {list}{}) ",
                if *bidirectional { "(B)" } else { "" },
                mark_suffix(mark)
            )
        };
        format!(
            "[ {}| {}]",
            self.nodes.iter().map(node).join(""),
            self.edges.iter().map(edge).join("")
        )
    }
}

impl Generator {
    pub(super) fn rule(&mut self) -> RuleText {
        let mut names = Names::default();
        let left = self.left_side(&mut names);
        names.nodes = left
            .nodes
            .iter()
            .map(|node| node.name.clone())
            .filter(|_| self.chance(80))
            .collect();
        let right = self.right_side(&left, &names);
        let condition =
            (self.features.conditions && self.chance(65)).then(|| self.condition(&names, 2));
        let name = self.name("r");
        let declaration = format!(
            "{name}({})\n{} => {}\ninterface = {{{}}}{}\n",
            Names::declarations(&names.variables),
            left.text(),
            right.text(),
            names.nodes.join(", "),
            condition
                .as_ref()
                .map(|condition| format!(" where {condition}"))
                .unwrap_or_default(),
        );
        let occurrences = vec![
            self.occurrence(&left, Some(&names), condition.as_deref()),
            self.occurrence(&left, None, None),
            self.occurrence(&right, None, None),
        ];
        RuleText {
            name,
            declaration,
            occurrences,
        }
    }

    fn left_side(&mut self, names: &mut Names) -> Side {
        let mut side = Side::default();
        for _ in 0..self.pick(&[0, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 3]) {
            let root = self.features.roots && self.chance(35);
            side.nodes.push(Node {
                name: self.name("n"),
                list: self.pattern(names),
                mark: self.mark(ItemKind::Node),
                root,
            });
        }
        let edges: &[usize] =
            [&[0][..], &[0, 0, 0, 1], &[0, 1, 1, 1, 1, 2], &[1, 2, 2]][side.nodes.len()];
        for _ in 0..self.pick(edges) {
            let (source, target) = self.ends(&side);
            let joins = |edge: &Edge| {
                [&edge.source, &edge.target]
                    .iter()
                    .sorted()
                    .eq([&source, &target].iter().sorted())
            };
            let taken = side
                .edges
                .iter()
                .any(|edge| edge.bidirectional && joins(edge));
            let bidirectional = self.features.bidirectional && !taken && self.chance(60);
            let (name, list, mark) = (
                self.name("e"),
                self.pattern(names),
                self.mark(ItemKind::Edge),
            );
            side.edges.push(Edge {
                name,
                source,
                target,
                list,
                mark,
                bidirectional,
            });
        }
        side
    }

    /// Two nodes of a side, mostly different.
    fn ends(&mut self, side: &Side) -> (String, String) {
        let source = self.rng.usize(..side.nodes.len());
        let target = if self.chance(15) {
            source
        } else {
            source + self.rng.usize(1..side.nodes.len().max(2))
        };
        (
            side.nodes[source].name.clone(),
            side.nodes[target % side.nodes.len()].name.clone(),
        )
    }

    fn colour(&mut self, kind: ItemKind) -> &'static str {
        self.retry(|this| Some(this.mark(kind)).filter(|mark| *mark != "any"))
    }

    fn right_side(&mut self, left: &Side, names: &Names) -> Side {
        let mut side = Side::default();
        for mut node in left
            .nodes
            .iter()
            .filter(|node| names.nodes.contains(&node.name))
            .cloned()
        {
            node.list = if self.chance(30) {
                self.list(names, 2)
            } else {
                node.list
            };
            node.mark = if self.chance(50) {
                self.colour(ItemKind::Node)
            } else {
                node.mark
            };
            node.root ^= self.features.roots && self.chance(35);
            side.nodes.push(node);
        }
        for mut edge in left.edges.iter().cloned() {
            if names.nodes.contains(&edge.source)
                && names.nodes.contains(&edge.target)
                && self.chance(65)
            {
                edge.list = if self.chance(25) {
                    self.list(names, 2)
                } else {
                    edge.list
                };
                edge.mark = if self.chance(40) {
                    self.colour(ItemKind::Edge)
                } else {
                    edge.mark
                };
                side.edges.push(edge);
            }
        }
        while self.chance(if side.nodes.is_empty() { 35 } else { 15 }) {
            let root = self.features.roots && self.chance(30);
            side.nodes.push(Node {
                name: self.name("n"),
                list: self.list(names, 1),
                mark: self.colour(ItemKind::Node),
                root,
            });
        }
        while !side.nodes.is_empty() && self.chance(28) {
            let (source, target) = self.ends(&side);
            let (name, list, mark) = (
                self.name("e"),
                self.list(names, 1),
                self.colour(ItemKind::Edge),
            );
            side.edges.push(Edge {
                name,
                source,
                target,
                list,
                mark,
                bidirectional: false,
            });
        }
        side
    }

    fn condition(&mut self, names: &Names, depth: usize) -> String {
        match self.rng.usize(..10) {
            0..2 if depth > 0 => format!("not ({})", self.condition(names, depth - 1)),
            2..4 if depth > 0 => {
                let [left, right] = [(); 2].map(|()| self.condition(names, depth - 1));
                format!("({left} {} {right})", self.pick(&["and", "or"]))
            }
            _ => self.test(names),
        }
    }

    /// Says that the side occurs, perhaps not one to one, and never with the dangling condition. Its lists are
    /// spoken of if there are `names` for them.
    fn occurrence(
        &mut self,
        side: &Side,
        names: Option<&Names>,
        condition: Option<&str>,
    ) -> String {
        let mut facts = vec!["true".to_owned()];
        let mut label = |name: &str, list: &str, mark: &str| {
            facts.push(format!("mark({name}) = {mark}"));
            facts.extend(names.map(|_| format!("label({name}) = {list}")));
        };
        side.nodes
            .iter()
            .for_each(|node| label(&node.name, &node.list, node.mark));
        side.edges
            .iter()
            .for_each(|edge| label(&edge.name, &edge.list, edge.mark));
        for Edge {
            name,
            source,
            target,
            ..
        } in &side.edges
        {
            facts.push(format!(
                "source({name}) = {source} and target({name}) = {target}"
            ));
        }
        if self.features.roots {
            facts.extend(
                side.nodes
                    .iter()
                    .map(|n| format!("{}root({})", if n.root { "" } else { "not " }, n.name)),
            );
        }
        if self.chance(70) {
            facts.extend(
                side.nodes
                    .iter()
                    .tuple_combinations()
                    .map(|(a, b)| format!("{} != {}", a.name, b.name)),
            );
            facts.extend(
                side.edges
                    .iter()
                    .tuple_combinations()
                    .map(|(a, b)| format!("{} != {}", a.name, b.name)),
            );
        }
        facts.extend(condition.map(str::to_owned));
        let nodes = side.nodes.iter().map(|node| format!("{}: node", node.name));
        let edges = side.edges.iter().map(|edge| format!("{}: edge", edge.name));
        let variables = names
            .map(|names| Names::declarations(&names.variables))
            .filter(|text| !text.is_empty());
        match nodes.chain(edges).chain(variables).join("; ") {
            binders if binders.is_empty() => "exists x: node (true)".into(),
            binders => format!("exists {binders} ({})", facts.join(" and ")),
        }
    }
}
