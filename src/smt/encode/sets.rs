//! Set quantifiers. A set that exists is a new predicate; what holds of all sets is said of some likely ones.

use super::universe::item_sort;
use super::{Attribute, Binding, Encoder, Polarity, Scope};
use crate::logic::{Formula, ItemKind, SetVar, When};
use crate::smt::expr::{Expr, Sort, and, exists, forall, or, sx};
use itertools::Itertools;

/// The most instances that one script gets.
const MOST_INSTANCES: usize = 200;

#[derive(Default)]
pub(super) struct Sets {
    /// The sets that the question itself says exist.
    pub chosen: Vec<(ItemKind, Expr)>,
    pending: Vec<Denial>,
    instances: usize,
}

/// Unless `flag` holds, no set satisfies `body`.
struct Denial {
    flag: Expr,
    when: When,
    set: SetVar,
    body: Formula,
    scope: Scope,
}

impl Encoder {
    /// `exists set (body)`
    pub(super) fn some_set(
        &mut self,
        when: When,
        set: &SetVar,
        body: &Formula,
        polarity: Polarity,
        scope: &Scope,
    ) -> Expr {
        if self.universe.is_some() {
            return self.some_subset(when, set, body, polarity, scope);
        }
        let (arguments, sorts): (Vec<Expr>, Vec<Sort>) = scope.bound.iter().cloned().unzip();
        if polarity == Polarity::Asserted {
            let member = self.out.function("member", &[&sorts[..], &[item_sort(set.1)]].concat(), Sort::Bool);
            if arguments.is_empty() {
                self.sets.chosen.push((set.1, member.clone()));
            }
            let member = Expr(std::iter::once(&member).chain(&arguments).join(" "));
            return self.with_set(when, set, member, body, polarity, scope.clone());
        }
        // The flag stands for the truth value of the quantifier, and is tied to it in each direction that matters.
        self.approximate = true;
        let flag = self.out.function("some_set", &sorts, Sort::Bool).apply(&arguments);
        if polarity == Polarity::Both {
            let witnessed = self.some_set(when, set, body, Polarity::Asserted, scope);
            self.out.assert(forall(&scope.bound, flag.clone().implies(witnessed)));
        }
        self.sets.pending.push(Denial {
            flag: flag.clone(),
            when,
            set: set.clone(),
            body: body.clone(),
            scope: scope.clone(),
        });
        flag
    }

    fn with_set(
        &mut self,
        when: When,
        set: &SetVar,
        member: Expr,
        body: &Formula,
        polarity: Polarity,
        mut scope: Scope,
    ) -> Expr {
        let has = self.function(scope.graph(when), Attribute::Present(set.1));
        scope.bindings.push((set.0.clone(), Binding::Set(member, has)));
        self.formula(body, polarity, &scope)
    }

    /// In a finite universe a set is one truth value for each slot.
    fn some_subset(
        &mut self,
        when: When,
        set: &SetVar,
        body: &Formula,
        polarity: Polarity,
        scope: &Scope,
    ) -> Expr {
        let slots = self.slots(set.1);
        let mut formal: Vec<_> = (0..slots.len()).map(|at| (sx!("b{at}"), Sort::Bool)).collect();
        let picked =
            or(slots.iter().zip(&formal).map(|(slot, (bit, _))| and([bit.clone(), sx!("x").equals(slot)])));
        formal.push((sx!("x"), item_sort(set.1)));
        let pick = self.out.define("pick", &formal, Sort::Bool, picked);
        let (mut inner, choose) = (scope.clone(), polarity == Polarity::Asserted && scope.bound.is_empty());
        let bits: Vec<Expr> = slots.iter().map(|_| self.variable(Sort::Bool, choose, &mut inner)).collect();
        let variables = inner.bound[scope.bound.len()..].to_vec();
        let member = Expr(std::iter::once(&pick).chain(&bits).join(" "));
        exists(&variables, self.with_set(when, set, member, body, polarity, inner))
    }

    /// Gives the instances of what holds of all sets. Leaving any out only loses proofs.
    pub(super) fn instantiate_sets(&mut self) {
        while !self.sets.pending.is_empty() {
            for Denial { flag, when, set, body, scope } in std::mem::take(&mut self.sets.pending) {
                let room = MOST_INSTANCES.saturating_sub(self.sets.instances);
                if room == 0 {
                    continue;
                }
                for member in self.likely_sets(set.1, &scope).into_iter().take(room) {
                    self.sets.instances += 1;
                    let instance = self.with_set(when, &set, member, &body, Polarity::Denied, scope.clone());
                    self.out.assert(forall(&scope.bound, instance.implies(flag.clone())));
                }
            }
        }
    }
}
