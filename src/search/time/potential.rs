//! Amortised analysis of the calls, by linear programming (Hofmann and Jost, POPL 2003).
//!
//! Each point of the program gets a *potential*: a constant, and a weight for the roots, for the other nodes, and for
//! the nodes and the edges of each mark. The potential before a call has to pay 1 for the call, and for the potential after it. So the potential of the
//! input bounds the calls, and at each loop `calls + potential` stays below that.

use crate::budgets::TASK_STEPS;
use crate::calculus::{Aspect, Effects, Generalised};
use crate::graph::Mark;
use crate::logic::{Atom, Formula, ItemKind, Label, MarkTest, NodeVar, Operator, Sum, When};
use crate::program::{Command, CommandKind, Linear, LoopId, ProcedureId, Program, Rule};
use crate::smt::{
    Answer, Backend, Bool, Clock, Instantiation, Int, Settings, Solver, Sort, Term, Value,
    isolated, sum,
};
use indexmap::IndexMap;
use itertools::Itertools;

/// The items that share a weight.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Marked(ItemKind, Mark),
    Root,
    NoRoot,
}

/// A weight for each class, and then the constant.
type Potential<T> = Vec<T>;

/// The least potentials of a program.
pub struct Potentials {
    classes: Vec<Class>,
    input: Potential<u64>,
    loops: IndexMap<LoopId, Potential<u64>>,
}

/// The potential that has to be left at each way out of a command. With none, the command's caller pays for that way.
#[derive(Clone, Copy)]
struct Exits<'e> {
    result: &'e Potential<Int>,
    failure: Option<&'e Potential<Int>>,
    breaks: Option<&'e Potential<Int>>,
}

struct Analysis<'p> {
    program: &'p Program,
    classes: Vec<Class>,
    constraints: Vec<Bool>,
    loops: IndexMap<LoopId, Potential<Int>>,
}

impl Potentials {
    /// `None` if marks and roots cannot pay for the calls.
    pub fn of(program: &Program, clock: &Clock) -> Option<Potentials> {
        let marked = ItemKind::BOTH.into_iter().flat_map(|kind| {
            program
                .dialect
                .marks(kind)
                .into_iter()
                .map(move |mark| Class::Marked(kind, mark))
        });
        let classes = marked.chain([Class::Root, Class::NoRoot]).collect_vec();
        let mut analysis = Analysis {
            program,
            classes,
            constraints: Vec::new(),
            loops: IndexMap::new(),
        };
        let nothing = vec![Int::from(0); analysis.classes.len() + 1];
        let input = analysis.before(
            &program.main,
            Exits {
                result: &nothing,
                failure: Some(&nothing),
                breaks: None,
            },
        )?;
        let (constant, weights) = input.split_last()?;
        let of_loops = sum(analysis.loops.values().flatten().cloned());
        // Marks give tighter bounds than a weight for every node that is no root, which is the last.
        let objectives = [
            weights.last()?.clone(),
            sum(weights.iter().cloned()),
            constant.clone(),
            of_loops,
        ];
        let wanted = input
            .iter()
            .chain(analysis.loops.values().flatten())
            .cloned()
            .collect_vec();
        let values =
            isolated(|| least_solution(&analysis.constraints, &objectives, &wanted, clock))?;
        let mut potentials = values.chunks(input.len()).map(<[u64]>::to_vec);
        Some(Potentials {
            input: potentials.next()?,
            loops: analysis.loops.keys().copied().zip(potentials).collect(),
            classes: analysis.classes,
        })
    }

    /// A bound on the potential of any input.
    pub fn bound(&self) -> Linear {
        let heaviest = |test: &dyn Fn(Class) -> bool| {
            let weights = self
                .classes
                .iter()
                .zip(&self.input)
                .filter(|(class, _)| test(**class));
            weights.map(|(_, weight)| *weight).max().unwrap_or(0)
        };
        let [nodes, edges] = ItemKind::BOTH
            .map(|kind| heaviest(&|class| matches!(class, Class::Marked(own, _) if own == kind)));
        Linear {
            factor: edges
                .max(nodes + heaviest(&|class| matches!(class, Class::Root | Class::NoRoot))),
            constant: self.input[self.classes.len()],
        }
    }

    /// Each loop with the terms that its potential is the sum of.
    pub fn at_loops(&self) -> impl Iterator<Item = (LoopId, Vec<Label>)> {
        let terms = |potential: &Potential<u64>| {
            let counts = self
                .classes
                .iter()
                .map(|class| Some(class.count()))
                .chain([None]);
            let weighted = counts.zip(potential).filter(|(_, weight)| **weight > 0);
            weighted
                .map(|(count, weight)| match count {
                    Some(count) if *weight == 1 => count,
                    Some(count) => {
                        Label::arithmetic(Operator::Multiply, Label::int(*weight), count)
                    }
                    None => Label::int(*weight),
                })
                .collect()
        };
        self.loops
            .iter()
            .map(move |(id, potential)| (*id, terms(potential)))
    }
}

impl Class {
    fn kind(self) -> ItemKind {
        match self {
            Class::Marked(kind, _) => kind,
            Class::Root | Class::NoRoot => ItemKind::Node,
        }
    }

    fn count(self) -> Label {
        let (binder, item) = self.kind().variable();
        let is_root = Formula::from(Atom::Root(When::Now, NodeVar(binder.var().clone()).term()));
        let is_member = match self {
            Class::Marked(_, mark) => Atom::HasMark(When::Now, item, MarkTest::Is(mark)).into(),
            Class::Root => is_root,
            Class::NoRoot => !is_root,
        };
        Sum::count(vec![binder], is_member).total()
    }
}

impl Analysis<'_> {
    fn unknown(&mut self) -> Int {
        let unknown = Term::constant("weight", Sort::Int).int();
        self.constraints.push(Int::from(0).at_most(&unknown));
        unknown
    }

    fn fresh(&mut self) -> Potential<Int> {
        (0..=self.classes.len()).map(|_| self.unknown()).collect()
    }

    /// Requires that one potential pays for another of the same graph, and for some more.
    fn pay(&mut self, from: &Potential<Int>, to: &Potential<Int>, more: Int) {
        let extras = std::iter::repeat_n(Int::from(0), self.classes.len()).chain([more]);
        let needed = to
            .iter()
            .zip(extras)
            .map(|(weight, extra)| weight.clone() + extra);
        self.constraints
            .extend(needed.zip(from).map(|(needed, held)| needed.at_most(held)));
    }

    /// Requires that a potential does not depend on the graph, so that it survives when that is restored.
    fn flatten(&mut self, potential: &Potential<Int>) {
        let weights = &potential[..self.classes.len()];
        self.constraints
            .extend(weights.iter().map(|weight| weight.equals(&Int::from(0))));
    }

    /// The potential that a command needs.
    fn before(&mut self, command: &Command, exits: Exits) -> Option<Potential<Int>> {
        let needed = self.fresh();
        let mut ways = Vec::new();
        match &command.kind {
            CommandKind::Skip => ways.push(exits.result.clone()),
            CommandKind::Fail => ways.extend(exits.failure.cloned()),
            CommandKind::Break => ways.extend(exits.breaks.cloned()),
            CommandKind::Call(rules) => {
                for rule in rules {
                    let gain = self.gain(&self.program[*rule], exits.result);
                    self.pay(&needed, exits.result, gain + Int::from(1));
                }
                exits
                    .failure
                    .into_iter()
                    .for_each(|failure| self.pay(&needed, failure, Int::from(1)));
            }
            CommandKind::Contracted(procedure, body) => {
                self.call(&needed, *procedure, body, exits)?
            }
            CommandKind::Procedure(_, body) => ways.push(self.before(body, exits)?),
            CommandKind::Assert(_, body) => ways.push(self.before(body, exits)?),
            CommandKind::Or(left, right) => {
                ways.extend([self.before(left, exits)?, self.before(right, exits)?])
            }
            CommandKind::Sequence(commands) => {
                let mut later = commands.iter().rev();
                ways.push(later.try_fold(exits.result.clone(), |result, command| {
                    self.before(
                        command,
                        Exits {
                            result: &result,
                            ..exits
                        },
                    )
                })?);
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
                let (then, otherwise) = (self.before(then, exits)?, self.before(otherwise, exits)?);
                let costs = Costs::of(condition);
                let failure = self.undo(&needed, costs.failure, &otherwise);
                let result = match command.kind {
                    CommandKind::If { .. } => self.undo(&needed, costs.result, &then),
                    _ => Some(&then),
                };
                if result.is_some() || failure.is_some() {
                    let unpaid = self.fresh();
                    ways.push(self.before(
                        condition,
                        Exits {
                            result: result.unwrap_or(&unpaid),
                            failure,
                            breaks: None,
                        },
                    )?);
                }
            }
            CommandKind::Loop(id, body) => {
                let fresh = self.fresh();
                let head = self.loops.entry(*id).or_insert(fresh).clone();
                let failure = self.undo(&head, Costs::of(body).failure, exits.result);
                let round = self.before(
                    body,
                    Exits {
                        result: &head,
                        failure,
                        breaks: Some(exits.result),
                    },
                )?;
                self.pay(&head, &round, Int::from(0));
                ways.push(head);
            }
        }
        ways.iter()
            .for_each(|way| self.pay(&needed, way, Int::from(0)));
        Some(needed)
    }

    /// Pays from the `start` of some commands for what comes `after` they are undone. If their calls have no bound, the
    /// commands have to carry the potential instead, and that is given back.
    fn undo<'a>(
        &mut self,
        start: &Potential<Int>,
        cost: Cost,
        after: &'a Potential<Int>,
    ) -> Option<&'a Potential<Int>> {
        match cost {
            Cost::Never => {}
            Cost::AtMost(calls) => self.pay(start, after, Int::from(calls)),
            Cost::Unbounded => self.flatten(after),
        }
        (cost == Cost::Unbounded).then_some(after)
    }

    /// How much a rule raises a potential at most.
    fn gain(&mut self, rule: &Rule, potential: &Potential<Int>) -> Int {
        let w = Generalised::new(rule, self.program.dialect.roots);
        let classes = self.classes.clone();
        let weight = |wanted: Class| {
            sum(classes
                .iter()
                .positions(|class| *class == wanted)
                .map(|at| potential[at].clone()))
        };
        let by_root = |is_root| weight(if is_root { Class::Root } else { Class::NoRoot });
        let mut terms = Vec::new();
        for (item, _, mark) in w.right.items() {
            if let MarkTest::Is(mark) = mark {
                terms.push(weight(Class::Marked(item.kind(), mark)));
            }
            terms.extend(w.right.root(&item).map(by_root));
        }
        for (item, _, mark) in w.left.items() {
            match (mark, w.right.find(&item)) {
                (MarkTest::Is(mark), _) => terms.push(-weight(Class::Marked(item.kind(), mark))),
                (MarkTest::Any, Some((_, MarkTest::Any))) => {}
                (MarkTest::Any, _) => {
                    let lightest = self.unknown();
                    let marks = self.program.dialect.marks(item.kind()).into_iter().skip(1);
                    self.constraints.extend(
                        marks.map(|mark| {
                            lightest.at_most(&weight(Class::Marked(item.kind(), mark)))
                        }),
                    );
                    terms.push(-lightest);
                }
            }
            terms.extend(w.left.root(&item).map(|is_root| -by_root(is_root)));
        }
        sum(terms)
    }

    /// A call pays its procedure's own bound. Any item may come back in any class that the procedure's rules can give it.
    fn call(
        &mut self,
        needed: &Potential<Int>,
        procedure: ProcedureId,
        body: &Command,
        exits: Exits,
    ) -> Option<()> {
        let time = self.program[procedure].contract.time.as_ref()?;
        let bound = match (&time.bound, time.linear) {
            (Some(Label::Int(calls)), None) => Linear {
                factor: 0,
                constant: calls.try_into().ok()?,
            },
            (_, linear) => linear?,
        };
        let effects = Effects::of_command(self.program, body);
        let classes = self.classes.clone();
        for exit in [exits.result].into_iter().chain(exits.failure) {
            let of_roots = sum(classes
                .iter()
                .zip(exit)
                .filter(|(class, _)| !matches!(class, Class::Marked(..)))
                .map(|(_, weight)| weight.clone()));
            for (at, class) in classes.iter().enumerate() {
                if effects.has(class.kind(), Aspect::Created) {
                    self.constraints.push(exit[at].equals(&Int::from(0)));
                }
                let Class::Marked(kind, _) = *class else {
                    self.constraints.push(exit[at].at_most(&needed[at]));
                    continue;
                };
                let may_become = |other: &Class| {
                    other == class
                        || matches!(other, Class::Marked(own, _) if *own == kind && effects.has(kind, Aspect::Mark))
                };
                let as_root = if effects.has(kind, Aspect::Root) {
                    of_roots.clone()
                } else {
                    Int::from(0)
                };
                for other in classes.iter().positions(may_become) {
                    self.constraints.push(
                        (exit[other].clone() + as_root.clone() + Int::from(bound.factor))
                            .at_most(&needed[at]),
                    );
                }
            }
            self.constraints.push(
                (exit[classes.len()].clone() + Int::from(bound.constant))
                    .at_most(&needed[classes.len()]),
            );
        }
        Some(())
    }
}

/// The most calls of the runs that leave a command in some way.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cost {
    Never,
    AtMost(u64),
    Unbounded,
}

impl Cost {
    fn then(self, later: Cost) -> Cost {
        match (self, later) {
            (Cost::Never, _) | (_, Cost::Never) => Cost::Never,
            (Cost::AtMost(first), Cost::AtMost(second)) => Cost::AtMost(first + second),
            _ => Cost::Unbounded,
        }
    }
}

#[derive(Clone, Copy)]
struct Costs {
    result: Cost,
    failure: Cost,
}

impl Costs {
    fn of(command: &Command) -> Costs {
        let costs = |result, failure| Costs { result, failure };
        let either = |a: Costs, b: Costs| costs(a.result.max(b.result), a.failure.max(b.failure));
        let after =
            |cost: Cost, later: Costs| costs(cost.then(later.result), cost.then(later.failure));
        match &command.kind {
            CommandKind::Skip => costs(Cost::AtMost(0), Cost::Never),
            CommandKind::Fail => costs(Cost::Never, Cost::AtMost(0)),
            CommandKind::Break => costs(Cost::Never, Cost::Never),
            CommandKind::Call(_) => costs(Cost::AtMost(1), Cost::AtMost(1)),
            CommandKind::Loop(..) => costs(Cost::Unbounded, Cost::Never),
            CommandKind::Procedure(_, body) | CommandKind::Contracted(_, body) => Costs::of(body),
            CommandKind::Assert(_, body) => Costs::of(body),
            CommandKind::Or(left, right) => either(Costs::of(left), Costs::of(right)),
            CommandKind::Sequence(commands) => {
                commands
                    .iter()
                    .fold(costs(Cost::AtMost(0), Cost::Never), |so_far, next| {
                        either(
                            costs(Cost::Never, so_far.failure),
                            after(so_far.result, Costs::of(next)),
                        )
                    })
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
                let condition = Costs::of(condition);
                either(
                    after(condition.result, Costs::of(then)),
                    after(condition.failure, Costs::of(otherwise)),
                )
            }
        }
    }
}

/// The values of some terms in a solution that makes one objective after another least, each by bisection.
fn least_solution(
    constraints: &[Bool],
    objectives: &[Int],
    wanted: &[Int],
    clock: &Clock,
) -> Option<Vec<u64>> {
    let mut solver = Solver::new(
        Backend::Incremental,
        Settings::new(8 * TASK_STEPS, Instantiation::Ematching),
        clock,
    );
    solver.assert(constraints);
    let terms = objectives.iter().chain(wanted).map(Int::any).collect_vec();
    let solve = |solver: &mut Solver, assumed: &[Bool]| {
        if solver.check(assumed) != Answer::Sat {
            return None;
        }
        let number = |value: Value| {
            if let Value::Int(number) = value {
                u64::try_from(number).ok()
            } else {
                None
            }
        };
        solver
            .values(&terms)?
            .into_iter()
            .map(number)
            .collect::<Option<Vec<u64>>>()
    };
    let mut best = solve(&mut solver, &[])?;
    for (at, objective) in objectives.iter().enumerate() {
        let mut least = 0;
        while least < best[at] {
            let middle = (least + best[at]) / 2;
            let switch = Term::constant("low", Sort::Bool).bool();
            solver.assert([&switch.implies(objective.at_most(&Int::from(middle)))]);
            match solve(&mut solver, &[switch]) {
                Some(better) => best = better,
                None => least = middle + 1,
            }
        }
        solver.assert([&objective.at_most(&Int::from(best[at]))]);
    }
    Some(best.split_off(objectives.len()))
}
