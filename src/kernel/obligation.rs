//! What has to be shown of a program, given its invariants and measures.
//!
//! The outline lists the points at which something is due. Partial correctness follows from the claims there by the
//! rules of calculus SYN. A loop ends if each full round lowers a measure in a well-founded order: measures are
//! natural numbers or finite multisets of them, compared lexicographically. A run that never ends
//! would go round some loop for ever.

use crate::calculus::{Assertion, Flow, InvariantMap, ObligationKind, Point, Site, is_safe};
use crate::logic::{Formula, Measure};
use crate::program::{Clause, Conjunct, LoopId, RuleError};
use crate::source::Span;
use indexmap::IndexMap;
use itertools::Itertools;

/// What a proof rests on besides the file's own annotations. All of it gets obligations like theirs.
#[derive(Clone, Default)]
pub struct Annotations {
    /// Further invariants, and lemmas at cuts.
    pub invariants: InvariantMap,
    /// For loops with no `decreases`.
    pub measures: IndexMap<LoopId, Vec<Measure>>,
    pub summaries: Vec<Summary>,
}

impl Annotations {
    /// A formula that could not be written has no meaning, so two encodings might read it in two ways.
    pub(super) fn are_well_formed(&self) -> bool {
        let of_summaries = self
            .summaries
            .iter()
            .flat_map(|summary| &summary.round.measures);
        self.invariants
            .0
            .values()
            .flatten()
            .all(Formula::is_well_formed)
            && self
                .measures
                .values()
                .flatten()
                .chain(of_summaries)
                .all(Measure::is_well_formed)
    }
}

/// That `claim` holds whenever a run gets to `point`. The other fields only say where it comes from.
#[derive(Clone)]
pub struct Obligation<'p> {
    pub point: Point,
    pub claim: Claim,
    pub kind: ObligationKind,
    pub span: Span,
    /// The clause that makes the claim, and the part of it if the obligation is about one only.
    pub clause: Option<&'p Clause>,
    pub conjunct: Option<&'p Conjunct>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    Holds(Formula),
    Decreases(Decrease),
}

/// That the measures, read lexicographically, are below what they were at the loop head `since`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Decrease {
    pub measures: Vec<Measure>,
    pub since: Point,
    pub strictness: Strictness,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Strictness {
    Below,
    AtMost,
}

/// What each round of a loop does to some measures. By induction, that tells what any number of rounds do, which
/// the termination of a loop around it may need.
#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub round: Decrease,
    /// The place to report it at.
    pub span: Span,
}

impl<'p> Obligation<'p> {
    pub fn new(point: Point, kind: ObligationKind, claim: Claim, span: Span) -> Self {
        Obligation {
            point,
            claim,
            kind,
            span,
            clause: None,
            conjunct: None,
        }
    }

    /// What the file's annotations claim at a point.
    pub fn written(flow: &Flow<'p>, point: Point, kind: ObligationKind) -> Vec<Self> {
        let program = flow.program;
        let holds = |formula, span| Obligation::new(point, kind, Claim::Holds(formula), span);
        let all = |clauses: &'p [Clause]| -> Vec<Self> {
            clauses
                .iter()
                .map(|it| Obligation {
                    clause: Some(it),
                    ..holds(it.formula(), it.span)
                })
                .collect()
        };
        match kind {
            ObligationKind::Postcondition => [
                all(&program.specification.ensures),
                all(&program.specification.fails_if),
            ]
            .concat(),
            ObligationKind::Lemma(at) => all(&program.lemmas[at..=at]),
            ObligationKind::Initiation(Site::Loop(id)) | ObligationKind::Consecution(id) => {
                all(&program[id].invariants)
            }
            ObligationKind::Assertion(asserted) => match flow[asserted] {
                Assertion::Asserted(_, clause) => all(std::slice::from_ref(clause)),
                _ => unreachable!("an `assert` that is reached has its assertion"),
            },
            // The program fails at this point, so no run may get there, or none from certain inputs.
            ObligationKind::Success => {
                let never = program
                    .specification
                    .succeeds
                    .map(|at| holds(Formula::FALSE, at));
                never
                    .into_iter()
                    .chain(all(&program.specification.succeeds_if))
                    .collect()
            }
            ObligationKind::Safety(error, id) => Vec::from_iter(
                is_safe(&program[id], program.dialect, error)
                    .map(|safe| holds(safe, program[id].span)),
            ),
            ObligationKind::Uncovered(_, _, call) => vec![holds(Formula::FALSE, call)],
            ObligationKind::Initiation(Site::Cut(_)) | ObligationKind::Decrease(_) => Vec::new(),
        }
    }

    /// That each full round of a loop does this, wherever it ends.
    pub fn of_rounds(flow: &Flow, round: &Decrease, span: Span) -> Vec<Self> {
        let ends = flow
            .loops
            .iter()
            .filter(|it| it.head == round.since)
            .flat_map(|it| flow.disjuncts(it.again));
        let kind = ObligationKind::Decrease(round.since);
        ends.map(|point| Obligation::new(point, kind, Claim::Decreases(round.clone()), span))
            .collect()
    }
}

/// The loops that can go round again and must be shown to end, inner ones first.
pub fn loops_to_end(flow: &Flow) -> Vec<LoopId> {
    let program = flow.program;
    let must_end = |id: &LoopId| {
        program.specification.terminates.is_some() || program[*id].decreases.is_some()
    };
    flow.loops
        .iter()
        .filter(|it| it.again != Point::NEVER)
        .map(|it| it.id)
        .filter(must_end)
        .unique()
        .collect()
}

/// Whether each application of a rule has the obligation that it does not overflow.
pub(super) fn excludes_overflow(flow: &Flow) -> bool {
    flow.points().all(|point| {
        let Assertion::Slp(before, rule) = flow[point] else {
            return true;
        };
        let kind = ObligationKind::Safety(RuleError::Overflow, rule);
        let mut cases = flow.disjuncts(before).into_iter();
        cases.all(|case| flow.obligations.contains(&(case, kind)))
    })
}

/// All that has to be shown, and the loops that must end and have no measure.
pub fn obligations<'p>(
    flow: &Flow<'p>,
    annotations: &Annotations,
) -> (Vec<Obligation<'p>>, Vec<LoopId>) {
    let (mut all, mut unmeasured) = (Vec::new(), Vec::new());
    for &(point, kind) in &flow.obligations {
        all.extend(Obligation::written(flow, point, kind));
        if let Some(site) = kind
            .site()
            .filter(|site| !annotations.invariants.at(*site).is_empty())
        {
            let facts = Formula::and(annotations.invariants.at(site).iter().cloned());
            all.push(Obligation::new(
                point,
                kind,
                Claim::Holds(facts),
                flow.span(site),
            ));
        }
    }
    for summary in &annotations.summaries {
        all.extend(Obligation::of_rounds(flow, &summary.round, summary.span));
    }
    for id in loops_to_end(flow) {
        let (measures, span) = match (&flow.program[id].decreases, annotations.measures.get(&id)) {
            (Some(written), _) => (&written.measures, written.span),
            (None, Some(measures)) => (measures, flow.program[id].span),
            (None, None) => {
                unmeasured.push(id);
                continue;
            }
        };
        for occurrence in flow.loops.iter().filter(|it| it.id == id) {
            let round = Decrease {
                measures: measures.clone(),
                since: occurrence.head,
                strictness: Strictness::Below,
            };
            all.extend(Obligation::of_rounds(flow, &round, span));
        }
    }
    (all, unmeasured)
}
