//! Tries the encodings on an obligation, cheapest first.

use super::ladder::Rung;
use super::{Diligence, Prover, Task};
use crate::calculus::{Claim, Explicit, Horizon, Knowledge, Site, Unsupported};
use crate::logic::Formula;
use crate::smt::{Answer, Effort, OUT_OF_TIME, Premise, Question, Script, Session, in_batches, isolated};
use crate::verify::{Encoding, EncodingChoice};
use rayon::prelude::*;

/// The size up to which `auto` takes the explicit encoding, and up to which it is built on request.
const SMALL_FORMULA: usize = 250;
const LARGE_FORMULA: usize = 50_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Finding {
    /// With the tracked facts that the proof used.
    Proved(Vec<(Site, usize)>),
    /// Z3 has a model, and no axiom or earlier graph was left out. Nobody has checked that model.
    Doubted,
    Open(String),
}

#[derive(Clone)]
pub struct Checked<'p> {
    pub task: Task<'p>,
    pub finding: Finding,
    pub encoding: Encoding,
    pub script: Option<String>,
    /// There is nothing left to try.
    pub thorough: bool,
}

impl Checked<'_> {
    pub fn is_proved(&self) -> bool {
        matches!(self.finding, Finding::Proved(_))
    }
}

impl<'a> Prover<'a> {
    /// Discharges the tasks in parallel. One that takes more than a glance is replaced by its parts.
    pub fn discharge(
        &self,
        tasks: &[Task<'a>],
        knowledge: &Knowledge,
        diligence: Diligence,
    ) -> Vec<Vec<Checked<'a>>> {
        let further = |whole: Checked<'a>| {
            let parts = whole.task.parts();
            match &parts[..] {
                _ if whole.is_proved() => vec![whole],
                // A task is never left with no parts, for then nothing would be open.
                [] => vec![whole],
                [only] if whole.finding == Finding::Doubted || diligence == Diligence::Glance => {
                    vec![Checked { task: only.clone(), ..whole }]
                }
                _ => parts
                    .into_par_iter()
                    .with_max_len(1)
                    .map(|part| isolated(|| self.check(part, knowledge, diligence)))
                    .collect(),
            }
        };
        let glanced = in_batches(tasks, |task| self.check(task.clone(), knowledge, Diligence::Glance));
        glanced.into_par_iter().with_max_len(1).map(further).collect()
    }

    /// Call it in a context of its own.
    pub(super) fn check(&self, task: Task<'a>, knowledge: &Knowledge, diligence: Diligence) -> Checked<'a> {
        let _span =
            tracing::info_span!("obligation", kind = ?task.kind(), at = task.span.start, point = ?task.point)
                .entered();
        if self.out_of_time() {
            return Checked {
                task,
                finding: Finding::Open(OUT_OF_TIME.to_string()),
                encoding: Encoding::Staged,
                script: None,
                thorough: true,
            };
        }
        let explicit = self.explicit_premises(&task, knowledge);
        let mut routes: Vec<Premise> = explicit.iter().flatten().map(Premise::Explicit).collect();
        // The explicit encoding has no way to speak of two graphs, so termination is always staged.
        if self.options.encoding != EncodingChoice::Explicit || !matches!(task.claim, Claim::Holds(_)) {
            routes.extend(
                self.horizons(&task)
                    .into_iter()
                    .map(|horizon| self.staged(knowledge, task.point, horizon, &[])),
            );
        }
        if let (true, Some(Err(reason))) = (routes.is_empty(), explicit.first()) {
            let finding = Finding::Open(format!("the explicit encoding does not apply: {reason}"));
            return Checked { task, finding, encoding: Encoding::Explicit, script: None, thorough: true };
        }
        let (finding, encoding, script) = self.climb(&task.claim, &routes, diligence);
        tracing::info!(?finding, ?encoding);
        Checked { task, finding, encoding, script, thorough: diligence == Diligence::Thorough }
    }

    /// Asks only the staged encoding, as inference does. Call it in a context of its own.
    pub fn ask(
        &self,
        task: &Task,
        knowledge: &Knowledge,
        tracked: &[(Site, usize)],
        diligence: Diligence,
    ) -> Finding {
        self.climb(
            &task.claim,
            &[self.staged(knowledge, task.point, self.horizons(task)[0], tracked)],
            diligence,
        )
        .0
    }

    /// The horizons worth trying, the most promising first and the widest last.
    pub fn horizons(&self, task: &Task) -> Vec<Horizon> {
        let first = match (&task.claim, self.horizon(task.point)) {
            (Claim::Falls { since, .. }, Horizon::Near) => Horizon::Round(*since),
            (_, horizon) => horizon,
        };
        let size = |horizon| self.flow.ancestry(task.point, horizon).len();
        let between = (first == Horizon::Near).then_some(Horizon::Loops);
        let mut horizons: Vec<Horizon> = [first].into_iter().chain(between).chain([Horizon::Far]).collect();
        horizons.dedup_by_key(|horizon| size(*horizon));
        horizons
    }

    fn explicit_premises(&self, task: &Task, knowledge: &Knowledge) -> Vec<Result<Formula, Unsupported>> {
        let Claim::Holds(claim) = &task.claim else { return Vec::new() };
        let expand = |horizon, limit| match claim.is_first_order() {
            true => Explicit::new(self.flow, knowledge, horizon, limit).expand(task.point),
            false => Err(Unsupported::NotFirstOrder),
        };
        match self.options.encoding {
            EncodingChoice::Staged => Vec::new(),
            EncodingChoice::Auto => vec![expand(Horizon::Near, SMALL_FORMULA)],
            EncodingChoice::Explicit if self.has_cuts => {
                vec![expand(Horizon::Near, LARGE_FORMULA), expand(Horizon::Loops, LARGE_FORMULA / 10)]
            }
            EncodingChoice::Explicit => vec![expand(Horizon::Loops, LARGE_FORMULA)],
        }
    }

    /// Goes up the ladder until the claim is proved, or is doubted on the last of the premises, which knows most.
    fn climb(
        &self,
        claim: &Claim,
        premises: &[Premise],
        diligence: Diligence,
    ) -> (Finding, Encoding, Option<String>) {
        let encoding = |premise: &Premise| {
            if matches!(premise, Premise::Explicit(_)) { Encoding::Explicit } else { Encoding::Staged }
        };
        let mut last = (
            Finding::Open("the script grows too large".to_string()),
            premises.last().map_or(Encoding::Staged, encoding),
            None,
        );
        for (at, premise) in premises.iter().enumerate() {
            let is_last = at + 1 == premises.len();
            // Where the staged encoding follows, the explicit one gets a single try.
            let single = matches!(premise, Premise::Explicit(_))
                && premises.iter().any(|other| encoding(other) == Encoding::Staged);
            let ladder = match diligence {
                Diligence::Thorough if single => continue,
                _ if single => Diligence::Glance.ladder(),
                _ => diligence.ladder(),
            };
            let (mut tried, mut doubted) = (Vec::<(Script, bool)>::new(), false);
            for Rung { axioms, rank, steps, models } in ladder {
                if self.out_of_time() {
                    return (Finding::Open(OUT_OF_TIME.to_string()), last.1, last.2);
                }
                let question = Question {
                    program: self.program,
                    premise: *premise,
                    claims: std::slice::from_ref(claim),
                };
                let Some(script) = question.script(axioms, rank) else { continue };
                let models = models || script.is_easy();
                if tried.iter().any(|(earlier, with_models)| *earlier == script && *with_models >= models) {
                    continue;
                }
                let answer = Session::new(&script).map_or(
                    Answer::Unknown("Z3 rejected the script".to_string()),
                    |session| {
                        let answer = session.prove(Effort { models, ..self.effort(steps) });
                        self.charge(&session);
                        answer
                    },
                );
                let offers = if let Answer::Valid(used) = &answer { used.offers.as_slice() } else { &[] };
                let text = self.options.scripts.then(|| script.stand_alone(offers));
                let finding = match answer {
                    Answer::Valid(used) => return (Finding::Proved(used.facts), encoding(premise), text),
                    Answer::Invalid if script.is_exact() && models => Finding::Doubted,
                    _ if tried.is_empty()
                        && diligence == Diligence::Quick
                        && self.false_in_the_small(&question, &[0]) == [0] =>
                    {
                        Finding::Doubted
                    }
                    Answer::Invalid => {
                        Finding::Open("Z3 found no proof with the axioms that it was given".to_string())
                    }
                    Answer::Unknown(reason) => Finding::Open(reason),
                };
                doubted = finding == Finding::Doubted;
                last = (
                    if doubted && !is_last {
                        Finding::Open("the known facts are too weak".to_string())
                    } else {
                        finding
                    },
                    encoding(premise),
                    text,
                );
                if doubted {
                    break;
                }
                tried.push((script, models));
            }
            // A wider premise is the only hope once a narrow one has a model; until then it is mostly a burden.
            if !single && diligence != Diligence::Thorough && !doubted {
                break;
            }
        }
        last
    }
}
