//! Draws random labels, nodes and edges from what a program and its annotations speak of.

use crate::graph::{Edge, Graph, List, Mark, Node, NodeId, Value};
use crate::interpreter::walk;
use crate::logic::{
    Atom, Edges, Formula, Item, ItemKind, Label, LabelType, LabelVar, MarkTest, Node as Term, Route,
};
use crate::program::{Program, Rule};
use fastrand::Rng;
use itertools::Itertools;
use num_bigint::BigInt;
use std::sync::Arc;

/// What is said of nodes, or of edges. A word that is said often is drawn often.
#[derive(Default)]
struct Words<'p> {
    marks: Vec<Mark>,
    /// The marks that the dialect allows, `none` first.
    allowed: Vec<Mark>,
    shapes: Vec<&'p Label>,
    types: Vec<LabelType>,
}

impl Words<'_> {
    fn note_mark(&mut self, test: MarkTest) {
        match test {
            MarkTest::Is(mark) => self
                .marks
                .extend(self.allowed.contains(&mark).then_some(mark)),
            MarkTest::Any => self.marks.extend(&self.allowed[1..3]),
        }
    }
}

pub struct Vocabulary<'p> {
    pub rng: Rng,
    /// Of nodes, then of edges.
    words: [Words<'p>; 2],
    integers: Vec<BigInt>,
    strings: Vec<Arc<str>>,
    /// Whether anything speaks of roots.
    pub roots: bool,
}

fn kind_of(item: &Item) -> ItemKind {
    if let Item::Node(_) = item {
        ItemKind::Node
    } else {
        ItemKind::Edge
    }
}

impl<'p> Vocabulary<'p> {
    pub fn new(program: &'p Program, seed: u64) -> Self {
        let words = [ItemKind::Node, ItemKind::Edge].map(|kind| Words {
            marks: vec![Mark::None],
            allowed: program.dialect.marks(kind),
            ..Words::default()
        });
        let mut this = Vocabulary {
            rng: Rng::with_seed(seed),
            words,
            integers: vec![],
            strings: vec![],
            roots: false,
        };
        for rule in &program.rules {
            for side in [&rule.left, &rule.right] {
                this.roots |= side.nodes.iter().any(|node| node.root);
                let nodes = side
                    .nodes
                    .iter()
                    .map(|node| (ItemKind::Node, &node.list, node.mark));
                for (kind, list, mark) in
                    nodes.chain(side.edges.iter().map(|e| (ItemKind::Edge, &e.list, e.mark)))
                {
                    this.words(kind).note_mark(mark);
                    this.words(kind).shapes.push(list);
                    walk::any_subterm(list, &mut |term| this.note_literal(term));
                }
            }
            this.note_formula(&rule.condition);
        }
        let asserted = program.assertions();
        // Inputs have to meet the precondition, so many rules must not drown its words.
        let required = program
            .specification
            .requires
            .iter()
            .cycle()
            .take(program.specification.requires.len() * (1 + program.rules.len() / 2));
        let clauses = required
            .chain(program.specification.conclusions())
            .chain(asserted);
        for clause in clauses.chain(program.loops.iter().flat_map(|each| &each.invariants)) {
            clause
                .conjuncts
                .iter()
                .for_each(|conjunct| this.note_formula(&conjunct.formula));
        }
        this.integers
            .extend(program.dialect.integers.range().into_iter().flatten());
        this
    }

    fn words(&mut self, kind: ItemKind) -> &mut Words<'p> {
        &mut self.words[usize::from(kind == ItemKind::Edge)]
    }

    fn note_literal(&mut self, term: &Label) -> bool {
        match term {
            Label::Int(n) => self.integers.push(n.clone()),
            Label::Str(text) => self.strings.push(text.clone()),
            _ => {}
        }
        false
    }

    fn note_formula(&mut self, formula: &'p Formula) {
        walk::any_term(formula, &mut |term| self.note_literal(term));
        walk::any_formula(formula, &mut |part| {
            let Formula::Atom(atom) = part else {
                return false;
            };
            atom.definitions()
                .into_iter()
                .for_each(|body| self.note_formula(body));
            match atom {
                Atom::Root(..) => self.roots = true,
                Atom::HasMark(_, item, test) => self.words(kind_of(item)).note_mark(*test),
                Atom::SameMark((_, item), _) => self.words(kind_of(item)).note_mark(MarkTest::Any),
                Atom::Path(
                    _,
                    Route {
                        edges: Edges::Marked(Some(mark)),
                        ..
                    },
                    ..,
                ) => self.words(ItemKind::Edge).note_mark(*mark),
                Atom::Edge { list, mark, .. } => {
                    mark.iter()
                        .for_each(|mark| self.words(ItemKind::Edge).note_mark(*mark));
                    self.words(ItemKind::Edge).shapes.extend(list);
                }
                Atom::Equal(Label::Of(_, item), shape) | Atom::Equal(shape, Label::Of(_, item)) => {
                    self.words(kind_of(item)).shapes.push(shape);
                }
                Atom::HasType(wanted, Label::Of(_, item)) => {
                    self.words(kind_of(item)).types.push(*wanted)
                }
                Atom::Compare(_, Label::Of(_, item), _)
                | Atom::Compare(_, _, Label::Of(_, item)) => {
                    self.words(kind_of(item)).types.push(LabelType::Int);
                }
                _ => {}
            }
            false
        });
    }

    pub fn one_in(&mut self, n: usize) -> bool {
        self.rng.usize(..n) == 0
    }

    pub fn mark(&mut self, kind: ItemKind) -> Mark {
        let (unheard, pick) = (self.one_in(12), self.rng.usize(..));
        let Words { marks, allowed, .. } = self.words(kind);
        let marks = if unheard { allowed } else { marks };
        marks[pick % marks.len()]
    }

    pub fn list(&mut self, kind: ItemKind) -> List {
        let pick = self.rng.usize(..);
        let Words { shapes, types, .. } = self.words(kind);
        let pick = pick % (shapes.len() + types.len() + 1);
        if let Some(&shape) = shapes.get(pick) {
            return self.instance(shape, &mut Vec::new());
        }
        let wanted = types.get(pick - shapes.len()).copied();
        self.value(wanted.unwrap_or(LabelType::List))
    }

    pub fn node(&mut self) -> Node {
        // Where roots are reflected, one blocks a rule that never mentions them.
        let root = self.one_in(if self.roots { 4 } else { 16 });
        Node {
            list: self.list(ItemKind::Node),
            mark: self.mark(ItemKind::Node),
            root,
        }
    }

    pub fn edge(&mut self, source: NodeId, target: NodeId) -> Edge {
        Edge {
            source,
            target,
            list: self.list(ItemKind::Edge),
            mark: self.mark(ItemKind::Edge),
        }
    }

    /// Adds an instance of the rule's left graph, and gives its nodes.
    pub fn plant(&mut self, rule: &'p Rule, graph: &mut Graph) -> Vec<NodeId> {
        self.plant_with(rule, graph, &mut Vec::new())
    }

    fn plant_with(
        &mut self,
        rule: &'p Rule,
        graph: &mut Graph,
        values: &mut Vec<(&'p LabelVar, List)>,
    ) -> Vec<NodeId> {
        let mut label = |kind, list, mark| {
            let marked = self.rng.usize(1..5);
            let mark = if let MarkTest::Is(mark) = mark {
                mark
            } else {
                self.words(kind).allowed[marked]
            };
            (self.instance(list, values), mark)
        };
        let mut ids = Vec::new();
        for node in &rule.left.nodes {
            let (list, mark) = label(ItemKind::Node, &node.list, node.mark);
            ids.push(graph.add_node(Node {
                list,
                mark,
                root: node.root,
            }));
        }
        let id = |var| ids[walk::position(&rule.left, var)];
        for edge in &rule.left.edges {
            let (list, mark) = label(ItemKind::Edge, &edge.list, edge.mark);
            graph.add_edge(Edge {
                source: id(&edge.source),
                target: id(&edge.target),
                list,
                mark,
            });
        }
        ids
    }

    /// Like [`Self::plant`] in an empty graph, with some of the edges that the rule's condition asks about.
    pub fn left_side(&mut self, rule: &'p Rule) -> Graph {
        let (mut graph, mut values) = (Graph::default(), Vec::new());
        let ids = self.plant_with(rule, &mut graph, &mut values);
        walk::any_formula(&rule.condition, &mut |part| {
            if let Formula::Atom(Atom::Edge {
                source: Term::Var(source),
                target: Term::Var(target),
                list,
                mark,
                ..
            }) = part
                && self.rng.bool()
            {
                let [source, target] =
                    [source, target].map(|var| ids[walk::position(&rule.left, var)]);
                let drawn = self.edge(source, target);
                let list = list
                    .as_ref()
                    .map_or(drawn.list, |shape| self.instance(shape, &mut values));
                let mark = if let Some(MarkTest::Is(mark)) = mark {
                    *mark
                } else {
                    drawn.mark
                };
                graph.add_edge(Edge {
                    source,
                    target,
                    list,
                    mark,
                });
            }
            false
        });
        graph
    }

    /// A list of the given shape, in which a variable has the same value throughout.
    fn instance(&mut self, shape: &'p Label, values: &mut Vec<(&'p LabelVar, List)>) -> List {
        let mut parts = |parts: &'p [Label]| {
            parts
                .iter()
                .flat_map(|p| self.instance(p, values).to_vec())
                .collect_vec()
        };
        match shape {
            Label::Int(n) => Value::Int(n.clone()).into(),
            Label::Str(text) => Value::Str(text.clone()).into(),
            Label::List(items) => parts(items).into_iter().collect(),
            Label::Join(pieces) => {
                let text = |value| {
                    if let Value::Str(text) = value {
                        Some(text)
                    } else {
                        None
                    }
                };
                Value::Str(parts(pieces).into_iter().filter_map(text).join("").into()).into()
            }
            Label::Var(var) => values
                .iter()
                .find(|(known, _)| *known == var)
                .map(|(_, list)| list.clone())
                .unwrap_or_else(|| {
                    let list = self.value(var.1);
                    values.push((var, list.clone()));
                    list
                }),
            Label::Of(..) => self.value(LabelType::List),
            _ => self.value(LabelType::Int),
        }
    }

    fn value(&mut self, wanted: LabelType) -> List {
        match wanted {
            LabelType::List => {
                let length = [0, 0, 0, 1, 1, 1, 2, 3][self.rng.usize(..8)];
                (0..length)
                    .map(|_| self.value(LabelType::Atom)[0].clone())
                    .collect()
            }
            LabelType::Atom if self.one_in(if self.strings.is_empty() { 6 } else { 2 }) => {
                self.value(LabelType::String)
            }
            LabelType::Atom | LabelType::Int => {
                let heard = self.rng.choice(&self.integers).filter(|_| self.rng.bool());
                let near = heard.map(|n| n + [0, 0, 1, -1][self.rng.usize(..4)]);
                Value::Int(near.unwrap_or_else(|| self.rng.i8(-1..5).into())).into()
            }
            // A number that is spoken of may be a bound on a length.
            LabelType::String if self.one_in(4) => {
                let length = self
                    .rng
                    .choice(&self.integers)
                    .and_then(|n| u8::try_from(n).ok())
                    .unwrap_or(3);
                Value::Str("a".repeat(usize::from(length) + self.rng.usize(..2)).into()).into()
            }
            LabelType::String | LabelType::Char => {
                let heard = self.rng.choice(&self.strings).filter(|_| self.rng.bool());
                let text = heard
                    .map(Arc::as_ref)
                    .unwrap_or_else(|| ["a", "b", "", "ab"][self.rng.usize(..4)]);
                Value::Str(
                    if wanted == LabelType::Char {
                        text.get(..1).unwrap_or("c")
                    } else {
                        text
                    }
                    .into(),
                )
                .into()
            }
        }
    }
}
