//! The series of queries that one script is put through.

use super::datum::Datum;
use super::script::Script;
use super::solver::{Answer, Effort, Engine, Query, Used};
use std::cell::Cell;
use z3::Tactic;
use z3::ast::{Ast, Bool};

/// How many rounds the search for a tidy model may take.
const WISHES_DROPPED: usize = 24;
/// How often offers get a chance to be accepted.
const WAVES: usize = 2;
/// With this many cases, a solver that lasts is worth its start.
const MANY_CASES: usize = 5;

/// A script that Z3 has read.
pub struct Session<'a> {
    pub(super) script: &'a Script,
    pub(super) premises: Vec<Bool>,
    goals: Vec<Bool>,
    /// The exception and the conclusion of each offer in turn.
    offers: Vec<Bool>,
    pub(super) cost: Cell<usize>,
}

/// Some cases, sorted. Those in neither list are impossible.
pub struct Sifted {
    /// Each holds in some model, in the sense of [`Answer::Invalid`].
    pub possible: Vec<usize>,
    pub undecided: Vec<usize>,
    /// What it took to rule out the others.
    used: Used,
}

impl<'a> Session<'a> {
    /// `None` if Z3 rejects the script.
    pub fn new(script: &'a Script) -> Option<Session<'a>> {
        let offers = script
            .offers
            .iter()
            .map(|offer| format!("(assert {})(assert {})\n", offer.exception, offer.conclusion));
        let text = script.text.clone() + &offers.collect::<String>();
        tracing::trace!(script = text);
        let reader = Tactic::new("skip").solver();
        reader.from_string(text.as_str());
        let mut premises = reader.get_assertions();
        // The `z3` crate drops parse errors, and the assertions with them.
        if premises.len() != script.premises + script.goals + 2 * script.offers.len() {
            tracing::error!(script = text, "Z3 rejected a script");
            return None;
        }
        let offers = premises.split_off(script.premises + script.goals);
        Some(Session {
            script,
            goals: premises.split_off(script.premises),
            premises,
            offers,
            cost: Cell::new(1),
        })
    }

    pub(super) fn conclusion(&self, offer: usize) -> &Bool {
        &self.offers[2 * offer + 1]
    }

    /// The work so far, the same on every run. A unit is about a millisecond.
    pub fn cost(&self) -> usize {
        self.cost.get()
    }

    /// Whether the premises imply a claim. The offers are not used.
    pub(super) fn check(&self, claim: usize, engine: Engine, effort: Effort) -> Answer {
        Query::new(self, engine, &[], effort).with(&self.goals[claim]).check().0
    }

    /// Which of these claims can be false. The offers are not used.
    pub fn sift_claims(&self, claims: &[usize], effort: Effort) -> Sifted {
        self.sift(claims.iter().map(|at| (*at, &self.goals[*at])).collect(), None, &[], effort)
    }

    /// Which of these offers can have an exception where the first claim is false.
    fn sift_offers(&self, offers: &[usize], accepted: &[usize], effort: Effort) -> Sifted {
        let exceptions = offers.iter().map(|at| (*at, &self.offers[2 * at])).collect();
        self.sift(exceptions, Some(&self.goals[0]), accepted, Effort { models: false, ..effort })
    }

    /// Asks for a model of one case at least, and sets aside those that it meets, until there is none.
    fn sift(
        &self,
        cases: Vec<(usize, &Bool)>,
        given: Option<&Bool>,
        accepted: &[usize],
        effort: Effort,
    ) -> Sifted {
        let query = Query::new(
            self,
            if cases.len() < MANY_CASES { Engine::Core } else { Engine::Incremental },
            accepted,
            effort,
        );
        let mut rest: Vec<(usize, &Bool, Bool)> =
            cases.into_iter().map(|(at, case)| (at, case, Bool::new_const(format!("case!{at}")))).collect();
        given.into_iter().for_each(|given| query.solver.assert(given));
        rest.iter().for_each(|(_, case, taken)| query.solver.assert(taken.implies(*case)));
        query.solver.assert(Bool::or(&rest.iter().map(|(.., taken)| taken).collect::<Vec<_>>()));
        let mut possible = Vec::new();
        while !rest.is_empty() {
            let model = match query.check() {
                (Answer::Valid(used), _) => return Sifted { possible, undecided: Vec::new(), used },
                (Answer::Invalid, Some(model)) => model,
                _ => break,
            };
            // The cases share their constants, so one model often meets many.
            let is_true =
                |term: &Bool| model.eval(term, true).and_then(|value| value.as_bool()) == Some(true);
            let before = possible.len();
            for (at, _, taken) in rest.extract_if(.., |(_, case, taken)| is_true(taken) || is_true(case)) {
                query.solver.assert(!taken);
                possible.push(at);
            }
            if possible.len() == before {
                break;
            }
        }
        Sifted { possible, undecided: rest.into_iter().map(|(at, ..)| at).collect(), used: Used::default() }
    }

    /// Whether the premises imply the first claim, with each offer whose exception they rule out.
    pub fn prove(&self, effort: Effort) -> Answer {
        let (mut waves, mut answer) = (Vec::<Vec<usize>>::new(), None);
        // An exception may be ruled out only with the help of offers that were accepted before.
        for _ in 0..WAVES {
            let earlier = waves.concat();
            let mut wave: Vec<usize> =
                (0..self.script.offers.len()).filter(|at| !earlier.contains(at)).collect();
            if !wave.is_empty() {
                let Sifted { possible, undecided, .. } = self.sift_offers(&wave, &earlier, effort);
                wave.retain(|at| !possible.contains(at) && !undecided.contains(at));
            }
            if wave.is_empty() && answer.is_some() {
                break;
            }
            let is_last = wave.is_empty();
            waves.push(wave);
            match Query::new(self, Engine::Core, &waves.concat(), effort).with(&self.goals[0]).check().0 {
                Answer::Valid(used) => return Answer::Valid(self.all_behind(used, &waves, effort)),
                other if is_last => return other,
                other => answer = Some(other),
            }
        }
        answer.unwrap_or(Answer::Invalid)
    }

    /// Adds what it took to accept the offers that a proof used.
    fn all_behind(&self, mut used: Used, waves: &[Vec<usize>], effort: Effort) -> Used {
        for (at, wave) in waves.iter().enumerate().rev() {
            let own: Vec<usize> = wave.iter().copied().filter(|offer| used.offers.contains(offer)).collect();
            let earlier = waves[..at].concat();
            if own.is_empty() || (earlier.is_empty() && self.script.facts.is_empty()) {
                continue;
            }
            let more = match self.sift_offers(&own, &earlier, effort) {
                Sifted { possible, undecided, used } if possible.is_empty() && undecided.is_empty() => used,
                _ => {
                    Used { facts: self.script.facts.iter().map(|(_, fact)| *fact).collect(), offers: earlier }
                }
            };
            used.facts.extend(more.facts);
            used.offers.extend(more.offers);
        }
        used
    }

    /// The values of the second claim's arguments in a model where the first is false. The offers are wishes here:
    /// the model meets many of their conclusions, the earlier ones by preference.
    pub(super) fn find_model(&self, effort: Effort) -> Option<Vec<Datum>> {
        let ask =
            |wishes: &[usize]| Query::new(self, Engine::Core, wishes, effort).with(&self.goals[0]).check();
        let (mut model, mut wishes) = (ask(&[]).1?, (0..self.script.offers.len()).collect::<Vec<_>>());
        for round in 0..WISHES_DROPPED * usize::from(!wishes.is_empty()) {
            match ask(&wishes) {
                (Answer::Valid(Used { offers, .. }), _) if round < WISHES_DROPPED / 2 => {
                    wishes.retain(|wish| Some(wish) != offers.last())
                }
                (Answer::Valid(Used { offers, .. }), _) => wishes.retain(|wish| !offers.contains(wish)),
                (_, better) => {
                    model = better.unwrap_or(model);
                    break;
                }
            }
        }
        self.goals[1].children().iter().map(|term| Datum::read(&model.eval(term, true)?)).collect()
    }
}
