//! Guesses properties of one item from a question. They serve for induction along paths, and as likely sets.

use super::Axioms;
use super::premises::Selector;
use crate::budgets::{GUESSED_PROPERTIES, NAMED_ITEMS, PATH_STARTS};
use crate::graph::Mark;
use crate::kernel::sorts::{self, EDGE, source, target};
use crate::kernel::{Attribute, Claim, Encoding, GoalId, Relation, Scope, Source, State};
use crate::logic::{
    Atom, Binder, End, Formula, Item, ItemKind, LabelType, LabelVar, MarkTest, Node, NodeVar,
    Quantifier, Substitution, Var, When,
};
use crate::smt::{Bool, Function, Predicate, Term, and, or};
use itertools::Itertools;

/// How freely properties are guessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Guessing {
    /// None but the `induct` clauses and the sets that the question itself says exist.
    None,
    /// For induction, only the `induct` clauses.
    Written,
    /// Marks, other paths, and the parts of the claim.
    FromClaim,
    /// Parts of the premises too, and complements.
    FromAll,
}

/// What properties are drawn from.
pub(super) struct Guesser<'q, 'p, 'a> {
    pub encoding: &'q mut Encoding<'p, 'a>,
    pub axioms: Axioms,
    goal: GoalId,
    /// The chosen parts of annotations, the latest first.
    premises: Vec<(Formula, State)>,
    /// The graphs that the claims are about.
    pub states: Vec<State>,
    marks: Vec<Mark>,
    /// The items that have constants, the latest first.
    named: Vec<Term>,
    /// The relations that formulas speak of, with their positions.
    pub relations: Vec<(usize, Relation)>,
    /// The sets that the question itself says exist.
    witnesses: Vec<Predicate>,
}

/// The values without those that repeat an earlier one.
pub fn distinct<T: PartialEq>(values: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for value in values {
        if !kept.contains(&value) {
            kept.push(value);
        }
    }
    kept
}

pub(super) fn set_of(kind: ItemKind, member: impl FnOnce(&Term) -> Bool) -> Predicate {
    Function::lambda("property", [sorts::items(kind)], |[x]| member(x))
}

impl<'q, 'p, 'a> Guesser<'q, 'p, 'a> {
    pub fn new(
        Selector {
            query,
            axioms,
            chosen,
            symbols,
            ..
        }: &'q mut Selector<'_, 'p, 'a>,
    ) -> Self {
        let goal = query.goal;
        let encoding = &mut query.encoding;
        let known = encoding.symbols();
        let premises = chosen
            .iter()
            .rev()
            .filter_map(|at| match &known.premises[*at].source {
                Source::Formula { part, state, .. } => Some((part.clone(), *state)),
                _ => None,
            });
        let premises = premises.collect_vec();
        let claims = if let Claim::Holds(claim) = &encoding[goal].claim {
            Some(claim)
        } else {
            None
        };
        let sides = encoding
            .flow()
            .program
            .rules
            .iter()
            .flat_map(|rule| [&rule.left, &rule.right]);
        let mut tests = sides
            .flat_map(|it| {
                it.nodes
                    .iter()
                    .map(|it| it.mark)
                    .chain(it.edges.iter().map(|it| it.mark))
            })
            .collect_vec();
        for part in premises
            .iter()
            .map(|(part, _)| part)
            .chain(claims)
            .flat_map(Formula::subformulas)
        {
            tests.extend(if let Formula::Atom(Atom::HasMark(_, _, test)) = part {
                Some(*test)
            } else {
                None
            });
        }
        let with_ends = |item: &Term| {
            if item.sort() == EDGE {
                vec![item.clone(), target(item), source(item)]
            } else {
                vec![item.clone()]
            }
        };
        let relations = known
            .paths
            .mentioned
            .iter()
            .map(|at| (*at, known.paths.relations[*at].clone()));
        Guesser {
            axioms: *axioms,
            states: vec![encoding[goal].state],
            marks: Mark::ALL[1..]
                .iter()
                .copied()
                .filter(|mark| tests.contains(&MarkTest::Is(*mark)))
                .collect(),
            named: known
                .witnesses
                .iter()
                .rev()
                .filter(|it| symbols.has_constant(it))
                .flat_map(with_ends)
                .collect(),
            relations: relations
                .filter(|(_, relation)| symbols.has(&relation.reach))
                .collect(),
            witnesses: known
                .sets
                .witnesses
                .iter()
                .filter(|it| symbols.has(it))
                .cloned()
                .collect(),
            premises,
            goal,
            encoding,
        }
    }

    pub fn violation(&self) -> &Bool {
        &self.encoding[self.goal].violation
    }

    pub fn named(&self, kind: ItemKind) -> Vec<Term> {
        self.named
            .iter()
            .filter(|item| item.sort() == sorts::items(kind))
            .take(NAMED_ITEMS)
            .cloned()
            .collect()
    }

    pub fn witnesses(&self, kind: ItemKind) -> Vec<Predicate> {
        self.witnesses
            .iter()
            .filter(|set| set.arguments() == [sorts::items(kind)])
            .cloned()
            .collect()
    }

    /// Where each item has a set of its own: those of the named items, and each of those with a named item more.
    pub fn sets_of_items(&self, kind: ItemKind) -> Vec<Predicate> {
        let mut sets = Vec::new();
        for family in &self.witnesses {
            let &[owner, member] = family.arguments() else {
                continue;
            };
            let owners = self
                .named
                .iter()
                .filter(|it| it.sort() == owner && member == sorts::items(kind));
            for owner in distinct(owners).into_iter().take(PATH_STARTS) {
                sets.push(set_of(kind, |x| family.at([owner, x])));
                let others = self
                    .named(kind)
                    .into_iter()
                    .filter(|it| it != owner)
                    .take(PATH_STARTS - 1);
                sets.extend(
                    others
                        .map(|more| set_of(kind, |x| or([family.at([owner, x]), x.equals(&more)]))),
                );
            }
        }
        sets
    }

    /// The graphs that the claims or the premises are about.
    pub fn all_states(&self) -> Vec<State> {
        distinct(
            self.states
                .iter()
                .copied()
                .chain(self.premises.iter().rev().map(|(_, state)| *state)),
        )
    }

    /// The graphs of which the claim or a premise says something that passes the test, the latest first.
    pub fn states_where(&self, test: fn(&Formula) -> bool) -> Vec<State> {
        let goal = &self.encoding[self.goal];
        let of_claim =
            matches!(&goal.claim, Claim::Holds(claim) if test(claim)).then_some(goal.state);
        let premises = self.premises.iter().filter(|(part, _)| test(part));
        distinct(
            of_claim
                .into_iter()
                .chain(premises.map(|(_, state)| *state)),
        )
    }

    pub fn present(&mut self, state: State, kind: ItemKind) -> Predicate {
        self.encoding
            .function(state, Attribute::Present(kind))
            .predicate()
    }

    /// The formula as a predicate of `subject`. Variables that the scope lacks become parameters before it.
    fn predicate(
        &mut self,
        formula: &Formula,
        subject: &Binder,
        scope: &Scope,
    ) -> Option<Predicate> {
        let is_open = |binder: &Binder| binder.var() != subject.var() && !scope.binds(binder.var());
        let parameters = formula
            .free()
            .into_iter()
            .filter(is_open)
            .chain([subject.clone()])
            .collect_vec();
        let has_set = parameters
            .iter()
            .any(|binder| matches!(binder, Binder::Set(..)));
        (!has_set).then(|| self.encoding.property(formula, &parameters, scope).ok())?
    }

    /// The `induct` clauses, in each graph that the claim or a premise is about.
    pub fn written(&mut self) -> Vec<Predicate> {
        let cases = self
            .encoding
            .flow()
            .program
            .specification
            .properties
            .iter()
            .cartesian_product(self.all_states());
        distinct(cases.filter_map(|(it, state)| {
            self.predicate(&it.formula, &it.node.binder(), &Scope::new(state))
        }))
    }

    /// The marks that a premise tests at an end of an edge, if it also says something of the other end.
    pub fn of_edge_ends(&mut self) -> Vec<Predicate> {
        let mut found = Vec::new();
        for (premise, state) in self.premises.clone() {
            let tests = parts(&premise)
                .filter_map(|part| match part {
                    Formula::Atom(Atom::HasMark(
                        When::Now,
                        Item::Node(Node::End(_, end, edge)),
                        test,
                    )) => Some((*end, edge, *test)),
                    _ => None,
                })
                .collect_vec();
            for (end, edge, test) in &tests {
                if tests
                    .iter()
                    .any(|(other, same, _)| other != end && same == edge)
                {
                    let node = NodeVar::fresh("x");
                    let property = Atom::HasMark(When::Now, node.item(), *test).into();
                    found.extend(self.predicate(&property, &node.binder(), &Scope::new(state)));
                }
            }
        }
        distinct(found)
    }

    /// If the claim is about all nodes or all edges, those of which it is false. With further variables, it is false for
    /// the values of the counterexample at hand.
    pub fn counterexamples(&mut self) -> Vec<Predicate> {
        let goal = self.encoding[self.goal].clone();
        let Claim::Holds(claim) = &goal.claim else {
            return Vec::new();
        };
        let (binders, body) = claim.block(Quantifier::Forall);
        let mut found = Vec::new();
        for (binder, scope) in binders.iter().cartesian_product(&goal.scopes) {
            let (Some(item), Some(When::Now)) = (binder.item(), binder.when()) else {
                continue;
            };
            if !body.free().iter().all(|free| scope.binds(free.var())) {
                continue;
            }
            let subject = binder.with_var(Var::fresh("v"));
            let body = Substitution::default()
                .rename(binder.var(), subject.var())
                .apply(body);
            let has = self.present(goal.state, item.kind());
            let holds = self.predicate(&body, &subject, scope);
            found
                .extend(holds.map(|holds| set_of(item.kind(), |x| and([has.of(x), !holds.of(x)]))));
        }
        distinct(found)
    }

    /// If the claim is about all integers or all lists, those of which it is false for some values of its other variables.
    pub fn label_counterexamples(&mut self) -> Vec<Predicate> {
        let goal = self.encoding[self.goal].clone();
        let Claim::Holds(claim) = &goal.claim else {
            return Vec::new();
        };
        // A variable that only names a part of an item's label has no predecessor that the claim speaks of.
        if !claim.has_calls()
            && !claim.has_totals()
            && !claim.any(&mut |part| matches!(part, Formula::Quantified(Quantifier::Exists, ..)))
        {
            return Vec::new();
        }
        let (binders, body) = claim.block(Quantifier::Forall);
        let subjects = binders.iter().filter(|binder| {
            matches!(
                binder,
                Binder::Label(LabelVar(_, LabelType::Int | LabelType::List))
            )
        });
        subjects
            .filter_map(|subject| {
                let others = binders.iter().filter(|other| *other != subject);
                let is_false = Formula::exists(others.map(|other| (*other).clone()), !body.clone());
                self.predicate(&is_false, subject, &Scope::new(goal.state))
            })
            .collect()
    }

    /// For each mark that matters, the nodes that have it.
    pub fn marked_nodes(&mut self) -> Vec<Predicate> {
        let marks = self.encoding.symbols().graphs.marks(ItemKind::Node);
        let of_nodes = self
            .marks
            .iter()
            .copied()
            .filter(|it| *it != Mark::Dashed)
            .collect_vec();
        let marked = |(state, wanted): (State, Mark)| {
            let (has, mark) = (
                self.encoding
                    .function(state, Attribute::Present(ItemKind::Node)),
                self.encoding
                    .function(state, Attribute::Mark(ItemKind::Node)),
            );
            set_of(ItemKind::Node, |x| {
                and([
                    has.of(x).bool(),
                    marks.passes(&mark.of(x), MarkTest::Is(wanted)),
                ])
            })
        };
        self.states
            .clone()
            .into_iter()
            .cartesian_product(of_nodes)
            .map(marked)
            .collect()
    }

    pub fn of_marks(&mut self, kind: ItemKind, states: &[State]) -> Vec<Predicate> {
        let tests = [MarkTest::Any]
            .into_iter()
            .chain(self.marks.iter().copied().map(MarkTest::Is))
            .collect_vec();
        let marks = self.encoding.symbols().graphs.marks(kind);
        let marked = |(state, test): (&State, MarkTest)| {
            let mark = self.encoding.function(*state, Attribute::Mark(kind));
            set_of(kind, |x| marks.passes(&mark.of(x), test))
        };
        states.iter().cartesian_product(tests).map(marked).collect()
    }

    /// The parts of the claims, each with one item let vary, in each of its `readings`.
    pub fn of_claims(
        &mut self,
        kind: ItemKind,
        readings: fn(&Binder, Formula) -> Vec<Formula>,
    ) -> Vec<Predicate> {
        let goal = self.encoding[self.goal].clone();
        let (Claim::Holds(claim), scopes) = (goal.claim, goal.scopes) else {
            return Vec::new();
        };
        let mut found = Vec::new();
        for (scope, part) in scopes.iter().cartesian_product(parts(&claim).collect_vec()) {
            if part.free().iter().all(|binder| scope.binds(binder.var())) && self.may_guess(part) {
                for (subject, formula) in abstractions(part, kind) {
                    found.extend(
                        readings(&subject, formula)
                            .iter()
                            .filter_map(|it| self.predicate(it, &subject, scope)),
                    );
                }
            }
        }
        distinct(found)
            .into_iter()
            .take(GUESSED_PROPERTIES)
            .collect()
    }

    /// A property with a quantifier gives the solver new items at each node that it is applied to.
    fn may_guess(&self, part: &Formula) -> bool {
        let quantifiers = part
            .subformulas()
            .into_iter()
            .filter(|inner| matches!(inner, Formula::Quantified(..)));
        !part.any(&mut |inner| matches!(inner, Formula::Quantified(_, Binder::Set(..), _)))
            && quantifiers.count()
                <= usize::from(self.axioms.induction.max(self.axioms.sets) == Guessing::FromAll)
    }

    /// The parts of the premises that speak of one item.
    pub fn of_premises(&mut self, kind: ItemKind) -> Vec<Predicate> {
        let mut found = Vec::new();
        for (premise, state) in self.premises.clone() {
            for (subject, formula) in parts(&premise).flat_map(|part| abstractions(part, kind)) {
                if found.len() < GUESSED_PROPERTIES
                    && formula.free().len() == 1
                    && self.may_guess(&formula)
                {
                    let new = self
                        .predicate(&formula, &subject, &Scope::new(state))
                        .filter(|it| !found.contains(it));
                    found.extend(new);
                }
            }
        }
        found
    }

    /// What a premise says of the labels at the two ends of an edge may hold at the two ends of a path.
    pub fn of_edge_premises(&mut self) -> Vec<Predicate> {
        let mut found = Vec::new();
        for (premise, state) in self.premises.clone() {
            for part in parts(&premise)
                .filter(|part| matches!(part, Formula::Atom(Atom::Compare(..) | Atom::Equal(..))))
            {
                let [Binder::Edge(_, edge)] = &part.free()[..] else {
                    continue;
                };
                let (start, here) = (NodeVar::fresh("u"), NodeVar::fresh("v"));
                let relation = part
                    .replace_node(&edge.end(End::Source), &start.term())
                    .replace_node(&edge.end(End::Target), &here.term());
                if relation.free().len() == 2 && !relation.mentions(&edge.0) {
                    let relation = Formula::or([Atom::same(start.item(), here.item()), relation]);
                    found.extend(self.predicate(&relation, &here.binder(), &Scope::new(state)));
                }
            }
        }
        distinct(found).into_iter().take(PATH_STARTS).collect()
    }
}

/// A property as it stands.
pub(super) fn as_it_is(_: &Binder, formula: Formula) -> Vec<Formula> {
    vec![formula]
}

/// Also as of a path from another node: a relation between two nodes may hold only once the path has left the first.
pub(super) fn also_from_start(subject: &Binder, formula: Formula) -> Vec<Formula> {
    let others = formula
        .free()
        .into_iter()
        .filter(|other| other.var() != subject.var())
        .filter_map(|it| it.item());
    let starts = others
        .filter(|item| matches!(item, Item::Node(_)))
        .zip(std::iter::repeat(subject.item()).flatten());
    let relaxed = starts
        .map(|(start, here)| Formula::or([Atom::same(start, here), formula.clone()]))
        .collect_vec();
    [vec![formula], relaxed].concat()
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
                Substitution::default()
                    .rename(binder.var(), fresh.var())
                    .apply(formula),
            ));
        } else if let (Binder::Edge(_, edge), ItemKind::Node) = (&binder, kind) {
            for (when, end) in [When::Now, When::Old]
                .into_iter()
                .cartesian_product(End::BOTH)
            {
                let v = NodeVar::fresh("v");
                let abstracted =
                    formula.replace_node(&Node::End(when, end, edge.clone()), &v.term());
                if abstracted != *formula {
                    found.push((v.binder(), abstracted));
                }
            }
        }
    }
    found
}
