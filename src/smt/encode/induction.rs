//! Induction along paths, and the absence of endless chains, for the properties that a question suggests.

use super::path::{Relation, pair};
use super::properties::{Guessing, Predicate};
use super::universe::item_sort;
use super::{Attribute, Encoder, State};
use crate::logic::ItemKind;
use crate::smt::expr::{Expr, Sort, and, forall, or, sx};
use crate::smt::script::Offer;
use itertools::Itertools;

impl Encoder {
    /// Adds instances for the paths that the question mentions.
    pub(super) fn induct(&mut self) {
        if self.universe.is_some() || self.paths.mentioned.is_empty() {
            return;
        }
        let (named, x) = (self.definable.named(ItemKind::Node), sx!("x"));
        let states: Vec<State> = self.definable.states.iter().copied().collect();
        let relations: Vec<Relation> = self.paths.mentioned.iter().cloned().collect();
        if self.axioms.finiteness {
            let written: Vec<Predicate> =
                self.written().into_iter().filter(|property| property.1.is_empty()).collect();
            for (relation, forward) in
                relations.iter().filter(|relation| relation.directed).cartesian_product([true, false])
            {
                let beyond = named
                    .first()
                    .map(|node| (self.set_of(ItemKind::Node, relation.leads(forward, node, &x)), Some(node)));
                for (property, example) in
                    written.iter().map(|property| (property.clone(), None)).chain(beyond)
                {
                    self.extreme(relation, forward, ItemKind::Node, &property, example);
                }
                for state in &states {
                    let edges =
                        Predicate(self.function(*state, Attribute::Present(ItemKind::Edge)), Vec::new());
                    self.extreme(relation, forward, ItemKind::Edge, &edges, None);
                }
            }
        }
        if self.axioms.induction == Guessing::None {
            return;
        }
        let goals = self.of_goals(ItemKind::Node, true);
        let earlier =
            self.definable.premises.iter().map(|(_, state)| *state).filter(|state| *state != State::INPUT);
        let states: Vec<State> = states.into_iter().chain(earlier).unique().collect();
        let mut properties = [
            self.written(),
            self.of_marks(ItemKind::Node, &states),
            goals.clone(),
            self.chosen(ItemKind::Node),
        ]
        .concat();
        properties.extend(self.of_edge_premises());
        properties.extend(named.iter().map(|node| self.set_of(ItemKind::Node, x.equals(node))));
        if self.axioms.induction == Guessing::Wild {
            properties.extend(self.of_premises(ItemKind::Node));
            properties.extend(self.of_marks(ItemKind::Node, &[State::INPUT]));
            properties.extend(states.iter().map(|state| {
                Predicate(self.function(*state, Attribute::Present(ItemKind::Node)), Vec::new())
            }));
        }
        for relation in &relations {
            let mut own = properties.clone();
            let others = relations.iter().filter(|other| other.reach != relation.reach);
            own.extend(
                others.clone().map(|other| Predicate(other.reach.clone(), vec![(sx!("v0"), Sort::Node)])),
            );
            if self.axioms.induction == Guessing::Wild {
                // A property may be carried only by the edges that one node reaches.
                for (node, goal) in named.iter().take(3).cartesian_product(goals.iter().take(4)) {
                    for member in [goal.at(&[], &x), !goal.at(&[], &x)] {
                        own.push(
                            self.set_of(ItemKind::Node, and([relation.reach.apply([node, &x]), member])),
                        );
                    }
                }
                for (node, other) in named.iter().take(4).cartesian_product(others) {
                    own.extend(
                        [[node, &x], [&x, node]]
                            .map(|ends| self.set_of(ItemKind::Node, other.reach.apply(ends))),
                    );
                }
            }
            for property in own.iter().unique() {
                self.induct_on(relation, property, true);
                if relation.directed {
                    self.induct_on(relation, property, false);
                }
            }
        }
    }

    /// If the property has the value `sign` at the start of a path and not at its end, some edge changes it so.
    fn induct_on(&mut self, relation: &Relation, property: &Predicate, sign: bool) {
        let holds = |parameters: &[Expr], node: &Expr| {
            if sign { property.at(parameters, node) } else { !property.at(parameters, node) }
        };
        let mut constant = |at: usize, sort: Sort| {
            self.crossing.entry((sort, at)).or_insert_with(|| self.out.constant("crossing", sort)).clone()
        };
        let chosen: Vec<Expr> =
            property.1.iter().enumerate().map(|(at, (_, sort))| constant(at + 1, *sort)).collect();
        let e = constant(0, Sort::Edge);
        let changes = or(relation
            .crossings(&e)
            .iter()
            .map(|(from, to)| and([holds(&chosen, from), !holds(&chosen, to)])));
        let bound: Vec<Expr> = property.1.iter().map(|(name, _)| name.clone()).collect();
        let (x, y) = (sx!("x"), sx!("y"));
        let carried = and([relation.reach.apply([&x, &y]), holds(&bound, &x)]).implies(holds(&bound, &y));
        let carried = forall(&[&property.1[..], &pair()].concat(), carried);
        self.out.offer(Offer {
            exception: and([relation.guard.clone(), relation.uses.of(&e), changes]),
            constants: chosen
                .into_iter()
                .zip(property.1.iter().map(|(_, sort)| *sort))
                .chain([(e, Sort::Edge)])
                .collect(),
            conclusion: relation.guard.clone().implies(carried),
        });
    }

    /// A finite graph has no endless chain. So if some items have the property, one of them has a way back from each
    /// of them that it leads to, `forward` along the edges or against them. An edge counts as the end that lies ahead.
    fn extreme(
        &mut self,
        relation: &Relation,
        forward: bool,
        kind: ItemKind,
        property: &Predicate,
        example: Option<&Expr>,
    ) {
        let (last, x) = (self.out.constant("extreme", item_sort(kind)), sx!("x"));
        let node = |item: &Expr| {
            if kind == ItemKind::Node {
                item.clone()
            } else {
                sx!("({} {item})", if forward { "target" } else { "source" })
            }
        };
        let has = |item: &Expr| property.at(&[], item);
        let comes_back = relation.leads(forward, &node(&last), &node(&x)).implies(relation.leads(
            forward,
            &node(&x),
            &node(&last),
        ));
        let for_all = |claim| forall(&[(x.clone(), item_sort(kind))], has(&x).implies(claim));
        let exists = example.map_or_else(|| for_all(has(&last)), |example| has(example).implies(has(&last)));
        self.out.assert(relation.guard.clone().implies(and([exists, for_all(comes_back)])));
    }
}

impl Relation {
    fn leads(&self, forward: bool, from: &Expr, to: &Expr) -> Expr {
        self.reach.apply(if forward { [from, to] } else { [to, from] })
    }
}
