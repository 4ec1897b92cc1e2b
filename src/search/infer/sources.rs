//! Where features come from: the rules and the annotations.

use super::features::{Feature, Features, GUESSED, PLAIN, REMOTE, SAME};
use super::shapes::{Shape, for_some_labels, pattern};
use super::vicinity::{Vicinity, items_of};
use crate::budgets;
use crate::calculus::{Aspect, Calculus, Effects};
use crate::logic::{
    Argument, Atom, Binder, EdgeVar, Edges, End, Formula, Item, ItemKind, Label, LabelType,
    MarkTest, Node, NodeVar, Order, Route, Substitution, Term, When,
};
use crate::order::Sorting;
use crate::program::{Rule, RuleGraph};
use ItemKind::{Edge as E, Node as N};
use itertools::{Itertools, iproduct};

/// What a formula over a rule's variables says of the items on one side, whose labels give those their values.
fn about(side: &RuleGraph, formula: Formula, except: Option<&Item>) -> Option<Formula> {
    let mut parts = Vec::new();
    for variable in formula.free() {
        let Binder::Label(var) = variable else {
            continue;
        };
        let var = Label::Var(var);
        let (item, list, _) = items_of(side)
            .find(|(item, list, _)| Some(item) != except && list.parts().contains(&var))?;
        parts.push((item, list));
    }
    let equation = |(item, list)| {
        Atom::Equal(
            Label::Of(When::Now, item),
            pattern(list, |it| matches!(it, Label::Var(_))),
        )
        .into()
    };
    let whole = for_some_labels(Formula::and(
        parts.into_iter().unique().map(equation).chain([formula]),
    ));
    let edges = side.edges.iter().filter(|edge| whole.mentions(&edge.var.0));
    let ends = edges.fold(Substitution::default(), |names, edge| {
        names
            .with_node(&edge.source, edge.var.end(End::Source))
            .with_node(&edge.target, edge.var.end(End::Target))
    });
    Some(ends.clone().apply(&whole))
}

impl Features {
    /// Marks, roots, the shapes of labels, what has become of an item, and why a loop has stopped.
    pub(super) fn add_structure(&mut self, near: &Vicinity) {
        let effects = Effects::of_command(near.program, &near.program.main);
        for kind in ItemKind::BOTH {
            let (x, item) = kind.variable();
            let has =
                |mark| Formula::from(Atom::HasMark(When::Now, item.clone(), MarkTest::Is(mark)));
            for mark in near.marks(kind) {
                self.add(has(mark), PLAIN);
                // It happens to hold of most large samples, so it has to cost more than two literals.
                self.add(Formula::exists([x.clone()], has(mark)), 2 * PLAIN + 1);
            }

            if let (Item::Node(node), true) = (&item, near.has_roots()) {
                let (root, y) = (
                    |node: Node| Formula::from(Atom::Root(When::Now, node)),
                    NodeVar::fresh("y"),
                );
                self.add(root(node.clone()), PLAIN);
                let unique = Formula::and([root(node.clone()), root(y.term())])
                    .implies(Atom::same(item.clone(), y.item()));
                if near
                    .rules
                    .iter()
                    .any(|rule| rule.right.nodes.iter().any(|node| node.root))
                {
                    self.add(Formula::exists([x.clone()], root(node.clone())), REMOTE);
                    self.add(Formula::forall([x.clone(), y.binder()], unique), REMOTE);
                }
            }
            self.add(Formula::exists([x], Formula::TRUE), REMOTE);
            let [now, old] = [When::Now, When::Old].map(|when| (when, item.clone()));
            let changes = [
                (Aspect::Deleted, Atom::Present(When::Now, item.clone())),
                (Aspect::Created, Atom::Present(When::Old, item.clone())),
                (
                    Aspect::List,
                    Atom::Equal(
                        Label::Of(When::Now, item.clone()),
                        Label::Of(When::Old, item.clone()),
                    ),
                ),
                (Aspect::Mark, Atom::SameMark(now, old)),
            ];
            for (aspect, stays) in changes {
                if near.reads_old() && effects.has(kind, aspect) {
                    self.add(stays, PLAIN);
                }
            }
            for shape in Shape::all(near, kind) {
                self.add(
                    for_some_labels(shape.unpack(When::Now, &item).equation),
                    PLAIN,
                );
            }
        }
        if near.bodies.len() > 1 {
            let calculus = Calculus::new(near.program, budgets::CANDIDATE_FORMULA);
            let failures = near
                .bodies
                .iter()
                .filter_map(|body| calculus.fail(body).ok());
            failures
                .flat_map(|it| it.parts())
                .for_each(|part| self.add(part, REMOTE));
        }
    }

    /// The calls of the user's predicates, and the parts of the annotations.
    pub(super) fn add_annotations(&mut self, near: &Vicinity) {
        let argument = |parameter: &Binder| match parameter {
            Binder::Label(_) => Argument::Label(Label::Of(When::Now, N.variable().1)),
            _ => Argument::of(parameter),
        };
        let calls = near
            .program
            .predicates
            .iter()
            .map(|it| it.expand(&it.parameters.iter().map(argument).collect_vec()));
        let calls = calls.ordered_by(|it| it.normal().shape()).collect_vec();
        let specification = &near.program.specification;
        let claims = specification
            .conclusions()
            .chain(near.program.assertions())
            .flat_map(|it| &it.conjuncts);
        let claims = claims.map(|it| &it.formula).ordered_by(|it| it.shape());
        // The precondition is seldom still true, and then says little of the rest.
        let required = specification
            .requires
            .iter()
            .flat_map(|it| &it.conjuncts)
            .flat_map(|it| it.formula.parts());
        let required = required
            .map(|it| it.normal())
            .ordered_by(Formula::shape)
            .collect_vec();
        let is_required = |part: &Formula| {
            let has = |whole: &Formula| {
                whole
                    .subformulas()
                    .into_iter()
                    .any(|it| it.shape() == part.shape())
            };
            matches!(part, Formula::Quantified(..))
                && required.iter().any(has)
                && !claims.clone().any(has)
        };

        let is_plain =
            |part: &Formula| part.size() <= 4 && !part.has_paths() && !part.free().is_empty();
        let cost = |part: &Formula| match part.free().len() {
            _ if calls.iter().any(|it| std::ptr::eq(it, part)) => {
                if is_plain(part) {
                    PLAIN
                } else {
                    GUESSED
                }
            }
            _ if is_required(part) => REMOTE + GUESSED,
            // A closed formula has no variable to pay for, and would crowd out the clauses that have.
            0 => {
                REMOTE
                    + part
                        .subformulas()
                        .into_iter()
                        .filter(|it| matches!(it, Formula::Quantified(..)))
                        .count()
                        .saturating_sub(1)
            }
            _ if is_plain(part) => PLAIN,
            _ => GUESSED,
        };

        let mut parts = calls.iter().chain(&near.conjuncts).collect_vec();
        for whole in claims.clone().chain(&near.conjuncts).chain(&calls) {
            // The inner parts of a block of quantifiers are clauses, and those are learnt.
            let inner = whole
                .subformulas()
                .into_iter()
                .filter(|it| !matches!(it, Formula::Quantified(..)))
                .flat_map(Formula::children);
            let atoms = whole
                .subformulas()
                .into_iter()
                .filter(|it| matches!(it, Formula::Atom(_)));
            let in_block = whole.subformulas().into_iter().filter_map(|it| match it {
                Formula::Quantified(outer, _, body) => match &**body {
                    Formula::Quantified(inner, binder, _)
                        if inner != outer || binder.item().is_none() =>
                    {
                        Some(&**body)
                    }
                    _ => None,
                },
                _ => None,
            });
            parts.extend(atoms.chain(in_block).chain(
                inner.filter(|it| matches!(it, Formula::Quantified(..)) || it.free().is_empty()),
            ));
        }
        parts
            .iter()
            .for_each(|part| self.add((*part).clone(), cost(part)));
        // What is said of the input or of the result may be worth saying of the other.
        for part in parts
            .into_iter()
            .filter(|it| near.reads_old() && it.reads(When::Old) != it.reads(When::Now))
        {
            let is_of_claim = part.reads(When::Old) || !part.free().is_empty() || part.has_paths();
            if is_of_claim {
                [When::Now, When::Old]
                    .into_iter()
                    .for_each(|when| self.add(part.at(when), cost(part).max(GUESSED)));
            }
        }
    }

    /// What the rules look for, test and write.
    pub(super) fn add_rules(&mut self, near: &Vicinity) {
        for kind in ItemKind::BOTH {
            for list in near.lists(kind) {
                let literal = pattern(&list, |it| matches!(it, Label::Int(_) | Label::Str(_)));
                self.add(
                    for_some_labels(
                        Atom::Equal(Label::Of(When::Now, kind.variable().1), literal).into(),
                    ),
                    PLAIN,
                );
            }
        }
        for rule in &near.rules {
            let tests = rule
                .condition
                .subformulas()
                .into_iter()
                .filter(|it| matches!(it, Formula::Atom(_)));
            tests
                .filter_map(|test| about(&rule.left, test.clone(), None))
                .for_each(|it| self.add(it, GUESSED));
            for (item, list, _) in items_of(&rule.right) {
                let label = Label::Of(When::Now, item.clone());
                for part in list
                    .parts()
                    .iter()
                    .filter(|it| !matches!(it, Label::Int(_) | Label::Str(_)) && it.is_atomic())
                {
                    // The other parts of the label get variables that no item fixes.
                    let shape = pattern(list, |it| std::ptr::eq(it, part));
                    let others = shape
                        .parts()
                        .iter()
                        .filter(|it| *it != part)
                        .filter_map(|it| match it {
                            Label::Var(var) => Some(Binder::Label(var.clone())),
                            _ => None,
                        });
                    let written = Formula::exists(
                        others.collect_vec(),
                        Atom::Equal(label.clone(), shape.clone()).into(),
                    );
                    about(&rule.right, written, Some(&item))
                        .into_iter()
                        .for_each(|it| self.add(it, GUESSED));
                }
            }
        }
    }

    /// How two items are joined.
    pub(super) fn add_relations(&mut self, near: &Vicinity) {
        let ([x, y], [e, f]) = (
            ["x", "y"].map(NodeVar::fresh),
            ["e", "f"].map(EdgeVar::fresh),
        );
        self.add(Atom::same(x.item(), y.item()), SAME);
        self.add(Atom::SameEdge(e.clone(), f), SAME);
        if near.items(E).next().is_none() {
            return;
        }
        let edge = |when, mark| Atom::Edge {
            when,
            source: x.term(),
            target: y.term(),
            list: None,
            mark,
        };
        self.add(edge(When::Now, None), REMOTE);
        if near.reads_old() {
            self.add(edge(When::Old, None), GUESSED);
        }
        let marks = near.items(E).map(|(.., mark)| mark).unique().collect_vec();
        let marks = if marks.len() > 1 { marks } else { Vec::new() };
        marks
            .iter()
            .for_each(|mark| self.add(edge(When::Now, Some(*mark)), REMOTE));
        let directions = near.atoms().into_iter().filter_map(|it| {
            if let Atom::Path(_, route, ..) = it {
                Some(route.directed)
            } else {
                None
            }
        });
        // A root that marks the edges behind it leaves a trail, which may run either way along them.
        let is_bidirectional = near
            .rules
            .iter()
            .flat_map(|rule| &rule.left.edges)
            .any(|edge| edge.bidirectional);
        let of_trails = near.has_roots().then_some(!is_bidirectional);
        for (directed, mark) in iproduct!(
            directions.chain(of_trails).unique(),
            marks
                .into_iter()
                .filter(|it| *it != MarkTest::Is(Default::default()))
        ) {
            self.add(
                Atom::Path(
                    When::Now,
                    Route {
                        directed,
                        edges: Edges::Marked(Some(mark)),
                    },
                    x.term(),
                    y.term(),
                ),
                REMOTE,
            );
        }
        if is_bidirectional
            || near
                .items(E)
                .any(|it| it.2 != MarkTest::Is(Default::default()))
        {
            // Ends are features of their own as a rule, but this one has to stay about its edge.
            let at = Formula::or(End::BOTH.map(|end| Atom::SameNode(e.end(end), x.term()).into()));
            self.add_as_it_is(at, GUESSED);
        }
    }

    /// How fields compare with literals, with each other, and with what they were.
    pub(super) fn add_comparisons(&mut self, near: &Vicinity) {
        let effects = Effects::of_command(near.program, &near.program.main);
        let fields = |kind: ItemKind, when, item: &Item| {
            let unpacked = Shape::all(near, kind)
                .into_iter()
                .map(|shape| shape.unpack(when, item));
            unpacked
                .flat_map(|it| {
                    it.fields
                        .into_iter()
                        .map(move |field| (it.equation.clone(), field))
                })
                .collect_vec()
        };
        // Labels that neither a rule nor a claim relates are hardly related in an invariant.
        let reads_label = |it: &Feature| {
            it.formula
                .any_term(|term| matches!(term, Term::Label(Label::Of(..))))
        };
        let is_related = self.0[3..]
            .iter()
            .flat_map(|it| &it.features)
            .any(reads_label)
            || near.rules.iter().any(|it| moves_label(it));
        let mut compare =
            |(a, i): &(Formula, Label), order: Option<Order>, (b, j): &(Formula, Label)| {
                let atom = order.map_or(Atom::Equal(i.clone(), j.clone()), |order| {
                    Atom::Compare(order, i.clone(), j.clone())
                });
                let formula = for_some_labels(Formula::and(
                    [a.clone(), b.clone(), atom.into()].into_iter().dedup(),
                ));
                let cost = if is_related || formula.free().len() < 2 {
                    GUESSED
                } else {
                    REMOTE + PLAIN
                };
                self.add(formula, cost);
            };
        for kind in ItemKind::BOTH {
            let item = kind.variable().1;
            let now = fields(kind, When::Now, &item);
            for (a, b) in iproduct!(&now, &now).filter(|(a, b)| a.0 == b.0 && a.1 != b.1) {
                compare(a, Some(Order::AtMost), b);
            }
            for (field, (order, bound)) in iproduct!(bounds(near), &now).map(|(a, b)| (b, a)) {
                compare(field, Some(order), &(Formula::TRUE, bound));
            }
            if near.reads_old() && effects.has(kind, Aspect::List) {
                for (a, order, b) in iproduct!(
                    &now,
                    [Order::AtMost, Order::AtLeast],
                    fields(kind, When::Old, &item)
                ) {
                    compare(a, Some(order), &b);
                }
            }
        }
        for [first, second] in [[N, N], [E, N], [E, E]] {
            let [x, y] = [first, second].map(|kind| kind.variable().1);
            let label = |when, item: &Item| (Formula::TRUE, Label::Of(when, item.clone()));
            if first == second && effects.has(first, Aspect::List) && near.reads_old() {
                compare(&label(When::Now, &x), None, &label(When::Old, &y));
            }
            let pairs = iproduct!(fields(first, When::Now, &x), fields(second, When::Now, &y))
                .collect_vec();
            pairs
                .iter()
                .for_each(|(a, b)| compare(a, Some(Order::Less), b));
            pairs.iter().for_each(|(a, b)| compare(a, None, b));
            pairs
                .iter()
                .filter(|_| first != second)
                .for_each(|(a, b)| compare(b, Some(Order::Less), a));
        }
    }
}

/// Whether the rule puts a part of one item's label on another.
fn moves_label(rule: &Rule) -> bool {
    items_of(&rule.right).any(|(item, list, _)| {
        let own = items_of(&rule.left)
            .find(|it| it.0 == item)
            .map(|it| Term::Label(it.1));
        rule.variables.iter().any(|var| {
            Term::Label(list).mentions(&var.0) && own.is_some_and(|it| !it.mentions(&var.0))
        })
    })
}

/// The bounds that the literals suggest: a number that is tested to be below `n` often stays at most `n`, and one that is
/// tested to be at most `n` stays at most `n + 1`.
fn bounds(near: &Vicinity) -> Vec<(Order, Label)> {
    let tested = near.atoms().into_iter().flat_map(|atom| match atom {
        Atom::Compare(Order::Less, _, Label::Int(n))
        | Atom::Compare(Order::Greater, Label::Int(n), _) => {
            vec![(Order::AtMost, n.clone())]
        }
        Atom::Compare(Order::AtMost, _, Label::Int(n)) => {
            vec![(Order::AtMost, n + 1), (Order::AtMost, n.clone())]
        }
        Atom::Compare(Order::Greater, _, Label::Int(n))
        | Atom::Compare(Order::Less, Label::Int(n), _) => {
            vec![(Order::AtLeast, n.clone())]
        }
        Atom::Compare(Order::AtLeast, _, Label::Int(n))
        | Atom::Compare(Order::AtMost, Label::Int(n), _) => {
            vec![(Order::AtLeast, n - 1), (Order::AtLeast, n.clone())]
        }
        Atom::Compare(Order::AtLeast, Label::Int(n), _) => {
            vec![(Order::AtMost, n + 1), (Order::AtMost, n.clone())]
        }
        Atom::Equal(other, Label::Int(n)) if other.kind() == LabelType::Int => {
            vec![(Order::AtMost, n.clone()), (Order::AtLeast, n.clone())]
        }
        _ => Vec::new(),
    });
    let lists = ItemKind::BOTH.map(|kind| near.lists(kind)).concat();
    let written = lists.iter().flat_map(Label::parts).filter_map(|it| {
        if let Label::Int(n) = it {
            Some((Order::AtLeast, n.clone()))
        } else {
            None
        }
    });
    let all = [(Order::AtLeast, 0.into())]
        .into_iter()
        .chain(tested)
        .chain(written)
        .unique();
    all.take(budgets::SHAPES)
        .map(|(order, n)| (order, Label::Int(n)))
        .collect()
}
