//! Tries the encodings on an obligation, cheapest first.

use super::ladder::Rung;
use super::{Diligence, Prover, Task};
use crate::calculus::{Claim, Explicit, Horizon, Knowledge, Site, Unsupported};
use crate::logic::Formula;
use crate::smt::{
    Answer, Effort, OUT_OF_TIME, Premise, Question, Script, Session, Staging, in_batches, isolated,
};
use crate::verify::{Encoding, EncodingChoice};
use rayon::prelude::*;

/// The size up to which `auto` takes the explicit encoding, and up to which it is built on request.
const SMALL_FORMULA: usize = 250;
const LARGE_FORMULA: usize = 50_000;
/// A premise of more rule calls takes Z3 so long to read that it is a last resort.
const LONG: usize = 24;

const TOO_LARGE: &str = "the script grows too large";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Finding {
    /// With the tracked facts that the proof used.
    Proved(Vec<(Site, usize)>),
    /// Z3 has a model, and no axiom or earlier graph was left out. Nobody has checked that model.
    Doubted,
    Open(String),
}

impl Finding {
    fn open(reason: &str) -> Finding {
        Finding::Open(reason.to_string())
    }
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
                finding: Finding::open(OUT_OF_TIME),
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

    /// Tries the premises in turn. A doubt counts only if it is about the last, which knows most.
    fn climb(
        &self,
        claim: &Claim,
        premises: &[Premise],
        diligence: Diligence,
    ) -> (Finding, Encoding, Option<String>) {
        let first_staged = premises.iter().position(|premise| encoding(premise) == Encoding::Staged);
        let mut last = (Finding::open(TOO_LARGE), Encoding::Staged, None);
        for (at, premise) in premises.iter().enumerate() {
            // Where the staged encoding follows, the explicit one gets a single try.
            let single = first_staged.is_some_and(|first| at < first);
            let long = |staging: &Staging| self.flow.steps(staging.point, staging.horizon) > LONG;
            let last_resort =
                Some(at) != first_staged && matches!(premise, Premise::Staged(staging) if long(staging));
            let own = match diligence {
                Diligence::Thorough if single => continue,
                Diligence::Glance if last_resort => continue,
                Diligence::Quick if single || last_resort => Diligence::Glance,
                same => same,
            };
            let question =
                Question { program: self.program, premise: *premise, claims: std::slice::from_ref(claim) };
            let (finding, script) = self.try_ladder(&question, own);
            last = (finding, encoding(premise), script);
            match last.0 {
                Finding::Proved(_) => break,
                Finding::Doubted if at + 1 < premises.len() => {
                    last.0 = Finding::open("the known facts are too weak")
                }
                // A wider premise is the only hope once a narrow one has a model; until then it is mostly a burden.
                Finding::Open(_) if !single && diligence != Diligence::Thorough => break,
                _ => {}
            }
        }
        last
    }

    /// Goes up the ladder until the claim is proved or doubted. Also gives the last script, if scripts are wanted.
    fn try_ladder(&self, question: &Question, diligence: Diligence) -> (Finding, Option<String>) {
        let (mut last, mut tried) = ((Finding::open(TOO_LARGE), None), Vec::<(Script, bool)>::new());
        for Rung { axioms, rank, steps, models } in diligence.ladder() {
            if self.out_of_time() {
                return (Finding::open(OUT_OF_TIME), last.1);
            }
            let Some(script) = question.script(axioms, rank) else { continue };
            let models = models || script.is_easy();
            if tried.iter().any(|(earlier, with_models)| *earlier == script && *with_models >= models) {
                continue;
            }
            let Some(session) = Session::new(&script) else {
                return (Finding::open("Z3 rejected the script"), None);
            };
            let answer = session.prove(Effort { models, ..self.effort(steps) });
            self.charge(&session);
            let offers = if let Answer::Valid(used) = &answer { used.offers.as_slice() } else { &[] };
            let text = self.options.scripts.then(|| script.stand_alone(offers));
            let worth_a_search = tried.is_empty() && diligence == Diligence::Quick;
            last = match answer {
                Answer::Valid(used) => return (Finding::Proved(used.facts), text),
                Answer::Invalid if script.is_exact() && models => return (Finding::Doubted, text),
                _ if worth_a_search && self.false_in_the_small(question, &[0]) == [0] => {
                    return (Finding::Doubted, text);
                }
                Answer::Invalid => {
                    (Finding::open("Z3 found no proof with the axioms that it was given"), text)
                }
                Answer::Unknown(reason) => (Finding::Open(reason), text),
            };
            drop(session);
            tried.push((script, models));
        }
        last
    }
}

fn encoding(premise: &Premise) -> Encoding {
    if matches!(premise, Premise::Explicit(_)) { Encoding::Explicit } else { Encoding::Staged }
}
