//! Selects premises by small graphs. Those that rule out all small counterexamples are most likely the ones that a
//! proof for all graphs takes.

use super::BoundedQuery;
use crate::kernel::Source;
use crate::order::Sorting;
use crate::search::prove::Prover;
use crate::search::query::{Features, Formulas, is_optional};
use crate::smt::{Answer, Engine, Session};
use itertools::Itertools;

/// What small graphs say of a claim. Premises are named by their positions among the optional ones.
#[derive(Clone, PartialEq, Eq)]
pub enum Bounded {
    Broken,
    /// Given these premises.
    Holds(Vec<usize>),
    /// With these premises Z3 finds no more counterexamples, but cannot rule them out.
    Likely(Vec<usize>),
    Undecided,
}

#[derive(Clone, Copy)]
pub enum Method<'a> {
    /// Take all premises, and ask for the unsatisfiable core.
    Core,
    /// Take these, and add the cheapest that each counterexample violates. That needs no proof by cases, so it works
    /// on larger graphs.
    Grow(&'a [usize]),
    /// Take these, which suffice, and drop each that the others can do without, the dearest first.
    Shrink(&'a [usize]),
}

impl BoundedQuery<'_> {
    /// Whether a small run meets the first target, and else which premises forbid it. Call it in a context of its own.
    pub fn premises_needed(&self, prover: &Prover, method: Method) -> Option<Bounded> {
        let (mut encoding, hits) = self
            .encode()
            .ok()
            .filter(|(it, _)| self.universe.is_exact(it))?;
        let (mut formulas, mut asserted, mut optional) =
            (Formulas::default(), Vec::new(), Vec::new());
        for (at, formula) in self
            .universe
            .premises(&mut encoding, &hits)
            .into_iter()
            .enumerate()
        {
            let Some(premise) = encoding.premises().get(at).filter(|it| is_optional(it)) else {
                asserted.push(formulas.push(formula));
                continue;
            };
            let cost = if let Source::Formula { part, .. } = &premise.source {
                (Features::of(part).count(), part.size())
            } else {
                (0, 0)
            };
            let switch = formulas.switch(formula.clone());
            let alone = matches!(method, Method::Grow(_)).then(|| formulas.push(formula));
            asserted.push(switch.guarded);
            optional.push((switch.on, alone, cost));
        }
        asserted.push(formulas.push(self.universe.ground(&hits[0])));
        let script = formulas.script()?;
        let session = Session::read(&script)?;
        let (engine, mut taken) = match method {
            Method::Core => (Engine::Core, Vec::from_iter(0..optional.len())),
            Method::Grow(start) | Method::Shrink(start) => (Engine::Incremental, start.to_vec()),
        };
        let mut solver = session.solver(engine, self.settings(), &prover.clock);
        solver.assert(asserted);
        if let Method::Shrink(start) = method {
            for dear in start.iter().ordered_by(|at| optional[**at].2).rev() {
                let others = taken
                    .iter()
                    .filter(|at| *at != dear)
                    .map(|at| optional[*at].0)
                    .collect_vec();
                if others.len() < taken.len()
                    && prover.charged(&mut solver, &others) == Answer::Unsat
                {
                    let core = solver.core(&others);
                    taken.retain(|at| core.contains(&optional[*at].0));
                }
            }
            return Some(Bounded::Holds(taken));
        }
        loop {
            let switches = taken.iter().map(|at| optional[*at].0).collect_vec();
            match (prover.charged(&mut solver, &switches), method) {
                (Answer::Sat, _) => {}
                (Answer::Unsat, Method::Core) => {
                    let core = solver.core(&switches);
                    return Some(Bounded::Holds(
                        switches.iter().positions(|it| core.contains(it)).collect(),
                    ));
                }
                (Answer::Unsat, _) => return Some(Bounded::Holds(taken)),
                (_, Method::Core) => return None,
                _ => return Some(Bounded::Likely(taken)),
            }
            let is_violated = |at: &usize| {
                !taken.contains(at) && optional[*at].1.is_some_and(|it| !solver.satisfies(it))
            };
            let violated = (0..optional.len())
                .filter(is_violated)
                .ordered_by(|at| optional[*at].2)
                .collect_vec();
            // Premises with no costly feature do no harm, so they come all at once.
            let free = violated
                .iter()
                .take_while(|at| optional[**at].2.0 == 0)
                .count();
            match violated.get(..free.max(1)) {
                Some(cheapest) => taken.extend(cheapest),
                None => return Some(Bounded::Broken),
            }
        }
    }
}
