//! The formula that describes one graph.

use crate::graph::{EdgeId, Graph, List, NodeId};
use crate::interpreter::literal;
use crate::logic::{
    Atom, Binder, EdgeVar, End, Formula, Item, ItemKind, Label, MarkTest, Node, NodeVar, When,
};
use indexmap::IndexMap;
use itertools::Itertools;

/// The formula that is true of this graph alone, up to isomorphism. If an input is given, it describes that too, and
/// items with the same identifier are the same.
pub fn diagram(graph: &Graph, input: Option<&Graph>) -> Formula {
    let mut nodes = IndexMap::<NodeId, (When, NodeVar)>::new();
    let mut edges = IndexMap::<EdgeId, (When, EdgeVar)>::new();
    let mut facts = Vec::new();
    for (when, graph) in input
        .map(|input| (When::Old, input))
        .into_iter()
        .chain([(When::Now, graph)])
    {
        let labelled = |item: Item, list: &List, mark| {
            [
                Atom::Equal(Label::Of(when, item.clone()), literal(list)),
                Atom::HasMark(when, item, MarkTest::Is(mark)),
            ]
            .map(Formula::Atom)
        };
        let mut items = [Vec::new(), Vec::new()];
        for (id, node) in graph.nodes() {
            let (_, x) = nodes
                .entry(id)
                .or_insert_with(|| (when, NodeVar::fresh("x")));
            let root = Formula::Atom(Atom::Root(when, x.term()));
            facts.extend(labelled(x.item(), &node.list, node.mark));
            facts.push(if node.root { root } else { !root });
            items[0].push(x.item());
        }
        for (id, edge) in graph.edges() {
            let (_, e) = edges
                .entry(id)
                .or_insert_with(|| (when, EdgeVar::fresh("e")));
            facts.extend(labelled(e.item(), &edge.list, edge.mark));
            for (end, id) in [(End::Source, edge.source), (End::Target, edge.target)] {
                facts.push(
                    Atom::SameNode(Node::End(when, end, e.clone()), nodes[&id].1.term()).into(),
                );
            }
            items[1].push(e.item());
        }
        for (kind, items) in ItemKind::BOTH.into_iter().zip(items) {
            let (binder, any) = kind.variable();
            let is_listed =
                Formula::or(items.into_iter().map(|item| Atom::same(any.clone(), item)));
            facts.push(Formula::forall([binder.at(when)], is_listed));
        }
    }
    let nodes = nodes.into_values().map(|(when, x)| Binder::Node(when, x));
    let binders = nodes
        .chain(edges.into_values().map(|(when, e)| Binder::Edge(when, e)))
        .collect_vec();
    let pairs = binders.iter().filter_map(Binder::item).tuple_combinations();
    facts.extend(pairs.map(|(a, b)| !Atom::same(a, b)));
    Formula::exists(binders, Formula::and(facts))
}
