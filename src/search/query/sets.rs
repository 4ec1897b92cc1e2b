//! Guesses the sets that a claim about all sets is needed for.

use super::properties::{Guesser, Guessing, as_it_is, distinct, set_of};
use crate::budgets::SET_SEEDS;
use crate::kernel::{Member, State, Way, sorts};
use crate::logic::ItemKind;
use crate::smt::{Predicate, Term, and, or};
use itertools::Itertools;

impl Guesser<'_, '_, '_> {
    pub fn likely_sets(&mut self, quantifier: usize) -> Vec<Member> {
        let quantifier = &self.encoding.symbols().sets.quantifiers[quantifier];
        let (kind, state, guessing) = (quantifier.set.1, quantifier.scope.state, self.axioms.sets);
        let (witnesses, mut sets) = (self.witnesses(kind), Vec::new());
        if witnesses.is_empty() || guessing != Guessing::None {
            sets.extend([true, false].map(|all| set_of(kind, |_| all.into())));
        }
        if kind == ItemKind::Node {
            sets.extend(self.written().into_iter().filter(|property| property.arguments().len() == 1));
        }
        if guessing != Guessing::None {
            let states = distinct([&self.states[..], &[state, State::INPUT], &self.all_states()].concat());
            sets.push(self.present(State::INPUT, kind));
            sets.extend(self.of_marks(kind, &states));
        }
        if guessing == Guessing::FromAll {
            let named = self.named(kind).into_iter().take(SET_SEEDS).collect_vec();
            sets.extend(named.iter().map(|item| set_of(kind, |x| x.equals(item))));
            for ((_, relation), node) in
                self.relations.iter().cartesian_product(&named).filter(|_| kind == ItemKind::Node)
            {
                sets.push(set_of(kind, |x| relation.reach.at([node, x])));
            }
            sets.extend([self.of_claims(kind, as_it_is), self.of_premises(kind)].concat());
        }
        sets.extend(self.with_new_items(kind, &witnesses));
        let mut sets = [witnesses, sets].concat();
        if guessing == Guessing::FromAll {
            sets.extend(sets.clone().iter().map(|set| set_of(kind, |x| !set.of(x))));
        }
        distinct(sets).into_iter().map(|predicate| Member { predicate, arguments: Vec::new() }).collect()
    }

    /// Sets of the graph before a step, with each new item put in or left out.
    fn with_new_items(&self, kind: ItemKind, sets: &[Predicate]) -> Vec<Predicate> {
        let created = self
            .encoding
            .ways()
            .flat_map(|(_, way)| if let Way::Step { created, .. } = way { &created[..] } else { &[] });
        let created: Vec<&Term> =
            created.filter(|item| item.sort() == sorts::items(kind)).take(SET_SEEDS).collect();
        let cases =
            sets.iter().cartesian_product(created.iter().copied().powerset()).filter(|_| !created.is_empty());
        let is_new = |x: &Term| x.is_among(created.iter().copied());
        cases
            .map(|(set, inside)| set_of(kind, |x| or([x.is_among(inside), and([!is_new(x), set.of(x)])])))
            .collect()
    }
}
