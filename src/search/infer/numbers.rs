//! Linear equations and bounds among totals, `steps`, and the fields and degrees of one item.

use super::linear::{Vector, dot, equations, minus, separate, size};
use super::observe::Sample;
use super::shapes::Shape;
use super::vicinity::Vicinity;
use crate::budgets;
use crate::calculus::{Aspect, Effects};
use crate::graph::{Direction, Graph, Mark, NodeId};
use crate::logic::{
    Atom, Binder, Counter, Formula, ItemKind, Label, MarkTest, NodeVar, Operator, Order, Sum, Term,
    When, simplify,
};
use crate::order::Sorting;
use crate::search::Task;
use itertools::{Itertools, iproduct};

pub struct Numbers {
    /// Closed terms. An equation gives a later one by earlier ones, so those of the claims come first.
    totals: Vec<Label>,
    shapes: Vec<Shape>,
    reads_old: bool,
    has_degrees: bool,
    has_products: bool,
    /// The totals of the samples so far.
    values: Vec<Option<Vector>>,
}

/// The nodes that a formula is about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Class<'a> {
    mark: Option<Mark>,
    is_root: bool,
    shape: &'a Shape,
    old_shape: Option<&'a Shape>,
}

/// `form · (1, terms)` is 0, or at least 0.
fn comparison(form: &[i64], terms: &[Label], is_equation: bool) -> Formula {
    let side = |sign: i64| {
        let multiples = terms
            .iter()
            .zip(&form[1..])
            .rev()
            .filter(|(_, n)| n.signum() == sign)
            .map(|(term, n)| match n.abs() {
                1 => term.clone(),
                n => Label::arithmetic(Operator::Multiply, Label::int(n), term.clone()),
            });
        let constant = (form[0].signum() == sign).then(|| Label::int(form[0].abs()));
        multiples
            .chain(constant)
            .reduce(|a, b| Label::arithmetic(Operator::Add, a, b))
            .unwrap_or(Label::int(0))
    };
    if is_equation {
        Atom::Equal(side(1), side(-1)).into()
    } else {
        Atom::Compare(Order::AtMost, side(-1), side(1)).into()
    }
}

impl Numbers {
    pub fn new(near: &Vicinity) -> Numbers {
        let (mut totals, effects) = (
            Vec::new(),
            Effects::of_command(near.program, &near.program.main),
        );
        for atom in near.atoms() {
            atom.any_term(&mut |term| {
                if let Term::Label(total @ Label::Total(closure)) = term
                    && closure.arguments.is_empty()
                {
                    totals.push(total.clone());
                }
                false
            });
        }
        let changes = |total: &Label| effects.touch(&total.at(When::Now).is_zero());
        let mut more = totals
            .iter()
            .filter(|it| changes(it))
            .map(|it| it.at(When::Now))
            .collect_vec();
        for kind in ItemKind::BOTH
            .into_iter()
            .filter(|kind| near.has_totals() && near.items(*kind).next().is_some())
        {
            let (x, item) = kind.variable();
            let all = Sum::count(vec![x.clone()], Formula::TRUE).total();
            let marks = near
                .marks(kind)
                .into_iter()
                .filter(|_| effects.has(kind, Aspect::Mark) || effects.reshapes(kind));
            let marked = marks.map(|mark| {
                Sum::count(
                    vec![x.clone()],
                    Atom::HasMark(When::Now, item.clone(), MarkTest::Is(mark)).into(),
                )
                .total()
            });
            let is_stated = totals.contains(&all.at(When::Old));
            more.extend((near.reads_old() && changes(&all)).then(|| all.at(When::Old)));
            more.extend(
                (changes(&all) || !is_stated)
                    .then_some(all)
                    .into_iter()
                    .chain(marked),
            );
        }
        let is_read = |counter: &Counter| {
            near.conjuncts
                .iter()
                .any(|conjunct| conjunct.has_counter(*counter))
        };
        more.extend(
            Counter::BOTH
                .into_iter()
                .filter(is_read)
                .map(Label::Counter),
        );
        let is_product = |it: &Label| matches!(it, Label::Arithmetic(Operator::Multiply, a, b) if ![a, b].iter().any(|it| matches!(***it, Label::Int(_))));
        Numbers {
            totals: totals.into_iter().chain(more).unique().collect(),
            shapes: Shape::all(near, ItemKind::Node)
                .into_iter()
                .filter(|it| it.field_count() > 0)
                .collect(),
            reads_old: near.reads_old() && effects.has(ItemKind::Node, Aspect::List),
            has_degrees: near.any_term(|it| matches!(it, Label::Degree(..))),
            has_products: near.any_term(is_product),
            values: Vec::new(),
        }
    }

    /// 1, and then the totals.
    fn of_graph(&self, sample: &Sample) -> Option<Vector> {
        let values = self.totals.iter().map(|it| {
            i32::try_from(sample.evaluator().integer(it)?)
                .ok()
                .map(i64::from)
        });
        [Some(1)].into_iter().chain(values).collect()
    }

    /// The fields and degrees of a node, and their products, if it is of the class.
    fn of_node(&self, class: Class, sample: &Sample, id: NodeId) -> Option<Vector> {
        let node = &sample.graph[id];
        (class.mark.is_none_or(|it| it == node.mark) && (node.root || !class.is_root))
            .then_some(())?;
        let old = class.old_shape.map_or(Some(Vec::new()), |it| {
            it.fields(&sample.input.node(id)?.list)
        })?;
        let fields = [old, class.shape.fields(&node.list)?].concat();
        let degree = |direction| {
            sample
                .graph
                .incident(id)
                .filter(|it| it.1 == direction)
                .count() as i64
        };
        Some(self.with_more(fields, degree, |a, b| a * b))
    }

    fn with_more<T: Clone>(
        &self,
        fields: Vec<T>,
        degree: impl Fn(Direction) -> T,
        times: impl Fn(T, T) -> T,
    ) -> Vec<T> {
        let degrees = [Direction::In, Direction::Out]
            .into_iter()
            .filter(|_| self.has_degrees)
            .map(degree);
        let pairs = fields
            .iter()
            .cloned()
            .combinations_with_replacement(2)
            .filter(|_| self.has_products);
        degrees
            .chain(fields.iter().cloned())
            .chain(pairs.map(|it| times(it[0].clone(), it[1].clone())))
            .collect()
    }

    fn formula(&self, class: Option<Class>, form: &[i64], is_equation: bool) -> Formula {
        let Some(class) = class else {
            return comparison(form, &self.totals, is_equation);
        };
        let x = NodeVar::fresh("x");
        let old = class.old_shape.map(|it| it.unpack(When::Old, &x.item()));
        let labels = old
            .into_iter()
            .chain([class.shape.unpack(When::Now, &x.item())])
            .collect_vec();
        let fields = labels.iter().flat_map(|it| it.fields.clone()).collect();
        let terms = self.with_more(
            fields,
            |it| Label::Degree(When::Now, it, x.term()),
            |a, b| Label::arithmetic(Operator::Multiply, a, b),
        );
        let tests = [
            class
                .mark
                .map(|it| Atom::HasMark(When::Now, x.item(), MarkTest::Is(it))),
            class.is_root.then(|| Atom::Root(When::Now, x.term())),
        ];
        let given = Formula::and(
            tests
                .into_iter()
                .flatten()
                .map(Formula::Atom)
                .chain(labels.iter().map(|it| it.equation.clone())),
        );
        let variables = labels
            .iter()
            .flat_map(|it| it.variables.clone())
            .map(Binder::Label);
        let claim = comparison(form, &[self.totals.clone(), terms].concat(), is_equation);
        simplify(&Formula::forall(
            [x.binder()].into_iter().chain(variables),
            given.implies(claim),
        ))
        .normal()
    }

    /// The classes of each node of a graph, the widest first.
    fn classes<'a>(&'a self, graph: &'a Graph) -> impl Iterator<Item = (Class<'a>, NodeId)> {
        let old = self.shapes.iter().filter(|_| self.reads_old).map(Some);
        iproduct!(
            0..3,
            [None].into_iter().chain(old),
            &self.shapes,
            graph.nodes().collect_vec()
        )
        .filter_map(|(guard, old_shape, shape, (id, node))| {
            (guard != 1 || node.root).then_some((
                Class {
                    mark: (guard == 2).then_some(node.mark),
                    is_root: guard == 1,
                    shape,
                    old_shape,
                },
                id,
            ))
        })
    }

    /// For the whole graph and for each class of its nodes: the bad vector, and those of the samples.
    fn cases<'a>(
        &'a self,
        samples: &'a [Sample],
        bad: &'a Sample,
    ) -> impl Iterator<Item = (Option<Class<'a>>, Vector, Vec<Vector>)> {
        let good = move || {
            samples
                .iter()
                .zip(&self.values)
                .filter_map(|(sample, totals)| Some((sample, totals.as_ref()?)))
        };
        self.of_graph(bad).into_iter().flat_map(move |totals| {
            let whole = (!self.totals.is_empty()).then(|| {
                (
                    None,
                    totals.clone(),
                    good().map(|it| it.1.clone()).unique().collect(),
                )
            });
            let of_class = self.classes(&bad.graph).filter_map(move |(class, id)| {
                let vector = [totals.clone(), self.of_node(class, bad, id)?].concat();
                let others = good().flat_map(|(sample, totals)| {
                    sample.graph.nodes().filter_map(move |(id, _)| {
                        Some([totals.clone(), self.of_node(class, sample, id)?].concat())
                    })
                });
                (vector.len() > 2).then(|| (Some(class), vector, others.unique().collect()))
            });
            whole.into_iter().chain(of_class)
        })
    }

    pub fn observe(&mut self, samples: &[Sample]) {
        let more = samples[self.values.len()..]
            .iter()
            .map(|it| self.of_graph(it))
            .collect_vec();
        self.values.extend(more);
    }

    /// Whether a form is worth stating. What has one term is a clause, and what has no term of the node is about the graph.
    fn is_telling(&self, class: Option<Class>, form: &[i64]) -> bool {
        let has = |terms: &[i64]| terms.iter().filter(|it| **it != 0).count();
        let is_of_node = has(&form[1 + self.totals.len()..]) > 0;
        (has(&form[1..]) > 1
            || matches!(self.totals.last(), Some(Label::Counter(_)))
                && form[self.totals.len()] != 0)
            && is_of_node == class.is_some()
    }

    /// The smallest equation that holds of the samples and not of the `bad` graph.
    pub fn equation(
        &self,
        samples: &[Sample],
        bad: &Sample,
        is_allowed: &dyn Fn(&Formula) -> bool,
    ) -> Option<Formula> {
        let found = self
            .cases(samples, bad)
            .filter(|(_, bad, good)| good.len() > bad.len() / 2)
            .flat_map(|(class, bad, good)| {
                let broken = equations(bad.len(), good.iter())
                    .into_iter()
                    .flatten()
                    .filter(move |form| dot(form, &bad) != 0);
                broken.map(move |form| (class, form))
            });
        let small = found.filter(|(class, form)| {
            size(form) <= budgets::COEFFICIENT_SUM && self.is_telling(*class, form)
        });
        small
            .ordered_by(|(_, form)| size(form))
            .map(|(class, form)| self.formula(class, &form, true))
            .find(is_allowed)
    }

    /// A bound that holds of the samples and not of the `bad` graph. If it is about the graph, no round brings it nearer to
    /// being false, so that it is inductive as far as the samples tell.
    pub fn bound(
        &self,
        task: &Task,
        samples: &[Sample],
        rounds: &[(Sample, Sample)],
        bad: &Sample,
        is_allowed: &dyn Fn(&Formula) -> bool,
    ) -> Option<Formula> {
        self.cases(samples, bad)
            .filter(|(_, bad, good)| !good.contains(bad))
            .take(budgets::GENERALISING_TRIES)
            .find_map(|(class, bad, good)| {
                let changes =
                    rounds
                        .iter()
                        .filter(|_| class.is_none())
                        .filter_map(|(before, after)| {
                            Some(minus(&self.of_graph(after)?, &self.of_graph(before)?))
                        });
                let bounds = good
                    .into_iter()
                    .chain(changes)
                    .map(|it| (it, 0))
                    .chain([(bad.iter().map(|it| -it).collect(), 1)]);
                let most = if class.is_none() {
                    budgets::COEFFICIENT_SUM
                } else {
                    budgets::COEFFICIENT_SUM / 6
                };
                let form = separate(task, &bounds.collect_vec(), most)
                    .filter(|form| self.is_telling(class, form))?;
                Some(self.formula(class, &form, false)).filter(is_allowed)
            })
    }
}
