//! The premises that no schema makes are true of runs from every small graph.
//!
//! Those are the steps, the frames of loops and calls, summaries, contracts and the instances of sets. The tables of
//! the input and of the result are those of a run of the interpreter. Some values of the other symbols have to make all
//! premises true, and the goal as well if the result breaks the postcondition.

use super::schemas::{LOOKBACK, RULES, limit_labels, number};
use super::search::is_satisfiable;
use super::structure::{Entry, Structure, Value};
use crate::calculus::InvariantMap;
use crate::graph::{Classes, Edge, Graph, Mark, Node, NodeId};
use crate::interpreter::fixtures::{graph, program};
use crate::interpreter::{Counters, Ending, Evaluator, Event, NoOracle, admits, run};
use crate::kernel::labels::Theory;
use crate::kernel::sorts;
use crate::kernel::tests::outline;
use crate::kernel::{Annotations, Attribute, Claim, Encoding, Member, State, obligations};
use crate::logic::{End, ItemKind, MarkTest};
use crate::program::{Clause, Program};
use crate::smt::{Bool, Function, Term};
use itertools::{Itertools, iproduct};
use rayon::prelude::*;

/// Each postcondition is false of some results. All other annotations are true.
const PROGRAMS: &[&str] = &[
    "//@ ensures forall x: node (indeg(x) = old(indeg(x)))\nMain = {link, unlink, prune, sprout}",
    "//@ ensures count x: node (mark(x) = red) = 1\nMain = try remove then add else paint",
    "//@ ensures steps = calls\nMain = if paint then lower else try redden",
    "//@ ensures forall x: node (outdeg(x) = 0)\nMain = paint!",
    "//@ ensures forall x: node (outdeg(x) = 0)\nMain = link!",
    "//@ ensures forall x: node (indeg(x) = 0)\nMain = (sprout; break)!",
    "//@ ensures forall x: node (indeg(x) = 0)\nMain = (add; break)!",
    "//@ ensures forall x, y: node (path(x, y))\nMain = {prune, remove}!",
    "//@ ensures forall x, y: node (path(x, y, red))\nMain = (try redden else unlink)!",
    "//@ ensures forall x: node (label(x) = old(label(x)))\nMain =\n//@ decreases sum x: node (label(x))\n(lower; try paint else break)!",
    "//@ requires not bipartite\n//@ ensures bipartite\nMain = try unlink",
    "//@ requires bipartite\n//@ ensures not bipartite\nMain = try link",
    "//@ ensures forall x: node (mark(x) = old(mark(x)))\nMain = try lower; try P else try unlink
     //@ P ensures count x: node (mark(x) = red) = old(count x: node (mark(x) = red)) + 1 and steps = 1
     //@ P ensures forall x: node (label(x) = old(label(x)))
     //@ P fails iff forall x: node (mark(x) != none)\nP = paint",
];

/// Up to isomorphism, the graphs with at most two nodes and two edges. Nodes are unmarked or red and have 0 or 1.
fn small_graphs() -> Vec<Graph> {
    let kinds = graph("[ (0, 0) (1, 1) (2, 0 # red) | ]")
        .nodes()
        .map(|(_, node)| node.clone())
        .collect_vec();
    let (mut classes, mut graphs) = (Classes::default(), Vec::new());
    for nodes in
        (0..=2).flat_map(|count| kinds.iter().cloned().combinations_with_replacement(count))
    {
        let ids = (0..nodes.len() as u32).map(NodeId);
        let edges = iproduct!(ids.clone(), ids, [Mark::None, Mark::Red]);
        let edges = edges
            .map(|(source, target, mark)| Edge {
                source,
                target,
                mark,
                list: kinds[0].list.clone(),
            })
            .collect_vec();
        for edges in
            (0..=2).flat_map(|count| edges.iter().cloned().combinations_with_replacement(count))
        {
            let mut graph = Graph::default();
            nodes
                .iter()
                .cloned()
                .for_each(|node: Node| _ = graph.add_node(node));
            edges.into_iter().for_each(|edge| _ = graph.add_edge(edge));
            if classes.insert(&graph) {
                graphs.push(graph);
            }
        }
    }
    graphs
}

/// The results of a few runs, with their counters.
fn results(program: &Program, input: &Graph) -> Vec<(Graph, Counters)> {
    let result = |seed| {
        let mut counters = Counters::default();
        let ending = run(
            program,
            input.clone(),
            seed,
            100,
            &mut |event| match event {
                Event::Applied(..) => counters.count_step(),
                Event::Unmatched(_) => counters.calls += 1,
                _ => {}
            },
        );
        let Ending::Graph(result) = ending else {
            return None;
        };
        Some((result, counters))
    };
    (0..4).filter_map(result).unique().collect()
}

/// A run here makes no more nodes than this, and no more edges.
const ITEMS: usize = 4;

/// That the graph of a state is this one. `items` has a constant for each node, and one for each edge.
fn diagram(
    encoding: &mut Encoding,
    state: State,
    graph: &Graph,
    [nodes, edges]: &[Vec<Term>; 2],
) -> Vec<Bool> {
    let sorts = encoding.symbols().labels.sorts;
    let mut facts = Vec::new();
    let of_nodes = graph
        .nodes()
        .map(|(id, node)| (&nodes[id.0 as usize], &node.list, node.mark))
        .collect_vec();
    let of_edges = graph
        .edges()
        .map(|(id, edge)| (&edges[id.0 as usize], &edge.list, edge.mark))
        .collect_vec();
    for (kind, all, present) in [
        (ItemKind::Node, nodes, of_nodes),
        (ItemKind::Edge, edges, of_edges),
    ] {
        let [has, list, mark] = [Attribute::Present, Attribute::List, Attribute::Mark]
            .map(|of| encoding.function(state, of(kind)));
        let marks = encoding.symbols().graphs.marks(kind);
        facts.extend(all.iter().map(|item| {
            has.of(item)
                .bool()
                .equals(&present.iter().any(|(known, ..)| *known == item).into())
        }));
        for (item, label, colour) in present {
            let label = number(
                sorts,
                label.to_string().parse().expect("labels are numbers"),
            );
            facts.extend([
                list.of(item).equals(&label),
                mark.of(item).equals(&marks.constant(colour)),
            ]);
        }
    }
    let root = encoding.function(state, Attribute::Root);
    facts.extend(
        graph
            .nodes()
            .map(|(id, _)| !root.of(&nodes[id.0 as usize]).bool()),
    );
    for ((id, edge), end) in iproduct!(graph.edges().collect_vec(), End::BOTH) {
        let node = if end == End::Source {
            edge.source
        } else {
            edge.target
        };
        facts.push(sorts::end(end, &edges[id.0 as usize]).equals(&nodes[node.0 as usize]));
    }
    facts
}

/// The runs of which the premises are false.
fn faults(text: &str, graphs: &[Graph]) -> Vec<String> {
    let program = program(&format!("{text}{RULES}"));
    let (flow, invariants) = (outline(&program), InvariantMap::default());
    let mut encoding = Encoding::staged(&flow, &invariants, LOOKBACK, Theory::default());
    let ensures = Clause::all(&program.specification.ensures);
    let goal = encoding
        .deny(flow.main.post, &Claim::Holds(ensures.clone()))
        .expect("the claim has a translation");
    let (is_reached, state) = encoding
        .reach(flow.main.post)
        .expect("it was reached before");
    for obligation in obligations(&flow, &Annotations::default()).0 {
        if let Claim::Decreases(round) = &obligation.claim {
            encoding
                .assume_summary(round)
                .expect("the measure has a translation");
        }
    }
    for quantifier in 0..encoding.symbols().sets.quantifiers.len() {
        let (mark, marks) = (
            encoding.function(State::INPUT, Attribute::Mark(ItemKind::Node)),
            encoding.symbols().graphs.marks(ItemKind::Node),
        );
        let predicate = Function::lambda("marked", [sorts::NODE], |[x]| {
            marks.passes(&mark.of(x), MarkTest::Any)
        });
        encoding
            .instantiate_set(
                quantifier,
                &[],
                Member {
                    predicate,
                    arguments: Vec::new(),
                },
            )
            .expect("the body has a translation");
    }
    let symbols = [sorts::NODE, sorts::EDGE].map(|sort| {
        (0..ITEMS)
            .map(|_| Function::fresh("item", &[], sort))
            .collect_vec()
    });
    let items = symbols
        .clone()
        .map(|symbols| symbols.iter().map(|symbol| symbol.at(&[])).collect_vec());
    let (mut faults, mut broken) = (Vec::new(), 0);
    for input in graphs
        .iter()
        .filter(|input| admits(&program, input, &NoOracle))
    {
        for (result, counters) in results(&program, input) {
            let mut formulas = [
                diagram(&mut encoding, State::INPUT, input, &items),
                diagram(&mut encoding, state, &result, &items),
            ]
            .concat();
            let mut structure = Structure::new(&mut encoding, [ITEMS; 2], 0..=4);
            // This brings the facts about the functions that were asked for.
            encoding
                .reach(flow.main.post)
                .expect("it was reached before");
            formulas.splice(0..0, [is_reached.clone()]);
            formulas.extend(
                encoding
                    .premises()
                    .iter()
                    .map(|premise| premise.formula.clone()),
            );
            if (Evaluator {
                graph: &result,
                old: input,
                counters,
                oracle: &NoOracle,
            })
            .holds(&ensures)
                == Some(false)
            {
                formulas.push(encoding[goal].violation.clone());
                broken += 1;
            }
            limit_labels(
                &mut structure,
                &encoding,
                &[0, 1].map(|value| number(encoding.symbols().labels.sorts, value)),
            );
            for (at, symbol) in symbols
                .iter()
                .flat_map(|symbols| symbols.iter().enumerate())
            {
                structure.set(&Entry(symbol.clone(), Vec::new()), Some(Value::Item(at)));
            }
            if !matches!(
                is_satisfiable(&mut structure, &formulas, &|_| true),
                Ok(true)
            ) {
                return vec![format!(
                    "{text}\nhas premises that are FALSE of the run from {input} to {result}"
                )];
            }
        }
    }
    if broken == 0 {
        faults.push(format!(
            "{text}\nhas no result that breaks its postcondition"
        ));
    }
    faults
}

#[test]
fn the_premises_are_true_of_runs_from_every_small_graph() {
    let graphs = small_graphs();
    let faults: Vec<String> = PROGRAMS
        .par_iter()
        .flat_map_iter(|text| faults(text, &graphs))
        .collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
