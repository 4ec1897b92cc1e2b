//! The obligations of an attempt, as a report has them.

use crate::calculus::{Flow, Horizon, ObligationKind, Site};
use crate::kernel::Obligation;
use crate::outcome::{Encoding, ObligationReport, ReportedKind, Status, describe};
use crate::program::LoopId;
use crate::search::Options;
use crate::search::prove::{Attempt, Checked, Finding};
use crate::smt::Reason;

pub fn obligations(flow: &Flow, attempt: &Attempt, options: &Options) -> Vec<ObligationReport> {
    let checked = attempt
        .checked
        .iter()
        .map(|it| of_checked(flow, it, options));
    checked
        .chain(attempt.unmeasured.iter().map(|id| of_unmeasured(flow, *id)))
        .collect()
}

fn of_checked(flow: &Flow, checked: &Checked, options: &Options) -> ObligationReport {
    let obligation = &checked.obligation;
    let ancestry = flow.ancestry(obligation.point, Horizon::Loops);
    ObligationReport {
        kind: kind(flow, obligation),
        status: status(&checked.finding),
        encoding: checked.encoding,
        span: obligation.span,
        conjunct: obligation.conjunct.map(|conjunct| conjunct.span),
        ending_loop: if let ObligationKind::Decrease(head) = obligation.kind {
            flow.loop_span(head)
        } else {
            None
        },
        moment: describe::moment(flow, obligation.point, obligation.kind),
        holds_up_to: None,
        follows_loop: ancestry.into_iter().any(|at| flow.loop_span(at).is_some()),
        script: checked
            .script
            .as_ref()
            .filter(|_| options.scripts)
            .map(|script| script.stand_alone()),
        recipe: checked.recipe.clone(),
    }
}

fn of_unmeasured(flow: &Flow, id: LoopId) -> ObligationReport {
    ObligationReport {
        kind: ReportedKind::Termination,
        status: Status::Unknown("no measure was found".to_string()),
        encoding: Encoding::Staged,
        span: flow.program[id].span,
        conjunct: None,
        ending_loop: Some(flow.program[id].span),
        moment: "over a round of the loop".to_string(),
        holds_up_to: None,
        follows_loop: true,
        script: None,
        recipe: None,
    }
}

fn kind(flow: &Flow, obligation: &Obligation) -> ReportedKind {
    match obligation.kind {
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

fn status(finding: &Finding) -> Status {
    Status::Unknown(match finding {
        Finding::Proved(..) => return Status::Valid,
        Finding::UnconfirmedModel => {
            "Z3 has a model, which the interpreter has not confirmed".to_string()
        }
        Finding::Provable(_) => "the kernel has not checked the proof".to_string(),
        Finding::OutOfSteps => Reason::Rlimit.to_string(),
        Finding::Open(reason) => reason.clone(),
    })
}
