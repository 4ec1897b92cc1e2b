//! Bounded model search: looks for small graphs that break a claim.
//!
//! It takes the kernel's premises and restricts them to a few items. Here `unsat` means nothing, so no query of this
//! module goes to the kernel. A model is only a suggestion for the interpreter.

mod bounds;
mod labels;
mod many;
mod meanings;
mod model;
mod premises;
mod short_lists;
mod universe;

use super::prove::Prover;
use super::query::{Assumptions, Cases, Formulas, Sifted, Switch};
use crate::budgets::{SOFT_ROUNDS, SOFT_ROUNDS_ONE_BY_ONE};
use crate::calculus::{Flow, Point};
use crate::kernel::{Claim, Encoding, Lookback, Unfit};
use crate::oracle::{exact_theory, in_theory};
use crate::smt::{
    Answer, Bool, Engine, Instantiation, Session, Settings, Sort, Term, and, isolated, or,
};
pub use bounds::Bounds;
pub use many::Rest;
use model::Reader;
pub use model::{Model, Move};
pub use premises::{Bounded, Method};
use short_lists::ShortLists;
pub use universe::Universe;

/// Whether a run over small graphs gets to one of some points with its target met.
pub struct BoundedQuery<'a> {
    pub flow: &'a Flow<'a>,
    pub assumptions: Assumptions<'a>,
    pub lookback: Lookback,
    pub targets: &'a [(Point, Target)],
    pub universe: Universe,
    pub rlimit: u32,
}

#[derive(Clone)]
pub enum Target {
    /// The claim is false.
    Breaks(Claim),
    /// The graph is the one at this earlier point.
    Repeats(Point),
}

/// Whether to spend some more queries on a model with few items and plain labels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Polish {
    AnyModel,
    SmallModel,
}

/// The formulas that ask for a model of some target, and how to read it.
struct Search<'a> {
    encoding: Encoding<'a, 'a>,
    reader: Reader,
    formulas: Formulas,
    asserted: Vec<usize>,
    probes: usize,
    /// For each target, whether the model meets it.
    hits: Vec<Bool>,
}

impl<'a> BoundedQuery<'a> {
    /// The encoding, with a formula for each target.
    pub fn encode(&self) -> Result<(Encoding<'a, 'a>, Vec<Bool>), Unfit> {
        let choose = if self.universe.has_short_lists() {
            ShortLists::theory
        } else {
            exact_theory
        };
        in_theory(choose, |theory| {
            let mut encoding = Encoding::staged(
                self.flow,
                self.assumptions.invariants,
                self.lookback,
                theory,
            );
            let mut hits = Vec::new();
            for (point, target) in self.targets {
                hits.push(match target {
                    Target::Breaks(claim) => self
                        .assumptions
                        .deny(&mut encoding, *point, claim)
                        .map(|id| encoding[id].violation.clone())?,
                    Target::Repeats(earlier) => {
                        let ((guard, state), (_, earlier)) =
                            (encoding.reach(*point)?, encoding.reach(*earlier)?);
                        and([guard, encoding.same_graph(earlier, state)])
                    }
                });
            }
            self.universe.define_symbols(&mut encoding)?;
            let usage = encoding.symbols().labels.usage;
            Ok(((encoding, hits), usage))
        })
    }

    fn settings(&self) -> Settings {
        Settings::new(self.rlimit, Instantiation::EmatchingAndMbqi)
    }

    /// Which targets some small run meets. Call it in a context of its own.
    pub fn reachable(&self, prover: &Prover) -> Option<Sifted> {
        let (mut encoding, hits) = self
            .encode()
            .ok()
            .filter(|(it, _)| self.universe.is_exact(it))?;
        let (universe, mut formulas) = (&self.universe, Formulas::default());
        let premises = formulas.extend(universe.premises(&mut encoding, &hits));
        let cases = formulas.cases(hits.iter().map(|hit| universe.ground(hit)));
        let (script, among) = (formulas.script()?, &Vec::from_iter(0..hits.len()));
        let session = Session::read(&script)?;
        let mut solver = session.solver(Cases::engine(among), self.settings(), &prover.clock);
        solver.assert(premises);
        Some(cases.sift(prover, solver, among, &[]))
    }

    fn search(&self) -> Option<Search<'a>> {
        let (mut encoding, targets) = self.encode().ok()?;
        let (universe, mut formulas) = (&self.universe, Formulas::default());
        let hits: Vec<Bool> = targets
            .iter()
            .map(|_| Term::constant("hit", Sort::Bool).bool())
            .collect();
        let reader = Reader::new(&mut encoding, universe, &hits);
        let mut asserted = formulas.extend(universe.premises(&mut encoding, &targets));
        asserted.extend(
            formulas.extend(
                hits.iter()
                    .zip(&targets)
                    .map(|(hit, target)| hit.implies(universe.ground(target))),
            ),
        );
        asserted.push(formulas.push(or(hits.clone())));
        let probes = formulas.push(reader.probes());
        Some(Search {
            encoding,
            reader,
            formulas,
            asserted,
            probes,
            hits,
        })
    }

    pub fn find(&self, prover: &Prover, polish: Polish) -> Option<Model> {
        let Search {
            encoding,
            reader,
            mut formulas,
            asserted,
            probes,
            ..
        } = self.search()?;
        let soft = if polish == Polish::SmallModel {
            reader.soft_constraints(&encoding)
        } else {
            Vec::new()
        };
        let mut soft: Vec<_> = soft
            .into_iter()
            .map(|constraint| formulas.switch(constraint))
            .collect();
        let script = formulas.script()?;
        let settings = self.settings();
        let values = isolated(|| {
            let session = Session::read(&script)?;
            let ask = |soft: &[Switch]| {
                let mut solver = session.solver(Engine::Core, settings, &prover.clock);
                let assumed: Vec<usize> = soft.iter().map(|switch| switch.on).collect();
                let answer = solver
                    .assert(
                        asserted
                            .iter()
                            .copied()
                            .chain(soft.iter().map(|it| it.guarded)),
                    )
                    .check(&assumed);
                if answer == Answer::Unsat {
                    Err(solver.core(&assumed))
                } else {
                    Ok(solver.values(probes))
                }
            };
            let values = ask(&[]).ok()??;
            // Gives up the least wanted constraint of each conflict; later all of it, to be done.
            for round in 0..if soft.is_empty() { 0 } else { SOFT_ROUNDS } {
                match ask(&soft) {
                    Err(core) if round < SOFT_ROUNDS_ONE_BY_ONE => {
                        soft.retain(|it| Some(&it.on) != core.last())
                    }
                    Err(core) => soft.retain(|it| !core.contains(&it.on)),
                    Ok(better) => return better.or(Some(values)),
                }
            }
            Some(values)
        })?;
        reader.read(self, &encoding.symbols().labels, &values)
    }
}
