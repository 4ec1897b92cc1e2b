//! Induction along paths, and the absence of endless chains, for the properties that a question suggests.

use super::path::{Relation, pair};
use super::properties::{Guessing, Predicate};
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
            let properties = self.written();
            for (relation, forward) in
                relations.iter().filter(|relation| relation.directed).cartesian_product([true, false])
            {
                let beyond = named
                    .iter()
                    .take(1)
                    .map(|node| relation.reach.apply(if forward { [node, &x] } else { [&x, node] }));
                let mut members: Vec<Expr> = beyond.collect();
                for state in &states {
                    let (has, end) = (
                        self.function(*state, Attribute::Present(ItemKind::Edge)),
                        if forward { "target" } else { "source" },
                    );
                    members.push(sx!("(exists ((e Edge)) (and ({has} e) (= ({end} e) x)))"));
                }
                let beyond: Vec<Predicate> =
                    members.into_iter().map(|member| self.set_of(ItemKind::Node, member)).collect();
                properties
                    .iter()
                    .chain(&beyond)
                    .filter(|property| property.1.is_empty())
                    .for_each(|property| self.extreme(relation, property, forward));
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

    /// A finite graph has no endless chain. So if some nodes have the property, one of them has a way back from each
    /// of them that it leads to, `forward` along the edges or against them.
    fn extreme(&mut self, relation: &Relation, property: &Predicate, forward: bool) {
        let (last, x) = (self.out.constant("extreme", Sort::Node), sx!("x"));
        let leads = |a, b| relation.reach.apply(if forward { [a, b] } else { [b, a] });
        let claim = property
            .at(&[], &x)
            .implies(and([property.at(&[], &last), leads(&last, &x).implies(leads(&x, &last))]));
        self.out.assert(relation.guard.clone().implies(forall(&[(x.clone(), Sort::Node)], claim)));
    }
}
