//! Reads a graph out of a model, and finds what the model says of it that is untrue.
//!
//! To Z3, a path, a degree and a total are symbols of which it knows only some instances of axioms. Where it has a model
//! that the instances do not rule out, that tells the user which fact about graphs is missing.

use super::model::Model;
use super::values::Value;
use crate::budgets::SHOWN_MODEL;
use crate::graph::{Edge, EdgeId, Graph, Mark, Node, NodeId};
use crate::kernel::sorts::{self, EDGE, NODE};
use crate::kernel::{Attribute, Encoding, Relation, State};
use crate::logic::{Argument, Closure, Direction, End, ItemKind, Label, MarkTest};
use crate::outcome::Exhibit;
use crate::search::finite::decode_labels;
use crate::search::select::Symbols;
use crate::smt::{Int, Term};
use itertools::{Itertools, iproduct};

/// Something untrue that a model says of one of its graphs.
struct Flaw {
    state: State,
    remark: String,
    /// The nodes that the remark names, by their positions in the domain.
    nodes: Vec<(String, usize)>,
}

struct Inspector<'i, 'm, 'a> {
    model: &'i mut Model<'m, 'a>,
    /// Those that the formulas speak of.
    symbols: &'i Symbols,
    nodes: Vec<Term>,
    edges: Vec<Term>,
}

/// The model as a graph with its first flaw, if it is small enough to show. The goal is about the graph `last`.
pub fn exhibit(
    model: &mut Model,
    encoding: &mut Encoding,
    symbols: &Symbols,
    last: State,
) -> Option<Exhibit> {
    let [nodes, edges] = [NODE, EDGE].map(|sort| {
        model
            .domain
            .of(sort)
            .iter()
            .map(|element| element.term.clone())
            .collect_vec()
    });
    if nodes.len() > SHOWN_MODEL {
        return None;
    }
    let mut this = Inspector {
        model,
        symbols,
        nodes,
        edges,
    };
    let flaw = this
        .false_path(encoding, last)
        .or_else(|| this.false_total(encoding))
        .or_else(|| this.false_degree(encoding))
        .or_else(|| this.unfounded_call(encoding))?;
    let graph = this.graph(encoding, flaw.state)?;
    let named = flaw
        .nodes
        .into_iter()
        .map(|(name, at)| (name, NodeId(at as u32)));
    let nodes = named.filter(|(_, id)| graph.node(*id).is_some()).collect();
    Some(Exhibit {
        graph,
        remark: flaw.remark,
        nodes,
        edges: Vec::new(),
    })
}

impl Inspector<'_, '_, '_> {
    fn is_true<S>(&mut self, formula: &Term<S>) -> bool {
        self.model.value(formula) == Value::TRUE
    }

    /// The position of a node in the domain.
    fn position(&mut self, node: &Term) -> Option<usize> {
        let value = self.model.value(node);
        self.model
            .domain
            .of(NODE)
            .iter()
            .position(|element| element.value == value)
    }

    fn false_path(&mut self, encoding: &Encoding, last: State) -> Option<Flaw> {
        let paths = &encoding.symbols().paths;
        paths.mentioned.iter().find_map(|at| {
            let relation = &paths.relations[*at];
            let (a, b) = self.path_without_edges(relation)?;
            let (state, guard) = match paths.of_graphs().find(|(known, ..)| known == at) {
                Some((_, state, None)) => (state, String::new()),
                Some((_, state, Some(MarkTest::Any))) => (state, ", any".to_owned()),
                Some((_, state, Some(MarkTest::Is(mark)))) => (state, format!(", {}", mark.name())),
                None => (last, ", ...".to_owned()),
            };
            let name = if relation.directed { "path" } else { "linked" };
            let such = if guard.is_empty() { "" } else { "such " };
            Some(Flaw {
                state,
                remark: format!("`{name}(a, b{guard})` holds here, but no {such}edges lead there"),
                nodes: vec![("a".to_owned(), a), ("b".to_owned(), b)],
            })
        })
    }

    fn path_without_edges(&mut self, relation: &Relation) -> Option<(usize, usize)> {
        let count = self.nodes.len();
        let mut reaches = vec![vec![false; count]; count];
        for edge in self.edges.clone() {
            for (from, to) in relation.crossings(&edge) {
                if self.is_true(&relation.uses.of(&edge)) {
                    reaches[self.position(&from)?][self.position(&to)?] = true;
                }
            }
        }
        for (via, from, to) in iproduct!(0..count, 0..count, 0..count) {
            reaches[from][to] |= reaches[from][via] && reaches[via][to];
        }
        iproduct!(0..count, 0..count).find(|&(a, b)| {
            a != b
                && !reaches[a][b]
                && self.is_true(&relation.reach.at([&self.nodes[a], &self.nodes[b]]))
        })
    }

    fn false_total(&mut self, encoding: &Encoding) -> Option<Flaw> {
        let totals = &encoding.symbols().totals;
        let items = |this: &Self, sort| {
            if sort == NODE {
                this.nodes.clone()
            } else {
                this.edges.clone()
            }
        };
        for (at, state, _) in &totals.mentioned {
            let (total, Some(written)) = (&totals.all[*at], totals.written(*at)) else {
                continue;
            };
            if !self.symbols.has(&total.value)
                || total.value.arguments().iter().any(|sort| *sort != NODE)
            {
                continue;
            }
            let tuples = total
                .weight
                .items()
                .iter()
                .map(|sort| items(self, *sort))
                .multi_cartesian_product()
                .collect_vec();
            let count = self.nodes.len();
            for positions in written
                .parameters
                .iter()
                .map(|_| 0..count)
                .multi_cartesian_product()
            {
                let arguments = positions
                    .iter()
                    .map(|at| self.nodes[*at].clone())
                    .collect_vec();
                let term = |tuple: &Vec<Term>| {
                    total
                        .weight
                        .times(&Int::from(1), &[&arguments[..], tuple].concat())
                };
                let actual = self
                    .model
                    .integer(&crate::smt::sum(tuples.iter().map(term)).any());
                let (Some(claimed), Some(actual)) =
                    (self.model.integer(&total.value.at(&arguments)), actual)
                else {
                    continue;
                };
                if claimed != actual {
                    let names = written
                        .parameters
                        .iter()
                        .map(|parameter| parameter.var().name().to_owned());
                    let text = Label::Total(Closure {
                        of: written.clone(),
                        arguments: written.parameters.iter().map(Argument::of).collect(),
                    });
                    return Some(Flaw {
                        state: *state,
                        remark: format!(
                            "`{text}` is {claimed} here, but the items add up to {actual}"
                        ),
                        nodes: names.zip(positions).collect(),
                    });
                }
            }
        }
        None
    }

    fn false_degree(&mut self, encoding: &mut Encoding) -> Option<Flaw> {
        for unknown in encoding.symbols().graphs.unknowns.clone() {
            let (Attribute::Degree(direction), true) =
                (unknown.attribute, self.symbols.has(&unknown.function))
            else {
                continue;
            };
            let [has_node, has_edge] = ItemKind::BOTH
                .map(|kind| encoding.function(unknown.state, Attribute::Present(kind)));
            for (at, node) in self.nodes.clone().iter().enumerate() {
                let edges = self.edges.clone();
                let is_at_node = |edge: &&Term| {
                    self.is_true(&has_edge.of(edge))
                        && self.is_true(&sorts::end(direction.end(), edge).equals(node))
                };
                let actual = edges.iter().filter(is_at_node).count();
                let claimed = self.model.integer(&unknown.function.of(node));
                if let Some(claimed) = claimed.filter(|claimed| *claimed != actual as i64)
                    && self.is_true(&has_node.of(node))
                {
                    let name = if direction == Direction::In {
                        "indeg"
                    } else {
                        "outdeg"
                    };
                    return Some(Flaw {
                        state: unknown.state,
                        remark: format!(
                            "`{name}(a)` is {claimed} here, but the edges make it {actual}"
                        ),
                        nodes: vec![("a".to_owned(), at)],
                    });
                }
            }
        }
        None
    }

    /// With no other flaw, the model can only be wrong about what is least in an inductive definition.
    fn unfounded_call(&mut self, encoding: &Encoding) -> Option<Flaw> {
        let mut fixpoints = encoding.symbols().fixpoints.iter();
        let fixpoint = fixpoints.find(|fixpoint| {
            fixpoint
                .symbols
                .iter()
                .any(|symbol| self.symbols.has(symbol))
        })?;
        Some(Flaw {
            state: fixpoint.state,
            remark: format!(
                "paths and totals are right here, but `{}` need not be the least solution of its equation",
                fixpoint.equations[0].name
            ),
            nodes: Vec::new(),
        })
    }

    /// Where the model is silent, an item has no label, mark or root.
    fn graph(&mut self, encoding: &mut Encoding, state: State) -> Option<Graph> {
        let mut graph = Graph::default();
        let items = [self.nodes.clone(), self.edges.clone()];
        let present = ItemKind::BOTH
            .into_iter()
            .zip(&items)
            .flat_map(|(kind, items)| {
                items
                    .iter()
                    .enumerate()
                    .map(move |(at, item)| (kind, at as u32, item))
            });
        let present = present
            .filter(|(kind, _, item)| {
                self.is_true(&encoding.function(state, Attribute::Present(*kind)).of(item))
            })
            .collect_vec();
        let labels = present
            .iter()
            .map(|(kind, _, item)| {
                self.model
                    .concrete(&encoding.function(state, Attribute::List(*kind)).of(item))
            })
            .collect_vec();
        let mut lists = decode_labels(
            &encoding.symbols().labels,
            &labels.iter().flatten().collect_vec(),
        )?
        .into_iter();
        for ((kind, at, item), label) in present.into_iter().zip(&labels) {
            let list = label
                .as_ref()
                .and_then(|_| lists.next())
                .unwrap_or_default();
            let (mark, marks) = (
                encoding.function(state, Attribute::Mark(kind)).of(item),
                encoding.symbols().graphs.marks(kind),
            );
            let mut all_marks = encoding.flow().program.dialect.marks(kind).into_iter();
            let mark = all_marks
                .find(|wanted| self.is_true(&marks.passes(&mark, MarkTest::Is(*wanted))))
                .unwrap_or(Mark::None);
            if kind == ItemKind::Node {
                let root = self.is_true(&encoding.function(state, Attribute::Root).of(item));
                graph.set_node(NodeId(at), Node { list, mark, root });
            } else {
                let [source, target] = End::BOTH.map(|end| {
                    self.position(&sorts::end(end, item))
                        .map(|at| NodeId(at as u32))
                        .filter(|id| graph.node(*id).is_some())
                });
                graph.set_edge(
                    EdgeId(at),
                    Edge {
                        source: source?,
                        target: target?,
                        list,
                        mark,
                    },
                );
            }
        }
        Some(graph)
    }
}
