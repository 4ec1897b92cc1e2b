//! The only makers of [`Proved`] and [`Verified`].

use super::encoding::Assumption;
use super::obligation::excludes_overflow;
use super::{Annotations, Claim, Encoding, GoalId, obligations};
use crate::calculus::{Flow, Outline, Point, Site};
use crate::logic::Formula;
use crate::program::Program;
use crate::smt::{self, Answer, Clock, Script, Settings, TriggerHint, Unprintable};
use std::collections::HashSet;
use std::sync::Arc;

/// How to look for a proof.
pub struct Hints<'a> {
    /// The positions of the premises to use.
    pub premises: &'a [usize],
    pub triggers: TriggerHint<'a>,
    pub settings: Settings,
}

/// No run is at the point with the claim false, as long as the assumptions have held until then.
#[derive(Clone)]
pub struct Proved<'p> {
    flow: &'p Flow<'p>,
    point: Point,
    claim: Claim,
    assumptions: Vec<Assumption>,
    /// Whether it also assumes that no rule has overflowed until then.
    pub(super) assumes_no_overflow: bool,
    script: Arc<Script>,
}

pub enum Open {
    Unprintable(Unprintable),
    /// Z3's answer was not `unsat`.
    Answered(Answer),
}

/// The program meets its specification, if the procedures that it calls meet their contracts and the lemmas hold.
pub struct Verified<'p>(&'p Program);

impl Verified<'_> {
    pub fn is_about(&self, program: &Program) -> bool {
        std::ptr::eq(self.0, program)
    }
}

/// Asks Z3 whether the goal contradicts some of the premises.
pub fn check<'p>(
    encoding: &Encoding<'p, '_>,
    goal: GoalId,
    hints: &Hints,
    clock: &Clock,
) -> Result<Proved<'p>, Open> {
    let goal = &encoding[goal];
    let premises = || hints.premises.iter().map(|at| &encoding.premises()[*at]);
    let formulas = premises()
        .map(|premise| &premise.formula)
        .chain([&goal.violation]);
    let script = Arc::new(Script::new(formulas, hints.triggers).map_err(Open::Unprintable)?);
    match smt::check(&script, hints.settings, clock) {
        Answer::Unsat => {
            let (flow, assumptions) = (encoding.flow(), encoding.assumptions(premises()));
            let ranges = &encoding.symbols().without_overflow;
            Ok(Proved {
                flow,
                point: goal.point,
                claim: goal.claim.clone(),
                assumptions,
                assumes_no_overflow: hints.premises.iter().any(|at| ranges.contains(at)),
                script,
            })
        }
        answer => Err(Open::Answered(answer)),
    }
}

impl Proved<'_> {
    /// What Z3 found unsatisfiable.
    pub fn script(&self) -> &Arc<Script> {
        &self.script
    }

    /// The invariants, summaries and other claims that it takes for granted.
    pub fn assumptions(&self) -> &[Assumption] {
        &self.assumptions
    }

    /// The other claims that it uses.
    fn claims(&self) -> impl Iterator<Item = (Point, Claim)> {
        self.assumptions
            .iter()
            .filter_map(|assumption| match assumption {
                Assumption::Claim(point, formula) => Some((*point, Claim::Holds(formula.clone()))),
                Assumption::Fact(..) | Assumption::Summary(_) => None,
            })
    }

    /// Whether it assumes no invariant or summary that a proof with these annotations does not show.
    fn is_supported_by(&self, annotations: &Annotations) -> bool {
        let is_written = |site: Site, fact: &Formula| match site {
            Site::Loop(id) => self.flow.program[id]
                .invariants
                .iter()
                .flat_map(|it| &it.conjuncts)
                .any(|it| it.formula == *fact),
            Site::Cut(_) => false,
        };
        self.assumptions.iter().all(|assumption| match assumption {
            Assumption::Fact(site, fact) => {
                is_written(*site, fact) || annotations.invariants.at(*site).contains(fact)
            }
            Assumption::Summary(round) => annotations
                .summaries
                .iter()
                .any(|summary| summary.round == *round),
            Assumption::Claim(..) => true,
        })
    }
}

/// Checks that every obligation is proved, whole or in its parts, from assumptions that have obligations too.
pub fn conclude<'p: 'a, 'a>(
    outline: &Outline<'p>,
    annotations: &Annotations,
    proofs: impl IntoIterator<Item = &'a Proved<'a>>,
) -> Option<Verified<'p>> {
    // `parts` gives formulas whose conjunction is the whole, and `canonical` only renames bound variables.
    let parts = |claim: &Claim| -> Vec<Claim> {
        match claim {
            Claim::Holds(formula) => formula
                .parts()
                .iter()
                .map(|part| Claim::Holds(part.canonical()))
                .collect(),
            Claim::Decreases(_) => vec![claim.clone()],
        }
    };
    let flow: &Flow = outline;
    let excludes_overflow = excludes_overflow(flow);
    let usable = proofs
        .into_iter()
        .filter(|proof| excludes_overflow || !proof.assumes_no_overflow)
        .filter(|it| std::ptr::eq(it.flow, flow) && it.is_supported_by(annotations));
    let (plain, derived): (Vec<_>, Vec<_>) = usable.partition(|it| it.claims().next().is_none());
    let shown_by = |proofs: Vec<&Proved>| -> HashSet<(Point, Claim)> {
        let of_one = |it: &Proved| {
            let point = it.point;
            parts(&it.claim).into_iter().map(move |part| (point, part))
        };
        proofs.into_iter().flat_map(of_one).collect()
    };
    let mut shown = shown_by(plain);
    // A proof may use another claim only if that has a proof which uses none. So there is no circle.
    let is_founded = |it: &&Proved| {
        it.claims().all(|(point, claim)| {
            parts(&claim)
                .into_iter()
                .all(|part| shown.contains(&(point, part)))
        })
    };
    shown.extend(shown_by(derived.into_iter().filter(is_founded).collect()));
    let (due, unmeasured) = obligations(flow, annotations);
    let mut due = due
        .iter()
        .flat_map(|it| parts(&it.claim).into_iter().map(|part| (it.point, part)));
    let time = &flow.program.specification.time;
    (annotations.are_well_formed()
        && time.as_ref().is_none_or(|time| time.has_plans)
        && unmeasured.is_empty()
        && due.all(|part| shown.contains(&part)))
    .then_some(Verified(outline.program))
}
