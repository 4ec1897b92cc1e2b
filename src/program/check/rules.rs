//! Checks a rule's variables, graphs and interface.

use super::context::{Context, all};
use super::edges;
use super::messages::{Extension, Mistake, Oddity};
use super::rule_labels::{Declared, Labels, Side};
use super::vocabulary::{TYPES, label_type, pattern_fault};
use crate::logic::{EdgeVar, Formula, ItemKind, Label, LabelVar, MarkTest, NodeVar, Var};
use crate::program::{Rule, RuleEdge, RuleGraph, RuleNode};
use crate::source::Span;
use crate::syntax::{self, Name};
use indexmap::{IndexMap, IndexSet};
use std::collections::{HashMap, HashSet};

/// The most nodes and edges on one side of a rule. Pairing edges takes quadratic time.
const MAX_ITEMS: usize = 1000;

/// The nodes of one side by name, each with the place of its declaration.
pub type Nodes<'a> = IndexMap<&'a str, (NodeVar, Span)>;

pub fn rule<'a>(rule: &syntax::Rule<'a>, context: &mut Context) -> Option<Rule> {
    if [&rule.left, &rule.right]
        .iter()
        .any(|side| side.nodes.len() + side.edges.len() > MAX_ITEMS)
    {
        return context.fail(rule.name.span, Mistake::TooManyItems(MAX_ITEMS));
    }
    let variables = variables(rule, context)?;
    let left_nodes = nodes(&rule.left, context);
    let mut right_nodes = nodes(&rule.right, context);
    let mut interface = HashSet::new();
    for name in &rule.interface {
        if !interface.insert(name.key()) {
            context.warn(name.span, Oddity::InInterfaceTwice(name.text));
        }
        let left = node(&left_nodes, *name, "the left graph", context);
        if let (Some(left), Some(_)) = (left, node(&right_nodes, *name, "the right graph", context))
        {
            right_nodes[name.key()].0 = left;
        }
    }

    link_items(rule, context);

    let matched = IndexSet::new();
    let mut labels = Labels {
        variables,
        matched,
        nodes: &left_nodes,
        interface,
        side: Side::Left,
        context,
    };
    let left = graph(&rule.left, &left_nodes, &mut labels);
    labels.side = Side::Right;
    let right = graph(&rule.right, &right_nodes, &mut labels);
    labels.side = Side::Condition;
    let condition = rule
        .condition
        .as_ref()
        .map_or(Some(Formula::TRUE), |condition| labels.condition(condition));
    let Labels {
        variables, matched, ..
    } = labels;

    let (left, mut right, condition) = (left?, right?, condition?);
    for (name, declared) in variables
        .iter()
        .filter(|(_, declared)| !matched.contains(&declared.var))
    {
        context.warn(declared.span, Oddity::UnusedVariable(name));
    }
    check_bidirectional(rule, context);
    edges::keep(&left.edges, &mut right.edges);
    check_wildcards(&rule.right, &left, &right, context);
    let variables = matched.into_iter().collect();
    let checked = Rule {
        name: rule.name.text.into(),
        span: rule.name.span,
        variables,
        left,
        right,
        condition,
    };
    context.rules.push(checked.clone());
    Some(checked)
}

/// Tells the editor of each node and edge, even of one that nothing else names. Edges of one name belong together.
fn link_items(rule: &syntax::Rule, context: &mut Context) {
    let mut first_edges = HashMap::new();
    for side in [&rule.left, &rule.right] {
        let nodes = side
            .nodes
            .iter()
            .map(|node| (node.name.span, node.name.span));
        context.links.extend(nodes);
        for &syntax::Edge { name, .. } in &side.edges {
            let first = *first_edges.entry(name.key()).or_insert(name.span);
            context.links.push((name.span, first));
        }
    }
}

fn variables<'a>(
    rule: &syntax::Rule<'a>,
    context: &mut Context,
) -> Option<IndexMap<&'a str, Declared>> {
    let mut table = IndexMap::new();
    all(rule
        .variables
        .iter()
        .map(|&syntax::Variable { name, old, sort }| {
            let Some(kind) = label_type(sort.text).filter(|_| !old) else {
                let error = Mistake::TypeOfVariable.at(sort.span);
                return context.unknown(error, sort.text, TYPES.map(|each| each.name()));
            };
            let declared = Declared {
                var: LabelVar(Var::fresh(name.text), kind),
                span: name.span,
            };
            context.declare(&mut table, "variable", name, declared);
            Some(())
        }))?;
    Some(table)
}

fn nodes<'a>(graph: &syntax::Graph<'a>, context: &mut Context) -> Nodes<'a> {
    let mut table = Nodes::new();
    for &syntax::Node { name, .. } in &graph.nodes {
        context.declare(
            &mut table,
            "node",
            name,
            (NodeVar(Var::fresh(name.key())), name.span),
        );
    }
    table
}

/// Looks a node up; `graph` says where, for the error.
pub fn node(nodes: &Nodes, name: Name, graph: &str, context: &mut Context) -> Option<NodeVar> {
    let Some((var, span)) = nodes.get(name.key()) else {
        let error = Mistake::NoSuchNode {
            graph,
            name: name.text,
        }
        .at(name.span);
        return context.unknown(error, name.text, nodes.keys().copied());
    };
    context.links.push((name.span, *span));
    Some(var.clone())
}

fn graph<'a>(
    graph: &syntax::Graph<'a>,
    names: &Nodes,
    labels: &mut Labels<'a, '_>,
) -> Option<RuleGraph> {
    let nodes = all(graph.nodes.iter().map(|node| {
        let (list, mark) = label(&node.label, ItemKind::Node, labels)?;
        Some(RuleNode {
            var: names[node.name.key()].0.clone(),
            list,
            mark,
            root: node.root,
        })
    }));
    let side = if labels.side == Side::Left {
        "the left graph"
    } else {
        "the right graph"
    };
    let mut seen = HashSet::new();
    let edges = all(graph.edges.iter().map(|edge| {
        if !seen.insert(edge.name.key()) {
            labels
                .context
                .warn(edge.name.span, Oddity::EdgeNameTwice(edge.name.text));
        }
        let [source, target] =
            [edge.source, edge.target].map(|end| node(names, end, side, labels.context));
        let (list, mark) = label(&edge.label, ItemKind::Edge, labels)?;
        let var = EdgeVar(Var::fresh(edge.name.key()));
        Some(RuleEdge {
            var,
            source: source?,
            target: target?,
            list,
            mark,
            bidirectional: edge.bidirectional,
        })
    }));
    Some(RuleGraph {
        nodes: nodes?,
        edges: edges?,
    })
}

fn label<'a>(
    label: &syntax::Label<'a>,
    kind: ItemKind,
    labels: &mut Labels<'a, '_>,
) -> Option<(Label, MarkTest)> {
    let mark = labels.context.item_mark(label.mark, kind);
    let list = labels.list(&label.list)?;
    if let (Side::Left, Some(fault)) = (labels.side, pattern_fault(&list)) {
        return labels
            .context
            .fail(label.list.span, Mistake::NoPattern(fault));
    }
    Some((list, mark?))
}

fn check_bidirectional<'a>(rule: &syntax::Rule<'a>, context: &mut Context) {
    let ends = |edge: &syntax::Edge<'a>| {
        let (source, target) = (edge.source.key(), edge.target.key());
        (source.min(target), source.max(target))
    };
    let [left, _] = [&rule.left, &rule.right].map(|side| {
        let mut pairs = HashSet::new();
        for edge in side
            .edges
            .iter()
            .filter(|edge| edge.bidirectional && !pairs.insert(ends(edge)))
        {
            context.lenient(edge.name.span, Extension::ParallelBidirectionalEdges);
        }
        pairs
    });
    for edge in rule
        .right
        .edges
        .iter()
        .filter(|edge| edge.bidirectional && !left.contains(&ends(edge)))
    {
        context.error(edge.name.span, Mistake::NewBidirectionalEdge);
    }
}

/// `any` on the right keeps a matched mark, so there must be one.
fn check_wildcards(
    written: &syntax::Graph,
    left: &RuleGraph,
    right: &RuleGraph,
    context: &mut Context,
) {
    let nodes = right.nodes.iter().map(|node| {
        (
            node.mark,
            left.node(&node.var).map(|old| old.mark),
            Mistake::NewWildcardNode,
        )
    });
    let edges = right.edges.iter().map(|edge| {
        (
            edge.mark,
            left.edge(&edge.var).map(|old| old.mark),
            Mistake::NewWildcardEdge,
        )
    });
    for ((mark, old, mistake), label) in nodes.chain(edges).zip(written.labels()) {
        if mark == MarkTest::Any && old != Some(MarkTest::Any) {
            context.error(
                label.mark.map_or(label.list.span, |mark| mark.span),
                mistake,
            );
        }
    }
}
