//! Gives the guessed axioms a turn each.
//!
//! An instance of induction says that a property is carried along paths, unless some edge loses it. If the property is
//! the right one, that edge soon leads to a contradiction. If not, the edge stays in every model and makes all later work
//! dearer. So the items of a guess count only for a few rounds. After that the guess is *dormant*: it stays asserted, but
//! nothing is instantiated on its items until its next turn. Each further turn is twice as long as the one before, and
//! comes twice as late. So the likeliest guesses get long turns before the least likely get their first.

use super::domain::Lineage;
use super::ground::Ground;

use super::growth::has_outer_existential;
use super::model::Model;
use super::values::Value;
use crate::budgets::FIRST_TURN;
use crate::kernel::{Axiom, Unfit};
use crate::order::Sorting;
use crate::search::Query;
use crate::smt::{Bool, Node, Operator, or};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::mem::discriminant;

/// How often the length of a turn doubles at most.
const LONGEST_TURN: u32 = 8;
/// How many guesses have their first turn before the first has its second.
const HEAD_START: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GuessId(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// It gets a turn only when a model violates it.
    Refutable,
    /// It says that some item is extreme. No finite model violates that, so it gets its turns while the models keep growing.
    Descent,
}

struct Guess {
    /// Its position among the premises.
    axiom: usize,
    kind: Kind,
    turns: u32,
    /// How many guesses of its kind had their first turn before it did.
    place: Option<usize>,
    /// The rounds that are left of its turn, unless it is dormant.
    rounds_left: Option<usize>,
}

pub struct Guesses(Vec<Guess>);

impl Guesses {
    /// Takes the guesses out of a list of axioms, in which the likeliest come first.
    pub fn take_from(axioms: &mut Vec<usize>, query: &Query) -> Guesses {
        let mut guesses = Vec::new();
        axioms.retain(|&axiom| {
            let kind = match query.schema(axiom) {
                Some(Axiom::Extreme { .. } | Axiom::Highest { .. } | Axiom::Least(_)) => {
                    Kind::Descent
                }
                Some(
                    Axiom::Induction { .. }
                    | Axiom::Crossing { .. }
                    | Axiom::Leastness { .. }
                    | Axiom::Linear { .. }
                    | Axiom::Severed { .. }
                    | Axiom::Balance(..),
                ) => Kind::Refutable,

                Some(_) => return true,
                // It is an instance of a quantifier over sets.
                None => Kind::Refutable,
            };
            guesses.push(Guess {
                axiom,
                kind,
                turns: 0,
                place: None,
                rounds_left: None,
            });
            false
        });
        // The likeliest instance of each schema and of each quantifier over sets comes before the second of any.
        let mut counts = FxHashMap::<_, usize>::default();
        let guesses = guesses.into_iter().map(|guess| {
            let count = counts
                .entry((
                    query.schema(guess.axiom).map(discriminant),
                    query.set_quantifier(guess.axiom),
                ))
                .or_default();
            *count += 1;
            (*count, guess)
        });
        Guesses(
            guesses
                .ordered_by(|(count, _)| *count)
                .map(|(_, guess)| guess)
                .collect(),
        )
    }

    pub fn is_dormant(&self, lineage: Lineage) -> bool {
        lineage
            .guess
            .is_some_and(|GuessId(at)| self.0[at].rounds_left.is_none())
    }

    /// Counts a round against the guesses whose items the model has. Says whether the turn of one has ended.
    pub fn pass_round(&mut self, in_use: &[GuessId]) -> bool {
        let mut has_ended = false;
        for GuessId(at) in in_use {
            let guess = &mut self.0[*at];
            if let Some(rounds) = guess.rounds_left {
                guess.rounds_left = rounds.checked_sub(1);
                has_ended |= rounds == 0;
            }
        }
        has_ended
    }

    /// How many guesses of a kind have had a turn.
    fn begun(&self, kind: Kind) -> usize {
        self.0
            .iter()
            .filter(|guess| guess.kind == kind && guess.place.is_some())
            .count()
    }

    /// The few dormant guesses whose turn has come.
    pub fn due(&self, ground: &Ground, model: &mut Model, relied_on: &[GuessId]) -> Vec<GuessId> {
        let in_turn = |kind| {
            let begun = self.begun(kind);
            let time = |guess: &Guess| {
                (guess.place.unwrap_or(begun) + HEAD_START) << guess.turns.min(LONGEST_TURN)
            };
            let dormant = self
                .0
                .iter()
                .positions(|guess| guess.rounds_left.is_none() && guess.kind == kind);
            dormant.ordered_by(|at| time(&self.0[*at]))
        };
        let formula = |at: usize| &ground.encoding.premises()[self.0[at].axiom].formula;
        let mut is_false = |formula: &Bool| model.value(formula) != Value::TRUE;
        let violated = in_turn(Kind::Refutable)
            .find(|at| relied_on.contains(&GuessId(*at)) || is_false(formula(*at)));
        // A model still lacks items, so an edge may lose even the right property in it.
        let helpful = in_turn(Kind::Refutable)
            .find(|at| Some(*at) != violated && is_false(&conclusion(formula(*at))));
        let due = [violated, helpful, in_turn(Kind::Descent).next()];
        due.into_iter().flatten().map(GuessId).collect()
    }

    pub fn is_any_refutable(&self, guesses: &[GuessId]) -> bool {
        guesses
            .iter()
            .any(|GuessId(at)| self.0[*at].kind == Kind::Refutable)
    }

    /// Starts the turn of a guess.
    pub fn wake(&mut self, id: GuessId, ground: &mut Ground) -> Result<(), Unfit> {
        let begun = self.begun(self.0[id.0].kind);
        let guess = &mut self.0[id.0];
        tracing::debug!(
            guess.axiom,
            guess.turns,
            is_descent = guess.kind == Kind::Descent,
            "guess"
        );
        if guess.turns == 0 {
            guess.place = Some(begun);
            ground.add_axiom(
                guess.axiom,
                Lineage {
                    guess: Some(id),
                    distance: 0,
                },
            )?;
        }
        guess.rounds_left = Some((FIRST_TURN << guess.turns.min(LONGEST_TURN)) - 1);
        guess.turns += 1;
        Ok(())
    }
}

/// What an axiom says unless some item is an exception, such as an edge that loses the property of an induction.
fn conclusion(axiom: &Bool) -> Bool {
    match axiom.node() {
        Node::Apply(Operator::Named("=>"), sides) if !sides[0].has_quantifiers() => {
            sides[0].bool().implies(conclusion(&sides[1].bool()))
        }
        Node::Apply(Operator::Named("or"), cases) => {
            let (exceptions, others): (Vec<Bool>, Vec<Bool>) = cases
                .iter()
                .map(|case| case.bool())
                .partition(has_outer_existential);
            or(if others.iter().any(Bool::has_quantifiers) {
                others
            } else {
                [exceptions, others].concat()
            })
        }
        _ => axiom.clone(),
    }
}
