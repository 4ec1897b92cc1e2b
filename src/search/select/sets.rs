//! Guesses the sets that a claim about all sets is needed for.

use super::properties::{Guesser, Guessing, as_it_is, distinct, set_of};
use crate::budgets::PATH_STARTS;
use crate::kernel::{Member, State, Way, sorts};
use crate::logic::{Atom, Binder, Formula, ItemKind, Quantifier, Substitution};
use crate::smt::{Predicate, Term, and, or};
use itertools::Itertools;

impl Guesser<'_, '_, '_> {
    /// The likeliest come first.
    pub fn likely_sets(&mut self, quantifier: usize) -> Vec<Member> {
        let solutions = self.by_comprehension(quantifier);
        let quantifier = &self.encoding.symbols().sets.quantifiers[quantifier];
        let (kind, state, guessing) = (quantifier.set.1, quantifier.scope.state, self.axioms.sets);
        let (witnesses, mut sets) = (self.witnesses(kind), Vec::new());
        if witnesses.is_empty() || guessing != Guessing::None {
            sets.extend([true, false].map(|all| set_of(kind, |_| all.into())));
        }
        let mut written = self.written();
        written.retain(|property| property.arguments() == [sorts::items(kind)]);
        if guessing != Guessing::None {
            let states =
                distinct([&self.states[..], &[state, State::INPUT], &self.all_states()].concat());
            sets.push(self.present(State::INPUT, kind));
            sets.extend(self.sets_of_items(kind));
            sets.extend(self.of_marks(kind, &states));
        }
        if guessing == Guessing::FromAll {
            for (a, b) in witnesses.iter().take(PATH_STARTS - 1).tuple_combinations() {
                sets.extend([
                    set_of(kind, |x| and([a.of(x), b.of(x)])),
                    set_of(kind, |x| or([a.of(x), b.of(x)])),
                ]);
                sets.extend(
                    [(a, b), (b, a)].map(|(a, b)| set_of(kind, |x| and([a.of(x), !b.of(x)]))),
                );
            }
            let named = self
                .named(kind)
                .into_iter()
                .take(PATH_STARTS - 1)
                .collect_vec();
            sets.extend(named.iter().map(|item| set_of(kind, |x| x.equals(item))));
            for ((_, relation), node) in self
                .relations
                .iter()
                .cartesian_product(&named)
                .filter(|_| kind == ItemKind::Node)
            {
                sets.push(set_of(kind, |x| relation.reach.at([node, x])));
            }
            sets.extend([self.of_claims(kind, as_it_is), self.of_premises(kind)].concat());
        }
        sets.extend(self.with_new_items(kind, &witnesses));
        let mut sets = [written, witnesses, sets].concat();
        if guessing == Guessing::FromAll {
            sets.extend(sets.clone().iter().map(|set| set_of(kind, |x| !set.of(x))));
        }
        let members = distinct(sets).into_iter().map(|predicate| Member {
            predicate,
            arguments: Vec::new(),
        });
        members.interleave(solutions).collect()
    }

    /// The least and the greatest set that the body allows, as far as it speaks of one member at a time.
    fn by_comprehension(&mut self, quantifier: usize) -> Vec<Member> {
        let quantifier = self.encoding.symbols().sets.quantifiers[quantifier].clone();
        let (binder, subject) = quantifier.set.1.variable();
        let (mut forced, mut allowed) = (Vec::new(), Vec::new());
        for part in quantifier.body.normal().parts() {
            let members = part
                .subformulas()
                .into_iter()
                .filter_map(|inner| match inner {
                    Formula::Atom(Atom::In(item, set)) if *set == quantifier.set => Some(item),
                    _ => None,
                });
            let Ok(member) = members.unique().exactly_one() else {
                continue;
            };
            let (binders, body) = part.block(Quantifier::Forall);
            let if_membership_is = |value| {
                let decided = body.map_atoms(&mut |atom| match atom {
                    Atom::In(_, set) if *set == quantifier.set => Formula::Const(value),
                    _ => atom.clone().into(),
                });
                let is_subject = |it: &&&Binder| it.item().as_ref() == Some(member);
                let others = binders
                    .iter()
                    .filter(|it| !is_subject(it))
                    .map(|it| (*it).clone());
                Formula::forall(
                    others,
                    match binders.iter().find(is_subject) {
                        Some(bound) => Substitution::default()
                            .rename(bound.var(), binder.var())
                            .apply(&decided),
                        None => Atom::same(member.clone(), subject.clone()).implies(decided),
                    },
                )
            };
            forced.push(!if_membership_is(false));
            allowed.push(if_membership_is(true));
        }
        let arguments = quantifier
            .scope
            .bound
            .iter()
            .map(|variable| variable.term())
            .collect_vec();
        let is_closed = |set: &Formula| {
            set.free()
                .iter()
                .all(|it| it.var() == binder.var() || quantifier.scope.binds(it.var()))
        };
        let solutions = [Formula::or(forced), Formula::and(allowed)]
            .into_iter()
            .filter(|it| is_closed(it) && !matches!(it, Formula::Const(_)));
        let predicates = solutions.filter_map(|set| {
            self.encoding
                .property(&set, std::slice::from_ref(&binder), &quantifier.scope)
                .ok()
        });
        predicates
            .map(|predicate| Member {
                predicate,
                arguments: arguments.clone(),
            })
            .collect()
    }

    /// Sets of the graph before a step, with each new item put in or left out.
    fn with_new_items(&self, kind: ItemKind, sets: &[Predicate]) -> Vec<Predicate> {
        let created = self.encoding.ways().flat_map(|(_, way)| {
            if let Way::Step { created, .. } = way {
                &created[..]
            } else {
                &[]
            }
        });
        let created: Vec<&Term> = created
            .filter(|item| item.sort() == sorts::items(kind))
            .take(PATH_STARTS - 1)
            .collect();
        let cases = sets
            .iter()
            .cartesian_product(created.iter().copied().powerset())
            .filter(|_| !created.is_empty());
        let is_new = |x: &Term| x.is_among(created.iter().copied());
        cases
            .map(|(set, inside)| {
                set_of(kind, |x| {
                    or([x.is_among(inside), and([!is_new(x), set.of(x)])])
                })
            })
            .collect()
    }
}
