//! Isomorphism of labelled multigraphs: colour refinement, then a search within each connected component.

use super::{Direction, Graph, List, Mark, NodeId};
use crate::budgets;
use crate::order::Sorting;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{BuildHasher, Hash};

/// Whether the graphs differ only in their identifiers.
pub fn isomorphic(a: &Graph, b: &Graph) -> bool {
    if (a.node_count(), a.edge_count()) != (b.node_count(), b.edge_count()) {
        return false;
    }
    if a.nodes().eq(b.nodes()) && a.edges().eq(b.edges()) {
        return true;
    }
    let (a, b) = (Coloured::new(a), Coloured::new(b));
    let mut unpaired = b
        .components()
        .into_iter()
        .into_group_map_by(|part| b.signature(part));
    // Isomorphism is transitive, so any partner for a component is as good as another.
    a.components().iter().all(|part| {
        let Some(others) = unpaired.get_mut(&a.signature(part)) else {
            return false;
        };
        let partner = others.iter().position(|other| a.maps_onto(part, &b, other));
        partner.map(|at| others.swap_remove(at)).is_some()
    })
}

/// Numbers the isomorphism classes of the graphs that it is shown, from 0.
#[derive(Default)]
pub struct Classes {
    by_signature: FxHashMap<u64, Vec<(Graph, usize)>>,
    count: usize,
}

impl Classes {
    /// Adds the graph, and says whether its class is new.
    pub fn insert(&mut self, graph: &Graph) -> bool {
        let next = self.count;
        self.number(graph) == next
    }

    /// Adds the graph, and gives the number of its class.
    pub fn number(&mut self, graph: &Graph) -> usize {
        let signature = unordered(Coloured::new(graph).colours.into_iter());
        let known = self.by_signature.entry(signature).or_default();
        if let Some((_, class)) = known.iter().find(|(other, _)| isomorphic(graph, other)) {
            return *class;
        }
        known.push((graph.clone(), self.count));
        self.count += 1;
        self.count - 1
    }
}

fn hash(value: impl Hash) -> u64 {
    // These hashes are added up, so they must mix well: FxHash is nearly linear, and its sums would collide.
    let hash = FxBuildHasher.hash_one(value);
    (hash ^ (hash >> 29))
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .rotate_left(23)
}

fn unordered(hashes: impl Iterator<Item = u64>) -> u64 {
    hashes.fold(0, u64::wrapping_add)
}

/// An edge at a node: its other end, its direction, and its label.
type Link<'a> = (usize, Direction, &'a List, Mark);

/// A graph whose nodes are numbered densely, and coloured so that every isomorphism keeps the colours.
struct Coloured<'a> {
    graph: &'a Graph,
    ids: Vec<NodeId>,
    links: Vec<Vec<Link<'a>>>,
    colours: Vec<u64>,
}

impl<'a> Coloured<'a> {
    fn new(graph: &'a Graph) -> Self {
        let ids: Vec<NodeId> = graph.nodes().map(|(id, _)| id).collect();
        let index = |id| ids.partition_point(|other| *other < id);
        let mut links = vec![Vec::new(); ids.len()];
        let mut edges = Vec::with_capacity(graph.edge_count());
        for (_, edge) in graph.edges() {
            let (source, target) = (index(edge.source), index(edge.target));
            links[source].push((target, Direction::Out, &edge.list, edge.mark));
            links[target].push((source, Direction::In, &edge.list, edge.mark));
            edges.push((
                source,
                target,
                hash((&edge.list, edge.mark, source == target)),
            ));
        }
        let mut colours: Vec<u64> = graph.nodes().map(|(_, node)| hash(node)).collect();
        let mut classes = 0;
        for _ in 0..budgets::REFINEMENT_ROUNDS {
            let mut next: Vec<u64> = colours.iter().map(hash).collect();
            for &(source, target, label) in &edges {
                next[source] =
                    next[source].wrapping_add(hash((label, Direction::Out, colours[target])));
                next[target] =
                    next[target].wrapping_add(hash((label, Direction::In, colours[source])));
            }
            colours = next;
            let count = colours.iter().ordered().dedup().count();
            if count == std::mem::replace(&mut classes, count) || count == ids.len() {
                break;
            }
        }
        Coloured {
            graph,
            ids,
            links,
            colours,
        }
    }

    /// Each component starts at a node of its rarest colour, and every later node has an earlier neighbour.
    fn components(&self) -> Vec<Vec<usize>> {
        let frequency = self.colours.iter().counts();
        let mut seen = vec![false; self.ids.len()];
        let mut components = Vec::new();
        for start in (0..self.ids.len()).ordered_by(|node| frequency[&self.colours[*node]]) {
            if std::mem::replace(&mut seen[start], true) {
                continue;
            }
            let (mut part, mut done) = (vec![start], 0);
            while let Some(&node) = part.get(done) {
                let others = self.links[node].iter().map(|link| link.0);
                part.extend(others.filter(|other| !std::mem::replace(&mut seen[*other], true)));
                done += 1;
            }
            components.push(part);
        }
        components
    }

    fn signature(&self, part: &[usize]) -> (usize, u64) {
        (
            part.len(),
            unordered(part.iter().map(|node| self.colours[*node])),
        )
    }

    /// Whether a component is isomorphic to one of equal size in another graph.
    fn maps_onto(&self, part: &[usize], other: &Coloured, onto: &[usize]) -> bool {
        let mut image = FxHashMap::<usize, usize>::default();
        let mut taken = FxHashMap::<usize, usize>::default();
        // The untried images of each node so far. The search keeps its own stack, as a component may be huge.
        let mut untried = vec![onto.to_vec()];
        while let Some(depth) = untried.len().checked_sub(1) {
            let node = part[depth];
            if let Some(was) = image.remove(&node) {
                taken.remove(&was);
            }
            let Some(candidate) = untried[depth].pop() else {
                untried.pop();
                continue;
            };
            if taken.contains_key(&candidate)
                || self.colours[node] != other.colours[candidate]
                || self.graph[self.ids[node]] != other.graph[other.ids[candidate]]
            {
                continue;
            }
            image.insert(node, candidate);
            taken.insert(candidate, node);
            let ours = self.links[node]
                .iter()
                .filter_map(|l| Some((*image.get(&l.0)?, l.1, l.2, l.3)));
            let theirs = other.links[candidate]
                .iter()
                .copied()
                .filter(|link| taken.contains_key(&link.0));
            if !ours.ordered().eq(theirs.ordered()) {
                continue;
            }
            let Some(&next) = part.get(depth + 1) else {
                return true;
            };
            let beside = self.links[next].iter().find_map(|link| image.get(&link.0));
            let links = beside.into_iter().flat_map(|node| &other.links[*node]);
            untried.push(links.map(|link| link.0).ordered().dedup().collect());
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Edge, Node};

    fn graph(nodes: u32, edges: impl IntoIterator<Item = (u32, u32, Mark)>) -> Graph {
        let mut graph = Graph::default();
        (0..nodes).for_each(|id| graph.set_node(NodeId(id), Node::default()));
        for (source, target, mark) in edges {
            graph.add_edge(Edge {
                source: NodeId(source),
                target: NodeId(target),
                list: List::default(),
                mark,
            });
        }
        graph
    }

    #[test]
    fn agrees_with_trying_every_permutation() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut classes = Classes::default();
        let mut same = 0;
        for _ in 0..3000 {
            let (nodes, edges) = (rng.u32(1..5), rng.usize(0..5));
            let mut edge = |_| {
                (
                    rng.u32(0..nodes),
                    rng.u32(0..nodes),
                    Mark::ALL[rng.usize(0..5) / 4],
                )
            };
            let [a, b] = [(); 2].map(|()| (0..edges).map(&mut edge).sorted().collect_vec());
            let expected = (0..nodes).permutations(nodes as usize).any(|to| {
                a.iter()
                    .map(|&(s, t, mark)| (to[s as usize], to[t as usize], mark))
                    .sorted()
                    .eq(b.clone())
            });
            let (a, b) = (graph(nodes, a), graph(nodes, b));
            assert_eq!(isomorphic(&a, &b), expected, "{a} and {b}");
            assert_eq!(
                classes.number(&a) == classes.number(&b),
                expected,
                "{a} and {b}"
            );
            same += usize::from(expected);
        }
        assert!(same > 500);
    }

    #[test]
    fn tells_apart_what_refinement_cannot() {
        let circulant = |step| {
            graph(
                8,
                (0..8).flat_map(|n| [1, step].map(|d| (n, (n + d) % 8, Mark::None))),
            )
        };
        assert!(!isomorphic(&circulant(2), &circulant(3)));
        let cycles = |size| {
            graph(
                60,
                (0..60).map(|n| (n, n / size * size + (n + 1) % size, Mark::None)),
            )
        };
        assert!(!isomorphic(&cycles(3), &cycles(6)));
    }

    #[test]
    fn copes_with_a_long_path() {
        let forward = graph(20_000, (1..20_000).map(|n| (n - 1, n, Mark::None)));
        let backward = graph(20_000, (1..20_000).map(|n| (n, n - 1, Mark::None)));
        assert!(isomorphic(&forward, &backward));
    }
}
