//! Obligations as scripts.

use super::encode::{Axioms, Bounds, Burden, Encoder, Staged, State};
use super::label::{Needs, Theory};
use super::script::Script;
use crate::calculus::{Claim, Flow, Horizon, Knowledge, Point, Site};
use crate::logic::Formula;
use crate::program::Program;

/// What is assumed.
#[derive(Clone, Copy)]
pub enum Premise<'a> {
    /// A closed formula over one graph.
    Explicit(&'a Formula),
    Staged(Staging<'a>),
}

/// An assertion of a proof tree, and how much of it to encode.
#[derive(Clone, Copy)]
pub struct Staging<'a> {
    pub flow: &'a Flow<'a>,
    pub knowledge: &'a Knowledge,
    pub point: Point,
    pub horizon: Horizon,
    /// What a loop cannot change is known at its head without an invariant.
    pub frames: bool,
    /// The facts that an answer should name if its proof uses them.
    pub tracked: &'a [(Site, usize)],
}

/// Whether a premise implies each of some claims.
pub struct Question<'a> {
    pub program: &'a Program,
    pub premise: Premise<'a>,
    pub claims: &'a [Claim],
}

impl Question<'_> {
    /// The script in the label theory of this rank among those that can express the question, the fastest being 0.
    /// `None` if there are fewer theories, or if the script is too large.
    pub fn script(&self, axioms: Axioms, rank: usize) -> Option<Script> {
        self.encode(axioms, rank, None)
    }

    /// The script for graphs of at most three nodes and edges, where a model is a real counterexample and `unsat` means
    /// nothing. `None` if that would be large.
    pub fn in_the_small(&self) -> Option<Script> {
        let Premise::Staged(Staging { flow, point, horizon, .. }) = self.premise else { return None };
        let bounds = Bounds::with_room(flow, flow.ancestry(point, horizon).into_iter(), 3, 3);
        (flow.steps(point, horizon) <= 8).then(|| self.encode(Axioms::PLAIN, 0, Some(bounds)))?
    }

    fn encode(&self, axioms: Axioms, rank: usize, bounds: Option<Bounds>) -> Option<Script> {
        in_theory(rank, bounds.is_some(), |theory| {
            let mut encoder = Encoder::new(self.program.dialect, theory, axioms, bounds);
            if let Premise::Staged(_) = self.premise {
                encoder.allowed = axioms.lean.then(|| Burden::of_claims(self.claims));
            }
            let (goals, facts) = match self.premise {
                Premise::Explicit(premise) => {
                    let premise = encoder.premise(premise, State::INPUT);
                    encoder.out.assert(premise);
                    // Only a formula can be claimed of one graph; anything else is left unproved.
                    let deny = |claim: &Claim| {
                        if let Claim::Holds(formula) = claim {
                            encoder.denial(formula, State::INPUT)
                        } else {
                            true.into()
                        }
                    };
                    (self.claims.iter().map(deny).collect(), Vec::new())
                }
                Premise::Staged(Staging { flow, knowledge, point, horizon, frames, tracked }) => {
                    let mut staged = Staged::new(encoder, flow, knowledge, horizon, frames);
                    staged.tracked = tracked;
                    let (guard, _) = staged.reach(point);
                    staged.encoder.out.assert(guard);
                    let goals = self.claims.iter().map(|claim| staged.violation(point, claim)).collect();
                    encoder = staged.encoder;
                    (goals, staged.switches.into_iter().map(|(fact, switch)| (switch, fact)).collect())
                }
            };
            (encoder.finish(goals).map(|script| Script { facts, ..script }), encoder.labels.needs)
        })
    }
}

/// Encodes once to learn what is done with labels, and again if that takes more than the weakest theory.
pub(super) fn in_theory<T>(
    rank: usize,
    exact: bool,
    encode: impl Fn(Theory) -> (Option<T>, Needs),
) -> Option<T> {
    let (mut theory, (mut result, mut needs)) = (Theory::default(), encode(Theory::default()));
    // A theory decides nothing of what is translated, so this settles at once; the loop makes sure of it.
    for _ in 0..3 {
        let wanted = *needs.theories(exact).get(rank)?;
        if wanted == theory {
            return result;
        }
        theory = wanted;
        (result, needs) = encode(theory);
    }
    None
}
