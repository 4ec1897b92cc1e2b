//! Finite search: asks Z3 for small graphs that break a claim. Through whole runs, that is bounded model checking.
//!
//! It takes the kernel's premises and confines them to a few items, where quantifiers unfold and degrees, paths, sets and
//! totals are exact. Here `unsat` proves nothing, so no query of this module goes to the kernel. A model is only a
//! suggestion for the interpreter.

mod bounds;
mod core;
mod counterexample;
mod course;
mod labels;
mod meanings;
mod model;
mod short_lists;
mod universe;

pub use self::core::Core;
use super::{Assumptions, Goal, Task};
use crate::budgets::{ENCODING_TICKS, SOFT_ROUNDS};
use crate::calculus::{Flow, Horizon, Point};
use crate::kernel::{Encoding, Frames, Lookback, Unfit};
use crate::oracle::{exact_theory, in_theory};
use crate::order::Sorting;
use crate::smt::{
    Answer, Backend, Bool, Instantiation, Settings, Solver, Sort, Term, Value, and, isolated, or,
};
use crate::work;
pub use bounds::{Bounds, Size};
pub use counterexample::{Cti, SmallGraphs, counterexample, holds_up_to};
pub use course::Course;
use itertools::Itertools;
pub use labels::decode as decode_labels;
use model::Reader;
pub use model::{Model, Move};
use short_lists::ShortLists;
pub use universe::Universe;

/// Whether a run over small graphs meets one of some targets.
pub struct FiniteQuery<'a> {
    pub flow: &'a Flow<'a>,
    pub assumptions: &'a Assumptions,
    pub lookback: Lookback,
    pub targets: &'a [Target],
    pub bounds: Bounds,
}

#[derive(Clone)]
pub enum Target {
    /// A run gets to the goal's point with its claim false.
    Breaks(Goal),
    /// A run has the same graph at these two points.
    Repeats { earlier: Point, later: Point },
}

/// Which models to look for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Want {
    Any,
    /// One with few items and plain labels, which takes some more queries.
    Small,
    /// Up to so many, each for a target that the earlier ones do not meet.
    Several(usize),
    /// Any, or else the premises that rule it out.
    ModelOrCore,
    /// Likewise, with no costly premise that the others can do without, which takes some more queries. It has all cheap
    /// premises, since to do without one can take a far harder argument.
    ModelOrMinimalCore,
}

pub struct Found {
    pub models: Vec<Model>,
    pub rest: Rest,
    /// The premises that rule out all models, or at least those that Z3 has found.
    pub core: Option<Core>,
}

/// What is known of the targets that no model meets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rest {
    Impossible,
    Undecided,
    /// The query is too large to be worth asking.
    TooLarge,
    /// There are as many models as were wanted.
    Unasked,
}

impl Rest {
    /// After an answer with no model.
    fn after(answer: &Answer) -> Rest {
        if *answer == Answer::Unsat {
            Rest::Impossible
        } else {
            Rest::Undecided
        }
    }
}

impl Target {
    fn point(&self) -> Point {
        match self {
            Target::Breaks(goal) => goal.point,
            Target::Repeats { later, .. } => *later,
        }
    }
}

impl<'a> FiniteQuery<'a> {
    /// With an input of this size, and room for what a run is likely to create.
    pub fn new(
        flow: &'a Flow<'a>,
        assumptions: &'a Assumptions,
        lookback: Lookback,
        targets: &'a [Target],
        size: Size,
    ) -> Self {
        let points = points_in_view(flow, targets, lookback.horizon);
        FiniteQuery {
            flow,
            assumptions,
            lookback,
            targets,
            bounds: Bounds::with_room(flow, &points, size),
        }
    }

    /// For runs from an admitted input.
    pub fn of_whole_runs(flow: &'a Flow<'a>, targets: &'a [Target], size: Size) -> Self {
        static NONE: std::sync::LazyLock<Assumptions> =
            std::sync::LazyLock::new(Assumptions::default);
        let lookback = Lookback {
            horizon: Horizon::Far,
            frames: Frames::Kept,
        };
        FiniteQuery::new(flow, &NONE, lookback, targets, size)
    }

    /// The first model, if any.
    pub fn model(&self, task: &Task, want: Want) -> Option<Model> {
        self.search(task, want).models.into_iter().next()
    }

    /// Asks Z3, within what is left of the task's budget.
    pub fn search(&self, task: &Task, want: Want) -> Found {
        let nothing = |rest| Found {
            models: Vec::new(),
            rest,
            core: None,
        };
        if !self
            .bounds
            .suit(points_in_view(self.flow, self.targets, self.lookback.horizon).len())
        {
            return nothing(Rest::TooLarge);
        }
        if task.is_over() {
            return nothing(Rest::Undecided);
        }
        let universe = Universe::new(self.bounds);
        let Ok((mut encoding, targets)) = self.encode(&universe) else {
            return nothing(Rest::TooLarge);
        };
        let hits: Vec<Bool> = targets
            .iter()
            .map(|_| Term::constant("hit", Sort::Bool).bool())
            .collect();
        let reader = Reader::new(&mut encoding, &universe, &hits);
        let targets: Vec<Bool> = targets.iter().map(|it| universe.ground(it)).collect();
        let mut formulas = universe.premises(&mut encoding, &targets);
        for (hit, target) in hits.iter().zip(&targets) {
            formulas.push(hit.implies(target.clone()));
        }
        formulas.push(or(hits.clone()));
        work::tick(ENCODING_TICKS * formulas.iter().map(Term::size).sum::<usize>());
        let soft = if want == Want::Small {
            reader.soft_constraints(&encoding)
        } else {
            Vec::new()
        };
        let is_exact = universe.is_exact(&encoding);
        let read = |values: &[Value]| {
            let mut model = reader.read(self, &encoding.symbols().labels, values)?;
            if matches!(want, Want::Several(_)) {
                model.targets.retain(|_| is_exact);
                model.targets.extend(self.targets_broken(task, &model));
            }
            Some(model)
        };
        let (models, rest, core) = isolated(|| {
            if !matches!(want, Want::ModelOrCore | Want::ModelOrMinimalCore) {
                let (models, rest) = ask(task, want, &formulas, &hits, &soft, &reader, &read);
                return (models, rest, None);
            }
            let candidates = core::take_candidates(&mut formulas, encoding.premises());
            let mut solver = solver(task, Backend::Incremental);
            solver.assert(&formulas);
            let cheap = Core::of_cheap(&candidates);
            let mut taken = core::Taken::default();
            let answer = taken.grow(task, &mut solver, candidates);
            if let Some(values) = solver.values(reader.terms()) {
                return (Vec::from_iter(read(&values)), Rest::Unasked, None);
            }
            if want == Want::ModelOrCore {
                return (Vec::new(), Rest::after(&answer), Some(taken.core()));
            }
            if answer == Answer::Unsat {
                taken.minimise(task, &mut solver);
            }
            (
                Vec::new(),
                Rest::after(&answer),
                Some(taken.core().joined(&cheap)),
            )
        });
        Found {
            models,
            core,
            rest: if rest == Rest::Impossible && !is_exact {
                Rest::Undecided
            } else {
                rest
            },
        }
    }

    /// The positions of the targets whose claims the interpreter finds false on the way of a model.
    fn targets_broken(&self, task: &Task, model: &Model) -> Vec<usize> {
        let Some(course) =
            Course::follow(self.flow, &self.assumptions.invariants, model, &task.oracle)
        else {
            return Vec::new();
        };
        let is_broken = |target: &Target| matches!(target, Target::Breaks(goal) if course.breaks(goal, &model.input, &task.oracle) == Some(true));
        self.targets.iter().positions(is_broken).collect()
    }

    /// The encoding, with a formula for each target.
    pub fn encode(&self, universe: &Universe) -> Result<(Encoding<'a, 'a>, Vec<Bool>), Unfit> {
        let choose = if self.bounds.lists.is_some() {
            ShortLists::theory
        } else {
            exact_theory
        };
        in_theory(choose, |theory| {
            let mut encoding = Encoding::staged(
                self.flow,
                &self.assumptions.invariants,
                self.lookback,
                theory,
            );
            let mut hits = Vec::new();
            for target in self.targets {
                hits.push(match target {
                    Target::Breaks(goal) => {
                        let denied = self.assumptions.deny(&mut encoding, goal)?;
                        encoding[denied].violation.clone()
                    }
                    Target::Repeats { earlier, later } => {
                        let (guard, later) = encoding.reach(*later)?;
                        let (_, earlier) = encoding.reach(*earlier)?;
                        and([guard, encoding.same_graph(earlier, later)])
                    }
                });
            }
            universe.define_symbols(&mut encoding)?;
            let usage = encoding.symbols().labels.usage;
            Ok(((encoding, hits), usage))
        })
    }
}

/// The points on the way to the targets, in rising order.
fn points_in_view(flow: &Flow, targets: &[Target], horizon: Horizon) -> Vec<Point> {
    let ends = targets.iter().map(Target::point).unique();
    ends.flat_map(|point| flow.ancestry(point, horizon))
        .unique()
        .ordered()
        .collect()
}

fn solver<'t>(task: &'t Task, backend: Backend) -> Solver<'t> {
    Solver::new(
        backend,
        Settings::new(0, Instantiation::EmatchingAndMbqi),
        &task.clock,
    )
}

/// Asks for one model after another. `read` makes each from the values of the reader's terms.
fn ask(
    task: &Task,
    want: Want,
    formulas: &[Bool],
    hits: &[Bool],
    soft: &[Bool],
    reader: &Reader,
    read: &dyn Fn(&[Value]) -> Option<Model>,
) -> (Vec<Model>, Rest) {
    let most = if let Want::Several(most) = want {
        most.min(hits.len())
    } else {
        1
    };
    let backend = if most > 1 || want == Want::Small {
        Backend::Incremental
    } else {
        Backend::Core
    };
    let mut solver = solver(task, backend);
    solver.assert(formulas);
    let mut models = Vec::new();
    for _ in 0..most {
        solver.settings.steps = task.steps_left();
        let answer = solver.check(&[]);
        let Some(values) = solver.values(reader.terms()) else {
            return (models, Rest::after(&answer));
        };
        let values = smaller_model(task, &mut solver, soft, reader).unwrap_or(values);
        let model = read(&values);
        if most > 1 {
            let met = reader
                .targets_met(&values)
                .chain(model.iter().flat_map(|model| model.targets.iter().copied()));
            solver.assert(&met.map(|at| !hits[at].clone()).collect_vec());
        }
        models.extend(model);
    }
    (models, Rest::Unasked)
}

/// A model that meets many of the soft constraints, of which the first are the most wanted.
fn smaller_model(
    task: &Task,
    solver: &mut Solver,
    soft: &[Bool],
    reader: &Reader,
) -> Option<Vec<Value>> {
    if soft.is_empty() {
        return None;
    }
    let mut switches = soft
        .iter()
        .map(|_| Term::constant("soft", Sort::Bool).bool())
        .collect_vec();
    let guarded = switches
        .iter()
        .zip(soft)
        .map(|(switch, constraint)| switch.implies(constraint.clone()));
    solver.assert(&guarded.collect_vec());
    for round in 0..2 * SOFT_ROUNDS {
        solver.settings.steps = task.steps_left();
        if solver.check(&switches) != Answer::Unsat {
            return solver.values(reader.terms());
        }
        // Gives up the least wanted constraint of each conflict. Later it gives up all of it, to be done.
        let conflict = solver.core(&switches);
        for at in conflict
            .into_iter()
            .rev()
            .take(if round < SOFT_ROUNDS { 1 } else { usize::MAX })
        {
            switches.remove(at);
        }
    }
    None
}
