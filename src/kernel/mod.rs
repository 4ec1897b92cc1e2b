//! The trusted core: why `verified` is right. Nothing outside this module can make a [`Proved`] or a [`Verified`].
//!
//! The argument has four steps, each with its file.
//!
//! 1. **The obligations suffice** (`obligation`). An [`Outline`](crate::calculus::Outline) is the program's Hoare
//!    proof with its loops cut at their heads. An [`Obligation`] says that a claim holds whenever a run gets to one of
//!    its points. If all of [`obligations`] hold, the program meets its specification.
//! 2. **Every premise is true of every run** (`encoding`, `staged`, `axioms`). An [`Encoding`] is a growing list of
//!    formulas for the solver. Take any run up to a moment at which it is at some point, such that the invariants have
//!    held *so far*, and the claims that the encoding assumes hold there. Then the solver's symbols have an
//!    interpretation that makes all the formulas true: sorts hold the run's items, each graph's functions are those of
//!    the run, a guard says that the run passed its point, and a Skolem symbol is a witness. A graph that the run does
//!    not have is any graph at all. Each method that adds a formula keeps this so, for any arguments.
//! 3. **So `unsat` is a proof** ([`check()`]). If a run broke a claim, the same interpretation would make its
//!    [`Goal`](encoding::Goal) true as well, and so any choice of premises with that goal would have a model. A goal may share
//!    constants with other goals, but each query has one only. Its constants get their values first, and the Skolem
//!    symbols of axioms, which may depend on them, after that.
//! 4. **What is assumed is also shown** ([`conclude`]). A [`Proved`] records the invariants that were among its
//!    premises, and counts only if they are well formed and their own obligations are in the proof.
//!    Likewise, one that takes integers to be in range counts only if each rule has the obligation not to overflow.
//!    One that assumes another claim at its point counts only if that has a proof which assumes no claim.
//!    Now consider the first moment at which any
//!    run breaks any obligation: the invariants have held so far, so by step 3 there is no such moment.
//!
//! A `lemma` is an obligation at a point of its own, which stands for any graph. It may assume only earlier lemmas.
//!
//! A call of a procedure with a contract is one step, to any graph that the contract and the frame allow. The procedure is
//! a program of its own to the kernel, and `verify::parts` gives `verified` only if each of them has its [`Verified`].
//!
//! Whoever calls the kernel picks the invariants, the measures, how far back to look, the theory of labels, the
//! premises, the instances of axioms and Z3's options. A bad choice can lose a proof, but cannot make a wrong one.
//!
//! The kernel in turn trusts Z3, `smt` to print what it is given, and the modules that give programs and formulas
//! their meaning: `syntax`, `program`, `logic` and `calculus`.

pub mod axioms;
mod check;
mod encoding;
mod fixpoints;
mod graphs;
mod instances;
pub mod labels;
mod measures;
mod obligation;
mod paths;
pub mod sorts;
mod staged;
#[cfg(test)]
mod tests;
mod totals;
mod translate;

pub use axioms::{Axiom, Combination, OneMore};
pub use check::{Hints, Open, Proved, Verified, check, conclude};
pub use encoding::{Assumption, Encoding, ExplicitPremise, GoalId};
pub use fixpoints::Fixpoint;
pub use graphs::{Attribute, State};
pub use instances::{Names, Universal};
pub use obligation::{
    Annotations, Claim, Decrease, Obligation, Strictness, Summary, loops_to_end, obligations,
};
pub use paths::{Link, Relation};
pub use staged::{Frames, Lookback, Way};
pub use totals::{Total, Weight};
pub use translate::{Member, Origin, Polarity, Premise, Scope, Source, Translator};

/// Why a formula has no translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unfit {
    #[error("the script grows too large")]
    TooLarge,
    /// Says what was done with labels up to there.
    #[error("the theory of labels is too weak")]
    Theory(labels::Usage),
    #[error("the explicit encoding speaks of one graph only")]
    NotExplicit,
    #[error("a lemma has an encoding to itself")]
    NotAlone,
    #[error("the claim is not well formed")]
    IllFormed,
}

type Translated<T> = Result<T, Unfit>;
