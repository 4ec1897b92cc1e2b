//! Properties of one item that the question suggests, as instances of induction along paths and as likely sets.

use super::path::Relation;
use super::universe::item_sort;
use super::{Attribute, Binding, Encoder, Polarity, Scope, State};
use crate::graph::Mark;
use crate::logic::{Atom, Binder, Formula, Item, ItemKind, MarkTest, Node, NodeVar, Substitution, When};
use crate::program::Property;
use crate::smt::expr::{Expr, Parameter, Sort, and, forall, or, sx};
use crate::smt::label::Value;
use indexmap::IndexSet;
use itertools::Itertools;

/// The most properties of one origin that a script gets.
const MOST_PROPERTIES: usize = 16;

/// Where the properties come from, besides the `induct` clauses, which every script gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Induction {
    pub marks: bool,
    /// The paths of the other graphs and routes.
    pub paths: bool,
    pub goal: bool,
    /// The precondition and the invariants, and the sets that they say exist.
    pub premises: bool,
}

impl Induction {
    pub const ALL: Induction = Induction { marks: true, paths: true, goal: true, premises: true };
}

/// The formulas of a question that properties are drawn from.
#[derive(Default)]
pub(super) struct Definable {
    pub written: Vec<Property>,
    /// The body of each claim, in a scope that names the items it is false of.
    pub goals: Vec<(Formula, Scope)>,
    pub premises: Vec<(Formula, State)>,
    pub marks: IndexSet<Mark>,
    /// The graphs that the claims are about.
    pub states: IndexSet<State>,
    pub created: Vec<(ItemKind, Expr)>,
}

/// A predicate of some parameters and then an item.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Predicate(Expr, Vec<Parameter>);

impl Predicate {
    fn at(&self, parameters: &[Expr], item: &Expr) -> Expr {
        self.0.apply(parameters.iter().chain([item]))
    }
}

impl Encoder {
    /// The formula as a predicate of `subject`. Variables that the scope lacks become parameters.
    fn predicate(&mut self, formula: &Formula, subject: &Binder, scope: &Scope) -> Option<Predicate> {
        let mut scope = scope.clone();
        let open = |binder: &Binder| {
            binder.var() != subject.var() && scope.bindings.iter().all(|(var, _)| var != binder.var())
        };
        let open: Vec<Binder> = formula.free().into_iter().filter(open).collect();
        for binder in open.iter().chain([subject]) {
            let binding = match binder {
                Binder::Label(var) => {
                    self.labels.used = true;
                    Binding::Label(Value::new(var.1, self.variable(Value::sort(var.1), false, &mut scope)))
                }
                _ => Binding::Item(self.variable(item_sort(binder.item()?.kind()), false, &mut scope), None),
            };
            scope.bindings.push((binder.var().clone(), binding));
        }
        // Where a label theory has values that GP 2 lacks, the formula still defines some predicate, and that is enough.
        let body = self.formula(formula, Polarity::Both, &scope);
        let name = self.out.define("property", &scope.bound, Sort::Bool, body);
        Some(Predicate(name, scope.bound[..open.len()].to_vec()))
    }

    fn of_marks(&mut self, kind: ItemKind, states: &[State]) -> Vec<Predicate> {
        let tests =
            self.definable.marks.iter().filter(|mark| **mark != Mark::None).map(|mark| MarkTest::Is(*mark));
        let tests: Vec<MarkTest> = std::iter::once(MarkTest::Any).chain(tests).collect();
        let mut found = Vec::new();
        for (state, test) in states.iter().cartesian_product(tests) {
            let mark = self.function(*state, Attribute::Mark(kind));
            let marked = self.has_mark(kind, &mark.of(&sx!("x")), test);
            found.push(Predicate(self.pointwise(Attribute::Present(kind), |_| marked), Vec::new()));
        }
        found
    }

    /// The parts of the claims, each with one item let vary.
    fn of_goals(&mut self, kind: ItemKind, from_start: bool) -> Vec<Predicate> {
        let mut found = Vec::new();
        for (goal, scope) in self.definable.goals.clone() {
            let known = |binder: &Binder| scope.bindings.iter().any(|(var, _)| var == binder.var());
            for part in parts(&goal).filter(|part| part.free().iter().all(known)) {
                for (subject, formula) in abstractions(part, kind) {
                    found.extend(self.predicate(&formula, &subject, &scope));
                    // A relation between two nodes may hold only once the path has left the first.
                    for start in
                        formula.free().iter().filter(|other| from_start && other.var() != subject.var())
                    {
                        if let (Some(start @ Item::Node(_)), Some(here)) = (start.item(), subject.item()) {
                            found.extend(self.predicate(
                                &Formula::or([Atom::same(start, here), formula.clone()]),
                                &subject,
                                &scope,
                            ));
                        }
                    }
                }
            }
        }
        found.into_iter().unique().take(MOST_PROPERTIES).collect()
    }

    /// The parts of the premises that speak of one item, and the sets that they say exist.
    fn of_premises(&mut self, kind: ItemKind) -> Vec<Predicate> {
        let chosen = self.sets.chosen.iter().filter(|(own, _)| *own == kind);
        let mut found: IndexSet<Predicate> =
            chosen.map(|(_, member)| Predicate(member.clone(), Vec::new())).collect();
        for (premise, state) in self.definable.premises.clone() {
            for (subject, formula) in parts(&premise).flat_map(|part| abstractions(part, kind)) {
                if found.len() < MOST_PROPERTIES && formula.free().len() == 1 && !formula.has_sets() {
                    found.extend(self.predicate(&formula, &subject, &Scope::new(state)));
                }
            }
        }
        found.into_iter().collect()
    }

    fn written(&mut self) -> Vec<Predicate> {
        let cases =
            self.definable.written.clone().into_iter().cartesian_product(self.definable.states.clone());
        cases
            .filter_map(|(property, state)| {
                self.predicate(&property.formula, &property.node.binder(), &Scope::new(state))
            })
            .collect()
    }

    /// Sets that a claim about all sets is likely to be needed for.
    pub(super) fn likely_sets(&mut self, kind: ItemKind, scope: &Scope) -> Vec<Expr> {
        let set = |encoder: &mut Encoder, body: Expr| encoder.pointwise(Attribute::Present(kind), |_| body);
        let chosen: Vec<Expr> = self
            .sets
            .chosen
            .iter()
            .filter(|(own, _)| *own == kind)
            .map(|(_, member)| member.clone())
            .collect();
        let (wanted, x) = (self.axioms.induction, sx!("x"));
        let mut found = if kind == ItemKind::Node { self.written() } else { Vec::new() };
        if wanted.marks {
            let states = self.definable.states.iter().copied().chain([scope.state, State::INPUT]);
            let states: Vec<State> =
                states.chain(self.definable.premises.iter().map(|(_, state)| *state)).unique().collect();
            found.extend(self.of_marks(kind, &states));
        }
        if wanted.goal {
            found.extend(self.of_goals(kind, false));
        }
        if wanted.premises {
            found.extend(self.of_premises(kind));
        }
        let mut bodies: Vec<Expr> =
            found.iter().filter(|found| found.1.is_empty()).map(|found| found.0.of(&x)).collect();
        if wanted.goal {
            let named = self
                .definable
                .goals
                .iter()
                .flat_map(|(goal, scope)| goal.free().into_iter().map(move |binder| (binder, scope)));
            let named = named.filter(|(binder, _)| binder.item().is_some_and(|item| item.kind() == kind));
            let items: Vec<Expr> = named
                .filter_map(|(binder, scope)| {
                    if let Binding::Item(term, _) = scope.get(binder.var()) {
                        Some(term.clone())
                    } else {
                        None
                    }
                })
                .collect();
            bodies.extend(items.iter().map(|item| x.equals(item)));
            if kind == ItemKind::Node {
                bodies.extend(
                    self.paths
                        .mentioned
                        .iter()
                        .cartesian_product(&items)
                        .map(|(relation, node)| relation.reach.apply([node, &x])),
                );
            }
        }
        // A set of the graph before a step, with each new item put in or left out.
        let created: Vec<&Expr> = self
            .definable
            .created
            .iter()
            .filter(|(own, _)| *own == kind)
            .map(|(_, item)| item)
            .take(3)
            .collect();
        for (member, inside) in
            chosen.iter().cartesian_product(created.iter().powerset()).filter(|_| !created.is_empty())
        {
            bodies.push(or([
                x.is_among(inside.into_iter().copied()),
                and([!x.is_among(created.iter().copied()), member.of(&x)]),
            ]));
        }
        if wanted.premises {
            let complements: Vec<Expr> =
                chosen.iter().map(|member| member.of(&x)).chain(bodies.clone()).map(|body| !body).collect();
            bodies.extend(complements);
        }
        bodies.extend([true.into(), false.into()]);
        chosen.into_iter().chain(bodies.into_iter().map(|body| set(self, body))).unique().collect()
    }

    /// Adds instances of induction for the paths that the question mentions.
    pub(super) fn induct(&mut self) {
        if self.universe.is_some() || self.paths.mentioned.is_empty() {
            return;
        }
        let wanted = self.axioms.induction;
        let mut properties = self.written();
        if wanted.marks {
            let states: Vec<State> = self.definable.states.iter().copied().collect();
            properties.extend(self.of_marks(ItemKind::Node, &states));
        }
        if wanted.goal {
            properties.extend(self.of_goals(ItemKind::Node, true));
        }
        if wanted.premises {
            properties.extend(self.of_premises(ItemKind::Node));
        }
        let relations: Vec<Relation> = self.paths.mentioned.iter().cloned().collect();
        for relation in &relations {
            for property in properties.iter().unique() {
                self.induct_on(relation, property, true);
                if relation.directed && self.axioms.unfolding && property.1.is_empty() {
                    for (sign, forward) in [true, false].into_iter().cartesian_product([true, false]) {
                        self.extreme(relation, property, sign, forward);
                    }
                }
                if relation.directed && (wanted.premises || !wanted.goal) {
                    self.induct_on(relation, property, false);
                }
            }
            for other in relations.iter().filter(|other| wanted.paths && other.reach != relation.reach) {
                self.induct_on(
                    relation,
                    &Predicate(other.reach.clone(), vec![(sx!("v0"), Sort::Node)]),
                    true,
                );
            }
        }
    }

    /// A finite graph has no endless chain. So if some node gives the property the value `sign`, one of them has a way
    /// back from every other that it leads to, `forward` along the edges or against them.
    fn extreme(&mut self, relation: &Relation, property: &Predicate, sign: bool, forward: bool) {
        let holds = |node: &Expr| property.at(&[], node).equals(&sign.into());
        let (last, x) = (self.out.constant("extreme", Sort::Node), sx!("x"));
        let leads = |a, b| relation.reach.apply(if forward { [a, b] } else { [b, a] });
        let claim = holds(&x).implies(and([holds(&last), leads(&last, &x).implies(leads(&x, &last))]));
        self.out.assert(relation.guard.clone().implies(forall(&[(x.clone(), Sort::Node)], claim)));
    }

    /// If the property has the value `sign` at the start of a path and not at its end, some edge changes it so.
    fn induct_on(&mut self, relation: &Relation, property: &Predicate, sign: bool) {
        let holds = |parameters: &[Expr], node: &Expr| {
            if sign { property.at(parameters, node) } else { !property.at(parameters, node) }
        };
        let chosen: Vec<Expr> = property.1.iter().map(|(_, sort)| self.out.constant("the", *sort)).collect();
        let e = self.out.constant("crossing", Sort::Edge);
        let changes = or(relation
            .crossings(&e)
            .iter()
            .map(|(from, to)| and([holds(&chosen, from), !holds(&chosen, to)])));
        let bound: Vec<Expr> = property.1.iter().map(|(name, _)| name.clone()).collect();
        let (x, y) = (sx!("x"), sx!("y"));
        let carried = and([relation.reach.apply([&x, &y]), holds(&bound, &x)]).implies(holds(&bound, &y));
        let carried = forall(&[&property.1[..], &super::path::pair()].concat(), carried);
        self.out.assert(relation.guard.clone().implies(or([and([relation.uses.of(&e), changes]), carried])));
    }
}

/// The parts of a formula that have a free variable, but for negations, which say nothing new.
fn parts(formula: &Formula) -> impl Iterator<Item = &Formula> {
    formula
        .subformulas()
        .into_iter()
        .filter(|part| !matches!(part, Formula::Not(_) | Formula::Atom(Atom::SameNode(..))))
}

/// The ways to read a formula as a property of one item: of a free variable, or of an end of a free edge.
fn abstractions(formula: &Formula, kind: ItemKind) -> Vec<(Binder, Formula)> {
    let mut found = Vec::new();
    for binder in formula.free() {
        if binder.item().is_some_and(|item| item.kind() == kind) {
            let fresh = binder.with_var(crate::logic::Var::fresh("v"));
            found.push((
                fresh.clone(),
                Substitution::default().rename(binder.var(), fresh.var()).apply(formula),
            ));
        } else if let (Binder::Edge(_, edge), ItemKind::Node) = (&binder, kind) {
            for (when, end) in [When::Now, When::Old].into_iter().cartesian_product(crate::logic::End::BOTH) {
                let v = NodeVar::fresh("v");
                let abstracted = formula.replace_node(&Node::End(when, end, edge.clone()), &v.term());
                if abstracted != *formula {
                    found.push((v.binder(), abstracted));
                }
            }
        }
    }
    found
}
