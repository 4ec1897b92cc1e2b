//! Generalised rules: rule schemata with a condition on each side, which makes them invertible.

use crate::logic::{
    Atom, Binder, Direction, EdgeVar, End, Formula, Item, Label, LabelType, LabelVar, MarkTest,
    NodeVar, Order, Rewrite, Substitution, Term, Var,
};
use crate::program::{Roots, Rule, RuleEdge, RuleGraph};
use itertools::Itertools;
use num_bigint::BigInt;

/// ⟨L ← K → R, ac_L, ac_R⟩. The items of K have the same variable on both sides.
#[derive(Clone)]
pub struct Generalised {
    pub variables: Vec<LabelVar>,
    pub left: Side,
    pub right: Side,
}

#[derive(Clone)]
pub struct Side {
    pub nodes: Vec<SideNode>,
    pub edges: Vec<RuleEdge>,
    pub condition: Formula,
}

/// An attribute that is open on both sides (`any`, or a `root` of `None`) stays as it is.
#[derive(Clone)]
pub struct SideNode {
    pub var: NodeVar,
    pub list: Label,
    pub mark: MarkTest,
    pub root: Option<bool>,
}

impl Generalised {
    /// r^∨, with fresh variables.
    pub fn new(rule: &Rule, roots: Roots) -> Generalised {
        let items = |graph: &RuleGraph| {
            let nodes = graph.nodes.iter().map(|node| node.var.0.clone());
            nodes
                .chain(graph.edges.iter().map(|edge| edge.var.0.clone()))
                .collect::<Vec<_>>()
        };
        let declared = [
            items(&rule.left),
            items(&rule.right),
            rule.variables.iter().map(|var| var.0.clone()).collect(),
        ];
        let mut fresh = declared
            .iter()
            .flatten()
            .unique()
            .fold(Substitution::default(), |names, var| {
                names.rename(var, &Var::fresh(var.name()))
            });
        let variables = rule
            .variables
            .iter()
            .map(|var| LabelVar(fresh.renamed(&var.0), var.1))
            .collect();
        let open = |var: &NodeVar| {
            roots == Roots::Preserve && rule.left.node(var).is_some_and(|node| !node.root)
        };
        let mut side = |graph: &RuleGraph, condition: &Formula| {
            let nodes = graph.nodes.iter().map(|node| SideNode {
                var: NodeVar(fresh.renamed(&node.var.0)),
                list: fresh.label(&node.list),
                mark: node.mark,
                root: (node.root || !open(&node.var)).then_some(node.root),
            });
            let nodes = nodes.collect();
            let edges = graph.edges.iter().map(|edge| RuleEdge {
                var: fresh.edge(&edge.var),
                source: NodeVar(fresh.renamed(&edge.source.0)),
                target: NodeVar(fresh.renamed(&edge.target.0)),
                list: fresh.label(&edge.list),
                ..*edge
            });
            Side {
                nodes,
                edges: edges.collect(),
                condition: fresh.apply(condition),
            }
        };
        Generalised {
            variables,
            left: side(&rule.left, &rule.condition),
            right: side(&rule.right, &Formula::TRUE),
        }
    }

    /// That no divisor of the condition is zero, and that none on the right is.
    pub fn divisors_are_not_zero(&self) -> (Formula, Formula) {
        let (mut in_condition, mut on_right) = (Vec::new(), Vec::new());
        let note = |found: &mut Vec<Formula>, term: Term| {
            found.extend(term.divisor().map(|divisor| !divisor.is_zero()));
            false
        };
        self.left
            .condition
            .any_term(|term| note(&mut in_condition, term));
        for list in self.right.lists() {
            Term::Label(list).any(&mut |term| note(&mut on_right, term));
        }
        (Formula::and(in_condition), Formula::and(on_right))
    }

    /// That the integers which the rule reads from the graph are in range. Then, that those which it computes are: to
    /// match and to test the condition, and on the right.
    pub fn integers_are_within(
        &self,
        [least, greatest]: &[BigInt; 2],
    ) -> (Formula, (Formula, Formula)) {
        let is_within = |term: &Label| match term {
            Label::Int(n) => Formula::Const(least <= n && n <= greatest),
            _ => Formula::and([(Order::Less, least), (Order::Greater, greatest)].map(
                |(order, bound)| {
                    !Formula::Atom(Atom::Compare(
                        order,
                        term.clone(),
                        Label::Int(bound.clone()),
                    ))
                },
            )),
        };
        let (mut read, mut in_condition, mut on_right) = (Vec::new(), Vec::new(), Vec::new());
        for part in self.left.lists().flat_map(Label::parts) {
            match part {
                Label::Var(LabelVar(_, LabelType::Int)) => read.push(is_within(part)),
                // To match `-i`, the rule negates what it reads.
                Label::Negate(variable) => {
                    read.push(is_within(part));
                    in_condition.push(is_within(variable));
                }
                _ => {}
            }
        }
        let mut note = |computed: &mut Vec<Formula>, term: Term| {
            match term {
                Term::Label(it @ (Label::Int(_) | Label::Negate(_) | Label::Arithmetic(..))) => {
                    computed.push(is_within(it))
                }
                Term::Label(it @ (Label::Degree(..) | Label::Length(_) | Label::Characters(_))) => {
                    read.push(is_within(it))
                }
                _ => {}
            }
            false
        };
        self.left
            .condition
            .any_term(|term| note(&mut in_condition, term));
        for list in self.right.lists() {
            Term::Label(list).any(&mut |term| note(&mut on_right, term));
        }
        (
            Formula::and(read),
            (Formula::and(in_condition), Formula::and(on_right)),
        )
    }

    /// Adds to ac_L that no divisor is zero, for a match that divides by zero gives no result.
    pub fn guarded(mut self) -> Generalised {
        let (in_condition, on_right) = self.divisors_are_not_zero();
        self.left.condition = Formula::and([self.left.condition, in_condition, on_right]);
        self
    }

    /// Gives each degree on the right a variable that ac_L defines, since it is the degree before the step.
    pub fn with_degrees_named(mut self) -> Generalised {
        struct Names(Vec<(Label, LabelVar)>);
        impl Rewrite for Names {
            fn label(&mut self, label: &Label) -> Label {
                if !matches!(label, Label::Degree(..)) {
                    return label.descend(self);
                }
                let var = LabelVar(Var::fresh("d"), LabelType::Int);
                self.0.push((label.clone(), var.clone()));
                Label::Var(var)
            }
        }
        let mut names = Names(Vec::new());
        self.right
            .nodes
            .iter_mut()
            .for_each(|node| node.list = names.label(&node.list));
        self.right
            .edges
            .iter_mut()
            .for_each(|edge| edge.list = names.label(&edge.list));
        for (degree, var) in names.0 {
            self.left.condition = Formula::and([
                self.left.condition,
                Atom::Equal(Label::Var(var.clone()), degree).into(),
            ]);
            self.variables.push(var);
        }
        self
    }

    /// w⁻¹ = ⟨R ← K → L, ac_R, ac_L⟩
    pub fn inverse(self) -> Generalised {
        Generalised {
            variables: self.variables,
            left: self.right,
            right: self.left,
        }
    }

    pub fn two_way_edges(&self) -> usize {
        self.left
            .edges
            .iter()
            .filter(|edge| edge.bidirectional && edge.source != edge.target)
            .count()
    }

    /// One rule for each way that the bidirectional edges can point. A kept edge keeps its direction.
    pub fn orientations(self) -> Vec<Generalised> {
        let Some(open) = self
            .left
            .edges
            .iter()
            .find(|edge| edge.bidirectional)
            .cloned()
        else {
            return vec![self];
        };
        let ways = [(&open.source, &open.target), (&open.target, &open.source)]
            .into_iter()
            .dedup();
        ways.flat_map(|(source, target)| {
            let mut rule = self.clone();
            for edge in rule
                .left
                .edges
                .iter_mut()
                .chain(&mut rule.right.edges)
                .filter(|edge| edge.var == open.var)
            {
                (edge.source, edge.target, edge.bidirectional) =
                    (source.clone(), target.clone(), false);
            }
            rule.orientations()
        })
        .collect()
    }
}

impl Side {
    pub fn node(&self, var: &NodeVar) -> Option<&SideNode> {
        self.nodes.iter().find(|node| node.var == *var)
    }

    pub fn edge(&self, var: &EdgeVar) -> Option<&RuleEdge> {
        self.edges.iter().find(|edge| edge.var == *var)
    }

    /// The nodes, then the edges, as variables over the graph at hand.
    pub fn binders(&self) -> Vec<Binder> {
        self.nodes
            .iter()
            .map(|node| node.var.binder())
            .chain(self.edges.iter().map(|edge| edge.var.binder()))
            .collect()
    }

    /// Each item with its list and mark.
    pub fn items(&self) -> impl Iterator<Item = (Item, &Label, MarkTest)> {
        let nodes = self
            .nodes
            .iter()
            .map(|node| (node.var.item(), &node.list, node.mark));
        nodes.chain(
            self.edges
                .iter()
                .map(|edge| (edge.var.item(), &edge.list, edge.mark)),
        )
    }

    /// The list and mark of an item, if it is a constant of this side.
    pub fn find(&self, item: &Item) -> Option<(&Label, MarkTest)> {
        self.items()
            .find(|(constant, ..)| constant == item)
            .map(|(_, list, mark)| (list, mark))
    }

    /// Whether an item is a root, if it is a node of this side and the side says so.
    pub fn root(&self, item: &Item) -> Option<bool> {
        self.nodes
            .iter()
            .find(|node| node.var.item() == *item)?
            .root
    }

    /// The items of this side that the other lacks.
    pub fn minus<'a>(&'a self, other: &'a Side) -> impl Iterator<Item = Item> + 'a {
        self.items()
            .map(|(item, ..)| item)
            .filter(|item| other.find(item).is_none())
    }

    fn lists(&self) -> impl Iterator<Item = &Label> {
        self.items().map(|(_, list, _)| list)
    }

    /// A node's degree within this side, whose edges all have a direction.
    pub fn degree(&self, direction: Direction, node: &NodeVar) -> i64 {
        self.edges
            .iter()
            .filter(|edge| end_of(edge, direction.end()) == node)
            .count() as i64
    }
}

pub(super) fn end_of(edge: &RuleEdge, end: End) -> &NodeVar {
    if end == End::Source {
        &edge.source
    } else {
        &edge.target
    }
}
