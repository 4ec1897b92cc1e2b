//! The obligations of a proof, as a report has them.

use crate::calculus::{Flow, Horizon, ObligationKind, Site};
use crate::kernel::Obligation;
use crate::outcome::{Encoding, ObligationReport, ReportedKind, Status, StopReason, describe};
use crate::program::{Clause, LoopId, Role};
use crate::search::prove::{Checked, Gap, Miss, Standings, full_script};
use crate::search::{EncodingChoice, Goal, Problem};

pub fn obligations(
    problem: &Problem,
    standings: &Standings,
    stop: StopReason,
) -> Vec<ObligationReport> {
    let checked = standings
        .checked
        .iter()
        .map(|checked| of_checked(problem, checked, stop));
    checked
        .chain(
            standings
                .unmeasured
                .iter()
                .map(|id| of_unmeasured(problem.flow, *id)),
        )
        .collect()
}

/// Gives each obligation its script: the one that was proved, or else one with all its premises.
pub fn add_scripts(reports: &mut [ObligationReport], problem: &Problem, standings: &Standings) {
    for (report, checked) in reports.iter_mut().zip(&standings.checked) {
        report.script = match &checked.result {
            Ok(proof) => Some(proof.proved.script().stand_alone()),
            Err(_) => full_script(problem, &Goal::of(&checked.obligation), &standings.known)
                .map(|script| script.stand_alone()),
        };
    }
}

fn of_checked(
    problem: &Problem,
    Checked { obligation, result }: &Checked,
    stop: StopReason,
) -> ObligationReport {
    let flow = problem.flow;
    let ancestry = flow.ancestry(obligation.point, Horizon::Loops);
    let ending_loop = match obligation.kind {
        ObligationKind::Decrease(head) => flow.loop_span(head),
        _ => None,
    };
    let is_explicit = problem.options.encoding == EncodingChoice::Explicit && ending_loop.is_none();
    let tried = if is_explicit {
        Encoding::Explicit
    } else {
        Encoding::Staged
    };
    ObligationReport {
        kind: kind(flow, obligation),
        procedure: flow.program.procedure_name(),
        role: obligation
            .clause
            .map_or(Role::Stated, |clause| clause.role.clone()),
        status: result
            .as_ref()
            .err()
            .map_or(Status::Valid, |gap| Status::Unknown(reason(gap, stop))),
        encoding: result.as_ref().map_or(tried, |proof| proof.encoding),
        span: obligation.span,
        conjunct: match obligation.clause {
            Some(Clause {
                role: Role::Matching { .. },
                conjuncts,
                ..
            }) => Some(conjuncts[0].span),
            _ => obligation.conjunct.map(|conjunct| conjunct.span),
        },
        ending_loop,
        moment: describe::moment(flow, obligation.point, obligation.kind),
        holds_up_to: None,
        model: None,
        follows_loop: ancestry.into_iter().any(|at| flow.loop_span(at).is_some()),
        script: None,
        is_replayed: result.as_ref().is_ok_and(|proof| proof.is_replayed),
    }
}

fn of_unmeasured(flow: &Flow, id: LoopId) -> ObligationReport {
    let span = flow.program[id].span;
    ObligationReport {
        procedure: flow.program.procedure_name(),
        status: Status::Unknown("no measure was found".to_string()),
        ending_loop: Some(span),
        follows_loop: true,
        ..ObligationReport::new(
            ReportedKind::Termination,
            span,
            Encoding::Staged,
            "over a round of the loop".to_string(),
        )
    }
}

fn kind(flow: &Flow, obligation: &Obligation) -> ReportedKind {
    match obligation.clause.map(|clause| &clause.role) {
        Some(Role::Precondition(_)) => return ReportedKind::Precondition,
        Some(Role::Time) => return ReportedKind::Time,
        Some(Role::Matching { .. }) => return ReportedKind::Matching,
        Some(Role::Stated | Role::Impossibility) | None => {}
    }
    match obligation.kind {
        ObligationKind::Uncovered(..) => ReportedKind::Contract,
        ObligationKind::Postcondition
            if flow.program.specification.is_about_failure(obligation.span) =>
        {
            ReportedKind::Failure
        }
        ObligationKind::Postcondition => ReportedKind::Postcondition,
        ObligationKind::Lemma(_) => ReportedKind::StatedLemma,
        ObligationKind::Success => ReportedKind::Success,
        ObligationKind::Initiation(Site::Loop(_)) => ReportedKind::InvariantEntry,
        ObligationKind::Initiation(Site::Cut(_)) => ReportedKind::Lemma,
        ObligationKind::Consecution(_) => ReportedKind::InvariantPreserved,
        ObligationKind::Assertion(_) => ReportedKind::Assertion,
        ObligationKind::Safety(error, _) => error.into(),
        ObligationKind::Decrease(_) => ReportedKind::Termination,
    }
}

/// Why an obligation is open, in the user's terms.
fn reason(gap: &Gap, stop: StopReason) -> String {
    let reason = match gap {
        _ if stop == StopReason::BadRun => "the search for a proof stopped at the bad run",
        _ if stop == StopReason::StaleProof => "the stored proof does not cover it",
        Gap::Untried | Gap::Missed(Miss::Inapplicable) => "the search ended before it was tried",
        Gap::Conditional => "its proof needs an inferred invariant that is not proved",
        Gap::Broken(_) => "a graph shows that the invariants found so far are too weak for it",
        Gap::Missed(Miss::Invalid) => {
            "what is known here does not imply it, though no small graph shows that"
        }
        Gap::Missed(Miss::OutOfSteps) => "the search for a proof was still going on",
        Gap::Missed(Miss::Saturated) => {
            "it does not follow by the facts about graphs that gpprove knows"
        }
        Gap::Missed(Miss::Failed(reason)) => reason,
    };
    reason.to_owned()
}
