//! The encodings of a formula on one given graph, for comparison with the evaluator.

use super::context::isolated;
use super::encode::{Attribute, Axioms, Bounds, Encoder, Guessing, Polarity, Scope, State};
use super::expr::{Expr, Sort, and, forall, sx};
use super::label::Value as Term;
use super::question::in_theory;
use super::session::Session;
use super::solver::{Answer, Effort};
use crate::graph::{Graph, List, Mark, Value};
use crate::logic::{Formula, ItemKind, MarkTest};
use crate::program::Dialect;
use indexmap::IndexMap;
use itertools::Itertools;
use std::time::Duration;

/// Whether the prover's encoding, with every axiom and in some label theory, shows the formula false of the graph.
pub fn refutes_on(now: &Graph, old: &Graph, formula: &Formula, dialect: Dialect) -> bool {
    let strong = Axioms {
        edges_per_degree: 3,
        unfolding: true,
        finiteness: true,
        induction: Guessing::Wild,
        sets: Guessing::Wild,
        lean: false,
    };
    let attempts = [(Axioms::default(), 0), (Axioms::default(), 1), (strong, 0)];
    attempts.into_iter().any(|(axioms, rank)| {
        matches!(ask(now, old, formula, dialect, Some(axioms), rank), Some(Answer::Valid(_)))
    })
}

/// The truth of the formula in the finite encoding.
pub fn bounded_truth(now: &Graph, old: &Graph, formula: &Formula, dialect: Dialect) -> Option<bool> {
    match ask(now, old, formula, dialect, None, 0)? {
        Answer::Valid(_) => Some(false),
        Answer::Invalid => Some(true),
        Answer::Unknown(_) => None,
    }
}

fn ask(
    now: &Graph,
    old: &Graph,
    formula: &Formula,
    dialect: Dialect,
    axioms: Option<Axioms>,
    rank: usize,
) -> Option<Answer> {
    let nodes: Vec<u32> = old.nodes().chain(now.nodes()).map(|(id, _)| id.0).unique().collect();
    let edges: Vec<u32> = old.edges().chain(now.edges()).map(|(id, _)| id.0).unique().collect();
    let bounds = Bounds {
        nodes: old.node_count(),
        edges: old.edge_count(),
        spare_nodes: nodes.len() - old.node_count(),
        spare_edges: edges.len() - old.edge_count(),
    };
    let script = in_theory(rank, axioms.is_none(), |theory| {
        let mut encoder =
            Encoder::new(dialect, theory, axioms.unwrap_or_default(), axioms.is_none().then_some(bounds));
        encoder.strict = axioms.is_none();
        let names = [(ItemKind::Node, Sort::Node, &nodes), (ItemKind::Edge, Sort::Edge, &edges)].map(
            |(kind, sort, ids)| {
                let names: Vec<Expr> = match &encoder.universe {
                    Some(universe) => universe.slots(kind).to_vec(),
                    None => ids.iter().map(|_| encoder.out.constant("item", sort)).collect(),
                };
                encoder.out.assert(and(names.iter().tuple_combinations().map(|(a, b)| !a.equals(b))));
                ids.iter().copied().zip(names).collect::<IndexMap<u32, Expr>>()
            },
        );
        let state = encoder.any_later_graph();
        pin(&mut encoder, State::INPUT, old, &names);
        pin(&mut encoder, state, now, &names);
        let goal = if axioms.is_some() {
            encoder.denial(&!formula.clone(), state)
        } else {
            encoder.formula(formula, Polarity::Asserted, &Scope::new(state))
        };
        (encoder.finish(vec![goal]), encoder.labels.needs)
    })?;
    let effort =
        Effort { steps: 100_000, models: true, clock: &super::Clock::patient(Duration::from_secs(2)) };
    isolated(|| Some(Session::new(&script)?.prove(effort)))
}

fn pin(encoder: &mut Encoder, state: State, graph: &Graph, [nodes, edges]: &[IndexMap<u32, Expr>; 2]) {
    let present = [
        graph.nodes().map(|(id, _)| &nodes[&id.0]).collect::<Vec<_>>(),
        graph.edges().map(|(id, _)| &edges[&id.0]).collect(),
    ];
    for ((kind, sort), present) in
        [(ItemKind::Node, Sort::Node), (ItemKind::Edge, Sort::Edge)].into_iter().zip(present)
    {
        let (has, x) = (encoder.function(state, Attribute::Present(kind)), sx!("x"));
        encoder.out.assert(and(present.iter().map(|item| has.of(item))));
        encoder.out.assert(forall(&[(x.clone(), sort)], has.of(&x).implies(x.is_among(present))));
    }
    for (id, node) in graph.nodes() {
        pin_label(encoder, state, ItemKind::Node, &nodes[&id.0], &node.list, node.mark);
        let root = encoder.function(state, Attribute::Root).of(&nodes[&id.0]);
        encoder.out.assert(root.equals(&node.root.into()));
    }
    for (id, edge) in graph.edges() {
        let (e, source, target) = (&edges[&id.0], &nodes[&edge.source.0], &nodes[&edge.target.0]);
        pin_label(encoder, state, ItemKind::Edge, e, &edge.list, edge.mark);
        encoder.out.assert(sx!("(and (= (source {e}) {source}) (= (target {e}) {target}))"));
    }
}

fn pin_label(encoder: &mut Encoder, state: State, kind: ItemKind, item: &Expr, list: &List, mark: Mark) {
    let term = |value: &Value| match value {
        Value::Int(n) => Term::Int(Expr::int(n.clone())),
        Value::Str(text) => Term::Str(encoder.labels.literal(text)),
    };
    let parts = list.iter().map(term).collect();
    let (list, own) =
        (encoder.labels.concatenate(parts), encoder.function(state, Attribute::Mark(kind)).of(item));
    let fact = and([
        encoder.function(state, Attribute::List(kind)).of(item).equals(&list),
        encoder.has_mark(kind, &own, MarkTest::Is(mark)),
    ]);
    encoder.out.assert(fact);
}
