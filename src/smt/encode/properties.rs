//! Properties of one item that a question suggests. They serve for induction along paths, and as likely sets.

use super::universe::item_sort;
use super::{Attribute, Binding, Encoder, Polarity, Scope, State};
use crate::graph::Mark;
use crate::logic::{
    Atom, Binder, End, Formula, Item, ItemKind, MarkTest, Node, NodeVar, Substitution, Var, When,
};
use crate::program::Property;
use crate::smt::expr::{Expr, Parameter, Sort, and, or, sx};
use crate::smt::label::Value;
use indexmap::IndexSet;
use itertools::Itertools;

/// The most properties of one origin that a script gets.
const MOST_PROPERTIES: usize = 24;
const MOST_NAMED: usize = 8;

/// How freely properties are guessed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Guessing {
    /// None but the sets that the question itself says exist.
    #[default]
    None,
    /// The `induct` clauses, marks, other paths, and the parts of the claim.
    Tame,
    /// Parts of the premises too, and complements.
    Wild,
}

/// What properties are drawn from.
#[derive(Default)]
pub(super) struct Definable {
    pub written: Vec<Property>,
    /// What is so if a claim is false, in a scope that names the items concerned.
    pub goals: Vec<(Formula, Scope)>,
    pub premises: Vec<(Formula, State)>,
    pub marks: IndexSet<Mark>,
    /// The graphs that the claims are about.
    pub states: IndexSet<State>,
    pub created: Vec<(ItemKind, Expr)>,
    named: IndexSet<(ItemKind, Expr)>,
}

impl Definable {
    pub fn name(&mut self, kind: ItemKind, item: &Expr) {
        if kind == ItemKind::Edge {
            self.named.extend(["source", "target"].map(|end| (ItemKind::Node, sx!("({end} {item})"))));
        }
        self.named.shift_remove(&(kind, item.clone()));
        self.named.insert((kind, item.clone()));
    }

    /// The items that have constants, the latest first.
    pub fn named(&self, kind: ItemKind) -> Vec<Expr> {
        self.named
            .iter()
            .rev()
            .filter(|(own, _)| *own == kind)
            .map(|(_, item)| item.clone())
            .take(MOST_NAMED)
            .collect()
    }
}

/// A predicate of some parameters and then an item.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Predicate(pub Expr, pub Vec<Parameter>);

impl Predicate {
    pub fn at(&self, parameters: &[Expr], item: &Expr) -> Expr {
        self.0.apply(parameters.iter().chain([item]))
    }
}

impl Encoder {
    pub(super) fn set_of(&mut self, kind: ItemKind, member: Expr) -> Predicate {
        Predicate(self.out.define("property", &[(sx!("x"), item_sort(kind))], Sort::Bool, member), Vec::new())
    }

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

    pub(super) fn of_marks(&mut self, kind: ItemKind, states: &[State]) -> Vec<Predicate> {
        let tests =
            self.definable.marks.iter().filter(|mark| **mark != Mark::None).map(|mark| MarkTest::Is(*mark));
        let tests: Vec<MarkTest> = std::iter::once(MarkTest::Any).chain(tests).collect();
        let mut found = Vec::new();
        for (state, test) in states.iter().cartesian_product(tests) {
            let mark = self.function(*state, Attribute::Mark(kind));
            let marked = self.has_mark(kind, &mark.of(&sx!("x")), test);
            found.push(self.set_of(kind, marked));
        }
        found
    }

    /// The parts of the claims, each with one item let vary. With `from_start`, also as of a path from another item.
    pub(super) fn of_goals(&mut self, kind: ItemKind, from_start: bool) -> Vec<Predicate> {
        let mut found = Vec::new();
        for (goal, scope) in self.definable.goals.clone() {
            let known = |binder: &Binder| scope.bindings.iter().any(|(var, _)| var == binder.var());
            for part in parts(&goal)
                .filter(|part| part.free().iter().all(known) && self.may_guess(part))
                .collect_vec()
            {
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

    /// A property with a quantifier gives the solver new items at each node that it is applied to.
    fn may_guess(&self, part: &Formula) -> bool {
        let quantifiers =
            part.subformulas().into_iter().filter(|inner| matches!(inner, Formula::Quantified(..))).count();
        !part.any(&mut |inner| matches!(inner, Formula::Quantified(_, Binder::Set(..), _)))
            && quantifiers <= usize::from(self.axioms.induction.max(self.axioms.sets) == Guessing::Wild)
    }

    /// The parts of the premises that speak of one item.
    pub(super) fn of_premises(&mut self, kind: ItemKind) -> Vec<Predicate> {
        let mut found = IndexSet::new();
        for (premise, state) in self.definable.premises.clone().into_iter().rev() {
            for (subject, formula) in parts(&premise).flat_map(|part| abstractions(part, kind)) {
                if found.len() < MOST_PROPERTIES && formula.free().len() == 1 && self.may_guess(&formula) {
                    found.extend(self.predicate(&formula, &subject, &Scope::new(state)));
                }
            }
        }
        found.into_iter().collect()
    }

    /// What a premise says of the labels at the two ends of an edge may hold at the two ends of a path.
    pub(super) fn of_edge_premises(&mut self) -> Vec<Predicate> {
        let mut found = IndexSet::new();
        for (premise, state) in self.definable.premises.clone().into_iter().rev() {
            for part in parts(&premise)
                .filter(|part| matches!(part, Formula::Atom(Atom::Compare(..) | Atom::Equal(..))))
            {
                let [Binder::Edge(_, edge)] = &part.free()[..] else { continue };
                let (start, here) = (NodeVar::fresh("u"), NodeVar::fresh("v"));
                let relation = part
                    .replace_node(&edge.end(End::Source), &start.term())
                    .replace_node(&edge.end(End::Target), &here.term());
                if relation.free().len() == 2 && !relation.mentions(&edge.0) && found.len() < 4 {
                    let relation = Formula::or([Atom::same(start.item(), here.item()), relation]);
                    found.extend(self.predicate(&relation, &here.binder(), &Scope::new(state)));
                }
            }
        }
        found.into_iter().collect()
    }

    pub(super) fn written(&mut self) -> Vec<Predicate> {
        let cases =
            self.definable.written.clone().into_iter().cartesian_product(self.definable.states.clone());
        cases
            .filter_map(|(property, state)| {
                self.predicate(&property.formula, &property.node.binder(), &Scope::new(state))
            })
            .collect()
    }

    /// The sets that the question itself says exist.
    pub(super) fn chosen(&self, kind: ItemKind) -> Vec<Predicate> {
        self.sets
            .chosen
            .iter()
            .filter(|(own, _)| *own == kind)
            .map(|(_, member)| Predicate(member.clone(), Vec::new()))
            .collect()
    }

    /// Sets that a claim about all sets is likely to be needed for.
    pub(super) fn likely_sets(&mut self, kind: ItemKind, scope: &Scope) -> Vec<Expr> {
        let (guessing, chosen, x) = (self.axioms.sets, self.chosen(kind), sx!("x"));
        let mut found = if kind == ItemKind::Node { self.written() } else { Vec::new() };
        let mut members = if chosen.is_empty() || guessing != Guessing::None {
            vec![true.into(), false.into()]
        } else {
            Vec::new()
        };
        if guessing != Guessing::None {
            let states = self.definable.states.iter().copied().chain([scope.state, State::INPUT]);
            let states: Vec<State> =
                states.chain(self.definable.premises.iter().map(|(_, state)| *state)).unique().collect();
            found.extend(self.of_marks(kind, &states));
            let was = self.function(State::INPUT, Attribute::Present(kind));
            members.push(was.of(&x));
        }
        if guessing == Guessing::Wild {
            found.extend([self.of_goals(kind, false), self.of_premises(kind)].concat());
            let named = self.definable.named(kind);
            members.extend(named.iter().take(3).map(|item| x.equals(item)));
            if kind == ItemKind::Node {
                let starts = self.paths.mentioned.iter().cartesian_product(named.iter().take(3));
                members.extend(starts.map(|(relation, node)| relation.reach.apply([node, &x])));
            }
        }
        members.extend(found.iter().filter(|found| found.1.is_empty()).map(|found| found.at(&[], &x)));
        // A set of the graph before a step, with each new item put in or left out.
        let created: Vec<&Expr> = self
            .definable
            .created
            .iter()
            .filter(|(own, _)| *own == kind)
            .map(|(_, item)| item)
            .take(3)
            .collect();
        for (set, inside) in
            chosen.iter().cartesian_product(created.iter().powerset()).filter(|_| !created.is_empty())
        {
            members.push(or([
                x.is_among(inside.into_iter().copied()),
                and([!x.is_among(created.iter().copied()), set.at(&[], &x)]),
            ]));
        }
        if guessing == Guessing::Wild {
            let complements: Vec<Expr> = chosen
                .iter()
                .map(|set| set.at(&[], &x))
                .chain(members.clone())
                .map(|member| !member)
                .collect();
            members.extend(complements);
        }
        chosen
            .into_iter()
            .chain(members.into_iter().map(|member| self.set_of(kind, member)))
            .map(|set| set.0)
            .unique()
            .collect()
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
            let fresh = binder.with_var(Var::fresh("v"));
            found.push((
                fresh.clone(),
                Substitution::default().rename(binder.var(), fresh.var()).apply(formula),
            ));
        } else if let (Binder::Edge(_, edge), ItemKind::Node) = (&binder, kind) {
            for (when, end) in [When::Now, When::Old].into_iter().cartesian_product(End::BOTH) {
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
