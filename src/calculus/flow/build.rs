//! Carries assertions forward through a program, by the rules of calculus SYN.

use super::{
    Assertion, Exit, Flow, Guarantee, LoopRun, ObligationKind, Outline, Point, Site, Test, Triple,
    disjuncts,
};
use crate::calculus::Effects;
use crate::logic::Term;
use crate::program::{Command, CommandKind, LoopId, ProcedureId, Program, Rule, RuleError, RuleId};
use itertools::Itertools;

/// Says before which commands of a sequence to cut. Any choice is sound.
type Cuts<'a> = &'a dyn Fn(&[Command]) -> Vec<usize>;

struct Builder<'p, 'a> {
    program: &'p Program,
    cuts: Cuts<'a>,
    /// The effects of each rule.
    effects: Vec<Effects>,
    /// How often loops are unrolled; with `None` they get invariants.
    rounds_per_loop: Option<usize>,
    /// Unrolling gives up past this many assertions.
    limit: usize,
    assertions: Vec<(Assertion<'p>, Effects)>,
    obligations: Vec<(Point, ObligationKind)>,
    loops: Vec<LoopRun>,
    rounds: Vec<(Point, Point)>,
}

impl<'p> Outline<'p> {
    pub fn new(program: &'p Program, cuts: Cuts) -> Outline<'p> {
        Outline(Builder::build(program, cuts, None, usize::MAX))
    }
}

impl<'p> Flow<'p> {
    /// The runs in which no loop has more than `rounds` full rounds, unless that takes over `limit` assertions.
    pub fn unrolled(program: &'p Program, rounds: usize, limit: usize) -> Option<Flow<'p>> {
        Some(Builder::build(
            program,
            &|_| Vec::new(),
            Some(rounds),
            limit,
        ))
        .filter(|flow| flow.assertions.len() <= limit)
    }
}

impl<'p, 'a> Builder<'p, 'a> {
    fn build(
        program: &'p Program,
        cuts: Cuts<'a>,
        rounds_per_loop: Option<usize>,
        limit: usize,
    ) -> Flow<'p> {
        let assertions = vec![
            (Assertion::Never, Effects::default()),
            (Assertion::Start, Effects::default()),
        ];
        let mut builder = Builder {
            program,
            cuts,
            effects: program.rules.iter().map(Effects::of_rule).collect(),
            rounds_per_loop,
            limit,
            assertions,
            obligations: Vec::new(),
            loops: Vec::new(),
            rounds: Vec::new(),
        };
        let lemmas = if rounds_per_loop.is_none() {
            &program.lemmas[..]
        } else {
            &[]
        };
        for at in 0..lemmas.len().min(program.own_lemmas().len()) {
            let any = builder.add(Assertion::AnyGraph(at));
            builder.require(any, ObligationKind::Lemma(at));
        }
        let main = builder.command(&program.main, Point::START);
        builder.require(main.post, ObligationKind::Postcondition);
        builder.require(main.fails, ObligationKind::Success);
        let Builder {
            assertions,
            obligations,
            loops,
            rounds,
            ..
        } = builder;
        Flow {
            program,
            assertions,
            obligations,
            loops,
            rounds,
            main,
            lemmas,
        }
    }

    fn add(&mut self, assertion: Assertion<'p>) -> Point {
        let mut parts = assertion.parts();
        if parts.contains(&Point::NEVER) {
            return Point::NEVER;
        }
        let added = match &assertion {
            Assertion::Slp(_, rule) => self.effects[rule.0],
            Assertion::Head { effects, .. } | Assertion::Returned { effects, .. } => *effects,
            Assertion::Tested { base, .. } => {
                parts = vec![*base];
                Effects::default()
            }
            _ => Effects::default(),
        };
        let effects = parts
            .iter()
            .fold(added, |effects, part| effects.or(self.assertions[part.0].1));
        self.assertions.push((assertion, effects));
        Point(self.assertions.len() - 1)
    }

    fn any(&mut self, points: impl IntoIterator<Item = Point>) -> Point {
        let points: Vec<Point> = points
            .into_iter()
            .filter(|point| *point != Point::NEVER)
            .unique()
            .collect();
        match points[..] {
            [] => Point::NEVER,
            [only] => only,
            _ => self.add(Assertion::Or(points)),
        }
    }

    fn require(&mut self, point: Point, kind: ObligationKind) {
        // An unrolled program is searched in one query, which gains nothing from telling the cases apart.
        let cases = if self.rounds_per_loop.is_some() {
            vec![point]
        } else {
            disjuncts(&self.assertions, point)
        };
        self.obligations.extend(
            cases
                .into_iter()
                .filter(|case| *case != Point::NEVER)
                .map(|case| (case, kind)),
        );
    }

    fn tested(&mut self, triple: &Triple<'p>, test: Test) -> Point {
        let witness = if test == Test::Succeeded {
            triple.post
        } else {
            triple.fails
        };
        self.add(Assertion::Tested {
            base: triple.pre,
            witness,
            command: triple.command,
            test,
        })
    }

    fn command(&mut self, command: &'p Command, pre: Point) -> Triple<'p> {
        let never = Point::NEVER;
        let mut triple = Triple {
            command,
            pre,
            post: never,
            fails: never,
            breaks: never,
            children: Vec::new(),
        };
        match &command.kind {
            _ if self.assertions.len() > self.limit => {}
            CommandKind::Skip => triple.post = pre,
            CommandKind::Break => triple.breaks = pre,
            CommandKind::Fail => {
                triple.fails = self.add(Assertion::Blocked(pre, command, Vec::new()))
            }
            CommandKind::Call(rules) => self.call(&mut triple, rules),
            CommandKind::Contracted(procedure, body) if self.rounds_per_loop.is_none() => {
                self.by_contract(&mut triple, *procedure, body)
            }
            CommandKind::Procedure(_, body) | CommandKind::Contracted(_, body) => {
                let body = self.command(body, pre);
                self.branch(&mut triple, vec![body]);
            }
            CommandKind::Assert(clause, body) => {
                let asserted = self.add(Assertion::Asserted(pre, clause));
                self.require(pre, ObligationKind::Assertion(asserted));
                let body = self.command(body, asserted);
                self.branch(&mut triple, vec![body]);
            }
            CommandKind::Sequence(commands) => self.sequence(&mut triple, commands),
            CommandKind::Or(p, q) => {
                let branches = vec![self.command(p, pre), self.command(q, pre)];
                self.branch(&mut triple, branches);
            }
            CommandKind::If {
                condition,
                then,
                otherwise,
            }
            | CommandKind::Try {
                condition,
                then,
                otherwise,
            } => {
                let condition = self.command(condition, pre);
                let is_if = matches!(command.kind, CommandKind::If { .. });
                let succeeded = if is_if {
                    self.tested(&condition, Test::Succeeded)
                } else {
                    condition.post
                };
                let then = self.command(then, succeeded);
                let failed = self.tested(&condition, Test::Failed);
                let otherwise = self.command(otherwise, failed);
                self.branch(&mut triple, vec![then, otherwise]);
                triple.children.insert(0, condition);
            }
            CommandKind::Loop(id, body) => match self.rounds_per_loop {
                None => self.alap(&mut triple, *id, body),
                Some(rounds) => self.unroll(&mut triple, body, rounds),
            },
        }
        triple
    }

    /// Ends a command in whichever way one of its branches ends.
    fn branch(&mut self, triple: &mut Triple<'p>, branches: Vec<Triple<'p>>) {
        triple.post = self.any(branches.iter().map(|branch| branch.post));
        triple.fails = self.any(branches.iter().map(|branch| branch.fails));
        triple.breaks = self.any(branches.iter().map(|branch| branch.breaks));
        triple.children = branches;
    }

    fn call(&mut self, triple: &mut Triple<'p>, rules: &[RuleId]) {
        let rules: Vec<RuleId> = rules.iter().copied().unique().collect();

        for &rule in &rules {
            if divides(&self.program[rule]) {
                self.require(
                    triple.pre,
                    ObligationKind::Safety(RuleError::DivisionByZero, rule),
                );
            }
            if self.program.dialect.integers.range().is_some() {
                self.require(
                    triple.pre,
                    ObligationKind::Safety(RuleError::Overflow, rule),
                );
            }
        }
        let results: Vec<Point> = rules
            .iter()
            .map(|rule| self.add(Assertion::Slp(triple.pre, *rule)))
            .collect();
        triple.post = self.any(results);
        triple.fails = self.add(Assertion::Blocked(triple.pre, triple.command, rules));
    }

    /// The precondition has been asserted. All that is known afterwards is the contract, and the frame of the body.
    fn by_contract(&mut self, triple: &mut Triple<'p>, procedure: ProcedureId, body: &Command) {
        let (own, contract) = (
            &self.program.specification,
            &self.program[procedure].contract,
        );
        let (entry, call) = (triple.pre, triple.command);
        if own.time.is_some() && contract.time.is_none() {
            self.require(
                entry,
                ObligationKind::Uncovered(Guarantee::Time, procedure, call.span),
            );
        } else if own.terminates.is_some() && contract.terminates.is_none() {
            self.require(
                entry,
                ObligationKind::Uncovered(Guarantee::Terminates, procedure, call.span),
            );
        }
        let returned = |exit, effects| Assertion::Returned {
            entry,
            call,
            procedure,
            exit,
            effects,
        };
        triple.post = self.add(returned(
            Exit::Result,
            Effects::of_command(self.program, body),
        ));
        if contract.succeeds.is_none() {
            triple.fails = self.add(returned(Exit::Failure, Effects::default()));
        }
    }

    fn sequence(&mut self, triple: &mut Triple<'p>, commands: &'p [Command]) {
        let (cuts, mut at, mut steps) = ((self.cuts)(commands), triple.pre, Vec::new());
        for (position, command) in commands.iter().enumerate() {
            if cuts.contains(&position) {
                let cut = self.add(Assertion::Cut(at));
                self.require(at, ObligationKind::Initiation(Site::Cut(cut)));
                at = cut;
            }
            let step = self.command(command, at);
            at = step.post;
            steps.push(step);
        }
        triple.post = at;
        triple.fails = self.any(steps.iter().map(|step| step.fails));
        triple.breaks = self.any(steps.iter().map(|step| step.breaks));
        triple.children = steps;
    }

    /// {c} S {c} and Break(c, S, d) give {c} S! {c ∧ Fail(S) ∨ d}.
    fn alap(&mut self, triple: &mut Triple<'p>, id: LoopId, body: &'p Command) {
        self.require(triple.pre, ObligationKind::Initiation(Site::Loop(id)));
        let head = self.add(Assertion::Head {
            entry: triple.pre,
            id,
            effects: Effects::of_command(self.program, body),
        });
        let earlier = self.loops.len();
        let round = self.command(body, head);
        self.require(round.post, ObligationKind::Consecution(id));
        self.loops.push(LoopRun {
            id,
            head,
            again: round.post,
            inner: self.loops.len() - earlier,
        });
        let exhausted = self.tested(&round, Test::Exhausted);
        triple.post = self.any([exhausted, round.breaks]);
        triple.children = vec![round];
    }

    fn unroll(&mut self, triple: &mut Triple<'p>, body: &'p Command, rounds: usize) {
        let (mut heads, mut exits) = (vec![triple.pre], Vec::new());
        for _ in 0..=rounds {
            let round = self.command(body, heads[heads.len() - 1]);
            exits.extend([self.tested(&round, Test::Exhausted), round.breaks]);
            if round.post == Point::NEVER {
                break;
            }
            self.rounds
                .extend(heads.iter().map(|earlier| (*earlier, round.post)));
            heads.push(round.post);
        }
        triple.post = self.any(exits);
    }
}

fn divides(rule: &Rule) -> bool {
    let mut division = |term: Term| term.divisor().is_some();
    rule.right
        .lists()
        .any(|list| Term::Label(list).any(&mut division))
        || rule.condition.any_term(division)
}
