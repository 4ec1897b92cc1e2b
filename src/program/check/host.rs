//! Checks host graphs and numbers their items.

use super::context::{Context, all};
use super::messages::{Extension, Mistake, Oddity};
use super::vocabulary::integer;
use crate::graph::{Edge, EdgeId, Graph, List, Mark, Node, NodeId, Value};
use crate::logic::{ItemKind, MarkTest};
use crate::program::Integers;

use crate::syntax::{self, Chain, Expr, ExprKind, Name};
use indexmap::IndexMap;
use std::collections::HashSet;

/// Larger numbers are treated as names, which leaves identifiers for the items that a run creates.
const MAX_ID: u32 = 1 << 30;

pub fn host(written: &syntax::Graph, integers: Integers, context: &mut Context) -> Graph {
    let mut graph = Graph::default();
    let mut nodes = IndexMap::new();
    for (node, id) in written
        .nodes
        .iter()
        .zip(identifiers(written.nodes.iter().map(|node| node.name)))
    {
        context.declare(&mut nodes, "node", node.name, NodeId(id));
        if let Some((list, mark)) = label(&node.label, ItemKind::Node, integers, context) {
            graph.set_node(
                NodeId(id),
                Node {
                    list,
                    mark,
                    root: node.root,
                },
            );
        }
    }
    let mut names = HashSet::new();
    for (edge, id) in written
        .edges
        .iter()
        .zip(identifiers(written.edges.iter().map(|edge| edge.name)))
    {
        if !names.insert(edge.name.key()) {
            context.warn(edge.name.span, Oddity::EdgeNameTwice(edge.name.text));
        }
        if edge.bidirectional {
            context.error(edge.name.span, Mistake::BidirectionalInHost);
        }
        let ends = [edge.source, edge.target].map(|end| {
            nodes.get(end.key()).copied().or_else(|| {
                let error = Mistake::NoSuchNode {
                    graph: "the graph",
                    name: end.text,
                }
                .at(end.span);
                context.unknown(error, end.text, nodes.keys().copied())
            })
        });
        if let ([Some(source), Some(target)], Some((list, mark))) =
            (ends, label(&edge.label, ItemKind::Edge, integers, context))
        {
            graph.set_edge(
                EdgeId(id),
                Edge {
                    source,
                    target,
                    list,
                    mark,
                },
            );
        }
    }
    graph
}

/// A distinct number for each name. `7` gets 7, and so does `n7` where that is free.
fn identifiers<'a>(names: impl Iterator<Item = Name<'a>> + Clone) -> Vec<u32> {
    let mut taken = HashSet::new();
    let mut claim = |digits: &str| {
        digits
            .parse()
            .ok()
            .filter(|id| *id <= MAX_ID && taken.insert(*id))
    };
    let mut ids: Vec<Option<u32>> = names.clone().map(|name| claim(name.text)).collect();
    for (id, name) in ids.iter_mut().zip(names) {
        *id = id.or_else(|| claim(name.text.trim_start_matches(|c: char| !c.is_ascii_digit())));
    }
    let mut free = (0..).filter(|id| !taken.contains(id));
    ids.into_iter()
        .filter_map(|id| id.or_else(|| free.next()))
        .collect()
}

fn label(
    label: &syntax::Label,
    kind: ItemKind,
    integers: Integers,
    context: &mut Context,
) -> Option<(List, Mark)> {
    let parts = label
        .list
        .parts(Chain::List)
        .iter()
        .filter(|part| !matches!(part.kind, ExprKind::Name("empty")));
    let values = all(parts.map(|part| match value(part, context)? {
        Value::Int(n) if !integers.include(&n) => context.fail(part.span, Mistake::LargeInteger),
        value => Some(value),
    }));
    match context.item_mark(label.mark, kind)? {
        MarkTest::Is(mark) => Some((values?.into_iter().collect(), mark)),
        MarkTest::Any => context.fail(label.mark?.span, Mistake::WildcardInHost),
    }
}

fn value(expr: &Expr, context: &mut Context) -> Option<Value> {
    let pieces = expr.parts(Chain::Join);
    let text = |piece: &Expr| {
        if let ExprKind::Text(text) = piece.kind {
            Some(text.to_string())
        } else {
            None
        }
    };
    if let Some(text) = pieces.iter().map(text).collect::<Option<String>>() {
        if pieces.len() > 1 {
            context.lenient(expr.span, Extension::JoinInHost);
        }
        return Some(Value::Str(text.into()));
    }
    match &expr.kind {
        ExprKind::Number(digits) => return Some(Value::Int(integer(digits))),
        ExprKind::Negate(operand) => {
            if let ExprKind::Number(digits) = operand.kind {
                return Some(Value::Int(-integer(digits)));
            }
        }
        _ => {}
    }
    context.fail(expr.span, Mistake::ExpressionInHost)
}
