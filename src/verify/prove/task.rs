//! The obligations of a proof.

use super::{Prover, Support};
use crate::calculus::{Assertion, Claim, Duty, Flow, Point, Site, division_is_safe};
use crate::logic::Formula;
use crate::program::{Clause, Conjunct};
use crate::source::Span;
use crate::verify::ObligationKind;

/// That the assertion at `point` implies `claim`.
#[derive(Clone)]
pub struct Task<'p> {
    pub point: Point,
    pub duty: Duty,
    pub claim: Claim,
    pub span: Span,
    /// The annotation that makes the claim, and the part of it if the task is about one only.
    pub clause: Option<&'p Clause>,
    pub conjunct: Option<&'p Conjunct>,
}

impl<'p> Task<'p> {
    pub fn new(point: Point, duty: Duty, claim: Claim, span: Span) -> Task<'p> {
        Task { point, duty, claim, span, clause: None, conjunct: None }
    }

    fn of_clause(point: Point, duty: Duty, clause: &'p Clause) -> Task<'p> {
        Task { clause: Some(clause), ..Task::new(point, duty, Claim::Holds(clause.formula()), clause.span) }
    }

    /// Smaller tasks that together say the same.
    pub fn parts(&self) -> Vec<Task<'p>> {
        let Claim::Holds(formula) = &self.claim else { return vec![self.clone()] };
        let split = |formula: &Formula, conjunct| {
            formula.parts().into_iter().map(move |part| Task { claim: Claim::Holds(part), conjunct, ..*self })
        };
        match (self.clause, self.conjunct) {
            (Some(clause), None) => clause
                .conjuncts
                .iter()
                .flat_map(|conjunct| split(&conjunct.formula, Some(conjunct)))
                .collect(),
            _ => split(formula, self.conjunct).collect(),
        }
    }

    pub fn is_same_as(&self, other: &Task) -> bool {
        (self.point, self.duty, self.span, &self.claim) == (other.point, other.duty, other.span, &other.claim)
    }

    pub fn kind(&self) -> ObligationKind {
        match self.duty {
            Duty::Postcondition => ObligationKind::Postcondition,
            Duty::Failure => ObligationKind::Success,
            Duty::Enter(Site::Loop(_)) => ObligationKind::InvariantEntry,
            Duty::Enter(Site::Cut(_)) => ObligationKind::Lemma,
            Duty::Repeat(_) => ObligationKind::InvariantPreserved,
            Duty::Assert(_) => ObligationKind::Assertion,
            Duty::Divide(_) => ObligationKind::Division,
            Duty::Descend(_) => ObligationKind::Termination,
        }
    }
}

impl Duty {
    /// The site whose facts the duty is to establish.
    pub(in crate::verify) fn site(self) -> Option<Site> {
        match self {
            Duty::Enter(site) => Some(site),
            Duty::Repeat(id) => Some(Site::Loop(id)),
            _ => None,
        }
    }
}

impl<'a> Prover<'a> {
    /// Everything but termination: what the annotations claim, and that each supporting fact holds.
    pub fn tasks(&self, support: &Support) -> Vec<Task<'a>> {
        let mut tasks = Vec::new();
        for &(point, duty) in &self.flow.duties {
            tasks.extend(claims(self.flow, point, duty));
            if let Some(site) = duty.site().filter(|site| !support.facts.at(*site).is_empty()) {
                let facts = Formula::and(support.facts.at(site).iter().cloned());
                tasks.push(Task::new(point, duty, Claim::Holds(facts), self.span(site)));
            }
        }
        tasks
    }
}

/// What the annotations claim at a duty.
pub fn claims<'p>(flow: &Flow<'p>, point: Point, duty: Duty) -> Vec<Task<'p>> {
    let program = flow.program;
    let all =
        |clauses: &'p [Clause]| clauses.iter().map(|clause| Task::of_clause(point, duty, clause)).collect();
    let one = |claim: Option<(Formula, Span)>| {
        claim.map(|(formula, span)| Task::new(point, duty, Claim::Holds(formula), span)).into_iter().collect()
    };
    match duty {
        Duty::Postcondition => all(&program.specification.ensures),
        Duty::Enter(Site::Loop(id)) | Duty::Repeat(id) => all(&program[id].invariants),
        Duty::Assert(asserted) => match flow[asserted] {
            Assertion::Asserted(_, clause) => all(std::slice::from_ref(clause)),
            _ => unreachable!("an `assert` that is reached has its assertion"),
        },
        Duty::Failure => one(program.specification.succeeds.map(|span| (Formula::FALSE, span))),
        Duty::Divide(rule) => {
            one(division_is_safe(&program[rule], program.dialect.roots)
                .map(|safe| (safe, program[rule].span)))
        }
        Duty::Enter(Site::Cut(_)) | Duty::Descend(_) => Vec::new(),
    }
}
