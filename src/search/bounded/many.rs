//! Several models from one script, as inference asks for them.

use super::{BoundedQuery, Model, Search};
use crate::budgets::QUERY_COST;

use crate::search::prove::Prover;

use crate::smt::{Answer, Engine, Session};

/// What is known of the targets that got no model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rest {
    Impossible,
    Undecided,
    Unasked,
}

impl BoundedQuery<'_> {
    /// Up to so many models, each for another target. Call it in a context of its own.
    pub fn models(&self, prover: &Prover, most: usize) -> Option<(Vec<(usize, Model)>, Rest)> {
        let Search {
            encoding,
            reader,
            mut formulas,
            asserted,
            probes,
            hits,
        } = self.search()?;
        let misses = formulas.extend(hits.into_iter().map(|hit| !hit));
        let script = formulas.script()?;
        let session = Session::read(&script)?;
        let mut solver = session.solver(
            if misses.len() > 1 {
                Engine::Incremental
            } else {
                Engine::Core
            },
            self.settings(),
            &prover.clock,
        );
        solver.assert(asserted);
        let (mut models, mut answer) = (Vec::new(), prover.charged(&mut solver, &[]));
        for count in 1.. {
            let Some(values) = (answer == Answer::Sat)
                .then(|| solver.values(probes))
                .flatten()
            else {
                break;
            };
            let Some(at) = misses.iter().position(|miss| !solver.satisfies(*miss)) else {
                break;
            };
            models.extend(
                reader
                    .read(self, &encoding.symbols().labels, &values)
                    .map(|model| (at, model)),
            );
            if count == most.min(misses.len()) {
                return Some((models, Rest::Unasked));
            }
            prover.spend(QUERY_COST);
            answer = solver.assert([misses[at]]).check(&[]);
        }
        Some((
            models,
            if answer == Answer::Unsat {
                Rest::Impossible
            } else {
                Rest::Undecided
            },
        ))
    }
}
