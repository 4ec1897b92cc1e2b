//! Slp, Wlp, Success and Fail for commands.
//!
//! Pre(S, c) says that some result of S satisfies `c`; the others are defined by it.

use super::matching::applicable;
use super::schema::Generalised;
use crate::budgets::{CALCULUS_WORK_FACTOR, SPLIT_FACTOR};
use crate::logic::{Formula, simplify};
use crate::program::{Command, CommandKind, Program, RuleId};
use crate::source::Span;
use std::cell::RefCell;

/// Why there is no first-order formula to give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unsupported {
    #[error("the formula would have to say what a loop computes")]
    Loop(Span),
    #[error(
        "`old`, paths, sets, totals, `steps` and inductive predicates are beyond first-order logic over one graph"
    )]
    NotFirstOrder,
    #[error("a contract speaks of two graphs")]
    Contract,
    #[error("the formula grows too large")]
    TooLarge,
}

type Transformed = Result<Formula, Unsupported>;

/// The predicate transformers of one program.
pub struct Calculus<'p> {
    pub(super) program: &'p Program,
    /// The largest size of one formula. `work` bounds the size of all together.
    limit: usize,
    work: RefCell<usize>,
    /// Each intermediate formula under its name, if they are wanted.
    pub(super) stages: Option<RefCell<Vec<(String, Formula)>>>,
}

impl<'p> Calculus<'p> {
    pub fn new(program: &'p Program, limit: usize) -> Self {
        Calculus {
            program,
            limit,
            work: RefCell::new(limit.saturating_mul(CALCULUS_WORK_FACTOR)),
            stages: None,
        }
    }

    pub(super) fn note(&self, stage: &str, formula: impl FnOnce() -> Formula) {
        if let Some(stages) = &self.stages {
            stages.borrow_mut().push((stage.to_string(), formula()));
        }
    }

    pub(super) fn noted(&self, stage: &str, formula: Formula) -> Formula {
        self.note(stage, || formula.clone());
        formula
    }

    pub(super) fn room_for_split(&self) -> usize {
        self.limit.saturating_mul(SPLIT_FACTOR)
    }

    /// Simplifies, and charges the result to the limits.
    pub(super) fn tidy(&self, formula: Formula) -> Transformed {
        let mut work = self.work.borrow_mut();
        *work = work
            .checked_sub(formula.size())
            .ok_or(Unsupported::TooLarge)?;
        Some(simplify(&formula))
            .filter(|formula| formula.size() <= self.limit)
            .ok_or(Unsupported::TooLarge)
    }

    /// Slp(c, r) = Post(c, r^∨)
    pub fn slp_rule(&self, c: &Formula, id: RuleId) -> Transformed {
        self.post_of_each_orientation(c, id, "", |w| w)
    }

    /// Pre(r, c) = Slp(c, r⁻¹) = Post(c, (r^∨)⁻¹)
    pub fn pre_rule(&self, c: &Formula, id: RuleId) -> Transformed {
        self.post_of_each_orientation(c, id, "^-1", Generalised::inverse)
    }

    fn post_of_each_orientation(
        &self,
        c: &Formula,
        id: RuleId,
        suffix: &str,
        turn: fn(Generalised) -> Generalised,
    ) -> Transformed {
        if !c.is_first_order() {
            return Err(Unsupported::NotFirstOrder);
        }
        let rule = &self.program[id];
        let w = Generalised::new(rule, self.program.dialect.roots)
            .guarded()
            .with_degrees_named();
        if w.two_way_edges() > self.limit.ilog2() as usize / 2 {
            return Err(Unsupported::TooLarge);
        }
        let ways = w.orientations();
        let count = ways.len();
        self.any(ways.into_iter().enumerate().map(|(way, w)| {
            let earlier = self
                .stages
                .as_ref()
                .map_or(0, |stages| stages.borrow().len());
            let result = self.post(c, &turn(w));
            if let Some(stages) = &self.stages {
                let way = if count > 1 {
                    format!(", direction {} of {count}", way + 1)
                } else {
                    String::new()
                };
                let title = format!(" for {}{suffix}{way}", rule.name);
                stages.borrow_mut()[earlier..]
                    .iter_mut()
                    .for_each(|(stage, _)| *stage += &title);
            }
            result
        }))
    }

    fn any(&self, parts: impl IntoIterator<Item = Transformed>) -> Transformed {
        let mut parts = parts.into_iter().collect::<Result<Vec<_>, _>>()?;
        if parts.len() == 1 {
            Ok(parts.remove(0))
        } else {
            self.tidy(Formula::or(parts))
        }
    }

    /// `guard ∧ c`, where the guard is not computed if `c` is false.
    fn when(&self, guard: impl FnOnce() -> Transformed, c: Formula) -> Transformed {
        if c == Formula::FALSE {
            Ok(c)
        } else {
            self.tidy(Formula::and([guard()?, c]))
        }
    }

    pub fn slp(&self, c: &Formula, command: &Command) -> Transformed {
        match &command.kind {
            _ if *c == Formula::FALSE => Ok(Formula::FALSE),
            // ⋁ Slp(c, rᵢ)
            CommandKind::Call(rules) => self.any(rules.iter().map(|rule| self.slp_rule(c, *rule))),
            // Slp(Slp(c, P), Q)
            CommandKind::Sequence(commands) => commands
                .iter()
                .try_fold(c.clone(), |c, command| self.slp(&c, command)),
            // Slp(c, P) ∨ Slp(c, Q)
            CommandKind::Or(p, q) => self.any([self.slp(c, p), self.slp(c, q)]),
            // Slp(c ∧ Success(C), P) ∨ Slp(c ∧ Fail(C), Q)
            CommandKind::If {
                condition,
                then,
                otherwise,
            } => self.any([
                self.slp(&self.when(|| self.success(condition), c.clone())?, then),
                self.slp(&self.when(|| self.fail(condition), c.clone())?, otherwise),
            ]),
            // Slp(c, C; P) ∨ Slp(c ∧ Fail(C), Q)
            CommandKind::Try {
                condition,
                then,
                otherwise,
            } => self.any([
                self.slp(&self.slp(c, condition)?, then),
                self.slp(&self.when(|| self.fail(condition), c.clone())?, otherwise),
            ]),
            CommandKind::Procedure(_, body) | CommandKind::Contracted(_, body) => self.slp(c, body),
            CommandKind::Assert(_, body) => self.slp(c, body),
            CommandKind::Skip => Ok(c.clone()),
            CommandKind::Fail | CommandKind::Break => Ok(Formula::FALSE),
            CommandKind::Loop(..) => Err(Unsupported::Loop(command.span)),
        }
    }

    fn pre(&self, command: &Command, c: &Formula) -> Transformed {
        match &command.kind {
            _ if *c == Formula::FALSE => Ok(Formula::FALSE),
            CommandKind::Call(rules) if *c == Formula::TRUE && self.stages.is_none() => self.any(
                rules
                    .iter()
                    .map(|rule| Ok(applicable(&self.program[*rule], self.program.dialect.roots))),
            ),
            // ⋁ Slp(c, rᵢ⁻¹)
            CommandKind::Call(rules) => self.any(rules.iter().map(|rule| self.pre_rule(c, *rule))),
            // Pre(P, Pre(Q, c))
            CommandKind::Sequence(commands) => commands
                .iter()
                .try_rfold(c.clone(), |c, command| self.pre(command, &c)),
            // Pre(P, c) ∨ Pre(Q, c)
            CommandKind::Or(p, q) => self.any([self.pre(p, c), self.pre(q, c)]),
            // Success(C) ∧ Pre(P, c) ∨ Fail(C) ∧ Pre(Q, c)
            CommandKind::If {
                condition,
                then,
                otherwise,
            } => self.any([
                self.when(|| self.success(condition), self.pre(then, c)?),
                self.when(|| self.fail(condition), self.pre(otherwise, c)?),
            ]),
            // Pre(C; P, c) ∨ Fail(C) ∧ Pre(Q, c)
            CommandKind::Try {
                condition,
                then,
                otherwise,
            } => self.any([
                self.pre(condition, &self.pre(then, c)?),
                self.when(|| self.fail(condition), self.pre(otherwise, c)?),
            ]),
            CommandKind::Procedure(_, body) | CommandKind::Contracted(_, body) => self.pre(body, c),
            CommandKind::Assert(_, body) => self.pre(body, c),
            CommandKind::Skip => Ok(c.clone()),
            CommandKind::Fail | CommandKind::Break => Ok(Formula::FALSE),
            CommandKind::Loop(..) => Err(Unsupported::Loop(command.span)),
        }
    }

    /// Wlp(S, d) = ¬Pre(S, ¬d)
    pub fn wlp(&self, command: &Command, d: &Formula) -> Transformed {
        self.tidy(!self.pre(command, &!d.clone())?)
    }

    /// Success(S) = Pre(S, true)
    pub fn success(&self, command: &Command) -> Transformed {
        self.pre(command, &Formula::TRUE)
    }

    /// Fail(S). A loop never fails and Pre(S, false) is false, which covers the paper's iteration commands.
    pub fn fail(&self, command: &Command) -> Transformed {
        match &command.kind {
            // ¬⋁ Success(rᵢ)
            CommandKind::Call(_) => self.tidy(!self.success(command)?),
            // Fail(P) ∨ Pre(P, Fail(Q))
            CommandKind::Sequence(commands) => {
                commands.iter().try_rfold(Formula::FALSE, |later, p| {
                    self.any([self.fail(p), self.pre(p, &later)])
                })
            }
            // Fail(P) ∨ Fail(Q)
            CommandKind::Or(p, q) => self.any([self.fail(p), self.fail(q)]),
            // Success(C) ∧ Fail(P) ∨ Fail(C) ∧ Fail(Q)
            CommandKind::If {
                condition,
                then,
                otherwise,
            } => self.any([
                self.when(|| self.success(condition), self.fail(then)?),
                self.when(|| self.fail(condition), self.fail(otherwise)?),
            ]),
            // Pre(C, Fail(P)) ∨ Fail(C) ∧ Fail(Q)
            CommandKind::Try {
                condition,
                then,
                otherwise,
            } => self.any([
                self.pre(condition, &self.fail(then)?),
                self.when(|| self.fail(condition), self.fail(otherwise)?),
            ]),
            CommandKind::Procedure(_, body) | CommandKind::Contracted(_, body) => self.fail(body),
            CommandKind::Assert(_, body) => self.fail(body),
            CommandKind::Skip | CommandKind::Break | CommandKind::Loop(..) => Ok(Formula::FALSE),
            CommandKind::Fail => Ok(Formula::TRUE),
        }
    }
}
