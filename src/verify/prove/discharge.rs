//! Tries the encodings, axioms and label theories on an obligation, cheapest first.

use super::{Prover, Task};
use crate::calculus::{Claim, Explicit, Horizon, Knowledge, Site, Unsupported};
use crate::logic::Formula;
use crate::smt::{Answer, Axioms, Induction, Premise, Question, Session, isolated};
use crate::verify::{Encoding, EncodingChoice};
use rayon::prelude::*;

/// The size up to which `auto` takes the explicit encoding, and up to which it is built on request.
const SMALL_FORMULA: usize = 250;
const LARGE_FORMULA: usize = 50_000;

/// How long to keep trying.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diligence {
    /// The plain encoding, on a small budget.
    Glance,
    /// Every set of axioms, on a small budget.
    Quick,
    Thorough,
}

impl Diligence {
    /// Sets of axioms, each with the rank of a label theory and a budget of steps.
    fn ladder(self) -> Vec<(Axioms, usize, u32)> {
        let none = Induction::default();
        let usual = Induction { marks: true, paths: true, ..none };
        let axioms =
            |edges_per_degree, unfolding, induction| Axioms { edges_per_degree, unfolding, induction };
        let plain = axioms(1, false, none);
        let stronger = [
            axioms(3, false, usual),
            axioms(1, false, Induction { goal: true, ..none }),
            axioms(1, true, none),
            axioms(1, true, Induction { paths: true, ..none }),
            axioms(0, false, Induction::ALL),
        ];
        let at = |steps| {
            std::iter::once(plain)
                .chain(stronger)
                .map(move |axioms| (axioms, 0, steps))
                .chain([(plain, 1, steps)])
        };
        match self {
            Diligence::Glance => vec![(plain, 0, 60_000)],
            Diligence::Quick => at(60_000).collect(),
            Diligence::Thorough => at(60_000)
                .chain(at(1_000_000))
                .chain([(axioms(8, true, Induction::ALL), 0, 3_000_000)])
                .collect(),
        }
    }
}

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
}

impl Checked<'_> {
    pub fn is_proved(&self) -> bool {
        matches!(self.finding, Finding::Proved(_))
    }
}

/// One way to put the premise.
struct Route<'a> {
    premise: Premise<'a>,
    /// No other route knows more.
    complete: bool,
    doubted: bool,
    tried: Vec<(String, u32)>,
}

impl<'a> Prover<'a> {
    /// Discharges the tasks in parallel. One that fails is replaced by its conjuncts.
    pub fn discharge(
        &self,
        tasks: Vec<Task<'a>>,
        knowledge: &Knowledge,
        diligence: Diligence,
    ) -> Vec<Checked<'a>> {
        let discharge = |task: Task<'a>| {
            let parts = task.parts();
            let whole =
                self.check(task, knowledge, if parts.len() > 1 { Diligence::Glance } else { diligence });
            if whole.is_proved() || parts.len() == 1 {
                return vec![whole];
            }
            parts.into_par_iter().map(|part| self.check(part, knowledge, diligence)).collect()
        };
        tasks.into_par_iter().flat_map_iter(discharge).collect()
    }

    fn check(&self, task: Task<'a>, knowledge: &Knowledge, diligence: Diligence) -> Checked<'a> {
        let _span =
            tracing::info_span!("obligation", kind = ?task.kind(), at = task.span.start, point = ?task.point)
                .entered();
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
            return Checked { task, finding, encoding: Encoding::Explicit, script: None };
        }
        let (finding, encoding, script) = isolated(|| self.climb(&task.claim, &routes, diligence));
        tracing::info!(?finding, ?encoding);
        Checked { task, finding, encoding, script }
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
            EncodingChoice::Explicit if self.has_cuts() => {
                vec![expand(Horizon::Near, LARGE_FORMULA), expand(Horizon::Loops, LARGE_FORMULA / 10)]
            }
            EncodingChoice::Explicit => vec![expand(Horizon::Loops, LARGE_FORMULA)],
        }
    }

    fn climb<'b>(
        &self,
        claim: &Claim,
        premises: &[Premise<'b>],
        diligence: Diligence,
    ) -> (Finding, Encoding, Option<String>) {
        let route = |(at, premise): (usize, &Premise<'b>)| Route {
            premise: *premise,
            complete: at + 1 == premises.len(),
            doubted: false,
            tried: Vec::new(),
        };
        let mut routes: Vec<Route> = premises.iter().enumerate().map(route).collect();
        let encoding = |premise: &Premise| {
            if matches!(premise, Premise::Explicit(_)) { Encoding::Explicit } else { Encoding::Staged }
        };
        let mut last = (
            Finding::Open("the script grows too large".to_string()),
            premises.last().map_or(Encoding::Staged, encoding),
            None,
        );
        for (axioms, rank, steps) in diligence.ladder() {
            // Once a narrow premise has a model, a wider one is the only hope; until then it is mostly a burden.
            let mut staged_open = false;
            for route in routes.iter_mut().filter(|route| !route.doubted) {
                let is_staged = encoding(&route.premise) == Encoding::Staged;
                if (is_staged && staged_open && diligence != Diligence::Thorough)
                    || (!is_staged && premises.len() > 1 && self.frames() && !route.tried.is_empty())
                {
                    continue;
                }
                let question = Question {
                    program: self.program,
                    premise: route.premise,
                    claims: std::slice::from_ref(claim),
                };
                let script = question.script(axioms, rank);
                let new = script.filter(|script| {
                    !route.tried.iter().any(|(text, budget)| text == script.text() && *budget >= steps)
                });
                if let Some(script) = new {
                    let finding = match Session::new(&script).check(&[0], self.effort(steps)) {
                        Answer::Valid(used) => Finding::Proved(used),
                        Answer::Invalid(_) if script.is_exact() => Finding::Doubted,
                        Answer::Invalid(_) => Finding::Open(
                            "the axioms that Z3 was given are too weak, or the claim is false".to_string(),
                        ),
                        Answer::Unknown(reason) => Finding::Open(reason),
                    };
                    route.doubted = finding == Finding::Doubted;
                    route.tried.push((script.text().to_string(), steps));
                    let over = matches!(finding, Finding::Proved(_))
                        || (route.doubted && route.complete)
                        || self.out_of_time();
                    let finding = if route.doubted && !route.complete {
                        Finding::Open("the known facts are too weak".to_string())
                    } else {
                        finding
                    };
                    last = (
                        finding,
                        encoding(&route.premise),
                        self.options.scripts.then(|| script.stand_alone()),
                    );
                    if over {
                        return last;
                    }
                }
                staged_open |= is_staged && !route.doubted;
            }
        }
        last
    }
}
